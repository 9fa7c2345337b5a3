#include "search/tree.h"

#include <algorithm>
#include <numeric>

#include "parameters.h"

namespace gd {
namespace {

constexpr double kWhole = 1e-6;
constexpr double kRoundingTolerance = 1e-5;  // The caller solves the LP of a solution again, more exactly.

}  // namespace

Tree::Tree(TightLp& lp, double cutoff, Goal goal, long long seed)
    : lp(lp),
      model(lp.model),
      goal(goal),
      random(seed, 0, 0),
      root_mark(lp.domain.mark()),
      cutoff(cutoff),
      step(least_improvement(model)),
      locks(lp.tables.locks),
      all{{-1, -1, false, 0, 0, -kInfinity, -kInfinity}},
      open{0},
      pseudo_costs(model.cost.size()) {}

void Tree::learn(const Node& node, double objective) {
  if (node.column < 0 || std::isinf(objective)) {
    return;
  }
  pseudo_costs.learn(node.column, node.up, objective - node.bound, node.distance);
}

void Tree::decide(const Node& node) {
  if (node.column >= 0) {
    lp.domain.restrict(node.column, node.up ? node.value : -kInfinity, node.up ? kInfinity : node.value);
  }
}

void Tree::push(int node) {
  open.push_back(node);
  std::ranges::push_heap(open, {}, [&](int k) { return -all[k].estimate; });
}

// -1 if none is left.
int Tree::pop() {
  while (!open.empty()) {
    std::ranges::pop_heap(open, {}, [&](int k) { return -all[k].estimate; });
    int node = open.back();
    open.pop_back();
    if (all[node].bound <= limit()) {
      return node;
    }
  }
  return -1;
}

// Sets the binary to a value that all of its switches allow, if they prefer one. False if they allow none.
bool Tree::round_switch(int z, double& value) const {
  bool allowed[2] = {true, true};
  for (int s : governed_by(lp.tables.view, z)) {
    const Switch& governed = model.switches[s];
    allowed[1 - governed.on] &= lp.x[governed.y] <= kZero;
    allowed[governed.on] &= lp.x[governed.y] >= governed.minimum - kZero;
  }
  if (allowed[0] != allowed[1]) {
    value = allowed[1];
  }
  return allowed[0] || allowed[1];
}

// Lists the columns that are worth a branching. Returns whether `rounded` is likely to be a solution.
bool Tree::find_candidates(std::vector<double>& rounded) {
  candidates.clear();
  bool likely = true;
  for (size_t j = 0; j < rounded.size(); j++) {
    if (!model.integer[j] || lp.domain.is_fixed(int(j))) {
      continue;
    }
    double x = std::clamp(lp.x[j], lp.domain.lower[j], lp.domain.upper[j]);
    bool whole = std::fabs(x - std::round(x)) <= kWhole;
    bool rises = locks[j] == 0 ? model.cost[j] < 0 : locks[j] == 1;
    rounded[j] = whole || locks[j] == 3 ? std::round(x) : rises ? std::ceil(x) : std::floor(x);
    bool fits = round_switch(int(j), rounded[j]);
    double move = rounded[j] - x;
    bool is_safe = std::fabs(move) <= kWhole || !(locks[j] >> (move > 0) & 1);
    likely &= fits && is_safe;
    if (fits && is_safe && (std::fabs(move) <= kWhole || move * model.cost[j] <= 0)) {
      continue;
    }
    double floor = smaller(std::floor(x), lp.domain.upper[j] - 1);
    candidates.push_back({int(j), floor, whole ? 0.5 : x - floor});
  }
  return likely || candidates.size() < 4;
}

void Tree::try_solution(std::vector<double> x) {
  double cost = std::inner_product(x.begin(), x.end(), model.cost.begin(), 0.0);
  if (cost > limit()) {
    return;
  }
  for (auto [y, z, on, minimum] : model.switches) {
    x[z] = std::round(x[z]);
    if (x[z] == on ? x[y] < minimum - kRoundingTolerance : x[y] > kRoundingTolerance) {
      return;
    }
  }
  for (int i = 0; i < model.rows.size(); i++) {
    Activity activity;
    for (auto [j, value] : model.rows[i]) {
      activity.add(value, x[j], x[j]);
    }
    double tolerance = kRoundingTolerance + 1e-8 * activity.size;
    if (activity.least < model.row_lower[i] - tolerance || activity.least > model.row_upper[i] + tolerance) {
      return;
    }
  }
  found = true;
  best = std::move(x);
  cutoff = cost;
}

// Returns the child to go on with.
int Tree::branch(int node) {
  Candidate chosen{};
  double best_score = -1;
  double estimate = lp.objective;
  for (Candidate candidate : candidates) {
    double down = pseudo_costs.rate(candidate.column, false) * candidate.part;
    double up = pseudo_costs.rate(candidate.column, true) * (1 - candidate.part);
    estimate += smaller(down, up);
    double score =
        pseudo_costs.score(candidate.column, candidate.part) * (1 + 0.2 * random.uniform(candidate.column));
    if (score > best_score) {
      best_score = score;
      chosen = candidate;
    }
  }
  double distances[2] = {larger(chosen.part, tuned::tree::kLeastPart),
                         larger(1 - chosen.part, tuned::tree::kLeastPart)};
  double rises[2] = {pseudo_costs.rate(chosen.column, false) * distances[0],
                     pseudo_costs.rate(chosen.column, true) * distances[1]};
  int first = int(all.size());
  for (int up : {0, 1}) {
    double own = estimate - smaller(rises[0], rises[1]) + rises[up];
    all.push_back({node, chosen.column, bool(up), chosen.floor + up, distances[up], lp.objective, own});
  }
  bool up_first = lp.prefers_up(chosen.column, chosen.floor, chosen.part, goal == Goal::kFirst);
  plunge.push_back({first + !up_first, lp.domain.mark()});
  return first + up_first;
}

// After a dead end: the nearest sibling while the plunge has backtracks left, and otherwise the best open
// node. -1 if none is left. Leaves the domain at the node, but for its own decision.
int Tree::next_node() {
  while (!plunge.empty() &&
         backtracks < (cutoff < kInfinity ? tuned::tree::kBacktracks : tuned::tree::kFirstBacktracks)) {
    auto [node, mark] = plunge.back();
    plunge.pop_back();
    if (all[node].bound <= limit()) {
      backtracks++;
      lp.domain.undo(mark);
      return node;
    }
  }
  for (; !plunge.empty(); plunge.pop_back()) {
    push(plunge.back().node);
  }
  backtracks = 0;
  int node = pop();
  lp.domain.undo(root_mark);
  for (int above = node < 0 ? -1 : all[node].parent; above >= 0; above = all[above].parent) {
    decide(all[above]);
  }
  return node;
}

bool Tree::search(double work_limit) {
  while (!found || goal == Goal::kBest) {
    int node = due >= 0 ? std::exchange(due, -1) : next_node();
    if (node < 0) {
      return true;
    }
    nodes++;
    decide(all[node]);
    Status status = lp.domain.propagate() ? lp.solve(work_limit, limit()) : kInfeasible;
    if (status == kInterrupted) {
      due = node;
      return false;
    }
    learn(all[node], status == kSolved ? lp.objective : limit());
    if (status != kSolved) {
      continue;
    }
    std::vector<double> rounded = lp.x;
    if (find_candidates(rounded)) {
      try_solution(std::move(rounded));
    }
    if (!candidates.empty() && lp.objective <= limit()) {
      lp.apply_cutoff_at_node(limit());
      due = lp.domain.propagate() ? branch(node) : -1;
    }
  }
  return false;
}

}  // namespace gd
