/// The definitions of core/detail/machine/memory.hpp.
#pragma once

#include "myofem/core/detail/machine/memory.hpp"

#include "myofem/core/error.hpp"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <memory>
#include <string>

namespace myofem::detail {

/// The least limit of a Linux control group and of its parents, which a batch system or a container
/// sets.
[[nodiscard]] inline double control_group_limit() {
  double limit = HUGE_VAL;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":memory:") == std::string::npos) continue;
    std::string group = line.substr(line.find(':', line.find(':') + 1) + 1) + '/';
    for (auto end = group.rfind('/'); end != std::string::npos; end = group.rfind('/')) {
      group.erase(end);
      std::ifstream file(unified ? "/sys/fs/cgroup" + group + "/memory.max"
                                 : "/sys/fs/cgroup/memory" + group + "/memory.limit_in_bytes");
      if (double bytes = 0.0; file >> bytes) limit = std::min(limit, bytes);
    }
  }
  return limit;
}

MYOFEM_INLINE double memory_limit() {
  const auto pages = static_cast<double>(sysconf(_SC_PHYS_PAGES));
  double limit = pages > 0.0 ? pages * static_cast<double>(sysconf(_SC_PAGESIZE)) : HUGE_VAL;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit own{}; getrlimit(resource, &own) == 0 && own.rlim_cur != RLIM_INFINITY)
      limit = std::min(limit, static_cast<double>(own.rlim_cur));
  }
  return std::min(limit, control_group_limit());
}

MYOFEM_INLINE void prefer_huge_pages([[maybe_unused]] void* data,
                                     [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t page = std::size_t{1} << 21U;
  if (std::align(page, page, data, bytes) != nullptr)
    madvise(data, bytes / page * page, MADV_HUGEPAGE);  // a refusal changes only the speed
#endif
}

MYOFEM_INLINE void require_memory(std::string_view who, double elements, double bytes) {
  bytes *= elements;
  if (bytes < 1e8) return;  // which saves reading the limits for every small mesh
  const double limit = memory_limit();
  if (bytes <= limit) return;
  throw InputError(fmt::format(
      "{} of {:.3g} elements needs at least {:.3g} GB of memory, but this process has {:.3g} GB. "
      "Use a coarser spacing, or more MPI ranks on more machines.",
      who, elements, bytes / 1e9, limit / 1e9));
}

}  // namespace myofem::detail
