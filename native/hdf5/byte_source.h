// The bytes of a file, wherever they are kept.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

namespace h5lens::hdf5 {

// Any thread may use one, without the lock.
class ByteSource {
 public:
  virtual ~ByteSource() = default;

  // As it is now.
  virtual int64_t size() const = 0;
  virtual bool isRemote() const { return false; }
  // Returns how many bytes it has read, which is less than `size` only at the end of the file.
  virtual size_t read(int64_t offset, size_t size, std::byte* out) const = 0;
};

// Like ByteSource::read. `name` is for errors.
size_t readAt(int descriptor, int64_t offset, size_t size, std::byte* out, const std::string& name);

// Takes over the descriptor, and any lock on it. `name` is for errors.
std::unique_ptr<ByteSource> bytesOnDisk(int descriptor, std::string name);

// Copies them.
std::unique_ptr<ByteSource> bytesInMemory(std::string_view bytes);

}  // namespace h5lens::hdf5
