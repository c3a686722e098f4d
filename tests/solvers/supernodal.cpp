#include "support.hpp"

namespace {

/// Positive definite, with random couplings between these pairs of unknowns.
Factorisation::Triangle dominant(Index size, const std::vector<std::array<Index, 2>>& pairs) {
  const Vector values = Noise().vector(detail::count(pairs));
  std::vector<Eigen::Triplet<double, Index>> entries;
  for (Index k = 0; k < values.size(); ++k) {
    const auto [j, i] = std::minmax(pairs[k][0], pairs[k][1]);
    if (i != j) entries.emplace_back(i, j, values[k]);
    for (const Index end : pairs[k]) entries.emplace_back(end, end, std::abs(values[k]));
  }
  for (Index i = 0; i < size; ++i) entries.emplace_back(i, i, 1.0);
  Factorisation::Triangle A(size, size);
  A.setFromTriplets(entries.begin(), entries.end());
  return A;
}

/// The five-point stencil on a square.
Factorisation::Triangle square_grid(Index side) {
  std::vector<std::array<Index, 2>> pairs;
  for (Index i = 0; i < side * side; ++i) {
    if (i % side > 0) pairs.push_back({i, i - 1});
    if (i >= side) pairs.push_back({i, i - side});
  }
  return dominant(side * side, pairs);
}

double supernodal_error(const Factorisation::Triangle& A) {
  SupernodalFactorisation factor;
  factor.analyse(A);
  REQUIRE(factor.factorise(A));
  const Vector exact = Noise().vector(A.rows());
  Vector x = A.selfadjointView<Eigen::Lower>() * exact;
  factor.solve(x);
  return (x - exact).norm() / exact.norm();
}

}  // namespace

TEST_SUITE("solvers") {
  TEST_CASE("the supernodal factor solves to single precision, whatever the graph") {
    std::minstd_rand random(7);
    const auto below = [&](Index n) { return static_cast<Index>(random() % n); };
    for (int trial = 0; trial < 60; ++trial) {  // from scattered pieces to dense
      const Index size = 1 + below(300);
      std::vector<std::array<Index, 2>> pairs(below(1 + size * (1 << trial % 7) / 2));
      for (auto& pair : pairs) pair = {below(size), below(size)};
      CHECK(supernodal_error(dominant(size, pairs)) < 2e-6);
    }
    std::vector<std::array<Index, 2>> star;
    std::vector<std::array<Index, 2>> clique;
    for (Index i = 1; i < 1300; ++i) {
      star.push_back({0, i});
      for (Index j = 0; j < i; ++j) clique.push_back({i, j});
    }
    CHECK(supernodal_error(dominant(1300, star)) < 2e-6);
    CHECK(supernodal_error(dominant(1300, clique)) < 2e-6);  // whose updates are on threads
    CHECK(supernodal_error(dominant(500, {})) < 2e-7);
    CHECK(supernodal_error(square_grid(120)) < 2e-6);
  }

  TEST_CASE("a large supernodal factor solves to the rounding of 16 bits") {
    std::vector<std::array<Index, 2>> pairs;
    for (Index i = 0; i < 6003; ++i) {
      for (const Index factor : {7, 31, 101}) pairs.push_back({i, (factor * i + 1) % 6003});
    }
    Factorisation::Triangle A = dominant(6003, pairs);
    for (Index j = 0; j < A.cols(); ++j) {  // held unknowns leave columns of zeros
      for (Factorisation::Triangle::InnerIterator entry(A, j); entry; ++entry) {
        if (entry.row() != j && (entry.row() % 5 == 0 || j % 5 == 0)) entry.valueRef() = 0.0;
      }
    }
    SupernodalFactorisation factor;
    factor.analyse(A);
    REQUIRE(detail::Access::entries(factor) > 2e6);
    // An entry is off by 2^-16 of its column's largest at most, and the errors add at random.
    CHECK(supernodal_error(A) < std::ldexp(std::sqrt(6003.0), -16) / 4);
  }

  TEST_CASE("the supernodal factor has the same bits on any number of threads") {
    std::vector<std::array<Index, 2>> pairs;
    for (Index i = 0; i < 2000; ++i) {
      for (const Index factor : {7, 31, 101}) pairs.push_back({i, (factor * i + 1) % 2000});
    }
    std::vector<std::array<Index, 2>> cliques;
    for (Index i = 0; i < 2400; ++i) {
      for (Index j = i / 1200 * 1200; j < i; ++j) cliques.push_back({i, j});
    }
    // The last front of one is large. The other has two large ones, which run side by side.
    for (const auto& A : {dominant(2000, pairs), dominant(2400, cliques)}) {
      const auto error = [&] { return supernodal_error(A); };
      CHECK(on_threads(1, error) == on_threads(2, error));
    }
  }

  TEST_CASE("dissection fills a grid no more than George's order") {
    // George (1973): 31/4 n² log2(n) entries for a grid of n by n.
    const Index side = 128;
    SupernodalFactorisation factor;
    factor.analyse(square_grid(side));
    CHECK(detail::Access::entries(factor) < 31.0 / 4 * side * side * std::log2(side));
  }

  TEST_CASE("a zero pivot is reported, and the next matrix is factorised") {
    Factorisation::Triangle A = dominant(2, {{0, 1}});
    SupernodalFactorisation factor;
    factor.analyse(A);
    A.coeffs().setOnes();
    CHECK_FALSE(factor.factorise(A));
    A.coeffRef(1, 1) = -1.0;
    REQUIRE(factor.factorise(A));
    Vector x = Eigen::Vector2d(3.0, -1.0);
    factor.solve(x);
    CHECK(x.isApprox(Eigen::Vector2d(1.0, 2.0), 1e-6));
  }
}
