// One step of one dive: the body of the loop in Algorithm 1 of Halbig et al. (2024).
// A step takes an LP result from the inbox, and leaves the bounds of the next LP in `changes`.
#pragma once
#include "batched_domain.h"
#include "check.h"

namespace gd {

struct Dive {
  const Model& model;
  const Subproblem& subproblem;
  const Batch& dive;
  Style style;
  Progress progress;  // Each thread keeps its own, identical copy during a step.
  Ruling ruling;

  GD_FN void step(int status) {
    if (status == kStart) {
      return start();
    }
    if (status == kFailed || status == kInterrupted) {
      return end(status == kFailed ? kEndError : kEndStopped);
    }
    if (status == kInfeasible || status == kCutOff || status == kRefused) {
      progress.refused |= status == kRefused && progress.fixed == 1;
      return backtrack(status == kCutOff ? kEndCutOff : kEndInfeasible);
    }
    if (progress.steps > kMostSteps + 4 * subproblem.n_integers) {
      return end(kEndStopped);
    }

    progress.refused = 0;
    accept_lp_solution();
    bool rounds = Checker{model, subproblem, dive}.round_and_keep(progress);
    if (progress.finishing) {
      return end(rounds ? kEndCutOff : kEndError);
    }
    list_candidates(status == kUnbounded);
    if (progress.candidates == 0 && rounds) {
      return end(kEndCutOff);
    }
    if (progress.candidates == 0 || (rounds && style.fixing.finish_early && status == kSolved)) {
      return fix_all();
    }
    if (!fix_best(larger(1, ceil(progress.bulk * progress.candidates)))) {
      backtrack(kEndInfeasible);
    }
  }

  GD_FN Scorer scorer() const {
    return {model, subproblem, dive, style.choice, Random(subproblem.seed, style.number, progress.steps),
            ruling};
  }

  // The point of an unbounded LP is arbitrary, so a user's rule is not asked about it.
  GD_FN void list_candidates(bool unbounded) {
    Scorer own = scorer();
    own.ruling = unbounded ? Ruling{} : ruling;
    progress.candidates =
        select(subproblem, dive, [&](int position) { return own.of_column(position, unbounded); });
  }

  // A dive that has met a solution is feasible, however it ends.
  GD_FN void end(int outcome) { progress.outcome = progress.objective < infinity() ? kEndFeasible : outcome; }

  // Returns to the last feasible LP, and fixes half as many candidates, or the only one the other way.
  GD_FN void backtrack(int failure) {
    while (progress.fixed > 0 && !(progress.fixed == 1 && progress.flipped)) {
      if (progress.backtracks++ - style.fixing.refusals >= style.fixing.backtracks) {
        break;
      }
      restore_node();
      progress.depth -= progress.fixed;
      progress.finishing = 0;
      if (progress.fixed > 1) {
        progress.bulk = 0.5 * progress.fixed / progress.candidates;
        if (fix_best(progress.fixed / 2)) {
          return;
        }
      } else {
        progress.flipped = 1;
        progress.depth++;
        if (probe(dive.candidate[0] ^ 1, true)) {
          return;
        }
      }
    }
    if (!let_penalties_back()) {
      end(failure);
    }
  }

  // Returns to a fixing that was refused, since its other direction has failed.
  GD_FN bool let_penalties_back() {
    if (!progress.refused) {
      return false;
    }
    restore_node();
    progress.refused = 0;
    progress.flipped = 1;
    return probe(dive.candidate[0], true, style.fixing.pin);
  }

  GD_FN BatchedDomain domain() const { return {model, dive, int(progress.scope)}; }

  // The bound of a candidate's up branch; the down branch has one less.
  GD_FN double split(int j) const { return is_switch_binary(model, j) ? 1 : floor(dive.x[j]) + 1; }

  // Applies a candidate's fixing and propagates it. Undone on a conflict, or unless `keep`.
  GD_BIG bool probe(int candidate, bool keep, bool pin = false) const {
    int j = candidate / 2;
    bool up = candidate % 2;
    if (leader()) {
      domain().force(j, split(j) - !up, up ? 1 : -1);
    }
    if (leader() && pin) {
      domain().force(j, split(j) - !up, up ? -1 : 1);
    }
    bool feasible = domain().propagate();
    domain().settle(feasible && keep);
    return feasible;
  }

  // Fixes up to `quota` candidates in turn, each the other way if propagation refutes it.
  // False if both ways are refuted.
  GD_BIG bool fix_best(int quota) {
    progress.fixed = 0;
    for (int r = 0; r < progress.candidates && progress.fixed < quota; r++) {
      int candidate = dive.candidate[r];
      int j = candidate / 2;
      if (dive.lower[j] >= split(j) || dive.upper[j] < split(j)) {
        continue;
      }
      progress.fixed++;
      progress.depth++;
      // Looking ahead finds that a fixing is the only way, which saves the LP of its flip.
      bool other_way = !style.fixing.look_ahead || probe(candidate ^ 1, false);
      progress.flipped = !other_way;
      if (probe(candidate, true, style.fixing.pin)) {
        continue;
      }
      progress.flipped = 1;
      if (other_way && probe(candidate ^ 1, true)) {
        continue;
      }
      if (!subproblem.soft) {
        return false;
      }
      progress.scope = kSwitches;  // From here on, penalised slack absorbs what the rows cannot.
      if (!probe(candidate, true) && !probe(candidate ^ 1, true)) {
        return false;
      }
    }
    return true;
  }

  // Fixes every integer to its rounded value, for a last LP at the true costs.
  GD_FN void fix_all() {
    GD_EACH(position, subproblem.n_integers) {
      int j = subproblem.free[position];
      dive.lower[j] = smaller(larger(dive.point[j], subproblem.lower[j]), subproblem.upper[j]);
      dive.upper[j] = dive.lower[j];
    }
    sync();
    progress.finishing = 1;
    progress.depth += progress.candidates;
    progress.fixed = 0;  // Nothing to backtrack over.
  }

  GD_FN void accept_lp_solution() {
    GD_EACH(position, subproblem.n_free) {
      int j = subproblem.free[position];
      double value = dive.inbox[1 + position];
      dive.x[j] = model.integrality[j] > 0 ? smaller(larger(value, dive.lower[j]), dive.upper[j]) : value;
      dive.node_lower[position] = dive.lower[j];
      dive.node_upper[position] = dive.upper[j];
    }
    sync();
    progress.bulk = smaller(style.choice.bulk, 2 * progress.bulk);
  }

  GD_FN void restore_node() const {
    sync();
    GD_EACH(position, subproblem.n_free) {
      int j = subproblem.free[position];
      dive.lower[j] = dive.node_lower[position];
      dive.upper[j] = dive.node_upper[position];
    }
    sync();
  }

  GD_FN void start() {
    progress = Progress{};
    progress.scope = int(smaller(subproblem.scope, style.fixing.scope));
    progress.bulk = style.choice.bulk;
    progress.objective = infinity();
    GD_EACH(position, subproblem.n_free) {
      int j = subproblem.free[position];
      dive.lower[j] = subproblem.lower[j];
      dive.upper[j] = subproblem.upper[j];
      dive.sent_lower[position] = subproblem.lower[j];
      dive.sent_upper[position] = subproblem.upper[j];
    }
    sync();
    if (style.start.drop > 0) {
      kick(false, style.start.drop);
    }
    if (style.start.add > 0) {
      kick(true, style.start.add);
    }
    if (style.start.hold_on > 0 || style.start.hold_off > 0) {
      hold();
    }
  }

  // Fixes some integers at the current solution.
  GD_FN void hold() {
    Random random(subproblem.seed, style.number, kHoldStream);
    GD_EACH(position, subproblem.n_integers) {
      int j = subproblem.free[position];
      double at = subproblem.current[position];
      if (dive.lower[j] == dive.upper[j] || at < dive.lower[j] || at > dive.upper[j]) {
        continue;
      }
      bool in_use = at != (rises_into_use(model, j) ? subproblem.lower[j] : subproblem.upper[j]);
      double share = in_use ? style.start.hold_on : style.start.hold_off;
      if (random.uniform(j) < share) {
        domain().force(j, at, 1);
        domain().force(j, at, -1);
      }
    }
    bool feasible = domain().propagate();
    domain().settle(feasible);
    if (!feasible) {
      end(kEndInfeasible);
    }
  }

  // Moves `count` integers away from the current solution. The dives of a wave walk along one shuffled list,
  // so that they do not repeat each other.
  GD_BIG void kick(bool add, int count) {
    Random order(subproblem.seed, -1, add);
    int found = select(subproblem, dive, [&](int position) -> Choice {
      int j = subproblem.free[position];
      bool up = add == rises_into_use(model, j);
      double from = subproblem.current[position];
      if (up ? from >= dive.upper[j] : from <= dive.lower[j]) {
        return {-infinity(), up};
      }
      dive.x[j] = from + (up ? 0.5 : -0.5);
      return {order.uniform(j), up};
    });
    Random random(subproblem.seed, style.number, kKickStream);
    for (int tried = 0; tried < found && tried < count + 2 && count > 0; tried++) {
      int r = tried == 0 ? style.number % found : int(random.uniform(tried, add) * found);
      if (probe(dive.candidate[r], true)) {
        count--;
        progress.depth++;
      }
    }
  }

  GD_FN void send_changes(int slot) const {
    sync();
    GD_EACH(position, subproblem.n_integers) {
      int j = subproblem.free[position];
      if (dive.lower[j] == dive.sent_lower[position] && dive.upper[j] == dive.sent_upper[position]) {
        continue;
      }
      dive.sent_lower[position] = dive.lower[j];
      dive.sent_upper[position] = dive.upper[j];
      double* change = dive.changes + 4LL * increment(dive.n_changes);
      change[0] = slot;
      change[1] = position;
      change[2] = dive.lower[j];
      change[3] = dive.upper[j];
    }
  }
};

// Gives a slot of the batch the subproblem's held columns. Needed once a wave.
GD_FN void enter(const Model& model, const Subproblem& subproblem, const Batch& batch, int slot) {
  Batch dive = slice(model, subproblem, batch, slot);
  GD_EACH(j, model.n) {
    dive.x[j] = subproblem.lower[j];
    dive.point[j] = subproblem.lower[j];
    dive.lower[j] = subproblem.lower[j];
    dive.upper[j] = subproblem.upper[j];
  }
}

// The caller zeroes `n_changes` before it advances the slots of a batch.
GD_FN void advance(const Model& model, const Subproblem& subproblem, const Batch& batch, int slot,
                   Ruling ruling = {}) {
  Batch own = slice(model, subproblem, batch, slot);
  int status = int(own.inbox[0]);
  if (status == kIdle) {
    return;
  }
  Dive dive{model, subproblem, own, *own.style, *own.progress, ruling};
  sync();
  dive.step(status);
  dive.progress.steps++;
  if (dive.progress.outcome == kRunning) {
    dive.send_changes(slot);
  }
  if (leader()) {
    *own.progress = dive.progress;
  }
}

}  // namespace gd
