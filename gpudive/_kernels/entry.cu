// The CUDA entry points of LP dives: a block for each dive.
#include "dive.h"

extern "C" __global__ void enter_subproblem(const gd::Model* model, const gd::Subproblem* subproblem,
                                            const gd::Batch* batch) {
  gd::enter(*model, *subproblem, *batch, blockIdx.x);
}

extern "C" __global__ void advance_dives(const gd::Model* model, const gd::Subproblem* subproblem,
                                         const gd::Batch* batch) {
  gd::advance(*model, *subproblem, *batch, blockIdx.x);
}
