// A bounded sub-MIP over a region: presolve, cuts, and then a tree.
#pragma once
#include "base/meter.h"
#include "base/stop.h"
#include "search/part.h"

namespace gd {

// Looks for solutions that cost less than the cutoff.
PartOutcome solve_sub_mip(const Model& model, const PartOrder& order, double cutoff, const Stop& stop,
                          Meter& meter);

}  // namespace gd
