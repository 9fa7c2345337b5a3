// A gate holds a column at its lower bound unless a binary has a certain value. Each switch is one, and
// propagation finds more: a commodity's flow on a closed arc, or an item in a family without a set-up.
#pragma once
#include "domain/domain.h"

namespace gd::cuts {

// One minus a binary, or an integer from 0 up. A gate is open wherever its literal is at least 1.
struct Literal {
  int column = -1;
  int on = 1;  // The value of the column at which the literal is 1. 0 only for a binary.

  explicit operator bool() const { return column >= 0; }
  int key() const { return 2 * column + on; }
  static Literal of_key(int key) { return {key / 2, key % 2}; }
};

// For each column, the keys of the literals that gate it. Probing touches about `budget` entries.
Lines find_gates(const Formulation& model, Domain& domain, long long budget);

}  // namespace gd::cuts
