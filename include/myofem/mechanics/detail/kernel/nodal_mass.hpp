/// The mass matrix of a displacement.
#pragma once

#include "myofem/fem/assembler.hpp"

#include <span>

namespace myofem::detail {

/// The components do not couple, so it keeps one number for each pair of nodes.
template <int Dim>
class NodalMass {
 public:
  NodalMass(const Space<Dim>& displacement, double density)
      : matrix_(
            Assembler<Dim>(displacement.with_components(1))
                .matrix([density](const Shape& u, const Shape& v, const IntegrationPoint& /*at*/) {
                  return density * u.value * v.value;
                })) {}

  [[nodiscard]] double trace() const { return Dim * matrix_.diagonal().sum(); }

  /// This MPI rank's partial sum.
  [[nodiscard]] Vector times(const Vector& u) const {
    Vector result(Dim * matrix_.rows());
    parallel_for(static_cast<Index>(matrix_.rows()), [&](Index node) {
      Eigen::Vector<double, Dim> sum = decltype(sum)::Zero();
      for (SparseMatrix::InnerIterator entry(matrix_, node); entry; ++entry)
        sum += entry.value() * u.segment<Dim>(Eigen::Index{Dim} * entry.index());
      result.segment<Dim>(Eigen::Index{Dim} * node) = sum;
    });
    return result;
  }

  /// Adds a multiple to the `rows` of a node in a solid's tangent. Other nodes have no mass.
  void add_to(std::span<double> rows, Index node, double factor) const {
    if (node >= matrix_.rows()) return;
    const std::size_t length = rows.size() / Dim;
    std::size_t column = 0;
    for (SparseMatrix::InnerIterator entry(matrix_, node); entry; ++entry, column += Dim) {
      for (int i = 0; i < Dim; ++i) rows[i * length + column + i] += factor * entry.value();
    }
  }

 private:
  SparseMatrix matrix_;
};

}  // namespace myofem::detail
