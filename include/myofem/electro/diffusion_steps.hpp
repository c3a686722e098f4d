/// The explicit and the implicit way to take a step of M dv/dt = source - outflow(v).
#pragma once

#include "myofem/electro/electrodes.hpp"
#include "myofem/electro/tissue_mass.hpp"
#include "myofem/electro/tissue_options.hpp"
#include "myofem/fem/dirichlet.hpp"
#include "myofem/solvers/chebyshev.hpp"
#include "myofem/solvers/krylov.hpp"
#include "myofem/solvers/positive_solver.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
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

  /// `step` stands for whatever else the matrix depends on. `kinds` gives the preconditioning of
  /// each field.
  void update(double step, const std::vector<Index>& fixed,
              const std::function<SparseMatrix()>& matrix,
              const std::function<std::vector<Preconditioning>()>& kinds) {
    const bool same =
        solver_ && std::abs(step - step_) <= 1e-9 * step && sharing_.world().all(fixed == fixed_);
    if (same && !stale_) return;
    stale_ = false;
    step_ = step;
    fixed_ = fixed;
    any_fixed_ = sharing_.world().any(!fixed.empty());
    full_ = matrix();
    if (any_fixed_) free_ = decoupled(full_, fixed);
    if (!same) solver_.emplace(name_, sharing_, any_fixed_ ? free_ : full_, kinds());
  }

  /// On entry `x` is the first guess, with the values of the fixed unknowns. It ends at `tolerance`
  /// of `b`, or of the `least` size that counts.
  void solve(Vector b, Vector& x, double tolerance, double least,
             TissueStatistics& statistics) const {
    Vector values = Vector::Zero(any_fixed_ ? x.size() : 0);
    if (any_fixed_) {
      values(fixed_) = x(fixed_);
      b -= sharing_.summed(full_ * values);
      b(fixed_).setZero();
      x(fixed_).setZero();
    }
    const double size = sharing_.norm(b);
    const LinearReport report =
        solver_->solve(any_fixed_ ? free_ : full_, b, x,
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
  SparseMatrix full_;
  SparseMatrix free_;
  std::optional<PositiveSolver> solver_;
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
