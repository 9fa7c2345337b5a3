// Says when a search must end. Shared by all workers.
#pragma once
#include <atomic>
#include <chrono>

namespace gd {

class Stop {
 public:
  explicit Stop(double seconds) : seconds(seconds) {}

  // Only while no worker runs.
  void extend(double more) {
    seconds = elapsed() + more;
    requested = false;
  }

  void request() { requested = true; }
  double elapsed() const { return std::chrono::duration<double>(Clock::now() - start).count(); }
  double remaining() const { return requested ? 0 : seconds - elapsed(); }
  bool due() const { return remaining() <= 0; }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start = Clock::now();
  double seconds;
  std::atomic<bool> requested{false};
};

}  // namespace gd
