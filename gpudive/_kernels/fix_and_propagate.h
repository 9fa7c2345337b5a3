// A fix-and-propagate dive: it fixes, propagates and repairs, with no LP between fixings.
// It fixes the integers, with the subproblem's current solution as its guide. It ends with its bounds in
// `lower` and `upper`. It can pause between two decisions, and go on in the next launch.
#pragma once
#include "score.h"
#include "serial_domain.h"

namespace gd {

GD_FN FixPropBatch slice(const Model& model, FixPropBatch batch, long long dive) {
  long long columns = dive * model.n;
  batch.lower += columns;
  batch.upper += columns;
  batch.latest += columns;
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

class FixAndPropagate {
 public:
  GD_FN FixAndPropagate(const Model& model, const Subproblem& subproblem, const FixPropBatch& own)
      : model(model), subproblem(subproblem), own(own), style(*own.style) {}

  GD_FN void run() {
    int end = int(subproblem.n_integers);
    domain.enter(subproblem);
    sort_columns(end);
    auto is_open = [&](int place) { return !domain.is_fixed(subproblem.free[own.order[place]]); };
    int place = first_passing(0, end, is_open);
    while (place < end && !stopped(own.stop)) {
      place = first_passing(decide(place), end, is_open);
    }
    state.broken = domain.broken;
    state.work = domain.work;
    alone([&] { *own.result = state; });
  }

 private:
  // A long row with wide columns is read again after each fixing in it, which takes quadratic time. So after
  // this many budgets, only short rows narrow columns.
  static constexpr double kBudgetsForAllRows = 4;
  static constexpr int kLongestShortRow = 64;
  // A dive that has given up no constraint gets this many budgets in all.
  static constexpr double kBudgetsWhileFeasible = 12;
  const Model& model;
  const Subproblem& subproblem;
  const FixPropBatch& own;
  const FixPropStyle& style;
  FixPropResult state{};
  SerialDomain<const FixPropBatch> domain{model, own, int(kTrailPerColumn * model.n)};
  Random random{subproblem.seed, style.number, 0};
  int culprit = -1;  // An earlier decision that took part in the last conflict.

  GD_FN double guide_at(int position) const { return subproblem.current[position]; }

  GD_FN bool is_binary(int j) const {
    return model.integrality[j] > 0 && subproblem.upper[j] - subproblem.lower[j] == 1;
  }

  // How far the guide has taken an integer towards its next value in use, from 0 to 1.
  GD_FN double use(int position) const {
    int j = subproblem.free[position];
    double guide = guide_at(position);
    double part = is_binary(j) ? smaller(1, larger(0, guide - subproblem.lower[j])) : guide - floor(guide);
    return rises_into_use(model, j) ? part : 1 - part;
  }

  // From 0 (first) to 1.
  GD_FN double rank_of(int position, double usual_cost) const {
    int j = subproblem.free[position];
    double height = model.column_start[j + 1] - model.column_start[j];
    double cost = rises_into_use(model, j) ? model.cost[j] : -model.cost[j];
    if (style.order == kAtRandom) {
      return random.uniform(j);
    }
    if (style.order == kByColumn) {
      return double(position) / subproblem.n_integers;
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
  GD_FN void sort_columns(int count) {
    double usual_cost =
        1e-9 + lane_sum(count, [&](int p) { return fabs(model.cost[subproblem.free[p]]) / count; });
    together(count + 1, [&](int b) { own.bucket_start[b] = 0; });
    together(count, [&](int p) {
      int j = subproblem.free[p];
      double rank = (1 - style.noise) * rank_of(p, usual_cost) + style.noise * random.uniform(j, 1);
      if (style.steered) {
        rank = own.blame[j] > 0 ? 0.1 / (1 + own.blame[j]) : 0.1 + 0.9 * rank;
      }
      double place = (smaller(larger(rank, 0), 0.999) + !is_binary(j)) / 2;
      own.bucket[p] = int(place * count);
      increment(own.bucket_start + own.bucket[p] + 1);
    });
    alone([&] {
      for (int b = 0; b < count; b++) {
        own.bucket_start[b + 1] += own.bucket_start[b];
      }
      for (int p = 0; p < count; p++) {
        own.order[own.bucket_start[own.bucket[p]]++] = p;
      }
    });
    domain.work += 8LL * count;
  }

  // Rows that could still break as the column rises, less those that could as it falls.
  GD_FN int open_lock_balance(int j) {
    int balance = 0;
    GD_EACH(offset, model.column_start[j + 1] - model.column_start[j]) {
      int e = model.column_start[j] + offset;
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
    return team_total(balance);
  }

  GD_FN double preferred(int position) {
    int j = subproblem.free[position];
    int balance = style.lean == kToFewestLocks && is_binary(j) ? open_lock_balance(j) : 0;
    if (balance != 0) {
      return balance > 0 ? own.lower[j] : own.upper[j];
    }
    double threshold = style.threshold + style.noise * (random.uniform(j, 2) - style.threshold);
    bool in_use = use(position) >= larger(threshold, kFeasible);
    double below = is_binary(j) ? subproblem.lower[j] : floor(guide_at(position));
    return smaller(larger(below + (in_use == rises_into_use(model, j)), own.lower[j]), own.upper[j]);
  }

  // Tries the value, then the range above it, then the one below. Each try is undone on a conflict.
  GD_FN bool attempt(int j, double value) {
    enum { kAt, kAbove, kBelow };
    int mark = domain.trail_length;
    for (int part = kAt; part <= kBelow; part++) {
      double lower = part == kBelow ? own.lower[j] : value + (part == kAbove);
      double upper = part == kAbove ? own.upper[j] : value - (part == kBelow);
      if (lower > upper) {
        continue;
      }
      domain.narrow(j, lower, upper);
      if (domain.propagate()) {
        return true;
      }
      culprit = find_culprit(domain.conflict);
      domain.undo(mark);
    }
    return false;
  }

  // Fixes the column at a place of the order, and returns the place to go on from.
  GD_FN int decide(int place) {
    int position = own.order[place];
    int j = subproblem.free[position];
    if (2 * domain.trail_room() < kTrailPerColumn * model.n || state.depth == model.n) {
      forget_decisions();
    }
    double value = preferred(position);
    state.fixings++;
    alone([&] { own.decisions[state.depth] = {place, domain.trail_length}; });
    domain.level = state.depth++;
    if (domain.work > kBudgetsForAllRows * style.budget) {
      domain.longest_narrowing_row = kLongestShortRow;
    }
    // Once the dive is out of work, its fixings are not propagated, and each counts as a broken constraint.
    if (domain.work > (domain.broken ? kBudgetsForAllRows : kBudgetsWhileFeasible) * style.budget) {
      alone([&] {
        own.lower[j] = value;
        own.upper[j] = value;
      });
      domain.broken++;
      domain.work++;
      return place;
    }
    if (attempt(j, value)) {
      return place;
    }
    alone([&] { own.blame[j] += 1; });
    if (culprit >= state.floor_depth && domain.work < style.budget) {
      return shift_before_culprit(place);
    }
    domain.tolerant = true;
    domain.narrow(j, value, value);
    domain.propagate();
    domain.tolerant = false;
    // Undoing an earlier decision would not revive the rows that were given up.
    state.floor_depth = state.depth;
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
        int level = domain.level_of(j);
        bool harms = (model.row_value[e] > 0) == too_high ? own.lower[j] > subproblem.lower[j]
                                                          : own.upper[j] < subproblem.upper[j];
        if (!harms || level < state.floor_depth || level >= domain.level) {
          continue;
        }
        latest = level > latest ? level : latest;
        if (random.uniform(int(state.fixings + j), 3) * ++seen < 1) {
          any = level;
        }
      }
      domain.work += model.row_start[i + 1] - model.row_start[i];
    }
    double chance = random.uniform(int(state.fixings), 3);
    if (latest >= 0) {
      return chance < 0.7 ? latest : any;
    }
    // The row shows none. Going back by one alone would swap the same two decisions for ever.
    double back = smaller(floor(1 / (1 - chance)), larger(1, domain.level - state.floor_depth));
    return domain.level - int(back);
  }

  // The repair: the column that has no value left is fixed before the culprit, and propagation then shifts
  // the culprit and whichever later fixings must follow.
  GD_FN int shift_before_culprit(int place) {
    Decision earlier = own.decisions[culprit];
    domain.undo(earlier.mark);
    state.depth = culprit;
    int position = own.order[place];
    alone([&] {
      for (int later = place; later > earlier.place; later--) {
        own.order[later] = own.order[later - 1];
      }
      own.order[earlier.place] = position;
    });
    domain.work += 20 + place - earlier.place;
    state.repairs++;
    return earlier.place;
  }

  GD_FN void forget_decisions() {
    together(model.n, [&](int j) { own.latest[j] = -1; });
    domain.trail_length = 0;
    state.depth = 0;
    state.floor_depth = 0;
  }
};

GD_FN void fix_and_propagate(const Model& model, const Subproblem& subproblem, const FixPropBatch& batch,
                             int slot) {
  FixPropBatch own = slice(model, batch, slot);
  FixAndPropagate(model, subproblem, own).run();
}

}  // namespace gd
