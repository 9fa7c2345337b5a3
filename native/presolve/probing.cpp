// Feeds what probing finds out to the reductions. It keeps every solution.
#include "domain/probing.h"

#include <algorithm>

#include "presolve/reductions.h"

namespace gd::presolving {
namespace {

// With every column in its place. Those that have been substituted are in no row.
Formulation formulation_of(const Workspace& model) {
  Formulation whole;
  whole.cost = model.cost;
  whole.lower = model.lower;
  whole.upper = model.upper;
  whole.integer = model.integer;
  for (const Row& row : model.rows) {
    if (row.alive) {
      whole.rows.append(row.terms);
      whole.row_lower.push_back(row.lower);
      whole.row_upper.push_back(row.upper);
    }
  }
  for (const LiveSwitch& s : model.switches) {
    if (s.alive) {
      whole.switches.push_back(s);
    }
  }
  return whole;
}

// A column that each value of a binary fixes is an affine function of that binary.
void substitute(Workspace& model, const Probing::Dependence& found) {
  auto [j, binary, at_zero, at_one] = found;
  // The substitution forgets the column's bounds, so both of its values must be within them. A continuous
  // column's must be those bounds, since any that propagation has derived carry rounding errors.
  Range values{smaller(at_zero, at_one), larger(at_zero, at_one)};
  bool is_exact = model.integer[j] ? values.lower >= model.lower[j] && values.upper <= model.upper[j]
                                   : values.lower == model.lower[j] && values.upper == model.upper[j];
  if (!is_exact || model.substituted[j] || model.substituted[binary] || model.in_switches[j] ||
      !model.is_binary(binary) || std::fabs(at_one - at_zero) > tuned::probing::kWidestDependence) {
    return;
  }
  Row equation{.terms = {{j, 1}, {binary, at_zero - at_one}}, .lower = at_zero, .upper = at_zero};
  model.eliminate(equation, equation.terms[0]);
}

}  // namespace

// Probing within one equation: the others can meet it only at their least activity for one value of the
// binary, and only at their most for the other. So each of them follows the binary from bound to bound.
void substitute_forced_columns(Workspace& model, Row& row) {
  if (!row.alive || !row.is_equation() || row.terms.size() <= 2) {
    return;
  }
  Entry largest = std::ranges::max(row.terms, {}, [](Entry term) { return std::fabs(term.value); });
  if (!model.is_binary(largest.index)) {
    return;
  }
  Activity rest = model.activity(row, largest.index);
  double at_zero = row.lower;
  double at_one = row.lower - largest.value;
  if (smaller(at_zero, at_one) != rest.least || larger(at_zero, at_one) != rest.most) {
    return;
  }
  for (auto [j, value] : Line(row.terms)) {
    // A tiny term could hide in the rounding of the sums.
    if (j != largest.index &&
        std::fabs(value) * (model.upper[j] - model.lower[j]) > kFeasible * (1 + rest.size)) {
      bool rises = (value > 0) == (at_one > at_zero);
      substitute(model, {j, largest.index, rises ? model.lower[j] : model.upper[j],
                         rises ? model.upper[j] : model.lower[j]});
    }
  }
}

long long probe_binaries(Workspace& model, long long budget, const Stop& stop) {
  Formulation whole = formulation_of(model);
  ModelTables tables(whole);
  Domain domain(tables.view, whole.lower, whole.upper);
  Probing probing(domain, Probing::Depth::kFull);
  model.infeasible |= !probing.run(budget, &stop);
  for (int j = 0; j < model.n && !model.infeasible; j++) {
    if (model.integer[j] && !model.substituted[j]) {
      model.restrict(j, domain.lower[j], domain.upper[j]);
    }
  }
  for (size_t k = 0; k < probing.dependences.size() && !model.infeasible; k++) {
    substitute(model, probing.dependences[k]);
  }
  return domain.effort();
}

}  // namespace gd::presolving
