// What any row prices prove about an LP's cost, whichever solver they come from.
#pragma once
#include <span>

#include "lp/relaxation.h"

namespace gd {

struct DualBound {
  double value;               // Minus infinity if a rate points to a bound that does not exist.
  std::vector<double> rates;  // By column: the least that a unit away from its cheaper bound adds to that.
};

// With the columns between the `implied` bounds. A basic column's reduced cost is zero but for rounding, so
// on a column without the bound in question, a rate of that size counts as zero.
//
// Inexact prices leave some reduced costs with the wrong sign, which proves nothing on an unbounded column,
// and little on one with a far, implied bound. So the prices are also tried after they have been mended for
// the columns that lack the bound in `own`. Any prices give a valid bound, so the mending needs no proof of
// its own.
DualBound dual_bound(const LinearProgram& lp, std::span<const double> prices, ColumnBounds implied,
                     ColumnBounds own);

}  // namespace gd
