// A bounded sub-MIP: presolve, cuts, and then a tree.
#pragma once
#include "base/meter.h"
#include "base/stop.h"
#include "search/sub_model.h"
#include "search/tree.h"

namespace gd {

// Looks for solutions that cost less than the cutoff. For a first one, it does without cuts.
SubsolverOutcome solve_sub_mip(Formulation model, double cutoff, Goal goal, const Allowance& allowed,
                               const Stop& stop, Meter& meter);

}  // namespace gd
