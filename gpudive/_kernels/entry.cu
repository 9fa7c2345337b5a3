// The CUDA entry points of LP dives: a block for each dive.
#include "offer.h"

extern "C" __global__ void enter_subproblem(const gd::Model* model, const gd::Subproblem* subproblem,
                                            const gd::Batch* batch) {
  gd::enter(*model, *subproblem, *batch, blockIdx.x);
}

extern "C" __global__ void advance_dives(const gd::Model* model, const gd::Subproblem* subproblem,
                                         const gd::Batch* batch) {
  gd::advance(*model, *subproblem, *batch, blockIdx.x);
}

extern "C" __global__ void list_candidates(const gd::Model* model, const gd::Subproblem* subproblem,
                                           const gd::Batch* batch, const gd::Offer* offer) {
  gd::offer_candidates(*model, *subproblem, *batch, *offer, blockIdx.x);
}

extern "C" __global__ void advance_ruled_dives(const gd::Model* model, const gd::Subproblem* subproblem,
                                               const gd::Batch* batch, const gd::Offer* offer) {
  gd::advance(*model, *subproblem, *batch, blockIdx.x, gd::ruling_for(*model, *offer, blockIdx.x));
}
