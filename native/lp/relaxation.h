// The one builder from rows and switches to LPs. The LP of a subproblem is compact: it has no held columns,
// and as few rows as possible.
//
// Every solution in the subproblem maps to a point of the LP whose cost, plus `offset`, is no higher than
// that of the solution's free columns. That is what makes the root LP's value a bound.
#pragma once
#include "lp/simplex.h"

namespace gd {

struct ColumnBounds {
  const double* lower;
  const double* upper;
};

// Rows beyond the model's, each of them `terms >= side`.
struct CutRows {
  int count = 0;
  const int* start = nullptr;
  const int* column = nullptr;
  const double* value = nullptr;
  const double* side = nullptr;
};

// The forms of a whole model's LP. Each keeps every column in its place.
enum class LpForm {
  kForCuts,    // Every row, and `y <= maximum * (z is on)` where that tightens the LP. Minimums come as cuts.
  kForOthers,  // Every row, and both rows of each switch, for solvers that know no switches.
  kIntegersHeld,  // Only the rows with several continuous columns. The caller states the rest as bounds.
};

struct Relaxation : LinearProgram {
  static constexpr double kLargestM =
      1e7;  // A row with a larger M tightens nothing and upsets the LP solver.
  struct Switch {
    int y;  // Its LP column.
    int on;
    double minimum;
    double maximum;
    double slope;  // The part of the set-up cost that every unit of y must bear, where no row says so.
  };
  struct Binary {
    int position;  // In the subproblem's `free`.
    int idle;      // Its cheaper value, which it takes while it is neither fixed nor in the LP.
    double cost;
    std::vector<Switch> switches;
  };

  int n_free;
  int n_integers;
  std::vector<int> position;  // Of each LP column in `free`. Slack columns follow these.
  std::vector<int> column;    // The inverse, or -1 for a binary that the LP does without.
  // Of each LP row: its row in the model, m + 2 s (+ 1 for the minimum) for switch s, or m + 2 k + c for cut
  // c.
  std::vector<int> origin;
  std::vector<Binary> binaries;
  bool infeasible = false;
  double offset = 0;  // The cost of the binaries that the LP does without, each at its idle value.

  // `own_lower` and `own_upper` are the model's bounds. The LP prefers them to the subproblem's tighter,
  // implied ones, which would only make it degenerate.
  Relaxation(const Model& model, const Subproblem& subproblem, const double* own_lower,
             const double* own_upper, const CutRows& cuts);

  // The LP of the whole model. `implied` bounds give the switches their maximums, and `own` are the columns'.
  Relaxation(const Model& model, ColumnBounds implied, ColumnBounds own, LpForm form);

  // The origin of the row that states a switch's maximum. That of its minimum is one more.
  static int link_origin(const Model& model, int s) { return int(model.m) + 2 * s; }

  // Calls basic whatever lies between its bounds at x (n_free). Only the own simplex can complete that.
  Basis crash(const double* x) const;
};

}  // namespace gd
