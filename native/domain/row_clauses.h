// Rows on binaries that a few clauses can stand for. Watched literals propagate those far sooner than a row's
// range does, and cost nothing when a decision is taken back.
#pragma once
#include "model/formulation.h"

namespace gd {

// Removes such rows from the model, and returns their clauses. An entry is a BoundLiteral.
Lines take_clauses(Formulation& model);

}  // namespace gd
