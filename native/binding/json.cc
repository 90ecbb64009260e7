#include "binding/json.h"

#include <cmath>

#include "hdf5/text.h"

namespace h5lens::binding {

Json& Json::put(std::string_view token) {
  const char last = text_.empty() ? '[' : text_.back();
  if (last != '[' && last != '{' && last != ':') text_ += ',';
  text_ += token;
  return *this;
}

Json& Json::open(char bracket) { return put({&bracket, 1}); }

Json& Json::close(char bracket) {
  text_ += bracket;
  return *this;
}

Json& Json::key(std::string_view name) { return add(name).close(':'); }
Json& Json::add(std::nullptr_t) { return put("null"); }
Json& Json::add(int64_t number) { return put(std::to_string(number)); }
Json& Json::flag(bool value) { return put(value ? "true" : "false"); }

Json& Json::add(double number) {
  if (std::isnan(number)) return add(nullptr);
  if (std::isinf(number)) return put(number > 0 ? "1e999" : "-1e999");
  if (number == 0) return put(std::signbit(number) ? "-0" : "0");
  if (std::abs(number) <= kLargestSize && number == std::trunc(number)) {
    return add(static_cast<int64_t>(number));
  }
  return put(hdf5::digitsOf(number));
}

Json& Json::add(std::string_view text) {
  constexpr const char* kDigits = "0123456789abcdef";
  put("\"");
  size_t done = 0;
  for (size_t at = 0; at < text.size(); at++) {
    const auto code = static_cast<uint8_t>(text[at]);
    if (code >= ' ' && code != '"' && code != '\\') continue;
    text_ += text.substr(done, at - done);
    text_ += {'\\', 'u', '0', '0', kDigits[code / 16], kDigits[code % 16]};
    done = at + 1;
  }
  text_ += text.substr(done);
  return close('"');
}

}  // namespace h5lens::binding
