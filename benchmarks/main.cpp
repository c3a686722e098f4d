// Runs the benchmarks, then prints their ratios and writes them to out/bench/summary.json.

#include <myofem/io/file.hpp>

#include <benchmark/benchmark.h>
#include <nlohmann/json.hpp>

#include <map>
#include <string>
#include <vector>

namespace {

/// Keeps the median speed of each benchmark, and shows only that.
class MedianReporter : public benchmark::ConsoleReporter {
 public:
  MedianReporter() : ConsoleReporter(OO_Tabular) {}

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.repetitions > 1 && run.aggregate_name != "median") continue;
      speeds[run.run_name.function_name + "/" + run.run_name.args] =
          run.counters.at("items_per_second");
      ConsoleReporter::ReportRuns({run});
    }
  }

  std::map<std::string, double> speeds;
};

nlohmann::ordered_json summarise(const std::map<std::string, double>& speeds) {
  nlohmann::ordered_json summary = nlohmann::ordered_json::object();
  const auto ratio = [&](const std::string& key, const std::string& fast, const std::string& slow) {
    if (!speeds.contains(fast) || !speeds.contains(slow)) return;
    summary[key] = speeds.at(fast) / speeds.at(slow);
    fmt::print("{:<40}{:6.2f}\n", key, summary[key].get<double>());
  };
  ratio("membrane_vs_scalar", "membrane_pack/1", "membrane_double/1");
  ratio("law_tangent_vs_scalar", "law_tangent_pack/1", "law_tangent_double/1");
  ratio("diffusion_vs_stream", "diffusion_step/2", "triad/2");
  ratio("substitution_vs_stream", "substitution/2", "triad/2");
  ratio("factorisation_vs_multiply_add", "factorisation/2", "multiply_add/2");
  ratio("custom_law_vs_built_in", "law_tangent_custom/1", "law_tangent_pack/1");
  for (const std::string kernel : {"assembly", "tissue_step", "matrix_vector", "transfer",
                                   "factorisation", "substitution", "multiply_add", "triad"}) {
    ratio(kernel + "_two_threads_vs_one", kernel + "/2", kernel + "/1");
  }
  for (const std::string format : {"msh", "vtu", "pts", "vtk", "node", "inp", "mesh", "xdmf"}) {
    ratio("read_" + format + "_large_vs_small", "read_" + format + "/94", "read_" + format + "/20");
  }
  return summary;
}

}  // namespace

int main(int argc, char** argv) {
  // Interleaved repetitions let a change in the machine's speed hit both sides of a ratio.
  std::vector<std::string> defaults{"--benchmark_repetitions=9", "--benchmark_min_time=0.2",
                                    "--benchmark_enable_random_interleaving=true"};
  std::vector<char*> arguments(argv, argv + argc);
  for (std::string& flag : defaults) arguments.insert(arguments.begin() + 1, flag.data());
  auto count = static_cast<int>(arguments.size());
  benchmark::Initialize(&count, arguments.data());
  if (benchmark::ReportUnrecognizedArguments(count, arguments.data())) return 2;
  try {
    MedianReporter reporter;
    benchmark::RunSpecifiedBenchmarks(&reporter);
    fmt::print("\n");
    myofem::write_file("out/bench/summary.json", summarise(reporter.speeds).dump(2) + '\n');
  } catch (const std::exception& error) {
    fmt::print(stderr, "bench: {}\n", error.what());
    return 1;
  }
  return 0;
}
