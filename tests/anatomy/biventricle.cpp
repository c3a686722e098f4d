#include "support.hpp"

namespace {

/// Least and greatest, in degrees.
std::pair<double, double> dihedral_range(const Mesh<3>& mesh) {
  std::pair range(180.0, 0.0);
  for (Index c = 0; c < mesh.cell_count(); ++c) {
    const auto g = mesh.simplex(c).gradients();
    for (const auto& [i, j] : detail::edge_ends) {
      const double angle = std::acos(-g[i].normalized().dot(g[j].normalized())) / degree;
      range = {std::min(range.first, angle), std::max(range.second, angle)};
    }
  }
  return range;
}

/// Between a surface and the plane z = `height`, by the divergence theorem.
double volume_behind(const Mesh<3>& mesh, const std::string& surface, double height) {
  double volume = 0.0;
  for (const Facet f : mesh.surface(surface)) {
    const Simplex<2> facet = mesh.simplex(f);
    volume += facet.measure() * mesh.normal(f).z() * (height - facet.centre().z());
  }
  return volume;
}

/// Of the exact right cavity, grown by `margin`: the midpoint rule on its chords along x.
double right_cavity(const BiventricleOptions& s, double margin) {
  const Point axes = Point(s.rv_width, s.rv_breadth, s.rv_length) + Point::Constant(margin);
  const auto half_chord = [](const Point& a, double y, double z) {
    return a.x() * std::sqrt(std::max(0.0, 1 - square(y / a.y()) - square(z / a.z())));
  };
  constexpr int n = 500;
  const double dy = 2 * axes.y() / n;
  const double dz = (axes.z() + s.base_height) / n;
  double volume = 0.0;
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) {
      const double y = (i + 0.5) * dy - axes.y();
      const double z = (j + 0.5) * dz - axes.z();
      const double right = half_chord(axes, y, z);
      const double left = half_chord({s.epi_radius, s.epi_radius, s.epi_length}, y, z);
      volume += dy * dz * std::max(0.0, s.rv_offset + right - std::max(left, s.rv_offset - right));
    }
  }
  return volume;
}

/// Vertices less edges plus triangles: 1 for a disc, and one less for each hole.
int euler_characteristic(const Mesh<3>& mesh, const std::string& surface) {
  detail::EdgeNumbers edges(mesh.vertex_count());
  for (const Facet facet : mesh.surface(surface)) {
    const auto v = mesh.facet_vertices(facet);
    for (int i = 0; i < 3; ++i) edges(v[i], v[(i + 1) % 3]);
  }
  return detail::count(Selection(surface).vertices(mesh)) - detail::count(edges.ends()) +
         detail::count(mesh.surface(surface));
}

/// The greatest turn of the axes, in degrees per mm, in steps of at most 0.5 mm between the centres
/// of neighbouring cells. The apex, where no field of directions is continuous, is left out.
double fastest_turn(const Mesh<3>& mesh, const Fibres& fibres, int stride) {
  const LongAxis axis(mesh, BiventricleLabels{});
  const std::vector<InteriorFacet> facets = find_facets(mesh).interior;
  double fastest = 0.0;
  for (Index f = 0; f < detail::count(facets); f += stride) {
    const Point from = mesh.simplex(facets[f].inside.cell).centre();
    const Point way = mesh.simplex(facets[f].outside.cell).centre() - from;
    if ((from - axis.apex).cross(axis.direction()).norm() < 10.0) continue;
    const int steps = 1 + static_cast<int>(way.norm() / 0.5);
    Frame before = fibres(from);
    for (int i = 1; i <= steps; ++i) {
      const Frame after = fibres(from + way * i / steps);
      const double turn = Eigen::AngleAxisd(Frame(before.transpose() * after)).angle();
      fastest = std::max(fastest, turn / degree * steps / way.norm());
      before = after;
    }
  }
  return fastest;
}

/// In degrees, in a wall with these directions.
double helix_angle(const Point& fibre, const Point& up, const Point& outward) {
  const Point around = up.cross(outward).normalized();
  return std::atan2(fibre.dot(outward.cross(around)), fibre.dot(around)) / degree;
}

}  // namespace

TEST_SUITE("anatomy") {
  TEST_CASE("two ventricles are conforming, fully labelled and free of slivers") {
    for (const BiventricleOptions& shape : std::vector<BiventricleOptions>{
             {},
             {.spacing = 12, .layers = 1},
             {.spacing = 5, .layers = 3, .rv_layers = 2},
             {.base_height = -10},
             {.base_height = 0, .rv_offset = 0, .rv_width = 55, .rv_breadth = 24},
             BiventricleOptions{}.scaled(0.15)}) {
      const Mesh<3> mesh = biventricle_mesh(shape);
      CAPTURE(mesh.cell_count());
      CHECK_NOTHROW(BiventricleLabels{}.check(mesh));
      std::vector<Facet> labelled;
      for (const Surface& surface : mesh.surfaces()) {
        labelled.insert(labelled.end(), surface.members.begin(), surface.members.end());
      }
      std::sort(labelled.begin(), labelled.end());
      CHECK(labelled == find_facets(mesh).boundary);
      for (const char* cup : {"ENDO_LV", "ENDO_RV", "EPI"})
        CHECK(euler_characteristic(mesh, cup) == 1);
      CHECK(euler_characteristic(mesh, "BASE") == -1);
      CHECK(std::ranges::all_of(mesh.surface("BASE"),
                                [&](Facet f) { return mesh.normal(f).z() == near(1.0); }));
      const auto [least, greatest] = dihedral_range(mesh);
      CHECK(least > 10.0);
      CHECK(greatest < 160.0);
      const LongAxis axis(mesh, BiventricleLabels{});
      CHECK(axis.apex.isApprox(Point(0, 0, -shape.epi_length)));
      CHECK(axis.length() == near(shape.epi_length + shape.base_height, 1e-4));
    }
  }

  TEST_CASE("both cavities and the walls converge at second order") {
    const auto errors = [](double spacing) {
      const BiventricleOptions s{.spacing = spacing};
      const double h = s.base_height;
      const auto spheroid = [h](double a, double c) {
        return pi * a * a * (2 * c / 3 + h - h * h * h / (3 * c * c));
      };
      const Mesh<3> mesh = biventricle_mesh(s);
      const double left = spheroid(s.endo_radius, s.endo_length);
      const double right = right_cavity(s, 0.0);
      const double whole = spheroid(s.epi_radius, s.epi_length) + right_cavity(s, s.rv_thickness);
      return Point(left - volume_behind(mesh, "ENDO_LV", h),
                   right - volume_behind(mesh, "ENDO_RV", h),
                   whole - left - right - mesh.measure());
    };
    const Point ratios = errors(8).cwiseQuotient(errors(4));
    // The meshes are not nested, hence the slack. First order would give 2.
    for (const double ratio : ratios) CHECK(ratio == near(4.0, 0.2));
  }

  TEST_CASE("impossible pairs of ventricles are refused by name") {
    CHECK_FAILS(InputError, "biventricle_mesh: epi_radius - endo_radius",
                biventricle_mesh({.epi_radius = 20}));
    CHECK_FAILS(InputError, "rv_thickness must be", biventricle_mesh({.rv_thickness = 0}));
    CHECK_FAILS(InputError, "rv_breadth must be finite", biventricle_mesh({.rv_breadth = NAN}));
    CHECK_FAILS(InputError, "rv_layers", biventricle_mesh({.rv_layers = 0}));
    CHECK_FAILS(InputError, "endo_radius - spacing", biventricle_mesh({.spacing = 30}));
    CHECK_FAILS(InputError, "epi_length - rv_length", biventricle_mesh({.rv_length = 70}));
    CHECK_FAILS(InputError, "rv_offset + rv_width", biventricle_mesh({.rv_width = 5}));
    CHECK_FAILS(InputError, "Lower rv_offset", biventricle_mesh({.rv_offset = 80}));
    CHECK_FAILS(
        InputError, "less than 15 degrees",
        biventricle_mesh({.rv_offset = 15, .rv_width = 45, .rv_breadth = 33, .rv_length = 62}));
    const Mesh<3> heart = biventricle_mesh({.spacing = 15, .layers = 1});
    CHECK_FAILS(InputError, "must be different surfaces",
                biventricle_fibres(heart, {.labels = {.endo_rv = "ENDO_LV"}}));
    CHECK_FAILS(InputError, "no surface \"ENDO_LV\"",
                biventricle_fibres(ellipsoid_mesh({.spacing = 15})));
  }

  TEST_CASE("the helix angle is linear through both free walls and the septum") {
    const Mesh<3> heart = biventricle_mesh();
    const Field<3> depth = biventricle_transmural_coordinate(heart);
    const Locator<3> locator(heart);
    const Fibres fibres =
        biventricle_fibres(heart, {.endo_angle = 80 * degree, .epi_angle = -70 * degree});
    // Each wall along the x axis, from the cavity to its outer surface.
    for (const auto& [inner, outer] : {std::pair(-22.0, -33.0), {22.0, 33.0}, {60.0, 65.0}}) {
      const Point outward(std::copysign(1.0, inner), 0, 0);
      for (int i = 0; i <= 20; ++i) {
        const Point x(std::lerp(inner, outer, i / 20.0), 0, 0);
        CAPTURE(x.x());
        const double w = depth.value(locator.locate(x));
        if (i % 20 == 0) CHECK(std::abs(w - i / 20.0) < 0.01);
        // The facets stand for the exact wall only to within a few degrees.
        CHECK(std::abs(helix_angle(fibres(x).col(0), Point::UnitZ(), outward) - (80 - 150 * w)) <
              2.0);
        CHECK(fibres(x).col(2).dot(outward) > std::cos(6 * degree));
      }
    }
    // In a cylinder the coordinate is logarithmic.
    CHECK(depth.value(locator.locate({-28, 0, 0})) ==
          near(std::log(28.0 / 23) / std::log(33.0 / 23), 0.1));
    // The thin right wall alone asks for 150° in 4 mm. A jump of 45° would be at least 90° per mm.
    CHECK(fastest_turn(heart, fibres, 1) < 75.0);
  }

  TEST_CASE("far from the right ventricle the fibres are those of one, wherever the heart lies") {
    const Mesh<3> heart = biventricle_mesh();
    const Eigen::Matrix3d R = Noise().rotation();
    const auto move = [&](const Point& x) -> Point { return 0.15 * R * x + Point(300, -200, 50); };
    const Fibres two =
        biventricle_fibres(transformed(heart, move),
                           {.endo_sheet_angle = -65 * degree, .epi_sheet_angle = 25 * degree});
    const Fibres one = rule_based_fibres(heart, {.endo_sheet_angle = -65 * degree,
                                                 .epi_sheet_angle = 25 * degree,
                                                 .labels = BiventricleLabels{}.left()});
    for (const Point& x : {Point(-25, 3, -5), Point(-20, 12, -35)}) {
      CHECK(two(move(x)).isApprox(R * one(x), 0.03));
    }
  }
}

TEST_SUITE("shared") {
  TEST_CASE("a patient's two ventricles get fibres without jumps") {
    if (lacks_shared()) return;
    const Mesh<3> heart = read_mesh<3>(shared("meshes/hearts/biv_patient/biv_patient.msh"));
    const Fibres fibres = biventricle_fibres(heart);
    const LongAxis axis(heart, BiventricleLabels{});
    // Over the facets at mid-height that are the outer (+1) or inner (-1) side of a wall, as seen
    // from the long axis. The median passes over the insertions.
    const auto median_angle = [&](const std::string& surface, double side) {
      std::vector<double> angles;
      for (const Facet facet : heart.surface(surface)) {
        const Point x = heart.simplex(facet).centre();
        const Point outward = side * heart.normal(facet);
        if (std::abs(axis.position(x) - 0.4) > 0.2 || outward.dot(x - axis.base) < 0.0) continue;
        angles.push_back(helix_angle(fibres(x).col(0), -axis.direction(), outward));
      }
      std::sort(angles.begin(), angles.end());
      return angles.at(angles.size() / 2);
    };
    CHECK(median_angle("EPI", 1.0) == near(-60.0, 0.1));
    CHECK(median_angle("ENDO_LV", -1.0) == near(60.0, 0.1));
    CHECK(median_angle("ENDO_RV", -1.0) == near(60.0, 0.1));
    CHECK(median_angle("ENDO_RV", 1.0) == near(-60.0, 0.1));
    CHECK(fastest_turn(heart, fibres, 3) < 75.0);
  }
}
