#include "cuts/propagator.h"

#include <algorithm>

namespace gd {

constexpr size_t kVisitsPerConstraint = 10;  // On average. It ends chains that have no fixpoint.

Propagator::Propagator(const Formulation& model) : lower(model.lower), upper(model.upper), model(model) {
  int n = int(lower.size());
  model.rows.transpose_into(columns, n);
  Lines members;
  for (const Switch& governed : model.switches) {
    members.entries.push_back({governed.y, 0});
    members.entries.push_back({governed.z, 0});
    members.close_line();
  }
  members.transpose_into(switches_of, n);
  queued.resize(model.rows.size() + model.switches.size());
  for (size_t constraint = 0; constraint < queued.size(); constraint++) {
    enqueue(int(constraint));
  }
}

void Propagator::enqueue(int constraint) {
  if (!queued[constraint]) {
    queued[constraint] = 1;
    queue.push_back(constraint);
  }
}

void Propagator::restrict(int j, double low, double high) {
  if (larger(low, lower[j]) > smaller(high, upper[j]) + kFeasible) {
    conflict = true;
    return;
  }
  low = std::clamp(low, lower[j], upper[j]);
  high = std::clamp(high, low, upper[j]);
  if (low == lower[j] && high == upper[j]) {
    return;
  }
  trail.push_back({j, lower[j], upper[j]});
  lower[j] = low;
  upper[j] = high;
  for (Entry entry : switches_of[j]) {
    enqueue(model.rows.size() + entry.index);
  }
  for (Entry entry : columns[j]) {
    enqueue(entry.index);
  }
  effort += 4 + columns[j].size();
}

// Takes the bounds that are worth their cost. A row that is met only to its tolerance moves them by
// `allowance`.
void Propagator::propose(int j, double low, double high, double allowance) {
  low = std::fabs(low) < kLargestBound ? low : -kInfinity;
  high = std::fabs(high) < kLargestBound ? high : kInfinity;
  if (model.integer[j]) {
    return restrict(j, std::ceil(low - allowance - kFeasible), std::floor(high + allowance + kFeasible));
  }
  double range = upper[j] - lower[j];
  auto least_gain = [&](double bound) {
    return kLeastGain * (range < kInfinity ? range : 1 + std::fabs(bound));
  };
  // A lower bound that is only a tolerance away from zero must not turn a switch on.
  bool rises = low - allowance > lower[j] && low - lower[j] > least_gain(low);
  bool falls = upper[j] - high > least_gain(high);
  restrict(j, rises ? smaller(low, upper[j]) : -kInfinity, falls ? larger(high, lower[j]) : kInfinity);
}

void Propagator::apply_row(std::span<const Entry> row, double row_lower, double row_upper) {
  Activity activity;
  for (Entry term : row) {
    activity.add(term.value, lower[term.index], upper[term.index]);
  }
  effort += 2 * row.size();
  double error = kRoundoff * activity.size;
  double room_above = row_upper - activity.least + error;
  double room_below = activity.most - row_lower + error;
  if ((!activity.open_below && room_above < -kFeasible) ||
      (!activity.open_above && room_below < -kFeasible)) {
    conflict = true;
    return;
  }
  bool caps = activity.open_below <= 1 && room_above < activity.widest;
  bool lifts = activity.open_above <= 1 && room_below < activity.widest;
  if (!caps && !lifts) {
    return;
  }
  for (auto [j, value] : row) {
    if (is_fixed(j)) {
      continue;
    }
    double least = value * (value > 0 ? lower[j] : upper[j]);
    double most = value * (value > 0 ? upper[j] : lower[j]);
    double high = kInfinity;  // Of the term.
    double low = -kInfinity;
    if (caps && activity.open_below == std::isinf(least)) {
      high = room_above + (std::isinf(least) ? 0 : least);
    }
    if (lifts && activity.open_above == std::isinf(most)) {
      low = (std::isinf(most) ? 0 : most) - room_below;
    }
    if (high < most || low > least) {
      propose(j, (value > 0 ? low : high) / value, (value > 0 ? high : low) / value,
              kFeasible / std::fabs(value));
    }
  }
  effort += 2 * row.size();
}

void Propagator::apply_switch(const Switch& governed) {
  auto [y, z, on, minimum] = governed;
  if (lower[y] > kFeasible) {
    restrict(z, on, on);
  }
  if (upper[y] < minimum - kFeasible) {
    restrict(z, 1 - on, 1 - on);
  }
  if (is_fixed(z)) {
    restrict(y, lower[z] == on ? minimum : -kInfinity, lower[z] == on ? kInfinity : 0);
  }
}

bool Propagator::propagate(long long most_effort) {
  long long end = effort + most_effort;
  int m = model.rows.size();
  size_t most_visits = kVisitsPerConstraint * queued.size();
  for (size_t next = 0; next < queue.size(); next++) {
    int constraint = queue[next];
    queued[constraint] = 0;
    if (conflict) {
      continue;
    }
    if (constraint >= m) {
      apply_switch(model.switches[constraint - m]);
    } else if (next < most_visits && effort < end) {
      apply_row(model.rows[constraint], model.row_lower[constraint], model.row_upper[constraint]);
    }
  }
  queue.clear();
  return !conflict;
}

void Propagator::undo(size_t mark) {
  for (; trail.size() > mark; trail.pop_back()) {
    lower[trail.back().column] = trail.back().lower;
    upper[trail.back().column] = trail.back().upper;
  }
  conflict = false;
}

}  // namespace gd
