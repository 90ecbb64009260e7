#include "engine/tiles/tiling.h"

#include <cstring>
#include <numeric>

#include "engine/tiles/buffer.h"

namespace h5lens::engine {
namespace {

// A group takes 40 bytes. Only a sparse dataset that declares petabytes comes near this.
constexpr int64_t kMostGroups = 1 << 25;

Partition splitList(const Indexer& positions, int64_t length) {
  std::vector<int64_t> order(positions.count());
  std::iota(order.begin(), order.end(), 0);
  const auto blockOf = [&](int64_t offset) { return positions[offset] / length; };
  std::stable_sort(order.begin(), order.end(),
                   [&](auto a, auto b) { return blockOf(a) < blockOf(b); });
  Partition groups;
  for (auto first = order.begin(); first != order.end();) {
    const auto end = std::find_if(
        first, order.end(), [&](int64_t offset) { return blockOf(offset) != blockOf(*first); });
    groups.emplace_back(std::vector<int64_t>(first, end));
    first = end;
  }
  return groups;
}

template <size_t Size>
void copyRow(const std::byte* from, const Indexer& source, std::byte* to, const Indexer& target) {
  const int64_t count = source.count();
  if (source.step() == 1 && target.step() == 1) {
    std::memcpy(to + target[0] * Size, from + source[0] * Size, count * Size);
  } else if (source.step() != 0 && target.step() == 1) {
    const int64_t stride = source.step() * static_cast<int64_t>(Size);
    from += source[0] * Size;
    to += target[0] * Size;
    for (int64_t i = 0; i < count; i++) std::memcpy(to + i * Size, from + i * stride, Size);
  } else {
    for (int64_t i = 0; i < count; i++) {
      std::memcpy(to + target[i] * Size, from + source[i] * Size, Size);
    }
  }
}

// The offsets count whole subarrays of the axes before `axis`.
template <size_t Size>
void copyAxis(const Placed<const std::byte>& from, int64_t fromOffset, const Placed<std::byte>& to,
              int64_t toOffset, size_t axis) {
  fromOffset *= from.shape[axis];
  toOffset *= to.shape[axis];
  const Indexer &source = from.region[axis], &target = to.region[axis];
  if (axis + 1 == from.region.size()) {
    return copyRow<Size>(from.array + fromOffset * Size, source, to.array + toOffset * Size,
                         target);
  }
  for (int64_t i = 0; i < source.count(); i++) {
    copyAxis<Size>(from, fromOffset + source[i], to, toOffset + target[i], axis + 1);
  }
}

}  // namespace

Partition splitByBlock(const Indexer& positions, int64_t length) {
  const int64_t step = positions.step();
  if (step == 0) return splitList(positions, length);
  if (positions.count() / std::max<int64_t>(1, length / std::abs(step)) > kMostGroups) {
    throw Error(Code::TooLarge, "An axis has too many chunks for one pass. Select a part of it.");
  }
  Partition groups;
  for (int64_t done = 0; done < positions.count();) {
    const int64_t within = positions[done] % length;
    const int64_t room = step > 0 ? (length - 1 - within) / step : within / -step;
    groups.emplace_back(done, std::min(room + 1, positions.count() - done));
    done += groups.back().count();
  }
  return groups;
}

int64_t Tiling::count() const {
  if (std::any_of(axes.begin(), axes.end(), [](auto& groups) { return groups.empty(); })) return 0;
  int64_t count = 1;
  for (const Partition& groups : axes) count = times(count, static_cast<int64_t>(groups.size()));
  return count;
}

bool Tiling::keepsOrder() const {
  return std::all_of(axes.begin(), axes.end(), [](const Partition& groups) {
    return std::all_of(groups.begin(), groups.end(), [](auto& group) { return group.step() == 1; });
  });
}

Region Tiling::operator[](int64_t index) const {
  Region tile(axes.size(), Indexer(0, 0));
  for (size_t axis = axes.size(); axis-- > 0;) {
    const auto groups = static_cast<int64_t>(axes[axis].size());
    tile[axis] = axes[axis][index % groups];
    index /= groups;
  }
  return tile;
}

Tiling tileByBlock(const Region& region, const Shape& block) {
  Tiling tiling;
  tiling.axes.reserve(region.size());
  for (size_t axis = 0; axis < region.size(); axis++) {
    tiling.axes.push_back(splitByBlock(region[axis], block[axis]));
  }
  return tiling;
}

Shape growBlock(Shape unit, const Shape& shape, int64_t elements) {
  for (size_t axis = unit.size(); axis-- > 0;) {
    const int64_t available = (shape[axis] + unit[axis] - 1) / unit[axis];
    unit[axis] *= std::max<int64_t>(1, std::min(elements / countOf(unit), available));
  }
  return unit;
}

Shape stridesOf(const Shape& shape) {
  Shape strides(shape.size(), 1);
  for (size_t axis = shape.size(); axis-- > 1;) strides[axis - 1] = strides[axis] * shape[axis];
  return strides;
}

Indexer distinct(std::vector<int64_t> positions) {
  if (!std::is_sorted(positions.begin(), positions.end()))
    std::sort(positions.begin(), positions.end());
  positions.erase(std::unique(positions.begin(), positions.end()), positions.end());
  return Indexer(std::move(positions));
}

Indexer distinct(const Indexer& positions) {
  if (positions.step() > 0) return positions;
  std::vector<int64_t> list(positions.count());
  for (int64_t i = 0; i < positions.count(); i++) list[i] = positions[i];
  return distinct(std::move(list));
}

int64_t offsetIn(const Indexer& sorted, int64_t position) {
  if (sorted.step() == 1) return position - sorted[0];
  if (sorted.step() > 0) return (position - sorted[0]) / sorted.step();
  int64_t low = 0;
  for (int64_t high = sorted.count(); high - low > 1;) {
    const int64_t middle = (low + high) / 2;
    (sorted[middle] <= position ? low : high) = middle;
  }
  return low;
}

void copyElements(Placed<const std::byte> from, Placed<std::byte> to, size_t size) {
  if (from.region.empty()) {
    std::memcpy(to.array, from.array, size);
  } else if (size == 1) {
    copyAxis<1>(from, 0, to, 0, 0);
  } else if (size == 2) {
    copyAxis<2>(from, 0, to, 0, 0);
  } else if (size == 4) {
    copyAxis<4>(from, 0, to, 0, 0);
  } else if (size == 8) {
    copyAxis<8>(from, 0, to, 0, 0);
  } else {
    // A record's bytes are one more axis.
    const auto deepened = [](auto axes, auto last) { return axes.push_back(last), axes; };
    const auto length = static_cast<int64_t>(size);
    const Indexer bytes(0, length);
    copyAxis<1>({from.array, deepened(from.shape, length), deepened(from.region, bytes)}, 0,
                {to.array, deepened(to.shape, length), deepened(to.region, bytes)}, 0, 0);
  }
}

void place(Placed<std::byte> to, size_t size, const std::function<void(std::byte*)>& make) {
  if (const int64_t offset = runOffset(to.region, to.shape); offset >= 0) {
    return make(to.array + offset * size);
  }
  const Shape shape = shapeOf(to.region);
  const Buffer dense(times(countOf(shape), size));
  make(dense.data());
  copyElements({dense.data(), shape, wholeOf(shape)}, to, size);
}

int64_t runOffset(const Region& region, const Shape& shape) {
  int64_t offset = 0;
  bool inside = false;
  for (size_t axis = 0; axis < region.size(); axis++) {
    const Indexer& positions = region[axis];
    if (positions.step() != 1 || (inside && !positions.covers(shape[axis]))) return -1;
    inside = inside || positions.count() > 1;
    offset = offset * shape[axis] + positions[0];
  }
  return offset;
}

int64_t offsetAt(const Placed<std::byte>& placed, int64_t index) {
  int64_t offset = 0, stride = 1;
  for (size_t axis = placed.region.size(); axis-- > 0;) {
    const Indexer& positions = placed.region[axis];
    offset += positions[index % positions.count()] * stride;
    index /= positions.count();
    stride *= placed.shape[axis];
  }
  return offset;
}

void fillElements(std::byte* out, int64_t count, const std::vector<std::byte>& value) {
  const size_t size = count * value.size();
  if (size > 0) std::memcpy(out, value.data(), value.size());
  for (size_t done = value.size(); done < size; done *= 2) {
    std::memcpy(out + done, out, std::min(done, size - done));
  }
}

}  // namespace h5lens::engine
