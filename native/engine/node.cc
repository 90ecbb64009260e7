#include "engine/node.h"

#include "engine/kernels.h"

namespace h5lens::engine {
namespace {

class DenseValues : public Values {
 public:
  DenseValues(DType dtype, Buffer buffer) : dtype_(dtype), buffer_(std::move(buffer)) {}

  void read(int64_t offset, int64_t count, double* out) override {
    widen(dtype_, buffer_.data() + offset * sizeOf(dtype_), out, count);
  }

 private:
  DType dtype_;
  Buffer buffer_;
};

}  // namespace

std::unique_ptr<Values> denseValues(DType dtype, Buffer buffer) {
  return std::make_unique<DenseValues>(dtype, std::move(buffer));
}

void readAll(Values& values, int64_t count, double* out) {
  for (int64_t done = 0; done < count; done += kStrip) {
    values.read(done, std::min(kStrip, count - done), out + done);
  }
}

std::unique_ptr<Values> Node::open(const Region& region, Task& task) const {
  Buffer buffer(times(countOf(region), sizeOf(dtype)));
  copy(region, buffer.data(), task);
  return denseValues(dtype, std::move(buffer));
}

void Node::copy(const Region& region, std::byte* out, Task& task) const {
  const auto values = open(region, task);
  const Buffer strip(kStrip * sizeof(double));
  for (int64_t done = 0, total = countOf(region); done < total; done += kStrip) {
    task.checkpoint();
    const int64_t count = std::min(kStrip, total - done);
    values->read(done, count, strip.as<double>());
    narrow(strip.as<double>(), dtype, out + done * sizeOf(dtype), count);
  }
}

Tiling Node::tile(const Region& region) const {
  Tiling tiling;
  tiling.axes.reserve(region.size());
  for (size_t axis = 0; axis < region.size(); axis++)
    tiling.axes.push_back(split(axis, region[axis]));
  return tiling;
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

void evaluate(const Node& node, const Region& region, std::byte* out, Task& task) {
  const Shape shape = shapeOf(region);
  if (countOf(shape) == 0) return;
  const Tiling tiling = node.tile(region);
  task.forEach(tiling.count(), [&](int64_t index) {
    task.checkpoint();
    const Region tile = tiling[index];
    place({out, shape, tile}, sizeOf(node.dtype),
          [&](std::byte* dense) { node.copy(pick(region, tile), dense, task); });
  });
}

void require(bool condition, const char* what) {
  if (!condition)
    throw Error(Code::InvalidArgument, std::string("The plan is invalid: ") + what + ".");
}

}  // namespace h5lens::engine
