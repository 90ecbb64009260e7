#include "hdf5/virtual.h"

#include <fcntl.h>

#include <cstdlib>
#include <filesystem>
#include <sstream>

#include "hdf5/filters.h"
#include "hdf5/links.h"
#include "hdf5/raw_files.h"
#include "hdf5/text.h"

namespace h5lens::hdf5 {
namespace {

namespace fs = std::filesystem;

constexpr int kDeepestNesting = 16;

// %b stands for the number of a block, and %% for a per cent sign.
std::string nameFor(const std::string& pattern, hsize_t block) {
  std::string name;
  for (size_t at = 0; at < pattern.size(); at++) {
    const bool escaped = pattern[at] == '%' && at + 1 < pattern.size();
    if (escaped && pattern[++at] == 'b') {
      name += std::to_string(block);
    } else {
      name += pattern[at];
    }
  }
  return name;
}

bool isSeries(const std::string& pattern) { return nameFor(pattern, 0) != nameFor(pattern, 1); }

// The part of `target` for which the source is too small, if there is one.
std::optional<Selection> partBeyond(const Attempt& check, hid_t source, const Selection& target,
                                    hid_t taken) {
  const Id extent = check.own(H5Dget_space(source));
  const hsize_t origin[H5S_MAX_RANK] = {};
  hsize_t lengths[H5S_MAX_RANK];
  int rank = check(H5Sget_simple_extent_dims(extent, lengths, nullptr));
  Id wanted = check.own(H5Scopy(taken));
  if (H5Sget_select_type(taken) == H5S_SEL_ALL) {
    // All of a source is taken in order, whatever its shape.
    if (target.isUnlimited()) return std::nullopt;
    const hsize_t count = check(H5Sget_select_npoints(target.space()));
    wanted = check.own(H5Screate_simple(rank = 1, &count, nullptr));
    lengths[0] = check(H5Sget_simple_extent_npoints(extent));
  } else if (Selection(check, check.own(H5Scopy(taken))).isUnlimited()) {
    return std::nullopt;
  }
  const auto everything = [&] { return Selection(check, check.own(H5Scopy(target.space()))); };
  if (H5Sget_simple_extent_ndims(wanted) != rank) return everything();
  Id beyond = check.own(H5Scopy(wanted));
  const std::vector<hsize_t> once(rank, 1);
  check(H5Sselect_hyperslab(beyond, H5S_SELECT_NOTB, origin, nullptr, once.data(), lengths));
  if (check(H5Sget_select_npoints(beyond)) == 0) return std::nullopt;
#if H5_VERSION_GE(1, 10, 7)
  if (!target.isUnlimited()) {
    return Selection(check,
                     check.own(H5Sselect_project_intersection(wanted, target.space(), beyond)));
  }
#endif
  return everything();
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
    : VirtualSources(check, file.storage().id(), file.storage().writable, creation, 0) {}

VirtualSources::VirtualSources(const Attempt& check, hid_t file, bool writable, hid_t creation,
                               int depth)
    : file_(file), writable_(writable), depth_(depth) {
  if (depth > kDeepestNesting) throw check.error(Code::Corrupt, "its sources form a cycle.");
  const auto name =
      fetchText(check, [&](char* out, size_t n) { return H5Fget_name(file, out, n); });
  folder_ = fs::path(name).parent_path();
  size_t count = 0;
  check(H5Pget_virtual_count(creation, &count));
  for (size_t i = 0; i < count; i++) {
    const auto text = [&](auto get) {
      return fetchText(check, [&](char* out, size_t n) { return get(creation, i, out, n); });
    };
    Mapping mapping{text(H5Pget_virtual_filename),
                    text(H5Pget_virtual_dsetname),
                    Selection(check, check.own(H5Pget_virtual_vspace(creation, i))),
                    Id(H5Pget_virtual_srcspace(creation, i)),
                    {}};
    mapping.series = isSeries(mapping.file) || isSeries(mapping.path);
    if (i == 0) extent_ = extentOf(check, mapping.target.space());
    reachOut_ = reachOut_ || mapping.series || mapping.file != "." ||
                !staysInFile(check, file, nameFor(mapping.path, 0));
    mappings_.push_back(std::move(mapping));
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

// What a source needs in its turn: filters, raw files, or all sources of its own.
void VirtualSources::requireInputs(const Attempt& check, hid_t source) const {
  const Id home = check.own(H5Iget_file_id(source));
  keepFromChildren(home);
  const Id creation = check.own(H5Dget_create_plist(source));
  for (const Filter& filter : filtersOf(check, creation)) {
    if (!loadFilter(filter.id)) throw check.error(Code::FilterMissing, explainMissing(filter));
  }
  const auto shape = [&] {
    return extentOf(check, check.own(H5Dget_space(source))).shape.value_or(Shape{0});
  };
  if (H5Pget_layout(creation) == H5D_VIRTUAL) {
    VirtualSources nested(check, home, writable_, creation, depth_ + 1);
    nested.requireShape(check, shape());
    nested.require(check, wholeOf(shape()));
  } else if (H5Pget_external_count(creation) > 0 && countOf(shape()) > 0) {
    requireRawFiles(check, source, H5Tget_size(check.own(H5Dget_type(source))), wholeOf(shape()));
  }
}

void VirtualSources::require(const Attempt& check, Mapping& mapping, hsize_t block,
                             const Region& region, bool needed) const {
  if (mapping.opened.count(block) > 0) return;
  const std::string file = nameFor(mapping.file, block), path = nameFor(mapping.path, block);
  const bool local = file == ".";
  const auto refusal = [&](const char* fault) {
    return check.error(Code::NotFound, "it is virtual, and its source " + toUtf8(path) + " in " +
                                           (local ? "the same file" : toUtf8(file)) + fault);
  };
  const Id other = local ? Id() : openFile(file);
  Id source(H5Dopen2(local ? file_ : hid_t{other}, path.c_str(), H5P_DEFAULT));
  if (!source) {
    if (!needed) return;
    throw refusal(
        " is missing or does not open. Put the source files beside this one, or set "
        "HDF5_VDS_PREFIX to their folder.");
  }
  requireInputs(check, source);
  const auto lacking =
      mapping.taken ? partBeyond(check, source, mapping.target, mapping.taken) : std::nullopt;
  if (!lacking) {
    mapping.opened.emplace(block, std::move(source));
  } else if (needed && lacking->touches(region)) {
    throw refusal(" is smaller than the part that it should fill. Select the part that exists.");
  }
}

void VirtualSources::require(const Attempt& check, const Region& region) {
  if (countOf(region) == 0) return;
  // libhdf5 is asked for the box around the region. A source that only the box touches may be
  // missing, but must not lead it into a cycle.
  Region box;
  for (const Indexer& positions : region) {
    const auto [low, high] = positions.bounds();
    box.emplace_back(low, high - low + 1);
  }
  for (Mapping& mapping : mappings_) {
    if (!mapping.target.touches(box)) continue;
    const bool touched = mapping.target.touches(region);
    if (!mapping.series) {
      require(check, mapping, 0, region, touched);
      continue;
    }
    const std::set<hsize_t> wanted = mapping.target.blocksIn(region);
    for (hsize_t block : mapping.target.blocksIn(box)) {
      require(check, mapping, block, region, touched && wanted.count(block) > 0);
    }
  }
}

void VirtualSources::requireShape(const Attempt& check, const Shape& shape) {
  const Region whole = wholeOf(shape);
  for (Mapping& mapping : mappings_) {
    if (mapping.target.isUnlimited() && !mapping.target.touches(whole)) {
      require(check, mapping, 0, whole, true);
    }
  }
}

}  // namespace h5lens::hdf5
