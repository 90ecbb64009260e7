#pragma once

#include <memory>
#include <string>

#include "hdf5/room.h"
#include "hdf5/storage.h"

namespace h5lens::hdf5 {

// One handle on a file, with the rights that it was opened with. Paths are absolute, in UTF-8, and
// lead through hard links alone: the facade resolves the others.
//
// Only the thread that owns the handle closes it, and only once its jobs have ended. That is what
// lets jobs use it without the lock.
class File {
 public:
  File(std::shared_ptr<Storage> storage, std::string name, bool writable, bool external);
  File(const File&) = delete;
  ~File();

  const std::string name;
  // Whether the file's content may make h5lens open other files.
  const bool external;

  Storage& storage() const;
  // Refuses a read-only handle, and counts the change.
  Storage& change(const Attempt& check) const;
  // A change that adds to the file: metadata, and `bytes` of values. Refuses a full disk too.
  Storage& enlarge(const Attempt& check, int64_t bytes = 0) const;
  Room room() const { return {storage().id(), storage().descriptor}; }

  std::string subject(const std::string& path) const { return path + " in " + name; }
  Id openObject(const Attempt& check, const std::string& path) const;
  std::shared_ptr<Dataset> dataset(const std::string& path) const;
  // Null unless it is open already. Good only while the lock is held.
  const Dataset* openDataset(const std::string& path) const;

  void flush() const;
  void close();

 private:
  void closeUnread(const std::string& next) const;

  std::shared_ptr<Storage> storage_;
  const bool writable_;
  // About how many bytes of links and attributes have been added since `enlarge` last flushed.
  mutable int64_t unplaced_ = 0;
};

}  // namespace h5lens::hdf5
