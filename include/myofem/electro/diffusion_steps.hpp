/// The explicit and the implicit way to take a step of M dv/dt = source - outflow(v).
#pragma once

#include "myofem/electro/electrodes.hpp"
#include "myofem/electro/tissue_mass.hpp"
#include "myofem/electro/tissue_options.hpp"
#include "myofem/fem/dirichlet.hpp"
#include "myofem/solvers/chebyshev.hpp"
#include "myofem/solvers/krylov.hpp"
#include "myofem/solvers/multigrid.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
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

/// A symmetric positive system with some unknowns fixed, solved by conjugate gradients. It keeps
/// its matrix while the step and the fixed unknowns stay, and its preconditioner through a
/// deformation too.
class FixedSystem {
 public:
  using Precondition = std::function<LinearOperator(const SparseMatrix&)>;

  void deformed() { stale_ = true; }

  /// `step` stands for whatever else the matrix depends on.
  void update(double step, const std::vector<Index>& fixed,
              const std::function<SparseMatrix()>& matrix, const Precondition& precondition) {
    const bool same = full_.rows() > 0 && std::abs(step - step_) <= 1e-9 * step && fixed == fixed_;
    if (same && !stale_) return;
    stale_ = false;
    step_ = step;
    fixed_ = fixed;
    full_ = matrix();
    Dirichlet held(static_cast<Index>(full_.rows()));
    for (const Index i : fixed) held.fix(i, 0.0);
    if (!fixed.empty()) held.decouple(free_ = full_);
    if (!same) preconditioner_ = precondition(fixed.empty() ? full_ : free_);
  }

  /// On entry `x` is the first guess, with the values of the fixed unknowns. It ends at `tolerance`
  /// of `b`, or of the `least` size that counts.
  void solve(Vector b, Vector& x, double tolerance, double least,
             TissueStatistics& statistics) const {
    Vector values = Vector::Zero(fixed_.empty() ? 0 : x.size());
    if (!fixed_.empty()) {
      values(fixed_) = x(fixed_);
      b -= full_ * values;
      b(fixed_).setZero();
      x(fixed_).setZero();
    }
    const double size = b.norm();
    const LinearReport report =
        cg(fixed_.empty() ? full_ : free_, b, x, preconditioner_,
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
  SparseMatrix full_;
  SparseMatrix free_;
  LinearOperator preconditioner_;
  std::vector<Index> fixed_;
  double step_ = 0.0;
  bool stale_ = false;
};

/// For M / dt + K. While the mass outweighs most of K, the diagonal is the cheaper one.
[[nodiscard]] inline LinearOperator diffusion_preconditioner(const SparseMatrix& A,
                                                             const TissueMass& mass, double dt) {
  return dt * A.diagonal().dot(mass.inverse) > 20.0 * count(mass.inverse) ? multigrid(A)
                                                                          : jacobi(A);
}

/// The nodes that have no membrane, and then those that are held.
[[nodiscard]] inline std::vector<Index> fixed_nodes(const TissueMass& mass, const Held& held) {
  std::vector<Index> nodes = mass.empty_nodes;
  nodes.insert(nodes.end(), held.nodes.begin(), held.nodes.end());
  return nodes;
}

}  // namespace myofem::detail
