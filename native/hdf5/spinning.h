#pragma once

#include <chrono>

namespace h5lens {

// A mutex that is tried for a moment before its caller sleeps. A thread that sleeps is often woken
// on the core of its waker, where the two take turns for milliseconds beside an idle core.
template <class Mutex>
class Spinning : public Mutex {
 public:
  void lock() {
    if (this->try_lock()) return;
    const auto end = std::chrono::steady_clock::now() + std::chrono::microseconds(150);
    // To yield here would cost the event loop its turn.
    while (std::chrono::steady_clock::now() < end) {
      if (this->try_lock()) return;
    }
    Mutex::lock();
  }
};

}  // namespace h5lens
