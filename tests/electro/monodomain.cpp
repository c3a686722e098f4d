#include "tissue_support.hpp"

TEST_SUITE("electro") {
  TEST_CASE("a front travels at Nagumo's speed, with an error of second order") {
    const auto error = [](int cells) {
      const double h = 30.0 / cells;
      Monodomain tissue(box_mesh<1>({30}, {cells}), {}, Nagumo{}, Conductivity{.fibre = 0.25 * 1.4},
                        {.step = 0.05 * h * h, .mass = Mass::lumped, .threshold = 50});
      tissue.stimulate({.where = left_of(3), .duration = 1, .current = 100});
      return wave_speed(tissue, {12, 0, 0}, {24, 0, 0}) / 0.3 - 1;
    };
    CHECK(std::abs(error(200)) < 0.005);
    CHECK(error(100) / error(200) == near(4.0, 0.15));
  }

  TEST_CASE_TEMPLATE("a stimulus delivers its whole charge, in any dimension and at any step", D,
                     std::integral_constant<int, 1>, std::integral_constant<int, 2>,
                     std::integral_constant<int, 3>) {
    Monodomain tissue(unit_box<D::value>(3), {}, Capacitor{}, Conductivity{0.1, 0.1},
                      {.step = 1, .tolerance = 1e-13});
    tissue.stimulate({.start = 0.8, .duration = 0.3, .current = 20});
    tissue.stimulate({.start = 0.8, .duration = 0.3, .current = 30});
    tissue.advance(3);
    CHECK(l2_error(tissue.potential(), [](const Point& /*x*/) { return 0.3 * 50 / 1.4; }) < 1e-10);
  }

  TEST_CASE("a stimulus that hits nothing is an error with the bounds of the mesh") {
    Monodomain tissue(box_mesh<3>({20, 7, 3}, {4, 2, 1}), {}, BuenoOrovio{},
                      Conductivity{0.1, 0.1});
    CHECK_FAILS(InputError, "spans (0, 0, 0) to (20, 7, 3) mm",
                tissue.stimulate({Box(Point(100, 0, 0), Point(101, 7, 3))}));
    CHECK_FAILS(InputError, "Its surfaces: \"XMIN\"", tissue.stimulate({"ENDO"}));
    CHECK_FALSE(tissue.last_activation());
  }

  TEST_CASE("a slab activates alike whatever unit its file is in") {
    const auto activation = [](const std::string& unit) -> Vector {
      const Mesh<3> slab = box_mesh<3>({6, 1, 1}, {12, 2, 2});
      std::string file =
          fmt::format("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n", slab.vertex_count());
      int number = 0;
      for (const Point& x : slab.vertices()) {
        const Point written = x / length_unit(unit);
        file += fmt::format("{} {} {} {}\n", number++, written[0], written[1], written[2]);
      }
      file += fmt::format("$EndNodes\n$Elements\n{}\n", slab.cell_count());
      for (const auto& cell : slab.cells())
        file += fmt::format("{} 4 0 {}\n", number++, fmt::join(cell, " "));
      write_file(scratch("slab.msh"), file + "$EndElements\n");
      Monodomain tissue(read_mesh<3>(scratch("slab.msh"), {length_unit(unit)}), {}, BuenoOrovio{},
                        Conductivity{0.17, 0.04}, {.tolerance = 1e-12, .warn = {}});
      tissue.stimulate({Box(Point::Zero(), Point::Ones())});
      tissue.advance(20);
      CHECK(tissue.last_activation() > 5.0);
      return tissue.activation_time().values();
    };
    CHECK(activation("um").isApprox(activation("mm"), 1e-9));
    CHECK(activation("cm").isApprox(activation("mm"), 1e-9));
  }

  TEST_CASE("velocities are met along each axis, on coarse and fine meshes") {
    const std::array<Fibres, 3> axes{Fibres(), Fibres(Point::UnitY(), Point::UnitX()),
                                     Fibres(Point::UnitY(), Point::UnitZ())};
    const std::array<double, 3> speeds{0.67, 0.30, 0.17};
    for (const int cells : {24, 120}) {
      for (int k = 0; k < 3; ++k) {
        // The cells are not cubes, so each axis has a spacing of its own.
        Monodomain tissue(box_mesh<3>({30, 0.6, 0.9}, {cells, 1, 1}), axes[k], BuenoOrovio{},
                          ConductionVelocity{speeds[0], speeds[1], speeds[2]}, {.step = 0.05});
        tissue.stimulate({left_of(2.5)});
        CAPTURE(cells);
        CHECK(wave_speed(tissue, {10, 0, 0}, {25, 0, 0}) == near(speeds[k], 0.03));
      }
    }
    CHECK_FAILS(
        InputError, "would stall between nodes 20 mm apart",
        Monodomain(box_mesh<1>({100}, {5}), {}, BuenoOrovio{}, ConductionVelocity{0.17, 0.17})
            .advance(1));
  }

  TEST_CASE("conduction follows the deformed fibres") {
    Noise noise;
    const Eigen::Matrix3d F =
        noise.rotation() * (Eigen::Matrix3d::Identity() + 0.3 * noise.matrix());
    const Frame axes = noise.rotation();
    const Space space(unit_box<3>(2), 1);
    const auto check = [&](const Point& diffusivity, const Eigen::Matrix3d& pulled_back) {
      detail::DiffusionOperator<3> diffusion(
          space, std::vector<detail::CellConduction>(48, {axes, diffusivity, true}));
      std::vector<Point> moved = space.mesh().vertices();
      for (Point& x : moved) x = F * x;
      diffusion.assemble(moved);
      const Vector v = noise.vector(space.size());
      Vector outflow(space.size());
      diffusion.outflow(v.data(), outflow);
      const auto form = [&](const Shape& a, const Shape& b, const auto& /*at*/) {
        return a.gradient.dot(pulled_back * b.gradient);
      };
      CHECK(outflow.isApprox(Assembler(space).matrix(form) * v));
    };
    const Eigen::Matrix3d C = F.transpose() * F;
    const Point f = axes.col(0);
    check({5, 2, 2}, F.determinant() * (2 * C.inverse() + 3 * f * f.transpose() / f.dot(C * f)));
    const Eigen::Matrix3d back = F.inverse() * Fibres(F * f, F * axes.col(1))(Point::Zero());
    check({5, 3, 2}, F.determinant() * back * Point(5, 3, 2).asDiagonal() * back.transpose());
  }

  TEST_CASE("a wave on a turned sheet equals the flat one, also with fibres that leave the sheet") {
    const auto activation = [](const Eigen::Matrix3d& R) -> Vector {
      const Mesh<2> sheet = transformed(box_mesh<2>({5, 5}, {20, 20}),
                                        [&](const Point& x) -> Point { return R * x; });
      Monodomain tissue(sheet, Fibres(R * Point(2, 1, 1)), BuenoOrovio{}, Conductivity{0.2, 0.05},
                        {.tolerance = 1e-12, .warn = {}});
      tissue.stimulate({.where = "XMIN", .current = 300});
      tissue.advance(20);
      CHECK(tissue.last_activation() > 5.0);
      return tissue.activation_time().values();
    };
    CHECK(activation(Noise().rotation()).isApprox(activation(Eigen::Matrix3d::Identity()), 1e-9));
  }
}
