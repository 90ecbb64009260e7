#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "hdf5/error.h"

namespace h5lens {

using Shape = std::vector<int64_t>;

// JavaScript numbers carry every size, so nothing may exceed their exact range.
inline constexpr int64_t kLargestSize = (int64_t{1} << 53) - 1;

[[noreturn, gnu::cold, gnu::noinline]] inline void refuseSize() {
  throw Error(Code::TooLarge, "A size overflows 2^53. Select a part of the data.");
}

// Sizes come from files, so every product of them goes through here.
inline int64_t times(int64_t a, int64_t b) {
  int64_t product = 0;
  if (__builtin_mul_overflow(a, b, &product) || product < 0 || product > kLargestSize) refuseSize();
  return product;
}

inline int64_t countOf(const Shape& shape) {
  if (std::find(shape.begin(), shape.end(), 0) != shape.end()) return 0;
  int64_t count = 1;
  for (int64_t length : shape) count = times(count, length);
  return count;
}

// Positions along one axis, in order: evenly spaced, or listed.
class Indexer {
 public:
  Indexer(int64_t start, int64_t count, int64_t step = 1)
      : start_(start), count_(count), step_(count > 1 ? step : 1) {}

  explicit Indexer(std::vector<int64_t> list)
      : Indexer(list.empty() ? 0 : list[0], static_cast<int64_t>(list.size()),
                list.size() > 1 ? list[1] - list[0] : 1) {
    bool even = step_ != 0;
    for (size_t i = 1; even && i < list.size(); i++) even = list[i] - list[i - 1] == step_;
    if (!even) {
      start_ = step_ = 0;
      list_ = std::make_shared<const std::vector<int64_t>>(std::move(list));
    }
  }

  int64_t operator[](int64_t i) const { return start_ + (list_ ? (*list_)[i] : i * step_); }
  int64_t count() const { return count_; }
  // Zero for a list.
  int64_t step() const { return step_; }
  bool covers(int64_t length) const { return step_ == 1 && start_ == 0 && count_ == length; }

  // The lowest and highest position. There must be at least one.
  std::pair<int64_t, int64_t> bounds() const {
    if (!list_) return std::minmax({start_, (*this)[count_ - 1]});
    auto [low, high] = std::minmax_element(list_->begin(), list_->end());
    return {start_ + *low, start_ + *high};
  }

  Indexer shifted(int64_t by) const {
    Indexer moved = *this;
    moved.start_ += by;
    return moved;
  }

  // The positions that stand at `offsets` in this one.
  Indexer pick(const Indexer& offsets) const {
    if (offsets.covers(count_)) return *this;
    if (!list_ && !offsets.list_) {
      return {(*this)[offsets.start_], offsets.count_, step_ * offsets.step_};
    }
    std::vector<int64_t> picked(offsets.count_);
    for (int64_t i = 0; i < offsets.count_; i++) picked[i] = (*this)[offsets[i]];
    return Indexer(std::move(picked));
  }

 private:
  int64_t start_, count_, step_;
  std::shared_ptr<const std::vector<int64_t>> list_;
};

// The outer product of one indexer an axis. Its elements are always laid out in C order.
using Region = std::vector<Indexer>;

inline Region wholeOf(const Shape& shape) {
  Region region;
  region.reserve(shape.size());
  for (int64_t length : shape) region.emplace_back(0, length);
  return region;
}

inline Shape shapeOf(const Region& region) {
  Shape shape;
  shape.reserve(region.size());
  for (const Indexer& axis : region) shape.push_back(axis.count());
  return shape;
}

inline int64_t countOf(const Region& region) {
  const auto isEmpty = [](const Indexer& axis) { return axis.count() == 0; };
  if (std::any_of(region.begin(), region.end(), isEmpty)) return 0;
  int64_t count = 1;
  for (const Indexer& axis : region) count = times(count, axis.count());
  return count;
}

inline Region pick(const Region& region, const Region& offsets) {
  Region picked;
  picked.reserve(region.size());
  for (size_t axis = 0; axis < region.size(); axis++) {
    picked.push_back(region[axis].pick(offsets[axis]));
  }
  return picked;
}

inline bool fits(const Indexer& positions, int64_t length) {
  if (positions.count() == 0) return true;
  auto [low, high] = positions.bounds();
  return low >= 0 && high < length;
}

inline bool fits(const Region& region, const Shape& shape) {
  return std::equal(region.begin(), region.end(), shape.begin(), shape.end(),
                    [](const Indexer& axis, int64_t length) { return fits(axis, length); });
}

inline bool fits(const Shape& inner, const Shape& outer) {
  return std::equal(inner.begin(), inner.end(), outer.begin(), outer.end(), std::less_equal<>());
}

}  // namespace h5lens
