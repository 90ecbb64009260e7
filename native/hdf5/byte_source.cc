#include "hdf5/byte_source.h"

#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "hdf5/error.h"

namespace h5lens::hdf5 {
namespace {

Error failure(const std::string& name) {
  return {Code::Io, "Cannot read " + name + ": " + std::strerror(errno) + "."};
}

class OnDisk : public ByteSource {
 public:
  OnDisk(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)) {}
  OnDisk(const OnDisk&) = delete;

  ~OnDisk() override {
    // A child that another thread has just forked shares the descriptor, and with it the lock.
    flock(descriptor_, LOCK_UN);
    close(descriptor_);
  }

  int64_t size() const override {
    struct stat status {};
    if (fstat(descriptor_, &status) != 0) throw failure(name_);
    return status.st_size;
  }

  size_t read(int64_t offset, size_t size, std::byte* out) const override {
    return readAt(descriptor_, offset, size, out, name_);
  }

 private:
  const int descriptor_;
  const std::string name_;
};

class InMemory : public ByteSource {
 public:
  explicit InMemory(std::string_view bytes) : bytes_(bytes) {}

  int64_t size() const override { return static_cast<int64_t>(bytes_.size()); }

  size_t read(int64_t offset, size_t size, std::byte* out) const override {
    return offset < this->size() ? bytes_.copy(reinterpret_cast<char*>(out), size, offset) : 0;
  }

 private:
  const std::string bytes_;
};

}  // namespace

size_t readAt(int descriptor, int64_t offset, size_t size, std::byte* out,
              const std::string& name) {
  size_t done = 0;
  while (done < size) {
    const ssize_t got = pread(descriptor, out + done, size - done, offset + done);
    if (got == 0) break;
    if (got < 0 && errno != EINTR) throw failure(name);
    done += std::max<ssize_t>(got, 0);
  }
  return done;
}

std::unique_ptr<ByteSource> bytesOnDisk(int descriptor, std::string name) {
  return std::make_unique<OnDisk>(descriptor, std::move(name));
}

std::unique_ptr<ByteSource> bytesInMemory(std::string_view bytes) {
  return std::make_unique<InMemory>(bytes);
}

}  // namespace h5lens::hdf5
