// Opening and closing files.
#include "binding/images.h"
#include "binding/plan.h"
#include "engine/chunks/chunk_cache.h"

namespace h5lens::binding {
namespace {

using engine::Claim;
using hdf5::Storage;

// The storage is released under the lock even if the handle cannot be made.
template <class Open>
Napi::Value openHandle(Napi::Env env, const std::string& name, bool writable, bool external,
                       Open open) {
  FilePtr file;
  {
    const hdf5::Lock lock;
    file = std::make_shared<hdf5::File>(open(), name, writable, external);
  }
  const bool inMemory = file->storage().descriptor < 0;
  return inMemory ? wrapImage(env, std::move(file)) : wrap(env, std::move(file));
}

Napi::Value openFile(const Args& args) {
  const Napi::Object spec = toObject(args[0]);
  const std::string filename = toText(spec.Get("filename"));
  const auto mode = toChoice<hdf5::Mode>(spec.Get("mode"), {"r", "r+", "w", "x", "a"});
  const bool locking = toFlag(spec.Get("locking")), swmr = toFlag(spec.Get("swmr"));
  return openHandle(args.Env(), filename, mode != hdf5::Mode::Read, toFlag(spec.Get("external")),
                    [&] {
                      auto storage = Storage::open(filename, mode, locking, swmr);
                      // A new handle sees the file as it is now, though it shares an older one's.
                      if (storage->swmr && storage.use_count() > 1) {
                        storage->epoch++;
                        storage->generation++;
                      }
                      return storage;
                    });
}

Napi::Value openImage(const Args& args) {
  const Napi::Object spec = toObject(args[0]);
  const std::string name = toText(spec.Get("name"));
  const bool writable = toFlag(spec.Get("writable"));
  const Napi::Value given = spec.Get("bytes");
  std::vector<std::byte> empty;
  if (given.IsUndefined()) empty = Storage::emptyImage();
  const Numbers bytes =
      given.IsUndefined() ? Numbers{DType::Uint8, empty.data(), static_cast<int64_t>(empty.size())}
                          : toNumbers(given);
  const std::string_view image(reinterpret_cast<const char*>(bytes.data), bytes.count);
  return openHandle(args.Env(), name, writable, toFlag(spec.Get("external")),
                    [&] { return Storage::openImage(image, name, writable); });
}

Napi::Value closeFile(const Args& args) {
  const FilePtr& file = toFile(args[0]);
  forgetImage(file.get());
  runNow(
      {{file.get(), Claim::Write}}, [&](engine::Task&) { file->close(); },
      engine::Job::BehindRemote::CancelThem);
  engine::sweepChunkCache();
  return {};
}

Napi::Value flushFile(const Args& args) {
  const FilePtr& file = toFile(args[0]);
  waitForJobs(file, Claim::Read);
  file->flush();
  return {};
}

Napi::Value fileImage(const Args& args) {
  const FilePtr& file = toFile(args[0]);
  waitForJobs(file, Claim::Read);
  const auto image = file->storage().image(hdf5::Attempt("copy", file->name));
  return fromBytes(args.Env(), image);
}

Napi::Value generation(const Args& args) {
  return Napi::Number::New(args.Env(), toFile(args[0])->storage().generation);
}

Napi::Value isStill(const Args& args) {
  return Napi::Boolean::New(args.Env(), toFile(args[0])->storage().still);
}

Napi::Value isClassic(const Args& args) {
  return Napi::Boolean::New(args.Env(), toFile(args[0])->storage().classic != nullptr);
}

Napi::Value refreshDataset(const Args& args) {
  const FilePtr& file = toFile(args[0]);
  file->dataset(toText(args[1]))->refresh(*file);
  return {};
}

Napi::Value whileGrowing(const Args& args) {
  // The callback can run a user's getter, which could close the file.
  const auto mutex = toFile(args[0])->storage().growing;
  const std::lock_guard guard(*mutex);
  return args[1].As<Napi::Function>().Call({});
}

Napi::Value requireReplaceable(const Args& args) {
  Storage::requireReplaceable(toText(args[0]), toFlag(args[1]));
  return {};
}

}  // namespace

void exposeFiles(Napi::Object exports) {
  expose(exports, "openFile", openFile);
  expose(exports, "openImage", openImage);
  expose(exports, "closeFile", closeFile);
  expose(exports, "flushFile", flushFile);
  expose(exports, "fileImage", fileImage);
  expose(exports, "generation", generation);
  expose(exports, "isStill", isStill);
  expose(exports, "isClassic", isClassic);
  expose(exports, "refreshDataset", refreshDataset);
  expose(exports, "whileGrowing", whileGrowing);
  expose(exports, "requireReplaceable", requireReplaceable);
}

}  // namespace h5lens::binding
