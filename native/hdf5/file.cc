#include "hdf5/file.h"

#include <algorithm>

#include "hdf5/dataset.h"

namespace h5lens::hdf5 {
namespace {

// Bounds the memory of a walk over a file with very many datasets.
constexpr size_t kOpenDatasets = 256;
// Of those that have only been described. More would leave the processor's cache before they close,
// and make a walk take up to twice as long.
constexpr size_t kUnreadDatasets = 16;
// What a link or attribute takes in its heap. A larger value is given its place at once.
constexpr int64_t kEntryBytes = 128, kLargestEntry = 8192;

}  // namespace

File::File(std::shared_ptr<Storage> storage, std::string name, bool writable, bool external)
    : name(std::move(name)),
      external(external),
      storage_(std::move(storage)),
      writable_(writable) {}

File::~File() {
  if (!storage_) return;
  Lock lock;
  storage_.reset();
}

Storage& File::storage() const {
  if (!storage_) throw Error(Code::Closed, name + " is closed. Open it again to use it.");
  return *storage_;
}

Storage& File::change(const Attempt& check) const {
  Storage& target = storage();
  if (target.classic) throw check.error(Code::ReadOnly, kClassicIsReadOnly);
  if (!writable_) {
    throw check.error(Code::ReadOnly, "the file is open for reading. Open it with mode 'r+'.");
  }
  target.generation++;
  return target;
}

Storage& File::enlarge(const Attempt& check, int64_t bytes) const {
  Storage& target = change(check);
  if (target.descriptor < 0) return target;
  // libhdf5 gives links and attributes a place only when it flushes. They must fit the headroom.
  if (unplaced_ > room().headroom(check) / 4) {
    target.flush(check);
    unplaced_ = 0;
  }
  room().reserve(check, bytes);
  unplaced_ += kEntryBytes + std::min(bytes, kLargestEntry);
  return target;
}

Id File::openObject(const Attempt& check, const std::string& path) const {
  const hid_t file = storage().id();
  if (const Dataset* open = openDataset(path)) {
    if (Id shared = open->share()) return shared;
  }
  return check.own(H5Oopen(file, storedPath(file, path).c_str(), H5P_DEFAULT));
}

const Dataset* File::openDataset(const std::string& path) const {
  const auto found = storage().datasets.find(path);
  return found != storage().datasets.end() ? found->second.get() : nullptr;
}

void File::closeUnread(const std::string& next) const {
  auto& latest = storage().latestOpened;
  latest.push_back(next);
  if (latest.size() <= kUnreadDatasets) return;
  const Dataset* oldest = openDataset(latest.front());
  if (oldest != nullptr && !oldest->hasBeenRead) storage().datasets.erase(latest.front());
  latest.pop_front();
}

std::shared_ptr<Dataset> File::dataset(const std::string& path) const {
  Lock lock;
  auto& open = storage().datasets;
  if (const auto found = open.find(path); found != open.end()) return found->second;
  if (open.size() >= kOpenDatasets) open.clear();
  if (storage().still) closeUnread(path);
  auto dataset = std::make_shared<Dataset>(*this, path);
  open.emplace(path, dataset);
  return dataset;
}

void File::flush() const {
  const Attempt check("flush", name);
  storage().flush(check);
}

void File::close() {
  const Attempt check("finish writing", name);
  const std::shared_ptr<Storage> storage = std::move(storage_);
  if (!storage) return;
  const bool last = storage.use_count() == 1;
  if (writable_ || (last && storage->writable)) {
    storage->flush(check);
    Room{storage->id(), storage->descriptor}.release();
  }
  if (last) check(storage->close());
}

}  // namespace h5lens::hdf5
