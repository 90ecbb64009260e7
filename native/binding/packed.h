// Plain data as lib/addon/pack.ts lays it out. It crosses as an array: the bytes, and then the
// values that they only refer to.
//
// An item is a tag of one byte and a double. For a number or a flag, the double is its value. For a
// held value, it is the place in the array. For the others, it counts the bytes that follow: the
// letters of a text, the items of a list, the start, count and step of a range, or two items for
// each member of a record. The first of those is the code of its name.
#pragma once

#include <cstring>
#include <functional>
#include <string_view>

#include "binding/values.h"

namespace h5lens::binding {

// It is good until JavaScript runs again. Each member refuses an item of another kind.
class Item {
 public:
  explicit Item(Napi::Value packed);

  // A member of a record. One that is absent is false, both as a flag and in a condition.
  Item operator[](std::string_view name) const;
  explicit operator bool() const { return at_ != nullptr; }
  bool isRecord() const { return is(Tag::Record); }

  bool flag() const { return at_ != nullptr && number() != 0; }
  double number() const { return field(Tag::Number); }
  int64_t integer() const { return wholeNumber(number()); }
  std::string text() const;
  std::vector<std::string> texts() const;
  Shape integers() const { return list(&Item::integer); }
  Region region() const { return list(&Item::indexer); }
  Napi::Value held() const;

  template <class Convert>
  std::vector<std::invoke_result_t<Convert, Item>> list(Convert convert) const {
    const auto [first, end] = content(Tag::List);
    size_t count = 0;
    for (const char* at = first; at < end; at = moved(at).end()) count++;
    std::vector<std::invoke_result_t<Convert, Item>> items;
    items.reserve(count);
    for (const char* at = first; at < end; at = moved(at).end()) {
      items.push_back(std::invoke(convert, moved(at)));
    }
    return items;
  }

 private:
  enum class Tag : char { Number, Text, List, Record, Held, Range };
  static constexpr size_t kHead = 1 + sizeof(double);

  Item(Napi::Value held, const char* at) : held_(held), at_(at) {}

  Item moved(const char* at) const { return {held_, at}; }
  bool is(Tag tag) const { return at_ != nullptr && static_cast<Tag>(*at_) == tag; }

  double value() const {
    double value = 0;
    std::memcpy(&value, at_ + 1, sizeof value);
    return value;
  }

  double field(Tag tag) const {
    require(is(tag), "a setting is missing, or has another type");
    return value();
  }

  const char* end() const {
    return at_ + kHead + (is(Tag::Number) || is(Tag::Held) ? 0 : static_cast<int64_t>(value()));
  }

  std::pair<const char*, const char*> content(Tag tag) const {
    return {at_ + kHead, at_ + kHead + static_cast<int64_t>(field(tag))};
  }

  Indexer indexer() const;

  Napi::Value held_;
  const char* at_;
};

}  // namespace h5lens::binding
