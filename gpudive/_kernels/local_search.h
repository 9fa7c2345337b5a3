// A local search: feasibility jump and tabu search over weighted rows, with the objective as one more row.
// Each step moves one column. At a local minimum, the violated constraints gain weight.
#pragma once
#include "tensions.h"

namespace gd {

GD_FN LocalSearchBatch slice(const Model& model, LocalSearchBatch batch, long long search) {
  long long columns = search * model.n;
  batch.x += columns;
  batch.best += columns;
  batch.flip_gain += columns;
  batch.moved_at += 2 * columns;
  batch.promising += columns;
  batch.is_promising += columns;
  batch.unsaved += columns;
  batch.is_unsaved += columns;
  batch.tensions += search * (model.m + model.k);
  batch.violated += search * (model.m + model.k);
  batch.state += search;
  return batch;
}

class LocalSearch {
 public:
  GD_FN LocalSearch(const Model& model, const Subproblem& subproblem, const LocalSearchBatch& own)
      : model(model), subproblem(subproblem), own(own), state(*own.state) {}

  GD_FN void run() {
    state.work = 0;
    state.solutions = 0;
    if (state.fresh) {
      start();
    }
    usual_cost =
        lane_sum(own.n_priced, [&](int r) { return fabs(model.cost[own.priced[r]]) / own.n_priced; });
    while (state.work < state.budget && !stopped(own.stop)) {
      if (state.n_violated == 0 && state.objective < state.cutoff) {
        keep_solution();
      }
      if (state.n_violated == 0 && own.n_priced == 0) {
        break;
      }
      step();
    }
    alone([&] { *own.state = state; });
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
  static constexpr int kRowsPerLink = 2;
  static constexpr int kLongestChain = 8;

  struct Move {
    int column;
    int turn;  // Its place among the moves of this step.
    double value;
    double gain;
    long long moved_at;
  };
  const Model& model;
  const Subproblem& subproblem;
  const LocalSearchBatch& own;
  LocalSearchState state;
  Tensions tensions{model, subproblem, own, state};
  Move chosen{};         // This and the next are each thread's own, until `agree`.
  long long effort = 0;  // Entries touched.
  int turns = 0;
  Random random{0, 0, 0};
  int draws = 0;
  int tenure = 0;
  double usual_cost = 0;

  GD_FN int draw(long long count) { return int(random.uniform(draws++) * count); }
  GD_FN bool too_dear() const { return state.objective >= state.cutoff; }

  GD_FN void start() {
    bool keeps_weights = state.fresh == kWithWeights;
    state.fresh = kGoOn;
    state.steps = kLeastTenure + kTenureSpread;
    state.objective_weight = keeps_weights ? state.objective_weight : 1;
    together(2 * model.n, [&](int j) { own.moved_at[j] = 0; });
    tensions.reset(keeps_weights);
  }

  GD_FN void keep_solution() {
    tensions.save();
    state.solutions++;
    state.cutoff = state.objective - 1e-6 * larger(1, fabs(state.objective));
  }

  GD_FN void step() {
    random = Random(subproblem.seed, state.number, ++state.steps);
    draws = 0;
    tenure = kLeastTenure + draw(kTenureSpread);
    turns = 0;
    chosen = {-1, -1, 0, 0, 0};
    state.work += 30;
    try_promising_flips();
    for (int r = 0; r < kRowsPerStep && r < state.n_violated; r++) {
      try_mending(own.violated[state.n_violated <= kRowsPerStep ? r : draw(state.n_violated)],
                  kColumnsPerRow);
    }
    if (too_dear()) {
      try_cheapening();
    }
    agree();
    if (chosen.column < 0) {
      escape();
      agree();
    }
    if (chosen.column < 0) {
      return;
    }
    if (chosen.gain <= 0 && state.longest_chain > 0) {
      return try_chain();
    }
    make_move(chosen.column, chosen.value);
  }

  GD_FN void make_move(int j, double value) {
    alone([&] { own.moved_at[2 * j + (value > own.x[j])] = state.steps; });
    tensions.move(j, value);
  }

  // A compound move: the chosen one, which gains nothing alone, and then the best move that mends what the
  // last has broken, and so on. That keeps equations true by swaps, and follows implications. The chain stays
  // as soon as it has gained in all, and is otherwise taken back.
  GD_FN void try_chain() {
    int columns[kLongestChain];
    double before[kLongestChain];
    int length = 0;
    double gain = 0;
    while (chosen.column >= 0) {
      columns[length] = chosen.column;
      before[length++] = own.x[chosen.column];
      gain += chosen.gain;
      make_move(chosen.column, chosen.value);
      if (gain > kFeasible) {
        return;
      }
      chosen = {-1, -1, 0, -infinity(), 0};
      if (length < state.longest_chain && length < kLongestChain) {
        try_next_link();
      }
    }
    while (length-- > 0) {
      make_move(columns[length], before[length]);
    }
  }

  // The constraints that broke last are at the end of their list.
  GD_FN void try_next_link() {
    for (int r = 1; r <= kRowsPerLink && r <= state.n_violated; r++) {
      try_mending(own.violated[state.n_violated - r], kColumnsPerEscape);
    }
    if (state.n_violated == 0) {
      try_cheapening();
    }
    agree();
  }

  // The larger gain, then the column that has rested longer, then the earlier turn.
  GD_FN static bool beats(const Move& a, const Move& b) {
    if (a.gain != b.gain) {
      return a.gain > b.gain;
    }
    return a.moved_at != b.moved_at ? a.moved_at < b.moved_at : a.turn < b.turn;
  }

  GD_FN void agree() {
    chosen = across_team(chosen, [](Move a, Move b) { return beats(b, a) ? b : a; });
    state.work += team_total(effort);
    effort = 0;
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

  // By one thread.
  GD_FN void consider(int j, double value, int turn) {
    double step = value - own.x[j];
    effort += 2;
    if (step == 0 || !(fabs(value) < kLargestBound)) {
      return;
    }
    long long moved_back = own.moved_at[2 * j + (step < 0)];
    if (moved_back + tenure > state.steps) {
      return;
    }
    double gain = own.flip_gain[j];
    if (!tensions.is_binary(j)) {
      gain = tensions.gain_afresh(j, step);
      effort += model.column_start[j + 1] - model.column_start[j];
    }
    double saving = -model.cost[j] * step;
    // Like a row's, the objective's part in a gain is bounded by its weight.
    // The parts of a chain must add up, so there it is linear.
    if (saving != 0) {
      gain += (state.cutoff < infinity() ? 2 * state.objective_weight : 0.1) * saving /
              ((state.longest_chain > 0 ? usual_cost : fabs(saving)) + usual_cost);
    }
    Move move = {j, turn, value, gain, moved_back};
    if (beats(move, chosen)) {
      chosen = move;
    }
  }

  // By the whole team.
  GD_FN void consider_next(int j, double value) {
    if (leader()) {
      consider(j, value, turns);
    }
    turns++;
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
    return smaller(larger(value, subproblem.lower[j]), subproblem.upper[j]);
  }

  GD_FN void try_promising_flips() {
    for (int tried = 0; tried < kFlipsPerStep && tried < state.n_promising;) {
      int r = state.n_promising <= kFlipsPerStep ? tried : draw(state.n_promising);
      int j = own.promising[r];
      if (own.flip_gain[j] > 0) {
        consider_next(j, own.x[j] + tensions.flip(j));
        tried++;
      } else {
        state.n_promising--;
        alone([&] {
          own.is_promising[j] = 0;
          own.promising[r] = own.promising[state.n_promising];
        });
      }
    }
  }

  // Moves that make a violated constraint just hold, or come as close as their bounds allow.
  GD_FN void try_mending(int i, int most) {
    if (i >= model.m) {
      return try_mending_switch(int(i - model.m));
    }
    double activity = own.tensions[i].activity;
    double lacking = (activity < model.row_lower[i] ? model.row_lower[i] : model.row_upper[i]) - activity;
    int length = model.row_start[i + 1] - model.row_start[i];
    int offset = length > most ? draw(length) : 0;
    auto entry = [&](int seen) {
      return model.row_start[i] + (offset + seen < length ? offset + seen : offset + seen - length);
    };
    auto can_help = [&](int seen) {
      int j = model.row_column[entry(seen)];
      bool up = (lacking > 0) == (model.row_value[entry(seen)] > 0);
      return own.x[j] != (up ? subproblem.upper[j] : subproblem.lower[j]);
    };
    int tried = each_passing(length, most, can_help, [&](int seen, int place) {
      int j = model.row_column[entry(seen)];
      double value = tensions.is_binary(j) ? own.x[j] + tensions.flip(j)
                                           : allowed(j, own.x[j] + lacking / model.row_value[entry(seen)]);
      consider(j, value, turns + place);
      effort += place == most - 1 ? seen + 1 : 0;
    });
    turns += tried;
    state.work += tried < most ? length : 0;
  }

  GD_FN void try_mending_switch(int s) {
    int y = model.switch_variable[s];
    int z = model.switch_binary[s];
    double wanted = own.x[z] == model.switch_on[s] ? model.switch_minimum[s] : 0;
    if (tensions.is_binary(z)) {
      consider_next(z, 1 - own.x[z]);
    }
    consider_next(y, allowed(y, wanted));
  }

  // Moves in a cheap direction: as far as the rows allow or, if they allow nothing, as far as the cutoff
  // asks.
  GD_FN void try_cheapening() {
    int sample = int(own.n_priced < 10 * kPricedPerStep ? own.n_priced : 10 * kPricedPerStep);
    auto column = [&](int seen) { return own.priced[int(random.uniform(draws + seen) * own.n_priced)]; };
    auto can_save = [&](int seen) { return cheap_range(column(seen)) > 0; };
    int tried = each_passing(sample, kPricedPerStep, can_save, [&](int seen, int place) {
      consider(column(seen), cheaper_value(column(seen)), turns + place);
      effort += place == kPricedPerStep - 1 ? 2 * (seen + 1) : 0;
    });
    draws += sample;
    turns += tried;
    state.work += tried < kPricedPerStep ? 2 * sample : 0;
  }

  GD_FN double cheap_range(int j) const {
    return model.cost[j] > 0 ? own.x[j] - subproblem.lower[j] : subproblem.upper[j] - own.x[j];
  }

  GD_FN double cheaper_value(int j) {
    double direction = model.cost[j] > 0 ? -1 : 1;
    double length = tensions.is_binary(j) ? 1 : free_length(j, direction, cheap_range(j));
    if (length < kFeasible) {
      length = larger((state.objective - state.cutoff) / fabs(model.cost[j]), smaller(cheap_range(j), 1));
    }
    return allowed(j, own.x[j] + direction * length);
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
    effort += model.column_start[j + 1] - model.column_start[j];
    return model.integrality[j] > 0 ? floor(length + 1e-9) : length;
  }
};

GD_FN void search_locally(const Model& model, const Subproblem& subproblem, const LocalSearchBatch& batch,
                          int slot) {
  LocalSearchBatch own = slice(model, batch, slot);
  LocalSearch(model, subproblem, own).run();
}

}  // namespace gd
