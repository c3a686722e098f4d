/// The memory that this process may use, and hints that speed up its use.
#pragma once

#include "myofem/core/detail/build/mode.hpp"

#include <cstddef>
#include <string_view>

namespace myofem::detail {

/// In bytes: the least of the machine's memory, its control group's limit and the process's own.
[[nodiscard]] double memory_limit();

// Bytes for an element, below all that were measured, so that nothing is refused that would run.
inline constexpr double mesh_bytes = 30.0;
inline constexpr double problem_bytes = 250.0;  ///< a tissue, or a solid of linear elements
inline constexpr double quadratic_solid_bytes = 5000.0;  ///< on tetrahedra

/// Refuses elements of `bytes` each that cannot fit.
void require_memory(std::string_view who, double elements, double bytes);

/// Asks Linux for huge pages under a large array that has not been written yet. They spare it most
/// page faults, and most misses in the translation of addresses.
void prefer_huge_pages(void* data, std::size_t bytes);

template <class Item>
void prefer_huge_pages(Item* items, std::ptrdiff_t count) {
  prefer_huge_pages(static_cast<void*>(items), sizeof(Item) * count);
}

/// Starts to fetch some items into the cache.
template <class Item>
void prefetch(const Item* items, std::ptrdiff_t count = 1) {
  constexpr std::size_t line = 64;
  for (std::size_t k = 0; k < sizeof(Item) * count; k += line)
    __builtin_prefetch(reinterpret_cast<const char*>(items) + k, 0, 2);
}

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/core/detail/machine/memory.ipp"
#endif
