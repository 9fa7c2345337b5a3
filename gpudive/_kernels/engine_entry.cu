// The CUDA entry point of local searches: a block for each, whose threads score a step's moves in parallel.
#include "local_search.h"

extern "C" __global__ void run_local_searches(const gd::Model* model, const gd::Subproblem* subproblem,
                                              const gd::LocalSearchBatch* batch) {
  gd::search_locally(*model, *subproblem, *batch, blockIdx.x);
}
