#include "search/conflict_tree.h"

#include <algorithm>
#include <numeric>
#include <ranges>
#include <utility>

#include "domain/row_clauses.h"
#include "lp/completion.h"
#include "search/trim.h"

namespace gd {
namespace {

// The k-th term of 1, 1, 2, 1, 1, 2, 4, ..., from k = 1.
long long luby(long long k) {
  while (!std::has_single_bit(static_cast<unsigned long long>(k + 1))) {
    k -= static_cast<long long>(std::bit_floor(static_cast<unsigned long long>(k))) - 1;
  }
  return (k + 1) / 2;
}

}  // namespace

// An LP at every node needs all rows. At a leaf, those on integers alone hold already.
ConflictTree::Parts::Parts(Formulation given, LpUse lp_use)
    : lock_balance(lock_balance_of(given)),
      clauses(lp_use == LpUse::kAtLeaves ? take_clauses(given) : Lines{}),
      model(std::move(given)) {}

ConflictTree::ConflictTree(Formulation given, LpUse lp_use, const Stop& stop, long long seed)
    : ConflictTree(Parts(std::move(given), lp_use), lp_use, stop, seed) {}

ConflictTree::ConflictTree(Parts parts, LpUse lp_use, const Stop& stop, long long seed)
    : lp_use(lp_use),
      step(least_improvement(parts.model)),
      domain(set_up(std::move(parts.model), stop, seed)),
      model(domain.model),
      stop(stop),
      order(int(model.n)),
      phases(domain, std::move(parts.lock_balance), order, seed),
      pseudo_costs(model.n) {
  is_closed = lp && lp->is_refuted();
  adopt(parts.clauses);
  clauses.keep_for_good();
  for (int j = 0; j < model.n; j++) {
    if (model.integrality[j] > 0) {
      order.insert(j);
    }
  }
  effort = 10 * (model.n + model.row_start[model.m] + parts.clauses.entries.size());
}

Domain& ConflictTree::set_up(Formulation given, const Stop& own_stop, long long own_seed) {
  if (lp_use != LpUse::kAtLeaves || std::ranges::count(given.integer, 0) > 0) {
    lp = std::make_unique<TightLp>(std::move(given), own_stop, own_seed);
    return lp->domain;
  }
  own_tables = std::make_unique<ModelTables>(given);
  own_domain = std::make_unique<Domain>(own_tables->view, given.lower, given.upper);
  return *own_domain;
}

double ConflictTree::work() const {
  constexpr double kEntriesPerMicrosecond = 130;
  double entries = double(effort + phases.effort + clauses.effort + analysis.effort + domain.effort());
  return entries / kEntriesPerMicrosecond + (lp ? lp->work() : 0);
}

void ConflictTree::follow(std::span<const double> x, bool is_solution) {
  jump_back(0);
  phases.follow(x, is_solution);
  next_rephasing = conflicts + tuned::conflicts::kRephasingUnit * (rephasings + 1);
}

void ConflictTree::beat(double cost) {
  double share =
      lp_use == LpUse::kAtLeaves ? tuned::conflicts::kLeastGain : tuned::conflicts::kLeastGainWithLp;
  double wanted = cost - larger(step, share * std::fabs(cost));
  if (!(wanted < limit)) {
    return;
  }
  limit = wanted;
  jump_back(0);
  domain.limit_cost(limit);
}

void ConflictTree::adopt(const Lines& given) {
  std::vector<BoundLiteral> clause;
  for (int c = 0; c < given.size(); c++) {
    jump_back(0);
    clause.clear();
    for (auto [key, value] : given[c]) {
      clause.push_back({key, value});
    }
    is_closed |= !clauses.adopt(clause);
  }
}

void ConflictTree::jump_back(int level) {
  if (level >= std::ssize(marks)) {
    return;
  }
  for (const Change& change : domain.changes_since(marks[level])) {
    int j = change.column;
    if (model.integrality[j] > 0) {
      phases.save(j);
      order.insert(j);
      effort += 6;
    }
  }
  last_branching = {};
  clauses.undo(marks[level]);
  marks.resize(level);
  domain.set_level(level);
}

void ConflictTree::restart() {
  jump_back(0);
  next_restart = conflicts + tuned::conflicts::kRestartUnit * luby(++restarts);
  is_greedy = false;
  clauses.forget_some();
  if (!phases.has_solution() && conflicts >= next_rephasing) {
    phases.rephase();
    next_rephasing = conflicts + tuned::conflicts::kRephasingUnit * ++rephasings;
  }
  if (restarts % tuned::conflicts::kRestartsPerMeasure == 0) {
    domain.measure_rows();
  }
}

void ConflictTree::learn(const Learnt& learnt) {
  conflicts++;
  is_closed = learnt.clause.empty();
  if (is_closed) {
    return;
  }
  for (int j : learnt.involved) {
    order.bump(j);
  }
  order.decay();
  phases.note_progress(marks.back());
  jump_back(learnt.jump_level);
  clauses.learn(learnt.clause, learnt.levels);
  if (learnt.clause.size() <= tuned::conflicts::kLongestShared) {
    for (auto [key, value] : learnt.clause) {
      short_clauses.entries.push_back({key, value});
    }
    short_clauses.close_line();
  }
}

void ConflictTree::branch(BoundLiteral decision) {
  if (marks.empty()) {
    analysis.note_root();
  }
  marks.push_back(domain.mark());
  domain.set_level(int(marks.size()));
  clauses.impose(decision, kNoReason);
}

// Moves one bound of the most active open integer towards its preferred value. False if all are fixed.
bool ConflictTree::decide() {
  while (!order.is_empty() && domain.is_fixed(order.top())) {
    order.pop();
    effort += 12;
  }
  if (order.is_empty()) {
    return false;
  }
  int j = order.top();
  double value = phases.value_of(j, restarts % tuned::conflicts::kRestartsPerFreeRun == 0);
  double cheaper = model.cost[j] > 0 ? domain.lower[j] : domain.upper[j];
  if (is_greedy && model.cost[j] != 0 && std::isfinite(cheaper)) {
    value = cheaper + std::trunc((value - cheaper) / 2);
  }
  branch(BoundLiteral::of(j, value == domain.lower[j], value));
  return true;
}

// If the LP is infeasible or above the limit, the tree has learnt from that.
Status ConflictTree::solve_lp(double work_limit) {
  double lp_limit = lp->work() + work_limit - work();
  bool cuts = lp_use == LpUse::kAtEveryNode && marks.empty() && restarts >= next_cutting;
  Status status = cuts ? lp->cut_root(limit, lp_limit) : lp->solve(lp_limit, limit);
  bool is_dead_end = status == kInfeasible || status == kCutOff;
  if (status == kInterrupted) {
    return status;
  }
  is_closed = is_dead_end && marks.empty();
  if (cuts) {
    next_cutting = tuned::conflicts::kCuttingInterval * (restarts + 1);
    return kInterrupted;  // What it has fixed must be propagated first.
  }
  Branching last = std::exchange(last_branching, {});
  if (last.column >= 0 && (status == kSolved || (is_dead_end && limit < kInfinity))) {
    double objective = status == kSolved ? lp->objective : limit;
    pseudo_costs.learn(last.column, last.up, objective - last.objective, last.distance);
  }
  if (is_dead_end && !is_closed) {
    TightLp::Proof proof = lp->proof(status, limit);
    RowTerms terms{proof.columns.data(), proof.values.data(), int(proof.columns.size())};
    learn(analysis.analyse_proof(terms, proof.side));
  }
  return status;
}

// The best integer to branch on, or -1 if the LP's solution `x` is a solution. It rounds the integers of `x`.
int ConflictTree::choose_fractional(std::vector<double>& x) {
  int chosen = -1;
  double best_score = -1;
  for (int j = 0; j < model.n; j++) {
    if (model.integrality[j] == 0) {
      continue;
    }
    double value = std::clamp(x[j], domain.lower[j], domain.upper[j]);
    x[j] = nearest(value);
    auto holds = [&](int s) {
      double y = lp->x[model.switch_variable[s]];
      return x[j] == model.switch_on[s] ? y >= model.switch_minimum[s] - kZero : y <= kZero;
    };
    bool is_whole = std::fabs(value - x[j]) <= kFeasible;
    if (domain.is_fixed(j) || (is_whole && std::ranges::all_of(governed_by(model, j), holds))) {
      continue;
    }
    double score = pseudo_costs.score(j, is_whole ? 0.5 : value - std::floor(value)) *
                   (1 + tuned::conflicts::kActivityWeight * order.recent_conflicts(j));
    if (score > best_score) {
      best_score = score;
      chosen = j;
    }
  }
  effort += 2 * model.n;
  return chosen;
}

// Solves the node's LP and branches. Returns whether that has given a solution instead.
bool ConflictTree::visit_with_lp(double work_limit) {
  Status status = solve_lp(work_limit);
  if ((status == kUnbounded || status == kFailed) && !decide()) {
    give_up_leaf();
  }
  if (status != kSolved) {
    return false;
  }
  std::vector<double> x = lp->x;
  int chosen = choose_fractional(x);
  if (chosen < 0) {
    keep_solution(std::move(x));
    return true;
  }
  if (marks.empty() && limit < kInfinity) {
    int mark = domain.mark();
    lp->apply_cutoff_at_node(limit);
    if (domain.mark() > mark) {
      return false;  // What reduced costs have fixed must be propagated first.
    }
  }
  double value = std::clamp(lp->x[chosen], domain.lower[chosen], domain.upper[chosen]);
  double below = smaller(std::floor(value), domain.upper[chosen] - 1);
  bool is_guided = phases.has_solution() && restarts % 2 == 1;
  bool up = is_guided ? phases.guide_of(chosen) > below + 0.5
                      : lp->prefers_up(chosen, below, value - below, lp_use == LpUse::kWithoutCuts);
  branch(BoundLiteral::of(chosen, !up, below + up));
  last_branching = {chosen, up, larger(up ? below + 1 - value : value - below, tuned::tree::kLeastPart),
                    lp->objective};
  return false;
}

// Every integer is fixed. Returns whether that has given a solution.
bool ConflictTree::complete_leaf(double work_limit) {
  std::vector<double> x = domain.lower;
  if (lp) {
    Status status = solve_lp(work_limit);
    if (status == kUnbounded || status == kFailed) {
      give_up_leaf();
    }
    if (status != kSolved) {
      return false;
    }
    for (int j = 0; j < model.n; j++) {
      x[j] = model.integrality[j] > 0 ? x[j] : lp->x[j];
    }
    keep_solution(std::move(x));
    return true;
  }
  // Propagation gives up on very long chains, so the rows are looked at once more.
  bool is_cheap = std::inner_product(x.begin(), x.end(), model.cost, 0.0) <= limit + kFeasible;
  effort += model.row_start[model.m];
  if (is_cheap && Trimmer(model, x.data()).feasible()) {
    keep_solution(std::move(x));
    return true;
  }
  give_up_leaf();
  return false;
}

// With no better reason at hand, the clause forbids just the present decisions.
void ConflictTree::give_up_leaf() {
  is_closed = marks.empty();
  if (!is_closed) {
    learn(analysis.analyse_proof({nullptr, nullptr, 0}, kInfinity));
  }
}

void ConflictTree::keep_solution(std::vector<double> x) {
  has_solution = true;
  best = x;
  phases.keep_to(std::move(x));
  // Without this, a solution that came easily would be followed by one that is better by a single step.
  is_greedy = conflicts - std::exchange(conflicts_at_solution, conflicts) < tuned::conflicts::kEasyConflicts;
  next_restart = conflicts + tuned::conflicts::kRestartUnit;
  // The limit must fall even if tolerances have let this solution past it.
  beat(smaller(limit, std::inner_product(best.begin(), best.end(), model.cost, 0.0)));
}

double ConflictTree::complete_best(double budget) {
  if (lp_use != LpUse::kAtEveryNode) {
    return 0;
  }
  return complete(model, {lp->model.lower.data(), lp->model.upper.data()}, best, stop, budget);
}

bool ConflictTree::search(double work_limit, bool ends_at_solution, Meter& meter) {
  double began = work();
  int steps_per_look = lp_use == LpUse::kAtLeaves ? 16 : 1;  // At the clock.
  for (int steps = 0; !is_closed && work() < work_limit; steps++) {
    if (steps % steps_per_look == 0) {
      meter.show(work() - began);
      if (stop.due()) {
        break;
      }
    }
    if (!clauses.propagate()) {
      is_closed = marks.empty();
      if (!is_closed) {
        learn(analysis.analyse_conflict());
      }
    } else if (conflicts >= next_restart) {
      restart();
    } else {
      bool has_found =
          lp_use == LpUse::kAtLeaves ? !decide() && complete_leaf(work_limit) : visit_with_lp(work_limit);
      if (has_found && ends_at_solution) {
        break;
      }
    }
  }
  return is_closed;
}

}  // namespace gd
