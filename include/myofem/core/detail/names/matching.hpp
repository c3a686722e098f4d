/// Finding dotted names from what a user has typed.
#pragma once

#include "myofem/core/error.hpp"

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace myofem::detail {

template <class Named>
[[nodiscard]] std::vector<std::string> names_of(const std::vector<Named>& all) {
  std::vector<std::string> names;
  names.reserve(all.size());
  for (const Named& one : all) names.push_back(one.name);
  return names;
}

/// In lower case, and with underscores for hyphens.
[[nodiscard]] inline std::string folded(std::string text) {
  for (char& c : text)
    c = c == '-' ? '_' : c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return text;
}

/// Whether `name` is `pattern`, in which each `*` stands for any text.
[[nodiscard]] inline bool fits_pattern(std::string_view name, std::string_view pattern) {
  const std::size_t star = pattern.find('*');
  if (star == std::string_view::npos) return name == pattern;
  if (!name.starts_with(pattern.substr(0, star))) return false;
  // Each later piece is taken where it first fits, and the last must end the name.
  name.remove_prefix(star);
  pattern.remove_prefix(star + 1);
  for (std::size_t next = 0; (next = pattern.find('*')) != std::string_view::npos;) {
    const std::size_t found = name.find(pattern.substr(0, next));
    if (found == std::string_view::npos) return false;
    name.remove_prefix(found + next);
    pattern.remove_prefix(next + 1);
  }
  return name.ends_with(pattern);
}

/// Levenshtein's distance.
[[nodiscard]] inline std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char c : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (c == b[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

/// Up to four of the `names`, the nearest first. The last part of a name counts most.
[[nodiscard]] inline std::vector<std::string> nearest_names(const std::vector<std::string>& names,
                                                            const std::string& wanted) {
  const auto last_part = [](const std::string& name) { return name.substr(name.rfind('.') + 1); };
  std::vector<std::pair<std::size_t, std::string>> ranked;
  ranked.reserve(names.size());
  for (const std::string& name : names) {
    const std::size_t whole =
        wanted.find('.') == std::string::npos ? 0 : edit_distance(folded(name), folded(wanted));
    ranked.emplace_back(
        3 * edit_distance(folded(last_part(name)), folded(last_part(wanted))) + whole, name);
  }
  std::sort(ranked.begin(), ranked.end());
  std::vector<std::string> result;
  for (std::size_t k = 0; k < std::min<std::size_t>(4, ranked.size()); ++k)
    result.push_back(ranked[k].second);
  return result;
}

/// The places in `names` of those that `wanted` means: the whole name, or else its last parts, and
/// in its own case, or else in any. Only a name with `*` may mean several.
[[nodiscard]] inline std::vector<std::size_t> find_names(const std::vector<std::string>& names,
                                                         const std::string& wanted) {
  for (const bool any_case : {false, true}) {
    for (const std::string& pattern : {wanted, "*." + wanted}) {
      std::vector<std::size_t> found;
      std::vector<std::string> meant;
      for (std::size_t k = 0; k < names.size(); ++k) {
        if (!(any_case ? fits_pattern(folded(names[k]), folded(pattern))
                       : fits_pattern(names[k], pattern)))
          continue;
        found.push_back(k);
        meant.push_back(names[k]);
      }
      if (found.size() > 1 && wanted.find('*') == std::string::npos) {
        throw InputError(fmt::format(R"("{}" may mean {}. Give one in full, or "*.{}" for all.)",
                                     wanted, joined(meant, ", "), wanted));
      }
      if (!found.empty()) return found;
    }
  }
  throw InputError(
      fmt::format("There is no parameter \"{}\". {}.", wanted,
                  names.empty() ? "This model has none"
                                : "The nearest are " + joined(nearest_names(names, wanted), ", ")));
}

}  // namespace myofem::detail
