#include "engine/threads/pool.h"

#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <deque>
#include <exception>
#include <mutex>
#include <stdexcept>
#include <utility>
#include <vector>

#include "engine/threads/sleeper.h"

namespace h5lens::engine {
namespace {

// Nodes run by recursion, and musl's default of 128 KiB holds fewer than 100 of them. Only the part
// that is used takes memory.
constexpr size_t kStackBytes = size_t{8} << 20;

struct Loop;
// The loop whose call this thread is making.
thread_local Loop* innermost = nullptr;

struct Loop {
  Loop(Team& team, int64_t count, const std::function<void(int64_t)>& body, bool eager)
      : team(team), count(count), body(body), eager(eager), wantsHelp(eager) {}

  // Whether there was a call left to make.
  bool step() {
    const int64_t index = next++;
    if (index >= count) return false;
    Loop* const before = std::exchange(innermost, this);
    try {
      body(index);
    } catch (...) {
      next = count;
      // All earlier calls have begun, so this ends as the failure that one thread would have met.
      const std::lock_guard guard(failing);
      if (index < failedAt) {
        failedAt = index;
        failure = std::current_exception();
      }
    }
    innermost = before;
    return true;
  }

  Team& team;
  const int64_t count;
  const std::function<void(int64_t)>& body;
  const bool eager;
  Loop* const outer = innermost;
  std::atomic<bool> wantsHelp;
  std::atomic<int64_t> next{0};
  std::mutex failing;
  int64_t failedAt = count;
  std::exception_ptr failure;
  int helpers = 0;
  std::condition_variable helpersGone;
};

}  // namespace

class Pool {
 public:
  // Never destroyed, since its threads are never joined.
  static Pool& instance(Lane lane) {
    static auto* pools = new Pool[3]{Pool(false), Pool(true), Pool(true)};
    return pools[static_cast<size_t>(lane)];
  }

  explicit Pool(bool waits) : waits_(waits) {}

  int configure(int cores) {
    const Guard guard(mutex_);
    if (!std::exchange(configured_, true)) cores_ = std::clamp(cores, 1, 256);
    return cores_;
  }

  void post(std::function<void()> work) {
    const Guard guard(mutex_);
    queue_.push_back(std::move(work));
    if (!wakeOne() && threads_ == 0) {
      queue_.pop_back();
      throw std::runtime_error("The system refuses to start a thread.");
    }
    starved_ = queue_.size() > waking_;
  }

  void run(Loop& loop) {
    Team& team = loop.team;
    Guard guard(mutex_);
    if (team.loops_++ == 0) count(team, 1);
    loops_.push_back(&loop);
    recruit();
    guard.unlock();
    while (loop.step()) continue;
    guard.lock();
    loops_.erase(std::find(loops_.begin(), loops_.end(), &loop));
    if (loop.helpers > 0) {
      // While this thread waits, another may take its place in a loop nested in this one.
      count(team, -1);
      recruit();
      const auto gone = [&] { return loop.helpers == 0; };
      while (team.onPulse && !loop.helpersGone.wait_for(guard, Team::kPulseInterval, gone)) {
        guard.unlock();
        team.onPulse();
        guard.lock();
      }
      loop.helpersGone.wait(guard, gone);
      count(team, 1);
    }
    if (--team.loops_ == 0) {
      count(team, -1);
      recruit();
    }
  }

  void callHelpers() {
    const Guard guard(mutex_);
    recruit();
  }

 private:
  using Guard = std::unique_lock<std::mutex>;

  void count(Team& team, int change) {
    team.working_ += change;
    busy_ += change;
  }

  // A thread that waits for the network keeps no core busy.
  int limitOf(const Team& team) const {
    return waits_ ? mostThreads() : std::max(cores_, team.threads_);
  }

  int mostThreads() const { return std::max(waits_ ? 64 : 8, 2 * cores_); }

  // Outer loops come first: their calls are the longest, so that helping them costs least.
  Loop* loopToHelp() const {
    for (Loop* loop : loops_) {
      if (!loop->wantsHelp) continue;
      const Team& team = loop->team;
      const bool room = team.working_ < (team.threads_ > 0 ? team.threads_ : cores_);
      if (room && busy_ < limitOf(team) && loop->next < loop->count) return loop;
    }
    return nullptr;
  }

  // Each helper that arrives recruits the next.
  void recruit() {
    if (waking_ <= queue_.size() && loopToHelp() != nullptr) wakeOne();
  }

  bool startThread() {
    pthread_attr_t settings;
    pthread_attr_init(&settings);
    pthread_attr_setstacksize(&settings, kStackBytes);
    pthread_attr_setdetachstate(&settings, PTHREAD_CREATE_DETACHED);
    const auto body = [](void* pool) -> void* { static_cast<Pool*>(pool)->serve(); };
    pthread_t thread;
    const bool started = pthread_create(&thread, &settings, body, this) == 0;
    pthread_attr_destroy(&settings);
    return started;
  }

  bool wakeOne() {
    if (!sleepers_.empty()) {
      // The latest to sleep has the warmest cache and scratch memory.
      sleepers_.back()->wake();
      sleepers_.pop_back();
    } else if (threads_ < mostThreads()) {
      if (!startThread()) return false;
      threads_++;
    } else {
      return false;
    }
    waking_++;
    return true;
  }

  void help(Loop& loop, Guard& guard) {
    loop.helpers++;
    count(loop.team, 1);
    recruit();
    const int limit = limitOf(loop.team);
    guard.unlock();
    while (loop.step() && busy_ <= limit && !starved_) continue;
    guard.lock();
    count(loop.team, -1);
    if (--loop.helpers == 0) loop.helpersGone.notify_one();
  }

  [[noreturn]] void serve() {
    Guard guard(mutex_);
    for (waking_--;;) {
      if (!queue_.empty()) {
        auto work = std::move(queue_.front());
        queue_.pop_front();
        starved_ = queue_.size() > waking_;
        recruit();
        guard.unlock();
        std::exchange(work, nullptr)();
        guard.lock();
      } else if (Loop* loop = loopToHelp()) {
        help(*loop, guard);
      } else {
        Sleeper sleeper;
        sleepers_.push_back(&sleeper);
        sleeper.sleep(guard);
        waking_--;
      }
    }
  }

  const bool waits_;
  std::mutex mutex_;
  std::deque<std::function<void()>> queue_;
  std::vector<Loop*> loops_;
  std::vector<Sleeper*> sleepers_;
  bool configured_ = false;
  int cores_ = 1;
  int threads_ = 0;
  // Threads that have been woken or started, and have not yet looked for work.
  size_t waking_ = 0;
  // Threads inside a loop. Helpers leave when there are more than cores.
  std::atomic<int> busy_{0};
  // A job is waiting for a thread. Helpers leave then too.
  std::atomic<bool> starved_{false};
};

int configureThreads(int cores) {
  const int fixed = Pool::instance(Lane::Local).configure(cores);
  for (Lane lane : {Lane::Remote, Lane::Scout}) Pool::instance(lane).configure(fixed);
  return fixed;
}

void post(std::function<void()> work, Lane lane) { Pool::instance(lane).post(std::move(work)); }

void Team::run(int64_t count, const std::function<void(int64_t)>& body, bool eager) {
  if (count == 1 || threads_ == 1 || (!eager && innermost != nullptr && innermost->eager)) {
    for (int64_t i = 0; i < count; i++) body(i);
    return;
  }
  Loop loop(*this, count, body, eager);
  Pool::instance(lane).run(loop);
  if (loop.failure) std::rethrow_exception(loop.failure);
}

void Team::forEach(int64_t count, const std::function<void(int64_t)>& body) {
  run(count, body, true);
}

void Team::forEachIfSlow(int64_t count, const std::function<void(int64_t)>& body) {
  run(count, body, false);
}

void Team::expectDelay() {
  bool asked = false;
  for (Loop* loop = innermost; loop != nullptr && !loop->wantsHelp; loop = loop->outer) {
    asked = loop->wantsHelp = true;
  }
  if (asked) Pool::instance(lane).callHelpers();
}

}  // namespace h5lens::engine
