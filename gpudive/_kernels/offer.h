// Lists the candidates of a batch of dives for a user's scoring rule, ahead of the step that uses its answer.
#pragma once
#include "dive.h"

namespace gd {

struct Offering {
  const Model& model;
  const Subproblem& subproblem;
  const Offer& offer;
  const Scorer& scorer;
  int slot;

  // The entry of the integer column j, or of a switch that it governs. `column` is the one with the value.
  GD_FN int add(long long key, int j, int column) const {
    int r = increment(offer.count);
    offer.place[slot * (model.n + model.k) + key] = r;
    offer.lane[r] = slot;
    offer.value[r] = scorer.dive.x[column];
    offer.cost[r] = model.cost[column];
    offer.reduced_cost[r] = offer.lp_reduced_costs[slot * model.n + column];
    offer.down_locks[r] = offer.column_locks[2LL * column];
    offer.up_locks[r] = offer.column_locks[2LL * column + 1];
    offer.random[r] = scorer.random.uniform(j);
    offer.is_switch[r] = key >= model.n;
    offer.is_binary[r] = key < model.n && subproblem.lower[j] == 0 && subproblem.upper[j] == 1;
    return r;
  }

  GD_FN void add_column(int position) const {
    int j = subproblem.free[position];
    double value = scorer.dive.x[j];
    if (scorer.dive.lower[j] == scorer.dive.upper[j]) {
      return;
    }
    if (!is_switch_binary(model, j) && scorer.fractional(j)) {
      int r = add(j, j, j);
      offer.minimum[r] = 0;
      offer.fraction[r] = value - floor(value);
      offer.fixed_cost[r] = 0;
    }
    for (int e = model.governed_start[j]; e < model.governed_start[j + 1]; e++) {
      int s = model.governed[e];
      if (scorer.is_open(s, j)) {
        int r = add(model.n + s, j, model.switch_variable[s]);
        offer.minimum[r] = model.switch_minimum[s];
        offer.fraction[r] = model.switch_on[s] ? value : 1 - value;
        offer.fixed_cost[r] = model.switch_on[s] ? model.cost[j] : -model.cost[j];
      }
    }
  }
};

// The caller zeroes `count` first. This takes the LP solution just as the step will, and so changes nothing
// that the step would not.
GD_FN void offer_candidates(const Model& model, const Subproblem& subproblem, const Batch& batch,
                            const Offer& offer, int slot) {
  Batch own = slice(model, subproblem, batch, slot);
  if (int(own.inbox[0]) != kSolved || own.progress->finishing) {
    return;
  }
  Dive dive{model, subproblem, own, *own.style, *own.progress, {}};
  dive.accept_lp_solution();
  Scorer scorer = dive.scorer();
  GD_EACH(position, subproblem.n_integers) {
    Offering{model, subproblem, offer, scorer, slot}.add_column(position);
  }
}

// The rule's answer, as one dive looks it up.
GD_FN Ruling ruling_for(const Model& model, const Offer& offer, int slot) {
  return {offer.place + slot * (model.n + model.k), offer.score, offer.direction, offer.count + 1};
}

}  // namespace gd
