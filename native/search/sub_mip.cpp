#include "search/sub_mip.h"

#include "lp/completion.h"
#include "parameters.h"
#include "presolve/presolve.h"
#include "search/conflict_tree.h"

namespace gd {

SubsolverOutcome solve_sub_mip(Formulation model, double cutoff, Goal goal, const Allowance& allowed,
                               const Stop& stop, Meter& meter) {
  SubsolverOutcome outcome;
  outcome.work = 0.5 * double(model.rows.entries.size() + model.cost.size());
  Presolved presolved = presolve(std::move(model), true, stop);
  outcome.finished = presolved.infeasible;
  if (outcome.finished) {
    return outcome;
  }
  cutoff -= presolved.model.offset;
  TightLp lp(std::move(presolved.model), stop, allowed.seed);
  lp.meter = &meter;
  double budget = allowed.budget - outcome.work;
  Status status = goal == Goal::kBest ? lp.cut_root(cutoff, budget) : lp.solve(budget, cutoff);
  outcome.finished = status == kCutOff || status == kInfeasible;
  if (status == kSolved) {
    Tree tree(lp, cutoff, goal, allowed.seed);
    outcome.finished = tree.search(budget);
    outcome.steps = tree.nodes;
    if (tree.has_solution()) {
      // A tree's solution may rest on a cut, whose margin for rounding then shows in its values.
      if (goal == Goal::kBest) {
        ColumnBounds own{lp.model.lower.data(), lp.model.upper.data()};
        outcome.work += complete(lp.tables.view, own, tree.best, stop, allowed.budget);
      }
      outcome.best = presolved.restore(tree.best);
    }
  }
  outcome.work += lp.work();
  return outcome;
}

SubsolverOutcome solve_by_conflicts(Formulation model, std::span<const double> guide, double cutoff,
                                    const Allowance& allowed, const Stop& stop, Meter& meter) {
  SubsolverOutcome outcome;
  outcome.work = 0.3 * double(model.rows.entries.size() + model.cost.size());
  Presolved presolved = presolve(std::move(model), true, stop);
  outcome.finished = presolved.infeasible;
  if (outcome.finished) {
    return outcome;
  }
  std::vector<double> kept_guide;
  for (int j : presolved.kept) {
    kept_guide.push_back(guide[j]);
  }
  double offset = presolved.model.offset;
  ConflictTree tree(std::move(presolved.model), LpUse::kAtLeaves, stop, allowed.seed);
  tree.follow(kept_guide, true);
  tree.beat(cutoff - offset);
  outcome.finished = tree.search(allowed.budget - outcome.work, false, meter);
  outcome.steps = tree.conflicts;
  outcome.work += tree.work();
  if (tree.has_solution) {
    outcome.best = presolved.restore(tree.best);
  }
  return outcome;
}

}  // namespace gd
