/// What holds for the flags of all examples: their limits, and which of them a remedy means.
#pragma once

#include <myofem/core/error.hpp>

#include <fmt/ranges.h>

#include <array>
#include <cstdlib>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// The value of a flag as text, which may be empty. It is missing if the example has no such flag.
using FlagValue = std::function<std::optional<std::string>(const std::string& flag)>;

/// Refuses a run that would never end. docs/warnings.md states the limits.
inline void check_limits(const FlagValue& value_of) {
  const auto number = [&](const char* flag, double otherwise) {
    const std::string text = value_of(flag).value_or("");
    return text.empty() ? otherwise : std::strtod(text.c_str(), nullptr);
  };
  const double duration = number("--duration", 1000);
  for (const char* flag : {"--duration", "--period"}) {
    if (number(flag, 0) <= 1e7) continue;
    throw myofem::InputError(
        fmt::format("{} is {:g} ms, but the limit is 1e7 ms.", flag, number(flag, 0)));
  }
  for (const char* flag : {"--step", "--dt", "--tissue-step", "--sub-step"}) {
    const double step = number(flag, duration);
    if (duration / step <= 1e8) continue;
    throw myofem::InputError(
        fmt::format("{} {:g} makes {:.3g} steps in {:g} ms, but the limit is 1e8.", flag, step,
                    duration / step, duration));
  }
  if (const double rate = number("--heart-rate", 60); rate < 1 || rate > 2000) {
    throw myofem::InputError(
        fmt::format("--heart-rate is {:g}, but must be from 1 to 2000 beats a minute.", rate));
  }
}

/// The library's message, and then the flags of this example that set what it advises.
[[nodiscard]] inline std::string with_flags(const std::string& message, const FlagValue& value_of) {
  struct Remedy {
    std::string_view words;
    const char* flag;
  };
  constexpr std::array<Remedy, 15> remedies{{{"more iterations", "--iterations"},
                                             {"tissue's time step", "--dt"},
                                             {"tissue's time step", "--tissue-step"},
                                             {"wall's time step", "--step"},
                                             {" spacing", "--dx"},
                                             {" spacing", "--tissue-spacing"},
                                             {" spacing", "--spacing"},
                                             {"longer duration", "--duration"},
                                             {"more beats", "--beats"},
                                             {"another integrator", "--integrator"},
                                             {"sub-steps", "--sub-step"},
                                             {"other pacing sites", "--sites"},
                                             {"smaller infarct", "--infarct-radius"},
                                             {"thread count", "--threads"},
                                             {"output folder", "--out"}}};
  std::vector<std::string> flags;
  for (const auto& [words, flag] : remedies) {
    if (message.find(words) != std::string::npos && value_of(flag)) flags.emplace_back(flag);
  }
  return flags.empty() ? message : fmt::format("{} See {}.", message, fmt::join(flags, " and "));
}
