/// The version of the library.
#pragma once

#include <string_view>

namespace myofem {

/// That of the project in CMakeLists.txt, which a test checks.
inline constexpr std::string_view library_version = "0.1.0";

}  // namespace myofem
