#pragma once

#include <optional>
#include <set>
#include <vector>

#include "hdf5/library.h"
#include "hdf5/region.h"

namespace h5lens::hdf5 {

// A selection that a file records, to be compared with regions. All calls need the lock.
class Selection {
 public:
  Selection(const Attempt& check, Id space);

  hid_t space() const { return space_; }
  bool isUnlimited() const { return unlimited_.has_value(); }
  // Exact for a regular selection. Any other is compared with the region's bounding box.
  bool touches(const Region& region) const;
  // The numbers of the blocks that the region touches along the unlimited axis.
  std::set<hsize_t> blocksIn(const Region& region) const;

 private:
  // Evenly spaced blocks along one axis.
  struct Blocks {
    hsize_t start, stride, count, length;
    std::optional<hsize_t> numberAt(hsize_t position) const;
    bool touch(const Indexer& positions) const;
  };

  Id space_;
  std::vector<Blocks> axes_;
  std::optional<size_t> unlimited_;
  bool empty_ = false, regular_ = false;
};

}  // namespace h5lens::hdf5
