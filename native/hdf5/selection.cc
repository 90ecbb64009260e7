#include "hdf5/selection.h"

namespace h5lens::hdf5 {

Selection::Selection(const Attempt& check, Id space) : space_(std::move(space)) {
  const H5S_sel_type kind = check(H5Sget_select_type(space_));
  regular_ = kind == H5S_SEL_HYPERSLABS && H5Sis_regular_hyperslab(space_) > 0;
  hsize_t start[H5S_MAX_RANK], stride[H5S_MAX_RANK], count[H5S_MAX_RANK], length[H5S_MAX_RANK],
      last[H5S_MAX_RANK];
  empty_ = !regular_ && H5Sget_select_npoints(space_) <= 0;
  if (empty_) return;
  check(regular_ ? H5Sget_regular_hyperslab(space_, start, stride, count, length)
                 : H5Sget_select_bounds(space_, start, last));
  for (int axis = 0, rank = check(H5Sget_simple_extent_ndims(space_)); axis < rank; axis++) {
    axes_.push_back(regular_ ? Blocks{start[axis], stride[axis], count[axis], length[axis]}
                             : Blocks{start[axis], 1, 1, last[axis] - start[axis] + 1});
    if (axes_.back().count == H5S_UNLIMITED || axes_.back().length == H5S_UNLIMITED) {
      unlimited_ = axis;
    }
  }
}

std::optional<hsize_t> Selection::Blocks::numberAt(hsize_t position) const {
  if (position < start) return std::nullopt;
  const hsize_t number = count > 1 && stride > 0 ? (position - start) / stride : 0;
  if (number >= count || position - start - number * stride >= length) return std::nullopt;
  return number;
}

bool Selection::Blocks::touch(const Indexer& positions) const {
  if (positions.count() == 0) return false;
  const auto [low, high] = positions.bounds();
  const auto first = static_cast<hsize_t>(low);
  if (static_cast<hsize_t>(high) < start) return false;
  if (count == 1 && first > start && first - start >= length) return false;
  if (positions.step() == 1 && first <= start) return true;
  for (int64_t i = 0; i < positions.count(); i++) {
    if (numberAt(positions[i])) return true;
  }
  return false;
}

bool Selection::touches(const Region& region) const {
  if (empty_) return false;
  if (axes_.size() != region.size()) return true;
  for (size_t axis = 0; axis < region.size(); axis++) {
    if (!axes_[axis].touch(region[axis])) return false;
  }
#if H5_VERSION_GE(1, 10, 7)
  if (!regular_ && !region.empty()) {
    hsize_t low[H5S_MAX_RANK], high[H5S_MAX_RANK];
    for (size_t axis = 0; axis < region.size(); axis++) {
      std::tie(low[axis], high[axis]) = region[axis].bounds();
    }
    return H5Sselect_intersect_block(space_, low, high) != 0;
  }
#endif
  return true;
}

std::set<hsize_t> Selection::blocksIn(const Region& region) const {
  if (!unlimited_ || axes_.size() != region.size()) return {0};
  std::set<hsize_t> numbers;
  const Indexer& positions = region[*unlimited_];
  for (int64_t i = 0; i < positions.count(); i++) {
    if (const auto number = axes_[*unlimited_].numberAt(positions[i])) numbers.insert(*number);
  }
  return numbers;
}

}  // namespace h5lens::hdf5
