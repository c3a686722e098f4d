/// Steps of a bidomain's V that need the extracellular potential only now and then.
#pragma once

#include "myofem/core/archive.hpp"
#include "myofem/electro/detail/diffusion/diffusion.hpp"
#include "myofem/electro/detail/diffusion/diffusion_stepper.hpp"

#include <functional>
#include <vector>

namespace myofem::detail {

/// The outflow K_i (V + φ) is nearly K_m V, with the monodomain's matrix. That part is stepped, and
/// the small correction is extrapolated from the last two solves for φ.
///
/// Each solve shows how far the extrapolation missed. After a bad miss the solves come twice as
/// often. If even one in each step is too few, as it can be beside a bath, it declines some steps.
template <int Dim>
class LaggedDiffusion {
 public:
  /// One step of first order.
  struct Step {
    double from;
    double dt;
    bool is_explicit;  ///< whether the fully coupled one would be
    Drive drive;
    std::function<Vector()> outflow;  ///< solves for φ at the present V
  };

  LaggedDiffusion(const Space<Dim>& space, std::vector<CellConduction> monodomain,
                  const TissueOptions& options);

  /// After each assembly of the bidomain, at these positions, or else at those of the mesh.
  void assemble(const std::vector<Point>* positions, const TissueMass& mass);

  /// Takes the step, or else returns false.
  [[nodiscard]] bool take(Step step, const TissueOptions& options, const TissueMass& mass,
                          Eigen::Ref<Vector> v, TissueStatistics& work);

  /// Starts anew, after steps that it has not seen.
  void forget() { memory_ = {}; }

  /// Returns a function that restores what it carries from step to step.
  [[nodiscard]] std::function<void()> save();

  void persist(Archive& archive, const Places& nodes, bool varies);

 private:
  struct Memory {
    Vector correction{};  // at the last solve
    Vector slope{};
    double time = 0.0;  // of that solve
    int interval = 0;   // the steps from one solve to the next; 0 before the first
    int due_in = 0;     // the steps until the next solve, or until it serves again
  };

  /// Counts a step, and solves for φ if that is due.
  void renew(const Step& step, const TissueOptions& options, const TissueMass& mass,
             const Eigen::Ref<const Vector>& v);

  DiffusionOperator<Dim> monodomain_;
  DiffusionStepper stepper_;
  Memory memory_;
};

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/electro/detail/diffusion/lagged_diffusion.ipp"
#endif
