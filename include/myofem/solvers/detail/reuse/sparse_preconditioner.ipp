/// The definitions of solvers/detail/reuse/sparse_preconditioner.hpp.
#pragma once

#include "myofem/solvers/detail/reuse/sparse_preconditioner.hpp"

#include "myofem/core/detail/state/places.hpp"
#include "myofem/solvers/detail/backends/cluster_solvers.hpp"

#include <algorithm>
#include <cmath>

namespace myofem::detail {

MYOFEM_INLINE Vector pivot_scaling(const SparseMatrix& A, const Vector& diagonal,
                                   const Sharing& sharing) {
  Vector pivots = Vector::Zero(A.rows());
  parallel_for(static_cast<Index>(A.rows()), [&](Index i) {
    for (SparseMatrix::InnerIterator entry(A, i); entry && diagonal[i] <= 0.0; ++entry) {
      const double other = std::abs(diagonal[entry.index()]);
      if (entry.index() != i && other > 0.0) pivots[i] += entry.value() * entry.value() / other;
    }
  });
  pivots = sharing.summed(pivots) + diagonal.cwiseAbs();
  return pivots.unaryExpr([](double pivot) { return pivot > 0.0 ? 1.0 / std::sqrt(pivot) : 1.0; });
}

MYOFEM_INLINE Vector constraint_shift(const Vector& whole_diagonal, const Sharing& sharing) {
  return sharing.owned(whole_diagonal.unaryExpr([](double d) { return d <= 0.0 ? 1e-4 : 0.0; }));
}

[[nodiscard]] inline double symmetric_entry(double sum_of_both, double row_scale,
                                            double column_scale, double shift) {
  return sum_of_both * (0.5 * row_scale * column_scale) - shift;
}

MYOFEM_INLINE Factorisation::Triangle scaled_symmetric_part(const SparseMatrix& A,
                                                            const Vector& whole_diagonal,
                                                            const Vector& scale,
                                                            const Sharing& sharing) {
  using Triangle = Factorisation::Triangle;
  const Vector shift = constraint_shift(whole_diagonal, sharing);
  Triangle diagonal(A.rows(), A.cols());
  diagonal.setIdentity();
  Triangle sum = Triangle(A.triangularView<Eigen::Lower>()) +
                 Triangle(A.transpose().triangularView<Eigen::Lower>()) + 0.0 * diagonal;
  for (Index j = 0; j < sum.cols(); ++j) {
    for (Triangle::InnerIterator entry(sum, j); entry; ++entry) {
      const Index i = entry.index();
      entry.valueRef() =
          symmetric_entry(entry.value(), scale[i], scale[j], i == j ? shift[j] : 0.0);
    }
  }
  return sum;
}

MYOFEM_INLINE bool SparsePreconditioner::set_matrix(const BorderedMatrix& A) {
  const Communicator& world = A.sharing.communicator();
  const Vector diagonal = A.sharing.summed(A.sparse.diagonal());
  scale_ = pivot_scaling(A.sparse, diagonal, A.sharing);
  if (!world.all(refill(A.sparse, constraint_shift(diagonal, A.sharing)))) {
    Factorisation::Triangle lower = scaled_symmetric_part(A.sparse, diagonal, scale_, A.sharing);
    if (!world.all(has_pattern_of(lower))) forget_pattern();
    lower_.swap(lower);
  }
  const double sum = sum_parts(
      lower_.nonZeros(), [&, values = lower_.coeffs()](auto part) { return part(values).sum(); });
  return world.all(std::isfinite(sum));
}

MYOFEM_INLINE bool SparsePreconditioner::refill(const SparseMatrix& A, const Vector& shift) {
  if (A.rows() != lower_.cols() || !A.isCompressed() ||
      A.nonZeros() != 2 * lower_.nonZeros() - lower_.cols())
    return false;
  mirrors_.resize(lower_.nonZeros());
  const Index* const starts = A.outerIndexPtr();
  const Index* const columns = A.innerIndexPtr();
  const double misfits = parallel_sum(static_cast<Index>(A.rows()), [&](Index j) {
    // A column of the triangle is the end of a row of A.
    const Index end = lower_.outerIndexPtr()[j + 1];
    Index k = lower_.outerIndexPtr()[j];
    for (Index own = starts[j + 1] - (end - k); k < end; ++k, ++own) {
      const Index i = lower_.innerIndexPtr()[k];
      const auto holds = [&](Index place, Index row, Index column) {
        return place >= starts[row] && place < starts[row + 1] && columns[place] == column;
      };
      Index& mirror = mirrors_[k];
      if (!holds(mirror, i, j))
        mirror = static_cast<Index>(
            std::lower_bound(columns + starts[i], columns + starts[i + 1], j) - columns);
      if (!holds(own, j, i) || !holds(mirror, i, j)) return 1.0;
      double& value = lower_.valuePtr()[k];
      value = symmetric_entry(A.valuePtr()[mirror] + A.valuePtr()[own], scale_[i], scale_[j],
                              i == j ? shift[j] : 0.0);
    }
    return 0.0;
  });
  return misfits == 0.0;
}

MYOFEM_INLINE bool SparsePreconditioner::build(const BorderedMatrix& A, bool multigrid) {
  if (multigrid) {
    if (!multigrid_)
      multigrid_ = std::make_unique<TwoLevel>(A.quadratic_nodes(), A.sharing, lower_);
    factor_ = nullptr;
    return multigrid_->build(lower_, scale_, A.rigid_motions);
  }
  if (!analysed_) {
    distributed_ = Access::network(A.sharing.communicator()) != nullptr
                       ? cluster_solvers->factorisation("wall", A.sharing)
                       : nullptr;
  }
  factor_ = distributed_ ? distributed_.get() : direct_.get();
  if (!std::exchange(analysed_, true)) factor_->analyse(lower_);
  if (distributed_) {
    distributed_->set_near_null_space([&] {
      Eigen::MatrixXd modes = A.rigid_motions ? A.rigid_motions() : Eigen::MatrixXd();
      for (Eigen::Index k = 0; k < modes.cols(); ++k)
        modes.col(k).array() /= scale_.head(modes.rows()).array();
      return modes;
    });
  }
  return factor_->factorise(lower_);
}

MYOFEM_INLINE void SparsePreconditioner::apply(Eigen::Ref<Vector> x) {
  x.array() *= scale_.array();
  factor_ != nullptr ? factor_->solve(x) : multigrid_->solve(x);
  x.array() *= scale_.array();
}

MYOFEM_INLINE void SparsePreconditioner::persist(Archive& archive) {
  persist_matrix(archive, "matrix", lower_);
  archive.value("scale", scale_);
  if (archive.loading()) forget_pattern();
}

MYOFEM_INLINE void SparsePreconditioner::forget_pattern() {
  analysed_ = false;
  factor_ = nullptr;
  multigrid_.reset();
}

MYOFEM_INLINE bool SparsePreconditioner::has_pattern_of(
    const Factorisation::Triangle& other) const {
  const auto same = [](const Index* a, const Index* b, Eigen::Index n) {
    return std::equal(a, a + n, b);
  };
  return other.cols() == lower_.cols() &&
         same(other.outerIndexPtr(), lower_.outerIndexPtr(), other.cols() + 1) &&
         same(other.innerIndexPtr(), lower_.innerIndexPtr(), other.nonZeros());
}

}  // namespace myofem::detail
