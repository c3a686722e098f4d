/// The definitions of fem/detail/assembly/placed_matrix.hpp.
#pragma once

#include "myofem/fem/detail/assembly/placed_matrix.hpp"

#include "myofem/core/parallel.hpp"
#include "myofem/solvers/krylov.hpp"

namespace myofem::detail {

MYOFEM_INLINE PlacedMatrix::PlacedMatrix(SparseMatrix term, const Pattern& pattern, Index first) {
  term_.swap(term);
  term_.makeCompressed();
  places_.resize(term_.nonZeros());
  parallel_for(static_cast<Index>(term_.rows()), [&](Index row) {
    Index k = term_.outerIndexPtr()[row];
    const Index end = term_.outerIndexPtr()[row + 1];
    if (k == end) return;
    pattern.for_each_entry(first + row, [&](Index place, Index column) {
      if (k < end && column == first + term_.innerIndexPtr()[k]) places_[k++] = place;
    });
  });
}

MYOFEM_INLINE Vector PlacedMatrix::times(const Eigen::Ref<const Vector>& x) const {
  Vector y(term_.rows());
  for_products(term_, x.data(), [&](Index i, double product) { y[i] = product; });
  return y;
}

MYOFEM_INLINE void PlacedMatrix::add_to(SparseMatrix& A, double factor) const {
  parallel_ranges(count(places_), 4096, [&](Index begin, Index end) {
    for (Index k = begin; k < end; ++k) A.valuePtr()[places_[k]] += factor * term_.valuePtr()[k];
  });
}

}  // namespace myofem::detail
