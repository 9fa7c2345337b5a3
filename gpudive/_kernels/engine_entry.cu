// The CUDA entry points of fix-and-propagate dives and local searches: a block for each, of one warp or
// several.
#include "fix_and_propagate.h"
#include "guide.h"
#include "local_search.h"

// One block.
extern "C" __global__ void take_snapshot(const gd::Model* model, const gd::Subproblem* subproblem,
                                         const gd::Snapshot* snapshot) {
  gd::take_snapshot(*model, *subproblem, *snapshot);
}

extern "C" __global__ void run_fix_prop(const gd::Model* model, const gd::Subproblem* subproblem,
                                        const gd::FixPropBatch* batch) {
  gd::fix_and_propagate(*model, *subproblem, *batch, blockIdx.x);
}

extern "C" __global__ void place_local_searches(const gd::Model* model, const gd::Starts* starts,
                                                const gd::LocalSearchBatch* batch) {
  gd::place_local_search(*model, *starts, *batch, blockIdx.x);
}

extern "C" __global__ void run_local_searches(const gd::Model* model, const gd::Subproblem* subproblem,
                                              const gd::LocalSearchBatch* batch) {
  gd::search_locally(*model, *subproblem, *batch, blockIdx.x);
}
