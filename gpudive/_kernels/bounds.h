// One propagation dive's bounds. Unlike propagate.h, which recomputes whole rows in parallel rounds, this
// keeps each row's range up to date, so that a fixing costs only its own column unless a row becomes tight.
#pragma once
#include "engine_types.h"
#include "propagate.h"
#include "teamwork.h"

namespace gd {

GD_FN Sweeps slice(const Model& model, Sweeps batch, long long dive) {
  long long columns = dive * model.n;
  batch.lower += columns;
  batch.upper += columns;
  batch.level += columns;
  batch.order += columns;
  batch.bucket += columns;
  batch.bucket_start += columns + dive;
  batch.decisions += columns;
  batch.trail += kTrailPerColumn * columns;
  batch.blame += columns;
  batch.rows += dive * (model.m + model.k);
  batch.queue += dive * (model.m + model.k);
  batch.style += dive;
  batch.result += dive;
  return batch;
}

struct Bounds {
  const Model& model;
  const Sweeps& own;
  int trail_length = 0;
  int queue_head = 0;  // The queue is a ring.
  int queue_length = 0;
  int level = -1;         // Of the decision under way.
  int conflict = -1;      // The constraint that ended the last propagation.
  bool tolerant = false;  // A constraint that cannot hold is given up, and propagation goes on.
  long long broken = 0;
  long long work = 0;

  GD_FN bool is_fixed(int j) const { return own.lower[j] == own.upper[j]; }
  GD_FN int trail_room() const { return int(kTrailPerColumn * model.n) - trail_length; }

  GD_FN void enter(const Region& region) {
    together(model.n, [&](int j) {
      own.lower[j] = region.lower[j];
      own.upper[j] = region.upper[j];
      own.level[j] = -1;
    });
    long long entries = 0;
    together(model.m, [&](int i) {
      if (is_choice(i)) {
        entries += measure(i);  // The region leaves it out if it is decided.
      }
    });
    together(region.n_rows, [&](int r) {
      if (!is_choice(region.rows[r])) {
        entries += measure(region.rows[r]);
      }
    });
    together(model.k, [&](int s) { own.rows[model.m + s] = RowRange{}; });
    work += model.n + model.k + team_total(entries);
  }

  // Narrows a column, and queues the constraints that may then narrow others.
  GD_FN void narrow(int j, double lower, double upper) {
    if (trail_room() == 0) {
      return;  // Propagation only gets weaker.
    }
    alone([&] {
      own.trail[trail_length] = {own.lower[j], own.upper[j], own.level[j], j};
      own.level[j] = level;
    });
    trail_length++;
    move_bounds(j, lower, upper, true);
  }

  GD_FN void undo(int mark) {
    while (trail_length > mark) {
      Change change = own.trail[--trail_length];
      alone([&] { own.level[change.column] = change.level; });
      move_bounds(change.column, change.lower, change.upper, false);
    }
  }

  // Empties the queue. False on a conflict.
  GD_FN bool propagate() {
    conflict = -1;
    while (queue_length > 0) {
      int i = own.queue[queue_head];
      queue_head = queue_head + 1 == model.m + model.k ? 0 : queue_head + 1;
      queue_length--;
      alone([&] { own.rows[i].queued = 0; });
      if (conflict >= 0 || (i < model.m ? propagate_row(i) : propagate_switch(int(i - model.m)))) {
        continue;
      }
      if (tolerant) {
        alone([&] { own.rows[i].broken = 1; });
        broken++;
      } else {
        conflict = i;
      }
    }
    return conflict < 0;
  }

 private:
  GD_FN bool is_choice(int i) const {
    return model.row_start[i] < model.row_start[i + 1] &&
           model.column_choice[model.row_column[model.row_start[i + 1] - 1]] == i;
  }

  // Returns the row's length.
  GD_FN int measure(int i) const {
    Activity sum;
    for (int e = model.row_start[i]; e < model.row_start[i + 1]; e++) {
      int j = model.row_column[e];
      sum.add(model.row_value[e], own.lower[j], own.upper[j]);
    }
    own.rows[i] = {sum.least, sum.most, sum.widest, sum.size, int(sum.open_below), int(sum.open_above), 0, 0};
    return model.row_start[i + 1] - model.row_start[i];
  }

  GD_FN static void replace_term(double& sum, int& open, double& size, double old_term, double new_term) {
    if (fabs(old_term) == infinity()) {
      open--;
    } else {
      sum -= old_term;
    }
    if (fabs(new_term) == infinity()) {
      open++;
    } else {
      sum += new_term;
      size = larger(size, fabs(new_term));
    }
  }

  GD_FN void move_bounds(int j, double lower, double upper, bool narrowing) {
    Change old = {own.lower[j], own.upper[j], 0, j};
    alone([&] {
      own.lower[j] = lower;
      own.upper[j] = upper;
    });
    int start = model.column_start[j];
    int height = model.column_start[j + 1] - start;
    auto joins_queue = [&](int offset) {
      int i = model.column_constraint[start + offset];
      bool may_narrow = i >= model.m || update_row(start + offset, old, lower, upper, narrowing);
      return narrowing && may_narrow && !own.rows[i].queued && !own.rows[i].broken;
    };
    queue_length += each_passing(height, kAll, joins_queue, [&](int offset, int place) {
      enqueue(model.column_constraint[start + offset], queue_length + place);
    });
    work += 4 + height;
  }

  // Brings the row of a column's entry up to date. Returns whether it may now narrow a column.
  GD_FN bool update_row(int entry, const Change& old, double lower, double upper, bool narrowing) const {
    int i = model.column_constraint[entry];
    RowRange& row = own.rows[i];
    double a = model.column_value[entry];
    bool tight = false;
    if (a > 0 ? lower != old.lower : upper != old.upper) {
      replace_term(row.least, row.open_below, row.size, a * (a > 0 ? old.lower : old.upper),
                   a * (a > 0 ? lower : upper));
      tight |= row.open_below <= 1 && model.row_upper[i] - row.least < row.widest;
    }
    if (a > 0 ? upper != old.upper : lower != old.lower) {
      replace_term(row.most, row.open_above, row.size, a * (a > 0 ? old.upper : old.lower),
                   a * (a > 0 ? upper : lower));
      tight |= row.open_above <= 1 && row.most - model.row_lower[i] < row.widest;
    }
    if (!narrowing) {
      row.widest = larger(row.widest, fabs(a) * (upper - lower));
    }
    return tight || model.row_choice[i] >= 0;
  }

  GD_FN void enqueue(int i, int after_head) const {
    own.rows[i].queued = 1;
    long long place = queue_head + after_head;
    own.queue[place < model.m + model.k ? place : place - model.m - model.k] = i;
  }

  // The bound that `a x <= side` puts on column j, given the room above the left's least value, which leaves
  // out `open` infinite terms. It is an upper bound if a is positive.
  GD_FN double limit(int j, double a, double room, int open) const {
    double start = a > 0 ? own.lower[j] : own.upper[j];
    bool is_open = fabs(start) == infinity();
    if (open > int(is_open) || room == infinity()) {
      return a > 0 ? infinity() : -infinity();
    }
    return (is_open ? 0 : start) + room / a;
  }

  // That bound, rounded. Infinite if it gains too little.
  GD_FN double tighter_bound(int j, double a, double room, int open) const {
    if (open == 0 && fabs(a) * (own.upper[j] - own.lower[j]) <= room) {
      return infinity();
    }
    double bound = limit(j, a, room, open);
    if (!(fabs(bound) < kLargestBound)) {
      return infinity();
    }
    double sign = a > 0 ? -1 : 1;
    double old = a > 0 ? own.upper[j] : own.lower[j];
    double least_gain = 0;
    if (model.integrality[j] > 0) {
      bound = sign * ceil(sign * bound - kFeasible / larger(1, fabs(a)));
    } else if (fabs(old) < infinity()) {
      least_gain = larger(kFeasible, kLeastGain * smaller(own.upper[j] - own.lower[j], larger(1, fabs(old))));
    }
    return sign * bound > sign * old + least_gain ? bound : infinity();
  }

  GD_FN void tighten(int j, double a, double room, int open) {
    double bound = tighter_bound(j, a, room, open);
    if (bound < infinity()) {
      narrow(j, a > 0 ? own.lower[j] : smaller(bound, own.upper[j]),
             a > 0 ? larger(bound, own.lower[j]) : own.upper[j]);
    }
  }

  // `sign` is 1 for the upper side. Narrowing a column for one side leaves that side's room as it is.
  GD_FN bool propagate_side(int i, double sign, double room, int open) {
    RowRange& row = own.rows[i];
    if (open > 1 || room == infinity()) {
      return true;
    }
    double error = kRoundoff * row.size;
    if (open == 0 && room + error < -kFeasible) {
      return false;
    }
    if (open == 0 && room >= row.widest) {
      return true;
    }
    room = open == 0 ? larger(room + error, 0) : room + error;
    double widest = 0;
    auto measure_term = [&](int e) {
      int j = model.row_column[e];
      widest = larger(widest, fabs(model.row_value[e]) * (own.upper[j] - own.lower[j]));
    };
    auto tightens = [&](int e) {
      int j = model.row_column[e];
      if (is_fixed(j)) {
        return false;
      }
      if (tighter_bound(j, sign * model.row_value[e], room, open) < infinity()) {
        return true;
      }
      measure_term(e);
      return false;
    };
    int end = model.row_start[i + 1];
    for (int e = model.row_start[i]; (e = first_passing(e, end, tightens)) < end; e++) {
      tighten(model.row_column[e], sign * model.row_value[e], room, open);
      measure_term(e);
    }
    widest = across_team(widest, [](double a, double b) { return larger(a, b); });
    alone([&] { row.widest = widest; });
    work += model.row_start[i + 1] - model.row_start[i];
    return true;
  }

  // Exactly one option of a choice is 1, so together they add one of their coefficients to a row, not a sum.
  // `sign` is 1 for the upper side.
  GD_FN bool propagate_choice(int i, double sign, double side) {
    int choice = model.row_choice[i];
    Activity rest;
    double least = infinity();  // That an open option adds.
    int options = 0;
    for (int e = model.row_start[i]; e < model.row_start[i + 1]; e++) {
      int j = model.row_column[e];
      if (model.column_choice[j] != choice) {
        rest.add(sign * model.row_value[e], own.lower[j], own.upper[j]);
      } else if (own.upper[j] > 0) {
        least = smaller(least, sign * model.row_value[e]);
        options++;
      }
    }
    work += 2 * (model.row_start[i + 1] - model.row_start[i]);
    if (options < own.rows[choice].most) {
      least = smaller(least, 0);  // An option outside the row is still open.
    }
    double room = side - least - rest.least + kRoundoff * (rest.size + fabs(least));
    if (options == 0 || rest.open_below > 1 || (rest.open_below == 0 && room < -kFeasible)) {
      return options == 0 || rest.open_below > 1;
    }
    for (int e = model.row_start[i]; e < model.row_start[i + 1]; e++) {
      int j = model.row_column[e];
      double a = sign * model.row_value[e];
      if (is_fixed(j)) {
        continue;
      }
      if (model.column_choice[j] != choice) {
        tighten(j, a, rest.open_below == 0 ? larger(room, 0) : room, int(rest.open_below));
      } else if (rest.open_below == 0 && a - least > room + kFeasible) {
        narrow(j, 0, 0);
      }
    }
    return true;
  }

  GD_FN bool propagate_row(int i) {
    const RowRange& row = own.rows[i];
    for (int sign = 1; sign >= -1 && model.row_choice[i] >= 0; sign -= 2) {
      double side = sign > 0 ? model.row_upper[i] : -model.row_lower[i];
      if (side < infinity() && !propagate_choice(i, sign, side)) {
        return false;
      }
    }
    for (int sign = 1; sign >= -1; sign -= 2) {
      double room = sign > 0 ? model.row_upper[i] - row.least : row.most - model.row_lower[i];
      if (!propagate_side(i, sign, room, sign > 0 ? row.open_below : row.open_above)) {
        return false;
      }
    }
    return true;
  }

  GD_FN bool propagate_switch(int s) {
    int y = model.switch_variable[s];
    int z = model.switch_binary[s];
    double on = model.switch_on[s];
    double minimum = model.switch_minimum[s];
    bool can_be_off = own.lower[y] <= kFeasible;
    bool can_be_on = own.upper[y] >= minimum - kFeasible - kRoundoff * minimum;
    if (!is_fixed(z)) {
      if (can_be_on != can_be_off) {
        narrow(z, can_be_on ? on : 1 - on, can_be_on ? on : 1 - on);
      }
      return can_be_on || can_be_off;
    }
    if (own.lower[z] == on) {
      if (can_be_on && own.lower[y] < minimum) {
        narrow(y, minimum, larger(minimum, own.upper[y]));
      }
      return can_be_on;
    }
    if (can_be_off && own.upper[y] > 0) {
      narrow(y, 0, 0);
    }
    return can_be_off;
  }
};

}  // namespace gd
