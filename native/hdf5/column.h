#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "hdf5/types.h"

namespace h5lens::hdf5 {

class File;

// Values of any type, copied out of libhdf5's memory and laid out field by field.
struct Column {
  explicit Column(const Type& type);

  // Of the same type.
  void append(Column later);
  // Nothing unless it has numbers.
  std::optional<std::vector<double>> numbers() const;

  std::string dtype;
  // Numbers in their dtype, or opaque values end to end.
  std::vector<std::byte> bytes;
  // Strings, or the paths that references point to; a null or dangling reference has none.
  std::vector<std::optional<std::string>> texts;
  // Of each variable-length sequence.
  std::vector<int64_t> lengths;
  // Of an array element; for opaque values, their size.
  Shape shape;
  std::vector<std::string> names;
  std::vector<Column> children;
};

// Has `read` fill a buffer with `count` values of the type, and appends them to the column.
// `owner` is the path of the object that holds them.
void readInto(Column& column, const Attempt& check, const Type& type, int64_t count,
              const File& file, const std::string& owner, const std::function<herr_t(void*)>& read);

// The same for values that lie end to end in memory.
void unpackInto(Column& column, const Attempt& check, const Type& type, int64_t count,
                const File& file, const std::string& owner, const std::byte* values);

}  // namespace h5lens::hdf5
