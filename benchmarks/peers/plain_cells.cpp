// The peer's compiled cell model: a plain loop over ten Tusscher-Panfilov cells in double
// precision. The equations are those of our own model.

#include <myofem/cells/ten_tusscher_panfilov.hpp>

using State = myofem::TenTusscherPanfilov::State<double>;

extern "C" void set_at_rest(State* cells, int count) {
  for (int i = 0; i < count; ++i) cells[i] = myofem::TenTusscherPanfilov{}.rest();
}

extern "C" void advance(State* cells, double* potential, int count, double dt) {
  for (int i = 0; i < count; ++i) {
    cells[i].potential = potential[i];
    cells[i] = myofem::rush_larsen(myofem::TenTusscherPanfilov{}, cells[i], dt);
    potential[i] = cells[i].potential;
  }
}
