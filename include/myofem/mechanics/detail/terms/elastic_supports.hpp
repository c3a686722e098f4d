/// Linear Robin boundary conditions: springs and dashpots.
#pragma once

#include "myofem/fem/detail/assembly/placed_matrix.hpp"
#include "myofem/mechanics/detail/kernel/mixed_space.hpp"
#include "myofem/mechanics/detail/terms/term.hpp"
#include "myofem/mechanics/supports.hpp"

#include <array>
#include <string>
#include <string_view>

namespace myofem::detail {

/// The matrix of the form (k_n N⊗N + k_t (I - N⊗N)) u·v on a surface. `name` is for errors.
template <int Dim>
[[nodiscard]] SparseMatrix robin_matrix(const Space<Dim>& space, std::string_view name,
                                        const std::string& surface, const PositionFunction& normal,
                                        const PositionFunction& tangential);

/// A `Spring` or a `Dashpot`.
template <int Dim>
class LinearSupport final : public Term {
 public:
  LinearSupport(const MixedSpace<Dim>& space, const std::string& surface, const Spring& spring);
  LinearSupport(const MixedSpace<Dim>& space, const std::string& surface, const Dashpot& dashpot);

  void add_residual(const StepContext& context, const Vector& x, Vector& r,
                    Reactions& reactions) const override;
  void add_tangent(const StepContext& context, const Vector& x, BorderedMatrix& K) const override;
  void add_resistance(const Vector& u, bool in_time, Vector& force) const override;
  [[nodiscard]] double energy(const Vector& x) const override;
  void add_signature(std::vector<double>& sums) const override;

 private:
  std::string surface_;
  PlacedMatrix stiffness_;
  bool damps_;
};

/// A `FloatingSpring`. The translation of its bed is `Dim` unknowns of the border, from `slot` on.
template <int Dim>
class FloatingSupport final : public Term {
 public:
  FloatingSupport(const MixedSpace<Dim>& space, const std::string& surface,
                  const FloatingSpring& spring, Index slot);

  void add_residual(const StepContext& context, const Vector& x, Vector& r,
                    Reactions& reactions) const override;
  void add_tangent(const StepContext& context, const Vector& x, BorderedMatrix& K) const override;
  void add_resistance(const Vector& u, bool in_time, Vector& force) const override;
  [[nodiscard]] double energy(const Vector& x) const override;
  void add_signature(std::vector<double>& sums) const override;

 private:
  using Square = Eigen::Matrix<double, Dim, Dim>;

  /// The projector on the null space of a positive semidefinite matrix. Each step of a pivoted
  /// Cholesky factorisation finds one more direction of the range, which is taken out.
  [[nodiscard]] static Square null_space(Square A);

  /// The net force of a displacement on the bed, while that is at rest.
  [[nodiscard]] Eigen::Vector<double, Dim> net_pull(const Vector& x) const;

  std::string surface_;
  Communicator world_;
  PlacedMatrix stiffness_;
  Index slot_;
  Index place_;                    // of the translation among all unknowns
  std::array<Vector, Dim> pull_;   // the nodal forces of a unit translation
  Square total_ = Square::Zero();  // their sums
};

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/mechanics/detail/terms/elastic_supports.ipp"
#endif
