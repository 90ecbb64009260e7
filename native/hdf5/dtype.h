#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace h5lens {

// The element types of numbers in memory: one for each JavaScript typed array that h5lens uses.
enum class DType { Int8, Uint8, Int16, Uint16, Int32, Uint32, Int64, Uint64, Float32, Float64 };

inline constexpr std::string_view kDTypeNames[] = {
    "int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64"};

inline std::string_view nameOf(DType dtype) { return kDTypeNames[static_cast<size_t>(dtype)]; }

// Calls `use` with a zero of the C++ type that `dtype` stands for.
template <class Use>
decltype(auto) withType(DType dtype, Use&& use) {
  switch (dtype) {
    case DType::Int8:
      return use(int8_t{});
    case DType::Uint8:
      return use(uint8_t{});
    case DType::Int16:
      return use(int16_t{});
    case DType::Uint16:
      return use(uint16_t{});
    case DType::Int32:
      return use(int32_t{});
    case DType::Uint32:
      return use(uint32_t{});
    case DType::Int64:
      return use(int64_t{});
    case DType::Uint64:
      return use(uint64_t{});
    case DType::Float32:
      return use(float{});
    case DType::Float64:
      break;
  }
  return use(double{});
}

inline size_t sizeOf(DType dtype) {
  return withType(dtype, [](auto zero) { return sizeof zero; });
}

inline bool isFloat(DType dtype) { return dtype == DType::Float32 || dtype == DType::Float64; }

}  // namespace h5lens
