// A subproblem of the model as a formulation of its own, for a sub-MIP or an annealing.
#pragma once
#include "model/formulation.h"

namespace gd {

struct SubModelBounds {
  const double* lower;  // (n) As are the next three. A column whose bounds meet is held.
  const double* upper;
  const double* own_lower;  // The model's, which presolve makes more of than of implied ones.
  const double* own_upper;
  const double* penalty;  // (m) Per unit by which a row is violated. It is infinite for a row that must
                          // hold, and null if all must.
};

// The model's own upper bounds, with a cap on each open switch's variable: a random multiple of the largest
// of their `flows` (n). A tree's LP needs a maximum to see a set-up cost. The cap holds for that one search
// only, and proves nothing. `draw` is uniform between 0 and 1.
std::vector<double> capped_upper(const Model& whole, const SubModelBounds& bounds, const double* flows,
                                 double draw);

struct Allowance {
  double budget;  // Estimated microseconds.
  long long seed;
};

struct SubModel {
  Formulation model;
  std::vector<int> columns;  // The place of each in the whole model, or -1.
  double work = 0;           // Of making it.

  SubModel(const Model& whole, const SubModelBounds& bounds);

  // Takes the costs off all columns but the slacks.
  void cost_only_violations();

  // The values of a point (n) of the whole model on the sub-model's columns, and zero on its slacks.
  std::vector<double> selected(const double* x) const;

  // (n) The held values, with these for the sub-model's columns.
  std::vector<double> completed(std::span<const double> values) const;

 private:
  std::span<const double> held;

  void add_slacks(const Model& whole, int i, double penalty);
};

struct SubsolverOutcome {
  std::vector<double> best;  // To the own simplex's tolerances. Empty if nothing was found.
  bool finished = false;     // Nothing better is left in the subproblem.
  long long steps = 0;       // Nodes of a tree, or steps of an annealing.
  double work = 0;
};

}  // namespace gd
