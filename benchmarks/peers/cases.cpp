// myofem's side of the comparisons: `peer_cases CASE FILE` solves a case, and writes the problem,
// the answer and the time to a JSON file, from which the peer poses the same problem.

#include <myofem/myofem.hpp>

#include "arostica.hpp"
#include "default_meshes.hpp"
#include "land.hpp"

#include <sys/resource.h>
#include <nlohmann/json.hpp>

#include <chrono>

using namespace myofem;
using nlohmann::json;

namespace {

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

std::vector<double> list(const auto& values) {
  return {values.data(), values.data() + values.size()};
}

json describe(const Mesh<3>& mesh) {
  json problem{{"cells", mesh.cells()}};
  for (const Point& x : mesh.vertices()) problem["vertices"].push_back(list(x));
  for (const Surface& surface : mesh.surfaces()) {
    for (const Facet facet : surface.members)
      problem["surfaces"][surface.name].push_back(mesh.facet_vertices(facet));
  }
  return problem;
}

/// With the quadrature of quadratic elements, and the fibre and sheet axes at its points.
json describe(const Mesh<3>& mesh, const Fibres& fibres) {
  json problem = describe(mesh);
  const Quadrature rule = quadrature(3, 4);
  for (const QuadraturePoint& point : rule) {
    problem["points"].push_back(list(point.lambda.tail<3>().eval()));
    problem["weights"].push_back(point.weight / 6);
  }
  for (Index c = 0; c < mesh.cell_count(); ++c) {
    json& axes = problem["axes"].emplace_back();
    for (const QuadraturePoint& point : rule)
      axes.push_back(list(fibres(mesh.simplex(c).point(point.lambda)).leftCols<2>().eval()));
  }
  problem["by_cell"] = {"axes"};
  return problem;
}

void count_work(const Solid<3>& wall, json& record) {
  record.update({{"unknowns", wall.unknowns()},
                 {"cuts", wall.statistics().cuts},
                 {"newton_iterations", wall.statistics().newton_iterations},
                 {"linear_iterations", wall.statistics().linear_iterations}});
}

/// Takes a step to each pair of tension and pressure. The peer stops Newton at the same residuals.
void follow(Solid<3>& wall, double dt, const std::vector<std::array<double, 2>>& loads,
            json& record) {
  for (const auto& [tension, pressure] : loads) {
    wall.activate(tension);
    wall.press("ENDO", pressure);
    wall.advance(dt);
    record["targets"].push_back(wall.statistics().last.target);
  }
  record.update({{"step", dt}, {"loads", loads}});
  count_work(wall, record);
}

void probe(const Solid<3>& wall, const std::vector<Point>& points, json& record) {
  for (const Point& x : points) record["probes"].push_back(list(x));
  record["answer"] = list(evaluate(wall.displacement(), points));
}

/// The best of several assemblies in a twisted state. The answer is the tangent's energy there.
json tangent() {
  const Mesh<3> mesh = arostica::mesh(5 * mm);
  const Fibres fibres = arostica::fibres(mesh);
  json record = describe(mesh, fibres);
  const detail::Equilibrium<3> model(mesh, fibres, {HolzapfelOgden{}, SimoTaylorVolumetric{}},
                                     {.elements = Elements::quadratic});
  const Vector u = interpolate(model.space->displacement, [](const Point& x) -> Point {
                     return 2e-3 * x.x() * x.cross(Point::UnitX());
                   }).values();
  const detail::StepEquations<3> system(model, {}, {model.size(), {}},
                                        {Vector::Zero(model.body.point_count())});
  BorderedMatrix K;
  double best = HUGE_VAL;
  for (int k = 0; k < 10; ++k) {
    const Stopwatch watch;
    system.tangent(u, K);
    best = std::min(best, watch.seconds());
  }
  record.update(
      {{"seconds", best}, {"answer", json::array({u.dot(K.sparse * u)})}, {"unknowns", u.size()}});
  return record;
}

json land_problem_3() {
  constexpr int steps = 10;
  const Mesh<3> mesh = land::mesh(2.05 * mm, 3);
  json record = describe(mesh, land::fibre);
  std::vector<std::array<double, 2>> loads;
  for (int k = 1; k <= steps; ++k) {
    const double share = square(static_cast<double>(k) / steps);  // the wall is soft at first
    loads.push_back({60 * kPa * share, 15 * kPa * share});
  }
  const Stopwatch watch;
  Solid wall(mesh, land::fibre, ActiveStress{Guccione{}});
  wall.support("BASE", Clamp{});
  follow(wall, 1, loads, record);
  record["seconds"] = watch.seconds();
  record["pressure_scale"] = detail::reference_modulus / mesh.spacing();
  probe(wall, {{0, 0, -17.01}, {0, 0, -19.99}, {8.5, 0, 0}}, record);
  return record;
}

/// Case 1 from 150 to 350 ms.
json arostica_systole() {
  const arostica::Case& c = arostica::cases.at("1");
  const Mesh<3> mesh = arostica::mesh(5 * mm);
  const Fibres fibres = arostica::fibres(mesh);
  json record = describe(mesh, fibres);
  const TimeFunction tension = arostica::tension(c);
  const TimeFunction pressure = arostica::pressure(c);
  std::vector<std::array<double, 2>> loads;
  for (int k = 1; k <= 100; ++k) loads.push_back({tension(150 + 2 * k), pressure(150 + 2 * k)});
  const Stopwatch watch;
  Solid wall = arostica::Model(c).wall(mesh, fibres);
  follow(wall, 2 * ms, loads, record);
  record["seconds"] = watch.seconds();
  probe(wall, {{25, 30, 0}, {0, 30, 0}}, record);
  return record;
}

/// The answer is the activation time of each vertex.
json niederer_slab() {
  const Mesh<3> slab = with_region(box_mesh<3>({20, 7, 3}, 0.2 * mm), "cube",
                                   Box(Point::Zero(), Point::Constant(1.5 * mm)));
  json record = describe(slab);
  const Stopwatch watch;
  const BidomainConductivity sigma{.intracellular = {0.17, 0.019}, .extracellular = {0.62, 0.24}};
  Monodomain tissue(slab, Fibres(), TenTusscherPanfilov::epi(), sigma.monodomain(),
                    {.step = 0.01 * ms, .threshold = 0 * mV, .warn = {}});
  tissue.stimulate({.where = "cube", .duration = 2 * ms, .current = 50});
  tissue.advance(40 * ms);
  const double seconds = watch.seconds();
  std::vector<int> stimulated(slab.cell_count());
  for (const Index c : slab.region("cube")) stimulated[c] = 1;
  record.update({{"seconds", seconds},
                 {"stimulated", stimulated},
                 {"by_cell", {"stimulated"}},
                 {"unknowns", slab.vertex_count()},
                 {"linear_iterations", tissue.statistics().linear_iterations},
                 {"answer", list(tissue.activation_time().values())}});
  return record;
}

/// Adds the nodes and the values of the shape functions, at a point of a space's mesh.
void describe_place(const Space<3>& space, const Location& at, json& nodes, json& shapes) {
  nodes.push_back(std::vector(space.nodes(at.cell).begin(), space.nodes(at.cell).end()));
  const auto values = space.element().values(at.lambda);
  shapes.push_back(std::vector(values.data(), values.data() + space.element().size()));
}

/// The tissue's calibrated conduction, its stimulus, and the transfers to and from the wall.
void describe_coupling(const LeftVentricle& heart, const LeftVentricleModel& model, json& record) {
  const Mesh<3>& fine = heart.tissue().mesh();
  const Mesh<3>& coarse = heart.wall().mesh();
  json& tissue = record["tissue"] = describe(fine);
  const detail::ConductionLayout<3> layout(fine, heart.unloaded().fibres, model.conduction);
  for (const auto& cell :
       layout.elements({fine.vertex_count(), model.cell}, heart.tissue().options())) {
    Eigen::Matrix3d given = cell.axes;
    given.col(2) = cell.diffusivity;
    tissue["conduction"].push_back(list(given));
  }
  const auto below_base = [&, axis = LongAxis(coarse)](const Point& x) {
    return axis.position(x) > model.unstimulated;
  };
  tissue.update({{"by_cell", {"conduction"}},
                 {"step", heart.tissue().time_step()},
                 {"stimulated", (Selection("ENDO") & below_base).vertices(fine)}});

  const Space<3> displacement(coarse, 2);
  for (Index n = 0; n < displacement.node_count(); ++n)
    record["nodes"].push_back(list(displacement.position(n)));
  const Locator in_wall(coarse);
  for (const Point& x : fine.vertices())
    describe_place(displacement, in_wall.locate(x), tissue["nodes"], tissue["shapes"]);
  const Locator in_tissue(fine);
  const Quadrature rule = quadrature(3, 4);
  for (Index c = 0; c < coarse.cell_count(); ++c) {
    json& corners = record["corners"].emplace_back();
    json& shares = record["shares"].emplace_back();
    for (const QuadraturePoint& point : rule)
      describe_place(heart.tissue().space(), in_tissue.locate(coarse.position({c, point.lambda})),
                     corners, shares);
  }
  record["by_cell"] = {"axes", "corners", "shares"};
}

/// The filling and the systole of release 0.1.0's beat, in equal steps. The answer is the largest
/// and the smallest volume, the peak pressure and the last activation.
json coupled_beat() {
  constexpr double dt = 4 * ms;
  const Anatomy anatomy = ventricle_anatomy(ellipsoid_mesh({.spacing = 8.5 * mm, .layers = 3}));
  const auto model = LeftVentricleModel::preset("0.1");
  json record = describe(anatomy.mesh, anatomy.fibres);
  const Stopwatch watch;
  LeftVentricle heart(anatomy, model, {.step = dt, .tissue_step = 0.1 * ms});
  const SolidStatistics& work = heart.wall().statistics();
  for (record["targets"] = {work.last.target}; heart.time() < 299 * ms;) {
    heart.advance(dt);
    record["targets"].push_back(work.last.target);
  }
  record["seconds"] = watch.seconds();
  const auto [smallest, largest] = std::ranges::minmax(heart.beat().table()["volume_ml"]);
  const double peak = std::ranges::max(heart.beat().table()["pressure_mmhg"]);
  const Windkessel& w = model.circulation;
  record.update(
      {{"answer",
        {largest * mL, smallest * mL, peak * mmHg, heart.tissue().last_activation().value()}},
       {"step", dt},
       {"pressure_scale", detail::reference_modulus / anatomy.mesh.spacing()},
       {"cavity_scale", detail::reference_modulus / std::cbrt(cavity_volume(anatomy.mesh, "ENDO"))},
       {"windkessel",
        {{"venous_pressure", w.venous_pressure},
         {"mitral_resistance", w.mitral_resistance},
         {"outflow_resistance", w.aortic_resistance + w.impedance},
         {"resistance", w.resistance},
         {"compliance", w.compliance},
         {"arterial_pressure", w.arterial_pressure}}}});
  count_work(heart.wall(), record);
  describe_coupling(heart, model, record);
  return record;
}

/// The heartbeat's wall in the first 100 ms of a contraction, with set-up and factorisations.
json contraction(double spacing, int layers) {
  const Mesh<3> mesh = ellipsoid_mesh({.spacing = spacing, .layers = layers});
  const Fibres fibres = rule_based_fibres(mesh);
  std::vector<std::array<double, 2>> loads;
  for (int k = 1; k <= 50; ++k)
    loads.push_back({40 * kPa * square(k / 50.0), 10 * kPa * square(k / 50.0)});
  json record;
  const Stopwatch watch;
  Solid wall(mesh, fibres, {ActiveStress{HolzapfelOgden{}, {.sheet = 0.4}}, Viscosity{}},
             {.tolerance = 1e-5});
  wall.support("EPI", Spring{.normal = 0.2 * kPa / mm, .tangential = 0.02 * kPa / mm});
  wall.balance_cavity_load("BASE");
  follow(wall, 2 * ms, loads, record);
  record["seconds"] = watch.seconds();
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  record["memory"] = usage.ru_maxrss;
  return record;
}

/// The derivatives of the default beat's stroke work in the logarithms of five parameters, in three
/// ways. The adjoint is timed for the first two, which it gives in every element. No time has
/// set-up.
json gradients() {
  const std::vector<std::string> names{"law.c", "T_ref", "calcium.uptake", "pericardium.apex",
                                       "circulation.resistance"};
  const Anatomy anatomy = ventricle_anatomy(ellipsoid_mesh(default_ventricle(false)));
  const auto work = [](const Table& traces) { return measure_pump(traces).stroke_work; };
  json record = json::object();
  const auto timed = [&](const std::string& key, const LeftVentricleModel& model, const auto& run) {
    LeftVentricle heart(anatomy, model,
                        {.step = 5 * ms, .wall = {.mesh = ellipsoid_mesh(default_wall())}});
    const Stopwatch watch;
    run(heart);
    record[key] = record.value(key, 0.0) + watch.seconds();
    return work(heart.beat().table());
  };
  const auto beat = [](LeftVentricle& heart) { heart.advance(800 * ms); };
  LeftVentricleModel model;
  ParameterTable table;
  table.add("", model);
  const double plain = timed("seconds", model, beat);
  timed("forward_seconds", model, [&](LeftVentricle& heart) {
    const BeatSensitivities forward(heart, names);
    beat(heart);
    for (const std::string& name : names)
      record["forward"].push_back(table.get(name) * forward.derivative(name, work));
  });
  timed("adjoint_seconds", model, [&](LeftVentricle& heart) {
    const BeatAdjoint adjoint(heart);
    beat(heart);
    const auto found = adjoint.gradient(work, {names[0], names[1]});
    for (int k = 0; k < 2; ++k)
      record["adjoint"].push_back(table.get(names[k]) * found.at(names[k]).total);
  });
  constexpr double h = 3e-3;
  record["differences_seconds"] = record["seconds"];
  for (const std::string& name : names) {
    LeftVentricleModel changed;
    ParameterTable().add("", changed).scale(name, 1 + h);
    record["differences"].push_back((timed("differences_seconds", changed, beat) - plain) / h);
  }
  return record;
}

struct InDoublePrecision : TenTusscherPanfilov {
  static constexpr bool single_precision_rates = false;
};

/// The APD90 and the concentrations after 100 beats, as tissue steps them and in double precision.
json hundred_beats() {
  const auto outcome = [](const Membrane& membrane) {
    const SingleCell cell =
        pace(membrane, {.tolerance = 0, .max_beats = 100, .cell = {.step = 0.02 * ms}}).cell;
    return std::vector{cell.beats().at(0).apd90.value(), cell.state("Na_i"), cell.state("K_i"),
                       cell.state("Ca_SR")};
  };
  return {{"answer", outcome(TenTusscherPanfilov{})}, {"in_double", outcome(InDoublePrecision{})}};
}

}  // namespace

int main(int argc, char** argv) {
  const std::map<std::string, std::function<json()>> cases{
      {"tangent", tangent},
      {"land", land_problem_3},
      {"arostica", arostica_systole},
      {"niederer", niederer_slab},
      {"beat", coupled_beat},
      {"gradients", gradients},
      {"hundred_beats", hundred_beats},
      {"small_wall", [] { return contraction(6.6 * mm, 3); }},
      {"large_wall", [] { return contraction(3 * mm, 7); }}};
  if (argc != 3 || !cases.contains(argv[1])) {
    fmt::print(stderr, "peer_cases CASE FILE, where CASE is one of these:\n");
    for (const auto& name : std::views::keys(cases)) fmt::print(stderr, "  {}\n", name);
    return 2;
  }
  try {
    write_file(argv[2], cases.at(argv[1])().dump());
  } catch (const std::exception& error) {
    fmt::print(stderr, "peer_cases: {}\n", error.what());
    return 1;
  }
  return 0;
}
