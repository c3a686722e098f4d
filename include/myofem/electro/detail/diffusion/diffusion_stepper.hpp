/// Steps of M dv/dt = source - K v, explicit where that is cheaper and else implicit.
#pragma once

#include "myofem/electro/detail/diffusion/explicit_diffusion.hpp"
#include "myofem/electro/detail/diffusion/implicit_diffusion.hpp"

namespace myofem::detail {

class DiffusionStepper {
 public:
  ImplicitDiffusion implicit;

  /// After each assembly of K.
  template <int Dim>
  void reassembled(const DiffusionOperator<Dim>& K, const TissueMass& mass) {
    explicit_.set_bounds(K.row_sums(), mass);
    implicit.deformed();
  }

  /// Prepares a step, and returns whether it will be explicit.
  bool plan(const TissueOptions& options, const TissueMass& mass, double dt,
            bool may_be_explicit = true) {
    constexpr int most_stages = 10;  // beyond which conjugate gradients are cheaper
    dt_ = dt;
    second_order_ = options.splitting == Splitting::strang;
    return is_explicit_ = may_be_explicit && explicit_.plan(options, mass, dt, most_stages);
  }

  /// Takes the step that was planned.
  template <int Dim>
  void step(const DiffusionOperator<Dim>& K, const TissueMass& mass, const Drive& drive,
            Eigen::Ref<Vector> v, TissueStatistics& work) {
    if (is_explicit_) {
      explicit_.step([&](const double* x, Vector& y) { K.outflow(x, y); }, mass, drive, v);
    } else {
      implicit.step(K, mass, drive, dt_, second_order_, v, work);
    }
  }

 private:
  ExplicitDiffusion explicit_;
  double dt_ = 0.0;
  bool second_order_ = false;
  bool is_explicit_ = false;
};

}  // namespace myofem::detail
