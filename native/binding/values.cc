#include "binding/values.h"

#include <cmath>
#include <cstring>

#include "engine/nodes/node.h"
#include "engine/threads/job.h"

namespace h5lens::binding {
namespace {

// In the order of Code.
constexpr const char* kCodeNames[] = {
    "ERR_NOT_FOUND",      "ERR_EXISTS",     "ERR_NOT_HDF5",
    "ERR_CORRUPT",        "ERR_LOCKED",     "ERR_READ_ONLY",
    "ERR_CLOSED",         "ERR_IO",         "ERR_INVALID_ARGUMENT",
    "ERR_SELECTION",      "ERR_MISALIGNED", "ERR_UNSUPPORTED",
    "ERR_FILTER_MISSING", "ERR_EXTERNAL",   "ERR_TOO_LARGE",
    "ERR_NOT_LOADED",     "ABORT_ERR"};

DType dtypeOf(napi_typedarray_type type) {
  switch (type) {
    case napi_int8_array:
      return DType::Int8;
    case napi_uint8_array:
    case napi_uint8_clamped_array:
      return DType::Uint8;
    case napi_int16_array:
      return DType::Int16;
    case napi_uint16_array:
      return DType::Uint16;
    case napi_int32_array:
      return DType::Int32;
    case napi_uint32_array:
      return DType::Uint32;
    case napi_bigint64_array:
      return DType::Int64;
    case napi_biguint64_array:
      return DType::Uint64;
    case napi_float32_array:
      return DType::Float32;
    case napi_float64_array:
      return DType::Float64;
    default:
      throw Error(Code::Unsupported, "h5lens does not take this kind of typed array.");
  }
}

// A call that has lacked remote bytes fails for that, whatever else has come of it.
Napi::Value visit(Napi::Value (*function)(const Args&), const Args& args) {
  const hdf5::Visit visit;
  try {
    const Napi::Value result = function(args);
    if (!visit.lack) return result;
  } catch (const Error&) {
    if (!visit.lack) throw;
  }
  throw visit.refuse(args[1].IsString() ? toText(args[1]) : "");
}

}  // namespace

void expose(Napi::Object exports, const char* name, Napi::Value (*function)(const Args&)) {
  const auto guarded = [function](const Args& args) {
    try {
      return visit(function, args);
    } catch (const Napi::Error&) {
      throw;
    } catch (...) {
      const Error cause = engine::currentError();
      Napi::Error error = Napi::Error::New(args.Env(), cause.what());
      error.Set("code", kCodeNames[static_cast<size_t>(cause.code)]);
      throw error;
    }
  };
  exports.Set(name, Napi::Function::New(exports.Env(), guarded, name));
}

std::string toText(Napi::Value value) {
  // Most text is short, and then one call does. A longer one is cut at a whole letter.
  constexpr size_t kLongestLetter = 4;
  char brief[128];
  size_t size = 0;
  const napi_status status =
      napi_get_value_string_utf8(value.Env(), value, brief, sizeof brief, &size);
  if (status == napi_ok && size + kLongestLetter < sizeof brief) return {brief, size};
  return value.As<Napi::String>();
}

int64_t wholeNumber(double number) {
  require(std::abs(number) <= kLargestSize &&
              number == static_cast<double>(static_cast<int64_t>(number)),
          "a size or position is not an integer");
  return static_cast<int64_t>(number);
}

DType dtypeNamed(std::string_view name) {
  if (name == "bool") return DType::Uint8;
  const auto* found = std::find(std::begin(kDTypeNames), std::end(kDTypeNames), name);
  require(found != std::end(kDTypeNames), "a dtype is not numeric");
  return static_cast<DType>(found - kDTypeNames);
}

const FilePtr& toFile(Napi::Value value) { return unwrap<hdf5::File>(value); }

Numbers toNumbers(Napi::Value value) {
  napi_typedarray_type type{};
  size_t length = 0;
  void* data = nullptr;
  if (napi_get_typedarray_info(value.Env(), value, &type, &length, &data, nullptr, nullptr) !=
      napi_ok) {
    throw Napi::Error::New(value.Env());
  }
  return {dtypeOf(type), static_cast<std::byte*>(data), static_cast<int64_t>(length)};
}

std::byte* toNumbers(Napi::Value value, DType dtype, int64_t count) {
  const Numbers numbers = toNumbers(value);
  if (numbers.dtype != dtype || numbers.count != count) {
    throw Error(Code::InvalidArgument,
                "An array's values do not match its shape and dtype. Was its buffer transferred?");
  }
  return numbers.data;
}

Napi::Value fromShape(Napi::Env env, const std::optional<Shape>& shape) {
  return shape ? fromList(env, *shape) : env.Null();
}

Napi::Value fromBytes(Napi::Env env, const std::vector<std::byte>& bytes) {
  auto buffer = Napi::ArrayBuffer::New(env, bytes.size());
  if (!bytes.empty()) std::memcpy(buffer.Data(), bytes.data(), bytes.size());
  return buffer;
}

Napi::Value fromColumn(Napi::Env env, const hdf5::Column& column) {
  auto object = Napi::Object::New(env);
  object.Set("dtype", column.dtype);
  // Empty members would take most of the time that a small attribute needs to cross.
  const auto set = [&](const char* name, const auto& list, auto... convert) {
    if (!list.empty()) object.Set(name, fromList(env, list, convert...));
  };
  if (!column.bytes.empty()) object.Set("bytes", fromBytes(env, column.bytes));
  set("texts", column.texts, [&](const auto& text) -> Napi::Value {
    return text ? Napi::String::New(env, *text) : env.Null();
  });
  set("lengths", column.lengths);
  set("shape", column.shape);
  set("names", column.names);
  set("children", column.children, [&](const auto& child) { return fromColumn(env, child); });
  return object;
}

}  // namespace h5lens::binding
