/// How the pericardium changes with the long axis of the stress-free shape, along which it is
/// graded.
#pragma once

#include "myofem/fem/assembler.hpp"
#include "myofem/mechanics/detail/sensitivity/support_shape.hpp"
#include "myofem/mechanics/detail/terms/elastic_supports.hpp"
#include "myofem/mechanics/pericardium.hpp"

#include <vector>

namespace myofem::detail {

/// The gradient of coordinate i of the base's centroid, as a partial sum.
[[nodiscard]] inline Vector centroid_gradient(const Space<3>& space, const std::string& base,
                                              const Point& centre, int i) {
  const Domain<3> surface = over_surface(space.mesh(), base);
  const double area = integrate(
      surface, [](const IntegrationPoint& /*at*/) { return 1.0; }, 2);
  return Assembler<3>(space, surface, 2).vector([&](const Shape& v, const IntegrationPoint& at) {
    const Point within = v.gradient - at.normal.dot(v.gradient) * at.normal;
    return ((v.component == i ? v.value : 0.0) + (at.x - centre)[i] * within[v.component]) / area;
  });
}

/// The same of the `opening_centre`.
[[nodiscard]] inline Vector opening_gradient(const Space<3>& space, const VentricleLabels& labels,
                                             const Point& centre, int i) {
  const Mesh<3>& mesh = space.mesh();
  Vector gradient = Vector::Zero(space.size());
  double length = 0.0;
  for (const auto& ends : opening_edges(mesh, labels)) {
    const Simplex<1> edge = simplex_of<1>(mesh.vertices(), ends);
    const Point pull = (edge.centre() - centre)[i] * edge.edge(0).normalized();
    gradient.segment<3>(3L * ends[0]) += 0.5 * edge.measure() * Point::Unit(i) - pull;
    gradient.segment<3>(3L * ends[1]) += 0.5 * edge.measure() * Point::Unit(i) + pull;
    length += edge.measure();
  }
  return gradient / mesh.communicator().sum(length);
}

/// The same of a vertex.
[[nodiscard]] inline Vector vertex_gradient(const Space<3>& space, const Point& vertex, int i) {
  Vector gradient = Vector::Zero(space.size());
  for (Index v = 0; v < space.mesh().vertex_count(); ++v)
    gradient[3L * v + i] = space.mesh().vertices()[v] == vertex ? 1.0 : 0.0;
  return space.sharing().owned(gradient);
}

/// One for each coordinate of the two ends of the axis. `space` is that of the displacement.
[[nodiscard]] inline std::vector<ShapeMeasure> axis_measures(const Space<3>& space,
                                                             const BiventricleLabels& labels,
                                                             const Pericardium& pericardium) {
  constexpr double h = 1e-4 * mm;
  const bool has_two = !labels.endo_rv.empty();
  const LongAxis axis =
      has_two ? LongAxis(space.mesh(), labels) : LongAxis(space.mesh(), labels.left());
  const auto slope = [&](Point LongAxis::*end, int i) -> SparseMatrix {
    const auto stiffness = [&](double shift) {
      LongAxis moved = axis;
      (moved.*end)[i] += shift;
      const Spring spring = pericardium.spring(moved);
      return robin_matrix(space, "Spring", labels.epi, spring.normal, spring.tangential);
    };
    return (stiffness(h) - stiffness(-h)) / (2.0 * h);
  };
  std::vector<ShapeMeasure> measures;
  for (int i = 0; i < 3; ++i) {
    measures.push_back({has_two ? opening_gradient(space, labels.left(), axis.base, i)
                                : centroid_gradient(space, labels.base, axis.base, i),
                        slope(&LongAxis::base, i)});
    measures.push_back({vertex_gradient(space, axis.apex, i), slope(&LongAxis::apex, i)});
  }
  return measures;
}

}  // namespace myofem::detail
