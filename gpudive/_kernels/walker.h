// A walker: feasibility jump and tabu search over weighted rows, with the objective as one more row.
// Each step moves one column. At a local minimum, the violated constraints gain weight.
#pragma once
#include "tensions.h"

namespace gd {

GD_FN Walkers slice(const Model& model, Walkers batch, long long walker) {
  long long columns = walker * model.n;
  batch.x += columns;
  batch.best += columns;
  batch.flip_gain += columns;
  batch.moved_at += 2 * columns;
  batch.promising += columns;
  batch.is_promising += columns;
  batch.unsaved += columns;
  batch.is_unsaved += columns;
  batch.tensions += walker * (model.m + model.k);
  batch.violated += walker * (model.m + model.k);
  batch.state += walker;
  return batch;
}

class Walker {
 public:
  GD_FN Walker(const Model& model, const Region& region, const Walkers& own)
      : model(model), region(region), own(own), state(*own.state) {}

  GD_FN void run() {
    state.work = 0;
    state.solutions = 0;
    if (state.fresh) {
      start();
    }
    for (int r = 0; r < own.n_priced; r++) {
      usual_cost += fabs(model.cost[own.priced[r]]) / own.n_priced;
    }
    while (state.work < state.budget && !stopped(own.stop)) {
      if (state.n_violated == 0 && state.objective < state.cutoff) {
        keep_solution();
      }
      if (state.n_violated == 0 && own.n_priced == 0) {
        break;
      }
      step();
    }
    *own.state = state;
  }

 private:
  // Larger samples give better steps, and fewer of them.
  static constexpr int kRowsPerStep = 4;
  static constexpr int kColumnsPerRow = 40;
  static constexpr int kColumnsPerEscape = 400;
  static constexpr int kFlipsPerStep = 25;
  static constexpr int kPricedPerStep = 20;
  static constexpr int kLeastTenure = 3;    // A column may not move back for this many steps,
  static constexpr int kTenureSpread = 10;  // plus up to this many.
  static constexpr int kMostRaises = 200;   // Of weights at one local minimum.

  struct Move {
    int column;
    double value;
    double gain;
    long long moved_at;
  };
  const Model& model;
  const Region& region;
  const Walkers& own;
  WalkerState state;
  Tensions tensions{model, region, own, state};
  Move chosen{};
  Random random{0, 0, 0};
  int draws = 0;
  int tenure = 0;
  double usual_cost = 0;

  GD_FN int draw(long long count) { return int(random.uniform(draws++) * count); }
  GD_FN bool too_dear() const { return state.objective >= state.cutoff; }

  GD_FN void start() {
    state.fresh = 0;
    state.steps = kLeastTenure + kTenureSpread;
    state.objective_weight = 1;
    for (int j = 0; j < 2 * model.n; j++) {
      own.moved_at[j] = 0;
    }
    tensions.reset();
  }

  GD_FN void keep_solution() {
    tensions.save();
    state.solutions++;
    state.cutoff = state.objective - 1e-6 * larger(1, fabs(state.objective));
  }

  GD_BIG void step() {
    random = Random(region.seed, state.number, ++state.steps);
    draws = 0;
    tenure = kLeastTenure + draw(kTenureSpread);
    chosen = {-1, 0, 0, 0};
    state.work += 30;
    try_promising_flips();
    for (int r = 0; r < kRowsPerStep && r < state.n_violated; r++) {
      try_mending(own.violated[state.n_violated <= kRowsPerStep ? r : draw(state.n_violated)],
                  kColumnsPerRow);
    }
    if (too_dear()) {
      try_cheapening();
    }
    if (chosen.column < 0) {
      escape();
    }
    if (chosen.column < 0) {
      return;
    }
    own.moved_at[2 * chosen.column + (chosen.value > own.x[chosen.column])] = state.steps;
    tensions.move(chosen.column, chosen.value);
  }

  // At a local minimum: raises weights, and takes the least harmful move that helps one violated constraint.
  GD_FN void escape() {
    for (int r = 0; r < state.n_violated && r < kMostRaises; r++) {
      tensions.raise_weight(own.violated[state.n_violated <= kMostRaises ? r : draw(state.n_violated)]);
    }
    chosen.gain = -infinity();
    if (state.n_violated > 0) {
      return try_mending(own.violated[draw(state.n_violated)], kColumnsPerEscape);
    }
    state.objective_weight += 1;
    try_cheapening();
  }

  GD_FN void consider(int j, double value) {
    double step = value - own.x[j];
    state.work += 2;
    if (step == 0 || !(fabs(value) < kLargestBound)) {
      return;
    }
    long long moved_back = own.moved_at[2 * j + (step < 0)];
    if (moved_back + tenure > state.steps) {
      return;
    }
    double gain = tensions.gain(j, step);
    double saving = -model.cost[j] * step;
    // Like a row's, the objective's part in a gain is bounded by its weight.
    if (saving != 0) {
      gain += (state.cutoff < infinity() ? 2 * state.objective_weight : 0.1) * saving /
              (fabs(saving) + usual_cost);
    }
    if (gain > chosen.gain || (gain == chosen.gain && moved_back < chosen.moved_at)) {
      chosen = {j, value, gain, moved_back};
    }
  }

  // The nearest value in the column's domain, rounded in the direction of the step. A switch's gap is jumped.
  GD_FN double allowed(int j, double value) const {
    bool up = value > own.x[j];
    if (model.integrality[j] > 0) {
      value = up ? ceil(value - 1e-9) : floor(value + 1e-9);
    }
    int last = model.column_start[j + 1] - 1;
    long long s = last < model.column_start[j] ? -1 : model.column_constraint[last] - model.m;
    if (s >= 0 && value > 0 && value < model.switch_minimum[s] && model.switch_variable[s] == j) {
      value = up ? model.switch_minimum[s] : 0;
    }
    return smaller(larger(value, region.lower[j]), region.upper[j]);
  }

  GD_FN void try_promising_flips() {
    for (int tried = 0; tried < kFlipsPerStep && tried < state.n_promising;) {
      int r = state.n_promising <= kFlipsPerStep ? tried : draw(state.n_promising);
      int j = own.promising[r];
      if (own.flip_gain[j] > 0) {
        consider(j, own.x[j] + tensions.flip(j));
        tried++;
      } else {
        own.is_promising[j] = 0;
        own.promising[r] = own.promising[--state.n_promising];
      }
    }
  }

  // Moves that make a violated constraint just hold, or come as close as their bounds allow.
  GD_BIG void try_mending(int i, int most) {
    if (i >= model.m) {
      return try_mending_switch(int(i - model.m));
    }
    double activity = own.tensions[i].activity;
    double lacking = (activity < model.row_lower[i] ? model.row_lower[i] : model.row_upper[i]) - activity;
    int length = model.row_start[i + 1] - model.row_start[i];
    int offset = length > most ? draw(length) : 0;
    for (int seen = 0; seen < length && most > 0; seen++) {
      int e = model.row_start[i] + (offset + seen < length ? offset + seen : offset + seen - length);
      int j = model.row_column[e];
      bool up = (lacking > 0) == (model.row_value[e] > 0);
      state.work++;
      if (own.x[j] == (up ? region.upper[j] : region.lower[j])) {
        continue;
      }
      consider(j, tensions.is_binary(j) ? own.x[j] + tensions.flip(j)
                                        : allowed(j, own.x[j] + lacking / model.row_value[e]));
      most--;
    }
  }

  GD_FN void try_mending_switch(int s) {
    int y = model.switch_variable[s];
    int z = model.switch_binary[s];
    double wanted = own.x[z] == model.switch_on[s] ? model.switch_minimum[s] : 0;
    if (tensions.is_binary(z)) {
      consider(z, 1 - own.x[z]);
    }
    consider(y, allowed(y, wanted));
  }

  // Moves in a cheap direction: as far as the rows allow or, if they allow nothing, as far as the cutoff
  // asks.
  GD_BIG void try_cheapening() {
    int tried = 0;
    for (int seen = 0; seen < 10 * kPricedPerStep && seen < own.n_priced && tried < kPricedPerStep; seen++) {
      int j = own.priced[draw(own.n_priced)];
      double direction = model.cost[j] > 0 ? -1 : 1;
      double range = direction > 0 ? region.upper[j] - own.x[j] : own.x[j] - region.lower[j];
      state.work += 2;
      if (range <= 0) {
        continue;
      }
      double length = tensions.is_binary(j) ? 1 : free_length(j, direction, range);
      if (length < kFeasible) {
        length = larger((state.objective - state.cutoff) / fabs(model.cost[j]), smaller(range, 1));
      }
      consider(j, allowed(j, own.x[j] + direction * length));
      tried++;
    }
  }

  // How far a column can go before a row breaks that holds now.
  GD_FN double free_length(int j, double direction, double length) {
    for (int e = model.column_start[j]; e < model.column_start[j + 1]; e++) {
      int i = model.column_constraint[e];
      if (i >= model.m || own.tensions[i].place >= 0) {
        continue;
      }
      double slope = direction * model.column_value[e];
      length = smaller(
          length, ((slope > 0 ? model.row_upper[i] : model.row_lower[i]) - own.tensions[i].activity) / slope);
    }
    state.work += model.column_start[j + 1] - model.column_start[j];
    return model.integrality[j] > 0 ? floor(length + 1e-9) : length;
  }
};

GD_FN void walk(const Model& model, const Region& region, const Walkers& batch, int slot) {
  Walkers own = slice(model, batch, slot);
  Walker(model, region, own).run();
}

}  // namespace gd
