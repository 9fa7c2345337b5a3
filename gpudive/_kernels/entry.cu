// The CUDA entry points of LP dives: a block for each dive.
#include "dive.h"

extern "C" __global__ void enter_region(const gd::Model* model, const gd::Region* region,
                                        const gd::Batch* batch) {
  gd::enter(*model, *region, *batch, blockIdx.x);
}

extern "C" __global__ void advance_dives(const gd::Model* model, const gd::Region* region,
                                         const gd::Batch* batch) {
  gd::advance(*model, *region, *batch, blockIdx.x);
}
