// The names that the manual's fragments use without declaring them.
#pragma once

#include <myofem/myofem.hpp>

using namespace myofem;

namespace manual {

extern const Mesh<3> mesh;
extern const Mesh<3> image;
extern const Fibres fibres;
extern const Point apex;
extern const bool resume;
extern Monodomain<3> tissue;
extern Solid<3> wall;
extern Staggered<3> heart;
extern Beat beat;
extern VtkSeries series;

}  // namespace manual
