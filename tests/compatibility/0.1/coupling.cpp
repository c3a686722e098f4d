// Tissue and wall together, in both couplings; the circulations; and checkpoints of it all.

#include <myofem/myofem.hpp>

#include <cstdint>
#include <iostream>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

using namespace myofem;

void show(std::string_view what, const auto&... values) {
  std::cout << what;
  ((std::cout << ' ' << values), ...);
  std::cout << '\n';
}

void describe(const PumpMeasures& pump) {
  show("volumes", pump.end_diastolic_volume / mL, pump.end_systolic_volume / mL,
       pump.stroke_volume / mL, pump.ejection_fraction);
  show("pressures", pump.peak_pressure / mmHg, pump.peak_pressure_rate, pump.stroke_work / joule);
}

Windkessel afterload() {
  Windkessel arteries{.venous_pressure = 8 * mmHg,
                      .mitral_resistance = 0.01 * mmHg * second / mL,
                      .aortic_resistance = 0.01 * mmHg * second / mL,
                      .impedance = 0.05 * mmHg * second / mL,
                      .resistance = 1.05 * mmHg * second / mL,
                      .compliance = 1.3 * mL / mmHg,
                      .arterial_pressure = 80 * mmHg};
  arteries.validate();
  show("inflow", arteries.inflow(arteries.preload(), 1 * ms));
  arteries.advance(arteries.preload(), 1 * ms);
  arteries.visit_state([](const std::string& name, double& value) { show(name, value); });
  return arteries;
}

void heartbeat() {
  const Mesh<3> mesh = ellipsoid_mesh({.spacing = 14, .layers = 1});
  const Fibres fibres = rule_based_fibres(mesh);
  Monodomain tissue(refine(mesh), fibres, MitchellSchaeffer{}, ConductionVelocity{0.6, 0.4});
  tissue.stimulate({.where = "ENDO"});
  Solid wall(mesh, fibres, ActiveStress{Guccione{}});
  wall.support("BASE", Clamp{});
  const Windkessel& arteries = wall.enclose("ENDO", afterload());
  Staggered heart(
      tissue, wall, Bestel{},
      StaggeredOptions{
          .step = 2 * ms, .contraction_step = 0.5 * ms, .max_iterations = 1, .tolerance = 1e-4});
  Beat beat(wall, VentricleLabels{});

  Probes probes(tissue.space(), {{"apex", LongAxis(mesh).apex}});
  PseudoEcg ecg({{"chest", {100, 0, 0}}});
  Table table{"time_ms", "aorta_mmhg"};
  VtkSeries series("out/beat");
  Report report("One beat");
  int frames = 0;
  double dose = 0.5;
  std::string patient = "nobody";
  Checkpoint checkpoint("out/beat.checkpoint");
  checkpoint.add("heart", heart).add("beat", beat).add("probes", probes).add("ecg", ecg);
  checkpoint.add("table", table).add("series", series).add("report", report);
  checkpoint.add("frames", frames).add("dose", dose).add("patient", patient);

  for (const StopRequest stop; heart.time() < 400 * ms && !stop.made(); ++frames) {
    heart.advance(10 * ms);
    beat.record(wall);
    table.add_row({heart.time(), arteries.arterial_pressure / mmHg});
    series.write(heart.time(), heart.fields());
  }
  checkpoint.save();
  checkpoint.load();
  checkpoint.load(LoadOptions{.other_parameters = true});

  const std::int64_t turns = heart.iterations();
  const BeatMeasures measures = beat.measures();
  const Plot loop = beat.loop();
  describe(measures);
  describe(measure_pump(beat.table()));
  show("shape", measures.long_axis_shortening, measures.wall_thickening,
       measures.wall_volume_change, beat.end_diastole().max(), beat.end_systole().max());
  show(loop.title, turns, wall.cavity_leak("ENDO"), checkpoint.path(), Beat(wall).table().rows());
}

void monolithic_block() {
  const Mesh<3> mesh = box_mesh<3>({2, 1, 1}, 0.5 * mm);
  Bidomain tissue(mesh, Fibres(), MitchellSchaeffer{}, {{0.17, 0.019}, {0.62, 0.24}});
  tissue.stimulate({.where = "XMIN"});
  Solid wall(mesh, Fibres(), ActiveStress{NeoHooke{}}, {.elements = Elements::equal_order});
  wall.support("XMIN", Clamp{});
  Monolithic block(tissue, wall, NashPanfilov{}, MonolithicOptions{.step = 1 * ms});
  block.advance(1 * ms);
  for (const Field<3>& field : block.fields()) show(field.name(), block.time(), field.max());
  Checkpoint("out/block.checkpoint").add("block", block).save();
  Checkpoint("out/parts.checkpoint").add("tissue", tissue).add("wall", wall).save();
}

template <template <int> class Coupling>
void sheet() {
  const Mesh<2> mesh = box_mesh<2>({2, 1}, 0.5 * mm);
  Monodomain tissue(refine(mesh), Fibres(), MitchellSchaeffer{}, Conductivity{0.13, 0.018});
  Solid wall(mesh, Fibres(), ActiveStress{NeoHooke{}});
  wall.support("XMIN", Clamp{});
  const auto tension = [](const Point&, double time) { return 0.1 * kPa * time / ms; };
  Coupling<2> coupled(tissue, wall, PrescribedActivation{tension});
  coupled.advance(2 * ms);
}

ClosedLoopOptions circulation() {
  const Chamber ventricle{.active_elastance = 2.75 * mmHg / mL,
                          .passive_elastance = 0.08 * mmHg / mL,
                          .onset = 0,
                          .contraction = 0.34,
                          .relaxation = 0.17,
                          .rest_volume = 5 * mL,
                          .volume = 120 * mL};
  ventricle.validate("left_ventricle");
  show("elastance", ventricle.elastance(0.3));
  const Vessels arteries{.resistance = 0.8 * mmHg * second / mL,
                         .compliance = 1.2 * mL / mmHg,
                         .inertance = 5e-3 * mmHg * second * second / mL,
                         .pressure = 80 * mmHg,
                         .flow = 0};
  arteries.validate("systemic_arteries");

  const ClosedLoopOptions usual;
  return {.period = 800 * ms,
          .phase = 0.8,
          .left_atrium = usual.left_atrium,
          .left_ventricle = ventricle,
          .systemic_arteries = arteries,
          .systemic_veins = usual.systemic_veins,
          .right_atrium = usual.right_atrium,
          .right_ventricle = usual.right_ventricle,
          .pulmonary_arteries = usual.pulmonary_arteries,
          .pulmonary_veins = usual.pulmonary_veins,
          .open_valve = 0.0075 * mmHg * second / mL,
          .shut_valve = 75000 * mmHg * second / mL,
          .step = 0.1 * ms};
}

void closed_loop() {
  ClosedLoop first(circulation());
  first.options().validate();
  first.settle();
  first.advance(first.options().period);
  const std::optional<double> change = first.change();
  show("loop", first.time(), first.blood_volume() / mL, change.value_or(1));
  describe(measure_pump(first.last_beat(), "lv_"));
  Checkpoint("out/loop.checkpoint").add("loop", first).save();

  ClosedLoop loop = std::move(first);
  first = ClosedLoop();
  Solid wall(biventricle_mesh({.spacing = 14, .layers = 1}), Fibres(), NeoHooke{});
  wall.support("BASE", Clamp{});
  wall.enclose("ENDO_LV", loop.left());
  wall.enclose("ENDO_RV", loop.right());
  wall.solve();
  wall.advance(2 * ms);

  ClosedLoop::Ventricle by_hand = first.left();
  const double pressure = by_hand.preload();
  by_hand.advance(pressure, 0 * ms, 120 * mL);
  by_hand.advance(pressure, 1 * ms, 120 * mL + by_hand.inflow(pressure, 1 * ms));
}

int main() {
  heartbeat();
  monolithic_block();
  sheet<Staggered>();
  sheet<Monolithic>();
  closed_loop();
  return 0;
}
