// The nodes that work element by element.
#include "engine/kernels.h"
#include "engine/node.h"

namespace h5lens::engine {
namespace {

class Map : public Node {
 public:
  Map(NodePtr input, DType dtype, std::vector<double> missing, double scale, double offset)
      : Node(dtype, input->shape),
        input_(std::move(input)),
        missing_(std::move(missing)),
        scale_(scale),
        offset_(offset) {}

  Parts split(size_t axis, const Indexer& positions) const override {
    return input_->split(axis, positions);
  }

  std::unique_ptr<Values> open(const Region& region, Task& task) const override {
    return std::make_unique<Tile>(*this, input_->open(region, task));
  }

  void copy(const Region& region, std::byte* out, Task& task) const override {
    if (computes()) return Node::copy(region, out, task);
    // Masking alone, as for every float of a netCDF file, is done where the values land.
    input_->copy(region, out, task);
    for (double missing : missing_) mask(dtype, out, countOf(region), missing);
  }

  bool computes() const override {
    return dtype != input_->dtype || !isFloat(dtype) || scale_ != 1 || offset_ != 0;
  }

  double weight() const override { return input_->weight(); }
  size_t joined(size_t axis) const override { return input_->joined(axis); }

 private:
  struct Tile : Values {
    Tile(const Map& map, std::unique_ptr<Values> input) : map(map), input(std::move(input)) {}

    void read(int64_t offset, int64_t count, double* out) override {
      input->read(offset, count, out);
      for (double missing : map.missing_) {
        mask(DType::Float64, reinterpret_cast<std::byte*>(out), count, missing);
      }
      if (map.scale_ != 1 || map.offset_ != 0) rescale(out, count, map.scale_, map.offset_);
    }

    std::optional<Packed> packed() const override {
      std::optional<Packed> stored = input->packed();
      if (!stored || !stored->isPlain() || map.missing_.size() > 1) return std::nullopt;
      if (!map.missing_.empty()) stored->missing = map.missing_[0];
      stored->scale = map.scale_;
      stored->offset = map.offset_;
      return stored;
    }

    const Map& map;
    std::unique_ptr<Values> input;
  };

  NodePtr input_;
  std::vector<double> missing_;
  double scale_, offset_;
};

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
  Parts split(size_t axis, const Indexer& positions) const override {
    Parts best = components_[0]->split(axis, positions);
    for (size_t i = 1; i < components_.size() && best.size() > 1; i++) {
      Parts parts = components_[i]->split(axis, positions);
      if (parts.size() < best.size()) best = std::move(parts);
    }
    return best;
  }

  std::unique_ptr<Values> open(const Region& region, Task& task) const override {
    std::vector<std::unique_ptr<Values>> tiles(components_.size());
    const auto openOne = [&](int64_t i) { tiles[i] = components_[i]->open(region, task); };
    if (countOf(region) >= kLargeTile) {
      task.forEach(static_cast<int64_t>(tiles.size()), openOne);
    } else {
      for (size_t i = 0; i < tiles.size(); i++) openOne(static_cast<int64_t>(i));
    }
    // Nothing that float32 can hold has a square beyond float64.
    return std::make_unique<MagnitudeTile>(std::move(tiles), dtype == DType::Float64);
  }

  bool computes() const override { return true; }

  double weight() const override {
    double sum = 0;
    for (const NodePtr& component : components_) sum += component->weight();
    return sum;
  }

  size_t joined(size_t axis) const override { return components_[0]->joined(axis); }

 private:
  // Such tiles are few, so their components are fetched side by side.
  static constexpr int64_t kLargeTile = 1 << 21;

  std::vector<NodePtr> components_;
};

}  // namespace

NodePtr makeMap(NodePtr input, DType dtype, std::vector<double> missing, double scale,
                double offset) {
  return std::make_unique<Map>(std::move(input), dtype, std::move(missing), scale, offset);
}

NodePtr makeMagnitude(std::vector<NodePtr> components, DType dtype) {
  require(!components.empty(), "a magnitude has no components");
  for (const NodePtr& component : components) {
    require(component->shape == components[0]->shape, "components differ in shape");
  }
  return std::make_unique<Magnitude>(std::move(components), dtype);
}

}  // namespace h5lens::engine
