// A bounded sub-MIP: presolve, and then a tree.
#pragma once
#include "base/meter.h"
#include "base/stop.h"
#include "search/conflict_tree.h"
#include "search/sub_model.h"

namespace gd {

// Looks for solutions that cost less than the cutoff. The tree's decisions follow `guide`, which is a
// solution or else empty.
SubsolverOutcome solve_sub_mip(Formulation model, LpUse lp_use, std::span<const double> guide, double cutoff,
                               const Allowance& allowed, const Stop& stop, Meter& meter);

}  // namespace gd
