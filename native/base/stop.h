// Says when a search must end. Shared by all workers.
#pragma once
#include <atomic>
#include <chrono>

namespace gd {

class Stop {
 public:
  explicit Stop(double seconds) : seconds(seconds) {}

  // For a part of a run. It has the run's clock and ends with the run, but a request ends only the part.
  explicit Stop(const Stop* whole) : whole(whole) {}

  // Only while no worker runs.
  void extend(double more) {
    seconds = elapsed() + more;
    requested = 0;
  }

  void request() { requested = 1; }

  double elapsed() const {
    return whole ? whole->elapsed() : std::chrono::duration<double>(Clock::now() - start).count();
  }

  double remaining() const {
    if (requested) {
      return 0;
    }
    return whole ? whole->remaining() : seconds - elapsed();
  }

  bool due() const { return remaining() <= 0; }

  // Shows the end of the time to those who see only the flag.
  void request_if_due() {
    if (due()) {
      request();
    }
  }

  // For kernels, which have no clock: not 0 once the whole run's stop has been requested.
  const int* flag() const { return whole ? whole->flag() : reinterpret_cast<const int*>(&requested); }

 private:
  using Clock = std::chrono::steady_clock;
  const Stop* whole = nullptr;
  Clock::time_point start = Clock::now();
  double seconds = 0;
  std::atomic<int> requested{0};
};

}  // namespace gd
