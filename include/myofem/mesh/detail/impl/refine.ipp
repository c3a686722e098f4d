/// The definitions of mesh/refine.hpp.
#pragma once

#include "myofem/mesh/refine.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace myofem {

namespace detail {

/// Children of a tetrahedron have one new edge direction, from the middle of edge 0-2 to that of
/// edge 1-3. This orders the corners so that it is the shortest of the three possible.
inline void shorten_diagonal(std::array<Index, 4>& cell, const std::vector<Point>& x) {
  const auto diagonal = [&](const std::array<Index, 4>& c) {
    return (x[c[0]] + x[c[2]] - x[c[1]] - x[c[3]]).squaredNorm();
  };
  const auto [a, b, c, d] = cell;
  for (const std::array<Index, 4>& other : {std::array{a, c, b, d}, std::array{a, b, d, c}}) {
    if (diagonal(other) < (1.0 - 1e-9) * diagonal(cell)) cell = other;
  }
}

/// Numbers the points of the lattices in all elements, so that neighbours agree on those they
/// share.
template <int Dim>
class LatticeVertices {
 public:
  /// The new vertices that other MPI ranks may hold too.
  std::vector<KeyedNode> candidates;

  LatticeVertices(const Mesh<Dim>& coarse, int parts)
      : coarse_(&coarse.vertices()),
        curves_(&Access::curves(coarse)),
        shared_(&Access::shared_vertices(coarse)),
        parts_(parts) {}

  template <std::size_t N>
  std::array<Index, N> operator()(const std::array<Index, N>& parent,
                                  const std::array<std::array<int, N>, N>& child) {
    // A point is a corner of many children, but is looked up only once for each parent.
    if (!std::ranges::equal(parent, parent_)) {
      parent_.assign(parent.begin(), parent.end());
      known_.assign(static_cast<std::size_t>(std::llround(std::pow(parts_ + 1, N - 1))), -1);
    }
    std::array<Index, N> result{};
    for (std::size_t i = 0; i < N; ++i) {
      std::size_t place = 0;
      for (std::size_t k = 1; k < N; ++k) place = place * (parts_ + 1) + child[i][k];
      if (known_[place] < 0) known_[place] = number(mixture(parent, child[i]));
      result[i] = known_[place];
    }
    return result;
  }

  [[nodiscard]] std::vector<Point> release() { return std::move(fine_); }

 private:
  using Mixture = std::array<std::pair<Index, int>, 4>;  // coarse vertices and their weights

  template <std::size_t N>
  [[nodiscard]] static Mixture mixture(const std::array<Index, N>& parent,
                                       const std::array<int, N>& weights) {
    Mixture key{};
    for (std::size_t k = 0; k < N; ++k) {
      if (weights[k] > 0) key[k] = {parent[k], weights[k]};
    }
    return sorted(key);
  }

  Index number(const Mixture& key) {
    const auto [entry, added] = numbers_.try_emplace(key, count(fine_));
    if (added) {
      // Offsets from one vertex keep a coordinate exact where the others share it.
      const Point& origin = (*coarse_)[key.back().first];
      Point offset = Point::Zero();
      for (const auto& [vertex, weight] : key) offset += weight * ((*coarse_)[vertex] - origin);
      fine_.emplace_back(origin + offset / parts_);
      for (int e = 0; !curves_->edges.empty() && e < edge_count(3); ++e) {
        const auto [a, m] = key[edge_ends[e][0]];
        const auto [b, n] = key[edge_ends[e][1]];
        if (m * n > 0) fine_.back() += 4.0 * m * n / (parts_ * parts_) * curves_->between(a, b);
      }
      if (!shared_->nodes().empty()) offer(key, entry->second);
    }
    return entry->second;
  }

  void offer(const Mixture& point, Index vertex) {
    std::array<Index, 4> between{};
    std::array<int, 4> weights{};
    std::size_t n = 0;
    for (const auto& [coarse, weight] : point) {
      if (weight == 0) continue;
      between[n] = coarse;
      weights[n++] = weight;
    }
    if (const auto key = shared_->key({between.data(), n}, {weights.data(), n}))
      candidates.push_back({*key, vertex});
  }

  const std::vector<Point>* coarse_;
  const EdgeOffsets<Dim>* curves_;
  const SharedNodes* shared_;
  int parts_;
  std::map<Mixture, Index> numbers_;
  std::vector<Point> fine_;
  std::vector<Index> parent_;
  std::vector<Index> known_;  // the numbers in its lattice, or -1
};

/// Adds the edges of a child, whose corners have these weights of the `parent`'s. Along a step Δλ a
/// parabola leaves its chord by -Σ Δλ_a Δλ_b d_ab, so the children have just the parent's shape.
template <int Dim>
void add_child_edges(const EdgeOffsets<Dim>& curves, const std::array<Index, Dim + 1>& parent,
                     const std::array<std::array<int, Dim + 1>, Dim + 1>& weights, int parts,
                     MeshData<Dim>& fine) {
  for (int e = 0; e < edge_count(Dim); ++e) {
    const auto [i, j] = edge_ends[e];
    CurvedEdge edge{{fine.cells.back()[i], fine.cells.back()[j]}};
    for (int k = 0; k < edge_count(Dim); ++k) {
      const auto [a, b] = edge_ends[k];
      const int product = (weights[i][a] - weights[j][a]) * (weights[i][b] - weights[j][b]);
      if (product != 0)
        edge.offset -= 1.0 * product / (parts * parts) * curves.between(parent[a], parent[b]);
    }
    if (edge.offset != Point::Zero()) fine.curved_edges.push_back(edge);
  }
}

template <int Dim>
Mesh<Dim> subdivided(const Mesh<Dim>& mesh, int parts, bool stays_curved) {
  require_positive("subdivide: the number of parts", parts);
  require_countable("Refinement", mesh.cell_count() * std::pow(parts, Dim));
  const auto children = child_simplices<Dim>(parts);
  const Index per_cell = count(children);
  LatticeVertices<Dim> lattice(mesh, parts);

  MeshData<Dim> fine = mesh.data();
  fine.curved_edges.clear();
  for (auto parent : std::exchange(fine.cells, {})) {
    if constexpr (Dim == 3) shorten_diagonal(parent, mesh.vertices());
    for (const auto& child : children) {
      fine.cells.push_back(lattice(parent, child));
      if (stays_curved) add_child_edges<Dim>(Access::curves(mesh), parent, child, parts, fine);
    }
  }
  for (Region& region : fine.regions) {
    for (const Index parent : std::exchange(region.members, {})) {
      for (Index k = 0; k < per_cell; ++k) region.members.push_back(parent * per_cell + k);
    }
  }
  const auto facet_children = child_simplices<Dim - 1>(parts);
  for (auto& surface : fine.surfaces) {
    for (const auto& parent : std::exchange(surface.members, {})) {
      for (const auto& child : facet_children) surface.members.push_back(lattice(parent, child));
    }
  }
  fine.vertices = lattice.release();
  fine.shared_vertices = std::move(lattice.candidates);
  return Mesh<Dim>(std::move(fine));
}

MYOFEM_INSTANTIATE_FUNCTION(subdivided, 1, 2, 3);

}  // namespace detail

template <int Dim>
Mesh<Dim> subdivide(const Mesh<Dim>& mesh, int parts) {
  return detail::subdivided(mesh, parts, mesh.is_curved());
}

template <int Dim>
Mesh<Dim> refine_to(const Mesh<Dim>& mesh, double spacing) {
  detail::require_positive("refine_to: the spacing", spacing);
  const double parts = std::ceil(mesh.spacing() / spacing * (1.0 - 1e-9));
  detail::require_countable(
      fmt::format("Refining from {:.3g} mm to {:.3g} mm", mesh.spacing(), spacing),
      mesh.cell_count() * std::pow(parts, Dim));
  detail::require_memory("A problem", mesh.cell_count() * std::pow(parts, Dim),
                         detail::problem_bytes);
  return detail::subdivided(mesh, static_cast<int>(parts), false);
}

template <int Dim>
Mesh<Dim> refine(const Mesh<Dim>& mesh, int times) {
  detail::require_non_negative("refine: the number of times", times);
  detail::require_countable("Refinement", mesh.cell_count() * std::pow(2.0, Dim * 1.0 * times));
  return subdivide(mesh, 1 << times);
}

MYOFEM_INSTANTIATE_FUNCTION(subdivide, 1, 2, 3);
MYOFEM_INSTANTIATE_FUNCTION(refine_to, 1, 2, 3);
MYOFEM_INSTANTIATE_FUNCTION(refine, 1, 2, 3);

}  // namespace myofem
