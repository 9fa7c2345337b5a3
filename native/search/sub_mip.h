// A bounded sub-MIP: presolve, cuts, and then a tree.
#pragma once
#include "base/meter.h"
#include "base/stop.h"
#include "search/conflict_tree.h"
#include "search/sub_model.h"
#include "search/tree.h"

namespace gd {

// Looks for solutions that cost less than the cutoff. For a first one, it does without cuts.
SubsolverOutcome solve_sub_mip(Formulation model, double cutoff, Goal goal, const Allowance& allowed,
                               const Stop& stop, Meter& meter);

// Looks for them with a tree that learns from conflicts, and has an LP only at its leaves. Its decisions
// follow `guide`.
SubsolverOutcome solve_by_conflicts(Formulation model, std::span<const double> guide, double cutoff,
                                    const Allowance& allowed, const Stop& stop, Meter& meter);

}  // namespace gd
