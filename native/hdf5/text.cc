#include "hdf5/text.h"

#include <cstdint>
#include <cstdio>

namespace h5lens::hdf5 {
namespace {

bool isUtf8(std::string_view text) {
  for (size_t i = 0; i < text.size();) {
    const auto lead = static_cast<uint8_t>(text[i++]);
    if (lead < 0x80) continue;
    if (lead < 0xC2 || lead > 0xF4) return false;
    const int tail = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
    uint32_t point = lead & (0x3F >> tail);
    for (int k = 0; k < tail; k++, i++) {
      if (i == text.size() || (text[i] & 0xC0) != 0x80) return false;
      point = point << 6 | (text[i] & 0x3F);
    }
    constexpr uint32_t kSmallest[] = {0, 0x80, 0x800, 0x10000};
    const bool surrogate = point >= 0xD800 && point <= 0xDFFF;
    if (point < kSmallest[tail] || point > 0x10FFFF || surrogate) return false;
  }
  return true;
}

}  // namespace

std::string toUtf8(std::string_view stored) {
  if (isUtf8(stored)) return std::string(stored);
  std::string text;
  for (char letter : stored) {
    const auto byte = static_cast<uint8_t>(letter);
    if (byte >= 0x80) text.push_back(static_cast<char>(0xC0 | byte >> 6));
    text.push_back(static_cast<char>(byte >= 0x80 ? 0x80 | (byte & 0x3F) : byte));
  }
  return text;
}

std::optional<std::string> toLatin1(std::string_view utf8) {
  std::string stored;
  for (size_t i = 0; i < utf8.size(); i++) {
    const auto lead = static_cast<uint8_t>(utf8[i]);
    if (lead < 0x80) {
      stored.push_back(utf8[i]);
    } else if (lead <= 0xC3 && ++i < utf8.size()) {
      stored.push_back(static_cast<char>(lead << 6 | (utf8[i] & 0x3F)));
    } else {
      return std::nullopt;
    }
  }
  if (isUtf8(stored)) return std::nullopt;
  return stored;
}

std::string digitsOf(double number) {
  char printed[40];
  std::snprintf(printed, sizeof printed, "%.17g", number);
  std::string text = printed;
  // Another addon may have set a locale with a decimal sign of its own.
  constexpr const char* kPlain = "0123456789+-einfa";
  const size_t sign = text.find_first_not_of(kPlain);
  if (sign != std::string::npos) text.replace(sign, text.find_first_of(kPlain, sign) - sign, ".");
  return text;
}

}  // namespace h5lens::hdf5
