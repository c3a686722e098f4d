// The entry of libFuzzer. The program fuzz_NAME runs the parser NAME.

#include "targets.hpp"

namespace {
std::string parser;
}

// NOLINTBEGIN(readability-identifier-naming, readability-non-const-parameter): libFuzzer's
// interface.
extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** argv) {
  const std::string_view program = **argv;
  parser = program.substr(program.rfind('_') + 1);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  fuzz::run(parser, {data, size});
  return 0;
}
// NOLINTEND(readability-identifier-naming, readability-non-const-parameter)
