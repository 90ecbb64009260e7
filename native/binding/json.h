// Metadata crosses as JSON text. V8 parses that faster than Node-API builds objects.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "binding/values.h"

namespace h5lens::binding {

// Each call adds to the list or record that was opened last.
class Json {
 public:
  Json() { text_.reserve(kUsualBytes); }

  Json& open(char bracket);
  Json& close(char bracket);
  // Of the member that is added next.
  Json& key(std::string_view name);

  Json& add(std::nullptr_t);
  Json& add(int64_t number);
  // NaN becomes null.
  Json& add(double number);
  Json& add(std::string_view text);
  Json& flag(bool value);

  template <class Item>
  Json& add(const std::optional<Item>& item) {
    return item ? add(*item) : add(nullptr);
  }

  template <class Item>
  Json& add(const std::vector<Item>& list) {
    open('[');
    for (const Item& item : list) add(item);
    return close(']');
  }

  Napi::Value toValue(Napi::Env env) const { return Napi::String::New(env, text_); }

 private:
  static constexpr size_t kUsualBytes = 400;

  Json& put(std::string_view token);

  std::string text_;
};

}  // namespace h5lens::binding
