// Plain JavaScript data to C++ and back. lib/addon/native.ts declares every form that crosses.
#pragma once

#include <napi.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "hdf5/column.h"
#include "hdf5/file.h"

namespace h5lens::binding {

using Args = Napi::CallbackInfo;
using FilePtr = std::shared_ptr<hdf5::File>;

// Makes `function` an export. What it throws reaches JavaScript as an Error with a `code`.
void expose(Napi::Object exports, const char* name, Napi::Value (*function)(const Args&));

// Each file of this folder exposes its own functions.
void exposeFiles(Napi::Object exports);
void exposeObjects(Napi::Object exports);
void exposeAttributes(Napi::Object exports);
void exposeJobs(Napi::Object exports);
void exposeArrays(Napi::Object exports);
void exposeRemote(Napi::Object exports);

std::string toText(Napi::Value value);
inline double toNumber(Napi::Value value) { return value.As<Napi::Number>(); }
inline bool toFlag(Napi::Value value) { return value.ToBoolean(); }
inline Napi::Object toObject(Napi::Value value) { return value.As<Napi::Object>(); }
int64_t wholeNumber(double number);
inline int64_t toInteger(Napi::Value value) { return wholeNumber(toNumber(value)); }
DType dtypeNamed(std::string_view name);
inline DType toDType(Napi::Value value) { return dtypeNamed(toText(value)); }
const FilePtr& toFile(Napi::Value value);

// Of a function that takes a file and a path first.
inline const hdf5::File& fileOf(const Args& args) { return *toFile(args[0]); }
inline std::string pathOf(const Args& args) { return toText(args[1]); }

template <class Convert>
auto toList(Napi::Value value, Convert convert) {
  const auto array = value.As<Napi::Array>();
  const uint32_t length = array.Length();
  std::vector<decltype(convert(value))> list;
  list.reserve(length);
  for (uint32_t i = 0; i < length; i++) list.push_back(convert(array.Get(i)));
  return list;
}

inline Shape toShape(Napi::Value value) { return toList(value, toInteger); }

template <class Enum>
Enum toChoice(Napi::Value value, std::initializer_list<std::string_view> names) {
  return named<Enum>(toText(value), names);
}

// The memory of a typed array. It is borrowed: the facade keeps it alive and out of users' reach.
struct Numbers {
  DType dtype;
  std::byte* data;
  int64_t count;
};

Numbers toNumbers(Napi::Value value);
// Refuses any other type or length.
std::byte* toNumbers(Napi::Value value, DType dtype, int64_t count);

template <class Item, class Convert>
Napi::Value fromList(Napi::Env env, const std::vector<Item>& list, Convert convert) {
  auto array = Napi::Array::New(env, list.size());
  for (uint32_t i = 0; i < list.size(); i++) array.Set(i, convert(list[i]));
  return array;
}

template <class Item>
Napi::Value fromList(Napi::Env env, const std::vector<Item>& list) {
  return fromList(env, list, [](const Item& item) { return item; });
}

Napi::Value fromShape(Napi::Env env, const std::optional<Shape>& shape);
Napi::Value fromBytes(Napi::Env env, const std::vector<std::byte>& bytes);
Napi::Value fromColumn(Napi::Env env, const hdf5::Column& column);

// An opaque value that keeps `object` until it is collected.
template <class T>
Napi::Value wrap(Napi::Env env, std::shared_ptr<T> object) {
  using Holder = std::shared_ptr<T>;
  auto holder = std::make_unique<Holder>(std::move(object));
  // This throws in a worker that is being terminated.
  const auto value =
      Napi::External<Holder>::New(env, holder.get(), [](Napi::Env, Holder* held) { delete held; });
  static_cast<void>(holder.release());
  return value;
}

template <class T>
const std::shared_ptr<T>& unwrap(Napi::Value value) {
  return *value.As<Napi::External<std::shared_ptr<T>>>().Data();
}

using Parts = std::vector<std::pair<const std::byte*, int64_t>>;

// A list of Uint8Arrays, which are borrowed.
Parts toParts(Napi::Value value);

}  // namespace h5lens::binding
