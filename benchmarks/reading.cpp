// Reading a cube of 48,000, 511,104 and 4,983,504 tetrahedra in each format. The time is linear if
// the cells per second stay the same.

#include <myofem/io/read_mesh.hpp>
#include <myofem/io/write_mesh.hpp>
#include <myofem/mesh/box.hpp>

#include <benchmark/benchmark.h>

namespace {

using namespace myofem;

/// A line for each vertex, or for each cell, with its number from 1 as argument 0.
std::string vertex_lines(const Mesh<3>& mesh, std::string_view line) {
  std::string text;
  Index n = 0;
  for (const Point& x : mesh.vertices())
    fmt::format_to(std::back_inserter(text), fmt::runtime(line), ++n, x[0], x[1], x[2]);
  return text;
}
std::string cell_lines(const Mesh<3>& mesh, std::string_view line, Index first) {
  std::string text;
  Index n = 0;
  for (const auto& [a, b, c, d] : mesh.cells())
    fmt::format_to(std::back_inserter(text), fmt::runtime(line), ++n, a + first, b + first,
                   c + first, d + first);
  return text;
}

void write_cube(const std::filesystem::path& path, Index divisions) {
  const Mesh<3> mesh = box_mesh<3>({1, 1, 1}, {divisions, divisions, divisions});
  const Index vertices = mesh.vertex_count();
  const Index cells = mesh.cell_count();
  if (path.extension() == ".vtk") {
    write_file(
        path, fmt::format("# vtk DataFile Version 4.2\ncube\nASCII\nDATASET "
                          "UNSTRUCTURED_GRID\nPOINTS {} double\n{}CELLS {} {}\n{}CELL_TYPES {}\n{}",
                          vertices, vertex_lines(mesh, "{1} {2} {3}\n"), cells, 5 * cells,
                          cell_lines(mesh, "4 {1} {2} {3} {4}\n", 0), cells,
                          cell_lines(mesh, "10\n", 0)));
  } else if (path.extension() == ".node") {
    write_file(path, fmt::format("{} 3 0 0\n{}", vertices, vertex_lines(mesh, "{} {} {} {}\n")));
    write_file(path.parent_path() / "cube.ele",
               fmt::format("{} 4 1\n{}", cells, cell_lines(mesh, "{} {} {} {} {} 1\n", 1)));
  } else if (path.extension() == ".inp") {
    write_file(path, fmt::format("*Node\n{}*Element, type=C3D4, elset=all\n{}",
                                 vertex_lines(mesh, "{}, {}, {}, {}\n"),
                                 cell_lines(mesh, "{}, {}, {}, {}, {}\n", 1)));
  } else if (path.extension() == ".mesh") {
    write_file(
        path,
        fmt::format("MeshVersionFormatted 2\nDimension 3\nVertices {}\n{}Tetrahedra {}\n{}End\n",
                    vertices, vertex_lines(mesh, "{1} {2} {3} 0\n"), cells,
                    cell_lines(mesh, "{1} {2} {3} {4} 1\n", 1)));
  } else if (path.extension() == ".xdmf") {
    write_file(
        path,
        fmt::format("<Xdmf><Domain><Grid><Geometry><DataItem>{}</DataItem></Geometry><Topology "
                    "Type='Tetrahedron'><DataItem>{}</DataItem></Topology></Grid></Domain></Xdmf>",
                    vertex_lines(mesh, "{1} {2} {3}\n"), cell_lines(mesh, "{1} {2} {3} {4}\n", 0)));
  } else {
    write_mesh(path, mesh);
  }
}

void read_cube(benchmark::State& state, const std::string& extension) {
  const std::filesystem::path path = "out/bench/cube/cube." + extension;
  write_cube(path, static_cast<Index>(state.range(0)));
  Index cells = 0;
  for ([[maybe_unused]] const auto iteration : state) cells = read_mesh<3>(path).cell_count();
  state.SetItemsProcessed(state.iterations() * cells);
  std::filesystem::remove_all(path.parent_path());
}

[[maybe_unused]] const bool registered = [] {
  for (const std::string extension : {"msh", "vtu", "pts", "vtk", "node", "inp", "mesh", "xdmf"}) {
    // The large files take seconds each, so they are read once.
    benchmark::RegisterBenchmark(("read_" + extension).c_str(), read_cube, extension)
        ->Arg(20)
        ->Arg(44)
        ->Arg(94)
        ->Repetitions(1)
        ->Unit(benchmark::kMillisecond);
  }
  return true;
}();

}  // namespace
