#include "hdf5/half.h"

#include <cstdint>
#include <cstring>

namespace h5lens::hdf5 {
namespace {

constexpr size_t kHalfMantissa = 10, kBrainMantissa = 7;

float fromBits(uint32_t bits) {
  float value = 0;
  std::memcpy(&value, &bits, sizeof value);
  return value;
}

float widenHalf(uint32_t bits) {
  const uint32_t exponent = bits >> kHalfMantissa & 31, mantissa = bits & 1023;
  const float size = exponent == 0
                         ? static_cast<float>(mantissa) * 0x1p-24F
                         : fromBits((exponent == 31 ? 255 : exponent + 112) << 23 | mantissa << 13);
  return (bits & 0x8000) != 0 ? -size : size;
}

template <size_t kMantissa, H5T_order_t kOrder>
herr_t widen(hid_t, hid_t, H5T_cdata_t* state, size_t count, size_t stride, size_t, void* buffer,
             void*, hid_t) {
  if (state->command == H5T_CONV_INIT) state->need_bkg = H5T_BKG_NO;
  if (state->command != H5T_CONV_CONV) return 0;
  auto* bytes = static_cast<uint8_t*>(buffer);
  const size_t from = stride != 0 ? stride : 2, to = stride != 0 ? stride : sizeof(float);
  // Backwards, since the values grow in place.
  for (size_t i = count; i-- > 0;) {
    const uint32_t first = bytes[i * from], second = bytes[i * from + 1];
    const uint32_t bits = kOrder == H5T_ORDER_LE ? second << 8 | first : first << 8 | second;
    const float value = kMantissa == kHalfMantissa ? widenHalf(bits) : fromBits(bits << 16);
    std::memcpy(bytes + i * to, &value, sizeof value);
  }
  return 0;
}

template <size_t kMantissa, H5T_order_t kOrder>
void registerIfEqual(const Attempt& check, hid_t type) {
  static bool registered = false;
  if (registered) return;
  constexpr size_t kExponent = 15 - kMantissa;
  const Id half = check.own(H5Tcopy(H5T_IEEE_F32LE));
  check(H5Tset_fields(half, 15, kMantissa, kExponent, 0, kMantissa));
  check(H5Tset_precision(half, 16));
  check(H5Tset_size(half, 2));
  check(H5Tset_ebias(half, (size_t{1} << (kExponent - 1)) - 1));
  check(H5Tset_order(half, kOrder));
  if (H5Tequal(type, half) <= 0) return;
  check(
      H5Tregister(H5T_PERS_HARD, "h5lens half", half, H5T_NATIVE_FLOAT, widen<kMantissa, kOrder>));
  registered = true;
}

}  // namespace

void speedUpIfHalf(const Attempt& check, hid_t type) {
  if (H5Tget_size(type) != 2) return;
  registerIfEqual<kHalfMantissa, H5T_ORDER_LE>(check, type);
  registerIfEqual<kHalfMantissa, H5T_ORDER_BE>(check, type);
  registerIfEqual<kBrainMantissa, H5T_ORDER_LE>(check, type);
  registerIfEqual<kBrainMantissa, H5T_ORDER_BE>(check, type);
}

}  // namespace h5lens::hdf5
