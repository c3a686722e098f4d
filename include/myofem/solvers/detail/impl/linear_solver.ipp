/// The definitions of solvers/linear_solver.hpp.
#pragma once

#include "myofem/solvers/linear_solver.hpp"

namespace myofem {

MYOFEM_INLINE void BorderedMatrix::multiply(const Vector& x, Vector& y) const {
  detail::require_size("The vector that a matrix multiplies", x.size(), size());
  const Eigen::Index n = sparse.rows();
  y.resize(size());
  if (!product_by_blocks || !product_by_blocks(sparse, x.data(), y.data()))
    detail::for_products(sparse, x.data(), [&](Index i, double product) { y[i] = product; });
  for (Eigen::Index k = 0; k < border(); ++k) {
    y.head(n) += x[n + k] * right.col(k);
    y[n + k] = bottom.col(k).dot(x.head(n));
  }
  detail::Access::with_border(sharing, static_cast<Index>(border())).sum(y);
  for (Eigen::Index k = 0; k < border(); ++k) y[n + k] += corner.row(k).dot(x.tail(border()));
}

}  // namespace myofem
