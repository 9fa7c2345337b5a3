// Grows a connected set of columns through the matrix, by random first passage.
#include <queue>

#include "kernels.h"

using namespace gd;

namespace {

// A column that the solution uses joins soon after one of its rows is reached. An unused one mostly waits
// for a second row, because only between two rows can it reroute anything; `reluctance` delays it further.
class Growth {
 public:
  Growth(const Model& model, const bool* used, const double* reluctance, long long seed, double damping)
      : model(model), used(used), reluctance(reluctance), random(seed, 0, 0), damping(damping), touches(model.n),
        joined(model.n), reached(model.m) {}

  // Takes `integers` integer columns, and then `spread` times as many columns again, continuous ones only.
  std::vector<int> grow(const int* seeds, size_t n_seeds, int integers, double spread) {
    for (size_t s = 0; s < n_seeds; s++) join(seeds[s], 0);
    for (int restarts = 0; n_integers < integers && restarts < 20;) {
      if (queue.empty()) queue.push({0, int(random.uniform(draws++) * model.n)}), restarts++;
      join_next();
    }
    closed = true;
    for (double goal = members.size() * (1 + spread); members.size() < goal && !queue.empty();) join_next();
    return std::move(members);
  }

 private:
  const Model& model;
  const bool* used;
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
    if (joined[j] || (closed && model.integrality[j] > 0)) return;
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
      if (joined[j]) continue;
      bool enclosed = touches[j] || model.column_start[j + 1] - model.column_start[j] == 1;
      touches[j] = 1;
      double delay = used[j] ? pace : reluctance[j] * (enclosed ? 1 : last - first);
      queue.push({-time + delay * std::log(1 - random.uniform(draws++)), j});
    }
  }
};

}  // namespace

void bind_neighbourhood(nb::module_& module) {
  module.def("grow", [](Table model, Array<const bool> used, Array<const double> reluctance, Array<const int> seeds,
                        int integers, double spread, double damping, long long seed) {
    std::vector<int> members;
    {
      nb::gil_scoped_release released;
      members = Growth(unpack<Model>(model), used.data(), reluctance.data(), seed, damping).grow(seeds.data(), seeds.size(), integers, spread);
    }
    return to_numpy(std::move(members));
  });
}
