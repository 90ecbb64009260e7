#pragma once

#include "hdf5/library.h"
#include "hdf5/region.h"

namespace h5lens::hdf5 {

// For a dataset with external storage: refuses a region whose raw file is missing or ends early.
// libhdf5 reads zeros past the end of one, in silence. The region is not empty.
void requireRawFiles(const Attempt& check, hid_t dataset, size_t elementSize, const Region& region);

}  // namespace h5lens::hdf5
