#include "hdf5/attributes.h"

#include <algorithm>
#include <cstring>

#include "hdf5/attribute_form.h"
#include "hdf5/classic/classic.h"
#include "hdf5/dataset.h"
#include "hdf5/space.h"
#include "hdf5/text.h"

namespace h5lens::hdf5 {
namespace {

// An object that keeps the order of its attributes numbers them, and never uses a number again.
constexpr H5O_msg_crt_idx_t kLastCreationIndex = 65534;
constexpr auto kNoIndexLeft =
    "HDF5 can create only 65,535 attributes on one object, and a change of type or shape counts "
    "twice. Keep a value that changes often in a dataset.";

// Plans hold the text made from these, so the list and the text's form are part of their format.
constexpr const char* kMeaningful[] = {"_Unsigned",  "_FillValue", "missing_value", "scale_factor",
                                       "add_offset", "units",      "Units",         "unit",
                                       "UNITS",      "calendar"};

void printValues(std::string& out, const Column& column) {
  for (const auto& text : column.texts) out += ' ' + text.value_or("");
  const auto* name = std::find(std::begin(kDTypeNames), std::end(kDTypeNames), column.dtype);
  if (name == std::end(kDTypeNames)) return;
  withType(static_cast<DType>(name - kDTypeNames), [&](auto value) {
    for (size_t at = 0; at < column.bytes.size(); at += sizeof value) {
      std::memcpy(&value, &column.bytes[at], sizeof value);
      if constexpr (std::is_integral_v<decltype(value)>) {
        out += ' ' + std::to_string(value);
      } else {
        out += ' ' + digitsOf(value);
      }
    }
  });
}

KnownAttributes* knownOf(const File& file, const std::string& path) {
  const Dataset* open = file.storage().still ? file.openDataset(path) : nullptr;
  return open != nullptr ? &open->knownAttributes : nullptr;
}

template <class Names>
bool isAmong(const Names& names, std::string_view name) {
  return std::find(std::begin(names), std::end(names), name) != std::end(names);
}

std::string subjectOf(const File& file, const std::string& path, const std::string& name) {
  return "attribute " + name + " of " + file.subject(path);
}

std::optional<std::string> storedName(const Attempt& check, hid_t object, const std::string& name) {
  if (check(H5Aexists(object, name.c_str())) > 0) return name;
  auto latin1 = toLatin1(name);
  if (latin1 && check(H5Aexists(object, latin1->c_str())) > 0) return latin1;
  return std::nullopt;
}

// Each with its place in the order of creation.
using Listed = std::vector<std::pair<H5O_msg_crt_idx_t, std::string>>;

herr_t noteName(hid_t, const char* name, const H5A_info_t* info, void* listed) {
  try {
    static_cast<Listed*>(listed)->emplace_back(info->corder, name);
    return 0;
  } catch (...) {
    return -1;
  }
}

struct Writer {
  const Attempt& check;
  hid_t object, type, space;
  const void* data;

  void fill(hid_t attribute) const {
    if (H5Sget_simple_extent_npoints(space) > 0) check(H5Awrite(attribute, type, data));
  }

  bool overwrite(const std::string& name) const {
    const Id old = check.own(H5Aopen(object, name.c_str(), H5P_DEFAULT));
    const Id oldType = check.own(H5Aget_type(old));
    const bool alike =
        H5Tequal(oldType, type) > 0 && H5Sextent_equal(check.own(H5Aget_space(old)), space) > 0 &&
        (H5Tget_class(type) != H5T_STRING || H5Tget_cset(oldType) == H5Tget_cset(type));
    if (alike) fill(old);
    return alike;
  }

  void create(const std::string& name) const {
    const Id creation = check.own(H5Pcreate(H5P_ATTRIBUTE_CREATE));
    check(H5Pset_char_encoding(creation, H5T_CSET_UTF8));
    Id attribute;
    try {
      attribute = check.own(H5Acreate2(object, name.c_str(), type, space, creation, H5P_DEFAULT));
    } catch (const Error& error) {
      if (std::strstr(error.what(), "creation index") == nullptr) throw;
      throw check.error(Code::TooLarge, kNoIndexLeft);
    }
    try {
      fill(attribute);
    } catch (...) {
      attribute.close();
      H5Adelete(object, name.c_str());
      throw;
    }
  }
};

}  // namespace

bool hasAttributeOrder(const Attempt& check, hid_t creation) {
  unsigned order = 0;
  check(H5Pget_attr_creation_order(creation, &order));
  return (order & H5P_CRT_ORDER_TRACKED) != 0;
}

std::vector<std::string> listAttributes(const File& file, const std::string& path) {
  if (const auto& classic = file.storage().classic) return classic->listAttributes(path);
  const Attempt check("list the attributes of", file.subject(path));
  KnownAttributes* known = knownOf(file, path);
  if (known != nullptr && known->names) return *known->names;
  const Id object = file.openObject(check, path);
  const auto creation =
      H5Iget_type(object) == H5I_DATASET ? H5Dget_create_plist : H5Gget_create_plist;
  const Dataset* open = file.openDataset(path);
  const bool ordered = open != nullptr ? open->tracksAttributeOrder()
                                       : hasAttributeOrder(check, check.own(creation(object)));
  // A damaged attribute crashes libhdf5's iteration. A search decodes each too, and fails cleanly.
  check(H5Aexists(object, "\x01"));
  // Many attributes have an index, which that search uses. Unsorted, they are listed cleanly too.
  Listed listed;
  check(H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, noteName, &listed));
  std::sort(listed.begin(), listed.end(),
            [&](const auto& a, const auto& b) { return ordered ? a < b : a.second < b.second; });
  std::vector<std::string> names;
  names.reserve(listed.size());
  for (const auto& entry : listed) names.push_back(toUtf8(entry.second));
  if (known != nullptr) known->names = names;
  return names;
}

std::optional<Attribute> readAttribute(const File& file, const std::string& path,
                                       const std::string& name) {
  if (const auto& classic = file.storage().classic) return classic->readAttribute(path, name);
  const Attempt check("read", subjectOf(file, path, name));
  KnownAttributes* known = knownOf(file, path);
  if (known != nullptr && known->values.count(name) > 0) return known->values.at(name);
  const Id object = file.openObject(check, path);
  const bool listed = known != nullptr && known->names && isAmong(*known->names, name);
  const auto stored = listed && !toLatin1(name) ? name : storedName(check, object, name);
  if (!stored) return std::nullopt;
  const Id id = check.own(H5Aopen(object, stored->c_str(), H5P_DEFAULT));
  const Type type = describeType(check, check.own(H5Aget_type(id)));
  Attribute attribute{extentOf(check, check.own(H5Aget_space(id))).shape, Column(type)};
  readInto(attribute.values, check, type, attribute.shape ? countOf(*attribute.shape) : 0, file,
           path, [&](void* buffer) { return H5Aread(id, type.id, buffer); });
  if (known != nullptr && isAmong(kMeaningful, name)) known->values.emplace(name, attribute);
  return attribute;
}

std::string describeMeaningful(const Attempt& check, const File& file, const std::string& path) {
  const auto& classic = file.storage().classic;
  const Id object = classic ? Id() : file.openObject(check, path);
  std::optional<std::vector<std::string>> names;
  try {
    if (knownOf(file, path) != nullptr) names = listAttributes(file, path);
  } catch (const Error&) {
    // The damage may lie in another attribute, so each is looked for by itself.
    names.reset();
  }
  const auto exists = [&](const char* name) {
    if (classic) return classic->readAttribute(path, name).has_value();
    return names ? isAmong(*names, name) : check(H5Aexists(object, name)) > 0;
  };
  std::string out;
  for (const char* name : kMeaningful) {
    if (!exists(name)) continue;
    out.append("; ").append(name);
    try {
      printValues(out, readAttribute(file, path, name).value().values);
    } catch (const Error&) {
      requireLoaded();
      out += " unreadable";
    }
  }
  return out;
}

void writeAttribute(const File& file, const std::string& path, const std::string& name,
                    const NewAttribute& value) {
  const Attempt check("write", subjectOf(file, path, name));
  // Replacing a value writes it twice, and text takes 40 bytes beside its own.
  int64_t bytes =
      value.shape ? countOf(*value.shape) * (value.texts.empty() ? 8 : 40 + value.size) : 0;
  for (const std::string& text : value.texts) bytes += static_cast<int64_t>(text.size());
  file.enlarge(check, 2 * bytes);
  const Id object = file.openObject(check, path);
  const auto old = storedName(check, object, name);
  const AttributeForm form =
      old && value.inherits
          ? inheritedForm(check, value, check.own(H5Aopen(object, old->c_str(), H5P_DEFAULT)))
          : ownForm(check, value);
  const Id space = makeSpace(check, {form.shape, {}});
  const Writer writer{check, object, form.type, space, form.bytes.data()};
  if (!old) return writer.create(name);
  if (writer.overwrite(*old)) return;
  // A trial under another name shows that the value can be stored before the old one goes. It is
  // not renamed, since H5Arename damages the creation-order index before libhdf5 1.14.
  const std::string trial = name + ".h5lens-trial";
  writer.create(trial);
  H5A_info_t made{};
  const herr_t described = H5Aget_info_by_name(object, ".", trial.c_str(), &made, H5P_DEFAULT);
  check(H5Adelete(object, trial.c_str()));
  if (described >= 0 && made.corder_valid && made.corder >= kLastCreationIndex) {
    throw check.error(Code::TooLarge, kNoIndexLeft);
  }
  check(H5Adelete(object, old->c_str()));
  writer.create(name);
}

bool removeAttribute(const File& file, const std::string& path, const std::string& name) {
  const Attempt check("delete", subjectOf(file, path, name));
  file.change(check);
  const Id object = file.openObject(check, path);
  const auto stored = storedName(check, object, name);
  if (stored) check(H5Adelete(object, stored->c_str()));
  return stored.has_value();
}

}  // namespace h5lens::hdf5
