#include "hdf5/virtual.h"

#include <fcntl.h>

#include <cstdlib>
#include <filesystem>
#include <sstream>

#include "hdf5/filters.h"
#include "hdf5/links.h"
#include "hdf5/text.h"

namespace h5lens::hdf5 {
namespace {

namespace fs = std::filesystem;

constexpr int kDeepestNesting = 16;

// A name with %b stands for a series of sources, which ends by design at the first missing one.
bool isSeries(const std::string& name) { return name.find("%b") != std::string::npos; }

std::string unescape(std::string name) {
  for (size_t at = 0; (at = name.find("%%", at)) != std::string::npos; at++) name.erase(at, 1);
  return name;
}

bool overlaps(hid_t selection, const Region& region) {
  hsize_t first[H5S_MAX_RANK], last[H5S_MAX_RANK];
  // An unlimited selection has no bounds.
  if (region.empty() || H5Sget_select_bounds(selection, first, last) < 0) return true;
  hsize_t low[H5S_MAX_RANK], high[H5S_MAX_RANK];
  for (size_t axis = 0; axis < region.size(); axis++) {
    std::tie(low[axis], high[axis]) = region[axis].bounds();
    if (high[axis] < first[axis] || low[axis] > last[axis]) return false;
  }
#if H5_VERSION_GE(1, 10, 7)
  return H5Sselect_intersect_block(selection, low, high) != 0;
#else
  return true;
#endif
}

bool staysInFile(const Attempt& check, hid_t file, const std::string& path) {
  const Id access = check.own(H5Pcreate(H5P_DATASET_ACCESS));
  refuseExternalLinks(check, access);
  const Id dataset(H5Dopen2(file, path.c_str(), access));
  if (!dataset) return false;
  const Id creation = check.own(H5Dget_create_plist(dataset));
  return H5Pget_layout(creation) != H5D_VIRTUAL && H5Pget_external_count(creation) == 0;
}

void keepFromChildren(hid_t file) {
  void* handle = nullptr;
  const Id access(H5Fget_access_plist(file));
  if (H5Pget_driver(access) != H5FD_SEC2 || H5Fget_vfd_handle(file, access, &handle) < 0) return;
  fcntl(*static_cast<int*>(handle), F_SETFD, FD_CLOEXEC);
}

}  // namespace

VirtualSources::VirtualSources(const Attempt& check, const File& file, hid_t creation)
    : VirtualSources(check, file.storage().id(), file.storage().writable, creation) {}

VirtualSources::VirtualSources(const Attempt& check, hid_t file, bool writable, hid_t creation)
    : file_(file), writable_(writable) {
  const auto name =
      fetchText(check, [&](char* out, size_t n) { return H5Fget_name(file, out, n); });
  folder_ = fs::path(name).parent_path();
  size_t count = 0;
  check(H5Pget_virtual_count(creation, &count));
  for (size_t i = 0; i < count; i++) {
    const auto text = [&](auto get) {
      return fetchText(check, [&](char* out, size_t n) { return get(creation, i, out, n); });
    };
    Source source{text(H5Pget_virtual_filename), text(H5Pget_virtual_dsetname),
                  check.own(H5Pget_virtual_vspace(creation, i)), Id()};
    if (i == 0) extent_ = extentOf(check, source.selection);
    const bool series = isSeries(source.file) || isSeries(source.path);
    source.file = unescape(source.file);
    source.path = unescape(source.path);
    reachOut_ = reachOut_ || series || source.file != "." || !staysInFile(check, file, source.path);
    if (!series) sources_.push_back(std::move(source));
  }
}

// The places that libhdf5 tries, in its order.
Id VirtualSources::openFile(const std::string& name) const {
  fs::path relative = name;
  std::vector<fs::path> candidates;
  if (relative.is_absolute()) candidates.push_back(std::exchange(relative, relative.filename()));
  const char* prefixes = std::getenv("HDF5_VDS_PREFIX");
  std::istringstream list(prefixes != nullptr ? prefixes : "");
  for (std::string prefix; std::getline(list, prefix, ':');) {
    if (prefix.rfind("${ORIGIN}", 0) == 0) prefix.replace(0, 9, folder_ + "/");
    candidates.push_back(prefix / relative);
  }
  candidates.push_back(folder_ / relative);
  candidates.push_back(relative);

  const Id access(H5Fget_access_plist(file_));
  H5Pset_fclose_degree(access, H5F_CLOSE_WEAK);
  for (const fs::path& candidate : candidates) {
    Id file(H5Fopen(candidate.c_str(), writable_ ? H5F_ACC_RDWR : H5F_ACC_RDONLY, access));
    if (file) return file;
  }
  return {};
}

void VirtualSources::open(const Attempt& check, Source& source, int depth) const {
  if (depth > kDeepestNesting) throw check.error(Code::Corrupt, "its sources form a cycle.");
  const bool local = source.file == ".";
  const Id other = local ? Id() : openFile(source.file);
  Id dataset(H5Dopen2(local ? file_ : hid_t{other}, source.path.c_str(), H5P_DEFAULT));
  if (!dataset) {
    throw check.error(Code::NotFound,
                      "it is virtual, and its source " + toUtf8(source.path) + " in " +
                          (local ? "the same file" : toUtf8(source.file)) +
                          " is missing or does not open. Put the source files beside this one, or "
                          "set HDF5_VDS_PREFIX to their folder.");
  }
  const Id home = check.own(H5Iget_file_id(dataset));
  keepFromChildren(home);
  const Id creation = check.own(H5Dget_create_plist(dataset));
  for (const Filter& filter : filtersOf(check, creation)) {
    if (!loadFilter(filter.id)) throw check.error(Code::FilterMissing, explainMissing(filter));
  }
  if (H5Pget_layout(creation) == H5D_VIRTUAL) {
    VirtualSources nested(check, home, writable_, creation);
    for (Source& inner : nested.sources_) nested.open(check, inner, depth + 1);
  }
  source.opened = std::move(dataset);
}

void VirtualSources::require(const Attempt& check, const Region& region) {
  if (countOf(region) == 0) return;
  for (Source& source : sources_) {
    if (!source.opened && overlaps(source.selection, region)) open(check, source, 0);
  }
}

}  // namespace h5lens::hdf5
