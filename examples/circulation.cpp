// The closed circulation alone, with four lumped chambers, until its beat repeats.
//
//   ./run circulation
//   ./run circulation --afterload 1.5

#include <myofem/myofem.hpp>

#include "circulation_flags.hpp"
#include "example.hpp"

using namespace myofem;

int main(int argc, char** argv) {
  Example example("circulation", "The repeating beat of a lumped heart and its circulation.");
  const CirculationFlags patient(example);

  return example.run(argc, argv, [&] {
    ClosedLoopOptions options;
    patient.change(options);
    example.parameters("circulation", options);

    ClosedLoop loop(options);
    const double blood = loop.blood_volume();
    loop.settle();
    loop.advance(loop.options().period);
    example.report(report_circulation(loop, blood, example.folder(), example.page()));
  });
}
