/// The local axes of the muscle.
#pragma once

#include "myofem/core/algebra.hpp"
#include "myofem/core/error.hpp"
#include "myofem/fem/field.hpp"

#include <concepts>
#include <functional>
#include <utility>

namespace myofem {

/// A rotation whose columns are the fibre, the sheet axis and the sheet normal.
using Frame = Eigen::Matrix3d;

/// The axes as a function of the reference position, so that one serves every mesh of a heart.
class Fibres {
 public:
  /// Fibres along x and sheets along y.
  Fibres() : Fibres(Point::UnitX(), Point::UnitY()) {}

  /// The same axes everywhere. Only an orthotropic model needs the sheet axis.
  explicit Fibres(const Point& fibre, const Point& sheet = Point::Zero())
      : Fibres([fibre, sheet](const Point& /*x*/) { return std::pair(fibre, sheet); }) {}

  /// `axes(x)` gives a fibre, or a `std::pair` of fibre and sheet axis. They need be neither of
  /// unit length nor at right angles. Several threads call it at once.
  template <std::invocable<const Point&> Axes>
    requires(!std::same_as<Axes, Fibres> && !std::derived_from<Axes, Eigen::EigenBase<Axes>>)
  Fibres(Axes axes)
      : axes_([axes = std::move(axes)](const Point& x) -> std::pair<Point, Point> {
          if constexpr (requires { axes(x).second; }) {
            return axes(x);
          } else {
            return {axes(x), Point::Zero()};
          }
        }) {}

  /// \private
  struct Sample {
    Frame frame = Frame::Identity();
    int given = 0;  ///< how many of its axes are the user's; the others are arbitrary
  };

  /// \private A fibre may be zero, as files have it where there is no muscle.
  [[nodiscard]] Sample sample(const Point& x) const {
    const auto [fibre, sheet] = axes_(x);
    if (!fibre.allFinite() || !sheet.allFinite()) {
      throw InputError(
          fmt::format("The fibre at ({:g}, {:g}, {:g}) is not finite.", x[0], x[1], x[2]));
    }
    if (fibre.isZero(0.0)) return {};
    const Point along = fibre.normalized();
    const Point across = sheet - sheet.dot(along) * along;
    const bool has_sheet = across.norm() > 1e-8 * sheet.norm();
    Sample result{.given = has_sheet ? 2 : 1};
    result.frame.col(0) = along;
    result.frame.col(1) = has_sheet ? across.normalized() : along.unitOrthogonal();
    result.frame.col(2) = along.cross(result.frame.col(1));
    return result;
  }

  [[nodiscard]] Frame operator()(const Point& x) const { return sample(x).frame; }

  /// The fibre at the centre of each cell, to write out.
  template <int Dim>
  [[nodiscard]] Field<Dim> field(const Mesh<Dim>& mesh) const {
    const auto fibre = [this](const Point& x) -> Point { return axes_(x).first.normalized(); };
    return interpolate(Space<Dim>(mesh, 0, 3), fibre, "fibre");
  }

 private:
  std::function<std::pair<Point, Point>(const Point&)> axes_;
};

namespace detail {

/// Throws if the model of a cell at `x` needs more axes than it was given.
inline void require_axes(std::string_view model, Index cell, const Point& x, int given,
                         int needed) {
  if (given >= needed) return;
  throw InputError(fmt::format(
      "The {} of cell {} (counted from 0) at ({:g}, {:g}, {:g}) {}.", model, cell, x[0], x[1], x[2],
      given == 0 ? "is anisotropic, but the fibre there is zero"
                 : "is orthotropic, but there is no sheet axis. Give the fibres one"));
}

}  // namespace detail
}  // namespace myofem
