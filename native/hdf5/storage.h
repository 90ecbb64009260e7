#pragma once

#include <atomic>
#include <deque>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "hdf5/byte_source.h"
#include "hdf5/library.h"
#include "hdf5/paths.h"
#include "hdf5/remote/remote_bytes.h"

namespace h5lens::hdf5 {

class Classic;
class Dataset;
struct Opening;
struct SetAside;

inline constexpr auto kClassicIsReadOnly =
    "it is netCDF-3, which h5lens only reads. Copy what you need to a new file with saveTo.";

enum class Mode { Read, ReadWrite, Truncate, Create, Append };

// One file as libhdf5 holds it. Every handle on that file in the process shares it, across worker
// threads too, so all of them see the same data. It is released only under the lock.
class Storage {
 public:
  static std::shared_ptr<Storage> open(const std::string& filename, Mode mode, bool locking,
                                       bool swmr);
  // netCDF-3. `descriptor` is that of the source, or negative.
  static std::shared_ptr<Storage> openClassic(std::unique_ptr<ByteSource> source,
                                              const std::string& name, int descriptor);
  // Copies the bytes.
  static std::shared_ptr<Storage> openImage(std::string_view bytes, const std::string& name,
                                            bool writable);
  static std::shared_ptr<Storage> openRemote(const std::shared_ptr<RemoteBytes>& bytes);
  // The bytes of a file with nothing in it.
  static std::vector<std::byte> emptyImage();
  static Id createInMemory(const Attempt& check);
  // Throws ERR_LOCKED if giving the name to another file would lose what a writer has yet to write.
  static void requireReplaceable(const std::string& filename, bool locking);
  // The identity of a file's storage, if this process has it open for writing; else null.
  static const void* writerOf(const std::string& filename);
  static void closeAll() noexcept;

  Storage(Id file, bool writable, int descriptor);
  ~Storage();

  // That of a remote file is good only while the lock is held.
  hid_t id() {
    if (remote && !classic) keepUp();
    return file_;
  }
  // Has libhdf5 forget what it holds of a remote file, so that it reads again all that it needs.
  void startAfresh();
  // Leaves a file that opens without repair, even if the process is killed next.
  void flush(const Attempt& check) const;
  int64_t bytesInMemory() const;
  std::vector<std::byte> image(const Attempt& check) const;
  herr_t close();
  // For after a read. libhdf5 gives zeros for what another program has cut off the file's end.
  void requireWhole(const std::string& subject) const;

  // Whether it is read in SWMR mode, and has had a writer since it was opened. libhdf5 then does
  // not know where it ends. Needs the lock.
  bool isBeingRecorded() const;

  const bool writable;
  // Set for netCDF-3, which has no id. Each handle has a storage of its own then.
  std::unique_ptr<Classic> classic;
  std::shared_ptr<RemoteBytes> remote;
  // Under the lock: how often libhdf5 has had to open a remote file again.
  uint32_t openings = 0;
  bool swmr = false;
  // On disk, with no writer that could move a chunk once the lock is given up.
  bool still = false;
  // Under the lock. When it rises, each dataset is refreshed before its next use.
  uint32_t epoch = 0;
  // libhdf5's own, for pread; negative for a file in memory.
  const int descriptor;
  // As its first handle asked.
  bool locking = true;
  // Rises with every change, so that what was worked out from the file can be kept until then.
  std::atomic<uint32_t> generation{0};
  // Held from looking at a dataset's length until it has grown, since threads share the file.
  const std::shared_ptr<std::recursive_mutex> growing = std::make_shared<std::recursive_mutex>();

 private:
  static std::shared_ptr<Storage> openExisting(const Attempt& check, const std::string& filename,
                                               bool writable, bool locking, bool swmr);
  static std::string uniqueName();
  void clearWriteFlag(const Attempt& check) const;
  void keepUp();

  Id file_;
  std::shared_ptr<Opening> opening_;
  mutable bool recorded_ = false;
  // Of a file in memory: libhdf5 leaves it out of an image.
  std::string userBlock_;
  // Zero where h5lens itself may make the file shorter.
  const int64_t leastSize_;

 public:
  PathIndex paths;
  // Under the lock, in a still file: the path that findLink has last found to be a dataset, and
  // those of the datasets that were opened last.
  std::string lastFound;
  std::deque<std::string> latestOpened;
  // Declared after the file, so that they close before it.
  std::unordered_map<std::string, std::shared_ptr<Dataset>> datasets;
  std::unordered_map<std::string, std::shared_ptr<SetAside>> setAside;
};

// The order in which links and attributes were made is kept: netCDF changes no file without it.
void trackOrder(const Attempt& check, hid_t creation, bool links);

}  // namespace h5lens::hdf5
