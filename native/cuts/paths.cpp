#include "cuts/paths.h"

#include <algorithm>
#include <bit>

#include "parameters.h"

namespace gd::cuts {
namespace {

constexpr size_t kMostNodes = 64;
constexpr double kPlainShare =
    0.8;  // A cut-set is sparser than a path, and is taken if it is nearly as deep.
constexpr double kLargestMultiplier = 1e4;

}  // namespace

PathFinder::PathFinder(const Point& point, CutList& list, Rounder& rounder, long long seed)
    : point(point),
      list(list),
      rounder(rounder),
      random(seed, 0, 0),
      direction(point.variables()),
      amount(point.variables()),
      row_demand(point.model_rows),
      net(point.variables()),
      flows(point.variables()),
      entrances(2 * point.n) {
  for (int v = 0; v < point.variables(); v++) {
    bool at_upper = point.upper[v] - point.value[v] <= kAtBound && point.value[v] - point.lower[v] > kAtBound;
    direction[v] = at_upper || std::isinf(point.lower[v]) ? -1 : 1;
    amount[v] = point.is_fixed(v) ? 0 : larger(0, direction[v] * (point.value[v] - bound(v)));
  }
  for (int i = 0; i < point.model_rows; i++) {
    point.for_terms(i, [&](int v, double value) { row_demand[i] -= value * bound(v); });
  }
}

void PathFinder::clear() {
  for (int v : net.indices()) {
    flows[v] = {};
  }
  net.clear();
  nodes.clear();
  used.clear();
  demand = 0;
  demand_error = 0;
}

PathFinder::Nodes PathFinder::reachable_from(Nodes start) const {
  Nodes reachable = 0;
  for (; start; start &= start - 1) {
    reachable |= nodes[std::countr_zero(start)].reachable;
  }
  return reachable;
}

double PathFinder::demand_of(Nodes set) const {
  double total = 0;
  for (; set; set &= set - 1) {
    total += larger(0, nodes[std::countr_zero(set)].demand);
  }
  return total;
}

void PathFinder::add_node(int row, double multiplier) {
  Nodes self = Nodes(1) << nodes.size();
  Nodes before = 0;
  Nodes after = 0;
  point.for_terms(row, [&](int v, double value) {
    if (point.is_fixed(v)) {
      return;
    }
    Flow& flow = flows[v];
    double coefficient = multiplier * value * direction[v];
    if (amount[v] > kAtBound && !(flow.into | flow.out_of)) {
      used.push_back(v);
      Literal gate = point.gate(v);
      double toll = std::fabs(coefficient) * amount[v];
      flow.followed = toll > least_followed && (!gate || point.level(gate) >= least_level);
    }
    if (flow.followed) {
      (coefficient > 0 ? before : after) |= coefficient > 0 ? flow.out_of : flow.into;
    }
    (coefficient > 0 ? flow.into : flow.out_of) |= self;
    flow.inflow += larger(0, coefficient);
    net.add(v, coefficient);
  });
  Nodes reachable = self | reachable_from(after);
  for (Node& node : nodes) {
    node.reachable |= node.reachable & before ? reachable : 0;
  }
  nodes.push_back({row, multiplier, multiplier * row_demand[row], reachable});
  demand += nodes.back().demand;
  demand_error += kFeasible * std::fabs(multiplier) + 1e-9 * std::fabs(nodes.back().demand);
  effort += 20 + 6 * point.rows[row].size() + nodes.size();
}

// The variable's coefficient, if every link that is used but not followed has to be counted.
double PathFinder::inflow(int v, bool by_reachability) const {
  return by_reachability && !flows[v].followed && amount[v] > kAtBound ? flows[v].inflow : net[v];
}

Literal PathFinder::entrance_gate(int v, bool by_reachability) const {
  bool enters = flows[v].into && inflow(v, by_reachability) == flows[v].inflow;
  return enters && direction[v] > 0 ? point.gate(v) : Literal{};
}

// Gives a weight to each gate whose literal asks less of the LP than its flows do.
void PathFinder::group_by_gate(const std::vector<int>& variables, bool by_reachability) {
  for (int key : entered) {
    entrances[key] = {};
  }
  entered.clear();
  for (int v : variables) {
    Literal gate = entrance_gate(v, by_reachability);
    if (!gate) {
      continue;
    }
    Entrance& entrance = entrances[gate.key()];
    if (!entrance.into) {
      entered.push_back(gate.key());
    }
    entrance.into |= flows[v].into;
    entrance.amount += flows[v].inflow * amount[v];
    entrance.capacity += flows[v].inflow * (point.upper[v] - point.lower[v]);
  }
  for (int key : entered) {
    Entrance& entrance = entrances[key];
    double weight = smaller(demand, entrance.capacity);
    if (by_reachability) {
      weight = smaller(weight, demand_of(reachable_from(entrance.into)));
    }
    bool helps = weight * point.level(Literal::of_key(key)) <= entrance.amount + kAtBound;
    entrance.weight = helps ? weight : -1;
  }
  effort += 3 * variables.size() + (by_reachability ? nodes.size() : 2) * entered.size();
}

// As a share of the demand.
double PathFinder::violation(bool by_reachability) {
  group_by_gate(used, by_reachability);
  double met = 0;
  for (int v : used) {
    met += entrance_gate(v, by_reachability) ? 0 : larger(0, inflow(v, by_reachability)) * amount[v];
  }
  for (int key : entered) {
    const Entrance& entrance = entrances[key];
    met += entrance.weight < 0 ? entrance.amount : entrance.weight * point.level(Literal::of_key(key));
  }
  return 1 - met / demand;
}

void PathFinder::add_cut(bool by_reachability) {
  group_by_gate(net.indices(), by_reachability);
  std::vector<Nodes> reachable_sets;
  for (int key : entered) {
    const Entrance& entrance = entrances[key];
    if (entrance.weight >= 0) {
      list.add(Literal::of_key(key), entrance.weight);
    }
    if (entrance.weight >= 0 && entrance.weight < smaller(demand, entrance.capacity)) {
      reachable_sets.push_back(reachable_from(entrance.into));
    }
  }
  double side = demand;
  for (int v : net.indices()) {
    Literal gate = entrance_gate(v, by_reachability);
    if (gate && entrances[gate.key()].weight >= 0) {
      continue;
    }
    const Flow& flow = flows[v];
    auto leaves = [&](Nodes reachable) { return (flow.out_of & reachable) && (flow.into & ~reachable); };
    double coefficient = flow.out_of && std::ranges::any_of(reachable_sets, leaves) ? flow.inflow : net[v];
    if (coefficient > 0) {
      list.add(v, coefficient * direction[v]);
      side += coefficient * direction[v] * bound(v);
    }
  }
  effort += 12 * net.indices().size();
  list.close(side);
}

// The largest outflow or, without any, the inflow that does most to meet the cut. -1 if there is neither.
int PathFinder::next_variable() const {
  int best = -1;
  std::pair<bool, double> best_rank{false, 0};
  for (int v : used) {
    double size = std::fabs(net[v]) * amount[v];
    if (v >= point.n || flows[v].stuck || size <= kAtBound) {
      continue;
    }
    if (Literal gate = entrance_gate(v, false); gate && demand > 0) {
      size = smaller(size, demand * point.level(gate));
    }
    std::pair rank{net[v] < 0, size};
    if (rank > best_rank) {
      best = v;
      best_rank = rank;
    }
  }
  return best;
}

double PathFinder::outflow_of(int row, double multiplier) {
  double total = 0;
  point.for_terms(
      row, [&](int v, double value) { total += larger(0, -multiplier * value * direction[v]) * amount[v]; });
  effort += 2 * point.rows[row].size();
  return total;
}

// Adds the node at the other end of a flow. Balances are mostly equations, and written with one sign.
bool PathFinder::extend(int v) {
  std::span<const Entry> column = point.columns[v];
  Node best{-1, 0, 0, 0};
  double least_doubt = kInfinity;
  for (auto [i, value] : column.first(std::min(column.size(), tuned::paths::kMostRowsTried))) {
    double multiplier = -net[v] * direction[v] / value;
    auto is_undone = [&, i = i](const Node& node) {
      return node.row == i && node.multiplier * multiplier < 0;
    };
    bool is_capacity =
        net[v] > 0 && !point.is_equation(i) && multiplier * value * direction[v] < 0 && point.gate(v);
    if (is_capacity || !std::isfinite(row_demand[i]) ||
        std::fabs(std::log(std::fabs(multiplier))) > std::log(kLargestMultiplier) ||
        std::ranges::any_of(nodes, is_undone)) {
      continue;
    }
    double doubt =
        2 * !point.is_equation(i) + (multiplier * nodes[0].multiplier < 0) + 1.2 * random.uniform(draws++);
    if (column.size() > 2) {
      doubt += squash(outflow_of(i, multiplier) / (std::fabs(net[v]) * amount[v]));
    }
    if (doubt < least_doubt) {
      least_doubt = doubt;
      best = {i, multiplier, 0, 0};
    }
  }
  if (best.row >= 0) {
    add_node(best.row, best.multiplier);
  }
  return best.row >= 0;
}

// Where capacities bind, the set's balance gives flow covers.
void PathFinder::round_set() {
  row_terms.clear();
  double side = demand;
  for (int v : net.indices()) {
    if (net[v] != 0) {
      row_terms.push_back({v, net[v] * direction[v]});
      side += net[v] * direction[v] * bound(v);
    }
  }
  rounder.separate(row_terms, 1, side);
}

void PathFinder::separate(int row, double sign) {
  auto is_cheap_inflow = [&](Entry term) {
    Literal gate = point.gate(term.index);
    return sign * term.value > 0 && gate && amount[term.index] > kAtBound && point.level(gate) < 1 - kAtBound;
  };
  bool passes_on = row_demand[row] == 0 && std::ranges::any_of(point.rows[row], is_cheap_inflow);
  if (!std::isfinite(row_demand[row]) || !(sign * row_demand[row] > kAtBound || passes_on)) {
    return;
  }
  clear();
  auto threshold = [&] { return larger(0, 2 * random.uniform(draws++) - 1); };  // None, every other time.
  least_followed = threshold() * std::fabs(row_demand[row]);
  least_level = threshold();
  add_node(row, sign);
  std::vector<Node> best;
  double best_violation = tuned::paths::kLeastViolation;
  bool best_by_reachability = false;
  int roundings = 0;
  int steps_upstream = 0;
  while (true) {
    bool has_demand = demand > 100 * demand_error;
    double by_reachability = has_demand ? violation(true) : 0;
    if (by_reachability > best_violation * (best.empty() ? 1 : tuned::paths::kDeeper)) {
      best = nodes;
      steps_upstream = 0;
      best_violation = by_reachability;
      best_by_reachability = violation(false) < kPlainShare * by_reachability;
    }
    int v = next_variable();
    if (has_demand && nodes.size() > 1 && (v < 0 || net[v] > 0) && roundings++ < tuned::paths::kRoundings) {
      round_set();
    }
    bool upstream = v >= 0 && net[v] > 0;
    size_t most_nodes =
        best.empty() ? kMostNodes : std::min(kMostNodes, best.size() + tuned::paths::kPatience);
    if (nodes.size() >= most_nodes || net.indices().size() > tuned::paths::kMostVariables) {
      break;
    }
    while (v >= 0 && !extend(v)) {
      flows[v].stuck = true;
      v = next_variable();
    }
    if (v < 0 || (steps_upstream += upstream) > tuned::paths::kMostStepsUpstream) {
      break;
    }
  }
  if (!best.empty()) {
    clear();
    for (const Node& node : best) {
      add_node(node.row, node.multiplier);
    }
    add_cut(best_by_reachability);
  }
}

}  // namespace gd::cuts
