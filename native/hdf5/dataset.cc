// Opening, describing and creating datasets. Moving their data is in dataset_io.cc.
#include "hdf5/dataset.h"

#include <cmath>
#include <cstring>

#include "hdf5/attributes.h"
#include "hdf5/links.h"
#include "hdf5/lossy.h"

namespace h5lens::hdf5 {
namespace {

// At most what the chunks of a shape take when each element holds a text of this length.
int64_t filledBytes(Shape shape, const Shape& chunk, size_t length) {
  constexpr int64_t kTextOverhead = 48;
  for (size_t axis = 0; axis < chunk.size(); axis++) {
    shape[axis] = (shape[axis] + chunk[axis] - 1) / chunk[axis] * chunk[axis];
  }
  return times(countOf(shape), static_cast<int64_t>(length) + kTextOverhead);
}

bool hasLongAddresses(const Attempt& check, hid_t file) {
  size_t size = 0;
  check(H5Pget_sizes(check.own(H5Fget_create_plist(file)), &size, nullptr));
  return size == 8;
}

void addZstd(const Attempt& check, hid_t creation) {
  // netCDF wants the level stated.
  constexpr unsigned kLevel = 3;
  if (!loadFilter(kZstd))
    throw check.error(Code::FilterMissing, explainMissing({kZstd, "zstd", {}}));
  check(H5Pset_filter(creation, kZstd, H5Z_FLAG_OPTIONAL, 1, &kLevel));
}

}  // namespace

hid_t accessList(const Attempt& check, const Storage& storage) {
  // Writes go straight to the file; see the file's access list. Without a cache, libhdf5 reads no
  // more of a remote file than has been fetched for it.
  if (!storage.writable && !storage.remote) return H5P_DEFAULT;
  static const hid_t uncached = [&] {
    const hid_t access = check(H5Pcreate(H5P_DATASET_ACCESS));
    check(H5Pset_chunk_cache(access, 0, 0, 1));
    return access;
  }();
  return uncached;
}

Dataset::Dataset(const File& file, const std::string& path)
    : path(path),
      subject(file.subject(path)),
      storage_(file.storage()),
      room_(file.room()),
      classic_(file.storage().classic.get()) {
  const Attempt check("open", subject);
  if (classic_ != nullptr) {
    openClassic(check);
    return;
  }
  const hid_t fileId = file.storage().id();
  opening_ = storage_.openings;
  const std::string stored = storedPath(fileId, path);
  // A plan may name any path, so it is checked here that none leads out of the file.
  const bool known = !path.empty() && path == storage_.lastFound;
  if (!known && H5Oexists_by_name(fileId, stored.c_str(), withinFile(check)) <= 0) {
    throw check.error(Code::NotFound, "there is no such dataset.");
  }
  id_ = check.own(H5Dopen2(fileId, stored.c_str(), accessList(check, file.storage())));
  type_ = describeType(check, check.own(H5Dget_type(id_)));

  const Id creation = check.own(H5Dget_create_plist(id_));
  layout_ = check(H5Pget_layout(creation));
  attributeOrder_ = hasAttributeOrder(check, creation);
  storedElsewhere_ = check(H5Pget_external_count(creation)) > 0;
  if (layout_ == H5D_VIRTUAL)
    sources_ = std::make_unique<VirtualSources>(check, storage_, creation);
  reachesOut_ = sources_ && sources_->reachOut();
  if (layout_ == H5D_CHUNKED) {
    hsize_t lengths[H5S_MAX_RANK];
    const int rank = check(H5Pget_chunk(creation, H5S_MAX_RANK, lengths));
    chunks_.assign(lengths, lengths + std::min(rank, H5S_MAX_RANK));
    const int64_t bytes = times(countOf(chunks_), type_.size);
    if (bytes == 0 || bytes > UINT32_MAX) {
      throw check.error(Code::Corrupt, "it declares chunks of an impossible size.");
    }
    filters_ = filtersOf(check, creation);
    for (const Filter& filter : filters_) loadFilter(filter.id);
    unsigned options = 0;
    check(H5Pget_chunk_opts(creation, &options));
    plainChunks_ = options == 0 &&
                   (type_.isNumeric() ? type_.form != Form::Converted : type_.isSelfContained());
    if (!filters_.empty() && (type_.isSelfContained() || hasLongAddresses(check, fileId))) {
      chunkBytes_ = countOf(chunks_) * type_.storedSize();
    }
  }
  if (type_.isNumeric()) {
    fill_.resize(sizeOf(type_.dtype));
    // Fails where the fill value is undefined, which reads as zero.
    H5Pget_fill_value(creation, type_.transferType(), fill_.data());
  } else if (char* text = nullptr;
             type_.variableLength && file.storage().writable &&
             H5Pget_fill_value(creation, type_.id, static_cast<void*>(&text)) >= 0 &&
             text != nullptr) {
    if (*text != '\0') textFill_ = std::strlen(text);
    H5free_memory(text);
  }
  requireLoaded();
}

void Dataset::openClassic(const Attempt& check) {
  object_ = classic_->find(path);
  if (object_ == nullptr) throw check.error(Code::NotFound, "there is no such dataset.");
  if (classic_->extentOf(*object_).maxShape.size() > H5S_MAX_RANK) {
    throw check.error(Code::Unsupported, "it has more than 32 axes.");
  }
  type_ = classic_->typeOf(*object_);
  if (type_.isNumeric()) fill_.resize(type_.size);
}

double Dataset::floatFill() const {
  if (!type_.isNumeric() || !isFloat(type_.dtype)) return std::nan("");
  Column fill(type_);
  fill.bytes = fill_;
  if (type_.form == Form::Swapped) swapBytes(fill.bytes.data(), 1, type_.size);
  return fill.numbers()->front();
}

const char* Dataset::layoutName() const {
  if (layout_ == H5D_COMPACT) return "compact";
  if (layout_ == H5D_CHUNKED) return "chunked";
  if (layout_ == H5D_VIRTUAL) return "virtual";
  return storedElsewhere_ ? "external" : "contiguous";
}

void Dataset::requireAllowed(const File& file) const {
  if (file.external || !(storedElsewhere_ || reachesOut_)) return;
  if (storage_.remote) {
    throw Error(Code::External, "Cannot use the data of " + subject +
                                    ": it lies in other files, which a remote file may not name. "
                                    "Open those files themselves.");
  }
  throw Error(Code::External, "Cannot use the data of " + subject +
                                  ": it lies in other files. Pass { external: true } when you "
                                  "open the file, if you trust it.");
}

std::shared_ptr<const Snapshot> Dataset::snapshot(const File& file) {
  Lock lock;
  // Asking libhdf5 for the extent of a virtual dataset can open its sources.
  const bool shielded = reachesOut_ && !file.external;
  const uint32_t generation = file.storage().generation;
  if (snapshot_ && snapshot_->generation == generation && !shielded) return snapshot_;

  const Attempt check("open", subject);
  auto next = std::make_shared<Snapshot>();
  if (classic_ != nullptr) {
    *next = {classic_->extentOf(*object_), generation, 0};
    return snapshot_ = next;
  }
  keepUp();
  if (epoch_ != file.storage().epoch && !shielded) catchUp(check, file.storage());
  static_cast<Extent&>(*next) =
      shielded ? sources_->declaredExtent() : extentOf(check, check.own(H5Dget_space(id_)));
  if (sources_ && !shielded && next->shape) sources_->requireShape(check, *next->shape);
  next->generation = generation;
  if (!chunks_.empty() && (!next->shape || next->shape->size() != chunks_.size())) {
    throw check.error(Code::Corrupt, "its chunks and its shape differ in rank.");
  }
  if (layout_ == H5D_CONTIGUOUS && !storedElsewhere_ &&
      (room_.descriptor >= 0 || storage_.remote) && next->shape && type_.isNumeric() &&
      type_.form != Form::Converted) {
    // With a user block, H5Dget_offset returns a number even for data that was never written.
    const hsize_t stored = H5Dget_storage_size(id_);
    const haddr_t offset = H5Dget_offset(id_);
    if (stored > 0 && offset <= kLargestSize) {
      if (stored / type_.size < static_cast<hsize_t>(countOf(*next->shape))) {
        throw check.error(Code::Corrupt, "it stores fewer bytes than its shape needs.");
      }
      next->offset = static_cast<int64_t>(offset);
    }
  }
  requireLoaded();
  if (!shielded) snapshot_ = next;
  return next;
}

const std::string& Dataset::meaning(const File& file) {
  const uint32_t generation = snapshot(file)->generation;
  if (!meaning_ || meaning_->first != generation) {
    const Attempt check("open", subject);
    keepUp();
    std::string text = dtypeName(type_) + describeMeaningful(check, file, path);
    requireLoaded();
    meaning_.emplace(generation, std::move(text));
  }
  return meaning_->second;
}

Id Dataset::share() const {
  const hid_t id = id_;
  return Id(id >= 0 && H5Iinc_ref(id) >= 0 ? id : H5I_INVALID_HID);
}

void Dataset::resize(const File& file, const Shape& shape) {
  Lock lock;
  const Shape now = snapshot(file)->shape.value_or(Shape{});
  if (shape.size() == now.size() && lossyFilter() != nullptr && !fits(now, shape)) {
    requireWritable(wholeOf(now));
    Rehearsal(*this, now).resize(shape);
  }
  if (textFill_ && shape.size() == chunks_.size()) {
    const int64_t added =
        filledBytes(shape, chunks_, *textFill_) - filledBytes(now, chunks_, *textFill_);
    if (added > 0) room_.reserve(Attempt("resize", subject), added);
  }
  setExtent(file, shape);
  failedGrowth_.erase(shape);
}

void Dataset::setExtent(const File& file, const Shape& shape) const {
  const Attempt check("resize", subject);
  file.change(check);
  if (shape.size() != chunks_.size())
    throw check.error(Code::InvalidArgument, "it is not chunked.");
  const std::vector<hsize_t> lengths(shape.begin(), shape.end());
  check(H5Dset_extent(id_, lengths.data()));
}

// Shrinking codes the chunks at the new edge again, which a lossy filter does with other results.
void Dataset::shrinkBack(const File& file, const Shape& from, const Shape& to) const {
  const Attempt check("resize", subject);
  std::map<Shape, StoredChunk> edge;
  if (lossyFilter() != nullptr) {
    for (const Shape& origin : chunksCut(chunks_, from, to)) {
      if (auto chunk = storedChunk(origin)) edge.emplace(origin, std::move(*chunk));
    }
  }
  setExtent(file, to);
  for (const auto& [origin, chunk] : edge) {
    const std::vector<hsize_t> at(origin.begin(), origin.end());
    check(H5Dwrite_chunk(id_, H5P_DEFAULT, chunk.skipped, at.data(), chunk.bytes.size(),
                         chunk.bytes.data()));
  }
}

void Dataset::retract(const File& file, const Shape& before, const Shape& after) {
  Lock lock;
  failedGrowth_[after] = before;
  // Each is kept: an append that is being prepared may still start from the shape after it.
  for (;;) {
    const auto last = failedGrowth_.find(snapshot(file)->shape.value_or(Shape{}));
    if (last == failedGrowth_.end() || last->second == last->first) return;
    shrinkBack(file, last->first, last->second);
  }
}

void Dataset::keepGrowth() {
  Lock lock;
  failedGrowth_.clear();
}

void createDataset(const File& file, const std::string& path, const NewDataset& spec) {
  const Attempt check("create", file.subject(path));
  Storage& storage = file.enlarge(check);
  const Id type = spec.characters ? check.own(H5Tcopy(H5T_C_S1)) : storedType(check, spec.dtype);
  const Id creation = check.own(H5Pcreate(H5P_DATASET_CREATE));
  trackOrder(check, creation, false);
  if (!spec.chunks.empty()) {
    const std::vector<hsize_t> lengths(spec.chunks.begin(), spec.chunks.end());
    check(H5Pset_chunk(creation, static_cast<int>(lengths.size()), lengths.data()));
  }
  if (spec.shuffle) check(H5Pset_shuffle(creation));
  if (spec.deflate >= 0) check(H5Pset_deflate(creation, spec.deflate));
  if (spec.zstd) addZstd(check, creation);
  if (spec.fillValue != nullptr) check(H5Pset_fill_value(creation, type, spec.fillValue));
  if (const char* text = spec.fillText && !spec.characters ? spec.fillText->c_str() : nullptr) {
    check(H5Pset_fill_value(creation, type, static_cast<const void*>(&text)));
    // libhdf5 cannot read a chunk of such text that has no place yet, unless it may write the file.
    if (!spec.chunks.empty()) {
      file.enlarge(check, filledBytes(spec.extent.shape.value_or(Shape{}), spec.chunks,
                                      spec.fillText->size()));
      check(H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY));
    }
  }
  const std::string stored = storedPath(storage.id(), path);
  check.own(H5Dcreate2(storage.id(), stored.c_str(), type, makeSpace(check, spec.extent),
                       linkCreationList(check), creation, accessList(check, storage)));
  storage.paths.noteCreated(stored);
}

}  // namespace h5lens::hdf5
