#include "hdf5/premise.h"

#include <algorithm>
#include <cmath>

#include "hdf5/attributes.h"
#include "hdf5/links.h"
#include "hdf5/paths.h"

namespace h5lens::hdf5 {

bool Premise::holdsIn(const File& file) const {
  std::optional<Attribute> attribute;
  try {
    // A plan may name any path, and must not open another file by it.
    const Attempt check("look up", file.subject(path));
    if (!file.storage().classic) {
      const hid_t id = file.storage().id();
      check.own(H5Oopen(id, storedPath(id, path).c_str(), withinFile(check)));
    }
    attribute = readAttribute(file, path, name);
  } catch (const Error& error) {
    if (error.code != Code::NotFound) throw;
  }
  if (!attribute) return numbers.empty();
  const auto found = attribute->values.numbers();
  return found &&
         std::equal(found->begin(), found->end(), numbers.begin(), numbers.end(),
                    [](double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); });
}

}  // namespace h5lens::hdf5
