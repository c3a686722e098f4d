// The built-in models of membrane and contraction, and single cells.

#include <myofem/myofem.hpp>

#include <functional>
#include <iostream>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

using namespace myofem;

void show(std::string_view what, const auto&... values) {
  std::cout << what;
  ((std::cout << ' ' << values), ...);
  std::cout << '\n';
}

/// Returns the state after one short step from rest.
template <MembraneModel Model>
auto excite(const Model& model) {
  const typename Model::template State<double> y = model.rest();
  show(Model::state_names[0], y.potential, std::get<0>(model.rates(y)));
  return rush_larsen(model, y, 0.01 * ms);
}

void phenomenological_membranes() {
  const RogersMcCulloch rogers{.a = 0.13,
                               .b = 0.013,
                               .c1 = 0.26,
                               .c2 = 0.1,
                               .d = 1,
                               .time_unit = 1,
                               .v_rest = -80,
                               .amplitude = 100};
  rogers.validate();
  show("w", excite(rogers).w, excite(RogersMcCulloch::rescaled()).w);

  const AlievPanfilov aliev{.alpha = 0.15,
                            .b = 0.15,
                            .c1 = 8,
                            .c2 = 8,
                            .c_r = 1,
                            .gamma = 0.002,
                            .mu1 = 0.2,
                            .mu2 = 0.3,
                            .time_unit = 12.9,
                            .v_rest = -80,
                            .amplitude = 100};
  aliev.validate();
  for (const AlievPanfilov& model : {aliev, AlievPanfilov::goktepe_kuhl(), AlievPanfilov::duong(),
                                     AlievPanfilov::sahli_costabal()})
    show("r", excite(model).r, AlievPanfilov::longest_step);

  const MitchellSchaeffer mitchell{.tau_in = 0.3,
                                   .tau_out = 6,
                                   .tau_open = 120,
                                   .tau_close = 150,
                                   .u_gate = 0.13,
                                   .v_rest = -80,
                                   .amplitude = 100};
  mitchell.validate();
  show("h", excite(mitchell).h, MitchellSchaeffer::longest_step);

  const BuenoOrovio bueno{.u_o = 0,
                          .u_u = 1.55,
                          .theta_v = 0.3,
                          .theta_w = 0.13,
                          .theta_v_minus = 0.006,
                          .theta_o = 0.006,
                          .tau_v1_minus = 60,
                          .tau_v2_minus = 1150,
                          .tau_v_plus = 1.4506,
                          .tau_w1_minus = 60,
                          .tau_w2_minus = 15,
                          .k_w_minus = 65,
                          .u_w_minus = 0.03,
                          .tau_w_plus = 200,
                          .tau_fi = 0.11,
                          .tau_o1 = 400,
                          .tau_o2 = 6,
                          .tau_so1 = 30.0181,
                          .tau_so2 = 0.9957,
                          .k_so = 2.0458,
                          .u_so = 0.65,
                          .tau_s1 = 2.7342,
                          .tau_s2 = 16,
                          .k_s = 2.0994,
                          .u_s = 0.9087,
                          .tau_si = 1.8875,
                          .tau_w_inf = 0.07,
                          .w_inf_star = 0.94};
  for (const BuenoOrovio& model :
       {bueno, BuenoOrovio::epi(), BuenoOrovio::endo(), BuenoOrovio::mid()}) {
    const auto y = excite(model);
    show("gates", y.v, y.w, y.s);
  }
  show("steps", BuenoOrovio::longest_step, BuenoOrovio::single_precision_rates);
}

void ionic_membranes() {
  const LuoRudy luo{.g_Na = 23,
                    .g_si = 0.09,
                    .g_K = 0.282,
                    .g_K1 = 0.6047,
                    .g_Kp = 0.0183,
                    .g_b = 0.03921,
                    .Na_o = 140,
                    .Na_i = 18,
                    .K_o = 5.4,
                    .K_i = 145};
  luo.validate();
  for (const LuoRudy& model : {luo, LuoRudy::nobile()}) {
    const auto y = excite(model);
    show("states", y.calcium, y.m, y.h, y.j, y.d, y.f, y.X);
  }
  show("steps", LuoRudy::longest_step, LuoRudy::single_precision_rates);

  using Human = TenTusscherPanfilov;
  using Layer = Human::Layer;
  const Human human{.layer = Layer::epi,
                    .g_Na = 14.838,
                    .g_K1 = 5.405,
                    .g_to = 0.294,
                    .g_Kr = 0.153,
                    .g_Ks = 0.392,
                    .g_CaL = 3.98e-5,
                    .g_pCa = 0.1238,
                    .g_pK = 0.0146,
                    .g_bNa = 0.00029,
                    .g_bCa = 0.000592,
                    .k_NaCa = 1000,
                    .P_NaK = 2.724,
                    .V_up = 0.006375,
                    .V_rel = 0.102,
                    .V_leak = 0.00036,
                    .V_xfer = 0.0038,
                    .K_o = 5.4,
                    .Na_o = 140,
                    .Ca_o = 2};
  human.validate();
  for (const Human& model : {human, Human{.layer = Layer::endo}, Human{.layer = Layer::mid},
                             Human::epi(), Human::endo(), Human::mid()}) {
    const auto y = excite(model);
    show("ions", y.calcium, y.Ca_SR, y.Ca_ss, y.Na_i, y.K_i, y.R_prime);
    show("gates", y.m, y.h, y.j, y.d, y.f, y.f2, y.fCass, y.r, y.s, y.Xr1, y.Xr2, y.Xs);
  }
  show("steps", Human::longest_step, Human::single_precision_rates, Human::stimulus_effect().K_i);
}

/// Returns the state after one short step from rest.
template <ContractionModel Model>
auto contract(const Model& model, const Excitation<double>& input) {
  model.validate();
  const typename Model::template State<double> y =
      rush_larsen(model, model.rest(), 0.01 * ms, input);
  show(model.signal, model.activation(y, input), std::tuple_size_v<decltype(model.rates(y, input))>,
       Model::activation_kind == ActivationKind::tension);
  return y;
}

/// The same, for a model without a state.
template <ContractionModel Model>
void follow(const Model& model, const Excitation<double>& input) {
  model.validate();
  show(model.signal, model.activation(input), Model::activation_kind == ActivationKind::tension);
}

void contraction_models() {
  const Excitation<double> plateau{.signal = 20 * mV, .potential = 20 * mV};
  const Excitation<double> gate{.signal = 0.5};
  const Excitation<double> calcium{
      .signal = 6e-4, .potential = 20 * mV, .stretch = 1.05, .stretch_rate = -1e-4};

  const Bestel bestel{
      .contractility = 150, .rise_rate = 0.005, .decay_rate = 0.030, .threshold = -40, .width = 3};
  const NashPanfilov nash{.k_T = 0.015,
                          .v_rest = -80,
                          .rate_rest = 0.01,
                          .rate_excited = 1,
                          .xi = 0.5,
                          .v_switch = -75};
  const RuizBaier ruiz{.drive = 0.02, .decay = 0.04, .signal = "s"};
  show("states", contract(bestel, plateau).tension, contract(nash, plateau).tension,
       contract(NashPanfilov::duong(), plateau).tension, contract(ruiz, gate).gamma);

  const Land2017 land{.T_ref = 120,
                      .Ca50_ref = 0.805,
                      .n_Tm = 5,
                      .k_u = 1,
                      .k_uw = 0.182,
                      .k_ws = 0.012,
                      .k_Tn = 0.1,
                      .n_Tn = 2,
                      .Tn50 = 0.35,
                      .r_w = 0.5,
                      .r_s = 0.25,
                      .g_w = 0.615,
                      .g_s = 0.0085,
                      .phi = 2.23,
                      .A_eff = 25,
                      .beta0 = 2.3,
                      .beta1 = -2.4,
                      .signal = "calcium",
                      .scale = 1000,
                      .offset = 0,
                      .longest_step = 0.05};
  const auto y = contract(land, calcium);
  show("crossbridges", y.troponin, y.blocked, y.weak, y.strong, y.zeta_w, y.zeta_s,
       land.stiffness(land.rest(calcium), calcium));

  const NobileVoltage nobile{.beta = 0.3, .v_min = -84, .v_max = 26};
  follow(nobile, plateau);
  follow(NobileCalcium{.voltage = nobile, .epsilon = 0.8, .c_0 = 2e-4, .c_R = 1e-3}, calcium);
  follow(ProppTension{.gain = 5, .smoothing = 1.082, .signal = "s"}, gate);

  const Contraction modelled = bestel;
  const Contraction prescribed =
      PrescribedActivation{.function = [](const Point&, double time) { return -1e-3 * time; },
                           .kind = ActivationKind::strain};
  show(modelled.signal(), prescribed.activation_kind() == ActivationKind::strain);
}

template <MembraneIntegrator Integrator>
void integrate_with(const Integrator& integrator) {
  show("sub-step", Membrane(MitchellSchaeffer{}, integrator).longest_step());
}

void describe(const ActionPotential& beat) {
  show("beat", beat.rest, beat.peak, beat.activation_time, beat.upstroke,
       beat.apd50.value_or(never), beat.apd90.value_or(never),
       beat.diastolic_interval.value_or(never));
}

void one_cell() {
  Membrane membrane = MitchellSchaeffer{};
  if (membrane.has_state("h")) membrane.set_state("h", 0.9);
  const std::vector<std::string>& names = membrane.state_names();
  const std::vector<double>& first = membrane.first_state();
  show(names.back(), membrane.size(), first[membrane.state_index("h")]);

  SingleCell cell(membrane, CellOptions{.tolerance = 1e-4, .step = 0.05 * ms});
  const std::function<double(double)>& protocol = membrane.own_stimulus();
  cell.advance(1 * ms, protocol);
  cell.advance(1 * ms, 50.0);
  cell.advance(400 * ms);
  cell.advance(400 * ms, [](double time) { return time < 403 * ms ? 50.0 : 0.0; });
  show("cell", cell.time(), cell.state("potential"), SingleCell(cell.membrane()).state("h"));
  for (const ActionPotential& beat : cell.beats()) describe(beat);
  describe(action_potentials(cell.times(), cell.trace("potential")).front());
  describe(action_potentials(cell.times(), cell.trace("potential"), cell.stimuli()).front());
  cell.reset_traces();
}

void protocols() {
  const Membrane membrane = MitchellSchaeffer{};
  const Pacing pacing{.period = 800 * ms,
                      .duration = 1 * ms,
                      .stimulus = 50,
                      .tolerance = 1e-3,
                      .max_beats = 10,
                      .cell = {.tolerance = 1e-4}};
  pacing.validate();
  const PacedCell paced = pace(membrane, pacing);
  show("paced", paced.converged, paced.beats, paced.change, pace(membrane).beats);
  for (const RestitutionPoint& point : restitution(paced.cell.membrane(), {400, 500}, pacing))
    show("S2", point.coupling_interval, point.diastolic_interval, point.apd90);
  show("points", restitution(membrane, {600 * ms}).size());
}

int main() {
  phenomenological_membranes();
  ionic_membranes();
  contraction_models();
  integrate_with(RushLarsen{.longest_step = 0.1 * ms});
  integrate_with(GeneralisedRushLarsen{.longest_step = 0.1 * ms});
  integrate_with(BackwardEuler{.longest_step = 0.1 * ms});
  one_cell();
  protocols();
  return 0;
}
