// Runs the steps of batched dives on the CPU, with the widest vectors that it has.
#pragma once
#include <span>

#include "base/kernels.h"
#include "base/stop.h"
#include "lane_types.h"

namespace gd {

// Returns the parts' entries and lines that it has gone over, for each tile. The stop ends it between steps.
double run_lane_steps(const LaneLp& lp, const Lanes& lanes, std::span<const LaneStep> steps,
                      const Stop& stop);

void carry_over_lanes(const LaneLp& lp, const Lanes& lanes, const EarlierLanes& earlier);

}  // namespace gd
