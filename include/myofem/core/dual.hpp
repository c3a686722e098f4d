/// Forward-mode automatic differentiation, to first or second order.
#pragma once

#include "myofem/core/pack.hpp"
#include "myofem/core/scalar.hpp"

#include <array>
#include <concepts>
#include <cstdint>

// Below -O2, g++ does not see that a derivative is read only after it was set.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif

namespace myofem {

namespace detail {
/// An `Order` of 1, for a dual that copies only the derivatives that it has. With many variables it
/// is several times faster, but it is not trivially copyable.
inline constexpr int sparse_first_order = -1;
}  // namespace detail

/// A dual number for forward-mode automatic differentiation: a value with its gradient with respect
/// to `N` variables and, if `Order` is 2, its Hessian. `T` is `double`, a `Pack` or another `Dual`;
/// whatever converts to `T` takes part in arithmetic as a constant.
///
/// Most terms of a formula depend on few of its variables, so a dual knows which derivatives it has
/// and computes only those. Once a formula is inlined, the compiler settles that bookkeeping.
template <Scalar T, int N, int Order = 1>
  requires(Order == 1 || Order == 2 || Order == detail::sparse_first_order)
class Dual {
  static constexpr int size = N + (Order == 2 ? N * (N + 1) / 2 : 0);

 public:
  Dual() = default;
  Dual(const Dual&)
    requires(Order == 1)
  = default;
  Dual& operator=(const Dual&)
    requires(Order == 1)
  = default;
  // A second-order pack spans kilobytes, most of them unused.
  Dual(const Dual& other)
    requires(Order != 1)
  {
    *this = other;
  }
  Dual& operator=(const Dual& other)
    requires(Order != 1)
  {
    if (this == &other) return *this;
    value_ = other.value_;
    present_ = {};
    add_each(other, [](const T& d) { return d; });
    return *this;
  }

  template <std::convertible_to<T> S>
  Dual(const S& constant) : value_(constant) {
    if constexpr (Order == 1) derivatives_.fill(T(0.0));  // which its plain copies read
  }

  /// Seeds an independent variable: its derivative with respect to variable `i` is `slope`.
  [[nodiscard]] static Dual variable(const T& value, int i, double slope = 1.0) {
    Dual result(value);
    result.add(i, T(slope));
    return result;
  }

  [[nodiscard]] const T& value() const { return value_; }
  /// The first derivative ∂f/∂x_i.
  [[nodiscard]] T derivative(int i) const { return entry(i); }
  /// The second derivative ∂²f/∂x_i∂x_j.
  [[nodiscard]] T derivative(int i, int j) const
    requires(Order == 2)
  {
    return entry(i < j ? pair(j, i) : pair(i, j));
  }

  friend Dual operator+(const Dual& a, const Dual& b) {
    Dual sum(a.value_ + b.value_);
    sum.add_each(a, [](const T& d) { return d; });
    sum.add_each(b, [](const T& d) { return d; });
    return sum;
  }
  friend Dual operator-(const Dual& a, const Dual& b) {
    Dual difference(a.value_ - b.value_);
    difference.add_each(a, [](const T& d) { return d; });
    difference.add_each(b, [](const T& d) { return -d; });
    return difference;
  }
  friend Dual operator-(const Dual& a) { return 0.0 - a; }
  friend Dual operator*(const Dual& a, const Dual& b) {
    Dual product = a * b.value_;
    product.add_each(b, [&](const T& d) { return a.value_ * d; });
    product.add_products(a, b);
    product.add_products(b, a);
    return product;
  }
  friend Dual operator/(const Dual& a, const Dual& b) { return a * (1.0 / b); }

  template <std::convertible_to<T> S>
  friend Dual operator+(const Dual& a, const S& b) {
    return a.mapped(a.value_ + b, [](const T& d) { return d; });
  }
  template <std::convertible_to<T> S>
  friend Dual operator+(const S& a, const Dual& b) {
    return b + a;
  }
  template <std::convertible_to<T> S>
  friend Dual operator-(const Dual& a, const S& b) {
    return a + -b;
  }
  template <std::convertible_to<T> S>
  friend Dual operator-(const S& a, const Dual& b) {
    return b.mapped(a - b.value_, [](const T& d) { return -d; });
  }
  template <std::convertible_to<T> S>
  friend Dual operator*(const Dual& a, const S& b) {
    const T factor = b;
    return a.mapped(a.value_ * factor, [&](const T& d) { return d * factor; });
  }
  template <std::convertible_to<T> S>
  friend Dual operator*(const S& a, const Dual& b) {
    return b * a;
  }
  template <std::convertible_to<T> S>
  friend Dual operator/(const Dual& a, const S& b) {
    return a * (1.0 / T(b));
  }
  template <std::convertible_to<T> S>
  friend Dual operator/(const S& a, const Dual& b) {
    const T inverse = 1.0 / b.value_;
    const T f = a * inverse;
    return b.chain(f, -f * inverse, 2.0 * f * inverse * inverse);
  }

  template <class S>
  Dual& operator+=(const S& b) {
    return *this = *this + b;
  }
  template <class S>
  Dual& operator-=(const S& b) {
    return *this = *this - b;
  }
  template <class S>
  Dual& operator*=(const S& b) {
    return *this = *this * b;
  }
  template <class S>
  Dual& operator/=(const S& b) {
    return *this = *this / b;
  }

  friend auto operator<(const Dual& a, const Dual& b) { return a.value_ < b.value_; }
  friend auto operator<=(const Dual& a, const Dual& b) { return a.value_ <= b.value_; }
  friend auto operator>(const Dual& a, const Dual& b) { return b < a; }
  friend auto operator>=(const Dual& a, const Dual& b) { return b <= a; }

  template <class Condition>
  friend Dual select(const Condition& condition, const Dual& a, const Dual& b) {
    Dual result(select(condition, a.value_, b.value_));
#pragma GCC unroll 64
    for (int k = 0; k < size; ++k) {
      if (a.has(k) || b.has(k)) result.add(k, select(condition, a.entry(k), b.entry(k)));
    }
    return result;
  }

  friend Dual exp(const Dual& x) {
    const T f = exp(x.value_);
    return x.chain(f, f, f);
  }
  friend Dual log(const Dual& x) {
    const T inverse = 1.0 / x.value_;
    return x.chain(log(x.value_), inverse, -inverse * inverse);
  }
  friend Dual sqrt(const Dual& x) {
    const T f = sqrt(x.value_);
    const T slope = 0.5 / f;
    return x.chain(f, slope, -2.0 * slope * slope * slope);
  }
  friend Dual tanh(const Dual& x) {
    const T f = tanh(x.value_);
    const T slope = 1.0 - f * f;
    return x.chain(f, slope, -2.0 * f * slope);
  }
  friend Dual abs(const Dual& x) { return x * select(x.value_ < 0.0, T(-1.0), T(1.0)); }
  friend Dual pow(const Dual& x, double power) {
    if (power == 0.0) return Dual(1.0);
    if (power == 1.0) return x;
    if (power < 0.0) {
      const T f = pow(x.value_, power);
      const T inverse = 1.0 / x.value_;
      const T slope = power * f * inverse;
      return x.chain(f, slope, (power - 1.0) * slope * inverse);
    }
    // Dividing by x, as above, would spoil a value and slope that exist at x = 0.
    return x.chain(pow(x.value_, power), power * pow(x.value_, power - 1.0),
                   power * (power - 1.0) * pow(x.value_, power - 2.0));
  }

 private:
  static constexpr int pair(int i, int j) { return N + i * (i + 1) / 2 + j; }

  [[nodiscard]] bool has(int k) const { return (present_[k / 64] >> k % 64 & 1U) != 0; }
  [[nodiscard]] T entry(int k) const { return has(k) ? derivatives_[k] : T(0.0); }

  void add(int k, const T& term) {
    derivatives_[k] = has(k) ? derivatives_[k] + term : term;
    present_[k / 64] |= std::uint64_t{1} << k % 64;
  }

  /// Adds `map` of each derivative of x.
  template <class Map>
  void add_each(const Dual& x, const Map& map) {
#pragma GCC unroll 64
    for (int k = 0; k < size; ++k) {
      if (x.has(k)) add(k, map(x.derivatives_[k]));
    }
  }

  /// Adds the outer product of two gradients to the second derivatives.
  void add_products(const Dual& a, const Dual& b) {
#pragma GCC unroll 8
    for (int i = 0; i < (Order == 2 ? N : 0); ++i) {
#pragma GCC unroll 8
      for (int j = 0; j < N; ++j) {
        if (j <= i && a.has(i) && b.has(j)) add(pair(i, j), a.derivatives_[i] * b.derivatives_[j]);
      }
    }
  }

  template <class Map>
  [[nodiscard]] Dual mapped(const T& value, const Map& map) const {
    Dual result(value);
    result.add_each(*this, map);
    return result;
  }

  /// The chain rule: f(x) for this number x, from the values of f, f' and f'' at x.
  [[nodiscard]] Dual chain(const T& f, const T& slope, const T& curvature) const {
    Dual result = mapped(f, [&](const T& d) { return slope * d; });
    if constexpr (Order == 2) result.add_products(*this * curvature, *this);
    return result;
  }

  T value_;
  std::array<T, size> derivatives_;  // the gradient, then the Hessian's lower triangle
  std::array<std::uint64_t, (size + 63) / 64> present_{};  // a bit for each derivative
};

}  // namespace myofem

#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic pop
#endif

template <class T, int N, int Order>
struct Eigen::NumTraits<myofem::Dual<T, N, Order>>
    : myofem::detail::EigenScalarTraits<myofem::Dual<T, N, Order>> {};

template <class T, int N, int Order, class Operation>
struct Eigen::ScalarBinaryOpTraits<myofem::Dual<T, N, Order>, double, Operation> {
  using ReturnType = myofem::Dual<T, N, Order>;
};

template <class T, int N, int Order, class Operation>
struct Eigen::ScalarBinaryOpTraits<double, myofem::Dual<T, N, Order>, Operation> {
  using ReturnType = myofem::Dual<T, N, Order>;
};
