// Grows a connected set of columns through the matrix, by random first passage.
#pragma once
#include <queue>

#include "kernels.h"

namespace gd {

// A column that the solution uses joins soon after one of its rows is reached. An unused one mostly waits
// for a second row, because only between two rows can it reroute anything; `reluctance` delays it further.
class Growth {
 public:
  Growth(const Model& model, const bool* used, const bool* barred, const double* reluctance, long long seed)
      : model(model), used(used), barred(barred), reluctance(reluctance), random(seed, 0, 0),
        damping(0.3 + 0.7 * random.uniform(0, 1)), touches(model.n), joined(model.n), reached(model.m) {}

  // Takes `integers` integer columns, and then `spread` times as many columns again, continuous ones only.
  // Starts from the first `at_once` seeds, and takes the next whenever it runs out of neighbours.
  std::vector<int> grow(const int* seeds, int n_seeds, int at_once, int integers, double spread) {
    for (int s = 0; s < at_once || (n_integers < integers && (s < n_seeds || !queue.empty()));) {
      if (s < at_once || queue.empty()) join(seeds[s++], 0);
      else join_next();
    }
    closed = true;
    for (double goal = members.size() * (1 + spread); members.size() < goal && !queue.empty();) join_next();
    return std::move(members);
  }

  bool has(int j) const { return joined[j]; }

 private:
  const Model& model;
  const bool *used, *barred;
  const double* reluctance;
  Random random;
  double damping;  // Near 1, long rows spread no faster than short ones.
  std::vector<char> touches, joined, reached;
  std::vector<int> members;
  std::priority_queue<std::pair<double, int>> queue;  // Minus the time of arrival, and the column.
  int n_integers = 0, draws = 0;
  bool closed = false;

  void join_next() {
    auto [time, j] = queue.top();
    queue.pop();
    join(j, -time);
  }

  void join(int j, double time) {
    if (joined[j] || barred[j] || (closed && model.integrality[j] > 0)) return;
    int first = model.column_start[j], last = model.column_start[j + 1];
    if (closed && !used[j] && last > first && model.column_constraint[last - 1] >= model.m) return;  // Held off.
    joined[j] = 1, members.push_back(j), n_integers += model.integrality[j] > 0;
    for (int e = first; e < last; e++) {
      int i = model.column_constraint[e];
      if (i < model.m) reach(i, time);
      else join(model.switch_variable[i - model.m], time), join(model.switch_binary[i - model.m], time);
    }
  }

  void reach(int i, double time) {
    if (reached[i]) return;
    reached[i] = 1;
    int first = model.row_start[i], last = model.row_start[i + 1], busy = 1;
    for (int e = first; e < last; e++) busy += used[model.row_column[e]];
    double pace = std::pow(busy, damping);
    for (int e = first; e < last; e++) {
      int j = model.row_column[e];
      if (joined[j] || barred[j]) continue;
      bool enclosed = touches[j] || model.column_start[j + 1] - model.column_start[j] == 1;
      touches[j] = 1;
      double delay = used[j] ? pace : reluctance[j] * (enclosed ? 1 : last - first);
      queue.push({-time + delay * std::log(1 - random.uniform(draws++)), j});
    }
  }
};

}  // namespace gd
