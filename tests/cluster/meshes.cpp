#include "parts.hpp"

TEST_SUITE("cluster") {
  TEST_CASE("parts have the counts of a grid, also after refinement") {
    for (const Cut cut : {Cut::metis, Cut::scattered, Cut::slabs}) {
      const Mesh<3> coarse = cut_box<3>(cut, {4, 3, 2}, {4, 3, 2});
      const Mesh<3> fine = renumber(subdivide(coarse, 3));
      CHECK(coarse.cell_count() < 144);
      CHECK(fine.cell_count() == 27 * coarse.cell_count());
      CHECK(fine.total_cell_count() == 27 * 144);
      CHECK(fine.total_vertex_count() == 13 * 10 * 7);
      CHECK(Space(fine, 2, 3).total_size() == 3 * 25 * 19 * 13);
      CHECK(fine.measure() == near(24));
      CHECK(fine.spacing() == near(1.0 / 3));
      CHECK(fine.bounds().max() == Point(4, 3, 2));
      CHECK(integrate(over_boundary(fine), [](const auto& /*at*/) { return 1.0; }) == near(52));

      // A part may touch a surface in a vertex alone.
      Vector chosen = Vector::Zero(fine.vertex_count());
      chosen(Selection("ZMAX").vertices(fine)).setOnes();
      CHECK(chosen ==
            interpolate(Space(fine, 1), [](const Point& x) { return x.z() == 2; }).values());
      CHECK(best_vertex(fine, "XMAX", [](const Point& x) { return x.y(); }) == Point(4, 3, 0));
      const Mesh<3> layered = with_layer(fine, "skin", "XMIN", 0.66);
      CHECK(integrate(over_region(layered, "skin"), [](const auto& /*at*/) { return 1.0; }) ==
            near(4));
    }
  }

  TEST_CASE("a mesh of fewer cells than ranks works") {
    const Mesh<1> line = box_mesh<1>({2}, {1});
    CHECK(line.communicator().any(line.cell_count() == 0));
    CHECK(refine(line, 2).total_vertex_count() == 5);
  }

  TEST_CASE("transfers reach points in other parts") {
    const auto f = [](const Point& x) {
      return Eigen::Vector2d(x[0] * x[1], 1 + x[0] - square(x[1]));
    };
    for (const Cut from : {Cut::metis, Cut::slabs}) {
      const Field<2> u = interpolate(Space(cut_box<2>(from, {3, 2}, {7, 5}), 2, 2), f);
      const Space to(cut_box<2>(Cut::scattered, {3, 2}, {4, 6}), 2, 2);
      CHECK(transfer(u, to).values().isApprox(interpolate(to, f).values()));
      const Vector common =
          Transfer(u.space(), std::vector<Point>{{0.1, 0.2, 0}, {3.01, 1, 0}})(u.values());
      CHECK(common.isApprox(Eigen::Vector4d(0.02, 1.06, 3, 3)));
      CHECK_FAILS(InputError, "lies 7 mm outside",
                  Transfer(u.space(), std::vector<Point>{{10, 1, 0}}));
      const Image image = slice(u, {.pixels = 3});
      CHECK(image.values(2, 1) == near(2.5 * 1.5));
    }
  }

  TEST_CASE("an equation of a user's own has its exact solution") {
    const auto exact = [](const Point& x) { return x.squaredNorm(); };
    for (const Cut cut : {Cut::metis, Cut::scattered, Cut::slabs}) {
      const Space space(cut_box<3>(cut, {1, 1, 1}, {3, 3, 3}), 2);
      const Assembler cells(space);
      SparseMatrix A = cells.matrix(stiffness_form);
      Vector b = cells.vector([](const Shape& v, const auto& /*at*/) { return -6 * v.value; });
      Dirichlet(space, "BOUNDARY", exact).apply(A, b);
      CHECK(l2_error(solve_positive(space, A, b), exact) < 1e-8);
      Vector x;
      CHECK_FAILS(InputError, "Use solve_positive", cg(A, b, x));
    }
    CHECK_FAILS(InputError, "mesh is in parts", over_interior_facets(unit_box<2>(4)));
  }

  TEST_CASE("fibres and axes of two ventricles") {
    check_all_cuts(1e-6, [](Cut cut, Findings& found) {
      const Mesh<3> mesh = cut_mesh(
          cut, [] { return biventricle_mesh({.spacing = 14, .layers = 1, .rv_layers = 1}); });
      found.add(biventricle_fibres(mesh).field(mesh));
      const LongAxis axis(mesh, BiventricleLabels{});
      found.add("base and apex", Point(axis.base + axis.apex));
      found.add("right cavity", cavity_volume(mesh, "ENDO_RV"));
    });
  }

  TEST_CASE("writes pieces for read_back.py") {
    for (const Cut cut : {Cut::metis, Cut::slabs}) {
      const Mesh<3> mesh = cut_box<3>(cut, {1, 1, 1}, {2, 2, 2});
      VtkSeries series(scratch(cut == Cut::metis ? "a & b" : "empty rank"));
      series.write(2.5,
                   {interpolate(
                        Space(mesh, 2, 2),
                        [](const Point& x) -> Eigen::Vector2d { return x.head<2>().cwiseAbs2(); },
                        "squares"),
                    interpolate(
                        Space(mesh, 1), [](const Point& x) { return x[0]; }, "<x> & \"é\""),
                    interpolate(
                        Space(mesh, 0), [](const Point& x) { return x[0]; }, "centre")});
      CHECK(write_vtu(scratch("one.vtu"), {Fibres().field(mesh)}) == scratch("one.pvtu"));
    }
  }
}
