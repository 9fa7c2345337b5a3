#include "cuts/echelons.h"

#include <algorithm>

#include "parameters.h"

namespace gd::cuts {

Echelons::Echelons(const Point& point, CutList& list)
    : point(point),
      list(list),
      is_plain(point.model_rows),
      is_production(point.n),
      net(point.variables()),
      inflows(point.variables()) {
  for (int i = 0; i < point.model_rows; i++) {
    is_plain[i] = std::ranges::none_of(point.rows[i], [&](Entry term) { return point.integer[term.index]; });
  }
  for (int j = 0; j < point.n; j++) {
    auto rows = std::ranges::count_if(point.columns[j], [&](Entry entry) { return is_plain[entry.index]; });
    is_production[j] = point.gates[j] || rows > 2;
  }
}

bool Echelons::is_balance(int i) const {
  return is_plain[i] && point.rows[i].size() <= tuned::echelons::kLongestBalance &&
         std::isfinite(bound(point.n + i));
}

// The only balance that the column flows into, and its coefficient there. The index is -1 if there is none.
Entry Echelons::home_of(int j) const {
  Entry home{-1, 0};
  for (Entry entry : point.columns[j]) {
    if (sign * entry.value > 0 && is_balance(entry.index)) {
      if (home.index >= 0) {
        return {-1, 0};
      }
      home = entry;
    }
  }
  return home;
}

// Of the balances that this one's stock flows into, a later one is preferred: an earlier one gets a backlog.
int Echelons::next_period(int row) const {
  int next = -1;
  for (auto [j, value] : point.rows[row]) {
    if (sign * value < 0 && !is_production[j]) {
      next = std::max(next, home_of(j).index);
    }
  }
  return next;
}

void Echelons::add_balance(int row, double multiplier, int depth) {
  rows_added++;
  effort += 10 + 6 * point.rows[row].size();
  point.for_terms(row, [&](int v, double value) {
    is_bounded &= std::isfinite(bound(v));
    demand -= multiplier * value * bound(v);
    demand_size += std::fabs(multiplier) * (1 + 1e-3 * std::fabs(value * bound(v)));
    if (!point.is_fixed(v)) {
      net.add(v, multiplier * value * direction(v));
    }
  });
  for (auto [j, value] : point.rows[row]) {
    if (multiplier * value < 0 && is_production[j] && depth < tuned::echelons::kMostLevels &&
        rows_added < tuned::echelons::kMostRowsPerPeriod) {
      if (Entry home = home_of(j); home.index >= 0) {
        add_balance(home.index, -multiplier * value / home.value, depth + 1);
      }
    }
  }
}

void Echelons::add_period(int row) {
  double demand_before = demand;
  rows_added = 0;
  add_balance(row, sign, 0);
  for (int v : net.indices()) {
    Inflow& inflow = inflows[v];
    if (net[v] > inflow.coefficient) {
      if (inflow.coefficient == 0) {
        entering.push_back(v);
        inflow.demand_before = demand_before;
      }
      inflow.coefficient = net[v];
    }
  }
  effort += 2 * net.indices().size();
}

void Echelons::clear() {
  for (int v : entering) {
    inflows[v] = {};
  }
  entering.clear();
  net.clear();
  demand = 0;
  demand_size = 0;
  is_bounded = true;
}

// As a share of the demand.
double Echelons::violation() {
  double met = 0;
  for (int v : entering) {
    met += is_chosen(v) ? weight(v) * point.level(point.gate(v)) : as_flow(v);
  }
  effort += 3 * entering.size();
  return is_bounded && demand > 100 * kFeasible * demand_size ? 1 - met / demand : 0;
}

void Echelons::add_cut() {
  double side = demand;
  for (int v : entering) {
    if (is_chosen(v)) {
      list.add(point.gate(v), weight(v));
    } else {
      double coefficient = inflows[v].coefficient * direction(v);
      list.add(v, coefficient);
      side += coefficient * bound(v);
    }
  }
  effort += 12 * entering.size();
  list.close(side);
}

void Echelons::separate(int row, double given_sign) {
  sign = given_sign;
  auto is_cheap_inflow = [&](Entry term) {
    Literal gate = point.gate(term.index);
    return sign * term.value > 0 && gate && point.level(gate) < 1 - kAtBound;
  };
  if (!is_balance(row) || std::ranges::none_of(point.rows[row], is_cheap_inflow)) {
    return;
  }
  clear();
  int best_periods = 0;
  double best_violation = tuned::echelons::kLeastShortfall;
  for (int periods = 1, at = row; periods <= tuned::echelons::kMostPeriods && at >= 0;
       periods++, at = next_period(at)) {
    add_period(at);
    if (periods == 1 && rows_added == 1) {
      return;  // With one level, the path finder does better.
    }
    if (double violated = violation(); violated > best_violation) {
      best_violation = violated;
      best_periods = periods;
    }
  }
  if (best_periods > 0) {
    clear();
    for (int at = row; best_periods-- > 0; at = next_period(at)) {
      add_period(at);
    }
    add_cut();
  }
}

}  // namespace gd::cuts
