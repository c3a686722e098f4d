/// The dense kernels of a sparse factorisation, in single precision.
#pragma once

#include "myofem/core/pack.hpp"
#include "myofem/core/parallel.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace myofem::detail {

/// Subtracts the share of the eliminated columns [first, last) from the lower triangle of the
/// columns [last, end).
inline void update_columns(Eigen::MatrixXf& F, Index first, Index last, Index end) {
  const auto size = static_cast<Index>(F.rows());
  const auto L = F.middleCols(first, last - first);
  const Eigen::MatrixXf scaled =
      L.middleRows(last, end - last) * F.diagonal().segment(first, last - first).asDiagonal();
  // Strips of columns, each a triangle and a rectangle. Eigen would put a lone product on threads
  // of its own, and round it by their number.
  const Index strip = end - last < 576 ? end - last : 192;
  const Index tasks = 2 * ceil_div(end - last, strip) - (end == size ? 1 : 0);
  parallel_tasks(tasks, [&](Index k) {
    const Index from = last + k / 2 * strip;
    const Index width = std::min(strip, end - from);
    const Index below = size - from - width;
    const auto right = scaled.middleRows(from - last, width).transpose();
    if (k % 2 == 0) {
      F.block(from, from, width, width).triangularView<Eigen::Lower>() -=
          L.middleRows(from, width) * right;
    } else {
      F.block(from + width, from, below, width).noalias() -= L.bottomRows(below) * right;
    }
  });
}

/// Overwrites the columns [first, end) of a lower triangle by those of L, with D on the diagonal.
/// False at a pivot that is zero or not finite.
[[nodiscard]] inline bool eliminate_columns(Eigen::MatrixXf& F, Index first, Index end) {
  constexpr Index narrow = 12;
  if (end - first > narrow) {
    const Index middle = (first + end) / 2;
    if (!eliminate_columns(F, first, middle)) return false;
    update_columns(F, first, middle, end);
    return eliminate_columns(F, middle, end);
  }
  for (Index j = first; j < end; ++j) {
    const Eigen::Index rows = F.rows() - j;
    for (Index i = first; i < j; ++i)
      F.col(j).tail(rows) -= (F(j, i) * F(i, i)) * F.col(i).tail(rows);
    if (!std::isnormal(F(j, j))) return false;
    const float inverse = 1.0F / F(j, j);
    // Products of tinier entries would be subnormal, which some processors take very slowly.
    float* const column = &F(j, j);
    for (Eigen::Index i = 1; i < rows; ++i)
      column[i] = std::abs(column[i] * inverse) < 1e-15F ? 0.0F : column[i] * inverse;
  }
  return true;
}

/// The columns of L and D that a front eliminates, laid out so that a solve reads them as one
/// stream: panels of four columns, each a small triangle and then tiles of one pack a column.
class FrontFactor {
 public:
  /// The zeros that must follow the vector of a solve.
  static constexpr Index padding = FloatPack::lanes + 4;

  void assign(const Eigen::MatrixXf& F, Index width) {
    rows_ = static_cast<Index>(F.rows());
    inverse_pivots_ = F.diagonal().head(width).cwiseInverse();
    Eigen::Index size = 0;
    for (Index j = 0; j < width; j += panel) size += length(j);
    values_.setZero(size);
    float* target = values_.data();
    for (Index j = 0; j < width; target += length(j), j += panel) {
      for (Index c = 0; c < std::min(panel, width - j); ++c) {
        const float* const column = &F(0, j + c);
        for (Index r = c + 1; r < std::min(panel, rows_ - j); ++r)
          target[panel * c + r] = column[j + r];
        float* tile = target + panel * panel + c * lanes;
        Index i = j + panel;
        for (; i + lanes <= rows_; i += lanes, tile += panel * lanes)
          FloatPack::load(column + i).store(tile);
        for (; i < rows_; ++i) *tile++ = column[i];
      }
    }
  }

  /// Applies the inverse of these columns of L, and then that of D.
  void forward(float* w) const {
    const float* value = values_.data();
    for (Index j = 0; j < inverse_pivots_.size(); j += panel) {
      std::array<FloatPack, panel> x;
      for (Index c = 0; c < panel; ++c) {
        for (Index r = c + 1; r < panel; ++r) w[j + r] -= value[panel * c + r] * w[j + c];
        x[c] = w[j + c];
      }
      value += panel * panel;
      for (Index i = j + panel; i < rows_; i += lanes) {
        FloatPack sum = FloatPack::load(w + i);
        for (Index c = 0; c < panel; ++c, value += lanes) sum -= FloatPack::load(value) * x[c];
        sum.store(w + i);
      }
    }
    Eigen::VectorXf::Map(w, inverse_pivots_.size()).array() *= inverse_pivots_.array();
  }

  /// Applies the inverse of their transpose.
  void backward(float* w) const {
    const float* end = values_.data() + values_.size();
    for (Index j = (count(inverse_pivots_) - 1) / panel * panel; j >= 0; j -= panel) {
      const float* const triangle = end - length(j);
      std::array<FloatPack, panel> sums{};
      // From the far end, so that the stream has one direction.
      for (Index i = j + panel + (tiles(j) - 1) * lanes; i >= j + panel; i -= lanes) {
        end -= panel * lanes;
        for (Index c = 0; c < panel; ++c)
          sums[c] += FloatPack::load(end + c * lanes) * FloatPack::load(w + i);
      }
      for (Index c = panel - 1; c >= 0; --c) {
        w[j + c] -= sums[c].sum();
        for (Index r = c + 1; r < panel; ++r) w[j + c] -= triangle[panel * c + r] * w[j + r];
      }
      end = triangle;
    }
  }

 private:
  static constexpr Index panel = 4;
  static constexpr Index lanes = FloatPack::lanes;

  /// Of the panel that starts at column j.
  [[nodiscard]] Index tiles(Index j) const {
    return ceil_div(std::max(rows_ - j - panel, 0), lanes);
  }
  [[nodiscard]] Index length(Index j) const { return panel * (panel + tiles(j) * lanes); }

  Index rows_ = 0;
  Eigen::VectorXf values_;
  Eigen::VectorXf inverse_pivots_;
};

}  // namespace myofem::detail
