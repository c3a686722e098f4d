// Checks what a report refuses and what it keeps, and writes the pages that test_page.py opens.
// On several ranks the meshes are in parts, and the pages must be the same.

#include "support.hpp"

namespace {

/// Writes a page, and returns its text.
std::string written(const Report& report, const std::string& name) {
  report.write(scratch(name + ".html"));
  static_cast<void>(Communicator::world().any(false));  // the first process has written it
  std::string text = detail::read_bytes(scratch(name + ".html"));
  static_cast<void>(Communicator::world().any(false));
  CHECK(text.size() <= 10'000'000);
  return text;
}

void check_refuses(const std::string& cause, const std::function<void()>& call) {
  CHECK_THROWS_WITH_AS(call(), doctest::Contains(cause.c_str()), InputError);
}

template <int Dim>
Field<Dim> scalar(const Space<Dim>& space, const std::string& name,
                  const std::function<double(const Point&)>& f) {
  return interpolate(space, f, name);
}

template <int Dim>
Field<Dim> displacement(const Space<Dim>& space, const std::function<Point(const Point&)>& f) {
  return interpolate(space.with_components(3), f, "displacement");
}

/// A cube of 10 mm that halves its height in 100 ms. "core" is 1 in its middle and 0 on its faces.
void add_cube(Report& report, int first, int last) {
  const Mesh<3> mesh = box_mesh<3>({10, 10, 10}, {4, 4, 4});
  const Space<3> space(mesh, 2);
  for (int k = first; k <= last; ++k) {
    report.add_frame(
        10.0 * k,
        {displacement(space, [&](const Point& x) { return Point(0, 0, -0.05 * k * (x.z() - 5)); }),
         scalar(space, "potential", [&](const Point&) { return -80.0 + 10 * k; }),
         scalar(space, "core",
                [](const Point& x) { return (x.array() * (10 - x.array()) / 25).prod(); }),
         scalar(Space(mesh, 1), "depth_mm", [](const Point& x) { return x.y(); }),
         scalar(Space(mesh, 0), "activation", [](const Point& x) { return x.x() < 5 ? 0 : 40; })});
  }
}

}  // namespace

TEST_CASE("the version is that of the CMake project") {
  CHECK(library_version == MYOFEM_PROJECT_VERSION);
}

TEST_CASE("a cube whose every pixel is known") {
  Report report("Cube");
  CHECK(report.empty());
  add_cube(report, 0, 10);
  CHECK(!report.empty());
  report.set_unit("activation", "kPa");
  report.set_view(Point::UnitZ(), -Point::UnitY());
  report.add_map(scalar(Space(box_mesh<3>({10, 10, 10}, {10, 10, 10}), 1), "activation_time",
                        [](const Point& x) { return x.x() > 7.5 ? -1 : 10 * x.x(); }));
  Table trace{"time_ms", "lv_pressure_mmhg", "rv_pressure_mmhg", "volume_ml"};
  Table ecg{"time_ms", "I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"};
  for (int k = 0; k <= 100; ++k) {
    const double wave = std::sin(2 * pi * k / 100);
    trace.add_row({1.0 * k, 60 + 50 * wave, 15 + 10 * wave, 80 + 30 * std::cos(2 * pi * k / 100)});
    std::vector<double> row{1.0 * k};
    for (int lead = 0; lead < 12; ++lead)
      row.push_back(std::cos(lead) * std::exp(-square(k - 30) / 40.0));
    ecg.add_row(row);
  }
  report.add_traces("Traces", trace, "mmHg");
  for (const char* column : {"lv_pressure_mmhg", "rv_pressure_mmhg"})
    report.add_loop("Loops", trace, "volume_ml", column, "volume (mL)", "pressure (mmHg)");
  report.add_panels("ECG", ecg, "mV");
  std::array<double, 17> segments{};
  std::iota(segments.begin(), segments.end(), 1.0);
  segments[11] = std::nan("");
  report.add_bullseye("Segments", "%", segments);
  report.add_plot({"Image",
                   "x (mm)",
                   "y (mm)",
                   {{{1, 2}, {1, 3}, "marks", true}},
                   {{Eigen::Vector2d(0, 0), Eigen::Vector2d(4, 4)},
                    Eigen::MatrixXd::Identity(300, 300),
                    "mV"}});
  for (const char* key :
       {"lv_edv_ml", "peak_pressure_mmhg", "twist_deg", "qrs_ms", "lv_stroke_work_j",
        "lv_dp_dt_max_mmhg_per_s", "global_longitudinal_strain_percent"})
    report.add_result(key, 12.3456);
  report.add_result("qrs_ms", std::nullopt);
  report.add_normal_range("lv_edv_ml", 83, 218);
  report.add_normal_range("twist_deg", 7, HUGE_VAL);
  report.add_parameter("--step", "2");
  report.add_event("end-diastole", 0);
  report.add_event("stimulus", 2);
  report.add_event("end-systole", 60);
  const Report copy = report;
  CHECK(written(copy, "cube") == written(report, "cube"));
}

TEST_CASE("a cube as a heart, which a wave crosses between two frames") {
  const Space<3> space(box_mesh<3>({10, 10, 10}, {10, 10, 10}), 1);
  Report report("Heart");
  for (const double time : {0, 100}) {
    std::vector fields{scalar(space, "potential", [&](const Point&) { return time - 80; })};
    for (int d = 0; d < 3; ++d)
      fields.push_back(
          scalar(space, std::string(1, "xyz"[d]), [&](const Point& x) { return x[d]; }));
    report.add_frame(time, fields);
  }
  report.set_upstrokes(scalar(space, "", [](const Point& x) { return 10 * x.x(); }));
  report.set_cardiac_view({5, 4, 9}, {5, 4, 3}, -Point::UnitY());
  Table circle{"time_ms", "x_mm", "y_mm", "z_mm"};
  for (int k = 0; k <= 100; ++k)
    circle.add_row({1.0 * k, 5 + 2.5 * std::cos(pi * k / 50), 0, 5 + 2.5 * std::sin(pi * k / 50)});
  report.add_path(circle);
  report.add_loop("Path", circle, "x_mm", "z_mm", "x (mm)", "z (mm)");
  Table formula{"time_ms", "=1+1"};
  for (const double time : {0, 100}) formula.add_row({time, -time});
  report.add_traces("Formula", formula, "pressure (kPa)");
  CHECK(written(report, "heart").c_str() == doctest::Contains(R"("kind":"upstrokes")"));
}

TEST_CASE("an ECG of 1 mV and 400 ms, over one of half that") {
  Table computed{"time_ms", "I"};
  Table measured{"time_ms", "I"};
  for (const double time : {0, 200, 400}) {
    computed.add_row({time, time == 200 ? 1.0 : 0.0});
    measured.add_row({time, time == 200 ? 0.5 : 0.0});
  }
  Report report("Paper");
  report.add_ecg("ECG", computed, measured);
  CHECK(written(report, "paper").c_str() == doctest::Contains(R"("kind":"ecg")"));
  CHECK_FAILS(InputError, "the same ones", report.add_ecg("ECG", computed, Table{"time_ms", "II"}));
}

TEST_CASE("names stay text") {
  const std::string name = "</script><b>&\"<!--<script>\\@DATA@\xFF\n";
  Report report(name);
  const Field<1> field = scalar(Space(box_mesh<1>({20}, std::array{40}), 2), name,
                                [](const Point& x) { return x.x(); });
  report.add_frame(0, {field});
  report.add_map(field, name);
  report.set_unit(name, name);
  Table table{"time", name, "constructor"};
  table.add_row({0, 1, std::nan("")});
  table.add_row({1, 2, 3});
  report.add_traces(name, table, name);
  report.add_panels(name, table, name);
  report.add_ecg(name, table, table);
  report.add_loop(name, table, name, name, name, name);
  report.add_plot({name, name, name, {{{}, {}, name}}});
  report.add_bullseye(name, name, {});
  report.add_table(name, {{name}, {name}});
  report.add_event(name, 0.5);
  report.add_result(name, 1);
  report.add_result("constructor", HUGE_VAL);
  report.add_parameter(name, name);
  report.set_description(name);
  report.set_failure(name);
  report.add_missing_result("absent", name);
  Warnings::add(name);
  const std::string text = written(report, "names");
  Warnings::clear();
  for (const char* markup : {"<b>", "<!--", "\xFF"}) CHECK(!detail::contains(text, markup));
}

TEST_CASE("many frames of a large sheet fit, and so does a long trace") {
  const Space<2> space(box_mesh<2>({100, 100}, {330, 330}), 1);
  Report report("Sheet");
  const Field<2> ramp = scalar(space, "potential", [](const Point& x) { return x.x(); });
  for (int k = 0; k <= 300; ++k) report.add_frame(500.0 + k, {ramp});
  Table trace{"time_ms", "spike"};
  for (int k = 0; k <= 200'000; ++k) trace.add_row({k / 250.0, k == 123'457 ? 7.0 : 0.0});
  report.add_traces("Spike", trace, "mV");
  CHECK(written(report, "sheet").size() > 9'000'000);
  auto archive = detail::Access::make<Archive>(false);
  report.persist(archive);
  CHECK(detail::Access::saved(archive)["frames"].size() < 21'000'000);
}

TEST_CASE("a large ventricle is coarsened") {
  const Space<3> space(ellipsoid_mesh({.spacing = 1.8, .layers = 9}), 1);
  REQUIRE(space.mesh().total_cell_count() > 200'000);
  Report report("Ventricle");
  report.add_map(scalar(space, "radius_mm", [](const Point& x) { return x.head<2>().norm(); }));
  CHECK(written(report, "ventricle").size() < 2'600'000);
}

TEST_CASE("a resumed report equals one that never stopped") {
  Report whole("Cube");
  whole.add_result("beats", 1);
  add_cube(whole, 0, 4);
  Checkpoint(scratch("checkpoint")).add("report", whole).save();
  add_cube(whole, 5, 10);
  Report resumed("Cube");
  add_cube(resumed, 0, 0);
  Checkpoint(scratch("checkpoint")).add("report", resumed).load();
  add_cube(resumed, 4, 10);
  CHECK((written(resumed, "resumed") == written(whole, "whole")));
}

TEST_CASE("cleared frames and replaced maps leave nothing behind") {
  Report used("Cube");
  Report fresh("Cube");
  const auto map = [](int n) {
    return scalar(Space(box_mesh<2>({1, 1}, {n, n}), 0), "u", [](const Point& x) { return x.x(); });
  };
  used.add_frame(900, {map(2)});
  used.clear_frames();
  used.add_map(map(3));
  for (Report* report : {&used, &fresh}) {
    report->add_map(map(4));
    add_cube(*report, 2, 3);
  }
  CHECK((written(used, "used") == written(fresh, "fresh")));
}

TEST_CASE("bad input is refused with its cause" * doctest::test_suite("refusals")) {
  const auto field = [](int n, const std::string& name, int components = 1) {
    const Space<1> space(box_mesh<1>({1}, std::array{n}), 1, components);
    return Field(space, Vector::Zero(space.size()), name);
  };
  Report report("Refusals");
  const Field<1> u = field(4, "u");
  report.add_frame(1, {u});
  check_refuses("1 to 64 fields, but has 0", [&] { report.add_frame(2, std::vector<Field<1>>{}); });
  check_refuses("must be finite", [&] { report.add_frame(std::nan(""), {u}); });
  check_refuses("time 0 comes before", [&] { report.add_frame(0, {u}); });
  check_refuses("name of its own", [&] { report.add_frame(2, {u, u}); });
  check_refuses("another mesh than the first", [&] { report.add_frame(2, {u, field(4, "v")}); });
  check_refuses("another mesh than the last", [&] { report.add_frame(2, {field(5, "u")}); });
  check_refuses("those of the last frame", [&] { report.add_frame(2, {field(4, "v")}); });
  check_refuses("has 4 components", [&] { report.add_frame(2, {field(4, "displacement", 4)}); });
  check_refuses("needs a name", [&] { report.add_map(field(4, "")); });
  check_refuses("not parallel", [&] { report.set_view(Point::UnitX(), -Point::UnitX()); });
  check_refuses("not parallel",
                [&] { report.set_view(Point::Constant(std::nan("")), Point::UnitX()); });
  Table table{"t", "y"};
  check_refuses("no column \"x\"", [&] { report.add_loop("L", table, "x", "y", "", ""); });
  table.add_row({1, 0});
  table.add_row({0, 0});
  check_refuses("has 0 in row 1", [&] { report.add_traces("T", table, ""); });
  check_refuses("and another", [&] { report.add_traces("T", Table{"t"}, ""); });
  std::vector<std::string> names(14);
  for (int k = 0; k < 14; ++k) names[k] = std::to_string(k);
  check_refuses("13 panels", [&] { report.add_panels("P", Table(names), ""); });
  check_refuses("has 1 entries, but needs 2", [&] {
    report.add_plot({.curves = {{{1, 2}, {1}}}});
  });
  check_refuses("the frames' mesh", [&] { report.set_upstrokes(field(5, "u")); });
  check_refuses("time, x, y", [&] { report.add_path(Table{"t", "x"}); });
  check_refuses("from 2 to 1", [&] { report.add_normal_range("u", 2, 1); });
  check_refuses("a table's row", [&] { report.add_table("T", {{"a", "b"}, {"c"}}); });
  check_refuses("would exceed 6 MB",
                [&] { report.add_parameter("p", std::string(7'000'000, 'x')); });
}
