/// The flags with which a user makes a wall of an imaged heart: its elements, and its unloading.
#pragma once

#include <myofem/mechanics/unloading.hpp>

#include "example.hpp"
#include "mesh_flags.hpp"

#include <optional>
#include <string>
#include <vector>

class ImagedWallFlags {
 public:
  explicit ImagedWallFlags(Example& example) : example_(&example) {
    example.choice("--elements", elements_, {"auto", "taylor-hood", "equal-order"},
                   "Of the wall; auto takes equal order beyond 10,000 cells");
    example.option("--image-pressure", pressure_,
                   "In the left ventricle of the mesh, in mmHg; 8 for a file, and otherwise 0");
    example.option("--edp", edp_, "A measured left end-diastolic pressure, in mmHg");
    example.positive("--edv", edv_, "The volume at --edp, in mL; the stiffness is scaled to it");
  }
  ImagedWallFlags(const ImagedWallFlags&) = delete;
  ImagedWallFlags& operator=(const ImagedWallFlags&) = delete;

  [[nodiscard]] myofem::Elements elements(const myofem::Mesh<3>& mesh) const {
    const bool linear =
        elements_ == "auto" ? mesh.total_cell_count() > 10'000 : elements_ == "equal-order";
    return linear ? myofem::Elements::equal_order : myofem::Elements::taylor_hood;
  }

  /// The stress-free heart, and its wall under the pressure of the image. `cavities` have their
  /// pressures as shares of the left one's.
  [[nodiscard]] std::pair<myofem::Unloaded, myofem::Solid<3>> unload(
      const myofem::Mesh<3>& image, bool from_file, const myofem::Fibres& fibres,
      const myofem::WallBuilder& build, std::vector<myofem::CavityPressure> cavities) const {
    using namespace myofem;
    if (edp_.has_value() != edv_.has_value()) throw InputError("Give --edp and --edv together.");
    const double pressure = pressure_.value_or(from_file ? 8 : 0) * mmHg;
    if (!(pressure >= 0)) throw InputError("--image-pressure must not be negative.");
    if (pressure == 0 && !edp_) return {Unloaded{image, image, fibres}, build(image, fibres, 1)};

    for (CavityPressure& cavity : cavities) cavity.pressure *= pressure;
    UnloadingOptions options{.observe = [](double distance) {
      print_notice(fmt::format("Unloading: {:.2f} mm from the image", distance));
    }};
    if (edp_) options.measured = {*edp_ * mmHg, edv_.value_or(0) * mL};
    const Unloaded rest = myofem::unload(image, fibres, build, cavities, options);
    Solid<3> wall = build(rest.mesh, rest.fibres, rest.stiffness);
    for (const CavityPressure& cavity : cavities) wall.press(cavity.surface, cavity.pressure);
    wall.solve();
    example_->report("imaged_volume_ml", cavity_volume(image, cavities[0].surface) / mL);
    example_->report("unloaded_volume_ml", cavity_volume(rest.mesh, cavities[0].surface) / mL);
    example_->report("stiffness_factor", rest.stiffness);
    example_->report("unloading_error_mm", rest.distance(wall.displacement()));
    return {rest, std::move(wall)};
  }

 private:
  Example* example_;
  std::string elements_ = "auto";
  std::optional<double> pressure_;
  std::optional<double> edp_;
  std::optional<double> edv_;
};
