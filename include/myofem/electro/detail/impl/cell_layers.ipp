/// The definitions of electro/cell_layers.hpp.
#pragma once

#include "myofem/electro/cell_layers.hpp"

#include "myofem/mesh/surface_distance.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

namespace myofem {

namespace detail {

template <class Source>
void assign_layers(Source& tissue, const std::vector<std::string>& endocardia,
                   const std::string& epicardium, const std::vector<CellLayer>& layers) {
  if (endocardia.empty()) throw InputError("set_cell_layers needs an endocardium.");
  const Mesh<3>& mesh = tissue.space().mesh();
  std::vector<SurfaceDistance<3>> inside;
  inside.reserve(endocardia.size());
  for (const std::string& surface : endocardia) inside.emplace_back(mesh, surface);
  const SurfaceDistance outside(mesh, epicardium);
  const auto depth = [&](const Point& x) {
    double inner = HUGE_VAL;
    for (const SurfaceDistance<3>& distance : inside) inner = std::min(inner, distance(x));
    return inner > 0.0 ? inner / (inner + outside(x)) : 0.0;
  };
  double last = -HUGE_VAL;
  for (const CellLayer& layer : layers) {
    if (!(layer.from > last && layer.from >= 0.0 && layer.from <= 1.0)) {
      throw InputError(fmt::format(
          "set_cell_layers: the depths must rise from 0 to 1, but {} does not.", layer.from));
    }
    last = layer.from;
  }
  Vector at_vertices(mesh.vertex_count());
  parallel_for(mesh.vertex_count(), [&](Index v) { at_vertices[v] = depth(mesh.vertices()[v]); });
  std::map<std::array<double, 3>, double> known;
  const auto key = [](const Point& x) { return std::array{x[0], x[1], x[2]}; };
  for (Index v = 0; v < mesh.vertex_count(); ++v) known[key(mesh.vertices()[v])] = at_vertices[v];
  for (const CellLayer& layer : layers) {
    const auto is_beyond = [&](const Point& x) {
      const auto found = known.find(key(x));
      return (found != known.end() ? found->second : depth(x)) >= layer.from - 1e-9;
    };
    tissue.set_membrane(is_beyond, layer.membrane);
  }
}

}  // namespace detail

MYOFEM_INLINE void set_cell_layers(Tissue<3>& tissue, const std::vector<std::string>& endocardia,
                                   const std::string& epicardium,
                                   const std::vector<CellLayer>& layers) {
  detail::assign_layers(tissue, endocardia, epicardium, layers);
}

MYOFEM_INLINE void set_cell_layers(ReactionEikonal<3>& myocytes,
                                   const std::vector<std::string>& endocardia,
                                   const std::string& epicardium,
                                   const std::vector<CellLayer>& layers) {
  detail::assign_layers(myocytes, endocardia, epicardium, layers);
}

}  // namespace myofem
