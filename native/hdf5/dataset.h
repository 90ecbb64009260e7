#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "hdf5/attributes.h"
#include "hdf5/chunk_places.h"
#include "hdf5/classic/classic.h"
#include "hdf5/column.h"
#include "hdf5/file.h"
#include "hdf5/filters.h"
#include "hdf5/space.h"
#include "hdf5/virtual.h"

namespace h5lens::hdf5 {

// What can change about a dataset, as it stood in one generation of its file.
struct Snapshot : Extent {
  uint32_t generation = 0;
  // Where contiguous data starts in the file, if readBytes can serve it; else negative.
  int64_t offset = -1;
};

struct StoredChunk {
  std::vector<std::byte> bytes;
  // The mask of the filters that it skipped.
  uint32_t skipped = 0;
};

// An open dataset. Numbers cross this interface in the type's dtype, in the stored byte order.
class Dataset {
 public:
  Dataset(const File& file, const std::string& path);

  const Type& type() const { return type_; }
  // Empty unless the data is chunked.
  const Shape& chunks() const { return chunks_; }
  const std::vector<Filter>& filters() const { return filters_; }
  // Null unless a filter may change numbers. Then changes need a Rehearsal.
  const Filter* lossyFilter() const {
    return type_.isNumeric() ? findLossy(filters_, isFloat(type_.dtype)) : nullptr;
  }
  Id creationList(const Attempt& check) const { return check.own(H5Dget_create_plist(id_)); }
  const char* layoutName() const;
  // Whether each stored chunk is the filtered bytes of what readNumbers gives, so that it can be
  // handled as such.
  bool hasPlainChunks() const { return plainChunks_; }
  // One element. Empty unless the type is numeric.
  const std::vector<std::byte>& fillValue() const { return fill_; }
  // The same as a number. NaN unless the type is a float.
  double floatFill() const;

  std::shared_ptr<const Snapshot> snapshot(const File& file);
  // The type, and the attributes that give the stored numbers their meaning, as text. A plan
  // carries it, so that it is never applied to data that has since been packed another way.
  // It needs the lock, and is good only while that is held.
  const std::string& meaning(const File& file);
  // One more owner of its id, or none if that is closed. It is far quicker than another opening.
  Id share() const;
  bool tracksAttributeOrder() const { return attributeOrder_; }

  // Takes in what a writer has added, to a file that is read in SWMR mode or to netCDF-3.
  void refresh(const File& file);
  // Refuses a file in SWMR mode that ends before the last chunk does, which libhdf5 would read as
  // zeros. For any other, it checks the size on opening.
  void requireLastChunk(const File& file, const Snapshot& snapshot);

  // Refuses what the handle may not follow.
  void requireAllowed(const File& file) const;
  // Refuses a region of a virtual dataset whose source is missing.
  void requireSources(const Region& region) const;
  // Refuses that too, and a write whose outcome cannot be checked.
  void requireWritable(const Region& region) const;

  // Fetches a chunk as it is stored, into the memory that `allocate` gives for its size. Returns
  // the mask of the filters that it skipped, or nothing if it was never written.
  std::optional<uint32_t> fetchChunk(const Shape& origin,
                                     const std::function<void*(size_t)>& allocate) const;
  std::optional<StoredChunk> storedChunk(const Shape& origin) const;
  // In a remote file: where a chunk lies, if it has been written; and what readBytes would read.
  std::optional<Span> locateChunk(const Shape& origin) const;
  std::vector<Span> locateBytes(Span span) const;
  // Lets go of a remote file that libhdf5 is to open again. The next use opens the dataset again.
  void release() const;
  // Takes no lock.
  void readBytes(int64_t offset, size_t size, std::byte* out) const;
  // Also gives the stored bytes of any other type that is self-contained.
  void readNumbers(const Region& region, std::byte* out) const;
  void readValues(const File& file, const Region& region, Column& out) const;
  // Appends `count` values of a self-contained type, given their stored bytes.
  void unpackValues(const File& file, const std::byte* stored, int64_t count, Column& out) const;

  // Gives contiguous numbers their place in the file, if they have none yet. libhdf5 does not clear
  // that place, so this returns a region that covers what may hold the bytes of deleted objects.
  std::optional<Region> allocate() const;
  bool hasChunk(const Shape& origin) const;
  void storeChunk(const Shape& origin, const std::byte* bytes, size_t size) const;
  void writeNumbers(const Region& region, const std::byte* values) const;
  void writeTexts(const Region& region, const std::vector<const char*>& texts) const;
  void resize(const File& file, const Shape& shape);

  // Takes back a growth whose values could not be written. If a later one lies beyond it, that
  // waits until the later one is taken back too.
  void retract(const File& file, const Shape& before, const Shape& after);
  // Values have been written, so no earlier growth may be taken back any more.
  void keepGrowth();

  const std::string path;
  const std::string subject;
  // Under the lock. It then stays open for longer, and its chunks in the cache.
  bool hasBeenRead = false;
  mutable KnownAttributes knownAttributes;

 private:
  void openClassic(const Attempt& check);
  // Before each use of the id of a dataset that may be remote, under the same hold of the lock.
  void keepUp() const;
  void catchUp(const Attempt& check, Storage& storage);
  herr_t transfer(const Attempt& check, const Region& region, const Transfer& call) const;
  herr_t read(const Attempt& check, const Region& region, hid_t type, void* out) const;

  void setExtent(const File& file, const Shape& shape) const;
  void shrinkBack(const File& file, const Shape& from, const Shape& to) const;
  bool awaitsPlace() const;
  // Before a write of the region, which also puts `extra` bytes outside the dataset's own storage.
  void reserve(const Attempt& check, const Region& region, int64_t extra) const;

  Storage& storage_;
  Room room_;
  // For netCDF-3, in place of the id.
  const Classic* classic_;
  const Classic::Object* object_ = nullptr;
  mutable Id id_;
  // The count of the storage's openings that the id belongs to.
  mutable uint32_t opening_ = 0;
  // The storage's epoch at the last refresh, and the generation in which the last chunk was found.
  uint32_t epoch_ = 0;
  std::optional<uint32_t> foundWhole_;
  Type type_;
  H5D_layout_t layout_ = H5D_CONTIGUOUS;
  Shape chunks_;
  mutable ChunkPlaces places_;
  std::vector<Filter> filters_;
  // Of a decoded chunk. Zero where that is not known.
  size_t chunkBytes_ = 0;
  bool plainChunks_ = false;
  bool storedElsewhere_ = false;
  // Of a virtual dataset: whether reading could open another file.
  bool reachesOut_ = false;
  std::vector<std::byte> fill_;
  // The length of the fill value, for text of variable length that has one.
  std::optional<size_t> textFill_;
  mutable std::unique_ptr<VirtualSources> sources_;
  bool attributeOrder_ = false;
  std::shared_ptr<const Snapshot> snapshot_;
  // With the generation that it is of.
  std::optional<std::pair<uint32_t, std::string>> meaning_;
  // The shape before each growth that has failed since the last write, by the shape after it.
  std::map<Shape, Shape> failedGrowth_;
};

struct NewDataset {
  std::string dtype;
  Extent extent;
  Shape chunks;
  bool shuffle = false;
  // The level, or negative for none.
  int deflate = -1;
  bool zstd = false;
  // Text of one byte an element, which is netCDF's type `char`.
  bool characters = false;
  // One element, or null.
  const void* fillValue = nullptr;
  std::optional<std::string> fillText;
};

hid_t accessList(const Attempt& check, const Storage& storage);

void createDataset(const File& file, const std::string& path, const NewDataset& spec);

}  // namespace h5lens::hdf5
