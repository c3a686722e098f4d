/// Saves a scalar field, for examples that leave all output to their support.
#pragma once

#include <myofem/io/plot.hpp>
#include <myofem/io/report.hpp>
#include <myofem/io/vtk.hpp>
#include <myofem/mesh/locator.hpp>

#include "example.hpp"

/// Writes the field for ParaView and the report, and plots it beside `exact` along the diagonal of
/// its mesh.
template <int Dim, class Exact>
void save_with_profile(Example& example, const myofem::Field<Dim>& field, const Exact& exact) {
  using namespace myofem;
  write_vtu(example.path(field.name() + ".vtu"), {field});
  example.page().add_map(field);

  const Box box = field.mesh().bounds();
  Curve theory{.name = "exact"};
  Curve computed{.name = "computed", .dots = true};
  std::vector<Point> points;
  constexpr int samples = 50;
  for (int i = 0; i <= samples; ++i) {
    const Point x = box.min() + box.diagonal() * i / samples;
    theory.x.push_back((x - box.min()).norm());
    theory.y.push_back(exact(x));
    points.push_back(x);
  }
  const Vector values = evaluate(field, points);
  computed.y.assign(values.begin(), values.end());
  computed.x = theory.x;
  example.draw(field.name() + ".svg",
               {"Along the diagonal", "distance (mm)", field.name(), {theory, computed}});
}
