/// A block matrix in 16 bits, since sweeps over it are bound by memory bandwidth.
#pragma once

#include "myofem/core/pack.hpp"
#include "myofem/solvers/detail/multigrid/block_triangle.hpp"

#include <array>
#include <cstdint>
#include <vector>

namespace myofem::detail {

/// A copy of a `BlockTriangle`, whose pattern it refers to. Below the blocks of the diagonal, it
/// holds 16-bit multiples of a unit for each row.
class PackedTriangle {
 public:
  void assign(const BlockTriangle& A);

  /// Sets r to r - A x, for the symmetric matrix A.
  void subtract_product(const NodeOrder& order, const NodeValues& x, NodeValues& r) const;

  /// For a factor: sets x to the inverse of L D Lᵀ times b.
  void solve(const NodeOrder& order, const NodeValues& b, NodeValues& x);

 private:
  /// A register holds one or two rows of a block. With four, g++ would fill it through the stack.
  static constexpr int lanes = register_bytes < 32 ? 4 : 8;
  using Floats = float __attribute__((vector_size(lanes * sizeof(float))));
  static constexpr int parts = 16 / lanes;
  using Parts = std::array<Floats, parts>;
  using Block = std::array<std::int16_t, 16>;
  static constexpr Index lead = 12;  // the rows by which fetching runs ahead
  struct Row {
    NodeBlock diagonal;
    Eigen::Vector4f units;
  };

  /// Lane l gets entry `First + l / Run`, modulo four.
  template <int First, int Run>
  [[nodiscard]] static Floats spread(const Eigen::Vector4f& x);

  /// Part p of block k, in the units of its rows.
  [[nodiscard]] Floats part(Index k, int p) const;

  /// Starts to fetch row i, if that exists.
  void fetch(Index i) const;

  /// The product of the blocks before the diagonal of row i with x.
  [[nodiscard]] Eigen::Vector4f row_times(Index i, const NodeValues& x) const;

  /// Subtracts from y the product of their transposes with a value.
  void subtract_column(Index i, const Eigen::Vector4f& value, NodeValues& y) const;

  const BlockPattern* pattern_ = nullptr;
  std::vector<Block> blocks_;
  std::vector<Row> rows_;
  NodeValues forward_;  // L⁻¹ b
};

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/solvers/detail/multigrid/packed_triangle.ipp"
#endif
