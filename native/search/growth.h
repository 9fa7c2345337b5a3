// Grows a connected set of columns through the matrix, by random first passage.
#pragma once
#include <functional>
#include <queue>
#include <span>
#include <vector>

#include "base/scratch.h"
#include "steps/point.h"

namespace gd {

// A column that the solution uses joins soon after one of its rows is reached. An unused one mostly waits
// for a second row, because only between two rows can it reroute anything; `reluctance` delays it further.
class Growth {
 public:
  // Arrays have one entry for each column.
  struct Ground {
    const double* x;
    const double* rest;  // Where a column is unused.
    const double* reluctance;
    std::function<bool(int)> is_barred;
    const LongRows* long_rows = nullptr;  // If they are known, only a stretch of each is looked at.
  };

  long long effort = 0;  // Entries that it has looked at.

  Growth(const Model& model, Ground ground, long long seed);

  // Takes `integers` integer columns, and then `spread` times as many columns again, continuous ones only.
  // Starts from the first `at_once` seeds, and takes the next whenever it runs out of neighbours.
  std::vector<int> grow(std::span<const int> seeds, size_t at_once, int integers, double spread);

  // Stretches the time to cross a row that couples chains: an inequality on several decisions, as a capacity
  // is. With a large factor the set follows one chain, such as an item; with a small one, it spans them all.
  void set_coupling_delay(double factor) { coupling_delay = factor; }

 private:
  const Model& model;
  Ground ground;
  Random random;
  double damping;  // Near 1, long rows spread no faster than short ones.
  double coupling_delay = 1;
  ScratchFlags touched;
  ScratchFlags joined;
  ScratchFlags reached;
  std::vector<int> members;
  std::priority_queue<std::pair<double, int>> queue;  // Minus the time of arrival, and the column.
  std::vector<int> stretch;                           // The columns that are looked at in the last row.
  int n_integers = 0;
  int draws = 0;
  bool integers_closed = false;

  bool is_used(int j) const { return std::fabs(ground.x[j] - ground.rest[j]) > kFeasible; }
  bool couples(int i) const;
  void join_next();
  void join(int j, double time);
  int list_stretch(int i);
  void enter_row(int i, double time);
};

inline bool is_in_switch(const Model& model, int j) {
  int last = model.column_start[j + 1];
  return last > model.column_start[j] && model.column_constraint[last - 1] >= model.m;
}

}  // namespace gd
