/// The diffusion matrix of linear elements in tissue that deforms.
#pragma once

#include "myofem/core/dual.hpp"
#include "myofem/core/pack.hpp"
#include "myofem/electro/detail/conduction/conduction_kernel.hpp"
#include "myofem/electro/feedback.hpp"
#include "myofem/fem/detail/assembly/edge_places.hpp"
#include "myofem/fem/detail/assembly/schedule.hpp"
#include "myofem/fem/space.hpp"
#include "myofem/solvers/detail/iterative/sliced_matrix.hpp"

#include <algorithm>
#include <functional>
#include <optional>
#include <vector>

namespace myofem::detail {

/// Integrals against each node's shape function, over the reference domain.
struct NodalKinematics {
  Vector strain;  ///< of max(fibre stretch - 1, 0)
  Vector volume;  ///< of J
};

/// The stiffness matrix K of one conductivity tensor. A `motion` has three components per vertex.
template <int Dim>
class DiffusionOperator {
 public:
  DiffusionOperator(const Space<Dim>& space, std::vector<CellConduction> cells,
                    PullBack pull_back = PullBack::along_fibres);

  /// In later assemblies, adds `tensor(cell)` to the diffusivity of the deformed tissue.
  template <class Function>
  void assist(const Function& tensor) {
    assisted_ = true;
    spatial_.resize(batches_.size());
    parallel_for(count(batches_), [&](Index b) {
      for (int lane = 0; lane < Pack::lanes; ++lane) {
        const Eigen::Matrix3d D = batches_[b].share[lane] > 0.0
                                      ? tensor(cell_in(b * Pack::lanes, lane))
                                      : Eigen::Matrix3d::Zero();
        for (int k = 0; k < 9; ++k) spatial_[b](k).set(lane, D(k));
      }
      if (!fixed_.empty()) spatial_[b] += fixed_[b];
    });
  }

  /// Assembles for these positions of the vertices. Returns an element whose diffusivity is
  /// indefinite.
  std::optional<Index> assemble(const std::vector<Point>& positions);

  /// The net current out of each node: the stiffness matrix times `v`.
  void outflow(const double* v, Vector& result) const;
  [[nodiscard]] Vector outflow(const Eigen::Ref<const Vector>& potential) const {
    Vector result(potential.size());
    outflow(potential.data(), result);
    return result;
  }

  /// The outflow if the deformed tissue had the diffusivity `tensor(cell)` alone.
  [[nodiscard]] Vector outflow_of(const std::function<Eigen::Matrix3d(Index)>& tensor,
                                  const std::vector<Point>& positions, const Vector& v) const;

  /// The directional derivative of `outflow` along a motion from these positions.
  [[nodiscard]] Vector outflow_change(const std::vector<Point>& positions, const Vector& motion,
                                      const Vector& v) const;

  [[nodiscard]] NodalKinematics kinematics(const std::vector<Point>& positions) const;
  [[nodiscard]] NodalKinematics kinematics_change(const std::vector<Point>& positions,
                                                  const Vector& motion) const;

  [[nodiscard]] const SparseMatrix& matrix() const { return stiffness_; }
  /// A number that tells its diffusivities and fibres from others.
  [[nodiscard]] double signature() const { return space_.mesh().communicator().sum(signature_); }

  /// The sum of the magnitudes in each row.
  [[nodiscard]] Vector row_sums() const;

 private:
  using Number = Dual<Pack, 1>;

  std::optional<Index> sum_cells(const std::vector<Point>& positions);

  /// Lanes past the last element repeat it.
  [[nodiscard]] Index cell_in(Index first, int lane) const {
    return std::min(first + lane, space_.mesh().cell_count() - 1);
  }
  [[nodiscard]] Index vertex(Index b, int lane, int corner) const {
    return space_.mesh().cells()[cell_in(b * Pack::lanes, lane)][corner];
  }
  [[nodiscard]] const SpatialDiffusivity* spatial(Index b) const {
    return spatial_.empty() ? nullptr : &spatial_[b];
  }

  /// `visit(batch, lanes in use)` may add to the values of the batch's vertices.
  template <class Visit>
  void for_each_batch(const Visit& visit) const;

  [[nodiscard]] Simplex<Dim, Pack> at(const std::vector<Point>& positions, Index b) const;

  [[nodiscard]] Simplex<Dim, Number> moving(const std::vector<Point>& positions,
                                            const Vector& motion, Index b) const;

  Index add_batch(const std::vector<Point>& positions, Index b, int lanes);

  void add_outflow_change(const Simplex<Dim, Number>& cell, const Vector& v, Index b, int lanes,
                          Vector& result) const;

  template <class Cells, class Part>
  [[nodiscard]] NodalKinematics integrate_kinematics(const Cells& cells, const Part& part) const;

  Space<Dim> space_;
  Schedule schedule_;
  std::vector<ConductionBatch<Dim>> batches_;
  std::vector<SpatialDiffusivity> fixed_;    // empty unless the diffusivity is fixed in space
  std::vector<SpatialDiffusivity> spatial_;  // that and the assistance, or empty
  bool assisted_ = false;
  double signature_ = 0.0;
  SparseMatrix stiffness_;
  std::optional<EdgePlaces<Dim>> places_;  // unless it is pruned
  SlicedMatrix<> sliced_;                  // a copy
};

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/electro/detail/diffusion/diffusion.ipp"
#endif
