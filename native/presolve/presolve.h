// Presolve that knows about switches. It only ever removes columns and rows: a kept column keeps its
// meaning, so a solution of the whole model maps to the reduced one by selection.
#pragma once
#include "base/stop.h"
#include "presolve/postsolve.h"

namespace gd {

struct Presolved : Postsolve {
  bool infeasible = false;
  Formulation model;
  long long probing_effort = 0;  // Entries that probing has touched.
};

// Without `reduce`, it does only what later stages rely on: no column is fixed, and no row is empty.
// Probing may touch about `probing_budget` entries. The reductions end early once the stop is due.
Presolved presolve(Formulation whole, bool reduce, const Stop& stop, long long probing_budget = 0);

}  // namespace gd
