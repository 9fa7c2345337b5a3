// Reductions that use the objective. Each may remove solutions, but keeps one at least as good as each.
#include "parameters.h"
#include "presolve/reductions.h"

namespace gd::presolving {
namespace {

// Whether the row says `a <= b` for its two columns. If so, `smaller_one` is the place of a.
bool is_ordering(const Row& row, int& smaller_one) {
  if (!row.alive || row.terms.size() != 2 || row.terms[0].value != -row.terms[1].value) {
    return false;
  }
  bool at_most = row.upper == 0 && row.lower == -kInfinity;
  smaller_one = (row.terms[0].value > 0) != at_most;
  return at_most || (row.lower == 0 && row.upper == kInfinity);
}

void make_equation(Workspace& model, Row& row, double side) {
  row.lower = side;
  row.upper = side;
  row.changed = true;
  model.progress = true;
}

}  // namespace

// A column that no row or switch stops from moving in its cheap direction may as well be at that bound. If
// it has no cost and no such bound, it can move until all of its rows hold, so those say nothing.
void fix_by_locks(Workspace& model) {
  std::vector<char> falls(model.n, 1);
  std::vector<char> rises(model.n, 1);
  for (const Row& row : model.rows) {
    if (!row.alive) {
      continue;
    }
    for (Entry term : row.terms) {
      if (row.locks_down(term)) {
        falls[term.index] = 0;
      }
      if (row.locks_up(term)) {
        rises[term.index] = 0;
      }
    }
  }
  for (const LiveSwitch& s : model.switches) {
    if (!s.alive) {
      continue;
    }
    rises[s.y] = 0;
    (s.on ? falls : rises)[s.z] = 0;
    if (s.minimum > 0) {
      falls[s.y] = 0;
      (s.on ? rises : falls)[s.z] = 0;
    }
  }
  for (int j = 0; j < model.n; j++) {
    if (model.substituted[j] || model.is_fixed(j)) {
      continue;
    }
    if (model.cost[j] >= 0 && falls[j] && model.lower[j] > -kInfinity) {
      model.fix(j, model.lower[j]);
    } else if (model.cost[j] <= 0 && rises[j] && model.upper[j] < kInfinity) {
      model.fix(j, model.upper[j]);
    } else if (model.cost[j] == 0 && (falls[j] || rises[j]) && !model.in_switches[j]) {
      model.absorb_rows(j, smaller(larger(0, model.lower[j]), model.upper[j]));
    }
  }
}

// A binary that costs nothing to raise, and that only `a <= b` keeps from rising, may as well equal b.
void merge_binaries(Workspace& model) {
  std::vector<int> up_locks = model.count_up_locks();
  std::vector<char> switched(model.n);
  for (const LiveSwitch& s : model.switches) {
    if (!s.alive) {
      continue;
    }
    switched[s.y] = 1;
    up_locks[s.y]++;
    up_locks[s.z] += !s.on || s.minimum > 0;
  }
  std::vector<int> merged_into(model.n, -1);
  for (Row& row : model.rows) {
    int place = 0;
    if (!is_ordering(row, place)) {
      continue;
    }
    int a = row.terms[place].index;
    int b = row.terms[1 - place].index;
    if (!model.is_binary(a) || !model.is_binary(b) || up_locks[a] != 1 || model.cost[a] > 0) {
      continue;
    }
    if (switched[b] && model.in_switches[a]) {
      continue;  // b would be both switched and a switch's binary.
    }
    make_equation(model, row, 0);
    model.eliminate(row, row.terms[place]);
    merged_into[a] = b;
    model.in_switches[b] += std::exchange(model.in_switches[a], 0);
  }
  for (LiveSwitch& s : model.switches) {
    while (merged_into[s.z] >= 0) {
      s.z = merged_into[s.z];
    }
  }
}

// A continuous column that costs nothing to raise, and that only a row of two terms keeps from rising, may as
// well rise until that row is an equation. `substitute_in_equation` then removes it.
void tighten_links(Workspace& model) {
  std::vector<int> up_locks = model.count_up_locks();
  for (Row& row : model.rows) {
    if (!row.alive || row.terms.size() != 2 || std::isinf(row.lower) == std::isinf(row.upper)) {
      continue;
    }
    for (Entry term : row.terms) {
      int j = term.index;
      if (!row.locks_up(term) || up_locks[j] != 1 || model.cost[j] > 0 || !model.is_plain(j)) {
        continue;
      }
      if (model.implied_range(row, {row.lower, row.upper}, term).upper > model.upper[j]) {
        continue;
      }
      make_equation(model, row, std::isinf(row.lower) ? row.upper : row.lower);
      for (Entry own : row.terms) {
        up_locks[own.index]++;
      }
      break;
    }
  }
}

// A column with a cost and one row moves until that row is tight, if its bounds cannot stop it first. Many
// models define their objective so. That long row would join all columns to each other and hide their costs.
void substitute_objectives(Workspace& model) {
  std::vector<int> height = model.count_heights();
  for (Row& row : model.rows) {
    if (!row.alive || row.terms.size() <= tuned::presolve::kLongestPivotRow) {
      continue;
    }
    int tries = 0;
    for (Entry term : row.terms) {
      int j = term.index;
      if (height[j] > 1 || model.cost[j] == 0 || !model.is_plain(j) || model.is_fixed(j)) {
        continue;
      }
      if (tries++ == tuned::presolve::kMostPivotTries) {
        break;
      }
      double side =
          model.cost[j] * term.value > 0 ? row.lower : row.upper;  // The one that the cost pushes against.
      if (std::isinf(side)) {
        continue;
      }
      Range range = model.implied_range(row, {side, side}, term);
      if (range.lower < model.lower[j] || range.upper > model.upper[j]) {
        continue;
      }
      make_equation(model, row, side);
      model.eliminate(row, term);
      break;
    }
  }
}

}  // namespace gd::presolving
