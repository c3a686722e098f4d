#include <myofem/core/detail/machine/team.hpp>

#include "support.hpp"

TEST_SUITE("core") {
  TEST_CASE("a parallel sum has the same bits on any number of threads") {
    const auto sum = [] {
      return parallel_sum(100'000, [](Index i) { return 1.0 / square(i + 1.0); });
    };
    CHECK(on_threads(1, sum) == on_threads(3, sum));
    CHECK(sum() == near(pi * pi / 6 - 1e-5, 1e-9));
  }

  TEST_CASE("the first exception of a parallel loop reaches the caller") {
    const auto body = [](Index i) {
      if (i >= 700) throw InputError(fmt::format("item {}.", i));
    };
    CHECK_FAILS(InputError, "item 700.", parallel_for(5000, body));
  }

  TEST_CASE("a loop within a loop stays on its thread") {
    const auto strays = [] {
      return parallel_sum(1000, [](Index /*i*/) {
        return parallel_sum(1000, [outer = detail::thread_index()](Index /*j*/) {
          return detail::thread_index() == outer ? 0.0 : 1.0;
        });
      });
    };
    CHECK(on_threads(3, strays) == 0.0);
  }

  TEST_CASE("a team shrinks while its cores are taken, and grows back") {
    // Loops of 1 ms. The share of them that ran on all threads, while some cores are half taken.
    detail::Team team;
    double now = 0.0;
    int smallest = 8;
    const auto at_full_size = [&](double seconds, int taken) {
      double full = 0.0;
      for (const double end = now + seconds; now < end; now += 1e-3) {
        const int size = team.size(8, now);
        smallest = std::min(smallest, size);
        full += size == 8 ? 1e-3 : 0.0;
        if (team.watches(now))
          team.record(now + 1e-3, 1e-3, 0.5e-3 * std::max(0, size + taken - 8));
      }
      return full / seconds;
    };
    CHECK(at_full_size(5, 0) == near(1.0, 1e-3));
    CHECK(at_full_size(20, 3) < 0.03);
    CHECK(smallest == 5);
    CHECK(at_full_size(20, 0) > 0.8);
    CHECK(at_full_size(5, 0) == near(1.0, 1e-3));
  }
}
