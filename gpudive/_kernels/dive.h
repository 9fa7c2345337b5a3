// One step of one dive: the body of the loop in Algorithm 1 of Halbig et al. (2024).
// A step takes an LP result from the inbox, and leaves the bounds of the next LP in `changes`.
#pragma once
#include "check.h"
#include "propagate.h"

namespace gd {

struct Dive {
  const Model& model;
  const Region& region;
  const Batch& d;
  Style style;
  Progress p;  // Each thread keeps its own, identical copy during a step.

  GD_FN void step(int status) {
    if (status == kStart) return start();
    if (status == kFailed || status == kInterrupted) return end(status == kFailed ? kEndError : kEndStopped);
    if (status == kInfeasible || status == kCutOff) return backtrack(status == kCutOff ? kEndCutOff : kEndInfeasible);

    if (p.steps > kMostSteps + 4 * region.n_integers) return end(kEndStopped);

    accept_lp_solution();
    bool rounds = Checker{model, region, d}.round_and_keep(p);
    if (p.finishing) return end(rounds ? kEndCutOff : kEndError);
    Scorer scorer{model, region, d, style, Random(region.seed, style.number, p.steps)};
    p.candidates = select(region, d, [&](int position) { return scorer.of_column(position, status == kUnbounded); });
    if (p.candidates == 0 && rounds) return end(kEndCutOff);
    if (p.candidates == 0 || (rounds && style.finish_early && status == kSolved)) return fix_all();
    if (!fix_best(larger(1, ceil(p.bulk * p.candidates)))) backtrack(kEndInfeasible);
  }

  // A dive that has met a solution is feasible, however it ends.
  GD_FN void end(int outcome) { p.outcome = p.objective < infinity() ? kEndFeasible : outcome; }

  // Returns to the last feasible LP, and fixes half as many candidates, or the only one the other way.
  GD_FN void backtrack(int failure) {
    while (p.fixed > 0 && !(p.fixed == 1 && p.flipped) && p.backtracks++ < style.backtracks) {
      restore_node();
      p.depth -= p.fixed, p.finishing = 0;
      if (p.fixed > 1) {
        p.bulk = 0.5 * p.fixed / p.candidates;
        if (fix_best(p.fixed / 2)) return;
      } else {
        p.flipped = 1, p.depth++;
        if (probe(d.candidate[0] ^ 1, true)) return;
      }
    }
    end(failure);
  }

  GD_FN Domain domain() const { return {model, d, int(p.reach)}; }

  // The bound of a candidate's up branch; the down branch has one less.
  GD_FN double split(int j) const { return is_switch_binary(model, j) ? 1 : floor(d.x[j]) + 1; }

  // Applies a candidate's fixing and propagates it. Undone on a conflict, or unless `keep`.
  GD_BIG bool probe(int candidate, bool keep, bool pin = false) const {
    int j = candidate / 2, up = candidate % 2;
    if (leader()) domain().force(j, split(j) - !up, up ? 1 : -1);
    if (leader() && pin) domain().force(j, split(j) - !up, up ? -1 : 1);
    bool feasible = domain().propagate();
    domain().settle(feasible && keep);
    return feasible;
  }

  // Fixes up to `quota` candidates in turn, each the other way if propagation refutes it.
  // False if both ways are refuted.
  GD_BIG bool fix_best(int quota) {
    p.fixed = 0;
    for (int r = 0; r < p.candidates && p.fixed < quota; r++) {
      int candidate = d.candidate[r], j = candidate / 2;
      if (d.lower[j] >= split(j) || d.upper[j] < split(j)) continue;
      p.fixed++, p.depth++;
      // Looking ahead finds that a fixing is the only way, which saves the LP of its flip.
      bool other_way = !style.look_ahead || probe(candidate ^ 1, false);
      p.flipped = !other_way;
      if (probe(candidate, true, style.pin)) continue;
      p.flipped = 1;
      if (other_way && probe(candidate ^ 1, true)) continue;
      if (!region.soft) return false;
      p.reach = kSwitches;  // From here on, penalised slack absorbs what the rows cannot.
      if (!probe(candidate, true) && !probe(candidate ^ 1, true)) return false;
    }
    return true;
  }

  // Fixes every integer to its rounded value, for a last LP at the true costs.
  GD_FN void fix_all() {
    GD_EACH(position, region.n_integers) {
      int j = region.free[position];
      d.lower[j] = d.upper[j] = smaller(larger(d.point[j], region.lower[j]), region.upper[j]);
    }
    sync();
    p.finishing = 1, p.depth += p.candidates, p.fixed = 0;  // Nothing to backtrack over.
  }

  GD_FN void accept_lp_solution() {
    GD_EACH(position, region.n_free) {
      int j = region.free[position];
      double value = d.inbox[1 + position];
      d.x[j] = model.integrality[j] > 0 ? smaller(larger(value, d.lower[j]), d.upper[j]) : value;
      d.node_lower[position] = d.lower[j], d.node_upper[position] = d.upper[j];
    }
    sync();
    p.bulk = smaller(style.bulk, 2 * p.bulk);
  }

  GD_FN void restore_node() const {
    sync();
    GD_EACH(position, region.n_free) {
      int j = region.free[position];
      d.lower[j] = d.node_lower[position], d.upper[j] = d.node_upper[position];
    }
    sync();
  }

  GD_FN void start() {
    p = Progress{};
    p.reach = smaller(region.reach, style.reach), p.bulk = style.bulk, p.objective = infinity();
    GD_EACH(position, region.n_free) {
      int j = region.free[position];
      d.lower[j] = d.sent_lower[position] = region.lower[j];
      d.upper[j] = d.sent_upper[position] = region.upper[j];
    }
    sync();
    if (style.drop > 0) kick(false, style.drop);
    if (style.add > 0) kick(true, style.add);
    if (style.cluster > 0 || style.hold_on > 0 || style.hold_off > 0) hold();
  }

  // Whether column j rises to be of use: a switch goes on, or another integer leaves its lower bound.
  GD_FN bool rises_into_use(int j) const { return !is_switch_binary(model, j) || model.switch_on[model.governed[model.governed_start[j]]]; }

  GD_FN bool outside(int position) const { return style.cluster > 0 && d.inbox[1 + position] != 0; }

  GD_FN void hold() {
    Random random(region.seed, style.number, -4);
    GD_EACH(position, region.n_integers) {
      int j = region.free[position];
      double at = region.centre[position];
      bool in_use = at != (rises_into_use(j) ? region.lower[j] : region.upper[j]);
      if (d.lower[j] == d.upper[j] || at < d.lower[j] || at > d.upper[j]) continue;
      if (outside(position) || random.uniform(j) < (in_use ? style.hold_on : style.hold_off)) domain().force(j, at, 1), domain().force(j, at, -1);
    }
    bool feasible = domain().propagate();
    domain().settle(feasible);
    if (!feasible) end(kEndInfeasible);
  }

  // Moves `count` integers away from the centre. The dives of a wave walk along one shuffled list,
  // so that they do not repeat each other.
  GD_BIG void kick(bool add, int count) {
    Random order(region.seed, -1, add);
    int found = select(region, d, [&](int position) -> Choice {
      int j = region.free[position];
      bool up = add == rises_into_use(j);
      double from = region.centre[position];
      if (outside(position) || (up ? from >= d.upper[j] : from <= d.lower[j])) return {-infinity(), up};
      d.x[j] = from + (up ? 0.5 : -0.5);
      return {order.uniform(j), up};
    });
    Random random(region.seed, style.number, -1);
    for (int tried = 0; tried < found && tried < count + 2 && count > 0; tried++) {
      int r = tried == 0 ? (long long)style.number % found : int(random.uniform(tried, add) * found);
      if (probe(d.candidate[r], true)) count--, p.depth++;
    }
  }

  GD_FN void send_changes(int slot) const {
    sync();
    GD_EACH(position, region.n_integers) {
      int j = region.free[position];
      if (d.lower[j] == d.sent_lower[position] && d.upper[j] == d.sent_upper[position]) continue;
      double* change = d.changes + 4LL * increment(d.n_changes);
      change[0] = slot, change[1] = position;
      change[2] = d.sent_lower[position] = d.lower[j], change[3] = d.sent_upper[position] = d.upper[j];
    }
  }
};

// Gives a slot of the batch the region's held columns. Needed once a wave.
GD_FN void enter(const Model& model, const Region& region, const Batch& batch, int slot) {
  Batch d = slice(model, region, batch, slot);
  GD_EACH(j, model.n) d.x[j] = d.point[j] = d.lower[j] = region.lower[j], d.upper[j] = region.upper[j];
}

// The caller zeroes `n_changes` before it advances the slots of a batch.
GD_FN void advance(const Model& model, const Region& region, const Batch& batch, int slot) {
  Batch d = slice(model, region, batch, slot);
  int status = int(d.inbox[0]);
  if (status == kIdle) return;
  Dive dive{model, region, d, *d.style, *d.progress};
  sync();
  dive.step(status);
  dive.p.steps++;
  if (dive.p.outcome == kRunning) dive.send_changes(slot);
  if (leader()) *d.progress = dive.p;
}

}  // namespace gd
