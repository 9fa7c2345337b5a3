#include "search/growth.h"

#include "parameters.h"

namespace gd {

Growth::Growth(const Model& model, Ground ground, long long seed)
    : model(model),
      ground(std::move(ground)),
      random(seed, 0, 0),
      damping(0.3 + 0.7 * random.uniform(0, 1)),
      touched(model.n),
      joined(model.n),
      reached(model.m) {}

std::vector<int> Growth::grow(std::span<const int> seeds, size_t at_once, int integers, double spread) {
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
  double goal = double(members.size()) * (1 + spread);
  while (double(members.size()) < goal && !queue.empty()) {
    join_next();
  }
  return std::move(members);
}

// Judged by the stretch of the row that has just been listed.
bool Growth::couples(int i) const {
  int decisions = 0;
  for (int j : stretch) {
    decisions += model.integrality[j] > 0 || is_in_switch(model, j);
  }
  return model.row_lower[i] < model.row_upper[i] && (decisions > 2 || (decisions != 1 && stretch.size() > 4));
}

void Growth::join_next() {
  auto [time, j] = queue.top();
  queue.pop();
  join(j, -time);
}

void Growth::join(int j, double time) {
  if (joined[j] || (integers_closed && model.integrality[j] > 0) || ground.is_barred(j)) {
    return;
  }
  if (integers_closed && is_in_switch(model, j) && !is_used(j)) {
    return;  // Its binary holds it off.
  }
  joined.set(j, 1);
  members.push_back(j);
  n_integers += model.integrality[j] > 0;
  for (int e = model.column_start[j]; e < model.column_start[j + 1]; e++) {
    int i = model.column_constraint[e];
    if (i < model.m) {
      enter_row(i, time);
    } else {
      join(model.switch_variable[i - model.m], time);
      join(model.switch_binary[i - model.m], time);
    }
  }
}

// Lists the row's columns, and returns how many of them are in use. Of a long row, it lists the slacks and a
// random stretch with some columns in use. A capacity then draws in no more columns on a huge model than on a
// small one, and takes no longer.
int Growth::list_stretch(int i) {
  int first = model.row_start[i];
  int length = model.row_start[i + 1] - first;
  bool is_long = ground.long_rows && length > kLongRow;
  int place = is_long ? int(random.uniform(draws++) * length) : 0;
  int in_use = 0;
  stretch.clear();
  while (std::ssize(stretch) < length) {
    stretch.push_back(model.row_column[first + place]);
    in_use += is_used(stretch.back());
    place = place + 1 < length ? place + 1 : 0;
    if (is_long && in_use >= tuned::steps::kStretchInUse && std::ssize(stretch) >= kLongRow) {
      for (Entry slack : ground.long_rows->slacks_of(i)) {
        stretch.push_back(slack.index);
      }
      break;
    }
  }
  effort += std::ssize(stretch);
  return in_use;
}

void Growth::enter_row(int i, double time) {
  if (reached[i]) {
    return;
  }
  reached.set(i, 1);
  double pace = std::pow(1 + list_stretch(i), damping);
  double factor = coupling_delay != 1 && couples(i) ? coupling_delay : 1;
  for (int j : stretch) {
    if (joined[j] || ground.is_barred(j)) {
      continue;
    }
    bool enclosed = touched[j] || model.column_start[j + 1] - model.column_start[j] == 1;
    touched.set(j, 1);
    double delay = is_used(j) ? pace : ground.reluctance[j] * (enclosed ? 1 : double(stretch.size()));
    queue.emplace(-time + factor * delay * std::log(1 - random.uniform(draws++)), j);
  }
}

}  // namespace gd
