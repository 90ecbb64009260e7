#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>

namespace h5lens {

// Decodes an LZF stream, the format of h5py's own filter, and returns the size it decodes to.
// With `out` null it only measures. Returns nothing for a stream that is damaged or does not fit.
inline std::optional<size_t> decodeLzf(const std::byte* in, size_t size, std::byte* out,
                                       size_t capacity) {
  size_t read = 0, written = 0;
  while (read < size) {
    const auto control = static_cast<size_t>(in[read++]);
    if (control < 32) {
      const size_t length = control + 1;
      if (length > size - read || length > capacity - written) return std::nullopt;
      if (out != nullptr) std::memcpy(out + written, in + read, length);
      read += length;
      written += length;
      continue;
    }
    size_t length = (control >> 5) + 2;
    if (length == 9 && read < size) length += static_cast<size_t>(in[read++]);
    if (read == size) return std::nullopt;
    const size_t distance = ((control & 31) << 8 | static_cast<size_t>(in[read++])) + 1;
    if (distance > written || length > capacity - written) return std::nullopt;
    // A match may overlap its own output, which repeats it.
    for (size_t i = written; out != nullptr && i < written + length; i++)
      out[i] = out[i - distance];
    written += length;
  }
  return written;
}

}  // namespace h5lens
