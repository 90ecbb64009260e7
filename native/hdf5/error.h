#pragma once

#include <stdexcept>
#include <string>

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
  Aborted,
};

struct Error : std::runtime_error {
  Error(Code code, const std::string& message) : std::runtime_error(message), code(code) {}
  Code code;
};

}  // namespace h5lens
