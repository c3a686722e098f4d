/// The definitions of solvers/detail/multigrid/packed_triangle.hpp.
#pragma once

#include "myofem/solvers/detail/multigrid/packed_triangle.hpp"

#include "myofem/core/detail/machine/memory.hpp"

#include <cstring>
#include <utility>

namespace myofem::detail {

MYOFEM_INLINE void PackedTriangle::assign(const BlockTriangle& A) {
  pattern_ = &A.pattern;
  blocks_.reserve(A.blocks.size());
  prefer_huge_pages(blocks_.data(), count(A.blocks));
  blocks_.resize(A.blocks.size());
  rows_.resize(pattern_->size());
  parallel_for(pattern_->size(), [&](Index i) {
    const Index end = pattern_->diagonal(i);
    NodeBlock largest = NodeBlock::Constant(1e-20F);
    for (Index k = pattern_->starts[i]; k < end; ++k)
      largest = largest.cwiseMax(A.blocks[k].cwiseAbs());
    rows_[i] = {A.blocks[end], largest.rowwise().maxCoeff() / 32766.0F};
    const Eigen::Vector4f inverse = rows_[i].units.cwiseInverse();
    for (Index k = pattern_->starts[i]; k < end; ++k) {
      const NodeBlock multiples = (inverse.asDiagonal() * A.blocks[k]).array().rint();
      for (int e = 0; e < 16; ++e) blocks_[k][e] = static_cast<std::int16_t>(multiples.data()[e]);
    }
  });
}

MYOFEM_INLINE void PackedTriangle::subtract_product(const NodeOrder& order, const NodeValues& x,
                                                    NodeValues& r) const {
  order.upwards([&](Index i) {
    fetch(i + lead);
    r[i] -= row_times(i, x) + rows_[i].diagonal * x[i];
    subtract_column(i, x[i], r);
  });
}

MYOFEM_INLINE void PackedTriangle::solve(const NodeOrder& order, const NodeValues& b,
                                         NodeValues& x) {
  forward_.resize(b.size());
  order.upwards([&](Index i) {
    fetch(i + lead);
    forward_[i] = b[i] - row_times(i, forward_);
    x[i] = rows_[i].diagonal * forward_[i];
  });
  order.downwards([&](Index i) {
    fetch(i - lead);
    subtract_column(i, x[i], x);
  });
}

MYOFEM_INLINE void PackedTriangle::fetch(Index i) const {
  if (i < 0 || i >= pattern_->size()) return;
  const Index first = pattern_->starts[i];
  prefetch(&blocks_[first], pattern_->diagonal(i) - first);
  prefetch(&pattern_->columns[first]);
  prefetch(&rows_[i]);
}

template <int First, int Run>
auto PackedTriangle::spread(const Eigen::Vector4f& x) -> Floats {
  return [&]<int... Lane>(std::integer_sequence<int, Lane...>) {
    return Floats{x.data()[(First + Lane / Run) % 4]...};
  }(std::make_integer_sequence<int, lanes>());
}

MYOFEM_INLINE auto PackedTriangle::part(Index k, int p) const -> Floats {
  using Shorts = std::int16_t __attribute__((vector_size(lanes * sizeof(std::int16_t))));
  using Integers = decltype(Floats{} < Floats{});
  Shorts shorts;
  std::memcpy(&shorts, blocks_[k].data() + std::ptrdiff_t{p} * lanes, sizeof shorts);
  // Lane by lane, the compilers find the one instruction that widens them.
  const Integers integers = [&]<int... Lane>(std::integer_sequence<int, Lane...>) {
    return Integers{shorts[Lane]...};
  }(std::make_integer_sequence<int, lanes>());
  return __builtin_convertvector(integers, Floats);
}

[[gnu::flatten]] MYOFEM_INLINE Eigen::Vector4f PackedTriangle::row_times(
    Index i, const NodeValues& x) const {
  Parts sums{};
  Parts others{};  // with one sum, each product would wait for the one before
  for (Index k = pattern_->starts[i], end = pattern_->diagonal(i); k < end; ++k) {
    const Floats value = spread<0, 1>(x[pattern_->columns[k]]);
    for (int p = 0; p < parts; ++p)
      sums[p] = std::exchange(others[p], sums[p] + part(k, p) * value);
  }
  for (int p = 0; p < parts; ++p) sums[p] += others[p];
  const auto total = [&](int r) {
    const Floats& sum = sums[4 * r / lanes];
    const int first = 4 * r % lanes;
    return (sum[first] + sum[first + 2]) + (sum[first + 1] + sum[first + 3]);
  };
  return Eigen::Vector4f(total(0), total(1), total(2), total(3)).cwiseProduct(rows_[i].units);
}

[[gnu::flatten]] MYOFEM_INLINE void PackedTriangle::subtract_column(Index i,
                                                                    const Eigen::Vector4f& value,
                                                                    NodeValues& y) const {
  const Eigen::Vector4f x = value.cwiseProduct(rows_[i].units);
  const Parts factors = [&]<int... P>(std::integer_sequence<int, P...>) {
    return Parts{spread<P * lanes / 4, 4>(x)...};
  }(std::make_integer_sequence<int, parts>());
  using Quad = float __attribute__((vector_size(16)));
  const Index* const columns = pattern_->columns.data();
  for (Index k = pattern_->diagonal(i) - 1, first = pattern_->starts[i]; k >= first; --k) {
    Floats sum = factors[0] * part(k, 0);
    for (int p = 1; p < parts; ++p) sum += factors[p] * part(k, p);
    Quad change = __builtin_shufflevector(sum, sum, 0, 1, 2, 3);
    if (lanes == 8)
      change += __builtin_shufflevector(sum, sum, lanes - 4, lanes - 3, lanes - 2, lanes - 1);
    float* const target = y[columns[k]].data();
    const Quad rest = Quad{target[0], target[1], target[2], target[3]} - change;
    for (int c = 0; c < 4; ++c) target[c] = rest[c];
  }
}

}  // namespace myofem::detail
