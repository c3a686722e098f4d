// What a user adds: laws, cell models, circulations and linear solvers, in all their forms.

#include <myofem/myofem.hpp>

#include <array>
#include <iostream>
#include <memory>
#include <string>
#include <string_view>
#include <tuple>

using namespace myofem;

/// Its parameters have a template type, so they may vary in space.
template <Scalar Parameter>
struct Rubber {
  Parameter c = 5 * kPa;

  template <Scalar T>
  [[nodiscard]] T energy(const Tensor<T>& C) const {
    const T factor = isochoric_factor(C);
    return c * (factor * first_invariant(C) + square(factor) * second_invariant(C) - 6.0 +
                square(third_invariant(C) - 1.0));
  }
  void validate() const {
    if (c <= 0.0) throw InputError("Rubber: c must be positive.");
  }
};

struct Cord {
  double stiffness = 2 * kPa;

  template <Scalar T>
  [[nodiscard]] T energy(const Tensor<T>& C) const {
    return stiffness * square(positive_part<T>(C(0, 0) - 1.0));
  }
};

struct Muscle {
  static constexpr ActivationKind activation_kind = ActivationKind::tension;

  template <Scalar T>
  [[nodiscard]] T energy(const Tensor<T>& C, const T& tension) const {
    return 0.5 * tension * (C(0, 0) - 1.0);
  }
};

struct Damper {
  double eta = 10 * kPa * ms;

  template <Scalar T>
  [[nodiscard]] Tensor<T> stress(const MaterialPoint<T>& point) const {
    return 0.5 * eta * point.C_rate;
  }
};

/// A measure of the tension for `ActiveStress`.
struct Weakening {
  template <Scalar T>
  static T work(const T& I4) {
    return 1.0 - 1.0 / sqrt(I4);
  }
};

/// A rule across the fibre for `ActiveStrain`.
struct SheetOnly {
  template <Scalar A>
  [[nodiscard]] std::array<A, 2> stretches(const A& gamma) const {
    return {1.0 / (1.0 + gamma), A(1.0)};
  }
};

Rubber<double> graded(const Point& x) { return {.c = (5 + x.x()) * kPa}; }

static_assert(HyperelasticLaw<Cord> && ActiveLaw<Muscle> && StressLaw<Damper>);
static_assert(MaterialLaw<Rubber<double>> && LawField<decltype(&graded)>);

/// The least that a membrane model has.
struct TwoCurrents {
  template <Scalar T>
  struct State {
    T potential;
    T h;
  };
  static constexpr std::array<std::string_view, 2> state_names{"potential", "h"};

  [[nodiscard]] static State<double> rest() { return {-80 * mV, 1.0}; }

  template <Scalar T>
  [[nodiscard]] auto rates(const State<T>& y) const {
    const T u = (y.potential + 80.0) / 100.0;
    const T current = y.h * square(u) * (1.0 - u) / 0.3 - u / 6.0;
    return std::tuple{100.0 * current,
                      Gate<T>{.steady = select(u < 0.13, T(1.0), T(0.0)), .tau = T(140.0)}};
  }
};

/// With every optional member.
struct Paced : TwoCurrents {
  double longest_step = 0.1 * ms;
  static constexpr bool single_precision_rates = true;

  [[nodiscard]] static double stimulus(double time) { return time < 1 * ms ? 50.0 : 0.0; }
  [[nodiscard]] static State<double> stimulus_effect() { return {1.0, 0.0}; }
};

struct InDoublePrecision : BuenoOrovio {
  static constexpr bool single_precision_rates = false;
};

/// A contraction model without a state.
struct Instant {
  static constexpr std::string_view signal = "potential";
  static constexpr ActivationKind activation_kind = ActivationKind::tension;

  template <Scalar T>
  [[nodiscard]] T activation(const Excitation<T>& input) const {
    return sigmoid(input.signal, -40 * mV, 5 * mV);
  }
};

/// With a state and every optional member.
struct Crossbridges {
  static constexpr ActivationKind activation_kind = ActivationKind::tension;
  std::string signal = "h";
  double longest_step = 0.5 * ms;
  double smoothing = 0.5 * mm;

  template <Scalar T>
  struct State {
    T bound;
  };
  [[nodiscard]] static State<double> rest() { return {0.0}; }
  [[nodiscard]] static State<double> rest(const Excitation<double>& input) {
    return {1.0 - input.signal};
  }

  template <Scalar T>
  [[nodiscard]] auto rates(const State<T>& /*y*/, const Excitation<T>& input) const {
    return std::tuple{Gate<T>::from_rates(0.05 * (1.0 - input.signal), 0.05 * input.signal)};
  }
  template <Scalar T>
  [[nodiscard]] T activation(const State<T>& y, const Excitation<T>& input) const {
    return 5.0 * y.bound * input.stretch;
  }
  template <Scalar T>
  [[nodiscard]] T stiffness(const State<T>& y, const Excitation<T>& /*input*/) const {
    return 5.0 * y.bound;
  }
};

static_assert(MembraneModel<TwoCurrents> && ContractionModel<Instant>);

/// A compliance behind a resistance.
struct Reservoir {
  double resistance = 0.1 * mmHg * second / mL;
  double compliance = 10 * mL / mmHg;
  double pressure = 4 * mmHg;

  [[nodiscard]] double preload() const { return pressure; }
  template <Scalar T>
  [[nodiscard]] T inflow(const T& cavity, double dt) const {
    return (pressure - cavity) * dt / resistance;
  }
  void advance(double cavity, double dt) { pressure -= inflow(cavity, dt) / compliance; }
  void visit_state(const auto& visit) { visit("pressure", pressure); }
};

/// Shut valves, with an account of the volume.
struct Sealed {
  double volume = 0.0;

  [[nodiscard]] static double preload() { return 2 * mmHg; }
  template <Scalar T>
  [[nodiscard]] T inflow(const T& /*cavity*/, double /*dt*/) const {
    return T(0.0);
  }
  void advance(double /*cavity*/, double /*dt*/, double now) { volume = now; }
  void visit_state(const auto& visit) { visit("volume", volume); }
};

static_assert(Circulation<Reservoir> && Circulation<Sealed>);

class PlainGmres : public LinearSolver {
 public:
  LinearReport solve(const BorderedMatrix& A, const Vector& b, Vector& x,
                     double tolerance) override {
    const auto product = [&](const Vector& from, Vector& to) { A.multiply(from, to); };
    x.setZero(A.size());
    const LinearReport report = gmres(product, b, x, {}, {.tolerance = tolerance, .restart = 500});
    return {.converged = report.converged,
            .iterations = report.iterations,
            .residual = report.residual};
  }
};

class CountedFactorisation : public Factorisation {
 public:
  void analyse(const Triangle& A) override { inner_.analyse(A); }
  [[nodiscard]] bool factorise(const Triangle& A) override {
    std::cout << "factorisation " << ++count_ << '\n';
    return inner_.factorise(A);
  }
  void solve(Eigen::Ref<Vector> x) override { inner_.solve(x); }
  [[nodiscard]] double cost_in_solves() const override { return inner_.cost_in_solves(); }

 private:
  SupernodalFactorisation inner_;
  int count_ = 0;
};

template <template <int> class Coupling>
void twitch(const Membrane& membrane, const Contraction& contraction, const Material& material) {
  const Mesh<3> mesh = box_mesh<3>({2, 1, 1}, {2, 1, 1});
  Monodomain tissue(refine(mesh), Fibres(), membrane, Conductivity{0.13, 0.018});
  tissue.stimulate({});
  Solid wall(mesh, Fibres(), material, {.linear_solver = std::make_shared<PlainGmres>()});
  wall.support("XMIN", Clamp{});
  Coupling<3> block(tissue, wall, contraction);
  block.advance(2 * ms);
}

void fill_ventricles() {
  const auto solver =
      std::make_shared<ReusedFactorisation>(std::make_unique<CountedFactorisation>());
  Solid wall(biventricle_mesh({.spacing = 14, .layers = 1}), Fibres(), Rubber<double>{},
             {.linear_solver = solver});
  wall.support("BASE", Clamp{});
  Reservoir& atrium = wall.enclose("ENDO_LV", Reservoir{});
  const Sealed& right = wall.enclose("ENDO_RV", Sealed{});
  wall.solve();
  atrium.pressure += 1 * mmHg;
  wall.advance(10 * ms);
  Checkpoint("out/filled.checkpoint").add("wall", wall).save();
  std::cout << "right ventricle " << right.volume / mL << '\n';
}

int main() {
  const OneProcess alone;
  twitch<Staggered>(Paced{}, Crossbridges{}, {&graded, Cord{}, Muscle{}, Damper{}});
  twitch<Monolithic>(TwoCurrents{}, Instant{}, ActiveStress{Rubber<double>{}, {}, Weakening{}});
  twitch<Staggered>(InDoublePrecision{}, RuizBaier{}, ActiveStrain{Rubber<double>{}, SheetOnly{}});
  fill_ventricles();
  return 0;
}
