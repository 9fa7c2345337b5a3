// Shows other threads how many estimated microseconds a task has taken so far.
#pragma once
#include <atomic>

namespace gd {

class Meter {
 public:
  void show(double work) { shown.store(work, std::memory_order_relaxed); }
  double work_so_far() const { return shown.load(std::memory_order_relaxed); }

 private:
  std::atomic<double> shown{0};
};

}  // namespace gd
