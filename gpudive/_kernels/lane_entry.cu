// The CUDA entry points of batched dives: a thread for each part and lane. The threads of a warp have the
// same part, so they read one entry of the matrix and neighbouring values of their lanes.
#include "lane_passes.h"

namespace gd {

template <class Work>
GD_FN void for_own_groups(const LaneLp& lp, const Lanes& lanes, const LaneStep& step, Work work) {
  long long count = lanes.gates[step.gate] ? (step.end_part - step.first_part) * lanes.width : 0;
  for (long long k = 1LL * blockIdx.x * blockDim.x + threadIdx.x; k < count; k += step.blocks * blockDim.x) {
    work(LaneGroup{lp, lanes, int(k % lanes.width), int(step.first_part + k / lanes.width)});
  }
}

}  // namespace gd

extern "C" __global__ void iterate_lanes(const gd::LaneLp* lp, const gd::Lanes* lanes,
                                         const gd::LaneStep* step) {
  gd::for_own_groups(*lp, *lanes, *step, [&](const gd::LaneGroup& group) { iterate_group(group, *step); });
}

extern "C" __global__ void steer_lanes(const gd::LaneLp* lp, const gd::Lanes* lanes,
                                       const gd::LaneStep* step) {
  gd::for_own_groups(*lp, *lanes, *step, [&](const gd::LaneGroup& group) { steer_group(group, *step); });
}

// A block for each part.
extern "C" __global__ void carry_over_lanes(const gd::LaneLp* lp, const gd::Lanes* lanes,
                                            const gd::EarlierLanes* earlier) {
  GD_EACH(lane, lanes->width) {
    gd::carry_lanes(gd::LaneGroup{*lp, *lanes, lane, int(blockIdx.x)}, *earlier);
  }
}
