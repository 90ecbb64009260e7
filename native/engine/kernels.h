// The arithmetic of a read. All of it is in float64, on strips that stay in the first-level cache;
// a float32 result is rounded once, at the end.
#pragma once

#include <cstddef>
#include <cstdint>

#include "hdf5/dtype.h"

namespace h5lens::engine {

inline constexpr int64_t kStrip = 1024;

void widen(DType dtype, const std::byte* in, double* out, int64_t count);
void narrow(const double* in, DType dtype, std::byte* out, int64_t count);

// These work in place.
void mask(DType dtype, std::byte* floats, int64_t count, double missing);
void rescale(double* values, int64_t count, double scale, double offset);
void squareRoots(double* sums, int64_t count);

// sums[i] = (first ? 0 : sums[i]) + values[i]^2
void addSquares(const double* values, double* sums, int64_t count, bool first);

// Whether some sum of squares may have overflowed or lost digits to underflow.
bool anyExtreme(const double* sums, int64_t count);
// Replaces each sum by a power of two that brings its terms into a safe range; 1 if they are in it.
void safeFactors(double* sums, int64_t count);
void multiply(double* values, const double* factors, int64_t count);
void divide(double* values, const double* factors, int64_t count);

}  // namespace h5lens::engine
