/// A Windkessel whose venous pressure follows an atrial contraction.
#pragma once

#include "myofem/mechanics/windkessel.hpp"

namespace myofem::detail {

struct AtrialWindkessel {
  Windkessel vessels;
  AtrialKick kick;
  double time = 0.0;

  [[nodiscard]] double preload() const { return vessels.venous_pressure + kick(time); }

  template <Scalar T>
  [[nodiscard]] T inflow(const T& pressure, double dt) const {
    Windkessel then = vessels;
    then.venous_pressure += kick(time + dt);
    return then.inflow(pressure, dt);
  }

  void advance(double pressure, double dt) {
    vessels.advance(pressure, dt);
    time += dt;
  }

  void visit_state(const auto& visit) {
    vessels.visit_state(visit);
    visit("time", time);
  }
};

}  // namespace myofem::detail
