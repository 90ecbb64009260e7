// Attributes. Each function takes a file and a path first.
#include "hdf5/attributes.h"

#include <cmath>

#include "binding/json.h"

namespace h5lens::binding {
namespace {

std::optional<Shape> toExtent(Napi::Value value) {
  return value.IsNull() ? std::nullopt : std::optional(toShape(value));
}

Napi::Value listAttributes(const Args& args) {
  return Json().add(hdf5::listAttributes(fileOf(args), pathOf(args))).toValue(args.Env());
}

// Whether it is a little text, a few numbers that doubles hold exactly, or sequences of those.
bool isBrief(const hdf5::Column& column) {
  constexpr size_t kMostBytes = 256, kMostLetters = 1 << 16;
  size_t letters = 0;
  for (const auto& text : column.texts) letters += text ? text->size() + 1 : 1;
  if (column.bytes.size() > kMostBytes || letters > kMostLetters) return false;
  if (column.dtype == "vlen") return isBrief(column.children[0]);
  const auto numbers = column.numbers();
  if (!numbers) return column.dtype == "string" || column.dtype == "reference";
  const auto isRounded = [](double number) { return std::abs(number) > kLargestSize; };
  return column.dtype[0] == 'f' || std::none_of(numbers->begin(), numbers->end(), isRounded);
}

void addBrief(Json& json, const hdf5::Column& column) {
  json.open('{').key("dtype").add(column.dtype);
  if (const auto numbers = column.numbers()) {
    json.key("numbers").add(*numbers);
  } else if (column.dtype == "vlen") {
    addBrief(json.key("lengths").add(column.lengths).key("children").open('['), column.children[0]);
    json.close(']');
  } else {
    json.key("texts").add(column.texts);
  }
  json.close('}');
}

Napi::Value readAttribute(const Args& args) {
  const auto attribute = hdf5::readAttribute(fileOf(args), pathOf(args), toText(args[2]));
  if (!attribute) return {};
  if (isBrief(attribute->values)) {
    Json json;
    addBrief(json.open('{').key("shape").add(attribute->shape).key("column"), attribute->values);
    return json.close('}').toValue(args.Env());
  }
  auto object = Napi::Object::New(args.Env());
  object.Set("shape", fromShape(args.Env(), attribute->shape));
  object.Set("column", fromColumn(args.Env(), attribute->values));
  return object;
}

Napi::Value writeAttribute(const Args& args) {
  const Napi::Object given = toObject(args[3]);
  hdf5::NewAttribute value{toText(given.Get("dtype")), toExtent(given.Get("shape")), nullptr, {}};
  const int64_t count = value.shape ? countOf(*value.shape) : 0;
  if (value.dtype == "string") {
    value.texts = toList(given.Get("values"), toText);
    require(static_cast<int64_t>(value.texts.size()) == count, "text has another shape");
  } else {
    value.numbers = toNumbers(given.Get("values"), toDType(given.Get("dtype")), count);
  }
  value.characters = toFlag(given.Get("characters"));
  value.inherits = toFlag(given.Get("inherits"));
  if (const Napi::Value size = given.Get("size"); !size.IsUndefined()) value.size = toInteger(size);
  hdf5::writeAttribute(fileOf(args), pathOf(args), toText(args[2]), value);
  return {};
}

Napi::Value removeAttribute(const Args& args) {
  const bool removed = hdf5::removeAttribute(fileOf(args), pathOf(args), toText(args[2]));
  return Napi::Boolean::New(args.Env(), removed);
}

}  // namespace

void exposeAttributes(Napi::Object exports) {
  expose(exports, "listAttributes", listAttributes);
  expose(exports, "readAttribute", readAttribute);
  expose(exports, "writeAttribute", writeAttribute);
  expose(exports, "removeAttribute", removeAttribute);
}

}  // namespace h5lens::binding
