#include "hdf5/links.h"

#include <algorithm>

#include "hdf5/classic/classic.h"
#include "hdf5/compat.h"
#include "hdf5/scales.h"
#include "hdf5/text.h"

namespace h5lens::hdf5 {

struct SetAside {
  Id dataset;
  std::vector<Attachment> attachments;
};

namespace {

// Under the lock: how many external links libhdf5 has been kept from following.
uint64_t refusals = 0;

Link readTarget(const Attempt& check, hid_t file, const std::string& stored, const LinkInfo& info) {
  std::vector<char> value(info.u.val_size + 1);
  check(H5Lget_val(file, stored.c_str(), value.data(), info.u.val_size, withinFile(check)));
  if (info.type == H5L_TYPE_SOFT) return {Link::Soft, 0, "", toUtf8(value.data())};
  if (info.type != H5L_TYPE_EXTERNAL) {
    throw check.error(Code::Unsupported, "it is a user-defined link.");
  }
  const char *targetFile = nullptr, *targetPath = nullptr;
  check(H5Lunpack_elink_val(value.data(), info.u.val_size, nullptr, &targetFile, &targetPath));
  return {Link::External, 0, toUtf8(targetFile), toUtf8(targetPath)};
}

void detachAllBelow(const Attempt& check, const File& file, const std::string& path) {
  const std::optional<Link> link = findLink(file, path);
  if (!link || (link->kind != Link::Group && link->kind != Link::Dataset)) return;
  const hid_t id = file.storage().id();
  ObjectInfo info;
  check(getObjectInfo(id, storedPath(id, path).c_str(), &info, H5O_INFO_BASIC, H5P_DEFAULT));
  // Another link keeps it alive. This also ends the descent at any cycle.
  if (info.rc > 1 || path == "/") return;
  if (link->kind == Link::Dataset) {
    detachScales(file, path);
    return;
  }
  for (const std::string& name : listLinks(file, path)) {
    detachAllBelow(check, file, path + "/" + name);
  }
}

void unlink(const Attempt& check, const File& file, const std::string& path) {
  Storage& storage = file.change(check);
  // A save that failed while the caller waited for it has removed its own objects.
  if (!findLink(file, path)) return;
  detachAllBelow(check, file, path);
  storage.datasets.clear();
  storage.paths.clear();
  check(H5Ldelete(storage.id(), storedPath(storage.id(), path).c_str(), H5P_DEFAULT));
}

}  // namespace

std::optional<Link> findLink(const File& file, const std::string& path) {
  if (const auto& classic = file.storage().classic) return classic->findLink(path);
  const Attempt check("open", file.subject(path));
  const hid_t id = file.storage().id();
  const std::string stored = storedPath(id, path);
  if (path != "/") {
    // A file can name any path as that of a scale, and must not open another file by it.
    const uint64_t before = refusals;
    const htri_t exists = H5Lexists(id, stored.c_str(), withinFile(check));
    if (refusals != before) throw check.error(Code::External, "its path leads into another file.");
    if (check(exists) == 0) return std::nullopt;
    LinkInfo link;
    check(getLinkInfo(id, stored.c_str(), &link, withinFile(check)));
    if (link.type != H5L_TYPE_HARD) return readTarget(check, id, stored, link);
  }
  ObjectInfo info;
  check(getObjectInfo(id, stored.c_str(), &info, H5O_INFO_BASIC, withinFile(check)));
  const Link::Kind kind = info.type == H5O_TYPE_GROUP     ? Link::Group
                          : info.type == H5O_TYPE_DATASET ? Link::Dataset
                                                          : Link::Datatype;
  if (kind == Link::Dataset && file.storage().still) file.storage().lastFound = path;
  return Link{kind, addressOf(id, info), "", ""};
}

std::vector<std::string> listLinks(const File& file, const std::string& path) {
  if (const auto& classic = file.storage().classic) return classic->listLinks();
  const Attempt check("list", file.subject(path));
  const Id group = file.openObject(check, path);
  unsigned order = 0;
  check(H5Pget_link_creation_order(check.own(H5Gget_create_plist(group)), &order));
  std::vector<std::pair<int64_t, std::string>> links;
  LinkVisitor note = [&](const char* name, const LinkInfo& link) {
    links.emplace_back(order & H5P_CRT_ORDER_TRACKED ? link.corder : 0, name);
  };
  // Asked to sort, libhdf5 builds a table, and frees wild pointers in it if the group is damaged.
  check(iterateLinks(group, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, callLinkVisitor, &note));
  std::sort(links.begin(), links.end());
  std::vector<std::string> names;
  names.reserve(links.size());
  for (const auto& link : links) names.push_back(toUtf8(link.second));
  return names;
}

void createGroup(const File& file, const std::string& path) {
  const Attempt check("create", file.subject(path));
  Storage& storage = file.enlarge(check);
  const Id creation = check.own(H5Pcreate(H5P_GROUP_CREATE));
  trackOrder(check, creation, true);
  const std::string stored = storedPath(storage.id(), path);
  const Id links = linkCreationList(check);
  check.own(H5Gcreate2(storage.id(), stored.c_str(), links, creation, H5P_DEFAULT));
  storage.paths.noteCreated(stored);
}

void removeLink(const File& file, const std::string& path) {
  const Attempt check("delete", file.subject(path));
  unlink(check, file, path);
  file.storage().setAside.clear();
}

void setAside(const File& file, const std::string& path) {
  const Attempt check("replace", file.subject(path));
  Storage& storage = file.enlarge(check);
  if (!findLink(file, path)) return;
  // libhdf5 deletes an object that has no link only once it is closed.
  storage.setAside[path] =
      std::make_shared<SetAside>(SetAside{file.openObject(check, path), detachScales(file, path)});
  unlink(check, file, path);
}

void takeBack(const File& file, const std::string& path) {
  const Attempt check("delete", file.subject(path));
  unlink(check, file, path);
  Storage& storage = file.storage();
  const auto entry = storage.setAside.extract(path);
  if (entry.empty()) return;
  const std::string stored = storedPath(storage.id(), path);
  check(H5Olink(entry.mapped()->dataset, storage.id(), stored.c_str(), linkCreationList(check),
                H5P_DEFAULT));
  storage.paths.noteCreated(stored);
  for (const auto& [user, scale, axis] : entry.mapped()->attachments) {
    attachScale(file, user, axis, scale);
  }
}

Id linkCreationList(const Attempt& check) {
  Id creation = check.own(H5Pcreate(H5P_LINK_CREATE));
  check(H5Pset_char_encoding(creation, H5T_CSET_UTF8));
  return creation;
}

hid_t withinFile(const Attempt& check) {
  static const hid_t shared = [&] {
    const hid_t access = check(H5Pcreate(H5P_LINK_ACCESS));
    refuseExternalLinks(check, access);
    return access;
  }();
  return shared;
}

void refuseExternalLinks(const Attempt& check, hid_t access) {
  const auto refuse = [](const char*, const char*, const char*, const char*, unsigned*, hid_t,
                         void*) -> herr_t {
    refusals++;
    return -1;
  };
  check(H5Pset_elink_cb(access, refuse, nullptr));
}

}  // namespace h5lens::hdf5
