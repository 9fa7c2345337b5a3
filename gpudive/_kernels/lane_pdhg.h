// PDHG for all lanes at once: the reflected Halpern iteration of pdhg_step.h, in offsets from the centre.
// An epoch ends with a plain step, which is the next epoch's anchor. All lanes restart together, and each
// steers its own primal weight.
#pragma once
#include "lane_group.h"
#include "pdhg_rules.h"

namespace gd {

// Each entry of the matrix is read once, and serves every lane of the group.
GD_FN void multiply_line(const LaneLp& lp, int line, LaneValues vector, float* product) {
  GD_EACH_LANE(l) {
    product[l] = 0;
  }
  for (int e = lp.start[line]; e < lp.start[line + 1]; e++) {
    float coefficient = lp.value[e];
    const float* other = vector[lp.index[e]];
    GD_EACH_LANE(l) {
      product[l] += coefficient * other[l];
    }
  }
}

GD_FN void multiply_pieces(const LaneGroup& group, LaneValues vector) {
  for (int piece = group.begin; piece < group.end; piece++) {
    float product[kGroup];
    multiply_line(group.lp, piece, vector, product);
    float* target = vector[piece];
    GD_EACH_LANE(l) {
      target[l] = product[l];
    }
  }
}

// Slope scaling: an open switch pays its set-up cost per unit of the flow that it has now.
GD_FN void spread_setup_costs(const LaneGroup& group, int j) {
  const LaneLp& lp = group.lp;
  float* slope = group.slope[lp.slope_place[j]];
  const float* x = group.anchor[j];
  float centre = lp.centre[j];
  GD_EACH_LANE(l) {
    slope[l] = 0;
  }
  for (int e = lp.switch_start[j]; e < lp.switch_start[j + 1]; e++) {
    int s = lp.switch_of[e];
    const float* lower = group.lower[lp.switch_binary[s]];
    const float* upper = group.upper[lp.switch_binary[s]];
    float expected = lp.expected[s];
    float minimum = lp.minimum[s];
    float setup = lp.setup[s];
    GD_EACH_LANE(l) {
      float flow = x[l] + centre;
      float usual = flow > 1e-3f * expected ? at_least(flow, minimum) : expected;
      slope[l] += lower[l] < upper[l] ? setup / at_least(usual, 1e-3f) : 0;
    }
  }
}

// After the bounds have changed: moves the point within them, and gives the lane its costs.
GD_FN void begin_solve(const LaneGroup& group) {
  for (int j = group.begin; j < group.end; j++) {
    float* anchor = group.anchor[j];
    const float* lower = group.lower[j];
    const float* upper = group.upper[j];
    if (group.lp.slope_place[j]) {
      spread_setup_costs(group, j);
    }
    GD_EACH_LANE(l) {
      anchor[l] = clamped(anchor[l], lower[l], upper[l]);
    }
  }
}

// A column's iterate is not stored. It follows from the last reflection and the anchor, which saves a pass
// over memory.
template <bool kEndsEpoch>
GD_FN void step_lane_columns(const LaneGroup& group, long long iteration) {
  const LaneLp& lp = group.lp;
  float pull = float(pull_after(iteration - 1));
  float step_factor[kGroup];
  float squared_move[kGroup] = {};
  float cost[kGroup] = {};
  for (int l = 0; l < kGroup; l++) {
    step_factor[l] = 1 / float(group.state[l].control.primal_weight);
  }
  for (int j = group.begin; j < group.end; j++) {
    float priced[kGroup];
    multiply_line(lp, j, group.point, priced);
    float* reflected = group.point[j];
    float* anchor = group.anchor[j];
    const float* lower = group.lower[j];
    const float* upper = group.upper[j];
    const float* slope = group.slope[lp.slope_place[j]];
    float reduced_cost = lp.reduced_cost[j];
    float shared_step = lp.step[j];
    float own_cost = lp.cost[j];
    float centre = lp.centre[j];
    GD_EACH_LANE(l) {
      float step = shared_step * step_factor[l];
      float x = (1 - pull) * reflected[l] + pull * anchor[l];
      float stepped = clamped(x - step * (reduced_cost + slope[l] - priced[l]), lower[l], upper[l]);
      reflected[l] = 2 * stepped - x;
      if constexpr (kEndsEpoch) {
        squared_move[l] += (stepped - anchor[l]) * (stepped - anchor[l]) / step;
        cost[l] += own_cost * stepped + slope[l] * (stepped + centre);
        anchor[l] = stepped;
      }
    }
  }
  if constexpr (kEndsEpoch) {
    group.leave_sum(kSquaredMove, squared_move);
    group.leave_sum(kValueTerms, cost);
  }
}

template <bool kEndsEpoch>
GD_FN void step_lane_rows(const LaneGroup& group, long long iteration) {
  const LaneLp& lp = group.lp;
  float pull = float(pull_after(iteration));
  float step_factor[kGroup];
  float squared_move[kGroup] = {};
  for (int l = 0; l < kGroup; l++) {
    step_factor[l] = float(group.state[l].control.primal_weight);
  }
  for (int i = group.begin; i < group.end; i++) {
    float activity[kGroup];
    multiply_line(lp, i, group.point, activity);
    float* y = group.point[i];
    float* anchor = group.anchor[i];
    float lower = lp.lower[i];
    float upper = lp.upper[i];
    float no_price = -lp.centre[i];
    float shared_step = lp.step[i];
    GD_EACH_LANE(l) {
      float step = shared_step * step_factor[l];
      float stepped =
          clamped(no_price, y[l] + step * (lower - activity[l]), y[l] + step * (upper - activity[l]));
      if constexpr (kEndsEpoch) {
        squared_move[l] += (stepped - anchor[l]) * (stepped - anchor[l]) / step;
        anchor[l] = stepped;
        y[l] = stepped;
      } else {
        y[l] = (1 - pull) * (2 * stepped - y[l]) + pull * anchor[l];
      }
    }
  }
  if constexpr (kEndsEpoch) {
    group.leave_sum(kSquaredMove, squared_move);
  }
}

// At the anchor. The rows' violations at their prices bring the point's cost nearer to the LP's value.
GD_FN void measure_rows(const LaneGroup& group) {
  const LaneLp& lp = group.lp;
  float priced_violation[kGroup] = {};
  float squared_violation[kGroup] = {};
  for (int i = group.begin; i < group.end; i++) {
    float activity[kGroup];
    multiply_line(lp, i, group.anchor, activity);
    const float* y = group.anchor[i];
    float lower = lp.lower[i];
    float upper = lp.upper[i];
    float centre = lp.centre[i];
    GD_EACH_LANE(l) {
      float price = y[l] + centre;
      float side = price > 0 ? lower : upper;
      float violation = at_least(at_least(lower - activity[l], activity[l] - upper), 0);
      priced_violation[l] += price != 0 ? price * (side - activity[l]) : 0;
      squared_violation[l] += violation * violation;
    }
  }
  group.leave_sum(kValueTerms, priced_violation);
  group.leave_sum(kShortfall, squared_violation);
}

// Ends an epoch. Only a solve's last epoch has been measured, and has a value.
GD_FN void judge_lanes(const LaneGroup& group) {
  const LaneLp& lp = group.lp;
  for (int l = 0; l < kGroup; l++) {
    LaneState& state = group.state[l];
    double primal_move = sqrt(group.total(kSquaredMove, l, 0, lp.column_parts));
    double dual_move = sqrt(group.total(kSquaredMove, l, lp.column_parts, lp.row_parts));
    state.value = group.total(kValueTerms, l, 0, lp.row_parts);
    state.violation = sqrt(group.total(kShortfall, l, lp.column_parts, lp.row_parts));
    state.fractionality = group.total(kShortfall, l, 0, lp.integer_parts);
    if (primal_move + dual_move + fabs(state.value) + state.fractionality < infinity()) {
      steer_weight(state.control, primal_move, dual_move);
    } else {
      state.has_failed = 1;
    }
  }
}

}  // namespace gd
