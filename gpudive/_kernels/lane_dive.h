// The decisions of a PDHG dive. Each round fixes some integers, and turns the lane's decisions into costs and
// soft bounds for the next epoch.
//
// A fixing is a price, never a bound, so no lane's LP becomes infeasible. A fixing that the LP keeps missing
// is reversed, and then insisted on more. Of two decisions that clash, the one that has been reversed less
// often therefore gives way.
#pragma once
#include "lane_view.h"

namespace gd {

constexpr float kLeastFraction = 0.02f;     // Smaller ones are mostly PDHG's noise.
constexpr int kMostMisses = 2;              // A single miss may only show that the prices have yet to settle.
constexpr float kReversalChance = 0.5f;     // Decisions that clash must not all give way at once.
constexpr float kSureMiss = 0.1f;           // Misses that add up to less are reversed with a lower chance.
constexpr float kInsistenceGrowth = 1.55f;  // With each reversal.
constexpr float kInsistencePerMiss = 1.02f;  // With each round in which a missed fixing stays.
constexpr float kMostInsistence = 1e6f;
constexpr float kOffPrice = 2;  // Times the price of "on". Fewer set-ups are more often feasible.
constexpr float kFloatError = 1e-6f;

class DiveView {
 public:
  GD_FN DiveView(const LaneLp& lp, const Lanes& lanes, const DiveData& dive, int lane)
      : view(lp, lanes, lane),
        dive(dive),
        round(dive.rounds[view.state->round]),
        random(dive.seed, view.state->number, round.number),
        tile(lanes.tile),
        decisions(lanes.decisions + lane_offset(lane, int(tile), kDecisionArrays * dive.n_integers)) {}

  GD_FN void decide(int k) const {
    if (own(kIsFixed, k)) {
      review(k);
    }
    if (!own(kIsFixed, k)) {
      try_to_fix(k);
    }
  }

  // Gives a column the costs and soft bounds of the decisions that concern it.
  GD_FN void steer(int j) const {
    const SteeredColumn& column = dive.columns[j];
    Steering steering{-column.given_slope, -float(infinity()), float(infinity()), 0, 0, false};
    steering.charge = -column.given_slope * value_of(j);
    steering.is_missed = column.integer >= 0 && own(kMisses, column.integer) != 0;
    if (column.integer >= 0 && own(kIsFixed, column.integer)) {
      const DiveInteger& integer = dive.integers[column.integer];
      float value = integer.rest + integer.direction * own(kUse, column.integer);
      hold(steering, column.integer, value, value, integer.price);
    }
    for (int e = column.first_switch; e < column.end_switch; e++) {
      steer_flow(steering, dive.switches[dive.column_switches[e]]);
    }
    float unit = view.lp.unit[j];
    view.set(kExtraCost, j, steering.cost * unit);
    view.set(kSoftLower, j, steering.lower / unit);
    view.set(kSoftUpper, j, steering.upper / unit);
    view.set(kSoftPrice, j, steering.price * unit);
    view.set(kCharge, j, steering.charge);
    view.set(kIsMissed, j, steering.is_missed);
  }

 private:
  // The members of SteeringArray, before scaling.
  struct Steering {
    float cost;
    float lower;
    float upper;
    float price;
    float charge;
    bool is_missed;
  };
  const LaneView<OneCell> view;
  const DiveData dive;
  const DiveRound round;
  const Random random;
  const long long tile;
  float* const decisions;

  GD_FN float& own(DecisionArray array, int k) const {
    return decisions[(array * dive.n_integers + k) * tile];
  }
  GD_FN float value_of(long long line) const { return view.get(kStepped, line) * view.lp.unit[line]; }

  GD_FN float use_in_lp(const DiveInteger& integer) const {
    return integer.line < 0 ? integer.cost < 0 : (value_of(integer.line) - integer.rest) * integer.direction;
  }

  // The use that the LP's point asks for. A switch asks by its flow, as in the paper: all of it from its
  // minimum on, and that share of it below.
  GD_FN float wanted_use(const DiveInteger& integer) const {
    float for_use = 0;
    float for_rest = 0;
    for (int s = integer.first_switch; s < integer.end_switch; s++) {
      const DiveSwitch& governed = dive.switches[s];
      float level = governed.is_sloped ? at_most(value_of(governed.line) / governed.usual, 1.0f) : 0;
      for_use = governed.on_use ? at_least(for_use, level) : for_use;
      for_rest = governed.on_use ? for_rest : at_least(for_rest, level);
    }
    float use = use_in_lp(integer);
    return for_use > 0 ? at_least(use, for_use / at_least(for_use + for_rest, 1.0f)) : use;
  }

  // The largest share by which the LP's point misses the fixing at this use.
  GD_FN float miss_of(const DiveInteger& integer, float use) const {
    float noise = kFloatError * (size_of(use) + size_of(integer.rest));
    float miss = integer.line < 0 ? 0 : size_of(use_in_lp(integer) - use) - noise;
    for (int s = integer.first_switch; s < integer.end_switch; s++) {
      const DiveSwitch& governed = dive.switches[s];
      float flow = value_of(governed.line);
      float least = round.is_ending ? (governed.minimum + governed.safe_minimum) / 2 : governed.minimum;
      miss = at_least(miss, (use == governed.on_use ? least - flow : flow) / governed.usual);
    }
    return miss;
  }

  // Keeps a fixing, reverses it or releases it. A plain integer is never reversed, since the LP by itself
  // takes it to the better side once it is free.
  GD_FN void review(int k) const {
    const DiveInteger& integer = dive.integers[k];
    float use = own(kUse, k);
    float miss = miss_of(integer, use);
    own(kMisses, k) = miss > round.tolerance ? at_least(own(kMisses, k), 0.0f) + 1 : 0;
    float urge = at_most(miss * own(kMisses, k) / kSureMiss, 1.0f);
    if (own(kMisses, k) >= kMostMisses && random.uniform(k, 0) < kReversalChance * urge) {
      bool goes_down = use >= integer.most_use || (use > integer.least_use && use_in_lp(integer) < use);
      own(kUse, k) = use + (goes_down ? -1 : 1);
      own(kIsFixed, k) = integer.is_sloped;
      own(kMisses, k) = -1;
      own(kInsistence, k) = at_most(own(kInsistence, k) * kInsistenceGrowth, kMostInsistence);
    } else if (own(kMisses, k) >= kMostMisses) {
      own(kInsistence, k) = at_most(own(kInsistence, k) * kInsistencePerMiss, kMostInsistence);
    } else if (!round.is_ending && !own(kMisses, k)) {
      bool is_released = use == 0 ? random.uniform(k, 1) < round.release_chance : is_idle(integer);
      own(kIsFixed, k) = !is_released;
    }
  }

  // Whether it pays for switches that are on and carry nothing.
  GD_FN bool is_idle(const DiveInteger& integer) const {
    bool has_flow = integer.first_switch == integer.end_switch || integer.cost <= 0;
    for (int s = integer.first_switch; s < integer.end_switch && !has_flow; s++) {
      has_flow = value_of(dive.switches[s].line) > kLeastFraction * dive.switches[s].usual;
    }
    return !has_flow;
  }

  // An integer at rest stays free until the end, since the others' fixings may yet need it.
  GD_FN void try_to_fix(int k) const {
    const DiveInteger& integer = dive.integers[k];
    float wanted = wanted_use(integer);
    const RoundingRule rule = integer.is_sloped ? round.sloped : round.plain;
    float noise = at_most(round.tolerance, kLeastFraction);
    float below = floorf(wanted + noise);
    float fraction = wanted - below;
    bool is_whole = fraction <= noise;
    own(kMisses, k) = is_whole ? 0 : -1;
    if (is_whole && below == 0 && !round.fixes_all) {
      return;
    }
    bool goes_up = !is_whole && fraction >= rule.threshold;
    float chance = is_whole ? rule.whole_chance : goes_up ? rule.up_chance : rule.down_chance;
    if (round.fixes_all || random.uniform(k, 2) < chance) {
      own(kUse, k) = clamped(below + goes_up, integer.least_use, integer.most_use);
      own(kIsFixed, k) = 1;
    }
  }

  GD_FN void hold(Steering& steering, int k, float lower, float upper, float price) const {
    steering.lower = at_least(steering.lower, lower);
    steering.upper = at_most(steering.upper, upper);
    steering.price = at_least(steering.price, price * own(kInsistence, k) * round.price_factor);
  }

  // Slope scaling: a free switch pays the set-up cost that the LP does not see, spread over its present flow.
  // Small flows are then dear, and merge.
  GD_FN void steer_flow(Steering& steering, const DiveSwitch& governed) const {
    const DiveInteger& integer = dive.integers[governed.integer];
    steering.is_missed |= own(kMisses, governed.integer) != 0;
    float unseen = governed.share * (1 - use_in_lp(integer));
    if (own(kIsFixed, governed.integer)) {
      float use = own(kUse, governed.integer);
      if (use == governed.on_use) {
        float least = round.is_ending ? governed.safe_minimum : governed.minimum;
        hold(steering, governed.integer, least, float(infinity()), governed.price);
      } else {
        hold(steering, governed.integer, -float(infinity()), 0, kOffPrice * governed.price);
      }
      steering.charge += use * unseen * integer.cost;
    } else if (governed.is_sloped && governed.on_use) {
      float flow = value_of(governed.line);
      float spread = at_most(flow + round.margin * governed.usual, governed.maximum);
      float waste = round.waste * governed.price * at_least(governed.minimum - flow, 0.0f);
      steering.cost += (float(view.state->slope_factor) * unseen * setup_cost(integer) + waste) / spread *
                       round.price_factor;
      steering.charge += unseen * at_least(integer.cost, 0.0f) * at_most(flow / governed.usual, 1.0f);
    }
  }

  // With what the set-up takes of scarce rows, such as the hours of a line.
  GD_FN float setup_cost(const DiveInteger& integer) const {
    float cost = integer.cost;
    for (int e = integer.first_usage; e < integer.end_usage; e++) {
      cost += dive.usage_value[e] * view.get(kStepped, dive.usage_line[e]);
    }
    return clamped(cost, 0.0f, integer.most_setup);
  }
};

}  // namespace gd
