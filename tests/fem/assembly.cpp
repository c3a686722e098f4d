#include "support.hpp"

namespace {

/// The L2 and H1 errors for u = exp(x + y + z), with its flux given on XMAX and its value
/// elsewhere.
template <int Dim>
Eigen::Array2d poisson_errors(const Mesh<Dim>& mesh, int order) {
  const auto exact = [](const Point& x) { return std::exp(x.sum()); };
  const auto gradient = [&](const Point& x) -> Point {
    return exact(x) * Point(1, Dim > 1, Dim > 2);
  };
  const Space space(mesh, order);
  const Assembler cells(space);
  SparseMatrix A = cells.matrix(stiffness_form);
  Vector b = cells.vector([&](auto& v, auto& at) { return -Dim * exact(at.x) * v.value; });
  b += Assembler(space, over_surface(mesh, "XMAX")).vector([&](auto& v, auto& at) {
    return gradient(at.x).dot(at.normal) * v.value;
  });
  Dirichlet fixed(space, "XMIN", exact);
  for (int wall = 3; wall <= 2 * Dim; ++wall) fixed.fix(space, std::to_string(wall), exact);
  fixed.apply(A, b);
  CHECK((A - SparseMatrix(A.transpose())).norm() < 1e-12 * A.norm());
  Vector x;
  CHECK(cg(A, b, x, jacobi(A), {.tolerance = 1e-13}).converged);
  const Field u(space, x);
  return {l2_error(u, exact), h1_error(u, exact, gradient)};
}

}  // namespace

TEST_SUITE("fem") {
  TEST_CASE("Newton keeps prescribed values in a user's nonlinear equation") {
    // (u²)'' = 0 with u = 1 and 2 at the ends, whose nodal values linear elements find exactly.
    const Space space(unit_box<1>(8), 1);
    const SparseMatrix K = Assembler(space).matrix(stiffness_form);
    const auto exact = [](const Point& x) { return std::sqrt(1 + 3 * x.x()); };
    const Dirichlet ends(space, "BOUNDARY", exact);
    const NonlinearSystem system{.residual =
                                     [&](const Vector& u, Vector& r) {
                                       r = K * u.cwiseAbs2();
                                       ends.zero(r);
                                       return true;
                                     },
                                 .tangent =
                                     [&](const Vector& u, BorderedMatrix& J) {
                                       J.sparse = K * (2 * u).asDiagonal();
                                       ends.decouple(J.sparse);
                                     }};
    Vector u = Vector::Constant(space.size(), 1.5);
    ends.impose(u);
    CHECK(Newton().solve(system, u).converged);
    CHECK(u.isApprox(interpolate(space, exact).values(), 1e-7));
    CHECK(ends.unknowns() == std::vector{0, 8});
  }

  TEST_CASE_TEMPLATE("Poisson's equation converges at the rates of theory", D,
                     std::integral_constant<int, 1>, std::integral_constant<int, 2>,
                     std::integral_constant<int, 3>) {
    for (const int order : {1, 2}) {
      const Eigen::Array2d rates = (poisson_errors(unit_box<D::value>(4), order) /
                                    poisson_errors(unit_box<D::value>(8), order))
                                       .log() /
                                   std::log(2.0);
      CAPTURE(order);
      // 0.15 admits pre-asymptotic drift; a lost order misses by 1.
      CHECK(std::abs(rates[0] - (order + 1)) < 0.15);
      CHECK(std::abs(rates[1] - order) < 0.15);
    }
  }

  TEST_CASE("the winding of cells does not change a solution") {
    MeshData<3> data = unit_box<3>(2).data();
    for (int c = 0; c < 48; c += 2) std::swap(data.cells[c][0], data.cells[c][2]);
    CHECK(poisson_errors(Mesh(data), 1).isApprox(poisson_errors(unit_box<3>(2), 1), 1e-9));
  }

  TEST_CASE("integrals over regions and boundaries obey Gauss's theorem") {
    const Mesh<3> mesh = with_region(box_mesh<3>({2, 3, 1}, {2, 2, 2}), "LOW",
                                     [](const Point& x) { return x.z() < 0.6; });
    const auto flux = [](const IntegrationPoint& at) { return at.x.cwiseAbs2().dot(at.normal); };
    const auto divergence = [](const IntegrationPoint& at) { return 2 * at.x.sum(); };
    CHECK(integrate(over_boundary(mesh), flux) == near(36.0));
    CHECK(integrate(over_cells(mesh), divergence) == near(36.0));
    CHECK(integrate(over_region(mesh, "LOW"), divergence) == near(16.5));
  }

  TEST_CASE("interior facets see the jumps of P0, and none of P2") {
    const Mesh<3> mesh = unit_box<3>(2);
    const Domain<3> facets = over_interior_facets(mesh);
    const auto jumps = [](const Shape& u, const Shape& v, const IntegrationPoint& /*at*/) {
      return u.side * u.value * v.side * v.value;
    };
    const Field step =
        interpolate(Space(mesh, 0), [](const Point& x) { return x.x() < 0.5 ? 1.0 : 4.0; });
    CHECK(step.values().dot(Assembler(step.space(), facets).matrix(jumps) * step.values()) ==
          near(9.0));
    const auto rise = [&](const IntegrationPoint& at) {
      return (step.value(at.outside) - step.value(at)) * at.normal.x();
    };
    CHECK(integrate(facets, rise) == near(3.0));
    CHECK(Assembler(Space(mesh, 2), facets).matrix(jumps).norm() < 1e-14);
  }

  TEST_CASE("rows belong to test functions, and components interleave") {
    const Space space(unit_box<2>(3), 1, 2);
    const SparseMatrix A = Assembler(space).matrix([](auto& u, auto& v, auto&) {
      return u.component == 0 && v.component == 1 ? u.gradient.x() * v.value : 0.0;
    });
    const Vector u =
        interpolate(space, [](const Point& x) { return Eigen::Vector2d(5 * x[0], 0); }).values();
    const Vector v =
        interpolate(space, [](const Point& /*x*/) { return Eigen::Vector2d(0, 1); }).values();
    CHECK(v.dot(A * u) == near(5.0));
    CHECK(u.dot(A * v) == 0.0);
  }

  TEST_CASE("assembly keeps its storage, and has the same bits on any number of threads") {
    const Assembler cells(Space(renumber(unit_box<3>(6)), 2));
    const auto values = [&]() -> Vector { return cells.matrix(stiffness_form).coeffs(); };
    CHECK(on_threads(1, values) == on_threads(4, values));
    SparseMatrix A = cells.matrix(stiffness_form);
    const double* storage = A.valuePtr();
    cells.matrix(stiffness_form, A);
    CHECK(A.valuePtr() == storage);
    CHECK(A.coeffs().matrix() == values());
  }

  TEST_CASE("the product by blocks is that of the entries, and declines another pattern") {
    Noise noise;
    for (const Elements elements :
         {Elements::taylor_hood, Elements::quadratic, Elements::three_field}) {
      const detail::MixedSpace<3> space(unit_box<3>(4), elements);
      SparseMatrix A;
      space.pattern.clear(A);
      A.coeffs() = noise.vector(A.nonZeros());
      const Vector x = noise.vector(A.cols());
      Vector y(A.rows());
      REQUIRE(space.pattern.multiply(A, x.data(), y.data()));
      CHECK(y.isApprox(A * x, 1e-14));
      A.coeffRef(0, 3 * 124) = 1.0;  // the opposite corner
      A.makeCompressed();
      CHECK_FALSE(space.pattern.multiply(A, x.data(), y.data()));
    }
  }

  TEST_CASE("assembly has the same bits, and the same error, on any number of threads") {
    const Assembler cells(Space(unit_box<3>(8), 1));
    const auto values = [&]() -> Vector { return cells.matrix(stiffness_form).coeffs(); };
    CHECK(on_threads(1, values) == on_threads(3, values));
    const auto message = [&]() -> std::string {
      try {
        static_cast<void>(cells.vector([](const Shape& v, const IntegrationPoint& at) {
          if (at.x.z() > 0.5) throw InputError(fmt::format("element {}", at.cell));
          return v.value;
        }));
      } catch (const InputError& error) {
        return error.what();
      }
      return "none";
    };
    CHECK(on_threads(1, message).starts_with("element"));
    CHECK(on_threads(1, message) == on_threads(3, message));
  }
}
