// Text in a file is UTF-8, or Latin-1 where it is not valid UTF-8. Above this layer it is UTF-8.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace h5lens::hdf5 {

std::string toUtf8(std::string_view stored);

// The Latin-1 bytes that would read as `utf8`, if there are any and they differ from it.
std::optional<std::string> toLatin1(std::string_view utf8);

// With the 17 digits that tell it from any other double, whatever the locale.
std::string digitsOf(double number);

}  // namespace h5lens::hdf5
