/// The index, vector and matrix types that every layer shares.
#pragma once

// g++ 12 warns about the deliberately undefined operands inside its own AVX-512 intrinsics
// (GCC bug 105593), wherever Eigen inlines them.
#if defined(__GNUC__) && !defined(__clang__) && defined(__AVX512F__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif

#include <Eigen/Core>
#include <Eigen/Geometry>
#include <Eigen/LU>

// Clang warns of a counter in Eigen 3.4.0 if that is found through -I, as pkg-config has it.
#ifdef __clang__
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wunused-but-set-variable"
#endif
#include <Eigen/SparseCore>
#ifdef __clang__
#pragma clang diagnostic pop
#endif

#include <cstddef>
#include <iterator>
#include <span>

namespace myofem {

/// Numbers the vertices, cells, nodes and unknowns of one process.
using Index = int;

/// A position in mm, or a direction. Meshes of every dimension lie in three-dimensional space.
using Point = Eigen::Vector3d;

using Vector = Eigen::VectorXd;
using SparseMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor, Index>;

namespace detail {

template <class Container>
[[nodiscard]] constexpr Index count(const Container& items) {
  return static_cast<Index>(std::size(items));
}

[[nodiscard]] constexpr Index ceil_div(Index a, Index b) { return (a + b - 1) / b; }

[[nodiscard]] inline std::span<double> as_span(Vector& v) {
  return {v.data(), static_cast<std::size_t>(v.size())};
}

}  // namespace detail
}  // namespace myofem
