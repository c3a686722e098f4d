/// The fixed sparsity pattern of a set of elements, and the place of each element in it.
#pragma once

#include "myofem/core/algebra.hpp"

#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace myofem::detail {

/// Which nodes each element couples. A node is a run of consecutive unknowns.
struct Connectivity {
  int nodes_per_element = 0;
  std::vector<Index> nodes{};
  std::vector<Index> first_unknown{0};  ///< of each node, and then the number of unknowns

  std::vector<std::array<Index, 2>> links{};  ///< more pairs of nodes that are coupled

  /// Numbers the nodes of one more field, and returns the number of its first node.
  Index add_nodes(Index how_many, int components);

  [[nodiscard]] Index node_count() const { return count(first_unknown) - 1; }
  [[nodiscard]] Index element_count() const { return count(nodes) / nodes_per_element; }
  [[nodiscard]] int width(Index node) const {
    return first_unknown[node + 1] - first_unknown[node];
  }
  [[nodiscard]] std::span<const Index> of(Index element) const { return of(element, element + 1); }
  /// The nodes of a range of elements, one after the other.
  [[nodiscard]] std::span<const Index> of(Index begin, Index end) const {
    const std::size_t n = nodes_per_element;
    return std::span(nodes).subspan(begin * n, (end - begin) * n);
  }
};

/// A sparsity pattern, with the offsets of each element's entries, so that assembly never searches.
class Pattern {
 public:
  explicit Pattern(Connectivity connectivity);

  [[nodiscard]] const Connectivity& connectivity() const { return graph_; }
  [[nodiscard]] Index size() const { return graph_.first_unknown.back(); }

  /// Makes `A` a matrix of zeros in this pattern. One that has the pattern keeps its storage.
  void clear(SparseMatrix& A) const;
  /// The same, but it leaves the values undefined.
  void lay_out(SparseMatrix& A) const;

  /// The values in all rows of a node, in a matrix of this pattern.
  [[nodiscard]] std::span<double> rows(SparseMatrix& A, Index node) const {
    return {A.valuePtr() + first_entry_[node], A.valuePtr() + first_entry_[node + 1]};
  }

  /// Calls `visit(place, column)` for each entry of a row, where `place` is that among the values.
  template <class Visit>
  void for_each_entry(Index row, const Visit& visit) const {
    const Index node = node_of_[row];
    Index place = first_entry_[node] + (row - graph_.first_unknown[node]) * row_length_[node];
    for (const Index first : columns(node)) {
      for (int j = 0; j < graph_.width(node_of_[first]); ++j) visit(place++, first + j);
    }
  }

  /// Sets y = A x, if `A` has this pattern and the nodes have three unknowns, followed by any that
  /// have one. It reads an index for each block, and not for each entry. Otherwise it returns
  /// false.
  [[nodiscard]] bool multiply(const SparseMatrix& A, const double* x, double* y) const;

  /// The values of a matrix that couple two nodes: entry (i, j) is `first[i * stride + j]`.
  struct Block {
    double* first;
    Index stride;
  };

  /// The block of an element's nodes a and b, in a matrix that `clear` prepared.
  [[nodiscard]] Block block(SparseMatrix& A, Index element, int a, int b) const {
    const std::size_t n = graph_.nodes_per_element;
    const std::size_t k = element * n + a;
    const Index node = graph_.nodes[k];
    return {A.valuePtr() + first_entry_[node] + offsets_[k * n + b], row_length_[node]};
  }

  /// Adds `entry(r, c)`, where r and c count the element's unknowns node by node.
  template <class Entry>
  void add(SparseMatrix& A, Index element, const Entry& entry) const {
    const auto nodes = graph_.of(element);
    for (int a = 0, r = 0; a < count(nodes); r += graph_.width(nodes[a++])) {
      for (int b = 0, c = 0; b < count(nodes); c += graph_.width(nodes[b++])) {
        const Block target = block(A, element, a, b);
        for (int i = 0; i < graph_.width(nodes[a]); ++i) {
          for (int j = 0; j < graph_.width(nodes[b]); ++j) {
            target.first[i * target.stride + j] += entry(r + i, c + j);
          }
        }
      }
    }
  }

 private:
  /// Sets the columns, the lengths of the rows and the offsets.
  void find_neighbours();

  /// The first unknown of each node that is coupled to this one, in ascending order.
  [[nodiscard]] std::span<const Index> columns(Index node) const {
    return {columns_.data() + first_column_[node], columns_.data() + first_column_[node + 1]};
  }

  [[nodiscard]] bool fits(const SparseMatrix& A) const;

  template <int Rows>
  void multiply_rows(Index node, Index triples, const double* values, const double* x,
                     double* y) const;

  Connectivity graph_;
  std::vector<Index> node_of_;  // each unknown
  std::vector<Index> columns_;
  std::vector<Index> offsets_;  // for each element and pair of its nodes: the place in the row
  // For each node:
  std::vector<Index> first_column_;
  std::vector<Index> first_entry_;
  std::vector<Index> row_length_;
};

/// Sets the entries of a compressed matrix to zero, and keeps its pattern.
void zero_values(SparseMatrix& A);

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/fem/detail/assembly/pattern.ipp"
#endif
