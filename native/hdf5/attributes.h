#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "hdf5/column.h"
#include "hdf5/file.h"

namespace h5lens::hdf5 {

struct Attribute {
  // Nothing for a null dataspace.
  std::optional<Shape> shape;
  Column values;
};

// What has been read of a dataset's attributes, in a still file. It is under the lock.
struct KnownAttributes {
  std::optional<std::vector<std::string>> names;
  // Those that make up its meaning, which the facade reads as well.
  std::map<std::string, Attribute> values;
};

struct NewAttribute {
  std::string dtype;
  std::optional<Shape> shape;
  const void* numbers = nullptr;
  std::vector<std::string> texts;
  // One text as netCDF's type `char`: of fixed length, and exactly as long as it is.
  bool characters = false;
  // Whether it takes the type and shape of the attribute that it replaces, where it fits them.
  bool inherits = false;
  // The bytes of each text, where that is of fixed length; else 0.
  int64_t size = 0;
};

// Whether an object with this creation list keeps the order in which its attributes were made.
bool hasAttributeOrder(const Attempt& check, hid_t creation);

std::vector<std::string> listAttributes(const File& file, const std::string& path);

std::optional<Attribute> readAttribute(const File& file, const std::string& path,
                                       const std::string& name);

// The attributes that give the numbers of an open dataset their meaning, as text.
std::string describeMeaningful(const Attempt& check, const File& file, const std::string& path);

// On failure, an attribute of that name keeps its value.
void writeAttribute(const File& file, const std::string& path, const std::string& name,
                    const NewAttribute& value);

// Whether there was one.
bool removeAttribute(const File& file, const std::string& path, const std::string& name);

}  // namespace h5lens::hdf5
