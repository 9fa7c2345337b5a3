// Bound propagation. A round has two passes: dirty constraints propose bounds, then columns adopt the
// best proposal and make their constraints dirty. No pass reads what it writes, so order cannot matter.
#pragma once
#include "team.h"

namespace gd {

// Infinite terms are counted apart from the finite sums.
struct Activity {
  double least = 0, most = 0, open_below = 0, open_above = 0, widest = 0, size = 0;

  GD_FN void add(double a, double lower, double upper) {
    double low = a * (a > 0 ? lower : upper), high = a * (a > 0 ? upper : lower);
    if (low == -infinity()) open_below += 1; else least += low, size += fabs(low);
    if (high == infinity()) open_above += 1; else most += high, size += fabs(high);
    widest = larger(widest, high - low);
  }
  GD_FN void add(const Activity& part) {
    least += part.least, most += part.most, open_below += part.open_below, open_above += part.open_above;
    widest = larger(widest, part.widest), size += part.size;
  }
};

struct Domain {
  const Model& model;
  const Batch& d;
  int reach;  // A Reach.

  GD_FN void conflict() const { increment(d.counters + kFlagged); }

  GD_FN void force(int j, double value, double sign) const {
    push((sign > 0 ? d.proposed_lower : d.proposed_upper) + j, value + 0.0, sign);  // + 0.0: never -0.0
    if (claim(d.is_moved + j)) d.moved[increment(d.counters + kMoved)] = j;
  }

  // Proposes a lower (sign 1) or upper (sign -1) bound, if it is worth a round.
  GD_FN void propose(int j, double value, double sign, double coefficient) const {
    double old = sign > 0 ? d.lower[j] : d.upper[j], gain = 0;
    if (model.integrality[j] > 0) value = sign * ceil(sign * value - kFeasible / larger(1, fabs(coefficient)));
    else if (fabs(old) < infinity())
      gain = larger(kFeasible, kLeastGain * smaller(d.upper[j] - d.lower[j], fabs(old)));
    if (sign * value > sign * old + gain && fabs(value) < kLargestBound) force(j, value, sign);
  }

  GD_FN void propagate_switch(int s) const {
    int y = model.switch_variable[s], z = model.switch_binary[s], on = model.switch_on[s];
    double minimum = model.switch_minimum[s], towards_on = on ? 1 : -1;
    if (d.lower[z] < d.upper[z]) {
      if (d.lower[y] > kFeasible) force(z, on, towards_on);
      if (d.upper[y] < minimum - kFeasible - kRoundoff * minimum) force(z, 1 - on, -towards_on);
    } else if (d.lower[z] == on) {
      if (d.lower[y] < minimum) force(y, minimum, 1);
    } else if (d.upper[y] > 0) {
      force(y, 0, -1);
    }
  }

  // One side of a row, as sign * a x <= side, where `least` and `open` describe the left's minimum.
  GD_BIG void tighten(int i, double sign, double side, double least, double open, const Activity& activity,
                     int first, int stride) const {
    if (side == infinity() || open > 1) return;
    double room = side - least + kRoundoff * activity.size;
    if (open == 0) {
      if (room < -kFeasible) return conflict();
      if (room >= activity.widest) return;
      room = larger(room, 0);
    }
    for (int e = model.row_start[i] + first; e < model.row_start[i + 1]; e += stride) {
      int j = model.row_column[e];
      double a = sign * model.row_value[e], own = a > 0 ? d.lower[j] : d.upper[j];
      if (open == 1 ? fabs(own) == infinity() : fabs(a) * (d.upper[j] - d.lower[j]) > room)
        propose(j, (open == 1 ? 0 : own) + room / a, a > 0 ? -1 : 1, a);
    }
  }

  GD_FN void tighten(int i, const Activity& a, int first, int stride) const {
    tighten(i, 1, model.row_upper[i], a.least, a.open_below, a, first, stride);
    tighten(i, -1, -model.row_lower[i], -a.most, a.open_above, a, first, stride);
  }

  GD_FN Activity activity(int i, int first, int stride) const {
    Activity sum;
    for (int e = model.row_start[i] + first; e < model.row_start[i + 1]; e += stride)
      sum.add(model.row_value[e], d.lower[model.row_column[e]], d.upper[model.row_column[e]]);
    return sum;
  }

  GD_FN void propagate_long_row(int i) const {
    Activity* lanes = (Activity*)d.lanes;
    GD_EACH(lane, kLanes) lanes[lane] = activity(i, lane, kLanes);
    sync();
    Activity sum;
    for (int lane = 0; lane < kLanes; lane++) sum.add(lanes[lane]);
    tighten(i, sum, rank(), team_size());
    sync();
  }

  GD_FN void touch(int j) const {
    for (int e = model.column_start[j]; e < model.column_start[j + 1]; e++) {
      int i = model.column_constraint[e];
      if (model.row_reach[i] <= reach && claim(d.is_dirty + i)) d.dirty[increment(d.counters + kDirty)] = i;
    }
  }

  GD_FN void adopt(int j) const {
    double lower = larger(d.lower[j], d.proposed_lower[j]), upper = smaller(d.upper[j], d.proposed_upper[j]);
    d.proposed_lower[j] = -infinity(), d.proposed_upper[j] = infinity(), d.is_moved[j] = 0;
    if (lower > upper) {
      if (lower - upper > (model.integrality[j] > 0 ? 0 : kFeasible + kRoundoff * fabs(upper))) return conflict();
      lower = upper = larger(d.lower[j], upper);
    }
    if (lower == d.lower[j] && upper == d.upper[j]) return;
    if (claim(d.on_trail + j)) {
      d.trail[increment(d.counters + kTrail)] = j;
      d.trail_lower[j] = d.lower[j], d.trail_upper[j] = d.upper[j];
    }
    d.lower[j] = lower, d.upper[j] = upper;
    touch(j);
  }

  // Runs forced bounds and touched columns to a fixpoint. False on a conflict.
  // Either way, the caller settles the trail.
  GD_BIG bool propagate() const {
    for (int round = 0;; round++) {
      int moved = take(d.counters + kMoved);
      GD_EACH(r, moved) adopt(d.moved[r]);
      bool failed = take(d.counters + kFlagged);
      int dirty = take(d.counters + kDirty);
      bool over = failed || !dirty;
      GD_EACH(r, dirty) {
        int i = d.dirty[r];
        d.is_dirty[i] = 0;
        if (over) continue;
        if (i >= model.m) propagate_switch(i - model.m);
        else if (round >= kMostRounds) continue;
        else if (model.row_start[i + 1] - model.row_start[i] > kLongRow) d.long_rows[increment(d.counters + kLong)] = i;
        else tighten(i, activity(i, 0, 1), 0, 1);
      }
      int long_rows = take(d.counters + kLong);
      if (over) return !failed;
      for (int r = 0; r < long_rows; r++) propagate_long_row(d.long_rows[r]);
    }
  }

  // Keeps or undoes the changes since the last call.
  GD_FN void settle(bool keep) const {
    int count = take(d.counters + kTrail);
    GD_EACH(r, count) {
      int j = d.trail[r];
      d.on_trail[j] = 0;
      if (!keep) d.lower[j] = d.trail_lower[j], d.upper[j] = d.trail_upper[j];
    }
    sync();
  }
};

}  // namespace gd
