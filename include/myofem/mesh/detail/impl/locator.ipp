/// The definitions of mesh/locator.hpp.
#pragma once

#include "myofem/mesh/locator.hpp"

#include "myofem/core/parallel.hpp"

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <utility>

namespace myofem {

namespace detail {

/// The barycentric coordinates of the point of `simplex` that is nearest to `x`.
template <int Dim>
[[nodiscard]] Barycentric nearest_in(const Simplex<Dim>& simplex, const Point& x) {
  const Barycentric projection = simplex.barycentric(x);
  Barycentric best = projection;
  if constexpr (Dim > 0) {
    double least = std::numeric_limits<double>::infinity();
    for (int side = 0; side <= Dim; ++side) {
      if (projection[side] >= 0.0) continue;
      const Simplex<Dim - 1> facet{on_facet<Dim>(simplex.corners, side)};
      const Barycentric candidate = facet_to_cell<Dim>(nearest_in(facet, x), side);
      const double distance = (simplex.point(candidate) - x).squaredNorm();
      if (distance < least) {
        least = distance;
        best = candidate;
      }
    }
  }
  return best;
}

/// The same in a curved element, by the Gauss-Newton method. A step that gains nothing is halved,
/// since full ones overshoot for a point that is farther away than the radius of curvature.
template <int Dim>
[[nodiscard]] Barycentric nearest_in(const CurvedSimplex<Dim>& element, const Point& x) {
  Barycentric lambda = nearest_in(element.chords, x);
  double least = (element.point(lambda) - x).squaredNorm();
  for (int iteration = 0; iteration < 20; ++iteration) {
    Barycentric step = nearest_in(element.tangent(lambda), x) - lambda;
    const auto distance = [&] { return (element.point(lambda + step) - x).squaredNorm(); };
    double next = distance();
    for (; next > least && step.squaredNorm() > 1e-6; next = distance()) step *= 0.5;
    if (next > least) break;
    lambda += step;
    if (std::exchange(least, next) - next <= 1e-10 * next || step.squaredNorm() < 1e-18) break;
  }
  return lambda;
}

/// Σ 4 λ_a λ_b is at most this, so it bounds how far an element leaves its chords.
inline constexpr double most_bulge = 1.5;

/// The product with (x, 1) has a negative entry if x lies outside the curved element.
template <int Dim>
[[nodiscard]] Eigen::Matrix4d hull_of(const CurvedSimplex<Dim>& element) {
  const auto g = element.chords.gradients();
  Eigen::Matrix4d hull = Eigen::Matrix4d::Zero();
  for (int i = 0; i <= Dim; ++i) {
    double lowest = 0.0;
    for (const Point& offset : element.offsets) lowest = std::min(lowest, g[i].dot(offset));
    for (int k = 0; k < 3; ++k) hull(i, k) = g[i][k];
    hull(i, 3) = 1.0 + 1e-6 - g[i].dot(element.chords.corners[i]) - most_bulge * lowest;
  }
  return hull;
}

template <int Dim>
[[nodiscard]] Box box_of(const Mesh<Dim>& mesh, Index cell) {
  Box box;
  for (const Index v : mesh.cells()[cell]) box.extend(mesh.vertices()[v]);
  if (!mesh.is_curved()) return box;
  const auto [chords, offsets] = mesh.geometry(cell);
  for (int e = 0; e < edge_count(Dim); ++e) {  // its Bézier points enclose it
    const auto [a, b] = edge_ends[e];
    box.extend(Point(0.5 * (chords.corners[a] + chords.corners[b]) + 2.0 * offsets[e]));
  }
  return box;
}

/// Sorts the elements along Morton's space-filling curve.
template <int Dim>
void sort_in_space(const Mesh<Dim>& mesh, std::vector<Index>& cells) {
  constexpr unsigned bits = 10;
  const Box bounds = Access::local_bounds(mesh);
  const double scale = ((1U << bits) - 1) / bounds.sizes().maxCoeff();
  std::vector<std::uint64_t> keys(cells.size());
  parallel_for(count(cells), [&](Index c) {
    const Eigen::Array3<unsigned> place =
        (scale * (mesh.simplex(c).centre() - bounds.min())).array().abs().template cast<unsigned>();
    std::uint64_t code = 0;
    for (unsigned k = 0; k < 3 * bits; ++k) code |= ((place[k % 3] >> (k / 3)) & 1U) << k;
    keys[c] = (code << 32U) | static_cast<unsigned>(c);
  });
  std::ranges::sort(keys);
  for (Index k = 0; k < count(cells); ++k) cells[k] = static_cast<Index>(keys[k] & 0xFFFFFFFFU);
}

}  // namespace detail

template <int Dim>
Locator<Dim>::Tree::Tree(const Mesh<Dim>& mesh)
    : leaf_size(mesh.cell_count() > 50'000 ? 8 : 1), cells(mesh.cell_count()) {
  std::iota(cells.begin(), cells.end(), 0);
  if (leaf_size > 1) {
    detail::sort_in_space(mesh, cells);
  } else if (Dim == 3 && mesh.is_curved()) {
    hulls.resize(cells.size());
    parallel_for(mesh.cell_count(), [&](Index c) { hulls[c] = detail::hull_of(mesh.geometry(c)); });
  }
  std::vector<Index> leaves(detail::ceil_div(mesh.cell_count(), leaf_size));
  std::iota(leaves.begin(), leaves.end(), 0);
  std::vector<Box> bounds(leaves.size());
  parallel_for(detail::count(leaves), [&](Index leaf) {
    for (const Index c : cells_in(leaf)) bounds[leaf].extend(detail::box_of(mesh, c));
  });
  boxes.init(leaves.begin(), leaves.end(), bounds.begin(), bounds.end());
}

template <int Dim>
Locator<Dim>::Locator(Mesh<Dim> mesh)
    : mesh_(std::move(mesh)),
      reach_(std::max(0.5 * mesh_.spacing(), detail::Access::margin(mesh_))),
      tree_(std::make_shared<const Tree>(mesh_)) {}

template <int Dim>
auto Locator<Dim>::nearest(const Point& x) const -> Nearest {
  return nearest_within(x, HUGE_VAL);
}

template <int Dim>
auto Locator<Dim>::nearest_within(const Point& x, double limit) const -> Nearest {
  if (!x.allFinite()) throw InputError("A point to locate is not finite.");
  Search search{&mesh_, tree_.get(), x, limit, {}};
  if constexpr (Dim == 3) Eigen::BVIntersect(tree_->boxes, search);
  if (search.best.location.cell < 0) Eigen::BVMinimize(tree_->boxes, search);
  return search.best.distance <= limit ? search.best : Nearest{};
}

template <int Dim>
Location Locator<Dim>::locate(const Point& x) const {
  const Nearest found = nearest(x);
  if (mesh_.communicator().size() > 1 && !is_inside(found)) {
    throw InputError(fmt::format(
        "The point ({:g}, {:g}, {:g}) is not in this process's part of the mesh. Evaluate fields "
        "with a Transfer, and refine one mesh for all that share its fibres.",
        x[0], x[1], x[2]));
  }
  require_near(x, found.distance);
  return found.location;
}

template <int Dim>
auto Locator<Dim>::nearest_of_all(const std::vector<Point>& points, double limit) const
    -> std::vector<Nearest> {
  const Communicator& world = mesh_.communicator();
  const Index n = detail::count(points);
  std::vector<Nearest> found(n);
  parallel_for(n, [&](Index i) { found[i] = nearest_within(points[i], limit); });
  std::vector<double> closeness(n);
  std::vector<double> winner(n);
  for (Index i = 0; i < n; ++i) closeness[i] = -found[i].distance;
  world.max(closeness);
  for (Index i = 0; i < n; ++i) winner[i] = closeness[i] == -found[i].distance ? world.rank() : -1;
  world.max(winner);
  for (Index i = 0; i < n; ++i) {
    if (winner[i] != world.rank()) found[i] = {{}, -closeness[i]};
  }
  return found;
}

template <int Dim>
bool Locator<Dim>::is_inside(const Nearest& found) const {
  return found.distance <= 1e-9 * reach_;
}

template <int Dim>
void Locator<Dim>::require_near(const Point& x, double distance) const {
  if (distance <= reach_) return;
  throw InputError(fmt::format("The point ({:g}, {:g}, {:g}) lies {:.3g} mm outside the mesh.",
                               x[0], x[1], x[2], distance));
}

template <int Dim>
bool Locator<Dim>::Search::intersectObject(Index leaf) {
  return std::ranges::any_of(tree->cells_in(leaf), [&](Index cell) { return holds(cell); });
}

template <int Dim>
bool Locator<Dim>::Search::holds(Index cell) {
  const auto is_outside = [&](const Eigen::Matrix4d& hull) {
    return (hull * Eigen::Vector4d(x[0], x[1], x[2], 1.0)).minCoeff() < 0.0;
  };
  if (!tree->hulls.empty() && is_outside(tree->hulls[cell])) return false;
  Barycentric lambda = mesh->simplex(cell).barycentric(x);
  if (mesh->is_curved()) {
    const CurvedSimplex<Dim> element = mesh->geometry(cell);
    if (tree->hulls.empty() && is_outside(detail::hull_of(element))) return false;
    // Newton's method. Where it fails, the search for the nearest point still finds the element.
    double step = element.is_curved() ? 1.0 : 0.0;
    for (int iteration = 0; step > 1e-16; ++iteration) {
      const Barycentric next = element.tangent(lambda).barycentric(x);
      if (iteration == 10 || !next.allFinite()) return false;
      step = (next - lambda).squaredNorm();
      lambda = next;
      if (step < 1e-4 && lambda.minCoeff() < -0.02) return false;
    }
  }
  if (lambda.minCoeff() < -1e-12) return false;
  best = {{cell, lambda}, 0.0};
  return true;
}

template <int Dim>
double Locator<Dim>::Search::minimumOnObject(Index leaf) {
  for (const Index cell : tree->cells_in(leaf)) approach(cell);
  return best.distance;
}

template <int Dim>
void Locator<Dim>::Search::approach(Index cell) {
  if (detail::box_of(*mesh, cell).exteriorDistance(x) > std::min(limit, best.distance)) return;
  const Simplex<Dim> simplex = mesh->simplex(cell);
  Barycentric lambda = detail::nearest_in(simplex, x);
  double distance = (simplex.point(lambda) - x).norm();
  if (mesh->is_curved()) {
    const CurvedSimplex<Dim> element = mesh->geometry(cell);
    double offset = 0.0;
    for (const Point& each : element.offsets) offset = std::max(offset, each.norm());
    if (distance - detail::most_bulge * offset >= best.distance) return;
    lambda = detail::nearest_in(element, x);
    distance = (element.point(lambda) - x).norm();
  }
  if (distance < best.distance) best = {{cell, lambda}, distance};
}

MYOFEM_INSTANTIATE_CLASS(Locator, 1, 2, 3);

}  // namespace myofem
