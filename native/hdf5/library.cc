#include "hdf5/library.h"

#include <atomic>
#include <cerrno>
#include <chrono>
#include <cstdlib>
#include <cstring>
#include <mutex>

#include "hdf5/codec.h"
#include "hdf5/spinning.h"
#include "hdf5/text.h"

namespace h5lens::hdf5 {
namespace {

// Never destroyed: other threads may still want it while the process exits.
Spinning<std::recursive_mutex>& mutex() {
  static auto* instance = new Spinning<std::recursive_mutex>;
  return *instance;
}

std::atomic<int64_t> idCount{0};

using Clock = std::chrono::steady_clock;
// All four are under the lock.
bool timed = false;
int depth = 0;
Clock::time_point taken;
Clock::duration held{};

struct Stack {
  std::string innermost;
  std::string all;
  bool has(const char* text) const { return all.find(text) != std::string::npos; }
};

herr_t collect(unsigned, const H5E_error2_t* entry, void* data) {
  auto& stack = *static_cast<Stack*>(data);
  if (entry->desc == nullptr) return 0;
  if (stack.innermost.empty()) stack.innermost = entry->desc;
  stack.all.append(entry->desc).push_back('\n');
  return 0;
}

std::pair<Code, std::string> classify(const Stack& stack) {
  const std::string detail = " (libhdf5: " + toUtf8(stack.innermost) + ")";
  const size_t errnoAt = stack.all.find("errno = ");
  const int number = errnoAt == std::string::npos ? 0 : std::atoi(&stack.all[errnoAt + 8]);

  // A chunk that cannot be decoded is "unable to lock" too.
  const bool unlockable = stack.has("unable to lock file") || stack.has("unable to lock the file");
  if (unlockable && (number == 0 || number == EWOULDBLOCK)) {
    return {Code::Locked,
            "another process has it open. Close it there, or pass { locking: false } to read it "
            "all the same."};
  }
  if (unlockable) return {Code::Io, explainLockFailure(number)};
  if (number != 0) return {number == ENOENT ? Code::NotFound : Code::Io, explainErrno(number)};
  if (stack.has("not already open for SWMR")) {
    return {Code::Locked,
            "its write flag is set, but not for SWMR, so a writer has yet to start that mode or "
            "ended without it. If none is running, clear the flag with `h5clear -s` on the file."};
  }
  if (stack.has("already open for write")) {
    return {Code::Locked,
            "its write flag is set, so a writer has it open or ended without closing it. Pass { "
            "swmr: true } if it records in SWMR mode. If none "
            "is running, clear the flag with `h5clear -s` on the file."};
  }
  if (stack.has("already open") || stack.has("locking flag")) {
    return {Code::Locked, "it is open elsewhere in this process, in another way" + detail + "."};
  }
  if (stack.has("truncated file")) {
    return {Code::Corrupt, "it is truncated" + detail + ". Copy or download it again."};
  }
  if (stack.has("required filter") || stack.has("filter is not registered")) {
    return {Code::FilterMissing, "it needs a filter that is missing" + detail +
                                     ". Point HDF5_PLUGIN_PATH at its plugin."};
  }
  if (stack.has("bad version number") || stack.has("bad version #") ||
      stack.has("unknown datatype class") || stack.has("bad superblock version") ||
      stack.has("version out of bounds")) {
    return {Code::Unsupported, "it is too new for the installed libhdf5 " + libraryVersion() +
                                   ", or damaged" + detail +
                                   ". Build h5lens against a newer libhdf5."};
  }
  if (stack.has("memory allocation failed") || stack.has("message is too large")) {
    return {Code::TooLarge, "it is too large" + detail + "."};
  }
  if (stack.has("no write intent")) {
    return {Code::Unsupported,
            "libhdf5 reads the unwritten chunks of text with a fill value only in a file that it "
            "may write. Select the part that is written, or open a copy with mode 'r+'."};
  }
  if (stack.has("unmapped portion")) {
    return {Code::Selection, "a part of the selection has no source to store it in."};
  }
  if (stack.has("already exists")) return {Code::Exists, "it exists already."};
  return {Code::Corrupt, "the file is damaged" + detail + ". Restore it from a copy."};
}

}  // namespace

Lock::Lock() {
  mutex().lock();
  if (depth++ == 0 && timed) taken = Clock::now();
  static bool started = false;
  if (!std::exchange(started, true)) {
    // libhdf5's own exit handler would free its state under threads that are still running.
    H5dont_atexit();
    H5open();
    registerLzf();
  }
  // A thread-safe libhdf5 keeps this setting for each thread.
  thread_local bool silenced = false;
  if (!std::exchange(silenced, true)) H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

Lock::~Lock() {
  if (--depth == 0 && timed) held += Clock::now() - taken;
  mutex().unlock();
}

Id::Id(hid_t id) : id_(id) {
  if (id_ >= 0) idCount++;
}

herr_t Id::close() noexcept {
  if (id_ < 0) return 0;
  Lock lock;
  idCount--;
  return H5Idec_ref(std::exchange(id_, H5I_INVALID_HID)) < 0 ? -1 : 0;
}

Error lastError(const char* action, const std::string& subject) {
  Stack stack;
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, collect, &stack);
  H5Eclear2(H5E_DEFAULT);
  auto [code, cause] = classify(stack);
  return {code, std::string("Cannot ") + action + " " + subject + ": " + cause};
}

bool differsInLocking(const Error& error) {
  return error.code == Code::Locked && std::strstr(error.what(), "locking flag") != nullptr;
}

std::string explainErrno(int number) {
  std::string cause = std::string(std::strerror(number)) + ".";
  switch (number) {
    case EMFILE:
    case ENFILE:
      return cause + " Close files when done with them, or raise the limit (ulimit -n).";
    case EACCES:
    case EPERM:
      return cause + " Check the permissions of the file and of its folders.";
    case EROFS:
      return cause + " Open it with mode 'r', or work on a copy.";
    case ENOSPC:
    case EDQUOT:
      return cause + " Free some space, or write to another disk.";
    case EFBIG:
      return cause + " Raise the limit on file size (ulimit -f), or write to several files.";
    default:
      return cause;
  }
}

std::string explainLockFailure(int number) {
  return std::string("its file system refuses locks (") + std::strerror(number) +
         "). Pass { locking: false }, or set HDF5_USE_FILE_LOCKING=FALSE.";
}

std::string libraryVersion() {
  Lock lock;
  unsigned major = 0, minor = 0, release = 0;
  H5get_libversion(&major, &minor, &release);
  return std::to_string(major) + "." + std::to_string(minor) + "." + std::to_string(release);
}

double millisecondsLocked() {
  const Lock lock;
  if (!std::exchange(timed, true)) taken = Clock::now();
  return std::chrono::duration<double, std::milli>(held).count();
}

int64_t openIds() {
  Lock lock;
  return idCount + H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL);
}

}  // namespace h5lens::hdf5
