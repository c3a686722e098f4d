/// The definitions of mechanics/unloading.hpp.
#pragma once

#include "myofem/mechanics/unloading.hpp"

#include "myofem/fem/transfer.hpp"
#include "myofem/solvers/detail/stepping/anderson.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

namespace myofem {

MYOFEM_INLINE double Unloaded::distance(const Field<3>& displacement) const {
  return largest(misfit(displacement));
}

MYOFEM_INLINE Point Unloaded::position(const Point& in_image) const {
  return Transfer<3>(nodes(image), std::vector{in_image})(coordinates(mesh));
}

MYOFEM_INLINE Space<3> Unloaded::nodes(const Mesh<3>& of) const {
  return {of, image.is_curved() ? 2 : 1, 3};
}

MYOFEM_INLINE Vector Unloaded::coordinates(const Mesh<3>& of) const {
  return detail::node_coordinates(nodes(of));
}

MYOFEM_INLINE Vector Unloaded::misfit(const Field<3>& displacement) const {
  if (displacement.mesh() != mesh || displacement.space().components() != 3)
    throw InputError("Unloaded: the field is not a displacement of the unloaded mesh.");
  return coordinates(mesh) + transfer(displacement, nodes(mesh)).values() - coordinates(image);
}

MYOFEM_INLINE double Unloaded::largest(const Vector& vectors) const {
  const auto columns = vectors.reshaped(3, vectors.size() / 3);
  return mesh.communicator().max(vectors.size() > 0 ? columns.colwise().norm().maxCoeff() : 0.0);
}

namespace detail {

[[nodiscard]] inline Eigen::Matrix3d edge_matrix(const Simplex<3>& cell) {
  return (Eigen::Matrix3d() << cell.edge(0), cell.edge(1), cell.edge(2)).finished();
}

MYOFEM_INLINE Fibres pulled_back(const Mesh<3>& image, const Fibres& fibres, const Mesh<3>& mesh) {
  return [image, mesh, fibres, locator = Locator<3>(mesh)](const Point& x) {
    const Location at = locator.locate(x);
    const Simplex<3> imaged = Access::tangent(image, at);
    const FibreSample given = Access::sample(fibres, imaged.point(at.lambda));
    Frame back =
        edge_matrix(Access::tangent(mesh, at)) * edge_matrix(imaged).inverse() * given.frame;
    back.rightCols(3 - given.given).setZero();
    return std::pair<Point, Point>(back.col(0), back.col(1));
  };
}

MYOFEM_INLINE Vector unloading_shift(const Unloaded& unloaded, const Space<3>& nodes) {
  const Space<3> imaged = geometry_space(unloaded.image, 3);
  const Vector shift =
      node_coordinates(Space<3>(unloaded.mesh, imaged.order())) - node_coordinates(imaged);
  return transfer(Field<3>(imaged, shift), nodes).values();
}

/// The backward displacement method of Sellier (2011), X ← x_image - u(X), with Anderson
/// acceleration. Each inflation starts from the last, and keeps its factorisation.
class Unloading {
 public:
  Unloading(const Mesh<3>& image, const Fibres& fibres, WallBuilder build,
            std::vector<CavityPressure> pressures, UnloadingOptions options)
      : fibres_(fibres),
        build_(std::move(build)),
        pressures_(std::move(pressures)),
        options_(std::move(options)),
        best_{image, image, fibres} {
    require_positive("unload: the number of cavities", count(pressures_));
    for (const CavityPressure& cavity : pressures_)
      require_non_negative(fmt::format("unload: the pressure on \"{}\"", cavity.surface),
                           cavity.pressure);
    require_positive("UnloadingOptions: tolerance", options_.tolerance);
    require_positive("UnloadingOptions: max_inflations", options_.max_inflations);
  }

  [[nodiscard]] Unloaded run() {
    if (options_.measured) {
      fit_stiffness(*options_.measured);
    } else {
      find_shape();
    }
    return best_;
  }

 private:
  /// The secant method, in the logarithms of the stiffness and of the gain in volume.
  void fit_stiffness(const CavityState& measured) {
    const CavityState imaged{pressures_[0].pressure,
                             cavity_volume(best_.image, pressures_[0].surface)};
    const double wanted = measured.volume - imaged.volume;
    require_non_negative("UnloadingOptions: the measured pressure", measured.pressure);
    if (!(wanted * (measured.pressure - imaged.pressure) > 0.0 && measured.volume > 0.0)) {
      throw InputError(
          fmt::format("No stiffness takes the image's {:.4g} mL at {:.3g} mmHg to {:.4g} mL at "
                      "{:.3g} mmHg. The "
                      "volume must rise with the pressure.",
                      imaged.volume / mL, imaged.pressure / mmHg, measured.volume / mL,
                      measured.pressure / mmHg));
    }
    double last_excess = 0.0;
    for (double step = 0.0;; best_.stiffness *= std::exp(step)) {
      find_shape();
      const double gain = volume_at(measured.pressure) - imaged.volume;
      if (std::abs(gain - wanted) < 2e-3 * measured.volume) return;
      const double excess = std::log(std::max(gain / wanted, 1e-3));
      const double slope = step == 0.0 ? 0.5 : std::clamp((last_excess - excess) / step, 0.05, 1.5);
      step = std::clamp(excess / slope, -0.7, 1.4);
      last_excess = excess;
      if (std::abs(std::log(best_.stiffness) + step) > std::log(100.0)) {
        throw NoStiffnessFits(fmt::format(
            "No stiffness within a factor of 100 gives {:.4g} mL at {:.3g} mmHg: {:.3g} times the "
            "wall's gives {:.4g} mL. Check the measurement, and the supports.",
            measured.volume / mL, measured.pressure / mmHg, best_.stiffness,
            (imaged.volume + gain) / mL));
      }
    }
  }

  [[nodiscard]] double volume_at(double pressure) {
    const double first = pressures_[0].pressure;
    Solid<3> wall = build_(best_.mesh, best_.fibres, best_.stiffness);
    for (const auto& [surface, imaged] : pressures_)
      wall.press(surface, first > 0.0                        ? imaged * pressure / first
                          : surface == pressures_[0].surface ? pressure
                                                             : imaged);
    wall.solve();
    return wall.cavity(pressures_[0].surface).volume;
  }

  void find_shape() {
    Anderson anderson(best_.nodes(best_.image).sharing(), 10);
    for (Vector misfit = inflate(best_); best_.largest(misfit) > options_.tolerance;) {
      const Vector from = best_.coordinates(best_.mesh);
      const Vector step = anderson.step(from, misfit);
      std::string failure = "every step would flatten a cell";
      double length = 1.0;
      for (; length > 1e-2; length *= 0.5) {
        if (best_.inflations >= options_.max_inflations) {
          failure = fmt::format("it has taken {} inflations", best_.inflations);
        } else if (const std::optional<Unloaded> next = shape_at(from + length * step)) {
          try {
            misfit = inflate(*next);
            best_.mesh = next->mesh;
            best_.fibres = next->fibres;
            break;
          } catch (const SolverError& error) {
            failure = error.what();
          }
        }
      }
      if (length > 1e-2) continue;
      throw SolverError(fmt::format(
          "Unloading stays {:.3g} mm from the image{}: {}. The wall may be too soft for "
          "the pressure; "
          "stiffen it or its supports, or lower the pressure.",
          best_.largest(misfit),
          options_.measured
              ? fmt::format(", at {:.3g} times the stiffness on the way to the measured point",
                            best_.stiffness)
              : "",
          failure));
    }
  }

  /// Empty if an element would lose nine tenths of its volume, or of its scaled Jacobian.
  [[nodiscard]] std::optional<Unloaded> shape_at(const Vector& coordinates) const {
    const Mesh<3>& image = best_.image;
    MeshData<3> data = with_nodes_at(best_.nodes(image), coordinates);
    const EdgeOffsets<3> curves(data);
    bool sound = true;
    for (Index c = 0; sound && c < image.cell_count(); ++c) {
      const CurvedSimplex<3> now = curves.bent(simplex_of<3>(data.vertices, data.cells[c]), c);
      const CurvedSimplex<3> imaged = image.geometry(c);
      sound =
          edge_matrix(now.chords).determinant() > 0.1 * edge_matrix(imaged.chords).determinant() &&
          now.scaled_jacobian() > 0.1 * imaged.scaled_jacobian();
    }
    if (!image.communicator().all(sound)) return {};
    const Mesh<3> mesh(std::move(data));
    return Unloaded{image, mesh, pulled_back(image, fibres_, mesh), best_.stiffness};
  }

  /// Returns the misfit at each node.
  [[nodiscard]] Vector inflate(const Unloaded& shape) {
    ++best_.inflations;
    auto wall = std::make_unique<Solid<3>>(build_(shape.mesh, shape.fibres, shape.stiffness));
    for (const auto& [surface, pressure] : pressures_) wall->press(surface, pressure);
    if (!last_ || !Access::solver(*wall).solve_from(Access::solver(*last_))) wall->solve();
    Vector misfit = shape.misfit(wall->displacement());
    last_ = std::move(wall);
    if (options_.observe) options_.observe(shape.largest(misfit));
    return misfit;
  }

  Fibres fibres_;
  WallBuilder build_;
  std::vector<CavityPressure> pressures_;
  UnloadingOptions options_;
  Unloaded best_;
  std::unique_ptr<Solid<3>> last_;
};

}  // namespace detail

MYOFEM_INLINE Unloaded unload(const Mesh<3>& image, const Fibres& fibres, const WallBuilder& wall,
                              const std::vector<CavityPressure>& pressures,
                              const UnloadingOptions& options) {
  return detail::Unloading(image, fibres, wall, pressures, options).run();
}

}  // namespace myofem
