#include <cstring>

#include "hdf5/byte_source.h"
#include "hdf5/codec.h"
#include "hdf5/compat.h"
#include "hdf5/dataset.h"
#include "hdf5/disk_driver.h"
#include "hdf5/raw_files.h"

namespace h5lens::hdf5 {
namespace {

// In bytes: what stands for a text in a dataset, and at most what the heap adds to that text, and
// the index to a chunk.
constexpr size_t kHeapId = 16, kHeapEntry = 24;
constexpr int64_t kIndexEntry = 128;

std::vector<hsize_t> toLengths(const Shape& shape) { return {shape.begin(), shape.end()}; }

// Zero for a chunk that was never written, of which some versions of libhdf5 make an error.
hsize_t storedSize(hid_t dataset, const std::vector<hsize_t>& origin) {
  hsize_t size = 0;
  return H5Dget_chunk_storage_size(dataset, origin.data(), &size) < 0 ? 0 : size;
}

}  // namespace

std::optional<uint32_t> Dataset::fetchChunk(const Shape& origin,
                                            const std::function<void*(size_t)>& allocate) const {
  std::optional<ChunkPlace> place = places_.take(origin);
  void* out = nullptr;
  if (place) {
    out = allocate(place->span.size);
  } else {
    const std::vector<hsize_t> at = toLengths(origin);
    const Lock lock;
    keepUp();
    const hsize_t size = storedSize(id_, at);
    if (size == 0) return std::nullopt;
    out = allocate(size);
    uint32_t skipped = 0;
    herr_t status = 0;
    const auto read = [&] { status = readStoredChunk(id_, at.data(), &skipped, out, size); };
    std::optional<Span> span;
    if (storage_.still) {
      span = withoutCopying(out, read);
    } else {
      read();
    }
    // An unwritten chunk has a size too while libhdf5 caches its fill values, and then this fails.
    // H5Dread, which the caller turns to, tells that from damage.
    if (status < 0 || (span && static_cast<hsize_t>(span->size) != size)) return std::nullopt;
    if (!span) return skipped;
    place = {*span, skipped};
    if (snapshot_ && snapshot_->shape) places_.lookAhead(id_, origin, chunks_, *snapshot_->shape);
  }
  readBytes(place->span.offset, place->span.size, static_cast<std::byte*>(out));
  return place->skipped;
}

std::optional<StoredChunk> Dataset::storedChunk(const Shape& origin) const {
  StoredChunk chunk;
  const auto skipped = fetchChunk(origin, [&](size_t size) {
    chunk.bytes.resize(size);
    return chunk.bytes.data();
  });
  if (!skipped) return std::nullopt;
  chunk.skipped = *skipped;
  return chunk;
}

void Dataset::readBytes(int64_t offset, size_t size, std::byte* out) const {
  const auto ended = [&] {
    return Error(Code::Corrupt, "Cannot read " + subject + ": the file ends before its data does.");
  };
  if (classic_ != nullptr) {
    if (!classic_->read(*object_, offset, static_cast<int64_t>(size), out)) throw ended();
    return;
  }
  if (const auto& remote = storage_.remote) {
    const Span span{offset, static_cast<int64_t>(size)};
    if (span.end() > remote->size || !remote->read(span, out)) throw ended();
    return;
  }
  if (readAt(room_.descriptor, offset, size, out, subject) < size) throw ended();
}

herr_t Dataset::transfer(const Attempt& check, const Region& region, const Transfer& call) const {
  Id inFile = check.own(H5Dget_space(id_));
  Id inMemory = selectRegion(check, inFile, region);
  const WholeChunks checked(filters_, chunkBytes_);
  if (call(id_, inMemory, inFile) >= 0) return 0;
  // Any further call would clear the error.
  const hid_t stack = H5Eget_current_stack();
  inFile.close();
  inMemory.close();
  for (const Filter& filter : filters_) {
    if (loadFilter(filter.id)) continue;
    H5Eclose_stack(stack);
    throw check.error(Code::FilterMissing, explainMissing(filter));
  }
  H5Eset_current_stack(stack);
  return -1;
}

herr_t Dataset::read(const Attempt& check, const Region& region, hid_t type, void* out) const {
  const Transfer plain = [&](hid_t dataset, hid_t inMemory, hid_t inFile) {
    return H5Dread(dataset, type, inMemory, inFile, H5P_DEFAULT, out);
  };
  return transfer(check, region, [&](hid_t dataset, hid_t inMemory, hid_t inFile) {
    if (!sources_ || !sources_->haveAnyApart()) return plain(dataset, inMemory, inFile);
    sources_->readApart(check, dataset, inMemory, inFile, plain);
    return 0;
  });
}

void Dataset::requireSources(const Region& region) const {
  if (layout_ != H5D_VIRTUAL) return;
  const Attempt check("use the data of", subject);
  keepUp();
  sources_->require(check, region);
}

void Dataset::requireWritable(const Region& region) const {
  requireSources(region);
  const Attempt check("write", subject);
  if (sources_) sources_->requireWritable(check, region, type_.id);
  const Filter* lossy = lossyFilter();
  if (lossy != nullptr && !loadFilter(lossy->id)) {
    throw check.error(Code::FilterMissing, explainMissing(*lossy));
  }
}

void Dataset::readNumbers(const Region& region, std::byte* out) const {
  const Attempt check("read", subject);
  keepUp();
  if (storedElsewhere_) requireRawFiles(check, id_, type_.size, region);
  // Where the fill time is "never", libhdf5 leaves the buffer as it is for unwritten data.
  std::memset(out, 0, countOf(region) * type_.transferSize());
  check(read(check, region, type_.transferType(), out));
  requireLoaded();
}

void Dataset::readValues(const File& file, const Region& region, Column& out) const {
  const Attempt check("read", subject);
  keepUp();
  if (storedElsewhere_) requireRawFiles(check, id_, type_.size, region);
  // A writer's values can reach the file before their heap does, which can crash libhdf5.
  if (type_.usesHeap() && !chunks_.empty() && file.storage().isBeingRecorded()) {
    const Extent extent = extentOf(check, check.own(H5Dget_space(id_)));
    if (extent.shape != extent.maxShape) {
      throw check.error(
          Code::Unsupported,
          "it grows by values of variable length, which SWMR does not cover. Open the "
          "file again when its writer has closed it; if that has died, after `h5clear -s`.");
    }
  }
  readInto(out, check, type_, countOf(region), file, path,
           [&](void* buffer) { return read(check, region, type_.id, buffer); });
}

void Dataset::unpackValues(const File& file, const std::byte* stored, int64_t count,
                           Column& out) const {
  unpackInto(out, Attempt("read", subject), type_, count, file, path, stored);
}

bool Dataset::awaitsPlace() const {
  return layout_ == H5D_CONTIGUOUS && !storedElsewhere_ && H5Dget_storage_size(id_) == 0;
}

std::optional<Region> Dataset::allocate() const {
  const Attempt check("write", subject);
  if (!awaitsPlace()) return std::nullopt;
  hsize_t end = 0;
  check(H5Fget_filesize(room_.file, &end));
  const Shape shape = extentOf(check, check.own(H5Dget_space(id_))).shape.value_or(Shape{});
  // Writing the last element makes the file long enough for pread.
  Region region;
  for (int64_t length : shape) region.emplace_back(length - 1, 1);
  writeNumbers(region, fill_.data());

  const haddr_t offset = H5Dget_offset(id_);
  if (offset >= end) return std::nullopt;
  const auto stale = static_cast<int64_t>((end - offset - 1) / type_.size + 1);
  int64_t inner = countOf(shape);
  for (size_t axis = 0; axis < shape.size(); axis++) {
    inner /= shape[axis];
    region[axis] = Indexer(0, std::min(shape[axis], (stale - 1) / inner + 1));
  }
  return region;
}

void Dataset::reserve(const Attempt& check, const Region& region, int64_t extra) const {
  if (room_.descriptor < 0) return;
  const auto size = static_cast<int64_t>(std::max(type_.size, type_.variableLength ? kHeapId : 0));
  int64_t bytes = 0, gap = 0;
  if (layout_ == H5D_CHUNKED) {
    Shape touched, first;
    for (size_t axis = 0; axis < chunks_.size(); axis++) {
      const auto [low, high] = region[axis].bounds();
      const int64_t length = chunks_[axis];
      touched.push_back(std::min(region[axis].count(), high / length - low / length + 1));
      first.push_back(low - low % length);
    }
    const bool inPlace =
        filters_.empty() && countOf(touched) == 1 && storedSize(id_, toLengths(first)) > 0;
    if (!inPlace) bytes = times(countOf(touched), times(countOf(chunks_), size) + kIndexEntry);
  } else if (awaitsPlace()) {
    gap = times(check(H5Sget_simple_extent_npoints(check.own(H5Dget_space(id_)))), size);
  }
  // Each element of new storage gets a copy of the fill text.
  if (textFill_) extra += times((bytes + gap) / size, *textFill_ + kHeapEntry);
  if (bytes + extra + gap > 0) room_.reserve(check, bytes + extra, gap);
}

bool Dataset::hasChunk(const Shape& origin) const {
  Lock lock;
  keepUp();
  return storedSize(id_, toLengths(origin)) > 0;
}

void Dataset::storeChunk(const Shape& origin, const std::byte* bytes, size_t size) const {
  const Attempt check("write", subject);
  room_.reserve(check, static_cast<int64_t>(size));
  check(H5Dwrite_chunk(id_, H5P_DEFAULT, 0, toLengths(origin).data(), size, bytes));
}

void Dataset::writeNumbers(const Region& region, const std::byte* values) const {
  const Attempt check("write", subject);
  reserve(check, region, 0);
  check(transfer(check, region, [&](hid_t dataset, hid_t inMemory, hid_t inFile) {
    return H5Dwrite(dataset, type_.transferType(), inMemory, inFile, H5P_DEFAULT, values);
  }));
}

void Dataset::writeTexts(const Region& region, const std::vector<const char*>& texts) const {
  const Attempt check("write", subject);
  size_t onHeap = 0;
  if (type_.variableLength) {
    for (const char* text : texts) onHeap += std::strlen(text) + kHeapEntry;
  }
  reserve(check, region, static_cast<int64_t>(onHeap));
  const void* data = texts.data();
  std::string padded;
  if (!type_.variableLength) {
    padded.assign(texts.size() * type_.size, type_.padding == H5T_STR_SPACEPAD ? ' ' : '\0');
    for (size_t i = 0; i < texts.size(); i++) {
      std::memcpy(&padded[i * type_.size], texts[i], strnlen(texts[i], type_.size));
      // A lone byte above 127 has been read as Latin-1, and goes back as that byte.
      const auto* bytes = reinterpret_cast<const unsigned char*>(texts[i]);
      if (type_.size == 1 && (bytes[0] & 0xfe) == 0xc2) {
        padded[i] = static_cast<char>((bytes[0] << 6) | (bytes[1] & 0x3f));
      }
    }
    data = padded.data();
  }
  check(transfer(check, region, [&](hid_t dataset, hid_t inMemory, hid_t inFile) {
    return H5Dwrite(dataset, type_.id, inMemory, inFile, H5P_DEFAULT, data);
  }));
}

}  // namespace h5lens::hdf5
