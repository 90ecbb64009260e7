#include "binding/packed.h"

#include <cstring>

namespace h5lens::binding {
namespace {

double doubleAt(const char* at) {
  double value = 0;
  std::memcpy(&value, at, sizeof value);
  return value;
}

}  // namespace

Item::Item(Napi::Value packed)
    : held_(packed),
      at_(reinterpret_cast<const char*>(toNumbers(toObject(packed).Get(uint32_t{0})).data)) {}

double Item::field(Tag tag) const {
  require(is(tag), "a setting is missing, or has another type");
  return doubleAt(at_ + 1);
}

std::pair<const char*, const char*> Item::content(Tag tag) const {
  const auto size = static_cast<int64_t>(field(tag));
  return {at_ + kHead, at_ + kHead + size};
}

const char* Item::end() const {
  if (is(Tag::Number) || is(Tag::Held)) return at_ + kHead;
  return at_ + kHead + static_cast<int64_t>(doubleAt(at_ + 1));
}

Item Item::operator[](std::string_view name) const {
  uint32_t code = 0;
  for (const char letter : name) code = 31 * code + letter;
  const double wanted = code % (1U << 30);
  for (auto [at, end] = content(Tag::Record); at < end; at = moved(at + kHead).end()) {
    if (doubleAt(at + 1) == wanted) return moved(at + kHead);
  }
  return moved(nullptr);
}

Napi::Value Item::held() const {
  return toObject(held_).Get(static_cast<uint32_t>(field(Tag::Held)));
}

std::string Item::text() const {
  if (is(Tag::Held)) return toText(held());
  const auto [first, end] = content(Tag::Text);
  return {first, end};
}

std::vector<std::string> Item::texts() const {
  return is(Tag::Held) ? toList(held(), toText) : list(&Item::text);
}

Indexer Item::indexer() const {
  if (!isRecord()) return Indexer(integers());
  const int64_t count = (*this)["count"].integer(), step = (*this)["step"].integer();
  require(count >= 0 && step != 0, "a range is malformed");
  times(std::max<int64_t>(count - 1, 0), std::abs(step));
  return {(*this)["start"].integer(), count, step};
}

}  // namespace h5lens::binding
