/// The warnings of a program: results that may be wrong. docs/warnings.md lists them.
#pragma once

#include "myofem/core/detail/build/mode.hpp"

#include <string>
#include <vector>

namespace myofem {

/// The list of this process's warnings, which any thread may use. The library adds to it, and so
/// may a driver. A `Report` shows the whole list at the top of its page.
class Warnings {
 public:
  /// Keeps `text`, and prints it to the standard error after "Warning: ", unless the list has it.
  static void add(const std::string& text);

  /// In the order in which they were added.
  [[nodiscard]] static std::vector<std::string> all();

  /// Empties the list, as between the runs of a study.
  static void clear();
};

namespace detail {

/// While one lives, warnings are dropped. It is for trials whose results nobody sees.
class NoWarnings {
 public:
  NoWarnings();
  ~NoWarnings();
  NoWarnings(const NoWarnings&) = delete;
  NoWarnings& operator=(const NoWarnings&) = delete;
};

}  // namespace detail

}  // namespace myofem

#if MYOFEM_DEFINITIONS
#include "myofem/core/detail/impl/warnings.ipp"
#endif
