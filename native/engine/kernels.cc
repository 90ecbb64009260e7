#include "engine/kernels.h"

#include <cmath>
#include <limits>
#include <type_traits>

#include "engine/simd.h"

namespace h5lens::engine {
namespace {

constexpr double kHugeSum = 1e290, kTinySum = 1e-290;

template <class Step>
void each(int64_t count, Step step) {
  vectorised([=] {
    for (int64_t i = 0; i < count; i++) step(i);
  });
}

}  // namespace

void widen(DType dtype, const std::byte* in, double* out, int64_t count) {
  withType(dtype, [=](auto zero) {
    const auto* values = reinterpret_cast<const decltype(zero)*>(in);
    each(count, [=](int64_t i) { out[i] = static_cast<double>(values[i]); });
  });
}

void narrow(const double* in, DType dtype, std::byte* out, int64_t count) {
  withType(dtype, [=](auto zero) {
    using T = decltype(zero);
    auto* values = reinterpret_cast<T*>(out);
    if constexpr (std::is_floating_point_v<T>) {
      each(count, [=](int64_t i) { values[i] = static_cast<T>(in[i]); });
    } else {
      // A plan only narrows integers that fit. The test keeps a forged one from undefined
      // behaviour.
      constexpr auto kLowest = static_cast<double>(std::numeric_limits<T>::min());
      constexpr auto kBeyond = static_cast<double>(std::numeric_limits<T>::max()) + 1;
      for (int64_t i = 0; i < count; i++) {
        values[i] = in[i] >= kLowest && in[i] < kBeyond ? static_cast<T>(in[i]) : zero;
      }
    }
  });
}

void mask(DType dtype, std::byte* floats, int64_t count, double missing) {
  const auto maskAs = [=](auto zero) {
    using T = decltype(zero);
    auto* values = reinterpret_cast<T*>(floats);
    const auto marker = static_cast<T>(missing);
    if (marker != missing) return;
    each(count, [=](int64_t i) {
      values[i] = values[i] == marker ? std::numeric_limits<T>::quiet_NaN() : values[i];
    });
  };
  return dtype == DType::Float32 ? maskAs(float{}) : maskAs(double{});
}

void rescale(double* values, int64_t count, double scale, double offset) {
  // Adding -0 changes nothing, whereas adding 0 would turn -0 into 0.
  const double shift = offset == 0 ? -0.0 : offset;
  each(count, [=](int64_t i) { values[i] = values[i] * scale + shift; });
}

void squareRoots(double* sums, int64_t count) {
  each(count, [=](int64_t i) { sums[i] = std::sqrt(sums[i]); });
}

void addSquares(const double* values, double* sums, int64_t count, bool first) {
  if (first) return each(count, [=](int64_t i) { sums[i] = values[i] * values[i]; });
  each(count, [=](int64_t i) { sums[i] += values[i] * values[i]; });
}

bool anyExtreme(const double* sums, int64_t count) {
  return vectorised([=] {
    int64_t extreme = 0;
    for (int64_t i = 0; i < count; i++) extreme |= (sums[i] > kHugeSum) | (sums[i] < kTinySum);
    return extreme != 0;
  });
}

void safeFactors(double* sums, int64_t count) {
  each(count, [=](int64_t i) {
    sums[i] = sums[i] > kHugeSum ? 0x1p-600 : sums[i] < kTinySum ? 0x1p600 : 1;
  });
}

void multiply(double* values, const double* factors, int64_t count) {
  each(count, [=](int64_t i) { values[i] *= factors[i]; });
}

void divide(double* values, const double* factors, int64_t count) {
  each(count, [=](int64_t i) { values[i] /= factors[i]; });
}

}  // namespace h5lens::engine
