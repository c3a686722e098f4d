/// Meshes from files.
#pragma once

#include "myofem/core/units.hpp"
#include "myofem/io/file.hpp"
#include "myofem/io/gmsh.hpp"
#include "myofem/io/mesh_file.hpp"
#include "myofem/mesh/distribute.hpp"

#include <filesystem>
#include <functional>
#include <string>
#include <utility>

namespace myofem {

struct ReadOptions {
  double unit = mm;  ///< the length of 1 in the file
  /// Hears of anything in the file that the mesh leaves out.
  std::function<void(const std::string&)> notice{};
};

/// Reads a Gmsh file. Its physical groups of cells become regions, and those of facets surfaces.
template <int Dim>
[[nodiscard]] Mesh<Dim> read_mesh(const std::filesystem::path& path,
                                  const ReadOptions& options = {}) {
  detail::require_positive("read_mesh: the unit", options.unit);
  const std::string content = read_file(path);
  detail::MeshFile file = detail::GmshReader({content, path.string()}).read();
  if (file.curved && options.notice) {
    options.notice(path.string() +
                   " has cells of higher order. They are read with straight sides.");
  }
  try {
    return distribute(detail::to_mesh<Dim>(std::move(file), options.unit));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", path.string(), error.what()));
  }
}

}  // namespace myofem
