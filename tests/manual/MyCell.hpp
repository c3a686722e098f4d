// Stands for the header that docs/cellml.md converts. tests/cellml compiles real ones.
#pragma once

struct MyCell {
  double g_Kr = 1.0;
};
