// How lanes get their values, and give them back: from the start, from each other, and from a larger LP.
#pragma once
#include "lane_group.h"

namespace gd {

// Each lane holds the integers that `use` has a value for, as far as the LP's bounds allow.
GD_FN void start_lanes(const LaneGroup& group) {
  const LaneLp& lp = group.lp;
  for (int line = group.begin; line < group.end; line++) {
    for (int l = 0; l < kGroup; l++) {
      bool is_held = line < lp.n_integers && fabsf(group.use[line][l]) < float(infinity());
      float held = is_held ? at_most(at_least(group.use[line][l], lp.lower[line]), lp.upper[line]) : 0;
      group.anchor[line][l] = lp.origin[line];
      group.point[line][l] = lp.origin[line];
      group.lower[line][l] = is_held ? held : lp.lower[line];
      group.upper[line][l] = is_held ? held : lp.upper[line];
    }
  }
}

// The two LPs have the same centre, so the offsets stay as they are.
GD_FN void carry_lanes(const LaneGroup& group, const EarlierLanes& earlier) {
  const LaneLp& lp = group.lp;
  for (int line = group.begin; line < group.end; line++) {
    bool is_new = lp.earlier[line] < 0;
    long long place =
        lane_offset(group.first_lane, earlier.n_all) + (is_new ? 0LL : lp.earlier[line]) * kTile;
    for (int l = 0; l < kGroup; l++) {
      group.anchor[line][l] = is_new ? lp.origin[line] : earlier.anchor[place + l];
      group.point[line][l] = group.anchor[line][l];
    }
    for (int l = 0; l < kGroup && line < lp.n_columns; l++) {
      group.lower[line][l] = at_most(at_least(earlier.lower[place + l], lp.lower[line]), lp.upper[line]);
      group.upper[line][l] = at_most(at_least(earlier.upper[place + l], lp.lower[line]), lp.upper[line]);
    }
  }
}

// One array of the lanes that are not their own parents. Each has `length` values.
GD_FN void copy_values(const LaneGroup& group, float* array, long long length) {
  long long from[kGroup];
  int children[kGroup];
  int count = 0;
  for (int l = 0; l < kGroup; l++) {
    if (group.state[l].parent != group.first_lane + l) {
      from[count] = lane_offset(group.state[l].parent, length);
      children[count++] = l;
    }
  }
  float* own = array + lane_offset(group.first_lane, length);
  for (long long at = 1LL * group.begin * kTile; at < 1LL * group.end * kTile; at += kTile) {
    for (int child = 0; child < count; child++) {
      own[at + children[child]] = array[at + from[child]];
    }
  }
}

GD_FN void copy_parents(const LaneGroup& group) {
  const LaneLp& lp = group.lp;
  copy_values(group, group.lanes.anchor, lp.n_all);
  if (group.part < lp.column_parts) {
    copy_values(group, group.lanes.lower, lp.n_all);
    copy_values(group, group.lanes.upper, lp.n_all);
  }
  if (group.part < lp.integer_parts) {
    copy_values(group, group.lanes.use, lp.n_integers);
  }
  // A row's price is its anchor between two solves. A failed lane may also have left infinities here.
  for (int line = group.begin; line < group.end; line++) {
    float* point = group.point[line];
    const float* anchor = group.anchor[line];
    GD_EACH_LANE(l) {
      point[l] = anchor[l];
    }
  }
}

GD_FN void compare_lanes(const LaneGroup& group) {
  for (int j = group.begin; j < group.end; j++) {
    float first = group.lanes.lower[1LL * j * kTile];
    int differs = 0;
    for (int l = 0; l < kGroup; l++) {
      differs |= group.lower[j][l] != first;
      differs |= group.upper[j][l] != first;
    }
    if (differs) {
      claim(group.lanes.differs + j);
    }
  }
}

GD_FN void export_lane(const LaneGroup& group) {
  int l = *group.lanes.exported_lane - group.first_lane;
  for (int line = group.begin; line < group.end && l >= 0 && l < kGroup; line++) {
    group.lanes.exported[line] = group.anchor[line][l];
    group.lanes.exported[group.lp.n_lines + line] = group.lower[line][l];
    group.lanes.exported[2 * group.lp.n_lines + line] = group.upper[line][l];
  }
}

}  // namespace gd
