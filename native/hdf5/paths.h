#pragma once

#include <optional>
#include <string>
#include <unordered_map>
#include <unordered_set>

#include "hdf5/library.h"

namespace h5lens::hdf5 {

// The path of the object at an address. libhdf5 searches the whole file for each such question,
// which would make a walk over datasets with scales quadratic. All calls need the lock.
class PathIndex {
 public:
  explicit PathIndex(hid_t file) : file_(file) {}

  // Looks first in the groups above `near`, where scales usually are.
  std::optional<std::string> find(haddr_t address, const std::string& near);

  void noteCreated(const std::string& storedPath);
  void clear() { *this = PathIndex(file_); }

 private:
  void index(const std::string& storedGroup, bool recursive);

  hid_t file_;
  std::unordered_map<haddr_t, std::string> paths_;
  std::unordered_set<std::string> listed_;
  bool complete_ = false;
};

// The bytes under which the file stores a path: each name is UTF-8, or failing that Latin-1.
std::string storedPath(hid_t file, const std::string& path);

// The reverse of storedPath.
std::string readablePath(const std::string& stored);

}  // namespace h5lens::hdf5
