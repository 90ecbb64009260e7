#include "engine/encode.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <type_traits>

namespace h5lens::engine {
namespace {

template <class To, class From>
bool holds(From value) {
  using Limits = std::numeric_limits<To>;
  if constexpr (std::is_floating_point_v<To>) {
    return std::isfinite(static_cast<To>(value)) || !std::isfinite(static_cast<double>(value));
  } else if constexpr (std::is_floating_point_v<From>) {
    return value == std::trunc(value) && value >= static_cast<double>(Limits::min()) &&
           value < static_cast<double>(Limits::max()) + 1;
  } else if (value < 0) {
    return static_cast<int64_t>(value) >= static_cast<int64_t>(Limits::min());
  } else {
    return static_cast<uint64_t>(value) <= static_cast<uint64_t>(Limits::max());
  }
}

template <class To, class From>
bool store(From value, const Encoding& encoding, To& out) {
  const auto size = static_cast<double>(value);
  const bool outside = std::isfinite(size) && (size < encoding.lowest || size > encoding.highest);
  if (outside || !holds<To>(value)) return false;
  out = static_cast<To>(value);
  return true;
}

template <class To, class From>
bool encodeOne(From value, const Encoding& encoding, To& out) {
  const std::vector<double>& missing = encoding.missing;
  if (value != value && !missing.empty()) return store(missing[0], encoding, out);
  if (encoding.scale == 1 && encoding.offset == 0) return store(value, encoding, out);
  double packed = (static_cast<double>(value) - encoding.offset) / encoding.scale;
  if constexpr (std::is_integral_v<To>) packed = std::nearbyint(packed);
  // A real value must not come back as missing.
  return store(packed, encoding, out) &&
         std::find(missing.begin(), missing.end(), static_cast<double>(out)) == missing.end();
}

}  // namespace

int64_t encode(DType from, const std::byte* in, DType to, std::byte* out, int64_t count,
               const Encoding& encoding) {
  if (from == to && encoding.scale == 1 && encoding.offset == 0 && std::isinf(encoding.highest) &&
      (encoding.missing.empty() || !isFloat(from))) {
    if (count > 0) std::memcpy(out, in, count * sizeOf(to));
    return -1;
  }
  return withType(from, [&](auto source) {
    return withType(to, [&](auto target) -> int64_t {
      const auto* values = reinterpret_cast<const decltype(source)*>(in);
      auto* stored = reinterpret_cast<decltype(target)*>(out);
      for (int64_t i = 0; i < count; i++) {
        if (!encodeOne(values[i], encoding, stored[i])) return i;
      }
      return -1;
    });
  });
}

}  // namespace h5lens::engine
