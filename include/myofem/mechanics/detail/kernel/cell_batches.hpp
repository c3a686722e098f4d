/// The elements of a solid in SIMD packs: their geometry, and the gather and scatter of their
/// values.
#pragma once

#include "myofem/anatomy/fibres.hpp"
#include "myofem/core/detail/machine/memory.hpp"
#include "myofem/fem/quadrature.hpp"
#include "myofem/mechanics/detail/kernel/kinematics.hpp"
#include "myofem/mechanics/detail/kernel/mixed_space.hpp"

#include <algorithm>
#include <array>
#include <memory>
#include <vector>

namespace myofem::detail {

template <int Dim>
class CellBatches {
 public:
  static constexpr int max_unknowns = Dim * Lagrange<Dim>::max_nodes + Dim + 1;
  /// A value for each unknown of an element: the displacement node by node, then the pressure.
  using Unknowns = std::array<Pack, max_unknowns>;

  struct RulePoint : QuadraturePoint {
    typename Lagrange<Dim>::Gradients dN;
    Eigen::Vector<double, Dim + 1> M;  // kPa for each pressure unknown, which is P0 or P1
  };
  /// The tangent simplex at a point.
  struct Geometry {
    PackTensor edges = PackTensor::Zero();
    Pack measure = 0.0;
    Pack inverse_determinant = 0.0;
  };
  struct Batch {
    std::vector<Geometry> geometries;  // one for all points, unless the mesh is curved
    std::vector<PackTensor> G;         // at each point: the fibre frame in the basis of the edges
    std::array<int, Pack::lanes> axes_given;
    /// The first unknown of each node, in each lane.
    std::array<std::array<Index, Pack::lanes>, Lagrange<Dim>::max_nodes + Dim + 1> unknowns;

    [[nodiscard]] const Geometry& at(int q) const {
      return geometries[geometries.size() > 1 ? q : 0];
    }
  };

  CellBatches(std::shared_ptr<const MixedSpace<Dim>> space, const Fibres& fibres);

  [[nodiscard]] Index size() const { return count(batches_); }
  [[nodiscard]] const Batch& operator[](Index b) const { return batches_[b]; }
  [[nodiscard]] const std::vector<RulePoint>& rule() const { return rule_; }

  /// Lanes past the last element repeat it.
  [[nodiscard]] Index cell_in(Index batch, int lane) const {
    return std::min(batch * Pack::lanes + lane, cells_ - 1);
  }
  [[nodiscard]] int lanes_of(Index batch) const {
    return std::min(Pack::lanes, cells_ - batch * Pack::lanes);
  }

  /// Starts to fetch the geometry at a point of a batch, if that exists.
  void prefetch(Index b, int q) const {
    if (b >= size()) return;
    detail::prefetch(&batches_[b].G[q]);
    if (q < count(batches_[b].geometries)) detail::prefetch(&batches_[b].geometries[q]);
  }

  /// The values at the first `nodes` nodes of each element.
  [[nodiscard]] Unknowns gather(const Vector& x, Index b, int nodes) const;

  [[nodiscard]] PackTensor gradient(const Unknowns& u, int q) const;

  /// Adds the values of each element of a batch.
  void scatter(Index b, const Unknowns& local, Vector& residual) const;

  /// Adds the `Rows` rows of node `a` in each element of a batch.
  template <int Rows>
  void scatter(Index b, int a, const Unknowns* rows, SparseMatrix& tangent) const {
    for (int lane = 0; lane < lanes_of(b); ++lane) {
      const auto add_block = [&](int c, int columns) {
        const auto [first, stride] = space_->pattern.block(tangent, b * Pack::lanes + lane, a, c);
        for (int i = 0; i < Rows; ++i) {
          for (int j = 0; j < columns; ++j) first[i * stride + j] += rows[i][slot(c) + j][lane];
        }
      };
      for (int c = 0; c < nodes_; ++c) add_block(c, Dim);
      for (int m = 0; m < pressure_nodes_; ++m) add_block(nodes_ + m, 1);
    }
  }

 private:
  [[nodiscard]] int width(int node) const { return node < nodes_ ? Dim : 1; }
  /// The position of a node's first value among the `Unknowns`.
  [[nodiscard]] int slot(int node) const {
    return node < nodes_ ? Dim * node : (Dim - 1) * nodes_ + node;
  }

  [[nodiscard]] std::vector<RulePoint> tabulate() const;

  void set_geometry(Index b, const Fibres& fibres);

  std::shared_ptr<const MixedSpace<Dim>> space_;
  int nodes_;
  int pressure_nodes_;
  Index cells_;
  std::vector<RulePoint> rule_;
  std::vector<Batch> batches_;
};

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/mechanics/detail/kernel/cell_batches.ipp"
#endif
