/// Integrals over a labelled surface as a displacement leaves it.
#pragma once

#include "myofem/fem/detail/assembly/schedule.hpp"
#include "myofem/fem/space.hpp"

#include <array>
#include <string_view>
#include <vector>

namespace myofem::detail {

/// n is the normal out of the tissue, da the deformed area and N a shape function. Displacements
/// are the leading entries of a vector. In plane strain a facet has unit depth along z.
template <int Dim>
class MovingSurface {
 public:
  MovingSurface(Space<Dim> space, std::string_view label);

  [[nodiscard]] const Space<Dim>& space() const { return space_; }
  [[nodiscard]] const std::vector<Facet>& facets() const { return facets_; }

  [[nodiscard]] Point position(const Vector& u, Index node) const;

  /// The integral of N n da for each unknown: minus the force of a unit pressure.
  [[nodiscard]] Vector nodal_areas(const Vector& u) const;

  /// Calls `visit(cell, a, b, block)` with the derivative of the nodal area of an element's node a
  /// with respect to the displacement of its node b, facet by facet. Calls that run at once share
  /// no node.
  template <class Visit>
  void for_each_area_derivative(const Vector& u, const Visit& visit) const {
    for_each_facet([&](Index f) {
      const Facet facet = facets_[f];
      const std::vector<int>& local = sides_[facet.side].nodes;
      // Each block is the cross product with one vector.
      std::array<std::array<Point, max_nodes>, max_nodes> axes;
      for (auto& row : axes) row.fill(Point::Zero());
      for_each_point(u, f, [&](const Sample& sample, const Frame& at) {
        for (int b = 0; b < count(local); ++b) {
          const Point axis = sample.shape(b, 1) * at.col(0) - sample.shape(b, 0) * at.col(1);
          for (int a = 0; a < count(local); ++a)
            axes[a][b] += sample.weight * sample.shape(a, 2) * axis;
        }
      });
      for (int a = 0; a < count(local); ++a) {
        for (int b = 0; b < count(local); ++b) {
          const Point& w = axes[a][b];
          visit(facet.cell, local[a], local[b],
                Eigen::Matrix3d{{0.0, -w[2], w[1]}, {w[2], 0.0, -w[0]}, {-w[1], w[0], 0.0}});
        }
      }
    });
  }

  /// The integral of (x - origin)·n da, on this MPI rank.
  [[nodiscard]] double moment(const Vector& u, const Point& origin) const;

 private:
  static constexpr int max_nodes = Lagrange<Dim - 1>::max_nodes;
  using Frame = Eigen::Matrix3d;  // two tangents, whose product is the area, and the position
  using Positions = Eigen::Matrix<double, 3, max_nodes>;

  struct Sample {
    double weight;
    Eigen::Matrix<double, max_nodes, 3> shape;  // the derivative along each tangent, and N
  };
  struct Side {
    std::vector<int> nodes;
    std::vector<Sample> samples;
  };

  [[nodiscard]] Side tabulate(int side) const;

  [[nodiscard]] Connectivity connectivity() const;

  template <class Visit>
  void for_each_facet(const Visit& visit) const {
    schedule_.run([&](Index begin, Index end) {
      for (Index f = begin; f < end; ++f) visit(f);
    });
  }

  template <class Visit>
  void for_each_point(const Vector& u, Index f, const Visit& visit) const {
    const Side& side = sides_[facets_[f].side];
    Positions x = reference_[f];
    for (int a = 0; a < count(side.nodes); ++a)
      x.col(a).template head<Dim>() += u.segment<Dim>(Eigen::Index{Dim} * nodes_.of(f)[a]);
    for (const Sample& sample : side.samples) {
      Frame at = x * sample.shape;
      if (Dim == 2) at.col(1) = Point::UnitZ();
      visit(sample, at);
    }
  }

  Space<Dim> space_;
  std::vector<Facet> facets_;
  std::array<Side, Dim + 1> sides_;
  Connectivity nodes_;                // of each facet
  std::vector<Positions> reference_;  // of those
  Schedule schedule_;
};

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/mechanics/detail/terms/moving_surface.ipp"
#endif
