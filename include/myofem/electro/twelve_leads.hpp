/// The clinical electrocardiogram of a heart that has no torso.
#pragma once

#include "myofem/anatomy/heart_axes.hpp"
#include "myofem/electro/recordings.hpp"

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace myofem {

/// RA, LA, LL and V1 to V6 for a `PseudoEcg`, where they would be if the heart lay in an adult's
/// chest as hearts usually do. They are not a patient's own, so neither is the ECG's axis.
[[nodiscard]] inline std::vector<Site> standard_electrodes(const HeartAxes& axes) {
  // The body's axes point to its left, its back and its head.
  const Point down = Point(0.65, -0.58, -0.49).normalized();
  const Point anterior = Point(-0.6, -0.75, 0.1).cross(down).normalized();
  const Point centre = axes.base + 0.5 * axes.depth * axes.down + 10 * mm * axes.septal;
  std::vector<Site> sites{{"RA", {-190, 20, 170}}, {"LA", {150, 20, 170}},  {"LL", {60, 20, -320}},
                          {"V1", {-45, -85, 10}},  {"V2", {-5, -90, 10}},   {"V3", {25, -88, -10}},
                          {"V4", {60, -80, -30}},  {"V5", {100, -50, -30}}, {"V6", {125, 0, -30}}};
  for (Site& site : sites) {
    const Point x = site.position;
    site.position = centre + x.dot(down) * axes.down + x.dot(anterior) * axes.anterior +
                    x.dot(down.cross(anterior)) * axes.septal;
  }
  return sites;
}

/// I, II, III, aVR, aVL, aVF and V1 to V6, from a record of the `standard_electrodes`.
[[nodiscard]] inline Table twelve_leads(const Table& electrodes) {
  Table leads{"time_ms", "I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"};
  for (Index k = 0; k < electrodes.rows(); ++k) {
    const double right = electrodes["RA"][k];
    const double left = electrodes["LA"][k];
    const double foot = electrodes["LL"][k];
    const double wilson = (right + left + foot) / 3.0;
    std::vector<double> row{electrodes["time_ms"][k], left - right, foot - right, foot - left};
    for (const double limb : {right, left, foot}) row.push_back(1.5 * (limb - wilson));
    for (int v = 1; v <= 6; ++v) row.push_back(electrodes[fmt::format("V{}", v)][k] - wilson);
    leads.add_row(row);
  }
  return leads;
}

/// In ms, from the first activation of a tissue's maps to the last. Empty until every cell has
/// activated.
template <int Dim>
[[nodiscard]] std::optional<double> qrs_duration(const Tissue<Dim>& tissue) {
  const std::optional<double> last = tissue.last_activation();
  if (!last) return {};
  double first = *last;
  const Field<Dim> times = tissue.activation_time();
  for (const double time : times.values()) first = time == never ? first : std::min(first, time);
  return *last - tissue.mesh().communicator().min(first);
}

}  // namespace myofem
