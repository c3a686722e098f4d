/// The definitions of core/parallel.hpp.
#pragma once

#include "myofem/core/parallel.hpp"

#include "myofem/core/detail/machine/team.hpp"
#include "myofem/core/error.hpp"

#ifdef _OPENMP
#include <omp.h>
#endif

#include <algorithm>
#include <ctime>
#include <exception>

namespace myofem {

namespace detail {

/// The calling thread's number in the team of a parallel loop, or -1 outside of one.
[[nodiscard]] inline int& place_in_team() {
  thread_local int place = -1;
  return place;
}

}  // namespace detail

MYOFEM_INLINE int thread_count() {
#ifdef _OPENMP
  return std::max(omp_get_max_threads(), detail::place_in_team() + 1);
#else
  return 1;
#endif
}

MYOFEM_INLINE void set_thread_count(int threads) {
  detail::require_positive("The thread count", threads);
  constexpr int most = 4096;
  if (threads > most)
    throw InputError(fmt::format("The thread count must be {} at most, but is {}.", most, threads));
#ifdef _OPENMP
  omp_set_num_threads(threads);
#endif
}

namespace detail {

MYOFEM_INLINE int thread_index() { return std::max(0, place_in_team()); }

inline void run_alone(Index size, Index grain, RangeCall call, const void* body) {
  for (Index range = 0; range < ceil_div(size, grain); ++range) {
    const Index begin = range * grain;
    call(body, begin, begin + std::min(grain, size - begin));
  }
}

#ifdef _OPENMP

/// How long the calling thread has run, in seconds.
[[nodiscard]] inline double thread_time() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

MYOFEM_INLINE void run_ranges(Index size, Index grain, RangeCall call, const void* body) {
  const Index ranges = ceil_div(size, grain);
  if (ranges <= 1 || place_in_team() >= 0 || thread_count() == 1)
    return run_alone(size, grain, call, body);
  thread_local Team team;
  const double start = omp_get_wtime();
  const int threads = team.size(thread_count(), start);
  const bool watched = threads > 1 && team.watches(start);
  double waited = 0.0;
  std::exception_ptr failure;
  Index failed_range = ranges;
#pragma omp parallel num_threads(threads) reduction(+ : waited)
  {
    place_in_team() = omp_get_thread_num();
    // Eigen would plan its products for threads of its own, and round them by their number.
    if (omp_get_num_threads() == 1) omp_set_num_threads(1);
    const double before = watched ? thread_time() : 0.0;
#pragma omp for schedule(static) nowait
    for (Index range = 0; range < ranges; ++range) {
      try {
        const Index begin = range * grain;
        call(body, begin, begin + std::min(grain, size - begin));
      } catch (...) {
#pragma omp critical(myofem_failure)
        if (range < failed_range) {
          failed_range = range;
          failure = std::current_exception();
        }
      }
    }
    const double wait = watched ? omp_get_wtime() - start - (thread_time() - before) : 0.0;
    if (wait > Team::least_wait) waited += wait;
    place_in_team() = -1;
  }
  if (watched) {
    const double end = omp_get_wtime();
    team.record(end, end - start, waited);
  }
  if (failure) std::rethrow_exception(failure);
}

#else

MYOFEM_INLINE void run_ranges(Index size, Index grain, RangeCall call, const void* body) {
  run_alone(size, grain, call, body);
}

#endif

}  // namespace detail
}  // namespace myofem
