// The CUDA entry points of the engine without simplex: a thread for each sweep or walker.
// The batch must be as wide as the grid.
#include "sweep.h"
#include "walker.h"

extern "C" __global__ void run_sweeps(const gd::Model* model, const gd::Region* region,
                                      const gd::Sweeps* batch) {
  gd::sweep(*model, *region, *batch, blockIdx.x * blockDim.x + threadIdx.x);
}

extern "C" __global__ void run_walkers(const gd::Model* model, const gd::Region* region,
                                       const gd::Walkers* batch) {
  gd::walk(*model, *region, *batch, blockIdx.x * blockDim.x + threadIdx.x);
}
