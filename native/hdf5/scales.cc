#include "hdf5/scales.h"

#include <hdf5_hl.h>

#include <cstring>

#include "hdf5/attributes.h"

namespace h5lens::hdf5 {
namespace {

using Path = std::optional<std::string>;

// A half-broken attachment, as other tools leave them, must not stop a deletion.
void detach(const Attempt& check, const File& file, const Path& user, const Path& scale,
            unsigned axis, std::vector<Attachment>& undone) {
  if (!user || !scale) return;
  if (H5DSdetach_scale(file.openObject(check, *user), file.openObject(check, *scale), axis) < 0)
    return;
  undone.push_back({*user, *scale, axis});
}

}  // namespace

void makeScale(const File& file, const std::string& path, const std::string& name) {
  const Attempt check("make a scale of", file.subject(path));
  file.enlarge(check);
  check(H5DSset_scale(file.openObject(check, path), name.c_str()));
}

void attachScale(const File& file, const std::string& path, unsigned axis,
                 const std::string& scale) {
  const Attempt check("attach a scale to", file.subject(path));
  file.enlarge(check);
  check(H5DSattach_scale(file.openObject(check, path), file.openObject(check, scale), axis));
}

std::vector<Attachment> detachScales(const File& file, const std::string& path) {
  const Attempt check("detach the scales of", file.subject(path));
  std::vector<Attachment> undone;

  const auto scales = readAttribute(file, path, "DIMENSION_LIST");
  if (scales && scales->values.dtype == "vlen") {
    const Column& list = scales->values;
    const auto& paths = list.children[0].texts;
    size_t next = 0;
    for (unsigned axis = 0; axis < list.lengths.size(); axis++) {
      for (int64_t i = 0; i < list.lengths[axis] && next < paths.size(); i++) {
        detach(check, file, path, paths[next++], axis, undone);
      }
    }
  }

  const auto users = readAttribute(file, path, "REFERENCE_LIST");
  if (!users || users->values.children.size() != 2) return undone;
  const auto& paths = users->values.children[0].texts;
  const auto& axes = users->values.children[1].bytes;
  if (axes.size() != paths.size() * sizeof(uint32_t)) return undone;
  for (size_t i = 0; i < paths.size(); i++) {
    uint32_t axis = 0;
    std::memcpy(&axis, &axes[i * sizeof axis], sizeof axis);
    detach(check, file, paths[i], path, axis, undone);
  }
  return undone;
}

}  // namespace h5lens::hdf5
