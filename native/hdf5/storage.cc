#include "hdf5/storage.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <map>
#include <set>

#include "hdf5/classic/classic.h"
#include "hdf5/compat.h"
#include "hdf5/disk_driver.h"
#include "hdf5/plain_file.h"
#include "hdf5/superblock.h"

namespace h5lens::hdf5 {
namespace {

std::map<Inode, std::weak_ptr<Storage>>& openFiles() {
  static auto* files = new std::map<Inode, std::weak_ptr<Storage>>;
  return *files;
}

std::multiset<Inode>& openClassicFiles() {
  static auto* files = new std::multiset<Inode>;
  return *files;
}

// libhdf5 doubles its wait, from a nanosecond, each time that a checksum fails in SWMR mode. Its
// own 100 attempts would hang on a damaged file; these take a quarter of a second.
constexpr unsigned kSwmrAttempts = 28;

std::atomic<int> writableFiles{0};

std::shared_ptr<Storage> findOpen(const Inode& inode) {
  const auto found = openFiles().find(inode);
  return found != openFiles().end() ? found->second.lock() : nullptr;
}

// libhdf5 truncates before it locks, which empties a file that another process holds. So h5lens
// locks first, writes an empty file itself, and only ever asks libhdf5 to open.
void makeEmpty(const Attempt& check, const std::string& filename, Mode mode, bool locking) {
  const bool keep = mode != Mode::Truncate;
  const auto held = [&] {
    return check.error(Code::Locked,
                       "another process has it open. Close it there, or use File.replace.");
  };
  // Holding two descriptors also shows that there are enough for opening it afterwards.
  const PlainFile old(check, filename, O_RDONLY | O_CREAT | (mode == Mode::Create ? O_EXCL : 0));
  const auto hasContent = [&] { return !old.peek()(0, 1).empty(); };
  if (keep && hasContent()) return;
  if (findOpen(old.inode()) || openClassicFiles().count(old.inode()) > 0) {
    throw check.error(Code::Locked, "it is open in this process. Close it before replacing it.");
  }
  old.refuseSwmrWriter();
  if (old.hasLiveWriter()) throw held();
  const PlainFile file(check, filename, O_RDWR);
  if (!file.lock(LOCK_EX, locking)) throw held();
  if (keep && hasContent()) return;
  file.refuseSwmrWriter();
  file.setContent(Storage::emptyImage());
}

Id accessList(const Attempt& check, bool writable) {
  Id access = check.own(H5Pcreate(H5P_FILE_ACCESS));
  if (writable) {
    // The format of 1.8 lifts the limit of 64 KiB on attributes, and has no write flag that would
    // keep a file shut after its writer was killed.
    check(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_LATEST));
    // Data is written through. So reads that bypass libhdf5 see it, and a full disk fails the write
    // instead of the closing of a dataset, from which libhdf5 does not recover.
    check(H5Pset_sieve_buf_size(access, 0));
  }
  return access;
}

// Each is made once, and not for every file.
hid_t diskAccess(const Attempt& check, bool writable, bool locks, bool swmr) {
  static hid_t made[2][2][2] = {};
  hid_t& kept = made[writable][locks][swmr];
  if (kept > 0) return kept;
  const Id access = accessList(check, writable);
  check(H5Pset_driver(access, diskDriver(), nullptr));
  if (!locks) check(switchLockingOff(access));
  if (swmr) check(H5Pset_metadata_read_attempts(access, kSwmrAttempts));
  return kept = check(H5Pcopy(access));
}

int64_t sizeOnDisk(int descriptor) {
  struct stat status {};
  return fstat(descriptor, &status) == 0 ? status.st_size : 0;
}

constexpr size_t kImageIncrement = 1 << 16;

// A user block may start with anything, so HDF5 goes first.
bool isClassic(const Attempt& check, const Peek& peek, bool writable) {
  if (!classic::hasSignature(peek(0, 4)) || findSuperblock(peek)) return false;
  if (writable) throw check.error(Code::ReadOnly, kClassicIsReadOnly);
  return true;
}

std::shared_ptr<Storage> openClassicFile(const Attempt& check, const PlainFile& plain,
                                         const std::string& filename, bool locking) {
  const int descriptor = fcntl(plain.descriptor(), F_DUPFD_CLOEXEC, 0);
  if (descriptor < 0) throw systemError(check);
  auto source = bytesOnDisk(descriptor, filename);
  // netCDF takes no lock on these files, so this one only keeps mode 'w' from emptying it.
  if (locking) flock(descriptor, LOCK_SH | LOCK_NB);
  auto storage = Storage::openClassic(std::move(source), filename, descriptor);
  Storage* const opened = storage.get();
  const auto entry = openClassicFiles().insert(plain.inode());
  return {opened, [entry, storage = std::move(storage)](Storage*) mutable {
            Lock lock;
            openClassicFiles().erase(entry);
            storage.reset();
          }};
}

}  // namespace

Storage::Storage(Id file, bool writable, int descriptor)
    : writable(writable),
      descriptor(descriptor),
      file_(std::move(file)),
      leastSize_(writable || descriptor < 0 ? 0 : sizeOnDisk(descriptor)),
      paths(file_) {}

Storage::~Storage() {
  close();
  if (remote) remote->forgetRecent();
}

// libhdf5 takes two files in memory for one if their names are equal, and wants no file of the
// name. The counter's address sets this copy of the addon apart from others in the process.
std::string Storage::uniqueName() {
  static uint64_t count = 0;
  return "/dev/null/h5lens-" + std::to_string(reinterpret_cast<uintptr_t>(&count)) + "-" +
         std::to_string(count++);
}

std::shared_ptr<Storage> Storage::openClassic(std::unique_ptr<ByteSource> source,
                                              const std::string& name, int descriptor) {
  auto classic = std::make_unique<Classic>(std::move(source), name);
  auto storage = std::make_shared<Storage>(Id(), false, descriptor);
  storage->classic = std::move(classic);
  return storage;
}

std::shared_ptr<Storage> Storage::open(const std::string& filename, Mode mode, bool locking,
                                       bool swmr) {
  const Attempt check("open", filename);
  if (mode == Mode::Read || mode == Mode::ReadWrite) {
    return openExisting(check, filename, mode == Mode::ReadWrite, locking,
                        swmr && mode == Mode::Read);
  }
  std::error_code unknown;
  const bool isNew = !std::filesystem::exists(filename, unknown) && !unknown;
  try {
    makeEmpty(check, filename, mode, locking);
    return openExisting(check, filename, true, locking, false);
  } catch (const Error& error) {
    // With any other code, the file is that of a process that came first.
    if (isNew && error.code == Code::Io) {
      std::filesystem::remove(std::filesystem::canonical(filename, unknown), unknown);
    }
    throw;
  }
}

std::shared_ptr<Storage> Storage::openExisting(const Attempt& check, const std::string& filename,
                                               bool writable, bool locking, bool swmr) {
  const PlainFile plain(check, filename, O_RDONLY);
  if (auto shared = findOpen(plain.inode())) {
    if (shared->swmr && !swmr) plain.refuseSwmrWriter();
    // Where the other handle holds the lock, no writer can be at work, and either way is the same.
    if (swmr && !shared->swmr && !shared->writable && !shared->locking) {
      throw check.error(Code::Locked, "it is open in this process without swmr. Close it first.");
    }
    if (shared->writable || !writable) return shared;
    throw check.error(Code::Locked, "it is open for reading in this process. Close it first.");
  }
  if (isClassic(check, plain.peek(), writable))
    return openClassicFile(check, plain, filename, locking);
  requireSignature(plain.peek(), filename);
  if (writable) plain.refuseSwmrWriter();
  if (writable && locking && plain.hasLiveWriter()) {
    throw check.error(Code::Locked, "another process has it open for writing. Close it there.");
  }

  const auto open = [&](bool locks) {
    const hid_t access = diskAccess(check, writable, locks, swmr);
    const unsigned reading = H5F_ACC_RDONLY | (swmr ? H5F_ACC_SWMR_READ : 0);
    return check.own(H5Fopen(filename.c_str(), writable ? H5F_ACC_RDWR : reading, access));
  };
  Id file;
  try {
    file = open(locking);
  } catch (const Error& error) {
    // It is open as the source of a virtual dataset, and is shared as it is.
    if (!differsInLocking(error)) throw;
    file = open(!locking);
  }

  void* handle = nullptr;
  check(H5Fget_vfd_handle(file, H5P_DEFAULT, &handle));
  const int descriptor = *static_cast<int*>(handle);
  // Or a child process would hold the lock for as long as it lives.
  fcntl(descriptor, F_SETFD, FD_CLOEXEC);

  // The path may have been given to another file since it was first looked at.
  struct stat status {};
  if (fstat(descriptor, &status) != 0) throw systemError(check);
  const Inode inode{status.st_dev, status.st_ino};
  if (auto shared = findOpen(inode)) return shared;
  std::shared_ptr<Storage> storage(new Storage(std::move(file), writable, descriptor),
                                   [inode](Storage* closing) {
                                     Lock lock;
                                     openFiles().erase(inode);
                                     writableFiles -= closing->writable;
                                     delete closing;
                                   });
  openFiles()[inode] = storage;
  writableFiles += writable;
  storage->locking = locking;
  storage->swmr = swmr;
  // The source of a writable virtual dataset is open for writing, whatever is asked here.
  unsigned intent = 0;
  check(H5Fget_intent(storage->id(), &intent));
  storage->still = intent == H5F_ACC_RDONLY;
  storage->isBeingRecorded();
  storage->clearWriteFlag(check);
  return storage;
}

void Storage::requireReplaceable(const std::string& filename, bool locking) {
  const Attempt check("replace", filename);
  if (access(filename.c_str(), R_OK) != 0) return;
  const PlainFile file(check, filename, O_RDONLY);
  file.refuseSwmrWriter();
  const auto shared = findOpen(file.inode());
  if (shared ? !shared->writable : file.lock(LOCK_SH, locking) && !file.hasLiveWriter()) return;
  throw check.error(Code::Locked,
                    "it is open for writing, and those writes would be lost. Close it first.");
}

const void* Storage::writerOf(const std::string& filename) {
  if (writableFiles == 0) return nullptr;
  struct stat status {};
  if (stat(filename.c_str(), &status) != 0) return nullptr;
  Lock lock;
  const auto storage = findOpen({status.st_dev, status.st_ino});
  return storage && storage->writable ? storage.get() : nullptr;
}

std::shared_ptr<Storage> Storage::openImage(std::string_view bytes, const std::string& name,
                                            bool writable) {
  const Attempt check("open", name);
  const Peek peek = [&](uint64_t offset, size_t size) {
    return std::string(offset < bytes.size() ? bytes.substr(offset, size) : "");
  };
  if (isClassic(check, peek, writable)) return openClassic(hdf5::bytesInMemory(bytes), name, -1);
  requireSignature(peek, name);
  const Id access = accessList(check, writable);
  check(H5Pset_fapl_core(access, kImageIncrement, false));
  check(H5Pset_file_image(access, const_cast<char*>(bytes.data()), bytes.size()));
  const unsigned flags = writable ? H5F_ACC_RDWR : H5F_ACC_RDONLY;
  auto storage = std::make_shared<Storage>(check.own(H5Fopen(uniqueName().c_str(), flags, access)),
                                           writable, -1);
  storage->userBlock_ = peek(0, findSuperblock(peek).value_or(0));
  return storage;
}

Id Storage::createInMemory(const Attempt& check) {
  const Id creation = check.own(H5Pcreate(H5P_FILE_CREATE));
  trackOrder(check, creation, true);
  const Id access = accessList(check, true);
  check(H5Pset_fapl_core(access, kImageIncrement, false));
  return check.own(H5Fcreate(uniqueName().c_str(), H5F_ACC_EXCL, creation, access));
}

std::vector<std::byte> Storage::emptyImage() {
  const Attempt check("create", "a file");
  return Storage(createInMemory(check), true, -1).image(check);
}

void Storage::flush(const Attempt& check) const {
  if (!writable) return;
  check(H5Fflush(file_, H5F_SCOPE_LOCAL));
  clearWriteFlag(check);
}

// With a superblock of version 3, libhdf5 opens no file whose writer was killed. The lock keeps
// others out as well as the flag does, and ends with the process.
void Storage::clearWriteFlag(const Attempt& check) const {
  if (!writable || descriptor < 0) return;
  const Peek peek = peekAt(descriptor);
  const uint64_t offset = findSuperblock(peek).value_or(0);
  const std::vector<std::byte> block = unflaggedSuperblock(peek, offset);
  if (block.empty()) return;
  if (pwrite(descriptor, block.data(), block.size(), static_cast<off_t>(offset)) < 0) {
    throw systemError(check);
  }
}

bool Storage::isBeingRecorded() const {
  recorded_ = recorded_ || (swmr && (writeFlags(peekAt(descriptor)) & kSwmrFlag) != 0);
  return recorded_;
}

int64_t Storage::bytesInMemory() const {
  if (classic) return descriptor < 0 ? classic->source().size() : 0;
  Lock lock;
  hsize_t size = 0;
  return descriptor < 0 && H5Fget_filesize(file_, &size) >= 0 ? static_cast<int64_t>(size) : 0;
}

std::vector<std::byte> Storage::image(const Attempt& check) const {
  if (remote) throw check.error(Code::Unsupported, "it is remote. Copy its datasets with saveTo.");
  if (classic) {
    std::vector<std::byte> bytes(classic->source().size());
    bytes.resize(classic->source().read(0, bytes.size(), bytes.data()));
    return bytes;
  }
  if (isBeingRecorded()) {
    throw check.error(Code::Locked,
                      "it is being recorded in SWMR mode. Copy its datasets with saveTo.");
  }
  flush(check);
  std::vector<std::byte> bytes(check(H5Fget_file_image(file_, nullptr, 0)));
  check(H5Fget_file_image(file_, bytes.data(), bytes.size()));
  mendImageChecksum(bytes);
  const Peek peek = peekAt(descriptor);
  const std::string block = descriptor < 0 ? userBlock_ : peek(0, findSuperblock(peek).value_or(0));
  const auto* first = reinterpret_cast<const std::byte*>(block.data());
  bytes.insert(bytes.begin(), first, first + block.size());
  return bytes;
}

herr_t Storage::close() {
  datasets.clear();
  setAside.clear();
  // A child that another thread has just forked shares the descriptor, and with it the lock. So the
  // lock is given up outright, unless the file stays open as the source of a virtual dataset.
  const bool last = file_ && descriptor >= 0 && H5Fget_obj_count(file_, H5F_OBJ_ALL) == 1;
  const int holder = last ? fcntl(descriptor, F_DUPFD_CLOEXEC, 0) : -1;
  const herr_t status = file_.close();
  if (holder >= 0) {
    flock(holder, LOCK_UN);
    ::close(holder);
  }
  return status;
}

void Storage::requireWhole(const std::string& subject) const {
  if (leastSize_ == 0 || sizeOnDisk(descriptor) >= leastSize_) return;
  throw Error(Code::Corrupt,
              "Cannot read " + subject +
                  ": the file has been cut short since it was opened. Close it and open it again.");
}

void Storage::closeAll() noexcept {
  Lock lock;
  std::vector<std::shared_ptr<Storage>> all;
  for (const auto& entry : openFiles()) all.push_back(entry.second.lock());
  for (const auto& storage : all) {
    if (storage && storage->writable) storage->close();
  }
}

void trackOrder(const Attempt& check, hid_t creation, bool links) {
  constexpr unsigned kOrder = H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED;
  if (links) check(H5Pset_link_creation_order(creation, kOrder));
  check(H5Pset_attr_creation_order(creation, kOrder));
  // Without times, the same content gives the same bytes.
  check(H5Pset_obj_track_times(creation, false));
}

}  // namespace h5lens::hdf5
