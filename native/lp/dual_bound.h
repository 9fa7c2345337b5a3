// What any row prices prove about an LP's cost, whichever solver they come from.
#pragma once
#include <span>

#include "lp/simplex.h"

namespace gd {

struct DualBound {
  double value;               // Minus infinity if a rate points to a bound that does not exist.
  std::vector<double> rates;  // By column: the least that a unit away from its cheaper bound adds to that.
};

// With the columns between the given bounds. A basic column's reduced cost is zero but for rounding, so on a
// column without the bound in question, a rate of that size counts as zero.
DualBound dual_bound(const LinearProgram& lp, std::span<const double> prices, std::span<const double> lower,
                     std::span<const double> upper);

}  // namespace gd
