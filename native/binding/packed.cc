#include "binding/packed.h"

namespace h5lens::binding {

Item::Item(Napi::Value packed)
    : held_(packed),
      at_(reinterpret_cast<const char*>(toNumbers(toObject(packed).Get(uint32_t{0})).data)) {}

Item Item::operator[](std::string_view name) const {
  uint32_t code = 0;
  for (const char letter : name) code = 31 * code + letter;
  const double wanted = code % (1U << 30);
  for (auto [at, end] = content(Tag::Record); at < end; at = moved(at + kHead).end()) {
    if (moved(at).value() == wanted) return moved(at + kHead);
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
  if (!is(Tag::Range)) return Indexer(integers());
  const auto part = [this](size_t place) { return moved(at_ + (place + 1) * kHead).integer(); };
  const int64_t count = part(1), step = part(2);
  require(count >= 0 && step != 0, "a range is malformed");
  times(std::max<int64_t>(count - 1, 0), std::abs(step));
  return {part(0), count, step};
}

}  // namespace h5lens::binding
