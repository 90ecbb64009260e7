// A plan is a tree of nodes. Evaluation has two levels: a tile follows the stored chunks and is one
// thread's unit of work; within it, values flow through the whole tree a strip at a time.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "engine/kernels/kernels.h"
#include "engine/threads/task.h"
#include "engine/tiles/buffer.h"
#include "engine/tiles/tiling.h"
#include "hdf5/dtype.h"

namespace h5lens::engine {

class Foresight;

// One tile of a node, with all that it needs fetched.
class Values {
 public:
  virtual ~Values() = default;
  // At most kStrip values from `offset`, in C order. A strip can be read again.
  virtual void read(int64_t offset, int64_t count, double* out) = 0;
  // The whole tile, where it is stored numbers and one step of decoding at most.
  virtual std::optional<Packed> packed() const { return std::nullopt; }
};

// A node overrides `open`, `copy` or both; each has a default in terms of the other. The region
// given to either lies within the shape and is not empty.
class Node {
 public:
  Node(DType dtype, Shape shape) : dtype(dtype), shape(std::move(shape)) {}
  virtual ~Node() = default;

  // How positions along an axis are best grouped into tiles. It depends on the plan alone, never on
  // the number of threads, so that sums are always made in the same order.
  virtual Partition split(size_t axis, const Indexer& positions) const = 0;
  virtual std::unique_ptr<Values> open(const Region& region, Task& task) const;
  // The values in the node's dtype. Untouched numbers pass through here exactly, 64-bit ones too.
  virtual void copy(const Region& region, std::byte* out, Task& task) const;
  // Passes on each call that `open` or `copy` would make of an input, so that remote bytes can be
  // fetched ahead. No value depends on it.
  virtual void foresee(const Region& /*region*/, Foresight& /*ahead*/) const {}
  // All of its values, in C order, where they lie in memory.
  virtual const std::byte* values() const { return nullptr; }
  // Whether `copy` is the default one, which works out the values strip by strip.
  virtual bool computes() const { return false; }
  // How many input values go into one of its own, on average.
  virtual double weight() const { return 1; }
  // How many inputs, which as a rule are files, are joined along an axis.
  virtual size_t joined(size_t /*axis*/) const { return 1; }
  // Whether it costs work to cut its tiles elsewhere than `split` does.
  virtual bool leads() const { return true; }

  Tiling tile(const Region& region) const;
  // The longest group that `split` makes of each whole axis.
  Shape largestTile() const;

  const DType dtype;
  const Shape shape;
};

using NodePtr = std::unique_ptr<const Node>;

// Tiles of this many values are so few that threads would be idle if each had only its own.
inline constexpr int64_t kLargeTile = 1 << 21;

std::unique_ptr<Values> denseValues(DType dtype, Buffer buffer);
void readAll(Values& values, int64_t count, double* out);

// Calls `open` for each of the inputs of a tile, side by side where that pays.
std::vector<std::unique_ptr<Values>> openEach(
    const std::vector<NodePtr>& inputs, const Region& region, Task& task,
    const std::function<std::unique_ptr<Values>(const Node&)>& open);

// Evaluates a region of any size into `out`, tile by tile, on all of the task's threads.
void evaluate(const Node& node, const Region& region, std::byte* out, Task& task);
// The same as float64, before any rounding to the node's dtype.
Buffer evaluateWide(const Node& node, const Region& region, Task& task);

// What either will read.
void foreseeTiles(const Node& node, const Region& region, Foresight& ahead);

// `values` must outlive the node.
NodePtr makeMemory(DType dtype, Shape shape, const std::byte* values);

}  // namespace h5lens::engine
