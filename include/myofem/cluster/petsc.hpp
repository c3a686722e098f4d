/// The MPI back end, on PETSc. The CMake target myofem::petsc compiles this header in a translation
/// unit of its own, with MYOFEM_WITH_PETSC, so a driver sees neither PETSc nor MPI.
#pragma once

#ifdef MYOFEM_WITH_PETSC

#ifdef MYOFEM_WITH_MUMPS
#error "Sequential MUMPS carries a stand-in for MPI. Link myofem::mumps or myofem::petsc, not both."
#endif

#include "myofem/cluster/detail/mpi/mpi_network.hpp"
#include "myofem/cluster/detail/petsc/petsc_factorisation.hpp"
#include "myofem/cluster/detail/petsc/petsc_krylov.hpp"
#include "myofem/core/parallel.hpp"
#include "myofem/solvers/detail/backends/serial_blas.hpp"

#include <cstdlib>
#include <exception>
#include <memory>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

namespace myofem::detail {

/// PETSc's Krylov methods and preconditioners, behind the interface `ClusterSolvers`.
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
#if PETSC_VERSION_GE(3, 26, 0)
    check(KSPOrthogonalizationSetCGSRefinementType(krylov.ksp(),
                                                   KSP_ORTHOGONALIZATION_CGS_REFINE_IFNEEDED));
#else
    check(KSPGMRESSetCGSRefinementType(krylov.ksp(), KSP_GMRES_CGS_REFINE_IFNEEDED));
#endif
    check(KSPSetFromOptions(krylov.ksp()));
    return krylov.solve(A, b, x, options);
  }

  [[nodiscard]] std::unique_ptr<DistributedFactorisation> factorisation(
      const std::string& name, const Sharing& sharing) const override {
    return std::make_unique<PetscFactorisation>(prefix(name), sharing);
  }

  [[nodiscard]] bool factorises_exactly(const std::string& name, std::int64_t size) const override {
    return PetscFactorisation::is_direct(prefix(name), size);
  }

  /// Collects the KSP and PC options that have no prefix, which apply to every solver.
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

/// Divides a machine's cores among its MPI ranks as threads, unless OMP_NUM_THREADS is set.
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

/// Finalises PETSc at exit. A rank that fails alone aborts the others.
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

/// Initialises PETSc and MPI, and installs the back end. It runs before `main`.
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
