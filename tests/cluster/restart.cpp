#include "coupling/restart_problems.hpp"

namespace {

/// From parts to the same parts, to one process, and back.
template <class Problem>
void check_restarts(double stop, double end) {
  const Communicator world = Communicator::world();
  Problem unbroken;
  unbroken.run_to(stop - 1);
  unbroken.checkpoint(scratch("parts")).save();
  unbroken.run_to(stop);
  unbroken.checkpoint(scratch("parts")).save();
  CHECK(std::distance(std::filesystem::directory_iterator(scratch("parts_parts")), {}) ==
        world.size() - 1);
  unbroken.run_to(end);
  const Vector expected = unbroken.outcome();

  const auto resumed = [&](const std::string& file) {
    Problem problem;
    problem.checkpoint(scratch(file)).load();
    if (Communicator::world().size() == 1) problem.checkpoint(scratch("whole")).save();
    problem.run_to(end);
    return problem.outcome();
  };
  CHECK(difference(resumed("parts"), expected) < 1e-11);  // parallel MUMPS rounds as messages come
  {
    const OneProcess alone;
    CHECK(difference(resumed("parts"), expected) < 1e-5);
  }
  static_cast<void>(world.any(false));  // the first rank has written
  CHECK(difference(resumed("whole"), expected) < 1e-5);
}

}  // namespace

TEST_SUITE("cluster") {
  TEST_CASE("a checkpoint goes on on the same ranks or on others") {
    check_restarts<Pump>(20, 30);
    check_restarts<Patch>(3, 6);
    CHECK_FAILS(InputError, "material has other", [] {
      Pump().checkpoint(scratch("parts")).save();
      Pump({.modulus = 11}).checkpoint(scratch("parts")).load();
    }());
  }
}
