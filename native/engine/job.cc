#include "engine/job.h"

#include <condition_variable>
#include <mutex>
#include <unordered_map>
#include <unordered_set>
#include <utility>

namespace h5lens::engine {

class Schedule {
 public:
  using Guard = std::unique_lock<std::mutex>;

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
    active.insert(&job);
    return guard;
  }

  void leave(Job& job) {
    const Guard guard(mutex);
    for (const Claim& claim : job.claims_) {
      const auto found = users_.find(claim.resource);
      if (found == users_.end()) continue;
      found->second.readers.erase(&job);
      found->second.writers.erase(&job);
      if (found->second.readers.empty() && found->second.writers.empty()) users_.erase(found);
    }
    for (auto& dependent : std::exchange(job.dependents_, {})) {
      if (--dependent->blockers_ == 0 && dependent->onEnd_) launch(std::move(dependent));
    }
    active.erase(&job);
    job.ended_ = true;
    changed.notify_all();
  }

  static void launch(std::shared_ptr<Job> job) {
    post([job = std::move(job)] { job->execute(); });
  }

  std::mutex mutex;
  std::condition_variable changed;
  std::unordered_set<Job*> active;
  bool closed = false;

 private:
  struct Users {
    std::unordered_set<Job*> readers, writers;
  };

  static void waitFor(const std::unordered_set<Job*>& earlier, Job& job) {
    for (Job* blocker : earlier) {
      blocker->dependents_.push_back(job.shared_from_this());
      job.blockers_++;
    }
  }

  std::unordered_map<const void*, Users> users_;
};

void Job::execute() {
  try {
    // The work and the files that it holds are released before the end is told.
    std::exchange(work_, nullptr)(task);
  } catch (...) {
    failure = currentError();
  }
  if (onEnd_) onEnd_();
  Schedule::instance().leave(*this);
}

void Job::run() {
  Schedule& schedule = Schedule::instance();
  auto guard = schedule.enter(*this);
  schedule.changed.wait(guard, [&] { return blockers_ == 0; });
  guard.unlock();
  execute();
  if (failure) throw *failure;
}

void Job::start(std::function<void()> onEnd) {
  onEnd_ = std::move(onEnd);
  auto guard = Schedule::instance().enter(*this);
  if (blockers_ > 0) return;
  guard.unlock();
  try {
    Schedule::launch(shared_from_this());
  } catch (const std::runtime_error&) {
    // Late is better than never where the system has no thread to give.
    execute();
  }
}

bool Job::waitFor(std::chrono::milliseconds limit) {
  Schedule& schedule = Schedule::instance();
  Schedule::Guard guard(schedule.mutex);
  return schedule.changed.wait_for(guard, limit, [&] { return ended_; });
}

void Job::abandon() {
  if (!mustFinish) task.cancel();
  while (!waitFor(std::chrono::hours(1))) continue;
}

void Job::abandonAll() {
  Schedule& schedule = Schedule::instance();
  Schedule::Guard guard(schedule.mutex);
  schedule.closed = true;
  for (Job* job : schedule.active) {
    if (!job->mustFinish) job->task.cancel();
  }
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
