// Scoring and selection of candidates.
#pragma once
#include "team.h"

namespace gd {

struct Choice {
  double score;  // Minus infinity for a column that is no candidate.
  bool up;
};

GD_FN bool is_switch_binary(const Model& model, int j) {
  return model.governed_start[j] < model.governed_start[j + 1];
}
// Whether column j rises to be of use: a switch goes on, or another integer leaves its lower bound.
GD_FN bool rises_into_use(const Model& model, int j) {
  return !is_switch_binary(model, j) || model.switch_on[model.governed[model.governed_start[j]]];
}
GD_FN bool in_gap(double y, double minimum) {
  return y > kZero && y < minimum - kZero;
}
// The paper's score of a switch in its gap is a hundred times this.
GD_FN double depth_in_gap(double y, double minimum) {
  return (minimum - y) / minimum;
}
// The paper's rounding function has the threshold 0.5.
GD_FN bool rounds_on(double y, double minimum, double threshold) {
  return y >= threshold * minimum - kZero;
}
GD_FN double squash(double v) {
  return v / (1 + v);
}  // [0, infinity) to [0, 1), in order.

// A user's scores for one dive, from an Offer. Without `place`, the dive's style decides.
struct Ruling {
  const int* place = nullptr;
  const double* score = nullptr;
  const double* direction = nullptr;
  int* nans = nullptr;

  // However low its score, a candidate remains one.
  GD_FN Choice of(long long key) const {
    int r = place[key];
    if (score[r] != score[r] || direction[r] != direction[r]) {
      increment(nans);
      return {0, false};
    }
    return {larger(score[r], -1e308), direction[r] > 0};
  }
};

struct Scorer {
  const Model& model;
  const Subproblem& subproblem;
  const Batch& dive;
  const ChoiceStyle& style;
  Random random;
  Ruling ruling;

  GD_FN double stray(int j, int draw) const { return style.noise * (2 * random.uniform(j, draw) - 1); }
  GD_FN bool fractional(int j) const { return fabs(dive.x[j] - nearest(dive.x[j])) > model.integrality[j]; }

  // Whether a switch of the binary z is a candidate, since it is neither cleanly on nor off.
  GD_FN bool is_open(int s, int z) const {
    double y = dive.x[model.switch_variable[s]];
    bool z_on = nearest(dive.x[z]) == model.switch_on[s];
    return fractional(z) || (z_on ? y < model.switch_minimum[s] - kZero : y > kZero);
  }

  // The paper's score and rounding function, for one switch of the binary z.
  GD_FN Choice of_switch(int s, int z) const {
    double y = dive.x[model.switch_variable[s]];
    double minimum = model.switch_minimum[s];
    bool z_on = nearest(dive.x[z]) == model.switch_on[s];
    bool flows = y > kZero;
    if (!is_open(s, z)) {
      return {-infinity(), false};
    }
    if (ruling.place) {
      Choice given = ruling.of(model.n + s);
      return {given.score, given.up == bool(model.switch_on[s])};
    }
    double threshold = smaller(1, style.threshold + 0.5 * stray(z, 1));
    bool on = flows ? rounds_on(y, minimum, threshold) : z_on && minimum == 0;
    double score = -1 - random.uniform(z);  // The paper's -1, with its ties broken.
    if (in_gap(y, minimum)) {
      score = larger(0, 100 * (depth_in_gap(y, minimum) + stray(z, 2)));
    } else if (style.large_first && flows) {
      score = 200 + y * (1 + stray(z, 2));
    }
    return {score, on == bool(model.switch_on[s])};
  }

  // Any other integer, scored within [-300, -100] and binaries first.
  GD_FN Choice of_integer(int position) const {
    int j = subproblem.free[position];
    if (!fractional(j)) {
      return {-infinity(), false};
    }
    if (ruling.place) {
      return ruling.of(j);
    }
    double part = dive.x[j] - floor(dive.x[j]);
    double cost = model.cost[j];
    Rule rule = style.rule;
    bool up = part >= style.threshold + 0.5 * stray(j, 1);
    if (rule == kFarkas && cost != 0) {
      up = cost < 0;
    }
    if (rule == kGuided) {
      up = subproblem.current[position] > dive.x[j];
    }
    if (rule == kFewestLocks && model.locks[j] != 0) {
      up = model.locks[j] != 2;
    }
    double closeness = up ? part : 1 - part;
    double merit = rule == kFarkas ? fabs(cost) : closeness;
    bool binary = subproblem.lower[j] == 0 && subproblem.upper[j] == 1;
    return {(binary ? -200 : -300) + 100 * squash(merit * (1 + stray(j, 2))), up};
  }

  // An unbounded LP says nothing about switches, so each open one is a candidate with a random direction.
  GD_FN Choice of_column(int position, bool unbounded) const {
    int j = subproblem.free[position];
    Choice best = {-infinity(), false};
    if (dive.lower[j] == dive.upper[j]) {
      return best;
    }
    if (!is_switch_binary(model, j)) {
      return of_integer(position);
    }
    if (unbounded) {
      return {random.uniform(j), random.uniform(j, 1) < 0.5};
    }
    for (int e = model.governed_start[j]; e < model.governed_start[j + 1]; e++) {
      Choice choice = of_switch(model.governed[e], j);
      if (choice.score > best.score) {
        best = choice;
      }
    }
    return best;
  }
};

// Puts the better of two candidates first. Ties go to the lower column, so that the order is unique.
GD_FN void order_pair(const Batch& dive, int a, int b) {
  double first = dive.score[a];
  double second = dive.score[b];
  int candidate = dive.candidate[a];
  if (first > second || (first == second && candidate < dive.candidate[b])) {
    return;
  }
  dive.score[a] = second;
  dive.score[b] = first;
  dive.candidate[a] = dive.candidate[b];
  dive.candidate[b] = candidate;
}

// A bitonic network whose comparators all point one way, so `count` need not be a power of two.
GD_FN void sort_candidates(const Batch& dive, int count) {
  for (int block = 2; block < 2 * count; block *= 2) {
    for (int half = block / 2; half > 0; half /= 2) {
      int mask = half == block / 2 ? block - 1 : half;
      GD_EACH(a, count) {
        int b = a ^ mask;
        if (a < b && b < count) {
          order_pair(dive, a, b);
        }
      }
      sync();
    }
  }
}

// Lists the candidates that `choose(position)` gives, best first, and returns their number.
template <class Choose>
GD_FN int select(const Subproblem& subproblem, const Batch& dive, Choose choose) {
  GD_EACH(position, subproblem.n_integers) {
    Choice choice = choose(position);
    if (choice.score == -infinity()) {
      continue;
    }
    int r = increment(dive.counters + kFound);
    dive.score[r] = choice.score;
    dive.candidate[r] = 2 * subproblem.free[position] + choice.up;
  }
  int count = take(dive.counters + kFound);
  sort_candidates(dive, count);
  return count;
}

}  // namespace gd
