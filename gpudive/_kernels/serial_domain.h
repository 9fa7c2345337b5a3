// One search's bounds, on a trail that records the reason of each change. It keeps each row's range up to
// date, so that a fixing costs only its own column unless a row becomes tight. A fix-and-propagate dive uses
// it on either device, and native/domain/domain.h adds further rows to it on the host.
#pragma once
#include "row_rules.h"
#include "teamwork.h"

namespace gd {

constexpr int kNoReason = -1;  // The reason of a decision, and of any other change that comes from outside.

struct RowTerms {
  const int* column;
  const double* value;
  int length;
};

// `Arrays` has the members `lower`, `upper`, `latest`, `trail`, `rows` and `queue` of the struct
// FixPropBatch.
template <class Arrays>
struct SerialDomain {
  const Model& model;
  Arrays& own;
  int trail_capacity;
  int trail_length = 0;
  int queue_head = 0;  // The queue is a ring.
  int queue_length = 0;
  int level = -1;          // Of the decision under way.
  int reason = kNoReason;  // The constraint that is being propagated.
  int conflict = -1;       // The constraint that ended the last propagation.
  bool tolerant = false;   // A constraint that cannot hold is given up, and propagation goes on.
  long long broken = 0;    // The number of constraints that were given up.
  long long work = 0;      // Entries touched.
  // A row with more terms narrows no column. It still gives a conflict once it cannot hold.
  int longest_narrowing_row = 0x7fffffff;

  GD_FN bool is_fixed(int j) const { return own.lower[j] == own.upper[j]; }
  GD_FN int trail_room() const { return trail_capacity - trail_length; }

  // The level of the column's last change, or -1 if it has none.
  GD_FN int level_of(int j) const { return own.latest[j] < 0 ? -1 : own.trail[own.latest[j]].level; }

  GD_FN RowTerms terms_of(int i) const {
    int first = model.row_start[i];
    return {model.row_column + first, model.row_value + first, model.row_start[i + 1] - first};
  }

  GD_FN void enter(const Subproblem& subproblem) {
    together(model.n, [&](int j) {
      own.lower[j] = subproblem.lower[j];
      own.upper[j] = subproblem.upper[j];
      own.latest[j] = -1;
    });
    long long entries = 0;
    auto measure = [&](int i) {
      own.rows[i] = range_of(terms_of(i));
      entries += terms_of(i).length;
    };
    together(model.m, [&](int i) {
      if (is_choice(i)) {
        measure(i);  // The subproblem leaves it out if it is decided.
      }
    });
    together(subproblem.n_rows, [&](int r) {
      if (!is_choice(subproblem.rows[r])) {
        measure(subproblem.rows[r]);
      }
    });
    together(model.k, [&](int s) { own.rows[model.m + s] = RowRange{}; });
    work += model.n + model.k + team_total(entries);
  }

  GD_FN RowRange range_of(RowTerms terms) const {
    Activity sum;
    for (int e = 0; e < terms.length; e++) {
      sum.add(terms.value[e], own.lower[terms.column[e]], own.upper[terms.column[e]]);
    }
    return {sum.least, sum.most, sum.widest, sum.size, int(sum.open_below), int(sum.open_above), 0, 0};
  }

  // Narrows a column, and queues the constraints that may then narrow others.
  GD_FN void narrow(int j, double lower, double upper) {
    if (trail_room() == 0) {
      return;  // Propagation only gets weaker.
    }
    alone([&] {
      own.trail[trail_length] = {own.lower[j], own.upper[j], j, reason, own.latest[j], level};
      own.latest[j] = trail_length;
    });
    trail_length++;
    move_bounds(j, {lower, upper}, true);
  }

  GD_FN void undo(int mark) {
    while (trail_length > mark) {
      Change change = own.trail[--trail_length];
      alone([&] { own.latest[change.column] = change.previous; });
      move_bounds(change.column, {change.lower, change.upper}, false);
    }
  }

  // Empties the queue, and returns false on a conflict. Beyond `work_limit`, it propagates only switches.
  GD_FN bool propagate(long long work_limit = 1LL << 62) {
    conflict = -1;
    while (queue_length > 0) {
      int i = take_from_queue();
      if (conflict >= 0 || (i < model.m && work > work_limit)) {
        continue;
      }
      reason = i;
      if (i < model.m ? propagate_row(i) : propagate_switch(int(i - model.m))) {
        continue;
      }
      if (tolerant) {
        alone([&] { own.rows[i].broken = 1; });
        broken++;
      } else {
        conflict = i;
      }
    }
    reason = kNoReason;
    return conflict < 0;
  }

  GD_FN int take_from_queue() {
    int i = own.queue[queue_head];
    queue_head = queue_head + 1 == model.m + model.k ? 0 : queue_head + 1;
    queue_length--;
    alone([&] { own.rows[i].queued = 0; });
    return i;
  }

  GD_FN void enqueue(int i, int after_head) const {
    own.rows[i].queued = 1;
    long long place = queue_head + after_head;
    own.queue[place < model.m + model.k ? place : place - model.m - model.k] = i;
  }

  // Brings a row's range up to date for new bounds of a column with the coefficient `a`. Returns whether the
  // row may now narrow a column.
  GD_FN static bool update_range(RowRange& row, Range sides, double a, Range old, Range now, bool narrowing) {
    bool tight = false;
    if (a > 0 ? now.lower != old.lower : now.upper != old.upper) {
      replace_term(row.least, row.open_below, row.size, a * (a > 0 ? old.lower : old.upper),
                   a * (a > 0 ? now.lower : now.upper));
      tight |= row.open_below <= 1 && sides.upper - row.least < row.widest;
    }
    if (a > 0 ? now.upper != old.upper : now.lower != old.lower) {
      replace_term(row.most, row.open_above, row.size, a * (a > 0 ? old.upper : old.lower),
                   a * (a > 0 ? now.upper : now.lower));
      tight |= row.open_above <= 1 && row.most - sides.lower < row.widest;
    }
    if (!narrowing) {
      row.widest = larger(row.widest, fabs(a) * (now.upper - now.lower));
    }
    return tight;
  }

  // `sign` is 1 for the upper side. Narrowing a column for one side leaves that side's room as it is.
  GD_FN bool propagate_side(RowTerms terms, RowRange& row, double sign, RowSide side) {
    if (side.is_violated()) {
      return false;
    }
    if (!side.may_narrow(row.widest) || terms.length > longest_narrowing_row) {
      return true;
    }
    double widest = 0;
    auto measure_term = [&](int e) {
      int j = terms.column[e];
      widest = larger(widest, fabs(terms.value[e]) * (own.upper[j] - own.lower[j]));
    };
    auto tightens = [&](int e) {
      int j = terms.column[e];
      if (is_fixed(j)) {
        return false;
      }
      if (bound_on(j, sign * terms.value[e], side) < infinity()) {
        return true;
      }
      measure_term(e);
      return false;
    };
    for (int e = 0; (e = first_passing(e, terms.length, tightens)) < terms.length; e++) {
      tighten(terms.column[e], sign * terms.value[e], side);
      measure_term(e);
    }
    widest = across_team(widest, [](double a, double b) { return larger(a, b); });
    alone([&] { row.widest = widest; });
    work += terms.length;
    return true;
  }

 private:
  GD_FN bool is_choice(int i) const {
    return model.row_start[i] < model.row_start[i + 1] &&
           model.column_choice[model.row_column[model.row_start[i + 1] - 1]] == i;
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

  GD_FN void move_bounds(int j, Range now, bool narrowing) {
    Range old = {own.lower[j], own.upper[j]};
    alone([&] {
      own.lower[j] = now.lower;
      own.upper[j] = now.upper;
    });
    int start = model.column_start[j];
    int height = model.column_start[j + 1] - start;
    auto joins_queue = [&](int offset) {
      int i = model.column_constraint[start + offset];
      bool may_narrow = i >= model.m ||
                        update_range(own.rows[i], {model.row_lower[i], model.row_upper[i]},
                                     model.column_value[start + offset], old, now, narrowing) ||
                        model.row_choice[i] >= 0;
      return narrowing && may_narrow && !own.rows[i].queued && !own.rows[i].broken;
    };
    queue_length += each_passing(height, kAll, joins_queue, [&](int offset, int place) {
      enqueue(model.column_constraint[start + offset], queue_length + place);
    });
    work += 4 + height;
  }

  GD_FN double bound_on(int j, double a, RowSide side) const {
    return side.bound_on(a, {own.lower[j], own.upper[j]}, model.integrality[j] > 0);
  }

  GD_FN void tighten(int j, double a, RowSide side) {
    double bound = bound_on(j, a, side);
    if (bound < infinity()) {
      narrow(j, a > 0 ? own.lower[j] : smaller(bound, own.upper[j]),
             a > 0 ? larger(bound, own.lower[j]) : own.upper[j]);
    }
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
    if (options == 0) {
      return true;
    }
    RowSide left(side, least + rest.least, rest.open_below, rest.size + fabs(least));
    if (left.is_violated()) {
      return false;
    }
    for (int e = model.row_start[i]; e < model.row_start[i + 1] && left.open <= 1; e++) {
      int j = model.row_column[e];
      double a = sign * model.row_value[e];
      if (is_fixed(j)) {
        continue;
      }
      if (model.column_choice[j] != choice) {
        tighten(j, a, left);
      } else if (left.open == 0 && a - least > left.room + kFeasible) {
        narrow(j, 0, 0);
      }
    }
    return true;
  }

  GD_FN bool propagate_row(int i) {
    RowRange& row = own.rows[i];
    for (int sign = 1; sign >= -1 && model.row_choice[i] >= 0; sign -= 2) {
      double side = sign > 0 ? model.row_upper[i] : -model.row_lower[i];
      if (side < infinity() && !propagate_choice(i, sign, side)) {
        return false;
      }
    }
    for (int sign = 1; sign >= -1; sign -= 2) {
      RowSide side = sign > 0 ? RowSide(model.row_upper[i], row.least, row.open_below, row.size)
                              : RowSide(-model.row_lower[i], -row.most, row.open_above, row.size);
      if (!propagate_side(terms_of(i), row, sign, side)) {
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
    bool allows_off = can_be_off(own.lower[y]);
    bool allows_on = can_be_on(own.upper[y], minimum);
    if (!is_fixed(z)) {
      if (allows_on != allows_off) {
        narrow(z, allows_on ? on : 1 - on, allows_on ? on : 1 - on);
      }
      return allows_on || allows_off;
    }
    if (own.lower[z] == on) {
      if (allows_on && own.lower[y] < minimum) {
        narrow(y, minimum, larger(minimum, own.upper[y]));
      }
      return allows_on;
    }
    if (allows_off && own.upper[y] > 0) {
      narrow(y, 0, 0);
    }
    return allows_off;
  }
};

}  // namespace gd
