/// The releases whose models are kept.
#pragma once

#include "myofem/core/error.hpp"

#include <string_view>

namespace myofem::detail {

inline void require_preset(std::string_view release) {
  if (release != "0.1")
    throw InputError(fmt::format(R"(There is no preset "{}". The only one is "0.1".)", release));
}

}  // namespace myofem::detail
