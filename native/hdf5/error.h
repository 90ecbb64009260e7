#pragma once

#include <algorithm>
#include <stdexcept>
#include <string>
#include <string_view>

namespace h5lens {

// The codes of lib/errors.ts that native code can raise, and the end of a cancelled job.
enum class Code {
  NotFound,
  Exists,
  NotHdf5,
  Corrupt,
  Locked,
  ReadOnly,
  Closed,
  Io,
  InvalidArgument,
  Selection,
  Misaligned,
  Unsupported,
  FilterMissing,
  External,
  TooLarge,
  NotLoaded,
  Aborted,
};

struct Error : std::runtime_error {
  Error(Code code, const std::string& message) : std::runtime_error(message), code(code) {}
  Code code;
};

// The enumerator that stands at the same place as `name` does in `names`.
template <class Enum>
Enum named(const std::string& name, std::initializer_list<std::string_view> names) {
  const auto* found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) throw Error(Code::InvalidArgument, "Unknown choice " + name + ".");
  return static_cast<Enum>(found - names.begin());
}

[[noreturn, gnu::cold, gnu::noinline]] inline void refusePlan(const char* what) {
  throw Error(Code::InvalidArgument, std::string("The plan is invalid: ") + what + ".");
}

// Refuses what the facade should never have asked for.
inline void require(bool condition, const char* what) {
  if (!condition) refusePlan(what);
}

}  // namespace h5lens
