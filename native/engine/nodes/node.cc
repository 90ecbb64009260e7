#include "engine/nodes/node.h"

#include <sys/mman.h>

namespace h5lens::engine {
namespace {

class DenseValues : public Values {
 public:
  DenseValues(DType dtype, Buffer buffer) : dtype_(dtype), buffer_(std::move(buffer)) {}

  void read(int64_t offset, int64_t count, double* out) override {
    widen(dtype_, buffer_.data() + offset * sizeOf(dtype_), out, count);
  }

  std::optional<Packed> packed() const override { return Packed{dtype_, buffer_.data()}; }

 private:
  DType dtype_;
  Buffer buffer_;
};

// Threads that first touch a huge page at the same time each clear one, and all but one are thrown
// away. So the tile that enters a page has the next one made, before any tile reaches it.
void faultAhead([[maybe_unused]] std::byte* out, [[maybe_unused]] int64_t bytes,
                [[maybe_unused]] int64_t tile, [[maybe_unused]] int64_t tiles) {
#ifdef MADV_POPULATE_WRITE
  constexpr int64_t kHugePage = 2 << 20, kPage = 4 << 10;
  const auto lead = static_cast<int64_t>(-reinterpret_cast<uintptr_t>(out) % kHugePage);
  const int64_t share = bytes / tiles;
  const int64_t page = (tile * share + kHugePage - 1) / kHugePage * kHugePage;
  if (share <= kHugePage && page < (tile + 1) * share && lead + page + 2 * kHugePage <= bytes) {
    madvise(out + lead + page + kHugePage, kPage, MADV_POPULATE_WRITE);
  }
#endif
}

// Shorter rows are quicker made together and then copied to their places.
constexpr int64_t kShortestRow = 64;

// Writes `count` values of a tile, from `offset`, as one run of `dtype`.
void pour(Values& values, int64_t offset, int64_t count, DType dtype, std::byte* out, Task& task) {
  alignas(64) double strip[kStrip];
  for (int64_t done = 0; done < count; done += kStrip) {
    task.checkpoint();
    const int64_t length = std::min(kStrip, count - done);
    std::byte* to = out + done * sizeOf(dtype);
    if (dtype == DType::Float64) {
      values.read(offset + done, length, reinterpret_cast<double*>(to));
      continue;
    }
    // The output is not in the cache, and can be on its way while the values are worked out.
    for (size_t at = 0; at < length * sizeOf(dtype); at += 64) __builtin_prefetch(to + at, 1);
    values.read(offset + done, length, strip);
    narrow(strip, dtype, to, length);
  }
}

void evaluateTile(const Node& node, const Region& region, Placed<std::byte> to, Task& task) {
  const size_t size = sizeOf(node.dtype);
  if (!node.computes() || region.empty() || to.region.back().step() != 1 ||
      to.region.back().count() < kShortestRow) {
    return place(to, size, [&](std::byte* dense) { node.copy(region, dense, task); });
  }
  const auto values = node.open(region, task);
  const int64_t length = to.region.back().count();
  for (int64_t offset = 0, total = countOf(region); offset < total; offset += length) {
    pour(*values, offset, length, node.dtype, to.array + offsetAt(to, offset) * size, task);
  }
}

}  // namespace

std::unique_ptr<Values> denseValues(DType dtype, Buffer buffer) {
  return std::make_unique<DenseValues>(dtype, std::move(buffer));
}

void readAll(Values& values, int64_t count, double* out) {
  for (int64_t done = 0; done < count; done += kStrip) {
    values.read(done, std::min(kStrip, count - done), out + done);
  }
}

std::vector<std::unique_ptr<Values>> openEach(
    const std::vector<NodePtr>& inputs, const Region& region, Task& task,
    const std::function<std::unique_ptr<Values>(const Node&)>& open) {
  std::vector<std::unique_ptr<Values>> tiles(inputs.size());
  const auto count = static_cast<int64_t>(inputs.size());
  const auto openOne = [&](int64_t i) { tiles[i] = open(*inputs[i]); };
  if (countOf(region) >= kLargeTile) {
    task.forEach(count, openOne);
  } else {
    task.forEachIfSlow(count, openOne);
  }
  return tiles;
}

std::unique_ptr<Values> Node::open(const Region& region, Task& task) const {
  Buffer buffer(times(countOf(region), sizeOf(dtype)));
  copy(region, buffer.data(), task);
  return denseValues(dtype, std::move(buffer));
}

void Node::copy(const Region& region, std::byte* out, Task& task) const {
  pour(*open(region, task), 0, countOf(region), dtype, out, task);
}

Tiling Node::tile(const Region& region) const {
  Tiling tiling;
  tiling.axes.reserve(region.size());
  for (size_t axis = 0; axis < region.size(); axis++)
    tiling.axes.push_back(split(axis, region[axis]));
  return tiling;
}

Shape Node::largestTile() const {
  Shape lengths(shape.size(), 1);
  for (size_t axis = 0; axis < shape.size() && countOf(shape) > 0; axis++) {
    for (const Indexer& group : split(axis, Indexer(0, shape[axis]))) {
      lengths[axis] = std::max(lengths[axis], group.count());
    }
  }
  return lengths;
}

void foreseeTiles(const Node& node, const Region& region, Foresight& ahead) {
  if (countOf(region) == 0) return;
  const Tiling tiling = node.tile(region);
  for (int64_t i = 0, count = tiling.count(); i < count; i++) {
    node.foresee(pick(region, tiling[i]), ahead);
  }
}

Buffer evaluateWide(const Node& node, const Region& region, Task& task) {
  const Shape shape = shapeOf(region);
  Buffer out(times(countOf(shape), sizeof(double)));
  if (countOf(shape) == 0) return out;
  const Tiling tiling = node.tile(region);
  task.forEach(tiling.count(), [&](int64_t index) {
    task.checkpoint();
    const Region tile = tiling[index];
    place({out.data(), shape, tile}, sizeof(double), [&](std::byte* dense) {
      pour(*node.open(pick(region, tile), task), 0, countOf(tile), DType::Float64, dense, task);
    });
  });
  return out;
}

void evaluate(const Node& node, const Region& region, std::byte* out, Task& task) {
  const Shape shape = shapeOf(region);
  if (countOf(shape) == 0) return;
  const Tiling tiling = node.tile(region);
  const int64_t tiles = tiling.count(), bytes = times(countOf(shape), sizeOf(node.dtype));
  if (tiles == 1 && tiling.keepsOrder()) {
    task.checkpoint();
    return node.copy(region, out, task);
  }
  task.forEach(tiles, [&](int64_t index) {
    task.checkpoint();
    faultAhead(out, bytes, index, tiles);
    const Region tile = tiling[index];
    evaluateTile(node, pick(region, tile), {out, shape, tile}, task);
  });
}

}  // namespace h5lens::engine
