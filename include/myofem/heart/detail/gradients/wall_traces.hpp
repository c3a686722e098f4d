/// The strains and displacements that gradients are taken of, and their derivatives.
#pragma once

#include "myofem/heart/trace_options.hpp"
#include "myofem/mechanics/unloading.hpp"

#include <string>
#include <vector>

namespace myofem::detail {

/// All count from the anatomy's own mesh, so they depend on nothing but the deformed nodes. Vectors
/// start with three components for each node.
class WallTraces {
 public:
  WallTraces(const Unloaded& unloaded, int order, const TraceOptions& options)
      : space_(unloaded.image, order),
        at_rest_(node_coordinates(Space<3>(unloaded.mesh, order)) - node_coordinates(space_)) {
    add_lines(options.segments);
    add_means(options.displacements);
  }

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

  [[nodiscard]] Vector values(const Vector& x) const {
    const Vector moved = x.head(at_rest_.size()) + at_rest_;
    Vector result = joined(lines(x).rowwise().norm(), moved);
    result.head(segments_.rows()).array() -= 1.0;
    return result;
  }

  [[nodiscard]] Vector change(const Vector& x, const Vector& motion) const {
    const Rows along = lines(x).rowwise().normalized();
    return joined(along.cwiseProduct(Rows(along_lines_ * nodes(motion))).rowwise().sum(), motion);
  }

  /// Adds the transpose of `change` to partial sums.
  void add_adjoint(const Vector& x, const Vector& weights, Vector& motion) const {
    if (weights.isZero(0.0)) return;
    const Vector of_lines = segments_.transpose() * weights.head(segments_.rows());
    const Rows along = of_lines.asDiagonal() * Rows(lines(x).rowwise().normalized());
    Eigen::Map<Rows> result(motion.data(), space_.size(), 3);
    result += along_lines_.transpose() * along;
    result += means_.transpose() * Rows::Map(weights.data() + segments_.rows(), means_.rows(), 3);
  }

 private:
  using Rows = Eigen::Matrix<double, Eigen::Dynamic, 3, Eigen::RowMajor>;
  using Entries = std::vector<Eigen::Triplet<double, Index>>;

  [[nodiscard]] Eigen::Map<const Rows> nodes(const Vector& v) const {
    return {v.data(), space_.size(), 3};
  }

  /// The unit vectors along which strains are taken, as they are deformed.
  [[nodiscard]] Rows lines(const Vector& x) const {
    return directions_ + along_lines_ * Rows(nodes(x) + nodes(at_rest_));
  }

  [[nodiscard]] Vector joined(const Vector& of_lines, const Vector& of_nodes) const {
    Vector result(count(names_));
    result.head(segments_.rows()) = segments_ * of_lines;
    Rows::Map(result.data() + segments_.rows(), means_.rows(), 3) = means_ * nodes(of_nodes);
    space_.mesh().communicator().sum(as_span(result));
    return result;
  }

  void add_lines(const std::optional<AhaSegments>& segments) {
    along_lines_.resize(0, space_.size());
    if (!segments) return;
    if (segments->field().mesh() != space_.mesh())
      throw InputError("TraceOptions: the segments must be made on heart.unloaded().image.");
    const auto& samples = Access::samples(*segments);
    std::vector<double> volumes(17);
    for (const auto& sample : samples) volumes[sample.segment - 1] += sample.at.weight;
    space_.mesh().communicator().sum(volumes);
    std::vector<Index> rows;
    for (int s = 0; s < count(volumes); ++s) {
      rows.push_back(count(names_));
      if (volumes[s] == 0.0) continue;
      for (const char* kind : {"circumferential", "longitudinal"})
        names_.push_back(fmt::format("{}_{}", kind, s + 1));
    }
    Entries slopes;
    Entries shares;
    directions_.resize(2L * count(samples), 3);
    for (Index line = 0; line < directions_.rows(); ++line) {
      const auto& [at, segment, around, along] = samples[line / 2];
      directions_.row(line) = line % 2 == 0 ? around : along;
      const Lagrange<3>::Values slope =
          space_.element()
              .gradients(at.lambda, Access::tangent(space_.mesh(), at).gradients())
              .transpose() *
          (line % 2 == 0 ? around : along);
      for (int a = 0; a < space_.element().size(); ++a)
        slopes.emplace_back(line, space_.nodes(at.cell)[a], slope[a]);
      shares.emplace_back(rows[segment - 1] + line % 2, line, at.weight / volumes[segment - 1]);
    }
    along_lines_.resize(directions_.rows(), space_.size());
    along_lines_.setFromTriplets(slopes.begin(), slopes.end());
    segments_.resize(count(names_), directions_.rows());
    segments_.setFromTriplets(shares.begin(), shares.end());
  }

  void add_means(const std::vector<std::pair<std::string, Selection>>& selections) {
    Entries shares;
    for (Index k = 0; k < count(selections); ++k) {
      for (const char* axis : {"x", "y", "z"})
        names_.push_back(fmt::format("{}_{}_mm", selections[k].first, axis));
      Vector chosen = Vector::Zero(space_.size());
      chosen(selections[k].second.vertices(space_.mesh())).setOnes();
      chosen = space_.sharing().owned(chosen / space_.sharing().total(chosen));
      for (Index v = 0; v < chosen.size(); ++v) {
        if (chosen[v] > 0.0) shares.emplace_back(k, v, chosen[v]);
      }
    }
    means_.resize(count(selections), space_.size());
    means_.setFromTriplets(shares.begin(), shares.end());
  }

  Space<3> space_;
  Vector at_rest_;  // where the stress-free shape lies
  std::vector<std::string> names_;
  Rows directions_;
  SparseMatrix along_lines_;  // the derivative of a nodal field along each
  SparseMatrix segments_;     // means over lines
  SparseMatrix means_;        // over vertices
};

}  // namespace myofem::detail
