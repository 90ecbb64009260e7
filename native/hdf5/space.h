#pragma once

#include <optional>

#include "hdf5/library.h"
#include "hdf5/region.h"

namespace h5lens::hdf5 {

inline constexpr int64_t kUnlimited = -1;

struct Extent {
  // Nothing for a null dataspace, which has no elements and no axes.
  std::optional<Shape> shape;
  Shape maxShape;
};

Extent extentOf(const Attempt& check, hid_t space);

Id makeSpace(const Attempt& check, const Extent& extent);

// Narrows `space` to the region, and returns the space of its elements in memory.
Id selectRegion(const Attempt& check, hid_t space, const Region& region);

}  // namespace h5lens::hdf5
