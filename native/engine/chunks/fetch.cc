#include "engine/chunks/fetch.h"

#include "engine/chunks/chunk_cache.h"
#include "engine/chunks/codecs.h"
#include "engine/kernels/simd.h"
#include "engine/tiles/tiling.h"

namespace h5lens::engine {
namespace {

// Reading this many unwanted bytes costs about as much as one more system call.
constexpr int64_t kGapBytes = 4 << 10;
// And this many of a remote file as much as one more request.
constexpr int64_t kRemoteGapBytes = 8 << 10;
constexpr int64_t kLargestSpan = 1 << 20;
constexpr int64_t kSmallChunk = 32 << 10;
// Decoding this much takes longer than waking a thread does.
constexpr int64_t kSlowChunk = 128 << 10;
constexpr int64_t kLargestWholeChunk = 4 << 20;
// A read that takes at least one part in this many of a chunk is a scan, not a peek.
constexpr int64_t kScanShare = 8;

Region shifted(const Region& region, const Shape& origin) {
  Region moved;
  moved.reserve(region.size());
  for (size_t axis = 0; axis < region.size(); axis++) {
    moved.push_back(region[axis].shifted(-origin[axis]));
  }
  return moved;
}

// The elements of a dense array from the first of a region to its last.
struct Reach {
  Reach(const Region& region, const Shape& extent) : count(countOf(region)), origin(region.size()) {
    for (size_t axis = 0; axis < region.size(); axis++) {
      const auto [low, high] = region[axis].bounds();
      first = first * extent[axis] + low;
      last = last * extent[axis] + high;
      origin[axis] = low;
      const bool unbroken = axis + 1 == region.size() && region[axis].step() == 1;
      if (!unbroken) rows *= region[axis].count();
    }
  }

  Span bytes(int64_t start, int64_t size) const {
    return {start + first * size, (last - first + 1) * size};
  }

  bool isWorthReading(int64_t size, int64_t gap) const {
    const int64_t span = (last - first + 1) * size;
    return span <= kLargestSpan && span - count * size <= (rows - 1) * gap;
  }

  int64_t count, first = 0, last = 0, rows = 1;
  Shape origin;
};

// Along the outermost axis that has several positions.
std::pair<Region, Region> halves(const Region& region) {
  size_t axis = 0;
  while (region[axis].count() == 1) axis++;
  const int64_t length = region[axis].count(), half = length / 2;
  std::pair parts(region, region);
  parts.first[axis] = region[axis].pick(Indexer(0, half));
  parts.second[axis] = region[axis].pick(Indexer(half, length - half));
  return parts;
}

// How a piece lies in its chunk, which decides how it is read.
struct InChunk {
  InChunk(const hdf5::Dataset& dataset, const Shape& extent, const Region& piece, int64_t size)
      : origin(piece.size()), plain(dataset.filters().empty()) {
    const Shape& chunk = dataset.chunks();
    int64_t present = 1;
    for (size_t axis = 0; axis < chunk.size(); axis++) {
      const Indexer& positions = piece[axis];
      origin[axis] = positions[0] - positions[0] % chunk[axis];
      exact = exact && positions.step() == 1 && positions.count() == chunk[axis];
      const int64_t length = std::min(chunk[axis], extent[axis] - origin[axis]);
      const int64_t stride = std::max<int64_t>(1, std::abs(positions.step()));
      spans = spans && (positions.count() + 1) * stride > length;
      present *= length;
    }
    bytes = countOf(chunk) * size;
    peek = bytes > kSmallChunk && countOf(piece) * kScanShare < present;
  }

  // A part of a large chunk can be read alone if it has no filter.
  bool isReadAlone() const { return !exact && plain && (peek || bytes > kLargestWholeChunk); }
  bool isWorthKeeping() const { return !exact && !plain && !spans; }

  Shape origin;
  int64_t bytes;
  // With `spans`, it runs from edge to edge, if with a stride.
  bool plain, exact = true, spans = true, peek;
};

// Covers what Fetcher::fromContiguous reads, since it halves alike and bears wider gaps.
void addContiguous(const Source::Opened& source, const Region& region, std::vector<Span>& spans) {
  const auto size = static_cast<int64_t>(source.dataset->type().transferSize());
  const Shape& extent = *source.snapshot->shape;
  const Reach reach(region, extent);
  if (runOffset(region, extent) >= 0 || reach.isWorthReading(size, kRemoteGapBytes)) {
    const auto runs = source.dataset->locateBytes(reach.bytes(source.snapshot->offset, size));
    spans.insert(spans.end(), runs.begin(), runs.end());
    return;
  }
  const auto [first, second] = halves(region);
  addContiguous(source, first, spans);
  addContiguous(source, second, spans);
}

class Fetcher {
 public:
  Fetcher(const Source::Opened& source, const Shape& block, Task& task)
      : dataset_(*source.dataset),
        snapshot_(source.snapshot),
        extent_(*snapshot_->shape),
        block_(block),
        size_(static_cast<int64_t>(dataset_.type().transferSize())),
        remote_(source.file->storage().remote != nullptr),
        task_(task) {}

  void fetch(const Region& region, std::byte* out) {
    if (snapshot_->offset >= 0) return fromContiguous(region, out);
    if (dataset_.chunks().empty()) return fromLibrary(region, out);
    const Shape shape = shapeOf(region);
    const Tiling pieces = tileByBlock(region, dataset_.chunks());
    for (int64_t i = 0, count = pieces.count(); i < count; i++) {
      task_.checkpoint();
      const Region target = pieces[i];
      fromChunk(pick(region, target), {out, shape, target});
    }
  }

 private:
  void fromContiguous(const Region& region, std::byte* out) {
    const int64_t count = countOf(region);
    if (const int64_t start = runOffset(region, extent_); start >= 0) {
      return dataset_.readBytes(snapshot_->offset + start * size_, count * size_, out);
    }
    if (const Reach reach(region, extent_); reach.isWorthReading(size_, kGapBytes)) {
      const Span span = reach.bytes(snapshot_->offset, size_);
      const Buffer bytes(span.size);
      dataset_.readBytes(span.offset, span.size, bytes.data());
      const Shape shape = shapeOf(region);
      return copyElements({bytes.data(), extent_, shifted(region, reach.origin)},
                          {out, shape, wholeOf(shape)}, size_);
    }
    // Too sparse or too long for one call.
    task_.checkpoint();
    const auto [first, second] = halves(region);
    fromContiguous(first, out);
    fromContiguous(second, out + countOf(first) * size_);
  }

  // Boxes are the only selections that libhdf5 reads quickly.
  void fromLibrary(const Region& region, std::byte* out) {
    const Shape shape = shapeOf(region);
    const Tiling pieces = tileByBlock(region, block_);
    for (int64_t i = 0, count = pieces.count(); i < count; i++) {
      task_.checkpoint();
      const Region target = pieces[i], piece = pick(region, target);
      dataset_.requireSources(piece);
      Shape origin;
      Region box;
      for (const Indexer& positions : piece) {
        const auto [low, high] = positions.bounds();
        origin.push_back(low);
        box.emplace_back(low, high - low + 1);
      }
      const Buffer values(times(countOf(box), size_));
      dataset_.readNumbers(box, values.data());
      copyElements({values.data(), shapeOf(box), shifted(piece, origin)}, {out, shape, target},
                   size_);
    }
  }

  void fromChunk(const Region& piece, const Placed<std::byte>& to) {
    const Shape& chunk = dataset_.chunks();
    const InChunk in(dataset_, extent_, piece, size_);
    const auto load = [&](std::byte* out) { loadChunk(in.origin, in.bytes, out); };
    if (in.exact) return place(to, size_, load);

    // A large chunk that has never been written is not made whole either.
    if (in.isReadAlone() || (in.bytes > kLargestWholeChunk && !dataset_.hasChunk(in.origin))) {
      return place(to, size_, [&](std::byte* out) { fromLibrary(piece, out); });
    }
    const Region within = shifted(piece, in.origin);
    if (!in.isWorthKeeping()) {
      const Buffer values(in.bytes);
      load(values.data());
      return copyElements({values.data(), chunk, within}, to, size_);
    }
    const bool cheap = in.peek && in.bytes <= kLargestWholeChunk && !remote_;
    const auto values = cachedChunk(snapshot_, in.origin, in.bytes,
                                    cheap ? Keep::IfAskedAgain : Keep::AtOnce, load);
    copyElements({values->data(), chunk, within}, to, size_);
  }

  void loadChunk(const Shape& origin, int64_t bytes, std::byte* out) {
    if (dataset_.hasPlainChunks() && canDecode(dataset_.filters()) &&
        decodeStored(origin, bytes, out)) {
      return;
    }
    // Other filters, other types and unwritten chunks are libhdf5's work.
    const Shape& chunk = dataset_.chunks();
    Region box;
    for (size_t axis = 0; axis < chunk.size(); axis++) {
      box.emplace_back(origin[axis], std::min(chunk[axis], extent_[axis] - origin[axis]));
    }
    place({out, chunk, shifted(box, origin)}, size_,
          [&](std::byte* dense) { dataset_.readNumbers(box, dense); });
  }

  // Whether the chunk has been written.
  bool decodeStored(const Shape& origin, int64_t bytes, std::byte* out) {
    const auto damaged = [&](const char* fault) {
      std::string at;
      for (int64_t position : origin) at += (at.empty() ? "" : ", ") + std::to_string(position);
      return Error(Code::Corrupt, "Cannot read " + dataset_.subject + ": its chunk at [" + at +
                                      "] " + fault +
                                      ". The file is damaged; restore it from a copy.");
    };
    if (bytes >= kSlowChunk && !dataset_.filters().empty()) task_.expectDelay();
    Bytes stored;
    const auto skipped = dataset_.fetchChunk(origin, [&](size_t size) -> void* {
      if (size > largestStored(dataset_.filters(), bytes)) throw damaged("has an impossible size");
      if (dataset_.filters().empty() && size == static_cast<size_t>(bytes)) return out;
      stored = {Buffer(size), size};
      return stored.buffer.data();
    });
    if (!skipped) return false;
    if (stored.size == 0) return true;
    const char* fault = nullptr;
    try {
      fault = decodeChunk(dataset_.filters(), *skipped, std::move(stored), out, bytes);
    } catch (const Error& error) {
      throw Error(error.code, "Cannot read " + dataset_.subject + ": " + error.what());
    }
    if (fault != nullptr) throw damaged(fault);
    return true;
  }

  hdf5::Dataset& dataset_;
  const std::shared_ptr<const hdf5::Snapshot>& snapshot_;
  const Shape& extent_;
  const Shape& block_;
  const int64_t size_;
  const bool remote_;
  Task& task_;
};

}  // namespace

void fetch(const Source::Opened& source, const Shape& block, const Region& region, std::byte* out,
           Task& task) {
  Fetcher(source, block, task).fetch(region, out);
  const hdf5::Type& type = source.dataset->type();
  if (type.form != hdf5::Form::Swapped) return;
  vectorised(
      [out, count = countOf(region), size = type.size] { hdf5::swapBytes(out, count, size); });
}

void forEachPiece(const Source::Opened& source, const Region& region,
                  const std::function<void(const Region&)>& visit) {
  if (source.dataset->chunks().empty()) return visit(region);
  const Tiling pieces = tileByBlock(region, source.dataset->chunks());
  for (int64_t i = 0, count = pieces.count(); i < count; i++) visit(pick(region, pieces[i]));
}

std::vector<Need> needsOf(const Source::Opened& source, const Region& piece) {
  const hdf5::Dataset& dataset = *source.dataset;
  std::vector<Span> spans;
  bool wanted = true;
  if (source.snapshot->offset >= 0) {
    addContiguous(source, piece, spans);
  } else if (!dataset.chunks().empty()) {
    const auto size = static_cast<int64_t>(dataset.type().storedSize());
    const InChunk in(dataset, *source.snapshot->shape, piece, size);
    if (const std::optional<Span> chunk = dataset.locateChunk(in.origin)) {
      const Reach reach(shifted(piece, in.origin), dataset.chunks());
      spans.push_back(in.isReadAlone() ? reach.bytes(chunk->offset, size) : *chunk);
      wanted = !in.isWorthKeeping() || !isCached(source.snapshot.get(), in.origin);
    }
  }
  hdf5::RemoteBytes* file = source.file->storage().remote.get();
  std::vector<Need> needs;
  for (const Span& span : spans) {
    if (span.size > 0 && span.end() <= file->size) needs.push_back({file, span, wanted});
  }
  return needs;
}

bool canFetchRecords(const Source::Opened& source) {
  const hdf5::Dataset& dataset = *source.dataset;
  if (dataset.type().isNumeric()) return false;
  return source.snapshot->offset >= 0 ||
         (dataset.hasPlainChunks() && !dataset.filters().empty() && canDecode(dataset.filters()));
}

Buffer fetchRecords(const Source::Opened& source, const Region& region, Task& task) {
  Buffer stored(times(countOf(region), static_cast<int64_t>(source.dataset->type().size)));
  Fetcher(source, source.dataset->chunks(), task).fetch(region, stored.data());
  return stored;
}

void appendRecords(const Source::Opened& source, const Region& region, hdf5::Column& out,
                   Task& task) {
  if (canFetchRecords(source)) {
    const Buffer stored = fetchRecords(source, region, task);
    return source.dataset->unpackValues(*source.file, stored.data(), countOf(region), out);
  }
  source.dataset->requireSources(region);
  source.dataset->readValues(*source.file, region, out);
}

}  // namespace h5lens::engine
