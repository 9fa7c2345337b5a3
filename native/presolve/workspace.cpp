#include "presolve/workspace.h"

#include <algorithm>

namespace gd::presolving {
namespace {

constexpr double kLastDigits = 1e-15;  // Of a product and a difference, relative to their size.
constexpr double kNoticeableError = 0.1 * kFeasible;  // In a column's value.

// a + b, or exactly zero where only rounding keeps the two from cancelling.
double cancel(double a, double b) {
  return std::fabs(a + b) <= kSumError * std::fabs(a) ? 0 : a + b;
}

Line::iterator find_term(Row& row, int column) {
  return std::find_if(row.terms.begin(), row.terms.end(), [&](Entry term) { return term.index == column; });
}

}  // namespace

Workspace::Workspace(const Formulation& whole)
    : n(int(whole.cost.size())),
      cost(whole.cost),
      lower(whole.lower),
      upper(whole.upper),
      integer(whole.integer),
      substituted(n),
      in_switches(n),
      rows_of(n) {
  std::vector<int> height(n);
  for (Entry term : whole.rows.entries) {
    height[term.index]++;
  }
  for (int j = 0; j < n; j++) {
    rows_of[j].reserve(height[j]);
  }
  rows.reserve(whole.rows.size());
  for (int i = 0; i < whole.rows.size(); i++) {
    rows.push_back(
        {Line(whole.rows[i].begin(), whole.rows[i].end()), whole.row_lower[i], whole.row_upper[i]});
    for (Entry term : whole.rows[i]) {
      rows_of[term.index].push_back(i);
    }
  }
  for (Switch given : whole.switches) {
    switches.push_back({given});
    in_switches[given.y]++;
    in_switches[given.z]++;
  }
}

Activity Workspace::activity(const Row& row, int without) const {
  Activity sum;
  for (Entry term : row.terms) {
    if (term.index != without) {
      sum.add(term.value, lower[term.index], upper[term.index]);
    }
  }
  if (sum.open_below) {
    sum.least = -kInfinity;
  }
  if (sum.open_above) {
    sum.most = kInfinity;
  }
  return sum;
}

Range Workspace::implied_range(const Row& row, Range sides, Entry term) const {
  Activity rest = activity(row, term.index);
  return range_left(sides, term.value, {rest.least, rest.most});
}

std::vector<int> Workspace::count_up_locks() const {
  std::vector<int> up_locks(n);
  for (const Row& row : rows) {
    if (!row.alive) {
      continue;
    }
    for (Entry term : row.terms) {
      up_locks[term.index] += row.locks_up(term);
    }
  }
  return up_locks;
}

std::vector<int> Workspace::count_heights() const {
  std::vector<int> height(n);
  for (const Row& row : rows) {
    if (!row.alive) {
      continue;
    }
    for (Entry term : row.terms) {
      height[term.index]++;
    }
  }
  return height;
}

bool Workspace::keeps_whole(const Row& equation, Entry term) const {
  auto is_multiple = [&](double value) { return std::fmod(value, term.value) == 0; };
  return is_multiple(equation.lower) &&
         std::all_of(equation.terms.begin(), equation.terms.end(),
                     [&](Entry other) { return integer[other.index] && is_multiple(other.value); });
}

void Workspace::restrict(int j, double low, double high) {
  if (integer[j]) {
    low = std::ceil(low - kFeasible);
    high = std::floor(high + kFeasible);
  }
  if (low <= lower[j] && high >= upper[j]) {
    return;
  }
  low = std::max(low, lower[j]);
  high = std::min(high, upper[j]);
  if (low > high) {
    infeasible |= integer[j] || low - high > kFeasible + kRoundoff * std::fabs(low);
    low = std::max(lower[j], high);
    high = low;
  }
  lower[j] = low;
  upper[j] = high;
  progress = true;
  for (int i : rows_of[j]) {
    rows[i].changed = true;
  }
}

void Workspace::drop_fixed(Row& row) const {
  size_t kept = 0;
  double inexact = 0;  // The size of the absorbed terms that may have been rounded.
  double smallest = kInfinity;
  for (Entry term : row.terms) {
    if (!is_fixed(term.index)) {
      row.terms[kept++] = term;
      smallest = std::min(smallest, std::fabs(term.value));
      continue;
    }
    double constant = term.value * lower[term.index];
    bool is_whole =
        term.value == std::round(term.value) && lower[term.index] == std::round(lower[term.index]);
    inexact += is_whole ? 0 : std::fabs(constant);
    row.absorb(constant);
  }
  row.terms.resize(kept);
  // Divided by a small coefficient, the sides' rounding error would pass for a real limit on that column.
  double error = kLastDigits * inexact;
  if (error > kNoticeableError * smallest) {
    row.lower -= error;
    row.upper += error;
  }
}

void Workspace::eliminate(Row& equation, Entry pivot) {
  int j = pivot.index;
  Substitution substitution{j, equation.lower / pivot.value, {}};
  for (Entry term : equation.terms) {
    if (term.index != j) {
      substitution.terms.push_back({term.index, -term.value / pivot.value});
    }
  }
  equation.alive = false;
  substituted[j] = 1;
  progress = true;
  offset += cost[j] * substitution.constant;
  for (Entry term : substitution.terms) {
    cost[term.index] = cancel(cost[term.index], cost[j] * term.value);
  }
  for (int i : rows_of[j]) {
    if (rows[i].alive) {
      substitute_into(i, substitution);
    }
  }
  steps.emplace_back(std::move(substitution));
}

void Workspace::absorb_rows(int j, double start) {
  AbsorbingColumn step{j, integer[j] != 0, start, {}};
  for (int i : rows_of[j]) {
    Row& row = rows[i];
    auto own = row.alive ? find_term(row, j) : row.terms.end();
    if (own == row.terms.end()) {
      continue;
    }
    double coefficient = own->value;
    row.terms.erase(own);
    row.alive = false;
    step.rows.push_back({coefficient, std::move(row.terms), {row.lower, row.upper}});
  }
  substituted[j] = 1;
  progress = true;
  steps.emplace_back(std::move(step));
}

void Workspace::substitute_into(int i, const Substitution& substitution) {
  Row& row = rows[i];
  auto replaced = find_term(row, substitution.column);
  if (replaced == row.terms.end()) {
    return;
  }
  double factor = replaced->value;
  row.terms.erase(replaced);
  row.absorb(factor * substitution.constant);
  row.changed = true;
  for (Entry term : substitution.terms) {
    auto own = find_term(row, term.index);
    if (own == row.terms.end()) {
      row.terms.push_back({term.index, factor * term.value});
      rows_of[term.index].push_back(i);
      continue;
    }
    own->value = cancel(own->value, factor * term.value);
    if (own->value == 0) {
      row.terms.erase(own);
    }
  }
}

}  // namespace gd::presolving
