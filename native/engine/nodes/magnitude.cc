// The length of a vector at each point.
#include "engine/nodes/spec.h"

namespace h5lens::engine {
namespace {

class MagnitudeTile : public Values {
 public:
  MagnitudeTile(std::vector<std::unique_ptr<Values>> components, bool guarded)
      : components_(std::move(components)), guarded_(guarded) {
    for (const auto& component : components_) {
      if (const auto stored = component->packed()) packed_.push_back(*stored);
    }
    if (packed_.size() < components_.size()) packed_.clear();
  }

  void read(int64_t offset, int64_t count, double* out) override {
    if (!fusedMagnitude(packed_, offset, count, out)) stepByStep(offset, count, nullptr, out);
    if (!guarded_ || !anyExtreme(out, count)) return;
    double* factors = strips_.as<double>() + kStrip;
    std::copy_n(out, count, factors);
    safeFactors(factors, count);
    stepByStep(offset, count, factors, out);
    divide(out, factors, count);
  }

 private:
  void stepByStep(int64_t offset, int64_t count, const double* factors, double* out) {
    auto* values = strips_.as<double>();
    for (size_t i = 0; i < components_.size(); i++) {
      components_[i]->read(offset, count, values);
      if (factors != nullptr) multiply(values, factors, count);
      addSquares(values, out, count, i == 0);
    }
    squareRoots(out, count);
  }

  std::vector<std::unique_ptr<Values>> components_;
  std::vector<Packed> packed_;
  bool guarded_;
  Buffer strips_{2 * kStrip * sizeof(double)};
};

class Magnitude : public Node {
 public:
  Magnitude(std::vector<NodePtr> components, DType dtype)
      : Node(dtype, components[0]->shape), components_(std::move(components)) {}

  // The coarsest grouping, so that no component's chunks are cut.
  Partition split(size_t axis, const Indexer& positions) const override {
    Partition best = components_[0]->split(axis, positions);
    for (size_t i = 1; i < components_.size() && best.size() > 1; i++) {
      Partition groups = components_[i]->split(axis, positions);
      if (groups.size() < best.size()) best = std::move(groups);
    }
    return best;
  }

  std::unique_ptr<Values> open(const Region& region, Task& task) const override {
    auto tiles = openEach(components_, region, task,
                          [&](const Node& each) { return each.open(region, task); });
    // Nothing that float32 can hold has a square beyond float64.
    return std::make_unique<MagnitudeTile>(std::move(tiles), dtype == DType::Float64);
  }

  bool computes() const override { return true; }

  void foresee(const Region& region, Foresight& ahead) const override {
    for (const NodePtr& component : components_) component->foresee(region, ahead);
  }

  double weight() const override {
    double sum = 0;
    for (const NodePtr& component : components_) sum += component->weight();
    return sum;
  }

  size_t joined(size_t axis) const override { return components_[0]->joined(axis); }

 private:
  std::vector<NodePtr> components_;
};

}  // namespace

NodePtr buildMagnitude(const Spec& spec) {
  std::vector<NodePtr> components = spec.inputs();
  require(!components.empty(), "a magnitude has no components");
  for (const NodePtr& component : components) {
    require(component->shape == components[0]->shape, "components differ in shape");
  }
  return std::make_unique<Magnitude>(std::move(components), spec.dtype());
}

}  // namespace h5lens::engine
