#include "hdf5/space.h"

namespace h5lens::hdf5 {

Extent extentOf(const Attempt& check, hid_t space) {
  if (check(H5Sget_simple_extent_type(space)) == H5S_NULL) return {};
  hsize_t lengths[H5S_MAX_RANK], limits[H5S_MAX_RANK];
  const int rank = check(H5Sget_simple_extent_dims(space, lengths, limits));
  Shape shape, maxShape;
  for (int axis = 0; axis < rank; axis++) {
    if (lengths[axis] > kLargestSize) {
      throw check.error(Code::TooLarge, "it declares an axis longer than 2^53.");
    }
    shape.push_back(static_cast<int64_t>(lengths[axis]));
    maxShape.push_back(limits[axis] > kLargestSize ? kUnlimited
                                                   : static_cast<int64_t>(limits[axis]));
  }
  return {shape, maxShape};
}

Id makeSpace(const Attempt& check, const Extent& extent) {
  if (!extent.shape) return check.own(H5Screate(H5S_NULL));
  if (extent.shape->empty()) return check.own(H5Screate(H5S_SCALAR));
  static_assert(static_cast<hsize_t>(kUnlimited) == H5S_UNLIMITED);
  const std::vector<hsize_t> lengths(extent.shape->begin(), extent.shape->end());
  const std::vector<hsize_t> limits(extent.maxShape.begin(), extent.maxShape.end());
  return check.own(H5Screate_simple(static_cast<int>(lengths.size()), lengths.data(),
                                    limits.empty() ? nullptr : limits.data()));
}

Id selectRegion(const Attempt& check, hid_t space, const Region& region) {
  const size_t rank = region.size();
  const bool rising = std::all_of(region.begin(), region.end(),
                                  [](const Indexer& axis) { return axis.step() > 0; });
  if (rank > 0 && rising) {
    std::vector<hsize_t> start, step, count;
    for (const Indexer& axis : region) {
      start.push_back(axis[0]);
      step.push_back(axis.step());
      count.push_back(axis.count());
    }
    check(H5Sselect_hyperslab(space, H5S_SELECT_SET, start.data(), step.data(), count.data(),
                              nullptr));
  } else if (rank > 0) {
    // Only a list of points keeps order and repeats.
    const int64_t count = countOf(region);
    std::vector<hsize_t> points(count * rank);
    for (int64_t point = 0; point < count; point++) {
      int64_t rest = point;
      for (size_t axis = rank; axis-- > 0; rest /= region[axis].count()) {
        points[point * rank + axis] = region[axis][rest % region[axis].count()];
      }
    }
    check(H5Sselect_elements(space, H5S_SELECT_SET, count, points.data()));
  }
  return makeSpace(check, {shapeOf(region), {}});
}

}  // namespace h5lens::hdf5
