/// The definitions of heart/beating_heart.hpp.
#pragma once

#include "myofem/heart/beating_heart.hpp"

#include "myofem/heart/detail/walls/wall_mesh.hpp"
#include "myofem/mesh/refine.hpp"
#include "myofem/mesh/renumber.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace myofem {

namespace detail {

/// Says what a fine wall will cost, by a rough law through one measurement: 12 s a beat for 31,500
/// linear elements on two cores.
inline void notice_cost(const Mesh<3>& mesh, Elements elements, const WallOptions& options) {
  const auto cells = static_cast<double>(mesh.total_cell_count());
  const double linear_cells = displacement_order(elements) == 2 ? 8.0 * cells : cells;
  const double seconds = 12.0 * std::pow(linear_cells / 31'500, 1.3);
  if (!options.notice || cells < 20'000) return;
  options.notice(fmt::format(
      "The wall has {:.0f} elements, so a beat will take about {:.0f} s on two cores. A few "
      "thousand curved ones serve as well: make them with ./run make_mesh --mesh FILE, and give "
      "them as --wall-mesh (WallOptions::mesh).",
      cells, 5.0 * std::ceil(seconds / 5.0)));
}

[[nodiscard]] inline Solid<3> build_wall(const Mesh<3>& mesh, const Fibres& fibres,
                                         const HeartParts& parts, double stiffness,
                                         const std::string& base, const WallOptions& options) {
  Solid wall(mesh, fibres, stiffened(parts.law, stiffness),
             {.elements = options.elements.value(), .tolerance = options.tolerance});
  parts.supports(wall, stiffness);
  wall.balance_cavity_load(base);
  if (options.customise) options.customise(wall);
  return wall;
}

/// If the wall gets a mesh of its own, that of the `heart` gains a margin. It notes its choice of
/// elements in the `options`.
[[nodiscard]] inline Prestressed heart_wall(Anatomy& heart, const HeartParts& parts,
                                            WallOptions& options, int refinements) {
  Anatomy anatomy = options.mesh ? on_wall_mesh(heart, *options.mesh, options.notice) : heart;
  constexpr int most_quadratic_elements = 10'000;
  const bool is_fine = anatomy.mesh.total_cell_count() > most_quadratic_elements;
  const Elements elements = options.elements.value_or(
      is_fine && !anatomy.mesh.is_curved() ? Elements::equal_order : Elements::taylor_hood);
  options.elements = elements;
  if (anatomy.mesh.is_curved() && displacement_order(elements) == 1) {
    const double margin = Access::margin(anatomy.mesh) + anatomy.mesh.spacing();
    const Mesh<3> chords = with_margin(straightened(anatomy.mesh), margin);
    anatomy.fibres = pulled_back(anatomy.mesh, anatomy.fibres, chords);
    anatomy.mesh = chords;
    heart.mesh = with_margin(heart.mesh, margin);
    if (options.notice)
      options.notice("The wall's elements are linear, and so were made straight.");
  }
  if (refinements > 0) {
    anatomy.mesh = renumber(refine(anatomy.mesh, refinements));
  } else {
    notice_cost(anatomy.mesh, elements, options);
  }
  const auto build = [&](const Mesh<3>& mesh, const Fibres& fibres, double stiffness) {
    return build_wall(mesh, fibres, parts, stiffness, anatomy.labels.base, options);
  };
  return prestress(anatomy, build, options.prestress);
}

}  // namespace detail

// NOLINTBEGIN(modernize-pass-by-value): its callers keep theirs, and a copy shares the mesh
MYOFEM_INLINE BeatingHeart::BeatingHeart(const Anatomy& anatomy, detail::HeartRecipe recipe,
                                         const WallOptions& options, int refinements)
    : anatomy_(anatomy),
      recipe_(std::move(recipe)),
      wall_options_(options),
      prestressed_(detail::heart_wall(anatomy_, recipe_({}), wall_options_, refinements)) {}
// NOLINTEND(modernize-pass-by-value)

MYOFEM_INLINE BeatingHeart::~BeatingHeart() = default;

MYOFEM_INLINE const AhaSegments& BeatingHeart::image_segments() const {
  if (image_segments_) return *image_segments_;
  const Mesh<3>& image = unloaded().image;
  if (!labels().endo_rv.empty()) return image_segments_.emplace(image, labels());
  return image_segments_.emplace(image, labels().left(), detail::septum_of(image));
}

MYOFEM_INLINE Vector BeatingHeart::at_points(const RegionalContractility& contractility) const {
  const AhaSegments& segments = image_segments();
  if (point_segments_.empty()) {
    const Mesh<3>& image = unloaded().image;
    const Quadrature& rule = detail::Access::solver(wall()).model.body.rule();
    const Index n = detail::count(rule);
    point_segments_.resize(static_cast<std::size_t>(n) * image.cell_count());
    parallel_for(detail::count(point_segments_), [&](Index i) {
      point_segments_[i] = segments(image.position({i / n, rule[i % n].lambda}));
    });
  }
  Vector factors(point_segments_.size());
  std::ranges::transform(point_segments_, factors.begin(), std::cref(contractility));
  return factors;
}

MYOFEM_INLINE NamedResults BeatingHeart::setup_results() const {
  NamedResults results = prestressed_.results;
  results.push_back({"mechanical_unknowns", static_cast<double>(wall().unknowns()), true});
  results.push_back({"electrical_nodes", electrical_nodes_, true});
  return results;
}

MYOFEM_INLINE Unloaded BeatingHeart::unloaded_for_wave() const {
  const Mesh<3>& image = anatomy_.mesh;
  if (image == unloaded().image) return unloaded();
  if (unloaded().mesh == unloaded().image) return {image, image, anatomy_.fibres};
  const Space<3> nodes = detail::geometry_space(image, 3);
  const Vector moved = detail::node_coordinates(nodes) + detail::unloading_shift(unloaded(), nodes);
  MeshData<3> data = detail::with_nodes_at(nodes, moved);
  detail::limit_curvature(data, 0.01);
  const Mesh<3> mesh(std::move(data));
  return {image, mesh, detail::pulled_back(image, anatomy_.fibres, mesh)};
}

MYOFEM_INLINE Solid<3> BeatingHeart::wall_of(const detail::HeartParts& parts) const {
  const Unloaded& rest = unloaded();
  return detail::build_wall(rest.mesh, rest.fibres, parts, rest.stiffness, labels().base,
                            wall_options_);
}

MYOFEM_INLINE void BeatingHeart::couple(ActivationSource<3>& source, double step,
                                        double contraction_step) {
  const detail::HeartParts parts = recipe_({});
  imaged_state_ = detail::Access::solver(wall()).state.unknowns;
  electrical_nodes_ = static_cast<double>(source.space().mesh().total_vertex_count());
  coupling_ = std::make_unique<Staggered<3>>(
      source, wall(), parts.contraction,
      StaggeredOptions{.step = step,
                       .contraction_step = contraction_step,
                       .extrapolate = parts.extrapolates,
                       .contractility = parts.contractility == RegionalContractility{}
                                            ? Vector()
                                            : at_points(parts.contractility)});
  beat_ = std::make_unique<Beat>(wall(), labels().left());
  note_rest();
}

MYOFEM_INLINE void BeatingHeart::take_step(double dt) {
  coupling_->advance(dt);
  beat_->record(wall());
  if (observer_) observer_(detail::BeatEvent::step);
}

MYOFEM_INLINE void BeatingHeart::begin_beat() {
  *beat_ = Beat(wall(), labels().left());
  if (observer_) observer_(detail::BeatEvent::next_beat);
}

MYOFEM_INLINE void BeatingHeart::note_rest() {
  if (wall().activation_kind() != ActivationKind::tension) return;
  const Mesh<3>& mesh = wall().mesh();
  resting_tension_ = mesh.communicator().sum(wall().activation().values().sum()) /
                     static_cast<double>(mesh.total_cell_count());
}

MYOFEM_INLINE void BeatingHeart::check_rest() const {
  constexpr double most_tension = 1.0 * kPa;
  if (resting_tension_ > most_tension) {
    Warnings::add(fmt::format(
        "The muscle has {:.2g} kPa of active tension before it is stimulated, so it fills too "
        "stiffly. Its calcium decays too slowly for this heart rate, or the contraction model is "
        "too sensitive to it.",
        resting_tension_));
  }
}

}  // namespace myofem
