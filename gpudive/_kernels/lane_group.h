// The lanes that one thread works on together: a tile on a CPU, whose loop becomes vector instructions, and a
// single lane on a GPU. Lanes never mix in arithmetic, so no result depends on the width of the vectors.
#pragma once
#include "lane_types.h"
#include "team.h"

#if defined(__GNUC__) && !defined(__CUDACC__)
#define GD_EACH_LANE(l) _Pragma("omp simd") for (int l = 0; l < gd::kGroup; l++)
#else
#define GD_EACH_LANE(l) for (int l = 0; l < gd::kGroup; l++)
#endif

namespace gd {

#ifdef __CUDACC__
constexpr int kGroup = 1;
#else
constexpr int kGroup = kTile;
#endif

GD_FN float at_least(float value, float floor) {
  return value > floor ? value : floor;
}

GD_FN float at_most(float value, float ceiling) {
  return value < ceiling ? value : ceiling;
}

// Where a lane's first value lies, in an array with so many values for each lane.
GD_FN long long lane_offset(int lane, long long length) {
  return lane / kTile * length * kTile + lane % kTile;
}

// One array of a group. `values[line][l]` belongs to the group's lane l.
struct LaneValues {
  float* first;

  GD_FN float* operator[](long long line) const { return first + line * kTile; }
};

// A group's work on one part.
struct LaneGroup {
  const LaneLp& lp;
  const Lanes& lanes;
  int first_lane;
  int part;
  int begin = lp.part_start[part];
  int end = lp.part_start[part + 1];
  LaneState* state = lanes.state + first_lane;
  LaneValues anchor = {lanes.anchor + lane_offset(first_lane, lp.n_all)};
  LaneValues point = {lanes.point + lane_offset(first_lane, lp.n_all)};
  LaneValues lower = {lanes.lower + lane_offset(first_lane, lp.n_all)};
  LaneValues upper = {lanes.upper + lane_offset(first_lane, lp.n_all)};
  LaneValues slope = {lanes.slope + lane_offset(first_lane, lp.n_slopes)};
  LaneValues use = {lanes.use + lane_offset(first_lane, lp.n_integers)};
  LaneValues sums = {lanes.sums + lane_offset(first_lane, lp.row_parts* kPartSums)};

  GD_FN void leave_sum(PartSum kind, const float* own) const {
    float* target = sums[part * kPartSums + kind];
    GD_EACH_LANE(l) {
      target[l] = own[l];
    }
  }

  // In the order of the parts, so that every device rounds alike.
  GD_FN double total(PartSum kind, int l, long long first_part, long long end_part) const {
    double sum = 0;
    for (long long each = first_part; each < end_part; each++) {
      sum += sums[each * kPartSums + kind][l];
    }
    return sum;
  }

  GD_FN void fail_where(const int* is_broken) const {
    for (int l = 0; l < kGroup; l++) {
      if (is_broken[l]) {
        claim(&state[l].has_failed);
      }
    }
  }
};

}  // namespace gd
