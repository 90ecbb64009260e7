#pragma once

#include <string>
#include <vector>

#include "hdf5/file.h"

namespace h5lens::hdf5 {

void makeScale(const File& file, const std::string& path, const std::string& name);

void attachScale(const File& file, const std::string& path, unsigned axis,
                 const std::string& scale);

struct Attachment {
  std::string user, scale;
  unsigned axis;
};

// Undoes every attachment in which the dataset takes part, as the scale or as its user, and returns
// those.
std::vector<Attachment> detachScales(const File& file, const std::string& path);

}  // namespace h5lens::hdf5
