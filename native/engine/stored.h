#pragma once

#include "engine/node.h"
#include "engine/source.h"

namespace h5lens::engine {

// The raw numbers of a dataset. `dtype` may differ from the stored one in its sign alone. Where
// `shape` exceeds the source's, the rest reads as `padding`, one element.
NodePtr makeStored(Source source, DType dtype, Shape shape, std::vector<std::byte> padding);

// The block of a source that makes one tile.
Shape tileShape(const Source& source);

}  // namespace h5lens::engine
