/// The flags with which a user makes a wall of an imaged heart: its mesh, elements and prestress.
#pragma once

#include <myofem/anatomy/ellipsoid.hpp>
#include <myofem/heart/beating_heart.hpp>
#include <myofem/io/read_mesh.hpp>

#include "example.hpp"

#include <optional>
#include <string>

class WallFlags {
 public:
  /// A fit has an --edp and an --edv of its own, and finds the pressure of an image by itself.
  explicit WallFlags(Example& example, bool for_fit = false)
      : example_(&example), for_fit_(for_fit) {
    example.choice("--elements", elements_, {"auto", "taylor-hood", "equal-order"},
                   "Of the wall; auto takes equal order beyond 10,000 straight elements");
    example.option("--wall-mesh", mesh_,
                   "A coarse mesh of the same heart for the wall, as from make_mesh; --mesh keeps "
                   "the wave and the fibres");
    example.option(
        "--image-pressure", pressure_,
        fmt::format("In the left ventricle of the mesh, in mmHg; {} for a file, and otherwise 0",
                    for_fit ? "fitted" : "8"));
    example.option("--refine", refinements_,
                   "Halve the spacings of both meshes, and all time steps, this many times");
    if (for_fit) return;
    example.option("--edp", edp_, "A measured left end-diastolic pressure, in mmHg");
    example.positive("--edv", edv_, "The volume at --edp, in mL; the stiffness is scaled to it");
  }
  WallFlags(const WallFlags&) = delete;
  WallFlags& operator=(const WallFlags&) = delete;

  [[nodiscard]] int refinements() const { return refinements_; }

  [[nodiscard]] myofem::WallOptions options(const myofem::Anatomy& anatomy) {
    using namespace myofem;
    if (edp_.has_value() != edv_.has_value()) throw InputError("Give --edp and --edv together.");
    if (!for_fit_) example_->value(pressure_, anatomy.imaged ? 8 : 0);
    if (!(pressure_.value_or(0) >= 0)) throw InputError("--image-pressure must not be negative.");
    if (!(edp_.value_or(0) >= 0))
      throw InputError(
          fmt::format("--edp must not be negative, but is {:g} mmHg.", edp_.value_or(0)));
    WallOptions options{.prestress = {.observe = [](double distance) {
                          print_notice(
                              fmt::format("Unloading: {:.2f} mm from the image", distance));
                        }}};
    if (pressure_) options.prestress.pressure = *pressure_ * mmHg;
    options.notice = print_notice;
    if (mesh_ && !anatomy.imaged)
      throw InputError("--wall-mesh needs the --mesh of the same heart.");
    if (mesh_) options.mesh = read_mesh<3>(*mesh_, {.notice = print_notice, .curved = true});
    if (edp_) options.prestress.measured = {*edp_ * mmHg, edv_.value_or(0) * mL};
    if (elements_ != "auto")
      options.elements = elements_ == "equal-order" ? Elements::equal_order : Elements::taylor_hood;
    return options;
  }

  /// As above, but a generated curved ventricle at its full size gets a wall of the `coarse` shape.
  [[nodiscard]] myofem::WallOptions options(const myofem::Anatomy& anatomy,
                                            const myofem::EllipsoidOptions& coarse) {
    myofem::WallOptions result = options(anatomy);
    if (anatomy.imaged || !anatomy.mesh.is_curved() || example_->quick() ||
        elements_ == "equal-order")
      return result;
    result.mesh = ellipsoid_mesh(coarse);
    result.notice = {};
    return result;
  }

 private:
  Example* example_;
  bool for_fit_;
  std::string elements_ = "auto";
  std::optional<std::string> mesh_;
  std::optional<double> pressure_;
  std::optional<double> edp_;
  std::optional<double> edv_;
  int refinements_ = 0;
};
