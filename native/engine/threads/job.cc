#include "engine/threads/job.h"

#include <condition_variable>
#include <map>
#include <mutex>
#include <set>
#include <unordered_map>
#include <unordered_set>
#include <utility>

namespace h5lens::engine {

class Schedule {
 public:
  using Guard = std::unique_lock<std::mutex>;
  using Jobs = std::vector<std::shared_ptr<Job>>;

  // Never destroyed: jobs may be ending while the process exits.
  static Schedule& instance() {
    static auto* schedule = new Schedule;
    return *schedule;
  }

  // Returns with the mutex held.
  Guard enter(Job& job) {
    Guard guard(mutex);
    changed.wait(guard, [&] { return !closed; });
    for (const Claim& claim : job.claims_) {
      const Users& users = users_[claim.resource];
      if (claim.kind != Claim::Create) waitFor(users.writers, job);
      if (claim.kind == Claim::Write) waitFor(users.readers, job);
    }
    for (const Claim& claim : job.claims_) {
      Users& users = users_[claim.resource];
      // Whoever waits for this job thereby waits for all of those.
      if (claim.kind == Claim::Write) users = {};
      (claim.kind == Claim::Read ? users.readers : users.writers).insert(&job);
    }
    job.number_ = ++entered_;
    active.emplace(job.number_, job.shared_from_this());
    return guard;
  }

  void leave(Job& job) {
    Guard guard(mutex);
    active.erase(job.number_);
    job.ended_ = true;
    // A job that ends before its turn keeps its place, since later ones wait through it.
    Jobs ready = job.blockers_ == 0 ? retire(job) : Jobs();
    changed.notify_all();
    guard.unlock();
    for (const auto& next : ready) launch(next);
  }

  static void launch(const std::shared_ptr<Job>& job) {
    try {
      post([job] { job->execute(); }, job->task.lane);
    } catch (const std::runtime_error&) {
      // Late is better than never where the system has no thread to give.
      job->execute();
    }
  }

  // The remote jobs that one waits for, at any remove, the latest first.
  Jobs remoteBefore(const Job& job) const {
    Jobs found;
    if (job.blockers_ == 0) return found;
    for (auto entry = active.rbegin(); entry != active.rend(); ++entry) {
      if (entry->second->task.lane != Lane::Remote || entry->second->worked_) continue;
      std::unordered_set<const Job*> seen;
      for (std::vector<const Job*> ahead{entry->second.get()}; !ahead.empty();) {
        const Job* next = ahead.back();
        ahead.pop_back();
        for (const auto& dependent : next->dependents_) {
          if (seen.insert(dependent.get()).second) ahead.push_back(dependent.get());
        }
      }
      if (seen.count(&job) > 0) found.push_back(entry->second);
    }
    return found;
  }

  std::mutex mutex;
  std::condition_variable changed;
  // The jobs that have not ended, oldest first.
  std::map<uint64_t, std::shared_ptr<Job>> active;
  bool closed = false;

 private:
  struct Users {
    std::set<Job*> readers, writers;
  };

  static void waitFor(const std::set<Job*>& earlier, Job& job) {
    for (Job* blocker : earlier) {
      blocker->dependents_.push_back(job.shared_from_this());
      job.blockers_++;
    }
  }

  // Gives up the job's place. Returns the background jobs whose turn has thereby come.
  Jobs retire(Job& first) {
    Jobs ready;
    for (Jobs leaving{first.shared_from_this()}; !leaving.empty();) {
      const std::shared_ptr<Job> job = std::move(leaving.back());
      leaving.pop_back();
      for (const Claim& claim : job->claims_) {
        const auto found = users_.find(claim.resource);
        if (found == users_.end()) continue;
        found->second.readers.erase(job.get());
        found->second.writers.erase(job.get());
        if (found->second.readers.empty() && found->second.writers.empty()) users_.erase(found);
      }
      for (auto& dependent : std::exchange(job->dependents_, {})) {
        if (--dependent->blockers_ > 0) continue;
        if (dependent->ended_) {
          leaving.push_back(std::move(dependent));
        } else if (dependent->onEnd_) {
          ready.push_back(std::move(dependent));
        }
      }
    }
    return ready;
  }

  std::unordered_map<const void*, Users> users_;
  uint64_t entered_ = 0;
};

void Job::execute() {
  if (begun_.exchange(true)) return;
  try {
    // The work and the files that it holds are released before the end is told.
    std::exchange(work_, nullptr)(task);
  } catch (...) {
    failure = currentError();
  }
  if (refused_) {
    failure = Error(Code::NotLoaded,
                    "This call would have to wait for a read or save of a remote file, and a "
                    "synchronous call does not wait for the network. Await that one first.");
  }
  worked_ = true;
  if (onEnd_) onEnd_();
  Schedule::instance().leave(*this);
}

bool Job::avoidDeadlock(Schedule::Guard& guard) {
  if (behindRemote == BehindRemote::Wait) return false;
  const Schedule::Jobs remote = Schedule::instance().remoteBefore(*this);
  if (remote.empty()) return false;
  if (behindRemote == BehindRemote::Fail) {
    task.cancel();
    return refused_ = true;
  }
  guard.unlock();
  for (const auto& job : remote) job->cancel();
  guard.lock();
  return false;
}

void Job::run() {
  Schedule& schedule = Schedule::instance();
  auto guard = schedule.enter(*this);
  const bool refused = avoidDeadlock(guard);
  while (!refused && blockers_ > 0 &&
         !schedule.changed.wait_for(guard, Team::kPulseInterval, [&] { return blockers_ == 0; })) {
    if (!task.onPulse) continue;
    task.onPulse();
    if (task.isCancelled()) break;
  }
  guard.unlock();
  execute();
  if (failure) throw *failure;
}

void Job::start(std::function<void()> onEnd) {
  onEnd_ = std::move(onEnd);
  auto guard = Schedule::instance().enter(*this);
  if (avoidDeadlock(guard)) {
    guard.unlock();
    return execute();
  }
  if (blockers_ > 0) return;
  guard.unlock();
  Schedule::launch(shared_from_this());
}

void Job::cancel() {
  task.cancel();
  // A job on its caller's thread is left for that thread to end.
  if (onEnd_) execute();
}

bool Job::waitFor(std::chrono::milliseconds limit) {
  Schedule& schedule = Schedule::instance();
  Schedule::Guard guard(schedule.mutex);
  return schedule.changed.wait_for(guard, limit, [&] { return ended_; });
}

void Job::abandon() {
  if (!mustFinish) cancel();
  while (!waitFor(std::chrono::hours(1))) continue;
}

void Job::abandonAll() {
  Schedule& schedule = Schedule::instance();
  Schedule::Guard guard(schedule.mutex);
  schedule.closed = true;
  const auto jobs = schedule.active;
  guard.unlock();
  // The latest first, so that changes are undone in the reverse of their order.
  for (auto entry = jobs.rbegin(); entry != jobs.rend(); ++entry) {
    if (!entry->second->mustFinish) entry->second->cancel();
  }
  guard.lock();
  schedule.changed.wait(guard, [&] { return schedule.active.empty(); });
}

Error currentError() {
  try {
    throw;
  } catch (const Error& error) {
    return error;
  } catch (const std::bad_alloc&) {
  } catch (const std::length_error&) {
  } catch (const std::exception& error) {
    return {Code::Io, error.what()};
  }
  return {Code::TooLarge, "There is not enough memory. Select less, or use blocks()."};
}

}  // namespace h5lens::engine
