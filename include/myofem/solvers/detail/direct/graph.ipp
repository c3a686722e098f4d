/// The definitions of solvers/detail/direct/graph.hpp.
#pragma once

#include "myofem/solvers/detail/direct/graph.hpp"

#include <algorithm>
#include <numeric>

namespace myofem::detail {

MYOFEM_INLINE void Graph::add_vertex(Index weight) {
  weights.push_back(weight);
  starts.push_back(edges.size());
}

MYOFEM_INLINE Groups::Groups(const std::vector<Index>& group_of, Index least)
    : items_(group_of.size()) {
  starts_.resize(std::max(least, group_of.empty() ? 0 : std::ranges::max(group_of) + 1) + 2);
  for (const Index group : group_of) ++starts_[group + 2];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  for (Index i = 0; i < count(group_of); ++i) items_[starts_[group_of[i] + 1]++] = i;
}

MYOFEM_INLINE Graph contracted(const Graph& graph, const std::vector<Index>& group_of) {
  const Groups groups(group_of);
  Graph result;
  result.edges.reserve(graph.edges.size());
  std::vector<std::size_t> end_of(groups.size());  // of the last edge that led to each group
  for (Index group = 0; group < groups.size(); ++group) {
    Index weight = 0;
    for (const Index v : groups[group]) {
      weight += graph.weights[v];
      for (const Graph::Edge& edge : graph.at(v)) {
        const Index to = group_of[edge.to];
        if (to == group) continue;
        if (end_of[to] > result.starts.back()) {
          result.edges[end_of[to] - 1].weight += edge.weight;
        } else {
          result.edges.push_back({to, edge.weight});
          end_of[to] = result.edges.size();
        }
      }
    }
    result.add_vertex(weight);
  }
  return result;
}

MYOFEM_INLINE Graph subgraph(const Graph& graph, const std::vector<Index>& vertices) {
  std::vector<Index> number(graph.size(), -1);
  for (Index k = 0; k < count(vertices); ++k) number[vertices[k]] = k;
  Graph result;
  for (const Index v : vertices) {
    for (const Graph::Edge& edge : graph.at(v)) {
      if (number[edge.to] >= 0) result.edges.push_back({number[edge.to], edge.weight});
    }
    result.add_vertex(graph.weights[v]);
  }
  return result;
}

MYOFEM_INLINE CompressedGraph::CompressedGraph(
    const Eigen::SparseMatrix<double, Eigen::ColMajor, Index>& lower)
    : vertex_of(lower.cols(), -1) {
  const auto n = static_cast<Index>(lower.cols());
  // The coupled unknowns of each, itself among them, in ascending order.
  std::vector<std::vector<Index>> rows(n);
  for (Index j = 0; j < n; ++j) {
    rows[j].push_back(j);
    for (Eigen::SparseMatrix<double, Eigen::ColMajor, Index>::InnerIterator entry(lower, j); entry;
         ++entry) {
      if (entry.index() <= j) continue;
      rows[j].push_back(entry.index());
      rows[entry.index()].push_back(j);
    }
  }
  std::vector<Index> leaders;
  std::vector<Index> weights;
  for (Index j = 0; j < n; ++j) {
    if (vertex_of[j] >= 0) continue;
    weights.push_back(0);
    for (const Index i : rows[j]) {
      if (vertex_of[i] >= 0 || rows[i] != rows[j]) continue;
      vertex_of[i] = count(leaders);
      ++weights.back();
    }
    leaders.push_back(j);
  }
  for (const Index j : leaders) {
    for (const Index i : rows[j]) {
      if (i != j && leaders[vertex_of[i]] == i) graph.edges.push_back({vertex_of[i], 1});
    }
    graph.add_vertex(weights[vertex_of[j]]);
  }
}

}  // namespace myofem::detail
