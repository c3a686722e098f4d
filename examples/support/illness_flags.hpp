/// The flags with which a user gives a pair of ventricles an infarct, a block or a pacemaker.
#pragma once

#include <myofem/electro/rhythm.hpp>
#include <myofem/fem/transfer.hpp>
#include <myofem/io/csv.hpp>

#include "example.hpp"

#include <optional>
#include <string>
#include <vector>

class IllnessFlags {
 public:
  explicit IllnessFlags(Example& example) {
    example.choice("--rhythm", rhythm_, {"sinus", "lbbb", "biventricular"},
                   "Normal, a left bundle branch block, or that with both ventricles paced");
    example.option("--sites", sites_,
                   "Instead, a CSV file of pacing sites: x_mm, y_mm, z_mm, delay_ms");
    example.option("--infarct", region_, "The region of the mesh that is scar");
    example.positive("--infarct-radius", radius_,
                     "Instead, a ball of scar in the lateral wall, in mm");
  }
  IllnessFlags(const IllnessFlags&) = delete;
  IllnessFlags& operator=(const IllnessFlags&) = delete;

  [[nodiscard]] bool left_bundle_conducts() const { return rhythm_ == "sinus"; }

  /// The name of its region.
  [[nodiscard]] std::optional<std::string> infarct() const {
    return radius_ ? "ball of scar" : region_;
  }

  [[nodiscard]] myofem::Mesh<3> with_infarct(const myofem::Mesh<3>& mesh,
                                             const myofem::BiventricleLabels& labels) const {
    using namespace myofem;
    if (radius_ && region_) throw InputError("Give --infarct or --infarct-radius, not both.");
    if (!radius_) return mesh;
    const HeartAxes axes(mesh, labels);
    const Point centre = best_vertex(mesh, labels.epi, [&](const Point& x) {
      return -std::hypot(axes.height(x) - 0.5, 0.4 * (axes.angle(x) - 270 * degree));
    });
    return with_region(mesh, infarct().value_or(""), Sphere{centre, *radius_});
  }

  [[nodiscard]] std::vector<myofem::PacingSite> sites(
      const myofem::Mesh<3>& mesh, const myofem::BiventricleLabels& labels) const {
    using namespace myofem;
    if (!sites_) {
      const Rhythm ill =
          rhythm_ == "lbbb" ? Rhythm::left_bundle_branch_block : Rhythm::biventricular_pacing;
      return pacing_sites(mesh, rhythm_ == "sinus" ? Rhythm::sinus : ill, labels);
    }
    if (rhythm_ != "sinus") throw InputError("Give --rhythm or --sites, not both.");
    const CsvFile file(*sites_, {"x_mm", "y_mm", "z_mm", "delay_ms"});
    if (file.rows() == 0) throw InputError(*sites_ + " has no sites below its header.");
    std::vector<PacingSite> result;
    for (int row = 0; row < file.rows(); ++row) {
      const Point x(file.number(row, 0), file.number(row, 1), file.number(row, 2));
      result.push_back({x, file.number(row, 3)});
      if (result.back().delay < 0)
        file.fail(row, "the delay is negative. Count from the first site.");
      try {
        const Transfer<3> found(Space<3>(mesh, 1), std::vector{x});
      } catch (const InputError& error) {
        file.fail(row, error.what());
      }
    }
    return result;
  }

 private:
  std::string rhythm_ = "sinus";
  std::optional<std::string> sites_;
  std::optional<std::string> region_;
  std::optional<double> radius_;
};
