// The gateway to libhdf5: one lock, one owner of ids, one translation of its errors.
#pragma once

#include <hdf5.h>

#include <string>
#include <utility>

#include "hdf5/error.h"

#if !H5_VERSION_GE(1, 10, 3)
#error "h5lens needs libhdf5 1.10.3 or later"
#endif

namespace h5lens::hdf5 {

// Held across every libhdf5 call in the process, whether or not the library is a thread-safe build.
// It is recursive, so that any function of this layer can take it.
class Lock {
 public:
  Lock();
  ~Lock();
  Lock(const Lock&) = delete;
  Lock& operator=(const Lock&) = delete;
};

class Id {
 public:
  Id() = default;
  explicit Id(hid_t id);
  Id(Id&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Id& operator=(Id&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Id() { close(); }

  operator hid_t() const { return id_; }
  explicit operator bool() const { return id_ >= 0; }

  // A failed close leaves libhdf5 with freed memory behind the id, so it is never tried again.
  herr_t close() noexcept;

 private:
  hid_t id_ = H5I_INVALID_HID;
};

// The error of the libhdf5 call that has just failed, classed by its cause. The message reads
// "Cannot <action> <subject>: <cause>".
Error lastError(const char* action, const std::string& subject);

// Whether an open has failed because this process has the file open with the other `locking`.
bool differsInLocking(const Error& error);

// Checks the results of a run of calls that serve one purpose. It holds the lock while it lives.
class Attempt {
 public:
  Attempt(const char* action, std::string subject)
      : action_(action), subject_(std::move(subject)) {}

  template <class Result>
  Result operator()(Result result) const {
    if (result < 0) throw lastError(action_, subject_);
    return result;
  }

  Id own(hid_t id) const { return Id((*this)(id)); }

  Error error(Code code, const std::string& cause) const {
    return {code, std::string("Cannot ") + action_ + " " + subject_ + ": " + cause};
  }

 private:
  Lock lock_;
  const char* action_;
  std::string subject_;
};

// A name or message from a libhdf5 call that takes a buffer and returns the length it needs.
template <class Get>
std::string fetchText(const Attempt& check, Get get) {
  std::string text(check(get(nullptr, 0)) + 1, '\0');
  text.resize(check(get(text.data(), text.size())));
  return text;
}

// The system's words for an errno, with the remedy if there is a usual one.
std::string explainErrno(int number);

// The same, for an errno of flock.
std::string explainLockFailure(int number);

std::string libraryVersion();

// For the benchmark: how long the lock has been held since the first call of this.
double millisecondsLocked();

// For tests of leaks: the ids that have an owner here, plus the files and objects that libhdf5
// counts as open, whether they have one or not.
int64_t openIds();

}  // namespace h5lens::hdf5
