// Each case fails in the second rank alone, while the others wait for it. test_examples.py checks
// the end.
#include "parts.hpp"

TEST_SUITE("one_rank_fails") {
  TEST_CASE("error") {
    const Communicator world = Communicator::world();
    const Space space(unit_box<2>(4), 1);
    const auto wrong_in_one = [&](const Point& /*x*/) {
      return Vector::Zero(world.rank() == 1 ? 2 : 1);
    };
    try {
      static_cast<void>(l2_norm(interpolate(space, wrong_in_one)));
    } catch (const InputError&) {
      static_cast<void>(world.sum(1.0));  // as if the handler wrote a last result
    }
  }

  TEST_CASE("uncaught") {
    const Communicator world = Communicator::world();
    try {
      if (world.rank() == 1) static_cast<void>(std::stod("no number"));
    } catch (...) {
      std::terminate();  // as the language does, if doctest did not catch everything
    }
    static_cast<void>(world.sum(1.0));
  }

  TEST_CASE("exit") {
    const Communicator world = Communicator::world();
    if (world.rank() == 1) std::exit(7);
    static_cast<void>(world.sum(1.0));
  }
}
