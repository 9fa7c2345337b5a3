#include "search/sub_mip.h"

#include "presolve/presolve.h"

namespace gd {

SubsolverOutcome solve_sub_mip(Formulation model, LpUse lp_use, std::span<const double> guide, double cutoff,
                               const Allowance& allowed, const Stop& stop, Meter& meter) {
  SubsolverOutcome outcome;
  outcome.work = 0.4 * double(model.rows.entries.size() + model.cost.size());
  Presolved presolved = presolve(std::move(model), true, stop);
  outcome.finished = presolved.infeasible;
  if (outcome.finished) {
    return outcome;
  }
  double offset = presolved.model.offset;
  ConflictTree tree(std::move(presolved.model), lp_use, stop, allowed.seed);
  if (!guide.empty()) {
    std::vector<double> kept_guide;
    for (int j : presolved.kept) {
      kept_guide.push_back(guide[j]);
    }
    tree.follow(kept_guide, true);
  }
  tree.show_lp_work(meter);
  tree.beat(cutoff - offset);
  outcome.finished = tree.search(allowed.budget - outcome.work, lp_use == LpUse::kWithoutCuts, meter);
  outcome.steps = tree.conflicts;
  if (tree.has_solution) {
    outcome.work += tree.complete_best(allowed.budget);
    outcome.best = presolved.restore(tree.best);
  }
  outcome.work += tree.work();
  return outcome;
}

}  // namespace gd
