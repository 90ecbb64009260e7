#include "hdf5/raw_files.h"

#include <filesystem>

#include "hdf5/space.h"
#include "hdf5/text.h"

namespace h5lens::hdf5 {

void requireRawFiles(const Attempt& check, hid_t dataset, size_t elementSize,
                     const Region& region) {
  const Shape shape = extentOf(check, check.own(H5Dget_space(dataset))).shape.value_or(Shape{});
  if (!fits(region, shape)) return;
  hsize_t first = 0, last = 0;
  for (size_t axis = 0; axis < region.size(); axis++) {
    const auto [low, high] = region[axis].bounds();
    first = first * shape[axis] + low;
    last = last * shape[axis] + high;
  }
  // The bytes that are wanted, counted from the start of the raw file in hand.
  hsize_t begin = first * elementSize, end = (last + 1) * elementSize;

  const Id creation = check.own(H5Dget_create_plist(dataset));
  const Id access = check.own(H5Dget_access_plist(dataset));
  const std::filesystem::path prefix =
      fetchText(check, [&](char* out, size_t n) { return H5Pget_efile_prefix(access, out, n); });
  for (int i = 0, count = check(H5Pget_external_count(creation)); i < count && end > 0; i++) {
    char name[4096] = "";
    off_t offset = 0;
    hsize_t size = 0;
    check(H5Pget_external(creation, i, sizeof name - 1, name, &offset, &size));
    if (begin < size) {
      const std::filesystem::path path = prefix / name;
      const std::string where = "its data lies in the raw file " + toUtf8(path.string());
      std::error_code missing;
      const uintmax_t stored = std::filesystem::file_size(path, missing);
      if (missing) {
        throw check.error(Code::NotFound,
                          where +
                              ", which is missing. A relative name counts from the working "
                              "folder, or with HDF5_EXTFILE_PREFIX='${ORIGIN}' from this file's.");
      }
      if (stored < offset + std::min(end, size)) {
        throw check.error(Code::Corrupt, where + ", which is truncated. Copy it again.");
      }
    }
    begin -= std::min(begin, size);
    end -= std::min(end, size);
  }
}

}  // namespace h5lens::hdf5
