// All of myofem in one file. tools/single_header.cmake generates it from include/myofem.
/*
MIT License

Copyright (c) 2026 The myofem developers

Permission is hereby granted, free of charge, to any person obtaining a copy
of this software and associated documentation files (the "Software"), to deal
in the Software without restriction, including without limitation the rights
to use, copy, modify, merge, publish, distribute, sublicense, and/or sell
copies of the Software, and to permit persons to whom the Software is
furnished to do so, subject to the following conditions:

The above copyright notice and this permission notice shall be included in all
copies or substantial portions of the Software.

THE SOFTWARE IS PROVIDED "AS IS", WITHOUT WARRANTY OF ANY KIND, EXPRESS OR
IMPLIED, INCLUDING BUT NOT LIMITED TO THE WARRANTIES OF MERCHANTABILITY,
FITNESS FOR A PARTICULAR PURPOSE AND NONINFRINGEMENT. IN NO EVENT SHALL THE
AUTHORS OR COPYRIGHT HOLDERS BE LIABLE FOR ANY CLAIM, DAMAGES OR OTHER
LIABILITY, WHETHER IN AN ACTION OF CONTRACT, TORT OR OTHERWISE, ARISING FROM,
OUT OF OR IN CONNECTION WITH THE SOFTWARE OR THE USE OR OTHER DEALINGS IN THE
SOFTWARE.
*/
#pragma once

// ---- myofem/core/error.hpp
/// The exceptions that myofem throws.

#include <fmt/format.h>

#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>

namespace myofem {

namespace detail {
/// Hears of each error as it is made, on any thread. A cluster's back end sets it, since one
/// process must not leave the others waiting.
inline void (*error_listener)(const char* message) = nullptr;
}  // namespace detail

struct Error : std::runtime_error {
  explicit Error(const std::string& message) : std::runtime_error(message) {
    if (detail::error_listener != nullptr) detail::error_listener(what());
  }
};

/// A file, argument or parameter that cannot be used.
struct InputError : Error {
  using Error::Error;
  InputError(std::string_view file, std::size_t line, std::string_view cause)
      : Error(fmt::format("{}:{}: {}", file, line, cause)) {}
};

/// A file that could not be written. Its earlier content is intact.
struct OutputError : Error {
  using Error::Error;
};

/// A computation that did not converge.
struct SolverError : Error {
  using Error::Error;
};

namespace detail {

inline void require_finite(std::string_view name, double value) {
  if (!std::isfinite(value)) {
    throw InputError(fmt::format("{} must be finite, but is {}.", name, value));
  }
}

inline void require_positive(std::string_view name, double value) {
  require_finite(name, value);
  if (value <= 0.0) throw InputError(fmt::format("{} must be positive, but is {}.", name, value));
}

inline void require_non_negative(std::string_view name, double value) {
  require_finite(name, value);
  if (value < 0.0)
    throw InputError(fmt::format("{} must not be negative, but is {}.", name, value));
}

inline void require_size(std::string_view name, std::ptrdiff_t size, std::ptrdiff_t expected) {
  if (size != expected) {
    throw InputError(fmt::format("{} has {} entries, but needs {}.", name, size, expected));
  }
}

/// Lets a model refuse its parameters, if it has a `validate` member.
template <class Model>
void validate(const Model& model) {
  if constexpr (requires { model.validate(); }) model.validate();
}

}  // namespace detail
}  // namespace myofem

// ---- myofem/core/units.hpp
/// myofem computes in millimetres, milliseconds, millivolts and kilopascals. Multiply by a
/// constant to bring a value in, and divide by it to take a value out.

#include <array>
#include <numbers>
#include <string_view>

namespace myofem {

inline constexpr double mm = 1.0;
inline constexpr double um = 1e-3 * mm;
inline constexpr double cm = 10.0 * mm;
inline constexpr double metre = 1e3 * mm;
inline constexpr double mL = cm * cm * cm;

inline constexpr double ms = 1.0;
inline constexpr double second = 1e3 * ms;

inline constexpr double mV = 1.0;

inline constexpr double kPa = 1.0;
inline constexpr double Pa = 1e-3 * kPa;
inline constexpr double mmHg = 133.322387415 * Pa;

inline constexpr double degree = std::numbers::pi / 180.0;

namespace detail {

struct LengthUnit {
  std::string_view name;
  double length;
};

inline constexpr std::array<LengthUnit, 4> length_units{
    {{"um", um}, {"mm", mm}, {"cm", cm}, {"m", metre}}};

}  // namespace detail

/// The length of "um", "mm", "cm" or "m".
[[nodiscard]] inline double length_unit(std::string_view name) {
  if (name == "\u00b5m" || name == "\u03bcm") return um;
  for (const auto& unit : detail::length_units) {
    if (unit.name == name) return unit.length;
  }
  throw InputError(fmt::format("\"{}\" is not a length unit. Use um, mm, cm or m.", name));
}

}  // namespace myofem

// ---- myofem/core/algebra.hpp
/// The index, vector and matrix types that every layer shares.

// g++ 12 warns about the deliberately undefined operands inside its own AVX-512 intrinsics
// (GCC bug 105593), wherever Eigen inlines them.
#if defined(__GNUC__) && !defined(__clang__) && defined(__AVX512F__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif

#include <Eigen/Core>
#include <Eigen/Geometry>
#include <Eigen/LU>
#include <Eigen/SparseCore>

#include <cstddef>
#include <iterator>
#include <span>

namespace myofem {

/// Numbers the vertices, cells, nodes and unknowns of one process.
using Index = int;

/// A position in mm, or a direction. Meshes of every dimension lie in three-dimensional space.
using Point = Eigen::Vector3d;

using Vector = Eigen::VectorXd;
using SparseMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor, Index>;

namespace detail {

template <class Container>
[[nodiscard]] constexpr Index count(const Container& items) {
  return static_cast<Index>(std::size(items));
}

[[nodiscard]] constexpr Index ceil_div(Index a, Index b) { return (a + b - 1) / b; }

[[nodiscard]] inline std::span<double> as_span(Vector& v) {
  return {v.data(), static_cast<std::size_t>(v.size())};
}

}  // namespace detail
}  // namespace myofem

// ---- myofem/core/parallel.hpp
/// Loops on threads: OpenMP where the compiler has it, and one thread elsewhere.

#include <algorithm>
#include <exception>
#include <numeric>
#include <vector>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace myofem {

[[nodiscard]] inline int thread_count() {
#ifdef _OPENMP
  return omp_get_max_threads();
#else
  return 1;
#endif
}

/// Overrides OMP_NUM_THREADS. Without OpenMP the count stays 1.
inline void set_thread_count(int threads) {
  detail::require_positive("The thread count", threads);
#ifdef _OPENMP
  omp_set_num_threads(threads);
#endif
}

namespace detail {

/// Below `thread_count()`, and different on each thread of a running loop.
[[nodiscard]] inline int thread_index() {
#ifdef _OPENMP
  return omp_get_thread_num();
#else
  return 0;
#endif
}

}  // namespace detail

/// Calls `body(begin, end)` on ranges of `grain` items that together cover [0, size). The ranges
/// do not depend on the thread count. If bodies throw, the exception of the first range arrives.
template <class Body>
void parallel_ranges(Index size, Index grain, const Body& body) {
  const Index ranges = detail::ceil_div(size, grain);
  std::exception_ptr failure;
  Index failed_range = ranges;
#ifdef _OPENMP
#pragma omp parallel for schedule(static) if (ranges > 1)
#endif
  for (Index range = 0; range < ranges; ++range) {
    try {
      const Index begin = range * grain;
      body(begin, begin + std::min(grain, size - begin));
    } catch (...) {
#ifdef _OPENMP
#pragma omp critical(myofem_failure)
#endif
      if (range < failed_range) {
        failed_range = range;
        failure = std::current_exception();
      }
    }
  }
  if (failure) std::rethrow_exception(failure);
}

/// Calls `body(i)` for each i in [0, size).
template <class Body>
void parallel_for(Index size, const Body& body) {
  parallel_ranges(size, 256, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) body(i);
  });
}

/// The sum of `term(i)` over [0, size), with the same bits on any number of threads.
template <class Term>
[[nodiscard]] double parallel_sum(Index size, const Term& term) {
  constexpr Index grain = 256;
  std::vector<double> parts(detail::ceil_div(size, grain));
  parallel_ranges(size, grain, [&](Index begin, Index end) {
    double sum = 0.0;
    for (Index i = begin; i < end; ++i) sum += term(i);
    parts[begin / grain] = sum;
  });
  return std::accumulate(parts.begin(), parts.end(), 0.0);
}

}  // namespace myofem

// ---- myofem/core/scalar.hpp
/// The vocabulary in which physics is written once for `double`, packs and dual numbers.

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

// ---- myofem/mesh/simplex.hpp
/// One interval, triangle or tetrahedron: its local numbering and its geometry.

#include <array>

namespace myofem {

/// The weight of each vertex of a cell in a point. Entries past the cell's last vertex are zero.
using Barycentric = Eigen::Vector4d;

/// A straight cell in space. `T` may be a pack, for several cells at once.
template <int Dim, class T = double>
  requires(Dim >= 0 && Dim <= 3)
struct Simplex {
  using Vector3 = Eigen::Matrix<T, 3, 1>;
  std::array<Vector3, Dim + 1> corners;

  /// From corner 0 to corner i + 1.
  [[nodiscard]] Vector3 edge(int i) const { return corners[i + 1] - corners[0]; }

  /// Length, area or volume; 1 for a point.
  [[nodiscard]] T measure() const {
    if constexpr (Dim == 0) return T(1.0);
    if constexpr (Dim == 1) return sqrt(edge(0).dot(edge(0)));
    if constexpr (Dim == 2) {
      const Vector3 normal = edge(0).cross(edge(1));
      return 0.5 * sqrt(normal.dot(normal));
    }
    if constexpr (Dim == 3) return abs(edge(0).cross(edge(1)).dot(edge(2))) * (1.0 / 6.0);
  }

  /// The gradient of each barycentric coordinate, tangent to the cell.
  [[nodiscard]] std::array<Vector3, Dim + 1> gradients() const {
    std::array<Vector3, Dim + 1> g;
    if constexpr (Dim == 1) g[1] = edge(0);
    if constexpr (Dim == 2) {
      const Vector3 normal = edge(0).cross(edge(1));
      g[1] = edge(1).cross(normal);
      g[2] = normal.cross(edge(0));
    }
    if constexpr (Dim == 3) {
      for (int i = 0; i < 3; ++i) g[i + 1] = edge((i + 1) % 3).cross(edge((i + 2) % 3));
    }
    g[0].setConstant(T(0.0));
    if constexpr (Dim > 0) {
      const T scale = 1.0 / g[1].dot(edge(0));
      for (int i = 1; i <= Dim; ++i) {
        g[i] *= scale;
        g[0] -= g[i];
      }
    }
    return g;
  }

  [[nodiscard]] Point point(const Barycentric& lambda) const {
    Point x = Point::Zero();
    for (int i = 0; i <= Dim; ++i) x += lambda[i] * corners[i];
    return x;
  }

  [[nodiscard]] Point centre() const { return point(Barycentric::Constant(1.0 / (Dim + 1))); }

  /// The coordinates of `x`, or of its projection on the cell's line or plane.
  [[nodiscard]] Barycentric barycentric(const Point& x) const {
    const auto g = gradients();
    Barycentric lambda = Barycentric::Unit(0);
    for (int i = 0; i <= Dim; ++i) lambda[i] += g[i].dot(x - corners[0]);
    return lambda;
  }
};

namespace detail {

[[nodiscard]] constexpr int edge_count(int dim) { return dim * (dim + 1) / 2; }

/// The ends of each edge, in VTK's order. A cell of any dimension has the first `edge_count`.
inline constexpr std::array<std::array<int, 2>, 6> edge_ends{
    {{0, 1}, {1, 2}, {0, 2}, {0, 3}, {1, 3}, {2, 3}}};

/// The corners of the facet opposite corner `side`, wound to face out of a positive cell.
template <int Dim>
[[nodiscard]] constexpr std::array<int, Dim> facet_corners(int side) {
  if constexpr (Dim == 1) return {1 - side};
  if constexpr (Dim == 2) return {(side + 1) % 3, (side + 2) % 3};
  if constexpr (Dim == 3) {
    return std::array<std::array<int, 3>, 4>{{{1, 2, 3}, {0, 3, 2}, {0, 1, 3}, {0, 2, 1}}}[side];
  }
}

/// The entries of a cell's vertices or corners that belong to one of its facets.
template <int Dim, class T>
[[nodiscard]] std::array<T, Dim> on_facet(const std::array<T, Dim + 1>& of_cell, int side) {
  const auto corners = facet_corners<Dim>(side);
  std::array<T, Dim> result;
  for (int i = 0; i < Dim; ++i) result[i] = of_cell[corners[i]];
  return result;
}

/// A point of a facet, in the coordinates of the facet's cell.
template <int Dim>
[[nodiscard]] Barycentric facet_to_cell(const Barycentric& lambda, int side) {
  const auto corners = facet_corners<Dim>(side);
  Barycentric result = Barycentric::Zero();
  for (int i = 0; i < Dim; ++i) result[corners[i]] = lambda[i];
  return result;
}

}  // namespace detail
}  // namespace myofem

// ---- myofem/fem/quadrature.hpp
/// Quadrature on simplices, with positive weights and interior points.

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

namespace myofem {

struct QuadraturePoint {
  Barycentric lambda;
  double weight;  ///< a fraction of the cell's measure
};
using Quadrature = std::vector<QuadraturePoint>;

namespace detail {

/// Adds each distinct permutation of a point's coordinates.
inline void add_orbit(Quadrature& rule, std::vector<double> lambda, double weight) {
  std::sort(lambda.begin(), lambda.end());
  do {
    rule.push_back({Barycentric::Zero(), weight});
    std::copy(lambda.begin(), lambda.end(), rule.back().lambda.begin());
  } while (std::next_permutation(lambda.begin(), lambda.end()));
}

/// Adds the points that have all coordinates but one equal to `a`.
inline void add_vertex_orbit(Quadrature& rule, int dim, double a, double weight) {
  std::vector<double> lambda(dim + 1, a);
  lambda.front() = 1.0 - dim * a;
  add_orbit(rule, lambda, weight);
}

/// The n Gauss-Legendre points on [0, 1] and their weights, by Newton's method.
[[nodiscard]] inline std::vector<std::pair<double, double>> gauss_legendre(int n) {
  std::vector<std::pair<double, double>> rule;
  for (int i = 0; i < n; ++i) {
    double x = std::cos(std::numbers::pi * (i + 0.75) / (n + 0.5));
    double slope = 0.0;
    for (int iteration = 0; iteration < 8; ++iteration) {
      double p = 1.0;
      double previous = 0.0;
      for (int k = 1; k <= n; ++k) {
        previous = std::exchange(p, ((2 * k - 1) * x * p - (k - 1) * previous) / k);
      }
      slope = n * (x * p - previous) / (x * x - 1.0);
      x -= p / slope;
    }
    rule.emplace_back(0.5 * (1.0 - x), 1.0 / ((1.0 - x * x) * slope * slope));
  }
  return rule;
}

/// A product of Gauss rules: each simplex is a cone over the one of the dimension below.
[[nodiscard]] inline Quadrature conical_product(int dim, int exactness) {
  Quadrature rule{{Barycentric::Unit(0), 1.0}};
  for (int d = 1; d <= dim; ++d) {
    const Quadrature base = std::exchange(rule, {});
    for (const auto& [height, weight] : gauss_legendre((exactness + d + 1) / 2)) {
      for (const QuadraturePoint& point : base) {
        rule.push_back({(1.0 - height) * point.lambda + height * Barycentric::Unit(d),
                        d * std::pow(1.0 - height, d - 1) * weight * point.weight});
      }
    }
  }
  return rule;
}

}  // namespace detail

/// A rule on a simplex of dimension 0 to 3 that is exact for polynomials of degree `exactness`.
[[nodiscard]] inline Quadrature quadrature(int dim, int exactness) {
  if (dim < 0 || dim > 3 || exactness < 0 || exactness > 40) {
    throw InputError(fmt::format(
        "quadrature: the dimension must be 0 to 3 and the degree 0 to 40, but they are {} and {}.",
        dim, exactness));
  }
  Quadrature rule;
  if (exactness <= 1) {
    detail::add_orbit(rule, std::vector<double>(dim + 1, 1.0 / (dim + 1)), 1.0);
  } else if (exactness == 2 && dim >= 2) {
    const double a = (1.0 - 1.0 / std::sqrt(dim + 2.0)) / (dim + 1);
    detail::add_vertex_orbit(rule, dim, a, 1.0 / (dim + 1));
  } else if (exactness <= 4 && dim == 2) {  // 6 points, Dunavant (1985)
    detail::add_vertex_orbit(rule, dim, 0.44594849091596488632, 0.22338158967801146570);
    detail::add_vertex_orbit(rule, dim, 0.09157621350977074346, 0.10995174365532186764);
  } else if (exactness <= 5 && dim == 3) {  // 14 points, Walkington (2000)
    constexpr double b = 0.04550370412564964949;
    detail::add_vertex_orbit(rule, dim, 0.31088591926330060980, 6.0 * 0.01878132095300264180);
    detail::add_vertex_orbit(rule, dim, 0.09273525031089122640, 6.0 * 0.01224884051939365826);
    detail::add_orbit(rule, {b, b, 0.5 - b, 0.5 - b}, 6.0 * 0.00709100346284691107);
  } else {
    rule = detail::conical_product(dim, exactness);
  }
  return rule;
}

}  // namespace myofem

// ---- myofem/core/network.hpp
/// What a back end for many processes provides. The library sees no more of MPI than this.

#include <compare>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace myofem::detail {

/// A place in an array of some process.
struct Address {
  int rank = 0;
  Index index = 0;
  friend auto operator<=>(const Address&, const Address&) = default;
};

/// Ties places in this process's array, its leaves, each to a root in that of any process. A place
/// holds `width` numbers. Roots and leaves may lie in one array.
class Link {
 public:
  virtual ~Link() = default;
  virtual void copy_to_leaves(const double* roots, double* leaves, int width) const = 0;
  virtual void add_to_roots(const double* leaves, double* roots, int width) const = 0;
};

/// All processes make each call, in the same order.
class Network {
 public:
  enum class Reduction { sum, max };

  int rank = 0;
  int size = 1;

  virtual ~Network() = default;
  virtual void reduce(std::span<double> values, Reduction reduction) const = 0;
  /// The bytes of each process.
  [[nodiscard]] virtual std::vector<std::string> gather(const std::string& bytes) const = 0;
  /// From the bytes for each process to those from each.
  [[nodiscard]] virtual std::vector<std::string> exchange(
      const std::vector<std::string>& bytes) const = 0;
  [[nodiscard]] virtual std::shared_ptr<const Link> link(
      Index roots, const std::vector<Index>& leaves,
      const std::vector<Address>& root_of_leaf) const = 0;
  /// A rank for each cell of a mesh that all processes hold.
  [[nodiscard]] virtual std::vector<int> partition(std::vector<Index> corners, int corners_of_cell,
                                                   Index vertices) const = 0;
  /// Returns if all processes call it. Otherwise it prints the message and ends them all.
  virtual void fail_together(const std::string& message, int exit_code) const = 0;
};

/// Set before `main`, in a program that links myofem::petsc.
inline const Network* network = nullptr;

}  // namespace myofem::detail

// ---- myofem/core/communicator.hpp
/// The processes that hold the parts of a mesh.

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <span>
#include <string>
#include <vector>

namespace myofem {

/// While one exists, new meshes stay whole, and each process computes on them by itself. It suits
/// small calculations on the side, and code that needs all nodes in order.
class OneProcess {
 public:
  OneProcess() { ++alive; }
  ~OneProcess() { --alive; }
  OneProcess(const OneProcess&) = delete;
  OneProcess& operator=(const OneProcess&) = delete;

 private:
  friend class Communicator;
  static inline thread_local int alive = 0;
};

/// A default one stands for a single process, and its calls do nothing. Otherwise all processes
/// make each call, in the same order, and get the same result.
class Communicator {
 public:
  Communicator() = default;

  /// All processes of a program that links myofem::petsc, unless a `OneProcess` exists.
  [[nodiscard]] static Communicator world() {
    Communicator result;
    if (OneProcess::alive == 0) result.network_ = detail::network;
    return result;
  }

  [[nodiscard]] int rank() const { return network_ != nullptr ? network_->rank : 0; }
  [[nodiscard]] int size() const { return network_ != nullptr ? network_->size : 1; }
  /// Null for a default one.
  [[nodiscard]] const detail::Network* network() const { return network_; }

  void sum(std::span<double> values) const { reduce(values, detail::Network::Reduction::sum); }
  void max(std::span<double> values) const { reduce(values, detail::Network::Reduction::max); }
  [[nodiscard]] double sum(double value) const {
    sum({&value, 1});
    return value;
  }
  [[nodiscard]] double max(double value) const {
    max({&value, 1});
    return value;
  }
  [[nodiscard]] double min(double value) const { return -max(-value); }
  [[nodiscard]] bool any(bool condition) const { return max(condition ? 1.0 : 0.0) > 0.0; }
  [[nodiscard]] bool all(bool condition) const { return !any(!condition); }

  /// The items of all processes, in the order of their ranks. They travel as bytes, so they must
  /// hold no pointers.
  template <class Item>
  [[nodiscard]] std::vector<Item> gather(std::vector<Item> items) const {
    if (network_ == nullptr) return items;
    return unpack<Item>(network_->gather(pack(items)));
  }

  /// Takes the items for each process, and returns those for this one, in the order of their
  /// senders.
  template <class Item>
  [[nodiscard]] std::vector<Item> exchange(const std::vector<std::vector<Item>>& items) const {
    if (network_ == nullptr) return items[0];
    std::vector<std::string> bytes(items.size());
    std::ranges::transform(items, bytes.begin(), pack<Item>);
    return unpack<Item>(network_->exchange(bytes));
  }

  /// The text of the first process whose text is not empty.
  [[nodiscard]] std::string first_text(const std::string& text) const {
    if (network_ == nullptr || !any(!text.empty())) return text;
    const std::vector<std::string> texts = network_->gather(text);
    return *std::ranges::find_if_not(texts, &std::string::empty);
  }

 private:
  void reduce(std::span<double> values, detail::Network::Reduction reduction) const {
    if (network_ != nullptr) network_->reduce(values, reduction);
  }

  template <class Item>
  static std::string pack(const std::vector<Item>& items) {
    const auto* first = reinterpret_cast<const char*>(items.data());
    return {first, first + items.size() * sizeof(Item)};
  }

  template <class Item>
  static std::vector<Item> unpack(const std::vector<std::string>& messages) {
    std::vector<Item> items;
    for (const std::string& bytes : messages) {
      if (bytes.empty()) continue;
      const std::size_t known = items.size();
      items.resize(known + bytes.size() / sizeof(Item));
      std::memcpy(static_cast<void*>(&items[known]), bytes.data(), bytes.size());
    }
    return items;
  }

  const detail::Network* network_ = nullptr;
};

/// Prints the message of a failure once, and returns `exit_code` for `main`. If only some processes
/// have failed, it ends all with that message and code.
[[nodiscard]] inline int report_failure(const std::string& message, int exit_code = 1) {
  if (detail::network != nullptr) detail::network->fail_together(message, exit_code);
  std::fprintf(stderr, "%s\n", message.c_str());
  return exit_code;
}

}  // namespace myofem

// ---- myofem/core/shared_nodes.hpp
/// Finding the nodes that several processes hold.

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <tuple>
#include <vector>

namespace myofem::detail {

/// What a node is called in every process that holds it.
using Key = std::array<std::int64_t, 4>;

struct KeyedNode {
  Key key{};
  Index node = 0;
};

/// The process of lowest rank that holds a node owns it. The others have copies.
class SharedNodes {
 public:
  /// Those of the `candidates`, among `size` nodes, whose key another process gives too.
  SharedNodes(const Communicator& world, Index size, const std::vector<KeyedNode>& candidates)
      : rank_(world.rank()) {
    std::vector<Address> originals;
    for (const auto& [node, owner] : match(world, candidates)) {
      nodes_.push_back(node);
      owners_.push_back(owner);
      if (owner.rank == rank_) continue;
      copies_.push_back(node);
      originals.push_back(owner);
    }
    if (world.size() > 1) link_ = world.network()->link(size, copies_, originals);
  }

  /// Both are in ascending order.
  [[nodiscard]] const std::vector<Index>& nodes() const { return nodes_; }
  [[nodiscard]] const std::vector<Index>& copies() const { return copies_; }
  /// From the copies to their owners. Null on a single process.
  [[nodiscard]] const Link* link() const { return link_.get(); }

  /// A number for any node, which is the same wherever it is held.
  [[nodiscard]] std::int64_t name(Index node) const {
    const auto found = std::ranges::lower_bound(nodes_, node);
    const Address owner = found != nodes_.end() && *found == node ? owners_[found - nodes_.begin()]
                                                                  : Address{rank_, node};
    return std::int64_t{owner.rank} << 32 | owner.index;
  }

  /// That of the edge or facet between up to three nodes or, with their weights below 2^20, of a
  /// point on it. Empty if no other process can hold it.
  [[nodiscard]] std::optional<Key> key(std::span<const Index> between,
                                       std::span<const int> weights = {}) const {
    const auto is_shared = [&](Index node) { return std::ranges::binary_search(nodes_, node); };
    if (between.size() > 3 || !std::ranges::all_of(between, is_shared)) return {};
    std::vector<std::pair<std::int64_t, int>> named(between.size());
    for (int k = 0; k < count(between); ++k)
      named[k] = {name(between[k]), weights.empty() ? 0 : weights[k]};
    std::sort(named.begin(), named.end());
    Key result{-1, -1, -1, 0};
    for (int k = 0; k < count(named); ++k) {
      result[k] = named[k].first;
      result[3] = result[3] << 20 | named[k].second;
    }
    return result;
  }

 private:
  struct Match {
    Index node;
    Address owner;
  };

  /// All who give a key meet at the process that its hash names, so none hears of all nodes.
  static std::vector<Match> match(const Communicator& world,
                                  const std::vector<KeyedNode>& candidates) {
    struct Claim {
      Key key;
      Address holder;
    };
    std::vector<std::vector<Claim>> outgoing(world.size());
    for (const auto& [key, node] : candidates) {
      std::uint64_t hash = 0;
      for (const std::int64_t part : key) hash = (hash ^ hash >> 29 ^ part) * 0x9E3779B97F4A7C15U;
      outgoing[(hash >> 32) % world.size()].push_back({key, {world.rank(), node}});
    }
    std::vector<Claim> claims = world.exchange(outgoing);
    std::ranges::sort(claims, {}, [](const Claim& c) { return std::tie(c.key, c.holder); });

    std::vector<std::vector<Match>> replies(world.size());
    for (Index first = 0, end = 0; first < count(claims); first = end) {
      while (end < count(claims) && claims[end].key == claims[first].key) ++end;
      for (Index k = first; k < end && end - first > 1; ++k)
        replies[claims[k].holder.rank].push_back({claims[k].holder.index, claims[first].holder});
    }
    std::vector<Match> matches = world.exchange(replies);
    std::ranges::sort(matches, {}, &Match::node);
    return matches;
  }

  int rank_;
  std::vector<Index> nodes_;
  std::vector<Address> owners_;
  std::vector<Index> copies_;
  std::shared_ptr<const Link> link_;
};

}  // namespace myofem::detail

// ---- myofem/core/sharing.hpp
/// Vectors whose entries are spread over the parts of a mesh.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <vector>

namespace myofem {

/// Which entries of a vector other processes hold too. A field has the whole value of such an entry
/// in each of them. An assembled vector or matrix has only the share of the process's own cells.
/// A default one is that of any vector on a single process.
class Sharing {
 public:
  /// A run of nodes with equally many entries each.
  struct Block {
    Index nodes = 0;
    int width = 1;
    std::shared_ptr<const detail::SharedNodes> shared{};  ///< null if none is
    bool everywhere = false;                              ///< whether all processes hold all of it
  };

  Sharing() = default;
  Sharing(Communicator world, Block block) : world_(world), blocks_{std::move(block)} {}

  /// Of one vector after the other.
  friend Sharing operator+(Sharing a, const Sharing& b) {
    a.blocks_.insert(a.blocks_.end(), b.blocks_.begin(), b.blocks_.end());
    return a;
  }
  /// With so many more entries, which all processes hold.
  [[nodiscard]] Sharing with_border(Index entries) const {
    return *this + Sharing(world_, {.nodes = entries, .everywhere = true});
  }
  [[nodiscard]] Sharing with_width(int width) const {
    Sharing result = *this;
    for (Block& block : result.blocks_) block.width = width;
    return result;
  }

  [[nodiscard]] const Communicator& world() const { return world_; }
  [[nodiscard]] const std::vector<Block>& blocks() const { return blocks_; }
  /// The number of entries here.
  [[nodiscard]] Index size() const {
    Index sum = 0;
    for (const Block& block : blocks_) sum += block.nodes * block.width;
    return sum;
  }
  /// And in all processes, each counted once.
  [[nodiscard]] std::int64_t total_size() const {
    return std::llround(world_.sum(size() - detail::count(copies())));
  }

  /// The entries that another process owns, in ascending order.
  [[nodiscard]] std::vector<Index> copies() const {
    std::vector<Index> result;
    for_each_block([&](const Block& block, Index first) {
      const auto add = [&](Index node) {
        for (int i = 0; i < block.width; ++i) result.push_back(first + node * block.width + i);
      };
      if (block.shared) std::ranges::for_each(block.shared->copies(), add);
      for (Index node = 0; block.everywhere && world_.rank() > 0 && node < block.nodes; ++node)
        add(node);
    });
    return result;
  }

  /// Turns shares into whole values.
  void sum(Eigen::Ref<Vector> v) const {
    for_each_block([&](const Block& block, Index first) {
      double* const values = v.data() + first;
      if (block.everywhere && block.nodes > 0)
        world_.sum({values, static_cast<std::size_t>(block.nodes) * block.width});
      if (!block.shared) return;
      block.shared->link()->add_to_roots(values, values, block.width);
      block.shared->link()->copy_to_leaves(values, values, block.width);
    });
  }
  [[nodiscard]] Vector summed(Vector v) const {
    sum(v);
    return v;
  }

  /// Gives each copy its owner's value.
  void take_from_owners(Eigen::Ref<Vector> v) const {
    for_each_block([&](const Block& block, Index first) {
      double* const values = v.data() + first;
      if (block.shared) block.shared->link()->copy_to_leaves(values, values, block.width);
      if (!block.everywhere || block.nodes == 0) return;
      const std::span<double> all(values, static_cast<std::size_t>(block.nodes) * block.width);
      if (world_.rank() > 0) std::ranges::fill(all, 0.0);
      world_.sum(all);
    });
  }

  /// Turns whole values into shares, by leaving each to its owner.
  [[nodiscard]] Vector owned(Vector v) const {
    for (const Index i : copies()) v[i] = 0.0;
    return v;
  }

  // Of whole values, over all processes.
  [[nodiscard]] double dot(const Eigen::Ref<const Vector>& a,
                           const Eigen::Ref<const Vector>& b) const {
    return world_.size() == 1 ? a.dot(b) : world_.sum(owned(a).dot(b));
  }
  [[nodiscard]] double norm(const Eigen::Ref<const Vector>& v) const {
    return std::sqrt(dot(v, v));
  }
  [[nodiscard]] double total(const Eigen::Ref<const Vector>& v) const {
    return world_.size() == 1 ? v.sum() : world_.sum(owned(v).sum());
  }
  [[nodiscard]] double mean(const Eigen::Ref<const Vector>& v) const {
    return total(v) / static_cast<double>(total_size());
  }

  /// The entries here that this or another process lists, in ascending order.
  [[nodiscard]] std::vector<Index> listed_anywhere(const std::vector<Index>& entries) const {
    Vector marks = Vector::Zero(size());
    for (const Index i : entries) marks[i] = 1.0;
    sum(marks);
    std::vector<Index> result;
    for (Index i = 0; i < marks.size(); ++i) {
      if (marks[i] > 0.0) result.push_back(i);
    }
    return result;
  }

 private:
  /// Calls `visit(block, its first entry)`, unless there is no other process.
  template <class Visit>
  void for_each_block(const Visit& visit) const {
    Index first = 0;
    for (int k = 0; world_.size() > 1 && k < detail::count(blocks_); ++k) {
      visit(blocks_[k], first);
      first += blocks_[k].nodes * blocks_[k].width;
    }
  }

  Communicator world_;
  std::vector<Block> blocks_;
};

}  // namespace myofem

// ---- myofem/mesh/label.hpp
/// Named sets of cells or facets.

#include <algorithm>
#include <compare>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem {

/// The side of a cell opposite its corner `side`. Its normal points out of that cell, so the
/// winding of facets in a file never matters.
struct Facet {
  Index cell = 0;
  int side = 0;

  friend auto operator<=>(const Facet&, const Facet&) = default;
};

/// Labels may overlap. One answers to its name and, written as text, to its tag.
template <class Member>
struct Label {
  std::string name{};
  int tag = 0;  ///< the number in the mesh file, or 0
  std::vector<Member> members{};
  Index detached = 0;  ///< facets given for it that are the side of no cell
};

using Region = Label<Index>;
using Surface = Label<Facet>;

namespace detail {

template <class Member>
[[nodiscard]] const Label<Member>* find_label(const std::vector<Label<Member>>& labels,
                                              std::string_view name) {
  auto found = std::ranges::find(labels, name, &Label<Member>::name);
  if (found == labels.end()) {
    found = std::ranges::find_if(labels, [&](const Label<Member>& label) {
      return label.tag != 0 && std::to_string(label.tag) == name;
    });
  }
  return found == labels.end() ? nullptr : &*found;
}

template <class Member>
[[nodiscard]] std::string list_names(const std::vector<Label<Member>>& labels) {
  std::string names;
  for (const auto& label : labels) names += (names.empty() ? "\"" : ", \"") + label.name + '"';
  return names.empty() ? "none" : names;
}

template <class T>
void sort_unique(std::vector<T>& items) {
  if (!std::is_sorted(items.begin(), items.end())) std::sort(items.begin(), items.end());
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

/// Joins labels of the same name to the first of them, and sorts their members.
template <class Member>
[[nodiscard]] std::vector<Label<Member>> merged_labels(std::vector<Label<Member>> given) {
  std::vector<Label<Member>> labels;
  std::map<std::string, std::size_t> places;
  for (Label<Member>& label : given) {
    const auto [place, is_new] = places.try_emplace(label.name, labels.size());
    if (is_new) {
      labels.push_back(std::move(label));
      continue;
    }
    Label<Member>& target = labels[place->second];
    target.members.insert(target.members.end(), label.members.begin(), label.members.end());
    target.detached += label.detached;
  }
  for (Label<Member>& label : labels) sort_unique(label.members);
  return labels;
}

}  // namespace detail
}  // namespace myofem

// ---- myofem/mesh/mesh_data.hpp
/// A mesh as a file or a generator gives it, and the checks and repairs that make it usable.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

namespace myofem {

/// An axis-aligned box, from its lowest corner to its highest.
using Box = Eigen::AlignedBox3d;

/// Cells and facets may be wound either way, and vertices may be unused.
template <int Dim>
struct MeshData {
  using Cell = std::array<Index, Dim + 1>;
  using FacetVertices = std::array<Index, Dim>;

  std::vector<Point> vertices{};
  std::vector<Cell> cells{};
  std::vector<Region> regions{};
  std::vector<Label<FacetVertices>> surfaces{};
  /// What errors call each cell; its position, counted from 0, if this is empty.
  std::vector<std::int64_t> cell_numbers{};

  /// For a part of a larger mesh: the way to the others, and the vertices that they may hold too.
  Communicator communicator{};
  std::vector<detail::KeyedNode> shared_vertices{};
};

namespace detail {

template <class Array>
[[nodiscard]] Array sorted(Array items) {
  for (int i = 1; i < count(items); ++i) {
    for (int j = i; j > 0 && items[j] < items[j - 1]; --j) std::swap(items[j], items[j - 1]);
  }
  return items;
}

template <int Dim>
[[nodiscard]] Simplex<Dim> simplex_of(const std::vector<Point>& vertices,
                                      const std::array<Index, Dim + 1>& cell) {
  Simplex<Dim> simplex;
  for (int i = 0; i <= Dim; ++i) simplex.corners[i] = vertices[cell[i]];
  return simplex;
}

template <int Dim>
[[nodiscard]] bool is_flat(const Simplex<Dim>& simplex) {
  double longest = 0.0;
  for (int i = 0; i < Dim; ++i) longest = std::max(longest, simplex.edge(i).norm());
  double least = 1e-12;
  for (int i = 0; i < Dim; ++i) least *= longest;
  return !(simplex.measure() > least);
}

template <int Dim>
void check_cells(const MeshData<Dim>& data) {
  if (!data.communicator.any(!data.cells.empty())) throw InputError("The mesh has no cells.");
  for (Index c = 0; c < count(data.cells); ++c) {
    const std::int64_t number = c < count(data.cell_numbers) ? data.cell_numbers[c] : c;
    for (const Index v : data.cells[c]) {
      if (v < 0 || v >= count(data.vertices)) {
        throw InputError(fmt::format("Cell {} uses vertex {}, but the vertices are 0 to {}.",
                                     number, v, count(data.vertices) - 1));
      }
      if (!data.vertices[v].allFinite()) {
        throw InputError(fmt::format("Cell {} has a vertex that is not finite.", number));
      }
    }
    const auto simplex = simplex_of<Dim>(data.vertices, data.cells[c]);
    if (is_flat(simplex)) {
      const Point x = simplex.centre();
      throw InputError(fmt::format("Cell {} at ({:g}, {:g}, {:g}) is flat. Remove or remesh it.",
                                   number, x[0], x[1], x[2]));
    }
  }
}

[[nodiscard]] inline Box bounds_of(const std::vector<Point>& points, const Communicator& world) {
  Box box;
  for (const Point& x : points) box.extend(x);
  box.min() *= -1.0;
  world.max({box.min().data(), 3});
  world.max({box.max().data(), 3});
  box.min() *= -1.0;
  return box;
}

/// Makes tetrahedra positive, and triangles anticlockwise if all lie in one plane z = constant.
template <int Dim>
void orient_cells(MeshData<Dim>& data) {
  if constexpr (Dim > 1) {
    if (Dim == 2 && bounds_of(data.vertices, data.communicator).sizes().z() > 0.0) return;
    for (auto& cell : data.cells) {
      const auto simplex = simplex_of<Dim>(data.vertices, cell);
      const Point up = Dim == 3 ? simplex.edge(Dim - 1) : Point(Point::UnitZ());
      if (simplex.edge(0).cross(simplex.edge(1)).dot(up) < 0.0) std::swap(cell[Dim - 1], cell[Dim]);
    }
  }
}

/// Keeps the order of the rest. Returns the new number of each vertex, or -1.
template <int Dim>
std::vector<Index> drop_unused_vertices(MeshData<Dim>& data) {
  std::vector<Index> number(data.vertices.size(), -1);
  for (const auto& cell : data.cells) {
    for (const Index v : cell) number[v] = 0;
  }
  Index kept = 0;
  for (Index v = 0; v < count(number); ++v) {
    if (number[v] < 0) continue;
    data.vertices[kept] = data.vertices[v];
    number[v] = kept++;
  }
  data.vertices.resize(kept);
  for (auto& cell : data.cells) {
    for (Index& v : cell) v = number[v];
  }
  for (KeyedNode& shared : data.shared_vertices) shared.node = number[shared.node];
  std::erase_if(data.shared_vertices, [](const KeyedNode& shared) { return shared.node < 0; });
  return number;
}

/// Finds the cell behind each labelled facet; of two, the first. `number` renumbers the vertices.
template <int Dim>
[[nodiscard]] std::vector<Surface> attach_surfaces(const MeshData<Dim>& data,
                                                   const std::vector<Index>& number) {
  const auto key = [&](std::array<Index, Dim> facet) {
    for (Index& v : facet) v = v >= 0 && v < count(number) ? number[v] : -1;
    return sorted(facet);
  };
  std::map<std::array<Index, Dim>, Facet> wanted;
  std::vector<bool> labelled(data.vertices.size());
  for (const auto& surface : data.surfaces) {
    for (const auto& facet : surface.members) {
      const auto vertices = wanted.emplace(key(facet), Facet{.cell = -1}).first->first;
      for (const Index v : vertices) {
        if (v >= 0) labelled[v] = true;
      }
    }
  }
  for (Index c = count(data.cells) - 1; c >= 0; --c) {
    for (int side = 0; side <= Dim; ++side) {
      const auto facet = on_facet<Dim>(data.cells[c], side);
      if (!std::ranges::all_of(facet, [&](Index v) -> bool { return labelled[v]; })) continue;
      if (const auto found = wanted.find(sorted(facet)); found != wanted.end()) {
        found->second = {c, side};
      }
    }
  }
  std::vector<Surface> surfaces;
  for (const auto& given : data.surfaces) {
    Surface surface{.name = given.name, .tag = given.tag, .detached = given.detached};
    for (const auto& facet : given.members) surface.members.push_back(wanted.at(key(facet)));
    surface.detached +=
        static_cast<Index>(std::erase_if(surface.members, [](Facet f) { return f.cell < 0; }));
    surfaces.push_back(std::move(surface));
  }
  return merged_labels(std::move(surfaces));
}

}  // namespace detail
}  // namespace myofem

// ---- myofem/mesh/mesh.hpp
/// A labelled mesh of intervals, triangles or tetrahedra.

#include <array>
#include <memory>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem {

/// A place in a mesh.
struct Location {
  Index cell = -1;
  Barycentric lambda = Barycentric::Zero();
};

/// A mesh never changes and copies share their storage, so pass and keep it by value.
/// Cells keep the order they were given in, tetrahedra are positive, and every vertex is used.
/// On a cluster it is this process's part: its cells, vertices and labels are those here, and may
/// be none. Measure, spacing, bounds and totals are those of the whole.
template <int Dim>
  requires(Dim >= 1 && Dim <= 3)
class Mesh {
 public:
  using Cell = std::array<Index, Dim + 1>;

  /// Refuses flat cells, orients the others and drops unused vertices.
  explicit Mesh(MeshData<Dim> data) {
    detail::check_cells(data);
    const std::vector<Index> number = detail::drop_unused_vertices(data);
    auto storage = std::make_shared<Storage>();
    const Index n = detail::count(data.vertices);
    storage->sharing = {
        data.communicator,
        {n, 1, std::make_shared<detail::SharedNodes>(data.communicator, n, data.shared_vertices)}};
    // Parts must agree on every bit of a position, or a selection could hold it in only one.
    storage->sharing.with_width(3).take_from_owners(
        Eigen::Map<Vector>(reinterpret_cast<double*>(data.vertices.data()), 3L * n));
    detail::orient_cells(data);
    storage->surfaces = detail::attach_surfaces(data, number);
    for (const Region& region : data.regions) {
      for (const Index c : region.members) {
        if (c >= 0 && c < detail::count(data.cells)) continue;
        throw InputError(fmt::format("Region \"{}\" holds cell {}, but the cells are 0 to {}.",
                                     region.name, c, detail::count(data.cells) - 1));
      }
    }
    storage->regions = detail::merged_labels(std::move(data.regions));
    data.vertices.shrink_to_fit();
    storage->vertices = std::move(data.vertices);
    storage->cells = std::move(data.cells);
    storage->take_totals();
    storage_ = std::move(storage);
  }

  [[nodiscard]] Index vertex_count() const { return detail::count(vertices()); }
  [[nodiscard]] Index cell_count() const { return detail::count(cells()); }
  [[nodiscard]] std::int64_t total_vertex_count() const { return storage_->total_vertices; }
  [[nodiscard]] std::int64_t total_cell_count() const { return storage_->total_cells; }
  [[nodiscard]] const std::vector<Point>& vertices() const { return storage_->vertices; }
  [[nodiscard]] const std::vector<Cell>& cells() const { return storage_->cells; }
  [[nodiscard]] const std::vector<Region>& regions() const { return storage_->regions; }
  [[nodiscard]] const std::vector<Surface>& surfaces() const { return storage_->surfaces; }
  [[nodiscard]] const Communicator& communicator() const { return sharing().world(); }
  /// Of one value at each vertex.
  [[nodiscard]] const Sharing& sharing() const { return storage_->sharing; }
  [[nodiscard]] const detail::SharedNodes& shared_vertices() const {
    return *sharing().blocks()[0].shared;
  }

  /// The cells of a region. An unknown name is an error that lists the labels.
  [[nodiscard]] const std::vector<Index>& region(std::string_view name) const {
    return find(regions(), name, "region").members;
  }

  /// The facets of a surface. An unknown name is an error that lists the labels.
  [[nodiscard]] const std::vector<Facet>& surface(std::string_view name) const {
    const Surface& found = find(surfaces(), name, "surface");
    if (found.detached > 0) {
      throw InputError(fmt::format(
          "Surface \"{}\" has {} facets that are the side of no cell. Label only the sides of "
          "cells.",
          name, found.detached));
    }
    return found.members;
  }

  [[nodiscard]] std::array<Index, Dim> facet_vertices(Facet facet) const {
    return detail::on_facet<Dim>(cells()[facet.cell], facet.side);
  }
  [[nodiscard]] Simplex<Dim> simplex(Index cell) const {
    return detail::simplex_of<Dim>(vertices(), cells()[cell]);
  }
  [[nodiscard]] Simplex<Dim - 1> simplex(Facet facet) const {
    return detail::simplex_of<Dim - 1>(vertices(), facet_vertices(facet));
  }
  /// The unit normal that points out of the facet's cell.
  [[nodiscard]] Point normal(Facet facet) const {
    return -simplex(facet.cell).gradients()[facet.side].normalized();
  }

  /// Length, area or volume.
  [[nodiscard]] double measure() const { return storage_->measure; }

  /// The side of a cube that `Dim`! cells of mean size fill: the grid spacing of a `box_mesh`.
  [[nodiscard]] double spacing() const {
    const double cubes = static_cast<double>(total_cell_count()) / (Dim == 3 ? 6.0 : Dim);
    return std::pow(measure() / cubes, 1.0 / Dim);
  }

  [[nodiscard]] Box bounds() const { return storage_->bounds; }

  /// The vertices of the largest part, over an even share of all. Copies count as work.
  [[nodiscard]] double imbalance() const {
    return communicator().max(vertex_count()) * communicator().size() /
           static_cast<double>(total_vertex_count());
  }

  /// A copy to edit and to build another mesh from.
  [[nodiscard]] MeshData<Dim> data() const {
    MeshData<Dim> copy{.vertices = vertices(),
                       .cells = cells(),
                       .regions = regions(),
                       .communicator = communicator()};
    for (const Index v : shared_vertices().nodes())
      copy.shared_vertices.push_back({{shared_vertices().name(v)}, v});
    for (const Surface& from : surfaces()) {
      copy.surfaces.push_back({.name = from.name, .tag = from.tag, .detached = from.detached});
      for (const Facet f : from.members) copy.surfaces.back().members.push_back(facet_vertices(f));
    }
    return copy;
  }

  /// True for copies of one mesh, not for two meshes that are alike.
  friend bool operator==(const Mesh& a, const Mesh& b) { return a.storage_ == b.storage_; }

 private:
  struct Storage {
    std::vector<Point> vertices;
    std::vector<Cell> cells;
    std::vector<Region> regions;
    std::vector<Surface> surfaces;
    Sharing sharing;
    std::int64_t total_vertices = 0;
    std::int64_t total_cells = 0;
    double measure = 0.0;
    Box bounds;

    void take_totals() {
      const Communicator& world = sharing.world();
      total_vertices = sharing.total_size();
      total_cells = std::llround(world.sum(detail::count(cells)));
      for (const Cell& cell : cells) measure += detail::simplex_of<Dim>(vertices, cell).measure();
      measure = world.sum(measure);
      bounds = detail::bounds_of(vertices, world);
    }
  };

  template <class Member>
  [[nodiscard]] const Label<Member>& find(const std::vector<Label<Member>>& labels,
                                          std::string_view name, std::string_view kind) const {
    if (const auto* label = detail::find_label(labels, name)) return *label;
    throw InputError(fmt::format("The mesh has no {} \"{}\". Its surfaces: {}. Its regions: {}.",
                                 kind, name, detail::list_names(surfaces()),
                                 detail::list_names(regions())));
  }

  std::shared_ptr<const Storage> storage_;
};

template <int Dim>
Mesh(MeshData<Dim>) -> Mesh<Dim>;

/// The mesh with each vertex x moved to `map(x)`.
template <int Dim, class Map>
[[nodiscard]] Mesh<Dim> transformed(const Mesh<Dim>& mesh, const Map& map) {
  MeshData<Dim> data = mesh.data();
  for (Point& x : data.vertices) x = Point(map(std::as_const(x)));
  return Mesh<Dim>(std::move(data));
}

}  // namespace myofem

// ---- myofem/mesh/topology.hpp
/// The facets and edges that the cells of a mesh imply.

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

namespace myofem {

/// A facet between two cells, as a side of each. `inside` has the lower cell number.
struct InteriorFacet {
  Facet inside;
  Facet outside;
};

struct Facets {
  std::vector<Facet> boundary;
  std::vector<InteriorFacet> interior;
  std::vector<Facet> cut;  ///< interior, but the cell beyond is in another part of the mesh
};

namespace detail {

/// Which of these facets, counted in their order, another part of the mesh lists too.
template <int Dim>
[[nodiscard]] SharedNodes shared_facets(const Mesh<Dim>& mesh, const std::vector<Facet>& facets) {
  std::vector<KeyedNode> candidates;
  for (Index k = 0; k < count(facets); ++k) {
    if (const auto key = mesh.shared_vertices().key(mesh.facet_vertices(facets[k])))
      candidates.push_back({*key, k});
  }
  return {mesh.communicator(), count(facets), candidates};
}

}  // namespace detail

/// A facet in more than two cells is an error.
template <int Dim>
[[nodiscard]] Facets find_facets(const Mesh<Dim>& mesh) {
  std::vector<std::pair<std::array<Index, Dim>, Facet>> sides;
  sides.reserve(mesh.cells().size() * (Dim + 1));
  for (Index c = 0; c < mesh.cell_count(); ++c) {
    for (int side = 0; side <= Dim; ++side) {
      sides.emplace_back(detail::sorted(mesh.facet_vertices({c, side})), Facet{c, side});
    }
  }
  std::sort(sides.begin(), sides.end());
  Facets facets;
  for (auto first = sides.begin(); first != sides.end();) {
    const auto last =
        std::find_if(first, sides.end(), [&](const auto& s) { return s.first != first->first; });
    if (last - first > 2) {
      throw InputError(fmt::format("Cells {}, {} and {} (counted from 0) share one facet.",
                                   first[0].second.cell, first[1].second.cell,
                                   first[2].second.cell));
    }
    if (last - first == 1) facets.boundary.push_back(first->second);
    if (last - first == 2) facets.interior.push_back({first[0].second, first[1].second});
    first = last;
  }
  std::sort(facets.boundary.begin(), facets.boundary.end());
  std::ranges::sort(facets.interior, {}, &InteriorFacet::inside);
  const detail::SharedNodes shared = detail::shared_facets(mesh, facets.boundary);
  for (const Index k : shared.nodes()) facets.cut.push_back(facets.boundary[k]);
  std::erase_if(facets.boundary,
                [&](Facet f) { return std::ranges::binary_search(facets.cut, f); });
  return facets;
}

namespace detail {

/// Numbers pairs of vertices in the order they are first asked for.
class EdgeNumbers {
 public:
  explicit EdgeNumbers(Index vertices) : newest_(vertices, -1) {}

  Index operator()(Index a, Index b) {
    if (a > b) std::swap(a, b);
    for (Index e = newest_[a]; e >= 0; e = older_[e]) {
      if (ends_[e][1] == b) return e;
    }
    older_.push_back(std::exchange(newest_[a], count(ends_)));
    ends_.push_back({a, b});
    return newest_[a];
  }

  [[nodiscard]] const std::vector<std::array<Index, 2>>& ends() const { return ends_; }

 private:
  std::vector<std::array<Index, 2>> ends_;
  // A linked list for each vertex, of the edges that start there.
  std::vector<Index> newest_;
  std::vector<Index> older_;
};

}  // namespace detail
}  // namespace myofem

// ---- myofem/fem/domain.hpp
/// What to integrate over: cells, labelled or boundary facets, or interior facets.

#include <algorithm>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem {

/// A quadrature point, as an integrand sees it. It is also the place in the cell, so a field is
/// evaluated with `field.value(at)`.
struct IntegrationPoint : Location {
  Point x = Point::Zero();
  Point normal = Point::Zero();  ///< on a facet: out of `cell`
  Location outside{};            ///< on an interior facet: the same place in the other cell
  double measure = 0.0;          ///< of the whole cell or facet
  double weight = 0.0;
};

template <int Dim>
class Domain {
 public:
  /// A cell (side -1) or a facet, and the cell beyond an interior facet (or -1).
  struct Piece {
    Facet facet;
    Index outside = -1;
  };

  /// All cells.
  Domain(const Mesh<Dim>& mesh) : Domain(mesh, Dim) {
    for (Index c = 0; c < mesh.cell_count(); ++c) add({c, -1});
  }

  [[nodiscard]] static Domain region(const Mesh<Dim>& mesh, std::string_view name) {
    Domain domain(mesh, Dim);
    for (const Index c : mesh.region(name)) domain.add({c, -1});
    return domain;
  }
  [[nodiscard]] static Domain facets(const Mesh<Dim>& mesh, const std::vector<Facet>& facets) {
    Domain domain(mesh, Dim - 1);
    for (const Facet facet : facets) domain.add(facet);
    return domain;
  }
  [[nodiscard]] static Domain facets(const Mesh<Dim>& mesh,
                                     const std::vector<InteriorFacet>& facets) {
    Domain domain(mesh, Dim - 1);
    for (const InteriorFacet& facet : facets) domain.add(facet.inside, facet.outside.cell);
    return domain;
  }

  [[nodiscard]] const Mesh<Dim>& mesh() const { return mesh_; }
  [[nodiscard]] const std::vector<Piece>& pieces() const { return pieces_; }
  [[nodiscard]] Quadrature rule(int exactness) const { return quadrature(dimension_, exactness); }

  template <class Visit>
  void for_each_point(const Piece& piece, const Quadrature& rule, const Visit& visit) const {
    const auto [cell, side] = piece.facet;
    const Simplex<Dim> simplex = mesh_.simplex(cell);
    IntegrationPoint at;
    at.cell = cell;
    at.outside.cell = piece.outside;
    at.measure = side < 0 ? simplex.measure() : mesh_.simplex(piece.facet).measure();
    if (side >= 0) at.normal = mesh_.normal(piece.facet);
    for (const QuadraturePoint& point : rule) {
      at.lambda = side < 0 ? point.lambda : detail::facet_to_cell<Dim>(point.lambda, side);
      at.x = simplex.point(at.lambda);
      at.weight = point.weight * at.measure;
      if (piece.outside >= 0) at.outside.lambda = seen_from(piece.outside, at);
      visit(std::as_const(at));
    }
  }

 private:
  Domain(Mesh<Dim> mesh, int dimension) : mesh_(std::move(mesh)), dimension_(dimension) {}

  void add(Facet facet, Index outside = -1) { pieces_.push_back({facet, outside}); }

  [[nodiscard]] Barycentric seen_from(Index neighbour, const Location& at) const {
    Barycentric lambda = Barycentric::Zero();
    for (int i = 0; i <= Dim; ++i) {
      for (int j = 0; j <= Dim; ++j) {
        if (mesh_.cells()[neighbour][i] == mesh_.cells()[at.cell][j]) lambda[i] = at.lambda[j];
      }
    }
    return lambda;
  }

  Mesh<Dim> mesh_;
  int dimension_;
  std::vector<Piece> pieces_;
};

template <int Dim>
[[nodiscard]] Domain<Dim> over_cells(const Mesh<Dim>& mesh) {
  return mesh;
}

template <int Dim>
[[nodiscard]] Domain<Dim> over_region(const Mesh<Dim>& mesh, std::string_view name) {
  return Domain<Dim>::region(mesh, name);
}

template <int Dim>
[[nodiscard]] Domain<Dim> over_surface(const Mesh<Dim>& mesh, std::string_view name) {
  return Domain<Dim>::facets(mesh, mesh.surface(name));
}

template <int Dim>
[[nodiscard]] Domain<Dim> over_boundary(const Mesh<Dim>& mesh) {
  return Domain<Dim>::facets(mesh, find_facets(mesh).boundary);
}

template <int Dim>
[[nodiscard]] Domain<Dim> over_interior_facets(const Mesh<Dim>& mesh) {
  const Facets facets = find_facets(mesh);
  if (mesh.communicator().any(!facets.cut.empty())) {
    throw InputError(
        "over_interior_facets needs both cells of each facet, but the mesh is in parts. Make it "
        "beside a OneProcess.");
  }
  return Domain<Dim>::facets(mesh, facets.interior);
}

/// The integral of `f(IntegrationPoint)`, exact for polynomials of degree `exactness`.
/// Several threads call `f` at once.
template <int Dim, std::invocable<const IntegrationPoint&> Integrand>
[[nodiscard]] double integrate(const Domain<Dim>& domain, const Integrand& f, int exactness = 4) {
  const Quadrature rule = domain.rule(exactness);
  const double local = parallel_sum(detail::count(domain.pieces()), [&](Index i) {
    double sum = 0.0;
    domain.for_each_point(domain.pieces()[i], rule,
                          [&](const IntegrationPoint& at) { sum += at.weight * f(at); });
    return sum;
  });
  return domain.mesh().communicator().sum(local);
}

}  // namespace myofem

// ---- myofem/mesh/selection.hpp
/// Choosing a part of a mesh by label or by position.

#include <algorithm>
#include <concepts>
#include <functional>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

namespace myofem {

namespace detail {

template <class Corners>
[[nodiscard]] bool all_among(const Corners& corners, const std::vector<Index>& ascending) {
  return std::ranges::all_of(corners,
                             [&](Index v) { return std::ranges::binary_search(ascending, v); });
}

}  // namespace detail

struct Sphere {
  Point centre;
  double radius;
};

/// The vertices of a label, in a box or sphere, or where a predicate holds. `a & b` keeps those in
/// both. A default one is the whole mesh.
class Selection {
 public:
  Selection() = default;
  Selection(std::string label) : labels_{std::move(label)} {}
  Selection(const char* label) : labels_{label} {}

  /// The box is closed, and forgives rounding of the coordinates.
  Selection(const Box& box)
      : Selection([box, slack = 1e-9 * box.diagonal().norm()](const Point& x) {
          return box.exteriorDistance(x) <= slack;
        }) {}

  Selection(const Sphere& sphere)
      : Selection([sphere](const Point& x) {
          return (x - sphere.centre).norm() <= sphere.radius * (1.0 + 1e-9);
        }) {}

  template <std::predicate<const Point&> Predicate>
  Selection(Predicate predicate) : predicates_{std::move(predicate)} {}

  friend Selection operator&(Selection a, const Selection& b) {
    a.labels_.insert(a.labels_.end(), b.labels_.begin(), b.labels_.end());
    a.predicates_.insert(a.predicates_.end(), b.predicates_.begin(), b.predicates_.end());
    return a;
  }

  /// In ascending order. To select nothing is an error that gives the bounds of the mesh.
  template <int Dim>
  [[nodiscard]] std::vector<Index> vertices(const Mesh<Dim>& mesh) const {
    std::vector<int> matches(mesh.vertices().size());
    for (const std::string& name : labels_) {
      std::vector<Index> labelled;
      const auto mark = [&](const auto& corners) {
        labelled.insert(labelled.end(), corners.begin(), corners.end());
      };

      if (!detail::find_label(mesh.surfaces(), name) && detail::find_label(mesh.regions(), name)) {
        for (const Index c : mesh.region(name)) mark(mesh.cells()[c]);
      } else {
        for (const Facet f : mesh.surface(name)) mark(mesh.facet_vertices(f));
      }
      for (const Index v : mesh.sharing().listed_anywhere(labelled)) ++matches[v];
    }
    std::vector<Index> chosen;
    for (Index v = 0; v < mesh.vertex_count(); ++v) {
      const auto holds = [&](const auto& predicate) { return predicate(mesh.vertices()[v]); };
      if (matches[v] == detail::count(labels_) && std::ranges::all_of(predicates_, holds)) {
        chosen.push_back(v);
      }
    }
    if (!mesh.communicator().any(!chosen.empty())) {
      const Box box = mesh.bounds();
      throw InputError(fmt::format(
          "The selection holds no vertex of the mesh, which spans ({:g}, {:g}, {:g}) to "
          "({:g}, {:g}, {:g}) mm.",
          box.min()[0], box.min()[1], box.min()[2], box.max()[0], box.max()[1], box.max()[2]));
    }
    return chosen;
  }

  /// Those whose vertices are all selected: of the first surface that is named, or else of the
  /// boundary. To select none is an error.
  template <int Dim>
  [[nodiscard]] std::vector<Facet> facets(const Mesh<Dim>& mesh) const {
    const std::vector<Index> chosen = vertices(mesh);
    const auto surface = std::ranges::find_if(labels_, [&](const std::string& name) {
      return detail::find_label(mesh.surfaces(), name) != nullptr;
    });
    std::vector<Facet> result =
        surface == labels_.end() ? find_facets(mesh).boundary : mesh.surface(*surface);
    std::erase_if(result,
                  [&](Facet f) { return !detail::all_among(mesh.facet_vertices(f), chosen); });
    if (!mesh.communicator().any(!result.empty()))
      throw InputError("The selection holds no whole boundary facet.");
    return result;
  }

  /// Of the first region that is named, the cells whose vertices are all selected. Empty unless the
  /// selection names regions, and no surface.
  template <int Dim>
  [[nodiscard]] std::optional<std::vector<Index>> region_cells(const Mesh<Dim>& mesh) const {
    const auto names_surface = [&](const std::string& name) {
      return detail::find_label(mesh.surfaces(), name) != nullptr;
    };
    if (labels_.empty() || std::ranges::any_of(labels_, names_surface)) return {};
    const std::vector<Index> chosen = vertices(mesh);
    std::vector<Index> result = mesh.region(labels_[0]);
    std::erase_if(result, [&](Index c) { return !detail::all_among(mesh.cells()[c], chosen); });
    if (!mesh.communicator().any(!result.empty()))
      throw InputError("The selection holds no whole cell.");
    return result;
  }

 private:
  std::vector<std::string> labels_;
  std::vector<std::function<bool(const Point&)>> predicates_;
};

/// Of the points of all processes, the one with the highest `score(x)`. Among equals it is the
/// lowest in z, then y, then x, so that no numbering matters.
template <std::invocable<const Point&> Score>
[[nodiscard]] Point best_point(const Communicator& world, const std::vector<Point>& points,
                               const Score& score) {
  const auto order = [&](const Point& x) {
    return std::tuple(-static_cast<double>(score(x)), x.z(), x.y(), x.x());
  };
  std::vector<Point> best;
  if (!points.empty()) best.push_back(std::ranges::min(points, {}, order));
  best = world.gather(std::move(best));
  if (best.empty()) throw InputError("best_point: there are no points.");
  return std::ranges::min(best, {}, order);
}

/// The same, of the selected vertices.
template <int Dim, std::invocable<const Point&> Score>
[[nodiscard]] Point best_vertex(const Mesh<Dim>& mesh, const Selection& where, const Score& score) {
  std::vector<Point> points;
  for (const Index v : where.vertices(mesh)) points.push_back(mesh.vertices()[v]);
  return best_point(mesh.communicator(), points, score);
}

/// The mesh with one more surface: the selected `facets`.
template <int Dim>
[[nodiscard]] Mesh<Dim> with_surface(const Mesh<Dim>& mesh, const std::string& name,
                                     const Selection& where) {
  MeshData<Dim> data = mesh.data();
  data.surfaces.push_back({.name = name});
  auto& members = data.surfaces.back().members;
  for (const Facet f : where.facets(mesh)) members.push_back(mesh.facet_vertices(f));
  return Mesh<Dim>(std::move(data));
}

/// The mesh with one more region: the cells whose vertices are all selected.
template <int Dim>
[[nodiscard]] Mesh<Dim> with_region(const Mesh<Dim>& mesh, const std::string& name,
                                    const Selection& where) {
  const std::vector<Index> chosen = where.vertices(mesh);
  MeshData<Dim> data = mesh.data();
  data.regions.push_back({.name = name});
  auto& members = data.regions.back().members;
  for (Index c = 0; c < mesh.cell_count(); ++c) {
    if (detail::all_among(mesh.cells()[c], chosen)) members.push_back(c);
  }
  if (!mesh.communicator().any(!members.empty())) {
    throw InputError(fmt::format("The selection for \"{}\" holds no whole cell.", name));
  }
  return Mesh<Dim>(std::move(data));
}

}  // namespace myofem

// ---- myofem/anatomy/ventricle.hpp
/// The surfaces of one or two ventricles, and the axis and size that they imply.

#include <algorithm>
#include <concepts>
#include <string>
#include <string_view>
#include <vector>

namespace myofem {

struct VentricleLabels {
  std::string base = "BASE";
  std::string endo = "ENDO";
  std::string epi = "EPI";

  /// Throws unless the mesh has all three, and they are different surfaces.
  void check(const Mesh<3>& mesh) const {
    const auto distinct = [&](const std::string& a, const std::string& b) {
      const auto in_b = [&](Facet f) { return std::ranges::binary_search(mesh.surface(b), f); };
      if (!mesh.communicator().any(!mesh.surface(a).empty())) {
        throw InputError(fmt::format("Surface \"{}\" has no facets.", a));
      }
      if (mesh.communicator().any(std::ranges::any_of(mesh.surface(a), in_b))) {
        throw InputError(fmt::format(
            "Base, endocardium and epicardium must be different surfaces, but \"{}\" and \"{}\" "
            "share facets.",
            a, b));
      }
    };
    distinct(base, endo);
    distinct(endo, epi);
    distinct(epi, base);
  }
};

struct BiventricleLabels {
  std::string base = "BASE";
  std::string endo_lv = "ENDO_LV";
  std::string endo_rv = "ENDO_RV";  ///< with the right side of the septum
  std::string epi = "EPI";

  [[nodiscard]] VentricleLabels left() const { return {base, endo_lv, epi}; }

  /// Throws unless the mesh has all four, and they are different surfaces.
  void check(const Mesh<3>& mesh) const {
    left().check(mesh);
    VentricleLabels{base, endo_rv, epi}.check(mesh);
    VentricleLabels{base, endo_lv, endo_rv}.check(mesh);
  }
};

namespace detail {

/// The mean of `f(at)`, a point, over a domain.
template <class Function>
[[nodiscard]] Point mean_over(const Domain<3>& domain, const Function& f) {
  Point sum;
  for (int i = 0; i < 3; ++i) {
    sum[i] = integrate(
        domain, [&](const IntegrationPoint& at) { return f(at)[i]; }, 2);
  }
  return sum / integrate(
                   domain, [](const IntegrationPoint& /*at*/) { return 1.0; }, 0);
}

[[nodiscard]] inline Point centroid(const Domain<3>& domain) {
  return mean_over(domain, [](const IntegrationPoint& at) { return at.x; });
}

/// The centroid of the line in which the endocardium meets the base.
[[nodiscard]] inline Point opening_centre(const Mesh<3>& mesh, const VentricleLabels& labels) {
  const std::vector<Index> on_base = Selection(labels.base).vertices(mesh);
  Point moment = Point::Zero();
  double length = 0.0;
  for (const Facet facet : mesh.surface(labels.endo)) {
    for (int side = 0; side < 3; ++side) {
      const auto ends = on_facet<2>(mesh.facet_vertices(facet), side);
      if (!all_among(ends, on_base)) continue;
      const Simplex<1> edge = simplex_of<1>(mesh.vertices(), ends);
      moment += edge.measure() * edge.centre();
      length += edge.measure();
    }
  }
  mesh.communicator().sum({moment.data(), 3});
  length = mesh.communicator().sum(length);
  if (length == 0.0) {
    throw InputError(
        fmt::format(R"(Surface "{}" does not meet the base "{}".)", labels.endo, labels.base));
  }
  return moment / length;
}

}  // namespace detail

/// The line from the centroid of the base to the apex, the point of the epicardium farthest from
/// it.
struct LongAxis {
  Point base;
  Point apex;

  explicit LongAxis(const Mesh<3>& mesh, const VentricleLabels& labels = {})
      : base(detail::centroid(over_surface(mesh, labels.base))),
        apex(best_vertex(mesh, labels.epi, [&](const Point& x) { return (x - base).norm(); })) {}

  /// Of two ventricles, the axis of the left: from the centre of its opening to the point of the
  /// epicardium that lies farthest in the direction of its cavity. It is a template so that labels
  /// in bare braces mean one ventricle.
  template <std::same_as<BiventricleLabels> Labels>
  LongAxis(const Mesh<3>& mesh, const Labels& labels)
      : base(detail::opening_centre(mesh, labels.left())), apex(base) {
    const Point down = detail::centroid(over_surface(mesh, labels.endo_lv)) - base;
    apex = best_vertex(mesh, labels.epi, [&](const Point& x) { return x.dot(down); });
  }

  [[nodiscard]] double length() const { return (apex - base).norm(); }
  /// Towards the apex.
  [[nodiscard]] Point direction() const { return (apex - base).normalized(); }
  /// 0 at the base and 1 at the apex.
  [[nodiscard]] double position(const Point& x) const {
    return (x - base).dot(apex - base) / square(length());
  }
};

/// Throws unless the mesh could be a human heart in millimetres, and names the unit that would fit.
inline void require_human_size(const Mesh<3>& mesh) {
  // From a newborn's ventricle to a dilated heart. Within a factor of ten, one unit fits at most.
  constexpr double smallest = 30.0 * mm;
  constexpr double largest = 299.0 * mm;
  const Point centre = detail::centroid(over_cells(mesh));
  double size = 0.0;
  for (const Point& x : mesh.vertices()) size = std::max(size, 2.0 * (x - centre).norm());
  size = mesh.communicator().max(size);

  const auto fits = [&](double unit) { return size * unit >= smallest && size * unit <= largest; };
  if (fits(mm)) return;
  std::string remedy = "No usual unit fits either. Declare the unit to use the mesh as it is.";
  for (const auto& unit : detail::length_units) {
    if (fits(unit.length))
      remedy = fmt::format("It would fit in {0}: declare the unit {0}.", unit.name);
  }
  throw InputError(fmt::format(
      "The mesh is {:.4g} across, which cannot be a human heart in mm ({:g} to {:g}). {}", size,
      smallest, largest, remedy));
}

}  // namespace myofem

// ---- myofem/mesh/distribute.hpp
/// From a whole mesh to its parts, and back.

#include <utility>
#include <vector>

namespace myofem {

/// This process's part of a mesh that all processes hold whole, given the rank of each cell. Cells
/// and vertices keep their order.
template <int Dim>
[[nodiscard]] Mesh<Dim> distribute(const Mesh<Dim>& mesh, const std::vector<int>& rank_of_cell) {
  const Communicator world = Communicator::world();
  if (mesh.communicator().size() > 1)
    throw InputError("distribute: the mesh is in parts already. Make it beside a OneProcess.");
  detail::require_size("distribute: the list of ranks", detail::count(rank_of_cell),
                       mesh.cell_count());
  MeshData<Dim> part{.vertices = mesh.vertices(), .communicator = world};
  std::vector<Index> number(mesh.cell_count(), -1);
  std::vector<bool> elsewhere(mesh.vertex_count());
  for (Index c = 0; c < mesh.cell_count(); ++c) {
    if (rank_of_cell[c] < 0 || rank_of_cell[c] >= world.size()) {
      throw InputError(fmt::format("distribute: cell {} has rank {}, but the ranks are 0 to {}.", c,
                                   rank_of_cell[c], world.size() - 1));
    }
    if (rank_of_cell[c] == world.rank()) {
      number[c] = detail::count(part.cells);
      part.cells.push_back(mesh.cells()[c]);
      part.cell_numbers.push_back(c);
    } else {
      for (const Index v : mesh.cells()[c]) elsewhere[v] = true;
    }
  }
  for (Index v = 0; v < mesh.vertex_count(); ++v) {
    if (elsewhere[v]) part.shared_vertices.push_back({{v}, v});
  }
  for (const Region& whole : mesh.regions()) {
    part.regions.push_back({.name = whole.name, .tag = whole.tag});
    for (const Index c : whole.members) {
      if (number[c] >= 0) part.regions.back().members.push_back(number[c]);
    }
  }
  for (const Surface& whole : mesh.surfaces()) {
    part.surfaces.push_back({.name = whole.name, .tag = whole.tag, .detached = whole.detached});
    for (const Facet f : whole.members) {
      if (number[f.cell] >= 0) part.surfaces.back().members.push_back(mesh.facet_vertices(f));
    }
  }
  return Mesh<Dim>(std::move(part));
}

/// The same, in parts of equal size with little surface between them. Generators and `read_mesh` do
/// this themselves. Without myofem::petsc it returns the mesh.
template <int Dim>
[[nodiscard]] Mesh<Dim> distribute(const Mesh<Dim>& mesh) {
  const detail::Network* network = Communicator::world().network();
  if (network == nullptr || mesh.communicator().network() != nullptr) return mesh;
  std::vector<Index> corners;
  corners.reserve(mesh.cells().size() * (Dim + 1));
  for (const auto& cell : mesh.cells()) corners.insert(corners.end(), cell.begin(), cell.end());
  return distribute(mesh, network->partition(std::move(corners), Dim + 1, mesh.vertex_count()));
}

namespace detail {

/// The simplices of all processes as one whole mesh, in which no two have a vertex in common.
template <int Dim>
[[nodiscard]] Mesh<Dim> gathered_mesh(const Communicator& world,
                                      std::vector<Simplex<Dim>> simplices) {
  MeshData<Dim> data;
  for (const Simplex<Dim>& simplex : world.gather(std::move(simplices))) {
    auto& cell = data.cells.emplace_back();
    for (int i = 0; i <= Dim; ++i) {
      cell[i] = count(data.vertices);
      data.vertices.push_back(simplex.corners[i]);
    }
  }
  return Mesh<Dim>(std::move(data));
}

}  // namespace detail
}  // namespace myofem

// ---- myofem/mesh/box.hpp
/// Meshes of an interval, a rectangle and a box.

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <limits>
#include <numeric>
#include <string>
#include <string_view>
#include <utility>

namespace myofem {
namespace detail {

/// A point of a regular grid.
template <int Dim>
using GridPoint = std::array<Index, Dim>;

/// Calls `visit` with the corners of each simplex in Kuhn's division of a grid of cubes: one for
/// each order in which the axes lead from a cube's lowest corner to its highest.
template <int Dim, class Visit>
void for_each_kuhn_simplex(const GridPoint<Dim>& cubes, const Visit& visit) {
  const Index total = std::accumulate(cubes.begin(), cubes.end(), 1, std::multiplies<>());
  for (Index cube = 0; cube < total; ++cube) {
    std::array<GridPoint<Dim>, Dim + 1> corners{};
    for (Index d = 0, rest = cube; d < Dim; rest /= cubes[d++]) corners[0][d] = rest % cubes[d];
    std::array<int, Dim> axes{};
    std::iota(axes.begin(), axes.end(), 0);
    do {
      for (int i = 0; i < Dim; ++i) {
        corners[i + 1] = corners[i];
        ++corners[i + 1][axes[i]];
      }
      visit(corners);
    } while (std::next_permutation(axes.begin(), axes.end()));
  }
}

/// Refuses a mesh whose matrices `Index` could not number.
inline void require_countable(std::string_view who, double cells) {
  constexpr Index most = std::numeric_limits<Index>::max() / 16;
  if (cells > most) {
    throw InputError(fmt::format("{} would make {:.3g} cells, but one process holds {} at most.",
                                 who, cells, most));
  }
}

}  // namespace detail

/// The box from the origin to `size`, with `divisions` along each axis and each cube cut into
/// `Dim`! cells. Its surfaces are XMIN, XMAX, YMIN, YMAX, ZMIN, ZMAX, and BOUNDARY for all.
template <int Dim>
[[nodiscard]] Mesh<Dim> box_mesh(const std::array<double, Dim>& size,
                                 const std::array<Index, Dim>& divisions) {
  MeshData<Dim> data;
  double cells = 1.0;
  for (int d = 0; d < Dim; ++d) {
    detail::require_positive("box_mesh: each size", size[d]);
    detail::require_positive("box_mesh: each number of divisions", divisions[d]);
    cells *= (d + 1.0) * divisions[d];
    data.surfaces.push_back({.name = std::string(1, "XYZ"[d]).append("MIN"), .tag = 2 * d + 1});
    data.surfaces.push_back({.name = std::string(1, "XYZ"[d]).append("MAX"), .tag = 2 * d + 2});
  }
  detail::require_countable("box_mesh", cells);
  data.surfaces.push_back({.name = "BOUNDARY", .tag = 2 * Dim + 1});

  detail::for_each_kuhn_simplex<Dim>(divisions, [&](const auto& corners) {
    auto& cell = data.cells.emplace_back();
    for (int i = 0; i <= Dim; ++i) {
      Point x = Point::Zero();
      for (int d = Dim - 1; d >= 0; --d) {
        cell[i] = cell[i] * (divisions[d] + 1) + corners[i][d];
        x[d] = size[d] * (static_cast<double>(corners[i][d]) / divisions[d]);
      }
      if (cell[i] >= detail::count(data.vertices)) data.vertices.resize(cell[i] + 1, x);
      data.vertices[cell[i]] = x;
    }
    // Coordinates only rise along the corners, so a low wall misses the last and a high the first.
    for (int wall = 0; wall < 2 * Dim; ++wall) {
      const int d = wall / 2;
      const bool low = wall % 2 == 0;
      if (low ? corners[Dim - 1][d] != 0 : corners[1][d] != divisions[d]) continue;
      const auto facet = detail::on_facet<Dim>(cell, low ? Dim : 0);
      data.surfaces[wall].members.push_back(facet);
      data.surfaces.back().members.push_back(facet);
    }
  });
  return distribute(Mesh<Dim>(std::move(data)));
}

/// The same, with the divisions that come nearest to a spacing.
template <int Dim>
[[nodiscard]] Mesh<Dim> box_mesh(const std::array<double, Dim>& size,
                                 std::floating_point auto spacing) {
  detail::require_positive("box_mesh: the spacing", spacing);
  std::array<Index, Dim> divisions{};
  for (int d = 0; d < Dim; ++d) {
    detail::require_positive("box_mesh: each size", size[d]);
    detail::require_countable("box_mesh", size[d] / spacing);
    divisions[d] = std::max(1, static_cast<Index>(std::lround(size[d] / spacing)));
  }
  return box_mesh<Dim>(size, divisions);
}

}  // namespace myofem

// ---- myofem/mesh/renumber.hpp
/// Renumbering, so that neighbours in space are neighbours in memory.

#include <algorithm>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace myofem {
namespace detail {

/// Orders `items` by halving them across their longest extent, again and again.
inline void order_by_bisection(std::span<Index> items, const std::vector<Point>& position) {
  if (items.size() < 2) return;
  Box box;
  for (const Index i : items) box.extend(position[i]);
  int axis = 0;
  box.sizes().maxCoeff(&axis);
  const Index half = count(items) / 2;
  std::nth_element(items.begin(), items.begin() + half, items.end(), [&](Index a, Index b) {
    return std::pair(position[a][axis], a) < std::pair(position[b][axis], b);
  });
  order_by_bisection(items.first(half), position);
  order_by_bisection(items.subspan(half), position);
}

}  // namespace detail

/// The same mesh, with cells in compact groups and vertices in the order that cells use them.
/// Threaded assembly needs such an order to be fast; meshes from files seldom have it.
template <int Dim>
[[nodiscard]] Mesh<Dim> renumber(const Mesh<Dim>& mesh) {
  std::vector<Point> centres;
  centres.reserve(mesh.cells().size());
  for (Index c = 0; c < mesh.cell_count(); ++c) centres.push_back(mesh.simplex(c).centre());
  std::vector<Index> order(centres.size());
  std::iota(order.begin(), order.end(), 0);
  detail::order_by_bisection(order, centres);

  MeshData<Dim> data = mesh.data();
  std::vector<Index> cell_number(order.size());
  std::vector<Index> vertex_number(data.vertices.size(), -1);
  data.vertices.clear();
  for (Index c = 0; c < mesh.cell_count(); ++c) {
    cell_number[order[c]] = c;
    data.cells[c] = mesh.cells()[order[c]];
    for (Index& v : data.cells[c]) {
      if (vertex_number[v] < 0) {
        vertex_number[v] = detail::count(data.vertices);
        data.vertices.push_back(mesh.vertices()[v]);
      }
      v = vertex_number[v];
    }
  }
  for (Region& region : data.regions) {
    for (Index& c : region.members) c = cell_number[c];
  }
  for (auto& surface : data.surfaces) {
    for (auto& facet : surface.members) {
      for (Index& v : facet) v = vertex_number[v];
    }
  }
  for (detail::KeyedNode& shared : data.shared_vertices) shared.node = vertex_number[shared.node];
  return Mesh<Dim>(std::move(data));
}

}  // namespace myofem

// ---- myofem/anatomy/ellipsoid.hpp
/// An idealised left ventricle.

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem {

/// The wall between two spheroids about the z axis, apex down, cut by the plane z = `base_height`.
/// Lengths are in mm. The defaults are an unloaded adult human ventricle.
struct EllipsoidOptions {
  double endo_radius = 23.0;
  double endo_length = 64.0;  ///< the long semi-axis
  double epi_radius = 33.0;
  double epi_length = 71.0;
  double base_height = 15.0;
  std::optional<double> epi_base_height{};  ///< if the outer rim lies at another height
  double spacing = 8.5;                     ///< of the vertices along the middle of the wall
  std::optional<double> apex_spacing{};     ///< if it is to differ
  double grading = 1.0 / 3.0;  ///< the share of the way to the base over which that fades
  int layers = 3;              ///< of cells through the wall
};

namespace detail {

/// Where, from 0 to 1, evenly sampled running totals reach this share of the last.
[[nodiscard]] inline double place_of(double share, const std::vector<double>& totals) {
  if (share >= 1.0) return 1.0;
  const double wanted = share * totals.back();
  const auto next = std::upper_bound(totals.begin(), totals.end(), wanted);
  return (static_cast<double>(next - totals.begin()) - (*next - wanted) / (*next - next[-1])) /
         (count(totals) - 1);
}

/// A meridian of the wall at `depth` (0 inside, 1 outside), by its arc length from the apex.
class Meridian {
 public:
  Meridian(const EllipsoidOptions& shape, double depth)
      : radius_(std::lerp(shape.endo_radius, shape.epi_radius, depth)),
        length_(std::lerp(shape.endo_length, shape.epi_length, depth)),
        base_height_(
            std::lerp(shape.base_height, shape.epi_base_height.value_or(shape.base_height), depth)),
        last_angle_(std::acos(-base_height_ / length_)) {
    for (int i = 1; i <= samples; ++i) {
      arc_.push_back(arc_.back() + (at(1.0 * i / samples) - at((i - 1.0) / samples)).norm());
    }
  }

  [[nodiscard]] double arc_length() const { return arc_.back(); }

  /// The parameter at which this share of the arc lies behind.
  [[nodiscard]] double parameter(double share) const { return place_of(share, arc_); }

  /// Radius and height, for a parameter from 0 at the apex to 1 at the base.
  [[nodiscard]] Eigen::Vector2d at(double t) const {
    const double angle = t * last_angle_;
    return {radius_ * std::sin(angle), t == 1.0 ? base_height_ : -length_ * std::cos(angle)};
  }

 private:
  static constexpr int samples = 1000;
  double radius_;
  double length_;
  double base_height_;
  double last_angle_;
  std::vector<double> arc_{0.0};
};

/// A triangulated cap: rings of vertices around the apex, each with as many as its length asks for.
struct Cap {
  struct Vertex {
    double parameter;
    double azimuth;
  };
  std::vector<Vertex> vertices{{0.0, 0.0}};
  std::vector<std::array<Index, 3>> triangles;

  explicit Cap(const EllipsoidOptions& shape) {
    const Meridian meridian(shape, 0.5);
    const auto local = [&](double share) {
      return std::lerp(shape.apex_spacing.value_or(shape.spacing), shape.spacing,
                       std::min(1.0, share / shape.grading));
    };
    // The rows of equilateral triangles that fit below each share of the arc.
    constexpr int samples = 1000;
    std::vector<double> rows{0.0};
    for (int i = 0; i < samples; ++i) {
      rows.push_back(rows.back() + meridian.arc_length() / (samples * 0.5 * std::numbers::sqrt3 *
                                                            local((i + 0.5) / samples)));
    }
    const int rings = std::max(2, static_cast<int>(std::lround(rows.back())));
    Index inner = 0;
    for (int ring = 1; ring <= rings; ++ring) {
      const double share = place_of(1.0 * ring / rings, rows);
      const double t = meridian.parameter(share);
      const int n =
          std::max(6, static_cast<int>(std::lround(turn * meridian.at(t)[0] / local(share))));
      const Index outer = count(vertices);
      for (int k = 0; k < n; ++k) vertices.push_back({t, turn * (k + 0.5 * (ring % 2)) / n});
      stitch(std::exchange(inner, outer), outer);
    }
  }

 private:
  static constexpr double turn = 2.0 * std::numbers::pi;

  /// Walks once around two rings, stepping on the one that leaves the shorter diagonal.
  void stitch(Index inner, Index outer) {
    const int m = outer - inner;
    const int n = count(vertices) - outer;
    const auto middle = [&](Index ring, int size, int k) {
      return vertices[ring].azimuth + turn * (k + 0.5) / size;
    };
    for (int i = m == 1 ? 1 : 0, j = 0; i < m || j < n;) {
      const Index a = inner + i % m;
      const Index b = outer + j % n;
      const bool on_inner = j == n || (i < m && middle(inner, m, i) < middle(outer, n, j));
      triangles.push_back({a, b, on_inner ? inner + ++i % m : outer + ++j % n});
    }
  }
};

/// The tetrahedra of a prism, of alternating orientation. Prisms whose corners follow one order of
/// all vertices agree on the faces that they share.
[[nodiscard]] inline std::array<std::array<Index, 4>, 3> cut_prism(
    const std::array<Index, 3>& inner, const std::array<Index, 3>& outer) {
  return {{{inner[0], inner[1], inner[2], outer[2]},
           {inner[0], inner[1], outer[1], outer[2]},
           {inner[0], outer[0], outer[1], outer[2]}}};
}

inline void check_ellipsoid(const EllipsoidOptions& shape, std::string_view who) {
  const auto positive = [who](std::string_view name, double value) {
    require_positive(fmt::format("{}: {}", who, name), value);
  };
  positive("endo_radius", shape.endo_radius);
  positive("endo_length - |base_height|", shape.endo_length - std::abs(shape.base_height));
  positive("epi_radius - endo_radius", shape.epi_radius - shape.endo_radius);
  positive("epi_length - endo_length", shape.epi_length - shape.endo_length);
  positive("epi_length - |epi_base_height|",
           shape.epi_length - std::abs(shape.epi_base_height.value_or(0.0)));
  positive("spacing", shape.spacing);
  positive("apex_spacing", shape.apex_spacing.value_or(1.0));
  positive("grading", shape.grading);
  positive("layers", shape.layers);
  const double area = 4.0 * std::numbers::pi * shape.epi_radius * shape.epi_length;
  require_countable(who, 4.0 * shape.layers * area / square(shape.spacing));
}

}  // namespace detail

/// Tetrahedra of even size, with a vertex at each apex and the surfaces BASE, ENDO and EPI.
[[nodiscard]] inline Mesh<3> ellipsoid_mesh(const EllipsoidOptions& shape = {}) {
  detail::check_ellipsoid(shape, "ellipsoid_mesh");
  const detail::Cap cap(shape);
  const Index n = detail::count(cap.vertices);
  const VentricleLabels labels;
  MeshData<3> data{.surfaces = {{.name = labels.endo}, {.name = labels.epi}}};
  std::vector<Point> rim;
  for (int layer = 0; layer <= shape.layers; ++layer) {
    const detail::Meridian meridian(shape, 1.0 * layer / shape.layers);
    for (const auto& [t, azimuth] : cap.vertices) {
      const Eigen::Vector2d p = meridian.at(t);
      data.vertices.emplace_back(p[0] * std::cos(azimuth), p[0] * std::sin(azimuth), p[1]);
      if (t == 1.0) rim.push_back(data.vertices.back());
    }
  }
  for (const auto& triangle : cap.triangles) {
    auto [a, b, c] = detail::sorted(triangle);
    data.surfaces[0].members.push_back({a, b, c});
    for (int layer = 0; layer < shape.layers; ++layer, a += n, b += n, c += n) {
      for (const auto& cell : detail::cut_prism({a, b, c}, {a + n, b + n, c + n})) {
        data.cells.push_back(cell);
      }
    }
    data.surfaces[1].members.push_back({a, b, c});
  }
  const auto on_base = [&](const Point& x) { return std::ranges::find(rim, x) != rim.end(); };
  return distribute(renumber(with_surface(Mesh<3>(std::move(data)), labels.base, on_base)));
}

}  // namespace myofem

// ---- myofem/anatomy/ellipsoid_patch.hpp
/// Even triangles on a part of an ellipsoid.

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>
#include <utility>
#include <vector>

namespace myofem::detail {

using PatchTriangle = std::array<Index, 3>;

/// The part below z = `base` of an ellipsoid about (`offset`, 0, 0). Its maps keep a point of the
/// base in that plane exactly.
struct CutEllipsoid {
  double offset;
  Point axes;
  double base;

  /// The centre of the opening, from which the whole surface is seen.
  [[nodiscard]] Point eye() const { return {offset, 0.0, base}; }

  /// Negative inside, zero on the surface.
  [[nodiscard]] double level(const Point& x) const { return on_sphere(x).squaredNorm() - 1.0; }
  [[nodiscard]] Point gradient(const Point& x) const {
    return 2.0 * on_sphere(x).cwiseQuotient(axes);
  }

  /// The point of the surface in a direction from the eye.
  [[nodiscard]] Point towards(const Point& direction) const {
    const Point d = direction.cwiseQuotient(axes);
    const double b = d.dot(on_sphere(eye()));
    const double a = d.squaredNorm();
    return eye() + (std::sqrt(b * b - a * level(eye())) - b) / a * direction;
  }
  [[nodiscard]] Point project(const Point& x) const { return towards(x - eye()); }

  /// The point at the azimuth, and the share of the way from apex to base, that `x` has on `other`.
  [[nodiscard]] Point counterpart(const CutEllipsoid& other, const Point& x) const {
    const Point q = other.on_sphere(x);
    const double azimuth = std::atan2(q.y(), q.x());
    const double angle =
        std::atan2(std::hypot(q.x(), q.y()), -q.z()) * last_angle() / other.last_angle();
    return {offset + axes.x() * std::sin(angle) * std::cos(azimuth),
            axes.y() * std::sin(angle) * std::sin(azimuth),
            x.z() == base ? base : -axes.z() * std::cos(angle)};
  }

  /// Whether a triangle is anticlockwise, seen from outside.
  [[nodiscard]] bool faces_out(const Point& a, const Point& b, const Point& c) const {
    return (a - eye()).cross(b - eye()).dot(c - eye()) > 1e-12 * axes.prod();
  }

 private:
  [[nodiscard]] Point on_sphere(const Point& x) const {
    return (x - Point(offset, 0.0, 0.0)).cwiseQuotient(axes);
  }
  [[nodiscard]] double last_angle() const { return std::acos(-base / axes.z()); }
};

/// Fills a loop of vertices with nearly equilateral triangles. It starts as a fan, and grows by
/// splitting its largest triangles, flipping edges to Delaunay's rule and centring vertices.
class EllipsoidPatch {
 public:
  /// The loop runs anticlockwise about `middle`, seen from outside, and leads `points()`.
  EllipsoidPatch(CutEllipsoid surface, std::vector<Point> loop, const Point& middle)
      : surface_(std::move(surface)), points_(std::move(loop)), loop_size_(count(points_)) {
    points_.push_back(middle);
    for (Index v = 0; v < loop_size_; ++v) {
      triangles_.push_back({v, (v + 1) % loop_size_, loop_size_});
    }
  }

  [[nodiscard]] const std::vector<Point>& points() const { return points_; }
  [[nodiscard]] const std::vector<PatchTriangle>& triangles() const { return triangles_; }

  [[nodiscard]] bool unfolded() const {
    return std::ranges::all_of(triangles_, [this](const PatchTriangle& t) { return faces_out(t); });
  }

  void refine(double spacing) {
    const double wanted = 0.25 * std::numbers::sqrt3 * square(spacing);
    while (true) {
      double total = 0.0;
      for (const PatchTriangle& t : triangles_) total += area(t);
      const Index missing = (static_cast<Index>(total / wanted) - count(triangles_)) / 2;
      if (missing <= 0) break;
      split_largest(std::min(missing, 1 + count(triangles_) / 10));
      relax(2);
    }
    relax(settling_sweeps);
  }

  /// Moves the vertex nearest to `x` there for good, unless it belongs to the loop.
  void pin(const Point& x) {
    const auto nearest =
        std::ranges::min_element(points_, {}, [&](const Point& p) { return (p - x).norm(); });
    const auto v = static_cast<Index>(nearest - points_.begin());
    if (v < loop_size_ || !try_move(v, x, triangles_)) return;
    pinned_ = v;
    relax(settling_sweeps);
  }

 private:
  static constexpr int settling_sweeps = 15;

  [[nodiscard]] bool faces_out(const PatchTriangle& t) const {
    return surface_.faces_out(points_[t[0]], points_[t[1]], points_[t[2]]);
  }
  [[nodiscard]] double area(const PatchTriangle& t) const {
    return 0.5 * (points_[t[1]] - points_[t[0]]).cross(points_[t[2]] - points_[t[0]]).norm();
  }
  [[nodiscard]] Point centre(const PatchTriangle& t) const {
    return (points_[t[0]] + points_[t[1]] + points_[t[2]]) / 3.0;
  }
  [[nodiscard]] double cosine(Index corner, Index a, Index b) const {
    const Point& x = points_[corner];
    return (points_[a] - x).normalized().dot((points_[b] - x).normalized());
  }

  void split_largest(Index number) {
    // Mirror images tie. Single precision keeps rounding from deciding between them, so that the
    // mesh does not depend on the compiler.
    std::vector<std::pair<float, Index>> order;
    order.reserve(triangles_.size());
    for (Index t = 0; t < count(triangles_); ++t) {
      order.emplace_back(static_cast<float>(-area(triangles_[t])), t);
    }
    std::sort(order.begin(), order.end());
    for (Index i = 0; i < number; ++i) {
      PatchTriangle& parent = triangles_[order[i].second];
      const auto [a, b, c] = parent;
      const Index v = count(points_);
      points_.push_back(surface_.project(centre(parent)));
      parent = {a, b, v};
      triangles_.push_back({b, c, v});
      triangles_.push_back({c, a, v});
    }
  }

  void relax(int sweeps) {
    for (int sweep = 0; sweep < sweeps; ++sweep) {
      flip_edges();
      centre_vertices();
      flip_edges();
    }
  }

  /// One pass, in which a triangle changes at most once.
  void flip_edges() {
    // For each directed edge, its triangle and the vertex opposite.
    std::map<std::pair<Index, Index>, std::pair<Index, Index>> sides;
    for (Index t = 0; t < count(triangles_); ++t) {
      const PatchTriangle& v = triangles_[t];
      for (int i = 0; i < 3; ++i) sides[{v[i], v[(i + 1) % 3]}] = {t, v[(i + 2) % 3]};
    }
    std::vector<bool> changed(triangles_.size());
    for (const auto& [edge, side] : sides) {
      const auto [a, b] = edge;
      const auto twin = a < b ? sides.find({b, a}) : sides.end();
      if (twin == sides.end()) continue;
      const auto [left, c] = side;
      const auto [right, d] = twin->second;
      if (changed[left] || changed[right] || cosine(c, a, b) + cosine(d, a, b) > -1e-6) continue;
      if (!faces_out({a, d, c}) || !faces_out({b, c, d})) continue;
      triangles_[left] = {a, d, c};
      triangles_[right] = {b, c, d};
      changed[left] = changed[right] = true;
    }
  }

  void centre_vertices() {
    std::vector<std::vector<PatchTriangle>> stars(points_.size());
    for (const PatchTriangle& t : triangles_) {
      for (const Index v : t) stars[v].push_back(t);
    }
    for (Index v = loop_size_; v < count(points_); ++v) {
      if (v == pinned_) continue;
      Point direction = Point::Zero();
      for (const PatchTriangle& t : stars[v]) direction += area(t) * (centre(t) - surface_.eye());
      try_move(v, surface_.towards(direction), stars[v]);
    }
  }

  /// Moves a vertex, unless that would fold one of the triangles `around` it.
  bool try_move(Index v, const Point& x, const std::vector<PatchTriangle>& around) {
    const Point before = std::exchange(points_[v], x);
    const bool fits =
        std::ranges::all_of(around, [this](const PatchTriangle& t) { return faces_out(t); });
    if (!fits) points_[v] = before;
    return fits;
  }

  CutEllipsoid surface_;
  std::vector<Point> points_;
  Index loop_size_;
  Index pinned_ = -1;
  std::vector<PatchTriangle> triangles_;
};

}  // namespace myofem::detail

// ---- myofem/anatomy/biventricle.hpp
/// An idealised pair of ventricles.

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem {

/// The left ventricle of `EllipsoidOptions`, and towards +x the right one: what lies outside it of
/// a hollow ellipsoid about (`rv_offset`, 0, 0). The plane z = `base_height` cuts both. Lengths are
/// in mm. The defaults are an unloaded adult human heart.
struct BiventricleOptions {
  double endo_radius = 23.0;
  double endo_length = 64.0;  ///< the long semi-axis
  double epi_radius = 33.0;
  double epi_length = 71.0;
  double base_height = 15.0;
  double rv_offset = 24.0;
  double rv_width = 37.0;     ///< the semi-axis of the right endocardium along x
  double rv_breadth = 34.0;   ///< that along y
  double rv_length = 56.0;    ///< that along z
  double rv_thickness = 4.0;  ///< added to each of the three for the epicardium
  double spacing = 10.0;      ///< of the vertices outside the left wall and inside the right
  int layers = 2;             ///< of cells through the left wall and the septum
  int rv_layers = 1;          ///< of cells through the right free wall

  /// The same shape with every length multiplied, as for a smaller animal.
  [[nodiscard]] BiventricleOptions scaled(double factor) const {
    BiventricleOptions r = *this;
    for (double* length :
         {&r.endo_radius, &r.endo_length, &r.epi_radius, &r.epi_length, &r.base_height,
          &r.rv_offset, &r.rv_width, &r.rv_breadth, &r.rv_length, &r.rv_thickness, &r.spacing}) {
      *length *= factor;
    }
    return r;
  }
};

namespace detail {

/// The surface at `depth`, 0 inside and 1 outside, in the left wall.
[[nodiscard]] inline CutEllipsoid left_wall(const BiventricleOptions& shape, double depth) {
  const double radius = std::lerp(shape.endo_radius, shape.epi_radius, depth);
  return {0.0, Point(radius, radius, std::lerp(shape.endo_length, shape.epi_length, depth)),
          shape.base_height};
}

[[nodiscard]] inline CutEllipsoid right_wall(const BiventricleOptions& shape, double depth) {
  const Point inner(shape.rv_width, shape.rv_breadth, shape.rv_length);
  return {shape.rv_offset, inner + Point::Constant(depth * shape.rv_thickness), shape.base_height};
}

inline void require_shape(bool holds, std::string_view cause) {
  if (!holds) throw InputError(fmt::format("biventricle_mesh: {}.", cause));
}

inline void check_biventricle(const BiventricleOptions& shape) {
  check_ellipsoid({.endo_radius = shape.endo_radius,
                   .endo_length = shape.endo_length,
                   .epi_radius = shape.epi_radius,
                   .epi_length = shape.epi_length,
                   .base_height = shape.base_height,
                   .spacing = shape.spacing,
                   .layers = shape.layers},
                  "biventricle_mesh");
  require_non_negative("biventricle_mesh: rv_offset", shape.rv_offset);
  require_positive("biventricle_mesh: rv_width", shape.rv_width);
  require_positive("biventricle_mesh: rv_breadth", shape.rv_breadth);
  require_positive("biventricle_mesh: rv_length - |base_height|",
                   shape.rv_length - std::abs(shape.base_height));
  require_positive("biventricle_mesh: rv_thickness", shape.rv_thickness);
  require_positive("biventricle_mesh: epi_length - rv_length - rv_thickness",
                   shape.epi_length - shape.rv_length - shape.rv_thickness);
  require_positive("biventricle_mesh: rv_layers", shape.rv_layers);
  require_positive("biventricle_mesh: endo_radius - spacing", shape.endo_radius - shape.spacing);
  const double area =
      2.0 * std::numbers::pi * (shape.rv_width + shape.rv_breadth) * shape.rv_length;
  require_countable("biventricle_mesh", 4.0 * shape.rv_layers * area / square(shape.spacing));

  const CutEllipsoid left = left_wall(shape, 1.0);
  const double radius = left.towards(Point::UnitX()).x();
  require_shape(
      right_wall(shape, 0.0).towards(Point::UnitX()).x() > radius,
      "rv_offset + rv_width is too small for the right cavity to reach out of the left wall");
}

/// Points about `spacing` apart on `curve(t)`, from t = 0 to 1, in at least `fewest` steps.
template <class Curve>
[[nodiscard]] std::vector<Point> evenly_along(const Curve& curve, double spacing, int fewest) {
  constexpr int samples = 200;
  std::vector<double> arc{0.0};
  for (int i = 1; i <= samples; ++i) {
    arc.push_back(arc.back() + (curve(1.0 * i / samples) - curve((i - 1.0) / samples)).norm());
  }
  const int steps = std::max(fewest, static_cast<int>(std::lround(arc.back() / spacing)));
  std::vector<Point> points(steps + 1);
  for (int i = 0; i <= steps; ++i) points[i] = curve(place_of(1.0 * i / steps, arc));
  return points;
}

/// Where `right` enters `left`: a U from the base at -y, for t = 0, to the base at +y.
[[nodiscard]] inline Point insertion(const CutEllipsoid& left, const CutEllipsoid& right,
                                     double t) {
  const double y = -std::cos(std::numbers::pi * t);
  const double z = -std::sin(std::numbers::pi * std::min(t, 1.0 - t));
  const auto at = [&](double angle) {
    const Point direction(std::cos(angle), y * std::sin(angle), z * std::sin(angle));
    return right.towards(right.axes.cwiseProduct(direction));
  };
  // The surface may come out again at -x, so bracket the first crossing.
  double step = 4.0 * degree;
  double outside = 0.0;
  while (left.level(at(outside + step)) > 0.0) {
    outside += step;
    require_shape(outside < std::numbers::pi,
                  "the right endocardium does not end on the left wall all round. Lower rv_offset, "
                  "rv_breadth or rv_length");
  }
  while (step > 1e-12) {
    step *= 0.5;
    if (left.level(at(outside + step)) > 0.0) outside += step;
  }
  return at(outside);
}

/// The point of both surfaces that Newton's shortest steps reach from `x`; one of the base stays
/// there. Surfaces that graze would leave only slivers between them, and are refused.
[[nodiscard]] inline Point nearest_insertion(const CutEllipsoid& left, const CutEllipsoid& right,
                                             Point x) {
  const Point movable(1.0, 1.0, x.z() == left.base ? 0.0 : 1.0);
  for (int step = 0; step < 20; ++step) {
    const Point a = left.gradient(x).cwiseProduct(movable);
    const Point b = right.gradient(x).cwiseProduct(movable);
    const Point along = a.cross(b);
    x -= (left.level(x) * b.cross(along) + right.level(x) * along.cross(a)) / along.squaredNorm();
  }
  const double cosine = left.gradient(x).normalized().dot(right.gradient(x).normalized());
  require_shape(
      std::abs(left.level(x)) + std::abs(right.level(x)) < 1e-9 && cosine < std::cos(15.0 * degree),
      "the right wall meets the left at less than 15 degrees. Raise rv_offset, or lower "
      "rv_length or rv_thickness");
  return x;
}

/// Builds both walls from prisms on triangulated surfaces. The right wall stands with its edge on a
/// strip of the left epicardium, one row of triangles for each of its layers.
class BiventricleBuilder {
 public:
  explicit BiventricleBuilder(const BiventricleOptions& shape)
      : shape_(shape), left_(left_wall(shape, 1.0)), right_(right_wall(shape, 0.0)) {
    std::vector<Point> row =
        evenly_along([this](double t) { return insertion(left_, right_, t); }, shape.spacing, 4);
    row_size_ = count(row);
    for (int layer = 0; layer <= shape.rv_layers; ++layer) {
      for (Point& x : row) x = nearest_insertion(left_, right_layer(layer), x);
      data_.vertices.insert(data_.vertices.end(), row.begin(), row.end());
    }
    add_left_wall();
    add_right_wall();
  }

  [[nodiscard]] MeshData<3> data(const BiventricleLabels& labels) const {
    MeshData<3> result = data_;
    result.surfaces = {{.name = labels.endo_lv, .members = endo_lv_},
                       {.name = labels.endo_rv, .members = endo_rv_},
                       {.name = labels.epi, .members = epi_}};
    return result;
  }

 private:
  static void require_unfolded(bool holds) {
    require_shape(
        holds,
        "the cells of this shape would fold. Lower spacing, or bring rv_offset, rv_width, "
        "rv_breadth and rv_length nearer to the default proportions");
  }

  [[nodiscard]] CutEllipsoid right_layer(int layer) const {
    return right_wall(shape_, 1.0 * layer / shape_.rv_layers);
  }

  Index add_vertex(const Point& x) {
    data_.vertices.push_back(x);
    return count(data_.vertices) - 1;
  }

  /// The part of `surface` on the +x or -x `side` of a row of the strip, whose vertices lead it.
  [[nodiscard]] EllipsoidPatch patch(const CutEllipsoid& surface, int row, double side) const {
    const auto first = data_.vertices.begin() + row * row_size_;
    std::vector<Point> loop(first, first + row_size_);
    // Mirrored in both x and y, the patch at -x is like one at +x.
    if (side < 0.0) std::ranges::reverse(loop);
    const Point corner = side * (loop.back() - surface.eye());
    const double half = std::atan2(corner.y(), corner.x());
    const auto rim = [&](double t) {
      const double azimuth = half * (1.0 - 2.0 * t);
      return surface.towards(side * Point(std::cos(azimuth), std::sin(azimuth), 0.0));
    };
    const std::vector<Point> base = evenly_along(rim, shape_.spacing, 2);
    loop.insert(loop.end(), base.begin() + 1, base.end() - 1);

    const Point bottom = 0.5 * (first[(row_size_ - 1) / 2] + first[row_size_ / 2]);
    const auto fan = [&](double share) {
      return EllipsoidPatch(surface, loop, surface.project(bottom + share * (rim(0.5) - bottom)));
    };
    EllipsoidPatch result = fan(0.5);
    for (const double share : {0.65, 0.35, 0.8, 0.2}) {
      if (!result.unfolded()) result = fan(share);
    }
    require_unfolded(result.unfolded());
    result.refine(shape_.spacing);
    if (side < 0.0) result.pin({0.0, 0.0, -surface.axes.z()});
    return result;
  }

  /// Adds the vertices of a patch of the left epicardium, and returns its triangles.
  std::vector<PatchTriangle> add_left_patch(int row, double side) {
    const EllipsoidPatch part = patch(left_, row, side);
    std::vector<Index> number(part.points().size());
    for (Index v = 0; v < count(number); ++v) {
      const Index in_row = side < 0.0 ? row_size_ - 1 - v : v;
      number[v] = v < row_size_ ? row * row_size_ + in_row : add_vertex(part.points()[v]);
    }
    std::vector<PatchTriangle> triangles = part.triangles();
    for (PatchTriangle& t : triangles) t = renumbered(t, number);
    return triangles;
  }

  [[nodiscard]] static PatchTriangle renumbered(const PatchTriangle& t,
                                                const std::vector<Index>& number) {
    return {number[t[0]], number[t[1]], number[t[2]]};
  }

  void add_prism(const CutEllipsoid& surface, const PatchTriangle& inner,
                 const PatchTriangle& outer) {
    const std::vector<Point>& x = data_.vertices;
    double sign = surface.faces_out(x[inner[0]], x[inner[1]], x[inner[2]]) ? 1.0 : -1.0;
    for (const auto& cell : cut_prism(inner, outer)) {
      const Simplex<3> simplex = simplex_of<3>(x, cell);
      require_unfolded(sign * simplex.edge(0).cross(simplex.edge(1)).dot(simplex.edge(2)) > 0.0);
      data_.cells.push_back(cell);
      sign = -sign;
    }
  }

  void add_left_wall() {
    endo_rv_ = add_left_patch(0, 1.0);
    epi_ = add_left_patch(shape_.rv_layers, -1.0);
    std::vector<PatchTriangle> triangles = endo_rv_;
    triangles.insert(triangles.end(), epi_.begin(), epi_.end());
    // The strip has the diagonals that `cut_prism` gives the sides of the right wall.
    for (Index v = 0; v < shape_.rv_layers * row_size_; ++v) {
      if ((v + 1) % row_size_ == 0) continue;
      triangles.push_back({v, v + 1, v + 1 + row_size_});
      triangles.push_back({v, v + row_size_, v + 1 + row_size_});
    }

    const Index n = count(data_.vertices);
    const auto rank = [this](Index v) {
      return std::pair(static_cast<float>(data_.vertices[v].z()), v);
    };
    for (PatchTriangle& t : triangles) std::ranges::sort(t, {}, rank);
    for (int layer = shape_.layers - 1; layer >= 0; --layer) {
      const CutEllipsoid surface = left_wall(shape_, 1.0 * layer / shape_.layers);
      for (Index v = 0; v < n; ++v) add_vertex(surface.counterpart(left_, data_.vertices[v]));
      for (PatchTriangle& t : triangles) {
        const PatchTriangle outer = t;
        for (Index& v : t) v += n;
        add_prism(surface, t, outer);
      }
    }
    endo_lv_ = std::move(triangles);
  }

  /// The vertex of a layer over the point `x` of the right endocardium. The walls meet at a slant,
  /// so columns lean at the strip as its nearest one, `foot`, does, and straighten away from it.
  [[nodiscard]] Point over(const Point& x, Index foot, int layer) const {
    const CutEllipsoid surface = right_layer(layer);
    const auto lean = [&](int row) -> Point {
      return data_.vertices[row * row_size_ + foot] -
             right_layer(row).counterpart(right_, data_.vertices[foot]);
    };
    const double reach = shape_.spacing + lean(shape_.rv_layers).norm();
    Point result = surface.counterpart(right_, x) +
                   std::exp(-(x - data_.vertices[foot]).norm() / reach) * lean(layer);
    if (x.z() == surface.base) result.z() = surface.base;
    return surface.project(result);
  }

  void add_right_wall() {
    const EllipsoidPatch part = patch(right_, 0, 1.0);
    const std::vector<Point>& points = part.points();
    const Index n = count(points);
    std::vector<Index> foot(n);
    std::vector<std::pair<float, Index>> rank(n);
    for (Index v = 0; v < n; ++v) {
      const auto distance = [&](const Point& x) {
        return static_cast<float>((x - points[v]).norm());
      };
      const auto nearest =
          std::ranges::min_element(points.begin(), points.begin() + row_size_, {}, distance);
      foot[v] = static_cast<Index>(nearest - points.begin());
      const double height = points[v].z() + shape_.rv_length;
      rank[v] = {v < row_size_ ? 0.0F : distance(*nearest) + static_cast<float>(height), v};
    }
    // Columns lean towards the strip, and away from the base. Cut in this order, their prisms get
    // the short diagonals.
    std::vector<PatchTriangle> triangles = part.triangles();
    for (PatchTriangle& t : triangles) std::ranges::sort(t, {}, [&](Index v) { return rank[v]; });

    std::vector<Index> inner(n);
    std::vector<Index> outer(n);
    for (int layer = 0; layer <= shape_.rv_layers; ++layer, std::swap(inner, outer)) {
      for (Index v = 0; v < n; ++v) {
        outer[v] =
            v < row_size_ ? layer * row_size_ + v : add_vertex(over(points[v], foot[v], layer));
      }
      for (const PatchTriangle& t : triangles) {
        if (layer == 0) endo_rv_.push_back(renumbered(t, outer));
        if (layer > 0) add_prism(right_, renumbered(t, inner), renumbered(t, outer));
        if (layer == shape_.rv_layers) epi_.push_back(renumbered(t, outer));
      }
    }
  }

  BiventricleOptions shape_;
  CutEllipsoid left_;   ///< its epicardium
  CutEllipsoid right_;  ///< its endocardium
  Index row_size_ = 0;  ///< the rows of the strip are the first vertices, from the cavity outwards
  MeshData<3> data_;
  std::vector<PatchTriangle> endo_lv_;
  std::vector<PatchTriangle> endo_rv_;
  std::vector<PatchTriangle> epi_;
};

}  // namespace detail

/// Tetrahedra of even size, with the surfaces BASE, ENDO_LV, ENDO_RV and EPI. Their vertices lie
/// on the exact shape, and ENDO_RV includes the right side of the septum.
[[nodiscard]] inline Mesh<3> biventricle_mesh(const BiventricleOptions& shape = {}) {
  detail::check_biventricle(shape);
  const BiventricleLabels labels;
  const Mesh<3> walls(detail::BiventricleBuilder(shape).data(labels));
  const auto on_base = [&](const Point& x) { return x.z() == shape.base_height; };
  return distribute(renumber(with_surface(walls, labels.base, on_base)));
}

}  // namespace myofem

// ---- myofem/fem/lagrange.hpp
/// The Lagrange elements P0, P1 and P2.

#include <array>
#include <vector>

namespace myofem {

/// Shape functions on a simplex. Nodes are in VTK's order: the corners, then the middles of the
/// edges. P0 has one node, at the centre.
template <int Dim>
class Lagrange {
 public:
  static constexpr int max_nodes = (Dim + 1) * (Dim + 2) / 2;
  /// One entry for each node, then zeros.
  using Values = Eigen::Matrix<double, max_nodes, 1>;
  /// One column for each node, then zeros.
  using Gradients = Eigen::Matrix<double, 3, max_nodes>;

  explicit Lagrange(int order) : order_(order) {
    if (order < 0 || order > 2) {
      throw InputError(fmt::format("Lagrange elements have order 0, 1 or 2, not {}.", order));
    }
  }

  [[nodiscard]] int order() const { return order_; }
  [[nodiscard]] int size() const { return std::array{1, Dim + 1, max_nodes}[order_]; }

  [[nodiscard]] Barycentric node(int a) const {
    Barycentric lambda = Barycentric::Zero();
    if (order_ == 0) {
      lambda.head<Dim + 1>().setConstant(1.0 / (Dim + 1));
    } else if (a <= Dim) {
      lambda[a] = 1.0;
    } else {
      for (const int end : detail::edge_ends[a - Dim - 1]) lambda[end] = 0.5;
    }
    return lambda;
  }

  /// The nodes on the facet opposite corner `side`.
  [[nodiscard]] std::vector<int> facet_nodes(int side) const {
    std::vector<int> nodes;
    for (int a = 0; a < size(); ++a) {
      if (node(a)[side] == 0.0) nodes.push_back(a);
    }
    return nodes;
  }

  [[nodiscard]] Values values(const Barycentric& lambda) const {
    Values N = Values::Zero();
    if (order_ == 0) N[0] = 1.0;
    if (order_ == 1) N.template head<Dim + 1>() = lambda.head<Dim + 1>();
    if (order_ == 2) {
      for (int a = 0; a <= Dim; ++a) N[a] = lambda[a] * (2.0 * lambda[a] - 1.0);
      for (int e = 0; e < detail::edge_count(Dim); ++e) {
        const auto [a, b] = detail::edge_ends[e];
        N[Dim + 1 + e] = 4.0 * lambda[a] * lambda[b];
      }
    }
    return N;
  }

  /// `g` holds the gradients of the barycentric coordinates, from `Simplex::gradients`.
  [[nodiscard]] Gradients gradients(const Barycentric& lambda,
                                    const std::array<Point, Dim + 1>& g) const {
    Gradients dN = Gradients::Zero();
    if (order_ == 0) return dN;
    for (int a = 0; a <= Dim; ++a) dN.col(a) = (order_ == 1 ? 1.0 : 4.0 * lambda[a] - 1.0) * g[a];
    if (order_ == 1) return dN;
    for (int e = 0; e < detail::edge_count(Dim); ++e) {
      const auto [a, b] = detail::edge_ends[e];
      dN.col(Dim + 1 + e) = 4.0 * (lambda[a] * g[b] + lambda[b] * g[a]);
    }
    return dN;
  }

  /// Row i holds the derivatives along the edge from corner 0 to corner i + 1.
  [[nodiscard]] Gradients reference_gradients(const Barycentric& lambda) const {
    std::array<Point, Dim + 1> g;
    g[0].setZero();
    for (int i = 0; i < Dim; ++i) g[0] -= g[i + 1] = Point::Unit(i);
    return gradients(lambda, g);
  }

 private:
  int order_;
};

}  // namespace myofem

// ---- myofem/fem/space.hpp
/// A finite element space: an element on every cell, and the numbering of its nodes.

#include <memory>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem {

/// P0 nodes are numbered as the cells. P1 and P2 nodes are numbered as the vertices, and P2 adds
/// the edges after them. Component i of node n is unknown n * components + i. Copies share storage.
template <int Dim>
class Space {
 public:
  Space(Mesh<Dim> mesh, int order, int components = 1)
      : mesh_(std::move(mesh)), element_(order), components_(components) {
    detail::require_positive("Space: the number of components", components);
    auto nodes = std::make_shared<Nodes>();
    nodes->of_cells.reserve(mesh_.cells().size() * element_.size());
    detail::EdgeNumbers edges(order == 2 ? mesh_.vertex_count() : 0);
    for (Index c = 0; c < mesh_.cell_count(); ++c) {
      const auto& cell = mesh_.cells()[c];
      if (order == 0) nodes->of_cells.push_back(c);
      if (order >= 1) nodes->of_cells.insert(nodes->of_cells.end(), cell.begin(), cell.end());
      for (int e = 0; order == 2 && e < detail::edge_count(Dim); ++e) {
        const auto [a, b] = detail::edge_ends[e];
        nodes->of_cells.push_back(mesh_.vertex_count() + edges(cell[a], cell[b]));
      }
    }
    nodes->edges = edges.ends();
    sharing_ = order == 0   ? Sharing(mesh_.communicator(), {mesh_.cell_count()})
               : order == 1 ? mesh_.sharing()
                            : share(nodes->edges);
    sharing_ = sharing_.with_width(components);
    nodes_ = std::move(nodes);
  }

  /// The same nodes, with another number of components.
  [[nodiscard]] Space with_components(int components) const {
    detail::require_positive("Space: the number of components", components);
    Space other = *this;
    other.components_ = components;
    other.sharing_ = sharing_.with_width(components);
    return other;
  }

  [[nodiscard]] const Mesh<Dim>& mesh() const { return mesh_; }
  [[nodiscard]] const Lagrange<Dim>& element() const { return element_; }
  [[nodiscard]] int order() const { return element_.order(); }
  [[nodiscard]] int components() const { return components_; }
  [[nodiscard]] Index node_count() const {
    return order() == 0 ? mesh_.cell_count() : mesh_.vertex_count() + detail::count(nodes_->edges);
  }
  /// Of the unknowns.
  [[nodiscard]] const Sharing& sharing() const { return sharing_; }
  /// The number of unknowns in all parts of the mesh.
  [[nodiscard]] std::int64_t total_size() const { return sharing_.total_size(); }
  /// And in this one.
  [[nodiscard]] Index size() const { return node_count() * components_; }

  [[nodiscard]] std::span<const Index> nodes(Index cell) const {
    const std::size_t n = element_.size();
    return std::span(nodes_->of_cells).subspan(cell * n, n);
  }

  /// The nodes on a labelled surface, in ascending order.
  [[nodiscard]] std::vector<Index> surface_nodes(std::string_view surface) const {
    std::vector<Index> result;
    for (const Facet facet : mesh_.surface(surface)) {
      for (const int a : element_.facet_nodes(facet.side)) result.push_back(nodes(facet.cell)[a]);
    }
    return sharing_.with_width(1).listed_anywhere(result);
  }

  [[nodiscard]] Point position(Index node) const {
    if (order() == 0) return mesh_.simplex(node).centre();
    if (node < mesh_.vertex_count()) return mesh_.vertices()[node];
    const auto [a, b] = nodes_->edges[node - mesh_.vertex_count()];
    return 0.5 * (mesh_.vertices()[a] + mesh_.vertices()[b]);
  }

  /// For each node, its place in the first cell that has it.
  [[nodiscard]] std::vector<Location> node_locations() const {
    std::vector<Location> locations(node_count());
    for (Index c = mesh_.cell_count() - 1; c >= 0; --c) {
      for (int a = 0; a < element_.size(); ++a) locations[nodes(c)[a]] = {c, element_.node(a)};
    }
    return locations;
  }

 private:
  struct Nodes {
    std::vector<Index> of_cells;
    std::vector<std::array<Index, 2>> edges;
  };

  [[nodiscard]] Sharing share(const std::vector<std::array<Index, 2>>& edges) const {
    const detail::SharedNodes& vertices = mesh_.shared_vertices();
    std::vector<detail::KeyedNode> candidates;
    for (const Index v : vertices.nodes()) candidates.push_back({*vertices.key({&v, 1}), v});
    Index node = mesh_.vertex_count();
    for (const auto& ends : edges) {
      if (const auto key = vertices.key(ends)) candidates.push_back({*key, node});
      ++node;
    }
    return {
        mesh_.communicator(),
        {node, 1, std::make_shared<detail::SharedNodes>(mesh_.communicator(), node, candidates)}};
  }

  Mesh<Dim> mesh_;
  Lagrange<Dim> element_;
  int components_;
  std::shared_ptr<const Nodes> nodes_;
  Sharing sharing_;
};

template <int Dim>
Space(Mesh<Dim>, int, int = 1) -> Space<Dim>;

}  // namespace myofem

// ---- myofem/fem/field.hpp
/// A function in a finite element space.

#include <concepts>
#include <string>
#include <utility>

namespace myofem {
namespace detail {

/// The result of a user's function, a number or a vector, as a vector.
template <class Value>
[[nodiscard]] auto as_column(const Value& value) {
  if constexpr (std::is_arithmetic_v<Value>) {
    return Eigen::Matrix<double, 1, 1>(static_cast<double>(value));
  } else {
    return typename Value::PlainObject(value);
  }
}

}  // namespace detail

template <int Dim>
class Field {
 public:
  /// `name` is what output files call it.
  Field(Space<Dim> space, Vector values, std::string name = "field")
      : space_(std::move(space)), values_(std::move(values)), name_(std::move(name)) {
    detail::require_size(fmt::format("Field \"{}\"", name_), values_.size(), space_.size());
  }

  [[nodiscard]] const Space<Dim>& space() const { return space_; }
  [[nodiscard]] const Mesh<Dim>& mesh() const { return space_.mesh(); }
  [[nodiscard]] const Vector& values() const { return values_; }
  [[nodiscard]] const std::string& name() const { return name_; }

  // Over all values, in all parts of the mesh.
  [[nodiscard]] double min() const {
    return mesh().communicator().min(values_.size() > 0 ? values_.minCoeff() : HUGE_VAL);
  }
  [[nodiscard]] double max() const {
    return mesh().communicator().max(values_.size() > 0 ? values_.maxCoeff() : -HUGE_VAL);
  }
  /// The fraction of them that exceed a level.
  [[nodiscard]] double fraction_above(double level) const {
    return space_.sharing().mean((values_.array() > level).template cast<double>().matrix());
  }

  [[nodiscard]] double value(const Location& at, int component = 0) const {
    return space_.element().values(at.lambda).dot(on_cell(at.cell, component));
  }

  [[nodiscard]] Point gradient(const Location& at, int component = 0) const {
    return space_.element().gradients(at.lambda, mesh().simplex(at.cell).gradients()) *
           on_cell(at.cell, component);
  }

  /// The first three components; missing ones are zero.
  [[nodiscard]] Point vector(const Location& at) const {
    Point result = Point::Zero();
    for (int i = 0; i < std::min(3, space_.components()); ++i) result[i] = value(at, i);
    return result;
  }

 private:
  [[nodiscard]] typename Lagrange<Dim>::Values on_cell(Index cell, int component) const {
    if (component < 0 || component >= space_.components()) {
      throw InputError(fmt::format("Field \"{}\" has components 0 to {}, not {}.", name_,
                                   space_.components() - 1, component));
    }
    typename Lagrange<Dim>::Values local = Lagrange<Dim>::Values::Zero();
    int a = 0;
    for (const Index node : space_.nodes(cell)) {
      local[a++] = values_[node * space_.components() + component];
    }
    return local;
  }

  Space<Dim> space_;
  Vector values_;
  std::string name_;
};

template <int Dim, class... Rest>
Field(Space<Dim>, Rest...) -> Field<Dim>;

/// The field that equals `f(x)` at every node. `f` returns a number, or an Eigen vector with an
/// entry for each component. Several threads call it at once.
template <int Dim, std::invocable<const Point&> Function>
[[nodiscard]] Field<Dim> interpolate(const Space<Dim>& space, const Function& f,
                                     std::string name = "field") {
  const int n = space.components();
  Vector values(space.size());
  parallel_for(space.node_count(), [&](Index node) {
    const auto value = detail::as_column(f(space.position(node)));
    detail::require_size("interpolate: the function's value", value.size(), n);
    for (int i = 0; i < n; ++i) values[node * n + i] = value[i];
  });
  return {space, std::move(values), std::move(name)};
}

}  // namespace myofem

// ---- myofem/anatomy/fibres.hpp
/// The local axes of the muscle.

#include <concepts>
#include <functional>
#include <utility>

namespace myofem {

/// A rotation whose columns are the fibre, the sheet axis and the sheet normal.
using Frame = Eigen::Matrix3d;

/// The axes as a function of the reference position, so that one serves every mesh of a heart.
class Fibres {
 public:
  /// Fibres along x and sheets along y.
  Fibres() : Fibres(Point::UnitX(), Point::UnitY()) {}

  /// The same axes everywhere. Only an orthotropic model needs the sheet axis.
  explicit Fibres(const Point& fibre, const Point& sheet = Point::Zero())
      : Fibres([fibre, sheet](const Point& /*x*/) { return std::pair(fibre, sheet); }) {}

  /// `axes(x)` gives a fibre, or a `std::pair` of fibre and sheet axis. They need be neither of
  /// unit length nor at right angles. Several threads call it at once.
  template <std::invocable<const Point&> Axes>
    requires(!std::same_as<Axes, Fibres> && !std::derived_from<Axes, Eigen::EigenBase<Axes>>)
  Fibres(Axes axes)
      : axes_([axes = std::move(axes)](const Point& x) -> std::pair<Point, Point> {
          if constexpr (requires { axes(x).second; }) {
            return axes(x);
          } else {
            return {axes(x), Point::Zero()};
          }
        }) {}

  struct Sample {
    Frame frame = Frame::Identity();
    int given = 0;  ///< how many of its axes are the user's; the others are arbitrary
  };

  /// A fibre may be zero, as files have it where there is no muscle.
  [[nodiscard]] Sample sample(const Point& x) const {
    const auto [fibre, sheet] = axes_(x);
    if (!fibre.allFinite() || !sheet.allFinite()) {
      throw InputError(
          fmt::format("The fibre at ({:g}, {:g}, {:g}) is not finite.", x[0], x[1], x[2]));
    }
    if (fibre.isZero(0.0)) return {};
    const Point along = fibre.normalized();
    const Point across = sheet - sheet.dot(along) * along;
    const bool has_sheet = across.norm() > 1e-8 * sheet.norm();
    Sample result{.given = has_sheet ? 2 : 1};
    result.frame.col(0) = along;
    result.frame.col(1) = has_sheet ? across.normalized() : along.unitOrthogonal();
    result.frame.col(2) = along.cross(result.frame.col(1));
    return result;
  }

  [[nodiscard]] Frame operator()(const Point& x) const { return sample(x).frame; }

  /// The fibre at the centre of each cell, to write out.
  template <int Dim>
  [[nodiscard]] Field<Dim> field(const Mesh<Dim>& mesh) const {
    const auto fibre = [this](const Point& x) -> Point { return axes_(x).first.normalized(); };
    return interpolate(Space<Dim>(mesh, 0, 3), fibre, "fibre");
  }

 private:
  std::function<std::pair<Point, Point>(const Point&)> axes_;
};

namespace detail {

/// Throws if the model of a cell at `x` needs more axes than it was given.
inline void require_axes(std::string_view model, Index cell, const Point& x, int given,
                         int needed) {
  if (given >= needed) return;
  throw InputError(fmt::format(
      "The {} of cell {} (counted from 0) at ({:g}, {:g}, {:g}) {}.", model, cell, x[0], x[1], x[2],
      given == 0 ? "is anisotropic, but the fibre there is zero"
                 : "is orthotropic, but there is no sheet axis. Give the fibres one"));
}

}  // namespace detail
}  // namespace myofem

// ---- myofem/fem/pattern.hpp
/// The fixed sparsity pattern of a set of elements, and the place of each element in it.

#include <algorithm>
#include <array>
#include <cstddef>
#include <limits>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace myofem::detail {

/// Which nodes each element couples. A node is a run of consecutive unknowns.
struct Connectivity {
  int nodes_per_element = 0;
  std::vector<Index> nodes{};
  std::vector<Index> first_unknown{0};  ///< of each node, and then the number of unknowns

  std::vector<std::array<Index, 2>> links{};  ///< more pairs of nodes that are coupled

  /// Numbers the nodes of one more field, and returns the number of its first node.
  Index add_nodes(Index how_many, int components) {
    const Index first = node_count();
    for (Index n = 0; n < how_many; ++n) first_unknown.push_back(first_unknown.back() + components);
    return first;
  }

  [[nodiscard]] Index node_count() const { return count(first_unknown) - 1; }
  [[nodiscard]] Index element_count() const { return count(nodes) / nodes_per_element; }
  [[nodiscard]] int width(Index node) const {
    return first_unknown[node + 1] - first_unknown[node];
  }
  [[nodiscard]] std::span<const Index> of(Index element) const {
    const std::size_t n = nodes_per_element;
    return std::span(nodes).subspan(element * n, n);
  }
};

/// Assembly looks nothing up: an element's entries go to places found once, here.
class Pattern {
 public:
  explicit Pattern(Connectivity connectivity)
      : graph_(std::move(connectivity)),
        neighbours_(graph_.node_count()),
        offsets_(graph_.nodes.size() * graph_.nodes_per_element),
        first_entry_(graph_.node_count() + 1),
        row_length_(graph_.node_count()) {
    const int n = graph_.nodes_per_element;
    std::vector<std::vector<Index>> uses(graph_.node_count());  // positions in graph_.nodes
    for (Index k = 0; k < count(graph_.nodes); ++k) uses[graph_.nodes[k]].push_back(k);

    for (const auto& [a, b] : graph_.links) {
      neighbours_[a].push_back(b);
      neighbours_[b].push_back(a);
    }

    parallel_for(graph_.node_count(), [&](Index node) {
      std::vector<Index> row = neighbours_[node];
      row.push_back(node);
      for (const Index k : uses[node])
        row.insert(row.end(), graph_.of(k / n).begin(), graph_.of(k / n).end());
      sort_unique(row);
      std::vector<Index> start{0};
      for (const Index other : row) start.push_back(start.back() + graph_.width(other));
      for (const Index k : uses[node]) {
        std::size_t slot = static_cast<std::size_t>(k) * n;
        for (const Index other : graph_.of(k / n)) {
          offsets_[slot++] = start[std::ranges::lower_bound(row, other) - row.begin()];
        }
      }
      row_length_[node] = start.back();
      neighbours_[node].assign(row.begin(), row.end());
    });

    for (Index node = 0; node < graph_.node_count(); ++node) {
      const Index entries = graph_.width(node) * row_length_[node];
      if (entries > std::numeric_limits<Index>::max() - first_entry_[node]) {
        throw InputError("The matrix has more than 2^31 entries, too many for one process.");
      }
      first_entry_[node + 1] = first_entry_[node] + entries;
    }
  }

  [[nodiscard]] const Connectivity& connectivity() const { return graph_; }
  [[nodiscard]] Index size() const { return graph_.first_unknown.back(); }

  /// Makes `A` a matrix of zeros in this pattern. One that has the pattern keeps its storage.
  void clear(SparseMatrix& A) const {
    if (!fits(A)) allocate(A);
    parallel_ranges(first_entry_.back(), 1 << 15, [&](Index begin, Index end) {
      std::fill(A.valuePtr() + begin, A.valuePtr() + end, 0.0);
    });
  }

  /// The values of a matrix that couple two nodes: entry (i, j) is `first[i * stride + j]`.
  struct Block {
    double* first;
    Index stride;
  };

  /// The block of an element's nodes a and b, in a matrix that `clear` prepared.
  [[nodiscard]] Block block(SparseMatrix& A, Index element, int a, int b) const {
    const std::size_t n = graph_.nodes_per_element;
    const std::size_t k = element * n + a;
    const Index node = graph_.nodes[k];
    return {A.valuePtr() + first_entry_[node] + offsets_[k * n + b], row_length_[node]};
  }

  /// Adds `entry(r, c)`, where r and c count the element's unknowns node by node.
  template <class Entry>
  void add(SparseMatrix& A, Index element, const Entry& entry) const {
    const auto nodes = graph_.of(element);
    for (int a = 0, r = 0; a < count(nodes); r += graph_.width(nodes[a++])) {
      for (int b = 0, c = 0; b < count(nodes); c += graph_.width(nodes[b++])) {
        const Block target = block(A, element, a, b);
        for (int i = 0; i < graph_.width(nodes[a]); ++i) {
          for (int j = 0; j < graph_.width(nodes[b]); ++j) {
            target.first[i * target.stride + j] += entry(r + i, c + j);
          }
        }
      }
    }
  }

 private:
  /// Calls `visit(row, place, column)` for each entry of a node's rows.
  template <class Visit>
  void for_each_entry(Index node, const Visit& visit) const {
    Index place = first_entry_[node];
    for (Index row = graph_.first_unknown[node]; row < graph_.first_unknown[node + 1]; ++row) {
      for (const Index other : neighbours_[node]) {
        for (int j = 0; j < graph_.width(other); ++j)
          visit(row, place++, graph_.first_unknown[other] + j);
      }
    }
  }

  [[nodiscard]] bool fits(const SparseMatrix& A) const {
    if (A.rows() != size() || A.cols() != size() || !A.isCompressed()) return false;
    for (Index node = 0; node <= graph_.node_count(); ++node) {
      if (A.outerIndexPtr()[graph_.first_unknown[node]] != first_entry_[node]) return false;
    }
    return true;
  }

  void allocate(SparseMatrix& A) const {
    A.resize(size(), size());
    A.resizeNonZeros(first_entry_.back());
    parallel_for(graph_.node_count(), [&](Index node) {
      for_each_entry(node, [&](Index row, Index place, Index column) {
        A.innerIndexPtr()[place] = column;
        A.outerIndexPtr()[row + 1] = place + 1;
      });
    });
  }

  Connectivity graph_;
  std::vector<std::vector<Index>> neighbours_;
  std::vector<Index> offsets_;      // for each element and pair of its nodes: the place in the row
  std::vector<Index> first_entry_;  // for each node
  std::vector<Index> row_length_;   // for each node
};

/// Adds `factor * term` to `A`, from row and column `first` on. The pattern of `A` must hold it.
inline void add_within_pattern(const SparseMatrix& term, SparseMatrix& A, double factor,
                               Index first = 0) {
  parallel_for(static_cast<Index>(term.rows()), [&](Index row) {
    SparseMatrix::InnerIterator target(A, first + row);
    for (SparseMatrix::InnerIterator entry(term, row); entry; ++entry) {
      while (target.index() < first + entry.index()) ++target;
      target.valueRef() += factor * entry.value();
    }
  });
}

}  // namespace myofem::detail

// ---- myofem/core/pack.hpp
/// A SIMD register of doubles that behaves as one number.

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <numbers>
#include <utility>

namespace myofem {

/// As many doubles as the widest register of the target processor holds, one cell or node a lane.
/// Arithmetic uses the vector extension of g++ and Clang; log and sqrt are Eigen's.
class Pack {
 public:
  static constexpr int lanes = std::max<int>(2, Eigen::internal::packet_traits<double>::size);

 private:
  using Register = double __attribute__((vector_size(lanes * sizeof(double))));
  using Lanes = Eigen::Array<double, lanes, 1>;

 public:
  /// The result of a comparison, lane by lane. Pass it to `select`.
  struct Mask {
    decltype(Register{} < Register{}) bits;

    friend Mask operator&&(const Mask& a, const Mask& b) { return {a.bits & b.bits}; }
    friend Mask operator||(const Mask& a, const Mask& b) { return {a.bits | b.bits}; }
    friend Mask operator!(const Mask& a) { return {~a.bits}; }

    [[nodiscard]] bool any() const {
      std::int64_t found = 0;
      for (int lane = 0; lane < lanes; ++lane) found |= bits[lane];
      return found != 0;
    }
    [[nodiscard]] bool all() const { return !(!*this).any(); }
  };

  Pack() = default;
  /// The same value in every lane.
  Pack(double value) : values_(value - Register{}) {}

  [[nodiscard]] static Pack load(const double* source) {
    Pack result;
    std::memcpy(&result.values_, source, sizeof(Register));
    return result;
  }
  /// `value(lane)` in each lane.
  template <class Value>
  [[nodiscard]] static Pack gather(const Value& value) {
    return [&]<int... Lane>(std::integer_sequence<int, Lane...>) {
      return wrap(Register{value(Lane)...});
    }(std::make_integer_sequence<int, lanes>());
  }
  void store(double* target) const { std::memcpy(target, &values_, sizeof(Register)); }

  [[nodiscard]] double operator[](int lane) const { return values_[lane]; }
  void set(int lane, double value) { values_[lane] = value; }

  friend Pack operator+(const Pack& a, const Pack& b) { return wrap(a.values_ + b.values_); }
  friend Pack operator-(const Pack& a, const Pack& b) { return wrap(a.values_ - b.values_); }
  friend Pack operator*(const Pack& a, const Pack& b) { return wrap(a.values_ * b.values_); }
  friend Pack operator/(const Pack& a, const Pack& b) { return wrap(a.values_ / b.values_); }
  friend Pack operator-(const Pack& a) { return wrap(-a.values_); }
  Pack& operator+=(const Pack& b) { return *this = *this + b; }
  Pack& operator-=(const Pack& b) { return *this = *this - b; }
  Pack& operator*=(const Pack& b) { return *this = *this * b; }
  Pack& operator/=(const Pack& b) { return *this = *this / b; }

  friend Mask operator<(const Pack& a, const Pack& b) { return {a.values_ < b.values_}; }
  friend Mask operator<=(const Pack& a, const Pack& b) { return {a.values_ <= b.values_}; }
  friend Mask operator>(const Pack& a, const Pack& b) { return b < a; }
  friend Mask operator>=(const Pack& a, const Pack& b) { return b <= a; }

  /// `select` on lanes; see the free function.
  [[nodiscard]] static Pack blend(const Mask& mask, const Pack& if_true, const Pack& if_false) {
    return wrap(mask.bits != 0 ? if_true.values_ : if_false.values_);
  }

  /// Zero below -708 and infinite above 709. Cell models spend most of their time here, and unlike
  /// Eigen's this one needs no division.
  friend Pack exp(const Pack& x) {
#ifdef __FAST_MATH__  // which would optimise the rounding below away
    return from_lanes(x.to_lanes().exp());
#else
    // x = k ln 2 + r, with |r| <= ln 2 / 2. Adding the shift rounds k, and leaves it in the low
    // bits.
    constexpr double shift = 0x1.8p52 + 1023.0;
    const Pack shifted = x * std::numbers::log2e + shift;
    const Pack k = shifted - shift;
    const Pack r = (x - k * 0x1.62e42fee00000p-1) - k * 0x1.a39ef35793c76p-33;
    Pack series = 0.0;
    double factorial = 479001600.0;
#pragma GCC unroll 13
    for (int n = 12; n >= 0; factorial /= std::max(n--, 1)) series = series * r + 1.0 / factorial;
    using Bits = std::uint64_t __attribute__((vector_size(sizeof(Register))));
    const Pack power = wrap(std::bit_cast<Register>(std::bit_cast<Bits>(shifted.values_) << 52U));
    return blend(x < -708.0, 0.0, blend(x > 709.0, HUGE_VAL, series * power));
#endif
  }
  friend Pack log(const Pack& x) { return from_lanes(x.to_lanes().log()); }
  friend Pack sqrt(const Pack& x) { return from_lanes(x.to_lanes().sqrt()); }
  friend Pack abs(const Pack& x) { return blend(x < 0.0, -x, x); }
  /// Accurate to rounding relative to 1, not relative to a result near zero.
  friend Pack tanh(const Pack& x) { return 1.0 - 2.0 / (exp(2.0 * x) + 1.0); }
  friend Pack pow(const Pack& x, double power) {
    if (power != std::trunc(power) || std::abs(power) > 1e9) return exp(power * log(x));
    // A whole power is defined for negative x too.
    Pack result = 1.0;
    Pack factor = power < 0.0 ? 1.0 / x : x;
    for (auto n = static_cast<int>(std::abs(power)); n > 0; n /= 2, factor *= factor) {
      if (n % 2 == 1) result *= factor;
    }
    return result;
  }

 private:
  static Pack wrap(const Register& values) {
    Pack result;
    result.values_ = values;
    return result;
  }
  [[nodiscard]] Lanes to_lanes() const {
    Lanes result;
    store(result.data());
    return result;
  }
  static Pack from_lanes(const Lanes& values) { return load(values.data()); }

  Register values_;
};

[[nodiscard]] inline Pack select(const Pack::Mask& mask, const Pack& if_true,
                                 const Pack& if_false) {
  return Pack::blend(mask, if_true, if_false);
}

namespace detail {

/// What Eigen must know to hold a scalar of ours in its matrices.
template <class T>
struct EigenScalarTraits : Eigen::NumTraits<double> {
  using Real = T;
  using NonInteger = T;
  using Nested = T;
  using Literal = double;
};

template <class PackMatrix>
[[nodiscard]] Eigen::Matrix3d lane_of(const PackMatrix& packs, int lane) {
  Eigen::Matrix3d result;
  for (int k = 0; k < 9; ++k) result(k) = packs(k)[lane];
  return result;
}

/// The length of an array that holds `size` values in whole packs.
[[nodiscard]] constexpr Index padded(Index size) {
  return ceil_div(size, Pack::lanes) * Pack::lanes;
}

}  // namespace detail
}  // namespace myofem

template <>
struct Eigen::NumTraits<myofem::Pack> : myofem::detail::EigenScalarTraits<myofem::Pack> {};

template <class Operation>
struct Eigen::ScalarBinaryOpTraits<myofem::Pack, double, Operation> {
  using ReturnType = myofem::Pack;
};

template <class Operation>
struct Eigen::ScalarBinaryOpTraits<double, myofem::Pack, Operation> {
  using ReturnType = myofem::Pack;
};

// ---- myofem/fem/schedule.hpp
/// An order in which threads can add elements to shared arrays without locks on the arrays.

#include <algorithm>
#include <vector>

namespace myofem::detail {

/// Cuts the elements into chunks of whole packs, and colours the chunks so that those of one colour
/// share no node. Every entry then receives its terms in one order, on any number of threads.
class Schedule {
 public:
  explicit Schedule(const Connectivity& graph)
      : elements_(graph.element_count()), chunk_(padded(std::max(1, elements_ / chunks_wanted))) {
    std::vector<std::vector<int>> colours_at(graph.node_count());
    for (Index first = 0; first < elements_; first += chunk_) {
      const auto for_each_node = [&](const auto& visit) {
        for (Index e = first; e < end_of(first); ++e) {
          for (const Index node : graph.of(e)) visit(colours_at[node]);
        }
      };
      std::vector<bool> taken(colours_.size() + 1);
      for_each_node([&](const std::vector<int>& used) {
        for (const int colour : used) taken[colour] = true;
      });
      const auto colour =
          static_cast<int>(std::find(taken.begin(), taken.end(), false) - taken.begin());
      if (colour == count(colours_)) colours_.emplace_back();
      colours_[colour].push_back(first);
      for_each_node([&](std::vector<int>& used) {
        if (used.empty() || used.back() != colour) used.push_back(colour);
      });
    }
  }

  /// Calls `body(begin, end)` on every chunk.
  template <class Body>
  void run(const Body& body) const {
    for (const std::vector<Index>& chunks : colours_) {
      parallel_ranges(count(chunks), 1,
                      [&](Index i, Index /*end*/) { body(chunks[i], end_of(chunks[i])); });
    }
  }

 private:
  // Enough to keep a few dozen threads busy within a colour.
  static constexpr Index chunks_wanted = 512;

  [[nodiscard]] Index end_of(Index first) const { return std::min(first + chunk_, elements_); }

  Index elements_;
  Index chunk_;
  std::vector<std::vector<Index>> colours_;  // the first element of each chunk
};

}  // namespace myofem::detail

// ---- myofem/fem/assembler.hpp
/// Matrices and vectors from weak forms.

#include <optional>
#include <utility>
#include <vector>

namespace myofem {

/// A trial or test function at a quadrature point.
struct Shape {
  double value = 0.0;
  Point gradient = Point::Zero();
  int component = 0;  ///< the only one in which it is not zero
  /// On an interior facet a function lives in one of the two cells: +1 for the one that the normal
  /// leaves, -1 for the other. Its jump is side * value, and its average value / 2.
  double side = 1.0;
};

/// Integrates forms over one domain, on threads, into a pattern that is found once. Forms are
/// called from several threads at once. On a part of a larger mesh the results are that part's
/// share.
template <int Dim>
class Assembler {
 public:
  /// The default `exactness` suits a mass matrix with a linear coefficient.
  Assembler(Space<Dim> space, Domain<Dim> domain, std::optional<int> exactness = {})
      : space_(std::move(space)),
        domain_(std::move(domain)),
        rule_(domain_.rule(exactness.value_or(2 * space_.order() + 1))),
        pattern_(connectivity()),
        schedule_(pattern_.connectivity()) {}

  /// Over all cells.
  explicit Assembler(const Space<Dim>& space, std::optional<int> exactness = {})
      : Assembler(space, over_cells(space.mesh()), exactness) {}

  /// Entry (i, j) integrates `form(u, v, at)` with trial function u = j and test function v = i.
  template <std::invocable<const Shape&, const Shape&, const IntegrationPoint&> Form>
  [[nodiscard]] SparseMatrix matrix(const Form& form) const {
    SparseMatrix A;
    matrix(form, A);
    return A;
  }

  /// The same, into an empty matrix or one that this assembler made before.
  template <class Form>
  void matrix(const Form& form, SparseMatrix& A) const {
    pattern_.clear(A);
    const int n = local_size();
    accumulate(
        n * n,
        [&](const std::vector<Shape>& shapes, const IntegrationPoint& at, Vector& local) {
          for (int i = 0; i < n; ++i) {
            for (int j = 0; j < n; ++j)
              local[i * n + j] += at.weight * form(shapes[j], shapes[i], at);
          }
        },
        [&](Index piece, const Vector& local) {
          pattern_.add(A, piece, [&](int i, int j) { return local[i * n + j]; });
        });
  }

  /// Entry i integrates `form(v, at)` with test function v = i.
  template <std::invocable<const Shape&, const IntegrationPoint&> Form>
  [[nodiscard]] Vector vector(const Form& form) const {
    Vector b = Vector::Zero(space_.size());
    const int components = space_.components();
    accumulate(
        local_size(),
        [&](const std::vector<Shape>& shapes, const IntegrationPoint& at, Vector& local) {
          for (int i = 0; i < local.size(); ++i) local[i] += at.weight * form(shapes[i], at);
        },
        [&](Index piece, const Vector& local) {
          int k = 0;
          for (const Index node : pattern_.connectivity().of(piece)) {
            for (int i = 0; i < components; ++i) b[node * components + i] += local[k++];
          }
        });
    return b;
  }

 private:
  [[nodiscard]] int local_size() const {
    return pattern_.connectivity().nodes_per_element * space_.components();
  }

  [[nodiscard]] detail::Connectivity connectivity() const {
    if (domain_.mesh() != space_.mesh()) {
      throw InputError("Assembler: the domain and the space belong to different meshes.");
    }
    const auto& pieces = domain_.pieces();
    const int cells = !pieces.empty() && pieces.front().outside >= 0 ? 2 : 1;
    detail::Connectivity graph{.nodes_per_element = cells * space_.element().size()};
    graph.add_nodes(space_.node_count(), space_.components());
    for (const auto& piece : pieces) {
      for (int k = 0; k < cells; ++k) {
        const auto nodes = space_.nodes(k == 0 ? piece.facet.cell : piece.outside);
        graph.nodes.insert(graph.nodes.end(), nodes.begin(), nodes.end());
      }
    }
    return graph;
  }

  void append_shapes(const Location& at, double side, std::vector<Shape>& shapes) const {
    const Lagrange<Dim>& element = space_.element();
    const auto N = element.values(at.lambda);
    const auto dN = element.gradients(at.lambda, space_.mesh().simplex(at.cell).gradients());
    for (int a = 0; a < element.size(); ++a) {
      for (int i = 0; i < space_.components(); ++i) shapes.push_back({N[a], dN.col(a), i, side});
    }
  }

  /// For each piece: sums `add` over its points into `size` numbers, then hands them to `scatter`.
  template <class Add, class Scatter>
  void accumulate(int size, const Add& add, const Scatter& scatter) const {
    schedule_.run([&](Index begin, Index end) {
      Vector local(size);
      std::vector<Shape> shapes;
      for (Index piece = begin; piece < end; ++piece) {
        local.setZero();
        domain_.for_each_point(domain_.pieces()[piece], rule_, [&](const IntegrationPoint& at) {
          shapes.clear();
          append_shapes(at, 1.0, shapes);
          if (at.outside.cell >= 0) append_shapes(at.outside, -1.0, shapes);
          add(shapes, at, local);
        });
        scatter(piece, local);
      }
    });
  }

  Space<Dim> space_;
  Domain<Dim> domain_;
  Quadrature rule_;
  detail::Pattern pattern_;
  detail::Schedule schedule_;
};

template <int Dim, class... Rest>
Assembler(Space<Dim>, Rest...) -> Assembler<Dim>;

}  // namespace myofem

// ---- myofem/fem/dirichlet.hpp
/// Unknowns with prescribed values.

#include <concepts>
#include <string_view>
#include <vector>

namespace myofem {

/// Where two conditions meet, the later one holds.
class Dirichlet {
 public:
  /// For a system of `size` unknowns.
  explicit Dirichlet(Index size) : fixed_(size), values_(Vector::Zero(size)) {}

  /// Fixes every component on a surface, to a number or to `value(x)`.
  template <int Dim, class Value>
  Dirichlet(const Space<Dim>& space, std::string_view surface, const Value& value)
      : Dirichlet(space.size()) {
    fix(space, surface, value);
  }

  template <int Dim, class Value>
  void fix(const Space<Dim>& space, std::string_view surface, const Value& value) {
    if (space.order() == 0) throw InputError("Dirichlet: P0 has no nodes on a surface.");
    const int n = space.components();
    for (const Index node : space.surface_nodes(surface)) {
      if constexpr (std::is_arithmetic_v<Value>) {
        for (int i = 0; i < n; ++i) fix(node * n + i, value);
      } else {
        const auto here = detail::as_column(value(space.position(node)));
        detail::require_size("Dirichlet: the function's value", here.size(), n);
        for (int i = 0; i < n; ++i) fix(node * n + i, here[i]);
      }
    }
  }

  void fix(Index unknown, double value) {
    if (unknown < 0 || unknown >= detail::count(fixed_)) {
      throw InputError(fmt::format("Dirichlet: no unknown {} among {}.", unknown, fixed_.size()));
    }
    detail::require_finite("Dirichlet: a prescribed value", value);
    if (fixed_[unknown] == 0) unknowns_.push_back(unknown);
    fixed_[unknown] = 1;
    values_[unknown] = value;
  }

  [[nodiscard]] const std::vector<Index>& unknowns() const { return unknowns_; }

  /// Changes A x = b so that its solution has the prescribed values. A symmetric A stays so.
  void apply(SparseMatrix& A, Vector& b) const {
    detail::require_size("Dirichlet: the right-hand side", b.size(), values_.size());
    detail::require_size("Dirichlet: a row of the matrix", A.cols(), values_.size());
    b -= A * values_;
    decouple(A);
    for (const Index i : unknowns_) b[i] = A.coeff(i, i) * values_[i];
  }

  /// For Newton: gives the first guess the prescribed values. Then `zero` each residual and
  /// `decouple` each tangent.
  void impose(Eigen::Ref<Vector> x) const {
    for (const Index i : unknowns_) x[i] = values_[i];
  }
  void zero(Eigen::Ref<Vector> residual) const {
    for (const Index i : unknowns_) residual[i] = 0.0;
  }

  /// Clears the rows and columns of fixed unknowns, but for a positive diagonal.
  void decouple(SparseMatrix& A) const {
    if (unknowns_.empty()) return;
    detail::require_size("Dirichlet: a row of the matrix", A.cols(), values_.size());
    parallel_for(static_cast<Index>(A.rows()), [&](Index i) {
      for (SparseMatrix::InnerIterator entry(A, i); entry; ++entry) {
        if (entry.index() != i && (fixed_[i] | fixed_[entry.index()]) != 0) entry.valueRef() = 0.0;
      }
    });
    for (const Index i : unknowns_) {
      if (!(A.coeff(i, i) > 0.0)) A.coeffRef(i, i) = 1.0;
    }
  }

 private:
  std::vector<char> fixed_;
  std::vector<Index> unknowns_;
  Vector values_;
};

}  // namespace myofem

// ---- myofem/solvers/krylov.hpp
/// Conjugate gradients and restarted GMRES.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <functional>
#include <utility>
#include <vector>

namespace myofem {

namespace detail {

/// Calls `body(part)` on threads, where `part(v)` is one stretch of any vector of this size.
template <class Body>
void for_parts(Eigen::Index size, const Body& body) {
  parallel_ranges(static_cast<Index>(size), 4096, [&](Index begin, Index end) {
    body([=](auto& v) { return v.segment(begin, end - begin); });
  });
}

/// The same, and sums what the calls return, in one order on any number of threads.
template <class Body>
[[nodiscard]] double sum_parts(Eigen::Index size, const Body& body) {
  Vector sums(ceil_div(static_cast<Index>(size), 4096));
  parallel_ranges(static_cast<Index>(size), 4096, [&](Index begin, Index end) {
    sums[begin / 4096] = body([=](auto& v) { return v.segment(begin, end - begin); });
  });
  return sums.sum();
}

/// Calls `use(i, y)` on threads, with each entry y of A x.
template <class Use>
void for_products(const SparseMatrix& A, const double* x, const Use& use) {
  parallel_ranges(static_cast<Index>(A.rows()), 1024, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      double sum = 0.0;
      for (SparseMatrix::InnerIterator entry(A, i); entry; ++entry)
        sum += entry.value() * x[entry.index()];
      use(i, sum);
    }
  });
}

}  // namespace detail

/// A linear map: a function that sets `y` from `x`, or a view of a matrix. The default is the
/// identity.
class LinearOperator {
 public:
  LinearOperator() : apply_([](const Vector& x, Vector& y) { y = x; }) {}
  LinearOperator(const SparseMatrix& A)
      : apply_([&A](const Vector& x, Vector& y) {
          detail::require_size("The vector that a matrix multiplies", x.size(), A.cols());
          y.resize(A.rows());
          detail::for_products(A, x.data(), [&](Index i, double product) { y[i] = product; });
        }) {}
  LinearOperator(SparseMatrix&&) = delete;
  template <std::invocable<const Vector&, Vector&> Apply>
    requires(!std::same_as<Apply, LinearOperator> &&
             !std::derived_from<Apply, Eigen::EigenBase<Apply>>)
  LinearOperator(Apply apply) : apply_(std::move(apply)) {}

  void operator()(const Vector& x, Vector& y) const { apply_(x, y); }

 private:
  std::function<void(const Vector&, Vector&)> apply_;
};

/// The inverse of the diagonal, as a preconditioner.
[[nodiscard]] inline LinearOperator jacobi(const SparseMatrix& A) {
  Vector inverse = A.diagonal();
  for (double& d : inverse) d = d == 0.0 ? 1.0 : 1.0 / d;
  return [inverse](const Vector& x, Vector& y) {
    y.resize(x.size());
    detail::for_parts(x.size(), [&](auto part) { part(y) = part(inverse).cwiseProduct(part(x)); });
  };
}

struct KrylovOptions {
  double tolerance = 1e-10;  ///< on |b - A x| / |b|
  int max_iterations = 10000;
  int restart = 50;  ///< GMRES only
};

struct [[nodiscard]] LinearReport {
  bool converged = false;
  int iterations = 0;
  double residual = 0.0;  ///< |b - A x| / |b|
};

namespace detail {

/// Makes `x` a valid first guess, and returns what residuals are measured against.
inline double start_krylov(const Vector& b, Vector& x) {
  if (Communicator::world().size() > 1) {
    throw InputError(
        "cg and gmres see one process, where a matrix of a mesh in parts is only a share. "
        "Use solve_positive, or make mesh and solution beside a OneProcess.");
  }
  const double norm = b.norm();
  if (x.size() == 0 || norm == 0.0) x.setZero(b.size());
  require_size("The first guess", x.size(), b.size());
  return norm == 0.0 ? 1.0 : norm;
}

inline void compute_residual(const LinearOperator& A, const Vector& b, const Vector& x, Vector& r) {
  r.setZero(b.size());
  if (!x.isZero(0.0)) A(x, r);
  r = b - r;
}

/// The least-squares problem of GMRES, which Givens rotations keep triangular.
class HessenbergSystem {
 public:
  HessenbergSystem(int columns, double norm)
      : R_(columns, columns), cosine_(columns), sine_(columns), rhs_(Vector::Zero(columns + 1)) {
    rhs_[0] = norm;
  }

  /// Appends column k, of k + 2 entries, and returns the norm of the residual.
  double append(int k, Vector& h) {
    for (int i = 0; i < k; ++i) rotate(i, h);
    const double length = std::hypot(h[k], h[k + 1]);
    cosine_[k] = h[k] / length;
    sine_[k] = h[k + 1] / length;
    rotate(k, h);
    rotate(k, rhs_);
    R_.col(k).head(k + 1) = h.head(k + 1);
    return std::abs(rhs_[k + 1]);
  }

  [[nodiscard]] Vector solve(int columns) const {
    return R_.topLeftCorner(columns, columns)
        .triangularView<Eigen::Upper>()
        .solve(rhs_.head(columns));
  }

 private:
  void rotate(int i, Vector& v) const {
    const double upper = cosine_[i] * v[i] + sine_[i] * v[i + 1];
    v[i + 1] = cosine_[i] * v[i + 1] - sine_[i] * v[i];
    v[i] = upper;
  }

  Eigen::MatrixXd R_;
  Vector cosine_;
  Vector sine_;
  Vector rhs_;
};

}  // namespace detail

/// Solves A x = b for a symmetric positive definite A and preconditioner.
/// On entry `x` is the first guess, or empty for zero.
inline LinearReport cg(const LinearOperator& A, const Vector& b, Vector& x,
                       const LinearOperator& preconditioner = {},
                       const KrylovOptions& options = {}) {
  const double scale = detail::start_krylov(b, x);
  Vector r;
  detail::compute_residual(A, b, x, r);
  Vector z(b.size());
  Vector image(b.size());
  Vector direction = Vector::Zero(b.size());
  const auto dot = [](const Vector& u, const Vector& v) {
    return detail::sum_parts(u.size(), [&](auto part) { return part(u).dot(part(v)); });
  };
  double previous = 1.0;
  LinearReport report{.residual = r.norm() / scale};
  while (report.residual > options.tolerance && report.iterations < options.max_iterations) {
    preconditioner(r, z);
    const double current = dot(r, z);
    detail::for_parts(b.size(), [&](auto part) {
      part(direction) = part(z) + (current / previous) * part(direction);
    });
    previous = current;
    A(direction, image);
    const double curvature = dot(direction, image);
    if (!(curvature > 0.0)) break;
    const double squares = detail::sum_parts(b.size(), [&](auto part) {
      part(x) += (current / curvature) * part(direction);
      return (part(r) -= (current / curvature) * part(image)).squaredNorm();
    });
    ++report.iterations;
    report.residual = std::sqrt(squares) / scale;
  }
  report.converged = report.residual <= options.tolerance;
  return report;
}

/// Solves A x = b for any regular A. On entry `x` is the first guess, or empty for zero.
/// The preconditioner acts on the right and may vary between calls (Saad's flexible GMRES), so one
/// in single precision does not limit the accuracy.
inline LinearReport gmres(const LinearOperator& A, const Vector& b, Vector& x,
                          const LinearOperator& preconditioner = {},
                          const KrylovOptions& options = {}) {
  detail::require_positive("gmres: restart", options.restart);
  const double scale = detail::start_krylov(b, x);
  LinearReport report;
  const auto unfinished = [&] {
    return report.residual > options.tolerance && report.iterations < options.max_iterations;
  };
  do {
    Vector w;
    detail::compute_residual(A, b, x, w);
    double norm = w.norm();
    report.residual = norm / scale;
    detail::HessenbergSystem system(options.restart, norm);
    std::vector<Vector> basis;
    std::vector<Vector> directions;
    Vector h(options.restart + 1);
    int k = 0;
    for (; k < options.restart && unfinished(); ++k, ++report.iterations) {
      basis.emplace_back(w / norm);
      preconditioner(basis[k], directions.emplace_back(b.size()));
      A(directions[k], w);
      for (int i = 0; i <= k; ++i) {
        h[i] = basis[i].dot(w);
        w -= h[i] * basis[i];
      }
      h[k + 1] = norm = w.norm();
      report.residual = system.append(k, h) / scale;
    }
    if (!std::isfinite(report.residual)) break;
    const Vector y = system.solve(k);
    for (int i = 0; i < k; ++i) x += y[i] * directions[i];
  } while (unfinished());
  report.converged = report.residual <= options.tolerance;
  return report;
}

}  // namespace myofem

// ---- myofem/solvers/blocks.hpp
/// Systems of two fields, from their blocks.

#include <utility>

namespace myofem::detail {

/// [A, B; B, C], of symmetric blocks of one size.
[[nodiscard]] inline SparseMatrix symmetric_blocks(const SparseMatrix& A, const SparseMatrix& B,
                                                   const SparseMatrix& C) {
  const auto n = static_cast<Index>(A.rows());
  SparseMatrix result(2 * n, 2 * n);
  result.reserve(A.nonZeros() + 2 * B.nonZeros() + C.nonZeros());
  for (Index row = 0; row < 2 * n; ++row) {
    result.startVec(row);
    for (SparseMatrix::InnerIterator a(row < n ? A : B, row % n); a; ++a)
      result.insertBack(row, a.index()) = a.value();
    for (SparseMatrix::InnerIterator a(row < n ? B : C, row % n); a; ++a)
      result.insertBack(row, n + a.index()) = a.value();
  }
  result.finalize();
  return result;
}

/// One operator on the first `n` entries, and another on the rest.
[[nodiscard]] inline LinearOperator block_diagonal(Index n, LinearOperator first,
                                                   LinearOperator rest) {
  return [n, first = std::move(first), rest = std::move(rest)](const Vector& x, Vector& y) {
    Vector part;
    y.resize(x.size());
    first(x.head(n), part);
    y.head(n) = part;
    rest(x.tail(x.size() - n), part);
    y.tail(x.size() - n) = part;
  };
}

}  // namespace myofem::detail

// ---- myofem/solvers/factorisation.hpp
/// Sparse symmetric factorisations, and the one that needs only Eigen.

#include <functional>
#include <memory>

#include <Eigen/SparseCholesky>

namespace myofem {

/// An L D Lᵀ factorisation that is accurate enough to precondition with.
class Factorisation {
 public:
  /// The lower triangle of a symmetric matrix.
  using Triangle = Eigen::SparseMatrix<double, Eigen::ColMajor, Index>;

  virtual ~Factorisation() = default;

  /// Chooses the order of elimination for all later matrices of this pattern.
  virtual void analyse(const Triangle& A) = 0;
  /// False if the matrix is singular.
  [[nodiscard]] virtual bool factorise(const Triangle& A) = 0;
  /// Overwrites a right-hand side with the solution.
  virtual void solve(Eigen::Ref<Vector> x) = 0;
  /// How many solves cost as much as the last factorisation, from counts of operations.
  [[nodiscard]] virtual double cost_in_solves() const = 0;

  /// For one that stands on multigrid: the vectors on which the next matrix does almost no work,
  /// in columns, over its leading unknowns. It may ask for them during `factorise`.
  virtual void set_soft_modes(const std::function<Eigen::MatrixXd()>& /*modes*/) {}
  /// How many iterations it may take to converge with a fresh one.
  [[nodiscard]] virtual int patience() const { return 200; }
};

namespace detail {

/// From its RINFOG(3) and INFOG(29), which counts in millions if it is negative.
[[nodiscard]] inline double mumps_cost_in_solves(double operations, double stored) {
  // Dense kernels do an operation of the factorisation about this much faster than a solve,
  // which streams the factor through memory. Reading the matrix in costs a few solves more.
  constexpr double speed_ratio = 8.0;
  constexpr double preparation = 10.0;
  const double entries = stored < 0.0 ? -1e6 * stored : stored;
  return preparation + operations / (4.0 * entries * speed_ratio);
}

/// Set before `main`, in a program that links myofem::mumps.
inline std::unique_ptr<Factorisation> (*faster_factorisation)() = nullptr;
}  // namespace detail

/// Eigen's simplicial factorisation in minimum-degree order. It does not pivot.
class EigenFactorisation final : public Factorisation {
 public:
  void analyse(const Triangle& A) override { ldlt_.analyzePattern(A); }

  [[nodiscard]] bool factorise(const Triangle& A) override {
    ldlt_.factorize(A);
    return ldlt_.info() == Eigen::Success;
  }

  void solve(Eigen::Ref<Vector> x) override { x = ldlt_.solve(Vector(x)); }

  [[nodiscard]] double cost_in_solves() const override {
    // Both run scalar loops over the columns of L, so an operation costs each about the same.
    const Triangle& L = ldlt_.matrixL().nestedExpression();
    double factor = 0.0;
    for (Index j = 0; j < L.cols(); ++j) {
      const double length = L.outerIndexPtr()[j + 1] - L.outerIndexPtr()[j];
      factor += length * length;
    }
    return factor / (4.0 * static_cast<double>(L.nonZeros() + L.cols()));
  }

 private:
  Eigen::SimplicialLDLT<Triangle> ldlt_;
};

}  // namespace myofem

// ---- myofem/solvers/cluster_solvers.hpp
/// The solvers that a back end for many processes provides.

#include <memory>
#include <string>
#include <vector>

namespace myofem::detail {

enum class Preconditioning { jacobi, multigrid };

/// A matrix is a process's share. Vectors, and the results of operators, are whole. A `name` is the
/// prefix of the solver's options.
class ClusterSolvers {
 public:
  /// Conjugate gradients, with the preconditioner that it was made with.
  class Positive {
   public:
    virtual ~Positive() = default;
    virtual void precondition(const Vector& r, Vector& z) = 0;
    virtual LinearReport solve(const LinearOperator& A, const Vector& b, Vector& x,
                               const KrylovOptions& options) = 0;
  };

  virtual ~ClusterSolvers() = default;
  /// `kinds` has an entry for each block of the sharing.
  [[nodiscard]] virtual std::unique_ptr<Positive> positive(
      const std::string& name, const Sharing& sharing, const SparseMatrix& A,
      const std::vector<Preconditioning>& kinds) const = 0;
  /// Flexible, and from zero.
  virtual LinearReport gmres(const std::string& name, const Sharing& sharing,
                             const LinearOperator& A, const Vector& b, Vector& x,
                             const LinearOperator& preconditioner,
                             const KrylovOptions& options) const = 0;
  /// The first block of the sharing is a displacement.
  [[nodiscard]] virtual std::unique_ptr<Factorisation> factorisation(
      const std::string& name, const Sharing& sharing) const = 0;
};

/// Set together with `network`.
inline const ClusterSolvers* cluster_solvers = nullptr;

/// Flexible GMRES from zero: the back end's for a vector that is in parts, and else our own.
inline LinearReport gmres_in_parts(const std::string& name, const Sharing& sharing,
                                   const LinearOperator& A, const Vector& b, Vector& x,
                                   const LinearOperator& preconditioner,
                                   const KrylovOptions& options) {
  x.setZero(b.size());
  if (sharing.world().network() != nullptr)
    return cluster_solvers->gmres(name, sharing, A, b, x, preconditioner, options);
  const OneProcess alone;
  return gmres(A, b, x, preconditioner, options);
}

}  // namespace myofem::detail

// ---- myofem/solvers/multigrid.hpp
/// Algebraic multigrid by smoothed aggregation (Vaněk, Mandel and Brezina 1996).

#include <algorithm>
#include <array>
#include <deque>
#include <memory>
#include <utility>
#include <vector>

namespace myofem {
namespace detail {

/// `A` with its weak couplings added to the diagonal, which keeps the sums of its rows.
[[nodiscard]] inline SparseMatrix strong_part(SparseMatrix A) {
  const Vector diagonal = A.diagonal();
  Vector strongest = Vector::Zero(A.rows());
  parallel_for(count(strongest), [&](Index i) {
    for (SparseMatrix::InnerIterator a(A, i); a; ++a)
      strongest[i] = std::max(strongest[i], -a.value());
  });
  const Vector sums = A * Vector::Ones(A.cols());
  A.prune([&](Index i, Index j, double a) {
    return i == j || -a > std::max(0.25 * strongest[i], 1e-3 * diagonal[i]);
  });
  A.diagonal() += sums - A * Vector::Ones(A.cols());
  return A;
}

/// A one for each node in the column of its aggregate. A node with no strong coupling is in none:
/// the smoother solves for it.
[[nodiscard]] inline SparseMatrix aggregates(const SparseMatrix& strong) {
  const auto n = static_cast<Index>(strong.rows());
  std::vector<Index> of(n, -1);
  Index found = 0;
  for (Index i = 0; i < n; ++i) {
    bool untouched = strong.row(i).nonZeros() > 1;
    for (SparseMatrix::InnerIterator a(strong, i); a && untouched; ++a)
      untouched = of[a.index()] < 0;
    if (!untouched) continue;
    for (SparseMatrix::InnerIterator a(strong, i); a; ++a) of[a.index()] = found;
    ++found;
  }
  SparseMatrix result(n, found);
  result.reserve(n);
  for (Index i = 0; i < n; ++i) {
    Index chosen = of[i];
    double pull = 0.0;
    for (SparseMatrix::InnerIterator a(strong, i); a && of[i] < 0; ++a) {
      if (of[a.index()] < 0 || -a.value() <= pull) continue;
      pull = -a.value();
      chosen = of[a.index()];
    }
    result.startVec(i);
    if (chosen >= 0) result.insertBack(i, chosen) = 1.0;
  }
  result.finalize();
  return result;
}

class Multigrid {
 public:
  explicit Multigrid(SparseMatrix A) {
    constexpr Index coarsest = 300;
    while (A.rows() > coarsest) {
      Level& level = levels_.emplace_back();
      level.A.swap(A);
      level.prepare();
      A = level.restriction * SparseMatrix(level.A * level.prolongation);
    }
    if (A.rows() == 0) return;
    // The shift makes a matrix regular that has constants in its kernel.
    A.diagonal().array() += 1e-10 * A.diagonal().array() + 1e-14 * A.diagonal().maxCoeff();
    const Factorisation::Triangle lower = A.triangularView<Eigen::Lower>();
    direct_.analyse(lower);
    if (!direct_.factorise(lower)) throw SolverError("multigrid: the matrix is not positive.");
  }

  /// One V-cycle from zero.
  void cycle(const Vector& b, Vector& x, int depth = 0) {
    if (depth == count(levels_)) {
      x = b;
      if (x.size() > 0) direct_.solve(x);
      return;
    }
    Level& l = levels_[depth];
    x.resize(b.size());
    for_parts(b.size(), [&](auto part) {
      part(l.work) = weights[0] * part(l.scaling).cwiseProduct(part(b));
    });
    l.smooth(weights[1], b, l.work, x);
    for_products(l.A, x.data(), [&](Index i, double y) { l.work[i] = b[i] - y; });
    for_products(l.restriction, l.work.data(), [&](Index i, double y) { l.coarse_b[i] = y; });
    cycle(l.coarse_b, l.coarse_x, depth + 1);
    for_products(l.prolongation, l.coarse_x.data(), [&](Index i, double y) { x[i] += y; });
    l.smooth(weights[1], b, x, l.work);
    l.smooth(weights[0], b, l.work, x);
  }

 private:
  /// Two Jacobi sweeps with these weights are Chebyshev's polynomial for the upper seven eighths of
  /// the spectrum.
  static constexpr std::array<double, 2> weights{1.0 / (0.5625 + 0.4375 * 0.70710678),
                                                 1.0 / (0.5625 - 0.4375 * 0.70710678)};

  struct Level {
    SparseMatrix A, prolongation, restriction;
    Vector scaling;  // one over the absolute sum of each row, which bounds the spectrum by 1
    Vector work, coarse_b, coarse_x;

    static Vector scaling_of(const SparseMatrix& matrix) {
      Vector sums = matrix.cwiseAbs() * Vector::Ones(matrix.cols());
      for (double& sum : sums) sum = sum > 0.0 ? 1.0 / sum : 0.0;
      return sums;
    }

    void prepare() {
      scaling = scaling_of(A);
      const SparseMatrix strong = strong_part(A);
      const SparseMatrix tentative = aggregates(strong);
      const Vector damping = 4.0 / 3.0 * scaling_of(strong);
      prolongation = tentative - damping.asDiagonal() * SparseMatrix(strong * tentative);
      restriction = prolongation.transpose();
      work.resize(A.rows());
      coarse_b.resize(prolongation.cols());
    }

    void smooth(double weight, const Vector& b, const Vector& from, Vector& to) const {
      for_products(A, from.data(),
                   [&](Index i, double y) { to[i] = from[i] + weight * scaling[i] * (b[i] - y); });
    }
  };

  std::deque<Level> levels_;
  EigenFactorisation direct_;
};

}  // namespace detail

/// A preconditioner for `cg` whose iterations hardly grow as a mesh is refined. It suits scalar
/// diffusion, with or without a mass term or prescribed values; `A` must store its diagonal.
/// Copies share their workspace.
[[nodiscard]] inline LinearOperator multigrid(const SparseMatrix& A) {
  return [levels = std::make_shared<detail::Multigrid>(A)](const Vector& b, Vector& x) {
    levels->cycle(b, x);
  };
}

}  // namespace myofem

// ---- myofem/solvers/positive_solver.hpp
/// Preconditioned conjugate gradients, on one process or on many.

#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace myofem::detail {

/// Matrices are shares, and vectors whole. Copies share their workspace.
class PositiveSolver {
 public:
  /// The preconditioner is made from `A`, of one kind for each of the one or two blocks of
  /// `sharing`.
  PositiveSolver(const std::string& name, Sharing sharing, const SparseMatrix& A,
                 const std::vector<Preconditioning>& kinds)
      : sharing_(std::move(sharing)) {
    if (sharing_.world().network() != nullptr) {
      cluster_ = cluster_solvers->positive(name, sharing_, A, kinds);
      return;
    }
    const auto make = [&](const SparseMatrix& block, int k) {
      return kinds[k] == Preconditioning::jacobi ? jacobi(block) : multigrid(block);
    };
    const Index n = sharing_.blocks()[0].nodes * sharing_.blocks()[0].width;
    own_ = kinds.size() == 1
               ? make(A, 0)
               : block_diagonal(n, make(A.topLeftCorner(n, n), 0),
                                make(A.bottomRightCorner(A.rows() - n, A.rows() - n), 1));
  }

  void precondition(const Vector& r, Vector& z) const {
    cluster_ ? cluster_->precondition(r, z) : own_(r, z);
  }

  /// `A` may have moved on from the preconditioner's matrix. On entry `x` is the first guess.
  LinearReport solve(const SparseMatrix& A, const Vector& b, Vector& x,
                     const KrylovOptions& options) const {
    if (!cluster_) {
      const OneProcess alone;
      return cg(A, b, x, own_, options);
    }
    const auto product = [&, share = LinearOperator(A)](const Vector& in, Vector& out) {
      share(in, out);
      sharing_.sum(out);
    };
    return cluster_->solve(product, b, x, options);
  }

 private:
  Sharing sharing_;
  LinearOperator own_;
  std::shared_ptr<ClusterSolvers::Positive> cluster_;
};

}  // namespace myofem::detail

// ---- myofem/fem/solve.hpp
/// Solving an assembled equation, on one process or on many.

#include <string>
#include <utility>

namespace myofem {

/// The field u with A u = b, by conjugate gradients. The symmetric positive definite A and b are as
/// an `Assembler` and `Dirichlet` leave them. Throws a `SolverError` if that does not converge.
template <int Dim>
[[nodiscard]] Field<Dim> solve_positive(const Space<Dim>& space, const SparseMatrix& A,
                                        const Vector& b, std::string name = "field",
                                        const KrylovOptions& options = {}) {
  detail::require_size("solve_positive: the right-hand side", b.size(), space.size());
  detail::require_size("solve_positive: a row of the matrix", A.cols(), space.size());
  // Our own multigrid is for scalar linear elements; hypre's takes any.
  using enum detail::Preconditioning;
  const bool on_cluster = space.mesh().communicator().network() != nullptr;
  Vector x = Vector::Zero(b.size());
  const LinearReport report =
      detail::PositiveSolver("equation", space.sharing(), A, {on_cluster ? multigrid : jacobi})
          .solve(A, space.sharing().summed(b), x, options);
  if (report.converged) return {space, std::move(x), std::move(name)};
  throw SolverError(
      fmt::format("The equation for \"{}\" stopped at a residual of {:.2g} after {} iterations. "
                  "Has every piece of the mesh a prescribed value?",
                  name, report.residual, report.iterations));
}

}  // namespace myofem

// ---- myofem/mesh/locator.hpp
/// Point location.

#include <unsupported/Eigen/BVH>

#include <limits>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

namespace myofem {
namespace detail {

/// The coordinates of the point of `simplex` that is nearest to `x`.
template <int Dim>
[[nodiscard]] Barycentric nearest_in(const Simplex<Dim>& simplex, const Point& x) {
  const Barycentric projection = simplex.barycentric(x);
  Barycentric best = projection;
  if constexpr (Dim > 0) {
    double least = std::numeric_limits<double>::infinity();
    for (int side = 0; side <= Dim; ++side) {
      if (projection[side] >= 0.0) continue;
      const Simplex<Dim - 1> facet{on_facet<Dim>(simplex.corners, side)};
      const Barycentric candidate = facet_to_cell<Dim>(nearest_in(facet, x), side);
      const double distance = (simplex.point(candidate) - x).squaredNorm();
      if (distance < least) {
        least = distance;
        best = candidate;
      }
    }
  }
  return best;
}

}  // namespace detail

/// Finds cells by position in logarithmic time. Threads may share one. Of a mesh in parts it sees
/// this process's; a `Transfer` reaches all.
template <int Dim>
class Locator {
 public:
  struct Nearest {
    Location location{};
    double distance = std::numeric_limits<double>::infinity();  ///< mm; zero inside the mesh
  };

  explicit Locator(Mesh<Dim> mesh) : mesh_(std::move(mesh)), reach_(0.5 * mesh_.spacing()) {
    std::vector<Index> cells(mesh_.cells().size());
    std::iota(cells.begin(), cells.end(), 0);
    std::vector<Box> boxes(cells.size());
    for (const Index c : cells) {
      for (const Index v : mesh_.cells()[c]) boxes[c].extend(mesh_.vertices()[v]);
    }
    tree_ = std::make_shared<const Tree>(cells.begin(), cells.end(), boxes.begin(), boxes.end());
  }

  /// The point of the mesh that is nearest to `x`.
  [[nodiscard]] Nearest nearest(const Point& x) const {
    if (!x.allFinite()) throw InputError("A point to locate is not finite.");
    Search search{&mesh_, x, {}};
    if constexpr (Dim == 3) Eigen::BVIntersect(*tree_, search);
    if (search.best.location.cell < 0) Eigen::BVMinimize(*tree_, search);
    return search.best;
  }

  /// The place of `x`. A point up to half a mesh spacing outside, as on the curved surface that the
  /// facets stand for, moves to the nearest point inside; one farther out is an error.
  [[nodiscard]] Location locate(const Point& x) const {
    const Nearest found = nearest(x);
    if (mesh_.communicator().size() > 1 && !is_inside(found)) {
      throw InputError(fmt::format(
          "The point ({:g}, {:g}, {:g}) is not in this process's part of the mesh. Evaluate fields "
          "with a Transfer, and refine one mesh for all that share its fibres.",
          x[0], x[1], x[2]));
    }
    require_near(x, found.distance);
    return found.location;
  }

  /// For points that all processes give alike: the distance from the whole mesh, and the place in
  /// the one process that is nearest. In the others its cell is -1.
  [[nodiscard]] std::vector<Nearest> nearest_of_all(const std::vector<Point>& points) const {
    const Communicator& world = mesh_.communicator();
    const Index n = detail::count(points);
    std::vector<Nearest> found(n);
    parallel_for(n, [&](Index i) { found[i] = nearest(points[i]); });
    std::vector<double> closeness(n);
    std::vector<double> winner(n);
    for (Index i = 0; i < n; ++i) closeness[i] = -found[i].distance;
    world.max(closeness);
    for (Index i = 0; i < n; ++i)
      winner[i] = closeness[i] == -found[i].distance ? world.rank() : -1;
    world.max(winner);
    for (Index i = 0; i < n; ++i) {
      if (winner[i] != world.rank()) found[i] = {{}, -closeness[i]};
    }
    return found;
  }

  /// Whether it is in this part, but for rounding.
  [[nodiscard]] bool is_inside(const Nearest& found) const {
    return found.distance <= 1e-9 * reach_;
  }

  /// How far outside the mesh a point may lie, in mm.
  [[nodiscard]] double reach() const { return reach_; }

  void require_near(const Point& x, double distance) const {
    if (distance <= reach_) return;
    throw InputError(fmt::format("The point ({:g}, {:g}, {:g}) lies {:.3g} mm outside the mesh.",
                                 x[0], x[1], x[2], distance));
  }

 private:
  using Tree = Eigen::KdBVH<double, 3, Index>;

  // NOLINTBEGIN(readability-identifier-naming): Eigen's traversals call these names.
  struct Search {
    using Scalar = double;
    const Mesh<Dim>* mesh;
    Point x;
    Nearest best;

    [[nodiscard]] bool intersectVolume(const Box& box) const { return box.contains(x); }
    bool intersectObject(Index cell) {
      const Barycentric lambda = mesh->simplex(cell).barycentric(x);
      if (lambda.minCoeff() < -1e-12) return false;
      best = {{cell, lambda}, 0.0};
      return true;
    }

    [[nodiscard]] double minimumOnVolume(const Box& box) const { return box.exteriorDistance(x); }
    double minimumOnObject(Index cell) {
      const Simplex<Dim> simplex = mesh->simplex(cell);
      const Barycentric lambda = detail::nearest_in(simplex, x);
      const double distance = (simplex.point(lambda) - x).norm();
      if (distance < best.distance) best = {{cell, lambda}, distance};
      return distance;
    }
  };
  // NOLINTEND(readability-identifier-naming)

  Mesh<Dim> mesh_;
  double reach_;
  std::shared_ptr<const Tree> tree_;
};

template <int Dim>
Locator(Mesh<Dim>) -> Locator<Dim>;

}  // namespace myofem

// ---- myofem/anatomy/rule_based_fibres.hpp
/// Fibres of one ventricle by the Laplace-Dirichlet rule of Bayer et al. (2012).

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

namespace myofem {

/// Angles are in radians, and vary linearly with the transmural coordinate.
template <class Labels>
struct BasicFibreRule {
  /// The helix angle, from the circumference towards the base; positive is right-handed.
  double endo_angle = 60.0 * degree;
  double epi_angle = -60.0 * degree;
  /// The turn of the sheet axis about the fibre. At 0 the sheet axis lies in the wall and the sheet
  /// normal crosses it; at 90° the sheet axis crosses it.
  double endo_sheet_angle = 0.0;
  double epi_sheet_angle = 0.0;
  Labels labels{};
};

using FibreRule = BasicFibreRule<VentricleLabels>;

namespace detail {

/// Solves -Δu = source in each component, with no flux where u is not fixed.
[[nodiscard]] inline Field<3> solve_poisson(const Space<3>& space, double source,
                                            const Dirichlet& fixed, std::string name) {
  const Assembler<3> cells(space, 2);
  SparseMatrix A = cells.matrix([](const Shape& u, const Shape& v, const IntegrationPoint& /*at*/) {
    return u.component == v.component ? u.gradient.dot(v.gradient) : 0.0;
  });
  Vector b = cells.vector(
      [&](const Shape& v, const IntegrationPoint& /*at*/) { return source * v.value; });
  fixed.apply(A, b);
  return solve_positive(space, A, b, std::move(name));
}

/// The gradient made continuous, by averaging the cells around each vertex.
[[nodiscard]] inline Field<3> smooth_gradient(const Field<3>& u) {
  const Space<3> space(u.mesh(), 1, 3);
  const Assembler<3> cells(space, 2);
  const Vector sum = cells.vector([&](const Shape& v, const IntegrationPoint& at) {
    return v.value * u.gradient(at)[v.component];
  });
  const Vector weight =
      cells.vector([](const Shape& v, const IntegrationPoint& /*at*/) { return v.value; });
  return {space, space.sharing().summed(sum).cwiseQuotient(space.sharing().summed(weight))};
}

/// Fibre and sheet axis from the directions to the base and to the epicardium: `axis` and `orient`
/// of the paper. Where those are zero or parallel, as at the apex, any valid frame stands in.
[[nodiscard]] inline std::pair<Point, Point> oriented_axes(const Point& to_base,
                                                           const Point& outward, double helix,
                                                           double sheet) {
  const Point up = to_base.norm() > 1e-100 ? to_base.normalized() : Point(Point::UnitZ());
  const Point across = outward - outward.dot(up) * up;
  const Point out =
      across.norm() > 1e-8 * outward.norm() ? across.normalized() : up.unitOrthogonal();
  const Point around = up.cross(out);
  const Point in_wall = -std::sin(helix) * around + std::cos(helix) * up;
  return {std::cos(helix) * around + std::sin(helix) * up,
          std::cos(sheet) * in_wall - std::sin(sheet) * out};
}

/// The axes for a transmural coordinate and a direction across the wall.
template <class Labels>
[[nodiscard]] Fibres fibres_by_rule(const BasicFibreRule<Labels>& rule, const Field<3>& depth,
                                    const Field<3>& outward) {
  const Dirichlet base(depth.space(), rule.labels.base, 0.0);
  const Field<3> height = solve_poisson(depth.space(), -1.0, base, "direction to the base");
  return [rule, depth, outward, to_base = smooth_gradient(height),
          locator = Locator<3>(depth.mesh())](const Point& x) {
    const Location at = locator.locate(x);
    const double w = std::clamp(depth.value(at), 0.0, 1.0);
    return oriented_axes(to_base.vector(at), outward.vector(at),
                         std::lerp(rule.endo_angle, rule.epi_angle, w),
                         std::lerp(rule.endo_sheet_angle, rule.epi_sheet_angle, w));
  };
}

}  // namespace detail

/// The harmonic function that is 0 on the endocardium and 1 on the epicardium.
[[nodiscard]] inline Field<3> transmural_coordinate(const Mesh<3>& mesh,
                                                    const VentricleLabels& labels = {}) {
  const Space<3> space(mesh, 2);
  Dirichlet fixed(space, labels.endo, 0.0);
  fixed.fix(space, labels.epi, 1.0);
  return detail::solve_poisson(space, 0.0, fixed, "transmural coordinate");
}

/// The direction to the base is that in which the solution of -Δw = 1, w = 0 on the base, falls.
/// Unlike the paper's potential it needs no apex node, and has no singularity there.
[[nodiscard]] inline Fibres rule_based_fibres(const Mesh<3>& mesh, const FibreRule& rule = {}) {
  rule.labels.check(mesh);
  const Field<3> depth = transmural_coordinate(mesh, rule.labels);
  return detail::fibres_by_rule(rule, depth, detail::smooth_gradient(depth));
}

}  // namespace myofem

// ---- myofem/anatomy/biventricle_fibres.hpp
/// Fibres of two ventricles by a Laplace-Dirichlet rule that is continuous where the walls meet.

#include <algorithm>
#include <string>

namespace myofem {

using BiventricleFibreRule = BasicFibreRule<BiventricleLabels>;

namespace detail {

/// Harmonic, 0 on the left endocardium and 1 on the epicardium, with no flux into the right cavity.
/// On the right endocardium it is thus near 0 along the septum and near 1 along the free wall.
[[nodiscard]] inline Field<3> free_wall_share(const Mesh<3>& mesh,
                                              const BiventricleLabels& labels) {
  labels.check(mesh);
  return transmural_coordinate(mesh, labels.left());
}

[[nodiscard]] inline Field<3> biventricle_depth(const Field<3>& share,
                                                const BiventricleLabels& labels) {
  const Space<3>& space = share.space();
  Dirichlet fixed(space.size());
  // The square keeps the change from 1 to 0 out of the septum, into which the share reaches far.
  for (const Index node : space.surface_nodes(labels.endo_rv)) {
    fixed.fix(node, 1.0 - square(std::clamp(share.values()[node], 0.0, 1.0)));
  }
  fixed.fix(space, labels.endo_lv, 0.0);
  fixed.fix(space, labels.epi, 1.0);
  return solve_poisson(space, 0.0, fixed, "transmural coordinate");
}

/// The direction across the walls. The gradient of the depth turns over where the right wall meets
/// the left, so it is taken on the surfaces away from there, and extended harmonically.
[[nodiscard]] inline Field<3> biventricle_outward(const Field<3>& share, const Field<3>& depth,
                                                  const BiventricleLabels& labels) {
  const Field<3> gradient = smooth_gradient(depth);
  const Space<3>& space = gradient.space();
  Dirichlet fixed(space.size());
  const auto fix_on = [&](const std::string& surface, const auto& where) {
    for (const Index v : space.surface_nodes(surface)) {
      if (!where(share.values()[v])) continue;
      const Point direction = gradient.values().segment<3>(3L * v).normalized();
      for (int i = 0; i < 3; ++i) fixed.fix(3 * v + i, direction[i]);
    }
  };
  const auto everywhere = [](double /*of_free_wall*/) { return true; };
  fix_on(labels.endo_lv, everywhere);
  fix_on(labels.epi, everywhere);
  fix_on(labels.endo_rv,
         [](double of_free_wall) { return of_free_wall < 0.1 || of_free_wall > 0.98; });
  return solve_poisson(space, 0.0, fixed, "direction across the wall");
}

}  // namespace detail

/// The harmonic function that is 0 on the endocardium and 1 on the epicardium of both free walls.
/// The septum counts as left wall: its right side has 1, which fades to 0 around the insertions.
[[nodiscard]] inline Field<3> biventricle_transmural_coordinate(
    const Mesh<3>& mesh, const BiventricleLabels& labels = {}) {
  return detail::biventricle_depth(detail::free_wall_share(mesh, labels), labels);
}

/// The rule of `rule_based_fibres`, with angles linear in `biventricle_transmural_coordinate`.
/// Bayer et al. (2012) interpolate between frames, which jumps once they are 90° apart. Here one
/// frame and one angle serve all walls, so the axes and their signs are continuous for any angles.
[[nodiscard]] inline Fibres biventricle_fibres(const Mesh<3>& mesh,
                                               const BiventricleFibreRule& rule = {}) {
  const Field<3> share = detail::free_wall_share(mesh, rule.labels);
  const Field<3> depth = detail::biventricle_depth(share, rule.labels);
  return detail::fibres_by_rule(rule, depth,
                                detail::biventricle_outward(share, depth, rule.labels));
}

}  // namespace myofem

// ---- myofem/anatomy/find_surfaces.hpp
/// The base, the endocardium and the epicardium of a mesh that has no labels for them.

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

namespace myofem {
namespace detail {

/// The boundary of a whole heart, which a flat base cuts into an outside and cavities.
class HeartBoundary {
 public:
  struct Triangle {
    std::array<std::array<double, 3>, 3> corners;  ///< anticlockwise from outside
    int rank;
  };

  explicit HeartBoundary(const std::vector<Triangle>& triangles) {
    std::map<std::array<double, 3>, int> vertex_at;
    std::map<std::pair<int, int>, int> first_at_edge;
    for (const Triangle& triangle : triangles) {
      Face face;
      std::array<int, 3> vertices{};
      for (int k = 0; k < 3; ++k) {
        face.shape.corners[k] = Point(triangle.corners[k].data());
        vertices[k] = vertex_at.try_emplace(triangle.corners[k], count(vertex_at)).first->second;
      }
      face.area = 0.5 * face.shape.edge(0).cross(face.shape.edge(1));
      for (int k = 0; k < 3; ++k) {
        const auto [first, is_new] = first_at_edge.try_emplace(
            std::minmax(vertices[k], vertices[(k + 1) % 3]), count(faces_));
        if (is_new) continue;
        face.neighbours.push_back(first->second);
        faces_[first->second].neighbours.push_back(count(faces_));
      }
      total_area_ += face.area.norm();
      faces_.push_back(std::move(face));
    }
  }

  /// The triangles of the base, the epicardium and each cavity, the roundest first. Empty if no
  /// flat patch cuts a cavity off.
  [[nodiscard]] std::vector<std::vector<int>> surfaces() const {
    // A wall may meet a true plane at any angle, so an uneven base is only a later guess.
    for (const double tilt : {6 * degree, 20 * degree, 40 * degree}) {
      if (auto found = surfaces(tilt); !found.empty()) return found;
    }
    return {};
  }

 private:
  [[nodiscard]] std::vector<std::vector<int>> surfaces(double tilt) const {
    std::vector<std::pair<double, std::vector<int>>> patches;  // the largest first
    std::vector<bool> covered(faces_.size());
    std::vector<bool> marks(faces_.size());
    for (int seed = 0; seed < count(faces_); ++seed) {
      if (covered[seed]) continue;
      std::vector<int> patch = flat_patch(seed, std::cos(tilt), marks);
      for (const int f : patch) covered[f] = true;
      const double area = area_of(patch);
      if (area > least_share * total_area_) patches.emplace_back(-area, std::move(patch));
    }
    std::sort(patches.begin(), patches.end());
    for (const auto& patch : patches) {
      if (auto found = cut_by(patch.second); !found.empty()) return found;
    }
    return {};
  }

  // The base may leave its plane by this share of the root of the whole area, about 2 mm in an
  // adult.
  static constexpr double unevenness = 0.012;
  static constexpr double least_share = 0.003;  // of the area, for a surface
  static constexpr double least_cavity = 0.05;

  struct Face {
    Simplex<2> shape;
    Point area;  // along the normal
    std::vector<int> neighbours;
  };

  [[nodiscard]] double area_of(const std::vector<int>& faces) const {
    double area = 0.0;
    for (const int f : faces) area += faces_[f].area.norm();
    return area;
  }

  /// The unit normal and the centroid of a patch.
  [[nodiscard]] std::pair<Point, Point> plane_of(const std::vector<int>& patch) const {
    Point normal = Point::Zero();
    Point moment = Point::Zero();
    for (const int f : patch) {
      normal += faces_[f].area;
      moment += faces_[f].area.norm() * faces_[f].shape.centre();
    }
    return {normal.normalized(), moment / area_of(patch)};
  }

  /// Marks and returns the unmarked faces that `seed` reaches through those that `joins` accepts.
  template <class Joins>
  std::vector<int> grow(int seed, std::vector<bool>& marks, const Joins& joins) const {
    std::vector<int> reached{seed};
    marks[seed] = true;
    for (std::size_t k = 0; k < reached.size(); ++k) {
      for (const int f : faces_[reached[k]].neighbours) {
        if (marks[f] || !joins(faces_[f])) continue;
        marks[f] = true;
        reached.push_back(f);
      }
    }
    return reached;
  }

  /// Grows a patch and fits its plane in turn. It leaves the marks clear.
  std::vector<int> flat_patch(int seed, double least_cosine, std::vector<bool>& marks) const {
    const double reach = unevenness * std::sqrt(total_area_);
    std::vector<int> patch{seed};
    for (std::size_t round = 0, before = 0; round < 8 && patch.size() != before; ++round) {
      const std::pair<Point, Point> plane = plane_of(patch);
      before = patch.size();
      patch = grow(seed, marks, [&](const Face& face) {
        return face.area.dot(plane.first) > least_cosine * face.area.norm() &&
               std::abs((face.shape.centre() - plane.second).dot(plane.first)) < reach;
      });
      for (const int f : patch) marks[f] = false;
    }
    return patch;
  }

  [[nodiscard]] std::vector<std::vector<int>> cut_by(const std::vector<int>& base) const {
    const Point centre = plane_of(base).second;
    std::vector<bool> marks(faces_.size());
    for (const int f : base) marks[f] = true;
    const std::vector<bool> in_base = marks;
    std::vector<std::vector<int>> result{base};
    std::vector<std::pair<double, std::vector<int>>> cavities;
    for (int seed = 0; seed < count(faces_); ++seed) {
      if (marks[seed]) continue;
      std::vector<int> piece = grow(seed, marks, [](const Face& /*face*/) { return true; });
      double volume = 0.0;  // that it encloses with the plane; negative for a cavity
      bool at_base = false;
      for (const int f : piece) {
        volume += faces_[f].area.dot(faces_[f].shape.centre() - centre) / 3;
        for (const int other : faces_[f].neighbours) at_base |= in_base[other];
      }
      const double area = area_of(piece);
      if (!at_base) continue;                  // a hole within the wall, or another body
      if (area < least_share * total_area_) {  // a dent in the base
        result[0].insert(result[0].end(), piece.begin(), piece.end());
      } else if (area < least_cavity * total_area_) {
        return {};
      } else if (volume < 0) {
        cavities.emplace_back(volume / std::pow(area, 1.5), std::move(piece));
      } else {
        result.push_back(std::move(piece));
      }
    }
    if (result.size() != 2 || cavities.empty()) return {};
    std::sort(cavities.begin(), cavities.end());
    for (auto& cavity : cavities) result.push_back(std::move(cavity.second));
    return result;
  }

  std::vector<Face> faces_;
  double total_area_ = 0.0;
};

/// `names` are those of the base, the epicardium and each cavity.
[[nodiscard]] inline Mesh<3> with_heart_surfaces(const Mesh<3>& mesh,
                                                 const std::vector<std::string>& names) {
  const std::vector<Facet> own = find_facets(mesh).boundary;
  const int rank = mesh.communicator().rank();
  std::vector<HeartBoundary::Triangle> all;
  for (const Facet facet : own) {
    all.push_back({{}, rank});
    for (int k = 0; k < 3; ++k)
      std::copy_n(mesh.vertices()[mesh.facet_vertices(facet)[k]].data(), 3,
                  all.back().corners[k].begin());
  }
  all = mesh.communicator().gather(std::move(all));
  const std::vector<std::vector<int>> found = HeartBoundary(all).surfaces();
  if (found.empty()) {
    throw InputError(
        "No flat base parts the boundary of the mesh into an outside and a cavity. Label its "
        "surfaces, or cut it by a plane.");
  }
  if (found.size() != names.size()) {
    throw InputError(
        fmt::format("Cavities that open at the base of the mesh: {}, where {} were asked for.",
                    found.size() - 2, names.size() - 2));
  }
  const auto first = std::ranges::find(all, rank, &HeartBoundary::Triangle::rank) - all.begin();
  MeshData<3> data = mesh.data();
  std::erase_if(data.surfaces,
                [&](const auto& surface) { return std::ranges::count(names, surface.name) > 0; });
  for (std::size_t k = 0; k < names.size(); ++k) {
    data.surfaces.push_back({.name = names[k]});
    for (const int f : found[k]) {
      if (all[f].rank == rank)
        data.surfaces.back().members.push_back(mesh.facet_vertices(own[f - first]));
    }
  }
  return Mesh<3>(std::move(data));
}

}  // namespace detail

/// The mesh with the surfaces of a ventricle that a plane has cut, in any position and unit. Cells
/// and vertices keep their order, and surfaces of these names are replaced.
[[nodiscard]] inline Mesh<3> with_ventricle_surfaces(const Mesh<3>& mesh,
                                                     const VentricleLabels& labels = {}) {
  return detail::with_heart_surfaces(mesh, {labels.base, labels.epi, labels.endo});
}

/// The same for two. The left cavity is the rounder one, with more volume for its area.
[[nodiscard]] inline Mesh<3> with_biventricle_surfaces(const Mesh<3>& mesh,
                                                       const BiventricleLabels& labels = {}) {
  return detail::with_heart_surfaces(mesh,
                                     {labels.base, labels.epi, labels.endo_lv, labels.endo_rv});
}

}  // namespace myofem

// ---- myofem/fem/point_routes.hpp
/// Which process evaluates a field at each of some points, and the way of the values from there.

#include <functional>
#include <limits>
#include <memory>
#include <string_view>
#include <vector>

namespace myofem::detail {

/// With neither `common` nor a `link`, each process has its own points in its own part.
struct PointRoutes {
  /// One for each point, whose cell is -1 if another process evaluates it. Then those that this one
  /// evaluates for others.
  std::vector<Location> locations{};
  Index points = 0;
  bool common = false;                 ///< whether all processes have the same points
  std::shared_ptr<const Link> link{};  ///< from the points to what is evaluated for others
};

/// Asks each part that lies within reach of a point how far it is, and links the point to the
/// nearest.
template <int Dim>
void route_abroad(const Mesh<Dim>& mesh, const Locator<Dim>& locator,
                  const std::vector<Point>& points, const std::vector<Index>& abroad,
                  PointRoutes& routes) {
  struct Question {
    Point x;
    Address asker;
  };
  struct Answer {
    double distance = std::numeric_limits<double>::infinity();
    Address place;
    Index point = 0;
  };
  const Communicator& world = mesh.communicator();
  const std::vector<Box> parts = world.gather(std::vector{bounds_of(mesh.vertices(), {})});
  std::vector<std::vector<Question>> questions(world.size());
  for (const Index i : abroad) {
    const auto is_near = [&](const Box& part) {
      return !part.isEmpty() && part.exteriorDistance(points[i]) <= locator.reach();
    };
    const bool lost =
        std::ranges::none_of(parts, is_near);  // then the error will give its distance
    for (int rank = 0; rank < world.size(); ++rank) {
      if (lost || is_near(parts[rank])) questions[rank].push_back({points[i], {world.rank(), i}});
    }
  }
  std::vector<std::vector<Answer>> answers(world.size());
  for (const auto& [x, asker] : world.exchange(questions)) {
    const auto [location, distance] = locator.nearest(x);
    answers[asker.rank].push_back(
        {distance, {world.rank(), count(routes.locations) - routes.points}, asker.index});
    if (distance <= locator.reach()) routes.locations.push_back(location);
  }
  std::vector<Answer> best(points.size());
  for (const Answer& answer : world.exchange(answers)) {
    if (answer.distance < best[answer.point].distance) best[answer.point] = answer;
  }
  std::vector<Address> places;
  for (const Index i : abroad) {
    locator.require_near(points[i], best[i].distance);
    places.push_back(best[i].place);
  }
  routes.link = world.network()->link(count(routes.locations) - routes.points, abroad, places);
}

template <int Dim>
[[nodiscard]] PointRoutes route_points(const Mesh<Dim>& mesh, const std::vector<Point>& points) {
  const Communicator& world = mesh.communicator();
  const Locator<Dim> locator(mesh);
  PointRoutes routes{std::vector<Location>(points.size()), count(points)};
  if (world.size() == 1) {
    parallel_for(count(points), [&](Index i) { routes.locations[i] = locator.locate(points[i]); });
    return routes;
  }

  // Common points get their values from one process, so that a driver decides alike in all.
  const std::string_view bytes(reinterpret_cast<const char*>(points.data()),
                               points.size() * sizeof(Point));
  const auto hash = static_cast<double>(std::hash<std::string_view>()(bytes));
  routes.common = world.all(world.max(hash) == hash);
  if (routes.common) {
    const auto found = locator.nearest_of_all(points);
    for (Index i = 0; i < count(points); ++i) {
      locator.require_near(points[i], found[i].distance);
      routes.locations[i] = found[i].location;
    }
    return routes;
  }

  parallel_for(count(points), [&](Index i) {
    if (const auto found = locator.nearest(points[i]); locator.is_inside(found))
      routes.locations[i] = found.location;
  });
  std::vector<Index> abroad;
  for (Index i = 0; i < count(points); ++i) {
    if (routes.locations[i].cell < 0) abroad.push_back(i);
  }
  if (world.any(!abroad.empty())) route_abroad(mesh, locator, points, abroad, routes);
  return routes;
}

}  // namespace myofem::detail

// ---- myofem/fem/transfer.hpp
/// Carrying fields to other meshes and to lists of points.

#include <span>
#include <vector>

namespace myofem {

/// Evaluates fields of one space at fixed points. The search happens once, on construction.
/// A point may lie as far outside the mesh as `Locator::locate` allows.
/// On a cluster a point may lie in any part. Processes may give the same points, or each its own.
template <int Dim>
class Transfer {
 public:
  Transfer(const Space<Dim>& from, const std::vector<Location>& locations)
      : Transfer(detail::PointRoutes{locations, detail::count(locations)}, from) {}

  Transfer(const Space<Dim>& from, const std::vector<Point>& points)
      : Transfer(detail::route_points(from.mesh(), points), from) {}

  /// To the nodes of another space.
  Transfer(const Space<Dim>& from, const Space<Dim>& to)
      : Transfer(route_nodes(from.mesh(), to), from) {}

  /// The number of points.
  [[nodiscard]] Index size() const { return size_; }

  /// `source` holds one or more components for each node, and `target` as many for each point.
  void apply(const Eigen::Ref<const Vector>& source, Eigen::Ref<Vector> target) const {
    const Eigen::Index n = components(source);
    detail::require_size("Transfer: the source", source.size(), n * source_nodes_);
    detail::require_size("Transfer: the target", target.size(), n * size());
    Vector for_others(n * (nodes_.cols() - size_));
    parallel_for(static_cast<Index>(nodes_.cols()), [&](Index i) {
      double* const values = i < size_ ? &target[i * n] : &for_others[(i - size_) * n];
      for (Eigen::Index k = 0; k < n; ++k) {
        double sum = 0.0;
        for (int a = 0; a < width_ && nodes_(0, i) >= 0; ++a)
          sum += weights_(a, i) * source[nodes_(a, i) * n + k];
        values[k] = sum;
      }
    });
    if (common_) world_.sum({target.data(), static_cast<std::size_t>(target.size())});
    if (link_) link_->copy_to_leaves(for_others.data(), target.data(), static_cast<int>(n));
  }

  [[nodiscard]] Vector operator()(const Eigen::Ref<const Vector>& source) const {
    Vector target(components(source) * size());
    apply(source, target);
    return target;
  }

 private:
  Transfer(const detail::PointRoutes& routes, const Space<Dim>& from)
      : world_(from.mesh().communicator()),
        width_(from.element().size()),
        source_nodes_(from.node_count()),
        size_(routes.points),
        common_(routes.common),
        link_(routes.link),
        has_empty_part_((common_ || link_) && world_.any(source_nodes_ == 0)),
        nodes_(width_, detail::count(routes.locations)),
        weights_(width_, detail::count(routes.locations)) {
    parallel_for(detail::count(routes.locations), [&](Index i) {
      const auto& [cell, lambda] = routes.locations[i];
      const auto N = from.element().values(lambda);
      for (int a = 0; a < width_; ++a) {
        nodes_(a, i) = cell < 0 ? -1 : from.nodes(cell)[a];
        weights_(a, i) = N[a];
      }
    });
  }

  static detail::PointRoutes route_nodes(const Mesh<Dim>& mesh, const Space<Dim>& to) {
    if (mesh == to.mesh()) return {to.node_locations(), to.node_count()};
    std::vector<Point> points(to.node_count());
    parallel_for(to.node_count(), [&](Index n) { points[n] = to.position(n); });
    return detail::route_points(mesh, points);
  }

  [[nodiscard]] Eigen::Index components(const Eigen::Ref<const Vector>& source) const {
    const Eigen::Index here = std::max<Eigen::Index>(1, source.size() / std::max(1, source_nodes_));
    return has_empty_part_ ? std::lround(world_.max(static_cast<double>(here))) : here;
  }

  Communicator world_;
  int width_;
  Index source_nodes_;
  Index size_;
  bool common_;
  std::shared_ptr<const detail::Link> link_;
  bool has_empty_part_;  // which cannot tell the number of components from its source
  Eigen::Matrix<Index, Eigen::Dynamic, Eigen::Dynamic>
      nodes_;  // -1 where another process evaluates
  Eigen::MatrixXd weights_;
};

template <int Dim, class Target>
Transfer(Space<Dim>, Target) -> Transfer<Dim>;

/// A field at the nodes of another space, once. It keeps its name and its components.
template <int Dim>
[[nodiscard]] Field<Dim> transfer(const Field<Dim>& field, const Space<Dim>& to) {
  const Space<Dim> space = to.with_components(field.space().components());
  Vector values = Transfer<Dim>(field.space(), to)(field.values());
  space.sharing().take_from_owners(values);
  return {space, std::move(values), field.name()};
}

}  // namespace myofem

// ---- myofem/mesh/refine.hpp
/// Uniform refinement.

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <map>
#include <utility>
#include <vector>

namespace myofem {
namespace detail {

/// Freudenthal's division of a simplex into parts^Dim children. Each child's corners are given by
/// their barycentric coordinates times `parts`.
template <int Dim>
[[nodiscard]] auto child_simplices(int parts) {
  using Weights = std::array<int, Dim + 1>;
  std::vector<std::array<Weights, Dim + 1>> children;
  if constexpr (Dim == 0) {
    children.push_back({Weights{parts}});
  } else {
    // The parent is the part of a cube of the grid in which the coordinates descend.
    const auto descends = [](const auto& x) { return std::ranges::is_sorted(x, std::greater<>()); };
    GridPoint<Dim> cubes{};
    cubes.fill(parts);
    for_each_kuhn_simplex<Dim>(cubes, [&](const auto& corners) {
      if (!std::ranges::all_of(corners, descends)) return;
      auto& child = children.emplace_back();
      for (int i = 0; i <= Dim; ++i) {
        for (int k = 0; k <= Dim; ++k) {
          child[i][k] = (k == 0 ? parts : corners[i][k - 1]) - (k == Dim ? 0 : corners[i][k]);
        }
      }
    });
  }
  return children;
}

/// Children of a tetrahedron have one new edge direction, from the middle of edge 0-2 to that of
/// edge 1-3. This orders the corners so that it is the shortest of the three possible.
inline void shorten_diagonal(std::array<Index, 4>& cell, const std::vector<Point>& x) {
  const auto diagonal = [&](const std::array<Index, 4>& c) {
    return (x[c[0]] + x[c[2]] - x[c[1]] - x[c[3]]).squaredNorm();
  };
  const auto [a, b, c, d] = cell;
  for (const std::array<Index, 4>& other : {std::array{a, c, b, d}, std::array{a, b, d, c}}) {
    if (diagonal(other) < (1.0 - 1e-9) * diagonal(cell)) cell = other;
  }
}

/// Numbers the points of the lattices in all cells, so that neighbours agree on those they share.
class LatticeVertices {
 public:
  /// Those that other parts of the mesh may hold too.
  std::vector<KeyedNode> candidates;

  LatticeVertices(const std::vector<Point>& coarse, const SharedNodes& shared, int parts)
      : coarse_(&coarse), shared_(&shared), parts_(parts) {}

  template <std::size_t N>
  std::array<Index, N> operator()(const std::array<Index, N>& parent,
                                  const std::array<std::array<int, N>, N>& child) {
    std::array<Index, N> result{};
    for (std::size_t i = 0; i < N; ++i) {
      Mixture key{};
      for (std::size_t k = 0; k < N; ++k) {
        if (child[i][k] > 0) key[k] = {parent[k], child[i][k]};
      }
      result[i] = number(sorted(key));
    }
    return result;
  }

  [[nodiscard]] std::vector<Point> release() { return std::move(fine_); }

 private:
  using Mixture = std::array<std::pair<Index, int>, 4>;  // coarse vertices and their weights

  Index number(const Mixture& key) {
    const auto [entry, added] = numbers_.try_emplace(key, count(fine_));
    if (added) {
      // Offsets from one vertex keep a coordinate exact where the others share it.
      const Point& origin = (*coarse_)[key.back().first];
      Point offset = Point::Zero();
      for (const auto& [vertex, weight] : key) offset += weight * ((*coarse_)[vertex] - origin);
      fine_.emplace_back(origin + offset / parts_);
      if (!shared_->nodes().empty()) offer(key, entry->second);
    }
    return entry->second;
  }

  void offer(const Mixture& mixture, Index vertex) {
    std::array<Index, 4> between{};
    std::array<int, 4> weights{};
    std::size_t n = 0;
    for (const auto& [coarse, weight] : mixture) {
      if (weight == 0) continue;
      between[n] = coarse;
      weights[n++] = weight;
    }
    if (const auto key = shared_->key({between.data(), n}, {weights.data(), n}))
      candidates.push_back({*key, vertex});
  }

  const std::vector<Point>* coarse_;
  const SharedNodes* shared_;
  int parts_;
  std::map<Mixture, Index> numbers_;
  std::vector<Point> fine_;
};

}  // namespace detail

/// Cuts every edge into `parts`, and so every cell into parts^Dim of equal size. The children of
/// cell c are the cells from c * parts^Dim on, and they inherit its labels. Each part of a
/// mesh is refined where it is.
template <int Dim>
[[nodiscard]] Mesh<Dim> subdivide(const Mesh<Dim>& mesh, int parts) {
  detail::require_positive("subdivide: the number of parts", parts);
  detail::require_countable("Refinement", mesh.cell_count() * std::pow(parts, Dim));
  const auto children = detail::child_simplices<Dim>(parts);
  const Index per_cell = detail::count(children);
  detail::LatticeVertices lattice(mesh.vertices(), mesh.shared_vertices(), parts);

  MeshData<Dim> fine = mesh.data();

  for (auto parent : std::exchange(fine.cells, {})) {
    if constexpr (Dim == 3) detail::shorten_diagonal(parent, mesh.vertices());
    for (const auto& child : children) fine.cells.push_back(lattice(parent, child));
  }
  for (Region& region : fine.regions) {
    for (const Index parent : std::exchange(region.members, {})) {
      for (Index k = 0; k < per_cell; ++k) region.members.push_back(parent * per_cell + k);
    }
  }
  const auto facet_children = detail::child_simplices<Dim - 1>(parts);
  for (auto& surface : fine.surfaces) {
    for (const auto& parent : std::exchange(surface.members, {})) {
      for (const auto& child : facet_children) surface.members.push_back(lattice(parent, child));
    }
  }
  fine.vertices = lattice.release();
  fine.shared_vertices = std::move(lattice.candidates);
  return Mesh<Dim>(std::move(fine));
}

/// Cuts every edge into the fewest parts that bring `Mesh::spacing` down to `spacing`.
template <int Dim>
[[nodiscard]] Mesh<Dim> refine_to(const Mesh<Dim>& mesh, double spacing) {
  detail::require_positive("refine_to: the spacing", spacing);
  const double parts = std::ceil(mesh.spacing() / spacing * (1.0 - 1e-9));
  detail::require_countable(
      fmt::format("Refining from {:.3g} mm to {:.3g} mm", mesh.spacing(), spacing),
      mesh.cell_count() * std::pow(parts, Dim));
  return subdivide(mesh, static_cast<int>(parts));
}

/// Halves every edge, `times` times.
template <int Dim>
[[nodiscard]] Mesh<Dim> refine(const Mesh<Dim>& mesh, int times = 1) {
  detail::require_non_negative("refine: the number of times", times);
  detail::require_countable("Refinement", mesh.cell_count() * std::pow(2.0, Dim * 1.0 * times));
  return subdivide(mesh, 1 << times);
}

}  // namespace myofem

// ---- myofem/anatomy/ventricle_shape.hpp
/// The measures of a deformed left ventricle that an echocardiogram would give.

#include <cmath>
#include <utility>

namespace myofem {

/// Thirds are along the `LongAxis` of the reference shape.
struct VentricleShape {
  double length = 0.0;  ///< mm, from the centroid of the base to the epicardial apex
  /// mm: the mean distance from the middle third of the endocardium to the nearest epicardium
  double wall_thickness = 0.0;
  /// Radians: the mean rotation of the apical third less that of the basal third, anticlockwise as
  /// seen from the apex.
  double twist = 0.0;
  double wall_volume = 0.0;  ///< mm³
};

namespace detail {

/// A labelled surface as the displacement leaves it, in flat triangles that follow its curvature.
[[nodiscard]] inline Mesh<2> displaced_surface(const Field<3>& u, std::string_view label) {
  constexpr int parts = 3;
  const auto children = child_simplices<2>(parts);
  std::vector<Simplex<2>> triangles;
  for (const Facet facet : u.mesh().surface(label)) {
    for (const auto& child : children) {
      Simplex<2>& triangle = triangles.emplace_back();
      for (int i = 0; i < 3; ++i) {
        const auto [a, b, c] = child[i];
        const Location at{facet.cell,
                          facet_to_cell<3>(Barycentric(a, b, c, 0) / parts, facet.side)};
        triangle.corners[i] = u.mesh().simplex(at.cell).point(at.lambda) + u.vector(at);
      }
    }
  }
  return gathered_mesh(u.mesh().communicator(), std::move(triangles));
}

}  // namespace detail

[[nodiscard]] inline VentricleShape measure_shape(const Field<3>& displacement,
                                                  const VentricleLabels& labels = {}) {
  const Mesh<3>& mesh = displacement.mesh();
  const LongAxis axis(mesh, labels);
  const auto moved = [&](const IntegrationPoint& at) -> Point {
    return at.x + displacement.vector(at);
  };
  const auto mean_in_third = [&](const Domain<3>& domain, int third, const auto& f) {
    const auto inside = [&](const IntegrationPoint& at) {
      return std::clamp(static_cast<int>(3.0 * axis.position(at.x)), 0, 2) == third ? 1.0 : 0.0;
    };
    return integrate(domain,
                     [&](const IntegrationPoint& at) { return inside(at) > 0.0 ? f(at) : 0.0; }) /
           integrate(domain, inside);
  };

  const Point base = detail::mean_over(over_surface(mesh, labels.base), moved);
  const Point apex =
      axis.apex + Transfer<3>(displacement.space(), std::vector{axis.apex})(displacement.values());
  const Point down = (apex - base).normalized();
  const Point first_down = (axis.apex - axis.base).normalized();
  const Point hinge = first_down.cross(down);
  const Eigen::Quaterniond tilt =
      Eigen::Quaterniond(1.0 + first_down.dot(down), hinge[0], hinge[1], hinge[2]).normalized();
  const auto rotation = [&](const IntegrationPoint& at) {
    const Point before = down.cross(tilt * (at.x - axis.base));
    const Point after = down.cross(moved(at) - base);
    return std::atan2(before.cross(after).dot(down), before.dot(after));
  };

  const Locator<2> epicardium(detail::displaced_surface(displacement, labels.epi));
  const auto thickness = [&](const IntegrationPoint& at) {
    return epicardium.nearest(moved(at)).distance;
  };
  const auto volume_ratio = [&](const IntegrationPoint& at) {
    Eigen::Matrix3d F = Eigen::Matrix3d::Identity();
    for (int i = 0; i < 3; ++i) F.row(i) += displacement.gradient(at, i);
    return F.determinant();
  };
  return {.length = (apex - base).norm(),
          .wall_thickness = mean_in_third(over_surface(mesh, labels.endo), 1, thickness),
          .twist = mean_in_third(mesh, 2, rotation) - mean_in_third(mesh, 0, rotation),
          .wall_volume = integrate(over_cells(mesh), volume_ratio, 3)};
}

}  // namespace myofem

// ---- myofem/cells/action_potential.hpp
/// The beats in a trace of the potential, and their measures.

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

namespace myofem {

/// A duration is the time spent above the level from which the given percentage of the way from
/// peak to rest is done. It is empty if the trace ends, or the next beat starts, before that.
struct ActionPotential {
  double rest = 0.0;              ///< mV
  double peak = 0.0;              ///< mV
  double activation = 0.0;        ///< ms; when it rose halfway from rest to peak
  double upstroke = 0.0;          ///< mV/ms; the steepest rise
  std::optional<double> apd50{};  ///< ms
  std::optional<double> apd90{};  ///< ms
  /// ms from the end of the last beat's `apd90` to the start of this one's
  std::optional<double> diastolic_interval{};
};

namespace detail {

struct TraceView {
  const std::vector<double>& times;
  const std::vector<double>& v;

  /// When the trace first passes `level` on the way from sample `from` to sample `to`, which may
  /// lie before it.
  [[nodiscard]] std::optional<double> crossing(double level, Index from, Index to) const {
    const Index step = to > from ? 1 : -1;
    for (Index i = from; i != to; i += step) {
      if ((v[i] < level) == (v[i + step] < level)) continue;
      return std::lerp(times[i], times[i + step], (level - v[i]) / (v[i + step] - v[i]));
    }
    return {};
  }

  /// The samples at which the trace is lowest before each beat, and then its end.
  [[nodiscard]] std::vector<Index> valleys() const {
    constexpr double least_amplitude = 20.0;  // mV
    const auto [low, high] = std::ranges::minmax(v);
    std::vector<Index> result;
    Index lowest = 0;
    bool excited = false;
    for (Index i = 0; i < count(v) && high - low >= least_amplitude; ++i) {
      // Two levels, so that the notch of a beat does not end it.
      const bool now = v[i] > std::lerp(low, high, excited ? 0.3 : 0.55);
      if (now && !excited && i > 0) result.push_back(lowest);
      if (excited || v[i] <= v[lowest]) lowest = i;
      excited = now;
    }
    result.push_back(count(v) - 1);
    return result;
  }
};

}  // namespace detail

/// A beat's `rest` is the potential at the last of the `stimuli` (times in ms) that came since the
/// beat before. Without one, it is the lowest potential since then.
[[nodiscard]] inline std::vector<ActionPotential> action_potentials(
    const std::vector<double>& times, const std::vector<double>& potentials,
    const std::vector<double>& stimuli = {}) {
  detail::require_size("action_potentials: the potentials", detail::count(potentials),
                       detail::count(times));
  if (times.empty()) return {};
  const detail::TraceView trace{times, potentials};
  const auto& v = potentials;
  const std::vector<Index> valleys = trace.valleys();
  std::vector<ActionPotential> beats;
  std::optional<double> recovered;
  Index last_peak = 0;
  for (int k = 0; k + 1 < detail::count(valleys); ++k) {
    const Index end = valleys[k + 1];
    const auto peak = static_cast<Index>(
        std::max_element(v.begin() + valleys[k], v.begin() + end + 1) - v.begin());
    const double upstroke_time = *trace.crossing(0.5 * (v[valleys[k]] + v[peak]), valleys[k], peak);
    Index start = valleys[k];
    for (const double time : stimuli) {
      if (time < times[last_peak] || time >= upstroke_time) continue;
      start = static_cast<Index>(std::ranges::upper_bound(times, time) - times.begin()) - 1;
    }
    const auto level = [&](double share) { return std::lerp(v[peak], v[start], share); };
    const auto rise = [&](double share) {
      return trace.crossing(level(share), start, peak).value_or(times[start]);
    };
    const auto duration = [&](double share) -> std::optional<double> {
      const auto fall = trace.crossing(level(share), peak, end);
      return fall ? std::optional(*fall - rise(share)) : std::nullopt;
    };
    ActionPotential beat{v[start], v[peak], rise(0.5), 0.0, duration(0.5), duration(0.9)};
    for (Index i = start; i < peak; ++i) {
      if (times[i + 1] > times[i])
        beat.upstroke = std::max(beat.upstroke, (v[i + 1] - v[i]) / (times[i + 1] - times[i]));
    }
    if (recovered) beat.diastolic_interval = rise(0.9) - *recovered;
    recovered = trace.crossing(level(0.9), peak, end);
    last_peak = peak;
    beats.push_back(beat);
  }
  return beats;
}

}  // namespace myofem

// ---- myofem/core/activation.hpp
/// The one quantity that passes from a contraction model to a material.

#include <optional>

namespace myofem {

/// What the activation of an active law, or of a contraction model, measures.
enum class ActivationKind {
  tension,  ///< kPa along the fibre
  strain,   ///< the fibre's change of rest length; shortening is negative
};

namespace detail {

/// Notes that one more law takes the activation as `kind`.
inline void join(std::optional<ActivationKind>& so_far, ActivationKind kind) {
  if (so_far.value_or(kind) != kind) {
    throw InputError("A solid has one activation: it cannot be both tension and strain.");
  }
  so_far = kind;
}

}  // namespace detail
}  // namespace myofem

// ---- myofem/cells/model.hpp
/// What membrane and contraction models are, and how one step of either is taken.
///
/// A model has a template `State<T>`, a plain struct of `T`s; `rest()`, its first state; and
/// `rates`, a tuple with one entry for each member of the state: its derivative per ms, or a
/// `Gate`. It may have a member `void validate() const` that throws on bad parameters.

#include <array>
#include <bit>
#include <concepts>
#include <cstddef>
#include <string_view>
#include <tuple>
#include <utility>

namespace myofem {

/// dy/dt = (steady - y) / tau. A step integrates it exactly (Rush and Larsen 1978).
template <Scalar T>
struct Gate {
  T steady;
  T tau;  ///< ms

  /// dy/dt = opening (1 - y) - closing y, with both in 1/ms.
  [[nodiscard]] static Gate from_rates(const T& opening, const T& closing) {
    const T time = 1.0 / (opening + closing);
    return {opening * time, time};
  }
};

/// Boltzmann's curve 1 / (1 + exp((half - V) / slope)). With a negative slope it falls.
template <Scalar T>
[[nodiscard]] T sigmoid(const T& V, double half, double slope) {
  return logistic((V - half) * (1.0 / slope));
}

template <class Model, class T>
using StateOf = typename Model::template State<T>;

template <class Model>
inline constexpr int state_count = sizeof(StateOf<Model, double>) / sizeof(double);

/// The first state is the potential in mV, and its rate leaves out stimulus and diffusion.
/// `state_names` lets contraction models and output find the states; cytosolic calcium is
/// "calcium", in mM. Optional members are `longest_step`, in ms; `stimulus(time)`, a protocol in
/// mV/ms; and `stimulus_effect()`, the change of the state for each mV of stimulus.
template <class Model>
concept MembraneModel = requires(const Model& model, const StateOf<Model, double>& y) {
  { model.rest() } -> std::same_as<StateOf<Model, double>>;
  requires std::tuple_size_v<decltype(model.rates(y))> == state_count<Model>;
  requires Model::state_names.size() == state_count<Model>;
};

/// What a contraction model responds to.
template <Scalar T>
struct Excitation {
  T signal;                 ///< the membrane state that the model names as its `signal`
  T potential = T(0.0);     ///< mV
  T stretch = T(1.0);       ///< of the fibre
  T stretch_rate = T(0.0);  ///< 1/ms
};

/// `activation(y, input)` is what the material receives; its rates take an `Excitation<T>` too. A
/// model without a state has just `activation(input)`. Optional members are `rest(input)`, the
/// steady state; `longest_step`, in ms; `smoothing`, a length in mm over which the signal is
/// averaged; and `stiffness(y, input)`, the change of the activation with a sudden stretch.
template <class Model>
concept ContractionModel =
    requires(const Model& model) {
      { model.signal } -> std::convertible_to<std::string_view>;
      { Model::activation_kind } -> std::convertible_to<ActivationKind>;
    } &&
    (
        requires(const Model& model, const Excitation<double>& input) {
          { model.activation(input) } -> std::convertible_to<double>;
        } ||
        requires(const Model& model, const StateOf<Model, double>& y,
                 const Excitation<double>& input) {
          { model.rest() } -> std::same_as<StateOf<Model, double>>;
          requires std::tuple_size_v<decltype(model.rates(y, input))> == state_count<Model>;
          { model.activation(y, input) } -> std::convertible_to<double>;
        });

namespace detail {

template <class Model, class T>
using StateArray = std::array<T, state_count<Model>>;

template <Scalar T>
[[nodiscard]] T stepped(const T& y, const T& rate, double dt) {
  return y + dt * rate;
}

template <Scalar T>
[[nodiscard]] T stepped(const T& y, const Gate<T>& gate, double dt) {
  return gate.steady + (y - gate.steady) * exp(-dt / gate.tau);
}

template <template <Scalar> class State, Scalar T, class... Rates>
[[nodiscard]] State<T> stepped(const State<T>& y, const std::tuple<Rates...>& rates, double dt) {
  const auto values = std::bit_cast<std::array<T, sizeof...(Rates)>>(y);
  return [&]<std::size_t... I>(std::index_sequence<I...>) {
    return State<T>{stepped(values[I], std::get<I>(rates), dt)...};
  }(std::index_sequence_for<Rates...>());
}

}  // namespace detail

/// The state after `dt` ms: exact for gates, forward Euler for the rest. `T` is `double` for one
/// cell, a `Pack` for several, or a `Dual` for derivatives.
template <class Model, template <Scalar> class State, Scalar T, class... Input>
[[nodiscard, gnu::flatten]] State<T> rush_larsen(const Model& model, const State<T>& y, double dt,
                                                 const Input&... input) {
  return detail::stepped(y, model.rates(y, input...), dt);
}

}  // namespace myofem

// ---- myofem/cells/aliev_panfilov.hpp
/// The two-variable model of Aliev and Panfilov (1996), in the units of Göktepe and Kuhl (2009).

#include <array>
#include <string_view>
#include <tuple>

namespace myofem {

/// The defaults are the set of 1996, which has one `a` for alpha and b, and one `k` for c1 and c2.
struct AlievPanfilov {
  double alpha = 0.15;  ///< the threshold
  double b = 0.15;      ///< a larger one shortens the action potential
  double c1 = 8.0;      ///< of the cubic
  double c2 = 8.0;      ///< of the recovery
  double c_r = 1.0;     ///< of the outward current r u
  double gamma = 0.002;
  double mu1 = 0.2;
  double mu2 = 0.3;
  double time_unit = 12.9;   ///< ms
  double v_rest = -80.0;     ///< mV
  double amplitude = 100.0;  ///< mV

  [[nodiscard]] static AlievPanfilov goktepe_kuhl() { return {.alpha = 0.01}; }
  /// The rat of Duong et al. (2018).
  [[nodiscard]] static AlievPanfilov duong() { return {.alpha = 0.01, .b = 0.55}; }
  /// Sahli Costabal et al. (2017), whose equation (8) has a misprinted sign in the cubic.
  [[nodiscard]] static AlievPanfilov sahli_costabal() {
    return {.alpha = 0.05, .b = 0.35, .c1 = 52.0, .c_r = 8.0, .mu1 = 0.1};
  }

  template <Scalar T>
  struct State {
    T potential;  ///< mV
    T r;          ///< recovery
  };
  static constexpr std::array<std::string_view, 2> state_names{"potential", "r"};
  static constexpr double longest_step = 0.25;  ///< ms

  [[nodiscard]] State<double> rest() const { return {v_rest, 0.0}; }

  template <Scalar T>
  [[nodiscard]] auto rates(const State<T>& y) const {
    const T u = (y.potential - v_rest) * (1.0 / amplitude);
    const T du = c1 * u * (u - alpha) * (1.0 - u) - c_r * y.r * u;
    const T dr = (gamma + mu1 * y.r / (mu2 + u)) * (-y.r - c2 * u * (u - b - 1.0));
    return std::tuple{amplitude / time_unit * du, 1.0 / time_unit * dr};
  }

  void validate() const {
    detail::require_positive("AlievPanfilov: mu2", mu2);
    detail::require_positive("AlievPanfilov: time_unit", time_unit);
    detail::require_positive("AlievPanfilov: amplitude", amplitude);
  }
};

}  // namespace myofem

// ---- myofem/cells/bestel.hpp
/// The active tension of Bestel, Clément and Sorine (2001), switched by the membrane potential.

#include <string_view>
#include <tuple>

namespace myofem {

/// dT/dt = -|a| T + contractility max(a, 0), where a is `rise_rate` in a depolarised cell and
/// minus `decay_rate` in a resting one. Contractility and rates are those of Aróstica et al.
/// (2025), who switch by the clock; here the two equations blend as the potential crosses
/// `threshold`.
struct Bestel {
  static constexpr std::string_view signal = "potential";
  static constexpr ActivationKind activation_kind = ActivationKind::tension;

  double contractility = 150.0;  ///< kPa
  double rise_rate = 0.005;      ///< 1/ms
  double decay_rate = 0.030;     ///< 1/ms
  double threshold = -40.0;      ///< mV
  double width = 3.0;            ///< mV

  template <Scalar T>
  struct State {
    T tension;  ///< kPa
  };

  [[nodiscard]] static State<double> rest() { return {0.0}; }

  template <Scalar T>
  [[nodiscard]] auto rates(const State<T>& /*y*/, const Excitation<T>& input) const {
    const T excited = logistic((input.signal - threshold) * (1.0 / width));
    const T tau = 1.0 / (excited * rise_rate + (1.0 - excited) * decay_rate);
    return std::tuple{Gate<T>{.steady = contractility * rise_rate * excited * tau, .tau = tau}};
  }

  template <Scalar T>
  [[nodiscard]] T activation(const State<T>& y, const Excitation<T>& /*input*/) const {
    return y.tension;
  }

  void validate() const {
    detail::require_non_negative("Bestel: contractility", contractility);
    detail::require_positive("Bestel: rise_rate", rise_rate);
    detail::require_positive("Bestel: decay_rate", decay_rate);
    detail::require_finite("Bestel: threshold", threshold);
    detail::require_positive("Bestel: width", width);
  }
};

}  // namespace myofem

// ---- myofem/cells/bueno_orovio.hpp
/// The minimal ventricular model of Bueno-Orovio, Cherry and Fenton (2008).

#include <array>
#include <string_view>
#include <tuple>

namespace myofem {

/// The defaults are the epicardial set. Each tau is in ms, except `tau_w_inf`; that and the other
/// parameters are in units of the paper's dimensionless potential u.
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
  /// The M cell.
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
  static constexpr double longest_step = 0.1;  ///< ms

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

 private:
  static constexpr double scale = 85.7;    // mV
  static constexpr double offset = -84.0;  // mV
};

}  // namespace myofem

// ---- myofem/cells/state_table.hpp
/// The states of many cells, laid out for packs.

#include <bit>
#include <vector>

namespace myofem::detail {

/// One column for each state, in whole packs.
using StateTable = Eigen::MatrixXd;

/// Consecutive rows of a table to advance by one step. `begin` is a multiple of `Pack::lanes`.
struct StateBlock {
  StateTable* states;
  Index begin;
  Index end;
  double dt;
  bool second_order = false;
};

template <class Model>
[[nodiscard]] std::vector<double> as_values(const StateOf<Model, double>& state) {
  const auto values = std::bit_cast<StateArray<Model, double>>(state);
  return {values.begin(), values.end()};
}

[[nodiscard]] inline StateTable uniform_states(const std::vector<double>& state, Index cells) {
  StateTable table(padded(cells), count(state));
  for (int k = 0; k < count(state); ++k) table.col(k).setConstant(state[k]);
  return table;
}

/// Replaces each pack of states y in the block by `step(y, first_row)`.
template <class Model, class Step>
[[gnu::flatten]] void update_block(const StateBlock& block, const Step& step) {
  double* const table = block.states->data();
  const Eigen::Index stride = block.states->rows();
  for (Index i = block.begin; i < block.end; i += Pack::lanes) {
    StateArray<Model, Pack> y;
    for (int k = 0; k < state_count<Model>; ++k) y[k] = Pack::load(table + k * stride + i);
    y = std::bit_cast<StateArray<Model, Pack>>(step(std::bit_cast<StateOf<Model, Pack>>(y), i));
    for (int k = 0; k < state_count<Model>; ++k) y[k].store(table + k * stride + i);
  }
}

}  // namespace myofem::detail

// ---- myofem/core/clock.hpp
/// Simulated time, and its division into steps.

#include <algorithm>
#include <cmath>
#include <limits>

namespace myofem::detail {

/// A sum of steps that does not drift: 8000 steps of 0.1 ms end at exactly 800 ms.
class Clock {
 public:
  void advance(double step) {
    const double corrected = step - lost_;
    const double sum = sum_ + corrected;
    lost_ = (sum - sum_) - corrected;
    sum_ = sum;
  }

  [[nodiscard]] double time() const { return std::round(sum_ * ticks_per_ms) / ticks_per_ms; }

  void persist(auto& archive) {
    archive.value("time", sum_);
    archive.value("time lost", lost_);
  }

 private:
  static constexpr double ticks_per_ms = 1e9;
  double sum_ = 0.0;
  double lost_ = 0.0;  // Kahan's compensation
};

/// The fewest equal steps, none longer than `longest`, that make up `duration`.
[[nodiscard]] inline int step_count(double duration, double longest) {
  const double steps = std::ceil(duration / longest * (1.0 - 1e-12));
  if (!(steps < std::numeric_limits<int>::max())) {
    throw InputError(fmt::format("{} ms in steps of {} ms are too many steps.", duration, longest));
  }
  return std::max(1, static_cast<int>(steps));
}

}  // namespace myofem::detail

// ---- myofem/core/dual.hpp
/// Forward differentiation to first or second order.

#include <array>
#include <concepts>
#include <cstdint>

// Below -O2, g++ does not see that a derivative is read only after it was set.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif

namespace myofem {

/// A value with its derivatives in `N` variables. `T` is `double`, a `Pack` or another `Dual`;
/// whatever converts to `T` takes part in arithmetic as a constant.
///
/// Most terms of a formula depend on few of its variables, so a dual knows which derivatives it has
/// and computes only those. Once a formula is inlined, the compiler settles that bookkeeping.
template <Scalar T, int N, int Order = 1>
  requires(Order == 1 || Order == 2)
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
    requires(Order == 2)
  {
    *this = other;
  }
  Dual& operator=(const Dual& other)
    requires(Order == 2)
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

  /// A quantity that changes by `slope` with variable number `i`.
  [[nodiscard]] static Dual variable(const T& value, int i, double slope = 1.0) {
    Dual result(value);
    result.add(i, T(slope));
    return result;
  }

  [[nodiscard]] const T& value() const { return value_; }
  [[nodiscard]] T derivative(int i) const { return entry(i); }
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

  /// A function of this number, from that function's value and first two derivatives.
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

// ---- myofem/cells/contraction.hpp
/// A contraction model on packs, behind a type that hides it.

#include <functional>
#include <string>
#include <utility>
#include <vector>

namespace myofem {

/// An activation that is a given function of the reference position and the time.
struct PrescribedActivation {
  std::function<double(const Point&, double)> function;
  ActivationKind kind = ActivationKind::tension;
};

namespace detail {

/// Many points of one contraction model. Every table has a row for each, in whole packs.
struct ContractionTables {
  enum Input { signal, potential, stretch, stretch_rate };
  /// The derivatives are those of the activation after a step, in the first three inputs. The rate
  /// changes with the stretch as a backward difference does.
  enum Output { activation, stiffness, by_signal, by_potential, by_stretch };

  StateTable states;
  Eigen::MatrixXd inputs;
  Eigen::MatrixXd outputs;

  [[nodiscard]] Pack input(Index row, Input column) const {
    return Pack::load(&inputs(row, column));
  }
};

/// Advances the pack of points at `row`, and returns its activation and stiffness.
template <class T, class Model>
[[nodiscard]] std::pair<T, T> contract(const Model& model, ContractionTables& tables, Index row,
                                       double dt, const Excitation<T>& input) {
  if constexpr (requires { model.activation(input); }) {
    return {model.activation(input), 0.0};
  } else {
    StateArray<Model, T> values;
    for (int k = 0; k < count(values); ++k) values[k] = Pack::load(&tables.states(row, k));
    auto y = std::bit_cast<StateOf<Model, T>>(values);
    int steps = dt > 0.0 ? 1 : 0;
    if constexpr (requires { model.longest_step; }) steps *= step_count(dt, model.longest_step);
    for (int k = 0; k < steps; ++k) y = rush_larsen(model, y, dt / steps, input);
    values = std::bit_cast<StateArray<Model, T>>(y);
    for (int k = 0; k < count(values); ++k) {
      if constexpr (std::same_as<T, Pack>) {
        values[k].store(&tables.states(row, k));
      } else {
        values[k].value().store(&tables.states(row, k));
      }
    }
    if constexpr (requires { model.stiffness(y, input); }) {
      return {model.activation(y, input), model.stiffness(y, input)};
    } else {
      return {model.activation(y, input), 0.0};
    }
  }
}

template <class Model>
void contract_block(const Model& model, ContractionTables& t, Index begin, Index end, double dt,
                    bool differentiate) {
  using enum ContractionTables::Input;
  using enum ContractionTables::Output;
  using Number = Dual<Pack, 3>;
  for (Index i = begin; i < end; i += Pack::lanes) {
    if (differentiate) {
      const Excitation<Number> input{Number::variable(t.input(i, signal), 0),
                                     Number::variable(t.input(i, potential), 1),
                                     Number::variable(t.input(i, stretch), 2),
                                     Number::variable(t.input(i, stretch_rate), 2, 1.0 / dt)};
      const Number result = contract(model, t, i, dt, input).first;
      result.value().store(&t.outputs(i, activation));
      for (int k = 0; k < 3; ++k) result.derivative(k).store(&t.outputs(i, by_signal + k));
    } else {
      const Excitation<Pack> input{t.input(i, signal), t.input(i, potential), t.input(i, stretch),
                                   t.input(i, stretch_rate)};
      const auto [value, slope] = contract(model, t, i, dt, input);
      value.store(&t.outputs(i, activation));
      slope.store(&t.outputs(i, stiffness));
    }
  }
}

template <class Model>
[[nodiscard]] std::vector<double> first_state(const Model& model, const Excitation<double>& input) {
  if constexpr (requires { model.rest(input); }) {
    return as_values<Model>(model.rest(input));
  } else if constexpr (requires { model.rest(); }) {
    return as_values<Model>(model.rest());
  } else {
    return {};
  }
}

template <int Dim>
class ContractionPoints;

}  // namespace detail

/// Any contraction model converts to it.
class Contraction {
 public:
  template <ContractionModel Model>
  Contraction(const Model& model)
      : signal_(model.signal),
        activation_kind_(Model::activation_kind),
        first_state_(
            [model](const Excitation<double>& input) { return detail::first_state(model, input); }),
        advance_([model](detail::ContractionTables& tables, Index begin, Index end, double dt,
                         bool differentiate) {
          detail::contract_block(model, tables, begin, end, dt, differentiate);
        }) {
    detail::validate(model);
    if constexpr (requires { model.smoothing; }) smoothing_ = model.smoothing;
    detail::require_non_negative("The contraction model's smoothing", smoothing_);
  }

  Contraction(const PrescribedActivation& given)
      : activation_kind_(given.kind), prescribed_(given.function) {
    if (!prescribed_) throw InputError("PrescribedActivation: there is no function.");
  }

  /// The name of the membrane state that drives it.
  [[nodiscard]] const std::string& signal() const { return signal_; }
  [[nodiscard]] ActivationKind activation_kind() const { return activation_kind_; }

 private:
  template <int Dim>
  friend class detail::ContractionPoints;

  std::string signal_ = "potential";
  ActivationKind activation_kind_;
  double smoothing_ = 0.0;
  std::function<std::vector<double>(const Excitation<double>&)> first_state_;
  std::function<void(detail::ContractionTables&, Index, Index, double, bool)> advance_;
  std::function<double(const Point&, double)> prescribed_;
};

}  // namespace myofem

// ---- myofem/cells/stiff_steps.hpp
/// Steps of a pack of cells that use the derivatives of their rates. They see no model's type.

#include <functional>
#include <limits>
#include <numbers>
#include <utility>
#include <vector>

namespace myofem::detail {

using Packs = std::vector<Pack>;

/// The rates of all states, and their derivatives in one of them.
struct Slopes {
  explicit Slopes(int states) : rate(states), slope(states), gate_slope(states) {}

  Packs rate;
  Packs slope;
  Packs gate_slope;  ///< of a gate: -1 / tau

  void set(std::size_t i, const Dual<Pack, 1>& /*y*/, const Dual<Pack, 1>& f) {
    rate[i] = f.value();
    slope[i] = f.derivative(0);
  }
  void set(std::size_t i, const Dual<Pack, 1>& y, const Gate<Dual<Pack, 1>>& gate) {
    set(i, y, (gate.steady - y) / gate.tau);
    gate_slope[i] = -1.0 / gate.tau.value();
  }
};

struct Linearisation {
  std::function<void(const Pack* y, int state, Slopes&)> evaluate;
  std::vector<bool> is_gate;

  [[nodiscard]] int size() const { return count(is_gate); }
};

/// Generalised Rush-Larsen. It evaluates the model once for each state that is no gate.
class ExponentialStep {
 public:
  explicit ExponentialStep(const Linearisation& f)
      : f_(&f), slopes_(f.size()), diagonal_(f.size()), at_(f.size()) {}

  void operator()(Packs& y, double dt, bool second_order) {
    at_ = y;
    if (second_order) take(y, 0.5 * dt);
    take(y, dt);
    y = at_;
  }

 private:
  /// Follows the rates as linearised at `at_` from `y`, and leaves the result in `at_`.
  void take(const Packs& y, double dt) {
    for (int k = 0; k < f_->size(); ++k) {
      if (k > 0 && f_->is_gate[k]) continue;
      f_->evaluate(at_.data(), k, slopes_);
      diagonal_[k] = slopes_.slope[k];
    }
    for (int k = 0; k < f_->size(); ++k) {
      const Pack a = f_->is_gate[k] ? slopes_.gate_slope[k] : diagonal_[k];
      at_[k] = y[k] + dt * (slopes_.rate[k] + a * (y[k] - at_[k])) / bernoulli(dt * a);
    }
  }

  const Linearisation* f_;
  Slopes slopes_;
  Packs diagonal_;
  Packs at_;
};

/// Backward Euler; at second order, Alexander's (1977) two stages, each of which is such a step.
class ImplicitStep {
 public:
  /// The states before `first` are held.
  explicit ImplicitStep(const Linearisation& f, int first = 0)
      : f_(&f), first_(first), n_(f.size()), slopes_(n_), lu_(n_ * n_), change_(n_) {}

  void operator()(Packs& y, double dt, bool second_order, int halvings = 0) {
    constexpr double gamma = 1.0 - 0.5 * std::numbers::sqrt2;
    const double h = second_order ? gamma * dt : dt;
    Packs x = y;
    factorise(x, h);
    bool converged = solve(y, h, x);
    if (converged && second_order) {
      Packs origin = y;
      for (int k = 0; k < n_; ++k) origin[k] += (1.0 - gamma) / gamma * (x[k] - y[k]);
      converged = solve(origin, h, x);
    }
    // Where a rate jumps, a step may have no solution however short it is. The last guess at a very
    // short one is close enough.
    if (converged || halvings == 8) {
      y = x;
    } else {
      for (int half = 0; half < 2; ++half) (*this)(y, 0.5 * dt, second_order, halvings + 1);
    }
  }

  /// With the potential held at y[0]: takes a step of the other states, and sets their derivatives
  /// in it. The first of `slopes` and the result are that derivative and the value of its own rate.
  [[nodiscard]] Pack condense(Packs& y, double dt, Packs& slopes) {
    const Packs origin = y;
    factorise(y, dt);
    if (!solve(origin, dt, y)) return std::numeric_limits<double>::quiet_NaN();
    factorise(y, dt);
    f_->evaluate(y.data(), 0, slopes_);
    // The first row of the factors is still that of I - h J.
    const auto effect_on_rate = [&] {
      substitute();
      Pack sum = 0.0;
      for (int k = 1; k < n_; ++k) sum -= entry(0, k) * change_[k];
      return sum * (1.0 / dt);
    };
    for (int k = 1; k < n_; ++k) change_[k] = origin[k] + dt * slopes_.rate[k] - y[k];
    const Pack rate = slopes_.rate[0] + effect_on_rate();
    for (int k = 1; k < n_; ++k) y[k] += std::exchange(change_[k], dt * slopes_.slope[k]);
    slopes[0] = slopes_.slope[0] + effect_on_rate();
    for (int k = 1; k < n_; ++k) slopes[k] = change_[k];
    return rate;
  }

 private:
  /// Solves x = origin + h f(x), from the guess in `x`.
  bool solve(const Packs& origin, double h, Packs& x) {
    for (int iteration = 1; iteration <= 12; ++iteration) {
      if (iteration % 5 == 0) factorise(x, h);
      f_->evaluate(x.data(), 0, slopes_);
      for (int k = first_; k < n_; ++k) change_[k] = origin[k] + h * slopes_.rate[k] - x[k];
      substitute();
      bool settled = true;
      for (int k = first_; k < n_; ++k) {
        x[k] += change_[k];
        settled = settled && (abs(change_[k]) <= 1e-7 * (abs(x[k]) + abs(origin[k])) + 1e-16).all();
      }
      if (settled) return true;
    }
    return false;
  }

  /// Of I - h J. Lanes cannot pivot apart, and need not: the pivots tend to 1 as a step is halved.
  void factorise(const Packs& x, double h) {
    for (int j = first_; j < n_; ++j) {
      f_->evaluate(x.data(), j, slopes_);
      for (int i = 0; i < n_; ++i) entry(i, j) = (i == j ? 1.0 : 0.0) - h * slopes_.slope[i];
    }
    // Nearly every rate depends on the first states, so eliminating those last keeps the zeros.
    for (int k = n_ - 1; k >= first_; --k) {
      entry(k, k) = 1.0 / entry(k, k);
      for (int i = first_; i < k; ++i) {
        if ((abs(entry(i, k)) <= 0.0).all()) continue;
        const Pack factor = entry(i, k) *= entry(k, k);
        for (int j = first_; j < k; ++j) entry(i, j) -= factor * entry(k, j);
      }
    }
  }

  void substitute() {
    for (int i = n_ - 1; i >= first_; --i) {
      for (int k = i + 1; k < n_; ++k) change_[i] -= entry(i, k) * change_[k];
    }
    for (int i = first_; i < n_; ++i) {
      for (int k = first_; k < i; ++k) change_[i] -= entry(i, k) * change_[k];
      change_[i] *= entry(i, i);
    }
  }

  Pack& entry(int i, int j) { return lu_[i * n_ + j]; }

  const Linearisation* f_;
  int first_;
  int n_;
  Slopes slopes_;
  Packs lu_;
  Packs change_;
};

template <class Step>
void step_packs(Step step, const StateBlock& block) {
  Packs y(block.states->cols());
  for (Index i = block.begin; i < block.end; i += Pack::lanes) {
    for (int k = 0; k < count(y); ++k) y[k] = Pack::load(&(*block.states)(i, k));
    step(y, block.dt, block.second_order);
    for (int k = 0; k < count(y); ++k) y[k].store(&(*block.states)(i, k));
  }
}

}  // namespace myofem::detail

// ---- myofem/cells/integrators.hpp
/// The ways to step a membrane model. Each is of first order, and of second under Strang splitting.

#include <functional>
#include <limits>
#include <optional>

namespace myofem {

/// Exact for gates, and forward Euler for the other states.
struct RushLarsen {
  /// ms. A longer step is cut into equal sub-steps. By default the model's own `longest_step`, if
  /// it has one.
  std::optional<double> longest_step{};
};

/// Treats every state as a gate, by the derivative of its rate in itself (Sundnes et al. 2009).
struct GeneralisedRushLarsen {
  std::optional<double> longest_step{};  ///< ms
};

/// Solves for all states together, by Newton's method. It suits stiff Markov chains, whose sums it
/// keeps.
struct BackwardEuler {
  std::optional<double> longest_step{};  ///< ms
};

namespace detail {

using BlockStep = std::function<void(const StateBlock&)>;

template <class Model>
[[nodiscard]] BlockStep block_step(const Model& model, const RushLarsen& /*method*/) {
  return [model](const StateBlock& block) {
    const Model local = model;  // which the stores cannot alias
    const int stages = block.second_order ? 2 : 1;
    update_block<Model>(block, [&local, stages, dt = block.dt](const auto& y, Index /*row*/) {
      // Second order takes the rates in the middle of the step. A loop keeps one copy of the model.
      auto next = y;
#pragma GCC unroll 1
      for (int left = stages; left > 0; --left)
        next = stepped(y, local.rates(next), left == 2 ? 0.5 * dt : dt);
      return next;
    });
  };
}

template <class Model, std::size_t... I>
[[gnu::flatten]] void differentiate(const Model& model, const Pack* y, std::size_t k, Slopes& out,
                                    std::index_sequence<I...> /*states*/) {
  using Number = Dual<Pack, 1>;
  const StateArray<Model, Number> values{Number::variable(y[I], 0, I == k ? 1.0 : 0.0)...};
  const auto rates = model.rates(StateOf<Model, Number>{values[I]...});
  (out.set(I, values[I], std::get<I>(rates)), ...);
}

template <class Model>
[[nodiscard]] Linearisation linearisation(const Model& model) {
  Linearisation result;
  result.evaluate = [model](const Pack* y, int k, Slopes& out) {
    differentiate(model, y, k, out, std::make_index_sequence<state_count<Model>>());
  };
  std::apply(
      [&](const auto&... rate) { result.is_gate = {!Scalar<std::decay_t<decltype(rate)>>...}; },
      model.rates(model.rest()));
  return result;
}

template <class Model>
[[nodiscard]] BlockStep block_step(const Model& model, const GeneralisedRushLarsen& /*method*/) {
  return [f = linearisation(model)](const StateBlock& block) {
    step_packs(ExponentialStep(f), block);
  };
}

template <class Model>
[[nodiscard]] BlockStep block_step(const Model& model, const BackwardEuler& /*method*/) {
  return
      [f = linearisation(model)](const StateBlock& block) { step_packs(ImplicitStep(f), block); };
}

template <class Model, class Integrator>
[[nodiscard]] double longest_step(const Model& model, const Integrator& integrator) {
  if (integrator.longest_step) return *integrator.longest_step;
  if constexpr (std::same_as<Integrator, RushLarsen> && requires { model.longest_step; }) {
    return model.longest_step;
  } else {
    return std::numeric_limits<double>::max();
  }
}

}  // namespace detail
}  // namespace myofem

// ---- myofem/cells/membrane.hpp
/// A membrane model with its integrator and its first state, behind a type that hides all three.

#include <fmt/ranges.h>

#include <algorithm>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace myofem {

/// Any model converts to it, and is then stepped by `RushLarsen`.
class Membrane {
 public:
  template <MembraneModel Model, class Integrator = RushLarsen>
  Membrane(const Model& model, const Integrator& integrator = {})
      : names_(Model::state_names.begin(), Model::state_names.end()),
        state_(detail::as_values<Model>(model.rest())),
        stimulus_effect_(state_.size()),
        longest_step_(detail::longest_step(model, integrator)),
        step_(detail::block_step(model, integrator)),
        linearisation_(detail::linearisation(model)) {
    detail::validate(model);
    detail::require_positive("Membrane: longest_step", longest_step_);
    for (int k = 0; k < size(); ++k) set(names_[k], state_[k]);
    stimulus_effect_[0] = 1.0;
    if constexpr (requires { model.stimulus_effect(); })
      stimulus_effect_ = detail::as_values<Model>(model.stimulus_effect());
    if constexpr (requires { model.stimulus(0.0); })
      own_stimulus_ = [model](double time) { return model.stimulus(time); };
  }

  /// The number of states. The first is the potential.
  [[nodiscard]] int size() const { return detail::count(names_); }
  [[nodiscard]] const std::vector<std::string>& state_names() const { return names_; }
  [[nodiscard]] bool has_state(std::string_view name) const {
    return std::find(names_.begin(), names_.end(), name) != names_.end();
  }

  /// An unknown name is an error that lists the states.
  [[nodiscard]] int state_index(std::string_view name) const {
    const auto found = std::find(names_.begin(), names_.end(), name);
    if (found != names_.end()) return static_cast<int>(found - names_.begin());
    throw InputError(fmt::format("The membrane model has no state \"{}\". It has {}.", name,
                                 fmt::join(names_, ", ")));
  }

  /// The state in which cells start: the model's `rest()`, until it is `set`.
  [[nodiscard]] const std::vector<double>& first_state() const { return state_; }
  void set(std::string_view state, double value) {
    detail::require_finite(fmt::format("The first value of \"{}\"", state), value);
    state_[state_index(state)] = value;
  }

  /// The protocol that came with the model, in mV/ms at a time in ms. It may be empty.
  [[nodiscard]] const std::function<double(double)>& own_stimulus() const { return own_stimulus_; }
  /// The change of each state for each mV that a stimulus adds to a single cell.
  [[nodiscard]] const std::vector<double>& stimulus_effect() const { return stimulus_effect_; }
  /// In ms. A longer step is taken in sub-steps.
  [[nodiscard]] double longest_step() const { return longest_step_; }

  [[nodiscard]] detail::StateTable at_rest(Index cells) const {
    return detail::uniform_states(state_, cells);
  }
  [[nodiscard]] const detail::Linearisation& linearisation() const { return linearisation_; }
  void step(const detail::StateBlock& block) const { step_(block); }
  /// In as many sub-steps as it needs.
  void advance(detail::StateBlock block) const {
    const int steps = detail::step_count(block.dt, longest_step_);
    block.dt /= steps;
    for (int k = 0; k < steps; ++k) step_(block);
  }

 private:
  std::vector<std::string> names_;
  std::vector<double> state_;
  std::vector<double> stimulus_effect_;
  double longest_step_;
  detail::BlockStep step_;
  detail::Linearisation linearisation_;
  std::function<double(double)> own_stimulus_;
};

}  // namespace myofem

// ---- myofem/cells/divergence.hpp
/// Noticing that a membrane model has diverged, and finding a step at which it does not.

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

namespace myofem::detail {

/// mV. A shock stays far below it, and an unstable step passes it long before it overflows.
inline constexpr double wildest_potential = 1e3;

/// A state in this row that has diverged, or -1. Any other state drags the potential along, so that
/// is blamed last.
[[nodiscard]] inline int wild_state(const StateTable& states, Index row) {
  if (!(std::abs(states(row, 0)) < wildest_potential) && states.row(row).allFinite()) return 0;
  for (int k = 1; k <= states.cols(); ++k) {
    const auto state = static_cast<int>(k % states.cols());
    if (!std::isfinite(states(row, state))) return state;
  }
  return -1;
}

/// The highest potential of a stimulated cell, or NaN if it diverges.
[[nodiscard]] inline double peak_in_steps(const Membrane& membrane, double dt) {
  StateTable y = membrane.at_rest(1);
  double peak = y(0, 0);
  for (double t = 0.0; t < 500.0; t += dt) {
    y.col(0).array() += 50.0 * std::clamp(1.0 - t, 0.0, dt);
    membrane.step({&y, 0, 1, dt});
    if (wild_state(y, 0) >= 0) return std::nan("");
    peak = std::max(peak, y(0, 0));
  }
  return peak;
}

/// What to tell a user whose cells diverged in steps of `dt` ms.
[[nodiscard]] inline std::string step_advice(const Membrane& membrane, double dt) {
  dt = std::min(dt, membrane.longest_step());
  double peak = peak_in_steps(membrane, dt);
  for (double step = dt; step == dt || step > 2e-4; step /= 2) {
    const double coarser = std::exchange(peak, peak_in_steps(membrane, step / 2));
    if (!(std::abs(peak - coarser) < 5.0)) continue;
    if (step < dt)
      return fmt::format("Steps of {:g} ms are too long for the model; {:.2g} ms would do.", dt,
                         step);
    return fmt::format(
        "A single cell beats in steps of {:g} ms, so a stimulus may be too strong. If it is meant, "
        "try {:.2g} ms.",
        dt, dt / 4);
  }
  return "No step down to 0.0002 ms settles its beat. Check the model, or use BackwardEuler.";
}

}  // namespace myofem::detail

// ---- myofem/cells/land2017.hpp
/// The human contraction model of Land et al. (2017), J. Mol. Cell. Cardiol. 106:68.

#include <string_view>
#include <tuple>

namespace myofem {

/// The defaults are the set for the intact organ. Rates are in 1/ms. The tension is a force per
/// reference area, so it belongs in `ActiveStress{law, {}, Nominal{}}`. It does not buffer the
/// membrane model's calcium.
struct Land2017 {
  static constexpr ActivationKind activation_kind = ActivationKind::tension;
  static constexpr double longest_step = 0.05;  ///< ms

  double T_ref = 120.0;     ///< kPa
  double Ca50_ref = 0.805;  ///< µM
  double n_Tm = 5.0;
  double k_u = 1.0;
  double k_uw = 0.182;
  double k_ws = 0.012;
  double k_Tn = 0.1;
  double n_Tn = 2.0;
  double Tn50 = 0.35;
  double r_w = 0.5;
  double r_s = 0.25;
  double g_w = 0.615;
  double g_s = 0.0085;
  double phi = 2.23;
  double A_eff = 25.0;
  double beta0 = 2.3;
  double beta1 = -2.4;  ///< µM
  /// Calcium in µM is offset + scale * signal. Set all three for a membrane model without calcium.
  std::string_view signal = "calcium";
  double scale = 1000.0;
  double offset = 0.0;

  template <Scalar T>
  struct State {
    T troponin;        ///< the share that has bound calcium
    T blocked;         ///< the shares of the crossbridges that are blocked,
    T weak, strong;    ///< weakly bound and strongly bound
    T zeta_w, zeta_s;  ///< the distortions of the bound ones
  };

  /// The steady state, by default at 0.1 µM.
  [[nodiscard]] State<double> rest() const { return rest({(0.1 - offset) / scale}); }
  [[nodiscard]] State<double> rest(const Excitation<double>& input) const {
    const double x = binding(input);
    const auto [blocking, unblocking] = tropomyosin(x / (1.0 + x));
    const double weak = r_w / (1.0 - r_w);
    const double strong = weak * k_ws / k_su();
    const double unbound = unblocking / (blocking + unblocking * (1.0 + weak + strong));
    return {x / (1.0 + x),
            1.0 - unbound * (1.0 + weak + strong),
            weak * unbound,
            strong * unbound,
            0.0,
            0.0};
  }

  template <Scalar T>
  [[nodiscard]] auto rates(const State<T>& y, const Excitation<T>& input) const {
    // dy/dt = gain - loss y. As a gate it is stable however far the crossbridges are distorted.
    const auto pool = [](const T& gain, const T& loss) { return Gate<T>{gain / loss, 1.0 / loss}; };
    const auto [blocking, unblocking] = tropomyosin(y.troponin);
    const T detaching = positive_part(y.zeta_s) + positive_part(T(-1.0 - y.zeta_s));
    const double c_w = phi * k_uw * (1.0 - r_w) / r_w;
    const double c_s = phi * k_ws * (1.0 - r_s) * r_w / r_s;
    return std::tuple{Gate<T>::from_rates(k_Tn * binding(input), T(k_Tn)),
                      pool(blocking * (1.0 - y.weak - y.strong), blocking + unblocking),
                      pool(k_uw * (1.0 - y.blocked - y.strong), k_uw / r_w + g_w * abs(y.zeta_w)),
                      pool(k_ws * y.weak, k_su() + g_s * detaching),
                      pool(gearing() * input.stretch_rate, T(c_w)),
                      pool(gearing() * input.stretch_rate, T(c_s))};
  }

  template <Scalar T>
  [[nodiscard]] T activation(const State<T>& y, const Excitation<T>& input) const {
    return T_ref / r_s * overlap(input.stretch) * (y.strong * (1.0 + y.zeta_s) + y.weak * y.zeta_w);
  }

  /// Of the bound crossbridges, in kPa.
  template <Scalar T>
  [[nodiscard]] T stiffness(const State<T>& y, const Excitation<T>& input) const {
    return T_ref / r_s * gearing() * overlap(input.stretch) * (y.strong + y.weak);
  }

  void validate() const {
    for (const double k : {k_u, k_uw, k_ws, k_Tn, phi})
      detail::require_positive("Land2017: each rate", k);
    for (const double r : {r_w, r_s, Tn50})
      detail::require_positive("Land2017: r (1 - r) for r_w, r_s and Tn50", r * (1.0 - r));
    detail::require_non_negative("Land2017: T_ref", T_ref);
    detail::require_positive("Land2017: Ca50 at a stretch of 1.2", Ca50_ref + 0.2 * beta1);
    detail::require_positive("Land2017: scale", scale);
  }

 private:
  [[nodiscard]] double k_su() const { return k_ws * r_w * (1.0 / r_s - 1.0); }
  [[nodiscard]] double gearing() const { return A_eff * r_s / ((1.0 - r_s) * r_w + r_s); }

  template <Scalar T>
  [[nodiscard]] static T at_most(const T& x, double limit) {
    return select(x < limit, x, T(limit));
  }

  /// (Ca / Ca50)^n.
  template <Scalar T>
  [[nodiscard]] T binding(const Excitation<T>& input) const {
    const T calcium = 1e-9 + positive_part(T(offset + scale * input.signal));
    return pow(calcium / (Ca50_ref + beta1 * (at_most(input.stretch, 1.2) - 1.0)), n_Tn);
  }

  /// The rates of blocking and of unblocking.
  template <Scalar T>
  [[nodiscard]] std::array<T, 2> tropomyosin(const T& troponin) const {
    const double k_b = k_u * std::pow(Tn50, n_Tm) / ((1.0 - r_s) * (1.0 - r_w));
    const T free = pow(troponin + 1e-30, 0.5 * n_Tm);
    return {k_b * at_most(T(1.0 / free), 100.0), k_u * free};
  }

  template <Scalar T>
  [[nodiscard]] T overlap(const T& stretch) const {
    return positive_part(T(1.0 + beta0 * (at_most(stretch, 1.2) + at_most(stretch, 0.87) - 1.87)));
  }
};

}  // namespace myofem

// ---- myofem/cells/luo_rudy.hpp
/// The guinea-pig ventricular model of Luo and Rudy (1991), known as phase I.

#include <array>
#include <string_view>
#include <tuple>

namespace myofem {

/// Conductances are in mS/µF, so currents are in mV/ms. Concentrations are in mM.
struct LuoRudy {
  double g_Na = 23.0;
  double g_si = 0.09;
  double g_K = 0.282;    ///< at K_o = 5.4
  double g_K1 = 0.6047;  ///< at K_o = 5.4
  double g_Kp = 0.0183;
  double g_b = 0.03921;
  double Na_o = 140.0;
  double Na_i = 18.0;
  double K_o = 5.4;
  double K_i = 145.0;

  /// The shorter beat of Nobile et al. (2010).
  [[nodiscard]] static LuoRudy nobile() { return {.g_si = 0.07, .g_K = 0.705}; }

  template <Scalar T>
  struct State {
    T potential;  ///< mV
    T calcium;    ///< mM
    T m, h, j;    ///< gates of the fast sodium current
    T d, f;       ///< of the slow inward current
    T X;          ///< of the time-dependent potassium current
  };
  static constexpr std::array<std::string_view, 8> state_names{"potential", "calcium", "m", "h",
                                                               "j",         "d",       "f", "X"};
  static constexpr double longest_step = 0.05;  ///< ms

  [[nodiscard]] static State<double> rest() {
    return {-83.853, 2e-4, 0.00187018, 0.9804713, 0.98767124, 0.00316354, 0.99427859, 0.16647703};
  }

  template <Scalar T>
  [[nodiscard]] auto rates(const State<T>& y) const {
    const T& V = y.potential;
    const auto low = V < -40.0;

    const T I_Na = g_Na * y.m * y.m * y.m * y.h * y.j * (V - RT_F * log(Na_o / Na_i));
    const auto m =
        Gate<T>::from_rates(3.2 * bernoulli(-0.1 * (V + 47.13)), 0.08 * exp(V * (-1 / 11.0)));
    const auto h = Gate<T>::from_rates(select(low, 0.135 * exp((V + 80.0) * (-1 / 6.8)), T(0.0)),
                                       select(low, 3.56 * exp(0.079 * V) + 3.1e5 * exp(0.35 * V),
                                              1 / 0.13 * sigmoid(V, -10.66, 11.1)));
    const auto j =
        Gate<T>::from_rates(select(low,
                                   (-1.2714e5 * exp(0.2444 * V) - 3.474e-5 * exp(-0.04391 * V)) *
                                       (V + 37.78) * logistic(-0.311 * (V + 79.23)),
                                   T(0.0)),
                            select(low, 0.1212 * exp(-0.01052 * V) * logistic(0.1378 * (V + 40.14)),
                                   0.3 * exp(-2.535e-7 * V) * logistic(0.1 * (V + 32.0))));

    const T I_si = g_si * y.d * y.f * (V - (7.7 - 13.0287 * log(y.calcium)));
    const auto d =
        Gate<T>::from_rates(0.095 * exp(-0.01 * (V - 5.0)) * logistic(0.072 * (V - 5.0)),
                            0.07 * exp(-0.017 * (V + 44.0)) * logistic(-0.05 * (V + 44.0)));
    const auto f =
        Gate<T>::from_rates(0.012 * exp(-0.008 * (V + 28.0)) * logistic(-0.15 * (V + 28.0)),
                            0.0065 * exp(-0.02 * (V + 30.0)) * logistic(0.2 * (V + 30.0)));

    const double E_K = RT_F * log((K_o + 0.01833 * Na_o) / (K_i + 0.01833 * Na_i));
    const T I_K = g_K * sqrt(K_o / 5.4) * y.X * rectification(V) * (V - E_K);
    const auto X =
        Gate<T>::from_rates(0.0005 * exp(0.083 * (V + 50.0)) * logistic(-0.057 * (V + 50.0)),
                            0.0013 * exp(-0.06 * (V + 20.0)) * logistic(0.04 * (V + 20.0)));

    const T drive = V - RT_F * log(K_o / K_i);
    const T alpha_K1 = 1.02 * logistic(-0.2385 * (drive - 59.215));
    const T beta_K1 = (0.49124 * exp(0.08032 * (drive + 5.476)) + exp(0.06175 * (drive - 594.31))) *
                      logistic(0.5143 * (drive + 4.753));
    const T I_K1 = g_K1 * sqrt(K_o / 5.4) * alpha_K1 / (alpha_K1 + beta_K1) * drive;
    const T I_Kp = g_Kp * sigmoid(V, 7.488, 5.98) * drive;
    const T I_b = g_b * (V + 59.87);

    const T uptake = -1e-4 * I_si + 0.07 * (1e-4 - y.calcium);
    return std::tuple{-(I_Na + I_si + I_K + I_K1 + I_Kp + I_b), uptake, m, h, j, d, f, X};
  }

  /// The paper's X_i.
  template <Scalar T>
  [[nodiscard]] static T rectification(const T& V) {
    return select(V > -100.0,
                  2.837 * 0.04 / (bernoulli(0.04 * (V + 77.0)) * exp(0.04 * (V + 35.0))), T(1.0));
  }

  void validate() const {
    for (const double g : {g_Na, g_si, g_K, g_K1, g_Kp, g_b})
      detail::require_non_negative("LuoRudy: each conductance", g);
    for (const double c : {Na_o, Na_i, K_o, K_i})
      detail::require_positive("LuoRudy: each concentration", c);
  }

 private:
  static constexpr double RT_F = 8314.0 * 310.0 / 96484.6;  // mV
};

}  // namespace myofem

// ---- myofem/cells/mitchell_schaeffer.hpp
/// The two-current model of Mitchell and Schaeffer (2003).

#include <array>
#include <string_view>
#include <tuple>

namespace myofem {

/// The paper fixes no scale for its u; by default 0 to 1 is -80 to 20 mV.
struct MitchellSchaeffer {
  double tau_in = 0.3;       ///< ms
  double tau_out = 6.0;      ///< ms
  double tau_open = 120.0;   ///< ms
  double tau_close = 150.0;  ///< ms
  double u_gate = 0.13;
  double v_rest = -80.0;     ///< mV
  double amplitude = 100.0;  ///< mV

  template <Scalar T>
  struct State {
    T potential;  ///< mV
    T h;          ///< the share of inward channels that are available
  };
  static constexpr std::array<std::string_view, 2> state_names{"potential", "h"};
  static constexpr double longest_step = 0.25;  ///< ms

  [[nodiscard]] State<double> rest() const { return {v_rest, 1.0}; }

  template <Scalar T>
  [[nodiscard]] auto rates(const State<T>& y) const {
    const T u = (y.potential - v_rest) * (1.0 / amplitude);
    const T inward = y.h * square(u) * (1.0 - u) * (1.0 / tau_in);
    const T outward = u * (1.0 / tau_out);
    const auto recovering = u < u_gate;
    const Gate<T> h{.steady = select(recovering, T(1.0), T(0.0)),
                    .tau = select(recovering, T(tau_open), T(tau_close))};
    return std::tuple{amplitude * (inward - outward), h};
  }

  void validate() const {
    for (const double tau : {tau_in, tau_out, tau_open, tau_close})
      detail::require_positive("MitchellSchaeffer: each time constant", tau);
    detail::require_positive("MitchellSchaeffer: amplitude", amplitude);
  }
};

}  // namespace myofem

// ---- myofem/cells/single_cell.hpp
/// One cell, stimulated and recorded.

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem {

struct CellOptions {
  /// Of each state in each step, relative to its size. Steps are of second order, and adapt.
  double tolerance = 1e-5;
  /// ms. If it is given, steps are fixed and of first order, as in tissue.
  std::optional<double> step{};
};

/// A copy goes on from the same state, with the same record.
class SingleCell {
 public:
  explicit SingleCell(Membrane membrane, const CellOptions& options = {})
      : membrane_(std::move(membrane)),
        options_(options),
        state_(membrane_.at_rest(1)),
        size_(state_.row(0).cwiseAbs()),
        record_(membrane_.size()) {
    detail::require_positive("CellOptions: tolerance", options.tolerance);
    detail::require_positive("CellOptions: step", options.step.value_or(1.0));
    forget();
  }

  /// Advances by `duration` ms under a constant stimulus in mV/ms; a positive one depolarises.
  void advance(double duration, double stimulus = 0.0) {
    detail::require_positive("SingleCell::advance: the duration", duration);
    detail::require_finite("SingleCell::advance: the stimulus", stimulus);
    if (stimulus > 0.0 && stimulus_ <= 0.0) onsets_.push_back(time());
    stimulus_ = stimulus;
    if (options_.step) {
      const int steps = detail::step_count(duration, *options_.step);
      for (int k = 0; k < steps; ++k) take_fixed_step(duration / steps);
    } else {
      for (double left = duration; left > 0.0;) left -= try_step(std::min(next_step_, left));
    }
  }

  /// The same under `stimulus(time)`, which is read every 0.01 ms. An empty one is zero.
  void advance(double duration, const std::function<double(double)>& stimulus) {
    detail::require_positive("SingleCell::advance: the duration", duration);
    const int n = detail::step_count(duration, 0.01);
    const double dt = duration / n;
    const auto sample = [&, start = time()](int k) {
      return stimulus ? stimulus(start + (k + 0.5) * dt) : 0.0;
    };
    for (int from = 0, to = 1; from < n; from = to++) {
      const double value = sample(from);
      while (to < n && sample(to) == value) ++to;
      advance((to - from) * dt, value);
    }
  }

  [[nodiscard]] double time() const { return clock_.time(); }
  [[nodiscard]] double value(std::string_view state) const { return trace(state).back(); }

  /// The membrane, with the present state as its first. Give it to a tissue.
  [[nodiscard]] Membrane membrane() const {
    Membrane result = membrane_;
    for (int k = 0; k < result.size(); ++k) result.set(result.state_names()[k], state_(0, k));
    return result;
  }

  /// The end of every step, and a state at those times.
  [[nodiscard]] const std::vector<double>& times() const { return times_; }
  [[nodiscard]] const std::vector<double>& trace(std::string_view state) const {
    return record_[membrane_.state_index(state)];
  }
  /// When each depolarising pulse began.
  [[nodiscard]] const std::vector<double>& stimuli() const { return onsets_; }
  [[nodiscard]] std::vector<ActionPotential> beats() const {
    return action_potentials(times_, record_[0], onsets_);
  }

  /// Starts the record anew.
  void forget() {
    times_.clear();
    onsets_.clear();
    for (auto& values : record_) values.clear();
    record();
  }

 private:
  void stimulate(detail::StateTable& y, double dt) const {
    for (int k = 0; k < y.cols(); ++k)
      y.col(k).array() += dt * stimulus_ * membrane_.stimulus_effect()[k];
  }

  void take_fixed_step(double dt) {
    detail::StateTable next = state_;
    stimulate(next, dt);
    membrane_.advance({&next, 0, 1, dt});
    const int wild = detail::wild_state(next, 0);
    if (wild >= 0) {
      throw SolverError(fmt::format("The cell's \"{}\" diverges at {:g} ms. {}",
                                    membrane_.state_names()[wild], time() + dt,
                                    detail::step_advice(membrane_, dt)));
    }
    accept(dt, next);
  }

  /// Compares a step with two half steps, and returns the time gained.
  double try_step(double dt) {
    const auto after = [&](int steps) {
      detail::StateTable y = state_;
      for (int k = 0; k < steps; ++k) {
        stimulate(y, 0.5 * dt / steps);
        membrane_.step({&y, 0, 1, dt / steps, true});
        stimulate(y, 0.5 * dt / steps);
      }
      return y;
    };
    const detail::StateTable coarse = after(1);
    const detail::StateTable fine = after(2);
    double error = 0.0;
    int worst = 0;
    for (int k = 0; k < membrane_.size() && std::isfinite(error); ++k) {
      // A state counts with a hundredth of its largest size at least, and the potential with 10 mV.
      const double scale = std::abs(state_(0, k)) + (k == 0 ? 10.0 : 0.01 * size_[k] + 1e-7);
      const double share = std::abs(fine(0, k) - coarse(0, k)) / (3.0 * options_.tolerance * scale);
      if (share <= error) continue;
      error = std::isfinite(share) ? share : HUGE_VAL;
      worst = k;
    }
    constexpr double shortest = 1e-6;  // ms; at a jump in the rates no step meets the tolerance
    next_step_ = std::clamp(dt * std::clamp(0.8 / std::cbrt(error), 0.2, 3.0), shortest, 1.0);
    if (error > 1.0 && dt > shortest) return 0.0;
    if (detail::wild_state(fine, 0) >= 0) {
      throw SolverError(
          fmt::format("The cell's \"{}\" diverges at {:g} ms, however short the step. Check the "
                      "model and the stimulus.",
                      membrane_.state_names()[worst], time()));
    }
    accept(dt, fine);
    return dt;
  }

  void accept(double dt, const detail::StateTable& next) {
    state_ = next;
    size_ = size_.cwiseMax(state_.row(0).cwiseAbs().transpose());
    clock_.advance(dt);
    record();
  }

  void record() {
    times_.push_back(time());
    for (int k = 0; k < membrane_.size(); ++k) record_[k].push_back(state_(0, k));
  }

  Membrane membrane_;
  CellOptions options_;
  detail::StateTable state_;  // every lane holds the cell
  Vector size_;               // the largest that each state has been
  detail::Clock clock_;
  double next_step_ = 0.01;
  double stimulus_ = 0.0;
  std::vector<double> times_;
  std::vector<double> onsets_;
  std::vector<std::vector<double>> record_;
};

}  // namespace myofem

// ---- myofem/cells/pacing.hpp
/// Protocols for a single cell: pacing to a steady state, and restitution.

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

namespace myofem {

struct Pacing {
  double period = 1000.0;  ///< ms
  double duration = 1.0;   ///< ms; of each pulse
  double stimulus = 50.0;  ///< mV/ms
  /// It is steady when a beat changes no state by more than this share of its largest size.
  double tolerance = 1e-4;
  int max_beats = 1000;
  CellOptions cell{.tolerance = 1e-4};

  void validate() const {
    detail::require_positive("Pacing: duration", duration);
    detail::require_positive("Pacing: period - duration", period - duration);
    detail::require_non_negative("Pacing: tolerance", tolerance);
    detail::require_positive("Pacing: max_beats", max_beats);
  }
};

struct [[nodiscard]] PacedCell {
  /// Just before the next pulse, with the last beat as its record. Its `membrane()` starts a
  /// tissue.
  SingleCell cell;
  bool converged = false;  ///< never, if the beats alternate
  int beats = 0;
  double change = 0.0;  ///< in the last beat; see `Pacing::tolerance`
};

inline PacedCell pace(const Membrane& membrane, const Pacing& pacing = {}) {
  pacing.validate();
  PacedCell paced{SingleCell(membrane, pacing.cell)};
  for (; !paced.converged && paced.beats < pacing.max_beats; ++paced.beats) {
    paced.cell.forget();
    paced.cell.advance(pacing.duration, pacing.stimulus);
    paced.cell.advance(pacing.period - pacing.duration);
    paced.change = 0.0;
    for (const std::string& state : membrane.state_names()) {
      const std::vector<double>& y = paced.cell.trace(state);
      const auto [low, high] = std::ranges::minmax(y);
      if (high > low)
        paced.change =
            std::max(paced.change, std::abs(y.back() - y.front()) / std::max(high, -low));
    }
    paced.converged = paced.change <= pacing.tolerance;
  }
  return paced;
}

struct RestitutionPoint {
  double coupling_interval;   ///< ms from the last regular pulse to the extra one
  double diastolic_interval;  ///< ms
  double apd90;               ///< ms
};

/// The S1-S2 protocol: from the membrane's first state one regular beat, and an extra pulse after
/// each of the `intervals`. Those that meet a cell that has not recovered are left out.
[[nodiscard]] inline std::vector<RestitutionPoint> restitution(const Membrane& membrane,
                                                               const std::vector<double>& intervals,
                                                               const Pacing& pacing = {}) {
  pacing.validate();
  std::vector<RestitutionPoint> curve;
  for (const double interval : intervals) {
    detail::require_positive("restitution: each interval less the pulse",
                             interval - pacing.duration);
    SingleCell cell(membrane, pacing.cell);
    for (const double wait : {interval, std::max(pacing.period, 1000.0)}) {
      cell.advance(pacing.duration, pacing.stimulus);
      cell.advance(wait - pacing.duration);
    }
    const std::vector<ActionPotential> beats = cell.beats();
    if (beats.size() >= 2 && beats[1].apd90 && beats[1].diastolic_interval)
      curve.push_back({interval, *beats[1].diastolic_interval, *beats[1].apd90});
  }
  return curve;
}

}  // namespace myofem

// ---- myofem/cells/rogers_mcculloch.hpp
/// The two-variable model of Rogers and McCulloch (1994).

#include <array>
#include <string_view>
#include <tuple>

namespace myofem {

/// The defaults are the original, whose unit of time is taken as 1 ms and whose u from 0 to 1 as
/// -80 to 20 mV.
struct RogersMcCulloch {
  double a = 0.13;
  double b = 0.013;
  double c1 = 0.26;
  double c2 = 0.1;
  double d = 1.0;
  double time_unit = 1.0;    ///< ms
  double v_rest = -80.0;     ///< mV
  double amplitude = 100.0;  ///< mV

  /// Equation (2.4) of Nobile et al. (2010).
  [[nodiscard]] static RogersMcCulloch rescaled() {
    return {.time_unit = 0.63, .v_rest = -84.0, .amplitude = 130.0};
  }

  template <Scalar T>
  struct State {
    T potential;  ///< mV
    T w;          ///< recovery
  };
  static constexpr std::array<std::string_view, 2> state_names{"potential", "w"};

  [[nodiscard]] State<double> rest() const { return {v_rest, 0.0}; }

  template <Scalar T>
  [[nodiscard]] auto rates(const State<T>& y) const {
    const T u = (y.potential - v_rest) * (1.0 / amplitude);
    const T du = c1 * u * (u - a) * (1.0 - u) - c2 * u * y.w;
    const T dw = b * (u - d * y.w);
    return std::tuple{amplitude / time_unit * du, 1.0 / time_unit * dw};
  }

  void validate() const {
    detail::require_positive("RogersMcCulloch: time_unit", time_unit);
    detail::require_positive("RogersMcCulloch: amplitude", amplitude);
  }
};

}  // namespace myofem

// ---- myofem/core/elementary.hpp
/// The rarer functions of cell models, for `double`, packs and dual numbers.
///
/// Packs take them lane by lane, so they are much slower than those of scalar.hpp.

#include <cmath>

namespace myofem {

using std::acos;
using std::asin;
using std::atan;
using std::cos;
using std::floor;
using std::sin;

/// x to a whole power, by repeated squaring.
template <int N, Scalar T>
  requires(N > 0)
[[nodiscard]] T power(const T& x) {
  if constexpr (N == 1) {
    return x;
  } else if constexpr (N % 2 == 0) {
    return square(power<N / 2>(x));
  } else {
    return x * power<N - 1>(x);
  }
}

namespace detail {

// Told by their members, so that a model of one cell compiles without Eigen.
template <class T>
concept PackScalar = Scalar<T> && requires { T::lanes; };

template <class T>
concept DualScalar = Scalar<T> && requires(const T& x) { x.derivative(0); };

template <PackScalar T, class Function>
[[nodiscard]] T each_lane(const T& x, const Function& function) {
  return T::gather([&](int lane) { return function(x[lane]); });
}

/// A function of x from its value and first two derivatives, which is all that a dual holds.
template <DualScalar T, class Value>
[[nodiscard]] T taylor(const T& x, const Value& f, const Value& slope, const Value& curvature) {
  const T step = x - x.value();
  return f + step * (slope + step * (0.5 * curvature));
}

}  // namespace detail

template <detail::PackScalar T>
[[nodiscard]] T sin(const T& x) {
  return detail::each_lane(x, [](double a) { return std::sin(a); });
}

template <detail::PackScalar T>
[[nodiscard]] T cos(const T& x) {
  return detail::each_lane(x, [](double a) { return std::cos(a); });
}

template <detail::PackScalar T>
[[nodiscard]] T asin(const T& x) {
  return detail::each_lane(x, [](double a) { return std::asin(a); });
}

template <detail::PackScalar T>
[[nodiscard]] T acos(const T& x) {
  return detail::each_lane(x, [](double a) { return std::acos(a); });
}

template <detail::PackScalar T>
[[nodiscard]] T atan(const T& x) {
  return detail::each_lane(x, [](double a) { return std::atan(a); });
}

template <detail::PackScalar T>
[[nodiscard]] T floor(const T& x) {
  return detail::each_lane(x, [](double a) { return std::floor(a); });
}

template <detail::PackScalar T>
[[nodiscard]] T pow(const T& x, const T& exponent) {
  return T::gather([&](int lane) { return std::pow(x[lane], exponent[lane]); });
}

template <detail::DualScalar T>
[[nodiscard]] T sin(const T& x) {
  const auto f = sin(x.value());
  return detail::taylor(x, f, cos(x.value()), -f);
}

template <detail::DualScalar T>
[[nodiscard]] T cos(const T& x) {
  const auto f = cos(x.value());
  return detail::taylor(x, f, -sin(x.value()), -f);
}

template <detail::DualScalar T>
[[nodiscard]] T asin(const T& x) {
  const auto slope = 1.0 / sqrt(1.0 - square(x.value()));
  // At the ends of the domain the value exists, though the slope does not.
  return select(abs(x) < 1.0,
                detail::taylor(x, asin(x.value()), slope, x.value() * power<3>(slope)),
                T(asin(x.value())));
}

template <detail::DualScalar T>
[[nodiscard]] T acos(const T& x) {
  const T complement = asin(x);
  return acos(x.value()) - (complement - complement.value());
}

template <detail::DualScalar T>
[[nodiscard]] T atan(const T& x) {
  const auto slope = 1.0 / (1.0 + square(x.value()));
  return detail::taylor(x, atan(x.value()), slope, -2.0 * x.value() * square(slope));
}

template <detail::DualScalar T>
[[nodiscard]] T floor(const T& x) {
  return T(floor(x.value()));
}

/// Where x is not positive, the exponent counts as constant and the second derivative is left out.
template <detail::DualScalar T>
[[nodiscard]] T pow(const T& x, const T& exponent) {
  const auto& n = exponent.value();
  const auto slope = n * pow(x.value(), n - 1.0);
  const auto finite_slope = select(abs(slope) < HUGE_VAL, slope, decltype(slope)(0.0));
  return select(x > 0.0, exp(exponent * log(x)),
                pow(x.value(), n) + finite_slope * (x - x.value()));
}

}  // namespace myofem

// ---- myofem/cells/simple_contraction.hpp
/// Contraction models of at most one state, which do not feel the fibre's length.

#include <numbers>
#include <string_view>
#include <tuple>

namespace myofem {

/// Equation (2.9) of Nobile et al. (2010). Their shortening across the fibre is `FixedShares`.
struct NobileVoltage {
  static constexpr std::string_view signal = "potential";
  static constexpr ActivationKind activation_kind = ActivationKind::strain;

  double beta = 0.3;
  double v_min = -84.0;  ///< mV
  double v_max = 26.0;   ///< mV

  template <Scalar T>
  [[nodiscard]] T activation(const Excitation<T>& input) const {
    return -beta * (input.potential - v_min) / (v_max - v_min + input.potential);
  }

  void validate() const {
    detail::require_non_negative("NobileVoltage: beta", beta);
    detail::require_positive("NobileVoltage: v_max - v_min", v_max - v_min);
    detail::require_positive("NobileVoltage: v_max", v_max);
  }
};

/// The same with their term in calcium. As printed that term is +beta at rest, so beta is taken
/// off. The paper gives no values for it; the defaults span the calcium of `LuoRudy`.
struct NobileCalcium {
  static constexpr std::string_view signal = "calcium";
  static constexpr ActivationKind activation_kind = ActivationKind::strain;

  NobileVoltage voltage{};
  double epsilon = 0.8;
  double c_0 = 2e-4;  ///< mM; where the term vanishes
  double c_R = 1e-3;  ///< mM

  template <Scalar T>
  [[nodiscard]] T activation(const Excitation<T>& input) const {
    const double l_0 = (eta(c_0) - 1.0) / (eta(c_0) - epsilon);
    return voltage.activation(input) +
           voltage.beta * (epsilon * l_0 / (1.0 + eta(input.signal) * (l_0 - 1.0)) - 1.0);
  }

  void validate() const {
    voltage.validate();
    for (const double c : {c_0, c_R})
      detail::require_positive("NobileCalcium: each concentration", c);
    detail::require_positive("NobileCalcium: epsilon - eta(c_0)", epsilon - eta(c_0));
  }

 private:
  template <Scalar T>
  [[nodiscard]] T eta(const T& calcium) const {
    return 0.5 + std::numbers::inv_pi * atan(square(voltage.beta) * log(calcium * (1.0 / c_R)));
  }
};

/// d gamma / dt = -drive s - decay gamma, of Ruiz-Baier et al. (2013). The gate s of `BuenoOrovio`
/// stands for calcium.
struct RuizBaier {
  static constexpr ActivationKind activation_kind = ActivationKind::strain;

  double drive = 0.02;  ///< 1/ms
  double decay = 0.04;  ///< 1/ms
  std::string_view signal = "s";

  template <Scalar T>
  struct State {
    T gamma;
  };
  [[nodiscard]] static State<double> rest() { return {0.0}; }

  template <Scalar T>
  [[nodiscard]] auto rates(const State<T>& /*y*/, const Excitation<T>& input) const {
    return std::tuple{Gate<T>{-drive / decay * input.signal, T(1.0 / decay)}};
  }
  template <Scalar T>
  [[nodiscard]] T activation(const State<T>& y, const Excitation<T>& /*input*/) const {
    return y.gamma;
  }

  void validate() const {
    detail::require_non_negative("RuizBaier: drive", drive);
    detail::require_positive("RuizBaier: decay", decay);
  }
};

/// T - smoothing² laplace T = gain s, equation (15) of Propp (2018).
struct ProppTension {
  static constexpr ActivationKind activation_kind = ActivationKind::tension;

  double gain = 5.0;         ///< kPa; alpha_2 = 0.5, in the N/cm² of the thesis
  double smoothing = 1.082;  ///< mm; the root of alpha_1 D_0, with 10 ms for alpha_1
  std::string_view signal = "s";

  template <Scalar T>
  [[nodiscard]] T activation(const Excitation<T>& input) const {
    return gain * input.signal;
  }

  void validate() const { detail::require_non_negative("ProppTension: gain", gain); }
};

/// dT/dt = rate(V) (k_T (V - v_rest) - T), of Nash and Panfilov (2004) with the smooth switch of
/// Göktepe and Kuhl (2010). The defaults are those of Sahli Costabal et al. (2017).
struct NashPanfilov {
  static constexpr std::string_view signal = "potential";
  static constexpr ActivationKind activation_kind = ActivationKind::tension;

  double k_T = 0.015;         ///< kPa/mV
  double v_rest = -80.0;      ///< mV
  double rate_rest = 0.01;    ///< 1/ms
  double rate_excited = 1.0;  ///< 1/ms
  double xi = 0.5;            ///< 1/mV; the steepness of the switch
  double v_switch = -75.0;    ///< mV

  /// The rat of Duong et al. (2018).
  [[nodiscard]] static NashPanfilov duong() {
    return {.k_T = 0.49, .rate_rest = 0.1, .xi = 1.0, .v_switch = 0.0};
  }

  template <Scalar T>
  struct State {
    T tension;  ///< kPa
  };
  [[nodiscard]] static State<double> rest() { return {0.0}; }

  template <Scalar T>
  [[nodiscard]] auto rates(const State<T>& /*y*/, const Excitation<T>& input) const {
    const T below = xi * (v_switch - input.potential);
    const T excited = exp(-exp(select(below < 6.0, below, T(6.0))));  // which is 1e-175 at the cap
    return std::tuple{Gate<T>{k_T * (input.potential - v_rest),
                              1.0 / (rate_rest + (rate_excited - rate_rest) * excited)}};
  }
  template <Scalar T>
  [[nodiscard]] T activation(const State<T>& y, const Excitation<T>& /*input*/) const {
    return y.tension;
  }

  void validate() const {
    detail::require_non_negative("NashPanfilov: k_T", k_T);
    detail::require_positive("NashPanfilov: each rate", std::min(rate_rest, rate_excited));
    detail::require_finite("NashPanfilov: the switch", xi + v_switch + v_rest);
  }
};

}  // namespace myofem

// ---- myofem/cells/ten_tusscher_panfilov.hpp
/// The human ventricular model of ten Tusscher and Panfilov (2006).

#include <array>
#include <string_view>
#include <tuple>

namespace myofem {

/// The defaults are the epicardial cell. Conductances are in nS/pF, so currents are in mV/ms.
/// Concentrations are in mM. The first states are those of the Physiome repository's CellML files.
struct TenTusscherPanfilov {
  enum class Layer { epi, endo, mid };

  Layer layer = Layer::epi;  ///< sets the first state, the gate s, and the defaults of two currents
  double g_Na = 14.838;
  double g_K1 = 5.405;
  double g_to = layer == Layer::endo ? 0.073 : 0.294;
  double g_Kr = 0.153;
  double g_Ks = layer == Layer::mid ? 0.098 : 0.392;
  double g_CaL = 3.98e-5;  ///< cm/(ms µF)
  double g_pCa = 0.1238;   ///< pA/pF
  double g_pK = 0.0146;
  double g_bNa = 0.00029;
  double g_bCa = 0.000592;
  double k_NaCa = 1000.0;   ///< pA/pF
  double P_NaK = 2.724;     ///< pA/pF
  double V_up = 0.006375;   ///< mM/ms
  double V_rel = 0.102;     ///< 1/ms
  double V_leak = 0.00036;  ///< 1/ms
  double V_xfer = 0.0038;   ///< 1/ms
  double K_o = 5.4;
  double Na_o = 140.0;
  double Ca_o = 2.0;

  [[nodiscard]] static TenTusscherPanfilov epi() { return {}; }
  [[nodiscard]] static TenTusscherPanfilov endo() { return {.layer = Layer::endo}; }
  [[nodiscard]] static TenTusscherPanfilov mid() { return {.layer = Layer::mid}; }

  template <Scalar T>
  struct State {
    T potential;     ///< mV
    T calcium;       ///< free in the cytosol
    T Ca_SR, Ca_ss;  ///< free in the reticulum, and in the subspace
    T Na_i, K_i;
    T R_prime;  ///< the share of ryanodine receptors that are not inactivated
    T m, h, j, d, f, f2, fCass, r, s, Xr1, Xr2, Xs;
  };
  static constexpr std::array<std::string_view, 19> state_names{
      "potential", "calcium", "Ca_SR", "Ca_ss", "Na_i", "K_i", "R_prime", "m",   "h", "j",
      "d",         "f",       "f2",    "fCass", "r",    "s",   "Xr1",     "Xr2", "Xs"};
  static constexpr double longest_step = 0.05;  ///< ms

  [[nodiscard]] State<double> rest() const {
    if (layer == Layer::endo) {
      return {-86.709,  0.00013, 3.715,   0.00036,  10.355, 138.4,  0.9068,
              0.00155,  0.7573,  0.7225,  3.164e-5, 0.8009, 0.9778, 0.9953,
              2.235e-8, 0.3212,  0.00448, 0.476,    0.0087};
    }
    if (layer == Layer::mid) {
      return {-85.423,  0.000153, 4.272,  0.00042,  10.132, 138.52, 0.8978,
              0.00165,  0.749,    0.6788, 3.288e-5, 0.7026, 0.9526, 0.9942,
              2.347e-8, 0.999998, 0.0165, 0.473,    0.0174};
    }
    return {-85.23,  0.000126, 3.64,    0.00036,  8.604,  136.89, 0.9073,
            0.00172, 0.7444,   0.7045,  3.373e-5, 0.7888, 0.9755, 0.9953,
            2.42e-8, 0.999998, 0.00621, 0.4712,   0.0095};
  }

  /// Potassium carries the stimulus.
  [[nodiscard]] static State<double> stimulus_effect() {
    State<double> change{};
    change.potential = 1.0;
    change.K_i = C_m / (V_c * F);
    return change;
  }

  template <Scalar T>
  [[nodiscard]] auto rates(const State<T>& y) const {
    const T& V = y.potential;
    const Currents<T> I = currents(y);
    const T I_Na = I.Na + I.bNa + 3.0 * (I.NaK + I.NaCa);
    const T I_K = I.K1 + I.to + I.Kr + I.Ks + I.pK - 2.0 * I.NaK;
    const T I_Ca = I.bCa + I.pCa - 2.0 * I.NaCa;

    const T k_casr = 2.5 - 1.5 * square(y.Ca_SR) / (square(y.Ca_SR) + 1.5 * 1.5);
    const T opening = 0.15 * square(y.Ca_ss);
    const T release = V_rel * y.R_prime * opening / (0.06 * k_casr + opening) * (y.Ca_SR - y.Ca_ss);
    const T uptake = V_up * square(y.calcium) / (square(y.calcium) + 0.00025 * 0.00025);
    const T leak = V_leak * (y.Ca_SR - y.calcium);
    const T transfer = V_xfer * (y.Ca_ss - y.calcium);
    const T into_cytosol = V_sr / V_c * (leak - uptake) + transfer - C_m / (2 * V_c * F) * I_Ca;
    const T into_subspace =
        V_sr / V_ss * release - V_c / V_ss * transfer - C_m / (2 * V_ss * F) * I.CaL;
    const auto R_prime = Gate<T>::from_rates(T(0.005), 0.045 * k_casr * y.Ca_ss);

    const auto [m, h, j] = sodium_gates(V);
    const auto [d, f, f2, fCass] = calcium_gates(V, y.Ca_ss);
    const auto [r, s, Xr1, Xr2, Xs] = potassium_gates(V);
    return std::tuple{-(I_Na + I_K + I_Ca + I.CaL),
                      unbuffered(y.calcium, 0.2, 0.001) * into_cytosol,
                      unbuffered(y.Ca_SR, 10.0, 0.3) * (uptake - release - leak),
                      unbuffered(y.Ca_ss, 0.4, 0.00025) * into_subspace,
                      -C_m / (V_c * F) * I_Na,
                      -C_m / (V_c * F) * I_K,
                      R_prime,
                      m,
                      h,
                      j,
                      d,
                      f,
                      f2,
                      fCass,
                      r,
                      s,
                      Xr1,
                      Xr2,
                      Xs};
  }

  void validate() const {
    for (const double g : {g_Na, g_K1, g_to, g_Kr, g_Ks, g_CaL, g_pCa, g_pK, g_bNa, g_bCa, k_NaCa,
                           P_NaK, V_up, V_rel, V_leak, V_xfer})
      detail::require_non_negative("TenTusscherPanfilov: each conductance and rate", g);
    for (const double c : {K_o, Na_o, Ca_o})
      detail::require_positive("TenTusscherPanfilov: each concentration", c);
  }

 private:
  static constexpr double F = 96485.3415;               // C/mol
  static constexpr double RT_F = 8314.472 * 310.0 / F;  // mV
  static constexpr double C_m = 0.185;                  // nF
  static constexpr double V_c = 0.016404;               // nL, as are the next two
  static constexpr double V_sr = 0.001094;
  static constexpr double V_ss = 0.00005468;

  template <Scalar T>
  struct Currents {
    T Na, bNa, K1, to, Kr, Ks, pK, CaL, bCa, pCa, NaK, NaCa;
  };

  template <Scalar T>
  [[nodiscard]] Currents<T> currents(const State<T>& y) const {
    const T& V = y.potential;
    const T E_Na = RT_F * log(Na_o / y.Na_i);
    const T E_Ks = RT_F * log((K_o + 0.03 * Na_o) / (y.K_i + 0.03 * y.Na_i));
    const T E_Ca = 0.5 * RT_F * log(Ca_o / y.calcium);
    const T drive = V - RT_F * log(K_o / y.K_i);
    const T alpha_K1 = 0.1 * logistic(-0.06 * (drive - 200.0));
    const T beta_K1 =
        (3.0 * exp(0.0002 * (drive + 100.0)) + exp(0.1 * (drive - 10.0))) * logistic(0.5 * drive);

    // Goldman's flux z (Ca_ss e^z / 4 - Ca_o) / (e^z - 1), in a form that is finite at 15 mV.
    const T z = 2.0 / RT_F * (V - 15.0);
    const T goldman = 0.25 * y.Ca_ss * z + (0.25 * y.Ca_ss - Ca_o) * bernoulli(z);
    const T forward = exp(0.35 / RT_F * V);
    const T backward = exp(-0.65 / RT_F * V);
    const double Na_o3 = Na_o * Na_o * Na_o;
    return {
        .Na = g_Na * y.m * y.m * y.m * y.h * y.j * (V - E_Na),
        .bNa = g_bNa * (V - E_Na),
        .K1 = g_K1 * sqrt(K_o / 5.4) * alpha_K1 / (alpha_K1 + beta_K1) * drive,
        .to = g_to * y.r * y.s * drive,
        .Kr = g_Kr * sqrt(K_o / 5.4) * y.Xr1 * y.Xr2 * drive,
        .Ks = g_Ks * square(y.Xs) * (V - E_Ks),
        .pK = g_pK * sigmoid(V, 25.0, 5.98) * drive,
        .CaL = 2.0 * F * g_CaL * y.d * y.f * y.f2 * y.fCass * goldman,
        .bCa = g_bCa * (V - E_Ca),
        .pCa = g_pCa * y.calcium / (y.calcium + 0.0005),
        .NaK = P_NaK * K_o / (K_o + 1.0) * y.Na_i /
               ((y.Na_i + 40.0) *
                (1.0 + 0.1245 * exp(-0.1 / RT_F * V) + 0.0353 * exp(-1.0 / RT_F * V))),
        .NaCa = k_NaCa *
                (Ca_o * forward * y.Na_i * y.Na_i * y.Na_i - 2.5 * Na_o3 * backward * y.calcium) /
                ((87.5 * 87.5 * 87.5 + Na_o3) * (1.38 + Ca_o) * (1.0 + 0.1 * backward))};
  }

  /// The share of added calcium that stays free beside a fast buffer.
  template <Scalar T>
  [[nodiscard]] static T unbuffered(const T& calcium, double total, double half_saturation) {
    const T free = square(calcium + half_saturation);
    return free / (free + total * half_saturation);
  }

  template <Scalar T>
  [[nodiscard]] static T bell(const T& V, double centre, double width) {
    return exp(square(V - centre) * (-1.0 / width));
  }

  template <Scalar T>
  [[nodiscard]] static std::array<Gate<T>, 3> sodium_gates(const T& V) {
    const Gate<T> m{
        square(sigmoid(V, -56.86, 9.03)),
        0.1 * sigmoid(V, -60.0, 5.0) * (sigmoid(V, -35.0, -5.0) + sigmoid(V, 50.0, -200.0))};
    const auto low = V < -40.0;
    const T available = square(sigmoid(V, -71.55, -7.43));
    const T rate_h = select(
        low, 0.057 * exp((V + 80.0) * (-1 / 6.8)) + 2.7 * exp(0.079 * V) + 3.1e5 * exp(0.3485 * V),
        0.77 / 0.13 * sigmoid(V, -10.66, 11.1));
    const T alpha_j = (-25428.0 * exp(0.2444 * V) - 6.948e-6 * exp(-0.04391 * V)) * (V + 37.78) *
                      logistic(-0.311 * (V + 79.23));
    const T rate_j =
        select(low, alpha_j + 0.02424 * exp(-0.01052 * V) * logistic(0.1378 * (V + 40.14)),
               0.6 * exp(0.057 * V) * logistic(0.1 * (V + 32.0)));
    return {m, Gate<T>{available, 1.0 / rate_h}, Gate<T>{available, 1.0 / rate_j}};
  }

  template <Scalar T>
  [[nodiscard]] static std::array<Gate<T>, 4> calcium_gates(const T& V, const T& Ca_ss) {
    const Gate<T> d{sigmoid(V, -8.0, 7.5),
                    (1.4 * sigmoid(V, -35.0, 13.0) + 0.25) * 1.4 * sigmoid(V, -5.0, -5.0) +
                        sigmoid(V, 50.0, 20.0)};
    const Gate<T> f{sigmoid(V, -20.0, -7.0), 1102.5 * bell(V, -27.0, 225.0) +
                                                 200.0 * sigmoid(V, 13.0, 10.0) +
                                                 180.0 * sigmoid(V, -30.0, -10.0) + 20.0};
    const Gate<T> f2{0.67 * sigmoid(V, -35.0, -7.0) + 0.33, 562.0 * bell(V, -27.0, 240.0) +
                                                                31.0 * sigmoid(V, 25.0, 10.0) +
                                                                80.0 * sigmoid(V, -30.0, -10.0)};
    const T unbound = 1.0 / (1.0 + square(Ca_ss * (1 / 0.05)));
    return {d, f, f2, Gate<T>{0.6 * unbound + 0.4, 80.0 * unbound + 2.0}};
  }

  template <Scalar T>
  [[nodiscard]] std::array<Gate<T>, 5> potassium_gates(const T& V) const {
    const Gate<T> r{sigmoid(V, 20.0, 6.0), 9.5 * bell(V, -40.0, 1800.0) + 0.8};
    const Gate<T> s =
        layer == Layer::endo
            ? Gate<T>{sigmoid(V, -28.0, -5.0), 1000.0 * bell(V, -67.0, 1000.0) + 8.0}
            : Gate<T>{sigmoid(V, -20.0, -5.0),
                      85.0 * bell(V, -45.0, 320.0) + 5.0 * sigmoid(V, 20.0, -5.0) + 3.0};
    const Gate<T> Xr1{sigmoid(V, -26.0, 7.0),
                      450.0 * 6.0 * sigmoid(V, -45.0, 10.0) * sigmoid(V, -30.0, -11.5)};
    const Gate<T> Xr2{sigmoid(V, -88.0, -24.0),
                      3.0 * 1.12 * sigmoid(V, -60.0, 20.0) * sigmoid(V, 60.0, -20.0)};
    const Gate<T> Xs{sigmoid(V, -5.0, 14.0),
                     1400.0 * sqrt(sigmoid(V, 5.0, 6.0)) * sigmoid(V, 35.0, -15.0) + 80.0};
    return {r, s, Xr1, Xr2, Xs};
  }
};

}  // namespace myofem

// ---- myofem/cluster/failure.hpp
/// An error in some processes must not leave the others waiting.

#ifdef MYOFEM_WITH_PETSC

#include <fcntl.h>
#include <mpi.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <string>
#include <thread>

namespace myofem::detail {

/// A process that has met an error waits a few seconds for the others before it next communicates.
/// If all have met one, all are in the same handler and may go on. Otherwise it ends the run.
class Failures {
 public:
  /// It is never destroyed, since it serves until the program has ended.
  static Failures& instance() {
    static auto* const failures = new Failures;
    return *failures;
  }

  void start(MPI_Comm world) {
    MPI_Comm_dup(world, &meeting_);
    MPI_Comm_rank(world, &rank_);
    if (rank_ == 0 || std::getenv("MYOFEM_ALL_RANKS_PRINT") != nullptr) return;
    errors_ = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0);
    const int nowhere = open("/dev/null", O_WRONLY);
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
    close(nowhere);
  }

  /// From any thread. The last message counts.
  void note(const std::string& message, int exit_code = 1) {
    const std::lock_guard lock(mutex_);
    message_ = message;
    exit_code_ = exit_code;
    pending_ = true;
  }
  [[nodiscard]] bool pending() const { return pending_; }

  /// To call before any communication.
  void agree() {
    if (!pending_.exchange(false)) return;
    // Lower ranks give up sooner, so that the message comes once.
    const auto deadline = std::chrono::steady_clock::now() +
                          std::chrono::milliseconds(5000 + 1500 * std::min(rank_, 8));
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibarrier(meeting_, &request);
    for (int all_came = 0;
         MPI_Test(&request, &all_came, MPI_STATUS_IGNORE) != MPI_SUCCESS || all_came == 0;) {
      if (std::chrono::steady_clock::now() > deadline) end_all();
      std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
  }

  /// For an exception that nothing catches. The first process to fail speaks.
  [[noreturn]] void terminate(const std::string& message) {
    note(message);
    agree();
    if (rank_ > 0) std::this_thread::sleep_for(std::chrono::seconds(5));
    end_all();
  }

 private:
  [[noreturn]] void end_all() {
    std::fflush(nullptr);
    dprintf(errors_, "Rank %d: %s\n", rank_, message_.c_str());
    MPI_Abort(MPI_COMM_WORLD, exit_code_);
    std::_Exit(exit_code_);
  }

  MPI_Comm meeting_ = MPI_COMM_NULL;
  int rank_ = 0;
  int errors_ = STDERR_FILENO;  // which stays open where the standard streams are muted
  std::atomic<bool> pending_ = false;
  std::mutex mutex_;
  std::string message_;
  int exit_code_ = 1;
};

}  // namespace myofem::detail

#endif

// ---- myofem/cluster/petsc_objects.hpp
/// PETSc's objects, errors and options, in C++.

#ifdef MYOFEM_WITH_PETSC

#include <petscksp.h>

#include <functional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace myofem::detail {

static_assert(std::is_same_v<PetscScalar, double>,
              "myofem needs a PETSc of real numbers in double precision.");

/// What PETSc's error handler last heard.
inline std::string& petsc_message() {
  static auto* const message = new std::string;
  return *message;
}

inline void check(PetscErrorCode code) {
  if (code != 0) throw Error(fmt::format("PETSc: {}", std::exchange(petsc_message(), {})));
}

/// Destroying an object is collective, and a process may be unwinding alone. So that waits here
/// until all make the next one.
inline std::vector<PetscObject>& discarded_objects() {
  static auto* const objects = new std::vector<PetscObject>;
  return *objects;
}

inline void destroy_discarded() {
  Failures::instance().agree();
  for (PetscObject object : std::exchange(discarded_objects(), {}))
    check(PetscObjectDestroy(&object));
}

template <class Object>
class Handle {
 public:
  Handle() = default;
  ~Handle() { reset(); }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;

  operator Object() const { return object_; }

  /// For a function that creates the object.
  [[nodiscard]] Object* out() {
    reset();
    destroy_discarded();
    return &object_;
  }

 private:
  void reset() {
    if (object_ != nullptr)
      discarded_objects().push_back(reinterpret_cast<PetscObject>(std::exchange(object_, nullptr)));
  }

  Object object_ = nullptr;
};

/// Sets an option that the user has not set.
inline void set_default(const std::string& prefix, const std::string& name, const char* value) {
  const std::string option = "-" + prefix + name;
  PetscBool given = PETSC_FALSE;
  check(PetscOptionsHasName(nullptr, nullptr, option.c_str(), &given));
  if (given == PETSC_FALSE) check(PetscOptionsSetValue(nullptr, option.c_str(), value));
}

/// Between our vectors, with their copies of shared entries, and PETSc's, of the owned ones alone.
class Layout {
 public:
  explicit Layout(Sharing sharing) : sharing_(std::move(sharing)) {
    const std::vector<Index> copies = sharing_.copies();
    for (Index i = 0, k = 0, size = sharing_.size(); i < size; ++i) {
      if (k < count(copies) && copies[k] == i) {
        ++k;
      } else {
        owned_.push_back(i);
      }
    }
    check(VecCreateMPI(PETSC_COMM_WORLD, size(), PETSC_DETERMINE, in_.out()));
    check(VecDuplicate(in_, out_.out()));
    check(VecGetOwnershipRange(in_, &first_, nullptr));
  }

  [[nodiscard]] const Sharing& sharing() const { return sharing_; }
  [[nodiscard]] PetscInt size() const { return count(owned_); }
  /// Two vectors to work in.
  [[nodiscard]] Vec in() const { return in_; }
  [[nodiscard]] Vec out() const { return out_; }

  /// How many of our first `entries` are owned.
  [[nodiscard]] PetscInt owned_among(Index entries) const {
    return static_cast<PetscInt>(std::ranges::lower_bound(owned_, entries) - owned_.begin());
  }

  /// `from` may end early, if `to` ends there too.
  void put(const Eigen::Ref<const Vector>& from, Vec to) const {
    double* values = nullptr;
    check(VecGetArrayWrite(to, &values));
    for (PetscInt i = 0, n = owned_among(count(from)); i < n; ++i) values[i] = from[owned_[i]];
    check(VecRestoreArrayWrite(to, &values));
  }

  void get(Vec from, Vector& to) const {
    to.resize(sharing_.size());
    const double* values = nullptr;
    check(VecGetArrayRead(from, &values));
    for (Index i = 0; i < size(); ++i) to[owned_[i]] = values[i];
    check(VecRestoreArrayRead(from, &values));
    sharing_.take_from_owners(to);
  }

  /// Adds up the shares of all processes. `entries(add)` calls `add(row, column, value)`.
  template <class Entries>
  void assemble(const Entries& entries, Mat* matrix) const {
    Vector numbers(sharing_.size());
    for (Index i = 0; i < size(); ++i) numbers[owned_[i]] = static_cast<double>(first_ + i);
    sharing_.take_from_owners(numbers);
    std::vector<PetscInt> rows;
    std::vector<PetscInt> columns;
    entries([&](Index i, Index j, double /*value*/) {
      rows.push_back(static_cast<PetscInt>(numbers[i]));
      columns.push_back(static_cast<PetscInt>(numbers[j]));
    });
    check(MatCreate(PETSC_COMM_WORLD, matrix));
    check(MatSetSizes(*matrix, size(), size(), PETSC_DETERMINE, PETSC_DETERMINE));
    check(MatSetType(*matrix, MATAIJ));
    check(MatSetPreallocationCOO(*matrix, static_cast<PetscCount>(rows.size()), rows.data(),
                                 columns.data()));
    refill(entries, *matrix);
  }

  /// With the entries in the order that `assemble` had.
  template <class Entries>
  static void refill(const Entries& entries, Mat matrix) {
    std::vector<double> values;
    entries([&](Index /*i*/, Index /*j*/, double value) { values.push_back(value); });
    check(MatSetValuesCOO(matrix, values.data(), INSERT_VALUES));
    check(MatSetOption(matrix, MAT_SYMMETRIC, PETSC_TRUE));
  }

  /// Makes two fields of a preconditioner: the first block of the sharing, and the rest.
  void split(PC pc) const {
    const Sharing::Block& block = sharing_.blocks()[0];
    const PetscInt leading = owned_among(block.nodes * block.width);
    Handle<IS> field;
    check(ISCreateStride(PETSC_COMM_WORLD, leading, first_, 1, field.out()));
    check(ISSetBlockSize(field, block.width));
    check(PCFieldSplitSetIS(pc, "0", field));
    check(ISCreateStride(PETSC_COMM_WORLD, size() - leading, first_ + leading, 1, field.out()));
    check(PCFieldSplitSetIS(pc, "1", field));
  }

  void apply(PC pc, const Eigen::Ref<const Vector>& r, Vector& z) const {
    Failures::instance().agree();
    put(r, in_);
    check(PCApply(pc, in_, out_));
    get(out_, z);
  }

 private:
  Sharing sharing_;
  std::vector<Index> owned_;
  PetscInt first_ = 0;
  Handle<Vec> in_;
  Handle<Vec> out_;
};

}  // namespace myofem::detail

#endif

// ---- myofem/cluster/mpi_network.hpp
/// Messages by MPI and PETSc's star forests, and partitions by METIS.

#ifdef MYOFEM_WITH_PETSC

#include <metis.h>
#include <petscsf.h>

#include <array>
#include <cmath>
#include <limits>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace myofem::detail {

class StarForest final : public Link {
 public:
  StarForest(Index roots, const std::vector<Index>& leaves,
             const std::vector<Address>& root_of_leaf) {
    std::vector<PetscInt> here(leaves.begin(), leaves.end());
    std::vector<PetscSFNode> there(leaves.size());
    std::ranges::transform(root_of_leaf, there.begin(), [](Address a) {
      return PetscSFNode{a.rank, a.index};
    });
    check(PetscSFCreate(PETSC_COMM_WORLD, forest_.out()));
    check(PetscSFSetGraph(forest_, roots, count(here), here.data(), PETSC_COPY_VALUES, there.data(),
                          PETSC_COPY_VALUES));
    check(PetscSFSetUp(forest_));
  }

  void copy_to_leaves(const double* roots, double* leaves, int width) const override {
    Failures::instance().agree();
    check(PetscSFBcastBegin(forest_, unit(width), roots, leaves, MPI_REPLACE));
    check(PetscSFBcastEnd(forest_, unit(width), roots, leaves, MPI_REPLACE));
  }

  void add_to_roots(const double* leaves, double* roots, int width) const override {
    Failures::instance().agree();
    check(PetscSFReduceBegin(forest_, unit(width), leaves, roots, MPI_SUM));
    check(PetscSFReduceEnd(forest_, unit(width), leaves, roots, MPI_SUM));
  }

 private:
  static MPI_Datatype unit(int width) {
    static std::map<int, MPI_Datatype> types{{1, MPI_DOUBLE}};
    const auto [entry, added] = types.try_emplace(width);
    if (added) {
      MPI_Type_contiguous(width, MPI_DOUBLE, &entry->second);
      MPI_Type_commit(&entry->second);
    }
    return entry->second;
  }

  Handle<PetscSF> forest_;
};

class MpiNetwork final : public Network {
 public:
  MpiNetwork() {
    MPI_Comm_dup(PETSC_COMM_WORLD, &world_);
    MPI_Comm_rank(world_, &rank);
    MPI_Comm_size(world_, &size);
  }

  void reduce(std::span<double> values, Reduction reduction) const override {
    Failures::instance().agree();
    if (size == 1) return;
    // The maximum of a NaN and a number would depend on their order.
    if (reduction == Reduction::max)
      std::ranges::replace_if(
          values, [](double x) { return std::isnan(x); }, HUGE_VAL);
    MPI_Allreduce(MPI_IN_PLACE, values.data(), count(values), MPI_DOUBLE,
                  reduction == Reduction::sum ? MPI_SUM : MPI_MAX, world_);
  }

  [[nodiscard]] std::vector<std::string> gather(const std::string& bytes) const override {
    Failures::instance().agree();
    const int length = length_of(bytes.size());
    Messages in(size);
    MPI_Allgather(&length, 1, MPI_INT, in.lengths.data(), 1, MPI_INT, world_);
    in.lay_out();
    MPI_Allgatherv(bytes.data(), length, MPI_BYTE, in.bytes.data(), in.lengths.data(),
                   in.starts.data(), MPI_BYTE, world_);
    return in.each();
  }

  [[nodiscard]] std::vector<std::string> exchange(
      const std::vector<std::string>& bytes) const override {
    Failures::instance().agree();
    Messages out(size);
    for (int k = 0; k < size; ++k) out.lengths[k] = length_of(bytes[k].size());
    out.lay_out();
    for (int k = 0; k < size; ++k) out.bytes.replace(out.starts[k], bytes[k].size(), bytes[k]);
    Messages in(size);
    MPI_Alltoall(out.lengths.data(), 1, MPI_INT, in.lengths.data(), 1, MPI_INT, world_);
    in.lay_out();
    MPI_Alltoallv(out.bytes.data(), out.lengths.data(), out.starts.data(), MPI_BYTE,
                  in.bytes.data(), in.lengths.data(), in.starts.data(), MPI_BYTE, world_);
    return in.each();
  }

  [[nodiscard]] std::shared_ptr<const Link> link(
      Index roots, const std::vector<Index>& leaves,
      const std::vector<Address>& root_of_leaf) const override {
    return std::make_shared<StarForest>(roots, leaves, root_of_leaf);
  }

  [[nodiscard]] std::vector<int> partition(std::vector<Index> corners, int corners_of_cell,
                                           Index vertices) const override {
    std::vector<int> ranks(count(corners) / corners_of_cell);
    if (size == 1) return ranks;
    Failures::instance().agree();
    if (rank == 0)
      ranks = cut(std::vector<idx_t>(corners.begin(), corners.end()), corners_of_cell, vertices);
    MPI_Bcast(ranks.data(), count(ranks), MPI_INT, 0, world_);
    return ranks;
  }

  void fail_together(const std::string& message, int exit_code) const override {
    Failures::instance().note(message, exit_code);
    Failures::instance().agree();
  }

 private:
  static int length_of(std::size_t bytes) {
    if (bytes > std::numeric_limits<int>::max())
      throw Error("A message between processes exceeds 2 GB.");
    return static_cast<int>(bytes);
  }

  /// One for each process, in one buffer.
  struct Messages {
    explicit Messages(int ranks) : lengths(ranks), starts(ranks) {}

    void lay_out() {
      std::size_t total = 0;
      for (int k = 0; k < count(lengths); total += lengths[k++]) starts[k] = length_of(total);
      bytes.resize(total);
    }
    [[nodiscard]] std::vector<std::string> each() const {
      std::vector<std::string> result(lengths.size());
      for (int k = 0; k < count(lengths); ++k) result[k] = bytes.substr(starts[k], lengths[k]);
      return result;
    }

    std::vector<int> lengths;
    std::vector<int> starts;
    std::string bytes;
  };

  [[nodiscard]] std::vector<int> cut(std::vector<idx_t> corners, int corners_of_cell,
                                     idx_t vertices) const {
    idx_t cells = count(corners) / corners_of_cell;
    std::vector<idx_t> of_cell(cells);
    if (cells < 8 * size) {  // METIS needs some cells for each part
      for (idx_t c = 0; c < cells; ++c)
        of_cell[c] = static_cast<idx_t>(std::int64_t{c} * size / cells);
      return {of_cell.begin(), of_cell.end()};
    }
    std::vector<idx_t> starts(cells + 1);
    for (idx_t c = 0; c <= cells; ++c) starts[c] = c * corners_of_cell;
    std::vector<idx_t> of_vertex(vertices);
    idx_t parts = size;
    idx_t on_facet = corners_of_cell - 1;
    idx_t cost = 0;
    // The graph of the cells balances small parts best. That of the vertices is a sixth of its
    // size.
    const int status = cells < 500000
                           ? METIS_PartMeshDual(&cells, &vertices, starts.data(), corners.data(),
                                                nullptr, nullptr, &on_facet, &parts, nullptr,
                                                nullptr, &cost, of_cell.data(), of_vertex.data())
                           : METIS_PartMeshNodal(&cells, &vertices, starts.data(), corners.data(),
                                                 nullptr, nullptr, &parts, nullptr, nullptr, &cost,
                                                 of_cell.data(), of_vertex.data());
    if (status != METIS_OK)
      throw Error(fmt::format("METIS could not cut {} cells into {} parts.", cells, size));
    return {of_cell.begin(), of_cell.end()};
  }

  MPI_Comm world_ = MPI_COMM_NULL;
};

}  // namespace myofem::detail

#endif

// ---- myofem/cluster/petsc_factorisation.hpp
/// The wall's preconditioner on a cluster: MUMPS while it is small, and multigrid beyond.

#ifdef MYOFEM_WITH_PETSC

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace myofem::detail {

class PetscFactorisation final : public Factorisation {
 public:
  PetscFactorisation(std::string prefix, const Sharing& sharing)
      : prefix_(std::move(prefix)), layout_(sharing), total_(sharing.total_size()) {}

  void analyse(const Triangle& A) override {
    layout_.assemble(Entries{&A}, matrix_.out());
    create();
  }

  void set_soft_modes(const std::function<Eigen::MatrixXd()>& modes) override { modes_ = modes; }

  [[nodiscard]] bool factorise(const Triangle& A) override {
    Failures::instance().agree();
    Layout::refill(Entries{&A}, matrix_);
    if (factor_ != nullptr) return factorise_directly();
    // The modes change with the scaling of the matrix, so the levels are made anew.
    create();
    if (is(PCFIELDSPLIT)) {
      check(PCSetUp(pc_));
      PetscInt fields = 0;
      KSP* solvers = nullptr;
      Mat block = nullptr;
      check(PCFieldSplitGetSubKSP(pc_, &fields, &solvers));
      check(KSPGetOperators(solvers[0], nullptr, &block));
      check(PetscFree(solvers));
      attach_modes(block);
    } else if (!has_pressure()) {
      attach_modes(matrix_);
    }
    check(PCSetUp(pc_));
    return true;
  }

  void solve(Eigen::Ref<Vector> x) override {
    layout_.apply(pc_, x, solution_);
    x = solution_;
  }

  [[nodiscard]] double cost_in_solves() const override {
    double cost = 40.0;  // of the levels of multigrid
#ifdef PETSC_HAVE_MUMPS
    if (factor_ == nullptr) return cost;
    PetscInt stored = 0;
    double operations = 0.0;
    check(MatMumpsGetInfog(factor_, 29, &stored));
    check(MatMumpsGetRinfog(factor_, 3, &operations));
    cost = mumps_cost_in_solves(operations, static_cast<double>(stored));
#endif
    return cost;
  }

  [[nodiscard]] int patience() const override { return factor_ != nullptr ? 200 : 1200; }

 private:
  /// Of both triangles.
  struct Entries {
    const Triangle* lower;
    void operator()(const auto& add) const {
      for (Index j = 0; j < lower->cols(); ++j) {
        for (Triangle::InnerIterator a(*lower, j); a; ++a) {
          add(a.index(), j, a.value());
          if (a.index() != j) add(j, a.index(), a.value());
        }
      }
    }
  };

  [[nodiscard]] bool has_pressure() const { return layout_.sharing().blocks().size() > 1; }

  [[nodiscard]] bool is(PCType type) const {
    PCType present = nullptr;
    check(PCGetType(pc_, &present));
    return std::string_view(present) == type;
  }

  void create() {
    check(PCCreate(PETSC_COMM_WORLD, pc_.out()));
    check(PCSetOptionsPrefix(pc_, prefix_.c_str()));
    if (!has_pressure()) check(MatSetBlockSize(matrix_, layout_.sharing().blocks()[0].width));
    check(PCSetOperators(pc_, matrix_, matrix_));
    check(PCSetType(pc_, has_pressure() ? PCFIELDSPLIT : PCGAMG));
#ifdef PETSC_HAVE_MUMPS
    // The factor of this many unknowns of a wall takes some GB.
    if (total_ <= 500000) check(PCSetType(pc_, PCCHOLESKY));
    set_default(prefix_, "pc_factor_mat_solver_type", MATSOLVERMUMPS);
#endif
    set_multigrid_defaults();
    check(PCSetFromOptions(pc_));
    if (is(PCFIELDSPLIT)) layout_.split(pc_);
#ifdef PETSC_HAVE_MUMPS
    MatSolverType package = nullptr;
    if (is(PCCHOLESKY) || is(PCLU)) check(PCFactorGetMatSolverType(pc_, &package));
    if (package == nullptr || std::string_view(package) != MATSOLVERMUMPS) return;
    check(PCFactorSetUpMatSolverType(pc_));
    check(PCFactorGetMatrix(pc_, &factor_));
    // PORD, or minimum fill where it has too little to dissect. Scotch's order would change from
    // run to run.
    check(MatMumpsSetIcntl(factor_, 7, total_ > 5000 ? 4 : 2));
    check(MatMumpsSetIcntl(factor_, 6, 0));  // no column permutation
    check(MatMumpsSetIcntl(factor_, 8, 0));  // the scaling is ours
    check(MatMumpsSetIcntl(factor_, 12, 1));
    check(MatMumpsSetCntl(factor_, 1, 1e-4));  // a lax pivot threshold keeps to that order
#endif
  }

  /// A Schur complement from the diagonal of the displacement's block, and one cycle on that block.
  void set_multigrid_defaults() const {
    set_default(prefix_, "pc_fieldsplit_type", "schur");
    set_default(prefix_, "pc_fieldsplit_schur_fact_type", "full");
    set_default(prefix_, "pc_fieldsplit_schur_precondition", "selfp");
    set_default(prefix_, "fieldsplit_0_ksp_type", KSPPREONLY);
    set_default(prefix_, "fieldsplit_0_pc_type", PCGAMG);
    set_default(prefix_, "fieldsplit_1_ksp_type", KSPPREONLY);
    set_default(prefix_, "fieldsplit_1_pc_type", PCJACOBI);
    for (const std::string& prefix : {prefix_, prefix_ + "fieldsplit_0_"}) {
      set_default(prefix, "pc_gamg_coarse_eq_limit", "1000");
    }
  }

  /// PETSc wants them orthonormal.
  void attach_modes(Mat block) {
    Eigen::MatrixXd modes = modes_();
    if (modes.cols() == 0) return;
    const Sharing displacement(layout_.sharing().world(), layout_.sharing().blocks()[0]);
    std::vector<Handle<Vec>> handles(modes.cols());
    std::vector<Vec> vectors;
    for (Eigen::Index k = 0; k < modes.cols(); ++k) {
      for (Eigen::Index i = 0; i < k; ++i)
        modes.col(k) -= displacement.dot(modes.col(i), modes.col(k)) * modes.col(i);
      modes.col(k) /= displacement.norm(modes.col(k));
      check(MatCreateVecs(block, handles[k].out(), nullptr));
      layout_.put(modes.col(k), handles[k]);
      vectors.push_back(handles[k]);
    }
    Handle<MatNullSpace> space;
    check(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_FALSE, count(vectors), vectors.data(),
                             space.out()));
    check(MatSetNearNullSpace(block, space));
  }

  /// Delayed pivots can outgrow the workspace, whose margin is control 14, in per cent.
  [[nodiscard]] bool factorise_directly() {
    PetscInt status = 0;
#ifdef PETSC_HAVE_MUMPS
    for (PetscInt margin = 60;; margin = 2 * margin + 20) {
      check(PCSetUp(pc_));
      check(MatMumpsGetInfog(factor_, 1, &status));
      if (status >= 0) return true;
      create();
      if ((status != -8 && status != -9) || margin > 10000) break;
      check(MatMumpsSetIcntl(factor_, 14, margin));
    }
#endif
    constexpr int singular = -10;
    if (status == singular) return false;
    throw SolverError(fmt::format("MUMPS failed on {} unknowns with INFOG(1) = {}{}.", total_,
                                  status, status == -13 ? ": out of memory" : ""));
  }

  std::string prefix_;
  Layout layout_;
  std::int64_t total_;
  Handle<Mat> matrix_;
  Handle<PC> pc_;
  Mat factor_ = nullptr;  // of MUMPS, or null
  std::function<Eigen::MatrixXd()> modes_;
  Vector solution_;
};

}  // namespace myofem::detail

#endif

// ---- myofem/cluster/petsc_krylov.hpp
/// PETSc's Krylov methods on our operators, and its preconditioners for diffusion.

#ifdef MYOFEM_WITH_PETSC

#include <exception>
#include <string>
#include <vector>

namespace myofem::detail {

/// The operator stays ours, so its products run on threads and need no second assembly.
class PetscKrylov {
 public:
  PetscKrylov(const std::string& prefix, const Sharing& sharing, KSPType type) : layout_(sharing) {
    check(MatCreateShell(PETSC_COMM_WORLD, layout_.size(), layout_.size(), PETSC_DETERMINE,
                         PETSC_DETERMINE, this, shell_.out()));
    check(MatShellSetOperation(shell_, MATOP_MULT, reinterpret_cast<void (*)()>(multiply)));
    check(KSPCreate(PETSC_COMM_WORLD, ksp_.out()));
    check(KSPSetOptionsPrefix(ksp_, prefix.c_str()));
    check(KSPSetType(ksp_, type));
    check(KSPSetNormType(ksp_, KSP_NORM_UNPRECONDITIONED));
    check(KSPGetPC(ksp_, &pc_));
  }

  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] KSP ksp() const { return ksp_; }
  [[nodiscard]] PC pc() const { return pc_; }

  void precondition_from(Mat matrix) { check(KSPSetOperators(ksp_, shell_, matrix)); }

  /// It must last through `solve`.
  void precondition_with(const LinearOperator& preconditioner) {
    preconditioner_ = &preconditioner;
    precondition_from(shell_);
    check(
        PCSetOptionsPrefix(pc_, "myofem_"));  // those of this solver's name are for the one inside
    check(PCSetType(pc_, PCSHELL));
    check(PCShellSetContext(pc_, this));
    check(PCShellSetApply(pc_, precondition));
  }

  LinearReport solve(const LinearOperator& A, const Vector& b, Vector& x,
                     const KrylovOptions& options) {
    const double scale = layout_.sharing().norm(b);
    if (scale == 0.0) x.setZero();
    if (scale == 0.0 || !std::isfinite(scale))
      return {.converged = scale == 0.0, .residual = scale};
    operator_ = &A;
    layout_.put(b, layout_.in());
    layout_.put(x, layout_.out());
    check(KSPSetTolerances(ksp_, 0.0, options.tolerance * scale, PETSC_MAX_REAL,
                           options.max_iterations));
    const PetscErrorCode code = KSPSolve(ksp_, layout_.in(), layout_.out());
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
    check(code);
    layout_.get(layout_.out(), x);
    PetscInt iterations = 0;
    double residual = 0.0;
    KSPConvergedReason reason{};
    check(KSPGetIterationNumber(ksp_, &iterations));
    check(KSPGetResidualNorm(ksp_, &residual));
    check(KSPGetConvergedReason(ksp_, &reason));
    if (reason == KSP_DIVERGED_PC_FAILED || reason == KSP_DIVERGED_NANORINF)
      residual = std::nan("");
    return {reason > 0, static_cast<int>(iterations), residual / scale};
  }

 private:
  static PetscErrorCode multiply(Mat shell, Vec x, Vec y) {
    PetscKrylov* self = nullptr;
    MatShellGetContext(shell, &self);
    return self->call(*self->operator_, x, y);
  }

  static PetscErrorCode precondition(PC pc, Vec x, Vec y) {
    PetscKrylov* self = nullptr;
    PCShellGetContext(pc, &self);
    return self->call(*self->preconditioner_, x, y);
  }

  /// An exception must not pass through PETSc's C.
  PetscErrorCode call(const LinearOperator& map, Vec x, Vec y) {
    try {
      layout_.get(x, argument_);
      result_.resize(argument_.size());
      map(argument_, result_);
      layout_.put(result_, y);
      return 0;
    } catch (...) {
      failure_ = std::current_exception();
      return PETSC_ERR_USER;
    }
  }

  Layout layout_;
  Handle<Mat> shell_;
  Handle<KSP> ksp_;
  PC pc_ = nullptr;
  const LinearOperator* operator_ = nullptr;
  const LinearOperator* preconditioner_ = nullptr;
  Vector argument_;
  Vector result_;
  std::exception_ptr failure_;
};

class PetscPositive final : public ClusterSolvers::Positive {
 public:
  PetscPositive(const std::string& prefix, const Sharing& sharing, const SparseMatrix& A,
                const std::vector<Preconditioning>& kinds)
      : krylov_(prefix, sharing, KSPCG) {
    // The shift makes a matrix regular that has constants in its kernel.
    const auto entries = [&](const auto& add) {
      for (Index i = 0; i < A.rows(); ++i) {
        for (SparseMatrix::InnerIterator a(A, i); a; ++a)
          add(i, a.index(), a.value() * (a.index() == i ? 1.0 + 1e-9 : 1.0));
      }
    };
    krylov_.layout().assemble(entries, matrix_.out());
    krylov_.precondition_from(matrix_);
    if (kinds.size() == 1) {
      choose(krylov_.pc(), prefix, kinds[0]);
    } else {
      choose_for_fields(prefix, kinds);
    }
    check(KSPSetInitialGuessNonzero(krylov_.ksp(), PETSC_TRUE));
    check(KSPSetFromOptions(krylov_.ksp()));
  }

  void precondition(const Vector& r, Vector& z) override {
    krylov_.layout().apply(krylov_.pc(), r, z);
  }

  LinearReport solve(const LinearOperator& A, const Vector& b, Vector& x,
                     const KrylovOptions& options) override {
    return krylov_.solve(A, b, x, options);
  }

 private:
  static void choose(PC pc, const std::string& prefix, Preconditioning kind) {
    if (kind == Preconditioning::jacobi) return check(PCSetType(pc, PCJACOBI));
#ifdef PETSC_HAVE_HYPRE
    // What hypre's manual advises in three dimensions.
    set_default(prefix, "pc_hypre_boomeramg_coarsen_type", "HMIS");
    set_default(prefix, "pc_hypre_boomeramg_interp_type", "ext+i");
    set_default(prefix, "pc_hypre_boomeramg_P_max", "4");
    set_default(prefix, "pc_hypre_boomeramg_strong_threshold", "0.5");
    check(PCSetType(pc, PCHYPRE));
#else
    static_cast<void>(prefix);
    check(PCSetType(pc, PCGAMG));
#endif
  }

  void choose_for_fields(const std::string& prefix, const std::vector<Preconditioning>& kinds) {
    check(PCSetType(krylov_.pc(), PCFIELDSPLIT));
    check(PCFieldSplitSetType(krylov_.pc(), PC_COMPOSITE_ADDITIVE));
    krylov_.layout().split(krylov_.pc());
    PetscInt fields = 0;
    KSP* solvers = nullptr;
    check(PCFieldSplitGetSubKSP(krylov_.pc(), &fields, &solvers));
    for (int k = 0; k < fields; ++k) {
      PC pc = nullptr;
      check(KSPGetPC(solvers[k], &pc));
      choose(pc, fmt::format("{}fieldsplit_{}_", prefix, k), kinds[k]);
    }
    check(PetscFree(solvers));
  }

  PetscKrylov krylov_;
  Handle<Mat> matrix_;
};

}  // namespace myofem::detail

#endif

// ---- myofem/solvers/serial_blas.hpp
/// Keeping the dense kernels of the optional solvers off our threads' cores.

#if defined(MYOFEM_WITH_MUMPS) || defined(MYOFEM_WITH_PETSC)

#include <dlfcn.h>

namespace myofem::detail {

/// Keeps OpenBLAS, if that is the BLAS in use, on one thread for its own lifetime. OpenBLAS's idle
/// threads spin, and would take the cores from ours.
class SerialBlas {
 public:
  SerialBlas() {
    if (set_ != nullptr && get_ != nullptr) {
      threads_ = get_();
      set_(1);
    }
  }
  ~SerialBlas() {
    if (threads_ > 0) set_(threads_);
  }
  SerialBlas(const SerialBlas&) = delete;
  SerialBlas& operator=(const SerialBlas&) = delete;

 private:
  void (*set_)(int) = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT,
                                                            "openblas_set_num_threads"));
  int (*get_)() = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "openblas_get_num_threads"));
  int threads_ = 0;
};

}  // namespace myofem::detail

#endif

// ---- myofem/cluster/petsc.hpp
/// The back end for clusters. The CMake target myofem::petsc compiles this header in a translation
/// unit of its own, with MYOFEM_WITH_PETSC, so a driver sees neither PETSc nor MPI.

#ifdef MYOFEM_WITH_PETSC

#ifdef MYOFEM_WITH_MUMPS
#error "Sequential MUMPS carries a stand-in for MPI. Link myofem::mumps or myofem::petsc, not both."
#endif

#include <cstdlib>
#include <exception>
#include <memory>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

namespace myofem::detail {

class PetscSolvers final : public ClusterSolvers {
 public:
  [[nodiscard]] std::unique_ptr<Positive> positive(
      const std::string& name, const Sharing& sharing, const SparseMatrix& A,
      const std::vector<Preconditioning>& kinds) const override {
    return std::make_unique<PetscPositive>(prefix(name), sharing, A, kinds);
  }

  LinearReport gmres(const std::string& name, const Sharing& sharing, const LinearOperator& A,
                     const Vector& b, Vector& x, const LinearOperator& preconditioner,
                     const KrylovOptions& options) const override {
    PetscKrylov krylov(prefix(name), sharing, KSPFGMRES);
    krylov.precondition_with(preconditioner);
    check(KSPGMRESSetRestart(krylov.ksp(), options.restart));
    check(KSPGMRESSetCGSRefinementType(krylov.ksp(), KSP_GMRES_CGS_REFINE_IFNEEDED));
    check(KSPSetFromOptions(krylov.ksp()));
    return krylov.solve(A, b, x, options);
  }

  [[nodiscard]] std::unique_ptr<Factorisation> factorisation(
      const std::string& name, const Sharing& sharing) const override {
    return std::make_unique<PetscFactorisation>(prefix(name), sharing);
  }

  /// An option of KSP or PC without a prefix is for every solver.
  PetscSolvers() {
    PetscInt left = 0;
    char** names = nullptr;
    char** values = nullptr;
    check(PetscOptionsLeftGet(nullptr, &left, &names, &values));
    for (PetscInt k = 0; k < left; ++k) {
      const std::string name = names[k];
      if (name.starts_with("ksp_") || name.starts_with("pc_"))
        for_all_.emplace_back(name, values[k] != nullptr ? values[k] : "");
    }
    check(PetscOptionsLeftRestore(nullptr, &left, &names, &values));
  }

 private:
  [[nodiscard]] std::string prefix(const std::string& name) const {
    for (const auto& [option, value] : for_all_) set_default(name + "_", option, value.c_str());
    return name + "_";
  }

  std::vector<std::pair<std::string, std::string>> for_all_;
};

/// Unless the user has chosen, the processes on a machine divide its cores.
inline void divide_cores() {
  MPI_Comm machine = MPI_COMM_NULL;
  int neighbours = 1;
  MPI_Comm_split_type(PETSC_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_size(machine, &neighbours);
  MPI_Comm_free(&machine);
  if (std::getenv("OMP_NUM_THREADS") != nullptr) return;
  set_thread_count(std::clamp(static_cast<int>(std::thread::hardware_concurrency()) / neighbours, 1,
                              thread_count()));
}

inline void finish_cluster(int exit_code) {
  Failures& failures = Failures::instance();
  if (exit_code != 0 && !failures.pending())
    failures.note(
        fmt::format(
            "It ended alone, with exit code {}. Set MYOFEM_ALL_RANKS_PRINT to see what it printed.",
            exit_code),
        exit_code);
  destroy_discarded();
  PetscFinalize();
}

inline void start_cluster() {
  PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr);
  if (PetscInitializeNoArguments() != 0) std::_Exit(2);  // it has said why
  const auto keep_message = [](MPI_Comm, int, const char*, const char*, PetscErrorCode code,
                               PetscErrorType type, const char* message, void*) {
    if (type == PETSC_ERROR_INITIAL) petsc_message() = message != nullptr ? message : "";
    return code;
  };
  PetscPushErrorHandler(keep_message, nullptr);
  static const SerialBlas serial_blas;
  Failures::instance().start(PETSC_COMM_WORLD);
  divide_cores();

  // Both serve until the program has ended.
  network = new MpiNetwork;
  cluster_solvers = new PetscSolvers;
  error_listener = [](const char* message) { Failures::instance().note(message); };
  std::set_terminate([] {
    std::string message = "The program was terminated.";
    try {
      if (std::current_exception()) std::rethrow_exception(std::current_exception());
    } catch (const std::exception& error) {
      message = error.what();
    } catch (...) {
      message = "An exception of an unknown type was not caught.";
    }
    Failures::instance().terminate(message);
  });
#ifdef __GLIBC__
  on_exit([](int exit_code, void* /*unused*/) { finish_cluster(exit_code); }, nullptr);
#else
  std::atexit([] { finish_cluster(0); });
#endif
}

inline const bool cluster_is_started = (start_cluster(), true);

}  // namespace myofem::detail

#endif

// ---- myofem/core/point_index.hpp
/// Finding points again, whatever their order and the rounding of their last digits.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

namespace myofem::detail {

class PointIndex {
 public:
  static constexpr Index absent = -1;
  static constexpr Index ambiguous = -2;

  /// Three coordinates for each point. Points within `slack` along each axis are the same.
  PointIndex(const std::vector<double>& coordinates, double slack) : side_(1000.0 * slack) {
    for (Index i = 0; i < count(coordinates) / 3; ++i) {
      const Cube low = cube_of(&coordinates[3L * i], -slack);
      const Cube high = cube_of(&coordinates[3L * i], slack);
      for (Cube cube = low; cube[0] <= high[0]; ++cube[0]) {
        for (cube[1] = low[1]; cube[1] <= high[1]; ++cube[1]) {
          for (cube[2] = low[2]; cube[2] <= high[2]; ++cube[2]) entries_.emplace_back(cube, i);
        }
      }
    }
    std::sort(entries_.begin(), entries_.end());
  }

  [[nodiscard]] Index find(const double* x) const {
    const auto found = std::ranges::equal_range(entries_, cube_of(x, 0.0), {}, &Entry::first);
    return found.empty() ? absent : found.size() > 1 ? ambiguous : found[0].second;
  }

 private:
  using Cube = std::array<std::int64_t, 3>;
  using Entry = std::pair<Cube, Index>;

  [[nodiscard]] Cube cube_of(const double* x, double shift) const {
    return {std::llround((x[0] + shift) / side_), std::llround((x[1] + shift) / side_),
            std::llround((x[2] + shift) / side_)};
  }

  double side_;
  std::vector<Entry> entries_;
};

}  // namespace myofem::detail

// ---- myofem/core/archive.hpp
/// The state of a computation as named entries. A class describes its state once, in `persist`, and
/// that both saves and loads it.

#include <cmath>
#include <cstring>
#include <functional>
#include <map>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace myofem::detail {

/// Each process saves a piece. All make each call, in the same order.
class Archive {
 public:
  using Entries = std::map<std::string, std::string>;

  bool for_undo =
      false;  ///< whether it is only kept while another loads, and so takes a failed state too

  /// To save.
  Archive() = default;
  /// To load. `piece(k)` gives those that process k saved; `mine` is the one to try first.
  Archive(std::function<const Entries&(int)> piece, int pieces, int mine, bool checks_parameters)
      : piece_(std::move(piece)),
        pieces_(pieces),
        mine_(mine),
        checks_parameters_(checks_parameters),
        same_parts_(pieces == Communicator::world().size()) {}

  [[nodiscard]] bool loading() const { return pieces_ > 0; }
  [[nodiscard]] Entries& saved() { return saved_; }

  /// Calls `body()` with names that begin with this one.
  void within(const std::string& name, const std::function<void()>& body) {
    const std::string outer = scope_;
    scope_ += name + '/';
    body();
    scope_ = outer;
  }

  /// A number, a string or an array of numbers that all processes have alike.
  template <class Value>
  void value(const std::string& name, Value& x) {
    if constexpr (std::is_arithmetic_v<Value>) {
      std::vector<double> one{static_cast<double>(x)};
      value(name, one);
      require_count(name, one.size(), 1);
      x = static_cast<Value>(one[0]);
    } else if (loading()) {
      decode(entry(mine_, name), x);
    } else {
      const auto* first = reinterpret_cast<const char*>(x.data());
      saved_[scope_ + name].assign(first, first + x.size() * sizeof(*x.data()));
    }
  }

  /// What only makes the next steps the same to the last bit, such as a solver's memory. `body`
  /// saves it with `value`. False if it is not loaded: it is absent, or the mesh was in other
  /// parts.
  bool cache(const std::string& name, const std::function<void()>& body) {
    const std::string mark = scope_ + name;
    if (loading() && !(same_parts_ && piece_(mine_).contains(mark))) return false;
    if (!loading()) saved_[mark];
    within(name, body);
    return true;
  }

  /// A square, compressed one.
  template <class Sparse>
  void matrix(const std::string& name, Sparse& A) {
    std::vector<Index> starts(A.outerIndexPtr(), A.outerIndexPtr() + A.outerSize() + 1);
    std::vector<Index> indices(A.innerIndexPtr(), A.innerIndexPtr() + A.nonZeros());
    std::vector<double> values(A.valuePtr(), A.valuePtr() + A.nonZeros());
    value(name + "/starts", starts);
    value(name + "/indices", indices);
    value(name + "/values", values);
    if (!loading()) return;
    const Index n = count(starts) - 1;
    const bool sound = n >= 0 && starts[0] == 0 && std::ranges::is_sorted(starts) &&
                       starts[n] == count(values) && indices.size() == values.size() &&
                       std::ranges::all_of(indices, [n](Index i) { return i >= 0 && i < n; });
    if (!sound) throw InputError(fmt::format("its {}{} is no matrix.", scope_, name));
    A.resize(n, n);
    A.resizeNonZeros(count(values));
    std::ranges::copy(starts, A.outerIndexPtr());
    std::ranges::copy(indices, A.innerIndexPtr());
    std::ranges::copy(values, A.valuePtr());
  }

  /// Nodes or cells. They are known by their positions, so that any partition can load them.
  struct Places {
    Index size = 0;
    std::vector<Address> sources{};    ///< the piece and place of each; empty if they are as saved
    std::vector<Index> sizes_saved{};  ///< in each piece
  };

  /// Three coordinates for each, in a mesh whose coordinates reach this far from zero.
  [[nodiscard]] Places places(const std::string& name, const Communicator& world,
                              const std::vector<double>& coordinates, double reach) {
    Places result{count(coordinates) / 3};
    std::vector<double> stored = coordinates;
    value(name, stored);
    if (!loading() || world.all(stored == coordinates)) return result;
    same_parts_ = false;
    const PointIndex index(coordinates, 1e-12 * reach);
    result.sources.assign(result.size, {-1, 0});
    bool clear = true;
    for (int k = 0; k < pieces_; ++k) {
      decode(entry(k, name), stored);
      result.sizes_saved.push_back(count(stored) / 3);
      for (Index i = 0; i < result.sizes_saved[k]; ++i) {
        const Index here = index.find(&stored[3L * i]);
        clear = clear && here != PointIndex::ambiguous;
        if (here >= 0 && result.sources[here].rank < 0) result.sources[here] = {k, i};
      }
    }
    if (!world.all(clear))
      throw InputError(
          fmt::format("two of {}{} lie in one place, so it loads only on the ranks that saved it.",
                      scope_, name));
    if (world.any(std::ranges::any_of(result.sources, [](Address a) { return a.rank < 0; })))
      throw InputError(
          fmt::format("it is from another mesh: its {}{} lie elsewhere.", scope_, name));
    return result;
  }

  /// `width` numbers for each of the places.
  void on(const Places& places, const std::string& name, Eigen::Ref<Vector> v, int width = 1) {
    Vector stored = v;
    if (places.sizes_saved.empty()) {
      value(name, stored);
      require_count(name, stored.size(), v.size());
      v = stored;
    }
    for (int k = 0; k < count(places.sizes_saved); ++k) {
      decode(entry(k, name), stored);
      require_count(name, stored.size(), static_cast<std::size_t>(places.sizes_saved[k]) * width);
      for (Eigen::Index i = 0; i < places.size; ++i) {
        const auto [piece, place] = places.sources[i];
        if (piece == k)
          v.segment(i * width, width) = stored.segment(Eigen::Index{place} * width, width);
      }
    }
  }

  /// Something without which the state has no meaning.
  void require_same(const std::string& name, const std::string& here) {
    std::string there = here;
    value(name, there);
    if (there == here) return;
    throw InputError(
        fmt::format(R"(it is from another mesh or model: {}{} is "{}" there, but "{}" here.)",
                    scope_, name, there, here));
  }

  /// Parameters, or what a model answers to fixed questions.
  void require_close(const std::string& name, const std::vector<double>& here,
                     double tolerance = 1e-4) {
    if (loading() && !checks_parameters_) return;
    if (!is_close(name, here, tolerance))
      throw InputError(
          fmt::format("it is from another model: {}{} has other parameters.", scope_, name));
  }

  [[nodiscard]] bool is_close(const std::string& name, const std::vector<double>& here,
                              double tolerance) {
    std::vector<double> there = here;
    value(name, there);
    return std::ranges::equal(here, there, [&](double a, double b) {
      return std::isfinite(a + b) ? std::abs(a - b) <= tolerance * std::abs(a) + 1e-14
                                  : std::isfinite(a) == std::isfinite(b);
    });
  }

 private:
  [[nodiscard]] const std::string& entry(int piece, const std::string& name) const {
    const Entries& entries = piece_(piece);
    if (const auto found = entries.find(scope_ + name); found != entries.end())
      return found->second;
    throw InputError(
        fmt::format("it is from another model or driver: it has no {}{}.", scope_, name));
  }

  template <class Array>
  static void decode(const std::string& bytes, Array& x) {
    const std::size_t n = bytes.size() / sizeof(*x.data());
    x.resize(n);
    if (n > 0) std::memcpy(x.data(), bytes.data(), n * sizeof(*x.data()));
  }

  void require_count(const std::string& name, std::size_t there, std::size_t here) const {
    if (there == here) return;
    throw InputError(
        fmt::format("it is from another model: {}{} has {} numbers there, but {} here.", scope_,
                    name, there, here));
  }

  Entries saved_;
  std::string scope_;
  std::function<const Entries&(int)> piece_;
  int pieces_ = 0;
  int mine_ = 0;
  bool checks_parameters_ = true;
  bool same_parts_ = true;  // as far as the `places` so far tell
};

}  // namespace myofem::detail

// ---- myofem/fem/stored_places.hpp
/// The nodes of a space in a checkpoint.

#include <cmath>
#include <string>
#include <vector>

namespace myofem::detail {

/// Between 1 and 3, and different from place to place. A sum that is weighted with it notices a
/// change anywhere in a mesh, and does not depend on the order of the cells.
template <int Dim>
[[nodiscard]] double signature_weight(const Mesh<Dim>& mesh, Index cell) {
  return 2.0 + std::sin(mesh.simplex(cell).centre().dot(Point(0.9, 1.3, 1.7)) / mesh.spacing());
}

/// Refuses another mesh.
template <int Dim>
[[nodiscard]] Archive::Places places_of(Archive& archive, const std::string& name,
                                        const Space<Dim>& space) {
  const Mesh<Dim>& mesh = space.mesh();
  archive.require_same(
      "mesh", fmt::format("{} cells of dimension {} on {} vertices", mesh.total_cell_count(), Dim,
                          mesh.total_vertex_count()));
  const double signature =
      parallel_sum(mesh.cell_count(), [&](Index c) { return signature_weight(mesh, c); });
  if (!archive.is_close("mesh signature", {mesh.communicator().sum(signature)}, 1e-10))
    throw InputError("it is from another mesh, which has as many cells in other places.");
  std::vector<double> coordinates(3L * space.node_count());
  parallel_for(space.node_count(),
               [&](Index n) { Eigen::Map<Point>{&coordinates[3L * n]} = space.position(n); });
  const Box box = mesh.bounds();
  return archive.places(name, mesh.communicator(), coordinates,
                        box.min().norm() + box.max().norm());
}

template <int Dim>
void persist_field(Archive& archive, const std::string& name, Field<Dim>& field) {
  archive.within(name, [&] {
    Vector values = field.values();
    archive.on(places_of(archive, "nodes", field.space()), "values", values,
               field.space().components());
    field = {field.space(), std::move(values), field.name()};
  });
}

}  // namespace myofem::detail

// ---- myofem/io/read_file.hpp
/// Reading whole files. It needs no Eigen, and so neither do the parsers.

#include <array>
#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>
#include <system_error>

namespace myofem {
namespace detail {

[[nodiscard]] inline std::string last_system_error() {
  return std::error_code(errno, std::generic_category()).message();
}

inline void append_utf8(std::string& text, char32_t code) {
  const int extra = (code > 0x7F ? 1 : 0) + (code > 0x7FF ? 1 : 0) + (code > 0xFFFF ? 1 : 0);
  constexpr std::array<char32_t, 4> lead{0x00, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(lead[extra] | code >> (6 * extra));
  for (int k = extra - 1; k >= 0; --k) text += static_cast<char>(0x80 | (code >> (6 * k) & 0x3F));
}

[[nodiscard]] inline std::string from_utf16(std::string_view bytes, bool big_endian) {
  const auto unit = [&](std::size_t i) -> char32_t {
    return static_cast<unsigned char>(bytes[i + (big_endian ? 0 : 1)]) * 256U +
           static_cast<unsigned char>(bytes[i + (big_endian ? 1 : 0)]);
  };
  std::string text;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
    char32_t code = unit(i);
    if ((code & 0xFC00) == 0xD800 && i + 3 < bytes.size()) {
      i += 2;
      code = 0x10000 + ((code & 0x3FF) << 10 | (unit(i) & 0x3FF));
    }
    append_utf8(text, code);
  }
  return text;
}

/// Drops a byte-order mark and turns UTF-16 into UTF-8. Anything else stays as it is.
[[nodiscard]] inline std::string decoded(std::string bytes) {
  const std::string_view view = bytes;
  if (view.starts_with("\xEF\xBB\xBF")) return bytes.substr(3);
  if (view.starts_with("\xFF\xFE")) return from_utf16(view.substr(2), false);
  if (view.starts_with("\xFE\xFF")) return from_utf16(view.substr(2), true);
  // Without a mark, UTF-16 shows in a zero beside each of the first characters.
  for (const int zero : {0, 1}) {
    if (view.size() >= 4 && view[zero] == 0 && view[zero + 2] == 0 && view[1 - zero] != 0 &&
        view[3 - zero] != 0) {
      return from_utf16(view, zero == 0);
    }
  }
  return bytes;
}

inline constexpr std::uintmax_t largest_file = std::uintmax_t{16} << 30;
inline constexpr std::uintmax_t largest_stream = std::uintmax_t{1} << 30;  // a pipe or a device

[[nodiscard]] inline std::string read_bytes(const std::filesystem::path& path) {
  std::error_code no_size;
  const std::uintmax_t size = std::filesystem::file_size(path, no_size);
  const std::uintmax_t limit = no_size ? largest_stream : largest_file;
  const auto require_within_limit = [&](std::uintmax_t bytes) {
    if (bytes <= limit) return;
    throw InputError(fmt::format("Cannot read {}: it is larger than the limit of {} GiB.",
                                 path.string(), limit >> 30));
  };
  std::string bytes;
  if (!no_size) {
    require_within_limit(size);
    bytes.reserve(size);
  }
  std::ifstream stream(path, std::ios::binary);
  std::array<char, 1 << 16> buffer{};
  while (stream) {
    stream.read(buffer.data(), buffer.size());
    require_within_limit(bytes.size() + stream.gcount());
    bytes.append(buffer.data(), stream.gcount());
  }
  if (stream.bad() || !stream.eof())
    throw InputError(fmt::format("Cannot read {}: {}.", path.string(), last_system_error()));
  return bytes;
}

}  // namespace detail

/// The content of a file. Text in UTF-16 or with a byte-order mark arrives as plain UTF-8.
[[nodiscard]] inline std::string read_file(const std::filesystem::path& path) {
  return detail::decoded(detail::read_bytes(path));
}

}  // namespace myofem

// ---- myofem/io/file.hpp
/// Reading and writing whole files.

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstddef>
#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>
#include <system_error>

namespace myofem {
namespace detail {

/// A `durable` file is on the disk before it replaces the old one, so it survives a loss of power.
inline void write_from_here(const std::filesystem::path& path, std::string_view content,
                            bool durable = false) {
  std::error_code error;
  if (path.has_parent_path()) std::filesystem::create_directories(path.parent_path(), error);
  const std::filesystem::path partial = std::filesystem::path(path) += ".part";
  if (!error) {
    std::ofstream stream(partial, std::ios::binary);
    stream.write(content.data(), static_cast<std::streamsize>(content.size()));
    stream.close();
    if (!stream) error.assign(errno != 0 ? errno : EIO, std::generic_category());
  }
  if (!error && durable) {
    const int file = open(partial.c_str(), O_WRONLY);
    if (file < 0 || fsync(file) != 0) error.assign(errno, std::generic_category());
    if (file >= 0) close(file);
  }
  if (!error) std::filesystem::rename(partial, path, error);
  if (!error) return;
  const std::string cause = error.message();
  std::filesystem::remove(partial, error);
  throw OutputError(fmt::format("Cannot write {}: {}.", path.string(), cause));
}

}  // namespace detail

/// Makes the folder if need be. The file has its old content or its new one at every moment, even
/// if the program is killed or the disk is full. Of many processes, only the first writes.
inline void write_file(const std::filesystem::path& path, std::string_view content) {
  if (detail::network == nullptr || detail::network->rank == 0)
    detail::write_from_here(path, content);
}

}  // namespace myofem

// ---- myofem/io/table.hpp
/// Named columns of numbers, and their CSV file.

#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem {

class Table {
 public:
  explicit Table(std::vector<std::string> names)
      : names_(std::move(names)), columns_(names_.size()) {
    for (const std::string& name : names_) {
      if (std::ranges::count(names_, name) > 1) {
        throw InputError(fmt::format("The table has two columns named \"{}\".", name));
      }
    }
  }
  Table(std::initializer_list<std::string> names) : Table(std::vector(names)) {}

  void add_row(const std::vector<double>& row) {
    detail::require_size("Table: a row", detail::count(row), detail::count(names_));
    for (int k = 0; k < detail::count(row); ++k) columns_[k].push_back(row[k]);
  }

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] Index rows() const { return columns_.empty() ? 0 : detail::count(columns_[0]); }

  [[nodiscard]] const std::vector<double>& operator[](std::string_view name) const {
    const auto found = std::find(names_.begin(), names_.end(), name);
    if (found == names_.end()) {
      throw InputError(
          fmt::format("The table has no column \"{}\". It has {}.", name, fmt::join(names_, ", ")));
    }
    return columns_[found - names_.begin()];
  }

  /// For a `Checkpoint`.
  void persist(detail::Archive& archive) {
    archive.require_same("columns", fmt::format("{}", fmt::join(names_, ", ")));
    for (int k = 0; k < detail::count(columns_); ++k) archive.value(std::to_string(k), columns_[k]);
  }

 private:
  std::vector<std::string> names_;
  std::vector<std::vector<double>> columns_;
};

namespace detail {

/// A spreadsheet would run a name that starts like a formula; an apostrophe keeps it text.
[[nodiscard]] inline std::string csv_text(std::string_view name) {
  std::string text = name.find_first_of("=+-@\t\r") == 0 ? "'" : "";
  for (const char c : name) text.append(c == '"' ? 2 : 1, c);
  return name.find_first_of(",;\"\r\n") == std::string_view::npos ? text
                                                                  : fmt::format("\"{}\"", text);
}

}  // namespace detail

/// One row of names, then numbers that read back to the same bits.
inline void write_csv(const std::filesystem::path& path, const Table& table) {
  std::vector<std::string> lines(table.rows() + 1);
  for (const std::string& name : table.names()) {
    const std::string_view comma = &name == table.names().data() ? "" : ",";
    lines[0].append(comma).append(detail::csv_text(name));
    Index row = 0;
    for (const double value : table[name]) lines[++row] += fmt::format("{}{}", comma, value);
  }
  write_file(path, fmt::format("{}\n", fmt::join(lines, "\n")));
}

}  // namespace myofem

// ---- myofem/io/text.hpp
/// Numbers from text and names into markup, whatever the locale.

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <limits>
#include <locale>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>

namespace myofem::detail {

[[nodiscard]] constexpr bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
[[nodiscard]] constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }

[[nodiscard]] inline std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

/// Removes from `text` what precedes the first separator, and the separator. Returns the former.
inline std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view head = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(head.size() + 1, text.size()));
  return head;
}

[[nodiscard]] inline bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

/// Whether `word` is among `words`, which spaces separate.
[[nodiscard]] inline bool is_one_of(std::string_view word, std::string_view words) {
  while (!words.empty()) {
    if (take_until(words, ' ') == word) return true;
  }
  return false;
}

[[nodiscard]] constexpr char lower_case(char c) {
  return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

[[nodiscard]] constexpr bool is_letter(char c) {
  return lower_case(c) >= 'a' && lower_case(c) <= 'z';
}

[[nodiscard]] inline std::string lowered(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = lower_case(c);
  return result;
}

/// The letters and digits of a name, in lower case: "Mat_ID" and "mat id" give the same.
[[nodiscard]] inline std::string simplified(std::string_view name) {
  std::string result;
  for (const char c : name) {
    if (is_letter(c) || is_digit(c)) result += lower_case(c);
  }
  return result;
}

[[nodiscard]] inline bool equal_ignoring_case(std::string_view a, std::string_view b) {
  return a.size() == b.size() && lowered(a) == lowered(b);
}

template <class Number>
[[nodiscard]] std::optional<Number> parse_plain_number(std::string_view text) {
  Number value{};
  if constexpr (requires { std::from_chars(text.data(), text.data(), value); }) {
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size()) return {};
  } else {  // libc++ before version 20 parses only integers that way
    if (equal_ignoring_case(text, "nan")) return std::numeric_limits<Number>::quiet_NaN();
    std::istringstream stream{std::string(text)};
    stream.imbue(std::locale::classic());
    if (!(stream >> value) || !stream.eof()) return {};
  }
  return value;
}

/// The whole of `text` as a number. A leading plus is accepted, and so are Fortran's exponents:
/// 1.0D-05, and 1.0-100 where three digits leave no room for the letter.
template <class Number>
[[nodiscard]] std::optional<Number> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  const std::optional<Number> plain = parse_plain_number<Number>(text);
  if (plain || !std::is_floating_point_v<Number>) return plain;
  std::string copy(text);
  if (const std::size_t letter = copy.find_first_of("dD"); letter != std::string::npos) {
    copy[letter] = 'e';
  } else if (copy.size() > 5 && copy.find_last_of("+-") == copy.size() - 4 && contains(copy, ".")) {
    copy.insert(copy.size() - 4, 1, 'e');
  }
  return parse_plain_number<Number>(copy);
}

/// Whether a number such as 1,250 or 1.250 could have `mark` between its thousands.
[[nodiscard]] inline bool may_group_thousands(std::string_view text, char mark) {
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  const std::string_view head = take_until(text, mark);
  return !head.empty() && head.size() <= 3 && head[0] != '0' && text.size() == 3 &&
         std::all_of(text.begin(), text.end(), is_digit);
}

/// The start of some content of a file, fit for a message.
[[nodiscard]] inline std::string printable(std::string_view text) {
  std::string result(text.substr(0, 40));
  for (char& c : result) c = c < ' ' || c > '~' ? '?' : c;
  return result;
}

/// The length of the valid UTF-8 character that `text` starts with, or 0.
[[nodiscard]] inline std::size_t utf8_length(std::string_view text) {
  const auto byte = [&](std::size_t i) {
    return i < text.size() ? static_cast<unsigned char>(text[i]) : 0;
  };
  const int lead = byte(0);
  if (lead < 0x80) return 1;
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const std::size_t length = 2 + (lead >= 0xE0 ? 1 : 0) + (lead >= 0xF0 ? 1 : 0);
  for (std::size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xC0) != 0x80) return 0;
  }
  const bool too_low = (lead == 0xE0 && byte(1) < 0xA0) || (lead == 0xF0 && byte(1) < 0x90);
  const bool too_high = (lead == 0xED && byte(1) > 0x9F) || (lead == 0xF4 && byte(1) > 0x8F);
  return too_low || too_high ? 0 : length;
}

/// A name from a file as UTF-8 without control characters. Other bytes are taken as Latin-1.
[[nodiscard]] inline std::string clean_name(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    const auto byte = static_cast<unsigned char>(text[0]);
    if (byte < ' ' || byte == 0x7F) {
      result += ' ';
    } else if (length == 0) {
      result += static_cast<char>(0xC0 | byte >> 6);
      result += static_cast<char>(0x80 | (byte & 0x3F));
    } else {
      result += text.substr(0, length);
    }
    text.remove_prefix(std::max<std::size_t>(1, length));
  }
  return result;
}

/// `text` as XML content or as an attribute. What XML cannot hold becomes U+FFFD.
[[nodiscard]] inline std::string xml_escaped(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    if (std::string_view("<>&\"'\t\n\r").find(text[0]) != std::string_view::npos) {
      result.append("&#").append(std::to_string(text[0])).append(";");
    } else if (length == 0 || static_cast<unsigned char>(text[0]) < ' ') {
      result += "\xEF\xBF\xBD";
    } else {
      result += text.substr(0, length);
    }
    text.remove_prefix(std::max<std::size_t>(1, length));
  }
  return result;
}

}  // namespace myofem::detail

// ---- myofem/io/plot.hpp
/// Plots of curves and images, as SVG.

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <limits>
#include <string>
#include <vector>

namespace myofem {

struct Curve {
  std::vector<double> x{};
  std::vector<double> y{};
  std::string name{};  ///< for the legend
  bool dots = false;   ///< measurements, which are not joined
  int colour = -1;     ///< curves with one number share a colour; by default each has its own
};

/// Values on a grid, shown in colour. Those that are not finite stay blank.
struct Image {
  Eigen::AlignedBox2d bounds{};
  Eigen::MatrixXd values{};  ///< entry (i, j) is the i-th along x and the j-th along y
  std::string label{};       ///< for the colour bar
};

struct Plot {
  std::string title{};
  std::string x_label{};
  std::string y_label{};
  std::vector<Curve> curves{};
  Image image{};  ///< behind the curves; with one, both axes have the same scale
};

/// Every column of a table against its first.
[[nodiscard]] inline Plot plot(const Table& table, std::string title, std::string x_label,
                               std::string y_label) {
  Plot result{std::move(title), std::move(x_label), std::move(y_label)};
  const std::vector<std::string>& names = table.names();
  for (std::size_t k = 1; k < names.size(); ++k)
    result.curves.push_back({table[names[0]], table[names[k]], names[k]});
  return result;
}

namespace detail {

/// Maps the range of one coordinate, widened to round ticks, onto pixels.
class PlotAxis {
 public:
  PlotAxis(const Plot& plot, int axis) {
    double low = std::numeric_limits<double>::infinity();
    double high = -low;
    if (plot.image.values.size() > 0) {
      low = plot.image.bounds.min()[axis];
      high = plot.image.bounds.max()[axis];
    }
    for (const Curve& curve : plot.curves) {
      for (const double value : axis == 0 ? curve.x : curve.y) {
        require_finite("A value to plot", value);
        low = std::min(low, value);
        high = std::max(high, value);
      }
    }
    if (low > high) low = high = 0.0;
    if (high - low <= 1e-6 * std::abs(high)) {
      const double margin = high == 0.0 ? 1.0 : 0.1 * std::abs(high);
      low -= margin;
      high += margin;
    }
    step_ = std::pow(10.0, std::floor(std::log10((high - low) / 8.0)));
    for (const double factor : {2.0, 2.5, 2.0}) step_ *= (high - low) / step_ > 8.0 ? factor : 1.0;
    first_ = std::floor(low / step_ + 1e-9);
    intervals_ = static_cast<int>(std::ceil(high / step_ - 1e-9) - first_);
  }

  void place(double from, double to) {
    from_ = from;
    to_ = to;
  }
  [[nodiscard]] double span() const { return step_ * intervals_; }

  [[nodiscard]] double pixel(double value) const {
    return std::lerp(from_, to_, (value / step_ - first_) / intervals_);
  }
  [[nodiscard]] std::vector<double> ticks() const {
    std::vector<double> values;
    for (int i = 0; i <= intervals_; ++i) values.push_back((first_ + i) * step_);
    return values;
  }

 private:
  double from_ = 0.0;
  double to_ = 1.0;
  double step_ = 1.0;
  double first_ = 0.0;  // in steps
  int intervals_ = 1;
};

[[nodiscard]] inline std::string svg_text(double x, double y, std::string_view anchor,
                                          std::string_view text, std::string_view more = "") {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\" {}>{}</text>\n", x, y,
                     anchor, more, xml_escaped(text));
}

[[nodiscard]] inline std::string svg_curve(const Curve& curve, std::string_view colour,
                                           const PlotAxis& x, const PlotAxis& y) {
  require_size("Curve: y", count(curve.y), count(curve.x));
  std::string path;
  for (Index i = 0; i < count(curve.x); ++i) {
    path += fmt::format("{}{:.2f} {:.2f}{}", curve.dots || i == 0 ? 'M' : 'L', x.pixel(curve.x[i]),
                        y.pixel(curve.y[i]), curve.dots ? "h0.01" : "");
  }
  return fmt::format(
      "<path d=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"{}\" stroke-linecap=\"round\" "
      "stroke-linejoin=\"round\"/>\n",
      path, colour, curve.dots ? 6 : 2);
}

/// The image as runs of one colour, and its colour bar at `bar_x`.
[[nodiscard]] inline std::string svg_image(const Image& image, const PlotAxis& x, const PlotAxis& y,
                                           double bar_x, double bar_top) {
  constexpr int bands = 24;
  const auto finite = image.values.array().isFinite();
  if (!finite.any()) return "";
  const double low = finite.select(image.values, HUGE_VAL).minCoeff();
  const double high = finite.select(image.values, -HUGE_VAL).maxCoeff();
  const auto band = [&](Eigen::Index i, Eigen::Index j) {
    if (i == image.values.rows() || !std::isfinite(image.values(i, j))) return -1;
    return high > low
               ? std::min(bands - 1,
                          static_cast<int>(bands * (image.values(i, j) - low) / (high - low)))
               : 0;
  };
  const auto edge = [&](const PlotAxis& axis, int k, Eigen::Index i, Eigen::Index n) {
    return axis.pixel(std::lerp(image.bounds.min()[k], image.bounds.max()[k],
                                static_cast<double>(i) / static_cast<double>(n)));
  };
  std::array<std::string, bands> paths;
  const Eigen::Index nx = image.values.rows();
  const Eigen::Index ny = image.values.cols();
  for (Eigen::Index j = 0; j < ny; ++j) {
    for (Eigen::Index from = 0, to = 1; from < nx; from = to++) {
      while (to < nx && band(to, j) == band(from, j)) ++to;
      if (band(from, j) < 0) continue;
      paths[band(from, j)] +=
          fmt::format("M{0:.1f} {1:.1f}H{2:.1f}V{3:.1f}H{0:.1f}z", edge(x, 0, from, nx),
                      edge(y, 1, j, ny), edge(x, 0, to, nx), edge(y, 1, j + 1, ny));
    }
  }
  std::string svg = svg_text(bar_x, bar_top, "start", image.label);
  for (int k = 0; k < bands; ++k) {
    // From dark blue through green to yellow, so that brightness alone gives the order.
    const double t = k / (bands - 1.0);
    svg += fmt::format(
        "<path d=\"{}M{} {}h18v6h-18z\" fill=\"rgb({:.0f},{:.0f},{:.0f})\" "
        "shape-rendering=\"crispEdges\"/>\n",
        paths[k], bar_x, bar_top + 10 + 6 * (bands - 1 - k), 45 + 205 * t * t * t,
        20 + 300 * t - 85 * t * t, 100 + 240 * t - 290 * t * t);
  }
  return svg + svg_text(bar_x + 24, bar_top + 20, "start", fmt::format("{:.4g}", high)) +
         svg_text(bar_x + 24, bar_top + 10 + 6 * bands, "start", fmt::format("{:.4g}", low));
}

}  // namespace detail

inline void write_svg(const std::filesystem::path& path, const Plot& plot) {
  // Okabe and Ito's colours, which colour-blind readers can tell apart.
  constexpr std::array colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                               "#e69f00", "#56b4e9", "#000000"};
  constexpr double left = 80;
  constexpr double top = 45;
  detail::PlotAxis x(plot, 0);
  detail::PlotAxis y(plot, 1);
  const bool has_image = plot.image.values.size() > 0;
  const double scale = std::min(640 / x.span(), 480 / y.span());
  const double right = left + (has_image ? std::round(scale * x.span()) : 520);
  const double bottom = top + (has_image ? std::round(scale * y.span()) : 355);
  x.place(left, right);
  y.place(bottom, top);

  std::string svg;
  for (const double tick : x.ticks()) {
    svg += fmt::format("<path d=\"M{:.1f} {}V{}\" stroke=\"#ddd\"/>\n", x.pixel(tick), top, bottom);
    svg += detail::svg_text(x.pixel(tick), bottom + 20, "middle", fmt::format("{:.8g}", tick));
  }
  for (const double tick : y.ticks()) {
    svg += fmt::format("<path d=\"M{} {:.1f}H{}\" stroke=\"#ddd\"/>\n", left, y.pixel(tick), right);
    svg += detail::svg_text(left - 8, y.pixel(tick) + 5, "end", fmt::format("{:.8g}", tick));
  }
  svg += detail::svg_text((left + right) / 2, 27, "middle", plot.title, R"(font-size="17")");
  svg += detail::svg_text((left + right) / 2, bottom + 45, "middle", plot.x_label);
  svg += detail::svg_text(-(top + bottom) / 2, 20, "middle", plot.y_label,
                          "transform=\"rotate(-90)\"");

  double width = right + 30;
  double legend = top;
  if (has_image) {
    svg += detail::svg_image(plot.image, x, y, right + 15, top + 10);
    width = right + std::max(110.0, 30 + 8.0 * detail::count(plot.image.label));
    legend += 175;
  }
  for (int k = 0; k < detail::count(plot.curves); ++k) {
    const Curve& curve = plot.curves[k];
    const char* colour = colours[(curve.colour < 0 ? k : curve.colour) % colours.size()];
    svg += detail::svg_curve(curve, colour, x, y);
    if (curve.name.empty()) continue;
    legend += 20;
    svg += detail::svg_text(right + 15, legend, "start",
                            (curve.dots ? "\u2022 " : "\u2014 ") + curve.name,
                            fmt::format("fill=\"{}\"", colour));
    width = std::max(width, right + 45 + 8.0 * detail::count(curve.name));
  }
  write_file(path,
             fmt::format("<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" "
                         "viewBox=\"0 0 {0} {1}\" font-family=\"sans-serif\" font-size=\"14\">\n"
                         "<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{2}</svg>\n",
                         width, std::max(bottom + 60, legend + 20), svg));
}

}  // namespace myofem

// ---- myofem/mechanics/conditions.hpp
/// The supports that a solid's surfaces can have, and the functions that describe supports and
/// loads.

#include <concepts>
#include <functional>
#include <optional>
#include <utility>

namespace myofem {

/// A number, or a function of the reference position. Several threads call it at once.
class SpaceFunction {
 public:
  SpaceFunction(double value = 0.0) : function_([value](const Point& /*x*/) { return value; }) {}
  template <std::invocable<const Point&> Function>
    requires(!std::same_as<Function, SpaceFunction>)
  SpaceFunction(Function function) : function_(std::move(function)) {}

  [[nodiscard]] double operator()(const Point& x) const { return function_(x); }

 private:
  std::function<double(const Point&)> function_;
};

/// A vector, or a function of the reference position and the time. Several threads call it at once.
class VectorFunction {
 public:
  VectorFunction(const Point& value = Point::Zero())
      : function_([value](const Point& /*x*/, double /*time*/) { return value; }) {}
  template <class Function>
    requires(!std::same_as<Function, VectorFunction> &&
             !std::derived_from<Function, Eigen::EigenBase<Function>> &&
             std::invocable<Function, const Point&, double>)
  VectorFunction(Function function) : function_(std::move(function)) {}

  [[nodiscard]] Point operator()(const Point& x, double time) const {
    Point value = function_(x, time);
    if (value.allFinite()) return value;
    throw InputError(fmt::format(
        "A load or a prescribed displacement is not finite at ({:g}, {:g}, {:g}) and {:g} ms.",
        x[0], x[1], x[2], time));
  }

 private:
  std::function<Point(const Point&, double)> function_;
};

/// Prescribes the displacement along the chosen axes; by default it holds the surface still.
struct Clamp {
  bool x = true;
  bool y = true;
  bool z = true;
  VectorFunction displacement{};  ///< mm
};

/// Lets a surface move only across a direction: by default its own reference normal, averaged at
/// each node. Faces that meet in a sharp edge need a label each.
struct Slide {
  std::optional<Point> normal{};
};

/// A bed of linear springs, in kPa/mm, along the normal of the reference surface and across it.
struct Spring {
  SpaceFunction normal{};
  SpaceFunction tangential{};
};

/// A bed of linear dampers, in kPa ms/mm.
struct Dashpot {
  SpaceFunction normal{};
  SpaceFunction tangential{};
};

/// The nominal traction -stiffness J F⁻ᵀ u of Propp (2018), in kPa/mm.
struct DeformingSpring {
  SpaceFunction stiffness{};
};

}  // namespace myofem

// ---- myofem/materials/law.hpp
/// What a material law is, and the invariants that laws are written in.
///
/// Tensors are in the fibre frame: axis 0 is the fibre, 1 the sheet and 2 the sheet normal.
/// Energies are per reference volume and, like stresses, in kPa. A law may have a member
/// `void validate() const` that throws on bad parameters.

#include <concepts>
#include <memory>

namespace myofem {

template <class T>
using Tensor = Eigen::Matrix<T, 3, 3>;

/// The state of the tissue at a point.
template <class T>
struct MaterialPoint {
  Tensor<T> C = Tensor<T>::Identity();   ///< the right Cauchy-Green tensor
  Tensor<T> C_rate = Tensor<T>::Zero();  ///< 1/ms
  T activation = T(0.0);
};

/// A passive law is its energy: `template <Scalar T> T energy(const Tensor<T>& C) const`.
template <class Law>
concept HyperelasticLaw = requires(const Law& law, const Tensor<double>& C) {
  { law.energy(C) } -> std::convertible_to<double>;
};

/// The energy of an active law takes the activation too, which may be of another scalar type.
template <class Law>
concept ActiveLaw = requires(const Law& law, const Tensor<double>& C) {
  { law.energy(C, 0.0) } -> std::convertible_to<double>;
  { Law::activation_kind } -> std::convertible_to<ActivationKind>;
};

/// A law without an energy gives its second Piola stress, from a `MaterialPoint<T>`.
template <class Law>
concept StressLaw = requires(const Law& law, const MaterialPoint<double>& point) {
  { law.stress(point) } -> std::convertible_to<Tensor<double>>;
};

template <class Law>
concept MaterialLaw = HyperelasticLaw<Law> || ActiveLaw<Law> || StressLaw<Law>;

namespace detail {

/// The tensor of `entry(i, j)`. Entries are built in place and one by one, so that the compiler can
/// follow which derivatives a dual number has.
template <class T, class Entry>
[[nodiscard]] Tensor<T> make_tensor(const Entry& entry) {
  Tensor<T> result;
#pragma GCC unroll 9
  for (int k = 0; k < 9; ++k) std::construct_at(&result(k), entry(k % 3, k / 3));
  return result;
}

}  // namespace detail

/// I1 = tr C.
template <Scalar T>
[[nodiscard]] T first_invariant(const Tensor<T>& C) {
  return C(0, 0) + C(1, 1) + C(2, 2);
}

/// I2 = ((tr C)² - tr C²) / 2.
template <Scalar T>
[[nodiscard]] T second_invariant(const Tensor<T>& C) {
  return C(0, 0) * (C(1, 1) + C(2, 2)) + C(1, 1) * C(2, 2) - square(C(0, 1)) - square(C(0, 2)) -
         square(C(1, 2));
}

/// I3 = det C = J².
template <Scalar T>
[[nodiscard]] T third_invariant(const Tensor<T>& C) {
  return C(0, 0) * (C(1, 1) * C(2, 2) - square(C(1, 2))) - C(2, 2) * square(C(0, 1)) +
         C(0, 2) * (2.0 * C(0, 1) * C(1, 2) - C(1, 1) * C(0, 2));
}

/// J^(-2/3), which turns C into its volume-preserving part.
template <Scalar T>
[[nodiscard]] T isochoric_factor(const Tensor<T>& C) {
  return pow(third_invariant(C), -1.0 / 3.0);
}

}  // namespace myofem

// ---- myofem/materials/response.hpp
/// Stress and tangent of a law, by differentiation.

#include <array>

namespace myofem {

/// The entries of a symmetric tensor, in the order of a `MaterialResponse`.
inline constexpr std::array<std::array<int, 2>, 6> voigt_order{
    {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}}};

/// The second Piola stress and its derivative in the Green strain, whose shears count double.
template <class T>
struct MaterialResponse {
  T energy;
  Eigen::Matrix<T, 6, 1> stress;
  Eigen::Matrix<T, 6, 6> tangent;

  void clear(bool with_tangent) {
    energy = T(0.0);
    stress.setZero();
    if (with_tangent) tangent.setZero();
  }

  [[nodiscard]] Tensor<T> stress_tensor() const {
    Tensor<T> S;
    for (int k = 0; k < 6; ++k) {
      const auto [i, j] = voigt_order[k];
      S(i, j) = S(j, i) = stress[k];
    }
    return S;
  }
};

namespace detail {

/// A tensor that changes by `slope` with C, with the six strains as its variables.
template <class Number, class T>
[[nodiscard]] Tensor<Number> seed(const Tensor<T>& value, double slope) {
  return make_tensor<Number>([&](int i, int j) {
    return Number::variable(value(i, j), i == j ? i : 2 + i + j, i == j ? 2.0 * slope : slope);
  });
}

template <bool WithTangent, class Law, class T>
void add_energy(const Law& law, const MaterialPoint<T>& point, MaterialResponse<T>& sum) {
  using Number = Dual<T, 6, WithTangent ? 2 : 1>;
  const Tensor<Number> C = seed<Number>(point.C, 1.0);
  const Number W = [&] {
    if constexpr (requires { law.energy(C, point.activation); }) {
      return law.energy(C, point.activation);
    } else {
      return law.energy(C);
    }
  }();
  sum.energy += W.value();
#pragma GCC unroll 6
  for (int k = 0; k < 6; ++k) {
    sum.stress[k] += W.derivative(k);
    if constexpr (WithTangent) {
      for (int l = 0; l < 6; ++l) sum.tangent(l, k) += W.derivative(l, k);
    }
  }
}

template <bool WithTangent, class Law, class T>
void add_stress(const Law& law, const MaterialPoint<T>& point, double rate_slope,
                MaterialResponse<T>& sum) {
  if constexpr (WithTangent) {
    using Number = Dual<T, 6>;
    const Tensor<Number> S = law.stress(MaterialPoint<Number>{
        seed<Number>(point.C, 1.0), seed<Number>(point.C_rate, rate_slope), point.activation});
    for (int k = 0; k < 6; ++k) {
      const Number& entry = S(voigt_order[k][0], voigt_order[k][1]);
      sum.stress[k] += entry.value();
      for (int l = 0; l < 6; ++l) sum.tangent(k, l) += entry.derivative(l);
    }
  } else {
    const Tensor<T> S = law.stress(point);
    for (int k = 0; k < 6; ++k) sum.stress[k] += S(voigt_order[k][0], voigt_order[k][1]);
  }
}

/// `rate_slope` is the derivative of `C_rate` in C, which the time scheme sets.
template <bool WithTangent, class Law, class T>
[[gnu::flatten]] void add_response(const Law& law, const MaterialPoint<T>& point, double rate_slope,
                                   MaterialResponse<T>& sum) {
  // Parameters may be packs, so the question is not what the law does with doubles.
  if constexpr (
      requires { law.energy(point.C); } || requires { law.energy(point.C, point.activation); }) {
    add_energy<WithTangent>(law, point, sum);
  }
  if constexpr (requires { law.stress(point); })
    add_stress<WithTangent>(law, point, rate_slope, sum);
}

/// Adds the derivative of the stress in the activation to `sum.stress`.
template <class Law, class T>
[[gnu::flatten]] void add_activation_slope(const Law& law, const MaterialPoint<T>& point,
                                           MaterialResponse<T>& sum) {
  if constexpr (requires { law.energy(point.C, point.activation); }) {
    using Number = Dual<T, 7, 2>;
    const Tensor<Number> C = seed<Number>(point.C, 1.0);
    const Number activation = Number::variable(point.activation, 6);
    const Number W = [&] {
      if constexpr (requires { law.active_energy(C, activation); }) {
        return law.active_energy(C, activation);
      } else {
        return law.energy(C, activation);
      }
    }();
#pragma GCC unroll 6
    for (int k = 0; k < 6; ++k) sum.stress[k] += W.derivative(6, k);
  }
  if constexpr (requires {
                  Law::activation_kind;
                  law.stress(point);
                }) {
    using Number = Dual<T, 1>;
    const Tensor<Number> S = law.stress(
        MaterialPoint<Number>{point.C.template cast<Number>(), point.C_rate.template cast<Number>(),
                              Number::variable(point.activation, 0)});
    for (int k = 0; k < 6; ++k)
      sum.stress[k] += S(voigt_order[k][0], voigt_order[k][1]).derivative(0);
  }
}

}  // namespace detail

/// The response of one law at one point, or at a pack of points. With a `Dual` for `T` it also
/// gives the derivatives of the stress in the activation, the strain rate or a parameter.
template <MaterialLaw Law, Scalar T>
[[nodiscard]] MaterialResponse<T> respond(const Law& law, const MaterialPoint<T>& point) {
  MaterialResponse<T> response;
  response.clear(true);
  detail::add_response<true>(law, point, 0.0, response);
  return response;
}

}  // namespace myofem

// ---- myofem/materials/material.hpp
/// Any sum of laws, as one type.

#include <array>
#include <cstring>
#include <functional>
#include <optional>
#include <span>
#include <type_traits>
#include <vector>

namespace myofem {

/// A function from the reference position to a law, which makes the law's parameters fields. The
/// law must hold nothing but parameters of a template type, as the built-in ones do.
template <class Function>
concept LawField = requires(const Function& f, const Point& x) {
  { f(x) } -> MaterialLaw;
};

namespace detail {

/// A law's type with `Pack` for every `double` among its template arguments, at any depth.
template <class T>
struct OnPacks : std::conditional<std::is_same_v<T, double>, Pack, T> {};
template <template <class...> class Law, class... Arguments>
struct OnPacks<Law<Arguments...>> {
  using type = Law<typename OnPacks<Arguments>::type...>;
};

}  // namespace detail

/// `Material{ActiveStress{HolzapfelOgden{}}, Viscosity{}}` is the sum of those two laws. An element
/// kernel reaches each law through one indirect call for a batch of points, so kernels and laws are
/// compiled apart.
class Material {
 public:
  /// One evaluation: the points, what to compute at them, and where to put it.
  struct Batch {
    std::span<const MaterialPoint<Pack>> points;
    std::span<MaterialResponse<Pack>> responses;
    bool with_tangent = true;
    double rate_slope = 0.0;             ///< the derivative of `C_rate` in C, in 1/ms
    std::span<const Pack> parameters{};  ///< `parameter_count` for each point, from `sample`
    bool activation_slope = false;       ///< then each `stress` is its derivative in the activation
  };

  template <class... Laws>
    requires(sizeof...(Laws) > 0 && ((MaterialLaw<Laws> || LawField<Laws>)&&...))
  Material(const Laws&... laws) {
    (add(laws), ...);
  }

  void evaluate(const Batch& batch) const {
    for (MaterialResponse<Pack>& response : batch.responses) response.clear(batch.with_tangent);
    for (const auto& law : laws_) law(batch);
  }

  /// How many parameters vary in space.
  [[nodiscard]] int parameter_count() const { return parameter_count_; }

  /// Puts their values at `x` into one lane of `parameter_count` packs.
  void sample(const Point& x, int lane, Pack* parameters) const {
    for (const auto& field : fields_) field(x, lane, parameters);
  }

  /// Empty for a passive material.
  [[nodiscard]] std::optional<ActivationKind> activation_kind() const { return activation_kind_; }

 private:
  template <MaterialLaw Law>
  void add(const Law& law) {
    detail::validate(law);
    add_term<Law>([law](const Batch& /*batch*/, Index /*point*/) -> const Law& { return law; });
  }

  template <LawField Function>
  void add(const Function& field) {
    using Law = std::remove_cvref_t<std::invoke_result_t<Function, Point>>;
    using PackLaw = typename detail::OnPacks<Law>::type;
    constexpr int n = sizeof(Law) / sizeof(double);
    static_assert(sizeof(PackLaw) == n * sizeof(Pack) && std::is_trivially_copyable_v<PackLaw>,
                  "A law that varies in space must hold only parameters of a template type.");
    const int first = parameter_count_;
    parameter_count_ += n;
    fields_.emplace_back([field, first](const Point& x, int lane, Pack* parameters) {
      const Law law = field(x);
      detail::validate(law);
      std::array<double, n> values{};
      std::memcpy(values.data(), &law, sizeof(law));
      for (int k = 0; k < n; ++k) parameters[first + k].set(lane, values[k]);
    });
    add_term<Law>([first](const Batch& batch, Index point) {
      if (batch.parameters.empty())
        throw InputError("A material that varies in space needs a mesh.");
      PackLaw law;
      const std::size_t stride = batch.parameters.size() / batch.points.size();
      std::memcpy(static_cast<void*>(&law), &batch.parameters[point * stride + first], sizeof(law));
      return law;
    });
  }

  template <class Law, class LawAt>
  void add_term(LawAt law_at) {
    if constexpr (requires { Law::activation_kind; }) {
      detail::join(activation_kind_, Law::activation_kind);
    }
    laws_.emplace_back([law_at](const Batch& batch) {
      for (Index q = 0; q < detail::count(batch.points); ++q) {
        const auto& law = law_at(batch, q);
        if (batch.activation_slope) {
          detail::add_activation_slope(law, batch.points[q], batch.responses[q]);
        } else if (batch.with_tangent) {
          detail::add_response<true>(law, batch.points[q], batch.rate_slope, batch.responses[q]);
        } else {
          detail::add_response<false>(law, batch.points[q], batch.rate_slope, batch.responses[q]);
        }
      }
    });
  }

  std::vector<std::function<void(const Batch&)>> laws_;
  std::vector<std::function<void(const Point&, int, Pack*)>> fields_;
  int parameter_count_ = 0;
  std::optional<ActivationKind> activation_kind_;
};

}  // namespace myofem

// ---- myofem/mechanics/kinematics.hpp
/// Deformation at one quadrature point, and how stress there acts on the cell.
///
/// Gradients are taken along the cell's own edges, where those of the shape functions are the same
/// numbers in every cell. H is that gradient of the position, G leads from the fibre frame to the
/// edges, and so the deformation gradient from the fibre frame is H G. In plane strain the third
/// edge is the z axis.

#include <array>

namespace myofem::detail {

using PackTensor = Tensor<Pack>;

/// C - I in the fibre frame, from the reference edges and the gradient D of the displacement along
/// them. It is exactly zero at rest, where a rounding error would switch fibres on and off.
[[nodiscard, gnu::flatten]] inline PackTensor metric_change(const PackTensor& edges,
                                                            const PackTensor& D,
                                                            const PackTensor& G) {
  const PackTensor half = (edges + 0.5 * D).eval().transpose() * D;
  const PackTensor along_edges = half + half.transpose();
  return G.transpose() * (along_edges * G).eval();
}

/// The volumetric energy U(J) at a point.
struct VolumeResponse {
  Pack J;
  PackTensor H_inverse_transposed;  // the derivative of ln J in H
  Pack slope;                       // of U in ln J
  Pack curvature;
};

/// The derivative of the energy density in H.
[[nodiscard, gnu::flatten]] inline PackTensor edge_stress(const PackTensor& F, const PackTensor& G,
                                                          const MaterialResponse<Pack>& material,
                                                          const VolumeResponse& volume) {
  return F * (material.stress_tensor() * G.transpose()).eval() +
         volume.slope * volume.H_inverse_transposed;
}

/// Its second derivative: [a][i][j][b] is that in H(i, a) and H(j, b).
template <int Dim>
using EdgeTangent = std::array<std::array<std::array<std::array<Pack, Dim>, Dim>, Dim>, Dim>;

template <int Dim>
[[gnu::flatten]] void edge_tangent(const PackTensor& F, const PackTensor& G,
                                   const MaterialResponse<Pack>& material,
                                   const VolumeResponse& volume, const Pack& weight,
                                   EdgeTangent<Dim>& A) {
  using Voigt = Eigen::Matrix<Pack, 6, 1>;
  std::array<std::array<Voigt, Dim>, Dim> strain;  // the change of E with H(i, a)
  for (int i = 0; i < Dim; ++i) {
    for (int a = 0; a < Dim; ++a) {
      for (int k = 0; k < 3; ++k) {
        const auto [m, n] = voigt_order[3 + k];
        strain[i][a][k] = F(i, k) * G(a, k);
        strain[i][a][3 + k] = F(i, m) * G(a, n) + F(i, n) * G(a, m);
      }
    }
  }
  const PackTensor geometric = G * (material.stress_tensor() * G.transpose()).eval();
  const PackTensor& Q = volume.H_inverse_transposed;
  for (int j = 0; j < Dim; ++j) {
    for (int b = 0; b < Dim; ++b) {
      const Voigt stress = material.tangent.lazyProduct(strain[j][b]);
      for (int a = 0; a < Dim; ++a) {
        const Pack stiff = volume.curvature * Q(j, b);
        const Pack turning = volume.slope * Q(j, a);
        for (int i = 0; i < Dim; ++i) {
          const Pack sum = strain[i][a].dot(stress) + stiff * Q(i, a) - turning * Q(i, b);
          A[a][i][j][b] = weight * (i == j ? sum + geometric(a, b) : sum);
        }
      }
    }
  }
}

}  // namespace myofem::detail

// ---- myofem/solvers/linear_solver.hpp
/// The seam behind which every way to solve a Newton system stands.

#include <functional>

namespace myofem {

/// The matrix [sparse, right; bottomᵀ, corner]. A few unknowns that touch many others, such as
/// cavity pressures, go in the dense border and leave the sparsity alone. The border may be empty.
struct BorderedMatrix {
  SparseMatrix sparse{};
  Eigen::MatrixXd right{};
  Eigen::MatrixXd bottom{};  ///< transposed: one column for each row of the border
  Eigen::MatrixXd corner{};
  /// Of the rows of `sparse`. All processes hold the border and the whole corner; the other blocks
  /// are shares.
  Sharing sharing{};
  /// For multigrid: the rigid motions in columns, over the displacement, which comes first.
  std::function<Eigen::MatrixXd()> rigid_motions{};

  [[nodiscard]] Eigen::Index border() const { return corner.rows(); }
  [[nodiscard]] Eigen::Index size() const { return sparse.rows() + border(); }

  void multiply(const Vector& x, Vector& y) const {
    const Eigen::Index n = sparse.rows();
    y.resize(size());
    y.head(n).noalias() = sparse * x.head(n);
    for (Eigen::Index k = 0; k < border(); ++k) {
      y.head(n) += x[n + k] * right.col(k);
      y[n + k] = bottom.col(k).dot(x.head(n));
    }
    sharing.with_border(static_cast<Index>(border())).sum(y);
    for (Eigen::Index k = 0; k < border(); ++k) y[n + k] += corner.row(k).dot(x.tail(border()));
  }
};

/// Solves a sequence of systems that change little, and may carry work from one to the next.
class LinearSolver {
 public:
  virtual ~LinearSolver() = default;

  /// Sets `x` so that |b - A x| <= tolerance |b|.
  virtual LinearReport solve(const BorderedMatrix& A, const Vector& b, Vector& x,
                             double tolerance) = 0;

  /// For a `Checkpoint`: what it carries. Without this a resumed run agrees only to the tolerance.
  virtual void persist(detail::Archive& /*archive*/) {}
};

}  // namespace myofem

// ---- myofem/mechanics/solid_options.hpp
/// How a solid is discretised and solved.

#include <cmath>
#include <limits>
#include <memory>
#include <optional>

namespace myofem {

/// docs/mechanics.md shows which of these lock.
enum class Elements {
  taylor_hood,  ///< P2 displacement and P1 pressure
  linear,       ///< P1 displacement alone
  quadratic,    ///< P2 displacement alone
  /// P1 displacement, with P0 pressure and Kirchhoff stress and a penalty on jumps of the pressure
  /// (Propp 2018). The stress is eliminated cell by cell, which is exact.
  three_field,
  /// P1 displacement and P1 pressure, with a penalty on the pressure's distance from its mean in
  /// each cell (Dohrmann and Bochev 2004).
  equal_order,
};

/// A member of the generalised-alpha family. The alphas weigh the old time level.
struct TimeScheme {
  double alpha_m = 0.0;
  double alpha_f = 0.0;
  double beta = 0.25;
  double gamma = 0.5;

  /// The defaults are the trapezoidal rule, which damps nothing.
  [[nodiscard]] static TimeScheme newmark(double beta = 0.25, double gamma = 0.5) {
    return {0.0, 0.0, beta, gamma};
  }

  /// Of second order. A step multiplies the fastest modes by `spectral_radius` (Chung and Hulbert
  /// 1993).
  [[nodiscard]] static TimeScheme generalised_alpha(double spectral_radius) {
    if (!(spectral_radius >= 0.0 && spectral_radius <= 1.0)) {
      throw InputError(
          fmt::format("The spectral radius must be 0 to 1, but is {}.", spectral_radius));
    }
    const double alpha_m = (2.0 * spectral_radius - 1.0) / (spectral_radius + 1.0);
    const double alpha_f = spectral_radius / (spectral_radius + 1.0);
    const double gamma = 0.5 - alpha_m + alpha_f;
    return {alpha_m, alpha_f, 0.25 * (gamma + 0.5) * (gamma + 0.5), gamma};
  }
};

struct SolidOptions {
  Elements elements = Elements::taylor_hood;
  /// kPa: the K of an added energy K/2 (J - 1)². By default elements with a pressure keep the
  /// volume exactly, and the others leave it to the material.
  std::optional<double> bulk_modulus{};
  /// kPa: the k of an added energy k/2 (ln J)². A pressure holds J = 1 only on average, and soft
  /// tissue under a high load would use that freedom to collapse single points. Where the volume is
  /// kept exactly the term vanishes under refinement, and its default is 100 for Taylor-Hood and 10
  /// for equal order. Otherwise its default is 0.
  std::optional<double> volume_penalty{};
  /// 1/kPa: the weight of the penalty on the pressure of `three_field` and `equal_order`. It should
  /// be near one over the shear modulus under load; the jumps of `three_field` get a twentieth of
  /// it.
  double stabilisation = 0.1;
  double density = 0.0;  ///< g/cm³; with 0 there is no inertia
  TimeScheme scheme = TimeScheme::generalised_alpha(0.5);
  /// By default twice the order of the displacement.
  std::optional<int> quadrature_exactness{};
  /// Newton stops when the forces out of balance are this share of those that cells exert.
  double tolerance = 1e-6;
  /// By default a `ReusedFactorisation`.
  std::shared_ptr<LinearSolver> linear_solver{};

  void validate() const {
    detail::require_positive("SolidOptions: bulk_modulus", bulk_modulus.value_or(1.0));
    detail::require_non_negative("SolidOptions: volume_penalty", volume_penalty.value_or(0.0));
    detail::require_non_negative("SolidOptions: stabilisation", stabilisation);
    detail::require_non_negative("SolidOptions: density", density);
    detail::require_positive("TimeScheme: beta", scheme.beta);
    detail::require_positive("TimeScheme: gamma", scheme.gamma);
    detail::require_positive("TimeScheme: 1 - alpha_m", 1.0 - scheme.alpha_m);
    detail::require_positive("TimeScheme: 1 - alpha_f", 1.0 - scheme.alpha_f);
    detail::require_positive("SolidOptions: tolerance", tolerance);
    detail::require_non_negative("SolidOptions: quadrature_exactness - 2",
                                 quadrature_exactness.value_or(2) - 2);
  }
};

namespace detail {

[[nodiscard]] constexpr int displacement_order(Elements elements) {
  return elements == Elements::taylor_hood || elements == Elements::quadratic ? 2 : 1;
}

[[nodiscard]] constexpr bool has_pressure(Elements elements) {
  return elements != Elements::linear && elements != Elements::quadratic;
}

[[nodiscard]] inline double volume_penalty(const SolidOptions& options) {
  if (options.volume_penalty || options.bulk_modulus) return options.volume_penalty.value_or(0.0);
  if (options.elements == Elements::taylor_hood) return 100.0;
  return options.elements == Elements::equal_order ? 10.0 : 0.0;
}

}  // namespace detail
}  // namespace myofem

// ---- myofem/mechanics/mixed_space.hpp
/// The unknowns of a solid: the displacement, then the pressure, then a border.

#include <cmath>

namespace myofem::detail {

/// A typical stiffness of tissue in kPa. It turns errors of volume into forces, so that one norm
/// can weigh all equations of a solid.
inline constexpr double reference_modulus = 10.0;

template <int Dim>
struct MixedSpace {
  Elements elements;
  Space<Dim> displacement;
  Space<Dim> pressure;  ///< without unknowns, unless the elements have a pressure
  double spacing;
  /// The pressure in kPa is this times its unknown, and its equation is scaled alike.
  double pressure_scale;
  /// Only for `three_field`. Each facet that the partition cuts has one more pressure, after those
  /// of the cells. It settles at their mean, which passes the penalty on their jump from part to
  /// part.
  Facets facets;
  Pattern pattern;
  Sharing sharing;
  std::int64_t total_size;  ///< in all parts, without those of the cut facets

  MixedSpace(const Mesh<Dim>& mesh, Elements kind)
      : elements(kind),
        displacement(mesh, displacement_order(kind), Dim),
        pressure(mesh, kind == Elements::three_field ? 0 : 1),
        spacing(mesh.spacing()),
        pressure_scale(reference_modulus / spacing),
        facets(kind == Elements::three_field ? find_facets(mesh) : Facets{}),
        pattern(connectivity()),
        sharing(has_pressure(kind) ? displacement.sharing() + pressure.sharing()
                                   : displacement.sharing()),
        total_size(sharing.total_size()) {
    if (kind != Elements::three_field) return;
    sharing = sharing + Sharing(mesh.communicator(),
                                {count(facets.cut), 1,
                                 std::make_shared<SharedNodes>(shared_facets(mesh, facets.cut))});
  }

  [[nodiscard]] const Mesh<Dim>& mesh() const { return displacement.mesh(); }
  [[nodiscard]] Index size() const { return pattern.size(); }
  [[nodiscard]] int pressure_nodes() const {
    return has_pressure(elements) ? pressure.element().size() : 0;
  }

  /// A typical force for each mm that one node moves.
  [[nodiscard]] double nodal_stiffness() const {
    return reference_modulus * std::pow(spacing, Dim - 2);
  }

  /// The mass matrix of the displacement at unit density.
  [[nodiscard]] SparseMatrix mass() const {
    return Assembler<Dim>(displacement)
        .matrix([](const Shape& u, const Shape& v, const IntegrationPoint& /*at*/) {
          return u.component == v.component ? u.value * v.value : 0.0;
        })
        .pruned();
  }

  /// The term that steadies the pressure of an unstable pair, over the pressure's own unknowns.
  [[nodiscard]] SparseMatrix stabilisation(double weight) const {
    const double scale = -weight * square(pressure_scale);
    if (elements == Elements::three_field) {
      std::vector<Eigen::Triplet<double, Index>> entries;
      for_each_jump([&](Index a, Index b, Facet facet, double factor) {
        const double measure = mesh().simplex(facet).measure();
        const double penalty = factor * scale / 20.0 * measure * std::pow(measure, 1.0 / (Dim - 1));
        entries.insert(entries.end(),
                       {{a, a, penalty}, {b, b, penalty}, {a, b, -penalty}, {b, a, -penalty}});
      });
      SparseMatrix jumps(size() - displacement.size(), size() - displacement.size());
      jumps.setFromTriplets(entries.begin(), entries.end());
      return jumps;
    }
    if (elements != Elements::equal_order) return {};
    return Assembler<Dim>(pressure).matrix(
        [&](const Shape& p, const Shape& q, const IntegrationPoint& /*at*/) {
          return scale * (p.value - 1.0 / (Dim + 1)) * (q.value - 1.0 / (Dim + 1));
        });
  }

 private:
  /// Calls `visit(a, b, facet, factor)` for two pressures whose difference is penalised.
  template <class Visit>
  void for_each_jump(const Visit& visit) const {
    for (const InteriorFacet& facet : facets.interior)
      visit(facet.inside.cell, facet.outside.cell, facet.inside, 1.0);
    for (Index k = 0; k < count(facets.cut); ++k)
      visit(facets.cut[k].cell, pressure.size() + k, facets.cut[k], 2.0);
  }

  [[nodiscard]] Connectivity connectivity() const {
    Connectivity graph{.nodes_per_element = displacement.element().size() + pressure_nodes()};
    graph.add_nodes(displacement.node_count(), Dim);
    const Index first_pressure =
        graph.add_nodes(has_pressure(elements) ? pressure.node_count() : 0, 1);
    for (Index c = 0; c < mesh().cell_count(); ++c) {
      for (const Index node : displacement.nodes(c)) graph.nodes.push_back(node);
      for (const Index node : pressure.nodes(c).first(pressure_nodes()))
        graph.nodes.push_back(first_pressure + node);
    }
    graph.add_nodes(count(facets.cut), 1);
    for_each_jump([&](Index a, Index b, Facet /*facet*/, double /*factor*/) {
      graph.links.push_back({first_pressure + a, first_pressure + b});
    });
    return graph;
  }
};

}  // namespace myofem::detail

// ---- myofem/mechanics/cell_batches.hpp
/// The cells of a solid in packs: their geometry, and the way between their values and the
/// system's.

#include <algorithm>
#include <array>
#include <memory>
#include <utility>
#include <vector>

namespace myofem::detail {

template <int Dim>
class CellBatches {
 public:
  static constexpr int max_unknowns = Dim * Lagrange<Dim>::max_nodes + Dim + 1;
  /// A value for each unknown of a cell: the displacement node by node, then the pressure.
  using Unknowns = std::array<Pack, max_unknowns>;

  struct RulePoint : QuadraturePoint {
    typename Lagrange<Dim>::Gradients dN;
    typename Lagrange<Dim>::Values M;  // kPa for each pressure unknown
  };
  struct Batch {
    PackTensor edges;
    Pack measure;
    std::vector<PackTensor> G;  // at each point: the fibre frame in the basis of the edges
    std::array<int, Pack::lanes> axes_given;
  };

  CellBatches(std::shared_ptr<const MixedSpace<Dim>> space, const Fibres& fibres,
              const SolidOptions& options)
      : space_(std::move(space)),
        nodes_(space_->displacement.element().size()),
        pressure_nodes_(space_->pressure_nodes()),
        cells_(space_->mesh().cell_count()),
        rule_(tabulate(options)),
        batches_(ceil_div(cells_, Pack::lanes)) {
    parallel_ranges(size(), 1, [&](Index b, Index /*end*/) { set_geometry(b, fibres); });
  }

  [[nodiscard]] Index size() const { return count(batches_); }
  [[nodiscard]] const Batch& operator[](Index b) const { return batches_[b]; }
  [[nodiscard]] const std::vector<RulePoint>& rule() const { return rule_; }

  /// Lanes past the last cell repeat it.
  [[nodiscard]] Index cell_in(Index batch, int lane) const {
    return std::min(batch * Pack::lanes + lane, cells_ - 1);
  }
  [[nodiscard]] int lanes_of(Index batch) const {
    return std::min(Pack::lanes, cells_ - batch * Pack::lanes);
  }

  /// The values at the first `nodes` nodes of each cell.
  [[nodiscard]] Unknowns gather(const Vector& x, Index b, int nodes) const {
    Unknowns local{};
    for (int a = 0; a < nodes; ++a) {
      std::array<Index, Pack::lanes> first{};
      for (int lane = 0; lane < Pack::lanes; ++lane) first[lane] = unknown(cell_in(b, lane), a);
      for (int i = 0; i < width(a); ++i) {
        local[slot(a) + i] = Pack::gather([&](int lane) { return x[first[lane] + i]; });
      }
    }
    return local;
  }

  [[nodiscard]] PackTensor gradient(const Unknowns& u, int q) const {
    PackTensor D = PackTensor::Zero();
    for (int a = 0; a < nodes_; ++a) {
      for (int k = 0; k < Dim; ++k) {
        for (int i = 0; i < Dim; ++i) D(i, k) += rule_[q].dN(k, a) * u[Dim * a + i];
      }
    }
    return D;
  }

  /// Adds the values of each cell of a batch.
  void scatter(Index b, const Unknowns& local, Vector& residual) const {
    for (int lane = 0; lane < lanes_of(b); ++lane) {
      for (int a = 0; a < nodes_ + pressure_nodes_; ++a) {
        const Index first = unknown(cell_in(b, lane), a);
        for (int i = 0; i < width(a); ++i) residual[first + i] += local[slot(a) + i][lane];
      }
    }
  }

  /// Adds the `Rows` rows of node `a` in each cell of a batch.
  template <int Rows>
  void scatter(Index b, int a, const Unknowns* rows, SparseMatrix& tangent) const {
    for (int lane = 0; lane < lanes_of(b); ++lane) {
      const auto add_block = [&](int c, int columns) {
        const auto [first, stride] = space_->pattern.block(tangent, b * Pack::lanes + lane, a, c);
        for (int i = 0; i < Rows; ++i) {
          for (int j = 0; j < columns; ++j) first[i * stride + j] += rows[i][slot(c) + j][lane];
        }
      };
      for (int c = 0; c < nodes_; ++c) add_block(c, Dim);
      for (int m = 0; m < pressure_nodes_; ++m) add_block(nodes_ + m, 1);
    }
  }

 private:
  [[nodiscard]] int width(int node) const { return node < nodes_ ? Dim : 1; }
  /// The position of a node's first value among the `Unknowns`.
  [[nodiscard]] int slot(int node) const {
    return node < nodes_ ? Dim * node : (Dim - 1) * nodes_ + node;
  }
  [[nodiscard]] Index unknown(Index cell, int node) const {
    const Connectivity& graph = space_->pattern.connectivity();
    return graph.first_unknown[graph.of(cell)[node]];
  }

  [[nodiscard]] std::vector<RulePoint> tabulate(const SolidOptions& options) const {
    std::vector<RulePoint> points;
    for (const QuadraturePoint& point :
         quadrature(Dim, options.quadrature_exactness.value_or(2 * space_->displacement.order()))) {
      points.push_back({point, space_->displacement.element().reference_gradients(point.lambda),
                        space_->pressure_scale * space_->pressure.element().values(point.lambda)});
    }
    return points;
  }

  void set_geometry(Index b, const Fibres& fibres) {
    Batch& batch = batches_[b];
    batch.G.assign(rule_.size(), PackTensor::Zero());
    batch.axes_given.fill(2);
    for (int lane = 0; lane < Pack::lanes; ++lane) {
      const auto put = [lane](const Eigen::Matrix3d& from, PackTensor& to) {
        for (int k = 0; k < 9; ++k) to(k).set(lane, from(k));
      };
      const Simplex<Dim> cell = space_->mesh().simplex(cell_in(b, lane));
      Eigen::Matrix3d edges = Eigen::Matrix3d::Identity();
      for (int i = 0; i < Dim; ++i) edges.col(i) = cell.edge(i);
      put(edges, batch.edges);
      batch.measure.set(lane, cell.measure());
      for (int q = 0; q < count(rule_); ++q) {
        const Fibres::Sample axes = fibres.sample(cell.point(rule_[q].lambda));
        put(edges.inverse() * axes.frame, batch.G[q]);
        batch.axes_given[lane] = std::min(batch.axes_given[lane], axes.given);
      }
    }
  }

  std::shared_ptr<const MixedSpace<Dim>> space_;
  int nodes_;
  int pressure_nodes_;
  Index cells_;
  std::vector<RulePoint> rule_;
  std::vector<Batch> batches_;
};

}  // namespace myofem::detail

// ---- myofem/mechanics/material_layout.hpp
/// Which material each cell of a solid has, in the form that packs of cells need.

#include <algorithm>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

namespace myofem::detail {

/// A pack whose cells differ evaluates each of their materials, and keeps that material's lanes.
class MaterialLayout {
 public:
  /// The reference position of a quadrature point of a cell.
  using Position = std::function<Point(Index cell, int point)>;

  MaterialLayout(Index cells, int points)
      : points_(points), of_cell_(cells), batches_(ceil_div(cells, Pack::lanes)) {}

  /// Gives these cells the material. If that throws, nothing has changed.
  void assign(const std::vector<Index>& cells, Material material, const Position& position) {
    MaterialLayout next = *this;
    next.materials_.push_back(std::move(material));
    for (const Index c : cells) next.of_cell_[c] = count(materials_);
    next.kind_.reset();
    for (const int m : next.of_cell_) {
      if (const auto kind = next.materials_[m].activation_kind()) join(next.kind_, *kind);
    }
    parallel_for(count(batches_), [&](Index b) { next.batches_[b] = next.parts_of(b, position); });
    *this = std::move(next);
  }

  [[nodiscard]] std::optional<ActivationKind> activation_kind() const { return kind_; }

  /// `batch` holds the first points of pack number `b`; its parameters are filled in here.
  void evaluate(Index b, Material::Batch batch) const {
    const auto responses = batch.responses;
    std::vector<MaterialResponse<Pack>> other;
    for (const Part& part : batches_[b]) {
      const Material& material = materials_[part.material];
      batch.parameters =
          std::span(part.parameters).first(batch.points.size() * material.parameter_count());
      material.evaluate(batch);
      for (int q = 0; q < count(other); ++q) {
        const auto keep = [&](const Pack& from, Pack& to) {
          to = select(part.lanes > 0.0, from, to);
        };
        keep(other[q].energy, responses[q].energy);
        for (int k = 0; k < 6; ++k) keep(other[q].stress[k], responses[q].stress[k]);
        for (int k = 0; batch.with_tangent && k < 36; ++k)
          keep(other[q].tangent(k), responses[q].tangent(k));
      }
      if (&part == &batches_[b].back()) break;
      other.resize(responses.size());
      batch.responses = other;
    }
  }

  /// For each lane: 0 if its material is isotropic, 1 if it needs a fibre, and 2 if a sheet axis
  /// too. Turning a test strain shows which, so a law need not declare it.
  [[nodiscard]] Pack axes_needed(Index b) const {
    const Eigen::Matrix3d C{{1.21, 0.05, 0.02}, {0.05, 1.12, 0.07}, {0.02, 0.07, 0.8}};
    const Eigen::Matrix3d S = Eigen::Matrix3d::Identity();
    const auto stress = [&](const Eigen::Matrix3d& R) -> Tensor<Pack> {
      const Eigen::Matrix3d turned = R.transpose() * C * R;
      const MaterialResponse<Pack> response =
          probe(b, {turned.cast<Pack>(), (0.01 * (turned - S)).cast<Pack>(), -0.05});
      const Tensor<Pack> back = R.cast<Pack>();
      return back * (response.stress_tensor() * back.transpose()).eval();
    };
    const auto size = [](const Tensor<Pack>& A) -> Pack { return A.cwiseProduct(A).sum(); };
    const Tensor<Pack> plain = stress(S);
    const auto changes = [&](const Point& axis) {
      return size(stress(Eigen::AngleAxisd(1.0, axis).matrix()) - plain) > 1e-16 * size(plain);
    };
    return select(changes(Point::UnitX()), 2.0, select(changes(Point::UnitY()), 1.0, 0.0));
  }

  /// For each lane, the bulk modulus of its material at rest.
  [[nodiscard]] Pack bulk_modulus(Index b) const {
    return probe(b, {}).tangent.topLeftCorner<3, 3>().sum() / 9.0;
  }

  /// For each lane, sums of the stress in one strain: passive, and what a rate and an activation
  /// add.
  [[nodiscard]] std::array<Pack, 3> signature(Index b) const {
    const Tensor<Pack> C =
        Eigen::Matrix3d{{1.21, 0.05, 0.02}, {0.05, 1.12, 0.07}, {0.02, 0.07, 0.8}}.cast<Pack>();
    const Tensor<Pack> still = Tensor<Pack>::Zero();
    const auto stress = [&](const MaterialPoint<Pack>& point) {
      const MaterialResponse<Pack> response = probe(b, point);
      Pack sum = 0.0;
      for (int k = 0; k < 6; ++k) sum += (k + 1.0) * response.stress[k];
      return sum;
    };
    const Pack passive = stress({C, still, 0.0});
    return {passive, stress({C, C - Tensor<Pack>::Identity(), 0.0}) - passive,
            stress({C, still, -0.05}) - passive};
  }

 private:
  struct Part {
    int material;
    Pack lanes;  // 1 where the cell has the material
    std::vector<Pack> parameters;
  };

  [[nodiscard]] MaterialResponse<Pack> probe(Index b, const MaterialPoint<Pack>& point) const {
    MaterialResponse<Pack> response{};
    evaluate(b, {{&point, 1}, {&response, 1}});
    return response;
  }

  [[nodiscard]] std::vector<Part> parts_of(Index b, const Position& position) const {
    const auto cell_in = [&](int lane) {
      return std::min(b * Pack::lanes + lane, count(of_cell_) - 1);
    };
    std::vector<Part> parts;
    for (int first = 0; first < Pack::lanes; ++first) {
      const int m = of_cell_[cell_in(first)];
      if (std::ranges::count(parts, m, &Part::material) > 0) continue;
      const int n = materials_[m].parameter_count();
      Part part{m, 0.0, std::vector<Pack>(static_cast<std::size_t>(points_) * n)};
      for (int lane = 0; lane < Pack::lanes; ++lane) {
        // A field is never asked about a place outside its own region.
        const bool inside = of_cell_[cell_in(lane)] == m;
        part.lanes.set(lane, inside ? 1.0 : 0.0);
        for (int q = 0; n > 0 && q < points_; ++q) {
          materials_[m].sample(position(cell_in(inside ? lane : first), q), lane,
                               &part.parameters[q * n]);
        }
      }
      parts.push_back(std::move(part));
    }
    return parts;
  }

  int points_;
  std::vector<Material> materials_;
  std::vector<int> of_cell_;
  std::vector<std::vector<Part>> batches_;
  std::optional<ActivationKind> kind_;
};

}  // namespace myofem::detail

// ---- myofem/mechanics/motion.hpp
/// The recent past of a solid, from which a step takes its rates.

#include <array>
#include <optional>
#include <utility>

namespace myofem::detail {

/// A quantity at the end of a step, as a function of the displacement u there.
struct Affine {
  double slope = 0.0;
  Vector origin{};  ///< the displacement at which it is zero

  [[nodiscard]] Vector at(const Vector& x) const {
    return slope * (x.head(origin.size()) - origin);
  }
};

/// With inertia this is generalised-alpha as Arnold and Brüls (2007) write it: the equations hold
/// at the end of the step, constraints included. Without, it is backward Euler.
class Motion {
 public:
  Motion(Index displacements, std::optional<TimeScheme> scheme)
      : scheme_(scheme),
        displacement_(Vector::Zero(displacements)),
        earlier_(displacement_),
        velocity_(displacement_),
        acceleration_(displacement_),
        auxiliary_(displacement_) {}

  [[nodiscard]] const Vector& displacement() const { return displacement_; }
  [[nodiscard]] const Vector& earlier_displacement() const { return earlier_; }
  [[nodiscard]] const Vector& velocity() const { return velocity_; }

  /// The rate of a quantity y at the end of a step is w[0] (y - y_now) + w[1] (y_now - y_earlier).
  /// With inertia that is the backward difference of second order.
  [[nodiscard]] std::array<double, 2> rate_weights(double dt) const {
    if (dt == 0.0) return {0.0, 0.0};
    // After a much shorter step the formula would amplify errors.
    if (!scheme_ || dt > 2.5 * last_step_) return {1.0 / dt, 0.0};
    return {1.0 / dt + 1.0 / (dt + last_step_), -dt / (last_step_ * (dt + last_step_))};
  }

  [[nodiscard]] Affine velocity_after(double dt) const {
    if (dt == 0.0 || !scheme_) return {rate_weights(dt)[0], displacement_};
    const double slope = scheme_->gamma / (scheme_->beta * dt);
    return {slope, coasting(dt) - (velocity_ + dt * (1.0 - scheme_->gamma) * auxiliary_) / slope};
  }

  [[nodiscard]] Affine acceleration_after(double dt) const {
    if (dt == 0.0 || !scheme_) return {0.0, displacement_};
    const auto [alpha_m, alpha_f, beta, gamma] = *scheme_;
    const double slope = (1.0 - alpha_m) / ((1.0 - alpha_f) * beta * dt * dt);
    return {slope, coasting(dt) - (alpha_m * auxiliary_ - alpha_f * acceleration_) /
                                      ((1.0 - alpha_f) * slope)};
  }

  /// Ends a step at the state `x`. A static step leaves the solid at rest.
  void advance(double dt, const Vector& x) {
    const Affine auxiliary = dt > 0.0 && scheme_
                                 ? Affine{1.0 / (scheme_->beta * dt * dt), coasting(dt)}
                                 : Affine{0.0, displacement_};
    Vector velocity = velocity_after(dt).at(x);
    acceleration_ = acceleration_after(dt).at(x);
    velocity_ = std::move(velocity);
    auxiliary_ = auxiliary.at(x);
    earlier_ = std::exchange(displacement_, x.head(displacement_.size()));
    last_step_ = dt;
  }

  void persist(Archive& archive, const Archive::Places& nodes, int width) {
    archive.on(nodes, "displacement", displacement_, width);
    archive.on(nodes, "earlier", earlier_, width);
    archive.on(nodes, "velocity", velocity_, width);
    archive.on(nodes, "acceleration", acceleration_, width);
    archive.on(nodes, "auxiliary", auxiliary_, width);
    archive.value("last step", last_step_);
  }

 private:
  /// Where Newmark's formula ends if the new auxiliary acceleration is zero.
  [[nodiscard]] Vector coasting(double dt) const {
    return displacement_ + dt * velocity_ + dt * dt * (0.5 - scheme_->beta) * auxiliary_;
  }

  std::optional<TimeScheme> scheme_;
  Vector displacement_;
  Vector earlier_;
  Vector velocity_;
  Vector acceleration_;
  Vector auxiliary_;
  double last_step_ = 0.0;
};

}  // namespace myofem::detail

// ---- myofem/mechanics/solid_results.hpp
/// Stresses, strains and energies of a solid at one moment.

#include <cmath>
#include <functional>
#include <string>
#include <utility>
#include <vector>

namespace myofem {

/// The tissue at a point. Tensors are in the axes of the mesh, and stresses in kPa.
struct TissueState {
  Eigen::Matrix3d F = Eigen::Matrix3d::Zero();
  Eigen::Matrix3d second_piola = Eigen::Matrix3d::Zero();  ///< of all laws and the pressure
  Point fibre = Point::Zero();                             ///< in the reference shape
  double energy = 0.0;  ///< stored elastically, per reference volume

  [[nodiscard]] double volume_ratio() const { return F.determinant(); }
  [[nodiscard]] double fibre_stretch() const { return (F * fibre).norm(); }
  [[nodiscard]] Eigen::Matrix3d green_strain() const {
    return 0.5 * (F.transpose() * F - Eigen::Matrix3d::Identity());
  }
  [[nodiscard]] Eigen::Matrix3d first_piola() const { return F * second_piola; }
  [[nodiscard]] Eigen::Matrix3d kirchhoff_stress() const { return first_piola() * F.transpose(); }
  [[nodiscard]] Eigen::Matrix3d cauchy_stress() const {
    return kirchhoff_stress() / volume_ratio();
  }
  /// The Cauchy stress along the deformed fibre.
  [[nodiscard]] double fibre_stress() const {
    const Point f = (F * fibre).normalized();
    return f.dot(cauchy_stress() * f);
  }
};

/// In µJ, which is kPa mm³.
struct Energies {
  double elastic = 0.0;  ///< of the tissue, without the work of an active tension
  double kinetic = 0.0;
  double springs = 0.0;  ///< of each `Spring`

  [[nodiscard]] double total() const { return elastic + kinetic + springs; }
};

/// A copy, which later steps of the solid do not change. A `quantity` is a member function of
/// `TissueState`, or any function of one that gives a number or an Eigen matrix.
template <int Dim>
class SolidResults {
 public:
  /// `states` holds the points of `rule`, cell by cell.
  SolidResults(Mesh<Dim> mesh, Quadrature rule, std::vector<TissueState> states, Energies energies)
      : mesh_(std::move(mesh)),
        rule_(std::move(rule)),
        states_(std::move(states)),
        energies_(energies) {
    double elastic = 0.0;
    for (Index c = 0; c < mesh_.cell_count(); ++c) {
      elastic +=
          mesh_.simplex(c).measure() * mean(c, [](const TissueState& s) { return s.energy; })[0];
    }
    energies_.elastic = mesh_.communicator().sum(elastic);
  }

  [[nodiscard]] const Energies& energies() const { return energies_; }
  /// At the solid's `quadrature_points`.
  [[nodiscard]] const std::vector<TissueState>& states() const { return states_; }

  /// The mean of a quantity in each cell. The entries of a tensor go column by column.
  template <class Quantity>
  [[nodiscard]] Field<Dim> field(const Quantity& quantity, std::string name) const {
    const auto n = static_cast<int>(value_of(quantity, TissueState{}).size());
    Vector values = Vector::Zero(static_cast<Eigen::Index>(n) * mesh_.cell_count());
    parallel_for(mesh_.cell_count(), [&](Index c) {
      values.segment(static_cast<Eigen::Index>(n) * c, n) = mean(c, quantity).reshaped();
    });
    return {Space<Dim>(mesh_, 0, n), std::move(values), std::move(name)};
  }

  /// The usual ones, to write out.
  [[nodiscard]] std::vector<Field<Dim>> fields() const {
    return {field(&TissueState::cauchy_stress, "cauchy_stress"),
            field(&TissueState::green_strain, "green_strain"),
            field(&TissueState::fibre_stress, "fibre_stress"),
            field(&TissueState::fibre_stretch, "fibre_stretch"),
            field(&TissueState::volume_ratio, "volume_ratio")};
  }

  /// A quantity at a reference position, from the linear function that fits it best in that cell.
  template <class Quantity>
  [[nodiscard]] auto at(const Point& x, const Quantity& quantity) const {
    const Locator<Dim> locator(mesh_);
    const auto found = locator.nearest_of_all({x})[0];
    locator.require_near(x, found.distance);
    const Location& place = found.location;
    const auto weight = [&](const Barycentric& lambda) {
      return (Dim + 1) *
             ((Dim + 2) * place.lambda.dot(lambda) - 1.0);  // the inverse of the mass matrix
    };
    auto value = value_of(quantity, TissueState{});
    value.setZero();
    if (place.cell >= 0) value = mean(place.cell, quantity, weight);
    mesh_.communicator().sum({value.data(), static_cast<std::size_t>(value.size())});
    if constexpr (decltype(value)::SizeAtCompileTime == 1) {
      return value[0];
    } else {
      return value;
    }
  }

 private:
  template <class Quantity>
  static auto value_of(const Quantity& quantity, const TissueState& state) {
    return detail::as_column(std::invoke(quantity, state));
  }

  template <class Quantity, class Weight = double (*)(const Barycentric&)>
  [[nodiscard]] auto mean(
      Index cell, const Quantity& quantity,
      Weight weight = [](const Barycentric& /*lambda*/) { return 1.0; }) const {
    const TissueState* state = &states_[cell * rule_.size()];
    auto sum = value_of(quantity, *state);
    sum.setZero();
    for (const QuadraturePoint& point : rule_)
      sum += point.weight * weight(point.lambda) * value_of(quantity, *state++);
    return sum;
  }

  Mesh<Dim> mesh_;
  Quadrature rule_;
  std::vector<TissueState> states_;
  Energies energies_;
};

}  // namespace myofem

// ---- myofem/mechanics/step.hpp
/// One step of a solid in load or time, and the loads that follow it.

#include <concepts>
#include <functional>
#include <utility>

namespace myofem {

/// A number, or a function of the time in ms.
class TimeFunction {
 public:
  TimeFunction(double value) : function_([value](double /*time*/) { return value; }) {}
  template <std::invocable<double> Function>
    requires(!std::same_as<Function, TimeFunction>)
  TimeFunction(Function function) : function_(std::move(function)) {}

  [[nodiscard]] double operator()(double time) const {
    const double value = function_(time);
    if (!std::isfinite(value)) throw InputError(fmt::format("A load is {} at {} ms.", value, time));
    return value;
  }

 private:
  std::function<double(double)> function_;
};

namespace detail {

struct Step {
  double start = 0.0;  ///< ms
  double dt = 0.0;     ///< zero in a static solve
  /// How much it applies of whatever changed at once, such as a new load. It is below 1 after a
  /// cut.
  double share = 1.0;
  /// kPa: an artificial stiffness against the change of strain, which steadies a static solve.
  double damping = 0.0;

  /// The value at its end of what follows `target(time)`, and is `present` at its start. Where
  /// those two differ, it catches up in shares.
  template <class Value, class Target>
  [[nodiscard]] Value ramp(const Value& present, const Target& target) const {
    Value value = target(start + dt);
    if (share < 1.0) value += (1.0 - share) * (present - target(start));
    return value;
  }
};

/// A load that follows its function of time.
struct Ramp {
  TimeFunction target = 0.0;
  double applied = 0.0;

  [[nodiscard]] double after(const Step& step) const { return step.ramp(applied, target); }
  void commit(const Step& step) { applied = after(step); }
};

}  // namespace detail
}  // namespace myofem

// ---- myofem/mechanics/body.hpp
/// The internal forces of a solid and their tangent, a pack of cells at a time.

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace myofem::detail {

/// The derivatives of the integral of W(C) + k/2 (ln J)² - p (J - 1) - p² / (2 K). Without unknowns
/// for the pressure, p = -K (J - 1) at each point.
template <int Dim>
class Body {
 public:
  Body(std::shared_ptr<const MixedSpace<Dim>> space, const Fibres& fibres, const Material& material,
       const SolidOptions& options)
      : space_(std::move(space)),
        penalty_(volume_penalty(options)),
        compliance_(options.bulk_modulus ? 1.0 / *options.bulk_modulus : 0.0),
        local_bulk_(has_pressure(options.elements) ? 0.0 : options.bulk_modulus.value_or(0.0)),
        nodes_(space_->displacement.element().size()),
        pressure_nodes_(space_->pressure_nodes()),
        cells_(space_->mesh().cell_count()),
        schedule_(space_->pattern.connectivity()),
        batches_(space_, fibres, options),
        points_(count(batches_.rule())),
        fixed_(batches_.size() * points_),
        materials_(cells_, points_) {
    set_material({}, material);  // the first material is that of every cell
  }

  void set_material(const std::vector<Index>& cells, const Material& material) {
    materials_.assign(cells, material, [&](Index c, int q) {
      return space_->mesh().simplex(c).point(batches_.rule()[q].lambda);
    });
    kind_.reset();
    for (const ActivationKind kind : {ActivationKind::tension, ActivationKind::strain}) {
      if (space_->mesh().communicator().any(materials_.activation_kind() == kind))
        join(kind_, kind);
    }
  }

  /// Throws where a material lacks the axes that it needs, or nothing keeps its volume.
  void check_materials() const {
    const bool volume_is_kept = pressure_nodes_ > 0 || local_bulk_ + penalty_ > 0.0;
    parallel_for(batches_.size(), [&](Index b) {
      const Pack needed = materials_.axes_needed(b);
      for (int lane = 0; lane < batches_.lanes_of(b); ++lane) {
        const Index c = batches_.cell_in(b, lane);
        require_axes("material", c, space_->mesh().simplex(c).centre(),
                     batches_[b].axes_given[lane], static_cast<int>(needed[lane]));
      }
      if (volume_is_kept || (materials_.bulk_modulus(b) > 1e-9).all()) return;
      throw InputError(
          "Nothing keeps the solid's volume. Add a volumetric energy, set a bulk_modulus, or use "
          "elements with a pressure.");
    });
  }

  [[nodiscard]] std::optional<ActivationKind> activation_kind() const { return kind_; }
  [[nodiscard]] Quadrature rule() const { return {batches_.rule().begin(), batches_.rule().end()}; }

  /// The quadrature points, cell by cell.
  [[nodiscard]] std::vector<Location> locations() const {
    std::vector<Location> result;
    for (Index c = 0; c < cells_; ++c) {
      for (const RulePoint& point : batches_.rule()) result.push_back({c, point.lambda});
    }
    return result;
  }

  /// Fixes what a step does not change: the activation at each of the `locations`, and the past,
  /// against which strain rates and damping are taken.
  void begin_step(const Step& step, const Vector& activation, const Motion& past) {
    const std::array<double, 2> weights = past.rate_weights(step.dt);
    rate_slope_ = weights[0];
    damping_ = step.damping;
    parallel_ranges(batches_.size(), 8, [&](Index begin, Index end) {
      for (Index b = begin; b < end; ++b) {
        const auto& batch = batches_[b];
        const Unknowns now = batches_.gather(past.displacement(), b, nodes_);
        const Unknowns earlier =
            batches_.gather(past.earlier_displacement(), b, weights[1] != 0.0 ? nodes_ : 0);
        for (int q = 0; q < points_; ++q) {
          StepPoint& point = fixed_[b * points_ + q];
          point.activation = at_point(activation, b, q);
          point.resting_metric = metric_change(batch.edges, batches_.gradient(now, q), batch.G[q]);
          if (weights[1] == 0.0) continue;
          point.resting_metric -=
              weights[1] / weights[0] *
              (point.resting_metric -
               metric_change(batch.edges, batches_.gradient(earlier, q), batch.G[q]));
        }
      }
    });
  }

  /// Replaces the activation of this step.
  void activate(const Vector& activation) {
    for_each_point(
        [&](Index b, int q) { fixed_[b * points_ + q].activation = at_point(activation, b, q); });
  }

  /// From now on the activation grows by `stiffness` with the fibre's stretch beyond `stretch`.
  /// Empty vectors end that.
  void stiffen(const Vector& stiffness, const Vector& stretch) {
    stiffened_ = stiffness.size() > 0;
    if (!stiffened_) return;
    for_each_point([&](Index b, int q) {
      fixed_[b * points_ + q].stiffness = at_point(stiffness, b, q);
      fixed_[b * points_ + q].stretch = at_point(stretch, b, q);
    });
  }

  [[nodiscard]] Vector fibre_stretch(const Vector& x) const {
    Vector result(cells_ * points_);
    parallel_ranges(batches_.size(), 1, [&](Index b, Index /*end*/) {
      const Unknowns u = batches_.gather(x, b, nodes_);
      for (int q = 0; q < points_; ++q) {
        const Pack stretch = sqrt(1.0 + metric_change(batches_[b].edges, batches_.gradient(u, q),
                                                      batches_[b].G[q])(0, 0));
        for (int lane = 0; lane < batches_.lanes_of(b); ++lane)
          result[batches_.cell_in(b, lane) * points_ + q] = stretch[lane];
      }
    });
    return result;
  }

  /// Adds the derivative of the forces along a `change` of the activation.
  void add_activation_change(const Vector& x, const Vector& change, Vector& forces) const {
    std::vector<Workspace> workspaces(thread_count(), Workspace(points_, false));
    schedule_.run([&](Index begin, Index end) {
      Workspace& work = workspaces[thread_index()];
      for (Index b = begin / Pack::lanes; b * Pack::lanes < end; ++b) {
        deform(x, b, work);
        materials_.evaluate(b, {.points = work.points,
                                .responses = work.responses,
                                .with_tangent = false,
                                .activation_slope = true});
        for (int q = 0; q < points_; ++q) {
          work.responses[q].stress *= at_point(change, b, q);
          work.volume[q].J = 1.0;
          work.volume[q].slope = work.pressure[q] = 0.0;
        }
        add_forces(b, work, forces);
      }
    });
  }

  /// The state of the tissue at each of the `locations`.
  [[nodiscard]] std::vector<TissueState> states(const Vector& x) const {
    std::vector<TissueState> result(cells_ * points_);
    std::vector<Workspace> workspaces(thread_count(), Workspace(points_, false));
    parallel_ranges(batches_.size(), 1, [&](Index b, Index /*end*/) {
      Workspace& work = workspaces[thread_index()];
      respond(x, b, false, work);
      const auto for_each_state = [&](const auto& visit) {
        for (int lane = 0; lane < batches_.lanes_of(b); ++lane) {
          for (int q = 0; q < points_; ++q)
            visit(result[batches_.cell_in(b, lane) * points_ + q], q, lane);
        }
      };
      for_each_state([&](TissueState& state, int q, int lane) {
        const Frame axes = lane_of(batches_[b].edges, lane) * lane_of(batches_[b].G[q], lane);
        const Eigen::Matrix3d S =
            lane_of(work.responses[q].stress_tensor(), lane) +
            work.volume[q].slope[lane] * lane_of(work.points[q].C, lane).inverse();
        state = {lane_of(work.F[q], lane) * axes.transpose(), axes * S * axes.transpose(),
                 axes.col(0)};
      });
      if (activation_kind() == ActivationKind::tension) {  // whose work is not stored
        for (MaterialPoint<Pack>& point : work.points) point.activation = 0.0;
        materials_.evaluate(b, {work.points, work.responses, false});
      }
      for_each_state([&](TissueState& state, int q, int lane) {
        state.energy = work.responses[q].energy[lane] +
                       0.5 * (penalty_ * square(std::log(work.volume[q].J[lane])) +
                              compliance_ * square(work.pressure[q][lane]));
      });
    });
    return result;
  }

  /// Adds to the residual and, if it is given, to the tangent. Returns the root sum of squares of
  /// the forces that single cells exert, or nothing if a cell is inverted.
  std::optional<double> add(const Vector& x, Vector* residual, SparseMatrix* tangent) const {
    std::vector<Workspace> workspaces(thread_count(), Workspace(points_, tangent != nullptr));
    Vector squares = Vector::Zero(batches_.size());
    schedule_.run([&](Index begin, Index end) {
      Workspace& work = workspaces[thread_index()];
      for (Index b = begin / Pack::lanes; b * Pack::lanes < end; ++b) {
        if (!respond(x, b, tangent != nullptr, work)) {
          squares[b] = std::nan("");
          continue;
        }
        if (residual != nullptr) squares[b] = add_forces(b, work, *residual);
        if (tangent != nullptr) add_stiffness(b, work, *tangent);
      }
    });
    const double sum = space_->mesh().communicator().sum(squares.sum());
    return std::isfinite(sum) ? std::optional(std::sqrt(sum)) : std::nullopt;
  }

  void persist(Archive& archive, const Archive::Places& cells) {
    archive.require_close("material", signature());
    bool stiffened = space_->mesh().communicator().any(stiffened_);
    archive.value("stiffened", stiffened);
    Vector stiffness = Vector::Zero(stiffened ? cells_ * points_ : 0);
    Vector stretch = stiffness;
    for (Index k = 0; stiffened_ && k < stiffness.size(); ++k) {
      const Index c = k / points_;
      const StepPoint& point = fixed_[c / Pack::lanes * points_ + k % points_];
      stiffness[k] = point.stiffness[c % Pack::lanes];
      stretch[k] = point.stretch[c % Pack::lanes];
    }
    if (stiffened) archive.on(cells, "active stiffness", stiffness, points_);
    if (stiffened) archive.on(cells, "stretch", stretch, points_);
    if (archive.loading()) stiffen(stiffness, stretch);
  }

 private:
  /// Numbers that tell its materials and fibres from others.
  [[nodiscard]] std::vector<double> signature() const {
    std::vector<double> sums(5);
    for (Index b = 0; b < batches_.size(); ++b) {
      const std::array<Pack, 3> stresses = materials_.signature(b);
      for (int lane = 0; lane < batches_.lanes_of(b); ++lane) {
        const double weight = signature_weight(space_->mesh(), batches_.cell_in(b, lane));
        const Frame axes = lane_of(batches_[b].edges, lane) * lane_of(batches_[b].G[0], lane);
        for (int k = 0; k < 3; ++k) sums[k] += weight * std::abs(stresses[k][lane]);
        for (int k = 0; k < batches_[b].axes_given[lane]; ++k)
          sums[3 + k] += weight * square(axes.col(k).dot(Point(1.0, 2.0, 3.0)));
      }
    }
    space_->mesh().communicator().sum(sums);
    sums.insert(sums.end(), {penalty_, compliance_, local_bulk_});
    return sums;
  }

  using Unknowns = typename CellBatches<Dim>::Unknowns;
  using RulePoint = typename CellBatches<Dim>::RulePoint;

  /// What a step fixes at a point of a batch.
  struct StepPoint {
    PackTensor resting_metric =
        PackTensor::Zero();  // the C - I at which the rate of strain is zero
    Pack activation = 0.0;
    Pack stiffness = 0.0;
    Pack stretch = 1.0;
  };
  struct Workspace {
    Workspace(int n, bool with_tangent)
        : points(n),
          responses(n),
          slopes(with_tangent ? n : 0),
          F(n),
          change(n),
          volume(n),
          pressure(n),
          A(with_tangent ? n : 0),
          half(A.size()) {}
    std::vector<MaterialPoint<Pack>> points;
    std::vector<MaterialResponse<Pack>> responses;
    std::vector<MaterialResponse<Pack>> slopes;  // in the activation
    std::vector<PackTensor> F;
    std::vector<PackTensor> change;  // of C in this step
    std::vector<VolumeResponse> volume;
    std::vector<Pack> pressure;
    std::vector<EdgeTangent<Dim>> A;
    std::vector<typename EdgeTangent<Dim>::value_type> half;  // A with one test function applied
  };

  [[nodiscard]] Pack at_point(const Vector& values, Index b, int q) const {
    return Pack::gather([&](int lane) { return values[batches_.cell_in(b, lane) * points_ + q]; });
  }
  template <class Visit>
  void for_each_point(const Visit& visit) const {
    parallel_for(batches_.size() * points_, [&](Index k) { visit(k / points_, k % points_); });
  }

  /// Fills the workspace with the state at every point. False if one is inverted.
  [[gnu::flatten]] bool deform(const Vector& unknowns, Index b, Workspace& work) const {
    const auto& batch = batches_[b];
    const Unknowns x = batches_.gather(unknowns, b, nodes_ + pressure_nodes_);
    const Pack inverse_volume = 1.0 / batch.edges.determinant();
    for (int q = 0; q < points_; ++q) {
      const StepPoint& point = fixed_[b * points_ + q];
      const PackTensor D = batches_.gradient(x, q);
      const PackTensor H = batch.edges + D;
      const Pack J = H.determinant() * inverse_volume;
      if (!(J > 0.0).all()) return false;
      Pack p = local_bulk_ * (1.0 - J);
      for (int m = 0; m < pressure_nodes_; ++m) p += batches_.rule()[q].M[m] * x[Dim * nodes_ + m];
      const PackTensor metric = metric_change(batch.edges, D, batch.G[q]);
      work.points[q] = {metric + PackTensor::Identity(),
                        rate_slope_ * (metric - point.resting_metric), point.activation};
      if (stiffened_)
        work.points[q].activation +=
            point.stiffness * (sqrt(work.points[q].C(0, 0)) - point.stretch);
      work.F[q] = H * batch.G[q];
      if (damping_ > 0.0) work.change[q] = metric - point.resting_metric;
      work.pressure[q] = p;
      work.volume[q] = {J, H.inverse().transpose(), penalty_ * log(J) - p * J,
                        penalty_ - p * J + local_bulk_ * J * J};
    }
    return true;
  }

  /// The same, and the response to it.
  [[gnu::flatten]] bool respond(const Vector& unknowns, Index b, bool with_tangent,
                                Workspace& work) const {
    if (!deform(unknowns, b, work)) return false;
    materials_.evaluate(b, {work.points, work.responses, with_tangent, rate_slope_});
    if (stiffened_ && with_tangent) {
      materials_.evaluate(b, {.points = work.points,
                              .responses = work.slopes,
                              .with_tangent = false,
                              .activation_slope = true});
      for (int q = 0; q < points_; ++q)
        work.responses[q].tangent.col(0) +=
            work.slopes[q].stress *
            (fixed_[b * points_ + q].stiffness / sqrt(work.points[q].C(0, 0)));
    }
    for (int q = 0; damping_ > 0.0 && q < points_; ++q) {
      for (int k = 0; k < 6; ++k) {
        work.responses[q].stress[k] +=
            0.5 * damping_ * work.change[q](voigt_order[k][0], voigt_order[k][1]);
        if (with_tangent) work.responses[q].tangent(k, k) += k < 3 ? damping_ : 0.5 * damping_;
      }
    }
    return true;
  }

  /// Returns the sum of the squared forces.
  [[gnu::flatten]] double add_forces(Index b, const Workspace& work, Vector& residual) const {
    Unknowns local{};
    for (int q = 0; q < points_; ++q) {
      const Pack weight = batches_.rule()[q].weight * batches_[b].measure;
      const PackTensor P =
          weight * edge_stress(work.F[q], batches_[b].G[q], work.responses[q], work.volume[q]);
      for (int a = 0; a < nodes_; ++a) {
        for (int i = 0; i < Dim; ++i) {
          for (int k = 0; k < Dim; ++k) local[Dim * a + i] += batches_.rule()[q].dN(k, a) * P(i, k);
        }
      }
      const Pack excess = weight * (work.volume[q].J - 1.0 + compliance_ * work.pressure[q]);
      for (int m = 0; m < pressure_nodes_; ++m)
        local[Dim * nodes_ + m] -= batches_.rule()[q].M[m] * excess;
    }
    Pack squares = 0.0;
    for (int k = 0; k < Dim * nodes_; ++k) squares += square(local[k]);
    batches_.scatter(b, local, residual);
    double sum = 0.0;
    for (int lane = 0; lane < batches_.lanes_of(b); ++lane) sum += squares[lane];
    return sum;
  }

  void add_stiffness(Index b, Workspace& work, SparseMatrix& tangent) const {
    const auto& batch = batches_[b];
    std::array<Unknowns, Dim + 1> pressure_rows{};
    for (int q = 0; q < points_; ++q) {
      const Pack weight = batches_.rule()[q].weight * batch.measure;
      edge_tangent<Dim>(work.F[q], batch.G[q], work.responses[q], work.volume[q], weight,
                        work.A[q]);
      if (pressure_nodes_ > 0)
        add_pressure_rows(batches_.rule()[q], weight, work.volume[q], pressure_rows);
    }
    for (int m = 0; m < pressure_nodes_; ++m)
      batches_.template scatter<1>(b, nodes_ + m, &pressure_rows[m], tangent);
    for (int a = 0; a < nodes_; ++a) {
      std::array<Unknowns, Dim> rows;
      displacement_rows(a, work, rows);
      for (int i = 0; i < Dim; ++i) {
        for (int m = 0; m < pressure_nodes_; ++m)
          rows[i][Dim * nodes_ + m] = pressure_rows[m][Dim * a + i];
      }
      batches_.template scatter<Dim>(b, a, rows.data(), tangent);
    }
  }

  [[gnu::flatten]] void add_pressure_rows(const RulePoint& point, const Pack& weight,
                                          const VolumeResponse& volume,
                                          std::array<Unknowns, Dim + 1>& rows) const {
    const PackTensor cofactor = weight * volume.J * volume.H_inverse_transposed;
    for (int a = 0; a < nodes_; ++a) {
      for (int i = 0; i < Dim; ++i) {
        Pack dilation = 0.0;
        for (int k = 0; k < Dim; ++k) dilation += point.dN(k, a) * cofactor(i, k);
        for (int m = 0; m < pressure_nodes_; ++m) rows[m][Dim * a + i] -= point.M[m] * dilation;
      }
    }
    for (int m = 0; m < pressure_nodes_; ++m) {
      for (int n = 0; n < pressure_nodes_; ++n) {
        rows[m][Dim * nodes_ + n] -= point.M[m] * point.M[n] * compliance_ * weight;
      }
    }
  }

  /// The derivatives of the force on node `a` in all displacements.
  [[gnu::flatten]] void displacement_rows(int a, Workspace& work,
                                          std::array<Unknowns, Dim>& rows) const {
    for (int q = 0; q < points_; ++q) {
      const Point dN = batches_.rule()[q].dN.col(a);
      for (int i = 0; i < Dim; ++i) {
        for (int j = 0; j < Dim; ++j) {
          for (int l = 0; l < Dim; ++l) {
            Pack sum = dN[0] * work.A[q][0][i][j][l];
            for (int k = 1; k < Dim; ++k) sum += dN[k] * work.A[q][k][i][j][l];
            work.half[q][i][j][l] = sum;
          }
        }
      }
    }
    for (int c = 0; c < nodes_; ++c) {
      std::array<Pack, Dim * Dim> block{};
      for (int q = 0; q < points_; ++q) {
        for (int l = 0; l < Dim; ++l) {
          const Pack dN = batches_.rule()[q].dN(l, c);
          for (int k = 0; k < Dim * Dim; ++k) block[k] += dN * work.half[q][k / Dim][k % Dim][l];
        }
      }
      for (int k = 0; k < Dim * Dim; ++k) rows[k / Dim][Dim * c + k % Dim] = block[k];
    }
  }

  std::shared_ptr<const MixedSpace<Dim>> space_;

  double penalty_;
  double compliance_;
  double local_bulk_;
  int nodes_;
  int pressure_nodes_;
  Index cells_;
  Schedule schedule_;
  CellBatches<Dim> batches_;
  int points_;  // in each cell
  std::vector<StepPoint> fixed_;
  MaterialLayout materials_;
  std::optional<ActivationKind> kind_;  // of any part
  double rate_slope_ = 0.0;
  double damping_ = 0.0;
  bool stiffened_ = false;
};

}  // namespace myofem::detail

// ---- myofem/mechanics/dead_loads.hpp
/// Tractions and body forces that do not follow the deformation.

#include <map>
#include <optional>
#include <string>
#include <utility>

namespace myofem::detail {

template <int Dim>
class DeadLoads {
 public:
  explicit DeadLoads(Space<Dim> space)
      : space_(std::move(space)), applied_(Vector::Zero(space_.size())) {}

  /// Replaces the load on a surface, or without one that on the body.
  void set(const std::optional<std::string>& surface, VectorFunction density) {
    Domain<Dim> domain =
        surface ? over_surface(space_.mesh(), *surface) : over_cells(space_.mesh());
    loads_.insert_or_assign(surface, Load{std::move(domain), std::move(density)});
  }

  /// The force on each displacement unknown at the end of a step.
  [[nodiscard]] Vector after(const Step& step) const {
    return step.ramp(applied_, [&](double time) { return at(time); });
  }
  void commit(const Vector& force) { applied_ = force; }

  void persist(Archive& archive, const Archive::Places& nodes) {
    Vector whole = space_.sharing().summed(applied_);
    archive.on(nodes, "dead loads", whole, Dim);
    if (!archive.cache("shares of the loads", [&] { archive.value("values", applied_); }))
      applied_ = space_.sharing().owned(whole);
  }

 private:
  struct Load {
    Domain<Dim> domain;
    VectorFunction density;
  };

  [[nodiscard]] Vector at(double time) const {
    Vector force = Vector::Zero(space_.size());
    for (const auto& entry : loads_) {
      const Load& load = entry.second;
      const Quadrature rule = load.domain.rule(2 * space_.order() + 1);
      for (const auto& piece : load.domain.pieces()) {
        load.domain.for_each_point(piece, rule, [&](const IntegrationPoint& point) {
          const Point value = point.weight * load.density(point.x, time);
          const auto N = space_.element().values(point.lambda);
          int a = 0;
          for (const Index node : space_.nodes(point.cell))
            force.segment<Dim>(Dim * node) += N[a++] * value.head<Dim>();
        });
      }
    }
    return force;
  }

  Space<Dim> space_;
  std::map<std::optional<std::string>, Load> loads_;
  Vector applied_;
};

}  // namespace myofem::detail

// ---- myofem/mechanics/elastic_supports.hpp
/// The forces of springs and dashpots on a solid.

#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace myofem::detail {

/// Supports on one surface add up.
template <int Dim>
class ElasticSupports {
 public:
  explicit ElasticSupports(std::shared_ptr<const MixedSpace<Dim>> space)
      : space_(std::move(space)) {}

  void add(const std::string& surface, const Spring& spring) {
    beds_.push_back(
        {surface, matrix("Spring", surface, spring.normal, spring.tangential), Kind::spring, {}});
  }
  void add(const std::string& surface, const Dashpot& dashpot) {
    beds_.push_back({surface,
                     matrix("Dashpot", surface, dashpot.normal, dashpot.tangential),
                     Kind::dashpot,
                     {}});
  }
  void add(const std::string& surface, const DeformingSpring& spring) {
    Bed bed{surface,
            matrix("DeformingSpring", surface, spring.stiffness, spring.stiffness),
            Kind::deforming,
            {}};
    const Domain<Dim> facets = over_surface(space_->mesh(), surface);
    const Quadrature rule = facets.rule(4 * space_->displacement.order() - 2);
    for (const auto& piece : facets.pieces()) {
      facets.for_each_point(piece, rule, [&](const IntegrationPoint& at) {
        bed.points.emplace_back(at, at.weight * spring.stiffness(at.x));
      });
    }
    beds_.push_back(std::move(bed));
  }

  /// Adds to the residual, and to the force that each surface's supports exert.
  void add_residual(const Vector& x, const Affine& velocity, Vector& r,
                    std::map<std::string, Point>& reactions) const {
    const Index n = space_->displacement.size();
    for (const Bed& bed : beds_) {
      Vector force = Vector::Zero(n);
      if (bed.kind != Kind::deforming)
        force = bed.matrix * (bed.kind == Kind::spring ? Vector(x.head(n)) : velocity.at(x));
      for (const auto& [at, weight] : bed.points) {
        const Sample s = sample(x, at);
        int a = 0;
        for (const Index node : space_->displacement.nodes(at.cell)) {
          force.segment<Dim>(Dim * node) +=
              weight * s.N[a++] * (s.cofactor * s.u).template head<Dim>();
        }
      }
      r.head(n) += force;
      reactions.try_emplace(bed.surface, Point::Zero()).first->second.template head<Dim>() -=
          force.reshaped(Dim, n / Dim).rowwise().sum();
    }
  }

  void add_tangent(const Vector& x, const Affine& velocity, SparseMatrix& K) const {
    for (const Bed& bed : beds_) {
      if (bed.kind != Kind::deforming)
        add_within_pattern(bed.matrix, K, bed.kind == Kind::spring ? 1.0 : velocity.slope);
      for (const auto& [at, weight] : bed.points)
        add_deforming_tangent(sample(x, at), at.cell, weight, K);
    }
  }

  /// The force against a small displacement from rest. Dashpots hold a body only while time runs.
  [[nodiscard]] Vector resistance(const Vector& u, bool with_dashpots) const {
    Vector force = Vector::Zero(u.size());
    for (const Bed& bed : beds_) {
      if (with_dashpots || bed.kind != Kind::dashpot) force += bed.matrix * u;
    }
    return force;
  }

  /// Of the linear springs, in µJ.
  [[nodiscard]] double energy(const Vector& u) const {
    double sum = 0.0;
    for (const Bed& bed : beds_)
      sum += bed.kind == Kind::spring ? 0.5 * u.dot(bed.matrix * u) : 0.0;
    return space_->mesh().communicator().sum(sum);
  }

  /// Numbers that tell them from others.
  [[nodiscard]] std::vector<double> signature() const {
    std::vector<double> sums(3);
    for (const Bed& bed : beds_) sums[static_cast<int>(bed.kind)] += bed.matrix.diagonal().sum();
    space_->mesh().communicator().sum(sums);
    return sums;
  }

 private:
  enum class Kind { spring, dashpot, deforming };
  struct Bed {
    std::string surface;
    SparseMatrix matrix;  // of a deforming spring: at rest
    Kind kind;
    std::vector<std::pair<Location, double>>
        points;  // of a deforming spring, with weight times stiffness
  };
  struct Sample {
    typename Lagrange<Dim>::Values N;
    typename Lagrange<Dim>::Gradients dN;
    Point u = Point::Zero();
    Eigen::Matrix3d F = Eigen::Matrix3d::Identity();
    Eigen::Matrix3d cofactor{};
  };

  [[nodiscard]] SparseMatrix matrix(std::string_view name, const std::string& surface,
                                    const SpaceFunction& normal,
                                    const SpaceFunction& tangential) const {
    const Assembler<Dim> facets(space_->displacement, over_surface(space_->mesh(), surface));
    const std::string what = fmt::format("{} on \"{}\": each constant", name, surface);
    const auto form = [&](const Shape& u, const Shape& v, const IntegrationPoint& at) {
      if (u.value * v.value == 0.0) return 0.0;
      const double along = at.normal[u.component] * at.normal[v.component];
      const double across = (u.component == v.component ? 1.0 : 0.0) - along;
      const std::array constants{normal(at.x), tangential(at.x)};
      for (const double constant : constants) require_non_negative(what, constant);
      return (constants[0] * along + constants[1] * across) * u.value * v.value;
    };
    return facets.matrix(form).pruned();
  }

  [[nodiscard]] Sample sample(const Vector& x, const Location& at) const {
    const Lagrange<Dim>& element = space_->displacement.element();
    Sample s{element.values(at.lambda),
             element.gradients(at.lambda, space_->mesh().simplex(at.cell).gradients())};
    for (int a = 0; a < element.size(); ++a) {
      for (int i = 0; i < Dim; ++i) {
        const double value = x[Dim * space_->displacement.nodes(at.cell)[a] + i];
        s.u[i] += s.N[a] * value;
        s.F.row(i) += value * s.dN.col(a);
      }
    }
    for (int k = 0; k < 3; ++k)
      s.cofactor.col(k) = s.F.col((k + 1) % 3).cross(s.F.col((k + 2) % 3));
    return s;
  }

  void add_deforming_tangent(const Sample& s, Index cell, double weight, SparseMatrix& K) const {
    const int nodes = space_->displacement.element().size();
    for (int b = 0; b < nodes; ++b) {
      const Point lever = s.F * s.u.cross(Point(s.dN.col(b)));
      for (int j = 0; j < Dim; ++j) {
        const Point change = s.N[b] * s.cofactor.col(j) + Point::Unit(j).cross(lever);
        for (int a = 0; a < nodes; ++a) {
          const auto [first, stride] = space_->pattern.block(K, cell, a, b);
          for (int i = 0; i < Dim; ++i) first[i * stride + j] += weight * s.N[a] * change[i];
        }
      }
    }
  }

  std::shared_ptr<const MixedSpace<Dim>> space_;
  std::vector<Bed> beds_;
};

}  // namespace myofem::detail

// ---- myofem/mechanics/nodal_constraints.hpp
/// Displacements that are prescribed at nodes, along any directions.

#include <map>
#include <string>
#include <utility>
#include <vector>

namespace myofem::detail {

/// The equations of a held node are projected on the directions that it is free in. Where
/// conditions meet and repeat a direction, the later one holds. A surface has one condition at a
/// time.
template <int Dim>
class NodalConstraints {
 public:
  using Direction = Eigen::Vector<double, Dim>;
  using Square = Eigen::Matrix<double, Dim, Dim>;

  /// `stiffness` weighs the equations of the held directions against the forces.
  NodalConstraints(Space<Dim> space, double stiffness)
      : space_(std::move(space)),
        stiffness_(stiffness),
        slot_(space_.node_count(), -1),
        diagonal_(space_.sharing().with_width(1).owned(
            Vector::Constant(space_.node_count(), stiffness))) {}

  void add(const std::string& surface, const Clamp& clamp) {
    Condition condition{surface, clamp.displacement, {}};
    const std::array held{clamp.x, clamp.y, clamp.z};
    for (const Index node : space_.surface_nodes(surface)) {
      for (int i = 0; i < Dim; ++i) {
        if (held[i]) condition.directions.emplace_back(node, Direction::Unit(i));
      }
    }
    add(std::move(condition));
  }

  void add(const std::string& surface, const Slide& slide) {
    Vector normals = Vector::Zero(space_.size());
    for (const Facet facet : space_.mesh().surface(surface)) {
      const Point area = space_.mesh().simplex(facet).measure() *
                         slide.normal.value_or(space_.mesh().normal(facet));
      for (const int a : space_.element().facet_nodes(facet.side)) {
        of(normals, space_.nodes(facet.cell)[a]) += area.head<Dim>();
      }
    }
    space_.sharing().sum(normals);
    Condition condition{surface, {}, {}};
    for (const Index node : space_.surface_nodes(surface)) {
      const Direction normal = of(normals, node);
      require_positive("Slide: the length of the normal", normal.norm());
      condition.directions.emplace_back(node, normal.normalized());
    }
    add(std::move(condition));
  }

  /// The move of the held nodes that takes `x` to its prescribed values, for a step from `start`.
  [[nodiscard]] Vector gap(const Step& step, const Vector& start, const Vector& x) const {
    Vector result = Vector::Zero(x.size());
    for (const Held& held : held_) {
      const Point X = space_.position(held.node);
      for (int k = 0; k < held.count; ++k) {
        const auto along = [&](const auto& u) {
          return held.directions.col(k).dot(u.template head<Dim>());
        };
        const VectorFunction& target = conditions_[held.condition[k]].displacement;
        const double value = step.ramp(along(of(start, held.node)),
                                       [&](double time) { return along(target(X, time)); });
        of(result, held.node) += (value - along(of(x, held.node))) * held.duals.col(k);
      }
    }
    return result;
  }

  /// Removes the held directions from forces or displacements.
  void project(Eigen::Ref<Vector> v) const {
    for (const Held& held : held_) of(v, held.node) = held.free * Direction(of(v, held.node));
  }

  /// In the held directions, replaces the residual by the distance from `target`. An inexact linear
  /// solve would otherwise let oblique directions drift.
  void constrain(const Vector& x, const Vector& target, Vector& r) const {
    for (const Held& held : held_) {
      const Direction miss = stiffness_ * (of(x, held.node) - of(target, held.node));
      of(r, held.node) = held.free * Direction(of(r, held.node) - miss) + miss;
    }
  }

  /// Projects rows and columns, and gives the held directions a diagonal of their own.
  void project(BorderedMatrix& K) const {
    if (held_.empty()) return;
    SparseMatrix& A = K.sparse;

    parallel_for(count(held_), [&](Index h) {
      const Index row = Dim * held_[h].node;

      const Index length = A.outerIndexPtr()[row + 1] - A.outerIndexPtr()[row];
      Eigen::Map<Eigen::Matrix<double, Eigen::Dynamic, Dim>> rows(
          A.valuePtr() + A.outerIndexPtr()[row], length, Dim);
      for (Index k = 0; k < length; ++k) rows.row(k) = held_[h].free * Direction(rows.row(k));
    });
    parallel_for(static_cast<Index>(A.rows()), [&](Index row) {
      for (Index k = A.outerIndexPtr()[row];
           k < A.outerIndexPtr()[row + 1] && A.innerIndexPtr()[k] < space_.size(); k += Dim) {
        const Index node = A.innerIndexPtr()[k] / Dim;
        const Index h = slot_[node];
        if (h < 0) continue;
        Eigen::Map<Direction> block(A.valuePtr() + k);
        block = held_[h].free * Direction(block);
        if (row / Dim == node)
          block += diagonal_[node] * (Direction::Unit(row % Dim) - held_[h].free.col(row % Dim));
      }
    });
    for (Eigen::Index k = 0; k < K.border(); ++k) {
      project(K.right.col(k));
      project(K.bottom.col(k));
    }
  }

  /// Adds the force of each surface's condition, from the forces that are out of balance without
  /// it.
  void add_reactions(const Vector& residual, std::map<std::string, Point>& reactions) const {
    for (const Condition& condition : conditions_)
      reactions.try_emplace(condition.surface, Point::Zero());
    for (const Held& held : held_) {
      for (int k = 0; k < held.count; ++k) {
        reactions[conditions_[held.condition[k]].surface].template head<Dim>() +=
            held.duals.col(k).dot(of(residual, held.node)) * held.directions.col(k);
      }
    }
  }

  /// How many directions are held, at all nodes together.
  [[nodiscard]] double held_count() const {
    double sum = 0.0;
    for (const Held& held : held_) sum += diagonal_[held.node] > 0.0 ? held.count : 0;
    return space_.mesh().communicator().sum(sum);
  }

 private:
  struct Condition {
    std::string surface;
    VectorFunction displacement;
    std::vector<std::pair<Index, Direction>> directions;
  };
  struct Held {
    Index node;
    int count = 0;
    std::array<int, Dim> condition{};
    Square directions = Square::Zero();
    Square duals =
        Square::Zero();  // in the span of the directions: dual i · direction j is 1 if i = j
    Square free = Square::Identity();
  };

  template <class Values>
  static auto of(Values& v, Index node) {
    return v.template segment<Dim>(Dim * static_cast<Eigen::Index>(node));
  }

  void add(Condition condition) {
    std::erase_if(conditions_,
                  [&](const Condition& old) { return old.surface == condition.surface; });
    conditions_.push_back(std::move(condition));
    held_.clear();
    std::fill(slot_.begin(), slot_.end(), -1);
    for (int c = count(conditions_) - 1; c >= 0; --c) {
      for (const auto& [node, direction] : conditions_[c].directions) hold(node, direction, c);
    }
  }

  void hold(Index node, const Direction& direction, int condition) {
    if (slot_[node] < 0) {
      slot_[node] = count(held_);
      held_.push_back({node});
    }
    Held& held = held_[slot_[node]];
    const Direction fresh = held.free * direction;
    // Directions within a degree of each other would lock a node that is meant to slide.
    if (fresh.norm() < 0.02) return;
    const Direction dual = fresh / fresh.squaredNorm();
    for (int k = 0; k < held.count; ++k)
      held.duals.col(k) -= held.duals.col(k).dot(direction) * dual;
    held.free -= dual * fresh.transpose();
    held.duals.col(held.count) = dual;
    held.directions.col(held.count) = direction;
    held.condition[held.count++] = condition;
  }

  Space<Dim> space_;
  double stiffness_;
  std::vector<Condition> conditions_;
  std::vector<Held> held_;
  std::vector<Index> slot_;  // of each node in held_, or -1
  Vector diagonal_;          // this part's share of the stiffness at each node
};

}  // namespace myofem::detail

// ---- myofem/mechanics/moving_surface.hpp
/// Integrals over a labelled surface as a displacement leaves it.

#include <array>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem::detail {

/// n is the normal out of the tissue, da the deformed area and N a shape function. Displacements
/// are the leading entries of a vector. In plane strain a facet has unit depth along z.
template <int Dim>
class MovingSurface {
 public:
  MovingSurface(Space<Dim> space, std::string_view label)
      : space_(std::move(space)), facets_(space_.mesh().surface(label)) {
    for (int side = 0; side <= Dim; ++side) sides_[side] = tabulate(side);
  }

  [[nodiscard]] const Space<Dim>& space() const { return space_; }
  [[nodiscard]] const std::vector<Facet>& facets() const { return facets_; }

  [[nodiscard]] Point position(const Vector& u, Index node) const {
    Point x = space_.position(node);
    x.head<Dim>() += u.segment<Dim>(Dim * static_cast<Eigen::Index>(node));
    return x;
  }

  /// The integral of N n da for each unknown: minus the force of a unit pressure.
  [[nodiscard]] Vector nodal_areas(const Vector& u) const {
    Vector areas = Vector::Zero(space_.size());
    for (const Facet facet : facets_) {
      const std::vector<int>& local = sides_[facet.side].nodes;
      for_each_point(u, facet, [&](const Sample& sample, const Frame& at) {
        const Point area = at.col(0).cross(at.col(1));
        for (int a = 0; a < count(local); ++a) {
          const Eigen::Index first = Dim * space_.nodes(facet.cell)[local[a]];
          areas.segment<Dim>(first) += sample.weight * sample.shape(a, 2) * area.head<Dim>();
        }
      });
    }
    return areas;
  }

  /// Calls `visit(cell, a, b, block)` with the derivative of the nodal area of a cell's node a in
  /// the displacement of its node b, facet by facet.
  template <class Visit>
  void for_each_area_derivative(const Vector& u, const Visit& visit) const {
    for (const Facet facet : facets_) {
      const std::vector<int>& local = sides_[facet.side].nodes;
      // Each block is the cross product with one vector.
      Eigen::Matrix<double, 3 * max_nodes, max_nodes> axes;
      axes.setZero();
      for_each_point(u, facet, [&](const Sample& sample, const Frame& at) {
        for (int b = 0; b < count(local); ++b) {
          const Point axis = sample.shape(b, 1) * at.col(0) - sample.shape(b, 0) * at.col(1);
          axes.template middleRows<3>(3 * b) +=
              sample.weight * axis * sample.shape.col(2).transpose();
        }
      });
      for (int a = 0; a < count(local); ++a) {
        for (int b = 0; b < count(local); ++b) {
          const Point w = axes.col(a).template segment<3>(3 * b);
          visit(facet.cell, local[a], local[b],
                Eigen::Matrix3d{{0.0, -w[2], w[1]}, {w[2], 0.0, -w[0]}, {-w[1], w[0], 0.0}});
        }
      }
    }
  }

  /// The integral of (x - origin)·n da, in this part of the mesh.
  [[nodiscard]] double moment(const Vector& u, const Point& origin) const {
    double sum = 0.0;
    for (const Facet facet : facets_) {
      for_each_point(u, facet, [&](const Sample& sample, const Frame& at) {
        sum += sample.weight * (at.col(2) - origin).dot(at.col(0).cross(at.col(1)));
      });
    }
    return sum;
  }

 private:
  static constexpr int max_nodes = Lagrange<Dim - 1>::max_nodes;
  using Frame = Eigen::Matrix3d;  // two tangents, whose product is the area, and the position

  struct Sample {
    double weight;
    Eigen::Matrix<double, max_nodes, 3> shape;  // the derivative along each tangent, and N
  };
  struct Side {
    std::vector<int> nodes;
    std::vector<Sample> samples;
  };

  [[nodiscard]] Side tabulate(int side) const {
    const Lagrange<Dim>& element = space_.element();
    const auto corners = facet_corners<Dim>(side);
    std::array<Point, Dim + 1> g;
    g.fill(Point::Zero());
    for (int k = 1; k < Dim; ++k) g[corners[0]] -= g[corners[k]] = Point::Unit(k - 1);
    Side result{element.facet_nodes(side), {}};
    for (const QuadraturePoint& point : quadrature(Dim - 1, 3 * element.order() - 2)) {
      const Barycentric lambda = facet_to_cell<Dim>(point.lambda, side);
      auto all = element.gradients(lambda, g);
      all.row(2) = element.values(lambda);
      Sample sample{point.weight / (Dim - 1), decltype(Sample::shape)::Zero()};
      for (int a = 0; a < count(result.nodes); ++a) sample.shape.row(a) = all.col(result.nodes[a]);
      result.samples.push_back(sample);
    }
    return result;
  }

  template <class Visit>
  void for_each_point(const Vector& u, Facet facet, const Visit& visit) const {
    const Side& side = sides_[facet.side];
    Eigen::Matrix<double, 3, max_nodes> x = decltype(x)::Zero();
    for (int a = 0; a < count(side.nodes); ++a)
      x.col(a) = position(u, space_.nodes(facet.cell)[side.nodes[a]]);
    for (const Sample& sample : side.samples) {
      Frame at = x * sample.shape;
      if (Dim == 2) at.col(1) = Point::UnitZ();
      visit(sample, at);
    }
  }

  Space<Dim> space_;
  std::vector<Facet> facets_;
  std::array<Side, Dim + 1> sides_;
};

}  // namespace myofem::detail

// ---- myofem/mechanics/cavity_volume.hpp
/// The volume that a surface encloses.

#include <array>
#include <cstdint>
#include <map>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem {
namespace detail {

/// Each opening is closed by a cone from its rim to the mean of the rim's vertices. So the volume
/// does not change with a rigid motion, and the base need be neither flat nor fixed.
template <int Dim>
class CavityVolume {
 public:
  explicit CavityVolume(MovingSurface<Dim> surface) : surface_(std::move(surface)) {
    find_openings();
  }

  [[nodiscard]] double volume(const Vector& u) const {
    // By the divergence theorem, about any origin. A near one avoids cancellation.
    const Point origin = surface_.space().mesh().bounds().center();
    double moment = surface_.moment(u, origin);
    for (const Opening& opening : openings_) {
      const Point tip = centre(u, opening);
      sweep(u, opening, tip, [&](const Rim& /*rim*/, const Point& /*N*/, const Point& area) {
        moment += (tip - origin).dot(area);
      });
    }
    return -world().sum(moment) / Dim;
  }

  /// This part's share of the derivative in each displacement unknown. `areas` are the surface's
  /// nodal areas.
  [[nodiscard]] Vector gradient(const Vector& u, const Vector& areas) const {
    Vector result = -areas;
    const auto move = [&](Index node, const Point& area) {
      result.segment<Dim>(Dim * static_cast<Eigen::Index>(node)) -= area.head<Dim>();
    };
    // A cone's centroid moves by 1 / Dim with its tip, and by the rest with its rim.
    for (const Opening& opening : openings_) {
      Point total = Point::Zero();
      sweep(u, opening, centre(u, opening), [&](const Rim& rim, const Point& N, const Point& area) {
        total += area;
        for (int a = 0; a < rim_nodes(); ++a) move(rim[a], N[a] * (Dim - 1.0) / Dim * area);
      });
      world().sum({total.data(), 3});
      for (const Rim& rim : opening.rims) move(rim[0], total / (Dim * opening.size));
    }
    return result;
  }

 private:
  /// The nodes of an edge of the rim: start, end and middle, as the surface's facet runs. In the
  /// plane, an end point of the surface and whether the surface starts there.
  using Rim = std::array<Index, 3>;
  struct Opening {
    std::vector<Rim> rims;  // in this part
    Index size = 0;         // how many in all parts
  };
  struct Side {
    std::array<std::int64_t, 2> ends;  // by names that all parts know
    int rank;
    Rim rim;
  };

  [[nodiscard]] const Communicator& world() const { return surface_.space().mesh().communicator(); }

  [[nodiscard]] int rim_nodes() const { return Dim == 2 ? 1 : surface_.space().order() + 1; }

  /// Those that come once.
  [[nodiscard]] static std::vector<Side> unpaired(const std::vector<Side>& sides) {
    std::map<std::array<std::int64_t, 2>, Side> single;
    for (const Side& side : sides) {
      if (const auto [entry, added] = single.emplace(sorted(side.ends), side); !added)
        single.erase(entry);
    }
    std::vector<Side> result;
    result.reserve(single.size());
    for (const auto& entry : single) result.push_back(entry.second);
    return result;
  }

  /// Of all facets in this part.
  [[nodiscard]] std::vector<Side> sides() const {
    const Space<Dim>& space = surface_.space();
    const SharedNodes& vertices = space.mesh().shared_vertices();
    std::vector<Side> result;
    for (const Facet facet : surface_.facets()) {
      const auto corners = facet_corners<Dim>(facet.side);
      const auto nodes = space.nodes(facet.cell);
      for (int k = 0; k < Dim; ++k) {
        const std::array ends{corners[k], corners[Dim == 3 ? (k + 1) % 3 : k]};
        Rim rim{nodes[ends[0]], Dim == 3 ? nodes[ends[1]] : 1 - k, 0};
        if (rim_nodes() == 3)
          rim[2] =
              nodes[Dim + 1 + (std::ranges::find(edge_ends, sorted(ends)) - edge_ends.begin())];
        result.push_back(
            {{vertices.name(nodes[ends[0]]), vertices.name(nodes[ends[1]])}, world().rank(), rim});
      }
    }
    return result;
  }

  void find_openings() {
    std::multimap<std::int64_t, Side> from;
    for (const Side& side : unpaired(world().gather(unpaired(sides()))))
      from.emplace(side.ends[0], side);
    while (!from.empty()) {
      Opening& opening = openings_.emplace_back();
      for (auto next = from.begin(); next != from.end(); ++opening.size) {
        const Side side = from.extract(next).mapped();
        if (side.rank == world().rank()) opening.rims.push_back(side.rim);
        next = Dim == 3 ? from.find(side.ends[1]) : from.begin();
      }
    }
  }

  [[nodiscard]] Point centre(const Vector& u, const Opening& opening) const {
    Point sum = Point::Zero();
    for (const Rim& rim : opening.rims) sum += surface_.position(u, rim[0]);
    world().sum({sum.data(), 3});
    return sum / opening.size;
  }

  /// Calls `visit(rim, N, area)` for slices of the cone, with areas that face into the cavity.
  template <class Visit>
  void sweep(const Vector& u, const Opening& opening, const Point& tip, const Visit& visit) const {
    const Lagrange<1> element(surface_.space().order());
    const Quadrature rule = quadrature(1, 4);
    for (const Rim& rim : opening.rims) {
      Eigen::Matrix3d x = Eigen::Matrix3d::Zero();
      for (int a = 0; a < rim_nodes(); ++a) x.col(a) = surface_.position(u, rim[a]) - tip;
      if constexpr (Dim == 2) {
        visit(rim, Point::UnitX(), (rim[1] == 1 ? 1.0 : -1.0) * x.col(0).cross(Point::UnitZ()));
      } else {
        for (const QuadraturePoint& point : rule) {
          const Point N = element.values(point.lambda);
          const Point tangent = x * element.reference_gradients(point.lambda).row(0).transpose();
          visit(rim, N, 0.5 * point.weight * tangent.cross(x * N));
        }
      }
    }
  }

  MovingSurface<Dim> surface_;
  std::vector<Opening> openings_;
};

}  // namespace detail

/// The volume in mm³ that a surface encloses after a displacement, with a cap on each opening.
template <int Dim>
[[nodiscard]] double cavity_volume(const Field<Dim>& displacement, std::string_view surface) {
  detail::require_size("cavity_volume: a displacement", displacement.space().components(), Dim);
  detail::require_positive("cavity_volume: the order of the displacement",
                           displacement.space().order());
  return detail::CavityVolume<Dim>({displacement.space(), surface}).volume(displacement.values());
}

template <int Dim>
[[nodiscard]] double cavity_volume(const Mesh<Dim>& mesh, std::string_view surface) {
  const Space<Dim> space(mesh, 1, Dim);
  return cavity_volume(Field<Dim>(space, Vector::Zero(space.size())), surface);
}

}  // namespace myofem

// ---- myofem/mechanics/windkessel.hpp
/// What a cavity exchanges blood with.

#include <cmath>
#include <concepts>

namespace myofem {

/// `inflow(p, dt)` is the volume in mm³ that enters the cavity in a step that ends at pressure p,
/// for a generic scalar. `advance(p, dt)` completes that step. The beat starts at `preload()`.
/// For a checkpoint, `state(visit)` calls `visit(name, number)` on all that `advance` changes.
template <class Model>
concept Circulation = requires(Model model, const Model& fixed, const Dual<double, 1>& p) {
  { fixed.preload() } -> std::convertible_to<double>;
  { fixed.inflow(p, 1.0) } -> std::convertible_to<Dual<double, 1>>;
  model.advance(1.0, 1.0);
};

/// The cavity fills from a constant pressure through the mitral valve, and empties through the
/// aortic valve into a three-element Windkessel. The valves are ideal diodes with a resistance.
/// The constants are the demonstration values of the Python package `circulation`.
struct Windkessel {
  double venous_pressure = 8.0 * mmHg;
  double mitral_resistance = 0.01 * mmHg * second / mL;
  double aortic_resistance = 0.01 * mmHg * second / mL;
  double impedance = 0.05 * mmHg * second / mL;   ///< of the aorta
  double resistance = 1.05 * mmHg * second / mL;  ///< of the periphery
  double compliance = 1.3 * mL / mmHg;
  double arterial_pressure = 80.0 * mmHg;  ///< across the compliance: the state

  [[nodiscard]] double preload() const { return venous_pressure; }

  template <Scalar T>
  [[nodiscard]] T inflow(const T& pressure, double dt) const {
    return dt *
           (positive_part(venous_pressure - pressure) / mitral_resistance - ejection(pressure, dt));
  }

  void advance(double pressure, double dt) {
    arterial_pressure =
        std::lerp(arterial_pressure, resistance * ejection(pressure, dt), relaxed(dt));
  }

  void state(const auto& visit) { visit("arterial_pressure", arterial_pressure); }

  void validate() const {
    detail::require_finite("Windkessel: venous_pressure", venous_pressure);
    detail::require_positive("Windkessel: mitral_resistance", mitral_resistance);
    detail::require_non_negative("Windkessel: aortic_resistance", aortic_resistance);
    detail::require_non_negative("Windkessel: impedance", impedance);
    detail::require_positive("Windkessel: resistance", resistance);
    detail::require_positive("Windkessel: compliance", compliance);
    detail::require_finite("Windkessel: arterial_pressure", arterial_pressure);
  }

 private:
  /// How far a step takes the arteries to their equilibrium with a constant flow.
  [[nodiscard]] double relaxed(double dt) const {
    return -std::expm1(-dt / (resistance * compliance));
  }

  /// The constant flow that matches the pressures at the end of the step.
  template <Scalar T>
  [[nodiscard]] T ejection(const T& pressure, double dt) const {
    return positive_part(pressure - (1.0 - relaxed(dt)) * arterial_pressure) /
           (aortic_resistance + impedance + relaxed(dt) * resistance);
  }
};

}  // namespace myofem

// ---- myofem/mechanics/pressure_loads.hpp
/// Pressures on a solid: prescribed ones, those of cavities, and the traction that balances them.

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>

namespace myofem {

struct CavityState {
  double pressure = 0.0;  ///< kPa
  double volume = 0.0;    ///< mm³
};

namespace detail {

/// The pressure of each cavity and the balancing force are unknowns in the border of the system.
/// The functions that add them count them in `border`.
template <int Dim>
class PressureLoads {
 public:
  explicit PressureLoads(std::shared_ptr<const MixedSpace<Dim>> space) : space_(std::move(space)) {}

  void prescribe(const std::string& label, const TimeFunction& pressure) {
    without_cavity(label).pressure.target = pressure;
  }

  /// Returns the pressure that the surface bears so far, which starts the new unknown.
  template <Circulation Model>
  double enclose(const std::string& label, const std::shared_ptr<Model>& model, const Vector& x,
                 Index& border) {
    const CavityVolume<Dim> geometry({space_->displacement, label});
    const double volume = geometry.volume(x);
    if (!(volume > 1e-9 * space_->mesh().measure())) {
      throw InputError(
          fmt::format("Surface \"{}\" encloses no cavity: it is flat, or the tissue lies inside "
                      "it. Is it the endocardium?",
                      label));
    }
    Load& load = without_cavity(label);
    load.pressure.target = model->preload();
    load.cavity = Cavity{
        .geometry = geometry,
        .inflow = [model](const Number& p, double dt) -> Number { return model->inflow(p, dt); },
        .advance = [model](double p, double dt) { model->advance(p, dt); },
        .persist = [model](Archive& archive) { persist_circulation(archive, *model); },
        .volume = volume,
        .scale = reference_modulus / std::pow(volume, (Dim - 1.0) / (2 * Dim)),
        .slot = border++};
    return load.pressure.applied;
  }

  void balance_on(const std::string& label, Index& border) {
    const Assembler<Dim> surface(space_->displacement, over_surface(space_->mesh(), label));
    Vector shares =
        surface.vector([](const Shape& v, const IntegrationPoint& /*at*/) { return v.value; });
    const double area = space_->mesh().communicator().sum(shares.sum()) / Dim;
    require_positive(fmt::format("The area of \"{}\"", label), area);
    const Index slot = balance_ ? balance_->slot : std::exchange(border, border + Dim);
    balance_ = Balance{shares / area, slot};
  }

  [[nodiscard]] CavityState cavity(const std::string& label, const Vector& x) const {
    const auto found = loads_.find(label);
    if (found == loads_.end()) {
      throw InputError(
          fmt::format("\"{}\" is not a cavity of the solid. Enclose or press it first.", label));
    }
    const Load& load = found->second;
    return {load.pressure.applied,
            load.cavity ? load.cavity->volume : CavityVolume<Dim>(load.surface).volume(x)};
  }

  /// The pressures of the last good state, for a message.
  [[nodiscard]] std::string describe() const {
    std::string text;
    for (const auto& [label, load] : loads_) {
      text += fmt::format(", with {:.6g} kPa on \"{}\"", load.pressure.applied, label);
    }
    return text;
  }

  /// In a static step the pressures of cavities are known.
  void impose(const Step& step, Vector& x) const {
    for (const auto& [label, load] : loads_) {
      if (load.cavity && step.dt == 0.0) x[at(load.cavity->slot)] = load.pressure.after(step);
    }
  }

  void add_residual(const Step& step, const Vector& x, Vector& r) const {
    const Index n = space_->displacement.size();
    for (const auto& [label, load] : loads_) {
      const Vector areas = load.surface.nodal_areas(x);
      const double p = pressure(load, step, x);
      r.head(n) += p * areas;
      if (balance_) r.segment<Dim>(at(balance_->slot)) -= p * total(areas);
      if (!load.cavity) continue;
      const Cavity& cavity = *load.cavity;
      const double gained = cavity.geometry.volume(x) - cavity.volume;
      r[at(cavity.slot)] = step.dt > 0.0
                               ? cavity.scale * (gained - cavity.inflow(p, step.dt).value())
                               : p - load.pressure.after(step);
    }
    for (int i = 0; balance_ && i < Dim; ++i) {
      const double force = x[at(balance_->slot + i)];
      r[at(balance_->slot + i)] += force;
      for (Index k = i; k < n; k += Dim) r[k] -= balance_->shares[k] * force;
    }
  }

  void add_tangent(const Step& step, const Vector& x, BorderedMatrix& K) const {
    const Index n = space_->displacement.size();

    for (const auto& [label, load] : loads_) {
      const double p = pressure(load, step, x);
      add_follower_stiffness(load.surface, p, x, K);
      if (!load.cavity) continue;
      const Cavity& cavity = *load.cavity;
      const Vector areas = load.surface.nodal_areas(x);
      K.right.col(cavity.slot).head(n) = areas;
      if (balance_) K.corner.col(cavity.slot).template segment<Dim>(balance_->slot) = -total(areas);
      K.corner(cavity.slot, cavity.slot) = 1.0;
      if (step.dt == 0.0) continue;
      K.bottom.col(cavity.slot).head(n) = cavity.scale * cavity.geometry.gradient(x, areas);
      K.corner(cavity.slot, cavity.slot) =
          -cavity.scale * cavity.inflow(Number::variable(p, 0), step.dt).derivative(0);
    }
    for (int i = 0; balance_ && i < Dim; ++i) {
      K.corner(balance_->slot + i, balance_->slot + i) = 1.0;
      for (Index k = i; k < n; k += Dim) K.right(k, balance_->slot + i) = -balance_->shares[k];
    }
  }

  void commit(const Step& step, const Vector& x) {
    for (auto& [label, load] : loads_) {
      load.pressure.applied = pressure(load, step, x);
      if (!load.cavity) continue;
      load.cavity->volume = load.cavity->geometry.volume(x);
      if (step.dt == 0.0) continue;
      load.cavity->advance(load.pressure.applied, step.dt);
      load.pressure.target = load.pressure.applied;  // which a later static solve holds
    }
  }

  void persist(Archive& archive) {
    std::string cavities;
    for (const auto& [label, load] : loads_)
      cavities += load.cavity ? fmt::format("{}: {}; ", load.cavity->slot, label) : "";
    archive.require_same("cavities", cavities);
    for (auto& entry : loads_) {
      Load& load = entry.second;
      archive.within("pressure on " + entry.first, [&] {
        archive.value("applied", load.pressure.applied);
        if (!load.cavity) return;
        double held = load.pressure.target(0.0);
        archive.value("held", held);
        load.pressure.target = held;
        archive.value("volume", load.cavity->volume);
        load.cavity->persist(archive);
      });
    }
  }

 private:
  template <class Model>
  static void persist_circulation(Archive& archive, Model& model) {
    const auto visit = [&](const std::string& name, double& x) {
      archive.value("state " + name, x);
    };
    if constexpr (requires { model.state(visit); }) {
      model.state(visit);
    } else if constexpr (!std::is_empty_v<Model>) {
      throw InputError(
          "A circulation needs a member state(visit) for a checkpoint, as Windkessel has.");
    }
    std::vector<double> flows;
    for (const double p : {-1.0, 100.0}) {
      for (const double dt : {1.0, 1000.0})
        flows.push_back(Number(model.inflow(Number(p), dt)).value());
    }
    archive.require_close("circulation", flows);
  }

  using Number = Dual<double, 1>;

  struct Cavity {
    CavityVolume<Dim> geometry;
    std::function<Number(const Number&, double)> inflow;
    std::function<void(double, double)> advance;
    std::function<void(Archive&)> persist;
    double volume;
    double scale;  // from a volume to a force
    Index slot;    // in the border
  };
  struct Load {
    MovingSurface<Dim> surface;
    Ramp pressure{};
    std::optional<Cavity> cavity{};
  };
  struct Balance {
    Vector shares;  // of the force, for each unknown: a uniform traction on the reference area
    Index slot;
  };

  [[nodiscard]] Index at(Index slot) const { return space_->size() + slot; }

  Load& without_cavity(const std::string& label) {
    if (!loads_.contains(label)) loads_.emplace(label, Load{{space_->displacement, label}});
    if (loads_.at(label).cavity) {
      throw InputError(
          fmt::format("\"{}\" is a cavity already, and its circulation sets its pressure.", label));
    }
    return loads_.at(label);
  }

  [[nodiscard]] double pressure(const Load& load, const Step& step, const Vector& x) const {
    return load.cavity ? x[at(load.cavity->slot)] : load.pressure.after(step);
  }

  [[nodiscard]] Eigen::Vector<double, Dim> total(const Vector& areas) const {
    Eigen::Vector<double, Dim> sum = areas.reshaped(Dim, areas.size() / Dim).rowwise().sum();
    space_->mesh().communicator().sum({sum.data(), Dim});
    return sum;
  }

  void add_follower_stiffness(const MovingSurface<Dim>& surface, double p, const Vector& x,
                              BorderedMatrix& K) const {
    surface.for_each_area_derivative(
        x, [&](Index cell, int a, int b, const Eigen::Matrix3d& block) {
          const auto [first, stride] = space_->pattern.block(K.sparse, cell, a, b);
          const Index column = Dim * space_->displacement.nodes(cell)[b];
          for (int i = 0; i < Dim; ++i) {
            for (int j = 0; j < Dim; ++j) {
              first[i * stride + j] += p * block(i, j);
              if (balance_) K.bottom(column + j, balance_->slot + i) -= p * block(i, j);
            }
          }
        });
  }

  std::shared_ptr<const MixedSpace<Dim>> space_;
  std::map<std::string, Load> loads_;
  std::optional<Balance> balance_;
};

}  // namespace detail
}  // namespace myofem

// ---- myofem/mechanics/rigid_motions.hpp
/// The rigid motions that a solid's supports leave free, and their removal.

#include <functional>
#include <string>
#include <vector>

namespace myofem::detail {

struct RigidMotion {
  Vector displacement;
  Point translation;
  Point rotation;

  [[nodiscard]] std::string describe() const {
    const bool turns = rotation.norm() > 1e-6 * translation.norm();
    const Point axis =
        (100.0 * (turns ? rotation : translation).normalized()).array().round() / 100.0 + 0.0;
    return fmt::format("{} ({:g}, {:g}, {:g})", turns ? "turn about" : "move along", axis[0],
                       axis[1], axis[2]);
  }
};

/// A basis of the rigid motions on which `resistance`, a symmetric stiffness, does no work.
[[nodiscard]] inline std::vector<RigidMotion> unresisted(
    const Communicator& world, std::vector<RigidMotion> motions,
    const std::function<Vector(const Vector&)>& resistance) {
  const auto work = [&](const RigidMotion& motion, const Vector& force) {
    return world.sum(motion.displacement.dot(force));
  };
  double scale = 0.0;
  for (const RigidMotion& motion : motions)
    scale = std::max(scale, work(motion, resistance(motion.displacement)));
  // Gram-Schmidt in the energy: what a held motion does not account for stays in the later ones.
  std::vector<RigidMotion> free;
  for (auto motion = motions.begin(); motion != motions.end(); ++motion) {
    const Vector force = resistance(motion->displacement);
    const double own = work(*motion, force);
    if (own <= 1e-12 * scale) {
      free.push_back(*motion);
      continue;
    }
    for (auto later = motion + 1; later != motions.end(); ++later) {
      const double share = work(*later, force) / own;
      later->displacement -= share * motion->displacement;
      later->translation -= share * motion->translation;
      later->rotation -= share * motion->rotation;
    }
  }
  return free;
}

/// The translations and then the rotations, each with displacements near 1.
template <int Dim>
[[nodiscard]] std::vector<RigidMotion> rigid_motions(const Space<Dim>& space) {
  const Box box = space.mesh().bounds();
  std::vector<RigidMotion> motions;
  motions.reserve(6);
  for (int i = 0; i < Dim; ++i) motions.push_back({{}, Point::Unit(i), Point::Zero()});
  for (int i = Dim == 3 ? 0 : 2; i < 3; ++i) motions.push_back({{}, Point::Zero(), Point::Unit(i)});
  for (RigidMotion& motion : motions) {
    motion.displacement = interpolate(space, [&](const Point& x) -> Eigen::Vector<double, Dim> {
                            const Point arm = (x - box.center()) / box.diagonal().norm();
                            return (motion.translation + motion.rotation.cross(arm)).head<Dim>();
                          }).values();
  }
  return motions;
}

template <int Dim>
[[nodiscard]] Eigen::MatrixXd rigid_motion_columns(const Space<Dim>& space) {
  const std::vector<RigidMotion> motions = rigid_motions(space);
  Eigen::MatrixXd columns(space.size(), count(motions));
  for (int k = 0; k < count(motions); ++k) columns.col(k) = motions[k].displacement;
  return columns;
}

/// Keeps the mean of the displacement along each free motion at zero, with a multiplier in the
/// border. That alone would leave the sparse part singular, so each motion also gets a spring on
/// one unknown, whose other end is a free unknown of the border. It carries no force.
template <int Dim>
class RigidMotionRemoval {
 public:
  static constexpr int most = Dim * (Dim + 1) / 2;
  static constexpr int border = 2 * most;

  explicit RigidMotionRemoval(Index first_slot) : first_slot_(first_slot) {}

  void remove(const MixedSpace<Dim>& space, std::vector<RigidMotion> motions) {
    stiffness_ = space.nodal_stiffness();
    world_ = space.mesh().communicator();
    const Sharing& sharing = space.displacement.sharing();
    removed_.clear();
    const SparseMatrix mass = space.mass();
    for (auto motion = motions.begin(); motion != motions.end(); ++motion) {
      // Pivoting puts each spring where it holds a motion that the earlier ones do not.
      const Index pin = largest_entry(motion->displacement);
      const Vector weights = mass * motion->displacement;
      removed_.push_back({stiffness_ / sharing.norm(sharing.summed(weights)) * weights, pin});
      for (auto later = motion + 1; later != motions.end(); ++later) {
        later->displacement -= entry(later->displacement, pin) / entry(motion->displacement, pin) *
                               motion->displacement;
      }
    }
  }

  void add_residual(Index size, const Vector& x, Vector& r) const {
    for (int k = 0; k < most; ++k) {
      const Index multiplier = size + first_slot_ + 2 * k;
      const Index anchor = multiplier + 1;
      if (k >= count(removed_)) {
        r.segment<2>(multiplier) = x.segment<2>(multiplier);
        continue;
      }
      const auto& [weights, pin] = removed_[k];
      r.head(weights.size()) += x[multiplier] * weights;
      r[multiplier] = world_.sum(weights.dot(x.head(weights.size())));
      r[anchor] = stiffness_ * (x[anchor] - entry(x, pin));
      if (pin >= 0) r[pin] -= r[anchor];
    }
  }

  void add_tangent(BorderedMatrix& K) const {
    for (int k = 0; k < most; ++k) {
      const Index multiplier = first_slot_ + 2 * k;
      const Index anchor = multiplier + 1;
      if (k >= count(removed_)) {
        K.corner(multiplier, multiplier) = K.corner(anchor, anchor) = 1.0;
        continue;
      }
      const auto& [weights, pin] = removed_[k];
      K.right.col(multiplier).head(weights.size()) = K.bottom.col(multiplier).head(weights.size()) =
          weights;
      K.corner(anchor, anchor) = stiffness_;
      if (pin < 0) continue;
      K.right(pin, anchor) = K.bottom(pin, anchor) = -stiffness_;
      K.sparse.coeffRef(pin, pin) += stiffness_;
    }
  }

 private:
  struct Removed {
    Vector weights;
    Index pin;  // -1 in all processes but one
  };

  [[nodiscard]] Index largest_entry(const Vector& v) const {
    Index place = -1;
    const double here = v.size() > 0 ? v.cwiseAbs().maxCoeff(&place) : -1.0;
    return world_.min(world_.max(here) == here ? world_.rank() : HUGE_VAL) == world_.rank() ? place
                                                                                            : -1;
  }
  [[nodiscard]] double entry(const Vector& v, Index pin) const {
    return world_.sum(pin >= 0 ? v[pin] : 0.0);
  }
  Communicator world_;
  Index first_slot_;
  double stiffness_ = 1.0;
  std::vector<Removed> removed_;
};

}  // namespace myofem::detail

// ---- myofem/solvers/mumps.hpp
/// The factorisation of sequential MUMPS, in single precision and METIS order.
/// The CMake target myofem::mumps defines MYOFEM_WITH_MUMPS and makes this the default. Its library
/// holds a stand-in for MPI, so a program must not link it beside a real MPI.

#ifdef MYOFEM_WITH_MUMPS

#include <metis.h>
#include <smumps_c.h>

#include <array>
#include <memory>
#include <vector>

namespace myofem {
namespace detail {

/// The position of each unknown in METIS's nested dissection, counted from 1. Debian's MUMPS lacks
/// METIS and would use Scotch, whose order changes from run to run.
[[nodiscard]] inline std::vector<MUMPS_INT> nested_dissection(const Factorisation::Triangle& A) {
  const Factorisation::Triangle full = A.selfadjointView<Eigen::Lower>();
  std::vector<idx_t> starts{0};
  std::vector<idx_t> neighbours;
  for (Index j = 0; j < full.cols(); ++j) {
    for (Factorisation::Triangle::InnerIterator entry(full, j); entry; ++entry) {
      if (entry.index() != j) neighbours.push_back(entry.index());
    }
    starts.push_back(count(neighbours));
  }
  neighbours.push_back(0);  // METIS wants an array even for a diagonal matrix
  auto n = static_cast<idx_t>(A.cols());
  std::vector<idx_t> order(n);
  std::vector<idx_t> position(n);
  if (METIS_NodeND(&n, starts.data(), neighbours.data(), nullptr, nullptr, order.data(),
                   position.data()) != METIS_OK) {
    throw SolverError(fmt::format("METIS could not order {} unknowns.", n));
  }
  std::vector<MUMPS_INT> result(position.begin(), position.end());
  for (MUMPS_INT& p : result) ++p;
  return result;
}

}  // namespace detail

class MumpsFactorisation final : public Factorisation {
 public:
  MumpsFactorisation() {
    constexpr MUMPS_INT comm_world = -987654;
    constexpr MUMPS_INT symmetric_indefinite = 2;
    mumps_.comm_fortran = comm_world;
    mumps_.par = 1;
    mumps_.sym = symmetric_indefinite;
    run(Job::start);
    control(1) = control(2) = control(3) = control(4) = 0;  // print nothing
    control(6) = 0;                                         // no column permutation
    control(7) = 1;                                         // the order is ours
    control(8) = 0;                                         // and so is the scaling
    // A lax pivot threshold keeps to that order; GMRES makes up for the growth it allows.
    mumps_.cntl[0] = 1e-4F;
  }
  ~MumpsFactorisation() override { run(Job::end); }
  MumpsFactorisation(const MumpsFactorisation&) = delete;
  MumpsFactorisation& operator=(const MumpsFactorisation&) = delete;

  void analyse(const Triangle& A) override {
    rows_.clear();
    columns_.clear();
    for (Index j = 0; j < A.cols(); ++j) {
      for (Triangle::InnerIterator entry(A, j); entry; ++entry) {
        rows_.push_back(entry.index() + 1);
        columns_.push_back(j + 1);
      }
    }
    position_ = detail::nested_dissection(A);
    mumps_.n = static_cast<MUMPS_INT>(A.cols());
    mumps_.nnz = A.nonZeros();
    mumps_.irn = rows_.data();
    mumps_.jcn = columns_.data();
    mumps_.perm_in = position_.data();
    copy_values(A);
    require_success(run(Job::analyse));
  }

  [[nodiscard]] bool factorise(const Triangle& A) override {
    constexpr int singular = -10;
    copy_values(A);
    int status = run(Job::factorise);
    // Delayed pivots can outgrow the workspace, whose margin is control 14, in per cent.
    while ((status == -8 || status == -9) && control(14) < 10000) {
      control(14) = 2 * control(14) + 20;
      status = run(Job::factorise);
    }
    if (status == singular) return false;
    require_success(status);
    return true;
  }

  void solve(Eigen::Ref<Vector> x) override {
    const double scale = x.lpNorm<Eigen::Infinity>();  // into the range of float
    if (scale == 0.0) return;
    rhs_ = (x / scale).cast<float>();
    mumps_.rhs = rhs_.data();
    require_success(run(Job::solve));
    x = scale * rhs_.cast<double>();
  }

  [[nodiscard]] double cost_in_solves() const override {
    return detail::mumps_cost_in_solves(static_cast<double>(mumps_.rinfog[2]), mumps_.infog[28]);
  }

 private:
  enum class Job { end = -2, start = -1, analyse = 1, factorise = 2, solve = 3 };

  /// ICNTL(i) of the MUMPS manual.
  MUMPS_INT& control(int i) { return mumps_.icntl[i - 1]; }

  int run(Job job) {
    const detail::SerialBlas serial;
    mumps_.job = static_cast<MUMPS_INT>(job);
    smumps_c(&mumps_);
    return mumps_.infog[0];
  }

  void require_success(int status) const {
    if (status >= 0) return;
    throw SolverError(fmt::format("MUMPS failed on {} unknowns with INFOG(1:2) = {}, {}{}.",
                                  mumps_.n, status, mumps_.infog[1],
                                  status == -13 ? ": out of memory" : ""));
  }

  void copy_values(const Triangle& A) {
    values_ = A.coeffs().cast<float>();
    mumps_.a = values_.data();
  }

  SMUMPS_STRUC_C mumps_{};
  std::vector<MUMPS_INT> rows_;
  std::vector<MUMPS_INT> columns_;
  std::vector<MUMPS_INT> position_;
  Eigen::VectorXf values_;
  Eigen::VectorXf rhs_;
};

namespace detail {
inline const bool mumps_is_default = [] {
  faster_factorisation = []() -> std::unique_ptr<Factorisation> {
    return std::make_unique<MumpsFactorisation>();
  };
  return true;
}();
}  // namespace detail

}  // namespace myofem

#endif

// ---- myofem/solvers/reused_factorisation.hpp
/// GMRES on the true matrix, preconditioned by the factorisation of an earlier one.

#include <algorithm>
#include <cmath>
#include <memory>
#include <span>
#include <utility>
#include <vector>

namespace myofem {

/// MUMPS in a program that links myofem::mumps, and Eigen otherwise.
[[nodiscard]] inline std::unique_ptr<Factorisation> default_factorisation() {
  if (detail::faster_factorisation != nullptr) return detail::faster_factorisation();
  return std::make_unique<EigenFactorisation>();
}

namespace detail {

/// Factors s that give diag(s) A diag(s) pivots near 1. A row without a diagonal is a constraint,
/// whose pivot comes from eliminating its neighbours.
[[nodiscard]] inline Vector pivot_scaling(const SparseMatrix& A, const Vector& diagonal,
                                          const Sharing& sharing) {
  Vector pivots = Vector::Zero(A.rows());
  for (Index i = 0; i < A.rows(); ++i) {
    for (SparseMatrix::InnerIterator entry(A, i); entry && diagonal[i] <= 0.0; ++entry) {
      const double other = std::abs(diagonal[entry.index()]);
      if (entry.index() != i && other > 0.0) pivots[i] += entry.value() * entry.value() / other;
    }
  }
  pivots = sharing.summed(pivots) + diagonal.cwiseAbs();
  return pivots.unaryExpr([](double pivot) { return pivot > 0.0 ? 1.0 / std::sqrt(pivot) : 1.0; });
}

/// The scaled symmetric part of A. Constraints get a small negative diagonal, which lets a saddle
/// point be factorised in any order (Vanderbei 1995, quasi-definite matrices).
[[nodiscard]] inline Factorisation::Triangle scaled_symmetric_part(const SparseMatrix& A,
                                                                   const Vector& whole_diagonal,
                                                                   const Vector& scale,
                                                                   const Sharing& sharing) {
  using Triangle = Factorisation::Triangle;
  const Vector shift =
      sharing.owned(whole_diagonal.unaryExpr([](double d) { return d <= 0.0 ? 1e-4 : 0.0; }));
  Triangle diagonal(A.rows(), A.cols());
  diagonal.setIdentity();
  Triangle sum = Triangle(A.triangularView<Eigen::Lower>()) +
                 Triangle(A.transpose().triangularView<Eigen::Lower>()) + 0.0 * diagonal;
  for (Index j = 0; j < sum.cols(); ++j) {
    for (Triangle::InnerIterator entry(sum, j); entry; ++entry) {
      entry.valueRef() *= 0.5 * scale[entry.index()] * scale[j];
      if (entry.index() == j) entry.valueRef() -= shift[j];
    }
  }
  return sum;
}

}  // namespace detail

/// For matrices that are close to symmetric. The factorisation is renewed once the iterations that
/// its age has cost add up to the price of a new one. Only counts decide, never a clock, so a rerun
/// takes the same path.
class ReusedFactorisation final : public LinearSolver {
 public:
  /// A matrix in parts gets the factorisation of the cluster's back end instead.
  explicit ReusedFactorisation(std::unique_ptr<Factorisation> factor = default_factorisation())
      : whole_(std::move(factor)) {}

  LinearReport solve(const BorderedMatrix& A, const Vector& b, Vector& x,
                     double tolerance) override {
    detail::require_size("The right-hand side", b.size(), A.size());
    int spent = 0;
    if (std::exchange(loaded_, false) && !(usable_for(A) && wasted_ < price_ && factorise(A)))
      wasted_ = price_;
    if (usable_for(A) && wasted_ < price_) {
      const double allowance = price_ - wasted_ + fresh_pace_ * digits(tolerance);
      const LinearReport report = iterate(A, b, x, tolerance, allowance + 10.0);
      wasted_ +=
          std::max(0.0, report.iterations - std::ceil(fresh_pace_ * digits(report.residual)));
      if (report.converged) return report;
      spent = report.iterations;
    }
    if (!renew(A)) return {.iterations = spent, .residual = 1.0};
    LinearReport report = iterate(A, b, x, tolerance, factor().patience());
    fresh_pace_ = report.iterations / digits(report.residual);
    if (!report.converged) wasted_ = price_;
    report.iterations += spent;
    return report;
  }

  [[nodiscard]] int factorisations() const { return factorisations_; }

  void persist(detail::Archive& archive) override {
    const bool kept = archive.cache("factorisation", [&] {
      Vector right = solved_right_.reshaped();
      Eigen::Index border = solved_right_.cols();
      archive.matrix("matrix", lower_);
      archive.value("scale", scale_);
      archive.value("border", border);
      archive.value("solved border", right);
      archive.value("price", price_);
      archive.value("wasted", wasted_);
      archive.value("pace", fresh_pace_);
      if (right.size() == scale_.size() * border)
        solved_right_ = right.reshaped(scale_.size(), border);
    });
    if (!archive.loading()) return;
    analysed_ = false;
    loaded_ = true;
    if (!kept) wasted_ = price_;
  }

 private:
  /// Decimal digits gained.
  static double digits(double residual) {
    return residual < 0.1 ? -std::log10(residual + 1e-16) : 1.0;
  }

  [[nodiscard]] bool usable_for(const BorderedMatrix& A) const {
    return A.sharing.world().all(scale_.size() == A.sparse.rows() &&
                                 solved_right_.cols() == A.border());
  }

  [[nodiscard]] Factorisation& factor() const { return in_parts_ ? *in_parts_ : *whole_; }

  bool renew(const BorderedMatrix& A) {
    price_ = wasted_ = 0.0;
    const Communicator& world = A.sharing.world();
    const Vector diagonal = A.sharing.summed(A.sparse.diagonal());
    scale_ = detail::pivot_scaling(A.sparse, diagonal, A.sharing);
    Factorisation::Triangle lower =
        detail::scaled_symmetric_part(A.sparse, diagonal, scale_, A.sharing);
    if (!world.all(lower.coeffs().allFinite())) return false;
    analysed_ = analysed_ && world.all(has_pattern_of(lower));
    lower_.swap(lower);
    ++factorisations_;
    if (!factorise(A)) return false;
    solved_right_ = A.right;
    for (Eigen::Index k = 0; k < A.border(); ++k) {
      A.sharing.sum(solved_right_.col(k));
      solve_sparse(solved_right_.col(k));
    }
    price_ = factor().cost_in_solves() + static_cast<double>(A.border());
    return true;
  }

  [[nodiscard]] bool has_pattern_of(const Factorisation::Triangle& other) const {
    const auto same = [](const Index* a, const Index* b, Eigen::Index n) {
      return std::equal(a, a + n, b);
    };
    return other.cols() == lower_.cols() &&
           same(other.outerIndexPtr(), lower_.outerIndexPtr(), other.cols() + 1) &&
           same(other.innerIndexPtr(), lower_.innerIndexPtr(), other.nonZeros());
  }

  /// Of `lower_`, for the unknowns of `A`.
  bool factorise(const BorderedMatrix& A) {
    if (!std::exchange(analysed_, true)) {
      in_parts_ = A.sharing.world().network() != nullptr
                      ? detail::cluster_solvers->factorisation("wall", A.sharing)
                      : nullptr;
      factor().analyse(lower_);
    }
    factor().set_soft_modes([&] {
      Eigen::MatrixXd modes = A.rigid_motions ? A.rigid_motions() : Eigen::MatrixXd();
      for (Eigen::Index k = 0; k < modes.cols(); ++k)
        modes.col(k).array() /= scale_.head(modes.rows()).array();
      return modes;
    });
    return factor().factorise(lower_);
  }

  void solve_sparse(Eigen::Ref<Vector> x) {
    x.array() *= scale_.array();
    factor().solve(x);
    x.array() *= scale_.array();
  }

  LinearReport iterate(const BorderedMatrix& A, const Vector& b, Vector& x, double tolerance,
                       double most) {
    // The border is eliminated with its present rows, which a valve can change at once.
    const Eigen::Index n = A.sparse.rows();
    const Eigen::Index m = A.border();
    Eigen::MatrixXd inverse_schur;
    if (m > 0) {
      Eigen::MatrixXd through = A.bottom.transpose().lazyProduct(solved_right_);
      A.sharing.world().sum({through.data(), static_cast<std::size_t>(m * m)});
      inverse_schur = (A.corner - through).inverse();
    }
    const auto precondition = [&](const Vector& r, Vector& z) {
      z = r;
      solve_sparse(z.head(n));
      if (m == 0) return;
      Vector felt = A.bottom.transpose() * z.head(n);
      A.sharing.world().sum(detail::as_span(felt));
      z.tail(m) = inverse_schur * (r.tail(m) - felt);
      z.head(n) -= solved_right_ * z.tail(m);
    };
    return detail::gmres_in_parts("wall", A.sharing.with_border(static_cast<Index>(m)),
                                  [&](const Vector& in, Vector& out) { A.multiply(in, out); }, b, x,
                                  precondition,
                                  {.tolerance = tolerance,
                                   .max_iterations = static_cast<int>(most),
                                   .restart = factor().patience() / 4});
  }

  std::unique_ptr<Factorisation> whole_;
  std::unique_ptr<Factorisation> in_parts_;
  Factorisation::Triangle lower_;  // the matrix of the factor
  bool analysed_ = false;
  bool loaded_ = false;  // from a checkpoint, which holds the matrix and not its factor
  Vector scale_;
  Eigen::MatrixXd solved_right_;
  double price_ = 0.0;       // of a renewal, in iterations
  double wasted_ = 0.0;      // iterations beyond those that a fresh factor would have taken
  double fresh_pace_ = 1.0;  // iterations a digit, just after the renewal
  int factorisations_ = 0;
};

}  // namespace myofem

// ---- myofem/solvers/newton.hpp
/// Inexact Newton with a line search.

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace myofem {

struct NonlinearSystem {
  /// Sets r(x). Returns false where r is undefined, as on an inverted cell.
  std::function<bool(const Vector& x, Vector& r)> residual{};
  /// Sets dr/dx. The matrix arrives as the previous call left it, so its pattern can be kept.
  std::function<void(const Vector& x, BorderedMatrix& tangent)> tangent{};
  std::function<double(const Vector& r)> norm = [](const Vector& r) { return r.norm(); };
};

struct NewtonOptions {
  double relative_tolerance = 1e-10;  ///< on the residual, against the first
  double absolute_tolerance = 1e-13;  ///< meeting either tolerance is enough
  int max_iterations = 25;
  /// The loosest tolerance of a linear solve. It tightens as the residual falls, which keeps the
  /// convergence quadratic.
  double linear_tolerance = 1e-2;
  /// By how much the first iterations may raise the residual. A stiff, slender body does so on its
  /// way to quadratic convergence, and a strict line search would crawl.
  double initial_growth = 1.0;
};

struct [[nodiscard]] NewtonReport {
  bool converged = false;
  int iterations = 0;
  int linear_iterations = 0;
  std::vector<double> residuals{};  ///< at the start and after each iteration
  std::string failure{};            ///< the cause, if it did not converge
};

class Newton {
 public:
  explicit Newton(std::shared_ptr<LinearSolver> linear = std::make_shared<ReusedFactorisation>())
      : linear_(std::move(linear)) {}

  /// On entry `x` is the first guess. It changes only if the solve converges.
  NewtonReport solve(const NonlinearSystem& system, Vector& x, const NewtonOptions& options = {}) {
    NewtonReport report;
    const auto fail = [&](std::string cause) {
      report.failure = std::move(cause);
      return report;
    };
    Iterate current = evaluate(system, x);
    if (!std::isfinite(current.norm)) return fail("the residual is undefined at the first guess");
    const double first = current.norm;
    const double target = std::max(options.absolute_tolerance, options.relative_tolerance * first);
    report.residuals.push_back(first);

    while (current.norm > target) {
      if (report.iterations == options.max_iterations) {
        return fail(fmt::format("{} Newton iterations left a residual of {:.3g}, above {:.3g}",
                                report.iterations, current.norm, target));
      }
      system.tangent(current.x, tangent_);
      const double forcing = std::max({std::min(options.linear_tolerance, current.norm / first),
                                       0.5 * target / current.norm, 1e-12});
      Vector step;
      const LinearReport linear = linear_->solve(tangent_, -current.r, step, forcing);
      report.linear_iterations += linear.iterations;
      if (!linear.converged && !(linear.residual < 0.5)) {
        return fail("the tangent is singular, or the linear solver does not converge on it");
      }
      if (!search_line(system, step, bound(report.residuals, options), current)) {
        return fail("no step along Newton's direction is admissible and lowers the residual");
      }
      ++report.iterations;
      report.residuals.push_back(current.norm);
    }
    report.converged = true;
    x = std::move(current.x);
    return report;
  }

 private:
  struct Iterate {
    Vector x;
    Vector r;
    double norm = std::numeric_limits<double>::infinity();
  };

  static Iterate evaluate(const NonlinearSystem& system, const Vector& x) {
    Iterate result{.x = x, .r = Vector::Zero(x.size())};
    if (system.residual(result.x, result.r)) result.norm = system.norm(result.r);
    return result;
  }

  /// What the next residual must fall below: the largest of the last few (Grippo et al. 1986).
  static double bound(const std::vector<double>& residuals, const NewtonOptions& options) {
    constexpr int memory = 3;
    const int known = detail::count(residuals);
    const double recent =
        *std::max_element(residuals.end() - std::min(known, memory), residuals.end());
    return known < memory ? std::max(recent, options.initial_growth * residuals.front()) : recent;
  }

  static bool search_line(const NonlinearSystem& system, const Vector& step, double limit,
                          Iterate& current) {
    constexpr int most_halvings = 10;
    for (int halvings = 0; halvings <= most_halvings; ++halvings) {
      const double length = std::ldexp(1.0, -halvings);
      Iterate trial = evaluate(system, current.x + length * step);
      if (trial.norm <= (1.0 - 1e-4 * length) * limit) {
        current = std::move(trial);
        return true;
      }
    }
    return false;
  }

  std::shared_ptr<LinearSolver> linear_;
  BorderedMatrix tangent_;
};

}  // namespace myofem

// ---- myofem/mechanics/equilibrium.hpp
/// The equations of a solid in one step, as Newton sees them.

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>

namespace myofem::detail {

template <int Dim>
class Equilibrium {
 public:
  std::shared_ptr<const MixedSpace<Dim>> space;
  Body<Dim> body;
  PressureLoads<Dim> pressures;
  DeadLoads<Dim> loads;
  ElasticSupports<Dim> springs;
  NodalConstraints<Dim> constraints;
  SparseMatrix mass;  ///< empty without inertia
  Index border = 0;   ///< how many unknowns follow those of the mesh

  // What the last evaluation of the residual found.
  double force_scale = 0.0;  ///< the size of the forces that single cells exert
  std::map<std::string, Point> reactions;

  Equilibrium(const Mesh<Dim>& mesh, const Fibres& fibres, const Material& material,
              const SolidOptions& options)
      : space(std::make_shared<const MixedSpace<Dim>>(mesh, options.elements)),
        body(space, fibres, material, options),
        pressures(space),
        loads(space->displacement),
        springs(space),
        constraints(space->displacement, space->nodal_stiffness()),
        stabilisation_(space->stabilisation(options.stabilisation)),
        has_inertia_(options.density > 0.0) {
    if (has_inertia_) mass = options.density * space->mass();
  }

  [[nodiscard]] Index size() const { return space->size() + border; }
  [[nodiscard]] std::int64_t total_size() const { return space->total_size + border; }
  [[nodiscard]] Sharing sharing() const { return space->sharing.with_border(border); }

  void allow_rigid_removal() {
    if (!removal_)
      removal_.emplace(std::exchange(border, border + RigidMotionRemoval<Dim>::border));
  }

  /// Finds the rigid motions that nothing resists, and removes them or throws.
  void settle_rigid_motions(bool in_time) {
    const Communicator& world = space->mesh().communicator();
    std::vector<RigidMotion> free;
    if (!in_time || !has_inertia_) free = rigid_motions(space->displacement);
    free = unresisted(world, std::move(free), [&](const Vector& u) -> Vector {
      Vector allowed = u;
      constraints.project(allowed);
      return u - allowed;
    });
    free = unresisted(world, std::move(free),
                      [&](const Vector& u) { return springs.resistance(u, in_time); });
    if (removal_) {
      removal_->remove(*space, std::move(free));
    } else if (!free.empty()) {
      throw InputError(fmt::format(
          "The solid is free to {}{}. Give it a support that stops that, or call "
          "remove_rigid_motions().",
          free[0].describe(),
          free.size() > 1 ? fmt::format(", one of {} rigid motions", free.size()) : ""));
    }
  }

  /// Fixes all that depends on the step and the past. The system lasts until the next call.
  [[nodiscard]] NonlinearSystem system(const Step& step, const Motion& past,
                                       const Vector& activation) {
    step_ = step;
    body.begin_step(step, activation, past);
    velocity_ = past.velocity_after(step.dt);
    acceleration_ = past.acceleration_after(step.dt);
    dead_force_ = loads.after(step);
    held_ = constraints.gap(step, past.displacement(), Vector::Zero(dead_force_.size()));
    return {.residual = [this](const Vector& x, Vector& r) { return residual(x, r); },
            .tangent =
                [this](const Vector& x, BorderedMatrix& K) {
                  free_tangent(x, K);
                  constraints.project(K);
                },
            .norm = [this](const Vector& r) { return sharing().norm(r); }};
  }

  /// The tangent without the nodal constraints.
  void free_tangent(const Vector& x, BorderedMatrix& K) const {
    K.sharing = space->sharing;
    K.rigid_motions = [space = space] { return rigid_motion_columns(space->displacement); };
    space->pattern.clear(K.sparse);
    K.right.setZero(space->size(), border);
    K.bottom.setZero(space->size(), border);
    K.corner.setZero(border, border);
    body.add(x, nullptr, &K.sparse);
    pressures.add_tangent(step_, x, K);
    springs.add_tangent(x, velocity_, K.sparse);
    add_within_pattern(mass, K.sparse, acceleration_.slope);
    add_within_pattern(stabilisation_, K.sparse, 1.0, space->displacement.size());
    if (removal_) removal_->add_tangent(K);
  }

  /// Takes `x` as the solution of the present system.
  void commit(const Vector& x) {
    pressures.commit(step_, x);
    loads.commit(dead_force_);
  }

 private:
  bool residual(const Vector& x, Vector& r) {
    const Index n = space->displacement.size();
    r.setZero(size());
    const std::optional<double> forces = body.add(x, &r, nullptr);
    if (!forces) return false;
    force_scale = *forces;
    reactions.clear();
    r.head(n) -= dead_force_;
    if (has_inertia_) r.head(n) += mass * acceleration_.at(x);
    r.segment(n, stabilisation_.rows()) += stabilisation_ * x.segment(n, stabilisation_.cols());
    pressures.add_residual(step_, x, r);
    springs.add_residual(x, velocity_, r, reactions);
    if (removal_) removal_->add_residual(space->size(), x, r);
    constraints.add_reactions(r, reactions);
    space->sharing.sum(r.head(space->size()));
    constraints.constrain(x, held_, r);
    return true;
  }

  SparseMatrix stabilisation_;
  bool has_inertia_;
  std::optional<RigidMotionRemoval<Dim>> removal_;
  Step step_;
  Affine velocity_;
  Affine acceleration_;
  Vector dead_force_;
  Vector held_;  // the prescribed part of the displacement
};

}  // namespace myofem::detail

// ---- myofem/solvers/stepping.hpp
/// Crossing an interval of load or time in steps that are cut when they fail, and guessing each
/// step's solution from the ones before.

#include <algorithm>
#include <cmath>
#include <deque>
#include <functional>
#include <vector>

namespace myofem {

struct [[nodiscard]] SteppingReport {
  bool converged = false;
  double reached = 0.0;  ///< the end of the last good step
  int steps = 0;
  int cuts = 0;
};

/// Goes from 0 to 1, at once if it can. `attempt(from, to)` either takes that step and returns
/// true, or leaves its state alone. A failed step is halved, down to 2^-`max_halvings`; two good
/// steps in a row double it.
inline SteppingReport step_with_cutting(const std::function<bool(double from, double to)>& attempt,
                                        int max_halvings = 10) {
  SteppingReport report;
  double step = 1.0;
  int streak = 0;
  while (report.reached < 1.0) {
    step = std::min(step, 1.0 - report.reached);
    if (attempt(report.reached, report.reached + step)) {
      report.reached += step;
      ++report.steps;
      if (++streak % 2 == 0) step *= 2.0;
    } else {
      if (step <= std::ldexp(1.0, -max_halvings)) return report;
      ++report.cuts;
      streak = 0;
      step *= 0.5;
    }
  }
  report.converged = true;
  return report;
}

/// Extrapolates the last few solutions along a path.
class Predictor {
 public:
  /// Forgets the path, and starts one at `x`.
  void restart(const Vector& x) { history_.assign(1, {0.0, x}); }

  /// Adds the solution that lies `step` beyond the last.
  void record(double step, const Vector& x) {
    for (Entry& entry : history_) entry.position -= step;
    history_.push_back({0.0, x});
    if (detail::count(history_) > points) history_.pop_front();
  }

  /// The polynomial through the recorded solutions, `step` beyond the last.
  [[nodiscard]] Vector predict(double step) const {
    // Summing differences returns a state at rest bit for bit.
    Vector x = history_.back().x;
    for (const Entry& entry : history_) {
      double weight = 1.0;
      for (const Entry& other : history_) {
        if (&other != &entry) weight *= (step - other.position) / (entry.position - other.position);
      }
      x += weight * (entry.x - history_.back().x);
    }
    return x;
  }

  /// For a `Checkpoint`. `solution(x)` persists one of `size` unknowns.
  void persist(detail::Archive& archive, Eigen::Index size,
               const std::function<void(Vector&)>& solution) {
    std::vector<double> positions(history_.size());
    std::ranges::transform(history_, positions.begin(), &Entry::position);
    archive.value("path", positions);
    history_.resize(positions.size());
    for (int k = 0; k < detail::count(positions); ++k) {
      history_[k].position = positions[k];
      history_[k].x.conservativeResizeLike(Vector::Zero(size));
      archive.within(fmt::format("path {}", k), [&] { solution(history_[k].x); });
    }
  }

 private:
  static constexpr int points = 3;
  struct Entry {
    double position = 0.0;
    Vector x;
  };
  std::deque<Entry> history_;
};

}  // namespace myofem

// ---- myofem/mechanics/continuation.hpp
/// The state of a solid, and the ways to carry it to the next equilibrium.

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>

namespace myofem {

/// The work of a solid's solves.
struct SolidStatistics {
  int steps = 0;
  int cuts = 0;  ///< steps that failed and were halved
  int newton_iterations = 0;
  int linear_iterations = 0;
  NewtonReport last{};
};

namespace detail {

/// The last good state.
struct SolidState {
  Vector unknowns;
  Vector activation;
  Motion motion;
  Motion motion_before;  ///< and `step`: what its rates were taken against
  Step step{};
  Clock clock{};
  double force_scale = 0.0;
  std::map<std::string, Point> reactions{};
};

template <int Dim>
class Continuation {
 public:
  Equilibrium<Dim> model;
  SolidState state;
  Vector next_activation;
  SolidStatistics statistics;

  Continuation(const Mesh<Dim>& mesh, const Fibres& fibres, const Material& material,
               const SolidOptions& options)
      : model(mesh, fibres, material, options),
        state(at_rest(options)),
        next_activation(state.activation),
        tolerance_(options.tolerance),
        linear_(options.linear_solver ? options.linear_solver
                                      : std::make_shared<ReusedFactorisation>()),
        newton_(linear_) {}

  /// To call after a change of materials, supports or border.
  void model_changed() {
    state.unknowns.conservativeResizeLike(Vector::Zero(model.size()));
    checked_for_time_.reset();
  }

  /// A step in time as Newton sees it, for a solver that has more to do before it is taken.
  struct Trial {
    Step step;
    Vector x;  ///< the first guess, and then the solution
    NonlinearSystem system;
  };

  /// Nothing changes until `take`. The first guess is the prediction, or else the last state.
  [[nodiscard]] Trial trial(double dt, bool predict) {
    begin(true);
    Trial t{{state.clock.time(), dt}, predict ? predictor_.predict(dt) : state.unknowns, {}};
    t.system = pose(t.step, state.motion, t.x);
    return t;
  }
  /// For the `next_activation`.
  [[nodiscard]] bool solve(Trial& t) {
    return solve(t.step, state.motion, t.x, tolerance_, state.force_scale);
  }
  /// The residual must last have been evaluated at its solution.
  void take(Trial t) {
    accept(t.step, std::move(t.x));
    predictor_.record(t.step.dt, state.unknowns);
  }
  /// After a trial that is not taken.
  void abandon() { model.body.begin_step(state.step, state.activation, state.motion_before); }

  [[nodiscard]] double tolerance() const { return tolerance_; }
  [[nodiscard]] LinearSolver& linear_solver() const { return *linear_; }

  /// For a checkpoint: the last solutions, each through `solution(x)`.
  void persist_path(Archive& archive, const std::function<void(Vector&)>& solution) {
    int kind = checked_for_time_ ? static_cast<int>(*checked_for_time_) : -1;
    archive.value("path in time", kind);
    if (archive.loading()) {
      checked_for_time_.reset();
      if (kind >= 0) begin(kind == 1);
    }
    predictor_.persist(archive, model.size(), solution);
  }

  /// A static solve if `dt` is zero.
  void traverse(double dt) {
    const bool in_time = dt > 0.0;
    begin(in_time);
    double left = 1.0;
    const auto take_steps = [&](int max_halvings) {
      const SteppingReport report = step_with_cutting(
          [&](double from, double to) {
            return attempt({state.clock.time(), (to - from) * dt, (to - from) / (1.0 - from)},
                           (to - from) * (in_time ? dt : 1.0));
          },
          max_halvings);
      statistics.cuts += report.cuts;
      left = 1.0 - report.reached;
      return report.converged;
    };
    if ((!in_time && (take_steps(0) || relax())) || take_steps(10)) return;

    abandon();
    const std::string place =
        in_time ? fmt::format("{:g} ms", state.clock.time())
                : fmt::format("{:.4g} % of the change in load", 100.0 * (1.0 - left));
    throw SolverError(fmt::format(
        "The solid found no equilibrium beyond {}{}, and stays there. In the shortest step, {}.",
        place, model.pressures.describe(), statistics.last.failure));
  }

 private:
  [[nodiscard]] SolidState at_rest(const SolidOptions& options) const {
    const Motion motion(model.space->displacement.size(),
                        options.density > 0.0 ? std::optional(options.scheme) : std::nullopt);
    return {Vector::Zero(model.size()), Vector::Zero(count(model.body.locations())), motion,
            motion};
  }

  void begin(bool in_time) {
    // A static solve is a path of its own; steps in time continue one.
    if (!in_time || checked_for_time_ != in_time) predictor_.restart(state.unknowns);
    if (checked_for_time_ == in_time) return;
    model.body.check_materials();
    model.settle_rigid_motions(in_time);
    checked_for_time_ = in_time;
  }

  /// Also gives `x` its prescribed values.
  [[nodiscard]] NonlinearSystem pose(const Step& step, const Motion& past, Vector& x) {
    NonlinearSystem system = model.system(step, past, activation_after(step));
    model.pressures.impose(step, x);
    lift(model.constraints.gap(step, state.unknowns, x), x);
    return system;
  }

  /// `distance` is the length of the step along the predictor's path.
  bool attempt(const Step& step, double distance) {
    Vector x = predictor_.predict(distance);
    if (!solve(step, state.motion, x, tolerance_, state.force_scale)) {
      if (!statistics.last.residuals.empty() ||
          model.space->mesh().communicator().all(predictor_.predict(distance) == state.unknowns))
        return false;
      x = state.unknowns;  // the prediction inverted a cell
      if (!solve(step, state.motion, x, tolerance_, state.force_scale)) return false;
    }
    accept(step, std::move(x));
    predictor_.record(distance, state.unknowns);
    return true;
  }

  /// Lets the solid creep under the whole load, against a damping that fades to nothing. That
  /// passes the small snaps of soft tissue, at which steps of load stall.
  bool relax() {
    constexpr double loose_tolerance = 1e-2;
    const Step undamped{.start = state.clock.time()};
    Step step{.start = undamped.start, .damping = reference_modulus};
    Motion past = state.motion;
    double forces = state.force_scale;
    Vector x = state.unknowns;
    for (int failures = 0; failures < 6;) {
      const bool last = step.damping < 1e-3 * reference_modulus;
      Vector next = x;
      if (!solve(last ? undamped : step, past, next, last ? tolerance_ : loose_tolerance, forces)) {
        step.damping *= 8.0;
        ++failures;
      } else if (last) {
        accept(undamped, std::move(next));
        return true;
      } else {
        x = std::move(next);
        past.advance(0.0, x);
        forces = model.force_scale;
        step.damping /= 4.0;
      }
    }
    return false;
  }

  [[nodiscard]] Vector activation_after(const Step& step) const {
    return step.ramp(state.activation, [&](double /*time*/) { return next_activation; });
  }

  /// Stops at `tolerance` of the first residual, or at the solid's own tolerance of `forces`.
  bool solve(const Step& step, const Motion& past, Vector& x, double tolerance, double forces) {
    const NonlinearSystem system = pose(step, past, x);
    const double rounding = 1e-11 * model.space->nodal_stiffness() * model.space->spacing *
                            std::sqrt(model.total_size());
    const NewtonReport& report = statistics.last =
        newton_.solve(system, x,
                      {.relative_tolerance = tolerance,
                       .absolute_tolerance = std::max(rounding, tolerance_ * forces),
                       .max_iterations = 20,
                       .initial_growth = 10.0});
    statistics.newton_iterations += report.iterations;
    statistics.linear_iterations += report.linear_iterations;
    return report.converged;
  }

  /// Moves held nodes by `gap`. Unless that is tiny the others follow as the tangent says, or the
  /// cells beside them would take all the strain.
  void lift(const Vector& gap, Vector& x) {
    if (model.space->mesh().communicator().max(gap.lpNorm<Eigen::Infinity>()) >
        1e-4 * model.space->spacing) {
      BorderedMatrix K;
      Vector force;
      Vector response;
      model.free_tangent(x, K);
      K.multiply(gap, force);
      model.constraints.project(force);
      model.constraints.project(K);
      if (linear_->solve(K, force, response, 1e-3).converged) {
        model.constraints.project(response);
        x -= response;
      }
    }
    x += gap;
  }

  void accept(const Step& step, Vector x) {
    ++statistics.steps;
    model.commit(x);
    state.motion_before = state.motion;
    state.motion.advance(step.dt, x);
    state.unknowns = std::move(x);
    state.activation = activation_after(step);
    state.step = step;
    state.clock.advance(step.dt);
    state.force_scale = model.force_scale;
    state.reactions = model.reactions;
  }

  double tolerance_;
  std::shared_ptr<LinearSolver> linear_;
  Newton newton_;
  Predictor predictor_;
  std::optional<bool> checked_for_time_;  // whether the last checks were for steps in time
};

}  // namespace detail
}  // namespace myofem

// ---- myofem/mechanics/solid_checkpoint.hpp
/// The state of a solid in a checkpoint.

#include <string>
#include <vector>

namespace myofem::detail {

template <int Dim>
class SolidCheckpoint {
 public:
  SolidCheckpoint(Archive& archive, Continuation<Dim>& solver)
      : archive_(&archive), solver_(&solver), space_(solver.model.space.get()) {
    archive.require_same("elements", fmt::format("kind {}, {} points a cell",
                                                 static_cast<int>(space_->elements), points()));
    nodes_ = places_of(archive, "nodes", space_->displacement);
    cells_ = places_of(archive, "cells", Space<Dim>(space_->mesh(), 0));
    pressures_ =
        space_->pressure.order() == 0 ? cells_ : places_of(archive, "vertices", space_->pressure);
  }

  void persist() {
    Archive& archive = *archive_;
    Equilibrium<Dim>& model = solver_->model;
    SolidState& state = solver_->state;
    const Communicator& world = space_->mesh().communicator();
    model.pressures.persist(archive);
    model.body.persist(archive, cells_);
    archive.require_close("springs", model.springs.signature());
    archive.require_close("supports", {model.constraints.held_count()}, 0.0);
    archive.require_close("density", {world.sum(model.mass.diagonal().sum())});
    model.loads.persist(archive, nodes_);

    unknowns(state.unknowns);
    archive.on(cells_, "activation", state.activation, points());
    archive.on(cells_, "next activation", solver_->next_activation, points());
    archive.within("motion", [&] { state.motion.persist(archive, nodes_, Dim); });
    archive.within("motion before", [&] { state.motion_before.persist(archive, nodes_, Dim); });
    archive.value("step/start", state.step.start);
    archive.value("step/length", state.step.dt);
    archive.value("step/share", state.step.share);
    state.clock.persist(archive);
    archive.value("force scale", state.force_scale);
    reactions(state.reactions);
    archive.value("steps", solver_->statistics.steps);
    archive.value("cuts", solver_->statistics.cuts);
    archive.value("Newton iterations", solver_->statistics.newton_iterations);
    archive.value("linear iterations", solver_->statistics.linear_iterations);
    solver_->persist_path(archive, [&](Vector& x) { unknowns(x); });
    solver_->linear_solver().persist(archive);
    if (archive.loading()) solver_->abandon();
  }

 private:
  [[nodiscard]] int points() const { return count(solver_->model.body.rule()); }

  void unknowns(Vector& x) {
    const Index n = space_->displacement.size();
    const Index border = solver_->model.border;
    archive_->on(nodes_, "displacement", x.head(n), Dim);
    if (has_pressure(space_->elements))
      archive_->on(pressures_, "pressure", x.segment(n, pressures_.size));
    Vector last = x.tail(border);
    archive_->require_same("cavities and removed motions", fmt::format("{} unknowns", border));
    archive_->value("border", last);
    if (last.size() == border) x.tail(border) = last;
    if (space_->elements != Elements::three_field) return;

    // The pressure of a cut facet is the mean of its cells'.
    const std::vector<Facet>& cut = space_->facets.cut;
    Vector between = x.segment(n + pressures_.size, count(cut));
    if (!archive_->cache("cut facets", [&] { archive_->value("pressure", between); })) {
      for (Index k = 0; k < count(cut); ++k) between[k] = 0.5 * x[n + cut[k].cell];
      Sharing(space_->mesh().communicator(), space_->sharing.blocks().back()).sum(between);
    }
    if (between.size() == count(cut)) x.segment(n + pressures_.size, count(cut)) = between;
  }

  /// Each process has its share; on loading, the first takes all.
  void reactions(std::map<std::string, Point>& forces) {
    const Communicator& world = space_->mesh().communicator();
    std::vector<std::pair<std::string, Vector>> list(forces.begin(), forces.end());
    std::size_t n = list.size();
    archive_->value("reactions", n);
    list.resize(n);
    for (std::size_t k = 0; k < n; ++k) {
      if (!archive_->loading()) world.sum(as_span(list[k].second));
      archive_->value(fmt::format("reaction {}/surface", k), list[k].first);
      archive_->value(fmt::format("reaction {}/force", k), list[k].second);
      require_size("A reaction", list[k].second.size(), 3);
    }
    if (!archive_->loading()) return;
    forces.clear();
    for (const auto& [surface, force] : list)
      forces[surface] = (world.rank() == 0 ? 1.0 : 0.0) * force;
  }

  Archive* archive_;
  Continuation<Dim>* solver_;
  const MixedSpace<Dim>* space_;
  Archive::Places nodes_;
  Archive::Places cells_;
  Archive::Places pressures_;
};

}  // namespace myofem::detail

// ---- myofem/mechanics/solid.hpp
/// A soft body in large deformation.

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace myofem {
namespace detail {
template <int Dim>
class Coupling;
}

/// Two dimensions are plane strain, with a depth of 1 mm. Materials, supports, loads and the
/// activation take effect in the next `solve` or `advance`; a load that changes at once is ramped
/// over that step. If a step fails it throws a `SolverError`, and the solid stays in its last good
/// state.
template <int Dim>
  requires(Dim == 2 || Dim == 3)
class Solid {
 public:
  Solid(const Mesh<Dim>& mesh, const Fibres& fibres, const Material& material,
        const SolidOptions& options = {})
      : solver_(mesh, fibres, material, checked(mesh, options)) {}

  void set_material(const std::string& region, const Material& material) {
    model().body.set_material(mesh().region(region), material);
    solver_.model_changed();
  }

  /// A `Clamp` or a `Slide` replaces an earlier one on that surface. A `Spring`, a `Dashpot` or a
  /// `DeformingSpring` adds to what is there.
  template <class Support>
  void support(const std::string& surface, const Support& kind) {
    if constexpr (std::same_as<Support, Clamp> || std::same_as<Support, Slide>) {
      model().constraints.add(surface, kind);
    } else {
      model().springs.add(surface, kind);
    }
    solver_.model_changed();
  }

  /// Holds at zero the mean of each rigid motion that the supports leave free. Without this, such a
  /// motion is an error. A net load along it is balanced by an even body force.
  void remove_rigid_motions() {
    model().allow_rigid_removal();
    solver_.model_changed();
  }

  /// A pressure in kPa that follows the deformed surface and pushes on it. It replaces an earlier
  /// one.
  void press(const std::string& surface, const TimeFunction& pressure) {
    model().pressures.prescribe(surface, pressure);
  }
  /// A force per reference area in kPa, fixed in direction. It replaces an earlier one.
  void pull(const std::string& surface, VectorFunction traction) {
    model().loads.set(surface, std::move(traction));
  }
  /// A force per reference volume in kPa/mm. It replaces an earlier one.
  void set_body_force(VectorFunction force) { model().loads.set({}, std::move(force)); }

  /// Makes a surface the wall of a cavity, whose pressure is solved with the wall so that its
  /// volume follows the flow. Returns the solid's own copy of the circulation.
  template <Circulation Model>
  Model& enclose(const std::string& surface, const Model& circulation) {
    detail::validate(circulation);
    const auto copy = std::make_shared<Model>(circulation);
    const double pressure =
        model().pressures.enclose(surface, copy, state().unknowns, model().border);
    solver_.model_changed();
    solver_.state.unknowns[model().size() - 1] = pressure;
    return *copy;
  }

  /// Pulls evenly on a surface with the opposite of the net force of all pressures. It stands for
  /// the atrium and the vessels that a mesh of the ventricle leaves out.
  void balance_cavity_load(const std::string& surface) {
    model().pressures.balance_on(surface, model().border);
    solver_.model_changed();
  }

  /// Where the material is evaluated, in the reference shape.
  [[nodiscard]] std::vector<Point> quadrature_points() const {
    std::vector<Point> points;
    for (const Location& at : model().body.locations())
      points.push_back(mesh().simplex(at.cell).point(at.lambda));
    return points;
  }

  /// Sets the activation at each of the `quadrature_points`. `advance` reaches it at its end.
  void activate(const Vector& activation) {
    if (!activation_kind())
      throw InputError("The material is passive. Wrap its law in ActiveStress or ActiveStrain.");
    detail::require_size("Solid: the activation", activation.size(), state().activation.size());
    if (!activation.allFinite()) throw InputError("Solid: the activation is not finite.");
    solver_.next_activation = activation;
    model().body.stiffen({}, {});
  }
  /// The same, where the activation also grows by `stiffness` with each unit of fibre stretch
  /// beyond the present one. That keeps a staggered coupling stable (Regazzoni and Quarteroni
  /// 2021).
  void activate(const Vector& activation, const Vector& stiffness) {
    detail::require_size("Solid: the active stiffness", stiffness.size(), activation.size());
    if (!stiffness.allFinite()) throw InputError("Solid: the active stiffness is not finite.");
    activate(activation);
    model().body.stiffen(stiffness, fibre_stretch());
  }
  void activate(double everywhere) {
    activate(Vector::Constant(state().activation.size(), everywhere));
  }

  /// Finds the static equilibrium at the present time, in as many steps of load as it needs, and
  /// leaves the solid at rest. A cavity is filled to its preload, or held at its pressure once time
  /// has advanced.
  void solve() { solver_.traverse(0.0); }

  /// One step of `dt` ms, or several if Newton needs shorter ones.
  void advance(double dt) {
    detail::require_positive("Solid::advance: the step", dt);
    solver_.traverse(dt);
  }

  [[nodiscard]] double time() const { return state().clock.time(); }
  [[nodiscard]] const Mesh<Dim>& mesh() const { return model().space->mesh(); }
  /// Empty if every material is passive.
  [[nodiscard]] std::optional<ActivationKind> activation_kind() const {
    return model().body.activation_kind();
  }
  /// In all parts of the mesh.
  [[nodiscard]] std::int64_t unknowns() const { return model().total_size(); }
  [[nodiscard]] const SolidStatistics& statistics() const { return solver_.statistics; }
  /// Of a surface that is enclosed or pressed.
  [[nodiscard]] CavityState cavity(const std::string& surface) const {
    return model().pressures.cavity(surface, state().unknowns);
  }

  /// The force in mN with which the supports of a surface hold the solid.
  [[nodiscard]] Point reaction(const std::string& surface) const {
    const auto found = state().reactions.find(surface);
    if (found == state().reactions.end())
      throw InputError(
          fmt::format("\"{}\" had no support in the last step, so it has no reaction.", surface));
    Point force = found->second;
    mesh().communicator().sum({force.data(), 3});
    return force;
  }

  /// In mm.
  [[nodiscard]] Field<Dim> displacement() const {
    return {model().space->displacement, state().motion.displacement(), "displacement"};
  }
  /// At a reference position. To follow many points or many steps, build a `Transfer` once.
  [[nodiscard]] Point displacement(const Point& x) const {
    Point result = Point::Zero();
    Transfer<Dim>(model().space->displacement, std::vector{x})
        .apply(state().motion.displacement(), result.head(Dim));
    return result;
  }
  /// In mm/ms.
  [[nodiscard]] Field<Dim> velocity() const {
    return {model().space->displacement, state().motion.velocity(), "velocity"};
  }

  /// The pressure in kPa that keeps the volume; positive in compression. For elements without one
  /// it is minus the mean normal Cauchy stress in each cell.
  [[nodiscard]] Field<Dim> pressure() const {
    const auto& space = *model().space;
    if (!detail::has_pressure(space.elements)) {
      return results().field([](const TissueState& s) { return -s.cauchy_stress().trace() / 3.0; },
                             "pressure");
    }
    return {space.pressure,
            space.pressure_scale *
                state().unknowns.segment(space.displacement.size(), space.pressure.size()),
            "pressure"};
  }

  /// At the `quadrature_points`.
  [[nodiscard]] Vector fibre_stretch() const {
    return model().body.fibre_stretch(state().unknowns);
  }

  /// The mean over the quadrature points of each cell.
  [[nodiscard]] Field<Dim> activation() const {
    const Vector& values = state().activation;
    const Index cells = mesh().cell_count();
    Vector means = Vector::Zero(mesh().cell_count());
    if (cells > 0) means = values.reshaped(values.size() / cells, cells).colwise().mean();
    return {Space<Dim>(mesh(), 0), std::move(means), "activation"};
  }

  /// Stresses, strains and energies.
  [[nodiscard]] SolidResults<Dim> results() const {
    const Vector& v = state().motion.velocity();
    const double kinetic = model().mass.size() > 0 ? 0.5 * v.dot(model().mass * v) : 0.0;
    return {mesh(),
            model().body.rule(),
            model().body.states(state().unknowns),
            {.kinetic = mesh().communicator().sum(kinetic),
             .springs = model().springs.energy(state().motion.displacement())}};
  }

  /// Displacement, pressure and the fields of the `results`, to write out.
  [[nodiscard]] std::vector<Field<Dim>> fields() const {
    std::vector<Field<Dim>> all = results().fields();
    all.insert(all.begin(), {displacement(), pressure()});
    return all;
  }

  /// For a `Checkpoint`.
  void persist(detail::Archive& archive) {
    detail::SolidCheckpoint<Dim>(archive, solver_).persist();
  }

 private:
  friend class detail::Coupling<Dim>;

  static const SolidOptions& checked(const Mesh<Dim>& mesh, const SolidOptions& options) {
    options.validate();
    if (Dim == 2 && mesh.bounds().sizes().z() > 1e-9 * mesh.spacing()) {
      throw InputError(
          "A solid of triangles is in plane strain, so it must lie in a plane z = constant.");
    }
    return options;
  }

  [[nodiscard]] detail::Equilibrium<Dim>& model() { return solver_.model; }
  [[nodiscard]] const detail::Equilibrium<Dim>& model() const { return solver_.model; }
  [[nodiscard]] const detail::SolidState& state() const { return solver_.state; }

  detail::Continuation<Dim> solver_;
};

template <int Dim>
Solid(Mesh<Dim>, Fibres, Material, SolidOptions = {}) -> Solid<Dim>;

}  // namespace myofem

// ---- myofem/coupling/beat.hpp
/// The pressure-volume loop of a left ventricle, and the measures of its beat.

#include <algorithm>
#include <utility>

namespace myofem {

/// Volumes are the extremes over the beat. Changes of shape are fractions, from the first record to
/// the end of ejection; `VentricleShape` defines what changes.
struct BeatMeasures {
  double end_diastolic_volume = 0.0;  ///< mm³
  double end_systolic_volume = 0.0;   ///< mm³
  double ejection_fraction = 0.0;
  double peak_pressure = 0.0;  ///< kPa
  double long_axis_shortening = 0.0;
  double wall_thickening = 0.0;
  double twist = 0.0;  ///< radians
  double wall_volume_change = 0.0;
};

/// Follows a wall whose endocardium encloses a cavity, from the end of diastole.
class Beat {
 public:
  explicit Beat(const Solid<3>& wall, VentricleLabels labels = {})
      : labels_(std::move(labels)),
        relaxed_(wall.displacement()),
        contracted_(relaxed_),
        contracted_volume_(wall.cavity(labels_.endo).volume) {
    record(wall);
  }

  void record(const Solid<3>& wall) {
    const CavityState cavity = wall.cavity(labels_.endo);
    trace_.add_row({wall.time(), cavity.pressure / mmHg, cavity.volume / mL});
    // With both valves shut the volume wavers by the solver's tolerance, while the shape moves on.
    if (cavity.volume < (1.0 - 1e-4) * contracted_volume_) {
      contracted_volume_ = cavity.volume;
      contracted_ = wall.displacement();
    }
  }

  /// The columns are time_ms, pressure_mmhg and volume_ml.
  [[nodiscard]] const Table& trace() const { return trace_; }

  [[nodiscard]] Plot loop() const {
    return {"Pressure-volume loop",
            "volume (mL)",
            "pressure (mmHg)",
            {{.x = trace_["volume_ml"], .y = trace_["pressure_mmhg"]}}};
  }

  [[nodiscard]] BeatMeasures measures() const {
    const auto [smallest, largest] = std::ranges::minmax(trace_["volume_ml"]);
    const VentricleShape before = measure_shape(relaxed_, labels_);
    const VentricleShape after = measure_shape(contracted_, labels_);
    return {.end_diastolic_volume = largest * mL,
            .end_systolic_volume = smallest * mL,
            .ejection_fraction = 1.0 - smallest / largest,
            .peak_pressure = std::ranges::max(trace_["pressure_mmhg"]) * mmHg,
            .long_axis_shortening = 1.0 - after.length / before.length,
            .wall_thickening = after.wall_thickness / before.wall_thickness - 1.0,
            .twist = after.twist - before.twist,
            .wall_volume_change = after.wall_volume / before.wall_volume - 1.0};
  }

  /// For a `Checkpoint`.
  void persist(detail::Archive& archive) {
    detail::persist_field(archive, "relaxed", relaxed_);
    detail::persist_field(archive, "contracted", contracted_);
    archive.value("contracted volume", contracted_volume_);
    trace_.persist(archive);
  }

 private:
  VentricleLabels labels_;
  Field<3> relaxed_;
  Field<3> contracted_;
  double contracted_volume_;
  Table trace_{"time_ms", "pressure_mmhg", "volume_ml"};
};

}  // namespace myofem

// ---- myofem/coupling/contraction_points.hpp
/// A contraction model at the quadrature points of a wall, driven by a tissue.

#include <optional>
#include <utility>
#include <vector>

namespace myofem::detail {

template <int Dim>
class ContractionPoints {
 public:
  using Tables = ContractionTables;
  Tables tables;

  /// `space` is the tissue's.
  ContractionPoints(Contraction model, const Space<Dim>& space, std::vector<Point> points)
      : model_(std::move(model)),
        points_(std::move(points)),
        to_points_(space, points_),
        sharing_(space.sharing()) {
    tables.inputs.setZero(padded(size()), 4);
    tables.outputs.setZero(padded(size()), 5);
    if (!is_smoothed()) return;
    const Assembler<Dim> cells(space);
    lumped_ = cells.vector([](const Shape& v, const IntegrationPoint& /*at*/) { return v.value; });
    helmholtz_ = cells.matrix([&](const Shape& u, const Shape& v, const IntegrationPoint& /*at*/) {
      return square(model_.smoothing_) * u.gradient.dot(v.gradient);
    });
    helmholtz_.diagonal() += lumped_;
    smoother_.emplace("smoothing", sharing_, helmholtz_, std::vector{Preconditioning::jacobi});
    smooth_.setZero(space.size());
  }

  [[nodiscard]] const Contraction& model() const { return model_; }
  [[nodiscard]] bool is_smoothed() const { return model_.smoothing_ > 0.0; }
  [[nodiscard]] Index size() const { return to_points_.size(); }
  [[nodiscard]] Vector from_nodes(const Vector& values) const { return to_points_(values); }
  [[nodiscard]] Vector output(Tables::Output column) const {
    return tables.outputs.col(column).head(size());
  }

  /// Each takes values at the tissue's nodes.
  void set_potential(const Vector& potential) { set(Tables::potential, from_nodes(potential)); }
  void set_signal(const Vector& signal) {
    if (is_smoothed() && !smoother_
                              ->solve(helmholtz_, sharing_.summed(lumped_.cwiseProduct(signal)),
                                      smooth_, {.tolerance = 1e-7})
                              .converged)
      throw SolverError("The smoothing of the contraction model's signal did not converge.");
    set(Tables::signal, from_nodes(is_smoothed() ? smooth_ : signal));
  }
  /// At the points.
  void set_stretch(const Vector& stretch, const Vector& rate) {
    set(Tables::stretch, stretch);
    set(Tables::stretch_rate, rate);
  }

  /// Puts the model in its first state for the present inputs.
  void start(double time) {
    for (Index i = 0; model_.first_state_ && i < tables.inputs.rows(); ++i) {
      const std::vector<double> y = model_.first_state_({tables.inputs(i, Tables::signal),
                                                         tables.inputs(i, Tables::potential),
                                                         tables.inputs(i, Tables::stretch)});
      tables.states.resize(tables.inputs.rows(), count(y));
      for (int k = 0; k < count(y); ++k) tables.states(i, k) = y[k];
    }
    advance(0.0, time, false);
  }

  /// A step that ends at `time`, with the inputs held.
  void advance(double dt, double time, bool differentiate) {
    parallel_ranges(size(), 256, [&](Index begin, Index end) {
      if (model_.advance_) return model_.advance_(tables, begin, end, dt, differentiate);
      for (Index i = begin; i < end; ++i)
        tables.outputs(i, Tables::activation) = model_.prescribed_(points_[i], time);
    });
  }

  /// The points are so many in each of the `cells`. `space` is the tissue's.
  void persist(Archive& archive, const Archive::Places& cells, int points,
               const Space<Dim>& space) {
    const int states = model_.first_state_ ? count(model_.first_state_({0.0, 0.0, 1.0})) : 0;
    archive.require_same("kind", fmt::format("{} states that follow {}", states, model_.signal()));
    archive.require_close("model", signature(), 1e-6);
    tables.states.resize(tables.inputs.rows(), states);
    const auto table = [&](const std::string& name, Eigen::MatrixXd& values) {
      for (Eigen::Index k = 0; k < values.cols(); ++k) {
        archive.on(cells, fmt::format("{} {}", name, k), values.col(k).head(size()), points);
        if (archive.loading() && size() > 0)
          values.col(k).tail(values.rows() - size()).setConstant(values(size() - 1, k));
      }
    };
    table("state", tables.states);
    table("input", tables.inputs);
    table("output", tables.outputs);
    archive.require_same("smoothing", is_smoothed() ? "on" : "off");
    if (is_smoothed()) archive.on(places_of(archive, "nodes", space), "smooth signal", smooth_);
  }

 private:
  /// The activation after 20 ms of signals that suit calcium in mM, a gate and a potential.
  [[nodiscard]] std::vector<double> signature() const {
    std::vector<double> result{model_.smoothing_};
    if (!model_.advance_) return result;
    for (const double signal : {1e-3, 0.5, 20.0}) {
      Tables probe{uniform_states(model_.first_state_({0.0, -80.0, 1.0}), 1),
                   uniform_states({signal, 20.0, 1.05, -1e-3}, 1),
                   StateTable::Zero(Pack::lanes, 5)};
      for (int k = 0; k < 40; ++k) model_.advance_(probe, 0, 1, 0.5, false);
      result.push_back(probe.outputs(0, Tables::activation));
    }
    return result;
  }

  /// Rows past the last point repeat it.
  void set(Tables::Input column, const Vector& values) {
    if (size() == 0) return;
    tables.inputs.col(column).setConstant(values[size() - 1]);
    tables.inputs.col(column).head(size()) = values;
  }

  Contraction model_;
  std::vector<Point> points_;
  Transfer<Dim> to_points_;
  Sharing sharing_;
  SparseMatrix helmholtz_;
  std::optional<PositiveSolver> smoother_;
  Vector lumped_;
  Vector smooth_;
};

}  // namespace myofem::detail

// ---- myofem/electro/beat_maps.hpp
/// When each node activates and recovers.

#include <algorithm>

namespace myofem {

/// In a map of times: what has not happened at this node.
inline constexpr double never = -1.0;

namespace detail {

/// Follows the first beat of each node. All vectors are in whole packs.
class BeatMaps {
 public:
  Vector activation;
  Vector repolarisation;  ///< by 90 % of the way from the peak to the lowest potential before it

  BeatMaps(const Vector& potential, double threshold)
      : activation(Vector::Constant(potential.size(), never)),
        repolarisation(activation),
        threshold_(threshold),
        before_(potential),
        rest_(potential),
        peak_(potential),
        floor_(potential) {}

  /// Rest counts as no lower than this, since a discrete front undershoots before it rises.
  void set_floor(const Vector& floor) { floor_.head(floor.size()) = floor; }

  /// Notes that the potential was set at these nodes, where it did not pass the values between.
  void jump(const Vector& from, const Vector& to) {
    before_ = (from.array() == to.array()).select(before_, to);
    rest_ = (from.array() == to.array() || activation.array() != never).select(rest_, to);
  }

  /// Takes the potential at the end of a step. Returns its largest change, which is infinite if it
  /// has diverged.
  [[nodiscard]] double record(const Vector& potential, double start, double dt) {
    constexpr Index grain = 2048;
    Vector changes = Vector::Zero(ceil_div(count(potential), grain) + 1);
    parallel_ranges(count(potential), grain, [&](Index begin, Index end) {
      Pack largest = 0.0;
      for (Index i = begin; i < end; i += Pack::lanes) {
        const Pack v = Pack::load(&potential[i]);
        const Pack before = Pack::load(&before_[i]);
        const Pack change = select(abs(v) < wildest_potential, abs(v - before), HUGE_VAL);
        largest = select(change > largest, change, largest);
        record_pack(i, before, v, start, dt);
      }
      for (int lane = 0; lane < Pack::lanes; ++lane)
        changes[begin / grain] = std::max(changes[begin / grain], largest[lane]);
    });
    return changes.maxCoeff();
  }

  void persist(Archive& archive, const Archive::Places& nodes) {
    archive.on(nodes, "activation", activation.head(nodes.size));
    archive.on(nodes, "repolarisation", repolarisation.head(nodes.size));
    archive.on(nodes, "before", before_.head(nodes.size));
    archive.on(nodes, "rest", rest_.head(nodes.size));
    archive.on(nodes, "peak", peak_.head(nodes.size));
  }

 private:
  void record_pack(Index i, const Pack& before, const Pack& v, double start, double dt) {
    const Pack up = Pack::load(&activation[i]);
    const Pack down = Pack::load(&repolarisation[i]);
    const Pack rest = Pack::load(&rest_[i]);
    const Pack peak = Pack::load(&peak_[i]);
    const auto waiting = up < 0.0;
    const Pack level = select(waiting, threshold_, 0.9 * rest + 0.1 * peak);
    const auto rises = waiting && before < level && v >= level;
    const auto falls = !waiting && down < 0.0 && before > level && v <= level;
    const Pack when = start + dt * (level - before) / (v - before);
    select(rises, when, up).store(&activation[i]);
    select(falls, when, down).store(&repolarisation[i]);
    select(waiting && v < rest && v >= Pack::load(&floor_[i]), v, rest).store(&rest_[i]);
    select(waiting || v > peak, v, peak).store(&peak_[i]);
    v.store(&before_[i]);
  }

  double threshold_;
  Vector before_;
  Vector rest_;
  Vector peak_;
  Vector floor_;
};

}  // namespace detail
}  // namespace myofem

// ---- myofem/solvers/chebyshev.hpp
/// Explicit steps for diffusion that stay stable on any mesh.

#include <cmath>
#include <vector>

namespace myofem::detail {

/// One stage for dy/dt = -A y: y[j] = y[j-1] + momentum (y[j-1] - y[j-2]) - step A y[j-1].
struct ChebyshevStage {
  double momentum;
  double step;
};

/// The stages of a first-order Runge-Kutta-Chebyshev step (Verwer 1996), for an A with eigenvalues
/// in [0, `radius`]. A stable step is one stage, forward Euler. Beyond that the work grows with the
/// root of the step, so that a few slivers cost little.
[[nodiscard]] inline std::vector<ChebyshevStage> chebyshev_stages(double dt, double radius) {
  constexpr int most = 1000;
  for (int s = 1; s <= most; ++s) {
    // This much damping takes a third off every stiff mode, which keeps a steep front smooth.
    const double w0 = 1.0 + 1.0 / (s * s);
    const double angle = std::acosh(w0);
    const double w1 = std::sinh(angle) / (s * std::tanh(s * angle));  // T_s(w0) / T_s'(w0)
    if (!(w1 * dt * radius <= 1.0 + w0)) continue;
    const auto T = [&](int j) { return std::cosh(j * angle); };
    std::vector<ChebyshevStage> stages{{0.0, dt * w1 / w0}};
    for (int j = 2; j <= s; ++j)
      stages.push_back({T(j - 2) / T(j), 2.0 * dt * w1 * T(j - 1) / T(j)});
    return stages;
  }
  throw SolverError(fmt::format(
      "Diffusion at a rate of {:.3g} /ms is too stiff for steps of {} ms. Is a cell almost flat?",
      radius, dt));
}

}  // namespace myofem::detail

// ---- myofem/electro/chain.hpp
/// A chain of cells, which shows what a mesh does to a plane wave.

#include <algorithm>
#include <array>
#include <cmath>

namespace myofem::detail {

/// The distance between nodes that a wave along `direction` meets in a cell: the mean reach of its
/// edges, each weighted by that reach. Along the axes of a box it is the grid spacing.
template <int Dim>
[[nodiscard]] double spacing_along(const Simplex<Dim>& cell, const Point& direction) {
  double sum = 0.0;
  double squares = 0.0;
  for (int e = 0; e < edge_count(Dim); ++e) {
    const auto [a, b] = edge_ends[e];
    const double reach = std::abs(direction.dot(cell.corners[b] - cell.corners[a]));
    sum += reach;
    squares += reach * reach;
  }
  return squares / sum;
}

/// The pace, in nodes per ms, of a wave along a chain of cells with `coupling` = D / h² in 1/ms,
/// stepped as tissue is. Zero if the wave dies.
[[nodiscard]] inline double chain_pace(const Membrane& membrane, double coupling, double dt,
                                       double threshold) {
  // The stimulated end is wider than the front, and the front settles before it is timed.
  const int end = 4 + static_cast<int>(4.0 * std::sqrt(coupling));
  const int n = 12 * end;
  const std::array<int, 2> probes{5 * end, 10 * end};
  const auto stages = chebyshev_stages(dt, 4.0 * coupling);
  StateTable states = membrane.at_rest(n);
  auto v = states.col(0).head(n);
  Vector change = Vector::Zero(n);
  Vector before = v;
  double first_arrival = 0.0;
  double last_progress = 0.0;
  int front = 0;
  for (double t = 0.0; t < last_progress + 100.0; t += dt) {
    v.head(end).array() += 50.0 * std::clamp(2.0 - t, 0.0, dt);
    for (const ChebyshevStage& stage : stages) {
      for (int i = 0; i < n; ++i) {
        const double curvature = v[std::max(i - 1, 0)] - 2.0 * v[i] + v[std::min(i + 1, n - 1)];
        change[i] = stage.momentum * change[i] + stage.step * coupling * curvature;
      }
      v += change;
    }
    membrane.advance({&states, 0, n, dt});
    for (; v[front] >= threshold; ++front) {
      last_progress =
          t + dt * std::clamp((threshold - before[front]) / (v[front] - before[front]), 0.0, 1.0);
      if (front == probes[0]) first_arrival = last_progress;
      if (front == probes[1]) return (probes[1] - probes[0]) / (last_progress - first_arrival);
    }
    before = v;
  }
  return 0.0;
}

}  // namespace myofem::detail

// ---- myofem/electro/calibration.hpp
/// From conduction velocities to the diffusivities that give them on a discrete mesh.

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

namespace myofem::detail {

/// Pace depends on D and h only through D / h², so one table serves every cell and direction.
class VelocityCalibration {
 public:
  /// Tabulates paces from `slowest` to `fastest`, as far as waves travel.
  VelocityCalibration(const Membrane& membrane, double dt, double threshold, double slowest,
                      double fastest) {
    // Near the coupling at which waves stall the pace bends sharply, and chains are short and
    // cheap.
    const auto ratio = [](double coupling) { return coupling < 0.3 ? 1.06 : 1.4; };
    constexpr double strongest = 1e4;  // 1/ms; there the mesh resolves any front
    const auto entry = [&](double coupling) {
      return Entry{coupling, chain_pace(membrane, coupling, dt, threshold)};
    };
    table_.push_back(entry(4.0));
    if (!(table_.back().pace > 0.0)) {
      throw InputError(fmt::format(
          "Velocities cannot be calibrated: at steps of {} ms the membrane model carries no wave "
          "that reaches {} mV.",
          dt, threshold));
    }
    while (table_.back().pace < fastest && table_.back().coupling < strongest) {
      table_.push_back(entry(table_.back().coupling * ratio(table_.back().coupling)));
    }
    while (table_.front().pace > slowest) {
      const Entry next = entry(table_.front().coupling / ratio(table_.front().coupling));
      if (next.pace <= 0.0 || next.pace >= table_.front().pace) break;
      table_.push_front(next);
    }
  }

  /// Nodes per ms. A slower wave would stall.
  [[nodiscard]] double slowest_pace() const { return table_.front().pace; }

  /// In mm²/ms, for a velocity in mm/ms between nodes that are `spacing` apart.
  [[nodiscard]] double diffusivity(double velocity, double spacing) const {
    if (velocity == 0.0) return 0.0;
    const double pace = std::max(velocity / spacing, slowest_pace());
    const auto above = std::ranges::upper_bound(table_, pace, {}, &Entry::pace);
    const Entry& below = above[-1];
    // Between entries the coupling is a power of the pace; past the last, its square.
    const double power = above == table_.end() ? 2.0
                                               : std::log(above->coupling / below.coupling) /
                                                     std::log(above->pace / below.pace);
    return square(spacing) * below.coupling * std::pow(pace / below.pace, power);
  }

 private:
  struct Entry {
    double coupling;
    double pace;
  };
  std::deque<Entry> table_;
};

}  // namespace myofem::detail

// ---- myofem/electro/conduction.hpp
/// How well tissue conducts along its three axes.

#include <optional>
#include <variant>

namespace myofem {

/// In S/m. Without `normal`, the sheet normal conducts as the sheet axis does.
struct Conductivity {
  double fibre = 0.0;
  double sheet = 0.0;
  std::optional<double> normal{};
};

/// The speeds of plane waves, in mm/ms, which is m/s. Each cell gets the conductivity that gives
/// these speeds at its own size and at the tissue's time step, so a coarse mesh keeps the timing.
struct ConductionVelocity {
  double fibre = 0.0;
  double sheet = 0.0;
  std::optional<double> normal{};
};

struct BidomainConductivity {
  Conductivity intracellular;
  Conductivity extracellular;
  /// If it is given, each cell scales both conductivities of an axis alike, to reach these speeds.
  std::optional<ConductionVelocity> velocity{};

  /// The two in series along each axis, which gives plane waves along them the same speeds.
  [[nodiscard]] Conductivity monodomain() const {
    const auto series = [](double a, double b) { return a * b / (a + b); };
    const Conductivity& i = intracellular;
    const Conductivity& e = extracellular;
    return {series(i.fibre, e.fibre), series(i.sheet, e.sheet),
            series(i.normal.value_or(i.sheet), e.normal.value_or(e.sheet))};
  }
};

using Conduction = std::variant<Conductivity, ConductionVelocity>;

namespace detail {

[[nodiscard]] inline Eigen::Vector3d by_axis(const Conduction& conduction) {
  Eigen::Vector3d values = std::visit(
      [](const auto& c) { return Eigen::Vector3d(c.fibre, c.sheet, c.normal.value_or(c.sheet)); },
      conduction);
  for (const double value : values) require_non_negative("Each conductivity or velocity", value);
  return values;
}

}  // namespace detail
}  // namespace myofem

// ---- myofem/electro/conduction_kernel.hpp
/// The diffusion matrix and the stretch of a pack of deformed cells.

#include <array>

namespace myofem::detail {

/// The axes of a cell, and the diffusivity along each in mm²/ms.
struct CellConduction {
  Frame axes = Frame::Identity();
  Eigen::Vector3d diffusivity = Eigen::Vector3d::Zero();
  bool in_domain = false;
};

/// A diffusivity in the axes of space, for each lane.
using SpatialDiffusivity = Eigen::Matrix<Pack, 3, 3>;

/// `T` below is a pack, or a dual number of packs for the derivative along a motion.
template <int Dim>
struct ConductionBatch {
  /// Between the corners but the first, whose row and column make every sum zero.
  template <class T>
  using Matrix = std::array<std::array<T, Dim>, Dim>;

  // The derivative of each barycentric coordinate but the first, along the reference axes.
  std::array<Pack, Dim> along_fibre;
  std::array<Pack, Dim> along_sheet;
  std::array<Pack, 3> diffusivity;
  // The parts of f0·f0, f0·s0 and s0·s0 that stick out of a line or surface, and keep their length.
  std::array<Pack, Dim == 3 ? 0 : 3> outside;
  Pack share;  ///< of each corner in the reference measure; zero outside the domain

  void set(int lane, const Simplex<Dim>& cell, const CellConduction& conduction) {
    const auto g = cell.gradients();
    Point f = conduction.axes.col(0);
    Point s = conduction.axes.col(1);
    for (int i = 0; i < Dim; ++i) {
      along_fibre[i].set(lane, g[i + 1].dot(conduction.axes.col(0)));
      along_sheet[i].set(lane, g[i + 1].dot(conduction.axes.col(1)));
      f -= along_fibre[i][lane] * cell.edge(i);
      s -= along_sheet[i][lane] * cell.edge(i);
    }
    for (int k = 0; k < 3; ++k) diffusivity[k].set(lane, conduction.diffusivity[k]);
    const std::array products{f.dot(f), f.dot(s), s.dot(s)};
    for (int k = 0; k < count(outside); ++k) outside[k].set(lane, products[k]);
    share.set(lane, conduction.in_domain ? cell.measure() / (Dim + 1) : 0.0);
  }

  /// I4 of the fibre, I8, and I4 of the sheet axis.
  template <class T>
  [[nodiscard]] std::array<T, 3> invariants(const Simplex<Dim, T>& cell) const {
    using Vector3 = Eigen::Matrix<T, 3, 1>;
    Vector3 f = Vector3::Zero();
    Vector3 s = Vector3::Zero();
    for (int i = 0; i < Dim; ++i) {
      f += T(along_fibre[i]) * cell.edge(i);
      s += T(along_sheet[i]) * cell.edge(i);
    }
    std::array<T, 3> products{f.dot(f), f.dot(s), s.dot(s)};
    for (int k = 0; k < count(outside); ++k) products[k] += outside[k];
    return products;
  }

  /// `more` may be null.
  template <class T>
  [[nodiscard]] Matrix<T> matrix(const Simplex<Dim, T>& cell,
                                 const SpatialDiffusivity* more) const {
    const auto [I4_f, I8, I4_s] = invariants(cell);
    const auto& [d_f, d_s, d_n] = diffusivity;
    const T shear = I8 / I4_f;
    const T fibre_weight = (d_f - d_n) / I4_f;
    const T sheet_weight = (d_s - d_n) / (I4_s - shear * I8);
    const auto across = [&](int i) -> T { return along_sheet[i] - shear * along_fibre[i]; };

    const auto g = cell.gradients();
    const T measure = cell.measure();
    Matrix<T> K;
    for (int a = 0; a < Dim; ++a) {
      Eigen::Matrix<T, 3, 1> flux = T(d_n) * g[a + 1];
      for (int k = 0; more != nullptr && k < 9; ++k) flux[k % 3] += (*more)(k)*g[a + 1][k / 3];
      for (int b = 0; b <= a; ++b) {
        K[a][b] = K[b][a] =
            measure * (flux.dot(g[b + 1]) + fibre_weight * along_fibre[a] * along_fibre[b] +
                       sheet_weight * across(a) * across(b));
      }
    }
    return K;
  }

  /// Where a principal minor is negative beyond rounding.
  [[nodiscard]] static Pack::Mask is_indefinite(const Matrix<Pack>& K) {
    Pack size = 0.0;
    for (int a = 0; a < Dim; ++a) size += abs(K[a][a]);
    Pack::Mask found = size < 0.0;
    for (int a = 0; a < Dim; ++a) {
      const int b = (a + 1) % Dim;
      found = found || K[a][a] < -1e-12 * size ||
              K[a][a] * K[b][b] - square(K[a][b]) < -1e-12 * square(size);
    }
    if constexpr (Dim == 3) {
      const Pack determinant = K[0][0] * (K[1][1] * K[2][2] - square(K[1][2])) -
                               K[2][2] * square(K[0][1]) +
                               K[0][2] * (2.0 * K[0][1] * K[1][2] - K[1][1] * K[0][2]);
      found = found || determinant < -1e-12 * size * square(size);
    }
    return found;
  }
};

}  // namespace myofem::detail

// ---- myofem/electro/feedback.hpp
/// The ways in which deformation acts on the electrical wave.

#include <optional>

namespace myofem {

/// How conduction follows the deformation.
enum class PullBack {
  none,
  /// The conductivities are constants of the deformed tissue, along the fibre F f0 and the part of
  /// F s0 across it. With two values that is J (d_t C⁻¹ + (d_l - d_t) f0 ⊗ f0 / I4).
  along_fibres,
  /// J F⁻¹ D F⁻ᵀ with D fixed in space, as some papers print it. A rigid rotation changes it.
  fixed_in_space,
};

/// Adds conductance max(fibre stretch - 1, 0) (reversal - V) to the rate of any membrane model. The
/// defaults are those of Sahli Costabal et al. (2017).
struct StretchCurrent {
  double conductance = 20.0 / 12.9;  ///< 1/ms
  double reversal = -20.0;           ///< mV
};

struct Feedback {
  PullBack conduction = PullBack::along_fibres;
  /// Capacity and currents grow with the volume, and the charge above rest is kept:
  /// d(J (V - rest))/dt = Div(D Grad V) + J rate, as in section 4.1 of Nobile et al. (2010).
  bool volume = false;
  std::optional<StretchCurrent> stretch_current{};
  /// mm²/ms for each kPa of Cauchy stress, added to the diffusivity of the deformed tissue (Propp
  /// 2018). In a bidomain it acts inside the cells, as does the next.
  double stress_assisted = 0.0;
  /// mm²/ms for each mV above the membrane's first potential.
  double potential_assisted = 0.0;

  void validate() const {
    const StretchCurrent current = stretch_current.value_or(StretchCurrent{});
    detail::require_non_negative("StretchCurrent: conductance", current.conductance);
    detail::require_finite("StretchCurrent: reversal", current.reversal);
    detail::require_finite("Feedback: stress_assisted", stress_assisted);
    detail::require_finite("Feedback: potential_assisted", potential_assisted);
  }
};

}  // namespace myofem

// ---- myofem/electro/tissue_options.hpp
/// The constants of excitable tissue, and how it is discretised.

#include <cstdio>
#include <functional>
#include <optional>
#include <string>

namespace myofem {

/// On a coarse mesh a lumped mass slows a wave, and a consistent one hurries it.
enum class Mass {
  lumped,
  consistent,
  averaged,  ///< the mean of the two, in which their leading errors cancel
};

/// How a step combines diffusion and membrane.
enum class Splitting {
  first_order,  ///< diffusion, then the membrane
  strang,       ///< half of the diffusion on either side of the membrane, all of second order
  /// The gates; then the current from the old potential and the new gates; then implicit diffusion
  /// (Nobile et al. 2010).
  semi_implicit,
};

struct TissueOptions {
  double step = 0.05;  ///< ms; the longest, unless the step adapts
  /// ms. If it is given, the step grows up to this while no stimulus is on and no potential changes
  /// by more than 1 mV in it.
  std::optional<double> adaptive_step{};
  /// By default consistent; but lumped with velocities or the volume feedback, which need that.
  std::optional<Mass> mass{};
  Splitting splitting = Splitting::first_order;
  /// Diffusion is explicit if the mass is lumped and that is stable, unless this is set.
  bool always_implicit = false;
  double tolerance = 1e-4;           ///< of linear solves, relative to the currents
  double surface_to_volume = 140.0;  ///< 1/mm
  double capacitance = 0.01;         ///< µF/mm²
  double threshold = -20.0;          ///< mV; a node activates when it rises through this
  Feedback feedback{};
  /// Hears if mesh or step are too coarse for the wavefront. Empty it to skip that check.
  std::function<void(const std::string&)> warn = [](const std::string& text) {
    fmt::print(stderr, "Warning: {}\n", text);
  };

  /// µF/mm³.
  [[nodiscard]] double capacity() const { return surface_to_volume * capacitance; }

  void validate() const {
    detail::require_positive("TissueOptions: step", step);
    detail::require_non_negative("TissueOptions: adaptive_step - step",
                                 adaptive_step.value_or(step) - step);
    detail::require_positive("TissueOptions: tolerance", tolerance);
    detail::require_positive("TissueOptions: surface_to_volume", surface_to_volume);
    detail::require_positive("TissueOptions: capacitance", capacitance);
    detail::require_finite("TissueOptions: threshold", threshold);
    feedback.validate();
  }
};

/// The work of a tissue's steps.
struct TissueStatistics {
  long steps = 0;
  long linear_solves = 0;
  long linear_iterations = 0;
};

}  // namespace myofem

// ---- myofem/electro/tissue_mass.hpp
/// The mass matrix of linear elements on some of a mesh's cells.

#include <vector>

namespace myofem::detail {

template <int Dim>
[[nodiscard]] Connectivity vertex_connectivity(const Mesh<Dim>& mesh) {
  Connectivity graph{.nodes_per_element = Dim + 1};
  graph.add_nodes(mesh.vertex_count(), 1);
  for (Index c = 0; c < mesh.cell_count(); ++c)
    graph.nodes.insert(graph.nodes.end(), mesh.cells()[c].begin(), mesh.cells()[c].end());
  return graph;
}

/// On the reference mesh. A node that no counted cell touches has none.
struct TissueMass {
  Mass kind = Mass::lumped;
  Sharing sharing;
  SparseMatrix matrix;  ///< this part's share, with every diagonal entry stored
  Vector lumped;
  Vector inverse;  ///< of `lumped`, or zero
  std::vector<Index> empty_nodes;
  /// The norm of the currents that change every potential by 0.01 mV/ms. Less is as good as rest.
  double least_current = 0.0;

  template <int Dim, class Counted>
  TissueMass(const Space<Dim>& space, Mass mass, const Counted& counted)
      : kind(mass), sharing(space.sharing()), lumped(Vector::Zero(space.size())) {
    const Mesh<Dim>& mesh = space.mesh();
    const auto share = [&](Index c) {
      return counted(c) ? mesh.simplex(c).measure() / (Dim + 1) : 0.0;
    };
    if (kind == Mass::lumped) {
      for (Index c = 0; c < mesh.cell_count(); ++c) lumped(mesh.cells()[c]).array() += share(c);
      matrix.resize(space.size(), space.size());
      matrix.setIdentity();
      matrix.diagonal() = lumped;
    } else {
      const double coupling = (kind == Mass::consistent ? 1.0 : 0.5) / (Dim + 2);
      const Pattern pattern(vertex_connectivity(mesh));
      pattern.clear(matrix);
      for (Index c = 0; c < mesh.cell_count(); ++c) {
        pattern.add(matrix, c, [m = share(c), coupling](int a, int b) {
          return m * (a == b ? 1.0 - Dim * coupling : coupling);
        });
      }
      lumped = matrix * Vector::Ones(space.size());
    }
    sharing.sum(lumped);
    inverse = lumped.unaryExpr([](double m) { return m > 0.0 ? 1.0 / m : 0.0; });
    least_current = 0.01 * sharing.norm(lumped);
    for (Index v = 0; v < space.size(); ++v) {
      if (lumped[v] == 0.0) empty_nodes.push_back(v);
    }
  }

  [[nodiscard]] Vector times(const Vector& v) const { return sharing.summed(matrix * v); }

  /// A lumped one, with each node's share times a factor.
  [[nodiscard]] TissueMass scaled(const Vector& factors) const {
    TissueMass result = *this;
    result.matrix.coeffs() *= factors.array();
    result.lumped.array() *= factors.array();
    result.inverse.array() /= factors.array();
    return result;
  }
};

}  // namespace myofem::detail

// ---- myofem/electro/diffusion.hpp
/// The diffusion matrix of linear elements in tissue that deforms.

#include <algorithm>
#include <optional>
#include <vector>

namespace myofem::detail {

/// Integrals against each node's shape function, over the reference domain.
struct NodalKinematics {
  Vector strain;  ///< of max(fibre stretch - 1, 0)
  Vector volume;  ///< of J
};

/// A `motion` below has three components for each vertex.
template <int Dim>
class DiffusionOperator {
 public:
  DiffusionOperator(const Space<Dim>& space, const std::vector<CellConduction>& cells,
                    PullBack pull_back = PullBack::along_fibres)
      : space_(space),
        pattern_(vertex_connectivity(space.mesh())),
        schedule_(pattern_.connectivity()),
        batches_(ceil_div(space.mesh().cell_count(), Pack::lanes)),
        fixed_(pull_back == PullBack::fixed_in_space ? batches_.size() : 0) {
    const Mesh<Dim>& mesh = space.mesh();
    parallel_for(count(batches_), [&](Index b) {
      for (int lane = 0; lane < Pack::lanes; ++lane) {
        const Index c = cell_in(b * Pack::lanes, lane);
        CellConduction cell = cells[c];
        if (!fixed_.empty()) {
          const Eigen::Matrix3d D =
              cell.axes * cell.diffusivity.asDiagonal() * cell.axes.transpose();
          for (int k = 0; k < 9; ++k) fixed_[b](k).set(lane, D(k));
          cell.diffusivity.setZero();
        }
        batches_[b].set(lane, mesh.simplex(c), cell);
      }
    });
    signature_ = parallel_sum(mesh.cell_count(), [&](Index c) {
      const Eigen::Vector3d along = cells[c].axes.transpose() * Point(1.0, 2.0, 3.0);
      return signature_weight(mesh, c) * along.cwiseAbs2().dot(cells[c].diffusivity);
    });
    spatial_ = fixed_;
    assemble(mesh.vertices());
    // Right angles along the fibres leave zeros: half of all entries in a box.
    const Vector diagonal = stiffness_.diagonal();
    stiffness_.prune([&](Index i, Index j, double k) {
      return i == j || square(k) > 1e-26 * diagonal[i] * diagonal[j];
    });
  }

  /// In later assemblies, adds `tensor(cell)` to the diffusivity of the deformed tissue.
  template <class Function>
  void assist(const Function& tensor) {
    assisted_ = true;
    spatial_.resize(batches_.size());
    parallel_for(count(batches_), [&](Index b) {
      for (int lane = 0; lane < Pack::lanes; ++lane) {
        const Eigen::Matrix3d D = batches_[b].share[lane] > 0.0
                                      ? tensor(cell_in(b * Pack::lanes, lane))
                                      : Eigen::Matrix3d::Zero();
        for (int k = 0; k < 9; ++k) spatial_[b](k).set(lane, D(k));
      }
      if (!fixed_.empty()) spatial_[b] += fixed_[b];
    });
  }

  /// Assembles for these positions of the vertices. Returns a cell whose diffusivity is indefinite.
  std::optional<Index> assemble(const std::vector<Point>& positions) {
    pattern_.clear(stiffness_);
    std::vector<Index> indefinite(batches_.size(), -1);
    for_each_batch([&](Index b, int lanes) { indefinite[b] = add_batch(positions, b, lanes); });
    const auto found = std::ranges::find_if(indefinite, [](Index c) { return c >= 0; });
    return found == indefinite.end() ? std::nullopt : std::optional(*found);
  }

  /// The net current out of each node: the stiffness matrix times `v`.
  void outflow(const double* v, Vector& result) const {
    for_products(stiffness_, v, [&](Index i, double product) { result[i] = product; });
    space_.sharing().sum(result);
  }

  /// Its derivative along a motion from these positions.
  [[nodiscard]] Vector outflow_change(const std::vector<Point>& positions, const Vector& motion,
                                      const Vector& v) const {
    Vector result = Vector::Zero(space_.size());
    for_each_batch([&](Index b, int lanes) {
      add_outflow_change(moving(positions, motion, b), v, b, lanes, result);
    });
    space_.sharing().sum(result);
    return result;
  }

  [[nodiscard]] NodalKinematics kinematics(const std::vector<Point>& positions) const {
    return integrate_kinematics([&](Index b) { return at(positions, b); },
                                [](const Pack& value) { return value; });
  }
  [[nodiscard]] NodalKinematics kinematics_change(const std::vector<Point>& positions,
                                                  const Vector& motion) const {
    return integrate_kinematics([&](Index b) { return moving(positions, motion, b); },
                                [](const Number& value) { return value.derivative(0); });
  }

  [[nodiscard]] const SparseMatrix& matrix() const { return stiffness_; }
  /// A number that tells its diffusivities and fibres from others.
  [[nodiscard]] double signature() const { return space_.mesh().communicator().sum(signature_); }

  /// Gershgorin's bound on the fastest rate of diffusion with a lumped mass, in 1/ms.
  [[nodiscard]] double radius(const Vector& inverse_mass) const {
    Vector row_sums(space_.size());
    parallel_for(space_.size(), [&](Index i) { row_sums[i] = stiffness_.row(i).cwiseAbs().sum(); });
    space_.sharing().sum(row_sums);
    return space_.mesh().communicator().max(
        row_sums.cwiseProduct(inverse_mass).template lpNorm<Eigen::Infinity>());
  }

 private:
  using Number = Dual<Pack, 1>;

  /// Lanes past the last cell repeat it.
  [[nodiscard]] Index cell_in(Index first, int lane) const {
    return std::min(first + lane, space_.mesh().cell_count() - 1);
  }
  [[nodiscard]] Index vertex(Index b, int lane, int corner) const {
    return space_.mesh().cells()[cell_in(b * Pack::lanes, lane)][corner];
  }
  [[nodiscard]] const SpatialDiffusivity* spatial(Index b) const {
    return spatial_.empty() ? nullptr : &spatial_[b];
  }

  /// `visit(batch, lanes in use)` may add to the values of the batch's vertices.
  template <class Visit>
  void for_each_batch(const Visit& visit) const {
    schedule_.run([&](Index begin, Index end) {
      for (Index first = begin; first < end; first += Pack::lanes)
        visit(first / Pack::lanes, std::min(Pack::lanes, end - first));
    });
  }

  [[nodiscard]] Simplex<Dim, Pack> at(const std::vector<Point>& positions, Index b) const {
    Simplex<Dim, Pack> cell;
    for (int a = 0; a <= Dim; ++a) {
      for (int i = 0; i < 3; ++i)
        cell.corners[a][i] =
            Pack::gather([&](int lane) { return positions[vertex(b, lane, a)][i]; });
    }
    return cell;
  }

  [[nodiscard]] Simplex<Dim, Number> moving(const std::vector<Point>& positions,
                                            const Vector& motion, Index b) const {
    const Simplex<Dim, Pack> now = at(positions, b);
    Simplex<Dim, Number> cell;
    for (int a = 0; a <= Dim; ++a) {
      for (int i = 0; i < 3; ++i) {
        cell.corners[a][i] =
            now.corners[a][i] + Number::variable(0.0, 0) * Pack::gather([&](int lane) {
                                  return motion[3 * vertex(b, lane, a) + i];
                                });
      }
    }
    return cell;
  }

  [[gnu::flatten]] Index add_batch(const std::vector<Point>& positions, Index b, int lanes) {
    const auto reduced = batches_[b].matrix(at(positions, b), spatial(b));
    std::array<std::array<Pack, Dim + 1>, Dim + 1> K{};
    for (int i = 0; i < Dim; ++i) {
      for (int j = 0; j < Dim; ++j) {
        K[i + 1][j + 1] = reduced[i][j];
        K[i + 1][0] -= reduced[i][j];
        K[0][j + 1] -= reduced[i][j];
        K[0][0] += reduced[i][j];
      }
    }
    const Pack wrong =
        assisted_ ? select(ConductionBatch<Dim>::is_indefinite(reduced), 1.0, 0.0) : Pack(0.0);
    Index indefinite = -1;
    for (int lane = 0; lane < lanes; ++lane) {
      const Index c = b * Pack::lanes + lane;
      if (wrong[lane] > 0.0 && indefinite < 0) indefinite = c;
      for (int i = 0; i <= Dim; ++i) {
        for (int j = 0; j <= Dim; ++j) *pattern_.block(stiffness_, c, i, j).first += K[i][j][lane];
      }
    }
    return indefinite;
  }

  [[gnu::flatten]] void add_outflow_change(const Simplex<Dim, Number>& cell, const Vector& v,
                                           Index b, int lanes, Vector& result) const {
    const auto K = batches_[b].matrix(cell, spatial(b));
    std::array<Pack, Dim> out{};
    for (int j = 0; j < Dim; ++j) {
      const Pack rise =
          Pack::gather([&](int lane) { return v[vertex(b, lane, j + 1)] - v[vertex(b, lane, 0)]; });
      for (int i = 0; i < Dim; ++i) out[i] += K[i][j].derivative(0) * rise;
    }
    for (int lane = 0; lane < lanes; ++lane) {
      for (int i = 0; i < Dim; ++i) {
        result[vertex(b, lane, i + 1)] += out[i][lane];
        result[vertex(b, lane, 0)] -= out[i][lane];
      }
    }
  }

  template <class Cells, class Part>
  [[nodiscard]] NodalKinematics integrate_kinematics(const Cells& cells, const Part& part) const {
    NodalKinematics sums{Vector::Zero(space_.size()), Vector::Zero(space_.size())};
    for_each_batch([&](Index b, int lanes) {
      const auto cell = cells(b);
      const ConductionBatch<Dim>& batch = batches_[b];
      const Pack strain = batch.share * part(positive_part(sqrt(batch.invariants(cell)[0]) - 1.0));
      const Pack volume = select(batch.share > 0.0, part(cell.measure()) * (1.0 / (Dim + 1)), 0.0);
      for (int lane = 0; lane < lanes; ++lane) {
        for (int a = 0; a <= Dim; ++a) {
          sums.strain[vertex(b, lane, a)] += strain[lane];
          sums.volume[vertex(b, lane, a)] += volume[lane];
        }
      }
    });
    space_.sharing().sum(sums.strain);
    space_.sharing().sum(sums.volume);
    return sums;
  }

  Space<Dim> space_;
  Pattern pattern_;
  Schedule schedule_;
  std::vector<ConductionBatch<Dim>> batches_;
  std::vector<SpatialDiffusivity> fixed_;    // empty unless the diffusivity is fixed in space
  std::vector<SpatialDiffusivity> spatial_;  // that and the assistance, or empty
  bool assisted_ = false;
  double signature_ = 0.0;
  SparseMatrix stiffness_;
};

}  // namespace myofem::detail

// ---- myofem/electro/membrane_layout.hpp
/// The cells at the nodes of a tissue, grouped by their model.

#include <algorithm>
#include <numeric>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem::detail {

class MembraneLayout {
 public:
  static constexpr int none = -1;

  struct Group {
    Membrane membrane;
    std::vector<Index> nodes;
    StateTable states;
  };

  /// Of all nodes, in whole packs. It is the one that counts: the tables hold a copy while they
  /// step.
  Vector potential;

  MembraneLayout(Index nodes, Membrane membrane)
      : potential(Vector::Constant(padded(nodes), membrane.first_state()[0])), owner_(nodes, 0) {
    std::vector<Index> all(nodes);
    std::iota(all.begin(), all.end(), 0);
    assign(all, std::move(membrane));
  }

  /// Starts new cells at these nodes, which are in ascending order, unless they have been removed.
  void assign(std::vector<Index> nodes, Membrane membrane) {
    std::erase_if(nodes, [&](Index node) { return owner_[node] == none; });
    hand_over(nodes, count(groups_));
    potential(nodes).setConstant(membrane.first_state()[0]);
    StateTable states = membrane.at_rest(count(nodes));
    groups_.push_back({std::move(membrane), std::move(nodes), std::move(states)});
  }
  void remove(const std::vector<Index>& nodes) { hand_over(nodes, none); }

  [[nodiscard]] std::vector<Group>& groups() { return groups_; }
  [[nodiscard]] int group_count() const { return count(groups_); }
  [[nodiscard]] int group_of(Index node) const { return owner_[node]; }
  [[nodiscard]] const Membrane& membrane(int group) const { return groups_[group].membrane; }

  /// A state that no model has is an error.
  [[nodiscard]] bool is_potential(std::string_view state) const {
    const auto found =
        std::ranges::find_if(groups_, [&](const Group& g) { return g.membrane.has_state(state); });
    return state == "potential" ||
           (found == groups_.end() ? groups_[0] : *found).membrane.state_index(state) == 0;
  }

  /// Zero where a model lacks the state.
  [[nodiscard]] Vector values(std::string_view state) const {
    if (is_potential(state)) return potential.head(count(owner_));
    Vector result = Vector::Zero(count(owner_));
    for (const Group& g : groups_) {
      if (g.membrane.has_state(state))
        result(g.nodes) = g.states.col(g.membrane.state_index(state)).head(count(g.nodes));
    }
    return result;
  }

  void set(std::string_view state, const Vector& values) {
    const bool is_first = is_potential(state);
    for (Group& g : groups_) {
      if (is_first) {
        potential(g.nodes) = values(g.nodes);
      } else if (g.membrane.has_state(state)) {
        g.states.col(g.membrane.state_index(state)).head(count(g.nodes)) = values(g.nodes);
      }
    }
  }

  /// The potential at which each cell started, and zero where there is none.
  [[nodiscard]] Vector first_potential() const {
    Vector result = Vector::Zero(count(owner_));
    for (const Group& g : groups_) result(g.nodes).setConstant(g.membrane.first_state()[0]);
    return result;
  }

  void advance(double dt, Splitting splitting) {
    for (Group& g : groups_) {
      parallel_ranges(count(g.nodes), 256, [&](Index begin, Index end) {
        for (Index i = begin; i < end; ++i) g.states(i, 0) = potential[g.nodes[i]];
        g.membrane.advance({&g.states, begin, end, dt, splitting == Splitting::strang});
        if (splitting == Splitting::semi_implicit) retake_potential(g, begin, end, dt);
        for (Index i = begin; i < end; ++i) potential[g.nodes[i]] = g.states(i, 0);
      });
    }
  }

  struct Divergence {
    Index node;
    std::string state;
    const Membrane* membrane;
  };

  [[nodiscard]] std::optional<Divergence> divergence() {
    for (Group& g : groups_) {
      g.states.col(0).head(count(g.nodes)) = potential(g.nodes);
      for (Index i = 0; i < count(g.nodes); ++i) {
        const int state = wild_state(g.states, i);
        if (state >= 0) return Divergence{g.nodes[i], g.membrane.state_names()[state], &g.membrane};
      }
    }
    return {};
  }

  void persist(Archive& archive, const Archive::Places& nodes, const Communicator& world) {
    std::vector<std::string> models;
    std::set<std::string> names;
    for (const Group& g : groups_) {
      models.push_back(fmt::format("{}", fmt::join(g.membrane.state_names(), " ")));
      names.insert(g.membrane.state_names().begin() + 1, g.membrane.state_names().end());
    }
    archive.require_same("states", fmt::format("{}", fmt::join(models, "; ")));
    const Vector here =
        Eigen::Map<const Eigen::VectorXi>(owner_.data(), count(owner_)).cast<double>();
    Vector there = here;
    archive.on(nodes, "model", there);
    if (!world.all(there == here))
      throw InputError("it is from another model: its membranes or scars lie elsewhere.");

    archive.on(nodes, "potential", potential.head(nodes.size));
    for (const std::string& name : names) {
      Vector state = values(name);
      archive.on(nodes, "state " + name, state);
      if (archive.loading()) set(name, state);
    }
    for (int k = 0; k < count(groups_); ++k) {
      Group& g = groups_[k];
      archive.require_close(fmt::format("membrane {}", k), signature(g.membrane), 1e-6);
      // An implicit integrator iterates until all lanes have converged, the unused ones too.
      auto unused = g.states.bottomRows(g.states.rows() - count(g.nodes));
      Vector lanes = unused.reshaped();
      archive.cache(fmt::format("unused lanes {}", k), [&] { archive.value("states", lanes); });
      if (lanes.size() == unused.size()) unused = lanes.reshaped(unused.rows(), unused.cols());
    }
  }

 private:
  /// The states of cells that have been depolarised for a millisecond.
  [[nodiscard]] static std::vector<double> signature(const Membrane& membrane) {
    StateTable y = membrane.at_rest(3);
    y.col(0).head(3) += Point(0.5, 45.0, 100.0);
    for (int k = 0; k < 100; ++k) membrane.advance({&y, 0, 3, 0.01});
    const Vector states = y.topRows(3).reshaped();
    return {states.begin(), states.end()};
  }

  void hand_over(const std::vector<Index>& nodes, int owner) {
    for (const Index node : nodes) owner_[node] = owner;
    for (int k = 0; k < count(groups_); ++k) {
      Group& g = groups_[k];
      std::vector<Index> rows;
      for (Index i = 0; i < count(g.nodes); ++i) {
        if (owner_[g.nodes[i]] == k) rows.push_back(i);
      }
      StateTable kept = g.membrane.at_rest(count(rows));
      kept.topRows(count(rows)) = g.states(rows, Eigen::all);
      g.states = std::move(kept);
      std::erase_if(g.nodes, [&](Index node) { return owner_[node] != k; });
    }
  }

  /// Steps the old potential again, beside the new values of the other states.
  void retake_potential(Group& g, Index begin, Index end, double dt) const {
    StateTable trial = g.states.middleRows(begin, padded(end - begin));
    for (Index i = begin; i < end; ++i) trial(i - begin, 0) = potential[g.nodes[i]];
    g.membrane.advance({&trial, 0, end - begin, dt});
    g.states.col(0).segment(begin, end - begin) = trial.col(0).head(end - begin);
  }

  std::vector<int> owner_;  // the group of each node
  std::vector<Group> groups_;
};

}  // namespace myofem::detail

// ---- myofem/electro/conduction_layout.hpp
/// The axes and diffusivities of every cell, from what the user gave for each region.

#include <algorithm>
#include <limits>
#include <utility>
#include <variant>
#include <vector>

namespace myofem::detail {

template <int Dim>
void calibrate(const Mesh<Dim>& mesh, const std::vector<Index>& cells, const Membrane& membrane,
               const Eigen::Vector3d& velocity, const TissueOptions& options,
               std::vector<CellConduction>& conduction) {
  const Communicator& world = mesh.communicator();
  std::vector<Eigen::Array3d> spacing(cells.size());
  parallel_for(count(cells), [&](Index c) {
    // An axis that leaves a line or a surface acts through its projection, so that one counts.
    const Simplex<Dim> cell = mesh.simplex(cells[c]);
    for (int k = 0; k < 3; ++k) {
      Point axis =
          cell.point(cell.barycentric(cell.corners[0] + conduction[cells[c]].axes.col(k))) -
          cell.corners[0];
      if (axis.norm() < 1e-6) axis = cell.edge(0);
      spacing[c][k] = spacing_along(cell, axis.normalized());
    }
  });
  double slowest = std::numeric_limits<double>::infinity();
  double fastest = 0.0;
  Eigen::Array3d mean = Eigen::Array3d::Zero();
  for (const Eigen::Array3d& h : spacing) {
    const Eigen::Array3d pace = velocity.array() / h;
    slowest = (pace > 0.0).select(pace, slowest).min(slowest).minCoeff();
    fastest = std::max(fastest, pace.maxCoeff());
    mean += h;
  }
  world.sum({mean.data(), 3});
  mean /= world.sum(count(cells));

  const VelocityCalibration table(membrane, options.step, options.threshold, world.min(slowest),
                                  world.max(fastest));
  for (int k = 0; k < 3; ++k) {
    if (velocity[k] == 0.0 || velocity[k] >= table.slowest_pace() * mean[k]) continue;
    throw InputError(fmt::format(
        "A wave of {:.3g} mm/ms would stall between nodes {:.3g} mm apart. Refine the mesh to well "
        "below {:.2g} mm.",
        velocity[k], mean[k], velocity[k] / table.slowest_pace()));
  }
  parallel_for(count(cells), [&](Index c) {
    for (int k = 0; k < 3; ++k)
      conduction[cells[c]].diffusivity[k] = table.diffusivity(velocity[k], spacing[c][k]);
  });
}

/// Of one domain: the tissue, or the inside or the outside of its cells.
template <int Dim>
class ConductionLayout {
 public:
  ConductionLayout(Mesh<Dim> mesh, Fibres fibres, const Conduction& everywhere)
      : mesh_(std::move(mesh)), fibres_(std::move(fibres)), choice_(mesh_.cell_count(), 0) {
    assign({}, everywhere);
  }

  void assign(const std::vector<Index>& cells, const Conduction& conduction) {
    static_cast<void>(by_axis(conduction));
    for (const Index c : cells) {
      if (conducts(c)) choice_[c] = count(given_);
    }
    given_.push_back(conduction);
  }
  /// Takes cells out of the domain for good.
  void remove(const std::vector<Index>& cells) {
    for (const Index c : cells) choice_[c] = -1;
  }

  [[nodiscard]] bool conducts(Index cell) const { return choice_[cell] >= 0; }
  /// Which one the cell has, counted in the order they were given.
  [[nodiscard]] int choice(Index cell) const { return choice_[cell]; }
  [[nodiscard]] bool has_velocities() const {
    return std::ranges::any_of(
        given_, [](const Conduction& c) { return std::holds_alternative<ConductionVelocity>(c); });
  }

  /// Calls `visit(cells, conduction, membrane)` for each combination that occurs in any part.
  template <class Visit>
  void for_each_kind(const MembraneLayout& membranes, const Visit& visit) const {
    std::vector<std::vector<Index>> kinds(given_.size() * membranes.group_count());
    for (Index c = 0; c < mesh_.cell_count(); ++c) {
      // A region's model reaches to its border, so a cell has the earliest one of its vertices.
      int group = membranes.group_count();
      for (const Index v : mesh_.cells()[c]) group = std::min(group, membranes.group_of(v));
      if (conducts(c) && group != MembraneLayout::none)
        kinds[group * given_.size() + choice_[c]].push_back(c);
    }
    for (int k = 0; k < count(kinds); ++k) {
      if (mesh_.communicator().any(!kinds[k].empty()))
        visit(kinds[k], given_[k % count(given_)], membranes.membrane(k / count(given_)));
    }
  }

  [[nodiscard]] std::vector<CellConduction> cells(const MembraneLayout& membranes,
                                                  const TissueOptions& options,
                                                  bool senses_stretch = true) const {
    std::vector<CellConduction> result(mesh_.cell_count());
    parallel_for(count(result), [&](Index c) {
      if (!conducts(c)) return;
      const Eigen::Vector3d given = by_axis(given_[choice_[c]]);
      const bool stretched = options.feedback.stretch_current && senses_stretch;
      const int needed =
          given[1] != given[2] ? 2 : static_cast<int>(given[0] != given[1] || stretched);
      const Point x = mesh_.simplex(c).centre();
      // Fibres need not exist in a bath.
      const Fibres::Sample axes =
          needed > 0 || has_velocities() ? fibres_.sample(x) : Fibres::Sample{};
      require_axes("conduction", c, x, axes.given, needed);
      result[c] = {axes.frame, given / options.capacity(), true};
    });
    for_each_kind(membranes,
                  [&](const auto& some, const Conduction& given, const Membrane& membrane) {
                    if (std::holds_alternative<ConductionVelocity>(given))
                      calibrate(mesh_, some, membrane, by_axis(given), options, result);
                  });
    return result;
  }

 private:
  Mesh<Dim> mesh_;
  Fibres fibres_;
  std::vector<Conduction> given_;
  std::vector<int> choice_;  // for each cell
};

}  // namespace myofem::detail

// ---- myofem/electro/deformation.hpp
/// The deformed shape of a tissue, and what its `Feedback` makes of it.

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

namespace myofem::detail {

template <int Dim>
class Deformation {
 public:
  using Operators = std::vector<DiffusionOperator<Dim>*>;

  // At each node, for the feedback that needs it.
  Vector volume;       ///< J
  Vector conductance;  ///< of the stretch-activated current, in 1/ms

  Deformation(const Space<Dim>& space, const Feedback& feedback)
      : volume(Vector::Ones(space.size())),
        conductance(Vector::Zero(space.size())),
        mesh_(space.mesh()),
        feedback_(feedback) {}

  [[nodiscard]] const std::vector<Point>& positions() const {
    return displaced_ ? positions_ : mesh_.vertices();
  }

  void displace(const Vector& displacement) {
    const Index size = mesh_.vertex_count();
    const Eigen::Index n = std::clamp<Eigen::Index>(displacement.size() / std::max(1, size), 1, 3);
    require_size("Tissue: the displacement", displacement.size(), n * size);
    if (!displacement.allFinite()) throw InputError("Tissue: the displacement is not finite.");
    positions_ = mesh_.vertices();
    displaced_ = true;
    parallel_for(size, [&](Index v) {
      for (int i = 0; i < n; ++i) positions_[v][i] += displacement[v * n + i];
    });
  }

  void set_stress(const Vector& stress) {
    require_size("Tissue: the stress", stress.size(), 9 * mesh_.cell_count());
    if (!stress.allFinite()) throw InputError("Tissue: the stress is not finite.");
    stress_ = stress;
  }

  /// Brings the operators and the nodal values up to date. Returns a cell whose diffusivity is
  /// indefinite.
  [[nodiscard]] std::optional<Index> assemble(const Operators& operators,
                                              const MembraneLayout& cells, const TissueMass& mass) {
    if (assisted()) assist(*operators[0], cells);
    return reassemble(operators, mass);
  }

  /// The same, with the stress and the potential of the last `assemble`.
  [[nodiscard]] std::optional<Index> reassemble(const Operators& operators,
                                                const TissueMass& mass) {
    const bool moves = feedback_.conduction != PullBack::none && displaced_;
    std::optional<Index> indefinite;
    if (moves || assisted())
      indefinite = operators[0]->assemble(moves ? positions_ : mesh_.vertices());
    if (moves && operators.size() > 1) operators[1]->assemble(positions_);
    if (needs_kinematics() && displaced_) {
      const NodalKinematics k = operators[0]->kinematics(positions_);
      if (feedback_.volume)
        volume = (mass.inverse.array() > 0.0).select(k.volume.cwiseProduct(mass.inverse), 1.0);
      conductance = full_conductance() * k.strain.cwiseProduct(mass.inverse);
    }
    return indefinite;
  }

  /// The derivatives of `volume` and `conductance` along a motion.
  [[nodiscard]] std::pair<Vector, Vector> change(const DiffusionOperator<Dim>& inner,
                                                 const TissueMass& mass,
                                                 const Vector& motion) const {
    if (!needs_kinematics()) return {0.0 * volume, 0.0 * volume};
    const NodalKinematics k = inner.kinematics_change(positions(), motion);
    return {(feedback_.volume ? 1.0 : 0.0) * k.volume.cwiseProduct(mass.inverse),
            full_conductance() * k.strain.cwiseProduct(mass.inverse)};
  }

  [[nodiscard]] double reversal() const {
    return feedback_.stretch_current.value_or(StretchCurrent{}).reversal;
  }

  /// Exactly, for that current alone.
  void pass_stretch_current(Eigen::Ref<Vector> v, double dt) const {
    if (!feedback_.stretch_current) return;
    for_parts(v.size(), [&](auto part) {
      part(v).array() +=
          (reversal() - part(v).array()) * (1.0 - (-dt * part(conductance).array()).exp());
    });
  }

  [[nodiscard]] bool varies() const { return displaced_ || feedback_.potential_assisted != 0.0; }

  /// To be followed by `assemble`.
  void persist(Archive& archive, const Archive::Places& nodes) {
    archive.require_close("feedback", {static_cast<double>(feedback_.conduction),
                                       feedback_.volume ? 1.0 : 0.0, full_conductance(), reversal(),
                                       feedback_.stress_assisted, feedback_.potential_assisted});
    archive.value("displaced", displaced_);
    if (displaced_) {
      positions_.resize(nodes.size, Point::Zero());
      archive.on(nodes, "positions",
                 Eigen::Map<Vector>(reinterpret_cast<double*>(positions_.data()), 3L * nodes.size),
                 3);
    } else {
      volume.setOnes();
      conductance.setZero();
    }
    bool stressed = mesh_.communicator().any(stress_.size() > 0);
    archive.value("stressed", stressed);
    stress_.resize(stressed ? 9L * mesh_.cell_count() : 0);
    if (stressed)
      archive.on(places_of(archive, "cells", Space<Dim>(mesh_, 0)), "stress", stress_, 9);
  }

 private:
  [[nodiscard]] bool assisted() const {
    return feedback_.potential_assisted != 0.0 ||
           (feedback_.stress_assisted != 0.0 && stress_.size() > 0);
  }
  [[nodiscard]] bool needs_kinematics() const {
    return feedback_.volume || feedback_.stretch_current;
  }
  [[nodiscard]] double full_conductance() const {
    return feedback_.stretch_current ? feedback_.stretch_current->conductance : 0.0;
  }

  void assist(DiffusionOperator<Dim>& inner, const MembraneLayout& cells) const {
    const Vector above_rest = cells.potential.head(mesh_.vertex_count()) - cells.first_potential();
    inner.assist([&](Index c) -> Eigen::Matrix3d {
      Eigen::Matrix3d D = feedback_.potential_assisted * above_rest(mesh_.cells()[c]).mean() *
                          Eigen::Matrix3d::Identity();
      if (stress_.size() > 0) D += feedback_.stress_assisted * Eigen::Matrix3d(&stress_[9 * c]);
      return D;
    });
  }

  Mesh<Dim> mesh_;
  Feedback feedback_;
  bool displaced_ = false;
  std::vector<Point> positions_;
  Vector stress_;
};

}  // namespace myofem::detail

// ---- myofem/electro/stimulus.hpp
/// Currents and potentials applied to tissue.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <functional>
#include <optional>
#include <utility>

namespace myofem {

/// A number, or a function of the reference position and the time.
class Amplitude {
 public:
  Amplitude(double value)
      : function_([value](const Point& /*x*/, double /*time*/) { return value; }) {
    detail::require_finite("Stimulus: the amplitude", value);
  }
  template <std::invocable<const Point&, double> Function>
    requires(!std::same_as<Function, Amplitude>)
  Amplitude(Function function) : function_(std::move(function)) {}

  [[nodiscard]] double operator()(const Point& x, double time) const {
    const double value = function_(x, time);
    if (std::isfinite(value)) return value;
    throw InputError(fmt::format("A stimulus is {} at ({:g}, {:g}, {:g}) and {:g} ms.", value, x[0],
                                 x[1], x[2], time));
  }

 private:
  std::function<double(const Point&, double)> function_;
};

/// A pulse, or a train of them. Give one of `current`, `flux` and `potential`; with none, it is a
/// current of 50. A positive one raises the potential. Currents and fluxes add up, and a pulse
/// shorter than a step arrives in full.
struct Stimulus {
  Selection where{};
  double start = 0.0;     ///< ms
  double duration = 2.0;  ///< ms; it may be infinite
  /// µA/mm³, in every dimension: into the cells of a region, or else into every selected node.
  std::optional<Amplitude> current{};
  std::optional<Amplitude> flux{};       ///< µA/mm² through the selected facets
  std::optional<Amplitude> potential{};  ///< mV, at which the selected nodes are held
  std::optional<double> period{};        ///< ms from the start of one pulse to that of the next
  std::optional<int> pulses{};           ///< with a period, by default there is no last one

  /// How long it is on between two times.
  [[nodiscard]] double time_on(double from, double to) const {
    const auto until = [&](double time) {
      const double since = std::max(0.0, time - start);
      if (!period) return std::min(since, duration);
      const double whole = std::min(std::floor(since / *period), pulses ? *pulses - 1.0 : HUGE_VAL);
      return whole * duration + std::min(since - whole * *period, duration);
    };
    const double on = until(to) - until(from);
    return on > 1e-7 * std::min(duration, to - from) + 1e-15 * to ? on
                                                                  : 0.0;  // else it is rounding
  }

  void validate() const {
    detail::require_finite("Stimulus: start", start);
    detail::require_positive("Stimulus: duration", std::min(duration, 1.0));
    if (period) detail::require_non_negative("Stimulus: period - duration", *period - duration);
    detail::require_positive("Stimulus: pulses", pulses.value_or(1));
    if (pulses > 1 && !period) throw InputError("Stimulus: several pulses need a period.");
    if ((current && (flux || potential)) || (flux && potential))
      throw InputError("Stimulus: give only one of current, flux and potential.");
  }
};

}  // namespace myofem

// ---- myofem/electro/electrodes.hpp
/// The stimuli of one domain, as the sources and held values of a step.

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

namespace myofem::detail {

/// Nodes and their prescribed potentials. Where a node comes twice, the later value holds.
struct Held {
  std::vector<Index> nodes{};
  std::vector<double> values{};
  bool anywhere = false;  ///< whether any part of the mesh has such a node

  void impose(Eigen::Ref<Vector> v) const {
    for (Index k = 0; k < count(nodes); ++k) v[nodes[k]] = values[k];
  }
  /// Sets the `change` that takes `v` this share of the way to them.
  void aim(const Eigen::Ref<const Vector>& v, double share, Vector& change) const {
    for (Index k = 0; k < count(nodes); ++k) change[nodes[k]] = share * (values[k] - v[nodes[k]]);
  }
};

struct Drive {
  Vector source{};  ///< the mean current into each node over the capacity, or empty for none
  Held held{};
};

template <int Dim>
class Electrodes {
 public:
  Electrodes(Space<Dim> space, double capacity) : space_(std::move(space)), capacity_(capacity) {}

  /// Returns the nodes that it reaches.
  const std::vector<Index>& add(const Stimulus& stimulus, double now) {
    stimulus.validate();
    if (stimulus.start < now) {
      throw InputError(fmt::format(
          "A stimulus starts at {} ms, but the tissue is at {} ms already.", stimulus.start, now));
    }
    const Mesh<Dim>& mesh = space_.mesh();
    Electrode electrode{stimulus, {}, {}};
    std::map<Index, double> shares;
    if (stimulus.flux) {
      for (const Facet facet : stimulus.where.facets(mesh)) {
        for (const Index v : mesh.facet_vertices(facet))
          shares[v] += mesh.simplex(facet).measure() / Dim;
      }
    } else if (const auto cells =
                   stimulus.potential ? std::nullopt : stimulus.where.region_cells(mesh)) {
      for (const Index c : *cells) {
        for (const Index v : mesh.cells()[c]) shares[v] += mesh.simplex(c).measure() / (Dim + 1);
      }
    } else {
      electrode.nodes = stimulus.where.vertices(mesh);
    }
    for (const auto& [node, share] : shares) {
      electrode.nodes.push_back(node);
      electrode.measures.push_back(share);
    }
    return electrodes_.emplace_back(std::move(electrode)).nodes;
  }
  void remove_last() { electrodes_.pop_back(); }

  /// Whether a pulse is on between two times. One that never ends counts only as it starts.
  [[nodiscard]] bool any_on(double from, double to) const {
    return std::ranges::any_of(electrodes_, [&](const Electrode& e) {
      const Stimulus& s = e.stimulus;
      return s.time_on(from, to) > 0.0 && (std::isfinite(s.duration) || s.start >= from);
    });
  }

  /// The potentials that are prescribed at any time in a step, with their values at `time`.
  [[nodiscard]] Held held(double from, double to, double time) const {
    Held result;
    for (const Electrode& e : electrodes_) {
      if (!e.stimulus.potential || e.stimulus.time_on(from, to) == 0.0) continue;
      result.anywhere = true;
      for (const Index node : e.nodes) {
        result.nodes.push_back(node);
        result.values.push_back((*e.stimulus.potential)(space_.position(node), time));
      }
    }
    return result;
  }

  [[nodiscard]] Vector source(double from, double to, const TissueMass& mass) const {
    Vector density;
    Vector source;
    bool on = false;
    for (const Electrode& e : electrodes_) {
      const double share = e.stimulus.time_on(from, to) / ((to - from) * capacity_);
      if (e.stimulus.potential || share == 0.0) continue;
      if (!std::exchange(on, true)) source = density = Vector::Zero(space_.size());
      const Amplitude amplitude = e.stimulus.flux.value_or(e.stimulus.current.value_or(50.0));
      for (Index k = 0; k < count(e.nodes); ++k) {
        const double value = share * amplitude(space_.position(e.nodes[k]), 0.5 * (from + to));
        if (e.measures.empty()) {
          density[e.nodes[k]] += value;
        } else {
          source[e.nodes[k]] += e.measures[k] * value;
        }
      }
    }
    if (!on) return source;
    source += mass.matrix * density;
    space_.sharing().sum(source);
    return source;
  }

  /// The stimuli that have begun are part of the model. Later ones may differ.
  void persist(Archive& archive, double now) const {
    std::vector<double> so_far;
    for (const Electrode& e : electrodes_) {
      const Stimulus& s = e.stimulus;
      if (s.time_on(0.0, now) == 0.0) continue;
      const Amplitude amplitude = s.potential.value_or(s.flux.value_or(s.current.value_or(50.0)));
      const Vector once =
          e.measures.empty() ? space_.sharing().owned(Vector::Ones(space_.size())) : Vector();
      double strength = 0.0;
      for (Index k = 0; k < count(e.nodes); ++k) {
        const Point x = space_.position(e.nodes[k]);
        strength += (e.measures.empty() ? once[e.nodes[k]] : e.measures[k]) *
                    std::abs(amplitude(x, s.start)) * (2.0 + std::sin(x.dot(Point(0.9, 1.3, 1.7))));
      }
      so_far.insert(so_far.end(),
                    {s.start, s.time_on(0.0, now), space_.mesh().communicator().sum(strength)});
    }
    archive.require_close("stimulation", so_far);
  }

 private:
  struct Electrode {
    Stimulus stimulus;
    std::vector<Index> nodes;
    std::vector<double> measures;  // each node's share of the facets or the region, if it has those
  };

  Space<Dim> space_;
  double capacity_;
  std::vector<Electrode> electrodes_;
};

}  // namespace myofem::detail

// ---- myofem/electro/resolution.hpp
/// Whether mesh and step resolve a wavefront.

#include <array>
#include <cmath>
#include <vector>

namespace myofem::detail {

/// How far the speed of a wave along a chain is from its limit.
class WaveError {
 public:
  static constexpr double allowed = 0.1;

  WaveError(const Membrane& membrane, double threshold)
      : membrane_(&membrane), threshold_(threshold), limit_(speed(fine, short_step)) {}

  /// Whether the model carries a wave at all.
  [[nodiscard]] bool known() const { return limit_ > 0.0 && std::isfinite(limit_); }
  /// `coupling` is D / h², in 1/ms.
  [[nodiscard]] bool resolves_space(double coupling) const {
    return coupling >= fine || is_close(speed(coupling, short_step));
  }
  [[nodiscard]] bool resolves_time(double dt) const {
    return dt <= 2.5 * short_step || is_close(speed(fine, dt));
  }

 private:
  static constexpr double fine =
      16.0;  // 1/ms; there the steepest fronts are within 2 % of their limit
  static constexpr double short_step = 0.02;

  [[nodiscard]] double speed(double coupling, double dt) const {
    return chain_pace(*membrane_, coupling, dt, threshold_) / std::sqrt(coupling);
  }
  [[nodiscard]] bool is_close(double found) const {
    return std::abs(found / limit_ - 1.0) <= allowed;
  }

  const Membrane* membrane_;
  double threshold_;
  double limit_;
};

/// Warns about the axis along which these cells resolve a front worst.
template <int Dim>
void check_resolution(const Mesh<Dim>& mesh, const std::vector<Index>& cells,
                      const std::vector<CellConduction>& conduction, const Membrane& membrane,
                      const TissueOptions& options) {
  Eigen::Array33d sums = Eigen::Array33d::Zero();  // for each axis: cells, spacings, diffusivities
  for (Index k = 0; k < count(cells); k += 1 + count(cells) / 10007) {
    const Simplex<Dim> cell = mesh.simplex(cells[k]);
    const Frame& axes = conduction[cells[k]].axes;
    const Eigen::Vector3d& diffusivity = conduction[cells[k]].diffusivity;
    for (int axis = 0; axis < 3; ++axis) {
      const Point along =
          cell.point(cell.barycentric(cell.corners[0] + axes.col(axis))) - cell.corners[0];
      if (along.norm() < 0.5) continue;  // no wave runs out of a line or a surface
      sums.col(axis) +=
          Eigen::Array3d(1.0, spacing_along(cell, along.normalized()),
                         (axes.transpose() * along.normalized()).cwiseAbs2().dot(diffusivity));
    }
  }
  mesh.communicator().sum({sums.data(), 9});
  double coupling = HUGE_VAL;
  int worst = -1;
  for (int axis = 0; axis < 3; ++axis) {
    const double here = sums(2, axis) * sums(0, axis) / square(sums(1, axis));
    if (!(here > 0.0 && here < coupling * 0.999)) continue;
    coupling = here;
    worst = axis;
  }
  if (worst < 0) return;
  const WaveError error(membrane, options.threshold);
  if (!error.known()) return;

  double needed = coupling;
  while (!error.resolves_space(needed)) needed *= 1.25;
  if (needed > coupling) {
    const double spacing = sums(1, worst) / sums(0, worst);
    options.warn(
        fmt::format("The mesh is too coarse for the wavefront along the {} axis. Its nodes are "
                    "{:.2g} mm apart; {:.2g} mm would keep the speed within {:g} %.",
                    std::array{"fibre", "sheet", "normal"}[worst], spacing,
                    spacing * std::sqrt(coupling / needed), 100 * WaveError::allowed));
  }
  double step = options.step;
  while (!error.resolves_time(step)) step /= 2;
  if (step < options.step) {
    options.warn(
        fmt::format("Steps of {:g} ms are too long for the wavefront; {:.2g} ms would keep its "
                    "speed within {:g} %.",
                    options.step, step, 100 * WaveError::allowed));
  }
}

}  // namespace myofem::detail

// ---- myofem/electro/tissue.hpp
/// What monodomain and bidomain tissue share: cells, stimuli, steps and maps.

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem {
namespace detail {
template <int Dim>
class ImplicitTissue;
template <int Dim>
class Coupling;
}  // namespace detail

/// Linear elements, with a cell at each vertex. Lines and surfaces may lie anywhere in space, and
/// count as 1 mm thick. Conduction takes effect, and is checked against mesh and fibres, in the
/// next `advance`.
template <int Dim>
class Tissue {
 public:
  virtual ~Tissue() = default;

  /// Puts new cells, in the membrane's first state, at the selected nodes.
  void set_membrane(const Selection& where, const Membrane& membrane) {
    const Vector before = cells_.potential;
    cells_.assign(where.vertices(mesh()), membrane);
    maps_.jump(before, cells_.potential);
    maps_.set_floor(cells_.first_potential());
    mass_.reset();
  }

  /// Makes a region a scar, which has no cells and which no current enters from them.
  void set_scar(const std::string& region) {
    inside_.remove(mesh().region(region));
    Vector touches = Vector::Zero(size());
    for (Index c = 0; c < mesh().cell_count(); ++c) {
      if (inside_.conducts(c)) touches(mesh().cells()[c]).setOnes();
    }
    space_.sharing().sum(touches);
    std::vector<Index> dead;
    for (Index v = 0; v < size(); ++v) {
      if (touches[v] == 0.0) dead.push_back(v);
    }
    cells_.remove(dead);
    mass_.reset();
  }

  /// Sets a state to `value(x)` at every node whose model has it.
  template <std::invocable<const Point&> Function>
  void set_state(const std::string& state, const Function& value) {
    const Vector values = interpolate(space_, value).values();
    if (!values.allFinite())
      throw InputError(fmt::format("The values for \"{}\" are not finite.", state));
    const Vector before = cells_.potential;
    cells_.set(state, values);
    maps_.jump(before, cells_.potential);
    longest_ = options_.step;
  }

  /// Across the membrane. Throws if the stimulus reaches no cell, or lies in the past.
  void stimulate(const Stimulus& stimulus) {
    const auto& nodes = electrodes_.add(stimulus, time());
    if (mesh().communicator().any(std::ranges::any_of(nodes, [&](Index v) { return has_cell(v); })))
      return;
    electrodes_.remove_last();
    throw InputError("The stimulus reaches only scar or bath, where there are no cells.");
  }

  /// Moves the vertices, by up to three components each. The `Feedback` says what that does.
  void deform(const Vector& displacement) {
    shape_.displace(displacement);
    if (!mass_) return;
    const Vector before = shape_.volume;
    assemble();
    if (!options_.feedback.volume) return;
    const Vector rest = cells_.first_potential();
    v() = rest.array() + (v() - rest).array() * before.array() / shape_.volume.array();
  }

  /// The Cauchy stress in kPa for stress-assisted diffusion, with nine components in each cell. It
  /// takes effect in the next `deform`.
  void set_stress(const Vector& stress) { shape_.set_stress(stress); }

  /// Advances by `duration` ms. If a cell diverges it throws a `SolverError`, as does every later
  /// use of its states.
  void advance(double duration) {
    detail::require_positive("Tissue::advance: the duration", duration);
    require_sound();
    prepare();
    for (double left = duration; left > 0.0;) {
      if (stimulated(time(), time() + longest_)) longest_ = options_.step;
      const int steps = detail::step_count(left, longest_);
      const double dt = left / steps;
      const int taken = options_.adaptive_step ? 1 : steps;
      for (int k = 0; k < taken; ++k) step(dt);
      left = (steps - taken) * dt;
    }
  }

  [[nodiscard]] double time() const { return clock_.time(); }
  [[nodiscard]] const Mesh<Dim>& mesh() const { return space_.mesh(); }
  [[nodiscard]] const Space<Dim>& space() const { return space_; }
  [[nodiscard]] const TissueOptions& options() const { return options_; }
  [[nodiscard]] const TissueStatistics& statistics() const { return statistics_; }
  /// Of the vertices, after the last `deform`.
  [[nodiscard]] const std::vector<Point>& positions() const { return shape_.positions(); }

  /// A state of the membrane at each vertex. It is zero where the model has no such state.
  [[nodiscard]] Field<Dim> state(const std::string& name) const {
    require_sound();
    return {space_, cells_.values(name), name};
  }
  /// In mV. In scar and bath it stays at its first value.
  [[nodiscard]] Field<Dim> potential() const { return state("potential"); }

  /// The potentials, to write out.
  [[nodiscard]] virtual std::vector<Field<Dim>> fields() { return {potential()}; }

  /// The current in µA that leaves the cells at each vertex, capacitive and ionic, but for stimuli.
  [[nodiscard]] Vector membrane_current() {
    require_sound();
    prepare();
    return -options_.capacity() * outflow();
  }

  /// The maps follow the first beat of each node; from now on, the next. Times are in ms, or
  /// `never`.
  void reset_maps() {
    maps_ = detail::BeatMaps(cells_.potential, options_.threshold);
    maps_.set_floor(cells_.first_potential());
  }
  /// When each node rose through the threshold.
  [[nodiscard]] Field<Dim> activation_time() const {
    return {space_, maps_.activation.head(size()), "activation_time"};
  }
  /// When it had come 90 % of the way from its peak back to rest.
  [[nodiscard]] Field<Dim> repolarisation_time() const {
    return {space_, maps_.repolarisation.head(size()), "repolarisation_time"};
  }
  /// The time between those two.
  [[nodiscard]] Field<Dim> action_potential_duration() const {
    const Vector between = (maps_.repolarisation.array() == never)
                               .select(never, maps_.repolarisation - maps_.activation);
    return {space_, between.head(size()), "action_potential_duration"};
  }

  /// Empty until every cell has activated.
  [[nodiscard]] std::optional<double> last_activation() const {
    double last = 0.0;
    for (Index v = 0; v < size() && last < HUGE_VAL; ++v) {
      if (has_cell(v))
        last = maps_.activation[v] == never ? HUGE_VAL : std::max(last, maps_.activation[v]);
    }
    last = mesh().communicator().max(last);
    return last < HUGE_VAL ? std::optional(last) : std::nullopt;
  }

  /// For a `Checkpoint`.
  void persist(detail::Archive& archive) {
    if (!archive.loading() && !archive.for_undo) require_sound();
    archive.value("failure", failure_);
    prepare();
    const auto nodes = detail::places_of(archive, "nodes", space_);
    archive.require_same("kind", operators().size() == 1 ? "monodomain" : "bidomain");
    std::vector<double> conduction{options_.capacity()};
    for (const auto* diffusion : operators()) conduction.push_back(diffusion->signature());
    cells_.persist(archive, nodes, mesh().communicator());
    archive.require_close("conduction", conduction);
    clock_.persist(archive);
    electrodes_.persist(archive, time());
    archive.within("maps", [&] { maps_.persist(archive, nodes); });
    shape_.persist(archive, nodes);
    archive.value("longest step", longest_);
    archive.value("fastest rate", fastest_rate_);
    archive.value("steps", statistics_.steps);
    archive.value("linear solves", statistics_.linear_solves);
    archive.value("linear iterations", statistics_.linear_iterations);
    if (!archive.is_close("step", {options_.step, options_.adaptive_step.value_or(0.0)}, 0.0))
      longest_ = options_.step;
    persist_diffusion(archive, nodes, shape_.varies());
    if (archive.loading() && failure_.empty()) assemble();
  }

 protected:
  Tissue(const Mesh<Dim>& mesh, const Fibres& fibres, Membrane membrane,
         const Conduction& conduction, const TissueOptions& options)
      : space_(mesh, 1),
        options_(options),
        inside_(mesh, fibres, conduction),
        cells_(size(), std::move(membrane)),
        electrodes_(space_, options.capacity()),
        maps_(cells_.potential, options.threshold),
        longest_(options.step),
        shape_(space_, options.feedback) {
    options.validate();
  }
  Tissue(const Tissue&) = default;
  Tissue(Tissue&&) noexcept = default;
  Tissue& operator=(const Tissue&) = default;
  Tissue& operator=(Tissue&&) noexcept = default;

  /// Makes the operators of diffusion for the reference shape.
  virtual void build() = 0;
  /// That of the tissue or of the inside of its cells, and then any of the outside.
  [[nodiscard]] virtual std::vector<detail::DiffusionOperator<Dim>*> operators() = 0;
  /// `varies` tells whether the operators change from step to step.
  virtual void persist_diffusion(detail::Archive& archive, const detail::Archive::Places& nodes,
                                 bool varies) = 0;
  /// Hears that they, or the mass, have changed.
  virtual void reassembled() = 0;
  virtual detail::Drive drive_outside(double /*from*/, double /*dt*/) { return {}; }
  virtual void diffuse(const detail::Drive& drive, double from, double dt) = 0;
  /// The current that each node sends to its neighbours through the cells, over the capacity.
  [[nodiscard]] virtual Vector outflow() = 0;
  [[nodiscard]] virtual bool stimulated(double from, double to) const {
    return electrodes_.any_on(from, to);
  }

  void prepare() {
    if (mass_) return;
    const bool needs_lumped = inside_.has_velocities() || options_.feedback.volume;
    const Mass kind = options_.mass.value_or(needs_lumped ? Mass::lumped : Mass::consistent);
    if (needs_lumped && kind != Mass::lumped)
      throw InputError("Conduction velocities and the volume feedback need a lumped mass.");
    build();
    mass_.emplace(space_, kind, [&](Index c) { return inside_.conducts(c); });
    assemble();
  }

  [[nodiscard]] Index size() const { return space_.size(); }
  [[nodiscard]] Eigen::Ref<Vector> v() { return cells_.potential.head(size()); }

  [[nodiscard]] bool second_order() const { return options_.splitting == Splitting::strang; }
  [[nodiscard]] const detail::TissueMass& mass() const {
    return options_.feedback.volume ? *deformed_mass_ : *mass_;
  }
  [[nodiscard]] const detail::MembraneLayout& cells() const { return cells_; }
  [[nodiscard]] const detail::ConductionLayout<Dim>& inside() const { return inside_; }
  [[nodiscard]] TissueStatistics& work() { return statistics_; }

  void conduct_inside(const std::string& region, const Conduction& conduction) {
    inside_.assign(mesh().region(region), conduction);
    mass_.reset();
  }
  void check_resolution(const std::vector<detail::CellConduction>& conduction) const {
    inside_.for_each_kind(
        cells_, [&](const auto& some, const Conduction& given, const Membrane& membrane) {
          if (options_.warn && std::holds_alternative<Conductivity>(given))
            detail::check_resolution(mesh(), some, conduction, membrane, options_);
        });
  }
  void require_sound() const {
    if (!failure_.empty()) throw SolverError(failure_);
  }

 private:
  friend class detail::ImplicitTissue<Dim>;
  friend class detail::Coupling<Dim>;

  /// What a step changes, to take it again.
  struct Snapshot {
    detail::MembraneLayout cells;
    detail::BeatMaps maps;
    detail::Clock clock;
    double longest;
    Vector volume;
  };
  [[nodiscard]] Snapshot snapshot() {
    prepare();
    return {cells_, maps_, clock_, longest_, shape_.volume};
  }
  /// To be followed by `deform`.
  void restore(const Snapshot& then) {
    cells_ = then.cells;
    maps_ = then.maps;
    clock_ = then.clock;
    longest_ = then.longest;
    shape_.volume = then.volume;
  }

  void assemble() {
    std::string cause;
    if (const std::optional<Index> cell = shape_.assemble(operators(), cells_, *mass_)) {
      const Point x = mesh().simplex(*cell).centre();
      cause = fmt::format(
          "The diffusion tensor is no longer positive definite at ({:g}, {:g}, {:g}) and {:g} ms. "
          "Lower its dependence on stress or potential.",
          x[0], x[1], x[2], time());
    }
    cause = mesh().communicator().first_text(cause);
    if (!cause.empty()) throw SolverError(failure_ = cause);
    if (options_.feedback.volume) deformed_mass_ = mass_->scaled(shape_.volume);
    reassembled();
  }

  [[nodiscard]] detail::Held held(double start, double end, double when) const {
    detail::Held result = electrodes_.held(start, end, when);
    for (Index k = 0; k < detail::count(result.nodes); ++k) {
      if (!has_cell(result.nodes[k])) result.values[k] = cells_.potential[result.nodes[k]];
    }
    return result;
  }

  [[nodiscard]] bool has_cell(Index node) const {
    return cells_.group_of(node) != detail::MembraneLayout::none;
  }

  void step(double dt) {
    if (options_.feedback.potential_assisted != 0.0) assemble();
    const double start = time();
    clock_.advance(dt);
    const double end = time();
    const auto spread = [&](double from, double to, double length) {
      diffuse({electrodes_.source(from, to, mass()), held(start, end, to)}, from, length);
    };
    const auto react = [&](double when) {
      shape_.pass_stretch_current(v(), 0.5 * dt);
      cells_.advance(dt, options_.splitting);
      shape_.pass_stretch_current(v(), 0.5 * dt);
      held(start, end, when).impose(v());
      // A linear solver would hide where a divergence began.
      if (options_.splitting != Splitting::first_order &&
          !mesh().communicator().all(v().allFinite()))
        fail(dt);
    };
    const double middle = 0.5 * (start + end);
    if (options_.splitting == Splitting::semi_implicit) {
      react(end);
      spread(start, end, dt);
    } else if (second_order()) {
      spread(start, middle, 0.5 * dt);
      react(middle);
      spread(middle, end, 0.5 * dt);
    } else {
      spread(start, end, dt);
      react(end);
    }
    // Diffusion would not even out a difference in rounding between the copies of a node.
    space_.sharing().take_from_owners(v());
    finish_step(start, dt);
    if (options_.adaptive_step) adapt(fastest_rate_, *options_.adaptive_step);
  }

  void finish_step(double start, double dt) {
    ++statistics_.steps;
    const double change = mesh().communicator().max(maps_.record(cells_.potential, start, dt));
    if (change == HUGE_VAL) fail(dt);

    fastest_rate_ = change / dt;
  }

  /// Steps are the shortest one times a power of two, so that matrices seldom change.
  void adapt(double fastest_rate, double bound) {
    constexpr double largest_change = 1.0;  // mV

    const double limit = std::min({2.0 * longest_, bound, largest_change / fastest_rate});
    longest_ = options_.step *
               std::exp2(std::max(0.0, std::floor(std::log2(limit / options_.step) + 1e-9)));
  }

  [[noreturn]] void fail(double dt) {
    if (const auto found = cells_.divergence()) {
      const Point& x = mesh().vertices()[found->node];
      failure_ = fmt::format("The \"{}\" of the cell at ({:g}, {:g}, {:g}) diverges at {:g} ms. {}",
                             found->state, x[0], x[1], x[2], time(),
                             detail::step_advice(*found->membrane, dt));
    }
    failure_ = mesh().communicator().first_text(failure_);
    if (failure_.empty()) failure_ = fmt::format("The potential diverges at {:g} ms.", time());
    throw SolverError(failure_);
  }

  Space<Dim> space_;
  TissueOptions options_;
  detail::ConductionLayout<Dim> inside_;
  detail::MembraneLayout cells_;
  detail::Electrodes<Dim> electrodes_;
  detail::BeatMaps maps_;
  double longest_;                          // the present bound on the step
  std::optional<detail::TissueMass> mass_;  // empty when the operators must be built
  std::optional<detail::TissueMass> deformed_mass_;
  detail::Deformation<Dim> shape_;
  double fastest_rate_ = 0.0;  // of any potential in the last step
  detail::Clock clock_;
  TissueStatistics statistics_;
  std::string failure_;
};

}  // namespace myofem

// ---- myofem/coupling/coupling.hpp
/// What the staggered and the monolithic coupling share.

#include <optional>
#include <utility>
#include <vector>

namespace myofem::detail {

/// The two meshes may differ. The tissue and the wall must outlive it.
template <int Dim>
class Coupling {
 public:
  Tissue<Dim>* tissue;
  Solid<Dim>* wall;
  ContractionPoints<Dim> points;

  /// Brings the wall to its static equilibrium, which fills each cavity to its preload.
  Coupling(Tissue<Dim>& electrical, Solid<Dim>& mechanical, Contraction contraction)
      : tissue(&electrical),
        wall(&mechanical),
        points(checked(std::move(contraction)), electrical.space(), mechanical.quadrature_points()),
        to_wall_(electrical.space(), mechanical.displacement().space()),
        to_tissue_(mechanical.displacement().space(), electrical.space()) {
    if (electrical.options().feedback.stress_assisted != 0.0)
      to_cells_.emplace(Space<Dim>(mechanical.mesh(), 0), Space<Dim>(electrical.mesh(), 0));
    read_tissue();
    start_points();
    wall->activate(activation());
    wall->solve();
    start_points();  // at the stretch of the preload
    feed_back();
  }

  [[nodiscard]] Continuation<Dim>& solver() const { return wall->solver_; }
  [[nodiscard]] auto snapshot() const { return tissue->snapshot(); }
  void restore(const auto& snapshot) const { tissue->restore(snapshot); }

  void require_same_time() const {
    if (std::abs(tissue->time() - wall->time()) < 1e-6) return;
    throw InputError(fmt::format("The tissue is at {} ms, but the wall at {} ms.", tissue->time(),
                                 wall->time()));
  }

  void read_tissue() {
    points.set_potential(tissue->potential().values());
    const std::string& signal = points.model().signal();
    if (points.is_smoothed() || !tissue->cells_.is_potential(signal)) {
      points.set_signal(tissue->state(signal).values());
    } else {
      points.tables.inputs.col(ContractionTables::signal) =
          points.tables.inputs.col(ContractionTables::potential);
    }
  }

  [[nodiscard]] Vector activation() const {
    Vector values = points.output(ContractionTables::activation);
    if (wall->mesh().communicator().all(values.allFinite())) return values;
    throw SolverError(fmt::format("The contraction model's activation is not finite at {:g} ms.",
                                  tissue->time()));
  }

  /// The displacement among a wall's unknowns, as three components for each vertex of the tissue.
  [[nodiscard]] Vector on_tissue(const Vector& unknowns) const {
    Vector moved = to_tissue_(unknowns.head(solver().model.space->displacement.size()));
    if constexpr (Dim == 3) return moved;
    Eigen::Matrix3Xd full = Eigen::Matrix3Xd::Zero(3, to_tissue_.size());
    full.topRows(Dim) = moved.reshaped(Dim, to_tissue_.size());
    return full.reshaped();
  }

  void pass_stress() const {
    if (to_cells_)
      tissue->set_stress(
          (*to_cells_)(wall->results().field(&TissueState::cauchy_stress, "").values()));
  }
  void feed_back() const {
    pass_stress();
    tissue->deform(on_tissue(solver().state.unknowns));
  }

  [[nodiscard]] std::vector<Field<Dim>> fields() const {
    std::vector<Field<Dim>> all{wall->displacement(), wall->pressure(), wall->activation()};
    const Space<Dim> space = all[0].space().with_components(1);
    for (const Field<Dim>& field : tissue->fields())
      all.emplace_back(space, to_wall_(field.values()), field.name());
    return all;
  }

  void persist(Archive& archive, const std::string& kind) {
    archive.require_same("coupling", kind);
    archive.within("tissue", [&] { tissue->persist(archive); });
    archive.within("wall", [&] { wall->persist(archive); });
    archive.within("contraction", [&] {
      points.persist(archive, places_of(archive, "cells", Space<Dim>(wall->mesh(), 0)),
                     count(solver().model.body.rule()), tissue->space());
    });
  }

 private:
  [[nodiscard]] Contraction checked(Contraction contraction) const {
    require_same_time();
    if (wall->activation_kind() == contraction.activation_kind()) return contraction;
    const bool tension = contraction.activation_kind() == ActivationKind::tension;
    throw InputError(
        fmt::format("The contraction model gives a {}, so the wall's law needs {} around it.",
                    tension ? "tension" : "strain", tension ? "ActiveStress" : "ActiveStrain"));
  }

  void start_points() {
    points.set_stretch(wall->fibre_stretch(), Vector::Zero(points.size()));
    points.start(wall->time());
  }

  Transfer<Dim> to_wall_;
  Transfer<Dim> to_tissue_;
  std::optional<Transfer<Dim>> to_cells_;
};

}  // namespace myofem::detail

// ---- myofem/electro/condensed_cells.hpp
/// The cells of a tissue at the end of a backward Euler step, as functions of their potential.

#include <string_view>
#include <vector>

namespace myofem::detail {

/// It holds their values and derivatives at one potential, and extends them linearly to others.
class CondensedCells {
 public:
  struct Linear {
    Vector value;
    Vector slope;  ///< in the node's own potential
  };

  explicit CondensedCells(MembraneLayout& cells) : cells_(&cells) {}

  /// False if a cell's step has no solution.
  [[nodiscard]] bool linearise(const Vector& v, double dt) {
    at_ = v;
    tables_.resize(cells_->group_count());
    bool solved = true;
    for (int k = 0; k < count(tables_); ++k) {
      const MembraneLayout::Group& g = cells_->groups()[k];
      Tables& t = tables_[k];
      t.values = t.slopes = g.states;
      // Rows past the last cell repeat it.
      for (Index i = 0; i < t.values.rows(); ++i) {
        const Index row = std::min(i, count(g.nodes) - 1);
        t.values.row(i) = g.states.row(row);
        t.values(i, 0) = v[g.nodes[row]];
      }
      parallel_ranges(count(g.nodes), 256,
                      [&](Index begin, Index end) { condense(g.membrane, t, begin, end, dt); });
      solved = solved && t.values.allFinite() && t.slopes.allFinite();
    }
    return solved;
  }

  /// The potential of the last `linearise`.
  [[nodiscard]] const Vector& at() const { return at_; }

  /// The rate of the potential.
  [[nodiscard]] Linear rate(const Vector& v) const {
    return collect(v, [](const Membrane& /*membrane*/) { return 0; });
  }
  [[nodiscard]] Linear state(std::string_view name, const Vector& v) const {
    if (cells_->is_potential(name)) return {v, Vector::Ones(v.size())};
    return collect(v, [&](const Membrane& membrane) {
      return membrane.has_state(name) ? membrane.state_index(name) : -1;
    });
  }

  void commit(const Vector& v) {
    for (int k = 0; k < count(tables_); ++k) {
      MembraneLayout::Group& g = cells_->groups()[k];
      const Index n = count(g.nodes);
      const Vector step = v(g.nodes) - at_(g.nodes);
      g.states.topRows(n) =
          tables_[k].values.topRows(n) + step.asDiagonal() * tables_[k].slopes.topRows(n);
      cells_->potential(g.nodes) = g.states.col(0).head(n) = v(g.nodes);
    }
  }

 private:
  /// As those of the states, but that the first column is about the potential's rate.
  struct Tables {
    StateTable values;
    StateTable slopes;
  };

  static void condense(const Membrane& membrane, Tables& t, Index begin, Index end, double dt) {
    ImplicitStep step(membrane.linearisation(), 1);
    Packs y(membrane.size());
    Packs slopes(y.size());
    for (Index i = begin; i < end; i += Pack::lanes) {
      for (int k = 0; k < count(y); ++k) y[k] = Pack::load(&t.values(i, k));
      const Pack rate = step.condense(y, dt, slopes);
      for (int k = 0; k < count(y); ++k) {
        (k == 0 ? rate : y[k]).store(&t.values(i, k));
        slopes[k].store(&t.slopes(i, k));
      }
    }
  }

  template <class Column>
  [[nodiscard]] Linear collect(const Vector& v, const Column& column_of) const {
    Linear result{Vector::Zero(v.size()), Vector::Zero(v.size())};
    for (int k = 0; k < count(tables_); ++k) {
      const MembraneLayout::Group& g = cells_->groups()[k];
      const int column = column_of(g.membrane);
      if (column < 0) continue;
      result.value(g.nodes) = tables_[k].values.col(column).head(count(g.nodes));
      result.slope(g.nodes) = tables_[k].slopes.col(column).head(count(g.nodes));
    }
    result.value += result.slope.cwiseProduct(v - at_);
    return result;
  }

  MembraneLayout* cells_;
  std::vector<Tables> tables_;
  Vector at_;
};

}  // namespace myofem::detail

// ---- myofem/electro/diffusion_steps.hpp
/// The explicit and the implicit way to take a step of M dv/dt = source - outflow(v).

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace myofem::detail {

/// For a lumped mass.
class ExplicitDiffusion {
 public:
  using Outflow = std::function<void(const double* v, Vector& result)>;

  /// Whether it serves these options, and is stable with no more than so many stages.
  [[nodiscard]] static bool suits(const TissueOptions& options, const TissueMass& mass,
                                  double dt_radius, int most_stages) {
    if (options.always_implicit || mass.kind != Mass::lumped ||
        options.splitting == Splitting::semi_implicit)
      return false;
    return dt_radius <=
           (options.splitting == Splitting::strang ? 1.5 : 1.2 * most_stages * most_stages + 0.3);
  }

  /// Chebyshev's stages, or at second order Heun's.
  void step(const Outflow& outflow, const TissueMass& mass, double radius, const Drive& drive,
            double dt, bool second_order, Eigen::Ref<Vector> v) {
    if (change_.size() == 0) change_ = outflow_ = Vector::Zero(v.size());
    const auto stages = second_order ? std::vector<ChebyshevStage>{{0.0, dt}, {-0.5, 0.5 * dt}}
                                     : chebyshev_stages(dt, radius);
    for (const ChebyshevStage& stage : stages) {
      outflow(v.data(), outflow_);
      for_parts(v.size(), [&](auto part) {
        if (drive.source.size() > 0) part(outflow_) -= part(drive.source);
        part(change_) = stage.momentum * part(change_) -
                        stage.step * part(mass.inverse).cwiseProduct(part(outflow_));
        part(v) += part(change_);
      });
      drive.held.impose(v);
    }
  }

 private:
  Vector outflow_;
  Vector change_;
};

/// `A` without the couplings of the `fixed` unknowns.
[[nodiscard]] inline SparseMatrix decoupled(SparseMatrix A, const std::vector<Index>& fixed) {
  Dirichlet held(static_cast<Index>(A.rows()));
  for (const Index i : fixed) held.fix(i, 0.0);
  held.decouple(A);
  return A;
}

/// For M / dt + K. While the mass outweighs most of K, the diagonal is the cheaper one.
[[nodiscard]] inline Preconditioning diffusion_preconditioning(const SparseMatrix& K,
                                                               const TissueMass& mass, double dt) {
  const double weight =
      mass.sharing.world().sum((dt * K.diagonal() + mass.matrix.diagonal()).dot(mass.inverse));
  return weight > 20.0 * static_cast<double>(mass.sharing.total_size()) ? Preconditioning::multigrid
                                                                        : Preconditioning::jacobi;
}

/// Eigen's sparse matrices move only by `swap`.
[[nodiscard]] inline std::shared_ptr<const SparseMatrix> shared_matrix(SparseMatrix&& A) {
  auto shared = std::make_shared<SparseMatrix>();
  shared->swap(A);
  return shared;
}

/// A solver whose preconditioner outlives the matrix that it was made from.
class KeptSolver {
 public:
  [[nodiscard]] bool has_source() const { return source_ != nullptr; }

  void set_source(std::shared_ptr<const SparseMatrix> A,
                  const std::vector<Preconditioning>& kinds) {
    source_ = std::move(A);
    kinds_ = kinds;
    solver_.reset();
  }

  [[nodiscard]] const PositiveSolver& get(const std::string& name, const Sharing& sharing) {
    if (!solver_) solver_.emplace(name, sharing, *source_, kinds_);
    return *solver_;
  }

  /// It may be left out, if the same source will be made again.
  void persist(Archive& archive, bool needed) {
    if (archive.loading()) *this = {};
    if (!archive.loading() && !(needed && source_)) return;
    SparseMatrix A = source_ ? *source_ : SparseMatrix();
    A.makeCompressed();
    const bool kept = archive.cache("preconditioner", [&] {
      archive.matrix("matrix", A);
      archive.value("kinds", kinds_);
    });
    if (kept && archive.loading()) source_ = shared_matrix(std::move(A));
  }

 private:
  std::shared_ptr<const SparseMatrix> source_;
  std::vector<Preconditioning> kinds_;
  std::optional<PositiveSolver> solver_;
};

/// A symmetric positive system with some unknowns fixed, solved by conjugate gradients. It keeps
/// its matrix while the step and the fixed unknowns stay, and its preconditioner through a
/// deformation too.
class FixedSystem {
 public:
  FixedSystem() = default;
  /// `name` is the prefix of its options on a cluster.
  FixedSystem(std::string name, Sharing sharing)
      : name_(std::move(name)), sharing_(std::move(sharing)) {}

  void deformed() { stale_ = true; }

  /// Steps that differ by rounding share `matrix(step)`. `kinds` gives the preconditioning of each
  /// field.
  void update(double step, const std::vector<Index>& fixed,
              const std::function<SparseMatrix(double)>& matrix,
              const std::function<std::vector<Preconditioning>()>& kinds) {
    if (!(std::abs(step - step_) <= 1e-9 * step && sharing_.world().all(fixed == fixed_))) {
      step_ = step;
      fixed_ = fixed;
      solver_ = {};
      stale_ = true;
    }
    if (!std::exchange(stale_, false)) return;
    any_fixed_ = sharing_.world().any(!fixed.empty());
    full_ = shared_matrix(matrix(step_));
    free_ = any_fixed_ ? shared_matrix(decoupled(*full_, fixed)) : full_;
    if (!solver_.has_source()) solver_.set_source(free_, kinds());
  }

  /// Unless the matrix `varies`, the preconditioner is made again from it.
  void persist(Archive& archive, bool varies) {
    archive.within(name_ + " solver", [&] {
      const bool kept = archive.cache("system", [&] {
        archive.value("step", step_);
        archive.value("fixed", fixed_);
      });
      if (!kept) step_ = 0.0;
      solver_.persist(archive, varies);
      stale_ = stale_ || archive.loading();
    });
  }

  /// On entry `x` is the first guess, with the values of the fixed unknowns. It ends at `tolerance`
  /// of `b`, or of the `least` size that counts.
  void solve(Vector b, Vector& x, double tolerance, double least, TissueStatistics& statistics) {
    Vector values = Vector::Zero(any_fixed_ ? x.size() : 0);
    if (any_fixed_) {
      values(fixed_) = x(fixed_);
      b -= sharing_.summed(*full_ * values);
      b(fixed_).setZero();
      x(fixed_).setZero();
    }
    const double size = sharing_.norm(b);
    const LinearReport report =
        solver_.get(name_, sharing_)
            .solve(*free_, b, x,
                   {.tolerance = size > 0.0 ? tolerance * std::max(1.0, least / size) : 1.0});
    x(fixed_) = values(fixed_);
    ++statistics.linear_solves;
    statistics.linear_iterations += report.iterations;
    if (report.converged) return;
    throw SolverError(fmt::format(
        "The tissue's linear solver stopped at a residual of {:.2g} after {} iterations. Does "
        "every part of the mesh conduct, and can every current return?",
        report.residual, report.iterations));
  }

 private:
  std::string name_;
  Sharing sharing_;
  std::shared_ptr<const SparseMatrix> full_;
  std::shared_ptr<const SparseMatrix> free_;
  KeptSolver solver_;
  std::vector<Index> fixed_;
  double step_ = 0.0;
  bool any_fixed_ = false;  // in any part
  bool stale_ = false;
};

/// The nodes that have no membrane, and then those that are held.
[[nodiscard]] inline std::vector<Index> fixed_nodes(const TissueMass& mass, const Held& held) {
  std::vector<Index> nodes = mass.empty_nodes;
  nodes.insert(nodes.end(), held.nodes.begin(), held.nodes.end());
  return nodes;
}

}  // namespace myofem::detail

// ---- myofem/electro/implicit_tissue.hpp
/// A backward Euler step of deforming tissue, as equations for Newton's method.

#include <string_view>
#include <utility>
#include <vector>

namespace myofem::detail {

/// The unknowns are V at each node and, in a bidomain, then phi. Each equation is scaled to mV.
/// Diffusion is assisted by the stress and the potential of the step's start.
template <int Dim>
class ImplicitTissue {
 public:
  /// The tissue must outlive it.
  explicit ImplicitTissue(Tissue<Dim>& tissue) : t_(&tissue), cells_(tissue.cells_) {}

  /// Of the unknowns, from `begin` on.
  [[nodiscard]] const Sharing& sharing() const { return sharing_; }

  /// The step that the tissue asks for next: its own while a wave runs, and up to `longest` else.
  [[nodiscard]] double wanted_step(double longest) {
    if (t_->statistics_.steps > 0) t_->adapt(t_->fastest_rate_, longest);
    if (t_->stimulated(t_->time(), t_->time() + t_->longest_)) t_->longest_ = t_->options_.step;
    return std::min(t_->longest_, longest);
  }

  /// Returns a first guess.
  [[nodiscard]] Vector begin(double dt, bool predict) {
    t_->require_sound();
    t_->prepare();
    const double now = t_->time();
    const Index n = t_->size();
    fields_ = count(t_->operators());
    const Index size = n * fields_;
    const Sharing& nodes = t_->space().sharing();
    sharing_ = fields_ == 1 ? nodes : nodes + nodes;
    const Drive outside = t_->drive_outside(now, dt);
    held_ = t_->held(now, now + dt, now + dt);
    for (const Index node : t_->mass().empty_nodes) hold(node, t_->v()[node]);
    for (Index k = 0; k < count(outside.held.nodes); ++k)
      hold(n + outside.held.nodes[k], outside.held.values[k]);
    if (fields_ == 2 && !outside.held.anywhere) hold_one_phi();

    source_.setZero(size);
    if (const Vector s = t_->electrodes_.source(now, now + dt, t_->mass()); s.size() > 0)
      source_.head(n) = s;
    if (outside.source.size() > 0) source_.tail(n) = outside.source;
    rest_ = t_->cells_.first_potential();
    charge_ = t_->shape_.volume.cwiseProduct(t_->v() - rest_);
    if (dt != dt_ || world().any(held_.nodes != fixed_ || size != last_.size()))
      preconditioner_ = {};
    dt_ = dt;
    fixed_ = held_.nodes;
    // A node of the bath is weighed as a mean one of the tissue.
    const Vector& inverse = t_->mass_->inverse;
    scale_ =
        dt * Vector((inverse.array() > 0.0).select(inverse, 1.0 / nodes.mean(t_->mass_->lumped)))
                 .replicate(fields_, 1);

    last_.conservativeResizeLike(Vector::Zero(size));
    trend_.conservativeResizeLike(Vector::Zero(size));
    last_.head(n) = t_->v();
    Vector y = last_ + (predict ? dt : 0.0) * trend_;
    held_.impose(y);
    tangents_ = 0;
    frozen_ = false;
    return y;
  }

  /// `displacement` is that of the vertices. False where it is undefined.
  [[nodiscard]] bool residual(const Vector& y, const Vector& displacement, Eigen::Ref<Vector> r) {
    const Index n = t_->size();
    Deformation<Dim>& shape = t_->shape_;
    y_ = y;
    const Vector v = y.head(n);
    shape.displace(displacement);
    const bool definite = !shape.reassemble(t_->operators(), *t_->mass_);
    if (!world().all(definite && (frozen_ || cells_.linearise(v, dt_)))) return false;
    const auto [rate, rate_slope] = cells_.rate(v);
    per_volume_ = (v - rest_).array() / dt_ - rate.array() -
                  shape.conductance.array() * (shape.reversal() - v.array());
    local_slope_ =
        shape.volume.array() * (1.0 / dt_ - rate_slope.array() + shape.conductance.array());
    Vector sum = conduct(y) - source_;
    sum.head(n) += t_->mass_->times(shape.volume.cwiseProduct(per_volume_) - charge_ / dt_);
    r = scale_.cwiseProduct(sum);
    for (Index k = 0; k < count(held_.nodes); ++k)
      r[held_.nodes[k]] = y[held_.nodes[k]] - held_.values[k];
    return world().all(r.allFinite());
  }

  /// A state of the membrane, at the last residual.
  [[nodiscard]] CondensedCells::Linear state(std::string_view name) const {
    return cells_.state(name, y_.head(t_->size()));
  }

  /// Says that Newton takes its next step from the last residual. Where rates jump with the
  /// potential the equations may have no root, so once the iterates are close the cells stay
  /// linear.
  void linearise() {
    const Vector v = y_.head(t_->size());
    frozen_ = frozen_ || (++tangents_ >= 3 &&
                          world().max((v - earlier_).template lpNorm<Eigen::Infinity>()) < 0.5);
    earlier_ = v;
    if (!preconditioner_.has_source()) precondition();
  }

  /// The derivative of the residual along a change of the unknowns.
  [[nodiscard]] Vector times_potential(const Vector& dy) const {
    Vector sum = conduct(dy);
    sum.head(t_->size()) += t_->mass_->times(local_slope_.cwiseProduct(dy.head(t_->size())));
    sum.array() *= scale_.array();
    sum(fixed_) = dy(fixed_);
    return sum;
  }

  /// And along a motion, of three components for each vertex.
  [[nodiscard]] Vector times_motion(const Vector& motion) const {
    const Index n = t_->size();
    const Deformation<Dim>& shape = t_->shape_;
    const auto operators = t_->operators();
    Vector sum = Vector::Zero(y_.size());
    if (t_->options_.feedback.conduction != PullBack::none)
      sum = combine(y_, [&](int k, const Vector& u) {
        return operators[k]->outflow_change(shape.positions(), motion, u);
      });
    const auto [volume, conductance] = shape.change(*operators[0], *t_->mass_, motion);
    const Vector drive = shape.reversal() - y_.head(n).array();
    sum.head(n) += t_->mass_->times(volume.cwiseProduct(per_volume_) -
                                    shape.volume.cwiseProduct(conductance).cwiseProduct(drive));
    sum.array() *= scale_.array();
    sum(fixed_).setZero();
    return sum;
  }

  /// The change of the unknowns that changes the residual by `b`, at a fixed shape.
  [[nodiscard]] Vector solve(const Vector& b, double tolerance) {
    const auto precondition = [&](const Vector& r, Vector& z) {
      preconditioner_.get("implicit", sharing_).precondition(r.cwiseQuotient(scale_), z);
      z(fixed_) = r(fixed_);
    };
    Vector dy;
    const LinearReport report = gmres_in_parts(
        "implicit", sharing_, [&](const Vector& in, Vector& out) { out = times_potential(in); }, b,
        dy, precondition, {.tolerance = tolerance, .max_iterations = 200});
    ++t_->statistics_.linear_solves;
    t_->statistics_.linear_iterations += report.iterations;
    return dy;
  }

  /// In mV, from the start of the step to the last residual.
  [[nodiscard]] double largest_change() const {
    return world().max((y_ - last_).head(t_->size()).template lpNorm<Eigen::Infinity>());
  }

  /// Takes the last residual as the solution.
  void commit() {
    const double start = t_->time();
    trend_ = (y_ - last_) / dt_;
    last_ = y_;
    cells_.commit(y_.head(t_->size()));
    t_->clock_.advance(dt_);
    t_->finish_step(start, dt_);
  }

  /// To call after `commit`, or after a step that is not taken.
  void settle(const Vector& displacement) {
    t_->shape_.displace(displacement);
    t_->assemble();
  }

  /// After the tissue's own.
  void persist(Archive& archive) {
    const auto nodes = places_of(archive, "nodes", t_->space());
    const Index fields = count(t_->operators());
    last_.conservativeResizeLike(Vector::Zero(fields * nodes.size));
    trend_.conservativeResizeLike(Vector::Zero(fields * nodes.size));
    for (Eigen::Index k = 0; k < fields; ++k) {
      archive.on(nodes, fmt::format("last {}", k), last_.segment(k * nodes.size, nodes.size));
      archive.on(nodes, fmt::format("trend {}", k), trend_.segment(k * nodes.size, nodes.size));
    }
    archive.cache("system", [&] {
      archive.value("step", dt_);
      archive.value("fixed", fixed_);
    });
    preconditioner_.persist(archive, true);
  }

 private:
  [[nodiscard]] const Communicator& world() const { return t_->mesh().communicator(); }

  /// At the first vertex of the first part that has one.
  void hold_one_phi() {
    const bool first = world().min(t_->size() > 0 ? world().rank() : HUGE_VAL) == world().rank();
    for (const Index node :
         t_->space().sharing().listed_anywhere(std::vector<Index>(first ? 1 : 0, 0)))
      hold(t_->size() + node, 0.0);
  }

  void hold(Index unknown, double value) {
    held_.nodes.push_back(unknown);
    held_.values.push_back(value);
  }

  /// The currents of all equations, from `flow(k, u)`: that of operator k for a potential u.
  template <class Flow>
  [[nodiscard]] Vector combine(const Vector& y, const Flow& flow) const {
    const Index n = t_->size();
    if (fields_ == 1) return flow(0, y);
    Vector result = flow(0, y.head(n) + y.tail(n)).replicate(2, 1);
    result.tail(n) += flow(1, y.tail(n));
    return result;
  }

  [[nodiscard]] Vector conduct(const Vector& y) const {
    return combine(y, [&](int k, const Vector& u) {
      Vector out(u.size());
      t_->operators()[k]->outflow(u.data(), out);
      return out;
    });
  }

  void precondition() {
    const auto operators = t_->operators();
    const SparseMatrix& K = operators[0]->matrix();
    SparseMatrix A = t_->mass_->matrix / dt_ + K;
    std::vector kinds{diffusion_preconditioning(K, *t_->mass_, dt_)};
    if (fields_ == 2) {
      A = symmetric_blocks(A, SparseMatrix(K.rows(), K.cols()), K + operators[1]->matrix());
      kinds.push_back(Preconditioning::multigrid);
    }
    preconditioner_.set_source(shared_matrix(decoupled(A, fixed_)), kinds);
  }

  Tissue<Dim>* t_;
  CondensedCells cells_;
  Sharing sharing_;
  int fields_ = 1;
  KeptSolver preconditioner_;
  Vector last_;   // the unknowns at the start of the step
  Vector trend_;  // and their rate in the step before

  // Of this step.
  double dt_ = 0.0;
  Held held_;
  std::vector<Index> fixed_;
  Vector source_, rest_, scale_;
  Vector charge_;   // J (V - rest) at its start
  Vector earlier_;  // V at the last tangent
  int tangents_ = 0;
  bool frozen_ = false;

  // Of the last residual.
  Vector y_;
  Vector per_volume_;   // what J multiplies
  Vector local_slope_;  // the derivative of that product in V
};

}  // namespace myofem::detail

// ---- myofem/coupling/coupled_system.hpp
/// The equations of wall and tissue in one step, with every block of their tangent.

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace myofem::detail {

/// The unknowns are the wall's and then the tissue's. The wall's own block is assembled. The others
/// are applied by the chain rule, through the transfers between the meshes, and never stored.
template <int Dim>
class CoupledSystem final : public LinearSolver {
 public:
  Coupling<Dim> parts;
  ImplicitTissue<Dim> tissue;

  CoupledSystem(Tissue<Dim>& electrical, Solid<Dim>& wall, Contraction contraction)
      : parts(electrical, wall, std::move(contraction)), tissue(electrical) {}

  /// Returns a first guess.
  [[nodiscard]] Vector begin(double dt, bool predict) {
    auto& solver = parts.solver();
    stretch_ = parts.wall->fibre_stretch();
    states_ = parts.points.tables.states;
    if (parts.points.is_smoothed()) parts.read_tissue();  // which is not local, and so lags
    const Vector y = tissue.begin(dt, predict);
    trial_ = solver.trial(dt, predict);
    // An error of 100 mV at every node weighs as much as the forces in the wall, which count as
    // those of a strain of 1 % at least.
    const auto& space = *solver.model.space;
    forces_ = std::max(solver.state.force_scale, 0.01 * space.nodal_stiffness() * space.spacing *
                                                     std::sqrt(solver.model.total_size()));
    weight_ = forces_ / (100.0 * std::sqrt(tissue.sharing().total_size()));
    sharing_ = solver.model.sharing() + tissue.sharing();
    Vector z(wall_size() + y.size());
    z << trial_.x, y;
    return z;
  }

  /// What the residual is measured against.
  [[nodiscard]] double forces() const { return forces_; }

  /// It holds on to this object. A tangent must be that of the last residual.
  [[nodiscard]] NonlinearSystem system() {
    return {.residual = [this](const Vector& z, Vector& r) { return residual(z, r); },
            .tangent =
                [this](const Vector& /*z*/, BorderedMatrix& K) {
                  trial_.system.tangent(trial_.x, K);
                  tissue.linearise();
                },
            .norm = [this](const Vector& r) { return sharing_.norm(r); }};
  }

  /// The whole tangent times `dz`, where `K` is the wall's block.
  [[nodiscard]] Vector multiply(const BorderedMatrix& K, const Vector& dz) const {
    const Vector dx = dz.head(wall_size());
    const Vector dy = dz.tail(dz.size() - wall_size());
    Vector forces;
    K.multiply(dx, forces);
    Vector result(dz.size());
    result << forces + activation_forces(dy),
        weight_ * (tissue.times_potential(dy) + tissue.times_motion(parts.on_tissue(dx)));
    return result;
  }

  /// GMRES, preconditioned by a solve of the tissue and then of the wall.
  LinearReport solve(const BorderedMatrix& K, const Vector& b, Vector& dz,
                     double tolerance) override {
    const double inner = std::max(0.3 * tolerance, 1e-4);
    int wall_iterations = 0;
    const auto precondition = [&](const Vector& r, Vector& z) {
      const Vector dy = tissue.solve(r.tail(r.size() - wall_size()) / weight_, 0.1 * inner);
      const Vector forces = r.head(wall_size()) - activation_forces(dy);
      // What is far below the rest of the residual needs no digits of its own.
      const double needed =
          inner * std::max(1.0, sharing_.norm(r) / parts.solver().model.sharing().norm(forces));
      Vector dx = Vector::Zero(wall_size());
      if (needed < 1.0)
        wall_iterations += parts.solver().linear_solver().solve(K, forces, dx, needed).iterations;
      z << dx, dy;
    };
    LinearReport report = gmres_in_parts(
        "coupled", sharing_, [&](const Vector& in, Vector& out) { out = multiply(K, in); }, b, dz,
        precondition, {.tolerance = tolerance, .max_iterations = 50});
    report.iterations = wall_iterations;
    return report;
  }

  /// Takes the last residual as the solution.
  void commit() {
    parts.solver().next_activation = parts.activation();
    parts.solver().take(std::move(trial_));
    tissue.commit();
    settle();
  }

  void abandon() {
    parts.points.tables.states = states_;
    parts.solver().model.body.stiffen({}, {});
    parts.solver().abandon();
    settle();
  }

 private:
  using Tables = ContractionTables;

  [[nodiscard]] Index wall_size() const { return parts.solver().model.size(); }

  void settle() {
    parts.pass_stress();
    tissue.settle(parts.on_tissue(parts.solver().state.unknowns));
  }

  bool residual(const Vector& z, Vector& r) {
    const Index m = wall_size();
    trial_.x = z.head(m);
    r.resize(z.size());
    if (!tissue.residual(z.tail(z.size() - m), parts.on_tissue(trial_.x), r.tail(z.size() - m)))
      return false;
    r.tail(z.size() - m) *= weight_;

    auto& body = parts.solver().model.body;
    ContractionPoints<Dim>& points = parts.points;
    const Vector stretch = body.fibre_stretch(trial_.x);
    auto [signal, slope] = tissue.state(points.model().signal());
    signal_slope_ = points.is_smoothed() ? Vector(0.0 * slope) : std::move(slope);
    if (!points.is_smoothed()) points.set_signal(signal);
    points.set_potential(z.segment(m, signal.size()));
    points.set_stretch(stretch, (stretch - stretch_) / trial_.step.dt);
    points.tables.states = states_;
    points.advance(trial_.step.dt, trial_.step.start + trial_.step.dt, true);
    if (!sharing_.world().all(points.tables.outputs.allFinite())) return false;
    body.activate(points.output(Tables::activation));
    // About the present stretch this changes no force, and completes the wall's block.
    const Vector by_stretch = points.output(Tables::by_stretch);
    body.stiffen(by_stretch.isZero(0.0) ? Vector() : by_stretch, stretch);

    Vector forces(m);
    if (!trial_.system.residual(trial_.x, forces)) return false;
    r.head(m) = forces;
    return true;
  }

  /// The derivative of the wall's residual along a change of the tissue's unknowns.
  [[nodiscard]] Vector activation_forces(const Vector& dy) const {
    const ContractionPoints<Dim>& points = parts.points;
    const Vector dv = dy.head(signal_slope_.size());
    const Vector change = points.output(Tables::by_potential).cwiseProduct(points.from_nodes(dv)) +
                          points.output(Tables::by_signal)
                              .cwiseProduct(points.from_nodes(signal_slope_.cwiseProduct(dv)));
    Vector forces = Vector::Zero(wall_size());
    parts.solver().model.body.add_activation_change(trial_.x, change, forces);
    parts.solver().model.sharing().sum(forces);
    parts.solver().model.constraints.project(forces);
    return forces;
  }

  typename Continuation<Dim>::Trial trial_;  // whose unknowns are those of the last residual
  Vector stretch_;                           // at the start of the step, as are the states
  StateTable states_;
  Sharing sharing_;
  Vector signal_slope_;
  double forces_ = 0.0;
  double weight_ = 0.0;  // of the tissue's equations
};

}  // namespace myofem::detail

// ---- myofem/coupling/monolithic.hpp
/// Electromechanics as one system of equations.

#include <memory>
#include <utility>
#include <vector>

namespace myofem {

struct MonolithicOptions {
  /// ms; the longest. While a wave runs or a stimulus is on, steps are those of the tissue's
  /// options.
  double step = 2.0;
};

/// Each step solves for displacement, pressure and the potentials by Newton's method, to the wall's
/// tolerance. The tissue takes backward Euler steps, and its states and those of the contraction
/// model are condensed point by point. The two meshes may differ. The tissue and the wall must
/// outlive this object. Its work is counted in the wall's `statistics`.
template <int Dim>
class Monolithic {
 public:
  /// Brings the wall to its static equilibrium, which fills each cavity to its preload.
  Monolithic(Tissue<Dim>& tissue, Solid<Dim>& wall, Contraction contraction,
             const MonolithicOptions& options = {})
      : options_(checked(options)),
        system_(std::make_shared<detail::CoupledSystem<Dim>>(tissue, wall, std::move(contraction))),
        newton_(system_) {}

  /// Advances by `duration` ms. A step that fails is halved. If that does not help it throws a
  /// `SolverError`, and tissue and wall stay in their last good state.
  void advance(double duration) {
    detail::require_positive("Monolithic::advance: the duration", duration);
    system_->parts.require_same_time();
    SolidStatistics& work = system_->parts.solver().statistics;
    for (double left = duration; left > 0.0;) {
      const int steps = detail::step_count(left, system_->tissue.wanted_step(options_.step));
      const double dt = left / steps;
      const SteppingReport report =
          step_with_cutting([&](double from, double to) { return attempt((to - from) * dt); });
      work.cuts += report.cuts;
      if (!report.converged) {
        throw SolverError(
            fmt::format("Tissue and wall found no solution beyond {:g} ms, and stay there. In the "
                        "shortest step, {}.",
                        time(), work.last.failure));
      }
      left = (steps - 1) * dt;
    }
  }

  [[nodiscard]] double time() const { return system_->parts.wall->time(); }
  /// Displacement, pressure, activation and the tissue's potentials, all on the wall's mesh.
  [[nodiscard]] std::vector<Field<Dim>> fields() const { return system_->parts.fields(); }

  /// For a `Checkpoint`.
  void persist(detail::Archive& archive) {
    system_->parts.persist(archive, "monolithic");
    archive.within("implicit", [&] { system_->tissue.persist(archive); });
  }

 private:
  [[nodiscard]] static const MonolithicOptions& checked(const MonolithicOptions& options) {
    detail::require_positive("MonolithicOptions: step", options.step);
    return options;
  }

  bool attempt(double dt) {
    auto& solver = system_->parts.solver();
    SolidStatistics& work = solver.statistics;
    for (const bool predict : {true, false}) {
      Vector z = system_->begin(dt, predict);
      work.last = newton_.solve(system_->system(), z,
                                {.relative_tolerance = 0.0,
                                 .absolute_tolerance = solver.tolerance() * system_->forces(),
                                 .max_iterations = 15,
                                 .initial_growth = 10.0});
      work.newton_iterations += work.last.iterations;
      work.linear_iterations += work.last.linear_iterations;
      // A cell that fires by itself must not do so within a long step.
      const bool too_long = work.last.converged &&
                            dt > 1.01 * system_->parts.tissue->options().step &&
                            system_->tissue.largest_change() > 5.0;
      if (work.last.converged && !too_long) {
        system_->commit();
        return true;
      }
      system_->abandon();
      if (!work.last.residuals.empty()) break;  // else the prediction was not admissible
    }
    return false;
  }

  MonolithicOptions options_;
  std::shared_ptr<detail::CoupledSystem<Dim>> system_;
  Newton newton_;
};

template <int Dim>
Monolithic(Tissue<Dim>&, Solid<Dim>&, Contraction, MonolithicOptions = {}) -> Monolithic<Dim>;

}  // namespace myofem

// ---- myofem/coupling/staggered.hpp
/// Electromechanics in turns: the tissue leads, and the wall follows.

#include <algorithm>
#include <utility>
#include <vector>

namespace myofem {

struct StaggeredOptions {
  double step = 2.0;              ///< ms; the longest of the wall. The tissue keeps its own.
  double contraction_step = 0.5;  ///< ms; how often the contraction model reads the membrane
  /// With more than one, a step is taken again with the deformation at its end, until no fibre's
  /// stretch changes by more than `tolerance`.
  int max_iterations = 1;
  double tolerance = 1e-4;
};

/// Each step advances the tissue, and with it a contraction model at every quadrature point of the
/// wall; then the wall; then it hands the deformation back. The two meshes may differ.
/// The tissue and the wall must outlive this object.
template <int Dim>
class Staggered {
 public:
  /// Brings the wall to its static equilibrium, which fills each cavity to its preload.
  Staggered(Tissue<Dim>& tissue, Solid<Dim>& wall, Contraction contraction,
            const StaggeredOptions& options = {})
      : options_(checked(options)), parts_(tissue, wall, std::move(contraction)) {}

  /// Advances by `duration` ms, in equal steps.
  void advance(double duration) {
    detail::require_positive("Staggered::advance: the duration", duration);
    parts_.require_same_time();
    const int steps = detail::step_count(duration, options_.step);
    for (int k = 0; k < steps; ++k) step(duration / steps);
  }

  [[nodiscard]] double time() const { return parts_.wall->time(); }
  /// Displacement, pressure, activation and the tissue's potentials, all on the wall's mesh.
  [[nodiscard]] std::vector<Field<Dim>> fields() const { return parts_.fields(); }
  /// How often the tissue and the wall have taken turns.
  [[nodiscard]] int iterations() const { return iterations_; }

  /// For a `Checkpoint`.
  void persist(detail::Archive& archive) {
    parts_.persist(archive, "staggered");
    archive.value("iterations", iterations_);
  }

 private:
  using Tables = detail::ContractionTables;

  [[nodiscard]] static const StaggeredOptions& checked(const StaggeredOptions& options) {
    detail::require_positive("StaggeredOptions: step", options.step);
    detail::require_positive("StaggeredOptions: contraction_step", options.contraction_step);
    detail::require_positive("StaggeredOptions: max_iterations", options.max_iterations);
    detail::require_positive("StaggeredOptions: tolerance", options.tolerance);
    return options;
  }

  void step(double dt) {
    const Vector before = stretch();
    const bool once = options_.max_iterations == 1;
    if (once) lead(dt);
    if (once || !iterate(dt, before)) parts_.wall->advance(dt);
    const Vector after = parts_.wall->fibre_stretch();
    parts_.points.set_stretch(after, (after - before) / dt);
    parts_.feed_back();
  }

  /// The one that the contraction model sees.
  [[nodiscard]] Vector stretch() const {
    return parts_.points.tables.inputs.col(Tables::stretch).head(parts_.points.size());
  }

  /// Advances tissue and contraction, and activates the wall.
  void lead(double dt) {
    ++iterations_;
    const int readings =
        detail::step_count(dt, std::max(options_.contraction_step, parts_.tissue->options().step));
    for (int reading = 0; reading < readings; ++reading) {
      parts_.tissue->advance(dt / readings);
      parts_.read_tissue();
      parts_.points.advance(dt / readings, parts_.tissue->time(), false);
    }
    parts_.wall->activate(parts_.activation());
    const Vector stiffness = parts_.points.output(Tables::stiffness);
    if (!stiffness.isZero(0.0)) parts_.solver().model.body.stiffen(stiffness, stretch());
  }

  /// False if the wall needs shorter steps; the tissue has then taken this one.
  bool iterate(double dt, const Vector& before) {
    const auto tissue = parts_.snapshot();
    const detail::StateTable contraction = parts_.points.tables.states;
    auto& solver = parts_.solver();
    lead(dt);
    auto trial = solver.trial(dt, true);
    for (int k = 1; solver.solve(trial); ++k) {
      const Vector after = solver.model.body.fibre_stretch(trial.x);
      const double change = parts_.wall->mesh().communicator().max(
          (after - stretch()).template lpNorm<Eigen::Infinity>());
      if (change <= options_.tolerance || k == options_.max_iterations) {
        solver.take(std::move(trial));
        return true;
      }
      parts_.restore(tissue);
      parts_.tissue->deform(parts_.on_tissue(trial.x));
      parts_.points.tables.states = contraction;
      parts_.points.set_stretch(after, (after - before) / dt);
      lead(dt);
    }
    return false;
  }

  StaggeredOptions options_;
  detail::Coupling<Dim> parts_;
  int iterations_ = 0;
};

template <int Dim>
Staggered(Tissue<Dim>&, Solid<Dim>&, Contraction, StaggeredOptions = {}) -> Staggered<Dim>;

}  // namespace myofem

// ---- myofem/electro/bidomain.hpp
/// The bidomain equations, for the potential V across the membrane and phi outside the cells:
///   chi Cm (dV/dt - membrane rate) = div(sigma_i grad(V + phi)) + stimulus
///   div(sigma_i grad V) + div((sigma_i + sigma_e) grad phi) = -extracellular stimulus

#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace myofem {

/// No current crosses the boundary but that of a stimulus. Unless it is held somewhere, phi has a
/// mean of zero. A scar keeps its extracellular conductivity.
template <int Dim>
class Bidomain final : public Tissue<Dim> {
 public:
  Bidomain(const Mesh<Dim>& mesh, const Fibres& fibres, Membrane membrane,
           const BidomainConductivity& conductivity, const TissueOptions& options = {})
      : Tissue<Dim>(mesh, fibres, std::move(membrane), inside_of(conductivity), options),
        given_{conductivity},
        outside_(mesh, fibres, checked(conductivity.extracellular)),
        electrodes_(this->space(), options.capacity()),
        volume_(this->space(), Mass::lumped, [](Index /*cell*/) { return true; }),
        phi_(Vector::Zero(this->size())),
        earlier_phi_(phi_) {}

  void set_conduction(const std::string& region, const BidomainConductivity& conductivity) {
    const Conductivity& outside = checked(conductivity.extracellular);
    this->conduct_inside(region, inside_of(conductivity));
    given_.push_back(conductivity);
    outside_.assign(this->mesh().region(region), outside);
  }

  /// Makes a region a bath, such as blood or torso: no cells, and this conductivity in S/m.
  void set_bath(const std::string& region, double conductivity) {
    outside_.assign(this->mesh().region(region), checked({conductivity, conductivity}));
    this->set_scar(region);
  }

  /// Holds phi at zero on the selected nodes.
  void ground(const Selection& where) {
    stimulate_outside({.where = where,
                       .start = this->time(),
                       .duration = std::numeric_limits<double>::infinity(),
                       .potential = 0.0});
  }

  /// A current into the extracellular space, or an electrode at a prescribed phi. Tissue
  /// depolarises under a negative one. The currents must cancel, unless phi is held somewhere.
  void stimulate_outside(const Stimulus& stimulus) { electrodes_.add(stimulus, this->time()); }

  /// In mV: the one that goes with the present V, and with the electrodes of the last step.
  [[nodiscard]] Field<Dim> extracellular_potential() {
    this->require_sound();
    this->prepare();
    return {this->space(), present_phi(), "extracellular_potential"};
  }

  [[nodiscard]] std::vector<Field<Dim>> fields() override {
    return {this->potential(), extracellular_potential()};
  }

 private:
  static const Conductivity& checked(const Conductivity& outside) {
    detail::require_positive("Each extracellular conductivity",
                             detail::by_axis(outside).minCoeff());
    return outside;
  }

  [[nodiscard]] const Sharing& sharing() const { return this->space().sharing(); }

  static Conduction inside_of(const BidomainConductivity& given) {
    if (!given.velocity) return given.intracellular;
    detail::require_positive("With velocities, each of them and each intracellular conductivity",
                             std::min(detail::by_axis(given.intracellular).minCoeff(),
                                      detail::by_axis(*given.velocity).minCoeff()));
    return *given.velocity;
  }

  void build() override {
    const TissueOptions& options = this->options();
    auto inner = this->inside().cells(this->cells(), options);
    auto outer = outside_.cells(this->cells(), options, false);
    std::vector<detail::CellConduction> series = inner;  // what a plane wave meets along each axis
    for (Index c = 0; c < detail::count(inner); ++c) {
      if (!this->inside().conducts(c)) continue;
      const BidomainConductivity& given = given_[this->inside().choice(c)];
      const Eigen::Array3d ratio = detail::by_axis(given.intracellular).array() /
                                   detail::by_axis(given.extracellular).array();
      if (given.velocity) {
        inner[c].diffusivity = series[c].diffusivity.array() * (1.0 + ratio);
        outer[c] = {inner[c].axes, inner[c].diffusivity.array() / ratio, true};
      } else {
        series[c] = {inner[c].axes.isIdentity() ? outer[c].axes : inner[c].axes,
                     inner[c].diffusivity.array() / (1.0 + ratio)};
      }
    }
    this->check_resolution(series);
    inner_.emplace(this->space(), inner, options.feedback.conduction);
    outer_.emplace(this->space(), outer, options.feedback.conduction);
    elliptic_ = {"elliptic", sharing()};
    coupled_ = {"tissue", sharing() + sharing()};
    change_.setZero(this->size());
  }

  [[nodiscard]] std::vector<detail::DiffusionOperator<Dim>*> operators() override {
    return {&*inner_, &*outer_};
  }

  void persist_diffusion(detail::Archive& archive, const detail::Archive::Places& nodes,
                         bool varies) override {
    archive.on(nodes, "change", change_);
    archive.on(nodes, "phi", phi_);
    archive.on(nodes, "earlier phi", earlier_phi_);
    elliptic_.persist(archive, varies);
    coupled_.persist(archive, varies);
    archive.within("outside", [&] {
      electrodes_.persist(archive, this->time());
      archive.value("from", driven_from_);
      archive.value("for", driven_for_);
    });
    if (!archive.loading()) return;
    outer_drive_ = {};
    if (driven_for_ > 0.0) drive_outside(driven_from_, driven_for_);
  }

  void reassembled() override {
    radius_ = inner_->radius(this->mass().inverse);
    elliptic_.deformed();
    coupled_.deformed();
  }

  [[nodiscard]] bool stimulated(double from, double to) const override {
    return Tissue<Dim>::stimulated(from, to) || electrodes_.any_on(from, to);
  }

  [[nodiscard]] Vector outflow() override {
    return inner_outflow(Vector(this->v() + present_phi()).data());
  }

  detail::Drive drive_outside(double from, double dt) override {
    driven_from_ = from;
    driven_for_ = dt;
    outer_drive_ = {electrodes_.source(from, from + dt, volume_),
                    electrodes_.held(from, from + dt, from + 0.5 * dt)};
    require_balance(from);
    return outer_drive_;
  }

  void diffuse(const detail::Drive& drive, double from, double dt) override {
    drive_outside(from, dt);
    earlier_phi_.swap(phi_);
    phi_ = 2.0 * earlier_phi_ - phi_;
    // Each explicit stage costs a solve, so a second one is worth as much as the coupled system.
    if (this->second_order() ||
        !detail::ExplicitDiffusion::suits(this->options(), this->mass(), dt * radius_, 1)) {
      step_together(drive, dt);
      return;
    }
    const auto out = [&](const double* v, Vector& result) {
      balance(phi_);
      result = inner_outflow(Vector(Eigen::Map<const Vector>(v, this->size()) + phi_).data());
    };
    explicit_.step(out, this->mass(), radius_, drive, dt, false, this->v());
  }

  [[nodiscard]] Vector inner_outflow(const double* potential) const {
    Vector result(this->size());
    inner_->outflow(potential, result);
    return result;
  }

  void require_balance(double time) const {
    if (outer_drive_.held.anywhere || sharing().world().all(outer_drive_.source.size() == 0))
      return;
    const double net = sharing().total(outer_drive_.source);
    if (std::abs(net) <= 1e-9 * sharing().total(outer_drive_.source.cwiseAbs())) return;
    throw InputError(
        fmt::format("At {:g} ms a net current of {:.3g} µA enters the extracellular space, and "
                    "cannot leave. Call ground(), or add the opposite current.",
                    time, net * this->options().capacity()));
  }

  /// The right-hand side for phi, from the outflow that V alone would cause.
  [[nodiscard]] Vector outer_source(const Vector& outflow_of_v) const {
    Vector b = -outflow_of_v;
    if (outer_drive_.source.size() > 0) b += outer_drive_.source;
    if (!outer_drive_.held.anywhere) b.array() -= sharing().mean(b);  // which is rounding
    return b;
  }

  void centre(Vector& phi) const {
    if (!outer_drive_.held.anywhere)
      phi.array() -= sharing().dot(volume_.lumped, phi) / sharing().total(volume_.lumped);
  }

  /// Solves the second equation for the present V, from a first guess.
  void balance(Vector& phi) {
    elliptic_.update(
        1.0, outer_drive_.held.nodes,
        [&](double /*step*/) -> SparseMatrix { return inner_->matrix() + outer_->matrix(); },
        [] { return std::vector{detail::Preconditioning::multigrid}; });
    outer_drive_.held.impose(phi);
    elliptic_.solve(outer_source(inner_outflow(this->v().data())), phi, this->options().tolerance,
                    this->mass().least_current, this->work());
    centre(phi);
  }

  /// It works on a copy, so that output leaves the run alone.
  [[nodiscard]] Vector present_phi() {
    Vector phi = phi_;
    balance(phi);
    return phi;
  }

  /// Backward Euler, or at second order Crank-Nicolson, for phi and the change of V up to the
  /// implicit level.
  void step_together(const detail::Drive& drive, double dt) {
    const detail::TissueMass& mass = this->mass();
    const Index n = this->size();
    const double theta = this->second_order() ? 0.5 : 1.0;
    std::vector<Index> fixed = detail::fixed_nodes(mass, drive.held);
    for (const Index node : outer_drive_.held.nodes) fixed.push_back(n + node);
    const SparseMatrix& K = inner_->matrix();
    coupled_.update(
        theta * dt, fixed,
        [&](double step) {
          return detail::symmetric_blocks(mass.matrix / step + K, K, K + outer_->matrix());
        },
        [&] {
          return std::vector{detail::diffusion_preconditioning(K, mass, theta * dt),
                             detail::Preconditioning::multigrid};
        });

    const Vector out = inner_outflow(this->v().data());
    Vector b(2 * n);
    b << -out, outer_source(out);
    if (drive.source.size() > 0) b.head(n) += drive.source;
    drive.held.aim(this->v(), theta, change_);
    outer_drive_.held.impose(phi_);
    Vector x(2 * n);
    x << change_, phi_;
    coupled_.solve(std::move(b), x, this->options().tolerance, mass.least_current, this->work());
    change_ = x.head(n);
    centre(phi_ = x.tail(n));
    this->v() += change_ / theta;
  }

  std::vector<BidomainConductivity> given_;
  detail::ConductionLayout<Dim> outside_;
  detail::Electrodes<Dim> electrodes_;
  detail::TissueMass volume_;
  detail::Drive outer_drive_;
  double driven_from_ = 0.0;  // its step
  double driven_for_ = 0.0;
  std::optional<detail::DiffusionOperator<Dim>> inner_;
  std::optional<detail::DiffusionOperator<Dim>> outer_;
  double radius_ = 0.0;
  detail::ExplicitDiffusion explicit_;
  detail::FixedSystem elliptic_;
  detail::FixedSystem coupled_;
  Vector phi_;  // of the last step and the one before, which give the first guess of the next
  Vector earlier_phi_;
  Vector change_;
};

template <int Dim>
Bidomain(Mesh<Dim>, Fibres, Membrane, BidomainConductivity, TissueOptions = {}) -> Bidomain<Dim>;

}  // namespace myofem

// ---- myofem/electro/monodomain.hpp
/// The monodomain equation: chi Cm (dV/dt - membrane rate) = div(sigma grad V) + stimulus.

#include <optional>
#include <string>
#include <utility>

#include <vector>

namespace myofem {

/// No current crosses the boundary but that of a stimulus.
template <int Dim>
class Monodomain final : public Tissue<Dim> {
 public:
  Monodomain(const Mesh<Dim>& mesh, const Fibres& fibres, Membrane membrane,
             const Conduction& conduction, const TissueOptions& options = {})
      : Tissue<Dim>(mesh, fibres, std::move(membrane), conduction, options) {}

  void set_conduction(const std::string& region, const Conduction& conduction) {
    this->conduct_inside(region, conduction);
  }

 private:
  void build() override {
    const auto cells = this->inside().cells(this->cells(), this->options());
    this->check_resolution(cells);
    diffusion_.emplace(this->space(), cells, this->options().feedback.conduction);
    system_ = {"tissue", this->space().sharing()};
    change_.setZero(this->size());
  }

  [[nodiscard]] std::vector<detail::DiffusionOperator<Dim>*> operators() override {
    return {&*diffusion_};
  }

  void persist_diffusion(detail::Archive& archive, const detail::Archive::Places& nodes,
                         bool varies) override {
    archive.on(nodes, "change", change_);
    system_.persist(archive, varies);
  }

  void reassembled() override {
    radius_ = diffusion_->radius(this->mass().inverse);
    system_.deformed();
  }

  [[nodiscard]] Vector outflow() override {
    Vector result(this->size());
    diffusion_->outflow(this->v().data(), result);
    return result;
  }

  void diffuse(const detail::Drive& drive, double /*from*/, double dt) override {
    const detail::TissueMass& mass = this->mass();
    Eigen::Ref<Vector> v = this->v();
    // Beyond this many stages, conjugate gradients are cheaper.
    if (detail::ExplicitDiffusion::suits(this->options(), mass, dt * radius_, 10)) {
      const auto out = [&](const double* x, Vector& y) { diffusion_->outflow(x, y); };
      explicit_.step(out, mass, radius_, drive, dt, this->second_order(), v);
      return;
    }
    // Backward Euler, or at second order Crank-Nicolson, for the change up to the implicit level.
    const double theta = this->second_order() ? 0.5 : 1.0;
    system_.update(
        theta * dt, detail::fixed_nodes(mass, drive.held),
        [&](double step) -> SparseMatrix { return mass.matrix / step + diffusion_->matrix(); },
        [&] {
          return std::vector{
              detail::diffusion_preconditioning(diffusion_->matrix(), mass, theta * dt)};
        });
    Vector b = -outflow();
    if (drive.source.size() > 0) b += drive.source;
    drive.held.aim(v, theta, change_);
    system_.solve(std::move(b), change_, this->options().tolerance, mass.least_current,
                  this->work());
    v += change_ / theta;
  }

  std::optional<detail::DiffusionOperator<Dim>> diffusion_;
  double radius_ = 0.0;
  detail::ExplicitDiffusion explicit_;
  detail::FixedSystem system_;
  Vector change_;  // of the last implicit step, and the first guess of the next
};

template <int Dim>
Monodomain(Mesh<Dim>, Fibres, Membrane, Conduction, TissueOptions = {}) -> Monodomain<Dim>;

}  // namespace myofem

// ---- myofem/electro/recordings.hpp
/// Traces that a driver records from tissue: at probes, and as an electrocardiogram.

#include <numbers>
#include <string>
#include <utility>
#include <vector>

namespace myofem {

struct Site {
  std::string name;
  Point position;
};

namespace detail {

[[nodiscard]] inline Table trace_table(const std::vector<Site>& sites) {
  std::vector<std::string> names{"time_ms"};
  for (const Site& site : sites) {
    if (!site.position.allFinite())
      throw InputError(fmt::format("The position of \"{}\" is not finite.", site.name));
    names.push_back(site.name);
  }
  return Table(names);
}

[[nodiscard]] inline std::vector<Point> positions_of(const std::vector<Site>& sites) {
  std::vector<Point> points;
  points.reserve(sites.size());
  for (const Site& site : sites) points.push_back(site.position);
  return points;
}

inline void add_sample(Table& table, double time, const Vector& values) {
  std::vector<double> row{time};
  row.insert(row.end(), values.begin(), values.end());
  table.add_row(row);
}

}  // namespace detail

/// A scalar field at reference positions.
template <int Dim>
class Probes {
 public:
  Probes(const Space<Dim>& space, const std::vector<Site>& sites)
      : table_(detail::trace_table(sites)), to_sites_(space, detail::positions_of(sites)) {}

  /// Its values at the sites, in their order.
  [[nodiscard]] Vector operator()(const Field<Dim>& field) const {
    return to_sites_(field.values());
  }

  void record(double time, const Field<Dim>& field) {
    detail::add_sample(table_, time, (*this)(field));
  }

  /// The column "time_ms", and one for each site.
  [[nodiscard]] const Table& table() const { return table_; }
  /// In a record of the potential. Their durations against their diastolic intervals are a
  /// restitution curve.
  [[nodiscard]] std::vector<ActionPotential> beats(const std::string& site) const {
    return action_potentials(table_["time_ms"], table_[site]);
  }

  /// For a `Checkpoint`.
  void persist(detail::Archive& archive) { table_.persist(archive); }

 private:
  Table table_;
  Transfer<Dim> to_sites_;
};

template <int Dim>
Probes(Space<Dim>, std::vector<Site>) -> Probes<Dim>;

/// The potentials in mV, against infinity, that the membrane currents would cause in an unbounded
/// uniform conductor. They follow the deformation. An electrode may lie anywhere, in the tissue
/// too.
class PseudoEcg {
 public:
  /// `conductivity` is that of the body, in S/m.
  explicit PseudoEcg(const std::vector<Site>& electrodes, double conductivity = 0.2)
      : table_(detail::trace_table(electrodes)),
        electrodes_(detail::positions_of(electrodes)),
        conductivity_(conductivity) {
    detail::require_positive("PseudoEcg: the conductivity", conductivity);
  }

  template <int Dim>
  void record(Tissue<Dim>& tissue) {
    const double radius = 0.5 * tissue.mesh().spacing();
    const Vector current = tissue.space().sharing().owned(tissue.membrane_current());
    const std::vector<Point>& x = tissue.positions();
    Vector potentials(electrodes_.size());
    for (int k = 0; k < detail::count(electrodes_); ++k) {
      potentials[k] = parallel_sum(detail::count(x), [&](Index i) {
        // Each node is a small ball of sources, so that the potential is finite within it.
        const double r = (x[i] - electrodes_[k]).norm() / radius;
        return current[i] * (r > 1.0 ? 1.0 / r : 1.5 - 0.5 * r * r);
      });
    }
    tissue.mesh().communicator().sum(detail::as_span(potentials));
    detail::add_sample(table_, tissue.time(),
                       potentials / (4.0 * std::numbers::pi * conductivity_ * radius));
  }

  /// The column "time_ms", and one for each electrode.
  [[nodiscard]] const Table& table() const { return table_; }

  /// For a `Checkpoint`.
  void persist(detail::Archive& archive) { table_.persist(archive); }

 private:
  Table table_;
  std::vector<Point> electrodes_;
  double conductivity_;
};

}  // namespace myofem

// ---- myofem/electro/spiral_tracker.hpp
/// The tips of spiral waves on a surface, and their paths.

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

namespace myofem {

struct SpiralTip {
  double time = 0.0;               ///< ms
  Point position = Point::Zero();  ///< in the reference shape
  Point facing = Point::Zero();    ///< the way in which the potential rises there
  Point axis = Point::Zero();      ///< the normal about which the wave turns anticlockwise
  double turns = 0.0;              ///< of `facing`, since the path began
};

/// The life of one tip.
struct SpiralPath {
  std::vector<SpiralTip> tips;

  [[nodiscard]] double lifetime() const {
    return tips.empty() ? 0.0 : tips.back().time - tips.front().time;
  }
  [[nodiscard]] double rotations() const { return tips.empty() ? 0.0 : tips.back().turns; }

  struct Rotation {
    double start;   ///< ms
    double period;  ///< ms
    Point centre;   ///< the tip's mean position
  };

  /// The whole ones.
  [[nodiscard]] std::vector<Rotation> each_rotation() const {
    std::vector<Rotation> result;
    Rotation open{tips.empty() ? 0.0 : tips[0].time, 0.0, Point::Zero()};
    for (std::size_t k = 1; k < tips.size(); ++k) {
      const SpiralTip& a = tips[k - 1];
      const SpiralTip& b = tips[k];
      const Point middle = 0.5 * (a.position + b.position);
      const double whole = detail::count(result) + 1.0;
      const double end = b.turns < whole
                             ? b.time
                             : std::lerp(a.time, b.time, (whole - a.turns) / (b.turns - a.turns));
      open.centre += (end - a.time) * middle;
      if (b.turns < whole) continue;
      result.push_back({open.start, end - open.start, open.centre / (end - open.start)});
      open = {end, 0.0, (b.time - end) * middle};
    }
    return result;
  }

  /// The mean, in ms, without the first rotation, in which the spiral forms.
  [[nodiscard]] std::optional<double> period() const {
    const std::vector<Rotation> all = each_rotation();
    if (all.size() < 2) return {};
    return (all.back().start + all.back().period - all[1].start) / (detail::count(all) - 1);
  }

  /// The mean speed of the centre in mm/ms, likewise.
  [[nodiscard]] std::optional<double> drift_speed() const {
    const std::vector<Rotation> all = each_rotation();
    if (all.size() < 3) return {};
    double way = 0.0;
    for (std::size_t k = 2; k < all.size(); ++k) way += (all[k].centre - all[k - 1].centre).norm();
    return way / (all.back().start + 0.5 * all.back().period - all[1].start - 0.5 * all[1].period);
  }
};

struct SpiralOptions {
  double level = -40.0;    ///< mV
  double reach = 15.0;     ///< mm; a tip farther than this from a path's end starts another path
  double patience = 30.0;  ///< ms; how long a path waits for its tip to show again
};

/// A tip is where the contour of the potential at `level` crosses that of the record before (Fenton
/// and Karma 1998). Record every few ms.
class SpiralTracker {
 public:
  explicit SpiralTracker(const SpiralOptions& options = {}) : options_(options) {
    detail::require_finite("SpiralOptions: level", options.level);
    detail::require_positive("SpiralOptions: reach", options.reach);
    detail::require_positive("SpiralOptions: patience", options.patience);
  }

  void record(double time, const Field<2>& potential) {
    if (potential.space().order() != 1 || potential.space().components() != 1)
      throw InputError("SpiralTracker: the potential must have one value at each vertex.");
    const Vector now = potential.values().array() - options_.level;
    present_.clear();
    if (time_) {
      detail::require_size("SpiralTracker: the potential", now.size(), before_.size());
      detail::require_positive("SpiralTracker: the time since the last record", time - *time_);
      for (Index c = 0; c < potential.mesh().cell_count(); ++c)
        find_tip(potential.mesh(), c, now, 0.5 * (time + *time_));
      join_tips(potential.mesh());
      extend_paths();
    }
    before_ = now;
    time_ = time;
  }

  /// Those of the last record.
  [[nodiscard]] const std::vector<SpiralTip>& tips() const { return present_; }
  [[nodiscard]] const std::vector<SpiralPath>& paths() const { return paths_; }
  /// It is empty if no tip was seen.
  [[nodiscard]] SpiralPath longest_path() const {
    return paths_.empty() ? SpiralPath{}
                          : *std::ranges::max_element(paths_, {}, &SpiralPath::lifetime);
  }

 private:
  void find_tip(const Mesh<2>& mesh, Index c, const Vector& now, double time) {
    const Eigen::Vector3d a = now(mesh.cells()[c]);
    const Eigen::Vector3d b = before_(mesh.cells()[c]);
    // The barycentric coordinates of the common zero are at right angles to both.
    const Eigen::Vector3d weights = a.cross(b);
    if (!(std::abs(weights.sum()) > 1e-12 * a.norm() * b.norm())) return;
    const Eigen::Vector3d lambda = weights / weights.sum();
    if (lambda.minCoeff() < 0.0) return;
    const Simplex<2> cell = mesh.simplex(c);
    const auto g = cell.gradients();
    const Point rise = a[0] * g[0] + a[1] * g[1] + a[2] * g[2];
    const Point earlier_rise = b[0] * g[0] + b[1] * g[1] + b[2] * g[2];
    present_.push_back({time, cell.point({lambda[0], lambda[1], lambda[2], 0.0}),
                        (rise.normalized() + earlier_rise.normalized()).normalized(),
                        earlier_rise.cross(rise).normalized()});
  }

  /// Of all parts. One on an edge is found from both sides.
  void join_tips(const Mesh<2>& mesh) {
    for (const SpiralTip& tip : mesh.communicator().gather(std::exchange(present_, {}))) {
      const auto same = [&](const SpiralTip& other) {
        return (other.position - tip.position).norm() < 1e-9 * mesh.spacing();
      };
      if (std::ranges::none_of(present_, same)) present_.push_back(tip);
    }
  }

  /// Older paths choose first, so that a passing pair of tips does not cut one short.
  void extend_paths() {
    std::vector<SpiralTip> left = present_;
    for (SpiralPath& path : paths_) {
      const SpiralTip last = path.tips.back();
      if (left.empty() || left[0].time - last.time > options_.patience) continue;
      const auto distance = [&](const SpiralTip& tip) {
        return tip.axis.dot(last.axis) > 0.0 ? (tip.position - last.position).norm() : HUGE_VAL;
      };
      const auto nearest = std::ranges::min_element(left, {}, distance);
      if (distance(*nearest) > options_.reach) continue;
      const double angle = std::atan2(nearest->axis.dot(last.facing.cross(nearest->facing)),
                                      last.facing.dot(nearest->facing));
      nearest->turns = last.turns + angle / (2.0 * std::numbers::pi);
      path.tips.push_back(*nearest);
      left.erase(nearest);
    }
    for (const SpiralTip& tip : left) paths_.push_back({{tip}});
  }

  SpiralOptions options_;
  Vector before_;
  std::optional<double> time_;
  std::vector<SpiralTip> present_;
  std::vector<SpiralPath> paths_;
};

}  // namespace myofem

// ---- myofem/electro/wave_velocity.hpp
/// The velocity of a wave, from its map of activation.

#include <algorithm>
#include <utility>

namespace myofem {

/// In each cell, in mm/ms along the normal of the front. It is zero where a vertex has not
/// activated, or all did at once.
template <int Dim>
[[nodiscard]] Field<Dim> wave_velocity(const Field<Dim>& activation_time) {
  const Mesh<Dim>& mesh = activation_time.mesh();
  Vector values = Vector::Zero(3 * mesh.cell_count());
  parallel_for(mesh.cell_count(), [&](Index c) {
    const auto times = activation_time.values()(activation_time.space().nodes(c));
    if (times.minCoeff() == never || times.maxCoeff() - times.minCoeff() < 1e-9) return;
    const Point slowness = activation_time.gradient({c, Barycentric::Unit(0)});
    values.segment<3>(3 * c) = slowness / slowness.squaredNorm();
  });
  return {Space<Dim>(mesh, 0, 3), std::move(values), "wave_velocity"};
}

}  // namespace myofem

// ---- myofem/fem/norms.hpp
/// L2 and H1 norms of a field, and of its distance from a known function.

#include <cmath>

namespace myofem {
namespace detail {

/// The root of the integral of `squared`, with a rule that resolves the error of the field.
template <int Dim, class Squared>
[[nodiscard]] double root_integral(const Field<Dim>& u, const Squared& squared) {
  return std::sqrt(integrate(over_cells(u.mesh()), squared, 2 * u.space().order() + 2));
}

}  // namespace detail

/// `exact(x)` is a number, or an Eigen vector with an entry for each component.
template <int Dim, class Exact>
[[nodiscard]] double l2_error(const Field<Dim>& u, const Exact& exact) {
  return detail::root_integral(u, [&](const IntegrationPoint& at) {
    auto error = detail::as_column(exact(at.x));
    detail::require_size("l2_error: the exact value", error.size(), u.space().components());
    for (int i = 0; i < error.size(); ++i) error[i] -= u.value(at, i);
    return error.squaredNorm();
  });
}

/// The error of value and gradient together. `gradient(x)` has three rows, and a column for each
/// component.
template <int Dim, class Exact, class Gradient>
[[nodiscard]] double h1_error(const Field<Dim>& u, const Exact& exact, const Gradient& gradient) {
  return std::hypot(l2_error(u, exact), detail::root_integral(u, [&](const IntegrationPoint& at) {
                      auto error = detail::as_column(gradient(at.x));
                      detail::require_size("h1_error: the exact gradient", error.size(),
                                           3 * u.space().components());
                      for (int i = 0; i < error.cols(); ++i) error.col(i) -= u.gradient(at, i);
                      return error.squaredNorm();
                    }));
}

template <int Dim>
[[nodiscard]] double l2_norm(const Field<Dim>& u) {
  const Vector zero = Vector::Zero(u.space().components());
  return l2_error(u, [&](const Point& /*x*/) -> const Vector& { return zero; });
}

template <int Dim>
[[nodiscard]] double h1_norm(const Field<Dim>& u) {
  const int n = u.space().components();
  return h1_error(
      u, [n](const Point& /*x*/) { return Vector::Zero(n); },
      [n](const Point& /*x*/) { return Eigen::Matrix3Xd::Zero(3, n); });
}

}  // namespace myofem

// ---- myofem/io/scanner.hpp
/// A cursor over the content of a file that mixes text and binary numbers.

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem::detail {

/// A line of a file, to blame.
struct FileLine {
  std::string_view file;
  std::size_t line = 1;

  template <class... Arguments>
  [[noreturn]] void fail(fmt::format_string<Arguments...> cause, Arguments&&... arguments) const {
    raise(cause, fmt::make_format_args(arguments...));
  }

  /// `what` says what the number stands for. It may be NaN or infinite.
  template <class Number>
  [[nodiscard]] Number any_number(std::string_view text, std::string_view what) const {
    const auto value = parse_number<Number>(text);
    if (!value) not_a_number(text, what);
    return *value;
  }

  template <class Number>
  [[nodiscard]] Number number(std::string_view text, std::string_view what) const {
    return finite(any_number<Number>(text, what), what);
  }

  template <class Number>
  [[nodiscard]] Number finite(Number value, std::string_view what) const {
    if constexpr (std::is_floating_point_v<Number>) {
      if (!std::isfinite(value)) fail("{} is {}. Give it a finite value.", what, value);
    }
    return value;
  }

 private:
  [[noreturn]] void raise(fmt::string_view cause, fmt::format_args arguments) const {
    throw InputError(file, line, fmt::vformat(cause, arguments));
  }

  [[noreturn]] void not_a_number(std::string_view text, std::string_view what) const {
    std::string_view hint = "Correct it.";
    if (contains(text, ",")) {
      hint = "This format needs a decimal point, and spaces between numbers.";
    } else if (!text.empty() && (is_letter(text[0]) || text[0] == '$')) {
      hint = "Is a count above too large?";
    }
    fail("expected {}, but found \"{}\". {}", what, printable(text), hint);
  }
};

/// Its line is that of the last word or row. A word that starts with # comments out the rest of its
/// line. The content and the file's name must outlive the scanner.
class Scanner : public FileLine {
 public:
  Scanner(std::string_view content, FileLine start)
      : FileLine(start), rest_(content), next_line_(start.line) {}

  [[nodiscard]] std::size_t bytes_left() const { return rest_.size(); }

  /// Moves to the next word, if there is one.
  [[nodiscard]] bool at_end() {
    while (!rest_.empty()) {
      if (rest_[0] == '#' || rest_[0] == '\n' || rest_[0] == '\r') {
        rest_of_line();
      } else if (is_space(rest_[0]) || rest_ == "\x1A") {  // DOS ends a text with the latter
        rest_.remove_prefix(1);
      } else {
        return false;
      }
    }
    return true;
  }

  /// The next run of characters between white space, which stays unread. Empty at the end.
  [[nodiscard]] std::string_view peek() {
    if (at_end()) return {};
    std::size_t n = 0;
    while (n < rest_.size() && !is_space(rest_[n])) ++n;
    return rest_.substr(0, n);
  }

  /// `what` says what the word should be.
  std::string_view word(std::string_view what) {
    const std::string_view text = peek();
    if (text.empty()) fail_at_end(what);
    line = next_line_;
    rest_.remove_prefix(text.size());
    return text;
  }

  /// Moves past the end of the line, and returns what was left of it, trimmed.
  std::string_view rest_of_line() {
    std::size_t n = 0;
    while (n < rest_.size() && rest_[n] != '\n' && rest_[n] != '\r') ++n;
    const std::string_view text = rest_.substr(0, n);
    rest_.remove_prefix(std::min(n + (rest_.substr(n).starts_with("\r\n") ? 2 : 1), rest_.size()));
    ++next_line_;
    return trimmed(text);
  }

  /// The next line that is neither blank nor a comment.
  std::string_view whole_line(std::string_view what) {
    if (at_end()) fail_at_end(what);
    line = next_line_;
    return rest_of_line();
  }

  /// The words of that line, at least `fewest`. They last until the next call.
  const std::vector<std::string_view>& row(std::string_view what, std::size_t fewest = 1) {
    const std::string_view whole = whole_line(what);
    const std::string_view text = whole.substr(0, whole.find('#'));
    row_.clear();
    for (std::size_t start = 0, end = 0; start < text.size(); start = ++end) {
      while (end < text.size() && !is_space(text[end])) ++end;
      if (end > start) row_.push_back(text.substr(start, end - start));
    }
    if (row_.size() < fewest) {
      fail("{} needs {} entries between spaces, but \"{}\" has {}. Complete the line.", what,
           fewest, printable(text), row_.size());
    }
    return row_;
  }

  /// Throws if anything follows the `count` items that the file announced.
  void require_end(std::int64_t count, std::string_view items) {
    if (at_end()) return;
    word(items);
    fail("the file announces {} {}, but goes on after them. Correct the count.", count, items);
  }

  template <class Number>
  Number text_number(std::string_view what) {
    return number<Number>(word(what), what);
  }

  /// The next `count` items of `size` bytes.
  std::string_view bytes(std::uint64_t count, std::size_t size, std::string_view what) {
    if (count > rest_.size() / size) fail_at_end(what);
    const std::string_view data = rest_.substr(0, count * size);
    rest_.remove_prefix(data.size());
    return data;
  }

  /// It may be NaN or infinite.
  template <class Number>
  Number any_binary_number(std::string_view what, bool swap_bytes) {
    std::array<char, sizeof(Number)> data{};
    bytes(1, data.size(), what).copy(data.data(), data.size());
    if (swap_bytes) std::reverse(data.begin(), data.end());
    return std::bit_cast<Number>(data);
  }

  template <class Number>
  Number binary_number(std::string_view what, bool swap_bytes) {
    return finite(any_binary_number<Number>(what, swap_bytes), what);
  }

  [[noreturn]] void fail_at_end(std::string_view what) const {
    fail("the file ends where {} should follow. Was it cut short, or is a count too large?", what);
  }

 private:
  std::string_view rest_;
  std::size_t next_line_;
  std::vector<std::string_view> row_;
};

}  // namespace myofem::detail

// ---- myofem/io/sources.hpp
/// The files that make up one mesh, and the limits on what they may ask for.

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem::detail {

using Path = std::filesystem::path;

/// File names and their content.
using FileSet = std::map<std::string, std::string>;

[[nodiscard]] inline std::string extension_of(const Path& path) {
  return lowered(path.extension().string());
}

class Sources {
 public:
  static constexpr int most_readings = 32;  // of one file, which ends any circle of inclusions
  static constexpr std::uint64_t free_numbers = 1 << 22;
  static constexpr std::uint64_t numbers_per_byte = 64;

  /// Reads from the disk, or else from `memory` alone.
  explicit Sources(const FileSet* memory = nullptr) : memory_(memory) {}

  [[nodiscard]] bool on_disk() const { return memory_ == nullptr; }

  /// Notes that a file is read, and returns its name, which lasts as long as this object.
  std::string_view admit(const Path& path, std::uint64_t size) {
    const auto entry = readings_.try_emplace(path.lexically_normal().string()).first;
    if (entry->second == 0) allowance_ += numbers_per_byte * size;
    ++entry->second;
    return entry->first;
  }

  struct File {
    std::string content;
    std::string_view name;

    [[nodiscard]] Scanner scanner() const& { return {content, {name}}; }
  };

  [[nodiscard]] File bytes(const Path& path) {
    const std::string name = path.lexically_normal().string();
    if (!on_disk() && !memory_->contains(name))
      throw InputError(fmt::format("Cannot read {}: No such file.", name));
    File file{on_disk() ? read_bytes(path) : memory_->at(name), {}};
    file.name = admit(path, file.content.size());
    if (readings_[name] > most_readings) {
      throw InputError(fmt::format("{} is included more than {} times. Does it include itself?",
                                   name, most_readings));
    }
    return file;
  }

  [[nodiscard]] File text(const Path& path) {
    File file = bytes(path);
    file.content = decoded(std::move(file.content));
    return file;
  }

  /// The file that another one names. It must be a plain file: a pipe or a device might never end.
  [[nodiscard]] Path referred(std::string_view name, const FileLine& at) const {
    std::string written(trimmed(name));
    std::replace(written.begin(), written.end(), '\\', '/');
    const Path folder = Path(at.file).parent_path();
    // A path from the writer's machine often means a file that now lies beside this one.
    for (const Path& path : {folder / written, folder / Path(written).filename()}) {
      std::error_code error;
      if (on_disk() ? std::filesystem::is_regular_file(path, error)
                    : memory_->contains(path.lexically_normal().string()))
        return path;
    }
    at.fail("there is no file \"{}\". Put it beside this one.", clean_name(written));
  }

  /// The plain files of a folder, in order.
  [[nodiscard]] std::vector<Path> list(const Path& folder) const {
    std::vector<Path> paths;
    if (!on_disk()) {
      for (const auto& file : *memory_) paths.emplace_back(file.first);
      return paths;
    }
    std::error_code error;
    for (const auto& entry : std::filesystem::directory_iterator(folder / ".", error)) {
      if (entry.is_regular_file(error)) paths.push_back(folder / entry.path().filename());
    }
    std::sort(paths.begin(), paths.end());
    return paths;
  }

  /// The file `stem` with an extension in any case, or an empty path.
  [[nodiscard]] Path sibling(const Path& stem, std::string_view extension) const {
    for (const Path& path : list(stem.parent_path())) {
      if (path.stem() == stem.filename() && extension_of(path) == extension) return path;
    }
    return {};
  }

  /// Comes before making numbers that are not spelt out in a file, as by decompression, ranges or
  /// references. It keeps memory and time in proportion to the bytes that are there.
  void spend(std::uint64_t numbers, const FileLine& at) {
    if (numbers > allowance_) {
      at.fail(
          "the data would expand past the limit of {} numbers for each byte of the file. Correct "
          "its counts, or save it without compression.",
          numbers_per_byte);
    }
    allowance_ -= numbers;
  }

 private:
  const FileSet* memory_;
  std::map<std::string, int> readings_;
  std::uint64_t allowance_ = free_numbers;
};

}  // namespace myofem::detail

// ---- myofem/io/raw_mesh.hpp
/// What a mesh file holds, in any format, as plain numbers.

#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace myofem::detail {

using Position = std::array<double, 3>;

[[nodiscard]] inline double inner(const Position& a, const Position& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
[[nodiscard]] inline Position cross(const Position& a, const Position& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

inline constexpr std::size_t most_items = 1 << 27;  // nodes, or elements of one dimension
inline constexpr std::size_t most_fields = 10000;
inline constexpr std::size_t most_labels = 1000000;
inline constexpr double no_value = std::numeric_limits<double>::quiet_NaN();
inline constexpr std::array<std::string_view, 4> simplex_names{"points", "intervals", "triangles",
                                                               "tetrahedra"};

/// Whether a number can be a tag or an index.
[[nodiscard]] inline bool is_whole(double x) { return std::abs(x) < 0x1p31 && x == std::floor(x); }

[[noreturn]] inline void refuse_cells(const FileLine& at, std::string_view shapes,
                                      std::string_view type) {
  at.fail(
      "the mesh has {} (type {}). Only intervals, triangles and tetrahedra are supported: split "
      "the cells, or remesh.",
      shapes, printable(type));
}

struct RawField {
  std::string name{};
  std::size_t components = 1;
  std::vector<double> values{};  ///< NaN where the file has none
  bool integers = false;         ///< by its type in the file
};

struct RawLabel {
  std::string name{};
  int tag = 0;
  std::vector<int> members{};
};

/// Where an element stands, for messages.
struct Origin {
  std::int64_t number = 0;
  FileLine at{};
  int part = 0;  ///< the same cell may stand in several parts of a file, but only once in each
};

/// The simplices of one dimension.
struct RawElements {
  std::vector<int> corners;
  std::vector<Origin> origins;
  std::vector<RawField> fields;
  std::vector<RawLabel> labels;
  /// Labels that go by number, until `tidy` moves them to the others.
  std::map<int, std::vector<int>> tagged;
  std::map<int, std::string> tag_names;

  [[nodiscard]] int size() const { return static_cast<int>(origins.size()); }
};

/// Its origins refer to the `Sources` that it was read from.
struct RawMesh {
  std::string format;
  std::vector<Position> vertices;
  std::vector<RawField> fields;  ///< on the vertices
  std::vector<RawLabel> vertex_sets;
  std::array<RawElements, 4> elements;  ///< by dimension
  /// If the origins number all elements in one list from 0, its length.
  std::int64_t listed_elements = 0;
  bool higher_order = false;  ///< whether elements have more nodes than corners
  bool in_pieces = false;     ///< whether pieces repeat the vertices that they share
  bool labels_in_fields = false;
  std::vector<std::string> notices;  ///< what is left out
  std::vector<std::string> repairs;

  [[nodiscard]] int vertex_count() const { return static_cast<int>(vertices.size()); }

  /// That of the cells, or 0.
  [[nodiscard]] int dimension() const {
    int top = 3;
    while (top > 0 && elements[top].size() == 0) --top;
    return top;
  }

  [[nodiscard]] std::span<const int> corners(int dimension, int element) const {
    const std::size_t n = dimension + 1;
    return {elements[dimension].corners.data() + n * element, n};
  }

  int add_vertex(const Position& x, const FileLine& at) {
    if (vertices.size() == most_items)
      at.fail("there are more nodes than the limit of {}.", most_items);
    vertices.push_back(x);
    return vertex_count() - 1;
  }

  /// Keeps the corners, which come first among the nodes. Returns the element's index.
  int add_element(int dimension, std::span<const int> nodes, const Origin& origin) {
    RawElements& to = elements[dimension];
    if (to.origins.size() == most_items)
      origin.at.fail("there are more elements than the limit of {}.", most_items);
    for (int k = 0; k <= dimension; ++k) to.corners.push_back(nodes[k]);
    to.origins.push_back(origin);
    higher_order |= std::ssize(nodes) > dimension + 1;
    return to.size() - 1;
  }

  /// Keeps the first few, each once.
  void notice(const std::string& text) {
    if (notices.size() < 20 && std::find(notices.begin(), notices.end(), text) == notices.end())
      notices.push_back(text);
  }
};

/// The field that is named and shaped like `like`, made or grown to hold `size` items.
inline RawField& field_like(std::vector<RawField>& fields, const RawField& like, std::size_t size,
                            Sources& sources, const FileLine& at) {
  auto field = std::find_if(fields.begin(), fields.end(), [&](const RawField& other) {
    return other.components == like.components && other.name == like.name;
  });
  if (field == fields.end()) {
    if (fields.size() == most_fields)
      at.fail("there are more fields than the limit of {}.", most_fields);
    field = fields.insert(field, {like.name, like.components, {}, like.integers});
  }
  if (size * like.components > field->values.size()) {
    sources.spend(size * like.components - field->values.size(), at);
    field->values.resize(size * like.components, no_value);
  }
  return *field;
}

/// From the numbers that a file gives its nodes or elements to their places. Memory follows how
/// many there are, not how large.
class Numbering {
 public:
  /// False if the number is taken.
  bool add(std::int64_t number, int place) {
    if (find(number) >= 0) return false;
    if (number >= 0 && number < 8 * ++size_ + 1024) {
      if (number >= std::ssize(dense_)) dense_.resize(number + 1, -1);
      dense_[number] = place;
    } else {
      sparse_[number] = place;
    }
    return true;
  }

  /// -1 for an unknown number.
  [[nodiscard]] int find(std::int64_t number) const {
    if (number >= 0 && number < std::ssize(dense_) && dense_[number] >= 0) return dense_[number];
    const auto found = sparse_.find(number);
    return found == sparse_.end() ? -1 : found->second;
  }

 private:
  std::int64_t size_ = 0;
  std::vector<int> dense_;
  std::unordered_map<std::int64_t, int> sparse_;
};

}  // namespace myofem::detail

// ---- myofem/io/abaqus_deck.hpp
/// The syntax of an Abaqus input file: keyword lines, data lines, inclusions and element types.

#include <list>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem::detail {

struct AbaqusKeyword {
  std::string name{};  ///< simplified, as the parameters' names are
  std::map<std::string, std::string> parameters{};
  FileLine at{};

  [[nodiscard]] bool has(const std::string& key) const { return parameters.contains(key); }
  [[nodiscard]] const std::string& operator[](const std::string& key) const {
    if (!has(key)) at.fail("the keyword needs the parameter {}. Add it.", key);
    return parameters.at(key);
  }
};

class AbaqusDeck {
 public:
  AbaqusDeck(Sources::File file, Sources& sources) : sources_(&sources) {
    open(std::move(file));
    advance();
  }

  /// Of the last line that was read.
  [[nodiscard]] const FileLine& at() const { return at_; }

  /// Moves to the next keyword, past any data. False at the end.
  bool next_keyword(AbaqusKeyword& keyword) {
    while (!next_.empty() && !next_.starts_with('*')) advance();
    if (next_.empty()) return false;
    keyword = std::move(keyword_);
    at_ = keyword.at;
    if (keyword.has("input") && is_one_of(keyword.name, "node element nset elset"))
      include(keyword);
    advance();
    return true;
  }

  /// The entries of the next data line, without empty ones at its end. Null if a keyword comes
  /// next.
  const std::vector<std::string_view>* next_data() {
    if (next_.empty() || next_.starts_with('*')) return nullptr;
    at_ = next_at_;
    line_ = next_;
    split(line_, entries_);
    advance();
    return &entries_;
  }

 private:
  struct Open {
    Sources::File file;
    Scanner in = file.scanner();
  };

  void open(Sources::File file) {
    Open& opened = files_.emplace_back();
    opened.file = std::move(file);
    opened.in = opened.file.scanner();
  }

  void include(const AbaqusKeyword& keyword) {
    if (files_.size() == deepest)
      keyword.at.fail(
          "files include each other deeper than the limit of {}. Does one include itself?",
          deepest);
    open(sources_->text(sources_->referred(keyword["input"], keyword.at)));
  }

  [[nodiscard]] static std::string_view unquoted(std::string_view text) {
    text = trimmed(text);
    return text.size() >= 2 && text.front() == '"' && text.back() == '"'
               ? text.substr(1, text.size() - 2)
               : text;
  }

  static void split(std::string_view line, std::vector<std::string_view>& entries) {
    entries.clear();
    bool quoted = false;
    for (std::size_t start = 0, end = 0; start <= line.size(); start = ++end) {
      for (; end < line.size() && (quoted || line[end] != ','); ++end) quoted ^= line[end] == '"';
      entries.push_back(unquoted(line.substr(start, end - start)));
    }
    while (!entries.empty() && entries.back().empty()) entries.pop_back();
  }

  /// A keyword line that ends in a comma goes on, if the next line holds a parameter.
  void parse_keyword(Scanner& in) {
    std::string line(next_);
    while (line.ends_with(',')) {
      Scanner ahead = in;
      const std::string_view more = ahead.at_end() ? "" : ahead.whole_line("a parameter");
      if (more.starts_with('*') ||
          !(contains(more, "=") || is_one_of(simplified(more), "generate internal unsorted")))
        break;
      line += more;
      in = ahead;
    }
    std::vector<std::string_view> entries;
    split(line, entries);
    keyword_ = {simplified(entries[0]), {}, next_at_};
    for (std::string_view entry : std::span(entries).subspan(1)) {
      const std::string key = simplified(take_until(entry, '='));
      keyword_.parameters[key] = unquoted(entry);
    }
  }

  /// Finds the next line that is neither a comment nor *Include, or else leaves it empty.
  void advance() {
    for (next_ = {}; !files_.empty(); next_ = {}) {
      Scanner& in = files_.back().in;
      if (in.at_end()) {
        files_.pop_back();
        continue;
      }
      next_ = in.whole_line("a line");
      next_at_ = in;
      if (next_.starts_with("**")) continue;
      if (!next_.starts_with('*')) return;
      parse_keyword(in);
      if (keyword_.name != "include") return;
      include(keyword_);
    }
  }

  static constexpr std::size_t deepest = 16;

  Sources* sources_;
  std::list<Open> files_;
  std::string_view next_;
  FileLine next_at_;
  AbaqusKeyword keyword_;  // if the next line is one
  std::string line_;
  std::vector<std::string_view> entries_;
  FileLine at_;
};

struct AbaqusShape {
  int dimension;
  std::size_t nodes;
};

/// The name of an element type is a family, the number of nodes, and letters for variants.
[[nodiscard]] inline AbaqusShape abaqus_shape(const std::string& name, const FileLine& at) {
  const std::string type = lowered(name);
  if (is_one_of(type, "mass rotaryi heatcap spring1 dashpot1 dcoup2d dcoup3d")) return {0, 1};
  if (is_one_of(type, "springa spring2 dashpota dashpot2 gapuni")) return {1, 2};
  if (type == "stri65") return {2, 6};
  const std::size_t space = type.find_first_of("123");
  const bool has_space = space != std::string::npos && type.substr(space + 1).starts_with('d');
  const std::size_t digits =
      std::min(type.find_first_of("0123456789", has_space ? space + 2 : 0), type.size());
  const std::string family = type.substr(0, digits);
  const std::string count =
      type.substr(digits, type.find_first_not_of("0123456789", digits) - digits);
  const std::size_t nodes = parse_number<std::size_t>(count).value_or(0);
  if (family.ends_with("c3d") || family == "q3d") {
    if (nodes == 4 || nodes == 10) return {3, nodes};
    if (nodes == 6 || nodes == 15) refuse_cells(at, "prisms", name);
    refuse_cells(at, nodes == 5 ? "pyramids" : "hexahedra", name);
  }
  if (is_one_of(family, "cps cpe cpeg cax cgax dc2d dcax ac2d acax m3d sfm3d r3d f3d ds s stri")) {
    if (nodes == 3 || nodes == 6) return {2, nodes};
    refuse_cells(at, "quadrangles", name);
  }
  if (is_one_of(family, "t2d t3d r2d rb2d rb3d dc1d ac1d conn2d conn3d") &&
      (nodes == 2 || nodes == 3))
    return {1, nodes};
  if (is_one_of(family, "b pipe") && count.size() == 2) return {1, count[1] == '2' ? 3U : 2U};
  refuse_cells(at, "other elements", name);
}

}  // namespace myofem::detail

// ---- myofem/io/abaqus_model.hpp
/// The parts, instances, sets and surfaces of an Abaqus or CalculiX input file.

#include <array>
#include <cstdint>
#include <deque>
#include <map>
#include <string>
#include <utility>
#include <vector>

namespace myofem::detail {

/// What an input file defines. Numbers may be used before they are defined, so they stay numbers.
struct AbaqusModel {
  static constexpr int whole = -1;    // the element itself
  static constexpr int outside = -2;  // its faces on the outside

  /// Nodes or elements by number, or faces of elements.
  struct Range {
    std::int64_t first = 0;
    std::int64_t last = 0;
    std::int64_t step = 1;
    bool generated = false;  ///< whether it may pass over numbers that are not in use
    int scope = -1;          ///< -1 for that of the set
    int face = whole;        ///< counted from 0
    FileLine at{};
  };
  struct Set {
    std::string name;
    bool internal = false;
    std::vector<Range> ranges;
  };
  enum Kind { node_set, element_set, surface };

  /// The model itself, a part, or an instance. Each numbers its own nodes and elements.
  struct Scope {
    std::string name;
    bool is_part = false;
    bool instanced = false;
    std::vector<Position> positions;
    Numbering node_of;
    std::vector<AbaqusShape> shapes;
    std::vector<Origin> origins;
    std::vector<std::int64_t> nodes;  ///< of all elements
    Numbering element_of;
    std::array<std::map<std::string, Set>, 3> sets;  ///< by kind, and name in lower case
    std::vector<double> placement;  ///< a shift, two points of an axis, and an angle in degrees
  };

  std::deque<Scope> scopes{1};
};

class AbaqusParser {
 public:
  AbaqusParser(Sources::File file, Sources& sources)
      : deck_(std::move(file), sources), sources_(&sources) {}

  [[nodiscard]] AbaqusModel read() && {
    while (deck_.next_keyword(key_)) {
      if (key_.name == "node") read_nodes();
      if (key_.name == "element") read_elements();
      if (key_.name == "nset") read_set(Model::node_set, key_["nset"]);
      if (key_.name == "elset") read_set(Model::element_set, key_["elset"]);
      if (key_.name == "surface") read_surface();
      if (key_.name == "part" || key_.name == "instance") open_scope();
      if (key_.name == "endpart" || key_.name == "endinstance") current_ = 0;
      if (key_.name == "system") read_system();
      if (is_one_of(key_.name, "ngen nfill ncopy nmap elgen elcopy"))
        key_.at.fail("*{} computes nodes or elements, which is not supported. Write them out.",
                     key_.name);
    }
    if (current_ != 0)
      deck_.at().fail("the file ends inside a part or an instance. Was it cut short?");
    return std::move(model_);
  }

 private:
  using Model = AbaqusModel;

  Model::Scope& scope() { return model_.scopes[current_]; }
  std::int64_t id(std::string_view text) {
    return deck_.at().number<std::uint32_t>(text, "the number of a node or element");
  }
  double real(std::string_view text) {
    return text.empty() ? 0.0 : deck_.at().number<double>(text, "a coordinate");
  }

  Model::Set& set_named(Model::Kind kind, const std::string& name) {
    Model::Set& set = scope().sets[kind][lowered(name)];
    if (set.name.empty()) set.name = name;
    set.internal |= key_.has("internal");
    return set;
  }

  void add_number(Model::Set& set, std::int64_t number, int from, int face = Model::whole) {
    Model::Range* last = set.ranges.empty() ? nullptr : &set.ranges.back();
    if (last != nullptr && !last->generated && last->last + 1 == number && last->scope == from &&
        last->face == face) {
      ++last->last;
    } else {
      set.ranges.push_back({number, number, 1, false, from, face, deck_.at()});
    }
  }

  void open_scope() {
    Model::Scope opened;
    if (key_.name == "instance") {
      const auto part = parts_.find(lowered(key_["part"]));
      if (part == parts_.end())
        key_.at.fail("there is no part \"{}\". Define it first.", printable(key_["part"]));
      Model::Scope& original = model_.scopes[part->second];
      std::size_t size = 8 * original.positions.size() + 4 * original.nodes.size();
      for (const auto& sets : original.sets) {
        for (const auto& named : sets)
          size += 16 + named.first.size() + 8 * named.second.ranges.size();
      }
      sources_->spend(size, key_.at);
      opened = original;
      original.instanced = true;
      while (const auto* entries = deck_.next_data()) {
        for (const std::string_view entry : *entries) opened.placement.push_back(real(entry));
        opened.placement.resize(opened.placement.size() <= 3 ? 3 : 10);
      }
    }
    opened.name = key_.has("name") ? key_["name"] : "";
    opened.is_part = key_.name == "part";
    current_ = static_cast<int>(model_.scopes.size());
    (opened.is_part ? parts_ : instances_)[lowered(opened.name)] = current_;
    model_.scopes.push_back(std::move(opened));
  }

  /// Nodes that follow are in a system of these points: its origin, one on its x axis, and one in
  /// its xy plane. Without the last, z keeps its direction; without data, the system ends.
  void read_system() {
    std::vector<double> given;
    while (const auto* entries = deck_.next_data()) {
      if (!given.empty()) given.resize(6);
      for (const std::string_view entry : *entries) given.push_back(real(entry));
    }
    const std::size_t points = (given.size() + 2) / 3;
    given.resize(9);
    origin_ = {given[0], given[1], given[2]};
    axes_.clear();
    if (points < 2) return;
    const auto arm = [&](int k) {
      return Position{given[k] - given[0], given[k + 1] - given[1], given[k + 2] - given[2]};
    };
    const Position z = points > 2 ? cross(arm(3), arm(6)) : Position{0, 0, 1};
    const Position y = cross(z, arm(3));
    axes_ = {cross(y, z), y, z};
    for (Position& axis : axes_) {
      const double length = std::sqrt(inner(axis, axis));
      if (!(length > 0)) key_.at.fail("the points of the system lie on one line. Correct them.");
      for (double& x : axis) x /= length;
    }
  }

  [[nodiscard]] Position in_model(const Position& local) const {
    Position x = origin_;
    for (int i = 0; i < 3; ++i) {
      x[i] += axes_.empty() ? local[i] : inner(local, {axes_[0][i], axes_[1][i], axes_[2][i]});
      x[i] = deck_.at().finite(x[i], "a coordinate");
    }
    return x;
  }

  void read_nodes() {
    if (key_.has("system") && lowered(key_["system"]) != "r")
      key_.at.fail("only Cartesian coordinates are supported. Convert the nodes.");
    Model::Set* set = key_.has("nset") ? &set_named(Model::node_set, key_["nset"]) : nullptr;
    while (const auto* entries = deck_.next_data()) {
      const auto has_point = [](std::string_view entry) { return contains(entry, "."); };
      // Three more numbers may give a normal, but decimal commas would look the same.
      if (entries->size() < 2 ||
          (entries->size() > 4 && std::none_of(entries->begin(), entries->end(), has_point)))
        deck_.at().fail(
            "a node needs its number and up to three coordinates with decimal points, between "
            "commas.");
      Position x{};
      for (std::size_t i = 1; i < std::min<std::size_t>(4, entries->size()); ++i)
        x[i - 1] = real((*entries)[i]);
      const std::int64_t number = id(entries->front());
      if (!scope().node_of.add(number, static_cast<int>(scope().positions.size())))
        deck_.at().fail("node {} is defined twice. Renumber one of them.", number);
      scope().positions.push_back(in_model(x));
      if (set != nullptr) add_number(*set, number, -1);
    }
  }

  void read_elements() {
    const AbaqusShape shape = abaqus_shape(key_["type"], key_.at);
    Model::Set* set = key_.has("elset") ? &set_named(Model::element_set, key_["elset"]) : nullptr;
    Model::Scope& to = scope();
    while (const auto* entries = deck_.next_data()) {
      if (entries->empty()) continue;
      const Origin origin{id(entries->front()), deck_.at()};
      const std::size_t end = to.nodes.size() + shape.nodes;
      for (std::size_t k = 1; k < entries->size(); ++k) to.nodes.push_back(id((*entries)[k]));
      while (to.nodes.size() < end && (entries = deck_.next_data()) != nullptr) {
        for (const std::string_view entry : *entries) to.nodes.push_back(id(entry));
      }
      // A beam may have one more node, for its orientation.
      if (to.nodes.size() == end + 1 && shape.dimension == 1) to.nodes.pop_back();
      if (to.nodes.size() != end)
        origin.at.fail("element {} needs {} nodes. Correct the line or the type.", origin.number,
                       shape.nodes);
      if (!to.element_of.add(origin.number, static_cast<int>(to.origins.size())))
        origin.at.fail("element {} is defined twice. Renumber one of them.", origin.number);
      to.origins.push_back(origin);
      to.shapes.push_back(shape);
      if (set != nullptr) add_number(*set, origin.number, -1);
    }
  }

  /// The instance that the keyword names, or -1.
  int named_instance() {
    if (!key_.has("instance")) return -1;
    const auto found = instances_.find(lowered(key_["instance"]));
    if (found == instances_.end())
      key_.at.fail("there is no instance \"{}\". Define it first.", printable(key_["instance"]));
    return found->second;
  }

  /// An entry is a number or the name of a set, perhaps after that of an instance and a dot.
  void add_entry(Model::Set& set, Model::Kind kind, std::string_view entry, int from, int face) {
    std::string name = lowered(entry);
    std::erase(name, '"');
    if (const std::size_t end = name.find('.');
        end != std::string::npos && instances_.contains(name.substr(0, end))) {
      from = instances_[name.substr(0, end)];
      name.erase(0, end + 1);
    }
    if (const auto number = parse_number<std::uint32_t>(name))
      return add_number(set, *number, from, face);
    const auto& sets = model_.scopes[from < 0 ? current_ : from].sets[kind];
    const auto found = sets.find(name);
    if (found == sets.end())
      deck_.at().fail("there is no set \"{}\". Define it first.", printable(entry));
    const std::vector<Model::Range> ranges = found->second.ranges;  // a set may name itself
    sources_->spend(8 * ranges.size(), deck_.at());
    for (Model::Range range : ranges) {
      if (range.scope < 0) range.scope = from;
      range.face = face;
      set.ranges.push_back(range);
    }
  }

  void read_set(Model::Kind kind, const std::string& name) {
    Model::Set& set = set_named(kind, name);
    if (kind == Model::node_set && key_.has("elset")) return;  // it stays empty, and is reported
    const int from = named_instance();
    while (const auto* entries = deck_.next_data()) {
      if (key_.has("generate")) {
        const std::int64_t step = entries->size() == 3 ? id((*entries)[2]) : 1;
        if (entries->size() < 2 || entries->size() > 3 || step == 0)
          deck_.at().fail(
              "GENERATE needs the first number, the last, and perhaps a positive step.");
        set.ranges.push_back(
            {id((*entries)[0]), id((*entries)[1]), step, true, from, Model::whole, deck_.at()});
        continue;
      }
      for (const std::string_view entry : *entries) {
        if (!entry.empty()) add_entry(set, kind, entry, from, Model::whole);
      }
    }
  }

  void read_surface() {
    const std::string type = key_.has("type") ? simplified(key_["type"]) : "element";
    if (!is_one_of(type, "element node") || key_.has("combine") || key_.has("crop")) {
      set_named(Model::surface, key_["name"]);  // it stays empty, and is reported
      return;
    }
    const bool of_nodes = type == "node";
    Model::Set& set = set_named(of_nodes ? Model::node_set : Model::surface, key_["name"]);
    while (const auto* entries = deck_.next_data()) {
      if (entries->empty() || entries->front().empty()) continue;
      const std::string side = entries->size() > 1 && !of_nodes ? lowered((*entries)[1]) : "";
      int face = side.empty() && !of_nodes ? Model::outside : Model::whole;
      if (side.size() == 2 && side[1] >= '1' && side[1] <= '6') face = side[1] - '1';
      add_entry(set, of_nodes ? Model::node_set : Model::element_set, entries->front(), -1, face);
    }
  }

  AbaqusDeck deck_;
  Sources* sources_;
  AbaqusKeyword key_;
  Model model_;
  int current_ = 0;
  Position origin_{};
  std::vector<Position> axes_;
  std::map<std::string, int> parts_;
  std::map<std::string, int> instances_;
};

}  // namespace myofem::detail

// ---- myofem/io/tidy_mesh.hpp
/// From what a parser found to cells that stand once, and labels with names.

#include <algorithm>
#include <array>
#include <map>
#include <numeric>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem::detail {

/// For each simplex of `width` corners, the first one with the same corners. Only simplices with
/// the same lowest vertex are compared, so the time is linear.
[[nodiscard]] inline std::vector<int> first_copies(const std::vector<int>& corners,
                                                   std::size_t width, int vertices) {
  std::vector<int> first(corners.size() / width);
  const auto lowest = [&](std::size_t e) {
    return *std::min_element(&corners[e * width], &corners[e * width] + width);
  };
  std::vector<std::size_t> ends(vertices + 1);
  for (std::size_t e = 0; e < first.size(); ++e) ++ends[lowest(e) + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<int> order(first.size());
  for (std::size_t e = 0; e < first.size(); ++e) order[ends[lowest(e)]++] = static_cast<int>(e);

  std::vector<std::array<int, 5>> keys;  // the corners in order, and the simplex last
  for (std::size_t v = 0, k = 0; k < order.size(); ++v) {
    for (keys.clear(); k < ends[v]; ++k) {
      std::array<int, 5> key{0, 0, 0, 0, order[k]};
      for (std::size_t i = 0; i < width; ++i) {
        key[i] = corners[order[k] * width + i];
        for (std::size_t j = i; j > 0 && key[j] < key[j - 1]; --j) std::swap(key[j], key[j - 1]);
      }
      keys.push_back(key);
    }
    std::sort(keys.begin(), keys.end());
    for (std::size_t i = 0; i < keys.size(); ++i) {
      const bool repeats =
          i > 0 && std::equal(keys[i].begin(), keys[i].end() - 1, keys[i - 1].begin());
      first[keys[i][4]] = repeats ? first[keys[i - 1][4]] : keys[i][4];
    }
  }
  return first;
}

/// The facets that belong to one cell only.
class OuterFacets {
 public:
  explicit OuterFacets(const RawMesh& mesh)
      : dimension_(mesh.dimension()), at_vertex_(mesh.vertices.size()) {
    std::vector<int> corners;
    for (int c = 0; c < mesh.elements[dimension_].size(); ++c) {
      for (int side = 0; side <= dimension_; ++side) append(mesh, {c, side}, corners);
    }
    const std::vector<int> first = first_copies(corners, dimension_, mesh.vertex_count());
    std::vector<bool> shared(first.size());
    for (int f = 0; f < std::ssize(first); ++f) {
      if (first[f] != f) shared[f] = shared[first[f]] = true;
    }
    for (int f = 0; f < std::ssize(first); ++f) {
      if (!shared[f])
        at_vertex_[corners[std::size_t{1} * f * dimension_]].push_back(
            {f / (dimension_ + 1), f % (dimension_ + 1)});
    }
  }

  struct Side {
    int cell;
    int opposite;
  };

  /// Each facet is listed at one of its vertices.
  [[nodiscard]] const std::vector<Side>& at(int vertex) const { return at_vertex_[vertex]; }

  void append(const RawMesh& mesh, Side side, std::vector<int>& corners) const {
    for (int k = 0; k <= dimension_; ++k) {
      if (k != side.opposite) corners.push_back(mesh.corners(dimension_, side.cell)[k]);
    }
  }

 private:
  int dimension_;
  std::vector<std::vector<Side>> at_vertex_;
};

inline void keep_each_once(std::vector<int>& members) {
  if (!std::is_sorted(members.begin(), members.end())) std::sort(members.begin(), members.end());
  members.erase(std::unique(members.begin(), members.end()), members.end());
}

/// Lets an item of a field take the values that it lacks from a copy of it.
inline void fill_from_copy(std::vector<RawField>& fields, std::size_t item, std::size_t copy) {
  for (RawField& field : fields) {
    for (std::size_t i = 0; i < field.components; ++i) {
      double& value = field.values[item * field.components + i];
      if (std::isnan(value)) value = field.values[copy * field.components + i];
    }
  }
}

/// Joins vertices at the very same position.
inline void weld(RawMesh& mesh) {
  std::vector<std::pair<Position, int>> order;
  order.reserve(mesh.vertices.size());
  for (int v = 0; v < mesh.vertex_count(); ++v) order.emplace_back(mesh.vertices[v], v);
  std::sort(order.begin(), order.end());
  std::vector<int> first(order.size());
  int joined = 0;
  for (std::size_t k = 0; k < order.size(); ++k) {
    const int v = order[k].second;
    first[v] = k > 0 && order[k].first == order[k - 1].first ? first[order[k - 1].second] : v;
    if (first[v] == v) continue;
    fill_from_copy(mesh.fields, first[v], v);
    ++joined;
  }
  for (RawElements& elements : mesh.elements) {
    for (int& v : elements.corners) v = first[v];
  }
  if (joined > 0)
    mesh.repairs.push_back(fmt::format("{} nodes that pieces share were joined", joined));
}

inline void merge_repeated_cells(RawMesh& mesh) {
  const std::size_t width = mesh.dimension() + 1;
  RawElements& cells = mesh.elements[width - 1];
  std::vector<int> place = first_copies(cells.corners, width, mesh.vertex_count());
  std::size_t kept = 0;
  for (std::size_t e = 0; e < place.size(); ++e) {
    const Origin origin = cells.origins[e];
    if (static_cast<std::size_t>(place[e]) < e) {
      place[e] = place[place[e]];
      const Origin& other = cells.origins[place[e]];
      if (other.part == origin.part) {
        origin.at.fail("cell {} has the same corners as cell {}. Remove one of them.",
                       origin.number, other.number);
      }
      fill_from_copy(cells.fields, place[e], e);
      continue;
    }
    if (kept < e) {
      cells.origins[kept] = origin;
      std::copy_n(&cells.corners[e * width], width, &cells.corners[kept * width]);
      for (RawField& f : cells.fields)
        std::copy_n(&f.values[e * f.components], f.components, &f.values[kept * f.components]);
    }
    place[e] = static_cast<int>(kept++);
  }
  if (kept == place.size()) return;
  mesh.repairs.push_back(fmt::format("{} cells that stand in several groups or pieces were merged",
                                     place.size() - kept));
  cells.origins.resize(kept);
  cells.corners.resize(kept * width);
  for (RawField& field : cells.fields) field.values.resize(kept * field.components);
  for (RawLabel& label : cells.labels) {
    for (int& e : label.members) e = place[e];
  }
}

/// Whether a field has whole numbers, and nothing else.
[[nodiscard]] inline bool could_be_tags(const RawField& field) {
  bool any = false;
  for (const double x : field.values) {
    if (!std::isnan(x) && !is_whole(x)) return false;
    any |= !std::isnan(x);
  }
  return any && field.components == 1;
}

/// A field with more than a thousand values numbers something, unless the user says otherwise.
[[nodiscard]] inline bool has_few_values(const RawField& field) {
  std::set<double> values;
  for (const double x : field.values) {
    if (!std::isnan(x) && values.insert(x).second && values.size() > 1000) return false;
  }
  return true;
}

/// The field that holds the tags of regions or surfaces, by the names that programs give it; or
/// else the only one of integers.
[[nodiscard]] inline const RawField* tag_field(const std::vector<RawField>& fields, int dimension,
                                               bool cells) {
  const std::string of_cells = "gmshphysical region elemtag material matid volumeid domain ";
  const std::string of_facets = "surface faceid boundar facet ";
  const std::string words =
      (cells ? of_cells + (dimension < 3 ? of_facets : "") : of_facets + of_cells) +
      "entityid meditref tag label marker attribute";
  std::vector<const RawField*> candidates;
  for (const RawField& field : fields) {
    const std::string name = simplified(field.name);
    const bool other = name.starts_with("vtk") || contains(name, "global") ||
                       contains(name, "voltage") || contains(field.name, "region:") ||
                       is_one_of(name, "id ids cellid cellids elementid");
    if (!other && could_be_tags(field) && has_few_values(field)) candidates.push_back(&field);
  }
  for (std::string_view rest = words; !rest.empty();) {
    const std::string_view word = take_until(rest, ' ');
    for (const RawField* field : candidates) {
      if (contains(simplified(field->name), word)) return field;
    }
  }
  std::erase_if(candidates, [](const RawField* field) { return !field->integers; });
  return candidates.size() == 1 ? candidates[0] : nullptr;
}

/// Where tags have names, the others mean no label.
inline void tag_by(RawElements& elements, const RawField& field, bool all) {
  for (int e = 0; e < elements.size(); ++e) {
    if (std::isnan(field.values[e])) continue;
    const int tag = static_cast<int>(field.values[e]);
    if (all || elements.tag_names.empty() || elements.tag_names.contains(tag))
      elements.tagged[tag].push_back(e);
  }
}

/// `chosen` names the field of tags, or is empty. A field "region:NAME" marks a region with 1.
inline void label_by_fields(RawMesh& mesh, const std::string& chosen, const FileLine& at) {
  const int top = mesh.dimension();
  bool found = chosen.empty();
  for (const int dimension : {top, top - 1}) {
    RawElements& elements = mesh.elements[dimension];
    const auto named =
        std::find_if(elements.fields.begin(), elements.fields.end(), [&](const RawField& field) {
          return !chosen.empty() && field.name == chosen && could_be_tags(field);
        });
    if (named != elements.fields.end()) {
      elements.tagged.clear();
      elements.tag_names.clear();
      tag_by(elements, *named, found = true);
    } else if (const RawField* field = tag_field(elements.fields, dimension, dimension == top);
               field != nullptr && mesh.labels_in_fields) {
      tag_by(elements, *field, false);
    }
  }
  if (!found)
    at.fail("there is no cell field \"{}\" of whole numbers to take labels from.", chosen);
  RawElements& cells = mesh.elements[top];
  for (const RawField& field : cells.fields) {
    if (!field.name.starts_with("region:") || field.components != 1) continue;
    cells.labels.push_back({.name = field.name.substr(7)});
    for (int c = 0; c < cells.size(); ++c) {
      if (field.values[c] == 1.0) cells.labels.back().members.push_back(c);
    }
  }
  // Where `write_mesh` named the tags, these fields are only how it stores labels.
  const bool named = mesh.labels_in_fields &&
                     (!cells.tag_names.empty() || !mesh.elements[top - 1].tag_names.empty());
  std::erase_if(cells.fields, [&](const RawField& field) {
    return field.name.starts_with("region:") ||
           (named && field.integers && is_one_of(field.name, "region surface"));
  });
}

/// A tag without a name is called by its number.
inline void name_labels(RawElements& elements, const FileLine& at) {
  if (elements.tagged.size() + elements.labels.size() > most_labels)
    at.fail("there are more labels than the limit of {}. Name the field that holds them.",
            most_labels);
  std::vector<RawLabel> labels;
  for (auto& [tag, members] : elements.tagged) {
    const std::string& name = elements.tag_names[tag];
    labels.push_back({name.empty() ? std::to_string(tag) : name, tag, std::move(members)});
  }
  for (RawLabel& label : elements.labels) labels.push_back(std::move(label));
  for (RawLabel& label : labels) label.name = clean_name(label.name);
  elements.labels = std::move(labels);
  elements.tagged.clear();
  elements.tag_names.clear();
}

/// Gives each field a name of its own, and all their items.
inline void complete_fields(std::vector<RawField>& fields, std::size_t size, Sources& sources,
                            const FileLine& at) {
  std::set<std::string> taken;
  for (RawField& field : fields) {
    sources.spend(size * field.components - field.values.size(), at);
    field.values.resize(size * field.components, no_value);
    field.name = field.name.empty() ? "field" : clean_name(field.name);
    if (taken.contains(field.name)) field.name += fmt::format("_{}", taken.size());
    taken.insert(field.name);
  }
}

/// The outer facets whose vertices are all in a set become a surface. A set that is the whole mesh,
/// or the whole region of its name, makes none; nor does one that is named like a surface.
inline void surfaces_from_vertex_sets(RawMesh& mesh, std::size_t first_set, Sources& sources,
                                      const FileLine& at) {
  const int top = mesh.dimension();
  std::set<std::string> taken;
  std::map<std::string, const RawLabel*> regions;
  for (const RawLabel& surface : mesh.elements[top - 1].labels) taken.insert(surface.name);
  for (const RawLabel& region : mesh.elements[top].labels) regions[region.name] = &region;
  std::optional<OuterFacets> outer;
  std::vector<const RawLabel*> set_of(mesh.vertices.size());
  std::vector<int> corners;
  for (RawLabel& set : std::span(mesh.vertex_sets).subspan(first_set)) {
    set.name = clean_name(set.name);
    keep_each_once(set.members);
    for (const int v : set.members) set_of[v] = &set;
    const auto inside = [&](std::span<const int> vertices) {
      return std::all_of(vertices.begin(), vertices.end(),
                         [&](int v) { return set_of[v] == &set; });
    };
    const RawLabel* region = regions[set.name];
    const bool is_region =
        region != nullptr && std::all_of(region->members.begin(), region->members.end(),
                                         [&](int c) { return inside(mesh.corners(top, c)); });
    if (is_region || taken.contains(set.name) || set.members.size() == mesh.vertices.size())
      continue;
    if (!outer) outer.emplace(mesh);
    RawLabel surface{.name = set.name};
    for (const int v : set.members) {
      sources.spend(outer->at(v).size(), at);
      for (const OuterFacets::Side side : outer->at(v)) {
        corners.clear();
        outer->append(mesh, side, corners);
        if (inside(corners)) surface.members.push_back(mesh.add_element(top - 1, corners, {0, at}));
      }
    }
    if (!surface.members.empty()) mesh.elements[top - 1].labels.push_back(std::move(surface));
  }
}

/// Labels of points and curves survive as sets of vertices. Elements that stick out are reported.
inline void leave_out_lower_elements(RawMesh& mesh) {
  const int top = mesh.dimension();
  std::vector<bool> used(mesh.vertices.size());
  for (const int v : mesh.elements[top].corners) used[v] = true;
  for (int dimension = 0; dimension < top; ++dimension) {
    int loose = 0;
    for (int e = 0; dimension > 0 && e < mesh.elements[dimension].size(); ++e) {
      const auto corners = mesh.corners(dimension, e);
      loose += std::all_of(corners.begin(), corners.end(), [&](int v) -> bool { return used[v]; })
                   ? 0
                   : 1;
    }
    if (loose > 0) {
      mesh.notice(fmt::format("{} {} reach beyond the {}, and are left out.", loose,
                              simplex_names[dimension], simplex_names[top]));
    }
    if (dimension == top - 1) break;
    for (const RawLabel& label : mesh.elements[dimension].labels) {
      RawLabel set{label.name, label.tag};
      for (const int e : label.members) {
        for (const int v : mesh.corners(dimension, e)) set.members.push_back(v);
      }
      keep_each_once(set.members);
      mesh.vertex_sets.push_back(std::move(set));
    }
    mesh.elements[dimension] = {};
  }
}

/// Afterwards each cell stands once, fields are complete, and all labels are in `labels`.
inline void tidy(RawMesh& mesh, const std::string& label_field, Sources& sources,
                 const FileLine& at) {
  if (mesh.dimension() == 0) {
    at.fail(
        "the file has no intervals, triangles or tetrahedra. Was it meshed before it was saved?");
  }
  complete_fields(mesh.fields, mesh.vertices.size(), sources, at);
  for (RawElements& elements : mesh.elements)
    complete_fields(elements.fields, elements.origins.size(), sources, at);
  if (mesh.in_pieces) weld(mesh);
  label_by_fields(mesh, label_field, at);
  for (RawElements& elements : mesh.elements) name_labels(elements, at);
  merge_repeated_cells(mesh);
  surfaces_from_vertex_sets(mesh, 0, sources, at);
  leave_out_lower_elements(mesh);
  if (mesh.higher_order) {
    mesh.notice(
        "It has cells of higher order. They are read with straight sides, and fields at their "
        "corners.");
  }
}

}  // namespace myofem::detail

// ---- myofem/io/abaqus.hpp
/// One mesh from the instances of an Abaqus model.

#include <array>
#include <cmath>
#include <numbers>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace myofem::detail {

/// An instance is shifted first, and then turned about an axis.
[[nodiscard]] inline Position placed(Position x, const std::vector<double>& placement) {
  if (placement.empty()) return x;
  for (int i = 0; i < 3; ++i) x[i] += placement[i];
  if (placement.size() < 10) return x;
  Position axis{};
  Position arm{};
  for (int i = 0; i < 3; ++i) {
    axis[i] = placement[6 + i] - placement[3 + i];
    arm[i] = x[i] - placement[3 + i];
  }
  const double length = std::hypot(axis[0], axis[1], axis[2]);
  if (length == 0) return x;
  for (double& a : axis) a /= length;
  const double angle = placement[9] * std::numbers::pi / 180;
  const Position across = cross(axis, arm);
  const Position inward = cross(axis, across);
  for (int i = 0; i < 3; ++i)
    x[i] += std::sin(angle) * across[i] + (1 - std::cos(angle)) * inward[i];
  return x;
}

/// A single instance keeps the coordinates and the names of its part. Several are placed, each is
/// a region, and their sets are called INSTANCE.SET.
class AbaqusAssembler {
 public:
  AbaqusAssembler(AbaqusModel model, Sources& sources)
      : model_(std::move(model)), sources_(&sources), placed_(model_.scopes.size()) {}

  [[nodiscard]] RawMesh assemble() && {
    mesh_.format = "Abaqus";
    const auto is_instance = [](const Model::Scope& scope) { return !scope.is_part; };
    const bool assembly = std::any_of(model_.scopes.begin() + 1, model_.scopes.end(), is_instance);
    std::vector<int> used;
    int bodies = 0;
    for (int s = 0; s < std::ssize(model_.scopes); ++s) {
      const Model::Scope& scope = model_.scopes[s];
      if (scope.is_part && assembly) {
        if (!scope.instanced)
          mesh_.notice(fmt::format("The part \"{}\" has no instance, and is left out.",
                                   printable(scope.name)));
        continue;
      }
      used.push_back(s);
      bodies += scope.origins.empty() ? 0 : 1;
    }
    for (const int s : used) add_scope(s, bodies > 1);
    if (mesh_.dimension() == 0) return std::move(mesh_);
    for (const int s : used) add_labels(s, bodies > 1 && s > 0);
    return std::move(mesh_);
  }

 private:
  using Model = AbaqusModel;

  /// Where the nodes and elements of a scope are in the mesh.
  struct Placed {
    int first_vertex = 0;
    std::vector<int> elements;
  };

  void add_scope(int s, bool place) {
    const Model::Scope& scope = model_.scopes[s];
    const FileLine at = scope.origins.empty() ? FileLine{} : scope.origins[0].at;
    if (!place && !scope.placement.empty())
      mesh_.notice(
          "Its only instance keeps the coordinates of its part, without the shift or turn.");
    placed_[s].first_vertex = mesh_.vertex_count();
    for (const Position& x : scope.positions) {
      const int v = mesh_.add_vertex(place ? placed(x, scope.placement) : x, at);
      for (double& coordinate : mesh_.vertices[v])
        coordinate = at.finite(coordinate, "a coordinate of the instance");
    }
    std::vector<int> nodes;
    auto next = scope.nodes.begin();
    for (std::size_t e = 0; e < scope.origins.size(); ++e) {
      const Origin& origin = scope.origins[e];
      for (nodes.clear(); nodes.size() < scope.shapes[e].nodes; ++next) {
        const int node = scope.node_of.find(*next);
        if (node < 0)
          origin.at.fail(
              "element {} uses node {}, which *Node does not define. Correct the number.",
              origin.number, *next);
        nodes.push_back(placed_[s].first_vertex + node);
      }
      placed_[s].elements.push_back(mesh_.add_element(scope.shapes[e].dimension, nodes, origin));
    }
  }

  /// The places of a range's nodes or elements in their scope.
  [[nodiscard]] std::vector<int> members(const Model::Range& range,
                                         const Numbering& numbering) const {
    std::vector<int> places;
    sources_->spend(std::max<std::int64_t>(0, range.last - range.first) / range.step, range.at);
    for (std::int64_t number = range.first; number <= range.last; number += range.step) {
      if (const int place = numbering.find(number); place >= 0) {
        places.push_back(place);
      } else if (!range.generated) {
        range.at.fail("the set holds {}, which is not defined. Remove it from the set.", number);
      }
    }
    return places;
  }

  /// Adds an element, or faces of it, to the label of their dimension.
  void add_member(int dimension, int element, const Model::Range& range,
                  std::array<RawLabel, 4>& labels) {
    const bool solid = dimension == mesh_.dimension();
    if (range.face == Model::whole || (range.face == Model::outside && !solid))
      return labels[dimension].members.push_back(element);
    if (range.face > dimension || dimension < 2)
      range.at.fail("the element has no face {}. Correct the surface.", range.face + 1);
    const auto span = mesh_.corners(dimension, element);
    const std::vector<int> corners(span.begin(), span.end());
    const auto add = [&](int opposite) {
      std::vector<int> facet = corners;
      facet.erase(facet.begin() + opposite);
      sources_->spend(8, range.at);
      labels[dimension - 1].members.push_back(
          mesh_.add_element(dimension - 1, facet, {0, range.at}));
    };
    // A tetrahedron's faces are 123, 142, 243 and 341, and a triangle's sides 12, 23 and 31.
    if (range.face >= 0)
      return add(dimension == 3 ? std::array{3, 2, 0, 1}[range.face] : (range.face + 2) % 3);
    if (!outer_) outer_.emplace(mesh_);
    for (const int v : corners) {
      sources_->spend(outer_->at(v).size(), range.at);
      for (const OuterFacets::Side side : outer_->at(v)) {
        if (side.cell == element) add(side.opposite);
      }
    }
  }

  void add_label(const std::string& name, const Model::Set& set, int s, bool of_nodes) {
    RawLabel vertices{name};
    std::array<RawLabel, 4> labels;
    for (const Model::Range& range : set.ranges) {
      const int from = range.scope < 0 ? s : range.scope;
      const Model::Scope& scope = model_.scopes[from];
      for (const int place : members(range, of_nodes ? scope.node_of : scope.element_of)) {
        if (of_nodes) {
          vertices.members.push_back(placed_[from].first_vertex + place);
        } else {
          add_member(scope.shapes[place].dimension, placed_[from].elements[place], range, labels);
        }
      }
    }
    if (set.ranges.empty())
      mesh_.notice(
          fmt::format("\"{}\" lists no nodes or elements, and is left out.", printable(name)));
    if (!vertices.members.empty()) mesh_.vertex_sets.push_back(std::move(vertices));
    for (int dimension = 0; dimension <= 3; ++dimension) {
      labels[dimension].name = name;
      if (!labels[dimension].members.empty())
        mesh_.elements[dimension].labels.push_back(std::move(labels[dimension]));
    }
  }

  void add_labels(int s, bool qualified) {
    const Model::Scope& scope = model_.scopes[s];
    if (qualified) {
      RawLabel region{scope.name};
      for (std::size_t e = 0; e < scope.shapes.size(); ++e) {
        if (scope.shapes[e].dimension == mesh_.dimension())
          region.members.push_back(placed_[s].elements[e]);
      }
      if (!region.members.empty())
        mesh_.elements[mesh_.dimension()].labels.push_back(std::move(region));
    }
    const std::string prefix = qualified ? scope.name.substr(0, 80) + '.' : "";
    for (const Model::Kind kind : {Model::node_set, Model::element_set, Model::surface}) {
      for (const auto& [key, set] : scope.sets[kind]) {
        if (!set.internal) add_label(prefix + set.name, set, s, kind == Model::node_set);
      }
    }
  }

  Model model_;
  Sources* sources_;
  std::vector<Placed> placed_;
  std::optional<OuterFacets> outer_;
  RawMesh mesh_;
};

}  // namespace myofem::detail

// ---- myofem/io/binary.hpp
/// Arrays of numbers as files store them: as text, as bytes, and in base 64.

#include <algorithm>
#include <bit>
#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

namespace myofem::detail {

struct NumberType {
  enum class Kind { integer, natural, real };
  Kind kind = Kind::real;
  std::size_t size = 8;  ///< 1, 2, 4 or 8 bytes; 4 or 8 if real
};

[[nodiscard]] inline std::uint64_t bits_of(std::string_view bytes, bool big_endian) {
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i)
    bits = bits << 8 | static_cast<unsigned char>(bytes[big_endian ? i : bytes.size() - 1 - i]);
  return bits;
}

/// Every type becomes a double, which holds any index exactly.
[[nodiscard]] inline std::vector<double> binary_values(std::string_view bytes, NumberType type,
                                                       bool big_endian) {
  std::vector<double> values(bytes.size() / type.size);
  const std::size_t spare = 64 - 8 * type.size;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::uint64_t bits = bits_of(bytes.substr(i * type.size, type.size), big_endian);
    if (type.kind == NumberType::Kind::natural) {
      values[i] = static_cast<double>(bits);
    } else if (type.kind == NumberType::Kind::integer) {
      values[i] = static_cast<double>(static_cast<std::int64_t>(bits << spare) >> spare);
    } else {
      values[i] = type.size == 8 ? std::bit_cast<double>(bits)
                                 : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
    }
  }
  return values;
}

/// A number that is declared as single is rounded to that, so that text and binary agree.
inline double text_value(Scanner& in, NumberType type, std::string_view what) {
  const auto x = in.any_number<double>(in.word(what), what);
  const bool single = type.kind == NumberType::Kind::real && type.size == 4;
  return single && std::abs(x) <= std::numeric_limits<float>::max() ? static_cast<float>(x) : x;
}

inline constexpr std::string_view base64_digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

[[nodiscard]] inline std::string to_base64(std::string_view bytes) {
  std::string text;
  for (std::size_t i = 0; i < bytes.size(); i += 3) {
    const std::string_view group = bytes.substr(i, 3);
    const std::uint64_t bits = bits_of(group, true) << 8 * (3 - group.size());
    for (std::size_t k = 0; k < 4; ++k)
      text += k > group.size() ? '=' : base64_digits[bits >> (18 - 6 * k) & 63];
  }
  return text;
}

/// Bytes that are raw or in base 64. Padding may stand anywhere, since some writers encode an
/// array's head apart from its body.
class ByteStream {
 public:
  ByteStream(std::string_view data, bool base64, const FileLine& at)
      : rest_(data), base64_(base64), at_(at) {}

  [[nodiscard]] std::string take(std::uint64_t size) {
    if (size > rest_.size()) fail_at_end();
    if (!base64_) {
      const std::string_view bytes = rest_.substr(0, size);
      rest_.remove_prefix(size);
      return std::string(bytes);
    }
    std::string bytes(size, '\0');
    for (char& byte : bytes) {
      while (held_ < 8) take_digit();
      held_ -= 8;
      byte = static_cast<char>(bits_ >> held_);
    }
    return bytes;
  }

 private:
  [[noreturn]] void fail_at_end() const {
    at_.fail("the array's data end before the size that they announce. Was the file cut short?");
  }

  void take_digit() {
    static constexpr std::array<int, 256> values = [] {
      std::array<int, 256> table{};
      for (int& value : table) value = -1;
      for (int k = 0; k < 64; ++k) table[base64_digits[k]] = k;
      return table;
    }();
    if (rest_.empty()) fail_at_end();
    const char c = rest_[0];
    rest_.remove_prefix(1);
    if (const int value = values[static_cast<unsigned char>(c)]; value >= 0) {
      bits_ = bits_ << 6 | value;
      held_ += 6;
    } else if (c == '=') {
      held_ = 0;
    } else if (!is_space(c)) {
      at_.fail("the array's data are not base 64, or end early. Save the file anew.");
    }
  }

  std::string_view rest_;
  bool base64_;
  FileLine at_;
  std::uint32_t bits_ = 0;
  int held_ = 0;
};

}  // namespace myofem::detail

// ---- myofem/io/fibre_rows.hpp
/// Fibres as plain numbers: the rows of openCARP's and Chaste's files, and fields that hold axes.

#include <array>
#include <bit>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace myofem::detail {

inline constexpr std::array<std::string_view, 3> axis_names{"fibre", "sheet", "sheet_normal"};

/// Rows of one, two or three axes in space, or of one or two in the plane.
struct FibreRows {
  std::size_t width = 0;
  std::vector<double> values;

  [[nodiscard]] std::size_t size() const { return width == 0 ? 0 : values.size() / width; }
  [[nodiscard]] std::size_t space() const { return width % 3 == 0 ? 3 : 2; }
};

/// A first row with one number gives the number of axes or of rows. With BIN, doubles follow it.
[[nodiscard]] inline FibreRows read_fibre_rows(const Sources::File& file, std::size_t space) {
  Scanner in = file.scanner();
  FibreRows rows;
  Scanner after_head = in;
  const std::vector<std::string_view> head = after_head.row("a fibre");
  const bool binary = head.size() == 2 && equal_ignoring_case(head[1], "BIN");
  const bool has_head = head.size() == 1 || binary;
  const std::size_t announced = has_head ? after_head.number<std::uint32_t>(head[0], "a count") : 0;
  if (has_head) in = after_head;
  if (binary) {
    rows.width = extension_of(file.name) == ".ortho" ? space * space : space;
    for (std::size_t i = 0; i < announced * rows.width; ++i)
      rows.values.push_back(
          in.binary_number<double>("a fibre's component", std::endian::native == std::endian::big));
    return rows;
  }
  while (!in.at_end()) {
    const std::vector<std::string_view>& row = in.row("a fibre");
    if (rows.width == 0) rows.width = row.size();
    for (const std::string_view word : row)
      rows.values.push_back(in.number<double>(word, "a fibre's component"));
    if (row.size() != rows.width)
      in.fail("the row has {} numbers, but the first has {}. Complete it.", row.size(), rows.width);
    if (rows.width != 3 && rows.width != 6 && rows.width != 9 &&
        (space == 3 || (rows.width != 2 && rows.width != 4)))
      in.fail("the row has {} numbers. Give three for each of one, two or three axes.", rows.width);
  }
  if (has_head && announced != rows.size() && announced * 3 != rows.width) {
    after_head.fail("the head says {}, but there are {} rows of {} numbers. Is the file cut short?",
                    announced, rows.size(), rows.width);
  }
  return rows;
}

/// Makes the rows of a file the mesh's fields "fibre", "sheet" and "sheet_normal". Their number
/// tells whether they belong to cells or to nodes.
inline void attach_fibres(RawMesh& mesh, const Sources::File& file) {
  const bool plane =
      mesh.dimension() < 3 && std::all_of(mesh.vertices.begin(), mesh.vertices.end(),
                                          [](const Position& x) { return x[2] == 0.0; });
  const FibreRows rows = read_fibre_rows(file, plane ? 2 : 3);
  RawElements& cells = mesh.elements[mesh.dimension()];
  const bool by_element = rows.size() > 0 && std::cmp_equal(rows.size(), mesh.listed_elements);
  const bool by_cell = by_element || rows.size() == cells.origins.size();
  if (!by_cell && rows.size() != mesh.vertices.size()) {
    FileLine{file.name}.fail(
        "there are {} rows of fibres, but the mesh has {} cells and {} nodes. Give one row for "
        "each cell, or for each node.",
        rows.size(), cells.size(), mesh.vertex_count());
  }
  for (std::vector<RawField>* fields : {&mesh.fields, &cells.fields})
    std::erase_if(*fields, [](const RawField& field) {
      return is_one_of(field.name, "fibre sheet sheet_normal");
    });
  const std::size_t n = by_cell ? cells.origins.size() : mesh.vertices.size();
  for (std::size_t axis = 0; axis < rows.width / rows.space(); ++axis) {
    RawField field{std::string(axis_names[axis]), 3, std::vector<double>(3 * n)};
    for (std::size_t i = 0; i < n; ++i) {
      const std::size_t row = by_element ? cells.origins[i].number : i;
      std::copy_n(&rows.values[row * rows.width + axis * rows.space()], rows.space(),
                  &field.values[3 * i]);
    }
    (by_cell ? cells.fields : mesh.fields).push_back(std::move(field));
  }
}

/// One axis within a field, or none.
struct AxisField {
  const RawField* field = nullptr;
  bool by_cell = false;
  std::size_t first = 0;  ///< its first component

  [[nodiscard]] Position operator[](std::size_t item) const {
    Position axis{};
    std::copy_n(&field->values[item * field->components + first],
                std::min<std::size_t>(3, field->components), axis.begin());
    return axis;
  }
};

/// 2 for the very name of the fibre (axis 0) or the sheet (axis 1), 1 for a likely one, or else 0.
[[nodiscard]] inline int axis_likelihood(std::string_view field, int axis) {
  const std::string name = simplified(field);
  if (is_one_of(name, axis == 0 ? "fibre fiber fibres fibers f0" : "sheet sheets s0")) return 2;
  const bool normal =
      contains(name, "normal") || name.ends_with("n0") || is_one_of(name, "fibern fibren");
  const bool sheet = contains(name, "sheet") || name.ends_with("s0") || contains(name, "trans") ||
                     contains(name, "cross");
  const bool fits =
      axis == 0 ? !sheet && (contains(name, "fib") || name == "f")
                : contains(name, "sheet") || name == "s" || (sheet && contains(name, "fib"));
  return fits && !normal ? 1 : 0;
}

/// The fields of vectors that may hold an axis: those called `name`, or else the likeliest.
[[nodiscard]] inline std::vector<AxisField> axis_candidates(const RawMesh& mesh, int axis,
                                                            const std::string& name) {
  std::vector<AxisField> best;
  int highest = 1;
  for (const bool by_cell : {true, false}) {
    for (const RawField& field : by_cell ? mesh.elements[mesh.dimension()].fields : mesh.fields) {
      if (field.components != 2 && field.components != 3 && field.components != 6 &&
          field.components != 9)
        continue;
      const int likelihood =
          name.empty() ? axis_likelihood(field.name, axis) : static_cast<int>(field.name == name);
      if (likelihood > highest) best.clear();
      // Of the same field on cells and on nodes, the former serves.
      if (likelihood >= highest && (best.empty() || best[0].field->name != field.name))
        best.push_back({&field, by_cell});
      highest = std::max(highest, likelihood);
    }
  }
  return best;
}

/// The fibre and the sheet axis, where the mesh has just one field for them.
[[nodiscard]] inline std::array<AxisField, 2> find_axes(const RawMesh& mesh,
                                                        const std::string& fibre,
                                                        const std::string& sheet) {
  std::array<AxisField, 2> axes;
  for (const int axis : {0, 1}) {
    const std::vector<AxisField> found = axis_candidates(mesh, axis, axis == 0 ? fibre : sheet);
    if (found.size() == 1) axes[axis] = found[0];
  }
  if (axes[0].field != nullptr && axes[0].field->components >= 6 && sheet.empty())
    axes[1] = {axes[0].field, axes[0].by_cell, 3};
  return axes;
}

/// The weighted mean of directions. An axis has no sense, so each first turns towards the one that
/// weighs most, and f beside -f gives f. It is zero only if all are.
[[nodiscard]] inline Position mean_axis(std::span<const Position> axes,
                                        std::span<const double> weights) {
  std::size_t lead = 0;
  for (std::size_t k = 1; k < axes.size(); ++k) {
    if (inner(axes[k], axes[k]) > 0 &&
        (weights[k] > weights[lead] || inner(axes[lead], axes[lead]) == 0))
      lead = k;
  }
  Position mean{};
  for (std::size_t k = 0; k < axes.size(); ++k) {
    const double length = std::sqrt(inner(axes[k], axes[k]));
    if (length == 0) continue;
    const double weight =
        std::copysign(std::max(weights[k], 1e-30) / length, inner(axes[k], axes[lead]));
    for (int i = 0; i < 3; ++i) mean[i] += weight * axes[k][i];
  }
  return mean;
}

}  // namespace myofem::detail

// ---- myofem/io/carp.hpp
/// The text files of openCARP: .pts, .elem, .lon, .surf and .vtx.

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace myofem::detail {

inline constexpr std::array<std::string_view, 4> carp_types{"", "Ln", "Tr", "Tt"};

[[nodiscard]] inline int carp_vertex(const RawMesh& mesh, std::string_view word,
                                     const FileLine& at) {
  const int v = at.number<int>(word, "a node's index");
  if (v >= 0 && v < mesh.vertex_count()) return v;
  at.fail("node {} is used, but the nodes are 0 to {}. openCARP counts from 0.", v,
          mesh.vertex_count() - 1);
}

/// Reads a row such as "Tt 0 1 2 3 7", whose last number, the region, may be missing. Returns the
/// dimension.
inline int read_carp_element(RawMesh& mesh, Scanner& in, std::int64_t number, bool with_region) {
  const std::vector<std::string_view>& row = in.row("an element");
  const std::string type = lowered(row[0]);
  std::size_t dimension = 3;
  while (dimension > 0 && type != lowered(carp_types[dimension])) --dimension;
  if (dimension == 0) {
    if (type == "qd") refuse_cells(in, "quadrangles", row[0]);
    if (type == "hx") refuse_cells(in, "hexahedra", row[0]);
    if (type == "pr") refuse_cells(in, "prisms", row[0]);
    refuse_cells(in, type == "py" ? "pyramids" : "other elements", row[0]);
  }
  if (row.size() != dimension + 2 && row.size() != dimension + 3)
    in.fail("{} needs {} nodes and perhaps a region, but has {} numbers. Correct the line.", row[0],
            dimension + 1, row.size() - 1);
  std::array<int, 4> nodes{};
  for (std::size_t k = 0; k <= dimension; ++k) nodes[k] = carp_vertex(mesh, row[k + 1], in);
  const int e =
      mesh.add_element(static_cast<int>(dimension), {nodes.data(), dimension + 1}, {number, in});
  if (with_region && row.size() == dimension + 3)
    mesh.elements[dimension].tagged[in.number<int>(row.back(), "a region")].push_back(e);
  return static_cast<int>(dimension);
}

inline std::uint32_t carp_count(Scanner& in, std::string_view what) {
  return in.number<std::uint32_t>(in.row(what)[0], what);
}

/// Adds a .surf file as a surface, or a .vtx file as a set of vertices.
inline void read_carp_label(RawMesh& mesh, const Sources::File& file, const std::string& name) {
  Scanner in = file.scanner();
  RawLabel label{name};
  if (extension_of(file.name) == ".vtx") {
    const std::uint32_t n = carp_count(in, "the number of nodes");
    if (is_one_of(lowered(in.peek()), "intra extra")) in.word("the domain");
    for (std::uint32_t k = 0; k < n; ++k)
      label.members.push_back(carp_vertex(mesh, in.word("a node's index"), in));
    in.require_end(n, "nodes");
    mesh.vertex_sets.push_back(std::move(label));
    return;
  }
  const int top = mesh.dimension();
  while (!in.at_end()) {  // there may be several blocks
    for (std::uint32_t n = carp_count(in, "the number of facets"), k = 0; k < n; ++k) {
      const int dimension = read_carp_element(mesh, in, k, false);
      RawElements& elements = mesh.elements[dimension];
      if (dimension == top - 1) {
        label.members.push_back(elements.size() - 1);
        continue;
      }
      mesh.notice(fmt::format("The {} of {} are no facets, and are left out.",
                              simplex_names[dimension], file.name));
      elements.origins.pop_back();
      elements.corners.resize(elements.origins.size() * (dimension + 1));
    }
  }
  if (!label.members.empty()) mesh.elements[top - 1].labels.push_back(std::move(label));
}

/// The name of a .surf or .vtx file without those endings.
[[nodiscard]] inline std::string carp_label_name(const Path& path) {
  return (extension_of(path.stem()) == ".surf" ? path.stem().stem() : path.stem()).string();
}

/// The files STEM.NAME.surf and STEM.NAME.vtx, but for those of a mesh with a longer stem.
[[nodiscard]] inline std::vector<Path> carp_label_files(const Path& stem, const Sources& sources) {
  const std::string prefix = stem.filename().string() + '.';
  std::vector<Path> paths = sources.list(stem.parent_path());
  std::erase_if(paths,
                [&](const Path& path) { return !path.filename().string().starts_with(prefix); });
  std::vector<std::string> others;
  for (const Path& path : paths) {
    if (extension_of(path) == ".pts" && path.stem() != stem.filename())
      others.push_back(path.stem().string() + '.');
  }
  std::erase_if(paths, [&](const Path& path) {
    const auto owns = [&](const std::string& other) {
      return path.filename().string().starts_with(other);
    };
    return !is_one_of(extension_of(path), ".surf .vtx") ||
           std::any_of(others.begin(), others.end(), owns);
  });
  return paths;
}

[[nodiscard]] inline RawMesh read_carp(const Path& stem, Sources& sources) {
  const auto required = [&](std::string_view extension) {
    const Path path = sources.sibling(stem, extension);
    return sources.text(path.empty() ? Path(stem) += extension : path);
  };
  RawMesh mesh;
  mesh.format = "openCARP";
  {
    const Sources::File file = required(".pts");
    Scanner in = file.scanner();
    const std::uint32_t n = carp_count(in, "the number of nodes");
    for (std::uint32_t v = 0; v < n; ++v) {
      const std::vector<std::string_view>& row = in.row("a node", 3);
      if (row.size() > 3) in.fail("a node has {} numbers. Give only x, y and z.", row.size());
      Position x{};
      for (int i = 0; i < 3; ++i) x[i] = in.number<double>(row[i], "a coordinate");
      mesh.add_vertex(x, in);
    }
    in.require_end(n, "nodes");
  }
  {
    const Sources::File file = required(".elem");
    Scanner in = file.scanner();
    mesh.listed_elements = carp_count(in, "the number of elements");
    for (std::int64_t e = 0; e < mesh.listed_elements; ++e) read_carp_element(mesh, in, e, true);
    in.require_end(mesh.listed_elements, "elements");
  }
  if (mesh.dimension() == 0) return mesh;
  if (const Path path = sources.sibling(stem, ".lon"); !path.empty())
    attach_fibres(mesh, sources.text(path));
  const std::size_t prefix = stem.filename().string().size() + 1;
  for (const Path& path : carp_label_files(stem, sources)) {
    const std::string name = carp_label_name(path);
    read_carp_label(mesh, sources.text(path), name.size() > prefix ? name.substr(prefix) : name);
  }
  return mesh;
}

}  // namespace myofem::detail

// ---- myofem/io/checkpoint_file.hpp
/// The files of a checkpoint. docs/checkpoints.md gives their format.

#include <bit>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <string>
#include <string_view>

namespace myofem::detail {

inline constexpr std::string_view checkpoint_magic = "myofem checkpoint\n";
inline constexpr std::uint64_t checkpoint_version = 1;

/// FNV-1a.
[[nodiscard]] inline std::uint64_t checksum(std::string_view bytes) {
  std::uint64_t hash = 0xCBF29CE484222325U;
  for (const char c : bytes) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001B3U;
  return hash;
}

inline void require_little_endian() {
  if (std::endian::native != std::endian::little)
    throw Error("Checkpoints need a little-endian processor.");
}

[[nodiscard]] inline std::string checkpoint_bytes(const Archive::Entries& entries) {
  require_little_endian();
  std::string bytes(checkpoint_magic);
  const auto put = [&](std::uint64_t number) {
    bytes.append(reinterpret_cast<const char*>(&number), sizeof(number));
  };
  put(checkpoint_version);
  for (const auto& [name, data] : entries) {
    put(name.size());
    bytes += name;
    put(data.size());
    bytes += data;
  }
  put(checksum(bytes));
  return bytes;
}

/// Its errors continue a sentence about the file.
[[nodiscard]] inline Archive::Entries checkpoint_entries(std::string_view bytes) {
  require_little_endian();
  constexpr const char* damaged = "it is damaged or cut short. Use an earlier copy.";
  std::string_view rest = bytes;
  const auto take = [&](std::uint64_t length) {
    if (length > rest.size()) throw InputError(damaged);
    return std::exchange(rest, rest.substr(length)).substr(0, length);
  };
  const auto number = [](std::string_view eight) {
    std::uint64_t value = 0;
    std::memcpy(&value, eight.data(), sizeof(value));
    return value;
  };
  if (!checkpoint_magic.starts_with(bytes.substr(0, checkpoint_magic.size())))
    throw InputError("it is not a checkpoint of myofem.");
  take(checkpoint_magic.size());
  const std::uint64_t version = number(take(8));
  if (rest.size() < 8 ||
      number(bytes.substr(bytes.size() - 8)) != checksum(bytes.substr(0, bytes.size() - 8)))
    throw InputError(damaged);
  if (version != checkpoint_version) {
    throw InputError(
        fmt::format("it has format {}, and this myofem reads up to {}. Use a later release.",
                    version, checkpoint_version));
  }
  rest.remove_suffix(8);
  Archive::Entries entries;
  while (!rest.empty()) {
    const std::string name(take(number(take(8))));
    entries[name] = take(number(take(8)));
  }
  return entries;
}

/// The pieces of the other ranks are named by their checksums, so a new one never replaces one that
/// the main file still needs.
[[nodiscard]] inline std::filesystem::path piece_path(std::filesystem::path main, int rank,
                                                      std::uint64_t sum) {
  return (main += "_parts") / fmt::format("{}-{:016x}.piece", rank, sum);
}

}  // namespace myofem::detail

// ---- myofem/io/checkpoint.hpp
/// Saving a run, and going on from there.

#include <filesystem>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace myofem {

struct LoadOptions {
  /// Whether a state may go on under other parameters, as for a drug. Mesh, elements and the names
  /// of the states must still agree.
  bool other_parameters = false;
};

/// It holds the state, and not the problem: a driver sets that up as always, and then loads.
class Checkpoint {
 public:
  explicit Checkpoint(std::filesystem::path path) : path_(std::move(path)) {}

  /// A tissue, `Solid`, coupling (with its tissue and wall), `Beat`, `Probes`, `PseudoEcg`,
  /// `Table`, `VtkSeries`, number or string. It must outlive this object.
  template <class Part>
  Checkpoint& add(const std::string& name, Part& part) {
    if (std::ranges::count(parts_, name, &NamedPart::first) > 0)
      throw InputError(fmt::format("Checkpoint: two parts are named \"{}\".", name));
    parts_.emplace_back(name, [&part](detail::Archive& archive) {
      if constexpr (std::is_arithmetic_v<Part> || std::is_same_v<Part, std::string>) {
        archive.value("value", part);
      } else {
        part.persist(archive);
      }
    });
    return *this;
  }

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

  /// The last checkpoint stays whole until this one is, even if the program is killed or the disk
  /// is full.
  void save() const {
    const Communicator world = Communicator::world();
    detail::Archive archive;
    persist(archive);
    std::vector<std::uint64_t> sums;
    if (world.rank() > 0) {
      const std::string bytes = detail::checkpoint_bytes(archive.saved());
      sums.push_back(detail::checksum(bytes));
      detail::write_from_here(detail::piece_path(path_, world.rank(), sums[0]), bytes, true);
    }
    sums = world.gather(std::move(sums));
    if (detail::network == nullptr || detail::network->rank == 0) {
      archive.value("pieces", sums);
      detail::write_from_here(path_, detail::checkpoint_bytes(archive.saved()), true);
      remove_pieces_but(sums);
    }
    static_cast<void>(world.any(false));  // it is there for all, before any writes the next
  }

  /// A damaged file, or one from another mesh or model, is an `InputError` that changes nothing.
  void load(const LoadOptions& options = {}) const {
    const Communicator world = Communicator::world();
    detail::Archive present;
    present.for_undo = true;
    persist(present);
    try {
      std::map<int, detail::Archive::Entries> pieces;
      std::vector<std::uint64_t> sums;
      const auto piece = [&](int rank) -> const detail::Archive::Entries& {
        if (!pieces.contains(rank))
          pieces[rank] = detail::checkpoint_entries(detail::read_bytes(
              rank == 0 ? path_ : detail::piece_path(path_, rank, sums[rank - 1])));
        return pieces[rank];
      };
      detail::Archive(piece, 1, 0, false).value("pieces", sums);
      const int saved_by = 1 + detail::count(sums);
      detail::Archive archive(piece, saved_by, saved_by == world.size() ? world.rank() : 0,
                              !options.other_parameters);
      persist(archive);
    } catch (const InputError& error) {
      const std::string message = fmt::format("Cannot load {}: {}", path_.string(), error.what());
      if (detail::network != nullptr && world.size() > 1)
        detail::network->fail_together(message, 2);
      detail::Archive back(
          [&](int /*rank*/) -> const detail::Archive::Entries& { return present.saved(); },
          world.size(), world.rank(), false);
      persist(back);
      throw InputError(message);
    }
  }

 private:
  using NamedPart = std::pair<std::string, std::function<void(detail::Archive&)>>;

  void persist(detail::Archive& archive) const {
    for (const NamedPart& part : parts_) archive.within(part.first, [&] { part.second(archive); });
  }

  void remove_pieces_but(const std::vector<std::uint64_t>& sums) const {
    std::set<std::filesystem::path> kept;
    for (int k = 0; k < detail::count(sums); ++k)
      kept.insert(detail::piece_path(path_, k + 1, sums[k]));
    std::error_code ignored;  // a piece that stays does no harm
    for (const auto& file : std::filesystem::directory_iterator(
             detail::piece_path(path_, 0, 0).parent_path(), ignored)) {
      if (file.path().extension() == ".piece" && !kept.contains(file.path()))
        std::filesystem::remove(file.path(), ignored);
    }
  }

  std::filesystem::path path_;
  std::vector<NamedPart> parts_;
};

}  // namespace myofem

// ---- myofem/io/compression.hpp
/// The compressed blocks of VTK's XML files. zlib needs MYOFEM_WITH_ZLIB, as myofem::zlib defines.

#ifdef MYOFEM_WITH_ZLIB
#include <zlib.h>
#endif

#include <span>
#include <string_view>

namespace myofem::detail {

/// An LZ4 block alternates literal bytes with copies of earlier output. False unless it fills
/// `out`.
[[nodiscard]] inline bool expand_lz4(std::string_view block, std::span<char> out) {
  std::size_t read = 0;
  std::size_t written = 0;
  const auto byte = [&]() -> std::size_t {
    return ++read <= block.size() ? static_cast<unsigned char>(block[read - 1]) : 0;
  };
  const auto length = [&](std::size_t n) {
    for (std::size_t more = n == 15 ? 255 : 0; more == 255; n += more) more = byte();
    return n;
  };
  while (read < block.size()) {
    const std::size_t token = byte();
    const std::size_t literals = length(token >> 4);
    if (read + literals > block.size() || literals > out.size() - written) return false;
    written += block.copy(out.data() + written, literals, read);
    read += literals;
    if (read == block.size()) break;
    std::size_t distance = byte();
    distance += 256 * byte();
    std::size_t copies = 4 + length(token & 15);
    if (distance == 0 || distance > written || copies > out.size() - written) return false;
    for (; copies > 0; --copies, ++written) out[written] = out[written - distance];
  }
  return written == out.size();
}

/// Fills `out`, whose size the file announced.
inline void expand(std::string_view compressor, std::string_view block, std::span<char> out,
                   const FileLine& at) {
  bool intact = false;
  if (compressor == "vtkLZ4DataCompressor") {
    intact = expand_lz4(block, out);
  } else if (compressor == "vtkZLibDataCompressor") {
#ifdef MYOFEM_WITH_ZLIB
    uLongf size = out.size();
    intact = uncompress(reinterpret_cast<Bytef*>(out.data()), &size,
                        reinterpret_cast<const Bytef*>(block.data()), block.size()) == Z_OK &&
             size == out.size();
#else
    at.fail(
        "the data are compressed with zlib, which this program lacks. Install zlib and link "
        "myofem::zlib (or use -DMYOFEM_WITH_ZLIB -lz), or save the file without compression.");
#endif
  } else {
    at.fail("{} is not supported. Save the file with zlib, LZ4 or no compression.",
            printable(compressor));
  }
  if (!intact) at.fail("the array's compressed data are damaged. Copy or save the file anew.");
}

}  // namespace myofem::detail

// ---- myofem/io/config.hpp
/// Config files of lines `key = value`, as people type them.

#include <algorithm>
#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem {

struct ConfigEntry {
  std::string key;    ///< in lower case, with hyphens between words and none in front
  std::string value;  ///< without quotes; "true" for a key alone
  std::string file;
  std::size_t line = 0;

  /// The value, which may have a decimal comma or an exponent D.
  [[nodiscard]] double number() const {
    if (detail::may_group_thousands(value, ',')) {
      fail(
          fmt::format("{} is \"{}\", in which the comma may mark decimals or thousands. Use a "
                      "point, or no mark.",
                      key, value));
    }
    std::string digits = value;
    std::replace(digits.begin(), digits.end(), ',', '.');
    if (digits.starts_with("\u2212")) digits.replace(0, 3, "-");
    const auto x = detail::parse_number<double>(digits);
    if (!x || !std::isfinite(*x))
      fail(fmt::format("{} is \"{}\". Give a number, without a unit.", key, value));
    return *x;
  }

  /// Throws an `InputError` with the file and the line.
  [[noreturn]] void fail(std::string_view cause) const { throw InputError(file, line, cause); }
};

namespace detail {

/// Backslashes stay as they are, since Windows has them in paths.
[[nodiscard]] inline std::string_view config_value(std::string_view text, const FileLine& at) {
  constexpr std::array<std::array<std::string_view, 2>, 4> quotes{
      {{"\"", "\""}, {"'", "'"}, {"\u201C", "\u201D"}, {"\u2018", "\u2019"}}};
  for (const auto& [open, close] : quotes) {
    if (!text.starts_with(open)) continue;
    const std::size_t end = text.find(close, open.size());
    if (end == std::string_view::npos) at.fail("a quote is not closed. Close it on the same line.");
    const std::string_view rest = trimmed(text.substr(end + close.size()));
    if (!rest.empty() && rest[0] != '#' && rest[0] != ';')
      at.fail("\"{}\" follows the quoted value. Remove it.", printable(rest));
    return text.substr(open.size(), end - open.size());
  }
  for (std::size_t i = 0; i < text.size(); ++i) {
    if ((text[i] == '#' || text[i] == ';') && (i == 0 || is_space(text[i - 1])))
      text = text.substr(0, i);
  }
  if (text.empty()) at.fail("the key has no value. Give it one, or remove the line.");
  return trimmed(text);
}

[[nodiscard]] inline std::vector<ConfigEntry> parse_config(std::string_view content,
                                                           const std::string& file) {
  std::vector<ConfigEntry> entries;
  std::map<std::string, std::size_t> lines;
  std::string plain;  // text from a web page or a word processor has no-break spaces
  for (std::size_t i = 0; i < content.size(); ++i) {
    const bool no_break = content.substr(i).starts_with("\u00A0");
    plain += no_break ? ' ' : content[i];
    i += no_break ? 1 : 0;
  }
  for (Scanner in(plain, {file}); !in.at_end();) {
    const std::string_view text = in.whole_line("a key");
    if (text.starts_with(';')) continue;
    if (text.starts_with('[')) {
      if (simplified(text) != "default")
        in.fail("sections such as {} are not used. Remove the line.", printable(text));
      continue;
    }
    const std::size_t end = std::min(text.find_first_of("=:#"), text.size());
    std::string key = lowered(trimmed(text.substr(0, end)));
    std::erase(key, '"');
    std::replace(key.begin(), key.end(), '_', '-');
    key.erase(0, key.find_first_not_of('-'));
    if (const auto [first, is_new] = lines.try_emplace(key, in.line); !is_new)
      in.fail("{} is set on line {} already. Keep one of them.", printable(key), first->second);
    const bool alone = end == text.size() || text[end] == '#';
    entries.push_back({key,
                       clean_name(alone ? "true" : config_value(trimmed(text.substr(end + 1)), in)),
                       file, in.line});
  }
  return entries;
}

}  // namespace detail

/// A colon may stand for the equals sign, and # or ; starts a comment. A key may stand only once.
[[nodiscard]] inline std::vector<ConfigEntry> read_config(const std::filesystem::path& path) {
  return detail::parse_config(read_file(path), path.string());
}

}  // namespace myofem

// ---- myofem/io/csv.hpp
/// Tables from CSV files, as spreadsheets save them.

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace myofem {

/// The header is the first row that has all the columns asked for, in any order and case; its
/// separator is a comma, a semicolon or a tab. Rows above it, empty rows and rows that start with #
/// are skipped. A comma in a number is a decimal comma. A number such as 1,250 is refused unless
/// the other numbers, or semicolons, show that its mark is not for thousands.
class CsvFile {
 public:
  CsvFile(const std::filesystem::path& path, std::vector<std::string> columns)
      : CsvFile(read_file(path), path.string(), std::move(columns)) {}

  /// From the content of a file.
  CsvFile(std::string_view text, std::string file, std::vector<std::string> columns)
      : file_(std::move(file)), columns_(std::move(columns)) {
    for (const char separator : {',', ';', '\t'}) {
      separator_ = separator;
      rows_ = split(text);
      const auto header =
          std::ranges::find_if(rows_, [&](const Row& row) { return find_columns(row); });
      if (header == rows_.end()) continue;
      width_ = header->cells.size();
      rows_.erase(rows_.begin(), header + 1);
      if (open_quote_ > 0)
        throw InputError(file_, open_quote_, "a quote is not closed. Close or remove it.");
      find_decimal_marks();
      return;
    }
    throw InputError(
        fmt::format("{} has no row that names the columns {}.", file_, fmt::join(columns_, ", ")));
  }

  [[nodiscard]] int rows() const { return static_cast<int>(rows_.size()); }

  /// `column` counts among those asked for.
  [[nodiscard]] const std::string& text(int row, int column) const {
    const std::vector<std::string>& cells = rows_.at(row).cells;
    if (cells.size() > width_)
      fail(row, "the row has more cells than the header. Is a decimal comma unquoted?");
    const std::size_t place = places_.at(column);
    if (place >= cells.size() || cells[place].empty())
      fail(row, fmt::format("there is no {}.", columns_[column]));
    return cells[place];
  }

  [[nodiscard]] double number(int row, int column) const {
    std::string digits = text(row, column);
    if (digits.starts_with("\u2212")) digits.replace(0, 3, "-");
    const bool comma_unclear = decimal_point_ || (separator_ != ';' && !decimal_comma_);
    if ((comma_unclear && detail::may_group_thousands(digits, ',')) ||
        (decimal_comma_ && detail::may_group_thousands(digits, '.'))) {
      fail(row, fmt::format("{} is \"{}\", whose mark may be for decimals or for thousands. Use "
                            "one decimal mark throughout, and none for thousands.",
                            columns_[column], digits));
    }
    std::ranges::replace(digits, ',', '.');
    const auto value = detail::parse_number<double>(digits);
    if (!value || !std::isfinite(*value))
      fail(row, fmt::format("{} is \"{}\", which is not a number.", columns_[column],
                            text(row, column)));
    return *value;
  }

  /// Throws an `InputError` with the file and the line of a row.
  [[noreturn]] void fail(int row, std::string_view cause) const {
    throw InputError(file_, rows_.at(row).line, cause);
  }

 private:
  struct Row {
    std::size_t line;
    std::vector<std::string> cells{""};
  };

  [[nodiscard]] std::vector<Row> split(std::string_view text) {
    std::vector<Row> rows{{1}};
    std::size_t line = 1;
    bool quoted = false;
    for (std::size_t i = 0; i < text.size(); ++i) {
      std::string& cell = rows.back().cells.back();
      const std::string_view next = text.substr(i, 2);
      const bool ends_line = next[0] == '\n' || (next[0] == '\r' && next != "\r\n");
      line += ends_line ? 1 : 0;
      if (quoted && next == "\"\"") {
        cell += text[i++];
      } else if (next[0] == '"' && (quoted || detail::trimmed(cell).empty())) {
        quoted = !quoted;
        open_quote_ = line;
      } else if (!quoted && ends_line) {
        rows.push_back({line});
      } else if (!quoted && next[0] == separator_) {
        rows.back().cells.emplace_back();
      } else {
        cell += next[0];
      }
    }
    if (!quoted) open_quote_ = 0;
    return without_blanks(std::move(rows));
  }

  [[nodiscard]] static std::vector<Row> without_blanks(std::vector<Row> rows) {
    for (Row& row : rows) {
      for (std::string& cell : row.cells) {
        for (std::size_t at = 0; (at = cell.find("\u00A0", at)) != std::string::npos;)
          cell.replace(at, 2, "  ");
        cell = detail::clean_name(detail::trimmed(cell));
      }
      while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
    }
    std::erase_if(
        rows, [](const Row& row) { return row.cells.empty() || row.cells[0].starts_with('#'); });
    return rows;
  }

  /// Notes which marks the numbers use where they cannot be for thousands.
  void find_decimal_marks() {
    for (const Row& row : rows_) {
      for (const std::size_t place : places_) {
        if (place >= row.cells.size()) continue;
        const std::string& cell = row.cells[place];
        if (cell.find_first_not_of("0123456789+-.,eE") != std::string::npos) continue;
        decimal_point_ |= detail::contains(cell, ".") && !detail::may_group_thousands(cell, '.');
        decimal_comma_ |= detail::contains(cell, ",") && !detail::may_group_thousands(cell, ',');
      }
    }
  }

  bool find_columns(const Row& row) {
    places_.clear();
    for (const std::string& name : columns_) {
      const auto matches = [&](const std::string& cell) {
        return detail::equal_ignoring_case(cell, name);
      };
      const auto found = std::ranges::find_if(row.cells, matches);
      if (found == row.cells.end()) return false;
      if (std::ranges::count_if(row.cells, matches) > 1)
        throw InputError(file_, row.line, fmt::format("two columns are named {}.", name));
      places_.push_back(found - row.cells.begin());
    }
    return true;
  }

  std::string file_;
  std::vector<std::string> columns_;
  char separator_ = ',';
  std::vector<Row> rows_;
  std::vector<std::size_t> places_;
  std::size_t width_ = 0;
  std::size_t open_quote_ = 0;  // its line
  bool decimal_point_ = false;
  bool decimal_comma_ = false;
};

}  // namespace myofem

// ---- myofem/io/gmsh.hpp
/// Gmsh's MSH format, versions 2, 4.0 and 4.1, as text or binary.

#include <array>
#include <cstdint>
#include <cstdlib>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem::detail {

class GmshReader {
 public:
  GmshReader(const Sources::File& file, Sources& sources)
      : in_(file.scanner()), sources_(&sources) {}

  /// Counts in the file size no allocation: memory follows the bytes that are there.
  [[nodiscard]] RawMesh read() && {
    while (!in_.at_end()) {
      const std::string_view word = in_.word("a section");
      const bool section = word.starts_with('$');
      in_.rest_of_line();
      if (!section) continue;  // as in Gmsh, text between sections is a comment
      const std::string end = std::string("$End").append(word.substr(1));
      if (!read_section(word.substr(1))) {
        skip_past(end);
      } else if (const auto found = in_.word(end); !equal_ignoring_case(found, end)) {
        in_.fail("expected {}, but found \"{}\". Is the section's count too small?", end,
                 printable(found));
      }
    }
    if (version_ == 0)
      in_.fail("there is no $MeshFormat section: not a Gmsh mesh of version 2 or 4.");
    return std::move(mesh_);
  }

 private:
  struct Shape {
    int dimension;
    int nodes;
  };

  /// A section ends with a line, but binary data may precede its end there.
  void skip_past(const std::string& end) {
    const std::string what = printable(end);
    for (std::string_view line; !equal_ignoring_case(line, end);) {
      if (in_.bytes_left() == 0) in_.fail_at_end(what);
      line = in_.rest_of_line();
      line.remove_prefix(line.size() - std::min(line.size(), end.size()));
    }
  }

  /// False for a section that holds nothing of the mesh.
  bool read_section(std::string_view name) {
    const auto is = [&](std::string_view other) { return equal_ignoring_case(name, other); };
    if (is("MeshFormat")) {
      read_format();
    } else if (is("PhysicalNames")) {
      read_names();
    } else if (version_ >= 40 && (is("Entities") || is("PartitionedEntities"))) {
      read_entities(is("PartitionedEntities"));
    } else if (version_ >= 40 && is("Nodes")) {
      read_node_blocks();
    } else if (version_ >= 40 && is("Elements")) {
      read_element_blocks();
    } else if (version_ > 0 && (is("Nodes") || is("ParametricNodes"))) {
      read_node_list(is("ParametricNodes"));
    } else if (version_ > 0 && is("Elements")) {
      read_element_list();
    } else if (version_ > 0 && (is("NodeData") || is("ElementData"))) {
      return read_field(is("NodeData"));
    } else {
      if (is("ElementNodeData")) mesh_.notice("Its $ElementNodeData are left out.");
      return false;
    }
    return true;
  }

  template <class Number>
  Number number(std::string_view what) {
    return binary_ ? in_.binary_number<Number>(what, swap_) : in_.text_number<Number>(what);
  }
  int integer(std::string_view what) { return number<std::int32_t>(what); }
  std::int64_t size(std::string_view what) {
    const std::int64_t n =
        binary_ && size_bytes_ == 4 ? number<std::uint32_t>(what) : number<std::int64_t>(what);
    if (n < 0) in_.fail("{} is {}.", what, n);
    return n;
  }
  /// The number of a node or an element.
  std::int64_t tag(std::string_view what) {
    return version_ == 41 || !binary_ ? size(what) : integer(what);
  }
  std::int64_t count_line(std::string_view what) {
    const auto n = in_.text_number<std::uint32_t>(what);
    if (binary_) in_.rest_of_line();
    return n;
  }
  template <class Number>
  void skip(std::int64_t n, std::string_view what) {
    for (; n > 0; --n) number<Number>(what);
  }

  void read_format() {
    const auto version = in_.text_number<double>("the format's version");
    if (std::floor(version) != 2.0 && version != 4.0 && version != 4.1) {
      in_.fail("MSH version {} is not supported. Save the mesh as 2.2 or 4.1.", version);
    }
    version_ = static_cast<int>(std::lround(10.0 * version));
    binary_ = in_.text_number<int>("0 for text or 1 for binary") != 0;
    size_bytes_ = in_.text_number<int>("the data size");
    mesh_.format = fmt::format("Gmsh {:.1f}, {}", version, binary_ ? "binary" : "text");
    if (!binary_) return;
    if (size_bytes_ != 8 && (size_bytes_ != 4 || version_ != 41)) {
      in_.fail("a binary file with data size {} is not supported.", size_bytes_);
    }
    in_.rest_of_line();
    const auto one = in_.binary_number<std::int32_t>("the byte-order check", false);
    swap_ = one == 1 << 24;
    if (one != 1 && !swap_) in_.fail("the binary data are damaged. Was the file copied as text?");
  }

  int checked_dimension(int dimension) {
    if (dimension < 0 || dimension > 3) in_.fail("a dimension is {}.", dimension);
    return dimension;
  }

  void read_names() {
    for (auto n = in_.text_number<std::uint32_t>("the number of names"); n > 0; --n) {
      const int dimension = checked_dimension(in_.text_number<int>("a group's dimension"));
      const int group = in_.text_number<int>("a group's tag");
      std::string_view name = in_.rest_of_line();
      if (name.starts_with('"')) name = name.substr(1, name.rfind('"') - 1);
      mesh_.elements[dimension].tag_names[group] = name;
    }
  }

  void read_entities(bool partitioned) {
    if (partitioned) {
      size("the number of partitions");
      for (auto n = size("the number of ghosts"); n > 0; --n)
        skip<std::int32_t>(2, "a ghost entity");
    }
    std::array<std::int64_t, 4> counts{};
    for (std::int64_t& n : counts) n = size("a number of entities");
    for (int dimension = 0; dimension <= 3; ++dimension) {
      for (auto n = counts[dimension]; n > 0; --n) read_entity(dimension, partitioned);
    }
  }

  void read_entity(int dimension, bool partitioned) {
    std::vector<int>& groups = entity_groups_[{dimension, integer("an entity's tag")}];
    int parent_dimension = dimension;
    if (partitioned) {
      parent_dimension = integer("a parent's dimension");
      integer("a parent's tag");
      skip<std::int32_t>(size("a number of partitions"), "a partition");
    }
    skip<double>(dimension == 0 && version_ == 41 ? 3 : 6, "an entity's bounds");
    for (auto n = size("a number of groups"); n > 0; --n) {
      // A sign only orients the entity. The interface of two partitions repeats their groups.
      const auto group = static_cast<int>(std::abs(std::int64_t{integer("a group's tag")}));
      if (parent_dimension == dimension) groups.push_back(group);
    }
    if (dimension > 0)
      skip<std::int32_t>(size("a number of bounding entities"), "a bounding entity");
  }

  void add_node(std::int64_t node) {
    Position x{};
    for (double& coordinate : x) coordinate = number<double>("a coordinate");
    if (!vertex_of_.add(node, mesh_.add_vertex(x, in_)))
      in_.fail("node {} is defined twice. Renumber one of them.", node);
  }

  void read_node_list(bool parametric) {
    for (auto n = count_line("the number of nodes"); n > 0; --n) {
      add_node(tag("a node's number"));
      if (!parametric) continue;
      const int dimension = checked_dimension(integer("an entity's dimension"));
      integer("an entity's tag");
      skip<double>(dimension % 3, "a parametric coordinate");
    }
  }

  /// The head of a section of version 4.
  struct Totals {
    std::int64_t blocks;
    std::int64_t items;
    FileLine at;

    void check(std::int64_t found) const {
      if (found != items)
        at.fail("the section announces {} items, but its blocks hold {}. Correct the count.", items,
                found);
    }
  };
  Totals totals() {
    const Totals head{size("the number of blocks"), size("the section's total"), in_};
    for (int i = version_ == 41 ? 2 : 0; i > 0; --i) size("the section's range of numbers");
    return head;
  }
  /// The dimension and tag of a block's entity.
  std::pair<int, int> block_entity() {
    std::pair<int, int> entity;
    entity.first = integer("a block's entity");
    entity.second = integer("a block's entity");
    if (version_ == 40) std::swap(entity.first, entity.second);
    checked_dimension(entity.first);
    return entity;
  }

  void read_node_blocks() {
    const Totals head = totals();
    const int before = mesh_.vertex_count();
    for (auto blocks = head.blocks; blocks > 0; --blocks) {
      const int dimension = block_entity().first;
      const int parameters = integer("the parametric flag") != 0 ? dimension : 0;
      const std::int64_t n = size("the number of nodes");
      std::vector<std::int64_t> tags;
      for (std::int64_t i = 0; version_ == 41 && i < n; ++i) tags.push_back(tag("a node's number"));
      for (std::int64_t i = 0; i < n; ++i) {
        add_node(version_ == 41 ? tags[i] : tag("a node's number"));
        skip<double>(parameters, "a parametric coordinate");
      }
    }
    head.check(mesh_.vertex_count() - before);
  }

  [[nodiscard]] Shape shape_of(int type) const {
    static constexpr std::array<std::array<int, 3>, 34> simplices{
        {{4, 3, 4},    {2, 2, 3},    {1, 1, 2},    {15, 0, 1},  {11, 3, 10}, {9, 2, 6},
         {8, 1, 3},    {26, 1, 4},   {27, 1, 5},   {28, 1, 6},  {62, 1, 7},  {63, 1, 8},
         {64, 1, 9},   {65, 1, 10},  {66, 1, 11},  {20, 2, 9},  {21, 2, 10}, {22, 2, 12},
         {23, 2, 15},  {24, 2, 15},  {25, 2, 21},  {42, 2, 28}, {43, 2, 36}, {44, 2, 45},
         {45, 2, 55},  {46, 2, 66},  {29, 3, 20},  {30, 3, 35}, {31, 3, 56}, {71, 3, 84},
         {72, 3, 120}, {73, 3, 165}, {74, 3, 220}, {75, 3, 286}}};
    for (const auto& [code, dimension, nodes] : simplices) {
      if (code == type) return {dimension, nodes};
    }
    const std::string code = std::to_string(type);
    if (is_one_of(code, "3 10 16 36 37 38")) refuse_cells(in_, "quadrangles", code);
    if (is_one_of(code, "5 12 17 92 93")) refuse_cells(in_, "hexahedra", code);
    if (is_one_of(code, "6 13 18 90 91")) refuse_cells(in_, "prisms", code);
    refuse_cells(in_, is_one_of(code, "7 14 19 118 119") ? "pyramids" : "unknown elements", code);
  }

  void add_element(std::int64_t element, Shape shape, std::span<const int> groups, int part) {
    nodes_.clear();
    for (int k = 0; k < shape.nodes; ++k) {
      const std::int64_t node = tag("a node of an element");
      nodes_.push_back(vertex_of_.find(node));
      if (nodes_.back() < 0)
        in_.fail("element {} uses node {}, which $Nodes does not define. Correct the number.",
                 element, node);
    }
    const int e = mesh_.add_element(shape.dimension, nodes_, {element, in_, part});
    sources_->spend(groups.size(), in_);
    for (const int group : groups) mesh_.elements[shape.dimension].tagged[group].push_back(e);
  }

  void read_element_list() {
    int type = 0;
    int tags = 0;
    int left_in_run = 0;  // binary files give type and tag count once for a run of elements
    for (auto n = count_line("the number of elements"); n > 0; --n) {
      while (binary_ && left_in_run <= 0) {
        type = integer("an element type");
        left_in_run = integer("a number of elements");
        tags = integer("a number of tags");
      }
      const std::int64_t element = tag("an element's number");
      if (binary_) {
        --left_in_run;
      } else {
        type = integer("an element type");
        tags = integer("a number of tags");
      }
      const int group = tags > 0 ? integer("a group's tag") : 0;
      skip<std::int32_t>(std::int64_t{tags} - 1, "an element's tag");
      // This version repeats an element for each of its groups.
      add_element(element, shape_of(type), {&group, group == 0 ? 0U : 1U}, group);
    }
  }

  void read_element_blocks() {
    const Totals head = totals();
    std::int64_t found = 0;
    for (auto blocks = head.blocks; blocks > 0; --blocks) {
      const std::vector<int>& groups = entity_groups_[block_entity()];
      const Shape shape = shape_of(integer("an element type"));
      for (auto n = size("the number of elements"); n > 0; --n, ++found)
        add_element(tag("an element's number"), shape, groups, 0);
    }
    head.check(found);
  }

  /// Four times the index of an element plus its dimension, or -1.
  int find_element(std::int64_t element) {
    for (int dimension = 0; dimension <= 3; ++dimension) {
      const RawElements& elements = mesh_.elements[dimension];
      for (int& e = numbered_[dimension]; e < elements.size(); ++e)
        element_of_.add(elements.origins[e].number, 4 * e + dimension);
    }
    return element_of_.find(element);
  }

  /// False for a later time step of a field.
  bool read_field(bool on_nodes) {
    RawField like;
    for (auto n = in_.text_number<std::uint32_t>("a number of strings"), k = 0U; k < n; ++k) {
      const std::string_view text = in_.whole_line("a field's name");
      if (k == 0) like.name = text.starts_with('"') ? text.substr(1, text.rfind('"') - 1) : text;
    }
    for (auto n = in_.text_number<std::uint32_t>("a number of times"); n > 0; --n)
      in_.word("a time");
    std::array<std::uint32_t, 3> head{0, 1, 0};  // step, components, items
    for (auto n = in_.text_number<std::uint32_t>("a number of integers"), k = 0U; k < n; ++k) {
      const auto value = in_.text_number<std::uint32_t>("a field's step or size");
      if (k < head.size()) head[k] = value;
    }
    in_.rest_of_line();
    if (first_steps_.try_emplace(like.name, head[0]).first->second != head[0]) {
      mesh_.notice("Only the first time step of a field is read.");
      return false;
    }
    like.components = head[1];
    if (like.components == 0) in_.fail("a field has no components. Correct its head.");
    std::array<RawField*, 5> targets{};  // by dimension, and on the nodes
    for (auto n = head[2]; n > 0; --n) read_item(on_nodes, like, targets);
    return true;
  }

  void read_item(bool on_nodes, const RawField& like, std::array<RawField*, 5>& targets) {
    const std::int64_t item = binary_ ? integer("a field's item") : size("a field's item");
    const int place = on_nodes ? vertex_of_.find(item) : find_element(item);
    double* values = nullptr;
    if (place < 0) {
      mesh_.notice("Values for nodes or elements that the file lacks are left out.");
    } else if (on_nodes) {
      if (targets[4] == nullptr)
        targets[4] = &field_like(mesh_.fields, like, mesh_.vertices.size(), *sources_, in_);
      values = &targets[4]->values[place * like.components];
    } else {
      RawElements& elements = mesh_.elements[place % 4];
      RawField*& target = targets[place % 4];
      if (target == nullptr)
        target = &field_like(elements.fields, like, elements.origins.size(), *sources_, in_);
      values = &target->values[place / 4 * like.components];
    }
    constexpr std::string_view what = "a field's value";
    for (std::size_t i = 0; i < like.components; ++i) {
      const double x = binary_ ? in_.any_binary_number<double>(what, swap_)
                               : in_.any_number<double>(in_.word(what), what);
      if (values != nullptr) values[i] = x;
    }
  }

  Scanner in_;
  Sources* sources_;
  int version_ = 0;  // times ten
  bool binary_ = false;
  bool swap_ = false;
  int size_bytes_ = 8;
  std::map<std::pair<int, int>, std::vector<int>> entity_groups_;
  std::map<std::string, std::uint32_t> first_steps_;
  Numbering vertex_of_;
  Numbering element_of_;  // filled only if fields need it
  std::array<int, 4> numbered_{};
  std::vector<int> nodes_;
  RawMesh mesh_;
};

}  // namespace myofem::detail

// ---- myofem/io/medit.hpp
/// The format of Medit and Mmg, as text (.mesh) or binary (.meshb).

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

namespace myofem::detail {

class MeditReader {
 public:
  explicit MeditReader(const Sources::File& file)
      : in_(file.scanner()), size_(file.content.size()), binary_(is_binary(file.content)) {}

  [[nodiscard]] static bool is_binary(std::string_view content) {
    return content.starts_with(std::string_view("\1\0\0\0", 4)) ||
           content.starts_with(std::string_view("\0\0\0\1", 4));
  }

  [[nodiscard]] RawMesh read() && {
    mesh_.format = binary_ ? "Medit, binary" : "Medit, text";
    binary_ ? read_binary() : read_text();
    // Sections come in any order, so the nodes are known only now.
    for (int dimension = 1; dimension <= 3; ++dimension) {
      for (int e = 0; e < mesh_.elements[dimension].size(); ++e) {
        const Origin& origin = mesh_.elements[dimension].origins[e];
        for (const int v : mesh_.corners(dimension, e)) {
          if (v >= 0 && v < mesh_.vertex_count()) continue;
          origin.at.fail(
              "element {} uses vertex {}, but the vertices are 1 to {}. Medit counts from 1.",
              origin.number, v + 1, mesh_.vertex_count());
        }
      }
    }
    if (!references_.values.empty()) mesh_.fields.push_back(std::move(references_));
    return std::move(mesh_);
  }

 private:
  struct Section {
    std::string_view keywords;
    int code;  // in a binary file
    int dimension;
    int nodes;
    std::string_view refused{};
  };

  /// By keyword, or else by code. Null for one that holds nothing of the mesh.
  [[nodiscard]] static const Section* section_of(std::string_view keyword, int code) {
    static constexpr std::array<Section, 13> sections{
        {{"vertices", 4, 0, 0},
         {"edges", 5, 1, 2},
         {"triangles", 6, 2, 3},
         {"tetrahedra tetraedra", 8, 3, 4},
         {"edgesp2", 25, 1, 3},
         {"trianglesp2", 24, 2, 6},
         {"tetrahedrap2", 30, 3, 10},
         {"quadrilaterals quadrangles", 7, 0, 0, "quadrangles"},
         {"quadrilateralsq2", 27, 0, 0, "quadrangles"},
         {"prisms pentahedra prismsp2", 9, 0, 0, "prisms"},
         {"hexahedra hexaedra", 10, 0, 0, "hexahedra"},
         {"hexahedraq2", 33, 0, 0, "hexahedra"},
         {"pyramids pyramidsp2", 49, 0, 0, "pyramids"}}};
    for (const Section& section : sections) {
      if (keyword.empty() ? section.code == code : is_one_of(keyword, section.keywords))
        return &section;
    }
    return nullptr;
  }

  std::int64_t integer(std::string_view what, bool wide) {
    if (!binary_) return in_.text_number<std::int64_t>(what);
    return wide ? in_.binary_number<std::int64_t>(what, swap_)
                : in_.binary_number<std::int32_t>(what, swap_);
  }
  /// A count, an index or a reference.
  int entry(std::string_view what) {
    const std::int64_t n = integer(what, version_ == 4);
    if (!is_whole(static_cast<double>(n)))
      in_.fail("{} is {}, which is too large. Correct it.", what, n);
    return static_cast<int>(n);
  }
  double coordinate() {
    constexpr std::string_view what = "a coordinate";
    if (!binary_) return in_.text_number<double>(what);
    return version_ == 1 ? in_.binary_number<float>(what, swap_)
                         : in_.binary_number<double>(what, swap_);
  }

  void read_dimension() {
    space_ = integer("the dimension", false);
    if (space_ != 2 && space_ != 3) in_.fail("the dimension is {}. It must be 2 or 3.", space_);
  }

  void read_section(const Section& section) {
    const int n = entry("a count");
    if (n < 0) in_.fail("a count is {}. Correct it.", n);
    if (n > 0 && !section.refused.empty())
      refuse_cells(in_, section.refused, section.keywords.substr(0, section.keywords.find(' ')));
    for (int item = 1; item <= n; ++item) {
      if (section.nodes == 0) {
        Position x{};
        for (int i = 0; i < space_; ++i) x[i] = coordinate();
        mesh_.add_vertex(x, in_);
        references_.values.push_back(entry("a vertex's reference"));
        continue;
      }
      std::array<int, 10> nodes{};
      for (int k = 0; k < section.nodes; ++k) nodes[k] = entry("a vertex of an element") - 1;
      const int e =
          mesh_.add_element(section.dimension, std::span(nodes).first(section.nodes), {item, in_});
      mesh_.elements[section.dimension].tagged[entry("an element's reference")].push_back(e);
    }
  }

  void read_text() {
    bool skipping = false;  // the content of a section that is of no use
    while (!in_.at_end()) {
      const std::string_view word = in_.word("a keyword");
      if (!is_letter(word[0])) {
        if (!skipping)
          in_.fail("expected a keyword, but found \"{}\". Is the count before it too small?",
                   printable(word));
        continue;
      }
      const std::string keyword = lowered(word);
      if (keyword == "end") return;
      const Section* section = section_of(keyword, 0);
      skipping = section == nullptr && keyword != "dimension";
      if (keyword == "dimension") read_dimension();
      if (section != nullptr) read_section(*section);
      if (is_one_of(keyword,
                    "polyhedra polygons tetrahedrap3 tetrahedrap4 trianglesp3 trianglesp4"))
        refuse_cells(in_, "other cells", word);
    }
  }

  /// Each section starts with its code and the place of the next.
  void read_binary() {
    constexpr int dimension_code = 3;
    constexpr int end_code = 54;
    swap_ = integer("the byte-order check", false) != 1;
    version_ = integer("the version", false);
    if (version_ < 1 || version_ > 4)
      in_.fail("the version is {}. Save the mesh as version 1 to 4.", version_);
    for (auto code = integer("a section", false); code != end_code;
         code = integer("a section", false)) {
      const std::int64_t next = integer("the place of a section", version_ >= 3);
      if (code == dimension_code) read_dimension();
      if (const Section* section = section_of("", static_cast<int>(code))) read_section(*section);
      if (next == 0) return;
      const auto here = static_cast<std::int64_t>(size_ - in_.bytes_left());
      if (next < here) in_.fail("a section runs into the next. Is its count too large?");
      in_.bytes(next - here, 1, "a section");
    }
  }

  Scanner in_;
  std::size_t size_;
  bool binary_;
  bool swap_ = false;
  std::int64_t version_ = 2;
  std::int64_t space_ = 3;
  RawField references_{"ref"};
  RawMesh mesh_;
};

}  // namespace myofem::detail

// ---- myofem/io/tetgen.hpp
/// The files of TetGen, Triangle and Chaste: .node, .ele, .face, .edge, .axi and .ortho.

#include <array>
#include <bit>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem::detail {

/// A head of counts, and rows that start with their number. If the head ends in BIN, as Chaste may
/// write it, the rows are 32-bit indices and doubles, and are numbered from 0.
class TetgenTable {
 public:
  explicit TetgenTable(const Sources::File& file) : in(file.scanner()) {
    for (const std::string_view word : in.row("the head")) {
      if (equal_ignoring_case(word, "HEX")) refuse_cells(in, "hexahedra or quadrangles", word);
      binary |= equal_ignoring_case(word, "BIN");
      if (!binary) head_.push_back(in.number<std::uint32_t>(word, "a count"));
    }
  }

  [[nodiscard]] std::size_t head(std::size_t k, std::size_t otherwise = 0) const {
    return k < head_.size() ? head_[k] : otherwise;
  }

  /// Moves to the next row, of at least `width` entries after its number. False after the last.
  bool next(std::size_t width, std::string_view what) {
    if (std::cmp_equal(rows_, head(0))) {
      if (!binary) in.require_end(rows_, "rows");
      return false;
    }
    number = rows_++;
    if (binary) return true;
    row_ = &in.row(what, width + 1);
    column_ = 1;
    number = in.number<std::int64_t>((*row_)[0], "a row's number");
    return true;
  }

  /// Whether the row has that many indices and reals.
  [[nodiscard]] bool has(std::size_t indices, std::size_t reals) const {
    if (!binary) return row_->size() - column_ >= indices + reals;
    return in.bytes_left() / (4 * indices + 8 * reals) > head(0) - rows_;
  }

  std::int64_t index(std::string_view what) {
    return binary ? in.binary_number<std::uint32_t>(what, swap)
                  : in.number<std::int64_t>((*row_)[column_++], what);
  }
  double real(std::string_view what) {
    return binary ? in.binary_number<double>(what, swap)
                  : in.number<double>((*row_)[column_++], what);
  }

  Scanner in;
  bool binary = false;
  std::int64_t number = 0;

 private:
  static constexpr bool swap = std::endian::native == std::endian::big;

  std::vector<std::uint32_t> head_;
  std::int64_t rows_ = 0;
  const std::vector<std::string_view>* row_ = nullptr;
  std::size_t column_ = 0;
};

class TetgenReader {
 public:
  TetgenReader(Path stem, Sources& sources) : stem_(std::move(stem)), sources_(&sources) {}

  [[nodiscard]] RawMesh read() && {
    mesh_.format = "TetGen, Triangle or Chaste";
    const Path nodes = find(".node");
    read_nodes(sources_->text(nodes.empty() ? Path(stem_) += ".node" : nodes));
    const Path faces = find(".face");
    const Path edges = find(".edge");
    // Chaste keeps the cells of a surface in space in .face, and those of a curve in .edge.
    if (const Path cells = find(".ele"); !cells.empty() || (faces.empty() && edges.empty())) {
      read_cells(sources_->text(cells.empty() ? Path(stem_) += ".ele" : cells));
    } else {
      mesh_.notice("There is no .ele file, so the faces or edges are the cells.");
    }
    if (!faces.empty() && mesh_.elements[2].size() == 0) read_facets(sources_->text(faces), 2);
    if (!edges.empty() && mesh_.elements[1].size() == 0 && mesh_.dimension() < 3)
      read_facets(sources_->text(edges), 1);
    const Path fibres = find(".ortho").empty() ? find(".axi") : find(".ortho");
    if (!fibres.empty() && mesh_.dimension() > 0) attach_fibres(mesh_, sources_->text(fibres));
    return std::move(mesh_);
  }

 private:
  [[nodiscard]] Path find(std::string_view extension) const {
    return sources_->sibling(stem_, extension);
  }

  void read_nodes(const Sources::File& file) {
    TetgenTable table(file);
    space_ = table.head(1, 3);
    if (space_ < 1 || space_ > 3)
      table.in.fail("the dimension is {}. It must be 1, 2 or 3.", space_);
    RawField attributes{"attribute", table.head(2)};
    RawField markers{"marker", table.binary ? 0 : std::min<std::size_t>(1, table.head(3))};
    while (table.next(space_ + attributes.components, "a node")) {
      Position x{};
      for (std::size_t i = 0; i < space_; ++i) x[i] = table.real("a coordinate");
      if (!vertex_of_.add(table.number, mesh_.add_vertex(x, table.in)))
        table.in.fail("node {} is defined twice. Renumber one of them.", table.number);
      for (std::size_t i = 0; i < attributes.components; ++i)
        attributes.values.push_back(table.real("an attribute"));
      if (markers.components > 0)
        markers.values.push_back(table.has(1, 0) ? table.real("a marker") : 0.0);
    }
    for (RawField* field : {&attributes, &markers}) {
      if (!field->values.empty()) mesh_.fields.push_back(std::move(*field));
    }
  }

  int read_element(TetgenTable& table, int dimension, std::size_t size) {
    std::array<int, 10> nodes{};
    for (std::size_t k = 0; k < size; ++k) {
      const std::int64_t node = table.index("a node of an element");
      nodes[k] = vertex_of_.find(node);
      if (nodes[k] >= 0) continue;
      table.in.fail(
          "element {} uses node {}, which the .node file lacks. Do both count from 0, or both from "
          "1?",
          table.number, node);
    }
    return mesh_.add_element(dimension, {nodes.data(), size}, {table.number, table.in});
  }

  [[nodiscard]] int cell_dimension(std::size_t nodes, const FileLine& at) const {
    if (space_ == 3 && (nodes == 4 || nodes == 10)) return 3;
    if (space_ >= 2 && (nodes == 3 || nodes == 6)) return 2;
    if (nodes == 2 || nodes == 3) return 1;
    const std::string type = fmt::format("of {} nodes", nodes);
    if (space_ == 2 && nodes == 4) refuse_cells(at, "quadrangles", type);
    refuse_cells(at, nodes == 8 ? "hexahedra" : "other cells", type);
  }

  /// The last attribute is the region, if it is a whole number everywhere.
  void read_cells(const Sources::File& file) {
    TetgenTable table(file);
    const std::size_t nodes = table.head(1, space_ + 1);
    const int dimension = cell_dimension(nodes, table.in);
    RawElements& cells = mesh_.elements[dimension];
    RawField attributes{"attribute", table.head(2)};
    bool regions = attributes.components > 0;
    while (table.next(nodes + attributes.components, "an element")) {
      const int e = read_element(table, dimension, nodes);
      for (std::size_t i = 0; i < attributes.components; ++i)
        attributes.values.push_back(table.real("an attribute"));
      regions = regions && is_whole(attributes.values.back());
      if (regions) cells.tagged[static_cast<int>(attributes.values.back())].push_back(e);
    }
    if (!regions) cells.tagged.clear();
    if (attributes.components > (regions ? 1U : 0U) && cells.size() > 0)
      cells.fields.push_back(std::move(attributes));
  }

  /// The head does not say whether the facets of quadratic cells list their middle nodes.
  void read_facets(const Sources::File& file, int dimension) {
    TetgenTable table(file);
    const std::size_t markers = std::min<std::size_t>(1, table.head(1));
    const std::size_t corners = dimension + 1;
    const std::size_t all = 3 * static_cast<std::size_t>(dimension);
    std::size_t nodes = 0;
    while (table.next(std::max(nodes, corners) + markers, "a face or edge")) {
      if (nodes == 0) nodes = mesh_.higher_order && table.has(all, markers) ? all : corners;
      const int e = read_element(table, dimension, nodes);
      const double marker = markers > 0 ? table.real("a marker") : no_value;
      if (is_whole(marker)) mesh_.elements[dimension].tagged[static_cast<int>(marker)].push_back(e);
    }
  }

  Path stem_;
  Sources* sources_;
  std::size_t space_ = 3;
  Numbering vertex_of_;
  RawMesh mesh_;
};

}  // namespace myofem::detail

// ---- myofem/io/vtk_piece.hpp
/// VTK's picture of a mesh, which XDMF shares: one list of cells of any type, with arrays of data.

#include <algorithm>
#include <array>
#include <string>
#include <utility>
#include <vector>

namespace myofem::detail {

struct VtkPiece {
  /// Codes of VTK's cell types.
  static constexpr int poly_vertex = 2, line = 3, poly_line = 4, triangle = 5, strip = 6,
                       polygon = 7, tetrahedron = 10;

  FileLine at{};  ///< of the cells
  int first_vertex = 0;
  int vertex_count = 0;
  std::vector<double> nodes{};
  std::vector<double> ends{};  ///< of each cell among the nodes
  std::vector<double> types{};
  std::vector<std::size_t> lines{};  ///< of each cell, where known
  std::vector<RawField> point_data{};
  std::vector<RawField> cell_data{};

  /// The coordinates have `width` components, 1 to 3.
  void add_points(RawMesh& mesh, const std::vector<double>& coordinates, std::size_t width,
                  const FileLine& from) {
    first_vertex = mesh.vertex_count();
    mesh.in_pieces |= first_vertex > 0;
    for (std::size_t i = 0; i + width <= coordinates.size(); i += width) {
      Position x{};
      for (std::size_t k = 0; k < width; ++k) {
        x[k] = coordinates[i + k];
        if (!std::isfinite(x[k]))
          from.fail("point {} (counted from 0) has the coordinate {}. Give it a finite value.",
                    i / width, x[k]);
      }
      mesh.add_vertex(x, from);
    }
    vertex_count = mesh.vertex_count() - first_vertex;
  }

  /// Appends cells. `type` is theirs, or 0 if the caller lists the types.
  void add_cells(std::vector<double> more_nodes, const std::vector<double>& more_ends, int type) {
    for (const double end : more_ends) ends.push_back(end + static_cast<double>(nodes.size()));
    if (type != 0) types.resize(ends.size(), type);
    if (nodes.empty()) {
      nodes = std::move(more_nodes);
    } else {
      nodes.insert(nodes.end(), more_nodes.begin(), more_nodes.end());
    }
  }
};

/// The dimension of a type of cell, whose number of nodes is checked.
[[nodiscard]] inline int vtk_dimension(double type, std::size_t nodes, const Origin& origin) {
  // The code, the dimension and the number of nodes; 0 for any that includes the corners.
  static constexpr std::array<std::array<int, 3>, 19> simplices{{{10, 3, 4},
                                                                 {5, 2, 3},
                                                                 {3, 1, 2},
                                                                 {1, 0, 1},
                                                                 {24, 3, 10},
                                                                 {22, 2, 6},
                                                                 {21, 1, 3},
                                                                 {2, 0, 0},
                                                                 {4, 1, 0},
                                                                 {6, 2, 0},
                                                                 {7, 2, 3},
                                                                 {34, 2, 7},
                                                                 {35, 1, 4},
                                                                 {68, 1, 0},
                                                                 {69, 2, 0},
                                                                 {71, 3, 0},
                                                                 {75, 1, 0},
                                                                 {76, 2, 0},
                                                                 {78, 3, 0}}};
  const auto n = static_cast<std::int64_t>(nodes);
  for (const auto& [code, dimension, needed] : simplices) {
    if (code != type || (code == VtkPiece::polygon && n > 3)) continue;
    if (needed > 0 ? n == needed : n > dimension) return dimension;
    origin.at.fail("cell {} has {} nodes, which does not fit its type {}. Correct one of them.",
                   origin.number, n, code);
  }
  const std::string code = fmt::format("{}", type);
  if (is_one_of(code, "8 9 23 28 30 70 77") || (type == VtkPiece::polygon && n == 4))
    refuse_cells(origin.at, "quadrangles", code);
  if (is_one_of(code, "11 12 25 29 33 72 79")) refuse_cells(origin.at, "hexahedra", code);
  if (is_one_of(code, "13 15 16 26 31 32 73 80")) refuse_cells(origin.at, "prisms", code);
  if (is_one_of(code, "14 27 37 74 81")) refuse_cells(origin.at, "pyramids", code);
  if (is_one_of(code, "7 36")) refuse_cells(origin.at, "polygons", code);
  refuse_cells(origin.at, is_one_of(code, "41 42") ? "polyhedra" : "unknown cells", code);
}

/// The vertices of a cell of a piece.
inline void vtk_nodes(const VtkPiece& piece, std::size_t cell, const Origin& origin,
                      std::vector<int>& nodes) {
  const double start = cell == 0 ? 0.0 : piece.ends[cell - 1];
  const double end = piece.ends[cell];
  if (!(is_whole(end) && start <= end && end <= static_cast<double>(piece.nodes.size()))) {
    origin.at.fail(
        "cell {} has the offset {}, which is not between {} and {}. Correct the offsets.", cell,
        end, start, piece.nodes.size());
  }
  nodes.clear();
  for (auto k = static_cast<std::size_t>(start); k < static_cast<std::size_t>(end); ++k) {
    const double node = piece.nodes[k];
    if (!(is_whole(node) && node >= 0 && node < piece.vertex_count)) {
      origin.at.fail(
          "cell {} uses point {}, but the points are 0 to {}. Does the file count from 1?", cell,
          node, piece.vertex_count - 1);
    }
    nodes.push_back(piece.first_vertex + static_cast<int>(node));
  }
}

inline void require_items(const RawField& field, std::size_t items, std::string_view kind,
                          const FileLine& at) {
  if (field.components > 0 && field.values.size() == items * field.components &&
      field.components <= most_items)
    return;
  at.fail("the array \"{}\" has {} numbers, but there are {} {} with {} each. Correct the count.",
          printable(field.name), field.values.size(), items, kind, field.components);
}

/// Adds the cells and data of a piece whose points are in the mesh. Strips and chains are split.
inline void add_piece(RawMesh& mesh, const VtkPiece& piece, int part, Sources& sources) {
  if (piece.types.size() != piece.ends.size()) {
    piece.at.fail("there are {} cells, but {} cell types. Was the file cut short?",
                  piece.ends.size(), piece.types.size());
  }
  mesh.labels_in_fields = true;
  mesh.listed_elements = part == 0 ? std::ssize(piece.ends) : 0;
  std::array<std::vector<std::size_t>, 4> cell_of;  // for each element that is added
  std::vector<int> nodes;
  for (std::size_t c = 0; c < piece.ends.size(); ++c) {
    const Origin origin{static_cast<std::int64_t>(c),
                        {piece.at.file, c < piece.lines.size() ? piece.lines[c] : piece.at.line},
                        part};
    vtk_nodes(piece, c, origin, nodes);
    const double type = piece.types[c];
    if (type == 0 && nodes.empty()) continue;  // VTK's empty cell
    const int dimension = vtk_dimension(type, nodes.size(), origin);
    const bool chain =
        type == VtkPiece::poly_vertex || type == VtkPiece::poly_line || type == VtkPiece::strip;
    const std::size_t width = chain ? dimension + 1 : nodes.size();
    for (std::size_t k = 0; k + width <= nodes.size(); ++k) {
      mesh.add_element(dimension, {&nodes[k], width}, origin);
      cell_of[dimension].push_back(c);
    }
  }
  for (const RawField& from : piece.point_data) {
    require_items(from, piece.vertex_count, "points", piece.at);
    RawField& to = field_like(mesh.fields, from, mesh.vertices.size(), sources, piece.at);
    std::copy(from.values.begin(), from.values.end(),
              to.values.data() + piece.first_vertex * from.components);
  }
  for (const RawField& from : piece.cell_data) {
    require_items(from, piece.ends.size(), "cells", piece.at);
    for (int dimension = 0; dimension <= 3; ++dimension) {
      if (cell_of[dimension].empty()) continue;
      RawElements& elements = mesh.elements[dimension];
      RawField& to = field_like(elements.fields, from, elements.origins.size(), sources, piece.at);
      double* next = &to.values[to.values.size() - cell_of[dimension].size() * from.components];
      for (const std::size_t c : cell_of[dimension])
        next = std::copy_n(&from.values[c * from.components], from.components, next);
    }
  }
}

}  // namespace myofem::detail

// ---- myofem/io/vtk_legacy.hpp
/// VTK's legacy format, versions 1 to 5.1, as text or binary: unstructured grids and polygonal
/// data.

#include <charconv>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem::detail {

class LegacyVtkReader {
 public:
  LegacyVtkReader(const Sources::File& file, Sources& sources)
      : in_(file.scanner()), sources_(&sources) {}

  [[nodiscard]] RawMesh read() && {
    read_head();
    while (!in_.at_end()) {
      const std::string_view word = in_.word("a keyword");
      const std::string key = lowered(word);
      if (!read_geometry(key) && !read_data(key)) {
        in_.fail("expected a keyword, but found \"{}\". Is the count before it too small?",
                 printable(word));
      }
    }
    // The data of polygonal cells follow this order, whatever that of the sections.
    for (VtkPiece& cells : sections_) {
      piece_.lines.resize(piece_.ends.size(), piece_.at.line);
      piece_.lines.insert(piece_.lines.end(), cells.lines.begin(), cells.lines.end());
      piece_.types.insert(piece_.types.end(), cells.types.begin(), cells.types.end());
      piece_.add_cells(std::move(cells.nodes), cells.ends, 0);
    }
    add_piece(mesh_, piece_, 0, *sources_);
    return std::move(mesh_);
  }

 private:
  using Kind = NumberType::Kind;

  bool next_is(std::string_view key) { return equal_ignoring_case(in_.peek(), key); }
  std::uint64_t count(std::string_view what) { return in_.text_number<std::uint32_t>(what); }

  void read_head() {
    // The first line is a comment to the scanner. The title may be anything, or blank.
    for (int lines = 0; !next_is("DATASET") || mesh_.format.empty(); ++lines) {
      const std::string line = lowered(in_.whole_line("ASCII or BINARY, and DATASET"));
      if (is_one_of(line, "ascii binary")) {
        binary_ = line == "binary";
        mesh_.format = binary_ ? "legacy VTK, binary" : "legacy VTK, text";
      }
      if (lines == 4)
        in_.fail("the head lacks ASCII or BINARY, or DATASET: not a legacy VTK mesh.");
    }
    in_.word("DATASET");
    const std::string_view kind = in_.word("the kind of data set");
    piece_.at = in_;
    if (is_one_of(lowered(kind), "unstructured_grid polydata")) return;
    in_.fail(
        "a {} has hexahedra, quadrangles or no cells. Tetrahedralize it, and save it as an "
        "unstructured grid.",
        printable(kind));
  }

  [[nodiscard]] NumberType type_of(const std::string& name) const {
    const bool natural = name.starts_with("unsigned_") || name.starts_with("vtktypeuint");
    const Kind whole = natural ? Kind::natural : Kind::integer;
    if (is_one_of(name, "float vtktypefloat32")) return {Kind::real, 4};
    if (is_one_of(name, "double vtktypefloat64")) return {Kind::real, 8};
    if (is_one_of(name, "bit char signed_char unsigned_char vtktypeint8 vtktypeuint8"))
      return {whole, 1};
    if (is_one_of(name, "short unsigned_short vtktypeint16 vtktypeuint16")) return {whole, 2};
    if (is_one_of(name, "int unsigned_int vtkidtype vtktypeint32 vtktypeuint32")) return {whole, 4};
    if (is_one_of(name, "long unsigned_long vtktypeint64 vtktypeuint64")) return {whole, 8};
    in_.fail("\"{}\" is no type of number. Use int, float or double.", printable(name));
  }

  std::string type_name() { return lowered(in_.word("a type of number")); }

  /// Reads an array whose head has been read but for the end of its line, and any METADATA.
  std::vector<double> values(std::uint64_t tuples, std::uint64_t components,
                             const std::string& name, std::string_view what) {
    const NumberType type = type_of(name);
    const std::uint64_t n = tuples * components;
    std::vector<double> result;
    if (binary_) in_.rest_of_line();
    if (binary_ && name == "bit") {
      const std::string_view bytes = in_.bytes((n + 7) / 8, 1, what);
      for (std::uint64_t i = 0; i < n; ++i) result.push_back(bytes[i / 8] >> (7 - i % 8) & 1);
    } else if (binary_) {
      result = binary_values(in_.bytes(n, type.size, what), type, true);
    } else {
      for (std::uint64_t i = 0; i < n; ++i) {
        result.push_back(text_value(in_, type, what));
        if (what == coordinate) result.back() = in_.finite(result.back(), what);
      }
    }
    skip_metadata(components);
    return result;
  }

  void skip_metadata(std::uint64_t components) {
    if (!next_is("METADATA")) return;
    in_.whole_line("METADATA");
    if (next_is("COMPONENT_NAMES")) {
      in_.whole_line("COMPONENT_NAMES");
      for (; components > 0 && in_.bytes_left() > 0; --components) in_.rest_of_line();
    }
    if (!next_is("INFORMATION")) return;
    in_.word("INFORMATION");
    for (auto n = count("a number of keys"); n > 0; --n) {
      while (!next_is("DATA")) in_.whole_line("a key's DATA");
      // A key with a list of strings has only their count here, and a blank line ends the last.
      if (in_.row("a key's DATA").size() > 2 || n > 1) continue;
      while (!in_.rest_of_line().empty()) {
      }
    }
  }

  void skip_strings(std::uint64_t n) {
    in_.rest_of_line();
    for (; n > 0; --n) {
      if (in_.bytes_left() == 0) in_.fail_at_end("a string");
      if (!binary_) {
        in_.rest_of_line();
        continue;
      }
      // The top two bits of a string's length say whether it takes 8, 4, 2 or 1 bytes.
      const std::uint64_t first = bits_of(in_.bytes(1, 1, "a string"), true);
      const std::size_t more = (8 >> (first >> 6)) - 1;
      const std::uint64_t rest = bits_of(in_.bytes(more, 1, "a string"), true);
      in_.bytes((first & 63) << 8 * more | rest, 1, "a string");
    }
    skip_metadata(1);
  }

  bool read_geometry(const std::string& key) {
    if (key == "points") {
      const std::uint64_t n = count("the number of points");
      const FileLine at = in_;
      if (mesh_.vertex_count() > 0) in_.fail("POINTS stands twice. Keep one mesh in a file.");
      piece_.add_points(mesh_, values(n, 3, type_name(), coordinate), 3, at);
    } else if (key == "cell_types") {
      sections_[0].types = values(count("the number of cells"), 1, "int", "a cell type");
    } else if (key == "cells" || key == "vertices") {
      read_cells(sections_[0], key == "cells" ? 0 : VtkPiece::poly_vertex);
    } else if (key == "lines") {
      read_cells(sections_[1], VtkPiece::poly_line);
    } else if (key == "polygons") {
      read_cells(sections_[2], VtkPiece::polygon);
    } else if (key == "triangle_strips") {
      read_cells(sections_[3], VtkPiece::strip);
    } else {
      return false;
    }
    return true;
  }

  void read_cells(VtkPiece& to, int type) {
    const std::uint64_t cells = count("the number of cells");
    const std::uint64_t size = count("the size of the list of cells");
    piece_.at = in_;
    std::vector<double> nodes;
    std::vector<double> ends;
    Scanner ahead = in_;
    if (equal_ignoring_case(ahead.peek(), "OFFSETS")) {
      in_.word("OFFSETS");
      ends = values(cells, 1, type_name(), "an offset");
      if (!ends.empty()) ends.erase(ends.begin());
      if (!next_is("CONNECTIVITY"))
        in_.fail("CONNECTIVITY must follow the offsets. Correct their count.");
      in_.word("CONNECTIVITY");
      nodes = values(size, 1, type_name(), "a cell's point");
    } else {
      if (binary_) in_.rest_of_line();
      const auto next = [&](std::string_view what) {
        return binary_ ? in_.binary_number<int>(what, std::endian::native == std::endian::little)
                       : in_.text_number<int>(what);
      };
      for (std::uint64_t c = 0; c < cells; ++c) {
        for (int n = next("a cell's number of points"); n > 0; --n)
          nodes.push_back(next("a cell's point"));
        ends.push_back(static_cast<double>(nodes.size()));
        to.lines.push_back(in_.line);
      }
      if (nodes.size() + cells != size) {
        piece_.at.fail("the cells are announced as {} numbers, but have {}. Correct the counts.",
                       size, nodes.size() + cells);
      }
    }
    to.add_cells(std::move(nodes), ends, type);
  }

  /// A name, in which %20 stands for a space.
  std::string array_name() {
    std::string_view text = in_.word("an array's name");
    std::string name(take_until(text, '%'));
    while (!text.empty()) {
      unsigned code = 0;
      const bool escape =
          text.size() >= 2 &&
          std::from_chars(text.data(), text.data() + 2, code, 16).ptr == text.data() + 2;
      name += escape ? static_cast<char>(code) : '%';
      text.remove_prefix(escape ? 2 : 0);
      name += take_until(text, '%');
    }
    return name;
  }

  void read_array(std::string name, std::uint64_t tuples, std::uint64_t components,
                  const std::string& type) {
    if (is_one_of(type, "string utf8_string")) {
      skip_strings(tuples * components);
      return;
    }
    const FileLine at = in_;
    RawField field{std::move(name), components,
                   values(tuples, components, type, "an array's value"),
                   type_of(type).kind != Kind::real};
    if (data_ == nullptr) return;  // it belongs to the whole data set
    require_items(field, tuples_, data_ == &piece_.point_data ? "points" : "cells", at);
    data_->push_back(std::move(field));
  }

  void read_scalars() {
    const std::string name = array_name();
    const std::string type = type_name();
    Scanner ahead = in_;
    const std::string_view rest = ahead.rest_of_line();
    const bool counted = !rest.empty() && is_digit(rest[0]);
    const std::uint64_t components = counted ? count("a number of components") : 1;
    if (equal_ignoring_case(ahead.peek(), "LOOKUP_TABLE")) {
      in_.word("LOOKUP_TABLE");
      in_.word("the table's name");
    }
    read_array(name, tuples_, components, type);
  }

  void read_field() {
    in_.word("the field's name");
    for (auto n = count("the number of arrays"); n > 0; --n) {
      const std::string name = array_name();
      if (name == "NULL_ARRAY") continue;
      const std::uint64_t components = count("a number of components");
      const std::uint64_t tuples = count("a number of tuples");
      read_array(name, tuples, components, type_name());
    }
  }

  bool read_data(const std::string& key) {
    static constexpr std::array<std::pair<std::string_view, int>, 7> widths{{{"vectors", 3},
                                                                             {"normals", 3},
                                                                             {"tensors", 9},
                                                                             {"tensors6", 6},
                                                                             {"global_ids", 1},
                                                                             {"pedigree_ids", 1},
                                                                             {"edge_flags", 1}}};
    for (const auto& [kind, components] : widths) {
      if (key != kind) continue;
      const std::string name = array_name();
      read_array(name, tuples_, components, type_name());
      return true;
    }
    const std::string colour = binary_ ? "unsigned_char" : "float";
    if (key == "point_data" || key == "cell_data") {
      data_ = key == "point_data" ? &piece_.point_data : &piece_.cell_data;
      tuples_ = count("the number of items");
    } else if (key == "scalars") {
      read_scalars();
    } else if (key == "field") {
      read_field();
    } else if (key == "texture_coordinates" || key == "color_scalars") {
      const std::string name = array_name();
      const std::uint64_t components = count("a number of components");
      read_array(name, tuples_, components, key == "color_scalars" ? colour : type_name());
    } else if (key == "lookup_table") {
      in_.word("the table's name");
      values(count("the table's size"), 4, colour, "a colour");
    } else {
      return false;
    }
    return true;
  }

  static constexpr std::string_view coordinate = "a coordinate";

  Scanner in_;
  Sources* sources_;
  bool binary_ = false;
  RawMesh mesh_;
  VtkPiece piece_;
  std::array<VtkPiece, 4> sections_;
  std::vector<RawField>* data_ = nullptr;
  std::uint64_t tuples_ = 0;
};

}  // namespace myofem::detail

// ---- myofem/io/xml.hpp
/// As much of XML as mesh files use.

#include <charconv>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem::detail {

/// It refers to the content of its file. Names are matched in any case.
struct XmlElement {
  struct Text {
    std::string_view characters;
    FileLine at;
  };

  std::string_view name{};
  FileLine at{};
  std::vector<std::pair<std::string_view, std::string>> attributes{};
  std::vector<Text> texts{};  ///< those that are not blank
  std::vector<XmlElement> children{};

  [[nodiscard]] bool is(std::string_view other) const { return equal_ignoring_case(name, other); }

  [[nodiscard]] std::string_view attribute(std::string_view key,
                                           std::string_view otherwise = {}) const {
    for (const auto& [own, value] : attributes) {
      if (equal_ignoring_case(own, key)) return value;
    }
    return otherwise;
  }

  [[nodiscard]] std::uint64_t count(std::string_view key, std::string_view otherwise = {}) const {
    return at.number<std::uint64_t>(trimmed(attribute(key, otherwise)), key);
  }

  /// The first of that name, or null.
  [[nodiscard]] const XmlElement* child(std::string_view other) const {
    for (const XmlElement& element : children) {
      if (element.is(other)) return &element;
    }
    return nullptr;
  }

  [[nodiscard]] const XmlElement& required(std::string_view other) const {
    if (const XmlElement* element = child(other)) return *element;
    at.fail("<{}> has no <{}>. Add it, or save the file anew.", printable(name), other);
  }

  [[nodiscard]] std::string_view text() const { return texts.empty() ? "" : texts[0].characters; }

  [[nodiscard]] std::vector<double> numbers(NumberType type) const {
    std::vector<double> values;
    for (const Text& part : texts) {
      for (Scanner in(part.characters, part.at); !in.at_end();)
        values.push_back(text_value(in, type, "a number"));
    }
    return values;
  }
};

class XmlDocument {
 public:
  static constexpr int deepest = 64;
  static constexpr std::size_t longest_entity = 256;

  /// Parsing ends at VTK's <AppendedData>, which need not be XML.
  explicit XmlDocument(const Sources::File& file) : rest_(file.content), at_{file.name} {
    while (root_.children.empty()) read_next(root_, 0);
  }

  [[nodiscard]] const XmlElement& root() const { return root_.children[0]; }
  /// All that follows the tag <AppendedData>.
  [[nodiscard]] std::string_view appended() const { return stopped_ ? rest_ : ""; }

  /// Entities do not nest.
  [[nodiscard]] std::string unescaped(std::string_view text) const {
    std::string result(take_until(text, '&'));
    while (!text.empty()) {
      const std::string_view name = take_until(text, ';');
      const bool hex = name.starts_with("#x");
      std::uint32_t code = 0;
      if (name.starts_with('#'))
        std::from_chars(name.data() + (hex ? 2 : 1), name.data() + name.size(), code,
                        hex ? 16 : 10);
      if (code > 0 && code <= 0x10FFFF) {
        append_utf8(result, code);
      } else if (const auto found = entities_.find(name); found != entities_.end()) {
        result += found->second;
      } else {  // a bare ampersand, as careless writers leave it
        result.append("&").append(name).append(text.empty() ? "" : ";");
      }
      result += take_until(text, '&');
    }
    return result;
  }

 private:
  std::string_view take(std::size_t size) {
    const std::string_view text = rest_.substr(0, size);
    const auto lines = std::count(text.begin(), text.end(), '\n');
    at_.line += lines > 0 || rest_.substr(text.size()).starts_with('\n')
                    ? lines
                    : std::count(text.begin(), text.end(), '\r');
    rest_.remove_prefix(text.size());
    return text;
  }

  /// Returns what precedes `end`, and moves past both.
  std::string_view take_through(std::string_view end) {
    const std::size_t size = rest_.find(end);
    if (size == std::string_view::npos) at_.fail("the file ends inside its XML. Was it cut short?");
    return take(size + end.size()).substr(0, size);
  }

  bool accept(std::string_view start) {
    if (!rest_.starts_with(start)) return false;
    rest_.remove_prefix(start.size());
    return true;
  }

  void skip_space() {
    take(std::find_if_not(rest_.begin(), rest_.end(), is_space) - rest_.begin());
  }

  std::string_view take_name() {
    const std::string_view name = take(rest_.find_first_of(" \t\r\n/>=<\"'"));
    skip_space();
    if (rest_.empty()) take_through(">");
    if (name.empty())
      at_.fail("expected a name in a tag, but found \"{}\". Correct the XML.", printable(rest_));
    return name;
  }

  std::string_view take_quoted() {
    skip_space();
    if (accept("'")) return take_through("'");
    if (!accept("\""))
      at_.fail("expected a value in quotes, but found \"{}\". Correct the XML.", printable(rest_));
    return take_through("\"");
  }

  /// Reads some text and the tag after it. False if that closes `parent`.
  bool read_next(XmlElement& parent, int depth) {
    XmlElement::Text text{{}, at_};
    text.characters = take_through("<");
    if (!trimmed(text.characters).empty()) parent.texts.push_back(text);
    if (accept("!--")) {
      take_through("-->");
    } else if (accept("![CDATA[")) {
      text.at = at_;
      text.characters = take_through("]]>");
      parent.texts.push_back(text);
    } else if (accept("!ENTITY")) {
      read_entity();
    } else if (accept("!") || accept("?")) {
      take(rest_.find_first_of("[>"));
    } else if (accept("/")) {
      const std::string_view name = trimmed(take_through(">"));
      if (depth == 0 || !parent.is(name))
        at_.fail("</{}> stands where <{}> is open. Correct the XML.", printable(name),
                 printable(parent.name));
      return false;
    } else {
      read_element(parent.children.emplace_back(), depth + 1);
    }
    return true;
  }

  void read_entity() {
    skip_space();
    const std::string_view name = take_name();
    const std::string_view value = take_quoted();
    if (value.size() > longest_entity)
      at_.fail("an entity is longer than the limit of {} bytes. Write it out.", longest_entity);
    entities_.emplace(name, value);
  }

  void read_element(XmlElement& element, int depth) {
    if (depth > deepest) at_.fail("the XML is nested deeper than the limit of {}.", deepest);
    element.at = at_;
    element.name = take_name();
    while (!accept(">")) {
      if (accept("/>")) return;
      const std::string_view key = take_name();
      accept("=");
      element.attributes.emplace_back(key, unescaped(take_quoted()));
      skip_space();
    }
    stopped_ = element.is("AppendedData");
    while (!stopped_ && read_next(element, depth)) {
    }
  }

  std::string_view rest_;
  FileLine at_;
  XmlElement root_;
  bool stopped_ = false;
  std::map<std::string_view, std::string_view> entities_{
      {"lt", "<"}, {"gt", ">"}, {"amp", "&"}, {"quot", "\""}, {"apos", "'"}};
};

}  // namespace myofem::detail

// ---- myofem/io/vtk_xml.hpp
/// VTK's XML formats for unstructured grids and polygonal data: VTU, VTP, PVTU and PVTP.

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem::detail {

/// Adds the pieces of one file to a mesh.
class VtkXmlReader {
 public:
  VtkXmlReader(const XmlDocument& document, Sources& sources, RawMesh& mesh)
      : root_(&document.root()),
        sources_(&sources),
        mesh_(&mesh),
        compressor_(root_->attribute("compressor")),
        big_endian_(equal_ignoring_case(root_->attribute("byte_order"), "BigEndian")),
        head_size_(equal_ignoring_case(root_->attribute("header_type"), "UInt64") ? 8 : 4) {
    if (const XmlElement* element = root_->child("AppendedData")) {
      appended_ = document.appended();
      take_until(appended_, '_');
      appended_base64_ = !equal_ignoring_case(element->attribute("encoding"), "raw");
    }
  }

  /// `part` counts the pieces. Only the first file may refer to others.
  void read(int& part, bool first_file = true) {
    const std::string_view type = root_->attribute("type");
    const bool parallel = first_file && is_one_of(lowered(type), "punstructuredgrid ppolydata");
    if (!parallel && !is_one_of(lowered(type), "unstructuredgrid polydata")) {
      root_->at.fail(
          "a VTK file of type \"{}\" is not read. {}", printable(type),
          contains(type, "Collection") || contains(type, "MultiBlock")
              ? "Name one of the files that it lists."
              : "It has hexahedra or quadrangles: tetrahedralize it, and save it as VTU.");
    }
    if (first_file) mesh_->format = fmt::format("VTK XML, {}", type);
    for (const XmlElement& element : root_->required(type).children) {
      if (element.is("FieldData")) read_label_names(element);
      if (!element.is("Piece")) continue;
      if (parallel) {
        const Sources::File file =
            sources_->text(sources_->referred(element.attribute("Source"), element.at));
        VtkXmlReader(XmlDocument(file), *sources_, *mesh_).read(part, false);
      } else {
        read_piece(element, part++);
      }
    }
  }

 private:
  /// None for strings and bits.
  [[nodiscard]] static std::optional<NumberType> type_of(const XmlElement& array) {
    using Kind = NumberType::Kind;
    const std::string name = lowered(array.attribute("type"));
    if (is_one_of(name, "string bit")) return {};
    if (!is_one_of(name, "int8 int16 int32 int64 uint8 uint16 uint32 uint64 float32 float64"))
      array.at.fail("\"{}\" is no type of number. Use one such as Int32 or Float64.",
                    printable(name));
    const auto bits = array.at.number<std::size_t>(name.substr(name.find('t') + 1), "a size");
    if (name[0] == 'f') return NumberType{Kind::real, bits / 8};
    return NumberType{name[0] == 'u' ? Kind::natural : Kind::integer, bits / 8};
  }

  /// A head gives the number of blocks, their size, that of the last, and each compressed size.
  [[nodiscard]] std::string decompress(ByteStream& in, NumberType type, const FileLine& at) const {
    const auto head = [&] { return bits_of(in.take(head_size_), big_endian_); };
    const std::uint64_t blocks = head();
    const std::uint64_t usual = head();
    const std::uint64_t last = head();
    std::vector<std::uint64_t> sizes;
    for (std::uint64_t b = 0; b < blocks; ++b) sizes.push_back(head());
    std::string bytes;
    for (std::uint64_t b = 0; b < blocks; ++b) {
      const std::uint64_t size = b + 1 == blocks && last > 0 ? last : usual;
      const std::string block = in.take(sizes[b]);
      // Neither zlib nor LZ4 can pack more than 1032 bytes into one.
      if (size / 1032 > block.size())
        at.fail("a compressed block announces {} bytes, but cannot hold them. Save the file anew.",
                size);
      sources_->spend(size / type.size + block.size() / 8 + 1, at);
      bytes.resize(bytes.size() + size);
      if (size > 0) expand(compressor_, block, std::span(bytes).last(size), at);
    }
    return bytes;
  }

  [[nodiscard]] std::vector<double> values(const XmlElement& array) const {
    const std::optional<NumberType> type = type_of(array);
    if (!type) array.at.fail("this array must hold numbers. Correct its type.");
    const std::string format = lowered(array.attribute("format", "ascii"));
    if (format == "ascii") return array.numbers(*type);
    if (format == "binary" && array.texts.empty()) return {};
    const bool appended = format == "appended";
    ByteStream in(appended ? appended_.substr(
                                 std::min<std::uint64_t>(array.count("offset"), appended_.size()))
                           : array.text(),
                  !appended || appended_base64_, array.at);
    if (!compressor_.empty())
      return binary_values(decompress(in, *type, array.at), *type, big_endian_);
    const std::string bytes = in.take(bits_of(in.take(head_size_), big_endian_));
    sources_->spend(bytes.size() / type->size, array.at);  // arrays may share their offset
    return binary_values(bytes, *type, big_endian_);
  }

  [[nodiscard]] RawField field(const XmlElement& array, std::size_t items,
                               std::string_view kind) const {
    // Some writers leave the number of components empty for a scalar.
    const bool scalar = trimmed(array.attribute("NumberOfComponents")).empty();
    RawField result{std::string(array.attribute("Name")),
                    scalar ? 1 : array.count("NumberOfComponents"), values(array),
                    type_of(array)->kind != NumberType::Kind::real};
    require_items(result, items, kind, array.at);
    return result;
  }

  [[nodiscard]] std::vector<RawField> fields(const XmlElement* data, std::size_t items,
                                             std::string_view kind) const {
    std::vector<RawField> result;
    if (data == nullptr) return result;
    for (const XmlElement& array : data->children) {
      if (array.is("DataArray") && type_of(array)) {
        result.push_back(field(array, items, kind));
      } else {
        mesh_->notice(fmt::format("The array \"{}\" of strings or bits is left out.",
                                  printable(array.attribute("Name"))));
      }
    }
    return result;
  }

  [[nodiscard]] static const XmlElement& named(const XmlElement& cells, std::string_view name) {
    for (const XmlElement& array : cells.children) {
      if (equal_ignoring_case(array.attribute("Name"), name)) return array;
    }
    cells.at.fail("<{}> has no array \"{}\". Add it, or save the file anew.", printable(cells.name),
                  name);
  }

  /// An array "region:NAME" or "surface:NAME" holds the tag and the dimension of that label.
  void read_label_names(const XmlElement& data) {
    for (const XmlElement& array : data.children) {
      std::string_view name = array.attribute("Name");
      if (!is_one_of(take_until(name, ':'), "region surface") || name.empty() || !type_of(array))
        continue;
      const std::vector<double> pair = values(array);
      if (pair.size() == 2 && is_whole(pair[0]) && is_whole(pair[1]) && pair[1] >= 0 &&
          pair[1] <= 3)
        mesh_->elements[static_cast<int>(pair[1])].tag_names[static_cast<int>(pair[0])] = name;
    }
  }

  void read_cells(const XmlElement& element, std::string_view section, int type,
                  VtkPiece& piece) const {
    const std::uint64_t n = element.count(fmt::format("NumberOf{}", section), "0");
    if (n == 0) return;
    const XmlElement& cells = element.required(section);
    const XmlElement& nodes = named(cells, "connectivity");
    piece.at = nodes.at;
    std::vector<double> ends = values(named(cells, "offsets"));
    if (ends.size() - 1 == n && !ends.empty() && ends[0] == 0) ends.erase(ends.begin());
    if (ends.size() != n)
      element.at.fail("the piece announces {} cells, but has {} offsets. Correct the count.", n,
                      ends.size());
    std::vector<double> connectivity = values(nodes);
    if (ends.back() != static_cast<double>(connectivity.size())) {
      nodes.at.fail(
          "the last offset is {}, but the connectivity has {} numbers. Correct one of them.",
          ends.back(), connectivity.size());
    }
    piece.add_cells(std::move(connectivity), ends, type);
    if (type == 0) piece.types = values(named(cells, "types"));
  }

  void read_piece(const XmlElement& element, int part) {
    const std::uint64_t n = element.count("NumberOfPoints");
    if (n == 0) return;
    VtkPiece piece{element.at};
    const XmlElement& array = element.required("Points").required("DataArray");
    const RawField points = field(array, std::min<std::uint64_t>(n, most_items + 1), "points");
    if (points.components > 3)
      array.at.fail("points have {} components, but need 3.", points.components);
    piece.add_points(*mesh_, points.values, points.components, array.at);
    read_cells(element, "Cells", 0, piece);
    read_cells(element, "Verts", VtkPiece::poly_vertex, piece);
    read_cells(element, "Lines", VtkPiece::poly_line, piece);
    read_cells(element, "Polys", VtkPiece::polygon, piece);
    read_cells(element, "Strips", VtkPiece::strip, piece);
    piece.point_data = fields(element.child("PointData"), n, "points");
    piece.cell_data = fields(element.child("CellData"), piece.ends.size(), "cells");
    add_piece(*mesh_, piece, part, *sources_);
  }

  const XmlElement* root_;
  Sources* sources_;
  RawMesh* mesh_;
  std::string_view compressor_;
  bool big_endian_;
  std::size_t head_size_;
  std::string_view appended_;
  bool appended_base64_ = false;
};

}  // namespace myofem::detail

// ---- myofem/io/hdf5.hpp
/// Arrays from HDF5 files. They need MYOFEM_WITH_HDF5, as myofem::hdf5 defines.

#ifdef MYOFEM_WITH_HDF5
#include <hdf5.h>
#endif

#include <string>
#include <utility>
#include <vector>

namespace myofem::detail {

#ifdef MYOFEM_WITH_HDF5

class Hdf5Handle {
 public:
  explicit Hdf5Handle(hid_t id) : id_(id) {}
  ~Hdf5Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }
  Hdf5Handle(const Hdf5Handle&) = delete;
  Hdf5Handle& operator=(const Hdf5Handle&) = delete;

  [[nodiscard]] hid_t operator*() const { return id_; }

 private:
  hid_t id_;
};

/// Keeps the library from printing the errors that become exceptions here.
class QuietHdf5 {
 public:
  QuietHdf5() {
    H5Eget_auto2(H5E_DEFAULT, &handler_, &data_);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }
  ~QuietHdf5() { H5Eset_auto2(H5E_DEFAULT, handler_, data_); }
  QuietHdf5(const QuietHdf5&) = delete;
  QuietHdf5& operator=(const QuietHdf5&) = delete;

 private:
  H5E_auto2_t handler_ = nullptr;
  void* data_ = nullptr;
};

[[nodiscard]] inline RawField read_hdf5(const Path& path, const std::string& name, Sources& sources,
                                        const FileLine& at) {
  std::error_code error;
  const std::uintmax_t bytes = sources.on_disk() ? std::filesystem::file_size(path, error) : 0;
  const QuietHdf5 quiet;
  const Hdf5Handle file(
      bytes > 0 && !error ? H5Fopen(path.string().c_str(), H5F_ACC_RDONLY, H5P_DEFAULT) : -1);
  if (*file < 0)
    at.fail("{} does not open as HDF5. Is it cut short, or still being written?", path.string());
  sources.admit(path, bytes);
  const Hdf5Handle data(H5Dopen2(*file, name.c_str(), H5P_DEFAULT));
  if (*data < 0)
    at.fail("{} has no data set \"{}\". Do the two files belong together?", path.string(),
            printable(name));
  const Hdf5Handle space(H5Dget_space(*data));
  const auto size = static_cast<std::uint64_t>(H5Sget_simple_extent_npoints(*space));
  sources.spend(size, at);
  std::vector<double> values(size);
  if (size > 0 &&
      H5Dread(*data, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()) < 0) {
    at.fail("\"{}\" of {} cannot be read as numbers. Save it anew, without special filters.",
            printable(name), path.string());
  }
  const Hdf5Handle type(H5Dget_type(*data));
  return {.values = std::move(values), .integers = H5Tget_class(*type) == H5T_INTEGER};
}

#else

[[noreturn]] inline RawField read_hdf5(const Path& /*path*/, const std::string& /*name*/,
                                       Sources& /*sources*/, const FileLine& at) {
  at.fail(
      "the data are in HDF5, which this program lacks. Install serial HDF5 and link myofem::hdf5 "
      "(or use -DMYOFEM_WITH_HDF5 -lhdf5), or convert the mesh to VTU.");
}

#endif

}  // namespace myofem::detail

// ---- myofem/io/xdmf.hpp
/// XDMF, versions 2 and 3, with data in XML, HDF5 or raw binary files.

#include <array>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem::detail {

/// The part of XPath by which XDMF files refer to their own elements: steps by name, with tests
/// such as [2] and [@Name='mesh']. Any other test passes every element.
class XmlPath {
 public:
  using Elements = std::vector<const XmlElement*>;

  XmlPath(Sources& sources, const FileLine& at) : sources_(&sources), at_(at) {}

  [[nodiscard]] Elements find(const XmlElement& root, std::string_view path) const {
    path = trimmed(path);
    if (path.starts_with("xpointer(")) path = path.substr(9, path.size() - 10);
    Elements found{&root};
    if (!path.starts_with("//")) {  // the first step is the root
      take_until(path, '/');
      path.remove_prefix(std::min(path.find('/'), path.size()));
    }
    while (!path.empty()) {
      const bool any_depth = path.starts_with("//");
      path.remove_prefix(any_depth ? 2 : 1);
      std::size_t end = 0;
      for (bool in_test = false; end < path.size() && (in_test || path[end] != '/'); ++end)
        in_test = path[end] == '[' || (in_test && path[end] != ']');
      Elements next;
      for (const XmlElement* parent : found) step(*parent, path.substr(0, end), any_depth, next);
      found = std::move(next);
      path.remove_prefix(end);
    }
    return found;
  }

 private:
  void step(const XmlElement& parent, std::string_view text, bool any_depth,
            Elements& found) const {
    sources_->spend((parent.children.size() + 1) * (1 + text.size() / 16), at_);
    std::string_view tests = text;
    const std::string_view name = take_until(tests, '[');
    Elements matches;
    for (const XmlElement& child : parent.children) {
      if (name == "*" || child.is(name)) matches.push_back(&child);
    }
    while (!tests.empty()) {
      std::string_view test = take_until(tests, ']');
      take_until(tests, '[');
      if (const auto place = parse_number<std::size_t>(test)) {
        matches = *place - 1 < matches.size() ? Elements{matches[*place - 1]} : Elements{};
      } else if (test.starts_with('@')) {
        const std::string_view key = trimmed(take_until(test, '=').substr(1));
        const std::string_view quoted = trimmed(test);
        const std::string_view value = quoted.size() < 2 ? "" : quoted.substr(1, quoted.size() - 2);
        std::erase_if(matches, [&](const XmlElement* e) { return e->attribute(key) != value; });
      }
    }
    found.insert(found.end(), matches.begin(), matches.end());
    for (std::size_t k = 0; any_depth && k < parent.children.size(); ++k)
      step(parent.children[k], text, true, found);
  }

  Sources* sources_;
  FileLine at_;
};

/// Grids become pieces of one mesh, so that one which tags cells or facets adds only its labels.
class XdmfReader {
 public:
  XdmfReader(const XmlDocument& document, Sources& sources)
      : document_(&document), sources_(&sources) {}

  [[nodiscard]] RawMesh read() && {
    mesh_.format = "XDMF";
    read_grids(document_->root().required("Domain"));
    return std::move(mesh_);
  }

 private:
  /// XDMF 2 also calls the kind of every element "Type".
  [[nodiscard]] static std::string kind_of(const XmlElement& element, std::string_view key,
                                           std::string_view usual) {
    return lowered(trimmed(element.attribute(key, element.attribute("Type", usual))));
  }

  void read_grids(const XmlElement& parent) {
    const bool in_time = equal_ignoring_case(parent.attribute("CollectionType"), "Temporal");
    int grids = 0;
    for (const XmlElement& grid : parent.children) {
      if (!grid.is("Grid")) continue;
      if (in_time && ++grids > 1) return mesh_.notice("Only the first time step is read.");
      grid.child("Grid") != nullptr ? read_grids(grid) : read_grid(grid);
    }
  }

  /// The element of that name in a path's result, or null.
  [[nodiscard]] const XmlElement* pointed_at(std::string_view path, std::string_view name,
                                             const FileLine& at) const {
    for (const XmlElement* element : XmlPath(*sources_, at).find(document_->root(), path)) {
      if (element->is(name)) return element;
    }
    return nullptr;
  }

  [[nodiscard]] const XmlElement& resolved(const XmlElement& element, int depth = 0) const {
    const std::string_view reference = element.attribute("Reference");
    if (reference.empty()) return element;
    const std::string path =
        reference == "XML" ? document_->unescaped(element.text()) : std::string(reference);
    const XmlElement* target = depth < 8 ? pointed_at(path, element.name, element.at) : nullptr;
    if (target == nullptr)
      element.at.fail("the reference \"{}\" leads nowhere. Correct it.", printable(trimmed(path)));
    return resolved(*target, depth + 1);
  }

  /// A grid's own or included element, or null.
  [[nodiscard]] const XmlElement* part_of(const XmlElement& grid, std::string_view name) const {
    if (const XmlElement* own = grid.child(name)) return &resolved(*own);
    for (const XmlElement& child : grid.children) {
      if (!child.name.ends_with("include")) continue;  // with any prefix
      if (!child.attribute("href").empty())
        child.at.fail("XML from another file is not included. Name that file instead.");
      if (const XmlElement* target = pointed_at(child.attribute("xpointer"), name, child.at))
        return &resolved(*target);
    }
    return nullptr;
  }

  [[nodiscard]] static std::string_view type_name(const XmlElement& item) {
    return item.attribute("NumberType", item.attribute("DataType", "Float"));
  }

  [[nodiscard]] static NumberType type_of(const XmlElement& item) {
    using Kind = NumberType::Kind;
    const std::string name = lowered(type_name(item));
    const std::uint64_t size = item.count("Precision", contains(name, "char") ? "1" : "4");
    const bool real = name == "float";
    if (size != 4 && size != 8 && (real || (size != 1 && size != 2)))
      item.at.fail("the precision is {}. Use 4 or 8.", size);
    if (real) return {Kind::real, size};
    return {name.starts_with('u') ? Kind::natural : Kind::integer, size};
  }

  [[nodiscard]] static bool is_plain(const XmlElement& item) {
    return !is_one_of(kind_of(item, "ItemType", ""),
                      "hyperslab function coordinates collection tree");
  }

  [[nodiscard]] RawField stored_values(const XmlElement& item, std::uint64_t size) const {
    const std::string format = lowered(item.attribute("Format", "XML"));
    if (format == "xml") {
      for (const XmlElement::Text& text : item.texts)
        sources_->spend(text.characters.size() / 2, item.at);
      return {.values = item.numbers({})};
    }
    const std::string place(trimmed(document_->unescaped(item.text())));
    if (format == "binary") {
      const Sources::File file = sources_->bytes(sources_->referred(place, item.at));
      Scanner in(file.content, item.at);
      in.bytes(item.count("Seek", "0"), 1, "the data");
      const NumberType type = type_of(item);
      return {.values = binary_values(in.bytes(size, type.size, "the data"), type,
                                      equal_ignoring_case(item.attribute("Endian"), "Big"))};
    }
    const std::size_t colon = place.rfind(':');
    if (!format.starts_with("hdf") || colon == std::string::npos)
      item.at.fail("the data must be XML, Binary, or HDF in the form FILE:/PATH.");
    return read_hdf5(sources_->referred(place.substr(0, colon), item.at), place.substr(colon + 1),
                     *sources_, item.at);
  }

  [[nodiscard]] RawField array(const XmlElement& reference) const {
    const XmlElement& item = resolved(reference);
    if (!is_plain(item))
      item.at.fail("hyperslabs and functions are not supported. Store the array itself.");
    double size = 1.0;
    Scanner dimensions(item.attribute("Dimensions"), item.at);
    const bool announced = !dimensions.at_end();
    while (!dimensions.at_end())
      size = std::min(0x1p60, size * dimensions.text_number<std::uint32_t>("a dimension"));
    RawField result = stored_values(item, static_cast<std::uint64_t>(size));
    result.integers |= !equal_ignoring_case(type_name(item), "Float");
    if (announced && static_cast<double>(result.values.size()) != size)
      item.at.fail("the item announces {} numbers, but has {}. Correct its dimensions.", size,
                   result.values.size());
    return result;
  }

  void read_geometry(const XmlElement& geometry, VtkPiece& piece) {
    const std::string kind = kind_of(geometry, "GeometryType", "XYZ");
    if (!is_one_of(kind, "xyz xy x_y_z x_y"))
      refuse_cells(geometry.at, "a regular grid of hexahedra or quadrangles", kind);
    const std::size_t width = simplified(kind).size();
    std::vector<double> coordinates;
    std::size_t axes = 0;
    if (contains(kind, "_")) {
      for (const XmlElement& item : geometry.children) {
        if (!item.is("DataItem")) continue;
        const std::vector<double> axis = array(item).values;
        if (axes == 0) coordinates.resize(axis.size() * width);
        if (axes == width || axis.size() * width != coordinates.size())
          item.at.fail("the axes differ in size or number. Correct them.");
        for (std::size_t i = 0; i < axis.size(); ++i) coordinates[i * width + axes] = axis[i];
        ++axes;
      }
    } else {
      coordinates = array(geometry.required("DataItem")).values;
      axes = width;
    }
    if (axes != width || coordinates.size() % width != 0)
      geometry.at.fail("the coordinates do not come in groups of {}. Correct the GeometryType.",
                       width);
    piece.add_points(mesh_, coordinates, width, geometry.at);
  }

  struct Shape {
    std::string_view names;
    int code;  // in a mixed topology
    int vtk_type;
    int nodes;  // 0 if the file says
  };

  /// By name, or else by code. VTK's types name the shapes that are refused.
  [[nodiscard]] static const Shape& shape_of(const std::string& name, double code,
                                             const FileLine& at) {
    static constexpr std::array<Shape, 18> shapes{{{"tetrahedron", 6, 10, 4},
                                                   {"triangle", 4, 5, 3},
                                                   {"polyvertex", 1, 2, 0},
                                                   {"polyline", 2, 4, 0},
                                                   {"polygon", 3, 7, 0},
                                                   {"edge_3", 34, 21, 3},
                                                   {"triangle_6 tri_6", 36, 22, 6},
                                                   {"tetrahedron_10 tet_10", 38, 24, 10},
                                                   {"quadrilateral", 5, 9, 4},
                                                   {"pyramid", 7, 14, 5},
                                                   {"wedge", 8, 13, 6},
                                                   {"hexahedron", 9, 12, 8},
                                                   {"quadrilateral_9 quad_9", 35, 28, 9},
                                                   {"quadrilateral_8 quad_8", 37, 23, 8},
                                                   {"pyramid_13", 39, 27, 13},
                                                   {"wedge_15", 40, 26, 15},
                                                   {"hexahedron_20 hex_20", 48, 25, 20},
                                                   {"hexahedron_27 hex_27", 50, 29, 27}}};
    for (const Shape& shape : shapes) {
      if (name.empty() ? shape.code == code : is_one_of(name, shape.names)) return shape;
    }
    refuse_cells(
        at, contains(name, "mesh") ? "a regular grid of hexahedra or quadrangles" : "other cells",
        name.empty() ? fmt::format("{}", code) : name);
  }

  void read_topology(const XmlElement& topology, VtkPiece& piece) const {
    const std::string kind = kind_of(topology, "TopologyType", "none");
    const Shape* uniform = kind == "mixed" ? nullptr : &shape_of(kind, 0, topology.at);
    const std::vector<double> list = array(topology.required("DataItem")).values;
    const auto base = static_cast<double>(topology.count("BaseOffset", "0"));
    const auto usual =
        static_cast<double>(topology.count("NodesPerElement", kind == "polyline" ? "2" : "1"));
    for (std::size_t k = 0; k < list.size();) {
      const Shape& shape = uniform != nullptr ? *uniform : shape_of("", list[k++], topology.at);
      double n = shape.nodes;
      if (n == 0) n = uniform != nullptr || k == list.size() ? usual : list[k++];
      if (!(n >= 1 && n <= static_cast<double>(list.size() - k)))
        topology.at.fail(
            "the list ends inside cell {}. Correct the TopologyType or the dimensions.",
            piece.ends.size());
      for (const std::size_t end = k + static_cast<std::size_t>(n); k < end; ++k)
        piece.nodes.push_back(list[k] - base);
      piece.ends.push_back(static_cast<double>(piece.nodes.size()));
      piece.types.push_back(shape.vtk_type);
    }
    if (const auto n = parse_number<std::size_t>(trimmed(topology.attribute("NumberOfElements")));
        n && *n != piece.ends.size())
      topology.at.fail("the topology announces {} cells, but has {}. Correct the count.", *n,
                       piece.ends.size());
  }

  void read_attribute(const XmlElement& attribute, VtkPiece& piece) {
    const std::string centre = lowered(attribute.attribute("Center", "Node"));
    const XmlElement* item = attribute.child("DataItem");
    const std::size_t items = centre == "node" ? piece.vertex_count : piece.ends.size();
    if (!is_one_of(centre, "node cell") || !attribute.attribute("ElementFamily").empty() ||
        item == nullptr || !is_plain(resolved(*item)) || items == 0) {
      return mesh_.notice(
          fmt::format("The attribute \"{}\" is no plain array on nodes or cells, and is left out.",
                      printable(attribute.attribute("Name"))));
    }
    RawField field = array(*item);
    field.name = attribute.attribute("Name");
    field.components = std::max<std::size_t>(1, field.values.size() / items);
    require_items(field, items, centre == "node" ? "nodes" : "cells", attribute.at);
    (centre == "node" ? piece.point_data : piece.cell_data).push_back(std::move(field));
  }

  void read_grid(const XmlElement& grid) {
    const XmlElement* topology = part_of(grid, "Topology");
    if (topology == nullptr)
      grid.at.fail("the grid has no <Topology>. Add it, or save the file anew.");
    if (kind_of(*topology, "TopologyType", "") == "polyvertex")
      return mesh_.notice("A grid of single points is left out.");
    VtkPiece piece{topology->at};
    read_topology(*topology, piece);
    if (const XmlElement* own = part_of(grid, "Geometry")) geometry_ = own;
    if (geometry_ == nullptr)
      grid.at.fail("the grid has no <Geometry>. Add it, or save the file anew.");
    if (const auto known = vertices_of_.find(geometry_); known != vertices_of_.end()) {
      std::tie(piece.first_vertex, piece.vertex_count) = known->second;
    } else {
      read_geometry(*geometry_, piece);
      vertices_of_[geometry_] = {piece.first_vertex, piece.vertex_count};
    }
    for (const XmlElement& child : grid.children) {
      if (child.is("Attribute")) read_attribute(resolved(child), piece);
      if (child.is("Set")) mesh_.notice("Its sets are left out. Store labels as an attribute.");
    }
    add_piece(mesh_, piece, parts_++, *sources_);
  }

  const XmlDocument* document_;
  Sources* sources_;
  RawMesh mesh_;
  const XmlElement* geometry_ = nullptr;  // the latest, which serves a grid that has none
  std::map<const XmlElement*, std::pair<int, int>> vertices_of_;
  int parts_ = 0;
};

}  // namespace myofem::detail

// ---- myofem/io/formats.hpp
/// Recognises the format of a mesh file, and runs its parser.

#include <string>
#include <string_view>
#include <utility>

namespace myofem::detail {

[[nodiscard]] inline RawMesh parse_xml_mesh(const Sources::File& file, Sources& sources) {
  const XmlDocument document(file);
  const XmlElement& root = document.root();
  if (root.is("Xdmf")) return XdmfReader(document, sources).read();
  if (!root.is("VTKFile"))
    root.at.fail("<{}> starts neither a VTK nor an XDMF file. Convert the mesh to one of them.",
                 printable(root.name));
  RawMesh mesh;
  int parts = 0;
  VtkXmlReader(document, sources, mesh).read(parts);
  return mesh;
}

/// Names what a file is, if it is often taken for a mesh that could be read.
inline void refuse_lookalike(std::string_view start, const std::string& extension,
                             const FileLine& at) {
  if (trimmed(start).empty()) at.fail("the file is empty.");
  if (start.starts_with("\x1F\x8B") || start.starts_with("pk\3\4"))
    at.fail("the file is an archive. Unpack it first.");
  if (start.starts_with("\x89hdf"))
    at.fail("this is an HDF5 file. Name the XDMF file that describes it.");
  if (start.starts_with("version https://git-lfs"))
    at.fail("this is a pointer of Git LFS. Fetch the file with git lfs pull.");
  if (start.starts_with("mfem ")) at.fail("this is a mesh of MFEM. Save it as VTK.");
  if (start.starts_with("$nod"))
    at.fail("MSH version 1 is not supported. Save the mesh as 2.2 or 4.1.");
  if (start.starts_with('(') && extension == ".msh")
    at.fail("this is a mesh of Fluent, not of Gmsh. Convert it.");
  if (is_one_of(extension, ".bpts .belem .blon"))
    at.fail("openCARP's binary files are not read. Convert them to carp_txt with meshtool.");
}

/// The content tells the format of a single file, and the extension that of a family of files.
[[nodiscard]] inline RawMesh parse_any(const Path& path, Sources& sources) {
  const std::string extension = extension_of(path);
  const Path stem = path.parent_path() / path.stem();
  if (is_one_of(extension, ".pts .elem .lon")) return read_carp(stem, sources);
  if (is_one_of(extension, ".node .ele .face .edge .axi .ortho"))
    return TetgenReader(stem, sources).read();
  if (std::error_code error; sources.on_disk() && !std::filesystem::exists(path, error)) {
    if (!sources.sibling(path, ".pts").empty()) return read_carp(path, sources);
    if (!sources.sibling(path, ".node").empty()) return TetgenReader(path, sources).read();
  }
  Sources::File file = sources.text(path);
  const std::string start = lowered(trimmed(file.content).substr(0, 1024));
  const std::string word = lowered(file.scanner().peek().substr(0, 32));
  refuse_lookalike(start, extension, {file.name});
  if (start.starts_with("# vtk")) return LegacyVtkReader(file, sources).read();
  if (word.starts_with('<')) return parse_xml_mesh(file, sources);
  if (word.starts_with('$')) return GmshReader(file, sources).read();
  if (word.starts_with("meshversionformatted") || MeditReader::is_binary(file.content))
    return MeditReader(file).read();
  if (word.starts_with('*') || extension == ".inp")
    return AbaqusAssembler(AbaqusParser(std::move(file), sources).read(), sources).assemble();
  if (extension == ".msh") return GmshReader(file, sources).read();
  if (extension == ".vtk") return LegacyVtkReader(file, sources).read();
  if (extension == ".mesh" && word == "dimension") return MeditReader(file).read();
  FileLine{file.name}.fail(
      "the format is not recognised. Convert the mesh to Gmsh, VTK, VTU, VTP, XDMF, openCARP, "
      "TetGen, Abaqus or Medit.");
}

/// `label_field` names the cell field that holds the labels, or is empty.
[[nodiscard]] inline RawMesh parse_mesh(const Path& path, Sources& sources,
                                        const std::string& label_field = {}) {
  RawMesh mesh = parse_any(path, sources);
  tidy(mesh, label_field, sources, {sources.admit(path, 0)});
  return mesh;
}

}  // namespace myofem::detail

// ---- myofem/io/mesh_writers.hpp
/// A mesh as the text of Gmsh 4.1, VTU or openCARP files.

#include <array>
#include <bit>
#include <cstdint>
#include <iterator>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem::detail {

template <class... Arguments>
void print_to(std::string& text, fmt::format_string<Arguments...> format,
              Arguments&&... arguments) {
  fmt::vformat_to(std::back_inserter(text), fmt::string_view(format),
                  fmt::make_format_args(arguments...));
}

/// Appends the numbers, each plus `offset`, and ends the line.
template <class Number>
void print_row(std::string& text, std::span<const Number> numbers, int offset = 0) {
  for (const Number x : numbers) print_to(text, "{} ", offset == 0 ? x : x + offset);
  text.back() = '\n';
}

/// Gives a positive tag of its own to each label that lacks one.
inline void give_tags(std::vector<RawLabel>& labels) {
  std::set<int> taken;
  for (RawLabel& label : labels) {
    if (label.tag <= 0 || !taken.insert(label.tag).second) label.tag = 0;
  }
  int next = 1;
  for (RawLabel& label : labels) {
    while (taken.contains(next)) ++next;
    if (label.tag == 0) label.tag = next++;
  }
}

/// For formats with one tag in a cell: that of its first region, or 0. A region that overlaps an
/// earlier one goes to `overlapping` instead.
[[nodiscard]] inline std::vector<int> cell_tags(RawElements& cells,
                                                std::vector<RawLabel>& overlapping) {
  std::vector<int> tags(cells.size());
  std::vector<bool> taken(cells.size());
  std::vector<RawLabel> kept;
  for (RawLabel& region : cells.labels) {
    const bool overlaps = std::any_of(region.members.begin(), region.members.end(),
                                      [&](int c) -> bool { return taken[c]; });
    for (std::size_t k = 0; !overlaps && k < region.members.size(); ++k) {
      tags[region.members[k]] = region.tag;
      taken[region.members[k]] = true;
    }
    (overlaps ? overlapping : kept).push_back(std::move(region));
  }
  cells.labels = std::move(kept);
  return tags;
}

/// An entity is a combination of groups. Elements keep their order, in a block for each run.
class GmshWriter {
 public:
  explicit GmshWriter(RawMesh& mesh) : mesh_(&mesh), top_(mesh.dimension()) {}

  [[nodiscard]] std::string write() && {
    text_ = "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n";
    group_all_cells();
    write_names();
    write_entities();
    const int n = mesh_->vertex_count();
    print_to(text_, "$Nodes\n1 {0} 1 {0}\n{1} 1 0 {0}\n", n, top_);
    for (int v = 1; v <= n; ++v) print_to(text_, "{}\n", v);
    for (const Position& x : mesh_->vertices) print_row<double>(text_, x);
    text_ += "$EndNodes\n";
    write_elements();
    for (const RawField& field : mesh_->fields) write_field("NodeData", field, n);
    for (const RawField& field : mesh_->elements[top_].fields)
      write_field("ElementData", field, element_count());
    return std::move(text_);
  }

 private:
  [[nodiscard]] int element_count() const {
    return mesh_->elements[top_].size() + mesh_->elements[top_ - 1].size();
  }
  [[nodiscard]] static std::string quoted(std::string_view name) {
    std::string text = clean_name(name);
    std::replace(text.begin(), text.end(), '"', '\'');
    std::replace(text.begin(), text.end(), '\\', '/');
    return fmt::format("\"{}\"", text);
  }

  /// Once there is a group, other programs drop or refuse the elements that are in none.
  void group_all_cells() {
    RawElements& cells = mesh_->elements[top_];
    if (cells.labels.empty() && mesh_->elements[top_ - 1].labels.empty()) return;
    std::vector<bool> grouped(cells.size());
    for (const RawLabel& region : cells.labels) {
      for (const int c : region.members) grouped[c] = true;
    }
    RawLabel rest{"unlabelled"};
    for (int c = 0; c < cells.size(); ++c) {
      if (!grouped[c]) rest.members.push_back(c);
    }
    if (!rest.members.empty()) cells.labels.push_back(std::move(rest));
  }

  void write_names() {
    std::string names;
    int n = 0;
    for (const int dimension : {top_ - 1, top_}) {
      give_tags(mesh_->elements[dimension].labels);
      for (const RawLabel& label : mesh_->elements[dimension].labels) {
        print_to(names, "{} {} {}\n", dimension, label.tag, quoted(label.name));
        ++n;
      }
    }
    if (n > 0) print_to(text_, "$PhysicalNames\n{}\n{}$EndPhysicalNames\n", n, names);
  }

  /// Sets the entity of each element, counted from 1, and returns the groups of each entity.
  std::vector<std::vector<int>> find_entities(int dimension) {
    std::vector<int>& entity = entity_of_[dimension];
    entity.assign(mesh_->elements[dimension].size(), 0);
    std::vector<std::vector<int>> combinations(1);
    for (const RawLabel& label : mesh_->elements[dimension].labels) {
      std::map<int, int> joined;
      for (const int e : label.members) {
        const auto [to, is_new] =
            joined.try_emplace(entity[e], static_cast<int>(combinations.size()));
        if (is_new) {
          combinations.push_back(combinations[entity[e]]);
          combinations.back().push_back(label.tag);
        }
        entity[e] = to->second;
      }
    }
    std::vector<std::vector<int>> in_use;
    std::vector<int> number(combinations.size());
    for (int& e : entity) {
      if (number[e] == 0) {
        in_use.push_back(combinations[e]);
        number[e] = static_cast<int>(in_use.size());
      }
      e = number[e];
    }
    return in_use;
  }

  void write_entities() {
    Position low = mesh_->vertices[0];
    Position high = low;
    for (const Position& x : mesh_->vertices) {
      for (int i = 0; i < 3; ++i) {
        low[i] = std::min(low[i], x[i]);
        high[i] = std::max(high[i], x[i]);
      }
    }
    std::array<int, 4> counts{};
    std::string entities;
    for (const int dimension : {top_ - 1, top_}) {
      for (const std::vector<int>& groups : find_entities(dimension)) {
        print_to(entities, "{} {} {} {}", ++counts[dimension], low[0], low[1], low[2]);
        if (dimension > 0) print_to(entities, " {} {} {}", high[0], high[1], high[2]);
        print_to(entities, " {}", groups.size());
        for (const int group : groups) print_to(entities, " {}", group);
        entities += dimension > 0 ? " 0\n" : "\n";
      }
    }
    text_ += "$Entities\n";
    print_row<int>(text_, counts);
    text_ += entities + "$EndEntities\n";
  }

  void write_elements() {
    constexpr std::array<int, 4> types{15, 1, 2, 4};
    std::string body;
    int blocks = 0;
    int number = 0;
    for (const int dimension : {top_, top_ - 1}) {
      const std::vector<int>& entity = entity_of_[dimension];
      for (int e = 0, end = 0; e < std::ssize(entity); ++e) {
        if (e == end) {
          while (end < std::ssize(entity) && entity[end] == entity[e]) ++end;
          print_to(body, "{} {} {} {}\n", dimension, entity[e], types[dimension], end - e);
          ++blocks;
        }
        print_to(body, "{} ", ++number);
        print_row(body, mesh_->corners(dimension, e), 1);
      }
    }
    print_to(text_, "$Elements\n{0} {1} 1 {1}\n", blocks, number);
    text_.append(body).append("$EndElements\n");
  }

  /// Gmsh knows 1, 3 and 9 components: 2 gain a zero, and others are split. Facets get zeros.
  void write_field(std::string_view section, const RawField& field, std::size_t items) {
    const std::size_t n = field.components;
    const bool split = n > 3 && n != 9;
    const std::size_t taken = split ? 1 : n;
    std::vector<double> row(n == 2 ? 3 : taken);
    for (std::size_t first = 0; first < n; first += taken) {
      const std::string name = split ? fmt::format("{}_{}", field.name, first) : field.name;
      print_to(text_, "${}\n1\n{}\n1\n0\n3\n0\n{}\n{}\n", section, quoted(name), row.size(), items);
      for (std::size_t item = 0; item < items; ++item) {
        for (std::size_t i = 0; i < taken; ++i)
          row[i] = item * n < field.values.size() ? field.values[item * n + first + i] : 0.0;
        print_to(text_, "{} ", item + 1);
        print_row<double>(text_, row);
      }
      print_to(text_, "$End{}\n", section);
    }
  }

  RawMesh* mesh_;
  int top_;
  std::array<std::vector<int>, 4> entity_of_;
  std::string text_;
};

/// An array of a VTU file, in base 64.
template <class Number>
void print_vtu_array(std::string& text, std::string_view name, std::size_t components,
                     const std::vector<Number>& values) {
  const std::uint64_t size = values.size() * sizeof(Number);
  std::string bytes(reinterpret_cast<const char*>(&size), sizeof(size));
  if (size > 0) bytes.append(reinterpret_cast<const char*>(values.data()), size);
  print_to(text, R"(<DataArray type="{}" Name="{}" NumberOfComponents="{}" format="binary">)",
           std::is_floating_point_v<Number> ? "Float64" : "Int32", xml_escaped(name), components);
  text.append(to_base64(bytes)).append("</DataArray>\n");
}

/// Labelled facets follow the cells, once for each of their surfaces. The arrays "region" and
/// "surface" hold the tags, and the field data their names.
[[nodiscard]] inline std::string vtu_mesh_text(RawMesh& mesh) {
  constexpr std::array<int, 4> vtk_types{1, 3, 5, 10};
  const int top = mesh.dimension();
  RawElements& cells = mesh.elements[top];
  RawElements& facets = mesh.elements[top - 1];
  give_tags(cells.labels);
  give_tags(facets.labels);
  std::vector<RawLabel> overlapping;
  std::vector<int> regions = cell_tags(cells, overlapping);
  std::vector<int> surfaces(cells.size());
  std::vector<int> nodes = cells.corners;
  std::vector<int> types(cells.size(), vtk_types[top]);
  std::vector<int> ends(cells.size());
  for (int c = 0; c < cells.size(); ++c) ends[c] = (c + 1) * (top + 1);
  for (const RawLabel& surface : facets.labels) {
    for (const int e : surface.members) {
      for (const int v : mesh.corners(top - 1, e)) nodes.push_back(v);
      ends.push_back(static_cast<int>(nodes.size()));
      types.push_back(vtk_types[top - 1]);
      surfaces.push_back(surface.tag);
    }
  }
  std::string text = fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="1.0" byte_order="{}Endian" header_type="UInt64">
<UnstructuredGrid>
<FieldData>
)",
                                 std::endian::native == std::endian::little ? "Little" : "Big");
  for (const int dimension : {top, top - 1}) {
    for (const RawLabel& label : mesh.elements[dimension].labels) {
      print_to(text,
               "<DataArray type=\"Int32\" Name=\"{}:{}\" NumberOfTuples=\"2\" format=\"ascii\">{} "
               "{}</DataArray>\n",
               dimension == top ? "region" : "surface", xml_escaped(label.name), label.tag,
               dimension);
    }
  }
  print_to(text, "</FieldData>\n<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<Points>\n",
           mesh.vertex_count(), ends.size());
  std::vector<double> points;
  for (const Position& x : mesh.vertices) points.insert(points.end(), x.begin(), x.end());
  print_vtu_array(text, "Points", 3, points);
  text += "</Points>\n<Cells>\n";
  print_vtu_array(text, "connectivity", 1, nodes);
  print_vtu_array(text, "offsets", 1, ends);
  print_vtu_array(text, "types", 1, types);
  text += "</Cells>\n<PointData>\n";
  for (const RawField& field : mesh.fields)
    print_vtu_array(text, field.name, field.components, field.values);
  text += "</PointData>\n<CellData>\n";
  regions.resize(ends.size());
  if (!cells.labels.empty()) print_vtu_array(text, "region", 1, regions);
  if (!facets.labels.empty()) print_vtu_array(text, "surface", 1, surfaces);
  constexpr std::size_t most_overlapping = 100;  // since each takes an array
  if (overlapping.size() > most_overlapping) {
    mesh.notice(fmt::format("Of {} regions that overlap others, {} are written.",
                            overlapping.size(), most_overlapping));
    overlapping.resize(most_overlapping);
  }
  for (const RawLabel& region : overlapping) {
    std::vector<int> inside(ends.size());
    for (const int c : region.members) inside[c] = 1;
    print_vtu_array(text, "region:" + region.name, 1, inside);
  }
  for (RawField& field : cells.fields) {
    field.values.resize(ends.size() * field.components);
    print_vtu_array(text,
                    is_one_of(field.name, "region surface") ? field.name + "_field" : field.name,
                    field.components, field.values);
  }
  return text + "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
}

/// Axes at nodes are averaged to the cells.
[[nodiscard]] inline std::string carp_fibre_text(const RawMesh& mesh,
                                                 const std::array<AxisField, 2>& axes) {
  const int top = mesh.dimension();
  const std::size_t n = axes[1].field == nullptr ? 1 : 2;
  std::string text = fmt::format("{}\n", n);
  std::vector<Position> around;
  for (int c = 0; c < mesh.elements[top].size(); ++c) {
    for (const AxisField& field : std::span(axes).first(n)) {
      around.clear();
      for (const int v : mesh.corners(top, c)) around.push_back(field[field.by_cell ? c : v]);
      const std::vector<double> weights(around.size(), 1.0);
      Position axis = field.by_cell ? around[0] : mean_axis(around, weights);
      const double length = field.by_cell ? 0.0 : std::hypot(axis[0], axis[1], axis[2]);
      for (double& x : axis) x = length > 0 ? x / length : x;
      print_to(text, "{} {} {} ", axis[0], axis[1], axis[2]);
    }
    text.back() = '\n';
  }
  return text;
}

/// The files by what follows their stem. What the format cannot hold goes to the mesh's notices.
[[nodiscard]] inline FileSet carp_files(RawMesh& mesh) {
  const int top = mesh.dimension();
  RawElements& cells = mesh.elements[top];
  FileSet files;
  std::string& points = files[".pts"] = fmt::format("{}\n", mesh.vertex_count());
  for (const Position& x : mesh.vertices) print_row<double>(points, x);

  // A region that is only a number keeps it, even 0.
  const auto is_number = [](const RawLabel& region) {
    return region.name == std::to_string(region.tag);
  };
  if (!std::all_of(cells.labels.begin(), cells.labels.end(), is_number)) give_tags(cells.labels);
  std::vector<RawLabel> overlapping;
  const std::vector<int> tags = cell_tags(cells, overlapping);
  for (const RawLabel& region : cells.labels) {
    if (!is_number(region))
      mesh.notice(fmt::format("Region \"{}\" is written as {}.", region.name, region.tag));
  }
  for (const RawLabel& region : overlapping)
    mesh.notice(fmt::format("Region \"{}\" overlaps another, and is left out.", region.name));
  std::string& elements = files[".elem"] = fmt::format("{}\n", cells.size());
  for (int c = 0; c < cells.size(); ++c) {
    elements += carp_types[top];
    for (const int v : mesh.corners(top, c)) print_to(elements, " {}", v);
    print_to(elements, " {}\n", tags[c]);
  }

  const std::array<AxisField, 2> axes = find_axes(mesh, {}, {});
  if (axes[0].field != nullptr) files[".lon"] = carp_fibre_text(mesh, axes);
  if (axes[0].field == nullptr) mesh.notice("There is no field of fibres, and so no .lon file.");
  if (mesh.fields.size() + cells.fields.size() >
      (axes[0].field != nullptr ? 1U : 0U) + (axes[1].field != nullptr ? 1U : 0U))
    mesh.notice("Fields other than the fibre and the sheet axis are left out.");

  for (const RawLabel& surface : mesh.elements[top - 1].labels) {
    std::string name = '.' + clean_name(surface.name).substr(0, 100);
    std::replace_if(
        name.begin(), name.end(),
        [](char c) {
          return contains("/\\:*?\"<>|", {&c, 1});
        },
        '_');
    while (files.contains(name + ".surf.vtx")) name += '_';
    std::string facets = fmt::format("{}\n", surface.members.size());
    std::set<int> vertices;
    for (const int e : surface.members) {
      print_to(facets, "{} ", carp_types[top - 1]);
      print_row(facets, mesh.corners(top - 1, e));
      for (const int v : mesh.corners(top - 1, e)) vertices.insert(v);
    }
    if (top > 1) files[name + ".surf"] = facets;
    std::string& list = files[name + ".surf.vtx"] = fmt::format("{}\nintra\n", vertices.size());
    for (const int v : vertices) print_to(list, "{}\n", v);
  }
  return files;
}

/// Files that an earlier mesh of this stem left would be read with the new one.
inline void notice_older_files(const Path& stem, const FileSet& written, RawMesh& mesh) {
  const Sources sources;
  std::vector<Path> beside = carp_label_files(stem, sources);
  beside.push_back(sources.sibling(stem, ".lon"));
  for (const Path& path : beside) {
    if (!path.empty() && !written.contains(path.string()))
      mesh.notice(
          fmt::format("{} is older, and would be read with this mesh. Remove it.", path.string()));
  }
}

/// The files of a mesh, in the format that the extension names. It is a template for the same
/// reason as `read_raw_mesh`.
template <class = void>
[[nodiscard]] FileSet mesh_texts(const Path& path, RawMesh& mesh) {
  const std::string extension = extension_of(path);
  FileSet files;
  if (extension == ".msh") {
    files[path.string()] = GmshWriter(mesh).write();
  } else if (extension == ".vtu") {
    files[path.string()] = vtu_mesh_text(mesh);
  } else if (is_one_of(extension, ".pts .elem")) {
    const Path stem = path.parent_path() / path.stem();
    for (auto& [ending, text] : carp_files(mesh)) files[stem.string() + ending] = std::move(text);
    notice_older_files(stem, files, mesh);
  } else {
    throw InputError(
        fmt::format("Cannot tell the format of {}. End it in .msh, .vtu or .pts.", path.string()));
  }
  return files;
}

#ifdef MYOFEM_COMPILED_FORMATS
extern template FileSet mesh_texts<>(const Path&, RawMesh&);
#endif

}  // namespace myofem::detail

// ---- myofem/io/progress.hpp
/// A progress line with the time remaining.

#include <fmt/format.h>

#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <string>
#include <string_view>

namespace myofem {

/// On a terminal it redraws one line. In a log it adds a line for each tenth of the work.
class Progress {
 public:
  /// `total` is the amount of work, in the unit that `update` counts in.
  explicit Progress(double total, std::FILE* stream = stderr)
      : total_(total), stream_(stream), terminal_(isatty(fileno(stream)) != 0) {}
  ~Progress() {
    if (terminal_ && shown_ >= 0 && !done_) std::fputc('\n', stream_);
  }
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  /// Whether the last update reached the total, but for rounding.
  [[nodiscard]] bool done() const { return done_; }

  void update(double work, std::string_view status = "") {
    done_ = work >= total_ - 1e-9 * std::max(1.0, total_);
    const double share = done_ ? 1.0 : std::max(0.0, work / total_);
    const auto mark = static_cast<int>(share * (terminal_ ? 1000 : 10));
    if (mark <= shown_) return;
    shown_ = mark;
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start_;
    const std::string left =
        share < 0.01 || done_
            ? ""
            : fmt::format("{:.0f} s left", elapsed.count() * (1.0 - share) / share);
    fmt::print(stream_, "{}[{:<20}] {:3.0f} % {:>11}  {}{}{}", terminal_ ? "\r" : "",
               std::string(static_cast<int>(20 * share), '#'), 100.0 * share, left, status,
               terminal_ ? "\x1b[K" : "", terminal_ && !done_ ? "" : "\n");
    std::fflush(stream_);
  }

 private:
  double total_;
  std::FILE* stream_;
  bool terminal_;
  bool done_ = false;
  int shown_ = -1;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace myofem

// ---- myofem/io/surface_files.hpp
/// Labels from files that hold only surfaces, matched to a mesh by position.

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

namespace myofem {

/// A file of facets that label a mesh, or a folder of such files.
struct SurfaceFile {
  std::filesystem::path path;
  /// Of one surface of all its facets. Without it the file's labels serve, or else its name.
  std::string name{};
};

namespace detail {

/// Finds the corners of a mesh's cells by position, to within six digits, as text and single
/// precision keep them.
class VertexFinder {
 public:
  explicit VertexFinder(const RawMesh& mesh) : vertices_(&mesh.vertices) {
    std::vector<int> used = mesh.elements[mesh.dimension()].corners;
    keep_each_once(used);
    for (const int v : used) {
      for (const double x : mesh.vertices[v]) tolerance_ = std::max(tolerance_, 2e-5 * std::abs(x));
    }
    for (const int v : used) boxes_.emplace_back(box_of(mesh.vertices[v]), v);
    std::sort(boxes_.begin(), boxes_.end());
  }

  /// The nearest, or -1.
  [[nodiscard]] int find(const Position& x) const {
    int best = -1;
    double least = tolerance_;
    const Position own = box_of(x);
    for (int k = 0; k < 9; ++k) {  // the boxes around it, three in a row at a time
      const int row = k / 3;
      const Position low{own[0] + row - 1, own[1] + k % 3 - 1, own[2] - 1};
      const Position high{low[0], low[1], own[2] + 1};
      for (auto box = std::lower_bound(boxes_.begin(), boxes_.end(), std::pair(low, 0));
           box != boxes_.end() && box->first <= high; ++box) {
        const Position& y = (*vertices_)[box->second];
        const double distance = std::hypot(x[0] - y[0], x[1] - y[1], x[2] - y[2]);
        if (distance >= least) continue;
        least = distance;
        best = box->second;
      }
    }
    return best;
  }

 private:
  [[nodiscard]] Position box_of(Position x) const {
    for (double& coordinate : x) coordinate = std::floor(coordinate / tolerance_);
    return x;
  }

  const std::vector<Position>* vertices_;
  double tolerance_ = 1e-300;
  std::vector<std::pair<Position, int>> boxes_;
};

/// With a `name`, all facets of the file are that surface. Otherwise they keep their labels; if
/// they have no more than one, and it has no name, they are called after the file.
inline void add_surface_file(RawMesh& mesh, const VertexFinder& finder, const Path& path,
                             const std::string& name, Sources& sources) {
  const int dimension = mesh.dimension() - 1;
  if (is_one_of(extension_of(path), ".surf .vtx")) {
    const Sources::File file = sources.text(path);
    const std::size_t sets = mesh.vertex_sets.size();
    read_carp_label(mesh, file, clean_name(name.empty() ? carp_label_name(path) : name));
    return surfaces_from_vertex_sets(mesh, sets, sources, {file.name});
  }
  RawMesh other = parse_mesh(path, sources);
  RawElements& facets = other.elements[dimension];
  if (facets.size() == 0) {
    FileLine{sources.admit(path, 0)}.fail("the file has no {} to label the mesh with.",
                                          simplex_names[dimension]);
  }
  const int first = mesh.elements[dimension].size();
  std::vector<int> vertex_of(other.vertices.size(), -1);
  for (int e = 0; e < facets.size(); ++e) {
    std::vector<int> corners;
    for (const int v : other.corners(dimension, e)) {
      if (vertex_of[v] < 0) vertex_of[v] = finder.find(other.vertices[v]);
      corners.push_back(vertex_of[v]);
      if (vertex_of[v] >= 0) continue;
      const Position& x = other.vertices[v];
      facets.origins[e].at.fail(
          "the mesh has no vertex at ({:g}, {:g}, {:g}). Surfaces must come from the same mesh, in "
          "the same unit.",
          x[0], x[1], x[2]);
    }
    mesh.add_element(dimension, corners, facets.origins[e]);
  }
  std::vector<RawLabel>& labels = facets.labels;
  const bool one_number = labels.size() == 1 && labels[0].name == std::to_string(labels[0].tag) &&
                          std::ssize(labels[0].members) == facets.size();
  if (!name.empty() || labels.empty() || one_number) {
    RawLabel all{clean_name(name.empty() ? path.stem().string() : name),
                 one_number ? labels[0].tag : 0, std::vector<int>(facets.size())};
    std::iota(all.members.begin(), all.members.end(), 0);
    labels = {all};
  }
  for (RawLabel& label : labels) {
    for (int& e : label.members) e += first;
    mesh.elements[dimension].labels.push_back(std::move(label));
  }
}

/// Those that are asked for, and SimVascular's, with folders opened.
[[nodiscard]] inline std::vector<SurfaceFile> surface_files(const Path& mesh,
                                                            std::vector<SurfaceFile> given,
                                                            const Sources& sources) {
  std::error_code error;
  const Path usual = mesh.parent_path() / "mesh-surfaces";
  if (given.empty() && lowered(mesh.string()).ends_with(".mesh.vtu") && is_directory(usual, error))
    given.push_back({usual});
  std::vector<SurfaceFile> files;
  for (const SurfaceFile& entry : given) {
    const std::size_t before = files.size();
    if (!is_directory(entry.path, error)) files.push_back(entry);
    for (const Path& path : sources.list(entry.path)) {
      if (is_one_of(extension_of(path), ".vtp .surf") && !path.filename().string().starts_with('.'))
        files.push_back({path, entry.name});
    }
    if (files.size() == before)
      throw InputError(
          fmt::format("The folder {} has no .vtp or .surf file.", entry.path.string()));
  }
  return files;
}

/// It is a template so that a build can compile the parsers once, and spare its other translation
/// units. That build defines MYOFEM_COMPILED_FORMATS, and instantiates this and `mesh_texts`.
template <class = void>
[[nodiscard]] RawMesh read_raw_mesh(const Path& path, const std::vector<SurfaceFile>& surfaces,
                                    const std::string& label_field, Sources& sources) {
  RawMesh mesh = parse_mesh(path, sources, label_field);
  const std::vector<SurfaceFile> files = surface_files(path, surfaces, sources);
  if (files.empty()) return mesh;
  const VertexFinder finder(mesh);
  for (const SurfaceFile& file : files)
    add_surface_file(mesh, finder, file.path, file.name, sources);
  return mesh;
}

#ifdef MYOFEM_COMPILED_FORMATS
extern template RawMesh read_raw_mesh<>(const Path&, const std::vector<SurfaceFile>&,
                                        const std::string&, Sources&);
#endif

}  // namespace detail
}  // namespace myofem

// ---- myofem/io/read_mesh.hpp
/// A mesh file of any format, with its labels and fields.

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem {

struct ReadOptions {
  double unit = mm;  ///< the length of 1 in the file
  /// Hears of anything in the file that the mesh leaves out.
  std::function<void(const std::string&)> notice{};
  std::vector<SurfaceFile> surfaces{};
  /// The cell field whose whole numbers are the labels, if it has none of the usual names.
  std::string label_field{};
};

template <int Dim>
struct MeshWithFields {
  Mesh<Dim> mesh;
  /// Of order 0 or 1, and NaN where the file has no value. Their values are not scaled by the unit.
  std::vector<Field<Dim>> fields;
  std::vector<Label<Index>> vertex_sets;

  /// An unknown name is an error that lists the fields.
  [[nodiscard]] const Field<Dim>& field(std::string_view name) const {
    std::string names;
    for (const Field<Dim>& candidate : fields) {
      if (candidate.name() == name) return candidate;
      names += fmt::format("{}\"{}\"", names.empty() ? "" : ", ", candidate.name());
    }
    throw InputError(fmt::format("There is no field \"{}\". The fields: {}.", name,
                                 names.empty() ? "none" : names));
  }
};

namespace detail {

template <std::size_t N>
[[nodiscard]] std::array<Index, N> corners_of(const RawMesh& raw, int element) {
  std::array<Index, N> corners{};
  std::copy_n(raw.corners(N - 1, element).begin(), N, corners.begin());
  return corners;
}

/// Its cells are those of the file, in their order.
template <int Dim>
[[nodiscard]] Mesh<Dim> whole_mesh(const RawMesh& raw, double unit) {
  const RawElements& cells = raw.elements[Dim];
  MeshData<Dim> data;
  data.vertices.reserve(raw.vertices.size());
  for (const Position& x : raw.vertices)
    data.vertices.emplace_back(unit * x[0], unit * x[1], unit * x[2]);
  data.cells.reserve(cells.origins.size());
  for (const Origin& origin : cells.origins) {
    data.cells.push_back(corners_of<Dim + 1>(raw, count(data.cells)));
    if (is_flat(simplex_of<Dim>(data.vertices, data.cells.back()))) {
      const Position& x = raw.vertices[data.cells.back()[0]];
      origin.at.fail("cell {} at ({:g}, {:g}, {:g}) is flat. Remove or remesh it.", origin.number,
                     x[0], x[1], x[2]);
    }
  }
  for (const RawLabel& label : cells.labels)
    data.regions.push_back({label.name, label.tag, label.members});
  for (const RawLabel& label : raw.elements[Dim - 1].labels) {
    data.surfaces.push_back({label.name, label.tag});
    for (const int e : label.members)
      data.surfaces.back().members.push_back(corners_of<Dim>(raw, e));
  }
  return Mesh<Dim>(std::move(data));
}

/// For each vertex of the whole mesh, its place in the file.
[[nodiscard]] inline std::vector<int> used_vertices(const RawMesh& raw) {
  std::vector<bool> used(raw.vertices.size());
  for (const int v : raw.elements[raw.dimension()].corners) used[v] = true;
  std::vector<int> places;
  for (int v = 0; v < raw.vertex_count(); ++v) {
    if (used[v]) places.push_back(v);
  }
  return places;
}

/// `part` has some of the cells of `whole`, in their order and with the same corners.
template <int Dim>
[[nodiscard]] MeshWithFields<Dim> fields_on_part(const RawMesh& raw, const Mesh<Dim>& whole,
                                                 const Mesh<Dim>& part) {
  const std::vector<int> used = used_vertices(raw);
  std::array<std::vector<int>, 2> items{std::vector<int>(part.cell_count()),
                                        std::vector<int>(part.vertex_count())};
  for (Index c = 0, same = 0; c < part.cell_count(); ++c, ++same) {
    while (whole.simplex(same).corners != part.simplex(c).corners) ++same;
    items[0][c] = same;
    for (int k = 0; k <= Dim; ++k) items[1][part.cells()[c][k]] = used[whole.cells()[same][k]];
  }
  MeshWithFields<Dim> result{part, {}, {}};
  for (const int order : {0, 1}) {
    const std::vector<RawField>& fields = order == 0 ? raw.elements[Dim].fields : raw.fields;
    if (fields.empty()) continue;
    const Space<Dim> space(part, order);
    for (const RawField& field : fields) {
      const std::size_t n = field.components;
      Vector values(static_cast<Eigen::Index>(items[order].size() * n));
      double* next = values.data();
      for (const int item : items[order]) next = std::copy_n(&field.values[item * n], n, next);
      result.fields.emplace_back(space.with_components(static_cast<int>(n)), std::move(values),
                                 field.name);
    }
  }
  std::vector<Index> vertex_of(raw.vertices.size(), -1);
  for (Index v = 0; v < part.vertex_count(); ++v) vertex_of[items[1][v]] = v;
  for (const RawLabel& set : raw.vertex_sets) {
    result.vertex_sets.push_back({set.name, set.tag});
    for (const int v : set.members) {
      if (vertex_of[v] >= 0) result.vertex_sets.back().members.push_back(vertex_of[v]);
    }
  }
  return result;
}

}  // namespace detail

/// The content of a file in any format of docs/files.md. On a cluster every process reads all of
/// it.
class MeshFile {
 public:
  explicit MeshFile(std::filesystem::path path, ReadOptions options = {})
      : path_(std::move(path)), options_(std::move(options)) {
    detail::require_positive("read_mesh: the unit", options_.unit);
    raw_ = detail::read_raw_mesh(path_, options_.surfaces, options_.label_field, *sources_);
    for (const std::string& text : raw_.notices) notice(text);
  }

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] double unit() const { return options_.unit; }
  [[nodiscard]] const std::string& format() const { return raw_.format; }
  /// 1 for intervals, 2 for triangles, and 3 for tetrahedra.
  [[nodiscard]] int dimension() const { return raw_.dimension(); }
  /// With those that no cell uses, and those in the middle of edges.
  [[nodiscard]] Index node_count() const { return raw_.vertex_count(); }

  template <int Dim>
  [[nodiscard]] Mesh<Dim> mesh() const {
    return distribute(whole<Dim>());
  }

  template <int Dim>
  [[nodiscard]] MeshWithFields<Dim> with_fields() const {
    const Mesh<Dim> all = whole<Dim>();
    return detail::fields_on_part(raw_, all, distribute(all));
  }

  /// How the mesh differs from the file.
  [[nodiscard]] std::vector<std::string> repairs() const {
    std::vector<std::string> all = raw_.repairs;
    if (const Index unused = node_count() - detail::count(detail::used_vertices(raw_)); unused > 0)
      all.push_back(fmt::format("{} nodes that are the corner of no cell were dropped", unused));
    if (const Index turned = inverted_cells(); turned > 0)
      all.push_back(fmt::format("{} inverted cells were turned", turned));
    return all;
  }

  /// Negative tetrahedra, or clockwise triangles in a plane z = constant.
  [[nodiscard]] Index inverted_cells() const {
    const int top = dimension();
    Index inverted = 0;
    for (int c = 0; top > 1 && c < raw_.elements[top].size(); ++c) {
      const auto edge = [&](int k) -> Point {
        return Point(raw_.vertices[raw_.corners(top, c)[k]].data()) -
               Point(raw_.vertices[raw_.corners(top, c)[0]].data());
      };
      if (top == 2 && (edge(1).z() != 0 || edge(2).z() != 0)) return 0;
      inverted += edge(1).cross(edge(2)).dot(top == 3 ? edge(3) : Point(0, 0, 1)) < 0 ? 1 : 0;
    }
    return inverted;
  }

  /// For the readers that build on this one.
  [[nodiscard]] const detail::RawMesh& raw() const { return raw_; }

  /// The mesh in one piece, even on a cluster.
  template <int Dim>
  [[nodiscard]] Mesh<Dim> whole() const {
    if (dimension() != Dim) {
      const bool gmsh = dimension() < Dim && format().starts_with("Gmsh");
      throw InputError(fmt::format(
          "{}: The cells of the file are {}, but {} were asked for.{}", path_.string(),
          detail::simplex_names[dimension()], detail::simplex_names[Dim],
          gmsh ? " Gmsh saves only elements in a physical group: are the cells in one?" : ""));
    }
    Mesh<Dim> result = detail::whole_mesh<Dim>(raw_, options_.unit);
    for (const Surface& surface : result.surfaces()) {
      if (surface.detached > 0)
        notice(fmt::format("Surface \"{}\" has {} facets that are the side of no cell.",
                           surface.name, surface.detached));
    }
    return result;
  }

 private:
  void notice(const std::string& text) const {
    if (options_.notice) options_.notice(fmt::format("{}: {}", path_.string(), text));
  }

  std::filesystem::path path_;
  ReadOptions options_;
  std::shared_ptr<detail::Sources> sources_ =
      std::make_shared<detail::Sources>();  // keeps the names of files
  detail::RawMesh raw_;
};

/// The mesh of a file, whose format is recognised. Labels of cells become regions, and those of
/// facets surfaces.
template <int Dim>
[[nodiscard]] Mesh<Dim> read_mesh(const std::filesystem::path& path,
                                  const ReadOptions& options = {}) {
  return MeshFile(path, options).mesh<Dim>();
}

}  // namespace myofem

// ---- myofem/io/read_fibres.hpp
/// Fibres from files.

#include <array>
#include <filesystem>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace myofem {

struct FibreSource {
  /// Rows of axes (.lon, .axi, .ortho, .vec, .txt) for the cells or nodes of the mesh, or another
  /// mesh file of the same body in the same unit. Without it, the mesh's own fields serve.
  std::filesystem::path file{};
  /// The fields, if they have none of the usual names.
  std::string fibre{};
  std::string sheet{};
};

/// The fibre and the sheet axis as a function of position, which converts to `Fibres`. It keeps the
/// whole mesh of its file, so it serves every refinement and every part.
template <int Dim>
class FileFibres {
 public:
  /// `raw` is the content of the file of `whole`, and has the fields of the axes.
  FileFibres(const Mesh<Dim>& whole, const detail::RawMesh& raw,
             const std::array<detail::AxisField, 2>& fields)
      : mesh_(whole), locator_(whole) {
    auto axes = std::make_shared<std::array<Axis, 2>>();
    const std::vector<int> used = detail::used_vertices(raw);
    for (int a = 0; a < 2 && fields[a].field != nullptr; ++a) {
      Axis& axis = (*axes)[a];
      axis.by_cell = fields[a].by_cell;
      for (Index i = 0; i < (axis.by_cell ? whole.cell_count() : whole.vertex_count()); ++i)
        axis.values.push_back(fields[a][axis.by_cell ? i : used[i]]);
    }
    axes_ = std::move(axes);
  }

  [[nodiscard]] bool by_cell() const { return (*axes_)[0].by_cell; }
  [[nodiscard]] bool has_sheets() const { return !(*axes_)[1].values.empty(); }

  /// The sheet axis is zero if the file has none.
  [[nodiscard]] std::pair<Point, Point> operator()(const Point& x) const {
    const Location at = locator_.locate(x);
    return {value((*axes_)[0], at), value((*axes_)[1], at)};
  }

 private:
  struct Axis {
    bool by_cell = true;
    std::vector<detail::Position> values;
  };

  [[nodiscard]] Point value(const Axis& axis, const Location& at) const {
    if (axis.values.empty()) return Point::Zero();
    if (axis.by_cell) return Point(axis.values[at.cell].data());
    std::array<detail::Position, Dim + 1> around{};
    for (int k = 0; k <= Dim; ++k) around[k] = axis.values[mesh_.cells()[at.cell][k]];
    return Point(detail::mean_axis(around, {at.lambda.data(), Dim + 1}).data());
  }

  Mesh<Dim> mesh_;
  Locator<Dim> locator_;
  std::shared_ptr<const std::array<Axis, 2>> axes_;
};

namespace detail {

/// The fields of a mesh with their numbers of components, for a message.
[[nodiscard]] inline std::string list_fields(const RawMesh& raw) {
  std::string names;
  for (const auto* fields : {&raw.elements[raw.dimension()].fields, &raw.fields}) {
    for (const RawField& field : *fields)
      names +=
          fmt::format("{}\"{}\" ({})", names.empty() ? "" : ", ", field.name, field.components);
  }
  return names.empty() ? "none" : names;
}

inline void require_finite_axis(const RawMesh& raw, const AxisField& axis,
                                const std::string& file) {
  const RawElements& cells = raw.elements[raw.dimension()];
  for (int c = 0; c < cells.size(); ++c) {
    for (const int v : raw.corners(raw.dimension(), c)) {
      const Position x = axis[axis.by_cell ? c : v];
      if (std::isfinite(x[0] + x[1] + x[2])) continue;
      throw InputError(
          fmt::format("{}: \"{}\" is not finite in cell {}. Give it a direction, or zero where "
                      "there is no muscle.",
                      file, axis.field->name, cells.origins[c].number));
    }
  }
}

/// Throws unless there is just one field for the fibre, at most one for the sheet, and both are
/// finite.
[[nodiscard]] inline std::array<AxisField, 2> required_axes(const RawMesh& raw,
                                                            const FibreSource& source,
                                                            const std::string& file) {
  const std::array<AxisField, 2> axes = find_axes(raw, source.fibre, source.sheet);
  for (const int a : {0, 1}) {
    if (axes[a].field != nullptr) {
      require_finite_axis(raw, axes[a], file);
      continue;
    }
    const std::string& name = a == 0 ? source.fibre : source.sheet;
    const std::size_t found = axis_candidates(raw, a, name).size();
    if (a == 1 && found == 0 && name.empty()) continue;
    throw InputError(
        fmt::format("{} has {} for the {}. Name one of its fields of vectors. Its fields and their "
                    "components: {}.",
                    file, found == 0 ? "no field" : "several fields",
                    name.empty() ? axis_names[a] : name, list_fields(raw)));
  }
  return axes;
}

}  // namespace detail

/// Axes by cell are constant there. Axes by node are interpolated without regard to their sense. A
/// third axis is implied by the first two.
template <int Dim>
[[nodiscard]] FileFibres<Dim> read_fibres(const MeshFile& mesh, const FibreSource& source = {}) {
  using namespace detail;
  if (source.file.empty() || source.file == mesh.path())
    return {mesh.whole<Dim>(), mesh.raw(), required_axes(mesh.raw(), source, mesh.path().string())};
  if (!is_one_of(extension_of(source.file), ".lon .axi .ortho .vec .txt"))
    return read_fibres<Dim>(MeshFile(source.file, {mesh.unit()}), {{}, source.fibre, source.sheet});
  Sources sources;
  RawMesh raw = mesh.raw();
  raw.fields.clear();
  raw.elements[raw.dimension()].fields.clear();
  attach_fibres(raw, sources.text(source.file));
  return {mesh.whole<Dim>(), raw, required_axes(raw, source, source.file.string())};
}

}  // namespace myofem

// ---- myofem/io/slice.hpp
/// A picture of a field in a plane.

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>

namespace myofem {

struct SliceOptions {
  Point through = Point::Zero();
  Point right = Point::UnitX();  ///< the directions of the picture's axes
  Point up = Point::UnitY();
  std::string label{};            ///< by default the field's name
  std::optional<double> blank{};  ///< cells that have this value at a node are left out
  int pixels = 240;               ///< along the longer side
};

/// The first component of a field, in the reference shape. The image's coordinates are measured
/// from `through`.
template <int Dim>
[[nodiscard]] Image slice(const Field<Dim>& field, const SliceOptions& options = {}) {
  Eigen::Matrix<double, 3, 2> axes;
  axes.col(0) = options.right.normalized();
  axes.col(1) = options.right.cross(options.up).cross(options.right).normalized();
  detail::require_positive("slice: the angle between right and up", axes.col(1).norm());
  detail::require_positive("slice: pixels", options.pixels);
  Image image{.label = options.label.empty() ? field.name() : options.label};
  for (const Point& x : field.mesh().vertices())
    image.bounds.extend(axes.transpose() * (x - options.through));
  const Communicator& world = field.mesh().communicator();
  for (int i = 0; i < 2; ++i) {
    image.bounds.min()[i] = world.min(image.bounds.min()[i]);
    image.bounds.max()[i] = world.max(image.bounds.max()[i]);
  }
  const Eigen::Array2d size = image.bounds.sizes();
  const double pixel = size.maxCoeff() / options.pixels;
  detail::require_positive("slice: the mesh's extent in the plane", size.minCoeff());
  const Eigen::Array2i n = (size / pixel).round().max(1.0).cast<int>();
  image.values.resize(n[0], n[1]);
  std::vector<Point> points(n.prod());
  for (Index k = 0; k < n.prod(); ++k) {
    const Eigen::Array2i index(k % n[0], k / n[0]);
    const Eigen::Vector2d p =
        image.bounds.min().array() + size * (index.cast<double>() + 0.5) / n.cast<double>();
    points[k] = options.through + axes * p;
  }
  const auto found = Locator<Dim>(field.mesh()).nearest_of_all(points);
  const int stride = field.space().components();
  const auto is_blank = [&](Index node) { return field.values()[stride * node] == options.blank; };
  parallel_for(n.prod(), [&](Index k) {
    const auto& [at, distance] = found[k];
    image.values(k) = 0.0;
    if (at.cell < 0) return;
    const bool hidden =
        distance > 0.01 * pixel || std::ranges::any_of(field.space().nodes(at.cell), is_blank);
    image.values(k) = hidden ? std::nan("") : field.value(at);
  });
  world.sum({image.values.data(), points.size()});
  return image;
}

}  // namespace myofem

// ---- myofem/io/stop_request.hpp
/// Stopping a run at the end of a step, when a signal asks for it.

#include <array>
#include <atomic>
#include <csignal>

namespace myofem {

/// While it exists, SIGINT (Ctrl-C), SIGTERM and SIGUSR1 are only noted. A second SIGINT ends the
/// program at once.
class StopRequest {
 public:
  StopRequest() {
    heard = false;
    for (int k = 0; k < detail::count(signals); ++k) {
      before_[k] = std::signal(signals[k], [](int number) {
        heard = true;
        if (number == SIGINT) std::signal(SIGINT, SIG_DFL);
      });
    }
  }
  ~StopRequest() {
    for (int k = 0; k < detail::count(signals); ++k) std::signal(signals[k], before_[k]);
  }
  StopRequest(const StopRequest&) = delete;
  StopRequest& operator=(const StopRequest&) = delete;

  /// Whether any process has had one. All ask together.
  [[nodiscard]] bool made() const { return world_.any(heard); }

 private:
  static constexpr std::array signals{SIGINT, SIGTERM, SIGUSR1};
  static inline std::atomic<bool> heard = false;
  Communicator world_ = Communicator::world();
  std::array<void (*)(int), 3> before_{};
};

}  // namespace myofem

// ---- myofem/io/vtk.hpp
/// Fields as binary VTU files, and series of them, for ParaView.

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace myofem {
namespace detail {

/// The raw data at the end of a VTK XML file.
class AppendedData {
 public:
  /// Stores an array, and returns the element that refers to it.
  template <class Number>
  std::string add(std::string_view type, std::string_view name, int components,
                  std::span<const Number> values) {
    const std::size_t offset = bytes_.size();
    const std::uint64_t size = values.size_bytes();
    bytes_.append(reinterpret_cast<const char*>(&size), sizeof(size));
    bytes_.append(reinterpret_cast<const char*>(values.data()), size);
    return fmt::format(
        R"(<DataArray type="{}" Name="{}" NumberOfComponents="{}" format="appended" offset="{}"/>{})",
        type, xml_escaped(name), components, offset, '\n');
  }

  /// ParaView takes only three components as a vector, so plane vectors gain a zero.
  std::string add(std::string_view name, int components, Vector values) {
    if (components == 2) {
      Eigen::Matrix3Xd padded = Eigen::Matrix3Xd::Zero(3, values.size() / 2);
      padded.topRows(2) = values.reshaped(2, padded.cols());
      return add(name, 3, padded.reshaped());
    }
    return add<double>("Float64", name, components, as_span(values));
  }

  [[nodiscard]] const std::string& bytes() const { return bytes_; }

 private:
  std::string bytes_;
};

template <int Dim>
[[nodiscard]] std::string vtu_geometry(const Space<Dim>& space, AppendedData& data) {
  constexpr std::array<std::array<std::uint8_t, 3>, 2> cell_types{{{3, 5, 10}, {21, 22, 24}}};
  Vector points(3 * static_cast<Eigen::Index>(space.node_count()));
  for (Index n = 0; n < space.node_count(); ++n) points.segment<3>(3L * n) = space.position(n);
  std::vector<std::int32_t> nodes;
  std::vector<std::int32_t> ends;
  for (Index c = 0; c < space.mesh().cell_count(); ++c) {
    nodes.insert(nodes.end(), space.nodes(c).begin(), space.nodes(c).end());
    ends.push_back(count(nodes));
  }
  const std::vector<std::uint8_t> types(ends.size(), cell_types[space.order() - 1][Dim - 1]);
  std::string xml = "<Points>\n" + data.add("Points", 3, std::move(points));
  xml += "</Points>\n<Cells>\n" + data.add<std::int32_t>("Int32", "connectivity", 1, nodes);
  xml += data.add<std::int32_t>("Int32", "offsets", 1, ends);
  xml += data.add<std::uint8_t>("UInt8", "types", 1, types);
  return xml + "</Cells>\n";
}

/// The space whose nodes are the points of the file. Refuses fields that one file cannot hold.
template <int Dim>
[[nodiscard]] Space<Dim> vtu_space(const std::vector<Field<Dim>>& fields) {
  if (fields.empty()) throw InputError("write_vtu needs at least one field.");
  std::set<std::string> names;
  for (const Field<Dim>& field : fields) {
    const auto refuse = [&](std::string_view cause) {
      throw InputError(fmt::format("write_vtu: field \"{}\" {}.", field.name(), cause));
    };
    if (field.mesh() != fields[0].mesh()) refuse("is on another mesh than the first. Transfer it");
    if (field.name().empty() || !names.insert(field.name()).second)
      refuse("needs a name of its own");
    if (!field.values().allFinite()) refuse("is not finite");
  }
  const auto order = [](const Field<Dim>& field) { return field.space().order(); };
  const Space<Dim>& highest = std::ranges::max_element(fields, {}, order)->space();
  return highest.order() > 0 ? highest : Space<Dim>(highest.mesh(), 1);
}

template <int Dim>
[[nodiscard]] std::string vtu_text(const std::vector<Field<Dim>>& fields) {
  const Space<Dim> space = vtu_space(fields);
  const Index cells = space.mesh().cell_count();
  AppendedData data;
  const std::string geometry = vtu_geometry(space, data);
  std::string on_points;
  std::string on_cells;
  for (const Field<Dim>& field : fields) {
    const int n = field.space().components();
    if (field.space().order() == 0) {
      on_cells += data.add(field.name(), n, field.values());
    } else {
      const bool fits = field.space().order() == space.order();
      on_points +=
          data.add(field.name(), n, fits ? field.values() : transfer(field, space).values());
    }
  }
  return fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="1.0" byte_order="{}Endian" header_type="UInt64">
<UnstructuredGrid>
<Piece NumberOfPoints="{}" NumberOfCells="{}">
{}<PointData>
{}</PointData>
<CellData>
{}</CellData>
</Piece>
</UnstructuredGrid>
<AppendedData encoding="raw">
_{}
</AppendedData>
</VTKFile>
)",
                     std::endian::native == std::endian::little ? "Little" : "Big",
                     space.node_count(), cells, geometry, on_points, on_cells, data.bytes());
}

/// The file that joins the pieces of all parts.
template <int Dim>
[[nodiscard]] std::string pvtu_text(const std::vector<Field<Dim>>& fields,
                                    const std::string& folder, const std::vector<int>& ranks) {
  std::array<std::string, 2> arrays;  // on points, and on cells
  for (const Field<Dim>& field : fields) {
    const int n = field.space().components();
    arrays[field.space().order() == 0 ? 1 : 0] +=
        fmt::format(R"(<PDataArray type="Float64" Name="{}" NumberOfComponents="{}"/>{})",
                    xml_escaped(field.name()), n == 2 ? 3 : n, '\n');
  }
  std::string pieces;
  for (const int rank : ranks)
    pieces += fmt::format("<Piece Source=\"{}/{}.vtu\"/>\n", xml_escaped(folder), rank);
  return fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="PUnstructuredGrid" version="1.0">
<PUnstructuredGrid GhostLevel="0">
<PPoints>
<PDataArray type="Float64" Name="Points" NumberOfComponents="3"/>
</PPoints>
<PPointData>
{}</PPointData>
<PCellData>
{}</PCellData>
{}</PUnstructuredGrid>
</VTKFile>
)",
                     arrays[0], arrays[1], pieces);
}

}  // namespace detail

/// Writes fields of one mesh. P0 fields become cell data; if any field is P2, cells are quadratic.
/// For a mesh in parts, NAME.vtu becomes NAME.pvtu, with a piece for each part in the folder
/// NAME_parts. Returns the file to open.
template <int Dim>
std::filesystem::path write_vtu(const std::filesystem::path& path,
                                const std::vector<Field<Dim>>& fields) {
  const std::string text = detail::vtu_text(fields);
  const Mesh<Dim>& mesh = fields[0].mesh();
  const Communicator& world = mesh.communicator();
  if (world.size() == 1) {
    write_file(path, text);
    return path;
  }
  const std::string name = (path.extension() == ".vtu" ? path.stem() : path.filename()).string();
  const std::string folder = name + "_parts";
  std::vector<int> written;
  if (mesh.cell_count() > 0) {
    detail::write_from_here(path.parent_path() / folder / fmt::format("{}.vtu", world.rank()),
                            text);
    written.push_back(world.rank());
  }
  std::filesystem::path joined = path.parent_path() / (name + ".pvtu");
  write_file(joined, detail::pvtu_text(fields, folder, world.gather(written)));
  return joined;
}

template <int Dim>
std::filesystem::path write_vtu(const std::filesystem::path& path,
                                std::initializer_list<Field<Dim>> fields) {
  return write_vtu(path, std::vector<Field<Dim>>(fields));
}

/// Writes NAME.pvd, and its frames in the folder NAME. The series opens after every frame, so a run
/// that stops early loses nothing.
class VtkSeries {
 public:
  /// `name` is the path of the series, with or without ".pvd".
  explicit VtkSeries(std::filesystem::path name) : name_(std::move(name)) {
    if (name_.extension() == ".pvd") name_.replace_extension();
    if (!name_.has_filename()) throw InputError("VtkSeries: the path must end in a name.");
  }

  template <int Dim>
  void write(double time, const std::vector<Field<Dim>>& fields) {
    const std::string frame =
        write_vtu(name_ / fmt::format("{:05}.vtu", frames_), fields).filename().string();
    ++frames_;
    entries_ += fmt::format("<DataSet timestep=\"{}\" file=\"{}/{}\"/>\n", time,
                            detail::xml_escaped(name_.filename().string()), frame);
    write_file(
        std::filesystem::path(name_) += ".pvd",
        fmt::format("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n"
                    "<Collection>\n{}</Collection>\n</VTKFile>\n",
                    entries_));
  }

  template <int Dim>
  void write(double time, std::initializer_list<Field<Dim>> fields) {
    write(time, std::vector<Field<Dim>>(fields));
  }

  /// For a `Checkpoint`. The frames that were written after it are written again.
  void persist(detail::Archive& archive) {
    archive.value("entries", entries_);
    archive.value("frames", frames_);
  }

 private:
  std::filesystem::path name_;
  std::string entries_;
  int frames_ = 0;
};

}  // namespace myofem

// ---- myofem/io/write_mesh.hpp
/// Meshes to files, with their labels and fields.

#include <filesystem>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace myofem {

struct WriteOptions {
  double unit = mm;  ///< the length of 1 in the file; openCARP expects um
  /// Hears of anything that the format cannot hold.
  std::function<void(const std::string&)> notice{};
};

namespace detail {

template <int Dim>
[[nodiscard]] RawMesh to_raw(const Mesh<Dim>& mesh, const std::vector<Field<Dim>>& fields,
                             double unit) {
  RawMesh raw;
  for (const Point& x : mesh.vertices())
    raw.vertices.push_back({x[0] / unit, x[1] / unit, x[2] / unit});
  for (const auto& cell : mesh.cells()) raw.add_element(Dim, cell, {});
  for (const Region& region : mesh.regions())
    raw.elements[Dim].labels.push_back({region.name, region.tag, region.members});
  std::map<Facet, int> element_of;
  for (const Surface& surface : mesh.surfaces()) {
    RawLabel label{surface.name, surface.tag};
    for (const Facet facet : surface.members) {
      const auto [entry, is_new] = element_of.try_emplace(facet, raw.elements[Dim - 1].size());
      if (is_new) raw.add_element(Dim - 1, mesh.facet_vertices(facet), {});
      label.members.push_back(entry->second);
    }
    raw.elements[Dim - 1].labels.push_back(std::move(label));
  }
  std::set<std::pair<std::string, bool>> names;
  for (const Field<Dim>& field : fields) {
    const bool by_cell = field.space().order() == 0;
    if (field.mesh() != mesh)
      throw InputError(
          fmt::format("write_mesh: field \"{}\" is on another mesh. Transfer it.", field.name()));
    if (field.name().empty() || !names.emplace(field.name(), by_cell).second)
      throw InputError(
          fmt::format("write_mesh: field \"{}\" needs a name of its own.", field.name()));
    const std::size_t n = field.space().components();
    const double* values = field.values().data();
    (by_cell ? raw.elements[Dim].fields : raw.fields)
        .push_back({field.name(),
                    n,
                    {values, values + n * (by_cell ? mesh.cell_count() : mesh.vertex_count())}});
    if (field.space().order() == 2)
      raw.notice(fmt::format("Field \"{}\" is written at the vertices only.", field.name()));
  }
  return raw;
}

}  // namespace detail

/// The extension chooses the format: .msh for Gmsh 4.1, .vtu, or .pts or .elem for the files of
/// openCARP. Vertices and cells keep their order.
template <int Dim>
void write_mesh(const std::filesystem::path& path, const Mesh<Dim>& mesh,
                const std::vector<Field<Dim>>& fields = {}, const WriteOptions& options = {}) {
  detail::require_positive("write_mesh: the unit", options.unit);
  if (mesh.communicator().size() > 1)
    throw InputError(
        "write_mesh: the mesh is in parts. Make it beside a OneProcess, or use write_vtu.");
  detail::RawMesh raw = detail::to_raw(mesh, fields, options.unit);
  for (const auto& [name, text] : detail::mesh_texts(path, raw)) write_file(name, text);
  for (const std::string& text : raw.notices) {
    if (options.notice) options.notice(fmt::format("{}: {}", path.string(), text));
  }
}

}  // namespace myofem

// ---- myofem/materials/active.hpp
/// The two ways to make any passive law contract.

#include <array>

namespace myofem {

/// The activation across the fibre, as shares of that along it.
template <Scalar Parameter = double>
struct CrossFibre {
  Parameter sheet = 0.0;
  Parameter normal = 0.0;
};

// The measures in which a tension Ta along an axis f0 can be meant. Each gives the work of a unit
// tension as a function of I4, the squared stretch of the axis.

/// S = Ta f0 ⊗ f0.
struct SecondPiola {
  template <Scalar T>
  static T work(const T& I4) {
    return 0.5 * (I4 - 1.0);
  }
};

/// Force per reference area: S = Ta f0 ⊗ f0 / sqrt(I4).
struct Nominal {
  template <Scalar T>
  static T work(const T& I4) {
    return sqrt(I4) - 1.0;
  }
};

/// Force per deformed area, where the volume is kept: S = Ta f0 ⊗ f0 / I4.
struct Cauchy {
  template <Scalar T>
  static T work(const T& I4) {
    return 0.5 * log(I4);
  }
};

/// Adds a tension along the fibre, which is the activation, and shares of it along the other axes.
template <class Law, Scalar Parameter = double, class Measure = SecondPiola>
struct ActiveStress {
  static constexpr ActivationKind activation_kind = ActivationKind::tension;
  Law passive{};
  CrossFibre<Parameter> across{};
  [[no_unique_address]] Measure measure{};

  template <Scalar T, Scalar A>
  [[nodiscard]] T energy(const Tensor<T>& C, const A& tension) const {
    return passive.energy(C) + active_energy(C, tension);
  }

  /// The part that depends on the activation.
  template <Scalar T, Scalar A>
  [[nodiscard]] T active_energy(const Tensor<T>& C, const A& tension) const {
    return tension * (Measure::work(C(0, 0)) + across.sheet * Measure::work(C(1, 1)) +
                      across.normal * Measure::work(C(2, 2)));
  }

  void validate() const {
    detail::validate(passive);
    detail::require_finite("ActiveStress: each share across the fibre",
                           across.sheet + across.normal);
  }
};

template <HyperelasticLaw Law, class Measure = SecondPiola>
ActiveStress(Law, CrossFibre<> = {}, Measure = {}) -> ActiveStress<Law, double, Measure>;

// The ways in which an active strain gamma along the fibre acts across it. Each gives the stretches
// of the sheet axis and of the sheet normal.

/// Equal stretches that keep the volume.
struct EqualAcross {
  template <Scalar A>
  [[nodiscard]] std::array<A, 2> stretches(const A& gamma) const {
    const A both = 1.0 / sqrt(1.0 + gamma);
    return {both, both};
  }
};

/// The sheet normal stretches by 1 + factor gamma, and the sheet axis keeps the volume (Rossi et
/// al. 2014). There the sheet axis crosses the wall, and the factor varies along it.
template <Scalar Parameter = double>
struct CrossFibreFactor {
  Parameter factor = 4.0;

  template <Scalar A>
  [[nodiscard]] std::array<A, 2> stretches(const A& gamma) const {
    const A normal = 1.0 + factor * gamma;
    return {1.0 / ((1.0 + gamma) * normal), normal};
  }
};
CrossFibreFactor(double) -> CrossFibreFactor<double>;

/// Each axis stretches by 1 + its share of gamma, whatever that does to the volume.
template <Scalar Parameter = double>
struct FixedShares {
  Parameter sheet = 0.0;
  Parameter normal = 0.0;

  template <Scalar A>
  [[nodiscard]] std::array<A, 2> stretches(const A& gamma) const {
    return {1.0 + sheet * gamma, 1.0 + normal * gamma};
  }
};
FixedShares(double, double) -> FixedShares<double>;

/// Splits F = Fe Fa, where only Fe stores energy (Ambrosi et al. 2011): W = det Fa W(Ce). Fa
/// stretches the fibre by 1 + gamma, where gamma is the activation.
template <class Law, class Across = EqualAcross>
struct ActiveStrain {
  static constexpr ActivationKind activation_kind = ActivationKind::strain;
  Law passive{};
  [[no_unique_address]] Across across{};

  template <Scalar T, Scalar A>
  [[nodiscard]] T energy(const Tensor<T>& C, const A& gamma) const {
    const auto [sheet, normal] = across.stretches(gamma);
    const A fibre = 1.0 + gamma;
    // A stretch that is not positive has no meaning; the root makes the energy undefined there.
    const std::array<A, 3> inverse{square(1.0 / sqrt(fibre)), square(1.0 / sqrt(sheet)),
                                   square(1.0 / sqrt(normal))};
    const auto elastic = [&](int i, int j) -> T { return C(i, j) * (inverse[i] * inverse[j]); };
    return fibre * sheet * normal * passive.energy(detail::make_tensor<T>(elastic));
  }

  void validate() const { detail::validate(passive); }
};

template <HyperelasticLaw Law, class Across = EqualAcross>
ActiveStrain(Law, Across = {}) -> ActiveStrain<Law, Across>;

}  // namespace myofem

// ---- myofem/materials/guccione.hpp
/// Transversely isotropic myocardium, Guccione et al. (1995).

namespace myofem {

/// W = c / 2 (exp(Q) - 1), with Q quadratic in the full Green strain. The defaults are those of the
/// benchmark of Land et al. (2015).
template <Scalar Parameter>
struct BasicGuccione {
  Parameter c = 2.0;     ///< kPa
  Parameter b_f = 8.0;   ///< along the fibre
  Parameter b_t = 2.0;   ///< across the fibre
  Parameter b_fs = 4.0;  ///< shear with the fibre

  template <Scalar T>
  [[nodiscard]] T energy(const Tensor<T>& C) const {
    const T along = square(C(0, 0) - 1.0);
    const T across = square(C(1, 1) - 1.0) + square(C(2, 2) - 1.0) + 2.0 * square(C(1, 2));
    const T shear = 2.0 * (square(C(0, 1)) + square(C(0, 2)));
    return 0.5 * c * (exp(0.25 * (b_f * along + b_t * across + b_fs * shear)) - 1.0);
  }

  void validate() const {
    detail::require_positive("Guccione: c", c);
    detail::require_positive("Guccione: b_f", b_f);
    detail::require_positive("Guccione: b_t", b_t);
    detail::require_positive("Guccione: b_fs", b_fs);
  }
};
using Guccione = BasicGuccione<double>;

}  // namespace myofem

// ---- myofem/materials/holzapfel_ogden.hpp
/// Orthotropic myocardium, Holzapfel and Ogden (2009), Phil. Trans. R. Soc. A 367:3445.

namespace myofem {

/// Which terms take the volume-preserving part of C. At J = 1 all three agree.
enum class Isochoric { matrix, all, none };

/// How fibres and sheets stop carrying load in compression.
enum class TensionSwitch {
  sharp,
  smooth,  ///< their energy times 1 / (1 + exp(-100 (I4 - 1))), as in Aróstica et al. (2025)
  none,
};

namespace detail {

template <Isochoric Terms, TensionSwitch Switch>
struct HolzapfelOgdenForm {
  static constexpr Isochoric isochoric = Terms;
  static constexpr TensionSwitch tension_switch = Switch;
};

}  // namespace detail

/// The defaults are that paper's fit to the shear tests of Dokos et al. (2002).
template <Scalar Parameter,
          class Form = detail::HolzapfelOgdenForm<Isochoric::matrix, TensionSwitch::sharp>>
struct BasicHolzapfelOgden {
  Parameter a = 0.059;  ///< kPa, as is each other `a`; each `b` is dimensionless
  Parameter b = 8.023;
  Parameter a_f = 18.472;
  Parameter b_f = 16.026;
  Parameter a_s = 2.481;
  Parameter b_s = 11.120;
  Parameter a_fs = 0.216;
  Parameter b_fs = 11.436;

  template <Scalar T>
  [[nodiscard]] T energy(const Tensor<T>& C) const {
    const T factor = Form::isochoric == Isochoric::none ? T(1.0) : isochoric_factor(C);
    const auto entry = [&](int i, int j) {
      return Form::isochoric == Isochoric::all ? factor * C(i, j) : C(i, j);
    };
    return term(a, b, factor * first_invariant(C) - 3.0) + axis_term(a_f, b_f, entry(0, 0) - 1.0) +
           axis_term(a_s, b_s, entry(1, 1) - 1.0) + term(a_fs, b_fs, square(entry(0, 1)));
  }

  void validate() const {
    detail::require_positive("HolzapfelOgden: a", a);
    detail::require_non_negative("HolzapfelOgden: b", b);
    detail::require_non_negative("HolzapfelOgden: a_f", a_f);
    detail::require_non_negative("HolzapfelOgden: b_f", b_f);
    detail::require_non_negative("HolzapfelOgden: a_s", a_s);
    detail::require_non_negative("HolzapfelOgden: b_s", b_s);
    detail::require_non_negative("HolzapfelOgden: a_fs", a_fs);
    detail::require_non_negative("HolzapfelOgden: b_fs", b_fs);
  }

 private:
  template <Scalar T>
  static T term(const Parameter& modulus, const Parameter& exponent, const T& x) {
    // Tables give b = 0 for a term that is absent or linear; the floor reaches that limit.
    const Parameter k = select(exponent < 1e-8, Parameter(1e-8), exponent);
    return modulus / (2.0 * k) * (exp(k * x) - 1.0);
  }

  /// `excess` is I4 - 1.
  template <Scalar T>
  static T axis_term(const Parameter& modulus, const Parameter& exponent, const T& excess) {
    if constexpr (Form::tension_switch == TensionSwitch::sharp) {
      return term(modulus, exponent, square(positive_part(excess)));
    } else if constexpr (Form::tension_switch == TensionSwitch::smooth) {
      return logistic(100.0 * excess) * term(modulus, exponent, square(excess));
    } else {
      return term(modulus, exponent, square(excess));
    }
  }
};

/// An isochoric matrix, and a sharp switch.
using HolzapfelOgden = BasicHolzapfelOgden<double>;

template <Isochoric Terms, TensionSwitch Switch = TensionSwitch::sharp>
using HolzapfelOgdenVariant =
    BasicHolzapfelOgden<double, detail::HolzapfelOgdenForm<Terms, Switch>>;

}  // namespace myofem

// ---- myofem/materials/isotropic.hpp
/// Isotropic laws. They resist change of shape only; the solid keeps the volume.
///
/// As in every built-in law, the parameters have a type of their own, so that they can vary from
/// lane to lane or carry a derivative. The name without `Basic` has plain numbers.

namespace myofem {

/// W = mu / 2 (J^(-2/3) I1 - 3).
template <Scalar Parameter>
struct BasicNeoHooke {
  Parameter mu = 10.0;  ///< shear modulus, kPa

  template <Scalar T>
  [[nodiscard]] T energy(const Tensor<T>& C) const {
    return 0.5 * mu * (isochoric_factor(C) * first_invariant(C) - 3.0);
  }

  void validate() const { detail::require_positive("NeoHooke: mu", mu); }
};
using NeoHooke = BasicNeoHooke<double>;

/// W = c1 (J^(-2/3) I1 - 3) + c2 (J^(-4/3) I2 - 3). The shear modulus is 2 (c1 + c2).
template <Scalar Parameter>
struct BasicMooneyRivlin {
  Parameter c1 = 2.0;  ///< kPa
  Parameter c2 = 6.0;  ///< kPa

  template <Scalar T>
  [[nodiscard]] T energy(const Tensor<T>& C) const {
    const T factor = isochoric_factor(C);
    return c1 * (factor * first_invariant(C) - 3.0) +
           c2 * (square(factor) * second_invariant(C) - 3.0);
  }

  void validate() const { detail::require_positive("MooneyRivlin: c1 + c2", c1 + c2); }
};
using MooneyRivlin = BasicMooneyRivlin<double>;

}  // namespace myofem

// ---- myofem/materials/reinforced_neo_hooke.hpp
/// The compressible, fibre-reinforced neo-Hooke law of Sahli Costabal et al. (2017), equation 12.

namespace myofem {

/// S = (lambda ln J - mu) C⁻¹ + mu I + 2 eta max(I4 - 1, 0) f0 ⊗ f0. It resists change of volume by
/// itself, so use it with elements that have no pressure.
template <Scalar Parameter>
struct BasicReinforcedNeoHooke {
  Parameter lambda = 100.0;  ///< kPa
  Parameter mu = 3.91;       ///< kPa
  Parameter eta = 4.02;      ///< kPa

  template <Scalar T>
  [[nodiscard]] T energy(const Tensor<T>& C) const {
    const T log_J = 0.5 * log(third_invariant(C));
    return 0.5 * (lambda * square(log_J) + mu * (first_invariant(C) - 3.0 - 2.0 * log_J) +
                  eta * square(positive_part(C(0, 0) - 1.0)));
  }

  void validate() const {
    detail::require_non_negative("ReinforcedNeoHooke: lambda", lambda);
    detail::require_positive("ReinforcedNeoHooke: mu", mu);
    detail::require_non_negative("ReinforcedNeoHooke: eta", eta);
  }
};
using ReinforcedNeoHooke = BasicReinforcedNeoHooke<double>;

}  // namespace myofem

// ---- myofem/materials/sum.hpp
/// Two energies as one law.

namespace myofem {

/// A `Material` adds its laws by itself. This sum is for the inside of `ActiveStrain`.
template <class First, class Second>
struct Sum {
  First first{};
  Second second{};

  template <Scalar T>
  [[nodiscard]] T energy(const Tensor<T>& C) const {
    return first.energy(C) + second.energy(C);
  }

  void validate() const {
    detail::validate(first);
    detail::validate(second);
  }
};

template <class First, class Second>
Sum(First, Second) -> Sum<First, Second>;

}  // namespace myofem

// ---- myofem/materials/viscosity.hpp
/// Viscous stresses, to add to an elastic law.

namespace myofem {

/// S = eta dE/dt, with E the Green strain. The default is that of Aróstica et al. (2025).
template <Scalar Parameter>
struct BasicViscosity {
  Parameter eta = 100.0;  ///< kPa ms, which is Pa s

  template <Scalar T>
  [[nodiscard]] Tensor<T> stress(const MaterialPoint<T>& point) const {
    return point.C_rate.unaryExpr([&](const T& rate) -> T { return 0.5 * eta * rate; });
  }

  void validate() const { detail::require_non_negative("Viscosity: eta", eta); }
};
using Viscosity = BasicViscosity<double>;

/// The Kelvin-Voigt law of Propp (2018), equation 8: the Cauchy stress gamma exp(beta dI1/dt)
/// dB/dt, with B = F Fᵀ. A body that spins has a dB/dt without any rate of strain, so that rate is
/// taken in the frame that spins with it (Jaumann's): d B + B d, with d the rate of deformation.
template <Scalar Parameter>
struct BasicExponentialViscosity {
  Parameter gamma = 22.6;  ///< kPa ms
  Parameter beta = 10.0;   ///< ms

  template <Scalar T>
  [[nodiscard]] Tensor<T> stress(const MaterialPoint<T>& point) const {
    const Tensor<T> half = point.C.inverse().eval() * point.C_rate;
    const T factor =
        0.5 * gamma * sqrt(third_invariant(point.C)) * exp(beta * first_invariant(point.C_rate));
    return detail::make_tensor<T>(
        [&](int i, int j) -> T { return factor * (half(i, j) + half(j, i)); });
  }

  void validate() const {
    detail::require_non_negative("ExponentialViscosity: gamma", gamma);
    detail::require_finite("ExponentialViscosity: beta", beta);
  }
};
using ExponentialViscosity = BasicExponentialViscosity<double>;

}  // namespace myofem

// ---- myofem/materials/volumetric.hpp
/// Energies of the volume ratio J, for elements that have no pressure. In each, `kappa` is the bulk
/// modulus at rest in kPa.

namespace myofem {
namespace detail {

struct QuadraticInJ {
  template <Scalar T>
  static T of(const T& I3) {
    return 0.5 * square(sqrt(I3) - 1.0);
  }
};

struct QuadraticInLogJ {
  template <Scalar T>
  static T of(const T& I3) {
    return 0.125 * square(log(I3));
  }
};

struct SimoTaylorInJ {
  template <Scalar T>
  static T of(const T& I3) {
    return 0.25 * (I3 - 1.0 - log(I3));
  }
};

struct ProductInJ {
  template <Scalar T>
  static T of(const T& I3) {
    return 0.25 * (sqrt(I3) - 1.0) * log(I3);
  }
};

}  // namespace detail

template <Scalar Parameter, class Form>
struct BasicVolumetric {
  Parameter kappa = 1000.0;

  template <Scalar T>
  [[nodiscard]] T energy(const Tensor<T>& C) const {
    return kappa * Form::of(third_invariant(C));
  }

  void validate() const { detail::require_positive("A volumetric energy: kappa", kappa); }
};

/// kappa / 2 (J - 1)².
using QuadraticVolumetric = BasicVolumetric<double, detail::QuadraticInJ>;
/// kappa / 2 (ln J)².
using LogarithmicVolumetric = BasicVolumetric<double, detail::QuadraticInLogJ>;
/// kappa / 4 (J² - 1 - 2 ln J).
using SimoTaylorVolumetric = BasicVolumetric<double, detail::SimoTaylorInJ>;
/// kappa / 2 (J - 1) ln J.
using ProductVolumetric = BasicVolumetric<double, detail::ProductInJ>;

}  // namespace myofem

// ---- myofem/mechanics/fit.hpp
/// Fitting a law's parameters to tissue tests.

#include <unsupported/Eigen/LevenbergMarquardt>

#include <cmath>
#include <functional>
#include <limits>
#include <vector>

namespace myofem {

struct Measurement {
  std::function<double(const Material&)> test;  ///< what a material would give, as by `shear_test`
  double value = 0.0;
  double weight = 1.0;
};

/// A parameter to fit: a pointer to a member of the law, or a function that returns a reference to
/// one.
template <class Law>
struct FreeParameter {
  std::function<double&(Law&)> of;
  double lowest = 0.0;
  double highest = std::numeric_limits<double>::infinity();
};

template <class Law>
struct [[nodiscard]] Fit {
  Law law;
  double rms = 0.0;  ///< of the weighted errors
  bool converged = false;
  int iterations = 0;
};

namespace detail {

/// Maps all numbers into an open interval, so that the minimiser needs no bounds.
struct Bounds {
  double lowest;
  double highest;

  [[nodiscard]] double value(double y) const {
    if (std::isinf(lowest)) return std::isinf(highest) ? y : highest - std::exp(y);
    return lowest + (std::isinf(highest) ? std::exp(y) : (highest - lowest) * logistic(y));
  }
  [[nodiscard]] double coordinate(double x) const {
    if (!(x > lowest && x < highest)) {
      throw InputError(fmt::format(
          "fit: a parameter starts at {}, which is not strictly between its bounds {} and {}.", x,
          lowest, highest));
    }
    if (std::isinf(lowest)) return std::isinf(highest) ? x : std::log(highest - x);
    return std::log(std::isinf(highest) ? x - lowest : (x - lowest) / (highest - x));
  }
};

/// The errors and their central differences, in the shape that Eigen's minimiser calls.
struct FitErrors : Eigen::DenseFunctor<double> {
  std::function<Vector(const Vector&)> errors;

  int operator()(const Vector& y, Vector& result) const {
    result = errors(y);
    return 0;
  }
  int df(const Vector& y, Eigen::MatrixXd& jacobian) const {
    constexpr double h = 1e-5;
    for (Eigen::Index k = 0; k < y.size(); ++k) {
      const Vector change = h * Vector::Unit(y.size(), k);
      jacobian.col(k) = (errors(y + change) - errors(y - change)) / (2.0 * h);
    }
    return 0;
  }
};

}  // namespace detail

/// Least squares by Eigen's Levenberg-Marquardt, from the parameters of `start`. It finds a local
/// minimum.
template <MaterialLaw Law>
Fit<Law> fit(const Law& start, const std::vector<FreeParameter<Law>>& free,
             const std::vector<Measurement>& data) {
  const int n = detail::count(free);
  const int m = detail::count(data);
  if (n == 0 || m < n)
    throw InputError(fmt::format("fit: {} measurements cannot determine {} parameters.", m, n));
  const auto bounds = [&](int k) { return detail::Bounds{free[k].lowest, free[k].highest}; };
  Law law = start;
  Vector origin(n);
  for (int k = 0; k < n; ++k) origin[k] = bounds(k).coordinate(free[k].of(law));

  const auto errors = [&](const Vector& y) {
    for (int k = 0; k < n; ++k) free[k].of(law) = bounds(k).value(origin[k] + y[k]);
    const Material material = law;
    Vector result(m);
    for (int i = 0; i < m; ++i)
      result[i] = data[i].weight * (data[i].test(material) - data[i].value);
    return result;
  };
  Vector y = Vector::Zero(n);
  if (!errors(y).allFinite())
    throw InputError("fit: the data, or the law's stresses at the start, are not finite.");

  // A trial at which the law overflows or refuses its parameters is just a very bad one.
  detail::FitErrors functor{{n, m}, [&](const Vector& trial) -> Vector {
                              try {
                                if (Vector result = errors(trial); result.lpNorm<1>() < 1e100)
                                  return result;
                              } catch (const Error& /*refusal*/) {
                              }
                              return Vector::Constant(m, 1e100);
                            }};
  Eigen::LevenbergMarquardt<detail::FitErrors> minimiser(functor);
  // The coordinates are logarithms, so they share one scale, and a first step of 1 is a bold one.
  minimiser.setExternalScaling(true);
  minimiser.diag().setOnes(n);
  minimiser.setFactor(1.0);
  minimiser.setMaxfev(2000);
  const auto status = minimiser.minimize(y);
  const double rms = errors(y).norm() / std::sqrt(m);
  using namespace Eigen::LevenbergMarquardtSpace;
  return {law, rms, status > ImproperInputParameters && status != TooManyFunctionEvaluation,
          static_cast<int>(minimiser.iterations())};
}

}  // namespace myofem

// ---- myofem/mechanics/tissue_tests.hpp
/// Homogeneous tests of a small, incompressible piece of tissue, without a mesh.

#include <cmath>
#include <string>
#include <string_view>

namespace myofem {

/// The axes of the specimen, which are x, y and z in the `TissueState` of a test.
enum class Axis { fibre, sheet, normal };

namespace detail {

/// With the pressure that leaves no stress on the deformed faces normal to `free`.
[[nodiscard]] inline TissueState specimen(const Material& material, const Eigen::Matrix3d& F,
                                          int free, double activation) {
  const Eigen::Matrix3d C = F.transpose() * F;
  const MaterialPoint<Pack> point{.C = C.cast<Pack>(), .activation = activation};
  MaterialResponse<Pack> response{};
  material.evaluate({{&point, 1}, {&response, 1}, false});
  TissueState state{F, lane_of(response.stress_tensor(), 0), Point::UnitX(), response.energy[0]};
  state.second_piola -= state.cauchy_stress()(free, free) * C.inverse();
  return state;
}

}  // namespace detail

/// Stretches fibre and sheet axis, and leaves the third direction free.
[[nodiscard]] inline TissueState biaxial_test(const Material& material, double fibre_stretch,
                                              double sheet_stretch, double activation = 0.0) {
  detail::require_positive("biaxial_test: each stretch", std::min(fibre_stretch, sheet_stretch));
  const Point stretches(fibre_stretch, sheet_stretch, 1.0 / (fibre_stretch * sheet_stretch));
  return detail::specimen(material, stretches.asDiagonal(), 2, activation);
}

/// Stretches one axis, and leaves the other two free, so they need not narrow alike.
[[nodiscard]] inline TissueState uniaxial_test(const Material& material, Axis axis, double stretch,
                                               double activation = 0.0) {
  detail::require_positive("uniaxial_test: the stretch", stretch);
  const int i = static_cast<int>(axis);
  const int j = (i + 1) % 3;
  const auto narrowed = [&](double skew) {
    Point stretches = Point::Constant(std::exp(-skew) / std::sqrt(stretch));
    stretches[i] = stretch;
    stretches[j] = std::exp(skew) / std::sqrt(stretch);
    return detail::specimen(material, stretches.asDiagonal(), (i + 2) % 3, activation);
  };
  // The stress on the second face rises with the skew. Widen a bracket of its zero, then halve it.
  const auto side_stress = [&](double skew) { return narrowed(skew).second_piola(j, j); };
  double reach = 0.01;
  for (; !(side_stress(-reach) <= 0.0 && side_stress(reach) >= 0.0); reach *= 1.5) {
    if (reach > 5.0)
      throw SolverError(
          fmt::format("At a stretch of {} the specimen has no state with free sides.", stretch));
  }
  double skew = 0.0;
  for (int halving = 0; halving < 55; ++halving)
    skew += (side_stress(skew) > 0.0 ? -1.0 : 1.0) * (reach *= 0.5);
  return narrowed(skew);
}

/// In mode "fs" the face whose normal is the fibre slides along the sheet axis; likewise fn, sf,
/// sn, nf and ns.
class ShearMode {
 public:
  ShearMode(std::string_view name) {
    constexpr std::string_view axes = "fsnFSN";
    const bool valid = name.size() == 2 && name.find_first_not_of(axes) == std::string_view::npos;
    if (valid) {
      face = static_cast<int>(axes.find(name[0]) % 3);
      direction = static_cast<int>(axes.find(name[1]) % 3);
    }
    if (face == direction)
      throw InputError(
          fmt::format("\"{}\" is no mode of shear. Use fs, fn, sf, sn, nf or ns.", name));
  }
  ShearMode(const char* name) : ShearMode(std::string_view(name)) {}
  ShearMode(const std::string& name) : ShearMode(std::string_view(name)) {}

  [[nodiscard]] std::string name() const { return {"fsn"[face], "fsn"[direction]}; }

  int face = 0;
  int direction = 0;
};

/// The shear component of the Cauchy stress in simple shear by `amount`.
[[nodiscard]] inline double shear_test(const Material& material, ShearMode mode, double amount,
                                       double activation = 0.0) {
  Eigen::Matrix3d F = Eigen::Matrix3d::Identity();
  F(mode.direction, mode.face) = amount;
  return detail::specimen(material, F, 3 - mode.face - mode.direction, activation)
      .cauchy_stress()(mode.face, mode.direction);
}

}  // namespace myofem

// ---- myofem/mesh/layer.hpp
/// The cells along a surface.

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace myofem {

/// The mesh with one more region: the cells that touch a surface, and those whose centre lies
/// within `depth` mm of it. Given a high conductivity, one along the endocardium stands for the
/// Purkinje fibres.
template <int Dim>
  requires(Dim >= 2)
[[nodiscard]] Mesh<Dim> with_layer(const Mesh<Dim>& mesh, const std::string& name,
                                   const std::string& surface, double depth) {
  detail::require_non_negative("with_layer: the depth", depth);
  std::vector<Simplex<Dim - 1>> skin;
  std::vector<Index> corners;
  for (const Facet facet : mesh.surface(surface)) {
    skin.push_back(mesh.simplex(facet));
    for (const Index v : mesh.facet_vertices(facet)) corners.push_back(v);
  }
  if (mesh.communicator().all(skin.empty()))
    throw InputError(fmt::format("with_layer: surface \"{}\" has no facets.", surface));
  std::vector<char> on_surface(mesh.vertex_count());
  for (const Index v : mesh.sharing().listed_anywhere(corners)) on_surface[v] = 1;
  std::optional<Locator<Dim - 1>> locator;
  if (depth > 0.0) locator.emplace(detail::gathered_mesh(mesh.communicator(), std::move(skin)));
  std::vector<char> inside(mesh.cell_count());
  parallel_for(mesh.cell_count(), [&](Index c) {
    const bool touches =
        std::ranges::any_of(mesh.cells()[c], [&](Index v) { return on_surface[v] != 0; });
    inside[c] =
        touches || (locator && locator->nearest(mesh.simplex(c).centre()).distance <= depth);
  });
  MeshData<Dim> data = mesh.data();
  data.regions.push_back({.name = name});
  for (Index c = 0; c < mesh.cell_count(); ++c) {
    if (inside[c] != 0) data.regions.back().members.push_back(c);
  }
  return Mesh<Dim>(std::move(data));
}

}  // namespace myofem

// ---- myofem/myofem.hpp
/// All of myofem.

