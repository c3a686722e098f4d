/// When the assembly of a tangent comes to the rows of each node.
#pragma once

#include "myofem/core/pack.hpp"
#include "myofem/fem/detail/assembly/schedule.hpp"

#include <utility>
#include <vector>

namespace myofem::detail {

/// A large tangent does not fit the cache. So its rows are cleared just before the first pack of
/// elements adds to them, and fetched ahead when a later chunk returns to them.
struct RowVisits {
  struct OfBatch {
    std::vector<Index> first;  ///< the nodes that no earlier batch has
    std::vector<Index> again;  ///< the others that no earlier batch of its chunk has
  };
  std::vector<OfBatch> batches;
  std::vector<Index> never;  ///< the nodes of no element

  RowVisits(const Connectivity& graph, const Schedule& schedule)
      : batches(ceil_div(graph.element_count(), Pack::lanes)) {
    std::vector<Index> last_chunk(graph.node_count(), -1);
    schedule.in_order([&](Index begin, Index end) {
      for (Index cell = begin; cell < end; ++cell) {
        OfBatch& batch = batches[cell / Pack::lanes];
        for (const Index node : graph.of(cell)) {
          const Index last = std::exchange(last_chunk[node], begin);
          if (last != begin) (last < 0 ? batch.first : batch.again).push_back(node);
        }
      }
    });
    for (Index node = 0; node < graph.node_count(); ++node) {
      if (last_chunk[node] < 0) never.push_back(node);
    }
  }
};

}  // namespace myofem::detail
