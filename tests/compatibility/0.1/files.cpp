// Meshes, fibres and text from files; and tables, plots, series and reports to files.

#include <myofem/myofem.hpp>

#include <cstdio>
#include <filesystem>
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

void meshes(const Mesh<3>& mesh) {
  const auto notice = [](const std::string& text) { show(text); };
  const Field along = Fibres().field(mesh);
  const Field across = Fibres(Point::UnitY()).field(mesh);
  write_mesh("out/plain.msh", mesh);
  write_mesh("out/cube.msh", mesh,
             {Field(along.space(), along.values(), "fibre"),
              Field(across.space(), across.values(), "sheet")},
             WriteOptions{.unit = cm, .notice = notice});
  write_mesh("out/bottom.msh", box_mesh<2>({1, 1}, {2, 2}), {}, {.unit = cm});
  write_mesh("out/line.vtu", box_mesh<1>({1}, {2}));
  show("cells", read_mesh<3>("out/plain.msh").cell_count(),
       read_mesh<2>("out/bottom.msh", {.unit = cm}).cell_count(),
       MeshFile("out/line.vtu").mesh<1>().cell_count());

  const MeshFile file(
      "out/cube.msh",
      ReadOptions{.unit = cm,
                  .notice = notice,
                  .surfaces = {SurfaceFile{.path = "out/bottom.msh", .name = "BOTTOM"}},
                  .label_field = ""});
  show(file.format(), file.path(), file.unit(), file.dimension(), file.node_count(),
       file.inverted_cells());
  for (const std::string& repair : file.repairs()) show(repair);
  const MeshWithFields<3> content = file.with_fields<3>();
  show("content", content.mesh.cell_count(), content.fields.size(), content.field("fibre").max());
  for (const Label<Index>& set : content.vertex_sets) show(set.name, set.members.size());

  const FileFibres<3> named =
      read_fibres<3>(file, FibreSource{.file = {}, .fibre = "fibre", .sheet = "sheet"});
  const std::pair<Point, Point> axes = named(Point(0.5, 0.5, 0.5));
  const Fibres usual = read_fibres<3>(file);
  show("fibres", named.has_sheets(), axes.first.x(), usual(Point::Zero())(0, 0));
}

void text() {
  write_file("out/patient.txt", "heart-rate = 62\n");
  show(read_file("out/patient.txt"));
  for (const ConfigEntry& entry : read_config("out/patient.txt")) {
    if (entry.number() <= 0) entry.fail("it must be positive.");
    show(entry.key, entry.value, entry.file, entry.line);
  }

  const CsvFile shear("mode,amount\nfs,0.5\n", "shear.csv", {"mode", "amount"});
  for (int row = 0; row < shear.rows(); ++row) {
    if (shear.number(row, 1) < 0) shear.fail(row, "the amount is negative.");
    show(shear.text(row, 0));
  }
}

Table traces() {
  Table table{"time_ms", "volume_ml", "pressure_mmhg"};
  table.add_row({0, 120, 8});
  table.add_row({200, 80, 120});
  table.add_row({400, 50, 10});
  const std::vector<std::string>& names = table.names();
  const std::vector<double>& volumes = table["volume_ml"];
  write_csv("out/traces.csv", table);
  show("rows", table.rows(), volumes.size(), Table(names).rows(),
       CsvFile("out/traces.csv", {"time_ms"}).rows());
  return table;
}

Plot picture(const Field<3>& field) {
  const SliceOptions plane{.through = {0.5, 0.5, 0.5},
                           .right = Point::UnitX(),
                           .up = Point::UnitZ(),
                           .label = "ms",
                           .blank = never,
                           .pixels = 32};
  const Image cut = slice(field, plane);
  show(slice(field).label, cut.values.size());
  const Curve sites{.x = {-0.2, 0.2}, .y = {0, 0}, .name = "sites", .dots = true, .colour = 1};
  return {.title = "A cut",
          .x_label = "x (mm)",
          .y_label = "z (mm)",
          .curves = {sites},
          .image = Image{.bounds = cut.bounds, .values = 2.0 * cut.values, .label = "twice"}};
}

void frames(const Field<3>& field, Report& report) {
  const std::vector<Field<3>> fields{field};
  const std::filesystem::path written = write_vtu("out/field.vtu", {field});
  show("written", written, write_vtu("out/fields.vtu", fields));

  VtkSeries series("out/series.pvd");
  Progress progress(2 * ms);
  report.clear_frames();
  series.write(1 * ms, {field});
  report.add_frame(1 * ms, {field});
  progress.update(1 * ms);
  series.write(2 * ms, fields);
  report.add_frame(2 * ms, fields);
  progress.update(2 * ms, "the last frame");
  show("done", progress.done(), Progress(1, stdout).done());
}

void results(const Mesh<3>& mesh) {
  const Field field = interpolate(
      Space(mesh, 1), [](const Point& x) { return x.x(); }, "delay");
  const Table table = traces();
  write_svg("out/traces.svg", plot(table, "Traces", "time (ms)", "mL and mmHg"));

  Report report("A cube");
  report.set_description("Every kind of content.");
  report.set_unit("delay", "ms");
  report.set_view(Point::UnitZ());
  report.set_view(Point::UnitZ(), Point::UnitX());
  frames(field, report);
  report.add_map(field);
  report.add_map(field, "ms");
  report.add_traces("Traces", table, "mL and mmHg");
  report.add_panels("Panels", table, "mL and mmHg");
  report.add_loop("Loop", table, "volume_ml", "pressure_mmhg", "mL", "mmHg");
  report.add_plot(picture(field));
  report.add_bullseye("Strain", "%", SegmentValues{});
  report.add_result("lv_edv_ml", 120.0);
  report.add_result("qrs_ms", std::nullopt);
  report.add_parameter("mesh", "a cube");
  report.add_parameter("step", "1", "in ms");
  report.set_failure("This is how a failure reads.");
  if (!report.empty()) report.write("out/report.html");
}

int main() {
  const OneProcess alone;
  const Mesh<3> cube = box_mesh<3>({1, 1, 1}, {2, 2, 2});
  meshes(cube);
  text();
  results(cube);
  return 0;
}
