/// The exceptions that myofem throws.
#pragma once

// Once g++ 12 has inlined a parser of fmt 9, it sees an overflow that cannot happen.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wstringop-overflow"
#endif
#include <fmt/format.h>
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic pop
#endif

#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>

namespace myofem {

namespace detail {
/// Hears of each error as it is made, on any thread. A cluster's back end sets it, since one
/// process must not leave the others waiting.
inline void (*error_listener)(const char* message) = nullptr;
}  // namespace detail

struct Error : std::runtime_error {
  explicit Error(const std::string& message) : std::runtime_error(message) {
    if (detail::error_listener != nullptr) detail::error_listener(what());
  }
};

/// A file, argument or parameter that cannot be used.
struct InputError : Error {
  using Error::Error;
  InputError(std::string_view file, std::size_t line, std::string_view cause)
      : Error(fmt::format("{}:{}: {}", file, line, cause)) {}
};

/// A file that could not be written. Its earlier content is intact.
struct OutputError : Error {
  using Error::Error;
};

/// A computation that did not converge.
struct SolverError : Error {
  using Error::Error;
};

namespace detail {

inline void require_finite(std::string_view name, double value) {
  if (!std::isfinite(value)) {
    throw InputError(fmt::format("{} must be finite, but is {}.", name, value));
  }
}

inline void require_positive(std::string_view name, double value) {
  require_finite(name, value);
  if (value <= 0.0) throw InputError(fmt::format("{} must be positive, but is {}.", name, value));
}

inline void require_non_negative(std::string_view name, double value) {
  require_finite(name, value);
  if (value < 0.0)
    throw InputError(fmt::format("{} must not be negative, but is {}.", name, value));
}

inline void require_size(std::string_view name, std::ptrdiff_t size, std::ptrdiff_t expected) {
  if (size != expected) {
    throw InputError(fmt::format("{} has {} entries, but needs {}.", name, size, expected));
  }
}

/// Lets a model refuse its parameters, if it has a `validate` member.
template <class Model>
void validate(const Model& model) {
  if constexpr (requires { model.validate(); }) model.validate();
}

}  // namespace detail
}  // namespace myofem
