// The order of the passes of PDHG and its dives, which both devices follow, and their run on the CPU.
#pragma once
#include <span>
#include <vector>

#include "base/stop.h"
#include "base/thread_pool.h"
#include "lane_types.h"

namespace gd {

// Restarts each lane from its kStepped, and works out its step sizes. Its control must say `is_restarting`.
std::vector<LaneStep> start_program(const LaneLp& lp);

// An epoch of so many iterations with its check. If `decided` is not 0, a dive's decisions on that many
// integers come first.
std::vector<LaneStep> epoch_program(const LaneLp& lp, int iterations, int decided);

// Runs a program `repeats` times, or until the stop is due. The tile is 1 or kSlice. `dive` may be null if
// the program has no decisions. Threads from the pool, if there is one, do not change the result.
void run_lane_steps(const LaneLp& lp, const Lanes& lanes, const DiveData* dive,
                    std::span<const LaneStep> steps, int repeats, const Stop& stop, ThreadPool* pool);

void copy_lanes(const LaneCopy& copy);

}  // namespace gd
