#pragma once

#include <map>
#include <string>
#include <vector>

#include "hdf5/file.h"
#include "hdf5/selection.h"
#include "hdf5/space.h"

namespace h5lens::hdf5 {

// The sources of a virtual dataset. libhdf5 reads a missing one as the fill value, and past the end
// of a short one whatever lies there, both in silence.
class VirtualSources {
 public:
  VirtualSources(const Attempt& check, const File& file, hid_t creation);

  // Whether reading could open another file.
  bool reachOut() const { return reachOut_; }
  // The extent that the file records, found without opening a source.
  const Extent& declaredExtent() const { return extent_; }

  // Throws ERR_NOT_FOUND if a source that the region needs is missing, or ends before it.
  void require(const Attempt& check, const Region& region);
  // An unlimited source gives the dataset its shape, so one that is missing may leave no region to
  // ask for. Throws ERR_NOT_FOUND then.
  void requireShape(const Attempt& check, const Shape& shape);

 private:
  struct Mapping {
    std::string file, path;
    // The part of the virtual dataset that it fills, and the part of the source that it takes.
    Selection target;
    Id taken;
    // The sources found whole, by block. Holding one makes libhdf5 share a descriptor that no
    // child inherits.
    std::map<hsize_t, Id> opened;
    // Whether each block of `target` has a source of its own, with the block's number in its name.
    bool series = false;
  };

  VirtualSources(const Attempt& check, hid_t file, bool writable, hid_t creation, int depth);
  Id openFile(const std::string& name) const;
  void require(const Attempt& check, Mapping& mapping, hsize_t block, const Region& region,
               bool needed) const;
  void requireInputs(const Attempt& check, hid_t source) const;

  hid_t file_;
  bool writable_;
  int depth_;
  std::string folder_;
  std::vector<Mapping> mappings_;
  Extent extent_;
  bool reachOut_ = false;
};

}  // namespace h5lens::hdf5
