/// Inputs that are built to exhaust memory or time, and any that a fuzzer finds.
#pragma once

#include "../io/samples.hpp"

#include <string>
#include <vector>

struct Finding {
  std::string parser;
  std::string input;
  std::string message;  ///< part of the refusal, or empty if the input is sound
};

inline std::vector<Finding> findings() {
  using namespace samples;
  const auto repeated = [](std::string_view text, int times) {
    std::string result;
    while (times-- > 0) result += text;
    return result;
  };
  const std::string cell = "*Node\n1,0.\n2,1.\n*Element,type=T3D2,elset=a\n1,1,2\n";
  const std::string compressed =
      replaced(vtu, "byte_order", "compressor='vtkLZ4DataCompressor' byte_order");
  return {
      {"vtu", repeated("<a>", 100), "deeper than the limit of 64"},
      {"xdmf", "<!ENTITY a '" + repeated("x", 300) + "'><Xdmf/>", "entity is longer"},
      {"xdmf", replaced(xdmf, "//Grid[1]/Geometry", "//Grid[3]/Geometry"), "leads nowhere"},
      {"vtu", replaced(pvtu, "piece.vtu", "m.vtu"), "is not read"},
      // One block of 2^31 bytes, packed into one.
      {"vtu", replaced(compressed, "AgAAAA==CgU=", "AQAAAAAAAIAAAAAAAQAAAA==AA=="),
       "cannot hold them"},
      {"abaqus", "*Include,input=m.inp\n", "deeper than the limit of 16"},
      {"abaqus", cell + repeated("*Include,input=a\n", 40) + "\n==> a\n**\n", "more than 32 times"},
      {"abaqus", cell + "*Elset,elset=b,generate\n1,4000000000\n", "would expand past the limit"},
      {"abaqus", cell + "*Elset,elset=a\n" + repeated("a,", 64), "would expand past the limit"},
      {"gmsh", replaced(gmsh, "0\n3\n2\n3 0 1.0", "0\n4000000000\n2\n3 0 1.0"),
       "would expand past the limit"},
      {"vtk", replaced(binary_legacy(), "POINTS 5", "POINTS 4000000000"), "cut short"},
      {"tetgen", "1 3 4000000000 0\n0 0 0 0\n", "a node needs 4000000004 entries"},
  };
}
