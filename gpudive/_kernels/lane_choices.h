// The decisions of all lanes: each scores its candidates, finds the score from which it fixes them, and does.
// A histogram takes the place of sorting.
#pragma once
#include "guide.h"
#include "lane_domain.h"
#include "score.h"

namespace gd {

constexpr float kLeastFraction = 0.01f;  // Smaller fractions are mostly PDHG's noise.
constexpr float kHistogramUnit = 256;    // Whole numbers add up alike in any order.
constexpr double kColumnKeys = 2147483648.0;

GD_FN float fraction_of(float use) {
  return use - floorf(use + float(kSettled));
}

// As in guide.h, a switch's flow raises the use of its binary. A fixed integer has no use.
GD_FN void measure_use(const LaneGroup& group) {
  const LaneLp& lp = group.lp;
  float fractionality[kGroup] = {};
  for (int j = group.begin; j < group.end; j++) {
    float* use = group.use[j];
    const float* x = group.anchor[j];
    float rest = lp.rest[j];
    float direction = lp.direction[j];
    GD_EACH_LANE(l) {
      use[l] = direction * (x[l] - rest);
    }
    for (int e = lp.switch_start[j]; e < lp.switch_start[j + 1]; e++) {
      int s = lp.switch_of[e];
      int y = lp.switch_variable[s];
      if (y == j) {
        break;
      }
      const float* flow = group.anchor[y];
      float centre = lp.centre[y];
      FlowScale<float> scale = {lp.trickle[s], lp.minimum[s], lp.usual_flow[s]};
      float highest = lp.highest_level[s];
      GD_EACH_LANE(l) {
        use[l] = at_least(use[l], at_most(scale.level_of(flow[l] + centre), highest));
      }
    }
    const float* lower = group.lower[j];
    const float* upper = group.upper[j];
    GD_EACH_LANE(l) {
      use[l] = lower[l] < upper[l] ? use[l] : 0;
      float fraction = fraction_of(use[l]);
      fractionality[l] += fraction >= kLeastFraction ? at_most(fraction, 1 - fraction) : 0;
    }
  }
  group.leave_sum(kShortfall, fractionality);
}

// The paper's score for the binary's switch that lies deepest in its gap, from 0 to 100, and its rounding.
// Without such a switch, the score is the paper's -1.
GD_FN Choice by_paper(const LaneGroup& group, int l, int z) {
  const LaneLp& lp = group.lp;
  Choice best = {-1, true};
  for (int e = lp.switch_start[z]; e < lp.switch_start[z + 1]; e++) {
    int s = lp.switch_of[e];
    int y = lp.switch_variable[s];
    float flow = group.anchor[y][l] + lp.centre[y];
    bool is_in_gap = y != z && flow > lp.trickle[s] && flow < lp.minimum[s] - flow_tolerance(lp, s);
    if (is_in_gap && 100 * depth_in_gap(flow, lp.minimum[s]) > best.score) {
      best = {100 * depth_in_gap(flow, lp.minimum[s]), rounds_on(flow, lp.minimum[s], 0.5)};
    }
  }
  return best;
}

// For a fractional integer. The score lies in [0, 1), and "up" means into use.
GD_FN Choice choice_of(const LaneGroup& group, int l, int j, float fraction) {
  const LaneState& state = group.state[l];
  Choice choice = {fraction, true};
  if (state.rule == kSurestRounding) {
    choice = {fabs(2 * fraction - 1), fraction >= 0.5f};
  } else if (state.rule == kPaperScore) {
    Choice paper = by_paper(group, l, j);
    choice = {paper.score < 0 ? fraction / 2 : 0.5 + paper.score / 200, paper.up};
  }
  double draw = Random(state.number, 0, 0).uniform(j);
  choice.score = smaller((1 - state.noise) * choice.score + state.noise * draw, 0.999999);
  return choice;
}

GD_FN void score_candidates(const LaneGroup& group) {
  for (int l = 0; l < kGroup; l++) {
    if (!group.state[l].is_deciding) {
      continue;
    }
    int* histogram = group.lanes.histogram + (group.first_lane + l) * kBuckets;
    double best_key = -infinity();
    for (int j = group.begin; j < group.end; j++) {
      float use = group.use[j][l];
      if (use == 0 || !(fraction_of(use) >= kLeastFraction)) {
        continue;
      }
      float fraction = fraction_of(use);
      Choice choice = choice_of(group, l, j, fraction);
      float move = choice.up ? 1 - fraction : fraction;
      add_to(histogram + int(choice.score * kBuckets), 1 + int(kHistogramUnit * move));
      best_key = larger(best_key, floor(choice.score * (1 << 20)) * kColumnKeys + j);
    }
    push(&group.state[l].best_key, best_key, 1);
  }
}

// A lane takes candidates until they have moved by half of its share of the fractionality. The LP then takes
// about as much from the others.
GD_FN void choose_thresholds(const LaneGroup& group) {
  for (int l = 0; l < kGroup; l++) {
    LaneState& state = group.state[l];
    int* histogram = group.lanes.histogram + (group.first_lane + l) * kBuckets;
    double left = 0.5 * state.share * state.fractionality * kHistogramUnit;
    int bucket = kBuckets - 1;
    while (bucket > 0 && histogram[bucket] <= left) {
      left -= histogram[bucket];
      bucket--;
    }
    state.last_bucket = bucket;
    state.last_share = float(left / larger(histogram[bucket], 1));
    state.best_column = state.best_key < 0 ? -1 : int((long long)state.best_key % (long long)kColumnKeys);
    state.best_key = -infinity();
    for (int each = 0; each < kBuckets; each++) {
      histogram[each] = 0;
    }
  }
}

GD_FN void fix_at_use(const LaneGroup& group, int l, int j, float use) {
  float wanted = group.lp.rest[j] + group.lp.direction[j] * use;
  float value = at_most(at_least(wanted, group.lower[j][l]), group.upper[j][l]);
  group.lower[j][l] = value;
  group.upper[j][l] = value;
}

GD_FN void fix_candidate(const LaneGroup& group, int l, int j) {
  const LaneState& state = group.state[l];
  float use = group.use[j][l];
  float whole = floorf(use + float(kSettled));
  if (state.holds_settled && whole != 0 && use - whole < float(kSettled)) {
    return fix_at_use(group, l, j, whole);
  }
  if (!(use - whole >= kLeastFraction)) {
    return;
  }
  Choice choice = choice_of(group, l, j, use - whole);
  int bucket = int(choice.score * kBuckets);
  bool is_drawn = bucket == state.last_bucket && Random(state.number, 0, 0).uniform(j, 1) < state.last_share;
  if (j == state.best_column) {
    fix_at_use(group, l, j, whole + float(choice.up != bool(state.is_contrary)));
  } else if (bucket > state.last_bucket || is_drawn) {
    fix_at_use(group, l, j, whole + float(choice.up));
  }
}

GD_FN void fix_candidates(const LaneGroup& group) {
  for (int j = group.begin; j < group.end; j++) {
    for (int l = 0; l < kGroup; l++) {
      if (group.use[j][l] != 0 && group.state[l].is_deciding) {
        fix_candidate(group, l, j);
      }
    }
  }
}

// A lane whose fixings have met a conflict becomes a copy of lane 0, which takes no decisions, and tries
// again with fewer. Returns whether there is one.
GD_FN bool prepare_retries(const LaneGroup& group) {
  bool any = false;
  for (int l = 0; l < kGroup; l++) {
    LaneState& state = group.state[l];
    int lane = group.first_lane + l;
    state.is_deciding = state.is_deciding && state.has_failed;
    state.parent = state.is_deciding ? 0 : lane;
    if (state.is_deciding) {
      state.number++;
      state.share = state.retry_share;
      state.holds_settled = 0;
      state.has_failed = 0;
      state.has_retried = 1;
      state.fractionality = group.lanes.state[0].fractionality;
      state.control = group.lanes.state[0].control;
      any = true;
    }
  }
  return any;
}

}  // namespace gd
