// The reductions, by the kind of argument that makes them valid.
#pragma once
#include "presolve/workspace.h"

namespace gd::presolving {

// primal.cpp: these keep every solution.
void reduce_switches(Workspace& model);
void reduce_row(Workspace& model, Row& row);
void round_sides(Workspace& model, Row& row);
void substitute_in_equation(Workspace& model, Row& row);
void remove_slacks(Workspace& model);

// rows.cpp: these keep every solution too. A row is tightened right after `reduce_row` has seen it.
void tighten_row(Workspace& model, Row& row);
void merge_parallel_rows(Workspace& model);

// cliques.cpp: this keeps every solution. It comes last, since it leaves `rows_of` out of date.
void merge_cliques(Workspace& model);

// probing.cpp: these keep every solution. The second touches about `budget` entries, and returns their
// number.
void substitute_forced_columns(Workspace& model, Row& row);
long long probe_binaries(Workspace& model, long long budget, const Stop& stop);

// dual.cpp: these may remove solutions, but keep one that is at least as good as each.
void fix_by_locks(Workspace& model);
void merge_binaries(Workspace& model);
void tighten_links(Workspace& model);
void substitute_objectives(Workspace& model);

}  // namespace gd::presolving
