/// The definitions of solvers/detail/multigrid/block_triangle.hpp.
#pragma once

#include "myofem/solvers/detail/multigrid/block_triangle.hpp"

#include "myofem/core/detail/machine/memory.hpp"

#include <algorithm>
#include <atomic>

namespace myofem::detail {

MYOFEM_INLINE BlockPattern::BlockPattern(std::vector<std::vector<Index>> rows) {
  for (Index i = 0; i < count(rows); ++i) {
    std::ranges::sort(rows[i]);
    columns.insert(columns.end(), rows[i].begin(), rows[i].end());
    columns.push_back(i);
    starts.push_back(count(columns));
  }
}

MYOFEM_INLINE BlockTriangle::BlockTriangle(const BlockPattern& places)
    : pattern(places), blocks(places.columns.size()) {
  prefer_huge_pages(blocks.data(), count(blocks));
}

MYOFEM_INLINE void BlockTriangle::clear() {
  parallel_for(count(blocks), [&](Index k) { blocks[k].setZero(); });
}

MYOFEM_INLINE bool BlockTriangle::factorise_incompletely(const NodeOrder& order, float shift) {
  std::atomic<bool> positive = true;
  order.upwards([&](Index i) {
    if (positive && !eliminate(i, shift)) positive = false;
  });
  return positive;
}

MYOFEM_INLINE bool BlockTriangle::eliminate(Index i, float shift) {
  const std::vector<Index>& columns = pattern.columns;
  // Until the second loop, the row holds L D.
  for (Index k = pattern.starts[i]; k < pattern.diagonal(i); ++k) {
    Index other = pattern.starts[columns[k]];
    for (Index own = pattern.starts[i]; own < k; ++own) {
      while (columns[other] < columns[own]) ++other;
      if (columns[other] == columns[own])
        blocks[k].noalias() -= blocks[own] * NodeBlock(blocks[other].transpose());
    }
  }
  NodeBlock pivot = diagonal(i);
  pivot.topLeftCorner<3, 3>() *= 1.0F + shift;
  for (Index k = pattern.starts[i]; k < pattern.diagonal(i); ++k) {
    const NodeBlock scaled = blocks[k] * diagonal(columns[k]);
    pivot.noalias() -= blocks[k] * NodeBlock(scaled.transpose());
    blocks[k] = scaled;
  }
  diagonal(i) = pivot.inverse();
  return pivot(0, 0) > 0.0F && pivot.topLeftCorner<2, 2>().determinant() > 0.0F &&
         pivot.topLeftCorner<3, 3>().determinant() > 0.0F && diagonal(i).allFinite();
}

}  // namespace myofem::detail
