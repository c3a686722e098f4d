/// The definitions of fem/detail/assembly/pattern.hpp.
#pragma once

#include "myofem/fem/detail/assembly/pattern.hpp"

#include "myofem/core/detail/machine/memory.hpp"
#include "myofem/core/error.hpp"
#include "myofem/core/parallel.hpp"
#include "myofem/solvers/detail/direct/graph.hpp"
#include "myofem/solvers/krylov.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

namespace myofem::detail {

MYOFEM_INLINE Index Connectivity::add_nodes(Index how_many, int components) {
  const Index first = node_count();
  for (Index n = 0; n < how_many; ++n) first_unknown.push_back(first_unknown.back() + components);
  return first;
}

MYOFEM_INLINE Pattern::Pattern(Connectivity connectivity)
    : graph_(std::move(connectivity)),
      offsets_(graph_.nodes.size() * graph_.nodes_per_element),
      first_column_(graph_.node_count() + 1),
      first_entry_(graph_.node_count() + 1),
      row_length_(graph_.node_count()) {
  node_of_.reserve(size());
  for (Index node = 0; node < graph_.node_count(); ++node)
    node_of_.insert(node_of_.end(), graph_.width(node), node);
  find_neighbours();
  for (Index node = 0; node < graph_.node_count(); ++node) {
    const Index entries = graph_.width(node) * row_length_[node];
    if (entries > std::numeric_limits<Index>::max() - first_entry_[node]) {
      throw InputError("The matrix has more than 2^31 entries, too many for one process.");
    }
    first_entry_[node + 1] = first_entry_[node] + entries;
  }
}

/// Sets `row` to a node and its neighbours, in ascending order. They get a `place` of zero, which
/// must be negative for all nodes before. `uses` and `links` are the node's positions in the
/// graph's lists.
inline void find_row(const Connectivity& graph, Index node, std::span<const Index> uses,
                     std::span<const Index> links, std::vector<Index>& place,
                     std::vector<Index>& row) {
  const auto meet = [&](Index other) {
    if (std::exchange(place[other], 0) < 0) row.push_back(other);
  };
  row.clear();
  meet(node);
  for (const Index k : uses) std::ranges::for_each(graph.of(k / graph.nodes_per_element), meet);
  for (const Index k : links) meet(graph.links[k / 2][1 - k % 2]);
  std::ranges::sort(row);
}

MYOFEM_INLINE void Pattern::find_neighbours() {
  const Index nodes = graph_.node_count();
  const Groups uses(graph_.nodes, nodes);
  std::vector<Index> ends;
  for (const auto& link : graph_.links) ends.insert(ends.end(), link.begin(), link.end());
  const Groups links(ends, nodes);
  constexpr Index grain = 256;
  const std::size_t n = graph_.nodes_per_element;
  std::vector<std::vector<Index>> found(ceil_div(nodes, grain));
  std::vector<std::vector<Index>> places_by_thread(thread_count());
  parallel_ranges(nodes, grain, [&](Index begin, Index end) {
    std::vector<Index>& place = places_by_thread[thread_index()];  // in the present row, or -1
    place.resize(nodes, -1);
    std::vector<Index> row;
    for (Index node = begin; node < end; ++node) {
      find_row(graph_, node, uses[node], links[node], place, row);
      for (const Index other : row)
        place[other] = std::exchange(row_length_[node], row_length_[node] + graph_.width(other));
      for (const Index k : uses[node]) {
        for (std::size_t b = 0; b < n; ++b)
          offsets_[k * n + b] = place[graph_.nodes[k / n * n + b]];
      }
      first_column_[node + 1] = count(row);
      for (const Index other : row) {
        place[other] = -1;
        found[begin / grain].push_back(graph_.first_unknown[other]);
      }
    }
  });
  std::partial_sum(first_column_.begin(), first_column_.end(), first_column_.begin());
  columns_.reserve(first_column_.back());
  for (const std::vector<Index>& some : found)
    columns_.insert(columns_.end(), some.begin(), some.end());
}

MYOFEM_INLINE void Pattern::clear(SparseMatrix& A) const {
  lay_out(A);
  zero_values(A);
}

MYOFEM_INLINE void zero_values(SparseMatrix& A) {
  parallel_ranges(static_cast<Index>(A.nonZeros()), 1 << 15, [&](Index begin, Index end) {
    std::fill(A.valuePtr() + begin, A.valuePtr() + end, 0.0);
  });
}

MYOFEM_INLINE bool Pattern::fits(const SparseMatrix& A) const {
  if (A.rows() != size() || A.cols() != size() || !A.isCompressed()) return false;
  for (Index node = 0; node <= graph_.node_count(); ++node) {
    if (A.outerIndexPtr()[graph_.first_unknown[node]] != first_entry_[node]) return false;
  }
  return true;
}

MYOFEM_INLINE void Pattern::lay_out(SparseMatrix& A) const {
  if (fits(A)) return;
  A.resize(size(), size());
  A.resizeNonZeros(first_entry_.back());
  prefer_huge_pages(A.valuePtr(), A.data().size());
  prefer_huge_pages(A.innerIndexPtr(), A.data().size());
  parallel_for(size(), [&](Index row) {
    for_each_entry(row, [&](Index place, Index column) {
      A.innerIndexPtr()[place] = column;
      A.outerIndexPtr()[row + 1] = place + 1;
    });
  });
}

template <int Rows>
void Pattern::multiply_rows(Index node, Index triples, const double* values, const double* x,
                            double* y) const {
  const Index length = row_length_[node];
  const std::span<const Index> others = columns(node);
  const Index blocks = (length - count(others)) / 2;
  const double* row = values + first_entry_[node];
  // Four lanes take three columns, and the last is dropped. That must not read past the row.
  using Lanes = Eigen::Array4d;
  std::array<Lanes, Rows> sums;
  sums.fill(Lanes::Zero());
  const Index wide = std::min(blocks, count(others) - 1);
  // Processors do not follow rows that are read side by side.
  constexpr Index distance = 1024;
  if (first_entry_[node + 1] < first_entry_.back() - distance)
    prefetch(row + distance, Rows * length);
  for (Index k = 0; k < wide; ++k, row += 3) {
    const Lanes part = Lanes::Map(x + others[k]);
    for (int i = 0; i < Rows; ++i) sums[i] += Lanes::Map(row + i * length) * part;
  }
  std::array<double, Rows> total{};
  for (int i = 0; i < Rows; ++i) total[i] = sums[i][0] + sums[i][1] + sums[i][2];
  for (Index k = wide; k < count(others); ++k) {
    for (int j = 0; j < (others[k] < triples ? 3 : 1); ++j, ++row) {
      for (int i = 0; i < Rows; ++i) total[i] += row[i * length] * x[others[k] + j];
    }
  }
  std::ranges::copy(total, y + graph_.first_unknown[node]);
}

MYOFEM_INLINE bool Pattern::multiply(const SparseMatrix& A, const double* x, double* y) const {
  const Index nodes = graph_.node_count();
  const Index wide = (size() - nodes) / 2;
  const Index triples = 3 * wide;
  if (wide == 0 || wide > nodes || graph_.width(0) != 3 || graph_.first_unknown[wide] != triples ||
      !fits(A))
    return false;
  share_rows(first_entry_, [&](Index node) {
    node < wide ? multiply_rows<3>(node, triples, A.valuePtr(), x, y)
                : multiply_rows<1>(node, triples, A.valuePtr(), x, y);
  });
  return true;
}

}  // namespace myofem::detail
