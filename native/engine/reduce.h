#pragma once

#include "engine/accumulator.h"
#include "engine/node.h"

namespace h5lens::engine {

// With `partial`, the node gives the accumulator's planes along a new first axis instead of the
// statistic, so that they can be merged with those of other parts of the input.
NodePtr makeReduce(NodePtr input, DType dtype, Statistic statistic, std::vector<bool> reduced,
                   bool partial);

// The min or max of 64-bit integers, which doubles would round. `kept` lists the other axes.
NodePtr makeExactExtreme(NodePtr input, bool lowest, std::vector<bool> reduced,
                         std::vector<size_t> kept, Shape shape);

}  // namespace h5lens::engine
