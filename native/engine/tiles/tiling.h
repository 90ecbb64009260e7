#pragma once

#include <functional>
#include <vector>

#include "hdf5/region.h"

namespace h5lens::engine {

// The groups into which an indexer is split. Each lists offsets into that indexer.
using Partition = std::vector<Indexer>;

// Puts positions together that lie in the same block of `length`, so that each block is visited
// once whatever the order of the positions.
Partition splitByBlock(const Indexer& positions, int64_t length);

// The tiles that one partition an axis makes, numbered in C order.
struct Tiling {
  std::vector<Partition> axes;

  int64_t count() const;
  // Whether the offsets in each tile rise one by one.
  bool keepsOrder() const;
  Region operator[](int64_t index) const;
};

Tiling tileByBlock(const Region& region, const Shape& block);

// A whole number of `unit`s with about `elements` elements, as compact in C order as `shape`
// allows.
Shape growBlock(Shape unit, const Shape& shape, int64_t elements);

// How far apart neighbours along each axis lie in a dense array.
Shape stridesOf(const Shape& shape);

// The same positions in rising order, each once.
Indexer distinct(std::vector<int64_t> positions);
Indexer distinct(const Indexer& positions);
// Where a position stands among distinct ones, which must have it.
int64_t offsetIn(const Indexer& sorted, int64_t position);

// Elements picked out of a dense array.
template <class Byte>
struct Placed {
  Byte* array;
  const Shape& shape;
  const Region& region;
};

// The two regions have the same shape.
void copyElements(Placed<const std::byte> from, Placed<std::byte> to, size_t size);

// Has `make` produce a region's elements densely, and puts them in their place in a larger array.
void place(Placed<std::byte> to, size_t size, const std::function<void(std::byte*)>& make);

// The offset of the region in a dense array if it is one unbroken run there; else negative.
int64_t runOffset(const Region& region, const Shape& shape);

// Where the element at `index` of the region, in C order, lies in the array.
int64_t offsetAt(const Placed<std::byte>& placed, int64_t index);

void fillElements(std::byte* out, int64_t count, const std::vector<std::byte>& value);

}  // namespace h5lens::engine
