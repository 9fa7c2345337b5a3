// Propagation of all lanes in parallel rounds: rows find their room, and then columns take their bounds from
// it. A pass costs about as much as an iteration of PDHG, however much has changed. These are the rules of
// row_rules.h in a form without branches, and with tolerances for `float`. They only steer dives: the bounds
// of a lane that is completed are derived again.
#pragma once
#include "lane_group.h"

namespace gd {

constexpr float kFloatRoundoff = 1e-5f;  // Of a sum, relative to the size of its terms.

// How far a switch's variable may seem to be from a value that it has.
GD_FN float flow_tolerance(const LaneLp& lp, int s) {
  return float(kFeasible) + kFloatRoundoff * (fabsf(lp.centre[lp.switch_variable[s]]) + lp.minimum[s]);
}

// An open binary follows a variable that cannot be zero, or cannot reach its minimum.
GD_FN void decide_binaries(const LaneGroup& group) {
  const LaneLp& lp = group.lp;
  for (int z = group.begin; z < group.end; z++) {
    for (int e = lp.switch_start[z]; e < lp.switch_start[z + 1]; e++) {
      int s = lp.switch_of[e];
      int y = lp.switch_variable[s];
      if (y == z) {
        break;
      }
      float* lower = group.lower[z];
      float* upper = group.upper[z];
      const float* least_flow = group.lower[y];
      const float* most_flow = group.upper[y];
      float above_zero = flow_tolerance(lp, s) - lp.centre[y];
      float below_minimum = lp.minimum[s] - flow_tolerance(lp, s) - lp.centre[y];
      float off = lp.rest[z];
      float on = off + lp.direction[z];
      GD_EACH_LANE(l) {
        bool must_be_on = least_flow[l] > above_zero;
        bool is_decided = (lower[l] < upper[l]) & (must_be_on | (most_flow[l] < below_minimum));
        float value = must_be_on ? on : off;
        lower[l] = is_decided ? value : lower[l];
        upper[l] = is_decided ? value : upper[l];
      }
    }
  }
}

// A variable follows its fixed binaries.
GD_FN void apply_switches(const LaneGroup& group) {
  const LaneLp& lp = group.lp;
  int is_broken[kGroup] = {};
  for (int y = group.begin; y < group.end; y++) {
    for (int e = lp.switch_start[y]; e < lp.switch_start[y + 1]; e++) {
      int s = lp.switch_of[e];
      int z = lp.switch_binary[s];
      if (z == y) {
        break;
      }
      float* lower = group.lower[y];
      float* upper = group.upper[y];
      const float* binary_lower = group.lower[z];
      const float* binary_upper = group.upper[z];
      float zero = -lp.centre[y];
      float minimum = lp.minimum[s] + zero;
      float tolerance = 2 * flow_tolerance(lp, s);
      float off = lp.rest[z];
      GD_EACH_LANE(l) {
        bool is_fixed = binary_lower[l] == binary_upper[l];
        bool is_off = binary_lower[l] == off;
        float least = (is_fixed & !is_off) ? at_least(lower[l], minimum) : lower[l];
        float most = (is_fixed & is_off) ? at_most(upper[l], zero) : upper[l];
        is_broken[l] |= least > most + tolerance;
        lower[l] = at_most(least, most);
        upper[l] = most;
      }
    }
  }
  group.fail_where(is_broken);
}

// The range of a row's activity, each end widened by its rounding error. An end may be infinite.
GD_FN void find_activity(const LaneGroup& group, int i, float* least, float* most) {
  const LaneLp& lp = group.lp;
  float least_size[kGroup] = {};
  float most_size[kGroup] = {};
  GD_EACH_LANE(l) {
    least[l] = 0;
    most[l] = 0;
  }
  for (int e = lp.start[i]; e < lp.start[i + 1]; e++) {
    float coefficient = lp.value[e];
    const float* low = (coefficient > 0 ? group.lower : group.upper)[lp.index[e]];
    const float* high = (coefficient > 0 ? group.upper : group.lower)[lp.index[e]];
    GD_EACH_LANE(l) {
      least[l] += coefficient * low[l];
      most[l] += coefficient * high[l];
      least_size[l] += fabsf(coefficient * low[l]);
      most_size[l] += fabsf(coefficient * high[l]);
    }
  }
  GD_EACH_LANE(l) {
    least[l] -= kFloatRoundoff * least_size[l];
    most[l] += kFloatRoundoff * most_size[l];
  }
}

// To its row, a piece is a column whose bounds are the range of its activity.
GD_FN void sum_pieces(const LaneGroup& group) {
  for (int piece = group.begin; piece < group.end; piece++) {
    find_activity(group, piece, group.lower[piece], group.upper[piece]);
  }
}

GD_FN void find_room(const LaneGroup& group) {
  const LaneLp& lp = group.lp;
  int is_broken[kGroup] = {};
  for (int i = group.begin; i < group.end; i++) {
    float least[kGroup];
    float most[kGroup];
    find_activity(group, i, least, most);
    float* room_below = group.lower[i];
    float* room_above = group.upper[i];
    float lower = lp.lower[i] - float(kFeasible) - kFloatRoundoff * fabsf(lp.lower[i]);
    float upper = lp.upper[i] + float(kFeasible) + kFloatRoundoff * fabsf(lp.upper[i]);
    GD_EACH_LANE(l) {
      room_below[l] = most[l] - lower;
      room_above[l] = upper - least[l];
      is_broken[l] |= (room_below[l] < 0) | (room_above[l] < 0);
    }
  }
  group.fail_where(is_broken);
}

// How far the rows let a column fall from its upper bound, and rise from its lower one.
GD_FN void find_reach(const LaneGroup& group, int j, float* fall, float* rise) {
  const LaneLp& lp = group.lp;
  GD_EACH_LANE(l) {
    fall[l] = float(infinity());
    rise[l] = float(infinity());
  }
  for (int e = lp.start[j]; e < lp.start[j + 1]; e++) {
    float per_unit = 1 / fabsf(lp.value[e]);
    const float* room_to_fall = (lp.value[e] > 0 ? group.lower : group.upper)[lp.index[e]];
    const float* room_to_rise = (lp.value[e] > 0 ? group.upper : group.lower)[lp.index[e]];
    GD_EACH_LANE(l) {
      fall[l] = at_most(room_to_fall[l] * per_unit, fall[l]);
      rise[l] = at_most(room_to_rise[l] * per_unit, rise[l]);
    }
  }
}

// To its column, a piece is a row that has the least room of the piece's rows.
GD_FN void share_room(const LaneGroup& group) {
  for (int piece = group.begin; piece < group.end; piece++) {
    find_reach(group, piece, group.lower[piece], group.upper[piece]);
  }
}

// Returns whether a bound has moved. Where the two would cross, they meet, and the rows then show the
// conflict. A lane that has failed keeps its bounds.
GD_FN bool tighten_columns(const LaneGroup& group) {
  bool is_integer = group.begin < group.lp.n_integers;
  float kept_share = is_integer ? 1 : 1 - float(kLeastGain);
  int is_alive[kGroup];
  int has_moved[kGroup] = {};
  for (int l = 0; l < kGroup; l++) {
    is_alive[l] = !group.state[l].has_failed;
  }
  for (int j = group.begin; j < group.end; j++) {
    float fall[kGroup];
    float rise[kGroup];
    find_reach(group, j, fall, rise);
    if (is_integer) {
      GD_EACH_LANE(l) {
        fall[l] = floorf(fall[l]);
        rise[l] = floorf(rise[l]);
      }
    }
    float* lower = group.lower[j];
    float* upper = group.upper[j];
    GD_EACH_LANE(l) {
      float worthwhile = is_alive[l] ? kept_share * (upper[l] - lower[l]) : -float(infinity());
      float least = fall[l] < worthwhile ? upper[l] - fall[l] : lower[l];
      float most = rise[l] < worthwhile ? lower[l] + rise[l] : upper[l];
      has_moved[l] |= (least > lower[l]) | (most < upper[l]);
      lower[l] = at_most(least, most);
      upper[l] = most;
    }
  }
  bool any = false;
  for (int moved : has_moved) {
    any |= moved != 0;
  }
  return any;
}

}  // namespace gd
