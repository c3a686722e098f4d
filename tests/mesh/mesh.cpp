#include "support.hpp"

namespace {

template <int Dim>
double surface_measure(const Mesh<Dim>& mesh, const std::vector<Facet>& facets) {
  double sum = 0.0;
  for (const Facet facet : facets) sum += mesh.simplex(facet).measure();
  return sum;
}

/// A box whose vertices are shaken, but not across its walls.
template <int Dim>
Mesh<Dim> irregular_box(int divisions) {
  Noise noise;
  return transformed(unit_box<Dim>(divisions), [&](Point x) {
    for (int d = 0; d < Dim; ++d) x[d] += x[d] > 0 && x[d] < 1 ? 0.15 * noise() / divisions : 0.0;
    return x;
  });
}

template <int Dim>
void check_unit_box(const Mesh<Dim>& mesh) {
  CHECK(mesh.measure() == near(1.0));
  // Cells that did not match across a facet would leave boundary inside the box.
  CHECK(find_facets(mesh).boundary == mesh.surface("BOUNDARY"));
  CHECK(surface_measure(mesh, mesh.surface("BOUNDARY")) == near(2.0 * Dim));
  CHECK(surface_measure(mesh, mesh.surface("XMAX")) == near(1.0));
  for (const Facet facet : mesh.surface("XMIN")) CHECK(mesh.normal(facet).x() == near(-1.0));
}

}  // namespace

TEST_SUITE("mesh") {
  TEST_CASE_TEMPLATE(
      "a box keeps its volume, labels and conformity through refinement and renumbering", D,
      std::integral_constant<int, 1>, std::integral_constant<int, 2>,
      std::integral_constant<int, 3>) {
    constexpr int dim = D::value;
    const auto mesh =
        with_region(unit_box<dim>(2), "LEFT", [](const Point& x) { return x.x() <= 0.5; });
    CHECK(mesh.spacing() == near(0.5));
    CHECK(refine(mesh, 2).vertex_count() == std::lround(std::pow(9, dim)));
    CHECK(refine_to(mesh, 0.2).spacing() == near(0.5 / 3));
    check_unit_box(mesh);
    check_unit_box(renumber(subdivide(irregular_box<dim>(3), 3)));

    const auto fine = renumber(refine(mesh));
    CHECK(detail::count(fine.region("LEFT")) == fine.cell_count() / 2);
    for (const Index c : fine.region("LEFT")) CHECK(fine.simplex(c).centre().x() < 0.5);
  }

  TEST_CASE("repeated refinement does not flatten tetrahedra") {
    const auto worst = [](const Mesh<3>& mesh) {
      double steepest = 0.0;  // the cell's size over its least height
      for (Index c = 0; c < mesh.cell_count(); ++c) {
        const auto cell = mesh.simplex(c);
        for (const Point& g : cell.gradients())
          steepest = std::max(steepest, g.norm() * std::cbrt(cell.measure()));
      }
      return steepest;
    };
    const Mesh<3> once = refine(irregular_box<3>(2));
    CHECK(worst(refine(refine(once))) < 1.1 * worst(once));
  }

  TEST_CASE("renumbering brings neighbours together") {
    MeshData<3> data = unit_box<3>(10).data();
    std::mt19937 engine(1);
    std::shuffle(data.cells.begin(), data.cells.end(), engine);
    const auto close_share = [](const Mesh<3>& mesh) {
      const auto facets = find_facets(mesh).interior;
      const auto close = [](const InteriorFacet& f) { return f.outside.cell - f.inside.cell < 64; };
      return static_cast<double>(std::ranges::count_if(facets, close)) / detail::count(facets);
    };
    CHECK(close_share(Mesh(data)) < 0.05);
    CHECK(close_share(renumber(Mesh(data))) > 0.7);
  }

  TEST_CASE("cells of either winding come out positive, and a flat one is refused by its number") {
    MeshData<3> data = unit_box<3>(1).data();
    for (const int c : {0, 2, 4}) std::swap(data.cells[c][0], data.cells[c][1]);
    const Mesh mesh(data);
    check_unit_box(mesh);
    for (Index c = 0; c < 6; ++c) {
      const auto cell = mesh.simplex(c);
      CHECK(cell.edge(0).cross(cell.edge(1)).dot(cell.edge(2)) == near(1.0));
    }
    data.cells[4] = {0, 1, 2, 3};
    CHECK_FAILS(InputError, "Cell 4 at (0.5, 0.5, 0) is flat", Mesh(data));
    data.cells[1][0] = 8;
    CHECK_FAILS(InputError, "Cell 1 uses vertex 8, but the vertices are 0 to 7", Mesh(data));
  }

  TEST_CASE("labels answer to their tag, and a missing one lists the others") {
    const Mesh<1> mesh = with_region(unit_box<1>(2), "ALL", {});
    CHECK(mesh.surface("2") == mesh.surface("XMAX"));
    CHECK_FAILS(
        InputError,
        R"(no surface "ENDO". Its surfaces: "XMIN", "XMAX", "BOUNDARY". Its regions: "ALL")",
        mesh.surface("ENDO"));
  }

  TEST_CASE("a facet that is the side of no cell spoils only its own label") {
    MeshData<2> data = unit_box<2>(2).data();
    data.surfaces.push_back({.name = "LID", .members = {{0, 8}}});
    const Mesh<2> mesh = refine(Mesh(data));
    check_unit_box(mesh);
    CHECK_FAILS(InputError, "side of no cell", mesh.surface("LID"));
  }

  TEST_CASE("selections intersect, and a box forgives rounding") {
    const Mesh<2> mesh = box_mesh<2>({1, 1}, {10, 10});
    CHECK((Selection("YMIN") & Box(Point(0.1 * 3, 0, 0), Point(0.7, 1, 0))).vertices(mesh) ==
          std::vector{3, 4, 5, 6, 7});
    CHECK((Selection("XMAX") & "YMAX").vertices(mesh) == std::vector{120});
  }

  TEST_CASE("points are located inside a mesh, and projected from outside") {
    const Mesh<3> large = unit_box<3>(21);  // whose elements are searched in groups
    REQUIRE(large.cell_count() > 50'000);
    for (const Mesh<3>& mesh : {irregular_box<3>(5), large}) {
      const Locator locator(mesh);
      Noise noise;
      for (int trial = 0; trial < 300; ++trial) {
        const Point x = 0.5 + 0.7 * noise.vector(3).array();
        const Point inside = x.cwiseMax(0.0).cwiseMin(1.0);
        const auto [at, distance] = locator.nearest(x);
        CHECK(at.lambda.minCoeff() >= -1e-12);
        CHECK((mesh.simplex(at.cell).point(at.lambda) - inside).norm() < 1e-12);
        CHECK(std::abs(distance - (x - inside).norm()) < 1e-12);
      }
      CHECK_FAILS(InputError, "lies 2 mm outside", locator.locate({3, 0.5, 0.5}));
    }
    CHECK(Locator(unit_box<2>(3)).nearest({0.2, 0.4, 5}).distance == near(5.0));
    CHECK(Locator(unit_box<1>(1)).locate({0.25, 0, 0}).lambda[1] == near(0.25));
  }
}
