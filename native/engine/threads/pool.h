// One bounded set of threads for the whole process. It is apart from libuv's, so that no number of
// reads can hold up node:fs.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>

namespace h5lens::engine {

// The first call fixes how many threads keep busy at once. Every call returns that number.
int configureThreads(int cores);

// Threads that may wait for the network are apart from the others, so that no number of stalled
// reads can hold up a local one. A remote job has at most one scout, so a scout never waits for a
// thread.
enum class Lane { Local, Remote, Scout };

// Runs `work` on a thread of the pool. There are more threads than cores, so that a small job need
// not wait for a long one. `work` must not throw.
void post(std::function<void()> work, Lane lane);

// The threads that work on one job: the one that runs it, and helpers that join its loops.
class Team {
 public:
  // Zero means one thread a core.
  explicit Team(int threads) : threads_(threads) {}

  // Calls body(0) to body(count - 1), starting them in that order, and rethrows the failure of the
  // lowest index.
  // Loops nest: the caller always takes part, so it only waits for calls that are under way.
  void forEach(int64_t count, const std::function<void(int64_t)>& body);
  // The same for a few calls that may well take less time than it does to wake a thread. Helpers
  // come only after one of the calls has said `expectDelay`, and not at all within `forEach`.
  void forEachIfSlow(int64_t count, const std::function<void(int64_t)>& body);
  void expectDelay();

  // If set, each thread of the team calls it when it makes progress, and at intervals while it
  // waits.
  std::function<void()> onPulse;
  Lane lane = Lane::Local;
  static constexpr std::chrono::milliseconds kPulseInterval{25};

 private:
  friend class Pool;
  void run(int64_t count, const std::function<void(int64_t)>& body, bool eager);

  const int threads_;
  // These two are guarded by the pool's mutex.
  int working_ = 0;
  int loops_ = 0;
};

}  // namespace h5lens::engine
