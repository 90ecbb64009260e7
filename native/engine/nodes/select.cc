// Picks elements of another node. An axis that is not kept has one position, and leaves the shape.
#include "engine/nodes/spec.h"

namespace h5lens::engine {
namespace {

class Select : public Node {
 public:
  Select(NodePtr input, Region region, std::vector<size_t> axes, Shape shape)
      : Node(input->dtype, std::move(shape)),
        input_(std::move(input)),
        region_(std::move(region)),
        axes_(std::move(axes)) {}

  Partition split(size_t axis, const Indexer& positions) const override {
    return input_->split(axes_[axis], region_[axes_[axis]].pick(positions));
  }

  std::unique_ptr<Values> open(const Region& region, Task& task) const override {
    return input_->open(inInput(region), task);
  }

  void copy(const Region& region, std::byte* out, Task& task) const override {
    input_->copy(inInput(region), out, task);
  }

  void foresee(const Region& region, Foresight& ahead) const override {
    input_->foresee(inInput(region), ahead);
  }

  bool leads() const override { return input_->leads(); }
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

NodePtr buildSelect(const Spec& spec) {
  Region region = spec.region("region");
  const std::vector<bool> kept = spec.flags("kept");
  require(kept.size() == region.size(), "a selection is malformed");
  NodePtr input = spec.input();
  require(fits(region, input->shape), "a selection lies outside its input");
  std::vector<size_t> axes;
  Shape shape;
  axes.reserve(region.size());
  shape.reserve(region.size());
  for (size_t axis = 0; axis < region.size(); axis++) {
    if (!kept[axis]) continue;
    axes.push_back(axis);
    shape.push_back(region[axis].count());
  }
  return std::make_unique<Select>(std::move(input), std::move(region), std::move(axes),
                                  std::move(shape));
}

}  // namespace h5lens::engine
