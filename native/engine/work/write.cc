#include "engine/work/write.h"

#include <cstring>

#include "engine/chunks/codecs.h"
#include "engine/chunks/scout.h"
#include "engine/work/lossy_write.h"
#include "engine/work/records.h"
#include "hdf5/attributes.h"
#include "hdf5/dataset.h"
#include "hdf5/links.h"
#include "hdf5/lossy.h"

namespace h5lens::engine {
namespace {

constexpr int64_t kTileElements = 1 << 16;
constexpr int64_t kLargestTile = 1 << 22;

class NumberWriter {
 public:
  NumberWriter(const hdf5::Dataset& dataset, Shape extent, Task& task)
      : dataset_(dataset),
        extent_(std::move(extent)),
        size_(sizeOf(dataset.type().dtype)),
        direct_(dataset.hasPlainChunks() && canEncode(dataset.filters())),
        task_(task) {}

  void write(const Node& node, const Region& region) const {
    const Tiling tiling = tileByBlock(region, blockFor(node));
    std::vector<std::byte> single(countOf(node.shape) == 1 ? size_ : 0);
    if (!single.empty()) evaluate(node, wholeOf(node.shape), single.data(), task_);
    const Scout scout(task_, [&](Foresight& ahead) {
      for (int64_t i = 0; single.empty() && i < tiling.count(); i++)
        foreseeTiles(node, tiling[i], ahead);
    });
    task_.forEach(tiling.count(), [&](int64_t index) {
      task_.checkpoint();
      const Region tile = tiling[index];
      const int64_t count = countOf(tile);
      const Buffer values(times(count, size_));
      if (single.empty()) {
        evaluate(node, tile, values.data(), task_);
      } else {
        fillElements(values.data(), count, single);
        task_.advance(count);
      }
      if (dataset_.type().form == hdf5::Form::Swapped) hdf5::swapBytes(values.data(), count, size_);
      store(pick(region, tile), values.data());
    });
  }

  // Makes what a write leaves out read as the fill value. An abort must not leave this half done.
  void prepare() const {
    const std::optional<Region> stale = dataset_.allocate();
    if (!stale) return;
    const Tiling tiling =
        tileByBlock(*stale, growBlock(Shape(extent_.size(), 1), extent_, kTileElements));
    const Buffer fill(kTileElements * size_);
    fillElements(fill.data(), kTileElements, dataset_.fillValue());
    for (int64_t i = 0, count = tiling.count(); i < count; i++) {
      dataset_.writeNumbers(pick(*stale, tiling[i]), fill.data());
    }
  }

 private:
  // Whole chunks of the target, so that no two threads share one; and as far as memory allows,
  // whole tiles of the input, so that none is decoded twice.
  Shape blockFor(const Node& node) const {
    Shape block = dataset_.chunks().empty() ? Shape(extent_.size(), 1) : dataset_.chunks();
    for (size_t axis = block.size(); axis-- > 0;) {
      const int64_t wanted = node.split(axis, Indexer(0, node.shape[axis]))[0].count();
      const int64_t needed = (wanted + block[axis] - 1) / block[axis];
      block[axis] *= std::max<int64_t>(1, std::min(needed, kLargestTile / countOf(block)));
    }
    return growBlock(block, extent_, kTileElements);
  }

  void store(const Region& region, const std::byte* values) const {
    if (!direct_) return dataset_.writeNumbers(region, values);
    const Shape shape = shapeOf(region);
    const Tiling pieces = tileByBlock(region, dataset_.chunks());
    task_.forEach(pieces.count(), [&](int64_t index) {
      task_.checkpoint();
      const Region offsets = pieces[index];
      storePiece(pick(region, offsets), {values, shape, offsets});
    });
  }

  // libhdf5 can keep the old filter mask when a stored chunk is replaced directly. Without filters
  // there is nothing to gain by it.
  bool canReplace(const Shape& origin) const {
    if (dataset_.filters().empty()) return !dataset_.hasChunk(origin);
    Buffer old;
    const auto allocate = [&](size_t size) { return (old = Buffer(size)).data(); };
    return dataset_.fetchChunk(origin, allocate).value_or(0) == 0;
  }

  void storePiece(const Region& piece, const Placed<const std::byte>& from) const {
    const Shape& chunk = dataset_.chunks();
    const Shape shape = shapeOf(piece);
    Shape origin;
    bool whole = true;
    for (size_t axis = 0; axis < chunk.size(); axis++) {
      origin.push_back(piece[axis][0]);
      whole = whole && piece[axis].step() == 1 && origin[axis] % chunk[axis] == 0 &&
              shape[axis] == std::min(chunk[axis], extent_[axis] - origin[axis]);
    }
    const auto throughLibrary = [&] {
      const Buffer dense(countOf(shape) * size_);
      copyElements(from, {dense.data(), shape, wholeOf(shape)}, size_);
      dataset_.writeNumbers(piece, dense.data());
    };
    if (!whole || !canReplace(origin)) return throughLibrary();
    const size_t bytes = countOf(chunk) * size_;
    Bytes plain{Buffer(bytes), bytes};
    // What lies beyond the edge shows if the dataset grows.
    if (shape != chunk) fillElements(plain.buffer.data(), countOf(chunk), dataset_.fillValue());
    copyElements(from, {plain.buffer.data(), chunk, wholeOf(shape)}, size_);
    const auto stored = encodeChunk(dataset_.filters(), std::move(plain));
    if (!stored) return throughLibrary();
    dataset_.storeChunk(origin, stored->buffer.data(), stored->size);
  }

  const hdf5::Dataset& dataset_;
  const Shape extent_;
  const size_t size_;
  const bool direct_;
  Task& task_;
};

void fillWithText(const hdf5::Dataset& dataset, const Region& region, const std::string& text,
                  Task& task) {
  const Shape shape = shapeOf(region);
  const size_t each = sizeof(std::string) + text.size();
  const auto elements = static_cast<int64_t>(kLargestTile / each + 1);
  const Tiling tiling =
      tileByBlock(wholeOf(shape), growBlock(Shape(shape.size(), 1), shape, elements));
  for (int64_t i = 0, count = tiling.count(); i < count; i++) {
    const Region tile = pick(region, tiling[i]);
    writeTexts(dataset, tile, std::vector<std::string>(countOf(tile), text), task);
  }
}

// Refuses what the dataset cannot take, and changes nothing.
void check(const hdf5::File& file, const Writes::Transfer& transfer, Task& task) {
  task.checkpoint();
  const auto dataset = file.dataset(transfer.path);
  dataset->requireAllowed(file);
  const Shape extent = dataset->snapshot(file)->shape.value_or(Shape{0});
  if (!fits(transfer.region, extent)) {
    throw Error(Code::Selection, "Cannot write " + dataset->subject + ": it has shrunk meanwhile.");
  }
  if (countOf(transfer.region) == 0) return;
  dataset->requireWritable(transfer.region);
  if (!transfer.numbers) return;
  const Shape& given = transfer.numbers->shape;
  // Booleans come as uint8, and a netCDF file stores the same bytes as int8.
  const DType from = transfer.numbers->dtype, to = dataset->type().dtype;
  require(dataset->type().isNumeric() &&
              (from == to || (from == DType::Uint8 && to == DType::Int8)) &&
              (given == shapeOf(transfer.region) || given == Shape(extent.size(), 1)),
          "numbers do not match their target");
  if (dataset->lossyFilter() == nullptr) return;
  task.expect(static_cast<double>(countOf(transfer.region)) * transfer.numbers->weight());
  const hdf5::Rehearsal rehearsal(*dataset, extent);
  forEachChunk(
      *dataset, *transfer.numbers, transfer.region, task,
      [&](const Region& piece, const std::byte* values) { rehearsal.write(piece, values); });
}

void carryOut(const hdf5::File& file, const Writes::Transfer& transfer, bool isNew, Task& task) {
  task.checkpoint();
  if (countOf(transfer.region) == 0) return;
  const auto dataset = file.dataset(transfer.path);
  dataset->requireSources(transfer.region);
  if (transfer.texts.size() == 1)
    return fillWithText(*dataset, transfer.region, transfer.texts[0], task);
  if (!transfer.numbers) return writeTexts(*dataset, transfer.region, transfer.texts, task);
  if (dataset->lossyFilter() != nullptr) {
    return forEachChunk(*dataset, *transfer.numbers, transfer.region, task,
                        [&](const Region& piece, const std::byte* values) {
                          dataset->writeNumbers(piece, values);
                        });
  }
  const NumberWriter writer(*dataset, dataset->snapshot(file)->shape.value_or(Shape{0}), task);
  // A new dataset is written whole or removed.
  if (!isNew) writer.prepare();
  writer.write(*transfer.numbers, transfer.region);
}

// Whether another call has put something in the group, or attached the scale, since it was made.
bool isAdopted(const hdf5::File& file, const std::string& path) {
  const auto link = hdf5::findLink(file, path);
  if (!link) return false;
  const std::vector<std::string> names = hdf5::listAttributes(file, path);
  if (link->kind == hdf5::Link::Group)
    return !names.empty() || !hdf5::listLinks(file, path).empty();
  return std::find(names.begin(), names.end(), "REFERENCE_LIST") != names.end();
}

}  // namespace

void Writes::run(Task& task) const {
  for (const Transfer& transfer : transfers) {
    task.expect(static_cast<double>(countOf(transfer.region)) *
                (transfer.numbers ? transfer.numbers->weight() : 1));
  }
  size_t complete = 0;
  try {
    first(task);
    for (const Transfer& transfer : transfers) check(*file, transfer, task);
    for (const Transfer& transfer : transfers) {
      const bool isNew = std::find(created.begin(), created.end(), transfer.path) != created.end();
      carryOut(*file, transfer, isNew, task);
      complete++;
    }
    for (const Transfer& transfer : transfers) file->dataset(transfer.path)->keepGrowth();
  } catch (...) {
    file->storage().generation++;
    undo(complete);
    throw;
  }
  file->storage().generation++;
}

// The failure that led here is the one to report, so a step that fails too is passed over.
void Writes::undo(size_t complete) const {
  const auto attempt = [](auto step) {
    try {
      step();
    } catch (const Error&) {
      return;
    }
  };
  for (const Growth& growth : grown) {
    attempt([&] { file->dataset(growth.path)->retract(*file, growth.before, growth.after); });
  }
  for (auto path = created.rbegin(); path != created.rend(); ++path) {
    const bool unwritten =
        std::any_of(transfers.begin() + complete, transfers.end(),
                    [&](const Transfer& transfer) { return transfer.path == *path; });
    attempt([&] {
      const hdf5::Lock lock;
      if (unwritten || !isAdopted(*file, *path)) hdf5::takeBack(*file, *path);
    });
  }
}

}  // namespace h5lens::engine
