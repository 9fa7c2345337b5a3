// The LP relaxation of a region, without its held columns and with as few rows as possible.
//
// Every solution in the region maps to a point of the LP whose cost, plus `offset`, is no higher than that of
// the solution's free columns. That is what makes the root LP's value a bound.
#pragma once
#include "lp/simplex.h"

namespace gd {

struct Relaxation : LinearProgram {
  struct Switch {
    int y;  // Its LP column.
    int on;
    double minimum;
    double maximum;
    double slope;  // The part of the set-up cost that every unit of y must bear, where no row says so.
  };
  struct Binary {
    int position;  // In the region's `free`.
    int idle;      // Its cheaper value, which it takes while it is neither fixed nor in the LP.
    double cost;
    std::vector<Switch> switches;
  };

  int n_free;
  int n_integers;
  std::vector<int> position;  // Of each LP column in `free`. Slack columns follow these.
  std::vector<int> column;    // The inverse, or -1 for a binary that the LP does without.
  std::vector<int>
      origin;  // Of each LP row: its row in the model, or m + 2 s (+ 1 for the minimum) for switch s.
  std::vector<Binary> binaries;
  bool infeasible = false;
  double offset = 0;  // The cost of the binaries that the LP does without, each at its idle value.

  // `own_lower` and `own_upper` are the model's bounds. The LP prefers them to the region's tighter,
  // implied ones, which would only make it degenerate. With `big_m` (n), every switch gets its rows,
  // capped at that value: the relaxation of a sub-MIP.
  Relaxation(const Model& model, const Region& region, const double* own_lower, const double* own_upper,
             const double* big_m);

  // Calls basic whatever lies between its bounds at x (n_free). Only the lean simplex can complete that.
  Basis crash(const double* x) const;
};

}  // namespace gd
