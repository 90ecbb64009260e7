// The entry point, and what belongs to the process as a whole. The addon keeps no JavaScript value
// between calls, so any number of threads and test sandboxes can share it.
#include <unistd.h>

#include <cstdlib>
#include <mutex>
#include <set>

#include "binding/values.h"
#include "engine/chunks/codecs.h"
#include "engine/kernels/simd.h"
#include "engine/threads/job.h"

namespace h5lens::binding {
namespace {

struct Temporaries {
  std::mutex mutex;
  std::set<std::string> filenames;
};

// Never destroyed, since it is used while the process exits.
Temporaries& temporaries() {
  static auto* instance = new Temporaries;
  return *instance;
}

// process.exit() runs no finaliser, but it does run this.
void atExit() {
  engine::Job::abandonAll();
  hdf5::Storage::closeAll();
  const std::lock_guard guard(temporaries().mutex);
  for (const std::string& filename : temporaries().filenames) unlink(filename.c_str());
}

Napi::Value removeAtExit(const Args& args) {
  const std::lock_guard guard(temporaries().mutex);
  if (toFlag(args[1])) {
    temporaries().filenames.insert(toText(args[0]));
  } else {
    temporaries().filenames.erase(toText(args[0]));
  }
  return {};
}

Napi::Value configure(const Args& args) {
  auto info = Napi::Object::New(args.Env());
  info.Set("threads", engine::configureThreads(static_cast<int>(toInteger(args[0]))));
  info.Set("libhdf5", hdf5::libraryVersion());
  info.Set("libdeflate", engine::libdeflateVersion());
  info.Set("codecs", fromList(args.Env(), engine::codecNames()));
  info.Set("isa", std::string(engine::isaName()));
  return info;
}

Napi::Value openIds(const Args& args) { return Napi::Value::From(args.Env(), hdf5::openIds()); }

Napi::Value millisecondsLocked(const Args& args) {
  return Napi::Value::From(args.Env(), hdf5::millisecondsLocked());
}

Napi::Object init(Napi::Env, Napi::Object exports) {
  static std::once_flag once;
  std::call_once(once, [] {
    std::atexit(atExit);
    engine::lendCodecs();
  });
  expose(exports, "configure", configure);
  expose(exports, "removeAtExit", removeAtExit);
  expose(exports, "openIds", openIds);
  expose(exports, "millisecondsLocked", millisecondsLocked);
  exposeFiles(exports);
  exposeObjects(exports);
  exposeAttributes(exports);
  exposeJobs(exports);
  exposeArrays(exports);
  exposeRemote(exports);
  return exports;
}

}  // namespace

NODE_API_MODULE(h5lens, init)

}  // namespace h5lens::binding
