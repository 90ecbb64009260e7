// The least that a row can cost, with the protocol of serve.js. For compressed data it only fetches
// and inflates the chunks; for contiguous data it is a bare loop into fresh memory. Over many files
// it also reads the attributes and coordinates, but does nothing with them.
#include <hdf5.h>
#include <libdeflate.h>
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <chrono>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

namespace {

constexpr size_t kElements = size_t{64} * 512 * 512, kTile = size_t{256} * 256;

void require(bool condition) {
  if (!condition) std::abort();
}

template <class Work>
void onThreads(int count, Work work) {
  std::vector<std::thread> threads;
  for (int i = 1; i < count; i++) threads.emplace_back(work);
  work();
  for (std::thread& thread : threads) thread.join();
}

std::unique_lock<std::mutex> lockLibrary() {
  static std::mutex mutex;
  // A thread that slept here could be woken on the other's core.
  while (!mutex.try_lock()) std::this_thread::yield();
  return {mutex, std::adopt_lock};
}

void inflate(hid_t dataset, std::array<hsize_t, 3> origin) {
  thread_local std::vector<char> stored(8 * kTile), plain(4 * kTile);
  thread_local const std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)>
      state(libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  hsize_t size = 0;
  uint32_t mask = 0;
  {
    const auto lock = lockLibrary();
    require(H5Dget_chunk_storage_size(dataset, origin.data(), &size) >= 0);
    require(H5Dread_chunk(dataset, H5P_DEFAULT, origin.data(), &mask, stored.data()) >= 0);
  }
  size_t made = 0;
  require(libdeflate_zlib_decompress(state.get(), stored.data(), size, plain.data(), plain.size(),
                                     &made) == LIBDEFLATE_SUCCESS);
}

void inflateAll(const hid_t* datasets, int threads) {
  std::atomic<size_t> next{0};
  onThreads(threads, [&] {
    for (size_t i = next++; i < 3 * kElements / kTile; i = next++) {
      inflate(datasets[i % 3], {i / 12, i / 6 % 2 * 256, i / 3 % 2 * 256});
    }
  });
}

double* bareLoop(hid_t file, const hid_t* datasets, int threads) {
  void* handle = nullptr;
  require(H5Fget_vfd_handle(file, H5P_DEFAULT, &handle) >= 0);
  const haddr_t offsets[] = {H5Dget_offset(datasets[0]), H5Dget_offset(datasets[1]),
                             H5Dget_offset(datasets[2])};
  auto* out = static_cast<double*>(std::aligned_alloc(2 << 20, kElements * sizeof(double)));
  madvise(out, kElements * sizeof(double), MADV_HUGEPAGE);
  std::atomic<size_t> next{0};
  onThreads(threads, [&] {
    constexpr size_t kRun = kTile / 4, kPage = (2 << 20) / sizeof(double);
    std::vector<double> parts(3 * kRun);
    // A thread takes a huge page at a time, so that no two wait for the same fault.
    for (size_t page = next++ * kPage; page < kElements; page = next++ * kPage) {
      for (size_t first = page; first < page + kPage; first += kRun) {
        for (size_t part = 0; part < 3; part++) {
          require(pread(*static_cast<int*>(handle), &parts[part * kRun], kRun * sizeof(double),
                        offsets[part] + first * sizeof(double)) > 0);
        }
        const double *u = parts.data(), *v = u + kRun, *w = v + kRun;
        for (size_t i = 0; i < kRun; i++) {
          out[first + i] = std::sqrt(u[i] * u[i] + v[i] * v[i] + w[i] * w[i]);
        }
      }
    }
  });
  return out;
}

using Names = std::vector<const char*>;

// Opens a dataset, learns its form, and reads some attributes.
hid_t inspect(hid_t file, const char* name, const Names& attributes) {
  const hid_t dataset = H5Dopen2(file, name, H5P_DEFAULT);
  require(H5Tclose(H5Dget_type(dataset)) >= 0 && H5Sclose(H5Dget_space(dataset)) >= 0 &&
          H5Pclose(H5Dget_create_plist(dataset)) >= 0);
  for (const char* each : attributes) {
    const hid_t attribute = H5Aopen(dataset, each, H5P_DEFAULT);
    const hid_t type = H5Aget_type(attribute), space = H5Aget_space(attribute);
    hvl_t value[16];
    require(H5Aread(attribute, type, value) >= 0);
    if (H5Tget_class(type) == H5T_VLEN) H5Dvlen_reclaim(type, space, H5P_DEFAULT, value);
    require(H5Tclose(type) >= 0 && H5Sclose(space) >= 0 && H5Aclose(attribute) >= 0);
  }
  return dataset;
}

// Looks at the wind of one file, with its grid or without, and inflates its first `steps`.
void visit(const std::string& path, bool withGrid, hsize_t steps) {
  auto lock = lockLibrary();
  const hid_t file = H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
  Names attributes{"_FillValue", "units"};
  if (withGrid) attributes.insert(attributes.end(), {"long_name", "DIMENSION_LIST"});
  const hid_t wind[] = {inspect(file, "u", attributes), inspect(file, "v", attributes)};
  for (const char* name : withGrid ? Names{"time", "lat", "lon"} : Names{}) {
    const hid_t scale = inspect(file, name, {"CLASS", "NAME", "units", "long_name"});
    double labels[180];
    require(H5Dread(scale, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, labels) >= 0);
    H5Dclose(scale);
  }
  lock.unlock();
  for (hsize_t i = 0; i < 2 * steps; i++) inflate(wind[i % 2], {i / 2, 0, 0});
  lock = lockLibrary();
  for (hid_t dataset : wind) H5Dclose(dataset);
  H5Fclose(file);
}

using Clock = std::chrono::steady_clock;
using Milliseconds = std::chrono::duration<double, std::milli>;

// `concat` checks every grid before it returns, and keeps no file open. So a join takes two passes.
Milliseconds overFiles(const char* folder, bool joins, int threads) {
  const std::vector<std::filesystem::path> paths(std::filesystem::directory_iterator(folder), {});
  const auto start = Clock::now();
  for (const auto& path : paths) visit(path, true, joins ? 0 : 1);
  if (joins) {
    std::atomic<size_t> next{0};
    onThreads(threads, [&] {
      for (size_t i = next++; i < paths.size(); i = next++) visit(paths[i], false, 4);
    });
  }
  return Clock::now() - start;
}

Milliseconds inOneFile(const char* path, int threads) {
  const auto start = Clock::now();
  const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
  const hid_t datasets[] = {H5Dopen2(file, "u", H5P_DEFAULT), H5Dopen2(file, "v", H5P_DEFAULT),
                            H5Dopen2(file, "w", H5P_DEFAULT)};
  double* out = nullptr;
  if (H5Dget_offset(datasets[0]) == HADDR_UNDEF) {
    inflateAll(datasets, threads);
  } else {
    out = bareLoop(file, datasets, threads);
  }
  for (hid_t dataset : datasets) H5Dclose(dataset);
  H5Fclose(file);
  const Milliseconds taken = Clock::now() - start;
  require(out == nullptr || out[kElements - 1] > 0);
  std::free(out);
  return taken;
}

}  // namespace

// The arguments are THREADS WORK FILE RESULT.
int main(int, char** arguments) {
  const int threads = std::atoi(arguments[1]);
  const std::string work = arguments[2];
  const auto run = [&] {
    return work == "requests" || work == "joined"
               ? overFiles(arguments[3], work == "joined", threads)
               : inOneFile(arguments[3], threads);
  };
  run();
  std::cout << "{}" << std::endl;
  for (std::string line; std::getline(std::cin, line);) {
    std::cout << "{\"ms\": " << run().count() << "}" << std::endl;
  }
}
