// The built-in laws, tests of tissue, and solids with every support and load.

#include <myofem/myofem.hpp>

#include <array>
#include <concepts>
#include <iostream>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

using namespace myofem;

void show(std::string_view what, const auto&... values) {
  std::cout << what;
  ((std::cout << ' ' << values), ...);
  std::cout << '\n';
}

Tensor<double> stretched() { return Point(1.21, 0.91, 0.91).asDiagonal(); }

template <HyperelasticLaw Law>
void passive(const Law& law) {
  law.validate();
  show("energy", law.energy(stretched()));
}

template <class Form>
void volumetric(const BasicVolumetric<double, Form>& law) {
  passive(law);
}

template <ActiveLaw Law>
void active(const Law& law, double activation) {
  law.validate();
  show("energy", law.energy(stretched(), activation),
       Law::activation_kind == ActivationKind::strain);
}

template <StressLaw Law>
void viscous(const Law& law) {
  law.validate();
  const Tensor<double> stress = law.stress(MaterialPoint<double>{.C_rate = 1e-3 * stretched()});
  show("stress", stress(0, 0));
}

void passive_laws() {
  passive(NeoHooke{.mu = 10 * kPa});
  passive(MooneyRivlin{.c1 = 2 * kPa, .c2 = 6 * kPa});
  passive(Guccione{.c = 2 * kPa, .b_f = 8, .b_t = 2, .b_fs = 4});
  passive(ReinforcedNeoHooke{.lambda = 100 * kPa, .mu = 4 * kPa, .eta = 4 * kPa});
  passive(HolzapfelOgden{.a = 0.059,
                         .b = 8.023,
                         .a_f = 18.472,
                         .b_f = 16.026,
                         .a_s = 2.481,
                         .b_s = 11.12,
                         .a_fs = 0.216,
                         .b_fs = 11.436});
  passive(HolzapfelOgdenVariant<Isochoric::matrix, TensionSwitch::smooth>{.a = 0.1});
  passive(HolzapfelOgdenVariant<Isochoric::all, TensionSwitch::sharp>{});
  passive(HolzapfelOgdenVariant<Isochoric::none, TensionSwitch::none>{});
  passive(HolzapfelOgdenVariant<Isochoric::none>{});
  volumetric(QuadraticVolumetric{.kappa = 1000 * kPa});
  volumetric(LogarithmicVolumetric{.kappa = 1000 * kPa});
  volumetric(SimoTaylorVolumetric{.kappa = 1000 * kPa});
  volumetric(ProductVolumetric{.kappa = 1000 * kPa});
  passive(Sum{NeoHooke{}, QuadraticVolumetric{}});
  passive(Sum<NeoHooke, Guccione>{.first = {.mu = 1}, .second = {.c = 1}});
  viscous(Viscosity{.eta = 100 * kPa * ms});
  viscous(ExponentialViscosity{.gamma = 22.6 * kPa * ms, .beta = 10 * ms});
}

static_assert(std::same_as<NeoHooke, BasicNeoHooke<double>>);
static_assert(std::same_as<MooneyRivlin, BasicMooneyRivlin<double>>);
static_assert(std::same_as<Guccione, BasicGuccione<double>>);
static_assert(std::same_as<HolzapfelOgden, BasicHolzapfelOgden<double>>);
static_assert(std::same_as<ReinforcedNeoHooke, BasicReinforcedNeoHooke<double>>);
static_assert(std::same_as<Viscosity, BasicViscosity<double>>);
static_assert(std::same_as<ExponentialViscosity, BasicExponentialViscosity<double>>);
static_assert(std::same_as<CrossFibreFactor, BasicCrossFibreFactor<double>>);
static_assert(std::same_as<FixedShares, BasicFixedShares<double>>);

void active_laws() {
  const ActiveStress<NeoHooke, double, Cauchy> tense{
      .passive = {}, .across = CrossFibre<>{.sheet = 0.2, .normal = 0.1}, .measure = {}};
  active(tense, 50 * kPa);
  active(ActiveStress{NeoHooke{}}, 50 * kPa);
  active(ActiveStress{NeoHooke{}, {.sheet = 0.2}, Nominal{}}, 50 * kPa);
  show("work", tense.active_energy(stretched(), 50 * kPa), SecondPiola::work(1.21),
       Nominal::work(1.21), Cauchy::work(1.21));

  const CrossFibreFactor factor{.factor = 4};
  const FixedShares shares{.sheet = 0.3, .normal = 0.3};
  active(ActiveStrain{NeoHooke{}}, -0.1);
  active(ActiveStrain{NeoHooke{}, factor}, -0.1);
  active(ActiveStrain<NeoHooke, FixedShares>{.passive = {}, .across = shares}, -0.1);
  const std::array<double, 2> equal = EqualAcross{}.stretches(-0.1);
  show("across", equal[0], factor.stretches(-0.1)[1], shares.stretches(-0.1)[1]);
}

void response() {
  const MaterialPoint<double> point{
      .C = stretched(), .C_rate = Tensor<double>::Zero(), .activation = 10 * kPa};
  const MaterialResponse<double> result = respond(ActiveStress{NeoHooke{}}, point);
  const auto [i, j] = voigt_order[3];
  show("response", result.energy, result.stress[3], result.stress_tensor()(i, j),
       result.tangent(0, 0));
}

void describe(const MechanicalState& state) {
  show("state", state.F(0, 0), state.second_piola(0, 0), state.fibre.x(), state.energy);
  show("strain", state.volume_ratio(), state.fibre_stretch(), state.green_strain()(0, 0));
  show("stress", state.first_piola()(0, 0), state.kirchhoff_stress()(0, 0),
       state.cauchy_stress()(0, 0), state.fibre_stress());
}

void specimens() {
  const Material muscle = ActiveStress{NeoHooke{}};
  const std::optional<ActivationKind> kind = muscle.activation_kind();
  show("tense", kind == ActivationKind::tension);
  for (const Axis axis : {Axis::fibre, Axis::sheet, Axis::normal})
    describe(uniaxial_test(muscle, axis, 1.1));
  describe(uniaxial_test(muscle, Axis::fibre, 1.0, 10 * kPa));
  describe(biaxial_test(muscle, 1.1, 1.05));
  describe(biaxial_test(muscle, 1.1, 1.05, 10 * kPa));
  const ShearMode mode = std::string("fn");
  show(mode.name(), shear_test(muscle, "fs", 0.2), shear_test(muscle, mode, 0.2, 10 * kPa),
       shear_test(muscle, std::string_view("ns"), 0.2));

  const Measurement shear{
      .test = [](const Material& material) { return shear_test(material, "fs", 0.2); },
      .value = 1 * kPa,
      .weight = 2};
  const FreeParameter<NeoHooke> modulus{.of = &NeoHooke::mu, .lowest = 0.1, .highest = 100};
  const Fit<NeoHooke> found = fit(NeoHooke{}, {modulus}, {shear});
  show("fit", found.law.mu, found.rms, found.converged, found.iterations);
}

void read(const Solid<3>& solid) {
  const SolidStatistics& work = solid.statistics();
  show("work", solid.time(), solid.unknowns(), work.steps, work.cuts, work.newton_iterations,
       work.linear_iterations, work.last.converged);
  const Point centre = solid.mesh().bounds().center();
  const Vector stretch = solid.fibre_stretch();
  show("at points", solid.displacement(centre).x(), solid.reaction("XMIN").x(), stretch.mean());
  for (const Field<3>& field :
       {solid.displacement(), solid.velocity(), solid.pressure(), solid.activation()})
    show(field.name(), field.max());
  for (const Field<3>& field : solid.fields()) show(field.name(), field.max());

  const SolidResults<3> results = solid.results();
  const Energies& energies = results.energies();
  show("energies", energies.elastic, energies.kinetic, energies.springs, energies.total());
  describe(results.states().front());
  const Eigen::Matrix3d stress = results.at(centre, &MechanicalState::cauchy_stress);
  const double energy = results.at(centre, [](const MechanicalState& s) { return s.energy; });
  show("results", stress(0, 0), energy, results.fields().size(),
       results.field(&MechanicalState::fibre_stress, "fibre_stress").max());
}

void bar() {
  const Mesh<3> mesh =
      with_region(box_mesh<3>({4, 1, 1}, {4, 1, 1}), "SCAR", Box(Point(3, 0, 0), Point(4, 1, 1)));
  const SolidOptions options{.elements = Elements::taylor_hood,
                             .bulk_modulus = 1000 * kPa,
                             .volume_penalty = 10 * kPa,
                             .stabilisation = 0.1,
                             .density = 1.06,
                             .scheme = TimeScheme::generalised_alpha(0.5),
                             .tolerance = 1e-6,
                             .linear_solver = nullptr};
  options.validate();
  Solid solid(mesh, Fibres(), {ActiveStress{NeoHooke{}}, Viscosity{}}, options);
  solid.set_material("SCAR", [](const Point& x) { return NeoHooke{.mu = 30 + x.x()}; });

  const TimeFunction ramp = [](double time) { return 0.01 * time; };
  const PositionFunction bed = [](const Point& x) { return 0.1 * x.x(); };
  const VectorFunction drift = [](const Point&, double time) { return Point(1e-3 * time, 0, 0); };
  show("functions", ramp(1 * ms), bed(Point::UnitX()), drift(Point::Zero(), 1 * ms).x());

  static_assert(Support<Clamp>);
  solid.support("XMIN", Clamp{.x = true, .y = false, .z = false, .displacement = drift});
  solid.support("YMIN", Slide{});
  solid.support("ZMIN", Slide{.normal = Point::UnitZ()});
  solid.support("YMAX", Spring{.normal = bed, .tangential = 0.01});
  solid.support("YMAX", Dashpot{.normal = 0.1, .tangential = 0.01});
  solid.support("ZMAX", FloatingSpring{.normal = 0.1, .tangential = 0.01});
  solid.support("ZMAX", DeformingSpring{.stiffness = 0.1});
  solid.press("YMAX", ramp);
  solid.pull("XMAX", Point(0.1 * kPa, 0, 0));
  solid.set_body_force(Point(0, 0, -0.01));
  solid.activate(0.5 * kPa);
  solid.solve();

  const std::vector<Point> points = solid.quadrature_points();
  solid.activate(Vector::Ones(static_cast<Index>(points.size())));
  solid.advance(1 * ms);
  show("active", solid.activation_kind().has_value());
  const Solid<3> moved = std::move(solid);
  read(moved);
}

void plane_strain() {
  for (const Elements elements :
       {Elements::linear, Elements::quadratic, Elements::three_field, Elements::equal_order}) {
    for (const TimeScheme& scheme :
         {TimeScheme::newmark(), TimeScheme::newmark(0.3025, 0.6),
          TimeScheme{.alpha_m = 0, .alpha_f = 0.1, .beta = 0.3025, .gamma = 0.6}}) {
      Solid sheet(
          box_mesh<2>({2, 1}, {2, 1}), Fibres(), NeoHooke{},
          {.elements = elements, .bulk_modulus = 100 * kPa, .density = 1, .scheme = scheme});
      sheet.remove_rigid_motions();
      sheet.press("BOUNDARY", 0.1 * kPa);
      sheet.advance(1 * ms);
      show("sheet", sheet.displacement().max());
    }
  }
}

Solid<3> supported_wall(const Mesh<3>& mesh, const Fibres& fibres, double stiffness) {
  Solid wall(mesh, fibres, NeoHooke{.mu = 10 * kPa * stiffness});
  const Pericardium sac{.apex = 1 * kPa / mm, .base = 0.3 * kPa / mm, .sliding = 0.1};
  wall.support("EPI", sac.spring(LongAxis(mesh)));
  wall.support("BASE", valve_rings());
  wall.balance_cavity_load("BASE");
  return wall;
}

void ventricle() {
  const Mesh<3> image = ellipsoid_mesh({.spacing = 14, .layers = 1});
  const WallBuilder build = supported_wall;
  const UnloadingOptions options{
      .tolerance = 0.1 * mm,
      .max_inflations = 50,
      .measured = CavityState{.pressure = 14 * mmHg, .volume = 1.05 * cavity_volume(image, "ENDO")},
      .observe = [](double distance) { show("unloading", distance); }};
  const Unloaded rest = unload(image, Fibres(), build,
                               {CavityPressure{.surface = "ENDO", .pressure = 8 * mmHg}}, options);
  show("inflations", rest.inflations,
       unload(image, Fibres(), build, {{"ENDO", 1 * kPa}}).inflations);

  Solid wall = build(image, Fibres(), 1.0);
  wall = build(rest.mesh, rest.fibres, rest.stiffness);
  wall.press("ENDO", 8 * mmHg);
  wall.solve();
  const CavityState cavity = wall.cavity("ENDO");
  show("inflated", cavity.pressure, cavity.volume, cavity_volume(wall.displacement(), "ENDO"),
       rest.distance(wall.displacement()), rest.position(rest.image.vertices()[0]).z());
}

int main() {
  passive_laws();
  active_laws();
  response();
  specimens();
  bar();
  plane_strain();
  ventricle();
  return 0;
}
