// The CUDA entry points of sweeps and walkers: a block for each, of one warp or several.
#include "guide.h"
#include "sweep.h"
#include "walker.h"

// One block.
extern "C" __global__ void take_snapshot(const gd::Model* model, const gd::Region* region,
                                         const gd::Snapshot* snapshot) {
  gd::take_snapshot(*model, *region, *snapshot);
}

extern "C" __global__ void run_sweeps(const gd::Model* model, const gd::Region* region,
                                      const gd::Sweeps* batch) {
  gd::sweep(*model, *region, *batch, blockIdx.x);
}

extern "C" __global__ void place_walkers(const gd::Model* model, const gd::Starts* starts,
                                         const gd::Walkers* batch) {
  gd::place_walker(*model, *starts, *batch, blockIdx.x);
}

extern "C" __global__ void run_walkers(const gd::Model* model, const gd::Region* region,
                                       const gd::Walkers* batch) {
  gd::walk(*model, *region, *batch, blockIdx.x);
}
