// One warm-started LP solver.
#pragma once
#include <atomic>
#include <chrono>
#include <cmath>
#include <vector>

#include "kernels.h"

// Says when a search must end. Shared by all workers.
class Stop {
 public:
  explicit Stop(double seconds) : seconds(seconds) {}
  void extend(double more) { seconds = elapsed() + more, requested = false; }  // While no worker runs.
  void request() { requested = true; }
  double elapsed() const { return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(); }
  double remaining() const { return requested ? 0 : seconds - elapsed(); }
  bool due() const { return remaining() <= 0; }

 private:
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
  double seconds;
  std::atomic<bool> requested{false};
};

struct LinearProgram {  // Stored by column.
  std::vector<int> start{0}, index;
  std::vector<double> value, cost, lower, upper, row_lower, row_upper;
  int columns() const { return int(cost.size()); }
  int rows() const { return int(row_lower.size()); }
};

enum BasisStatus { kAtLower, kBasic, kAtUpper, kAtZero };  // SCIP_BASESTAT

struct Basis {
  std::vector<int> columns, rows;
};

// A failure of any call shows as gd::kFailed from the next solve.
class Simplex {
 public:
  long long work = 0;  // Estimated microseconds: a reproducible stand-in for time.
  double cutoff = HUGE_VAL;  // A solve may end with gd::kCutOff once it is sure to cost more.

  virtual ~Simplex() = default;
  virtual void load(const LinearProgram& lp) = 0;
  virtual void set_basis(const Basis& basis) = 0;
  virtual void set_bounds(const std::vector<int>& columns, const std::vector<double>& lower, const std::vector<double>& upper) = 0;
  virtual void set_costs(const std::vector<int>& columns, const std::vector<double>& costs) = 0;
  // Returns a gd::Status: kInterrupted after `most_pivots`. Fills x if solved, and adds to `pivots`.
  virtual int solve(bool primal, int most_pivots, std::vector<double>& x, long long& pivots) = 0;
};
