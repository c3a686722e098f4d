#include "support.hpp"

TEST_SUITE("anatomy") {
  // With the apex down and the septum on the patient's right, anterior is in front.
  TEST_CASE("the 17 segments lie where a cardiologist expects them, however the heart is turned") {
    const Point right(1, 0, 0);
    const Point front(0, 1, 0);
    const Eigen::Matrix3d R = Noise().rotation();
    const auto move = [&](const Point& x) -> Point { return R * x + Point(200, -50, 0); };
    const AhaSegments segments(transformed(biventricle_mesh({.spacing = 12}), move),
                               BiventricleLabels{});
    CHECK(segments.axes().septal.dot(R * right) > 0.995);
    const auto at = [&](double z, double radius, double degrees) {
      const Point around = std::cos(degrees * degree) * front + std::sin(degrees * degree) * right;
      return segments(move(Point(0, 0, z) + radius * around));
    };
    for (int k = 0; k < 6; ++k) {
      CHECK(at(5, 27, 60 * k) == 1 + k);
      CHECK(at(-25, 25, 60 * k) == 7 + k);
    }
    for (int k = 0; k < 4; ++k) CHECK(at(-50, 17, 90 * k) == 13 + k);
    CHECK(at(-68, 2, 0) == 17);
    CHECK(at(0, 63, 90) == 0);
  }

  TEST_CASE("strains and twist of known motions") {
    const Mesh<3> mesh = ellipsoid_mesh({.spacing = 10, .layers = 1});
    const AhaSegments segments(mesh);
    const auto motion = [&](const std::function<Point(const Point&)>& to) {
      return interpolate(Space<3>(mesh, 2, 3), [&](const Point& x) -> Point { return to(x) - x; });
    };
    const Field<3> swollen = motion([](const Point& x) -> Point { return 1.25 * x; });
    const Field<3> rest = motion([](const Point& x) { return x; });
    const WallMotion shrinking = segments.motion(swollen, rest);
    for (int k = 0; k < 17; ++k) CHECK(shrinking.longitudinal[k] == near(-0.2));
    CHECK(shrinking.global_circumferential == near(-0.2));

    // The basal ring is nearly a cylinder.
    const WallMotion shortening = segments.motion(
        rest, motion([](const Point& x) { return Point(x.x(), x.y(), 0.9 * x.z()); }));
    CHECK(shortening.longitudinal[0] == near(-0.1, 0.03));
    CHECK(std::abs(shortening.global_circumferential) < 1e-4);
    CHECK(std::abs(shortening.twist) < 1e-3);

    // A turn about -z is anticlockwise from the apex.
    const WallMotion wringing = segments.motion(
        rest, motion([](const Point& x) -> Point {
          return Eigen::AngleAxisd(0.002 * x.z(), Point::UnitZ()) * x + Point(3, 0, 0);
        }));
    const SegmentValues z =
        segments.means(interpolate(Space<3>(mesh, 1), [](const Point& x) { return x.z(); }));
    CHECK(wringing.twist == near(0.002 * (z[0] - z[12]), 0.03));
    CHECK_FAILS(InputError, "not a displacement", segments.motion(rest, segments.field()));
  }

  TEST_CASE("segment means leave out what is missing") {
    const Mesh<3> mesh = ellipsoid_mesh({.spacing = 15, .layers = 1});
    const auto time = [](const Point& x) { return x.z() < -20 ? never : 40.0; };
    const SegmentValues means =
        AhaSegments(mesh).means(interpolate(Space<3>(refine(mesh), 1), time), never);
    CHECK(means[0] == near(40));
    CHECK(means[6] == near(40));
    CHECK(std::isnan(means[16]));
  }
}
