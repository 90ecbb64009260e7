#pragma once

#include "engine/accumulator.h"
#include "engine/node.h"

namespace h5lens::engine {

// With `partial`, the node gives the accumulator's planes along a new first axis instead of the
// statistic, so that they can be merged with those of other parts of the input.
NodePtr makeReduce(NodePtr input, DType dtype, Statistic statistic, std::vector<bool> reduced,
                   bool partial);

}  // namespace h5lens::engine
