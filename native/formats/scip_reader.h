// Copies SCIP's original problem into flat arrays. gpudive/_scip/view.py gives them meaning.
#pragma once
#include <string>
#include <vector>

#include "base/symbols.h"

namespace gd {

// Names point into SCIP's memory.
struct ScipArrays {
  // By variable.
  std::vector<double> cost;
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<int> integer;
  std::vector<int> age;  // Rises in the order in which the variables were created.
  std::vector<const char*> names;

  // By constraint. What the terms and the sides hold depends on its kind.
  std::vector<int> kind;   // A place in `kind_names`.
  std::vector<int> binds;  // 0 if SCIP neither checks nor enforces it.
  std::vector<const char*> row_names;
  std::vector<double> lhs;
  std::vector<double> rhs;
  std::vector<int> start{0};

  // By term. A negated binary is stored as the bitwise complement of its variable's position.
  std::vector<int> index;
  std::vector<double> value;

  std::vector<const char*> kind_names;
};

// `poll` is called now and then, and may throw.
ScipArrays read_scip(Handle scip, const Resolver& resolve, const std::function<void()>& poll);

}  // namespace gd
