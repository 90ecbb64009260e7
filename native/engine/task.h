#pragma once

#include <atomic>
#include <chrono>
#include <functional>

#include "engine/pool.h"
#include "hdf5/error.h"

namespace h5lens::engine {

// What running code knows of its job: its threads, its progress, and whether to stop.
class Task : public Team {
 public:
  using Team::Team;

  void cancel() { cancelled_ = true; }

  void checkpoint() const {
    if (cancelled_) throw Error(Code::Aborted, "The operation was aborted.");
  }

  // Progress is counted in values taken in.
  void expect(double values) { total_ = total_ + values; }
  double total() const { return total_; }
  double done() const { return std::min(static_cast<double>(done_), total()); }

  void advance(int64_t values) {
    done_ += values;
    if (!onProgress) return;
    const int64_t now = std::chrono::steady_clock::now().time_since_epoch() / kReportInterval;
    if (lastReport_.exchange(now) != now) onProgress();
  }

  // Called from any thread of the team, about once in each interval.
  std::function<void()> onProgress;

 private:
  static constexpr std::chrono::milliseconds kReportInterval{25};

  std::atomic<bool> cancelled_{false};
  std::atomic<int64_t> done_{0};
  std::atomic<double> total_{0};
  std::atomic<int64_t> lastReport_{0};
};

}  // namespace h5lens::engine
