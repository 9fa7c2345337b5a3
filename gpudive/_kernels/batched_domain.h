// Propagation in parallel rounds, for the dives of a batch. A round has two passes: dirty constraints propose
// bounds, then columns adopt the best proposal and make their constraints dirty. No pass reads what it
// writes, so order cannot matter.
#pragma once
#include "row_rules.h"

namespace gd {

// One dive's bounds. Where a function takes a sign, 1 means a lower bound and -1 an upper one.
struct BatchedDomain {
  const Model& model;
  const Batch& dive;
  int scope;  // A Scope.

  GD_FN void conflict() const { increment(dive.counters + kFlagged); }

  GD_FN void force(int j, double value, double sign) const {
    push((sign > 0 ? dive.proposed_lower : dive.proposed_upper) + j, value + 0.0, sign);  // Never -0.0.
    if (claim(dive.is_moved + j)) {
      dive.moved[increment(dive.counters + kMoved)] = j;
    }
  }

  GD_FN void propagate_switch(int s) const {
    int y = model.switch_variable[s];
    int z = model.switch_binary[s];
    int on = model.switch_on[s];
    double minimum = model.switch_minimum[s];
    double towards_on = on ? 1 : -1;
    if (dive.lower[z] < dive.upper[z]) {
      if (!can_be_off(dive.lower[y])) {
        force(z, on, towards_on);
      }
      if (!can_be_on(dive.upper[y], minimum)) {
        force(z, 1 - on, -towards_on);
      }
      return;
    }
    Range left = switched_range({dive.lower[y], dive.upper[y]}, dive.lower[z] == on, minimum);
    if (left.lower > dive.lower[y]) {
      force(y, left.lower, 1);
    }
    if (left.upper < dive.upper[y]) {
      force(y, left.upper, -1);
    }
  }

  // `sign` is 1 for the row's upper side. The threads of a team take every `stride`-th entry each.
  GD_BIG void tighten_side(int i, double sign, RowSide side, double widest, int first, int stride) const {
    if (side.is_violated()) {
      return conflict();
    }
    if (!side.may_narrow(widest)) {
      return;
    }
    for (int e = model.row_start[i] + first; e < model.row_start[i + 1]; e += stride) {
      int j = model.row_column[e];
      double a = sign * model.row_value[e];
      double bound = side.bound_on(a, {dive.lower[j], dive.upper[j]}, model.integrality[j] > 0);
      if (bound < infinity()) {
        force(j, bound, a > 0 ? -1 : 1);
      }
    }
  }

  GD_FN void tighten(int i, const Activity& sum, int first, int stride) const {
    tighten_side(i, 1, {model.row_upper[i], sum.least, sum.open_below, sum.size}, sum.widest, first, stride);
    tighten_side(i, -1, {-model.row_lower[i], -sum.most, sum.open_above, sum.size}, sum.widest, first,
                 stride);
  }

  GD_FN Activity activity(int i, int first, int stride) const {
    Activity sum;
    for (int e = model.row_start[i] + first; e < model.row_start[i + 1]; e += stride) {
      int j = model.row_column[e];
      sum.add(model.row_value[e], dive.lower[j], dive.upper[j]);
    }
    return sum;
  }

  GD_FN void propagate_long_row(int i) const {
    Activity* lanes = reinterpret_cast<Activity*>(dive.lanes);
    GD_EACH(lane, kLanes) {
      lanes[lane] = activity(i, lane, kLanes);
    }
    sync();
    Activity sum;
    for (int lane = 0; lane < kLanes; lane++) {
      sum.add(lanes[lane]);
    }
    tighten(i, sum, rank(), team_size());
    sync();
  }

  // A long row is only listed here, for the whole team to work on.
  GD_FN void propagate_row(int i) const {
    if (model.row_start[i + 1] - model.row_start[i] > kLongRow) {
      dive.long_rows[increment(dive.counters + kLong)] = i;
    } else {
      tighten(i, activity(i, 0, 1), 0, 1);
    }
  }

  // Makes the constraints of column j dirty.
  GD_FN void touch(int j) const {
    for (int e = model.column_start[j]; e < model.column_start[j + 1]; e++) {
      int i = model.column_constraint[e];
      if (model.row_scope[i] <= scope && claim(dive.is_dirty + i)) {
        dive.dirty[increment(dive.counters + kDirty)] = i;
      }
    }
  }

  GD_FN void adopt(int j) const {
    double lower = larger(dive.lower[j], dive.proposed_lower[j]);
    double upper = smaller(dive.upper[j], dive.proposed_upper[j]);
    dive.proposed_lower[j] = -infinity();
    dive.proposed_upper[j] = infinity();
    dive.is_moved[j] = 0;
    if (lower > upper) {
      double tolerance = model.integrality[j] > 0 ? 0 : kFeasible + kRoundoff * fabs(upper);
      if (lower - upper > tolerance) {
        return conflict();
      }
      lower = larger(dive.lower[j], upper);
      upper = lower;
    }
    if (lower == dive.lower[j] && upper == dive.upper[j]) {
      return;
    }
    if (claim(dive.on_trail + j)) {
      dive.trail[increment(dive.counters + kTrail)] = j;
      dive.trail_lower[j] = dive.lower[j];
      dive.trail_upper[j] = dive.upper[j];
    }
    dive.lower[j] = lower;
    dive.upper[j] = upper;
    touch(j);
  }

  // Runs forced bounds and touched columns to a fixpoint. False on a conflict.
  // Either way, the caller settles the trail.
  GD_BIG bool propagate() const {
    for (int round = 0;; round++) {
      int moved = take(dive.counters + kMoved);
      GD_EACH(r, moved) {
        adopt(dive.moved[r]);
      }
      bool failed = take(dive.counters + kFlagged);
      int dirty = take(dive.counters + kDirty);
      bool over = failed || !dirty;
      GD_EACH(r, dirty) {
        int i = dive.dirty[r];
        dive.is_dirty[i] = 0;
        if (over) {
          continue;
        }
        if (i >= model.m) {
          propagate_switch(i - model.m);
        } else if (round < kMostRounds) {
          propagate_row(i);
        }
      }
      int long_rows = take(dive.counters + kLong);
      if (over) {
        return !failed;
      }
      for (int r = 0; r < long_rows; r++) {
        propagate_long_row(dive.long_rows[r]);
      }
    }
  }

  // Keeps or undoes the changes since the last call.
  GD_FN void settle(bool keep) const {
    int count = take(dive.counters + kTrail);
    GD_EACH(r, count) {
      int j = dive.trail[r];
      dive.on_trail[j] = 0;
      if (!keep) {
        dive.lower[j] = dive.trail_lower[j];
        dive.upper[j] = dive.trail_upper[j];
      }
    }
    sync();
  }
};

}  // namespace gd
