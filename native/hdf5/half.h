#pragma once

#include "hdf5/library.h"

namespace h5lens::hdf5 {

// If the type is float16 or bfloat16, gives libhdf5 a direct way to widen it to float. Its own goes
// bit by bit, and all that time under the lock.
void speedUpIfHalf(const Attempt& check, hid_t type);

}  // namespace h5lens::hdf5
