// Bound propagation. A round has two passes: dirty constraints propose bounds, then columns adopt the
// best proposal and make their constraints dirty. No pass reads what it writes, so order cannot matter.
#pragma once
#include "team.h"

namespace gd {

// The range of a row's left side. Infinite terms are counted apart from the finite sums.
struct Activity {
  double least = 0;
  double most = 0;
  double open_below = 0;  // Terms that `least` leaves out.
  double open_above = 0;  // Terms that `most` leaves out.
  double widest = 0;      // The largest range of one term.
  double size = 0;        // Of the finite terms: the scale of the sums' errors.

  GD_FN void add(double coefficient, double lower, double upper) {
    double low = coefficient * (coefficient > 0 ? lower : upper);
    double high = coefficient * (coefficient > 0 ? upper : lower);
    if (low == -infinity()) {
      open_below += 1;
    } else {
      least += low;
      size += fabs(low);
    }
    if (high == infinity()) {
      open_above += 1;
    } else {
      most += high;
      size += fabs(high);
    }
    widest = larger(widest, high - low);
  }

  GD_FN void add(const Activity& part) {
    least += part.least;
    most += part.most;
    open_below += part.open_below;
    open_above += part.open_above;
    widest = larger(widest, part.widest);
    size += part.size;
  }
};

// One dive's bounds. Where a function takes a sign, 1 means a lower bound and -1 an upper one.
struct Domain {
  const Model& model;
  const Batch& dive;
  int reach;  // A Reach.

  GD_FN void conflict() const { increment(dive.counters + kFlagged); }

  GD_FN void force(int j, double value, double sign) const {
    push((sign > 0 ? dive.proposed_lower : dive.proposed_upper) + j, value + 0.0, sign);  // Never -0.0.
    if (claim(dive.is_moved + j)) {
      dive.moved[increment(dive.counters + kMoved)] = j;
    }
  }

  // Proposes a bound, if it is worth a round. An integer's is rounded in the units of the row in which it
  // has `coefficient`, so that a large row is not exceeded by a whole unit.
  GD_FN void propose(int j, double value, double sign, double coefficient) const {
    double old = sign > 0 ? dive.lower[j] : dive.upper[j];
    double least_gain = 0;
    if (model.integrality[j] > 0) {
      value = sign * ceil(sign * value - kFeasible / larger(1, fabs(coefficient)));
    } else if (fabs(old) < infinity()) {
      least_gain = larger(kFeasible, kLeastGain * smaller(dive.upper[j] - dive.lower[j], fabs(old)));
    }
    if (sign * value > sign * old + least_gain && fabs(value) < kLargestBound) {
      force(j, value, sign);
    }
  }

  GD_FN void propagate_switch(int s) const {
    int y = model.switch_variable[s];
    int z = model.switch_binary[s];
    int on = model.switch_on[s];
    double minimum = model.switch_minimum[s];
    double towards_on = on ? 1 : -1;
    if (dive.lower[z] < dive.upper[z]) {
      if (dive.lower[y] > kFeasible) {
        force(z, on, towards_on);
      }
      if (dive.upper[y] < minimum - kFeasible - kRoundoff * minimum) {
        force(z, 1 - on, -towards_on);
      }
    } else if (dive.lower[z] == on) {
      if (dive.lower[y] < minimum) {
        force(y, minimum, 1);
      }
    } else if (dive.upper[y] > 0) {
      force(y, 0, -1);
    }
  }

  // One side of a row, as sign * a x <= side, where `least` and `open` describe the left's minimum.
  GD_BIG void tighten_side(int i, double sign, double side, double least, double open,
                           const Activity& activity, int first, int stride) const {
    if (side == infinity() || open > 1) {
      return;
    }
    double room = side - least + kRoundoff * activity.size;
    if (open == 0) {
      if (room < -kFeasible) {
        return conflict();
      }
      if (room >= activity.widest) {
        return;
      }
      room = larger(room, 0);
    }
    for (int e = model.row_start[i] + first; e < model.row_start[i + 1]; e += stride) {
      int j = model.row_column[e];
      double a = sign * model.row_value[e];
      double own = a > 0 ? dive.lower[j] : dive.upper[j];
      bool limited = open == 1 ? fabs(own) == infinity() : fabs(a) * (dive.upper[j] - dive.lower[j]) > room;
      if (limited) {
        propose(j, (open == 1 ? 0 : own) + room / a, a > 0 ? -1 : 1, a);
      }
    }
  }

  GD_FN void tighten(int i, const Activity& activity, int first, int stride) const {
    tighten_side(i, 1, model.row_upper[i], activity.least, activity.open_below, activity, first, stride);
    tighten_side(i, -1, -model.row_lower[i], -activity.most, activity.open_above, activity, first, stride);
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
      if (model.row_reach[i] <= reach && claim(dive.is_dirty + i)) {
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
