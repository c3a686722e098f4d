/// The definitions of electro/ecg.hpp.
#pragma once

#include "myofem/electro/ecg.hpp"

#include "myofem/electro/detail/ecg/leads.hpp"
#include "myofem/electro/detail/maps/time_maps.hpp"

#include <algorithm>

namespace myofem {

MYOFEM_INLINE PseudoEcg::PseudoEcg(const std::vector<Site>& electrodes,
                                   const PseudoEcgOptions& options)
    : table_(detail::trace_table(electrodes)),
      electrodes_(detail::positions_of(electrodes)),
      options_(options) {
  detail::require_positive("PseudoEcgOptions: conductivity", options.conductivity);
  detail::require_positive("PseudoEcgOptions: intracellular", options.intracellular.value_or(1.0));
}

template <int Dim>
void PseudoEcg::record(Tissue<Dim>& tissue) {
  if (!options_.intracellular && tissue.is_calibrated()) {
    Warnings::add(
        "The amplitude of the pseudo-ECG depends on the mesh, since the conductivities are "
        "calibrated to velocities. Give PseudoEcgOptions::intracellular.");
  }
  const double radius = 0.5 * tissue.mesh().spacing();
  const Vector current = options_.intracellular
                             ? isotropic_current(tissue, *options_.intracellular)
                             : tissue.space().sharing().owned(tissue.membrane_current());
  const std::vector<Point>& x = tissue.positions();
  Vector potentials(electrodes_.size());
  for (int k = 0; k < detail::count(electrodes_); ++k) {
    potentials[k] = parallel_sum(detail::count(x), [&](Index i) {
      return current[i] *
             detail::ball_potential((x[i] - electrodes_[k]).norm(), radius, options_.conductivity);
    });
  }
  tissue.mesh().communicator().sum(detail::as_span(potentials));
  detail::add_sample(table_, tissue.time(), potentials);
}

template <int Dim>
Vector PseudoEcg::isotropic_current(const Tissue<Dim>& tissue, double conductivity) {
  const Vector v = tissue.potential().values();
  const auto& cells = tissue.mesh().cells();
  Eigen::Matrix<double, Dim + 1, Eigen::Dynamic> shares(Dim + 1, cells.size());
  parallel_for(detail::count(cells), [&](Index c) {
    const Simplex<Dim> cell = detail::simplex_of<Dim>(tissue.positions(), cells[c]);
    const auto gradients = cell.gradients();
    Point flux = Point::Zero();
    for (int a = 0; a <= Dim; ++a) flux -= v[cells[c][a]] * gradients[a];
    flux *= tissue.conducts(c) ? conductivity * cell.measure() : 0.0;
    for (int a = 0; a <= Dim; ++a) shares(a, c) = flux.dot(gradients[a]);
  });
  Vector current = Vector::Zero(v.size());
  for (Index c = 0; c < detail::count(cells); ++c) {
    for (int a = 0; a <= Dim; ++a) current[cells[c][a]] += shares(a, c);
  }
  return current;
}

MYOFEM_INLINE std::vector<Site> standard_electrodes(const HeartAxes& axes) {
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

MYOFEM_INLINE Table twelve_leads(const Table& electrodes) {
  Table leads = detail::twelve_lead_table();
  for (Index k = 0; k < electrodes.rows(); ++k) {
    const auto potential = [&](const char* name) { return electrodes[name][k]; };
    detail::add_twelve_leads(leads, electrodes["time_ms"][k], detail::leads_of(potential));
  }
  return leads;
}

template <int Dim>
std::optional<double> qrs_duration(const Tissue<Dim>& tissue) {
  const std::optional<double> last = tissue.last_activation();
  if (!last) return {};
  return *last - std::min(*last, detail::first_time(tissue.activation_time()));
}

MYOFEM_INSTANTIATE(void PseudoEcg::record(Tissue<1>&));
MYOFEM_INSTANTIATE(void PseudoEcg::record(Tissue<2>&));
MYOFEM_INSTANTIATE(void PseudoEcg::record(Tissue<3>&));
MYOFEM_INSTANTIATE_FUNCTION(qrs_duration, 1, 2, 3);

}  // namespace myofem
