/// A constant term of a matrix that is assembled many times.
#pragma once

#include "myofem/fem/detail/assembly/pattern.hpp"

#include <vector>

namespace myofem::detail {

/// A matrix, and the places of its entries in a wider pattern.
class PlacedMatrix {
 public:
  /// It goes from row and column `first` on.
  PlacedMatrix(SparseMatrix term, const Pattern& pattern, Index first = 0);

  [[nodiscard]] const SparseMatrix& matrix() const { return term_; }

  /// Its product with the leading entries of `x`.
  [[nodiscard]] Vector times(const Eigen::Ref<const Vector>& x) const;

  void add_to(SparseMatrix& A, double factor = 1.0) const;

 private:
  SparseMatrix term_;
  std::vector<Index> places_;
};

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/fem/detail/assembly/placed_matrix.ipp"
#endif
