// Grows a connected set of columns through the matrix, by random first passage.
#pragma once
#include <queue>
#include <span>
#include <vector>

#include "base/kernels.h"
#include "base/scratch.h"

namespace gd {

// A column that the solution uses joins soon after one of its rows is reached. An unused one mostly waits
// for a second row, because only between two rows can it reroute anything; `reluctance` delays it further.
class Growth {
 public:
  long long effort = 0;  // Entries of the rows that it has entered.

  Growth(const Model& model, const bool* used, const bool* barred, const double* reluctance, long long seed)
      : model(model),
        used(used),
        barred(barred),
        reluctance(reluctance),
        random(seed, 0, 0),
        damping(0.3 + 0.7 * random.uniform(0, 1)),
        touched(model.n),
        joined(model.n),
        reached(model.m) {}

  // Takes `integers` integer columns, and then `spread` times as many columns again, continuous ones only.
  // Starts from the first `at_once` seeds, and takes the next whenever it runs out of neighbours.
  std::vector<int> grow(std::span<const int> seeds, size_t at_once, int integers, double spread) {
    size_t next = 0;
    while (next < at_once && next < seeds.size()) {
      join(seeds[next++], 0);
    }
    while (n_integers < integers && (next < seeds.size() || !queue.empty())) {
      if (queue.empty()) {
        join(seeds[next++], 0);
      } else {
        join_next();
      }
    }
    integers_closed = true;
    double goal = members.size() * (1 + spread);
    while (members.size() < goal && !queue.empty()) {
      join_next();
    }
    return std::move(members);
  }

  // Stretches the time to cross a row that couples chains: an inequality on several decisions, as a capacity
  // is. With a large factor the set follows one chain, such as an item; with a small one, it spans them all.
  void set_coupling_delay(double factor) { coupling_delay = factor; }

  bool has(int j) const { return joined[j]; }

 private:
  const Model& model;
  const bool* used;
  const bool* barred;
  const double* reluctance;
  Random random;
  double damping;  // Near 1, long rows spread no faster than short ones.
  double coupling_delay = 1;
  ScratchFlags touched;
  ScratchFlags joined;
  ScratchFlags reached;
  std::vector<int> members;
  std::priority_queue<std::pair<double, int>> queue;  // Minus the time of arrival, and the column.
  int n_integers = 0;
  int draws = 0;
  bool integers_closed = false;

  bool is_in_switch(int j) const {
    int last = model.column_start[j + 1];
    return last > model.column_start[j] && model.column_constraint[last - 1] >= model.m;
  }

  bool couples(int i) const {
    int first = model.row_start[i];
    int last = model.row_start[i + 1];
    int decisions = 0;
    for (int e = first; e < last; e++) {
      decisions += model.integrality[model.row_column[e]] > 0 || is_in_switch(model.row_column[e]);
    }
    return model.row_lower[i] < model.row_upper[i] && (decisions > 2 || (decisions != 1 && last - first > 4));
  }

  void join_next() {
    auto [time, j] = queue.top();
    queue.pop();
    join(j, -time);
  }

  void join(int j, double time) {
    if (joined[j] || barred[j] || (integers_closed && model.integrality[j] > 0)) {
      return;
    }
    int first = model.column_start[j];
    int last = model.column_start[j + 1];
    if (integers_closed && is_in_switch(j) && !used[j]) {
      return;  // Its binary holds it off.
    }
    joined.set(j, 1);
    members.push_back(j);
    n_integers += model.integrality[j] > 0;
    for (int e = first; e < last; e++) {
      int i = model.column_constraint[e];
      if (i < model.m) {
        enter_row(i, time);
      } else {
        join(model.switch_variable[i - model.m], time);
        join(model.switch_binary[i - model.m], time);
      }
    }
  }

  void enter_row(int i, double time) {
    if (reached[i]) {
      return;
    }
    reached.set(i, 1);
    int first = model.row_start[i];
    int last = model.row_start[i + 1];
    effort += last - first;
    int busy = 1;
    for (int e = first; e < last; e++) {
      busy += used[model.row_column[e]];
    }
    double pace = std::pow(busy, damping);
    double stretch = coupling_delay != 1 && couples(i) ? coupling_delay : 1;
    for (int e = first; e < last; e++) {
      int j = model.row_column[e];
      if (joined[j] || barred[j]) {
        continue;
      }
      bool enclosed = touched[j] || model.column_start[j + 1] - model.column_start[j] == 1;
      touched.set(j, 1);
      double delay = used[j] ? pace : reluctance[j] * (enclosed ? 1 : last - first);
      queue.push({-time + stretch * delay * std::log(1 - random.uniform(draws++)), j});
    }
  }
};

}  // namespace gd
