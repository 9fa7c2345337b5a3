#include "cuts/gates.h"

namespace gd::cuts {
namespace {

constexpr double kShut = 1e-9;  // What rounding leaves of the range of a column that is held.

// Adds the columns that stay at their lower bounds while the literal is 0. Some may be added twice.
void probe_literal(Literal literal, Domain& domain, const std::vector<double>& lower, long long budget,
                   Line& gated) {
  int mark = domain.mark();
  domain.restrict(literal.column, 1 - literal.on, 1 - literal.on);
  if (domain.propagate(budget)) {
    for (const auto& change : domain.changes_since(mark)) {
      int j = change.column;
      if (j != literal.column && domain.upper[j] <= lower[j] + kShut) {
        gated.push_back({j, 0});
      }
    }
  }
  domain.undo(mark);
}

}  // namespace

Lines find_gates(const Formulation& model, Domain& domain, long long budget) {
  int n = int(model.cost.size());
  std::vector<double> lower = domain.lower;
  long long end = domain.effort() + 2 * budget;
  long long per_probe = budget / (1 + std::ranges::count(model.integer, 1));
  Lines gated;  // By the literal's key.
  for (int key = 0; key < 2 * n; key++) {
    Literal literal = Literal::of_key(key);
    bool governs = false;
    for (int s : governed_by(domain.model, literal.column)) {
      if (model.switches[s].on == literal.on) {
        gated.entries.push_back({model.switches[s].y, 0});
        governs = true;
      }
    }
    bool counts =
        model.integer[literal.column] && lower[literal.column] == 0 && !domain.is_fixed(literal.column);
    if ((governs || literal.on) && counts && domain.effort() < end) {
      probe_literal(literal, domain, lower, per_probe, gated.entries);
    }
    gated.close_line();
  }
  Lines gates;
  gated.transpose_into(gates, n);
  return gates;
}

}  // namespace gd::cuts
