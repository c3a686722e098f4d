/// Shared-memory parallel loops: OpenMP where the compiler has it, and one thread elsewhere.
#pragma once

#include "myofem/core/algebra.hpp"
#include "myofem/core/error.hpp"

#include <atomic>
#include <numeric>
#include <vector>

namespace myofem {

/// The number of threads that parallel loops use on this MPI rank. They use fewer while other
/// programs take their cores.
[[nodiscard]] int thread_count();

/// Sets the number of threads, 4096 at most, overriding OMP_NUM_THREADS. Without OpenMP the count
/// stays 1.
void set_thread_count(int threads);

namespace detail {

/// The index of the calling thread in a parallel loop, from 0 to `thread_count() - 1`.
[[nodiscard]] int thread_index();

/// The one parallel region of the library: `parallel_ranges` for a body whose type is erased.
using RangeCall = void (*)(const void* body, Index begin, Index end);
void run_ranges(Index size, Index grain, RangeCall call, const void* body);

/// Calls `body(begin, end)` on ranges of `grain` items that together cover [0, size). The ranges
/// do not depend on the thread count. If bodies throw, the first range's exception is rethrown.
template <class Body>
void parallel_ranges(Index size, Index grain, const Body& body) {
  const RangeCall call = [](const void* erased, Index begin, Index end) {
    (*static_cast<const Body*>(erased))(begin, end);
  };
  run_ranges(size, grain, call, &body);
}

/// The sum of `body(begin, end)` over the ranges of `parallel_ranges`, in a fixed order.
template <class Body>
[[nodiscard]] double sum_ranges(Index size, Index grain, const Body& body) {
  std::vector<double> sums(ceil_div(size, grain));
  parallel_ranges(size, grain,
                  [&](Index begin, Index end) { sums[begin / grain] = body(begin, end); });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

}  // namespace detail

/// Calls `body(i)` for each i in [0, size), on several threads at once.
template <class Body>
void parallel_for(Index size, const Body& body) {
  detail::parallel_ranges(size, 256, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) body(i);
  });
}

/// A parallel reduction: the sum of `term(i)` over [0, size), bitwise reproducible on any number of
/// threads.
template <class Term>
[[nodiscard]] double parallel_sum(Index size, const Term& term) {
  return detail::sum_ranges(size, 256, [&](Index begin, Index end) {
    double sum = 0.0;
    for (Index i = begin; i < end; ++i) sum += term(i);
    return sum;
  });
}

namespace detail {

/// Calls `body(part)` on threads, where `part(v)` is one segment of any vector of this size.
template <class Body>
void for_parts(Eigen::Index size, const Body& body) {
  parallel_ranges(static_cast<Index>(size), 4096, [&](Index begin, Index end) {
    body([=](auto& v) { return v.segment(begin, end - begin); });
  });
}

/// Calls `body` as `for_parts` does, and sums the results in a fixed order.
template <class Body>
[[nodiscard]] double sum_parts(Eigen::Index size, const Body& body) {
  return sum_ranges(static_cast<Index>(size), 4096, [&](Index begin, Index end) {
    return body([=](auto& v) { return v.segment(begin, end - begin); });
  });
}

/// Calls `body(i)` for tasks of uneven length, each on the next thread that is free. A single task
/// may use the threads itself.
template <class Body>
void parallel_tasks(Index size, const Body& body) {
  if (size == 1) return body(0);
  std::atomic<Index> next = 0;
  parallel_ranges(thread_count(), 1, [&](Index /*begin*/, Index /*end*/) {
    for (Index i = next++; i < size; i = next++) body(i);
  });
}

}  // namespace detail
}  // namespace myofem

#if MYOFEM_DEFINITIONS
#include "myofem/core/detail/impl/parallel.ipp"
#endif
