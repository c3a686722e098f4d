/// A copy of a sparse matrix for many products, with one row in each lane of a pack (Kreutzer et
/// al. 2014).
#pragma once

#include "myofem/core/pack.hpp"
#include "myofem/core/parallel.hpp"

#include <algorithm>
#include <array>
#include <vector>

namespace myofem::detail {

/// The sliced ELLPACK format, for short rows of nearly one length, as linear elements have.
template <class Real = double>
class SlicedMatrix {
 public:
  using Pack = BasicPack<Real>;
  static constexpr Index lanes = Pack::lanes;

  /// `A` must be compressed. If its entries fit the places of the last one, those stay.
  void assign(const SparseMatrix& A) {
    if (A.rows() == rows_ && A.cols() == columns_of_matrix_ && fill(A)) return;
    lay_out(A);
    fill(A);
  }

  /// The entries of A x from row `first` on, which is a multiple of the lanes. Those beyond the
  /// last row are zero.
  [[nodiscard]] Pack product(Index first, const Real* x) const {
    const Slice& slice = slices_[first / lanes];
    const Pack* const values = values_.data() + slice.first_value;
    const Index* const columns = columns_.data() + slice.first_column;
    Pack sum = 0.0;
    if (slice.banded) {
      for (Index t = 0; t < slice.terms; ++t) sum += values[t] * Access::load<Pack>(x + columns[t]);
    } else {
      for (Index t = 0; t < slice.terms; ++t)
        sum += values[t] *
               Access::gather<Pack>([&](int lane) { return x[columns[lanes * t + lane]]; });
    }
    return sum;
  }

  /// Calls `use(i, product)` on threads, for each row i of A x.
  template <class Use>
  void for_products(const Real* x, const Use& use) const {
    parallel_ranges(rows_, 1024, [&](Index begin, Index end) {
      std::array<Real, 1024> sums;
      for (Index first = begin; first < end; first += lanes)
        Access::store(product(first, x), &sums[first - begin]);
      for (Index i = begin; i < end; ++i) use(i, sums[i - begin]);
    });
  }

  void multiply(const Real* x, Eigen::VectorX<Real>& y) const {
    y.resize(rows_);
    for_products(x, [out = y.data()](Index i, Real sum) { out[i] = sum; });
  }

 private:
  /// Each of its terms is a pack of values, with a column for each lane. In a banded one, as
  /// regular grids have, those columns follow each other and only the first is stored.
  struct Slice {
    std::size_t first_value;
    std::size_t first_column;
    Index terms;
    bool banded;
  };

  /// Copies the values. False if one has no place.
  bool fill(const SparseMatrix& A) {
    const double misfits = parallel_sum(count(slices_), [&](Index s) {
      const Slice& slice = slices_[s];
      Pack* const values = &values_[slice.first_value];
      const Index* const columns = columns_.data() + slice.first_column;
      std::fill_n(values, slice.terms, Pack(0.0));
      for (Index lane = 0; lane < std::min(lanes, rows_ - s * lanes); ++lane) {
        Index t = 0;
        for (SparseMatrix::InnerIterator entry(A, s * lanes + lane); entry; ++entry, ++t) {
          while (t < slice.terms &&
                 (slice.banded ? columns[t] + lane : columns[lanes * t + lane]) != entry.index())
            ++t;
          if (t == slice.terms) return 1.0;
          values[t].set(lane, static_cast<Real>(entry.value()));
        }
      }
      return 0.0;
    });
    return misfits == 0.0;
  }

  void lay_out(const SparseMatrix& A) {
    rows_ = static_cast<Index>(A.rows());
    columns_of_matrix_ = A.cols();
    slices_.clear();
    columns_.clear();
    std::size_t values = 0;
    for (Index first = 0; first < rows_; first += lanes) {
      slices_.push_back(add_slice(A, first, values));
      values += slices_.back().terms;
    }
    columns_.shrink_to_fit();
    values_.assign(values + 1, 0.0);
  }

  [[nodiscard]] Slice add_slice(const SparseMatrix& A, Index first, std::size_t first_value) {
    const Index* const starts = A.outerIndexPtr() + first;
    const Index* const column = A.innerIndexPtr();
    const auto for_each_entry = [&](const auto& visit) {
      for (Index lane = 0; lane < std::min(lanes, rows_ - first); ++lane) {
        for (Index k = starts[lane]; k < starts[lane + 1]; ++k) visit(lane, k);
      }
    };
    std::vector<Index> bands;
    Index longest = 0;
    for_each_entry([&](Index lane, Index k) {
      longest = std::max(longest, k - starts[lane] + 1);
      const auto place = std::ranges::lower_bound(bands, column[k] - lane);
      if (place == bands.end() || *place != column[k] - lane) bands.insert(place, column[k] - lane);
    });
    const std::size_t first_column = columns_.size();
    if (longest > 0 && 2 * count(bands) <= 3 * longest && bands.front() >= 0 &&
        bands.back() + lanes <= A.cols()) {
      columns_.insert(columns_.end(), bands.begin(), bands.end());
      return {first_value, first_column, count(bands), true};
    }
    // Short rows are filled with zeros, in a column that the slice reads anyway.
    if (longest > 0) columns_.resize(first_column + lanes * longest, column[starts[0]]);
    for_each_entry([&](Index lane, Index k) {
      columns_[first_column + lanes * (k - starts[lane]) + lane] = column[k];
    });
    return {first_value, first_column, longest, false};
  }

  Index rows_ = 0;
  Eigen::Index columns_of_matrix_ = 0;
  std::vector<Slice> slices_;
  std::vector<Pack> values_;
  std::vector<Index> columns_;
};

}  // namespace myofem::detail
