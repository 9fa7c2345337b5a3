#include "lp/lane_program.h"

#include "lane_passes.h"

// The clones round alike, since none fuses a multiplication with an addition. Every ARM64 processor has NEON,
// so there the one version uses it.
#if defined(__x86_64__) && defined(__linux__) && !defined(__clang__) && !defined(GPUDIVE_SANITIZED)
#define GD_WIDEST_VECTORS __attribute__((target_clones("avx512f", "avx2", "default"), flatten))
#else
#define GD_WIDEST_VECTORS
#endif

namespace gd {

GD_WIDEST_VECTORS void iterate_tile(const LaneLp& lp, const Lanes& lanes, const LaneStep& step, int lane) {
  for (int part = int(step.first_part); part < step.end_part; part++) {
    iterate_group({lp, lanes, lane, part}, step);
  }
}

GD_WIDEST_VECTORS void steer_tile(const LaneLp& lp, const Lanes& lanes, const LaneStep& step, int lane) {
  for (int part = int(step.first_part); part < step.end_part; part++) {
    steer_group({lp, lanes, lane, part}, step);
  }
}

double run_lane_steps(const LaneLp& lp, const Lanes& lanes, std::span<const LaneStep> steps,
                      const Stop& stop) {
  double touched = 0;
  for (const LaneStep& step : steps) {
    if (!lanes.gates[step.gate] || stop.due()) {
      continue;
    }
    for (int lane = 0; lane < lanes.width; lane += kTile) {
      (is_iteration(step) ? iterate_tile : steer_tile)(lp, lanes, step, lane);
    }
    int begin = lp.part_start[step.first_part];
    int end = lp.part_start[step.end_part];
    touched += lp.start[end] - lp.start[begin] + kEntriesPerLine * double(end - begin);
  }
  return touched;
}

void carry_over_lanes(const LaneLp& lp, const Lanes& lanes, const EarlierLanes& earlier) {
  for (int lane = 0; lane < lanes.width; lane += kTile) {
    for (int part = 0; part < lp.row_parts; part++) {
      carry_lanes({lp, lanes, lane, part}, earlier);
    }
  }
}

}  // namespace gd
