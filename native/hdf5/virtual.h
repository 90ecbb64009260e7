#pragma once

#include <string>
#include <vector>

#include "hdf5/file.h"
#include "hdf5/space.h"

namespace h5lens::hdf5 {

// The sources of a virtual dataset. libhdf5 reads a missing one as the fill value, in silence.
class VirtualSources {
 public:
  VirtualSources(const Attempt& check, const File& file, hid_t creation);

  // Whether reading could open another file.
  bool reachOut() const { return reachOut_; }
  // The extent that the file records, found without opening a source.
  const Extent& declaredExtent() const { return extent_; }

  // Throws ERR_NOT_FOUND if a source that the region needs is missing.
  void require(const Attempt& check, const Region& region);

 private:
  struct Source {
    std::string file, path;
    // The part of the virtual dataset that it fills.
    Id selection;
    // Once it has been found. Holding it makes libhdf5 share a descriptor that no child inherits.
    Id opened;
  };

  VirtualSources(const Attempt& check, hid_t file, bool writable, hid_t creation);
  Id openFile(const std::string& name) const;
  void open(const Attempt& check, Source& source, int depth) const;

  hid_t file_;
  bool writable_;
  std::string folder_;
  std::vector<Source> sources_;
  Extent extent_;
  bool reachOut_ = false;
};

}  // namespace h5lens::hdf5
