#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hdf5/file.h"

namespace h5lens::hdf5 {

struct Link {
  enum Kind { Group, Dataset, Datatype, Soft, External } kind;
  // Of the object, for a hard link.
  haddr_t address = 0;
  std::string targetFile;
  std::string targetPath;
};

// The last link of the path, not followed; nothing if the path leads nowhere.
std::optional<Link> findLink(const File& file, const std::string& path);

// In the order of creation where the group keeps it, else by name.
std::vector<std::string> listLinks(const File& file, const std::string& group);

void createGroup(const File& file, const std::string& path);

// Also detaches the scales of all that goes with it, and so leaves no dangling reference.
void removeLink(const File& file, const std::string& path);

// Frees the path of a dataset for a new object. The dataset lives on without a name, until the file
// closes or `removeLink` is called.
void setAside(const File& file, const std::string& path);
// Undoes the creation of an object: removes it, and puts back what was set aside for it.
void takeBack(const File& file, const std::string& path);

// The properties of a new link, whose name is UTF-8.
Id linkCreationList(const Attempt& check);

// Stops libhdf5 from following an external link by itself.
void refuseExternalLinks(const Attempt& check, hid_t access);
// A list for link access that refuses them.
hid_t withinFile(const Attempt& check);

}  // namespace h5lens::hdf5
