/// What the examples of mechanics write about a solid.
#pragma once

#include <myofem/io/plot.hpp>
#include <myofem/io/report.hpp>
#include <myofem/io/vtk.hpp>
#include <myofem/mechanics/solid.hpp>

#include "example.hpp"

#include <functional>

/// Writes the fields for ParaView, and reports the size of the problem and the work it took.
template <int Dim>
void save_solid(Example& example, const myofem::Solid<Dim>& solid) {
  myofem::write_vtu(example.path("solid.vtu"), solid.fields());
  example.report("mechanical_unknowns", solid.unknowns());
  example.report("newton_iterations", solid.statistics().newton_iterations);
}

/// Draws lines of the reference shape, given for a parameter from 0 to 1, before and after the
/// deformation. The horizontal axis is the distance from the z axis, or x if `about_z` is false.
inline void draw_lines(Example& example, const myofem::Solid<3>& solid,
                       const std::vector<std::function<myofem::Point(double)>>& lines,
                       bool about_z) {
  using namespace myofem;

  const Field<3> u = solid.displacement();
  Plot plot{"Reference and deformed shape", about_z ? "radius (mm)" : "x (mm)", "z (mm)"};
  for (const auto& line : lines) {
    std::vector<Point> points(61);
    for (int i = 0; i <= 60; ++i) points[i] = line(i / 60.0);
    const Vector moves = evaluate(u, points);
    for (const int moved : {0, 1}) {
      Curve curve{.name = &line == lines.data() ? std::array{"reference", "deformed"}[moved] : "",
                  .colour = moved};
      for (int i = 0; i <= 60; ++i) {
        const Point x = points[i] + moved * moves.segment<3>(3L * i);
        curve.x.push_back(about_z ? x.head<2>().norm() : x.x());
        curve.y.push_back(x.z());
      }
      plot.curves.push_back(curve);
    }
  }
  example.draw("shape.svg", plot);
}
