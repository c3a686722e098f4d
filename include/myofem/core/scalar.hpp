/// The vocabulary in which physics is written once for `double`, packs and dual numbers.
#pragma once

#include <cmath>
#include <concepts>

namespace myofem {

/// A number that a law or a cell model computes with: `double`, `Pack` or `Dual`.
template <class T>
concept Scalar = std::constructible_from<T, double> && requires(const T& a) {
  { a + a* a } -> std::convertible_to<T>;
  { a - a / a } -> std::convertible_to<T>;
};

// Packs and duals bring their own overloads of these, so one unqualified call serves every scalar.
using std::abs;
using std::exp;
using std::log;
using std::pow;
using std::sqrt;
using std::tanh;

/// The branch of generic code, in which lanes may disagree. Both arms are evaluated.
[[nodiscard]] constexpr double select(bool condition, double if_true, double if_false) {
  return condition ? if_true : if_false;
}

template <Scalar T>
[[nodiscard]] T square(const T& x) {
  return x * x;
}

/// max(x, 0). At zero it has the derivative of x.
template <Scalar T>
[[nodiscard]] T positive_part(const T& x) {
  return select(x < 0.0, T(0.0), x);
}

/// 1 / (1 + exp(-x)), which equals (1 + tanh(x / 2)) / 2.
template <Scalar T>
[[nodiscard]] T logistic(const T& x) {
  // The cap keeps the exponential and its derivatives finite; the result is below 1e-130 there.
  return 1.0 / (1.0 + exp(select(x < -300.0, T(300.0), -x)));
}

/// x / (exp(x) - 1), which is 1 at zero. Rate constants and Goldman's flux have this form.
template <Scalar T>
[[nodiscard]] T bernoulli(const T& x) {
  // Within 0.1 the series is exact to 3e-16, and outside the quotient loses one digit at most.
  const T s = x * x;
  const auto small = s < 0.01;
  const T series =
      1.0 - 0.5 * x + s * (1.0 / 12 - s * (1.0 / 720 - s * (1.0 / 30240 - s * (1.0 / 1209600))));
  return select(small, series, x / select(small, T(1.0), exp(x) - 1.0));
}

}  // namespace myofem
