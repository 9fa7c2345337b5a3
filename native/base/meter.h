// Shows other threads how many estimated microseconds a task has taken so far.
#pragma once
#include <atomic>

namespace gd {

class Meter {
 public:
  void show(double work) { shown.store(start + work, std::memory_order_relaxed); }

  // For a task of several parts: shows the work of the earlier ones, and adds that to what is shown next.
  void start_at(double work) {
    start = work;
    show(0);
  }

  double work_so_far() const { return shown.load(std::memory_order_relaxed); }

 private:
  double start = 0;
  std::atomic<double> shown{0};
};

}  // namespace gd
