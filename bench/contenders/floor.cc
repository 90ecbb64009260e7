// The least that rows 1 to 3 can cost, with the protocol of serve.js. For compressed data it only
// fetches and inflates the chunks; for contiguous data it is a bare loop into fresh memory.
#include <hdf5.h>
#include <libdeflate.h>
#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <cmath>
#include <cstdlib>
#include <iostream>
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

void inflateAll(const hid_t* datasets, int threads) {
  std::atomic<size_t> next{0};
  std::mutex mutex;
  onThreads(threads, [&] {
    std::vector<char> stored(8 * kTile), plain(4 * kTile);
    libdeflate_decompressor* state = libdeflate_alloc_decompressor();
    for (size_t i = next++; i < 3 * kElements / kTile; i = next++) {
      const hsize_t origin[] = {i / 12, i / 6 % 2 * 256, i / 3 % 2 * 256};
      hsize_t size = 0;
      uint32_t mask = 0;
      {
        // A thread that slept here could be woken on the other's core.
        while (!mutex.try_lock()) std::this_thread::yield();
        const std::lock_guard guard(mutex, std::adopt_lock);
        require(H5Dget_chunk_storage_size(datasets[i % 3], origin, &size) >= 0);
        require(H5Dread_chunk(datasets[i % 3], H5P_DEFAULT, origin, &mask, stored.data()) >= 0);
      }
      size_t made = 0;
      require(libdeflate_zlib_decompress(state, stored.data(), size, plain.data(), plain.size(),
                                         &made) == LIBDEFLATE_SUCCESS);
    }
    libdeflate_free_decompressor(state);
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

double milliseconds(const char* path, int threads) {
  const auto start = std::chrono::steady_clock::now();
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
  const std::chrono::duration<double, std::milli> taken = std::chrono::steady_clock::now() - start;
  require(out == nullptr || out[kElements - 1] > 0);
  std::free(out);
  return taken.count();
}

}  // namespace

// The arguments are THREADS WORK FILE RESULT.
int main(int, char** arguments) {
  const int threads = std::atoi(arguments[1]);
  milliseconds(arguments[3], threads);
  std::cout << "{}" << std::endl;
  for (std::string line; std::getline(std::cin, line);) {
    std::cout << "{\"ms\": " << milliseconds(arguments[3], threads) << "}" << std::endl;
  }
}
