// A walker's point, and the weighted violations of its rows and switches.
//
// Invariants: each row's `activity` is that of `x`; `violated` lists the constraints that `x` breaks; and
// each free binary's `flip_gain` is what `gain` would compute for its flip.
#pragma once
#include "engine_types.h"
#include "team.h"

namespace gd {

struct Tensions {
  const Model& model;
  const Region& region;
  const Walkers& own;
  WalkerState& state;

  GD_FN bool is_binary(int j) const {
    return model.integrality[j] > 0 && region.upper[j] - region.lower[j] == 1;
  }
  GD_FN double flip(int j) const { return own.x[j] == region.lower[j] ? 1 : -1; }

  // Computes everything from `x`, with all weights at one.
  GD_BIG void reset() {
    state.objective = 0;
    state.n_violated = 0;
    state.n_promising = 0;
    state.n_unsaved = 0;
    for (int j = 0; j < model.n; j++) {
      state.objective += model.cost[j] * own.x[j];
      own.best[j] = own.x[j];
      own.flip_gain[j] = 0;
      own.is_promising[j] = 0;
      own.is_unsaved[j] = 0;
    }
    for (int i = 0; i < model.m + model.k; i++) {
      own.tensions[i] = {i < model.m ? activity(i) : 0, 1, -1};
      list(i);
      credit(i, 1);
    }
    state.work += model.n + model.row_start[model.m];
  }

  // The weighted violation that moving column j by `step` would remove.
  GD_FN double gain(int j, double step) const {
    if (is_binary(j)) {
      return own.flip_gain[j];
    }
    double total = 0;
    for (int e = model.column_start[j]; e < model.column_start[j + 1]; e++) {
      int i = model.column_constraint[e];
      const Tension& tension = own.tensions[i];
      if (i < model.m) {
        total += tension.weight * relief(excess(i, tension.activity),
                                         excess(i, tension.activity + model.column_value[e] * step));
      } else {
        int s = int(i - model.m);
        total += tension.weight *
                 ((tension.place >= 0) - breaks(s, own.x[j] + step, own.x[model.switch_binary[s]]));
      }
    }
    state.work += model.column_start[j + 1] - model.column_start[j];
    return total;
  }

  GD_BIG void move(int j, double value) {
    double step = value - own.x[j];
    for (int e = model.column_start[j]; e < model.column_start[j + 1]; e++) {
      credit(model.column_constraint[e], -1);
    }
    own.x[j] = value;
    state.objective += model.cost[j] * step;
    for (int e = model.column_start[j]; e < model.column_start[j + 1]; e++) {
      int i = model.column_constraint[e];
      own.tensions[i].activity += model.column_value[e] * step;
      list(i);
      credit(i, 1);
    }
    if (!own.is_unsaved[j]) {
      own.is_unsaved[j] = 1;
      own.unsaved[state.n_unsaved++] = j;
    }
    state.work += 10 + 4 * (model.column_start[j + 1] - model.column_start[j]);
  }

  GD_FN void raise_weight(int i) {
    credit(i, 1 / own.tensions[i].weight);
    own.tensions[i].weight += 1;
  }

  GD_FN void save() {
    for (int r = 0; r < state.n_unsaved; r++) {
      int j = own.unsaved[r];
      own.best[j] = own.x[j];
      own.is_unsaved[j] = 0;
    }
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

  GD_FN bool breaks(int s, double y, double z) const {
    return z == model.switch_on[s] ? y < model.switch_minimum[s] - kAccept : y > 0;
  }

  // Puts a constraint into `violated`, or takes it out.
  GD_FN void list(int i) {
    Tension& tension = own.tensions[i];
    int s = int(i - model.m);
    bool broken = s < 0 ? excess(i, tension.activity) > 0
                        : breaks(s, own.x[model.switch_variable[s]], own.x[model.switch_binary[s]]);
    if (broken && tension.place < 0) {
      tension.place = int(state.n_violated++);
      own.violated[tension.place] = i;
    } else if (!broken && tension.place >= 0) {
      int last = own.violated[--state.n_violated];
      own.violated[tension.place] = last;
      own.tensions[last].place = tension.place;
      tension.place = -1;
    }
  }

  GD_FN void add_gain(int j, double amount) {
    own.flip_gain[j] += amount;
    if (own.flip_gain[j] > 0 && !own.is_promising[j]) {
      own.is_promising[j] = 1;
      own.promising[state.n_promising++] = j;
    }
  }

  // Adds `factor` times a constraint's part in the flip gains of its binaries.
  GD_FN void credit(int i, double factor) {
    const Tension& tension = own.tensions[i];
    double weight =
        nearest(factor * tension.weight);  // Whole weights keep the gains free of rounding errors.
    if (i >= model.m) {
      return credit_switch(int(i - model.m), weight);
    }
    double room = smaller(tension.activity - model.row_lower[i], model.row_upper[i] - tension.activity);
    if (own.flip_reach[i] == 0 || room >= own.flip_reach[i]) {
      return;
    }
    double before = excess(i, tension.activity);
    for (int e = model.row_start[i]; e < model.row_start[i + 1]; e++) {
      int j = model.row_column[e];
      if (!is_binary(j)) {
        continue;
      }
      double change = relief(before, excess(i, tension.activity + model.row_value[e] * flip(j)));
      if (change != 0) {
        add_gain(j, weight * change);
      }
    }
    state.work += model.row_start[i + 1] - model.row_start[i];
  }

  GD_FN void credit_switch(int s, double weight) {
    int y = model.switch_variable[s];
    int z = model.switch_binary[s];
    int before = breaks(s, own.x[y], own.x[z]);
    if (is_binary(z)) {
      add_gain(z, weight * (before - breaks(s, own.x[y], 1 - own.x[z])));
    }
    if (is_binary(y)) {
      add_gain(y, weight * (before - breaks(s, own.x[y] + flip(y), own.x[z])));
    }
  }
};

}  // namespace gd
