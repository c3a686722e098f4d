/// The distributed preconditioner of a `Solid`: MUMPS while it is small, and AMG beyond.
#pragma once

#ifdef MYOFEM_WITH_PETSC

#include "myofem/cluster/detail/petsc/petsc_objects.hpp"
#include "myofem/solvers/factorisation.hpp"

#include <array>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace myofem::detail {

class PetscFactorisation final : public DistributedFactorisation {
 public:
  PetscFactorisation(std::string prefix, const Sharing& sharing)
      : prefix_(std::move(prefix)), layout_(sharing), total_(sharing.total_size()) {}

  /// Whether the options leave a matrix of this size to a direct solver.
  [[nodiscard]] static bool is_direct(const std::string& prefix, std::int64_t size) {
    std::array<char, 64> type{};
    PetscBool given = PETSC_FALSE;
    check(PetscOptionsGetString(nullptr, prefix.c_str(), "-pc_type", type.data(), type.size(),
                                &given));
    const std::string_view name(type.data());
    return given == PETSC_TRUE ? name == PCCHOLESKY || name == PCLU
                               : PetscDefined(HAVE_MUMPS) != 0 && size <= largest_direct;
  }

  void analyse(const Triangle& A) override {
    layout_.assemble(Entries{&A}, matrix_.out());
    create();
  }

  void set_near_null_space(const std::function<Eigen::MatrixXd()>& modes) override {
    modes_ = modes;
  }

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

  [[nodiscard]] int iteration_factor() const override { return factor_ != nullptr ? 1 : 6; }

 private:
  /// The factor of this many unknowns of a wall takes some GB.
  static constexpr std::int64_t largest_direct = 500'000;

  /// Visits the entries of both triangles of a symmetric matrix.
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

  [[nodiscard]] bool has_pressure() const { return Access::blocks(layout_.sharing()).size() > 1; }

  [[nodiscard]] bool is(PCType type) const {
    PCType present = nullptr;
    check(PCGetType(pc_, &present));
    return std::string_view(present) == type;
  }

  void create() {
    check(PCCreate(PETSC_COMM_WORLD, pc_.out()));
    check(PCSetOptionsPrefix(pc_, prefix_.c_str()));
    if (!has_pressure())
      check(MatSetBlockSize(matrix_, Access::blocks(layout_.sharing())[0].width));
    check(PCSetOperators(pc_, matrix_, matrix_));
    check(PCSetType(pc_, has_pressure() ? PCFIELDSPLIT : PCGAMG));
#ifdef PETSC_HAVE_MUMPS
    if (total_ <= largest_direct) check(PCSetType(pc_, PCCHOLESKY));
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

  /// Sets the rigid-body modes as the near-null space of `block`, orthonormal as PETSc requires.
  void attach_modes(Mat block) {
    Eigen::MatrixXd modes = modes_();
    if (modes.cols() == 0) return;
    const Sharing displacement =
        sharing_of(layout_.sharing().communicator(), Access::blocks(layout_.sharing())[0]);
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
