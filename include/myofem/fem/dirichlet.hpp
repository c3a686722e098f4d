/// Unknowns with prescribed values.
#pragma once

#include "myofem/core/parallel.hpp"
#include "myofem/fem/field.hpp"
#include "myofem/fem/space.hpp"

#include <concepts>
#include <string_view>
#include <vector>

namespace myofem {

/// Where two conditions meet, the later one holds.
class Dirichlet {
 public:
  /// For a system of `size` unknowns.
  explicit Dirichlet(Index size) : fixed_(size), values_(Vector::Zero(size)) {}

  /// Fixes every component on a surface, to a number or to `value(x)`.
  template <int Dim, class Value>
  Dirichlet(const Space<Dim>& space, std::string_view surface, const Value& value)
      : Dirichlet(space.size()) {
    fix(space, surface, value);
  }

  template <int Dim, class Value>
  void fix(const Space<Dim>& space, std::string_view surface, const Value& value) {
    if (space.order() == 0) throw InputError("Dirichlet: P0 has no nodes on a surface.");
    const int n = space.components();
    for (const Index node : space.surface_nodes(surface)) {
      if constexpr (std::is_arithmetic_v<Value>) {
        for (int i = 0; i < n; ++i) fix(node * n + i, value);
      } else {
        const auto here = detail::as_column(value(space.position(node)));
        detail::require_size("Dirichlet: the function's value", here.size(), n);
        for (int i = 0; i < n; ++i) fix(node * n + i, here[i]);
      }
    }
  }

  void fix(Index unknown, double value) {
    if (unknown < 0 || unknown >= detail::count(fixed_)) {
      throw InputError(fmt::format("Dirichlet: no unknown {} among {}.", unknown, fixed_.size()));
    }
    detail::require_finite("Dirichlet: a prescribed value", value);
    if (fixed_[unknown] == 0) unknowns_.push_back(unknown);
    fixed_[unknown] = 1;
    values_[unknown] = value;
  }

  [[nodiscard]] const std::vector<Index>& unknowns() const& { return unknowns_; }
  [[nodiscard]] std::vector<Index> unknowns() && { return std::move(unknowns_); }

  /// Changes A x = b so that its solution has the prescribed values. A symmetric A stays so.
  void apply(SparseMatrix& A, Vector& b) const {
    detail::require_size("Dirichlet: the right-hand side", b.size(), values_.size());
    detail::require_size("Dirichlet: a row of the matrix", A.cols(), values_.size());
    b -= A * values_;
    decouple(A);
    for (const Index i : unknowns_) b[i] = A.coeff(i, i) * values_[i];
  }

  /// For Newton: gives the first guess the prescribed values. Then `zero` each residual and
  /// `decouple` each tangent.
  void impose(Eigen::Ref<Vector> x) const {
    for (const Index i : unknowns_) x[i] = values_[i];
  }
  void zero(Eigen::Ref<Vector> residual) const {
    for (const Index i : unknowns_) residual[i] = 0.0;
  }

  /// Clears the rows and columns of fixed unknowns, but for a positive diagonal.
  void decouple(SparseMatrix& A) const {
    if (unknowns_.empty()) return;
    detail::require_size("Dirichlet: a row of the matrix", A.cols(), values_.size());
    parallel_for(static_cast<Index>(A.rows()), [&](Index i) {
      for (SparseMatrix::InnerIterator entry(A, i); entry; ++entry) {
        if (entry.index() != i && (fixed_[i] | fixed_[entry.index()]) != 0) entry.valueRef() = 0.0;
      }
    });
    for (const Index i : unknowns_) {
      if (!(A.coeff(i, i) > 0.0)) A.coeffRef(i, i) = 1.0;
    }
  }

 private:
  std::vector<char> fixed_;
  std::vector<Index> unknowns_;
  Vector values_;
};

}  // namespace myofem
