// A propagation dive, or sweep: fix, propagate and repair, with no LP between fixings.
// It fixes the integers, with the region's centre as its guide. It ends with its bounds in `lower` and
// `upper`.
#pragma once
#include "bounds.h"
#include "score.h"

namespace gd {

class Sweep {
 public:
  GD_FN Sweep(const Model& model, const Region& region, const Sweeps& own)
      : model(model), region(region), own(own), style(*own.style) {}

  GD_FN void run() {
    bounds.enter(region);
    int end = style.order == kAsListed ? style.listed : int(region.n_integers);
    if (style.order != kAsListed) {
      sort_columns(end);
    }
    int place = 0;
    while (place < end && !stopped(own.stop)) {
      if (bounds.is_fixed(region.free[own.order[place]])) {
        place++;
      } else {
        place = decide(place);
      }
    }
    *own.result = {fixings, repairs, bounds.broken, bounds.work};
  }

 private:
  static constexpr double kLongestOverrun = 4;  // In budgets. After that, fixings are no longer propagated.
  const Model& model;
  const Region& region;
  const Sweeps& own;
  SweepStyle style;
  Bounds bounds{model, own};
  Random random{region.seed, style.number, 0};
  int depth = 0;
  int floor_depth = 0;  // Decisions above this one can no longer be undone.
  long long fixings = 0;
  long long repairs = 0;
  int culprit = -1;  // An earlier decision that took part in the last conflict.

  GD_FN bool is_binary(int j) const {
    return model.integrality[j] > 0 && region.upper[j] - region.lower[j] == 1;
  }

  // How far the guide has taken an integer towards its next value in use, from 0 to 1.
  GD_FN double use(int position) const {
    int j = region.free[position];
    double guide = region.centre[position];
    double part = is_binary(j) ? smaller(1, larger(0, guide - region.lower[j])) : guide - floor(guide);
    return rises_into_use(model, j) ? part : 1 - part;
  }

  // From 0 (first) to 1.
  GD_FN double rank_of(int position, double usual_cost) const {
    int j = region.free[position];
    double height = model.column_start[j + 1] - model.column_start[j];
    double cost = rises_into_use(model, j) ? model.cost[j] : -model.cost[j];
    if (style.order == kAtRandom) {
      return random.uniform(j);
    }
    if (style.order == kByColumn) {
      return double(position) / region.n_integers;
    }
    if (style.order == kCheapest) {
      return 0.5 + 0.5 * cost / (fabs(cost) + usual_cost);
    }
    if (style.order == kMostRows) {
      return 4 / (4 + height);
    }
    double used = use(position);
    return style.order == kSurest && used < kSettled ? kSettled : 1 - used;
  }

  // A counting sort. Equal ranks keep the order of the columns.
  GD_BIG void sort_columns(int count) {
    double usual_cost = 1e-9;
    for (int p = 0; p < count; p++) {
      usual_cost += fabs(model.cost[region.free[p]]) / count;
    }
    for (int b = 0; b <= count; b++) {
      own.bucket_start[b] = 0;
    }
    for (int p = 0; p < count; p++) {
      int j = region.free[p];
      double rank = (1 - style.noise) * rank_of(p, usual_cost) + style.noise * random.uniform(j, 1);
      if (style.steered) {
        rank = own.blame[j] > 0 ? 0.1 / (1 + own.blame[j]) : 0.1 + 0.9 * rank;
      }
      double place = (smaller(larger(rank, 0), 0.999) + !is_binary(j)) / 2;
      own.bucket[p] = int(place * count);
      own.bucket_start[own.bucket[p] + 1]++;
    }
    for (int b = 0; b < count; b++) {
      own.bucket_start[b + 1] += own.bucket_start[b];
    }
    for (int p = 0; p < count; p++) {
      own.order[own.bucket_start[own.bucket[p]]++] = p;
    }
    bounds.work += 8LL * count;
  }

  // Rows that could still break as the column rises, less those that could as it falls.
  GD_FN int open_lock_balance(int j) {
    int balance = 0;
    for (int e = model.column_start[j]; e < model.column_start[j + 1]; e++) {
      int i = model.column_constraint[e];
      if (i >= model.m) {
        int s = int(i - model.m);
        if (model.switch_binary[s] == j) {
          balance += model.switch_on[s] ? -1 : 1;
        }
        continue;
      }
      const RowRange& row = own.rows[i];
      int above =
          row.open_above ? model.row_upper[i] < infinity() : row.most > model.row_upper[i] + kFeasible;
      int below =
          row.open_below ? model.row_lower[i] > -infinity() : row.least < model.row_lower[i] - kFeasible;
      balance += model.column_value[e] > 0 ? above - below : below - above;
    }
    return balance;
  }

  GD_FN double preferred(int position) {
    int j = region.free[position];
    int balance = style.lean == kToFewestLocks && is_binary(j) ? open_lock_balance(j) : 0;
    if (balance != 0) {
      return balance > 0 ? own.lower[j] : own.upper[j];
    }
    double threshold = style.threshold + style.noise * (random.uniform(j, 2) - style.threshold);
    bool in_use = use(position) >= larger(threshold, kFeasible);
    double below = is_binary(j) ? region.lower[j] : floor(region.centre[position]);
    return smaller(larger(below + (in_use == rises_into_use(model, j)), own.lower[j]), own.upper[j]);
  }

  // Undone on a conflict.
  GD_FN bool attempt(int j, double lower, double upper) {
    int mark = bounds.trail_length;
    bounds.narrow(j, lower, upper);
    if (bounds.propagate()) {
      return true;
    }
    culprit = find_culprit(bounds.conflict);
    bounds.undo(mark);
    return false;
  }

  // Tries the range above the refuted value, and then the one below.
  GD_FN bool attempt_otherwise(int j, double refuted) {
    if (refuted < own.upper[j] && attempt(j, refuted + 1, own.upper[j])) {
      return true;
    }
    return refuted > own.lower[j] && attempt(j, own.lower[j], refuted - 1);
  }

  // Fixes the column at a place of the order, and returns the place to go on from.
  GD_BIG int decide(int place) {
    int position = own.order[place];
    int j = region.free[position];
    if (2 * bounds.trail_room() < kTrailPerColumn * model.n || depth == model.n) {
      forget_decisions();
    }
    double value = preferred(position);
    fixings++;
    own.decisions[depth] = {place, bounds.trail_length};
    bounds.level = depth++;
    if (bounds.work > kLongestOverrun * style.budget) {
      own.lower[j] = value;
      own.upper[j] = value;
      bounds.broken++;
      return place;
    }
    if (attempt(j, value, value) || attempt_otherwise(j, value)) {
      return place;
    }
    own.blame[j] += 1;
    if (culprit >= floor_depth && bounds.work < style.budget) {
      return shift_before_culprit(place);
    }
    bounds.tolerant = true;
    bounds.narrow(j, value, value);
    bounds.propagate();
    bounds.tolerant = false;
    floor_depth = depth;  // Undoing an earlier decision would not revive the rows that were given up.
    return place;
  }

  // Mostly the latest one, which is the cheapest to undo; sometimes any, which breaks cycles.
  GD_FN int find_culprit(int i) {
    int latest = -1;
    int any = -1;
    int seen = 0;
    if (i < model.m) {
      bool too_high = own.rows[i].open_below == 0 && own.rows[i].least > model.row_upper[i];
      for (int e = model.row_start[i]; e < model.row_start[i + 1]; e++) {
        int j = model.row_column[e];
        int level = own.level[j];
        bool harms = (model.row_value[e] > 0) == too_high ? own.lower[j] > region.lower[j]
                                                          : own.upper[j] < region.upper[j];
        if (!harms || level < floor_depth || level >= bounds.level) {
          continue;
        }
        latest = level > latest ? level : latest;
        if (random.uniform(int(fixings + j), 3) * ++seen < 1) {
          any = level;
        }
      }
      bounds.work += model.row_start[i + 1] - model.row_start[i];
    }
    double chance = random.uniform(int(fixings), 3);
    if (latest >= 0) {
      return chance < 0.7 ? latest : any;
    }
    // The row shows none. Going back by one alone would swap the same two decisions for ever.
    double back = smaller(floor(1 / (1 - chance)), larger(1, bounds.level - floor_depth));
    return bounds.level - int(back);
  }

  // The repair: the column that has no value left is fixed before the culprit, and propagation then shifts
  // the culprit and whichever later fixings must follow.
  GD_FN int shift_before_culprit(int place) {
    Decision earlier = own.decisions[culprit];
    bounds.undo(earlier.mark);
    depth = culprit;
    int position = own.order[place];
    for (int later = place; later > earlier.place; later--) {
      own.order[later] = own.order[later - 1];
    }
    own.order[earlier.place] = position;
    bounds.work += 20 + place - earlier.place;
    repairs++;
    return earlier.place;
  }

  GD_FN void forget_decisions() {
    for (int t = 0; t < bounds.trail_length; t++) {
      own.level[own.trail[t].column] = -1;
    }
    bounds.trail_length = 0;
    depth = 0;
    floor_depth = 0;
  }
};

GD_FN void sweep(const Model& model, const Region& region, const Sweeps& batch, int slot) {
  Sweeps own = slice(model, batch, slot);
  Sweep(model, region, own).run();
}

}  // namespace gd
