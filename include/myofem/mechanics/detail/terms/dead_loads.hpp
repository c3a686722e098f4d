/// Tractions and body forces that do not follow the deformation.
#pragma once

#include "myofem/fem/domain.hpp"
#include "myofem/fem/space.hpp"
#include "myofem/mechanics/detail/terms/term.hpp"

#include <map>
#include <optional>
#include <string>

namespace myofem::detail {

template <int Dim>
class DeadLoads final : public Term {
 public:
  explicit DeadLoads(Space<Dim> space);

  /// Replaces the load on a surface, or without one that on the body.
  void set(const std::optional<std::string>& surface, VectorFunction density);
  [[nodiscard]] bool is_empty() const { return loads_.empty(); }

  void prepare(StepContext& context) const override;
  void add_residual(const StepContext& context, const Vector& /*x*/, Vector& r,
                    Reactions& /*reactions*/) const override {
    r.head(space_.size()) -= context.dead_force;
  }
  void add_tangent(const StepContext& /*context*/, const Vector& /*x*/,
                   BorderedMatrix& /*K*/) const override {}
  void commit(const StepContext& context, const Vector& /*x*/) override {
    applied_ = context.dead_force;
  }
  void persist(Archive& archive, const Places& nodes) override;

 private:
  struct Load {
    Domain<Dim> domain;
    VectorFunction density;
  };

  [[nodiscard]] Vector at(double time) const;

  Space<Dim> space_;
  std::map<std::optional<std::string>, Load> loads_;
  Vector applied_;
};

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/mechanics/detail/terms/dead_loads.ipp"
#endif
