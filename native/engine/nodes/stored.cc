// The raw numbers of a dataset. `dtype` may differ from the stored one in its sign alone. Where
// `shape` exceeds the source's, the rest reads as `padding`, one element.
#include "engine/nodes/stored.h"

#include "engine/chunks/fetch.h"
#include "engine/chunks/remote.h"
#include "engine/chunks/scout.h"
#include "engine/nodes/spec.h"
#include "hdf5/spinning.h"

namespace h5lens::engine {
namespace {

constexpr int64_t kTileElements = 1 << 16;
// Without a filter, a chunk can be read in parts, and so need not fit a tile.
constexpr int64_t kLargestPlainTile = 1 << 19;

// Notes stored numbers that are neither within limits nor missing.
struct Watch {
  void look(DType dtype, const std::byte* values, int64_t count) const {
    if (seen == nullptr || __atomic_load_n(seen, __ATOMIC_RELAXED) != 0) return;
    alignas(64) double strip[kStrip];
    for (int64_t done = 0; done < count; done += kStrip) {
      const int64_t length = std::min(kStrip, count - done);
      widen(dtype, values + done * sizeOf(dtype), strip, length);
      for (double marker : missing) {
        mask(DType::Float64, reinterpret_cast<std::byte*>(strip), length, marker);
      }
      if (anyOutside(strip, length, limits[0], limits[1])) {
        return __atomic_store_n(seen, 1, __ATOMIC_RELAXED);
      }
    }
  }

  std::vector<double> limits, missing;
  uint8_t* seen = nullptr;
};

class Stored : public Node {
 public:
  Stored(Source source, DType dtype, Shape shape, std::vector<std::byte> padding, Watch watch,
         std::vector<std::string> field)
      : Node(dtype, std::move(shape)),
        source_(std::move(source)),
        block_(tileShape(source_)),
        padding_(std::move(padding)),
        watch_(std::move(watch)),
        field_(std::move(field)) {}

  Partition split(size_t axis, const Indexer& positions) const override {
    // Without chunks, no boundary is worth waking a second thread for.
    const bool brief = positions.step() == 1 && positions.count() <= block_[axis];
    if (brief && positions.count() > 0 && source_.chunks.empty())
      return {Indexer(0, positions.count())};
    return splitByBlock(positions, block_[axis]);
  }

  void copy(const Region& region, std::byte* out, Task& task) const override {
    // A file given by name is let go after each tile, so that a plan can span thousands.
    const Source::Opened opened =
        openPatiently(source_, task, [&] { return source_.file ? openOnce() : source_.open(); });
    const hdf5::Type& type = opened.dataset->type();
    require(!field_.empty() || (type.isNumeric() && sizeOf(type.dtype) == sizeOf(dtype) &&
                                isFloat(type.dtype) == isFloat(dtype)),
            "a dataset has another type");
    if (shape == source_.shape) {
      read(opened, region, out, task);
    } else {
      copyPadded(opened, region, out, task);
    }
    opened.file->storage().requireWhole(opened.dataset->subject);
    task.advance(countOf(region));
  }

  void foresee(const Region& region, Foresight& ahead) const override {
    if (!source_.remote) return;
    const Region stored = shape == source_.shape ? region : pick(region, insideOf(region));
    if (countOf(stored) == 0) return;
    const Tiling tiles = tileByBlock(stored, block_);
    for (int64_t i = 0; i < tiles.count(); i++) ahead.read(source_, pick(stored, tiles[i]));
  }

 private:
  Source::Opened openOnce() const {
    const std::lock_guard guard(mutex_);
    if (!opened_.dataset) opened_ = source_.open();
    return opened_;
  }

  // Remote bytes are held for one tile at a time, however large the region.
  void read(const Source::Opened& opened, const Region& region, std::byte* out, Task& task) const {
    if (!source_.remote) return readAtHand(opened, region, out, task);
    const Tiling tiles = tileByBlock(region, block_);
    for (int64_t i = 0; i < tiles.count(); i++) {
      const Region target = tiles[i], tile = pick(region, target);
      place({out, shapeOf(region), target}, sizeOf(dtype), [&](std::byte* dense) {
        readPatiently(opened, tile, task, [&] { readAtHand(opened, tile, dense, task); });
      });
    }
  }

  void readAtHand(const Source::Opened& opened, const Region& region, std::byte* out,
                  Task& task) const {
    if (!field_.empty()) return readField(opened, region, out, task);
    fetch(opened, block_, region, out, task);
    watch_.look(dtype, out, countOf(region));
  }

  void readField(const Source::Opened& opened, const Region& region, std::byte* out,
                 Task& task) const {
    hdf5::Column records(opened.dataset->type());
    appendRecords(opened, region, records, task);
    const hdf5::Column* column = &records;
    bool found = true;
    for (const std::string& name : field_) {
      const auto& names = column->names;
      const bool complex = column->dtype.rfind("complex", 0) == 0;
      const size_t index =
          complex ? name != "re" : std::find(names.begin(), names.end(), name) - names.begin();
      found = found && index < column->children.size();
      if (found) column = &column->children[index];
    }
    const size_t bytes = countOf(region) * sizeOf(dtype);
    if (!found || (column->dtype == "bool" ? "uint8" : column->dtype) != nameOf(dtype) ||
        column->bytes.size() != bytes) {
      throw Error(Code::Misaligned,
                  "Cannot read " + opened.dataset->subject + ": its field " + field_.back() +
                      " has changed since the view was made. Make the view again.");
    }
    std::copy_n(column->bytes.data(), bytes, out);
  }

  // The offsets in the region of what is no padding.
  Region insideOf(const Region& region) const {
    Region inside;
    for (size_t axis = 0; axis < region.size(); axis++) {
      std::vector<int64_t> offsets;
      for (int64_t i = 0; i < region[axis].count(); i++) {
        if (region[axis][i] < source_.shape[axis]) offsets.push_back(i);
      }
      inside.push_back(offsets.empty() ? Indexer(0, 0) : Indexer(std::move(offsets)));
    }
    return inside;
  }

  void copyPadded(const Source::Opened& opened, const Region& region, std::byte* out,
                  Task& task) const {
    fillElements(out, countOf(region), padding_);
    const Region inside = insideOf(region);
    if (countOf(inside) == 0) return;
    place({out, shapeOf(region), inside}, sizeOf(dtype),
          [&](std::byte* dense) { read(opened, pick(region, inside), dense, task); });
  }

  Source source_;
  Shape block_;
  std::vector<std::byte> padding_;
  Watch watch_;
  // The way to a member of a compound or complex type, by names.
  std::vector<std::string> field_;
  mutable Spinning<std::mutex> mutex_;
  mutable Source::Opened opened_;
};

}  // namespace

Shape tileShape(const Source& source) {
  Shape ones(source.shape.size(), 1);
  if (source.chunks.empty()) return growBlock(std::move(ones), source.shape, kTileElements);
  if (source.filtered || countOf(source.chunks) <= kLargestPlainTile) {
    return growBlock(source.chunks, source.shape, kTileElements);
  }
  return growBlock(std::move(ones), source.chunks, kLargestPlainTile);
}

NodePtr buildStored(const Spec& spec) {
  Source source = spec.source("source");
  const DType dtype = spec.dtype();
  Shape shape = source.shape;
  std::vector<std::byte> padding;
  if (spec.has("padding")) {
    const std::byte* element = spec.array("padding", dtype, 1);
    padding.assign(element, element + sizeOf(dtype));
    shape = spec.integers("shape");
  }
  require(fits(source.shape, shape), "a dataset is larger than its shape");
  require(
      source.chunks.empty() || (source.chunks.size() == shape.size() && countOf(source.chunks) > 0),
      "chunks do not match their dataset");
  Watch watch;
  if (spec.has("watch")) {
    const auto given = spec.object("watch");
    watch = {given->numbers("limits"), given->numbers("missing"),
             reinterpret_cast<uint8_t*>(given->array("seen", DType::Uint8, 1))};
    require(watch.limits.size() == 2, "a valid range needs two ends");
  }
  return std::make_unique<Stored>(
      std::move(source), dtype, std::move(shape), std::move(padding), std::move(watch),
      spec.has("field") ? spec.texts("field") : std::vector<std::string>());
}

}  // namespace h5lens::engine
