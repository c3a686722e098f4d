/// A copy of a sparse matrix for many products, with one row in each lane of a pack (Kreutzer et
/// al. 2014).
#pragma once

#include "myofem/core/pack.hpp"
#include "myofem/core/parallel.hpp"

#include <algorithm>
#include <array>
#include <span>
#include <vector>

namespace myofem::detail {

/// The sliced ELLPACK format, for short rows of nearly one length, as linear elements have.
template <class Real = double>
class SlicedMatrix {
 public:
  using Pack = BasicPack<Real>;
  static constexpr Index lanes = Pack::lanes;

  /// `A` must be compressed. If it has the pattern of the last one, only its values are
  /// copied.
  void assign(const SparseMatrix& A) {
    const std::span starts(A.outerIndexPtr(), A.rows() + 1);
    const std::span indices(A.innerIndexPtr(), A.nonZeros());
    if (!std::ranges::equal(starts, starts_) || !std::ranges::equal(indices, indices_)) {
      starts_.assign(starts.begin(), starts.end());
      indices_.assign(indices.begin(), indices.end());
      lay_out(A);
    }
    parallel_for(static_cast<Index>(A.rows()), [&](Index i) {
      Pack* const slice = &values_[slices_[i / lanes].first_value];
      for (Index k = A.outerIndexPtr()[i]; k < A.outerIndexPtr()[i + 1]; ++k)
        slice[terms_[k]].set(i % lanes, static_cast<Real>(A.valuePtr()[k]));
    });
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
    parallel_ranges(rows_, 1024, [&](Index begin, Index end) {
      for (Index first = begin; first < end; first += lanes) {
        const Pack sum = product(first, x);
        if (first + lanes <= end) {
          Access::store(sum, y.data() + first);
        } else {
          for (Index i = first; i < end; ++i) y[i] = sum[i - first];
        }
      }
    });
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

  void lay_out(const SparseMatrix& A) {
    rows_ = static_cast<Index>(A.rows());
    slices_.clear();
    columns_.clear();
    terms_.resize(A.nonZeros());
    std::size_t values = 0;
    for (Index first = 0; first < rows_; first += lanes) {
      slices_.push_back(add_slice(A, first, values));
      values += slices_.back().terms;
    }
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
      terms_[k] = k - starts[lane];
      longest = std::max(longest, terms_[k] + 1);
      const auto place = std::ranges::lower_bound(bands, column[k] - lane);
      if (place == bands.end() || *place != column[k] - lane) bands.insert(place, column[k] - lane);
    });
    const std::size_t first_column = columns_.size();
    if (longest > 0 && 2 * count(bands) <= 3 * longest && bands.front() >= 0 &&
        bands.back() + lanes <= A.cols()) {
      for_each_entry([&](Index lane, Index k) {
        terms_[k] =
            static_cast<Index>(std::ranges::lower_bound(bands, column[k] - lane) - bands.begin());
      });
      columns_.insert(columns_.end(), bands.begin(), bands.end());
      return {first_value, first_column, count(bands), true};
    }
    // Short rows are filled with zeros, in a column that the slice reads anyway.
    if (longest > 0) columns_.resize(first_column + lanes * longest, column[starts[0]]);
    for_each_entry([&](Index lane, Index k) {
      columns_[first_column + lanes * terms_[k] + lane] = column[k];
    });
    return {first_value, first_column, longest, false};
  }

  Index rows_ = 0;
  std::vector<Index> starts_;  // and `indices_`: the pattern that it is laid out for
  std::vector<Index> indices_;
  std::vector<Slice> slices_;
  std::vector<Pack> values_;
  std::vector<Index> columns_;
  std::vector<Index> terms_;  // of each entry of the matrix
};

}  // namespace myofem::detail
