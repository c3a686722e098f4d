/// The definitions of mechanics/detail/terms/elastic_supports.hpp.
#pragma once

#include "myofem/mechanics/detail/terms/elastic_supports.hpp"

#include "myofem/fem/assembler.hpp"

namespace myofem::detail {

template <int Dim>
SparseMatrix robin_matrix(const Space<Dim>& space, std::string_view name,
                          const std::string& surface, const PositionFunction& normal,
                          const PositionFunction& tangential) {
  const Assembler<Dim> facets(space, over_surface(space.mesh(), surface));
  const std::string what = fmt::format("{} on \"{}\": each constant", name, surface);
  const auto form = [&](const Shape& u, const Shape& v, const IntegrationPoint& at) {
    if (u.value * v.value == 0.0) return 0.0;
    const double along = at.normal[u.component] * at.normal[v.component];
    const double across = (u.component == v.component ? 1.0 : 0.0) - along;
    const std::array constants{normal(at.x), tangential(at.x)};
    for (const double constant : constants) require_non_negative(what, constant);
    return (constants[0] * along + constants[1] * across) * u.value * v.value;
  };
  return facets.matrix(form).pruned();
}

template <int Dim>
LinearSupport<Dim>::LinearSupport(const MixedSpace<Dim>& space, const std::string& surface,
                                  const Spring& spring)
    : surface_(surface),
      stiffness_(
          robin_matrix(space.displacement, "Spring", surface, spring.normal, spring.tangential),
          space.pattern),
      damps_(false) {}

template <int Dim>
LinearSupport<Dim>::LinearSupport(const MixedSpace<Dim>& space, const std::string& surface,
                                  const Dashpot& dashpot)
    : surface_(surface),
      stiffness_(
          robin_matrix(space.displacement, "Dashpot", surface, dashpot.normal, dashpot.tangential),
          space.pattern),
      damps_(true) {}

template <int Dim>
void LinearSupport<Dim>::add_residual(const StepContext& context, const Vector& x, Vector& r,
                                      Reactions& reactions) const {
  add_force<Dim>(surface_, damps_ ? stiffness_.times(context.velocity.at(x)) : stiffness_.times(x),
                 r, reactions);
}

template <int Dim>
void LinearSupport<Dim>::add_tangent(const StepContext& context, const Vector& /*x*/,
                                     BorderedMatrix& K) const {
  stiffness_.add_to(K.sparse, damps_ ? context.velocity.slope : 1.0);
}

template <int Dim>
void LinearSupport<Dim>::add_resistance(const Vector& u, bool in_time, Vector& force) const {
  if (in_time || !damps_) force += stiffness_.times(u);
}

template <int Dim>
double LinearSupport<Dim>::energy(const Vector& x) const {
  return damps_ ? 0.0 : 0.5 * stiffness_.times(x).dot(x.head(stiffness_.matrix().rows()));
}

template <int Dim>
void LinearSupport<Dim>::add_signature(std::vector<double>& sums) const {
  add_to(sums, damps_ ? SignatureEntry::dashpot : SignatureEntry::spring,
         stiffness_.matrix().diagonal().sum());
}

template <int Dim>
FloatingSupport<Dim>::FloatingSupport(const MixedSpace<Dim>& space, const std::string& surface,
                                      const FloatingSpring& spring, Index slot)
    : surface_(surface),
      world_(space.mesh().communicator()),
      stiffness_(robin_matrix(space.displacement, "FloatingSpring", surface, spring.normal,
                              spring.tangential),
                 space.pattern),
      slot_(slot),
      place_(space.size() + slot) {
  for (int i = 0; i < Dim; ++i) {
    Vector translation = Vector::Zero(stiffness_.matrix().rows());
    for (Index k = i; k < translation.size(); k += Dim) translation[k] = 1.0;
    pull_[i] = stiffness_.times(translation);
    for (Index k = 0; k < translation.size(); ++k) total_(k % Dim, i) += pull_[i][k];
  }
  world_.sum({total_.data(), Dim * Dim});
  require_positive(fmt::format("FloatingSpring on \"{}\": the stiffness", surface), total_.trace());
  // Along a direction in which no spring acts, the bed stays where it is.
  total_ += total_.trace() * null_space(total_);
}

template <int Dim>
void FloatingSupport<Dim>::add_residual(const StepContext& /*context*/, const Vector& x, Vector& r,
                                        Reactions& reactions) const {
  Vector force = stiffness_.times(x);
  for (int i = 0; i < Dim; ++i) force -= x[place_ + i] * pull_[i];
  r.segment<Dim>(place_) = total_ * x.segment<Dim>(place_) - net_pull(x);
  add_force<Dim>(surface_, force, r, reactions);
}

template <int Dim>
void FloatingSupport<Dim>::add_tangent(const StepContext& /*context*/, const Vector& /*x*/,
                                       BorderedMatrix& K) const {
  stiffness_.add_to(K.sparse);
  for (int i = 0; i < Dim; ++i) {
    const Index n = count(pull_[i]);
    K.right.col(slot_ + i).head(n) = K.bottom.col(slot_ + i).head(n) = -pull_[i];
    for (int j = 0; j < Dim; ++j) K.corner(slot_ + i, slot_ + j) = total_(i, j);
  }
}

template <int Dim>
void FloatingSupport<Dim>::add_resistance(const Vector& u, bool /*in_time*/, Vector& force) const {
  force += stiffness_.times(u);
  const Eigen::Vector<double, Dim> shift = Square(total_.inverse()) * net_pull(u);
  for (int i = 0; i < Dim; ++i) force -= shift[i] * pull_[i];
}

template <int Dim>
double FloatingSupport<Dim>::energy(const Vector& x) const {
  const Eigen::Index n = stiffness_.matrix().cols();
  const Vector stretch = x.head(n) - x.segment<Dim>(place_).replicate(n / Dim, 1);
  return 0.5 * stretch.dot(stiffness_.times(stretch));
}

template <int Dim>
void FloatingSupport<Dim>::add_signature(std::vector<double>& sums) const {
  add_to(sums, SignatureEntry::floating, stiffness_.matrix().diagonal().sum());
}

template <int Dim>
auto FloatingSupport<Dim>::null_space(Square A) -> Square {
  const double negligible = 1e-10 * A.trace();
  Square projector = Square::Identity();
  for (int pivot = 0; A.diagonal().maxCoeff(&pivot) > negligible;) {
    const Eigen::Vector<double, Dim> column = A.col(pivot);
    const Eigen::Vector<double, Dim> fresh = (projector * column).normalized();
    for (int j = 0; j < Dim; ++j) {
      A.col(j) -= column[j] / column[pivot] * column;
      projector.col(j) -= fresh[j] * fresh;
    }
  }
  return projector;
}

template <int Dim>
Eigen::Vector<double, Dim> FloatingSupport<Dim>::net_pull(const Vector& x) const {
  Eigen::Vector<double, Dim> sum;
  for (int i = 0; i < Dim; ++i) sum[i] = pull_[i].dot(x.head(pull_[i].size()));
  world_.sum({sum.data(), Dim});
  return sum;
}

MYOFEM_INSTANTIATE_FUNCTION(robin_matrix, 2, 3);
MYOFEM_INSTANTIATE_CLASS(LinearSupport, 2, 3);
MYOFEM_INSTANTIATE_CLASS(FloatingSupport, 2, 3);

}  // namespace myofem::detail
