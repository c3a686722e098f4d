/// The definitions of mechanics/detail/terms/nodal_constraints.hpp.
#pragma once

#include "myofem/mechanics/detail/terms/nodal_constraints.hpp"

#include <algorithm>
#include <vector>

namespace myofem::detail {

template <int Dim>
NodalConstraints<Dim>::NodalConstraints(Space<Dim> space, double stiffness)
    : space_(std::move(space)),
      stiffness_(stiffness),
      slot_(space_.node_count(), -1),
      diagonal_(Access::with_width(space_.sharing(), 1)
                    .owned(Vector::Constant(space_.node_count(), stiffness))) {}

template <int Dim>
void NodalConstraints<Dim>::add(const std::string& surface, const Clamp& clamp) {
  Condition condition{surface, clamp.displacement, {}};
  const std::array held{clamp.x, clamp.y, clamp.z};
  for (const Index node : space_.surface_nodes(surface)) {
    for (int i = 0; i < Dim; ++i) {
      if (held[i]) condition.directions.emplace_back(node, Direction::Unit(i));
    }
  }
  add(std::move(condition));
}

template <int Dim>
void NodalConstraints<Dim>::add(const std::string& surface, const Slide& slide) {
  Vector normals = Vector::Zero(space_.size());
  for (const Facet facet : space_.mesh().surface(surface)) {
    const double area = space_.mesh().simplex(facet).measure();
    for (const int a : Access::facet_nodes(space_.element(), facet.side)) {
      const Simplex<Dim> tangent =
          Access::tangent(space_.mesh(), Location{facet.cell, space_.element().node(a)});
      const Point normal = slide.normal.value_or(-tangent.gradients()[facet.side].normalized());
      of(normals, space_.nodes(facet.cell)[a]) += area * normal.head<Dim>();
    }
  }
  space_.sharing().sum(normals);
  Condition condition{surface, {}, {}};
  for (const Index node : space_.surface_nodes(surface)) {
    const Direction normal = of(normals, node);
    require_positive("Slide: the length of the normal", normal.norm());
    condition.directions.emplace_back(node, normal.normalized());
  }
  add(std::move(condition));
}

template <int Dim>
Vector NodalConstraints<Dim>::gap(const Step& step, const Vector& start, const Vector& x) const {
  Vector result = Vector::Zero(x.size());
  for (const Held& held : held_) {
    const Point X = space_.position(held.node);
    for (int k = 0; k < held.count; ++k) {
      const auto along = [&](const auto& u) {
        return held.directions.col(k).dot(u.template head<Dim>());
      };
      const VectorFunction& target = conditions_[held.condition[k]].displacement;
      const double value = step.ramp(along(of(start, held.node)),
                                     [&](double time) { return along(target(X, time)); });
      of(result, held.node) += (value - along(of(x, held.node))) * held.duals.col(k);
    }
  }
  return result;
}

template <int Dim>
void NodalConstraints<Dim>::constrain(const Vector& x, const Vector& target, Vector& r) const {
  for (const Held& held : held_) {
    const Direction miss = stiffness_ * (of(x, held.node) - of(target, held.node));
    of(r, held.node) = held.free * Direction(of(r, held.node) - miss) + miss;
  }
}

template <int Dim>
void NodalConstraints<Dim>::project(BorderedMatrix& K) const {
  if (held_.empty()) return;
  SparseMatrix& A = K.sparse;

  parallel_for(count(held_), [&](Index h) {
    const Index row = Dim * held_[h].node;

    const Index length = A.outerIndexPtr()[row + 1] - A.outerIndexPtr()[row];
    Eigen::Map<Eigen::Matrix<double, Eigen::Dynamic, Dim>> rows(
        A.valuePtr() + A.outerIndexPtr()[row], length, Dim);
    for (Index k = 0; k < length; ++k) rows.row(k) = held_[h].free * Direction(rows.row(k));
  });
  std::vector<char> is_coupled(A.rows());  // to a held node; the pattern is symmetric
  for (const Held& held : held_) {
    for (SparseMatrix::InnerIterator entry(A, Dim * held.node); entry; ++entry)
      is_coupled[entry.index()] = 1;
  }
  parallel_for(static_cast<Index>(A.rows()), [&](Index row) {
    if (is_coupled[row] == 0) return;
    for (Index k = A.outerIndexPtr()[row];
         k < A.outerIndexPtr()[row + 1] && A.innerIndexPtr()[k] < space_.size(); k += Dim) {
      const Index node = A.innerIndexPtr()[k] / Dim;
      const Index h = slot_[node];
      if (h < 0) continue;
      Eigen::Map<Direction> block(A.valuePtr() + k);
      block = held_[h].free * Direction(block);
      if (row / Dim == node)
        block += diagonal_[node] * (Direction::Unit(row % Dim) - held_[h].free.col(row % Dim));
    }
  });
  for (Eigen::Index k = 0; k < K.border(); ++k) {
    project(K.right.col(k));
    project(K.bottom.col(k));
  }
}

template <int Dim>
void NodalConstraints<Dim>::add_reactions(const Vector& residual,
                                          std::map<std::string, Point>& reactions) const {
  for (const Condition& condition : conditions_)
    reactions.try_emplace(condition.surface, Point::Zero());
  for (const Held& held : held_) {
    for (int k = 0; k < held.count; ++k) {
      reactions[conditions_[held.condition[k]].surface].template head<Dim>() +=
          held.duals.col(k).dot(of(residual, held.node)) * held.directions.col(k);
    }
  }
}

template <int Dim>
double NodalConstraints<Dim>::held_count() const {
  double sum = 0.0;
  for (const Held& held : held_) sum += diagonal_[held.node] > 0.0 ? held.count : 0;
  return space_.mesh().communicator().sum(sum);
}

template <int Dim>
void NodalConstraints<Dim>::add(Condition condition) {
  std::erase_if(conditions_,
                [&](const Condition& old) { return old.surface == condition.surface; });
  conditions_.push_back(std::move(condition));
  held_.clear();
  std::fill(slot_.begin(), slot_.end(), -1);
  for (int c = count(conditions_) - 1; c >= 0; --c) {
    for (const auto& [node, direction] : conditions_[c].directions) hold(node, direction, c);
  }
}

template <int Dim>
void NodalConstraints<Dim>::hold(Index node, const Direction& direction, int condition) {
  if (slot_[node] < 0) {
    slot_[node] = count(held_);
    held_.push_back({node});
  }
  Held& held = held_[slot_[node]];
  const Direction fresh = held.free * direction;
  // Directions within a degree of each other would lock a node that is meant to slide.
  if (fresh.norm() < 0.02) return;
  const Direction dual = fresh / fresh.squaredNorm();
  for (int k = 0; k < held.count; ++k) held.duals.col(k) -= held.duals.col(k).dot(direction) * dual;
  held.free -= dual * fresh.transpose();
  held.duals.col(held.count) = dual;
  held.directions.col(held.count) = direction;
  held.condition[held.count++] = condition;
}

MYOFEM_INSTANTIATE_CLASS(NodalConstraints, 2, 3);

}  // namespace myofem::detail
