/// Graph colouring, so that threads can assemble into shared arrays without locks.
#pragma once

#include "myofem/core/parallel.hpp"
#include "myofem/fem/detail/assembly/pattern.hpp"

#include <functional>
#include <vector>

namespace myofem::detail {

/// Cuts the elements into chunks of whole packs, and colours the chunks so that those of one colour
/// share no node. The chunks start colour by colour, and each waits for the earlier ones that it
/// touches. Every entry then receives its terms in one order, on any number of threads.
class Schedule {
 public:
  using Body = std::function<void(Index begin, Index end)>;

  explicit Schedule(const Connectivity& graph);

  /// Calls `body` on every chunk, on threads. If any throw, the first one's exception is rethrown.
  void run(const Body& body) const;

  /// The same on one thread.
  void in_order(const Body& body) const {
    for (const Chunk& chunk : chunks_) body(chunk.begin, chunk.end);
  }

 private:
  struct Chunk {
    Index begin;
    Index end;
    int colour = 0;
    std::vector<Index> after{};  // the chunks that it waits for
  };

  void colour(const Connectivity& graph);

  std::vector<Chunk> chunks_;
};

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/fem/detail/assembly/schedule.ipp"
#endif
