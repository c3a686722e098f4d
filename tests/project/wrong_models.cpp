// This must not compile.

#include <myofem/cells/contraction.hpp>
#include <myofem/cells/membrane.hpp>
#include <myofem/materials/material.hpp>

using namespace myofem;

struct LawOnDoubles {
  [[nodiscard]] double energy(const Eigen::Matrix3d& C) const { return C(0, 0); }
};

struct CellWithoutNames {
  template <Scalar T>
  struct State {
    T v;
  };
  static State<double> rest() { return {0.0}; }
  template <Scalar T>
  static auto rates(const State<T>& y) {
    return std::tuple{-y.v};
  }
};

struct ContractionWithoutSignal {
  static constexpr ActivationKind activation_kind = ActivationKind::tension;
  template <Scalar T>
  static T activation(const Excitation<T>& input) {
    return input.signal;
  }
};

const Material material = LawOnDoubles{};
const Membrane membrane = CellWithoutNames{};
const Contraction contraction = ContractionWithoutSignal{};
