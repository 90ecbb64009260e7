// Room on the disk is taken before libhdf5 needs it. libhdf5 writes metadata long after it has
// chosen its place, and if that write fails, the whole file is left unreadable. With room taken
// first, a full disk or a file-size limit refuses one change, and the file can still be closed.
#pragma once

#include <cstdint>

#include "hdf5/library.h"

namespace h5lens::hdf5 {

// Where a file grows. One in memory has a negative descriptor, and always has room.
struct Room {
  hid_t file;
  int descriptor;

  // Makes sure that the file can grow by `bytes`, and by the metadata of one change. `gap` bytes
  // before those are raw data that may stay unwritten, and need only an address.
  void reserve(const Attempt& check, int64_t bytes, int64_t gap = 0) const;
  // How much room `reserve` keeps for metadata.
  int64_t headroom(const Attempt& check) const;
  // Gives back what lies beyond the end of a file that has just been flushed.
  void release() const;
};

}  // namespace h5lens::hdf5
