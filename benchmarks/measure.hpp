/// Timing a kernel. The argument of a benchmark is its thread count.
#pragma once

#include <myofem/core/parallel.hpp>

#include <benchmark/benchmark.h>

template <class Body>
void measure(benchmark::State& state, double items, const Body& body) {
  myofem::set_thread_count(static_cast<int>(state.range(0)));
  for ([[maybe_unused]] const auto iteration : state) {
    body();
    benchmark::ClobberMemory();
  }
  state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(items));
}

inline void on_one_thread(benchmark::internal::Benchmark* b) {
  b->Arg(1)->UseRealTime()->Unit(benchmark::kMicrosecond);
}
inline void on_one_and_two(benchmark::internal::Benchmark* b) { b->Apply(on_one_thread)->Arg(2); }
