/// The definitions of core/warnings.hpp.
#pragma once

#include "myofem/core/warnings.hpp"

#include "myofem/core/error.hpp"

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <mutex>

namespace myofem {

namespace detail {

struct WarningList {
  std::mutex mutex;
  std::vector<std::string> texts;
  std::atomic<int> muted = 0;
};

[[nodiscard]] inline WarningList& warning_list() {
  static WarningList list;
  return list;
}

MYOFEM_INLINE NoWarnings::NoWarnings() { ++warning_list().muted; }
MYOFEM_INLINE NoWarnings::~NoWarnings() { --warning_list().muted; }

}  // namespace detail

MYOFEM_INLINE void Warnings::add(const std::string& text) {
  detail::WarningList& list = detail::warning_list();
  const std::scoped_lock lock(list.mutex);
  if (list.muted > 0 || std::ranges::count(list.texts, text) > 0) return;
  list.texts.push_back(text);
  fmt::print(stderr, "Warning: {}\n", text);
}

MYOFEM_INLINE std::vector<std::string> Warnings::all() {
  detail::WarningList& list = detail::warning_list();
  const std::scoped_lock lock(list.mutex);
  return list.texts;
}

MYOFEM_INLINE void Warnings::clear() {
  detail::WarningList& list = detail::warning_list();
  const std::scoped_lock lock(list.mutex);
  list.texts.clear();
}

}  // namespace myofem
