/// The derivatives of a body's strains and forces that its tangent does not hold, and their
/// transposes. docs/gradients.md derives them.
#pragma once

#include "myofem/mechanics/detail/stepping/equilibrium.hpp"

#include <vector>

namespace myofem::detail {

/// A row for each quadrature point, in Voigt's order and the fibre frame: a change of the Green
/// strain with engineering shears, or the weights of one.
using Strains = Eigen::Matrix<double, Eigen::Dynamic, 6>;

/// The same problem with a little more and a little less of one parameter.
struct WallVariation {
  const Equilibrium<3>* more;
  const Equilibrium<3>* less;
  double span;  ///< between the two values
};

/// A change of what a step is given, or the weights of one.
struct StepChange {
  Vector activation;  ///< at a fixed fibre stretch
  Vector past;        ///< of the unknowns before the step
  Strains past_strain;
  /// Of the stress-free nodes, while the deformed ones stay. Empty if it never changes.
  Vector shape;
};

/// Vectors have the layout of the unknowns. Those that it adds to are partial sums. It refers to
/// all that it is given.
class LinearBody {
 public:
  LinearBody(const Equilibrium<3>& model, const BodyStep& step, const Vector& x)
      : body_(&model.body),
        step_(&step),
        x_(&x),
        stabilisation_(model.space->elements == Elements::equal_order ? model.stabilisation_weight
                                                                      : 0.0) {}

  /// For a `motion` of the deformed nodes, and a change of `shape`.
  [[nodiscard]] Strains strain_change(const Vector& motion, const Vector& shape) const {
    Strains result(body_->point_count(), 6);
    for_each_batch([&](Index b, Work& work) {
      const Unknowns moved = gather(motion, b);
      const Unknowns reshaped = gather(shape, b);
      for (int q = 0; q < body_->points_; ++q) {
        PackTensor half = work.at.F[q].transpose() * gradient(moved, b, q);
        if (shape.size() > 0) half += work.at.points[q].C * frame_change(reshaped, b, q);
        store(as_strain(half), b, q, result);
      }
    });
    return result;
  }

  void add_strain_adjoint(const Strains& weights, Vector& motion, Vector& shape) const {
    for_each_batch([&](Index b, Work& work) {
      Unknowns moved{};
      Unknowns reshaped{};
      for (int q = 0; q < body_->points_; ++q) {
        const PackTensor stress = as_tensor(load(weights, b, q));
        add_gradient_adjoint(work.at.F[q] * stress, b, q, moved);
        if (shape.size() > 0) add_frame_adjoint(work.at.points[q].C * stress, b, q, reshaped);
      }
      batches().scatter(b, moved, motion);
      if (shape.size() > 0) batches().scatter(b, reshaped, shape);
    });
  }

  /// `law` may be null.
  void add_force_change(const StepChange& change, const WallVariation* law, Vector& forces) const {
    for_each_batch([&](Index b, Work& work) {
      linearise(b, work);
      if (law != nullptr) vary(*law, b, work);
      const Unknowns reshaped = gather(change.shape, b);
      for (int q = 0; q < body_->points_; ++q) {
        MaterialResponse<Pack>& material = work.at.responses[q];
        VolumeResponse& volume = work.at.volume[q];
        Voigt stress = work.at.slopes[q].stress * body_->at_point(change.activation, b, q) -
                       work.viscous[q].tangent.lazyProduct(load(change.past_strain, b, q));
        if (law != nullptr) stress += work.more[q].stress;
        Pack dilation = 0.0;
        if (change.shape.size() > 0) {
          const PackTensor L = frame_change(reshaped, b, q);
          const PackTensor turned = L * material.stress_tensor();
          dilation = L.trace();
          stress += material.tangent.lazyProduct(as_strain(work.at.points[q].C * L)) +
                    as_stress(turned + turned.transpose()) - dilation * material.stress;
        }
        // The forces are linear in these, so their changes can take their places.
        material.stress = stress;
        volume.slope = (volume.curvature - volume.slope) * dilation;
        volume.J = 1.0 + work.constraint[q] * dilation;
        work.at.pressure[q] = 0.0;
      }
      body_->add_forces(b, work.at, forces);
    });
  }

  /// Sets the weights of the activation and of the past strain, and adds to those of the shape.
  void force_adjoint(const Vector& multiplier, StepChange& weights) const {
    weights.activation.resize(body_->point_count());
    weights.past_strain.resize(body_->point_count(), 6);
    for_each_batch([&](Index b, Work& work) {
      linearise(b, work);
      const Unknowns test = gather(multiplier, b);
      Unknowns reshaped{};
      for (int q = 0; q < body_->points_; ++q) {
        const PackTensor half = virtual_strain(test, b, q, work);
        const Voigt strain = as_strain(half);
        store(strain.dot(work.at.slopes[q].stress), b, q, weights.activation);
        store(-work.viscous[q].tangent.transpose().lazyProduct(strain), b, q, weights.past_strain);
        if (weights.shape.size() == 0) continue;
        const MaterialResponse<Pack>& material = work.at.responses[q];
        const VolumeResponse& volume = work.at.volume[q];
        Pack pressure = 0.0;
        for (int m = 0; m < body_->pressure_nodes_; ++m)
          pressure += batches().rule()[q].M[m] * test[3 * body_->nodes_ + m];
        const Pack dilation =
            volume.H_inverse_transposed.cwiseProduct(batches().gradient(test, q)).sum();
        PackTensor of_frame =
            work.at.points[q].C * as_tensor(material.tangent.transpose().lazyProduct(strain)) +
            (half + half.transpose()).eval() * material.stress_tensor();
        of_frame.diagonal().array() +=
            weight(b, q) *
                (dilation * (volume.curvature - volume.slope) - pressure * work.constraint[q]) -
            strain.dot(material.stress);
        add_frame_adjoint(of_frame, b, q, reshaped);
      }
      if (weights.shape.size() > 0) batches().scatter(b, reshaped, weights.shape);
    });
  }

  /// At each point: the multiplier times the derivative of the forces in a parameter of the law.
  [[nodiscard]] Vector law_adjoint(const Vector& multiplier, const WallVariation& law) const {
    Vector result(body_->point_count());
    for_each_batch([&](Index b, Work& work) {
      vary(law, b, work);
      const Unknowns test = gather(multiplier, b);
      for (int q = 0; q < body_->points_; ++q)
        store(as_strain(virtual_strain(test, b, q, work)).dot(work.more[q].stress), b, q, result);
    });
    return result;
  }

 private:
  using Voigt = Eigen::Matrix<Pack, 6, 1>;
  using Unknowns = CellBatches<3>::Unknowns;

  struct Work {
    explicit Work(int n) : at(n, true), viscous(n), more(n), less(n), constraint(n) {}
    Body<3>::Workspace at;
    std::vector<MaterialResponse<Pack>> viscous;  // the part of the tangent that is due to the rate
    std::vector<MaterialResponse<Pack>> more;
    std::vector<MaterialResponse<Pack>> less;
    std::vector<Pack>
        constraint;  // what the volume constraint gains with ln J, as the shape shrinks
  };

  [[nodiscard]] const CellBatches<3>& batches() const { return body_->batches_; }
  [[nodiscard]] Pack weight(Index b, int q) const {
    return batches().rule()[q].weight * batches()[b].at(q).measure;
  }

  template <class Visit>
  void for_each_batch(const Visit& visit) const {
    std::vector<Work> workspaces(thread_count(), Work(body_->points_));
    body_->schedule_.run([&](Index begin, Index end) {
      Work& work = workspaces[thread_index()];
      for (Index b = begin / Pack::lanes; b * Pack::lanes < end; ++b) {
        body_->deform(*step_, *x_, b, work.at);
        visit(b, work);
      }
    });
  }

  void linearise(Index b, Work& work) const {
    const MaterialLayout& materials = body_->materials_;
    materials.evaluate(b, {work.at.points, work.at.responses, true, step_->rate_slope});
    materials.evaluate(b, {work.at.points, work.viscous, true, 0.0});
    materials.evaluate(b, {.points = work.at.points,
                           .responses = work.at.slopes,
                           .with_tangent = false,
                           .activation_slope = true});
    Pack mean_pressure = 0.0;
    for (int q = 0; q < body_->points_; ++q)
      mean_pressure += batches().rule()[q].weight * work.at.pressure[q];
    for (int q = 0; q < body_->points_; ++q) {
      auto& tangent = work.at.responses[q].tangent;
      work.viscous[q].tangent = tangent - work.viscous[q].tangent;
      tangent.col(0) +=
          work.at.slopes[q].stress *
          (step_->points[b * body_->points_ + q].stiffness / sqrt(work.at.points[q].C(0, 0)));
      const Pack& p = work.at.pressure[q];
      work.constraint[q] = 1.0 - body_->compliance_ * p - stabilisation_ * (p - mean_pressure);
    }
  }

  /// Leaves the derivative of the stress in `more`.
  void vary(const WallVariation& law, Index b, Work& work) const {
    law.more->body.materials_.evaluate(b, {work.at.points, work.more, false});
    law.less->body.materials_.evaluate(b, {work.at.points, work.less, false});
    for (int q = 0; q < body_->points_; ++q)
      work.more[q].stress = (work.more[q].stress - work.less[q].stress) * Pack(1.0 / law.span);
  }

  [[nodiscard]] Unknowns gather(const Vector& v, Index b) const {
    return batches().gather(v, b, v.size() > 0 ? body_->nodes_ + body_->pressure_nodes_ : 0);
  }

  /// The gradient along the axes of the fibre frame.
  [[nodiscard]] PackTensor gradient(const Unknowns& u, Index b, int q) const {
    return batches().gradient(u, q) * batches()[b].G[q];
  }
  void add_gradient_adjoint(const PackTensor& weights, Index b, int q, Unknowns& u) const {
    const PackTensor P = weights * batches()[b].G[q].transpose();
    for (int a = 0; a < body_->nodes_; ++a) {
      for (int i = 0; i < 3; ++i) {
        for (int k = 0; k < 3; ++k) u[3 * a + i] += batches().rule()[q].dN(k, a) * P(i, k);
      }
    }
  }

  /// Fᵀ times the gradient of a test function, with the weight of the point.
  [[nodiscard]] PackTensor virtual_strain(const Unknowns& test, Index b, int q,
                                          const Work& work) const {
    return weight(b, q) * (work.at.F[q].transpose() * gradient(test, b, q)).eval();
  }

  [[nodiscard]] PackTensor axes(Index b, int q) const {
    return batches()[b].at(q).edges * batches()[b].G[q];
  }

  /// The L in δF = F L. The frame follows the material and is made orthonormal again, fibre first,
  /// so L is upper triangular.
  [[nodiscard]] PackTensor frame_change(const Unknowns& shape, Index b, int q) const {
    const Voigt strain = as_strain(axes(b, q).transpose() * gradient(shape, b, q));
    PackTensor L = PackTensor::Zero();
    for (int k = 0; k < 6; ++k) L(voigt_order[k][0], voigt_order[k][1]) = -strain[k];
    return L;
  }
  void add_frame_adjoint(const PackTensor& weights, Index b, int q, Unknowns& shape) const {
    add_gradient_adjoint(axes(b, q) * as_tensor(-as_stress(weights)), b, q, shape);
  }

  /// Of the symmetric part.
  [[nodiscard]] static Voigt as_strain(const PackTensor& A) {
    Voigt result = as_stress(A);
    result.tail<3>() += as_stress(A.transpose()).tail<3>();
    return result;
  }
  /// Of the upper triangle.
  [[nodiscard]] static Voigt as_stress(const PackTensor& A) {
    Voigt result;
    for (int k = 0; k < 6; ++k) result[k] = A(voigt_order[k][0], voigt_order[k][1]);
    return result;
  }
  [[nodiscard]] static PackTensor as_tensor(const Voigt& stress) {
    MaterialResponse<Pack> response;
    response.stress = stress;
    return response.stress_tensor();
  }

  [[nodiscard]] Voigt load(const Strains& strains, Index b, int q) const {
    Voigt result;
    for (int k = 0; k < 6; ++k) {
      result[k] = Access::gather<Pack>(
          [&](int lane) { return strains(batches().cell_in(b, lane) * body_->points_ + q, k); });
    }
    return result;
  }
  void store(const Pack& value, Index b, int q, Eigen::Ref<Vector> column) const {
    for (int lane = 0; lane < batches().lanes_of(b); ++lane)
      column[batches().cell_in(b, lane) * body_->points_ + q] = value[lane];
  }
  void store(const Voigt& value, Index b, int q, Strains& strains) const {
    for (int k = 0; k < 6; ++k) store(value[k], b, q, strains.col(k));
  }

  const Body<3>* body_;
  const BodyStep* step_;
  const Vector* x_;
  double stabilisation_;
};

}  // namespace myofem::detail
