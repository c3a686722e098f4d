/// The shape derivative of springs, dashpots and the balancing traction, and its transpose.
#pragma once

#include "myofem/core/units.hpp"
#include "myofem/mechanics/detail/stepping/equilibrium.hpp"

#include <array>
#include <utility>
#include <vector>

namespace myofem::detail {

/// A function of the whole shape on which springs depend, such as a coordinate of the apex.
struct ShapeMeasure {
  Vector gradient;         ///< a partial sum
  SparseMatrix stiffness;  ///< the derivative of the springs' matrix in it
};

/// The stress-free nodes move, and the deformed ones stay. Vectors have the layout of the unknowns.
/// Those that it adds to are partial sums, but for their border.
class SupportShape {
 public:
  /// The model must outlive it.
  SupportShape(const Equilibrium<3>& model, std::vector<ShapeMeasure> measures)
      : model_(&model), measures_(std::move(measures)) {
    if (model.removal || !model.loads->is_empty() ||
        model.space->elements == Elements::three_field) {
      throw InputError(
          "Gradients cannot pass through the unloading of a wall with dead loads, removed rigid "
          "motions or three-field elements.");
    }
    for (const RobinSupport& support : model.robin) add(support);
    if (const auto balance = model.pressures->balanced()) {
      Surface& surface = add({.surface = balance->first, .slot = balance->second});
      surface.balances = true;
      for (const Spot& spot : surface.spots) area_ += spot.weight;
      area_ = world().sum(area_);
    }
  }

  void add_change(const StepContext& context, const Vector& x, const Vector& shape,
                  Vector& forces) const {
    for (const Surface& surface : surfaces_) {
      Point total = Point::Zero();
      for_each_spot(surface, context, x, [&](const Spot& spot, const Blocks& blocks) {
        Point change = Point::Zero();
        for (int a = 0; a < count(spot.nodes); ++a) change += blocks[a] * at(shape, spot, a);
        for (int a = 0; a < count(spot.nodes); ++a) at(forces, spot, a) += spot.N[a] * change;
        total += change;
      });
      if (!surface.floats()) continue;
      world().sum({total.data(), 3});
      forces.segment<3>(surface.border) -= total;
    }
    for_each_dyad(x, [&](const Vector& force, const Vector& gradient) {
      forces.head(size()) += dot(gradient, shape) * force;
    });
  }

  void add_adjoint(const StepContext& context, const Vector& x, const Vector& multiplier,
                   Vector& shape) const {
    for (const Surface& surface : surfaces_) {
      for_each_spot(surface, context, x, [&](const Spot& spot, const Blocks& blocks) {
        const Point test = relative(multiplier, surface, spot);
        for (int a = 0; a < count(spot.nodes); ++a)
          at(shape, spot, a) += blocks[a].transpose() * test;
      });
    }
    for_each_dyad(x, [&](const Vector& force, const Vector& gradient) {
      shape.head(size()) += dot(force, multiplier) * gradient;
    });
  }

 private:
  /// A quadrature point.
  struct Spot {
    std::span<const Index> nodes;
    double weight;
    Point normal;
    Lagrange<3>::Values N;
    Lagrange<3>::Gradients dN;  // within the surface
    Eigen::Vector2d constants;  // normal and tangential
    Eigen::Matrix<double, 3, 2> gradients = Eigen::Matrix<double, 3, 2>::Zero();  // of those
  };
  struct Surface {
    std::vector<Spot> spots;
    bool damps;
    Index border;  // the place of a floating bed's translation or of the balancing force, or -1
    bool balances = false;

    [[nodiscard]] bool floats() const { return border >= 0 && !balances; }
  };
  /// The derivative of a spot's force in the place of each node.
  using Blocks = std::array<Eigen::Matrix3d, Lagrange<3>::max_nodes>;

  [[nodiscard]] const Communicator& world() const { return model_->space->mesh().communicator(); }
  [[nodiscard]] Index size() const { return model_->space->displacement.size(); }
  [[nodiscard]] double dot(const Vector& partial, const Vector& consistent) const {
    return world().sum(partial.dot(consistent.head(size())));
  }

  template <class Values>
  [[nodiscard]] static Eigen::VectorBlock<Values, 3> at(Values& v, const Spot& spot, int a) {
    return {v, 3L * spot.nodes[a]};
  }

  /// The value at a spot, as a floating bed sees it.
  [[nodiscard]] static Point relative(const Vector& v, const Surface& surface, const Spot& spot) {
    Point value = Point::Zero();
    for (int a = 0; a < count(spot.nodes); ++a) value += spot.N[a] * at(v, spot, a);
    if (surface.floats()) value -= v.segment<3>(surface.border);
    return value;
  }

  Surface& add(const RobinSupport& support) {
    const Space<3>& space = model_->space->displacement;
    const Domain<3> domain = over_surface(space.mesh(), support.surface);
    const Quadrature rule = Access::rule(domain, 2 * space.order() + 1);
    const auto constants = [&](const Point& x) {
      return Eigen::Vector2d(support.normal(x), support.tangential(x));
    };
    std::vector<Spot> spots;
    for (const DomainPiece& piece : Access::pieces(domain)) {
      Access::for_each_point(domain, piece, rule, [&](const IntegrationPoint& point) {
        const Lagrange<3>::Gradients dN = space.element().gradients(
            point.lambda, Access::tangent(space.mesh(), point).gradients());
        Spot& spot = spots.emplace_back(Spot{space.nodes(point.cell), point.weight, point.normal,
                                             space.element().values(point.lambda),
                                             dN - point.normal * (point.normal.transpose() * dN),
                                             constants(point.x)});
        constexpr double h = 1e-4 * mm;
        for (int i = 0; i < 3; ++i) {
          const Point step = h * Point::Unit(i);
          spot.gradients.row(i) = (constants(point.x + step) - constants(point.x - step)) / (2 * h);
        }
      });
    }
    return surfaces_.emplace_back(
        Surface{std::move(spots), support.damps,
                support.slot ? model_->space->size() + *support.slot : -1});
  }

  /// The traction is t = k_t u + (k_n - k_t) (u·N) N. A node changes it through the area, the
  /// normal and the constants; and in a spring through u itself.
  template <class Visit>
  void for_each_spot(const Surface& surface, const StepContext& context, const Vector& x,
                     const Visit& visit) const {
    const Vector motion = surface.damps ? context.velocity.at(x) : x;
    const Eigen::Matrix3d I = Eigen::Matrix3d::Identity();
    for (const Spot& spot : surface.spots) {
      const Point u = relative(motion, surface, spot);
      const Point& N = spot.normal;
      const double excess = spot.constants[0] - spot.constants[1];
      const Eigen::Matrix3d stiffness = spot.constants[1] * I + excess * N * N.transpose();
      const Eigen::Matrix3d by_normal = excess * (N * u.transpose() + u.dot(N) * I);
      Eigen::Matrix3d by_place = u.dot(N) * N * spot.gradients.col(0).transpose() +
                                 (u - u.dot(N) * N) * spot.gradients.col(1).transpose();
      if (!surface.damps) by_place -= stiffness;
      const Point t =
          surface.balances ? Point(-x.segment<3>(surface.border) / area_) : Point(stiffness * u);
      Blocks blocks;
      for (int a = 0; a < count(spot.nodes); ++a) {
        blocks[a] = spot.weight * (spot.N[a] * by_place + t * spot.dN.col(a).transpose() -
                                   by_normal * spot.dN.col(a) * N.transpose());
      }
      visit(spot, blocks);
    }
  }

  /// Visits the terms of rank one: forces that change with a function of the whole shape, and the
  /// gradient of that. The balancing force is spread over the whole area.
  template <class Visit>
  void for_each_dyad(const Vector& x, const Visit& visit) const {
    for (const ShapeMeasure& measure : measures_)
      visit(measure.stiffness * x.head(size()), measure.gradient);
    if (surfaces_.empty() || !surfaces_.back().balances) return;
    const Point slope = x.segment<3>(surfaces_.back().border) / square(area_);
    Vector force = Vector::Zero(size());
    Vector gradient = force;
    for (const Spot& spot : surfaces_.back().spots) {
      for (int a = 0; a < count(spot.nodes); ++a) {
        at(force, spot, a) += spot.weight * spot.N[a] * slope;
        at(gradient, spot, a) += spot.weight * spot.dN.col(a);
      }
    }
    visit(force, gradient);
  }

  const Equilibrium<3>* model_;
  std::vector<ShapeMeasure> measures_;
  std::vector<Surface> surfaces_;
  double area_ = 0.0;  // of the surface that balances
};

}  // namespace myofem::detail
