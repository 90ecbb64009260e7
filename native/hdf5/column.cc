#include "hdf5/column.h"

#include <cstring>
#include <iterator>

#include "hdf5/compat.h"
#include "hdf5/file.h"
#include "hdf5/space.h"
#include "hdf5/text.h"

namespace h5lens::hdf5 {
namespace {

constexpr int64_t kLargestBuffer = int64_t{1} << 31;

using Places = std::vector<const std::byte*>;

// Members of a compound need not be aligned.
template <class T>
T load(const std::byte* place) {
  T value;
  std::memcpy(&value, place, sizeof value);
  return value;
}

std::string textAt(const Type& type, const std::byte* place) {
  if (type.variableLength) {
    const char* text = load<const char*>(place);
    return toUtf8(text != nullptr ? text : "");
  }
  std::string_view text(reinterpret_cast<const char*>(place), type.size);
  if (type.padding == H5T_STR_NULLTERM) return toUtf8(text.substr(0, text.find('\0')));
  const std::string_view padding("\0 ", type.padding == H5T_STR_SPACEPAD ? 2 : 1);
  return toUtf8(text.substr(0, text.find_last_not_of(padding) + 1));
}

struct Unpacker {
  const Attempt& check;
  const File& file;
  const std::string& owner;

  void append(Column& column, const Type& type, const Places& places) const {
    switch (type.kind) {
      case Kind::String:
        for (const std::byte* place : places) column.texts.emplace_back(textAt(type, place));
        break;
      case Kind::Reference:
        for (const std::byte* place : places) {
          column.texts.push_back(file.storage().paths.find(load<hobj_ref_t>(place), owner));
        }
        break;
      case Kind::Complex:
      case Kind::Compound:
        for (size_t field = 0; field < type.children.size(); field++) {
          Places inner = places;
          for (const std::byte*& place : inner) place += type.offsets[field];
          append(column.children[field], type.children[field], inner);
        }
        break;
      case Kind::Array:
      case Kind::Vlen:
        appendSequences(column, type, places);
        break;
      default:
        appendBytes(column, type, places);
    }
  }

  void appendSequences(Column& column, const Type& type, const Places& places) const {
    Places inner;
    for (const std::byte* first : places) {
      int64_t length = countOf(type.shape);
      if (type.kind == Kind::Vlen) {
        const auto sequence = load<hvl_t>(first);
        first = static_cast<const std::byte*>(sequence.p);
        length = first != nullptr ? static_cast<int64_t>(sequence.len) : 0;
        column.lengths.push_back(length);
      }
      for (int64_t i = 0; i < length; i++) inner.push_back(first + i * type.children[0].size);
    }
    append(column.children[0], type.children[0], inner);
  }

  void appendBytes(Column& column, const Type& type, const Places& places) const {
    std::vector<std::byte> bytes(places.size() * type.size);
    for (size_t i = 0; i < places.size(); i++) {
      std::memcpy(&bytes[i * type.size], places[i], type.size);
    }
    if (type.isNumeric()) convertNumbers(check, type, bytes, places.size());
    column.bytes.insert(column.bytes.end(), bytes.begin(), bytes.end());
  }
};

}  // namespace

Column::Column(const Type& type) : dtype(dtypeName(type)), shape(type.shape) {
  if (type.kind == Kind::Compound) names = type.names;
  if (type.kind == Kind::Opaque) shape = {static_cast<int64_t>(type.size)};
  for (const Type& child : type.children) children.emplace_back(child);
}

void Column::append(Column later) {
  bytes.insert(bytes.end(), later.bytes.begin(), later.bytes.end());
  std::move(later.texts.begin(), later.texts.end(), std::back_inserter(texts));
  lengths.insert(lengths.end(), later.lengths.begin(), later.lengths.end());
  for (size_t i = 0; i < children.size(); i++) children[i].append(std::move(later.children[i]));
}

std::optional<std::vector<double>> Column::numbers() const {
  const auto* name = std::find(std::begin(kDTypeNames), std::end(kDTypeNames), dtype);
  if (name == std::end(kDTypeNames)) return std::nullopt;
  std::vector<double> numbers;
  withType(static_cast<DType>(name - kDTypeNames), [&](auto zero) {
    for (size_t at = 0; at < bytes.size(); at += sizeof zero) {
      numbers.push_back(static_cast<double>(load<decltype(zero)>(&bytes[at])));
    }
  });
  return numbers;
}

void readInto(Column& column, const Attempt& check, const Type& type, int64_t count,
              const File& file, const std::string& owner,
              const std::function<herr_t(void*)>& read) {
  if (type.kind == Kind::Unsupported) {
    throw check.error(Code::Unsupported, "its type is " + type.description + ".");
  }
  if (count == 0) return;
  if (times(count, type.size) > kLargestBuffer) {
    throw check.error(Code::TooLarge, "its values take more than 2 GiB at once.");
  }

  struct Stored {
    std::vector<std::byte> bytes;
    hid_t type;
    Id space;
    ~Stored() {
      if (space) reclaim(type, space, H5P_DEFAULT, bytes.data());
    }
  } stored{std::vector<std::byte>(count * type.size), type.id,
           type.usesHeap() ? makeSpace(check, {Shape{count}, {}}) : Id()};
  if (read(stored.bytes.data()) < 0) {
    // After a failure the buffer may hold file addresses where pointers belong.
    std::fill(stored.bytes.begin(), stored.bytes.end(), std::byte{0});
    check(-1);
  }

  unpackInto(column, check, type, count, file, owner, stored.bytes.data());
}

void unpackInto(Column& column, const Attempt& check, const Type& type, int64_t count,
                const File& file, const std::string& owner, const std::byte* values) {
  Places places(count);
  for (int64_t i = 0; i < count; i++) places[i] = values + i * type.size;
  Unpacker{check, file, owner}.append(column, type, places);
}

}  // namespace h5lens::hdf5
