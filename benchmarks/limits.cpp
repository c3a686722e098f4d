// What the machine allows, and the step of diffusion beside it.

#include <myofem/electro/detail/diffusion/diffusion.hpp>
#include <myofem/electro/detail/diffusion/diffusion_steps.hpp>
#include <myofem/mesh/box.hpp>

#include "measure.hpp"

namespace {

using namespace myofem;

/// An item is an operation in double precision.
void multiply_add(benchmark::State& state) {
  constexpr int chains = 12;
  constexpr int length = 100'000;
  const auto threads = static_cast<Index>(state.range(0));
  measure(state, 2.0 * Pack::lanes * chains * length * threads, [&] {
    detail::parallel_ranges(threads, 1, [](Index /*begin*/, Index /*end*/) {
      std::array<Pack, chains> sums;
      for (int k = 0; k < chains; ++k) sums[k] = k + 2.0;
      for (int i = 0; i < length; ++i) {
#pragma GCC unroll 12
        for (Pack& sum : sums) sum = 0.999 * sum + 0.001;
      }
      double total = 0.0;
      for (const Pack& sum : sums) total += sum.sum();
      benchmark::DoNotOptimize(total);
    });
  });
}

/// An item is a byte that is read or written, as McCalpin's STREAM counts them.
void triad(benchmark::State& state) {
  constexpr Index size = 10'000'000;
  static Vector a = Vector::Ones(size);
  static const Vector b = a;
  static const Vector c = a;
  measure(state, 3.0 * sizeof(double) * size,
          [&] { detail::for_parts(size, [&](auto part) { part(a) = part(b) + 3.0 * part(c); }); });
}

/// The same items, for one explicit stage on a million nodes with oblique fibres.
void diffusion_step(benchmark::State& state) {
  static const Space<3> space(box_mesh<3>({20, 20, 20}, 0.2), 1);
  static const detail::DiffusionOperator<3> diffusion(
      space, std::vector(space.mesh().cell_count(),
                         detail::CellConduction{
                             Fibres(Point(3, 2, 1))(Point::Zero()), {0.1, 0.02, 0.02}, true}));
  static const detail::TissueMass mass(space, Mass::lumped, [](Index /*cell*/) { return true; });
  static detail::ExplicitDiffusion stages;
  stages.set_bounds(diffusion.row_sums(), mass);
  if (!stages.plan({}, mass, 0.01 * ms, 1)) throw SolverError("One stage is unstable.");
  static Vector v = Vector::LinSpaced(space.size(), -85.0, 20.0);
  const auto outflow = [&](const double* x, Vector& y) { diffusion.outflow(x, y); };
  // The matrix's values, and eight passes over a vector. On a grid it stores few indices.
  const double bytes =
      sizeof(double) * (static_cast<double>(diffusion.matrix().nonZeros()) + 8.0 * space.size());
  measure(state, bytes, [&] { stages.step(outflow, mass, {}, v); });
}

BENCHMARK(multiply_add)->Apply(on_one_and_two);
BENCHMARK(triad)->Apply(on_one_and_two);
BENCHMARK(diffusion_step)->Apply(on_one_and_two);

}  // namespace
