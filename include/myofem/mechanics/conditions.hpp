/// The supports that a solid's surfaces can have, and the functions that describe supports and
/// loads.
#pragma once

#include "myofem/core/algebra.hpp"
#include "myofem/core/error.hpp"

#include <concepts>
#include <functional>
#include <optional>
#include <utility>

namespace myofem {

/// A number, or a function of the reference position. Several threads call it at once.
class SpaceFunction {
 public:
  SpaceFunction(double value = 0.0) : function_([value](const Point& /*x*/) { return value; }) {}
  template <std::invocable<const Point&> Function>
    requires(!std::same_as<Function, SpaceFunction>)
  SpaceFunction(Function function) : function_(std::move(function)) {}

  [[nodiscard]] double operator()(const Point& x) const { return function_(x); }

 private:
  std::function<double(const Point&)> function_;
};

/// A vector, or a function of the reference position and the time. Several threads call it at once.
class VectorFunction {
 public:
  VectorFunction(const Point& value = Point::Zero())
      : function_([value](const Point& /*x*/, double /*time*/) { return value; }) {}
  template <class Function>
    requires(!std::same_as<Function, VectorFunction> &&
             !std::derived_from<Function, Eigen::EigenBase<Function>> &&
             std::invocable<Function, const Point&, double>)
  VectorFunction(Function function) : function_(std::move(function)) {}

  [[nodiscard]] Point operator()(const Point& x, double time) const {
    Point value = function_(x, time);
    if (value.allFinite()) return value;
    throw InputError(fmt::format(
        "A load or a prescribed displacement is not finite at ({:g}, {:g}, {:g}) and {:g} ms.",
        x[0], x[1], x[2], time));
  }

 private:
  std::function<Point(const Point&, double)> function_;
};

/// Prescribes the displacement along the chosen axes; by default it holds the surface still.
struct Clamp {
  bool x = true;
  bool y = true;
  bool z = true;
  VectorFunction displacement{};  ///< mm
};

/// Lets a surface move only across a direction: by default its own reference normal, averaged at
/// each node. Faces that meet in a sharp edge need a label each.
struct Slide {
  std::optional<Point> normal{};
};

/// A bed of linear springs, in kPa/mm, along the normal of the reference surface and across it.
struct Spring {
  SpaceFunction normal{};
  SpaceFunction tangential{};
};

/// A `Spring` whose bed is free to translate. It keeps the shape and the direction of a surface,
/// but not its place, as the fibrous rings of the valves do for the base of a heart.
struct FloatingSpring {
  SpaceFunction normal{};
  SpaceFunction tangential{};
};

/// A bed of linear dampers, in kPa ms/mm.
struct Dashpot {
  SpaceFunction normal{};
  SpaceFunction tangential{};
};

/// The nominal traction -stiffness J F⁻ᵀ u of Propp (2018), in kPa/mm.
struct DeformingSpring {
  SpaceFunction stiffness{};
};

}  // namespace myofem
