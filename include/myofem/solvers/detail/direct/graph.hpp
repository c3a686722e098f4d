/// The graph of a sparse symmetric matrix, and the smaller graphs that are made from it.
#pragma once

#include "myofem/core/algebra.hpp"

#include <span>
#include <vector>

namespace myofem::detail {

/// A weighted undirected graph, as adjacency lists. Each edge is listed at both of its ends.
struct Graph {
  struct Edge {
    Index to;
    Index weight;
  };
  std::vector<std::size_t> starts{0};
  std::vector<Edge> edges;
  std::vector<Index> weights;  ///< of the vertices

  [[nodiscard]] Index size() const { return count(weights); }
  [[nodiscard]] std::span<const Edge> at(Index v) const {
    return {edges.data() + starts[v], edges.data() + starts[v + 1]};
  }
  /// Appends a vertex, whose edges are those that were added since the last vertex.
  void add_vertex(Index weight);
};

/// The items of each group in ascending order, from the group of each item.
class Groups {
 public:
  /// There are `least` groups, or as many as the items need.
  explicit Groups(const std::vector<Index>& group_of, Index least = 0);

  [[nodiscard]] Index size() const { return count(starts_) - 2; }
  [[nodiscard]] std::span<const Index> operator[](Index group) const {
    return {items_.data() + starts_[group], items_.data() + starts_[group + 1]};
  }

 private:
  std::vector<Index> starts_;
  std::vector<Index> items_;
};

/// The quotient graph, with each group of vertices as one. Weights add up.
[[nodiscard]] Graph contracted(const Graph& graph, const std::vector<Index>& group_of);

/// The subgraph that these vertices induce, numbered as they are listed.
[[nodiscard]] Graph subgraph(const Graph& graph, const std::vector<Index>& vertices);

/// Unknowns that are coupled to the same others, as those of a node are, make one vertex.
struct CompressedGraph {
  std::vector<Index> vertex_of;
  Graph graph;

  /// From one triangle of the matrix.
  explicit CompressedGraph(const Eigen::SparseMatrix<double, Eigen::ColMajor, Index>& lower);
};

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/solvers/detail/direct/graph.ipp"
#endif
