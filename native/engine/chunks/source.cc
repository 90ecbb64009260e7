#include "engine/chunks/source.h"

namespace h5lens::engine {
namespace {

// Enough for the components of a vector on each side of a boundary between files.
constexpr size_t kShelvedFiles = 8;
// And for those that the scout has reached.
constexpr size_t kShelvedRemoteFiles = 64;

}  // namespace

std::shared_ptr<hdf5::File> FileShelf::open(const std::string& filename, bool locking,
                                            bool external, bool swmr) {
  const std::lock_guard guard(mutex_);
  for (const auto& file : files_) {
    if (file->name == filename && file->external == external) return file;
  }
  if (files_.size() == kShelvedFiles) files_.pop_front();
  const hdf5::Lock lock;
  auto storage = hdf5::Storage::open(filename, hdf5::Mode::Read, locking, swmr);
  files_.push_back(std::make_shared<hdf5::File>(std::move(storage), filename, false, external));
  return files_.back();
}

std::shared_ptr<hdf5::File> FileShelf::open(const std::shared_ptr<hdf5::RemoteBytes>& remote) {
  const std::lock_guard guard(mutex_);
  for (const auto& file : remoteFiles_) {
    if (file->storage().remote == remote) return file;
  }
  const hdf5::Lock lock;
  auto storage = hdf5::Storage::openRemote(remote);
  if (remoteFiles_.size() == kShelvedRemoteFiles) remoteFiles_.pop_front();
  remoteFiles_.push_back(
      std::make_shared<hdf5::File>(std::move(storage), remote->name, false, false));
  return remoteFiles_.back();
}

Source::Opened Source::open() const {
  Opened opened{file, nullptr, nullptr};
  if (!file)
    opened.file = remote ? shelf->open(remote) : shelf->open(filename, locking, external, swmr);
  const hdf5::Lock lock;
  opened.dataset = opened.file->dataset(path);
  opened.dataset->hasBeenRead = true;
  opened.dataset->requireAllowed(*opened.file);
  opened.snapshot = opened.dataset->snapshot(*opened.file);
  const auto holdsView = [&] {
    const std::optional<Shape>& stored = opened.snapshot->shape;
    return stored && fits(shape, *stored);
  };
  // A plan may come from a process that has seen more of a growing file than this one.
  if (!holdsView() && opened.file->storage().swmr) {
    opened.dataset->refresh(*opened.file);
    opened.snapshot = opened.dataset->snapshot(*opened.file);
  }

  const auto changed = [&](const std::string& how) {
    return Error(Code::Misaligned,
                 "Cannot read " + opened.dataset->subject + ": " + how + ". Make the view again.");
  };
  if (const std::string& now = opened.dataset->meaning(*opened.file); now != meaning) {
    throw changed("it has changed since the view was made, from (" + meaning + ") to (" + now +
                  ")");
  }
  for (const hdf5::Premise& premise : premises) {
    if (premise.holdsIn(*opened.file)) continue;
    throw changed("the attribute " + premise.name + " of " + premise.path +
                  " has changed since the view was made");
  }
  if (!holdsView()) throw changed("it has shrunk or changed rank since the view was made");
  opened.dataset->requireLastChunk(*opened.file, *opened.snapshot);
  hdf5::requireLoaded();
  return opened;
}

}  // namespace h5lens::engine
