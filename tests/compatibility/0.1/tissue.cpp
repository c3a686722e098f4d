// Waves in a cable, a sheet and two ventricles, and what is measured of them.

#include <myofem/myofem.hpp>

#include <iostream>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

using namespace myofem;

void show(std::string_view what, const auto&... values) {
  std::cout << what;
  ((std::cout << ' ' << values), ...);
  std::cout << '\n';
}

template <int Dim>
void describe(Tissue<Dim>& tissue) {
  const TissueStatistics& work = tissue.statistics();
  show("work", tissue.time(), work.steps, work.linear_solves, work.linear_iterations);
  show("tissue", tissue.mesh().cell_count(), tissue.space().size(), tissue.options().capacity(),
       tissue.positions().size(), tissue.conducts(0));
  const Vector current = tissue.membrane_current();
  show("now", tissue.potential().max(), tissue.state("h").min(), current.sum());
  for (const Field<Dim>& field : tissue.fields()) show(field.name(), field.max());

  const Field<Dim> arrival = tissue.activation_time();
  const std::optional<double> last = tissue.last_activation();
  show("maps", arrival.min() == never, last.value_or(never), tissue.repolarisation_time().max(),
       tissue.action_potential_duration().max(), wave_velocity(arrival).max());
  tissue.reset_maps();
}

void cable(const Conduction& conduction, Mass mass, Splitting splitting) {
  Monodomain tissue(box_mesh<1>({10 * mm}, 0.1 * mm), Fibres(), MitchellSchaeffer{}, conduction,
                    {.mass = mass, .splitting = splitting});
  tissue.stimulate({.where = Sphere{Point::Zero(), 1.5 * mm}});
  Probes probes(tissue.space(),
                {Site{.name = "middle", .position = {5, 0, 0}}, {"end", {10, 0, 0}}});
  while (tissue.time() < 20 * ms) {
    tissue.advance(1 * ms);
    probes.record(tissue.time(), tissue.potential());
  }
  const std::vector<ActionPotential> beats = probes.beats("middle");
  show("probes", probes(tissue.activation_time())[0], probes.table().rows(), beats.size());
  describe(tissue);
}

void describe(const SpiralPath& path) {
  for (const SpiralTip& tip : path.tips)
    show("tip", tip.time, tip.position.x(), tip.facing.x(), tip.axis.z(), tip.turns);
  for (const SpiralPath::Rotation& turn : path.each_rotation())
    show("rotation", turn.start, turn.period, turn.centre.x());
  show("path", path.lifetime(), path.rotations(), path.period().value_or(0),
       path.drift_speed().value_or(0));
}

void spiral() {
  Monodomain sheet(box_mesh<2>({40, 40}, 1 * mm), Fibres(), MitchellSchaeffer{},
                   ConductionVelocity{0.2, 0.2});
  sheet.set_state("potential", [](const Point& x) { return x.x() < 20 ? 10 * mV : -80 * mV; });
  sheet.set_state("h", [](const Point& x) { return x.y() < 20 ? 1.0 : 0.1; });
  SpiralTracker tracker(SpiralOptions{.level = -40 * mV, .reach = 15 * mm, .patience = 30 * ms});
  while (sheet.time() < 50 * ms) {
    sheet.advance(5 * ms);
    tracker.record(sheet.time(), sheet.potential());
  }
  show("tips", tracker.tips().size(), SpiralTracker().paths().size());
  for (const SpiralPath& path : tracker.paths()) describe(path);
  show("longest", tracker.longest_path().tips.size());
}

Mesh<3> slab() {
  const Mesh<3> mesh = box_mesh<3>({4, 1, 1}, 0.5 * mm);
  return with_region(with_region(mesh, "MIDDLE", Box(Point(2, 0, 0), Point(3, 1, 1))), "END",
                     Box(Point(3, 0, 0), Point(4, 1, 1)));
}

void deformed_slab(PullBack pull_back) {
  const Feedback feedback{
      .conduction = pull_back,
      .volume = true,
      .stretch_current = StretchCurrent{.conductance = 0.1, .reversal = -20 * mV},
      .stress_assisted = 1e-4,
      .potential_assisted = 1e-5};
  feedback.validate();
  const TissueOptions options{.step = 0.05 * ms,
                              .adaptive_step = 0.2 * ms,
                              .mass = Mass::lumped,
                              .splitting = Splitting::first_order,
                              .always_implicit = true,
                              .tolerance = 1e-5,
                              .surface_to_volume = 140,
                              .capacitance = 0.01,
                              .threshold = -20 * mV,
                              .feedback = feedback,
                              .warn = [](const std::string& text) { show(text); }};
  options.validate();
  Monodomain<3> tissue(slab(), Fibres(), MitchellSchaeffer{}, Conductivity{0.13, 0.018}, options);
  tissue.set_conduction("MIDDLE", Diffusivity{0.05, 0.01});
  tissue.set_membrane("MIDDLE", MitchellSchaeffer{.tau_close = 100 * ms});
  tissue.set_scar("END");

  const Amplitude fading = [](const Point& x, double /*time*/) { return 50 / (1 + x.x()); };
  show("amplitude", fading(Point::Zero(), 0 * ms));
  const Stimulus train{.where = Box(Point(0, 0, 0), Point(1, 1, 1)),
                       .start = 0 * ms,
                       .duration = 2 * ms,
                       .current = fading,
                       .flux = {},
                       .potential = {},
                       .period = 500 * ms,
                       .pulses = 2};
  train.validate();
  tissue.stimulate(train);
  tissue.stimulate({.where = "XMIN", .start = 3 * ms, .flux = 5.0});
  tissue.stimulate({.where = "XMIN", .start = 6 * ms, .potential = 10 * mV});

  const auto stretch = [](const Point& x) { return Point(0.05 * x.x(), 0, 0); };
  tissue.set_stress(Vector::Zero(9 * tissue.mesh().cell_count()));
  tissue.deform(interpolate(tissue.space().with_components(3), stretch).values());
  tissue.advance(10 * ms);
  describe(tissue);
}

void bidomain() {
  const BidomainConductivity muscle{.intracellular = {0.17, 0.019},
                                    .extracellular = {0.62, 0.24},
                                    .velocity = ConductionVelocity{0.6, 0.3}};
  const Conductivity in_series = muscle.monodomain();
  show("in series", in_series.fibre);
  Bidomain tissue(slab(), Fibres(), MitchellSchaeffer{}, muscle, {.step = 0.05 * ms});
  tissue.set_conduction("MIDDLE", muscle);
  tissue.set_bath("END", 0.7);
  tissue.ground("XMAX");
  tissue.stimulate_extracellular({.where = "XMIN", .flux = -20.0});
  tissue.advance(5 * ms);
  show("phi", tissue.extracellular_potential().min(), tissue.fields().size());
  describe(tissue);

  Bidomain line(box_mesh<1>({5 * mm}, 0.1 * mm), Fibres(), MitchellSchaeffer{},
                {{0.17, 0.019}, {0.62, 0.24}});
  line.advance(1 * ms);

  const std::unique_ptr<Tissue<2>> sheet = std::make_unique<Bidomain<2>>(
      box_mesh<2>({2, 1}, 0.5 * mm), Fibres(), MitchellSchaeffer{}, muscle);
  sheet->advance(1 * ms);
}

void ventricles(Rhythm rhythm) {
  const BiventricleLabels labels;
  const Mesh<3> wall = biventricle_mesh();
  Monodomain tissue(refine(wall), biventricle_fibres(wall), MitchellSchaeffer{},
                    ConductionVelocity{0.6, 0.4});
  const CellLayer outer{.from = 0.7, .membrane = MitchellSchaeffer{.tau_close = 120 * ms}};
  set_cell_layers(tissue, {labels.endo_lv, labels.endo_rv}, labels.epi, {outer});
  for (const PacingSite& site : pacing_sites(tissue.mesh(), rhythm, labels))
    tissue.stimulate(site.stimulus());
  const PacingSite lead{.position = pacing_sites(wall, rhythm).front().position,
                        .delay = 5 * ms,
                        .radius = 15 * mm,
                        .current = 60};
  tissue.stimulate(lead.stimulus(0 * ms, 800 * ms));

  const std::vector<Site> electrodes = standard_electrodes(HeartAxes(wall, labels));
  PseudoEcg ecg(electrodes, PseudoEcgOptions{.conductivity = 0.2, .intracellular = 0.07});
  PseudoEcg own_currents(electrodes);
  tissue.advance(10 * ms);
  ecg.record(tissue);
  own_currents.record(tissue);
  const Table leads = twelve_leads(ecg.table());
  show("ECG", leads["aVF"].back(), qrs_duration(tissue).value_or(never));
}

int main() {
  cable(Conductivity{.fibre = 0.13, .sheet = 0.02, .normal = 0.02}, Mass::consistent,
        Splitting::strang);
  cable(Diffusivity{.fibre = 0.1, .sheet = 0.02, .normal = 0.02}, Mass::averaged,
        Splitting::semi_implicit);
  cable(ConductionVelocity{.fibre = 0.6, .sheet = 0.3, .normal = 0.3}, Mass::lumped,
        Splitting::first_order);
  spiral();
  for (const PullBack pull_back :
       {PullBack::none, PullBack::along_fibres, PullBack::fixed_in_space})
    deformed_slab(pull_back);
  bidomain();
  for (const Rhythm rhythm :
       {Rhythm::sinus, Rhythm::left_bundle_branch_block, Rhythm::biventricular_pacing})
    ventricles(rhythm);
  return 0;
}
