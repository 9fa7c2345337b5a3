// Reductions that follow from the constraints alone, and so keep every solution.
#include <algorithm>
#include <numeric>

#include "parameters.h"
#include "presolve/reductions.h"

namespace gd::presolving {
namespace {

// A variable that cannot be zero is on, and one that cannot reach its minimum is off.
void decide_switch(Workspace& model, const Switch& s) {
  if (model.is_fixed(s.z)) {
    return;
  }
  if (!can_be_off(model.lower[s.y])) {
    model.fix(s.z, s.on);
  } else if (!can_be_on(model.upper[s.y], s.minimum)) {
    model.fix(s.z, 1 - s.on);
  }
}

// A decided switch is a bound. One whose variable is zero, with no minimum, holds either way.
bool switch_to_bound(Workspace& model, const Switch& s) {
  if (!model.is_fixed(s.z)) {
    return model.upper[s.y] <= 0 && s.minimum <= 0;
  }
  if (model.lower[s.z] == s.on) {
    model.restrict(s.y, s.minimum, kInfinity);
  } else {
    model.fix(s.y, 0);
  }
  return true;
}

// The largest step, in whole thousandths, of which the activity of a row of integers is a multiple; or 0.
double granularity(const Workspace& model, const Row& row) {
  long long divisor = 0;
  for (Entry term : row.terms) {
    double scaled = 1000 * std::fabs(term.value);
    double whole = std::round(scaled);
    if (!model.integer[term.index] || scaled > 1e15 || std::fabs(scaled - whole) > 4e-16 * scaled) {
      return 0;
    }
    divisor = std::gcd(divisor, static_cast<long long>(whole));
  }
  return divisor / 1000.0;
}

// No point within the bounds comes close enough to the sides, even allowing for rounding errors.
bool is_unreachable(const Row& row, const Activity& activity) {
  double tolerance = kFeasible + kSumError * (activity.size + row.absorbed);
  return activity.least > row.upper + tolerance || activity.most < row.lower - tolerance ||
         row.lower > row.upper + tolerance;
}

// A side that only an extreme activity reaches holds each column at the bound that gives it.
bool fix_forced_columns(Workspace& model, const Row& row, const Activity& activity) {
  bool at_least = activity.least >= row.upper;
  if (!at_least && activity.most > row.lower) {
    return false;
  }
  for (Entry term : row.terms) {
    model.fix(term.index, (term.value > 0) == at_least ? model.lower[term.index] : model.upper[term.index]);
  }
  return true;
}

// A row of one term is a bound, unless rounding an integer's bound would loosen the row noticeably.
bool singleton_to_bound(Workspace& model, const Row& row) {
  if (row.terms.size() != 1) {
    return false;
  }
  Entry term = row.terms[0];
  if (model.integer[term.index] && std::fabs(term.value) > 1e3) {
    return false;
  }
  Range range = range_left({row.lower, row.upper}, term.value, {0, 0});
  model.restrict(term.index, range.lower, range.upper);
  return true;
}

// A side that the bounds imply says nothing. Returns whether both do.
bool drop_implied_sides(Row& row, const Activity& activity) {
  if (activity.least >= row.lower - kExact && activity.most <= row.upper + kExact) {
    return true;
  }
  if (row.lower < row.upper && activity.least >= row.lower) {
    row.lower = -kInfinity;
  }
  if (row.lower < row.upper && activity.most <= row.upper) {
    row.upper = kInfinity;
  }
  return false;
}

// In an equation of two terms, bounds on the other column can say all that the pivot's do.
void hand_on_bounds(Workspace& model, const Row& row, Entry pivot, Entry other) {
  double at_lower = pivot.value * model.lower[pivot.index];
  double at_upper = pivot.value * model.upper[pivot.index];
  Range range = range_left({row.lower, row.upper}, other.value,
                           {std::min(at_lower, at_upper), std::max(at_lower, at_upper)});
  model.restrict(other.index, range.lower, range.upper);
}

bool would_fill(const Workspace& model, const Row& row, int j) {
  size_t height = 0;
  for (int i : model.rows_of[j]) {
    height += model.rows[i].alive;
  }
  size_t length = row.terms.size();
  return (height - 1) * (length - 1) > height + length - 1;
}

bool implies_bounds(const Workspace& model, const Row& row, Entry term) {
  Range range = model.implied_range(row, {row.lower, row.upper}, term);
  return range.lower >= model.lower[term.index] - kExact && range.upper <= model.upper[term.index] + kExact;
}

// Whether nothing but its bounds restricts the value that the equation gives to the column.
bool is_defined_by(const Workspace& model, const Row& equation, Entry term) {
  return !model.in_switches[term.index] && (!model.integer[term.index] || model.keeps_whole(equation, term));
}

// A reward on a binary moves to the columns that earn it, where a search without an LP can see it. A penalty
// would turn into large rewards on other columns, which mislead the dives.
bool is_worth_removing(const Workspace& model, const Row& row, Entry slack) {
  if (model.is_binary(slack.index) && model.cost[slack.index] < 0) {
    return true;
  }
  return row.terms.size() <= tuned::presolve::kLongestPivotRow &&
         (model.cost[slack.index] == 0 || implies_bounds(model, row, slack));
}

void remove_slack(Workspace& model, Row& row, Entry slack) {
  double at_lower = slack.value * model.lower[slack.index];
  double at_upper = slack.value * model.upper[slack.index];
  double side = row.lower;
  model.eliminate(row, slack);
  std::erase_if(row.terms, [&](Entry term) { return term.index == slack.index; });
  row.lower = side - std::max(at_lower, at_upper);
  row.upper = side - std::min(at_lower, at_upper);
  row.absorbed += std::fabs(side);
  row.alive = true;
  row.changed = true;
}

}  // namespace

// A column whose only row is an equation is that row's slack: its bounds can be the row's sides.
void remove_slacks(Workspace& model) {
  std::vector<int> height = model.count_heights();
  for (Row& row : model.rows) {
    if (!row.alive || !row.is_equation()) {
      continue;
    }
    int tries = 0;
    for (Entry term : row.terms) {
      // With a smaller coefficient, the row's tolerance would be too wide for the column's bounds.
      if (height[term.index] > 1 || std::fabs(term.value) < 0.5 || model.is_fixed(term.index)) {
        continue;
      }
      if (is_worth_removing(model, row, term) && is_defined_by(model, row, term)) {
        remove_slack(model, row, term);
        break;
      }
      if (++tries > int(tuned::presolve::kLongestPivotRow)) {
        break;
      }
    }
  }
}

void reduce_switches(Workspace& model) {
  for (LiveSwitch& s : model.switches) {
    if (!s.alive) {
      continue;
    }
    decide_switch(model, s);
    if (!switch_to_bound(model, s)) {
      continue;
    }
    s.alive = false;
    model.in_switches[s.y]--;
    model.in_switches[s.z]--;
    model.progress = true;
  }
}

// The activity of a row of integers is a multiple of its coefficients' common divisor, so each side can move
// inwards to the next multiple. If there is none between them, there is no solution.
void round_sides(Workspace& model, Row& row) {
  double step = granularity(model, row);
  if (step == 0) {
    return;
  }
  auto slack = [&](double side) { return kFeasible + 1e-15 * (std::fabs(side) + row.absorbed); };
  double low = step * std::ceil((row.lower - slack(row.lower)) / step);
  double high = step * std::floor((row.upper + slack(row.upper)) / step);
  if (low > high) {
    model.infeasible = true;
    return;
  }
  if (low > row.lower + slack(row.lower)) {
    row.lower = std::min(low, row.upper);
  }
  if (high < row.upper - slack(row.upper)) {
    row.upper = std::max(high, row.lower);
  }
}

void reduce_row(Workspace& model, Row& row) {
  if (!row.alive || !row.changed) {
    return;
  }
  row.changed = false;
  model.drop_fixed(row);
  round_sides(model, row);
  Activity activity = model.activity(row);
  bool unreachable = is_unreachable(row, activity);
  model.infeasible |= unreachable;
  if (unreachable || fix_forced_columns(model, row, activity) || singleton_to_bound(model, row) ||
      drop_implied_sides(row, activity)) {
    row.alive = false;
    model.progress = true;
  }
}

// A column that an equation defines can go if its bounds are implied or handed on.
void substitute_in_equation(Workspace& model, Row& row) {
  if (!row.alive || !row.is_equation() || row.terms.size() > tuned::presolve::kLongestPivotRow) {
    return;
  }
  model.drop_fixed(row);
  if (row.terms.size() < 2) {
    return;
  }
  double largest = 0;
  for (Entry term : row.terms) {
    largest = std::max(largest, std::fabs(term.value));
  }
  for (Entry pivot : row.terms) {
    if (!is_defined_by(model, row, pivot) || std::fabs(pivot.value) < tuned::presolve::kPivot * largest) {
      continue;
    }
    if (row.terms.size() == 2) {
      Entry other = row.terms[row.terms[0].index == pivot.index];
      if (std::fabs(other.value) < tuned::presolve::kPivot * largest) {
        continue;
      }
      hand_on_bounds(model, row, pivot, other);
    } else if (would_fill(model, row, pivot.index) || !implies_bounds(model, row, pivot)) {
      continue;
    }
    return model.eliminate(row, pivot);
  }
}

}  // namespace gd::presolving
