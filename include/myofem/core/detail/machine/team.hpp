/// How many threads take part in a parallel loop, on a machine that other programs use too.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

namespace myofem::detail {

/// A loop ends with its last thread, so one that must share its core holds up all others. The team
/// watches some of its loops, and sends as many threads to the bench as it has lost cores. They
/// return after a pause, which doubles while the cores stay busy. No result depends on the number
/// of threads, so a clock may decide this. Times are in seconds.
class Team {
 public:
  /// A thread that is kept from running for less than this has only been waking up.
  static constexpr double least_wait = 5e-4;

  [[nodiscard]] int size(int threads, double now) {
    if (now >= return_time_) benched_ = 0;
    return std::max(1, threads - benched_);
  }

  /// Whether a loop that starts now is to be recorded.
  [[nodiscard]] bool watches(double now) const { return now >= next_watch_; }

  /// Notes a loop of this `length`, in which the threads together have `waited` for their cores.
  void record(double now, double length, double waited) {
    watched_ += length;
    waited_ += waited;
    if (watched_ < watch_length) return;
    const double cores_lost = std::exchange(waited_, 0.0) / std::exchange(watched_, 0.0);
    if (cores_lost < 0.25) {
      next_watch_ = now + 4.0 * watch_length;
      if (benched_ == 0) pause_ = std::max(0.75 * pause_, shortest_pause);
      return;
    }
    benched_ += std::max(1, static_cast<int>(std::lround(cores_lost)));
    return_time_ = now + pause_;
    pause_ = std::min(2.0 * pause_, longest_pause);
  }

 private:
  static constexpr double watch_length = 0.02;  // several time slices
  static constexpr double shortest_pause = 0.05;
  static constexpr double longest_pause = 3.2;

  int benched_ = 0;
  double pause_ = shortest_pause;
  double return_time_ = 0.0;
  double next_watch_ = 0.0;
  double watched_ = 0.0;
  double waited_ = 0.0;
};

}  // namespace myofem::detail
