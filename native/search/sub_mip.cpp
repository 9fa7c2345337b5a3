#include "search/sub_mip.h"

#include "lp/completion.h"
#include "parameters.h"
#include "presolve/presolve.h"

namespace gd {
namespace {

// Adds cuts while they close the gap. Returns the LP's last status.
Status cut_root(TightLp& lp, double cutoff, double budget) {
  Status status = lp.solve(budget, cutoff);
  double first = lp.objective;
  int weak_rounds = 0;
  for (int round = 0; round < tuned::sub_mip::kMostCuttingRounds && status == kSolved && weak_rounds < 2;
       round++) {
    double before = lp.objective;
    lp.apply_cutoff(cutoff);
    if (lp.is_refuted()) {
      return kCutOff;
    }
    if (lp.work() > tuned::sub_mip::kCuttingShare * budget || lp.add_cuts() == 0) {
      break;
    }
    status = lp.solve(budget, cutoff);
    double gap = cutoff < kInfinity ? cutoff - before : lp.objective - first;
    weak_rounds = lp.objective - before <= tuned::sub_mip::kLeastClosing * gap ? weak_rounds + 1 : 0;
  }
  if (status == kSolved) {
    lp.retire_slack_cuts();
  }
  return status;
}

}  // namespace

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
  Status status = goal == Goal::kBest ? cut_root(lp, cutoff, budget) : lp.solve(budget, cutoff);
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

}  // namespace gd
