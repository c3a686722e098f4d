// The first 120 ms of a beat, coarse enough to run without optimisation. It fails unless the
// ventricle shortens, and ejects about as much as a healthy one.

#include <myofem/myofem.hpp>
using namespace myofem;

int main() {
  const auto mesh = ellipsoid_mesh({.spacing = 50 * mm, .layers = 1});
  const auto fibres = rule_based_fibres(mesh);

  // No wave fits on this mesh, so all of it is stimulated at once.
  Monodomain tissue(mesh, fibres, MitchellSchaeffer{}, Conductivity{.fibre = 0.2, .sheet = 0.1},
                    {.step = 1 * ms, .warn = {}});
  tissue.stimulate({});

  Solid wall(mesh, fibres, ActiveStress{HolzapfelOgden{}, {.sheet = 0.4}},
             {.elements = Elements::equal_order});
  wall.support("EPI", Spring{.normal = 0.2 * kPa / mm, .tangential = 0.02 * kPa / mm});
  wall.balance_cavity_load("BASE");
  wall.enclose("ENDO", Windkessel{});

  Staggered heart(tissue, wall, Bestel{}, {.step = 40 * ms, .contraction_step = 5 * ms});
  Beat beat(wall);
  for (int step = 0; step < 3; ++step) {
    heart.advance(40 * ms);
    beat.record(wall);
  }
  const BeatMeasures measures = beat.measures();
  const double ejected = measures.ejection_fraction;
  fmt::print("ejected {:.3f}, shortened {:.3f}, threads {}, ranks {}\n", ejected,
             measures.long_axis_shortening, thread_count(), mesh.communicator().size());
  return ejected > 0.35 && ejected < 0.75 && measures.long_axis_shortening > 0.05 ? 0 : 1;
}
