/// The facets and edges that the cells of a mesh imply.
#pragma once

#include "myofem/mesh/mesh.hpp"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

namespace myofem {

/// A facet between two cells, as a side of each. `inside` has the lower cell number.
struct InteriorFacet {
  Facet inside;
  Facet outside;
};

struct Facets {
  std::vector<Facet> boundary;
  std::vector<InteriorFacet> interior;
  std::vector<Facet> cut;  ///< interior, but the cell beyond is in another part of the mesh
};

namespace detail {

/// Which of these facets, counted in their order, another part of the mesh lists too.
template <int Dim>
[[nodiscard]] SharedNodes shared_facets(const Mesh<Dim>& mesh, const std::vector<Facet>& facets) {
  std::vector<KeyedNode> candidates;
  for (Index k = 0; k < count(facets); ++k) {
    if (const auto key = mesh.shared_vertices().key(mesh.facet_vertices(facets[k])))
      candidates.push_back({*key, k});
  }
  return {mesh.communicator(), count(facets), candidates};
}

}  // namespace detail

/// A facet in more than two cells is an error.
template <int Dim>
[[nodiscard]] Facets find_facets(const Mesh<Dim>& mesh) {
  std::vector<std::pair<std::array<Index, Dim>, Facet>> sides;
  sides.reserve(mesh.cells().size() * (Dim + 1));
  for (Index c = 0; c < mesh.cell_count(); ++c) {
    for (int side = 0; side <= Dim; ++side) {
      sides.emplace_back(detail::sorted(mesh.facet_vertices({c, side})), Facet{c, side});
    }
  }
  std::sort(sides.begin(), sides.end());
  Facets facets;
  for (auto first = sides.begin(); first != sides.end();) {
    const auto last =
        std::find_if(first, sides.end(), [&](const auto& s) { return s.first != first->first; });
    if (last - first > 2) {
      throw InputError(fmt::format("Cells {}, {} and {} (counted from 0) share one facet.",
                                   first[0].second.cell, first[1].second.cell,
                                   first[2].second.cell));
    }
    if (last - first == 1) facets.boundary.push_back(first->second);
    if (last - first == 2) facets.interior.push_back({first[0].second, first[1].second});
    first = last;
  }
  std::sort(facets.boundary.begin(), facets.boundary.end());
  std::ranges::sort(facets.interior, {}, &InteriorFacet::inside);
  const detail::SharedNodes shared = detail::shared_facets(mesh, facets.boundary);
  for (const Index k : shared.nodes()) facets.cut.push_back(facets.boundary[k]);
  std::erase_if(facets.boundary,
                [&](Facet f) { return std::ranges::binary_search(facets.cut, f); });
  return facets;
}

namespace detail {

/// Numbers pairs of vertices in the order they are first asked for.
class EdgeNumbers {
 public:
  explicit EdgeNumbers(Index vertices) : newest_(vertices, -1) {}

  Index operator()(Index a, Index b) {
    if (a > b) std::swap(a, b);
    for (Index e = newest_[a]; e >= 0; e = older_[e]) {
      if (ends_[e][1] == b) return e;
    }
    older_.push_back(std::exchange(newest_[a], count(ends_)));
    ends_.push_back({a, b});
    return newest_[a];
  }

  [[nodiscard]] const std::vector<std::array<Index, 2>>& ends() const { return ends_; }

 private:
  std::vector<std::array<Index, 2>> ends_;
  // A linked list for each vertex, of the edges that start there.
  std::vector<Index> newest_;
  std::vector<Index> older_;
};

}  // namespace detail
}  // namespace myofem
