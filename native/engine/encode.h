#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "hdf5/dtype.h"

namespace h5lens::engine {

// How numbers become what a dataset stores: the reverse of decoding.
struct Encoding {
  double scale = 1, offset = 0;
  // The stored values that mean "missing". NaN becomes the first.
  std::vector<double> missing;
  // For a stored type that is narrower than its dtype.
  double lowest, highest;
};

// Returns the index of the first value that does not fit, or -1. An integer type takes a fraction
// only by packing, which rounds; a float type rounds, but refuses to overflow.
int64_t encode(DType from, const std::byte* in, DType to, std::byte* out, int64_t count,
               const Encoding& encoding);

}  // namespace h5lens::engine
