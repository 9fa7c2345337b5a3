#include "search/tree.h"

#include <algorithm>
#include <numeric>

namespace gd {
namespace {

constexpr double kWhole = 1e-6;
constexpr double kRoundingTolerance = 1e-5;  // The caller solves the LP of a solution again, more exactly.
constexpr double kUpFrom = 0.3;  // A switch too many costs little, and one too few may leave no solution.
constexpr double kLeastPart = 0.05;

// Nearly 1 if every cost is a whole number on an integer column.
double least_improvement(const Formulation& model) {
  for (size_t j = 0; j < model.cost.size(); j++) {
    if (model.cost[j] != 0 && (!model.integer[j] || model.cost[j] != std::round(model.cost[j]))) {
      return kFeasible;
    }
  }
  return 0.99;
}

}  // namespace

Tree::Tree(TightLp& lp, double cutoff, long long seed)
    : lp(lp),
      model(lp.model),
      random(seed, 0, 0),
      root_mark(lp.domain.mark()),
      cutoff(cutoff),
      step(least_improvement(model)),
      locks(model.cost.size()),
      all{{-1, -1, false, 0, 0, -kInfinity, -kInfinity}},
      open{0},
      rates(2 * model.cost.size()) {
  for (int i = 0; i < model.rows.size(); i++) {
    for (auto [j, value] : model.rows[i]) {
      locks[j] |= std::isfinite(model.row_lower[i]) << (value < 0);
      locks[j] |= std::isfinite(model.row_upper[i]) << (value > 0);
    }
  }
}

double Tree::rate(int column, bool up) const {
  const Rate& own = rates[2 * column + up];
  double mean = usual[up].count ? usual[up].total / usual[up].count : 1;
  return own.count ? own.total / own.count : mean;
}

void Tree::learn(const Node& node, double objective) {
  if (node.column < 0 || std::isinf(objective)) {
    return;
  }
  for (Rate* kept : {&rates[2 * node.column + node.up], &usual[node.up]}) {
    kept->total += larger(0, objective - node.bound) / node.distance;
    kept->count++;
  }
}

bool Tree::decide(const Node& node) {
  if (node.column >= 0) {
    lp.domain.restrict(node.column, node.up ? node.value : -kInfinity, node.up ? kInfinity : node.value);
  }
  return lp.domain.propagate();
}

// From anywhere in the tree.
bool Tree::enter(int node) {
  lp.domain.undo(root_mark);
  for (; node >= 0; node = all[node].parent) {
    const Node& own = all[node];
    if (own.column >= 0) {
      lp.domain.restrict(own.column, own.up ? own.value : -kInfinity, own.up ? kInfinity : own.value);
    }
  }
  return lp.domain.propagate();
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
  for (Entry entry : lp.domain.switches_of[z]) {
    const Switch& governed = model.switches[entry.index];
    if (governed.z == z) {
      allowed[1 - governed.on] &= lp.x[governed.y] <= kZero;
      allowed[governed.on] &= lp.x[governed.y] >= governed.minimum - kZero;
    }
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
    candidates.push_back({int(j), floor, whole ? 0.5 : std::clamp(x - floor, kLeastPart, 1 - kLeastPart)});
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
  double least = 1e-3 * (rate(0, false) + rate(0, true)) + 1e-9;
  for (Candidate candidate : candidates) {
    double down = rate(candidate.column, false) * candidate.part;
    double up = rate(candidate.column, true) * (1 - candidate.part);
    estimate += smaller(down, up);
    double score = larger(down, least) * larger(up, least) * (1 + 0.2 * random.uniform(candidate.column));
    if (score > best_score) {
      best_score = score;
      chosen = candidate;
    }
  }
  double distances[2] = {chosen.part, 1 - chosen.part};
  double rises[2] = {rate(chosen.column, false) * distances[0], rate(chosen.column, true) * distances[1]};
  int first = int(all.size());
  for (int up : {0, 1}) {
    double own = estimate - smaller(rises[0], rises[1]) + rises[up];
    all.push_back({node, chosen.column, bool(up), chosen.floor + up, distances[up], lp.objective, own});
  }
  bool up_first = chosen.part >= kUpFrom;
  push(first + !up_first);
  return first + up_first;
}

bool Tree::search(double work_limit) {
  int child = -1;
  while (true) {
    bool plunges = child >= 0;
    int node = plunges ? std::exchange(child, -1) : pop();
    if (node < 0) {
      return true;
    }
    nodes++;
    Status status = (plunges ? decide(all[node]) : enter(node)) ? lp.solve(work_limit, limit()) : kInfeasible;
    if (status == kInterrupted) {
      push(node);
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
      lp.apply_cutoff(limit(), false);
      child = branch(node);
    }
  }
}

}  // namespace gd
