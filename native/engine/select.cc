// The nodes that only pick elements: from memory, or from another node.
#include "engine/node.h"

namespace h5lens::engine {
namespace {

constexpr int64_t kMemoryTile = 1 << 17;

class Memory : public Node {
 public:
  Memory(DType dtype, const Shape& shape, const std::byte* values)
      : Node(dtype, shape),
        values_(values),
        block_(growBlock(Shape(shape.size(), 1), shape, kMemoryTile)) {}

  Parts split(size_t axis, const Indexer& positions) const override {
    return splitByBlock(Indexer(0, positions.count()), block_[axis]);
  }

  void copy(const Region& region, std::byte* out, Task& task) const override {
    const Shape picked = shapeOf(region);
    copyElements({values_, shape, region}, {out, picked, wholeOf(picked)}, sizeOf(dtype));
    task.advance(countOf(picked));
  }

  const std::byte* values() const override { return values_; }

 private:
  const std::byte* values_;
  Shape block_;
};

class Select : public Node {
 public:
  Select(NodePtr input, Region region, std::vector<size_t> axes, Shape shape)
      : Node(input->dtype, std::move(shape)),
        input_(std::move(input)),
        region_(std::move(region)),
        axes_(std::move(axes)) {}

  Parts split(size_t axis, const Indexer& positions) const override {
    return input_->split(axes_[axis], region_[axes_[axis]].pick(positions));
  }

  std::unique_ptr<Values> open(const Region& region, Task& task) const override {
    return input_->open(inInput(region), task);
  }

  void copy(const Region& region, std::byte* out, Task& task) const override {
    input_->copy(inInput(region), out, task);
  }

  double weight() const override { return input_->weight(); }
  size_t joined(size_t axis) const override { return input_->joined(axes_[axis]); }

 private:
  Region inInput(const Region& region) const {
    Region mapped = region_;
    for (size_t axis = 0; axis < axes_.size(); axis++) {
      mapped[axes_[axis]] = region_[axes_[axis]].pick(region[axis]);
    }
    return mapped;
  }

  NodePtr input_;
  Region region_;
  // The input's axis for each of its own.
  std::vector<size_t> axes_;
};

}  // namespace

NodePtr makeMemory(DType dtype, Shape shape, const std::byte* values) {
  return std::make_unique<Memory>(dtype, std::move(shape), values);
}

NodePtr makeSelect(NodePtr input, Region region, std::vector<bool> kept) {
  require(fits(region, input->shape), "a selection lies outside its input");
  std::vector<size_t> axes;
  Shape shape;
  for (size_t axis = 0; axis < region.size(); axis++) {
    if (!kept[axis]) continue;
    axes.push_back(axis);
    shape.push_back(region[axis].count());
  }
  return std::make_unique<Select>(std::move(input), std::move(region), std::move(axes),
                                  std::move(shape));
}

}  // namespace h5lens::engine
