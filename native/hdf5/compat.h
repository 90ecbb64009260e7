// The calls whose signatures differ between libhdf5 1.10, 1.12 to 1.14, and 2.x.
#pragma once

#include <functional>

#include "hdf5/library.h"

namespace h5lens::hdf5 {

#if H5_VERSION_GE(1, 12, 0)
using LinkInfo = H5L_info2_t;
using ObjectInfo = H5O_info2_t;
inline constexpr auto getLinkInfo = H5Lget_info2;
inline constexpr auto getObjectInfo = H5Oget_info_by_name3;
inline constexpr auto iterateLinks = H5Literate2;
inline constexpr auto visitLinks = H5Lvisit2;
inline constexpr auto reclaim = H5Treclaim;

inline haddr_t addressOf(hid_t file, H5O_token_t token) {
  haddr_t address = HADDR_UNDEF;
  H5VLnative_token_to_addr(file, token, &address);
  return address;
}
inline haddr_t addressOf(hid_t file, const LinkInfo& link) { return addressOf(file, link.u.token); }
inline haddr_t addressOf(hid_t file, const ObjectInfo& info) { return addressOf(file, info.token); }
#else
using LinkInfo = H5L_info_t;
using ObjectInfo = H5O_info_t;
inline constexpr auto getLinkInfo = H5Lget_info;
inline constexpr auto getObjectInfo = H5Oget_info_by_name2;
inline constexpr auto iterateLinks = H5Literate;
inline constexpr auto visitLinks = H5Lvisit;
inline constexpr auto reclaim = H5Dvlen_reclaim;

inline haddr_t addressOf(hid_t, const LinkInfo& link) { return link.u.address; }
inline haddr_t addressOf(hid_t, const ObjectInfo& info) { return info.addr; }
#endif

inline herr_t readStoredChunk(hid_t dataset, const hsize_t* origin, uint32_t* skipped, void* out,
                              [[maybe_unused]] size_t size) {
#if H5_VERSION_GE(2, 0, 0)
  return H5Dread_chunk2(dataset, H5P_DEFAULT, origin, skipped, out, &size);
#else
  return H5Dread_chunk(dataset, H5P_DEFAULT, origin, skipped, out);
#endif
}

inline herr_t switchLockingOff([[maybe_unused]] hid_t access) {
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  return H5Pset_file_locking(access, false, true);
#else
  throw Error(Code::Unsupported,
              "This libhdf5 has no option for locking. Set HDF5_USE_FILE_LOCKING=FALSE instead.");
#endif
}

// Lets a lambda serve as the callback of iterateLinks and visitLinks. No exception may cross
// libhdf5's frames, so one ends the iteration as a failure.
using LinkVisitor = std::function<void(const char* name, const LinkInfo&)>;
inline herr_t callLinkVisitor(hid_t, const char* name, const LinkInfo* link, void* visitor) {
  try {
    (*static_cast<LinkVisitor*>(visitor))(name, *link);
    return 0;
  } catch (...) {
    return -1;
  }
}

}  // namespace h5lens::hdf5
