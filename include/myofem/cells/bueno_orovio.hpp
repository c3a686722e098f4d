/// The minimal ventricular model of Bueno-Orovio, Cherry and Fenton (2008).
#pragma once

#include "myofem/cells/model.hpp"
#include "myofem/core/error.hpp"

#include <algorithm>
#include <array>
#include <string_view>
#include <tuple>

namespace myofem {

/// The Bueno-Orovio minimal ionic model of human ventricular myocytes, with V = 85.7 u - 84 mV. The
/// defaults are the epicardial set. Each tau is in ms, except `tau_w_inf`; that and the other
/// parameters are dimensionless, like the paper's potential u.
struct BuenoOrovio {
  double u_o = 0.0;
  double u_u = 1.55;
  double theta_v = 0.3;
  double theta_w = 0.13;
  double theta_v_minus = 0.006;
  double theta_o = 0.006;
  double tau_v1_minus = 60.0;
  double tau_v2_minus = 1150.0;
  double tau_v_plus = 1.4506;
  double tau_w1_minus = 60.0;
  double tau_w2_minus = 15.0;
  double k_w_minus = 65.0;
  double u_w_minus = 0.03;
  double tau_w_plus = 200.0;
  double tau_fi = 0.11;
  double tau_o1 = 400.0;
  double tau_o2 = 6.0;
  double tau_so1 = 30.0181;
  double tau_so2 = 0.9957;
  double k_so = 2.0458;
  double u_so = 0.65;
  double tau_s1 = 2.7342;
  double tau_s2 = 16.0;
  double k_s = 2.0994;
  double u_s = 0.9087;
  double tau_si = 1.8875;
  double tau_w_inf = 0.07;
  double w_inf_star = 0.94;

  [[nodiscard]] static BuenoOrovio epi() { return {}; }
  [[nodiscard]] static BuenoOrovio endo() {
    return {.u_u = 1.56,
            .theta_v_minus = 0.2,
            .tau_v1_minus = 75.0,
            .tau_v2_minus = 10.0,
            .tau_w1_minus = 6.0,
            .tau_w2_minus = 140.0,
            .k_w_minus = 200.0,
            .u_w_minus = 0.016,
            .tau_w_plus = 280.0,
            .tau_fi = 0.1,
            .tau_o1 = 470.0,
            .tau_so1 = 40.0,
            .tau_so2 = 1.2,
            .k_so = 2.0,
            .tau_s2 = 2.0,
            .tau_si = 2.9013,
            .tau_w_inf = 0.0273,
            .w_inf_star = 0.78};
  }
  /// The parameters of the midmyocardial (M) cell.
  [[nodiscard]] static BuenoOrovio mid() {
    return {.u_u = 1.61,
            .theta_v_minus = 0.1,
            .theta_o = 0.005,
            .tau_v1_minus = 80.0,
            .tau_v2_minus = 1.4506,
            .tau_w1_minus = 70.0,
            .tau_w2_minus = 8.0,
            .k_w_minus = 200.0,
            .u_w_minus = 0.016,
            .tau_w_plus = 280.0,
            .tau_fi = 0.078,
            .tau_o1 = 410.0,
            .tau_o2 = 7.0,
            .tau_so1 = 91.0,
            .tau_so2 = 0.8,
            .k_so = 2.1,
            .u_so = 0.6,
            .tau_s2 = 4.0,
            .tau_si = 3.3849,
            .tau_w_inf = 0.01,
            .w_inf_star = 0.5};
  }

  template <Scalar T>
  struct State {
    T potential;  ///< mV
    T v;          ///< inactivation of the fast inward current
    T w;          ///< inactivation of the slow inward current
    T s;          ///< activation of the slow inward current
  };
  static constexpr std::array<std::string_view, 4> state_names{"potential", "v", "w", "s"};
  static constexpr double longest_step = 0.1;        ///< ms
  static constexpr double longest_quiet_step = 1.0;  ///< ms
  static constexpr bool single_precision_rates = true;

  [[nodiscard]] State<double> rest() const { return {offset + scale * u_o, 1.0, 1.0, 0.0}; }

  template <Scalar T>
  [[nodiscard]] auto rates(const State<T>& y) const {
    const T u = (y.potential - offset) * (1.0 / scale);
    const auto S = [&](double k, double centre) { return logistic(2.0 * k * (u - centre)); };
    const auto step = [&](double theta, const T& below, const T& above) {
      return select(u < theta, below, above);
    };

    const T tau_so = tau_so1 + (tau_so2 - tau_so1) * S(k_so, u_so);
    const T fast_inward = step(theta_v, 0.0, y.v * (u - theta_v) * (u_u - u) * (1.0 / tau_fi));
    const T slow_inward = step(theta_w, 0.0, y.w * y.s * (1.0 / tau_si));
    const T outward =
        step(theta_w, u - u_o, 1.0) / step(theta_w, step(theta_o, tau_o1, tau_o2), tau_so);

    const T tau_w_minus = tau_w1_minus + (tau_w2_minus - tau_w1_minus) * S(k_w_minus, u_w_minus);
    const Gate<T> v{
        .steady = step(theta_v, step(theta_v_minus, 1.0, 0.0), 0.0),
        .tau = step(theta_v, step(theta_v_minus, tau_v1_minus, tau_v2_minus), tau_v_plus)};
    const Gate<T> w{
        .steady = step(theta_w, step(theta_o, 1.0 - u * (1.0 / tau_w_inf), w_inf_star), 0.0),
        .tau = step(theta_w, tau_w_minus, tau_w_plus)};
    const Gate<T> s{.steady = S(k_s, u_s), .tau = step(theta_w, tau_s1, tau_s2)};
    return std::tuple{scale * (fast_inward + slow_inward - outward), v, w, s};
  }

  void visit_parameters(const auto& visit) {
    visit("u_o", u_o);
    visit("u_u", u_u);
    visit("theta_v", theta_v);
    visit("theta_w", theta_w);
    visit("theta_v_minus", theta_v_minus);
    visit("theta_o", theta_o);
    visit("tau_v1_minus", tau_v1_minus, "ms");
    visit("tau_v2_minus", tau_v2_minus, "ms");
    visit("tau_v_plus", tau_v_plus, "ms");
    visit("tau_w1_minus", tau_w1_minus, "ms");
    visit("tau_w2_minus", tau_w2_minus, "ms");
    visit("k_w_minus", k_w_minus);
    visit("u_w_minus", u_w_minus);
    visit("tau_w_plus", tau_w_plus, "ms");
    visit("tau_fi", tau_fi, "ms");
    visit("tau_o1", tau_o1, "ms");
    visit("tau_o2", tau_o2, "ms");
    visit("tau_so1", tau_so1, "ms");
    visit("tau_so2", tau_so2, "ms");
    visit("k_so", k_so);
    visit("u_so", u_so);
    visit("tau_s1", tau_s1, "ms");
    visit("tau_s2", tau_s2, "ms");
    visit("k_s", k_s);
    visit("u_s", u_s);
    visit("tau_si", tau_si, "ms");
    visit("tau_w_inf", tau_w_inf);
    visit("w_inf_star", w_inf_star);
  }

  void validate() const {
    for (const double tau :
         {tau_v1_minus, tau_v2_minus, tau_v_plus, tau_w1_minus, tau_w2_minus, tau_w_plus, tau_fi,
          tau_o1, tau_o2, tau_so1, tau_so2, tau_s1, tau_s2, tau_si, tau_w_inf}) {
      // An infinite one switches its current off.
      detail::require_positive("BuenoOrovio: each tau", std::min(tau, 1.0));
    }
  }

 private:
  static constexpr double scale = 85.7;    // mV
  static constexpr double offset = -84.0;  // mV
};

}  // namespace myofem
