// Units, the scalars of generic code, threads, processes and errors.

#include <myofem/myofem.hpp>

#include <array>
#include <iostream>
#include <stdexcept>
#include <string_view>
#include <vector>

using namespace myofem;

void show(std::string_view what, const auto&... values) {
  std::cout << what;
  ((std::cout << ' ' << values), ...);
  std::cout << '\n';
}

void units() {
  constexpr std::string_view version = library_version;
  constexpr std::array constants{mm, um,  cm, metre, mL,    ms,    second,
                                 mV, kPa, Pa, mmHg,  joule, degree};
  for (const double constant : constants) show("unit", constant);
  show(version, length_unit("cm"));
}

/// Every operation that a law or a cell model may use, for x between 0 and 1.
template <Scalar T>
T formula(const T& x) {
  const T y = 1.0 + x;
  T sum =
      (x + y) * (x - y) / y + (x + 1.0) * (2.0 - x) - (y - 3.0) / 2.0 + 2.0 / y + 2.0 * -x * 0.5;
  sum += exp(x) + log(y) + sqrt(y) + tanh(x) + abs(x) + pow(y, 1.5) + pow(y, x);
  sum -= sin(x) + cos(x) + asin(x) + acos(x) + atan(x) + floor(y);
  sum *= square(x) + power<3>(x) + positive_part(x) + logistic(x) + bernoulli(x);
  sum /= 1.0 + sigmoid(x, 0.5, 0.1);
  return select((x < y && x <= 0.5) || !(x > 0.2 && y >= x), sum, T(0.0));
}

void packs() {
  constexpr int lanes = Pack::lanes;
  Pack x = 0.25;
  x.set(lanes - 1, 0.75);
  const Pack::Mask small = x < 0.5;
  show("lanes", formula(x)[0], expm1(x).sum(), small.any(), small.all());

  using Corner = Simplex<1, Pack>::Vector3;
  const Simplex<1, Pack> segments{{Corner(x, x, x), Corner(2.0 * x, x, x)}};
  show("lengths", segments.measure()[0]);

  const BasicPack<float> single = 0.25;
  show("in single precision", select(single < 0.5, logistic(single), single)[0]);
}

void duals() {
  const auto x = Dual<double, 1>::variable(0.25, 0);
  const Dual<double, 1> y = formula(x);
  show("slope", formula(0.25), y.value(), y.derivative(0));

  using Curved = Dual<double, 2, 2>;
  const Curved z = formula(Curved::variable(0.25, 0) * Curved::variable(0.5, 1, 2.0));
  show("curvature", z.derivative(0, 1));
  show("on lanes", formula(Dual<Pack, 1>::variable(0.25, 0)).derivative(0)[0]);

  const Tensor<Dual<double, 1>> A = x * Eigen::Matrix3d::Identity();
  show("in a matrix", (2.0 * A).trace().derivative(0));
}

void threads() {
  set_thread_count(thread_count());
  Vector squares(100);
  parallel_for(100, [&](Index i) { squares[i] = i * i; });
  show("sum", parallel_sum(100, [&](Index i) { return squares[i]; }));
}

void processes() {
  const Communicator world = Communicator::world();
  std::vector<double> values{1, 2};
  world.sum(values);
  world.max(values);
  const std::vector<int> ranks = world.gather(std::vector{world.rank()});
  show("world", world.size(), ranks.back(), world.sum(1.0), world.max(1.0), world.min(1.0),
       world.any(true), world.all(false));

  const Space space(box_mesh<2>({1, 1}, {2, 2}), 1);
  const Sharing& sharing = space.sharing();
  const Vector ones = Vector::Ones(sharing.size());
  Vector shares = sharing.owned(ones);
  const Vector whole = sharing.summed(shares);
  sharing.sum(shares);
  show("shared", sharing.communicator().rank(), sharing.total_size(), sharing.dot(whole, shares),
       sharing.norm(ones), sharing.total(ones), sharing.mean(ones));

  const OneProcess alone;
  show("on the side", Communicator::world().size());
}

void errors() {
  const std::array<std::runtime_error, 5> kinds{Error("any"), InputError("an argument"),
                                                InputError("heart.msh", 12, "a line"),
                                                OutputError("a file"), SolverError("a solve")};
  for (const std::runtime_error& error : kinds) show(error.what());
}

int main() {
  try {
    units();
    packs();
    duals();
    threads();
    processes();
    errors();
  } catch (const InputError& error) {
    return report_failure(error.what(), 2);
  } catch (const Error& error) {
    return report_failure(error.what());
  }
  return 0;
}
