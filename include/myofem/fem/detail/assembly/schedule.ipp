/// The definitions of fem/detail/assembly/schedule.hpp.
#pragma once

#include "myofem/fem/detail/assembly/schedule.hpp"

#include "myofem/core/pack.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <thread>
#include <utility>

namespace myofem::detail {

MYOFEM_INLINE Schedule::Schedule(const Connectivity& graph) {
  // More chunks keep more threads busy, but each that touches a node fetches its rows again.
  const Index elements = graph.element_count();
  const Index size = padded(std::max({1, std::min(elements / 96, 512), elements / 512}));
  for (Index first = 0; first < elements; first += size)
    chunks_.push_back({first, std::min(first + size, elements)});
  colour(graph);
  std::ranges::sort(chunks_, {}, [](const Chunk& c) { return std::pair(c.colour, c.begin); });

  std::vector<Index> last(graph.node_count(), -1);
  for (Index k = 0; k < count(chunks_); ++k) {
    Chunk& chunk = chunks_[k];
    for (const Index node : graph.of(chunk.begin, chunk.end)) {
      const Index earlier = std::exchange(last[node], k);
      if (earlier >= 0 && earlier < k && std::ranges::count(chunk.after, earlier) == 0)
        chunk.after.push_back(earlier);
    }
  }
}

MYOFEM_INLINE void Schedule::colour(const Connectivity& graph) {
  // The chunks at each node, as linked lists.
  struct Use {
    Index chunk;
    Index next;
  };
  std::vector<Use> links;
  std::vector<Index> head(graph.node_count(), -1);
  for (Index k = 0; k < count(chunks_); ++k) {
    std::vector<bool> taken(k + 1);
    for (const Index node : graph.of(chunks_[k].begin, chunks_[k].end)) {
      if (head[node] >= 0 && links[head[node]].chunk == k) continue;
      for (Index l = head[node]; l >= 0; l = links[l].next)
        taken[chunks_[links[l].chunk].colour] = true;
      links.push_back({k, std::exchange(head[node], count(links))});
    }
    while (taken[chunks_[k].colour]) ++chunks_[k].colour;
  }
}

MYOFEM_INLINE void Schedule::run(const Body& body) const {
  std::vector<std::atomic<bool>> done(chunks_.size());
  std::vector<std::exception_ptr> failures(chunks_.size());
  parallel_tasks(count(chunks_), [&](Index k) {
    for (const Index earlier : chunks_[k].after) {
      while (!done[earlier].load(std::memory_order_acquire)) std::this_thread::yield();
    }
    try {
      body(chunks_[k].begin, chunks_[k].end);
    } catch (...) {
      failures[k] = std::current_exception();
    }
    done[k].store(true, std::memory_order_release);
  });
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

}  // namespace myofem::detail
