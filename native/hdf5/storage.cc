#include "hdf5/storage.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <map>

#include "hdf5/compat.h"
#include "hdf5/superblock.h"

namespace h5lens::hdf5 {
namespace {

using Inode = std::pair<dev_t, ino_t>;

std::map<Inode, std::weak_ptr<Storage>>& openFiles() {
  static auto* files = new std::map<Inode, std::weak_ptr<Storage>>;
  return *files;
}

std::atomic<int> writableFiles{0};

std::shared_ptr<Storage> findOpen(const Inode& inode) {
  const auto found = openFiles().find(inode);
  return found != openFiles().end() ? found->second.lock() : nullptr;
}

Error systemError(const Attempt& check) {
  if (errno == ENOENT || errno == ENOTDIR) {
    return check.error(Code::NotFound, "there is no such file or folder.");
  }
  if (errno == EEXIST) return check.error(Code::Exists, "it exists. Mode 'w' would replace it.");
  if (errno == EISDIR) {
    return check.error(Code::NotHdf5, "it is a folder. Give the path of a file.");
  }
  return check.error(Code::Io, explainErrno(errno));
}

// A regular file, opened without libhdf5.
struct PlainFile {
  PlainFile(const Attempt& check, const std::string& filename, int flags)
      // O_NONBLOCK, or opening a named pipe would wait for its writer.
      : descriptor(::open(filename.c_str(), flags | O_CLOEXEC | O_NONBLOCK, 0666)) {
    if (descriptor < 0) throw systemError(check);
    if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode)) return;
    ::close(descriptor);
    errno = EISDIR;
    if (S_ISDIR(status.st_mode)) throw systemError(check);
    throw check.error(Code::NotHdf5, "it is a pipe or device. Use File.fromBuffer on its bytes.");
  }
  PlainFile(const PlainFile&) = delete;
  ~PlainFile() { ::close(descriptor); }

  Inode inode() const { return {status.st_dev, status.st_ino}; }

  std::string peek(uint64_t offset, size_t size) const {
    std::string bytes(size, '\0');
    const ssize_t got = pread(descriptor, bytes.data(), size, static_cast<off_t>(offset));
    return bytes.substr(0, std::max<ssize_t>(got, 0));
  }

  int descriptor;
  struct stat status {};
};

// libhdf5 truncates before it locks, which empties a file that another process holds. So h5lens
// locks first, writes an empty file itself, and only ever asks libhdf5 to open.
void makeEmpty(const Attempt& check, const std::string& filename, Mode mode) {
  const PlainFile file(check, filename, O_RDWR | O_CREAT | (mode == Mode::Create ? O_EXCL : 0));
  const bool keep = mode != Mode::Truncate;
  if (keep && file.status.st_size > 0) return;
  if (findOpen(file.inode())) {
    throw check.error(Code::Locked, "it is open in this process. Close it before replacing it.");
  }
  if (flock(file.descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw check.error(Code::Locked,
                      "another process has it open. Close it there, or use File.replace.");
  }
  if (keep && !file.peek(0, 1).empty()) return;
  const std::vector<std::byte> image = Storage::emptyImage();
  if (ftruncate(file.descriptor, 0) != 0) throw systemError(check);
  for (size_t done = 0; done < image.size();) {
    const ssize_t written = write(file.descriptor, &image[done], image.size() - done);
    if (written < 0 && errno != EINTR) throw systemError(check);
    done += std::max<ssize_t>(written, 0);
  }
  // A child that another thread is just starting would keep the lock until it runs its program.
  flock(file.descriptor, LOCK_UN);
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

// libhdf5 takes two files in memory for one if their names are equal, and wants no file of the
// name. The counter's address sets this copy of the addon apart from others in the process.
std::string uniqueName() {
  static uint64_t count = 0;
  return "/dev/null/h5lens-" + std::to_string(reinterpret_cast<uintptr_t>(&count)) + "-" +
         std::to_string(count++);
}

int64_t sizeOnDisk(int descriptor) {
  struct stat status {};
  return fstat(descriptor, &status) == 0 ? status.st_size : 0;
}

constexpr size_t kImageIncrement = 1 << 16;

}  // namespace

Storage::Storage(Id file, bool writable, int descriptor)
    : writable(writable),
      descriptor(descriptor),
      file_(std::move(file)),
      leastSize_(writable || descriptor < 0 ? 0 : sizeOnDisk(descriptor)),
      paths(file_) {}

std::shared_ptr<Storage> Storage::open(const std::string& filename, Mode mode, bool locking) {
  const Attempt check("open", filename);
  const bool writable = mode != Mode::Read;
  if (writable && mode != Mode::ReadWrite) makeEmpty(check, filename, mode);

  const PlainFile plain(check, filename, O_RDONLY);
  if (auto shared = findOpen(plain.inode())) {
    if (shared->writable || !writable) return shared;
    throw check.error(Code::Locked, "it is open for reading in this process. Close it first.");
  }
  requireSignature([&](uint64_t offset, size_t size) { return plain.peek(offset, size); },
                   filename);

  const Id access = accessList(check, writable);
  check(H5Pset_fapl_sec2(access));
  if (!locking) check(switchLockingOff(access));
  Id file = check.own(H5Fopen(filename.c_str(), writable ? H5F_ACC_RDWR : H5F_ACC_RDONLY, access));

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
  return storage;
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
  requireSignature(
      [&](uint64_t offset, size_t size) {
        return std::string(offset < bytes.size() ? bytes.substr(offset, size) : "");
      },
      name);
  const Id access = accessList(check, writable);
  check(H5Pset_fapl_core(access, kImageIncrement, false));
  check(H5Pset_file_image(access, const_cast<char*>(bytes.data()), bytes.size()));
  const unsigned flags = writable ? H5F_ACC_RDWR : H5F_ACC_RDONLY;
  return std::make_shared<Storage>(check.own(H5Fopen(uniqueName().c_str(), flags, access)),
                                   writable, -1);
}

std::vector<std::byte> Storage::emptyImage() {
  const Attempt check("create", "a file");
  const Id creation = check.own(H5Pcreate(H5P_FILE_CREATE));
  trackOrder(check, creation, true);
  const Id access = accessList(check, true);
  check(H5Pset_fapl_core(access, kImageIncrement, false));
  Id file = check.own(H5Fcreate(uniqueName().c_str(), H5F_ACC_EXCL, creation, access));
  return Storage(std::move(file), true, -1).image(check);
}

std::vector<std::byte> Storage::image(const Attempt& check) const {
  if (writable) check(H5Fflush(file_, H5F_SCOPE_LOCAL));
  std::vector<std::byte> bytes(check(H5Fget_file_image(file_, nullptr, 0)));
  check(H5Fget_file_image(file_, bytes.data(), bytes.size()));
  mendImageChecksum(bytes);
  return bytes;
}

herr_t Storage::close() {
  datasets.clear();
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
