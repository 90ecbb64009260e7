#include "hdf5/room.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <tuple>

namespace h5lens::hdf5 {
namespace {

int64_t endOf(const Attempt& check, hid_t file) {
  haddr_t end = 0;
  check(H5Fget_eoa(file, &end));
  return static_cast<int64_t>(end);
}

// Returns the errno that says why there is no room, or zero.
int take(int descriptor, int64_t offset, int64_t length) {
  rlimit limit{};
  if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY &&
      static_cast<rlim_t>(offset + length) > limit.rlim_cur) {
    return EFBIG;
  }
#ifdef __linux__
  if (fallocate(descriptor, FALLOC_FL_KEEP_SIZE, offset, length) == 0) return 0;
  if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG) return errno;
#endif
  // Where room cannot be held, the best that can be done is to see that it is there now.
  struct statvfs disk {};
  if (fstatvfs(descriptor, &disk) != 0 || disk.f_blocks == 0) return 0;
  const auto blocks = geteuid() == 0 ? disk.f_bfree : disk.f_bavail;
  const double available = static_cast<double>(blocks) * static_cast<double>(disk.f_frsize);
  return available < static_cast<double>(length) ? ENOSPC : 0;
}

}  // namespace

// The blocks of heaps and indices grow with what they hold, so a small file needs little.
int64_t Room::headroom(const Attempt& check) const {
  return std::min<int64_t>((16 << 10) + endOf(check, file) / 3, 256 << 10);
}

void Room::reserve(const Attempt& check, int64_t bytes, int64_t gap) const {
  if (descriptor < 0) return;
  if (const int cause = take(descriptor, endOf(check, file) + gap, bytes + headroom(check))) {
    throw check.error(Code::Io, explainErrno(cause));
  }
}

void Room::release() const {
  struct stat status {};
  if (descriptor < 0 || fstat(descriptor, &status) != 0) return;
  // If this fails, the file is whole and only takes a little more of the disk.
  std::ignore = ftruncate(descriptor, status.st_size);
}

}  // namespace h5lens::hdf5
