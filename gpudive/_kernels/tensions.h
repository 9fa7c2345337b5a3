// A local search's point, and the weighted violations of its rows and switches.
//
// Invariants: each row's `activity` is that of `x`; `violated` lists the constraints that `x` breaks; and
// each free binary's `flip_gain` is what `gain_afresh` would compute for its flip.
#pragma once
#include "teamwork.h"

namespace gd {

struct Tensions {
  const Model& model;
  const Subproblem& subproblem;
  const LocalSearchBatch& own;
  LocalSearchState& state;

  GD_FN bool is_binary(int j) const {
    return model.integrality[j] > 0 && subproblem.upper[j] - subproblem.lower[j] == 1;
  }
  GD_FN double flip(int j) const { return own.x[j] == subproblem.lower[j] ? 1 : -1; }

  // Computes everything from `x`, with all weights at one unless it keeps them.
  GD_FN void reset(bool keeps_weights) {
    state.objective = lane_sum(model.n, [&](int j) { return model.cost[j] * own.x[j]; });
    auto starts_broken = [&](int i) {
      own.tensions[i] = {i < model.m ? activity(i) : 0, keeps_weights ? own.tensions[i].weight : 1, -1};
      return is_broken(i);
    };
    state.n_violated = each_passing(int(model.m + model.k), kAll, starts_broken, [&](int i, int place) {
      own.tensions[i].place = place;
      own.violated[place] = i;
    });
    auto starts_promising = [&](int j) {
      own.best[j] = own.x[j];
      own.is_unsaved[j] = 0;
      own.flip_gain[j] = is_binary(j) ? gain_afresh(j, flip(j)) : 0;
      own.is_promising[j] = 0;
      return own.flip_gain[j] > 0;
    };
    state.n_promising =
        each_passing(int(model.n), kAll, starts_promising, [&](int j, int place) { promise(j, place); });
    state.n_unsaved = 0;
    state.work += model.n + 2 * model.row_start[model.m];
  }

  // The weighted violation that moving column j by `step` would remove.
  GD_FN double gain_afresh(int j, double step) const {
    double total = 0;
    for (int e = model.column_start[j]; e < model.column_start[j + 1]; e++) {
      int i = model.column_constraint[e];
      const Tension& tension = own.tensions[i];
      if (i < model.m) {
        total += tension.weight * relief(excess(i, tension.activity),
                                         excess(i, tension.activity + model.column_value[e] * step));
      } else {
        total += tension.weight * ((tension.place >= 0) - breaks(int(i - model.m), j, step));
      }
    }
    return total;
  }

  GD_FN void move(int j, double value) {
    double step = value - own.x[j];
    int start = model.column_start[j];
    int end = model.column_start[j + 1];
    settle(start, end, -1);
    bool was_saved = !own.is_unsaved[j];
    alone([&] {
      own.x[j] = value;
      own.is_unsaved[j] = 1;
      if (was_saved) {
        own.unsaved[state.n_unsaved] = j;
      }
    });
    together(end - start, [&](int offset) {
      own.tensions[model.column_constraint[start + offset]].activity +=
          model.column_value[start + offset] * step;
    });
    settle(start, end, 1);
    state.n_unsaved += was_saved;
    state.objective += model.cost[j] * step;
    state.work += 10 + 4 * (end - start);
  }

  GD_FN void raise_weight(int i) {
    credit(i, 1);
    alone([&] { own.tensions[i].weight += 1; });
  }

  GD_FN void save() {
    together(state.n_unsaved, [&](int r) {
      int j = own.unsaved[r];
      own.best[j] = own.x[j];
      own.is_unsaved[j] = 0;
    });
    state.n_unsaved = 0;
  }

 private:
  GD_FN double activity(int i) const {
    double sum = 0;
    for (int e = model.row_start[i]; e < model.row_start[i + 1]; e++) {
      sum += model.row_value[e] * own.x[model.row_column[e]];
    }
    return sum;
  }

  GD_FN double excess(int i, double activity) const {
    double amount = larger(model.row_lower[i] - activity, activity - model.row_upper[i]);
    return amount > kAccept ? amount : 0;
  }

  // Mending or breaking a row counts in full; coming closer or going further counts half.
  GD_FN static double relief(double before, double after) {
    if (before == 0) {
      return after == 0 ? 0 : -1;
    }
    if (after == 0) {
      return 1;
    }
    return after < before ? 0.5 : (after > before ? -0.5 : 0);
  }

  // Whether a switch is broken once column j has moved by `step`.
  GD_FN bool breaks(int s, int j = -1, double step = 0) const {
    double y = own.x[model.switch_variable[s]] + (model.switch_variable[s] == j ? step : 0);
    double z = own.x[model.switch_binary[s]] + (model.switch_binary[s] == j ? step : 0);
    return z == model.switch_on[s] ? y < model.switch_minimum[s] - kAccept : y > 0;
  }

  GD_FN bool is_broken(int i) const {
    return i < model.m ? excess(i, own.tensions[i].activity) > 0 : breaks(int(i - model.m));
  }

  // Whether a constraint can have a part in any flip gain.
  GD_FN bool affects_flips(int i) const {
    if (i >= model.m) {
      return true;
    }
    double activity = own.tensions[i].activity;
    double room = smaller(activity - model.row_lower[i], model.row_upper[i] - activity);
    return own.largest_flip[i] != 0 && room < own.largest_flip[i];
  }

  // For the constraints of a column's entries: takes their parts out of the flip gains (sign -1), or brings
  // `violated` up to date and puts their parts back (sign 1).
  GD_FN void settle(int start, int end, double sign) {
    auto is_misplaced = [&](int i) { return sign > 0 && is_broken(i) != (own.tensions[i].place >= 0); };
    auto matters = [&](int e) {
      return affects_flips(model.column_constraint[e]) || is_misplaced(model.column_constraint[e]);
    };
    for (int e = start; (e = first_passing(e, end, matters)) < end; e++) {
      int i = model.column_constraint[e];
      if (is_misplaced(i)) {
        toggle_violated(i);
      }
      credit(i, sign * own.tensions[i].weight);
    }
  }

  GD_FN void toggle_violated(int i) {
    int place = own.tensions[i].place;
    alone([&] {
      if (place < 0) {
        own.tensions[i].place = int(state.n_violated);
        own.violated[state.n_violated] = i;
      } else {
        int last = own.violated[state.n_violated - 1];
        own.violated[place] = last;
        own.tensions[last].place = place;
        own.tensions[i].place = -1;
      }
    });
    state.n_violated += place < 0 ? 1 : -1;
  }

  GD_FN void promise(int j, long long place) const {
    own.is_promising[j] = 1;
    own.promising[place] = j;
  }

  // Adds to the flip gain of each binary among `count` columns.
  template <class ColumnAt, class GainAt>
  GD_FN void add_gains(int count, ColumnAt column_at, GainAt gain_at) {
    auto becomes_promising = [&](int offset) {
      int j = column_at(offset);
      double gain = is_binary(j) ? gain_at(offset, j) : 0;
      if (gain == 0) {
        return false;
      }
      own.flip_gain[j] += gain;
      return own.flip_gain[j] > 0 && !own.is_promising[j];
    };
    state.n_promising += each_passing(count, kAll, becomes_promising, [&](int offset, int place) {
      promise(column_at(offset), state.n_promising + place);
    });
  }

  // Adds a constraint's part to the flip gains of its binaries. Whole weights keep the gains free of rounding
  // errors.
  GD_FN void credit(int i, double weight) {
    if (i >= model.m) {
      int s = int(i - model.m);
      int before = breaks(s);
      add_gains(
          2, [&](int end) { return end ? model.switch_variable[s] : model.switch_binary[s]; },
          [&](int, int j) { return weight * (before - breaks(s, j, flip(j))); });
    } else if (affects_flips(i)) {
      double activity = own.tensions[i].activity;
      double before = excess(i, activity);
      int start = model.row_start[i];
      int length = model.row_start[i + 1] - start;
      add_gains(
          length, [&](int offset) { return model.row_column[start + offset]; },
          [&](int offset, int j) {
            return weight * relief(before, excess(i, activity + model.row_value[start + offset] * flip(j)));
          });
      state.work += length;
    }
  }
};

}  // namespace gd
