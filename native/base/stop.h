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
    requested = 0;
  }

  void request() { requested = 1; }
  double elapsed() const { return std::chrono::duration<double>(Clock::now() - start).count(); }
  double remaining() const { return requested ? 0 : seconds - elapsed(); }
  bool due() const { return remaining() <= 0; }

  // Shows the end of the time to those who see only the flag.
  void request_if_due() {
    if (due()) {
      request();
    }
  }

  // For kernels, which have no clock: not 0 once a stop has been requested.
  const int* flag() const { return reinterpret_cast<const int*>(&requested); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start = Clock::now();
  double seconds;
  std::atomic<int> requested{0};
};

}  // namespace gd
