/// The definitions of solvers/multigrid.hpp.
#pragma once

#include "myofem/solvers/multigrid.hpp"

#include "myofem/solvers/detail/direct/simplicial.hpp"
#include "myofem/solvers/detail/iterative/sliced_matrix.hpp"

#include <algorithm>
#include <array>
#include <deque>
#include <memory>
#include <vector>

namespace myofem {

namespace detail {

/// The filtered matrix: `A` with its weak couplings lumped on the diagonal, which keeps row sums.
[[nodiscard]] inline SparseMatrix filtered_matrix(SparseMatrix A) {
  const Vector diagonal = A.diagonal();
  Vector strongest = Vector::Zero(A.rows());
  parallel_for(count(strongest), [&](Index i) {
    for (SparseMatrix::InnerIterator a(A, i); a; ++a)
      strongest[i] = std::max(strongest[i], -a.value());
  });
  const Vector sums = A * Vector::Ones(A.cols());
  A.prune([&](Index i, Index j, double a) {
    return i == j || -a > std::max(0.25 * strongest[i], 1e-3 * diagonal[i]);
  });
  A.diagonal() += sums - A * Vector::Ones(A.cols());
  return A;
}

/// The tentative prolongator: a one for each node in the column of its aggregate. A node with no
/// strong coupling is in none: the smoother solves for it.
[[nodiscard]] inline SparseMatrix aggregates(const SparseMatrix& strong) {
  const auto n = static_cast<Index>(strong.rows());
  std::vector<Index> of(n, -1);
  Index found = 0;
  for (Index i = 0; i < n; ++i) {
    bool untouched = strong.row(i).nonZeros() > 1;
    for (SparseMatrix::InnerIterator a(strong, i); a && untouched; ++a)
      untouched = of[a.index()] < 0;
    if (!untouched) continue;
    for (SparseMatrix::InnerIterator a(strong, i); a; ++a) of[a.index()] = found;
    ++found;
  }
  SparseMatrix result(n, found);
  result.reserve(n);
  for (Index i = 0; i < n; ++i) {
    Index chosen = of[i];
    double pull = 0.0;
    for (SparseMatrix::InnerIterator a(strong, i); a && of[i] < 0; ++a) {
      if (of[a.index()] < 0 || -a.value() <= pull) continue;
      pull = -a.value();
      chosen = of[a.index()];
    }
    result.startVec(i);
    if (chosen >= 0) result.insertBack(i, chosen) = 1.0;
  }
  result.finalize();
  return result;
}

class Multigrid {
 public:
  explicit Multigrid(SparseMatrix A) {
    constexpr Index coarsest = 300;
    while (A.rows() > coarsest) {
      Level& level = levels_.emplace_back();
      A.makeCompressed();
      A = level.prepare(A);
    }
    if (A.rows() == 0) return;
    // The shift makes a matrix non-singular that has constants in its null space.
    A.diagonal().array() += 1e-10 * A.diagonal().array() + 1e-14 * A.diagonal().maxCoeff();
    const Factorisation::Triangle lower = A.triangularView<Eigen::Lower>();
    direct_.analyse(lower);
    if (!direct_.factorise(lower)) throw SolverError("multigrid: the matrix is not positive.");
  }

  /// One V-cycle from zero.
  void cycle(const Vector& b, Vector& x, int depth = 0) {
    if (depth == count(levels_)) {
      x = b;
      if (x.size() > 0) direct_.solve(x);
      return;
    }
    Level& l = levels_[depth];
    x.resize(b.size());
    for_parts(b.size(), [&](auto part) {
      part(l.work) = weights[0] * part(l.scaling).cwiseProduct(part(b));
    });
    l.smooth(weights[1], b, l.work, x);
    l.A.for_products(x.data(), [&](Index i, double y) { l.work[i] = b[i] - y; });
    for_products(l.restriction, l.work.data(), [&](Index i, double y) { l.coarse_b[i] = y; });
    cycle(l.coarse_b, l.coarse_x, depth + 1);
    l.prolongation.for_products(l.coarse_x.data(), [&](Index i, double y) { x[i] += y; });
    l.smooth(weights[1], b, x, l.work);
    l.smooth(weights[0], b, l.work, x);
  }

 private:
  /// Two Jacobi sweeps with these weights are Chebyshev's polynomial for the upper seven eighths of
  /// the spectrum.
  static constexpr std::array<double, 2> weights{1.0 / (0.5625 + 0.4375 * 0.70710678),
                                                 1.0 / (0.5625 - 0.4375 * 0.70710678)};

  struct Level {
    SlicedMatrix<> A, prolongation;
    SparseMatrix restriction;
    Vector scaling;  // one over the absolute sum of each row, which bounds the spectrum by 1
    Vector work, coarse_b, coarse_x;

    static Vector scaling_of(const SparseMatrix& matrix) {
      Vector sums = matrix.cwiseAbs() * Vector::Ones(matrix.cols());
      for (double& sum : sums) sum = sum > 0.0 ? 1.0 / sum : 0.0;
      return sums;
    }

    /// Returns the coarse matrix.
    SparseMatrix prepare(const SparseMatrix& fine) {
      scaling = scaling_of(fine);
      const SparseMatrix strong = filtered_matrix(fine);
      const SparseMatrix tentative = aggregates(strong);
      const Vector damping = 4.0 / 3.0 * scaling_of(strong);
      const SparseMatrix P = tentative - damping.asDiagonal() * SparseMatrix(strong * tentative);
      A.assign(fine);
      prolongation.assign(P);
      restriction = P.transpose();
      work.resize(fine.rows());
      coarse_b.resize(P.cols());
      return restriction * SparseMatrix(fine * P);
    }

    void smooth(double weight, const Vector& b, const Vector& from, Vector& to) const {
      A.for_products(from.data(), [&](Index i, double y) {
        to[i] = from[i] + weight * scaling[i] * (b[i] - y);
      });
    }
  };

  std::deque<Level> levels_;
  EigenFactorisation direct_;
};

}  // namespace detail

MYOFEM_INLINE LinearOperator multigrid(const SparseMatrix& A) {
  return [levels = std::make_shared<detail::Multigrid>(A)](const Vector& b, Vector& x) {
    levels->cycle(b, x);
  };
}

}  // namespace myofem
