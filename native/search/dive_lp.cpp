#include "search/dive_lp.h"

#include <algorithm>
#include <utility>

#include "parameters.h"

namespace gd {

// Pivots times LP size between two looks at the clock: some tens of milliseconds.
constexpr double kWorkBetweenChecks = 1e7;

void DiveLp::start(const Style& new_style, const Subproblem& subproblem, const double* expected,
                   const Basis* basis, double most_work) {
  if (!loaded) {
    if (lp.columns()) {
      simplex.load(lp);
    }
    sent = {lp.lower, lp.upper, lp.cost};
    x.assign(lp.columns(), 0);
    loaded = true;
  }
  if (basis && lp.columns() && lp.rows()) {
    pending = basis;
  }
  style = new_style;
  solves = 0;
  pivots = 0;
  work = 0;
  work_limit = most_work;
  left_at_start = stop.remaining();
  integer_lower.resize(lp.n_integers);
  integer_upper.resize(lp.n_integers);
  for (int p = 0; p < lp.n_integers; p++) {
    restrict(p, subproblem.lower[subproblem.free[p]], subproblem.upper[subproblem.free[p]]);
  }
  draw_slopes(subproblem, expected);
}

void DiveLp::solve(double* inbox, bool forbids_penalties) {
  int extra_rounds = solves == 0 && style.slopes.pricing > 0 ? style.slopes.settle : 0;
  Status status = kSolved;
  for (int round = 0; round <= extra_rounds; round++) {
    long long before = pivots;
    status = solve_once();
    if (status != kSolved) {
      break;
    }
    double now_paid = penalties_paid();
    // Backing off takes many LPs, so a dive that has used half of its work lets the penalties back.
    if (forbids_penalties && 2 * work < work_limit &&
        now_paid > paid + tuned::waves::kToleratedRise * paid + kFeasible) {
      status = kRefused;
      break;
    }
    paid = now_paid;
    learn_flows();
    if (solves > 1 && pivots == before) {
      break;
    }
  }
  if (status == kSolved || status == kUnbounded) {
    double cost = write_solution(inbox + 1);
    if (status == kSolved && cost > style.cutoff) {
      status = kCutOff;
    }
  }
  if (status == kFailed) {
    loaded = false;
  }
  inbox[0] = status;
}

void DiveLp::write_reduced_costs(const Subproblem& subproblem, double* out) const {
  std::vector<double> reduced = lp.columns() ? simplex.reduced_costs() : std::vector<double>();
  for (size_t c = 0; c < std::min(lp.position.size(), reduced.size()); c++) {
    out[subproblem.free[lp.position[c]]] = reduced[c];
  }
}

void DiveLp::draw_slopes(const Subproblem& subproblem, const double* expected) {
  Random random(subproblem.seed, style.number, kSlopeStream);
  weight.clear();
  flow.clear();
  for (const auto& binary : lp.binaries) {
    double had = 0;
    double hoped = 0;
    for (const auto& governed : binary.switches) {
      had += subproblem.current[lp.position[governed.y]];
      hoped += expected[lp.position[governed.y]];
    }
    double stray = 1 + style.choice.noise * (2 * random.uniform(binary.position) - 1);
    weight.push_back(style.slopes.pricing * stray * stray);
    flow.push_back(had > kZero ? had : hoped * style.slopes.optimism);
  }
}

double DiveLp::penalties_paid() const {
  double total = 0;
  for (int c : penalties) {
    total += lp.cost[c] * (x[c] - lp.lower[c]);
  }
  return total;
}

// Slope scaling: an open switch pays its set-up cost per unit of the flow that it last had.
void DiveLp::learn_flows() {
  for (size_t b = 0; b < lp.binaries.size(); b++) {
    double total = 0;
    for (const auto& governed : lp.binaries[b].switches) {
      total += x[governed.y];
    }
    if (total > kZero) {
      flow[b] = total;
    }
  }
}

// What slope scaling adds to the slope that the relaxation has already.
double DiveLp::extra_slope(size_t b, const Relaxation::Switch& governed) const {
  const auto& binary = lp.binaries[b];
  double setup = governed.on ? binary.cost : -binary.cost;
  if (setup <= 0 || weight[b] == 0) {
    return 0;
  }
  double usual = larger(larger(flow[b], governed.minimum), 1e-3);
  double capacity = larger(governed.maximum * binary.switches.size(), 1e-3);
  return weight[b] * setup * larger(0, 1 / usual - 1 / capacity);
}

void DiveLp::translate() {
  wanted.lower = lp.lower;
  wanted.upper = lp.upper;
  wanted.cost = lp.cost;
  simplex.cutoff = style.cutoff + kFeasible * std::fabs(style.cutoff);
  for (int p = 0; p < lp.n_integers; p++) {
    int c = lp.column[p];
    if (c < 0) {
      continue;
    }
    wanted.lower[c] = integer_lower[p];
    wanted.upper[c] = integer_upper[p];
  }
  for (size_t b = 0; b < lp.binaries.size(); b++) {
    translate_binary(b);
  }
}

void DiveLp::translate_binary(size_t b) {
  const auto& binary = lp.binaries[b];
  bool open = is_open(binary);
  double value = open ? binary.idle : integer_lower[binary.position];
  if (lp.column[binary.position] < 0) {
    simplex.cutoff -= binary.cost * value;
  }
  for (const auto& governed : binary.switches) {
    int y = governed.y;
    if (open) {
      double extra = extra_slope(b, governed);
      wanted.cost[y] += extra;
      if (extra > 0) {
        simplex.cutoff = kInfinity;  // The LP's cost is then no bound.
      }
    } else if (value == governed.on) {
      wanted.lower[y] = larger(wanted.lower[y], governed.minimum);
      wanted.cost[y] -= governed.slope;
    } else {
      wanted.upper[y] = 0;
      wanted.cost[y] = sent.cost[y];  // It does not matter, so it need not be sent.
    }
  }
}

void DiveLp::send_bounds() {
  changed.clear();
  changes.lower.clear();
  changes.upper.clear();
  for (int c = 0; c < lp.columns(); c++) {
    if (wanted.lower[c] == sent.lower[c] && wanted.upper[c] == sent.upper[c]) {
      continue;
    }
    sent.lower[c] = wanted.lower[c];
    sent.upper[c] = wanted.upper[c];
    changed.push_back(c);
    changes.lower.push_back(wanted.lower[c]);
    changes.upper.push_back(wanted.upper[c]);
  }
  if (!changed.empty()) {
    simplex.set_bounds(changed, changes.lower, changes.upper);
  }
}

void DiveLp::send_costs() {
  changed.clear();
  changes.cost.clear();
  for (int c = 0; c < lp.columns(); c++) {
    if (wanted.cost[c] == sent.cost[c]) {
      continue;
    }
    sent.cost[c] = wanted.cost[c];
    changed.push_back(c);
    changes.cost.push_back(wanted.cost[c]);
  }
  if (!changed.empty()) {
    simplex.set_costs(changed, changes.cost);
  }
}

Status DiveLp::solve_once() {
  solves++;
  work += 5 + lp.n_free / 12.0;
  if (exhausted()) {
    return kInterrupted;
  }
  translate();
  bool primal = solves > 1;  // The primal simplex suits a point that the new bounds still allow.
  for (int c = 0; c < lp.columns(); c++) {
    if (wanted.lower[c] > wanted.upper[c] + kFeasible) {
      return kInfeasible;
    }
    wanted.lower[c] = smaller(wanted.lower[c], wanted.upper[c]);
    primal &= x[c] >= wanted.lower[c] - kZero && x[c] <= wanted.upper[c] + kZero;
  }
  if (lp.infeasible) {
    return kInfeasible;
  }
  if (!lp.columns()) {
    return kSolved;
  }
  send_bounds();
  send_costs();
  if (pending) {
    simplex.set_basis(fitted(*std::exchange(pending, nullptr)));
  }
  Status status = iterate(primal);
  if (status != kUnbounded) {
    return status;
  }

  // A dive still needs a point to go on from, and the LP may yet be infeasible.
  wanted.cost.assign(wanted.cost.size(), 0);
  send_costs();
  simplex.cutoff = kInfinity;
  status = iterate(false);
  if (status == kUnbounded) {
    return kFailed;
  }
  return status == kSolved ? kUnbounded : status;
}

// A column that was free in the basis may have a bound by now.
Basis DiveLp::fitted(Basis basis) const {
  for (int c = 0; c < lp.columns(); c++) {
    if (basis.columns[c] != kAtZero) {
      continue;
    }
    if (wanted.lower[c] > -kInfinity) {
      basis.columns[c] = kAtLower;
    } else if (wanted.upper[c] < kInfinity) {
      basis.columns[c] = kAtUpper;
    }
  }
  return basis;
}

Status DiveLp::iterate(bool primal) {
  int size = lp.columns() + lp.rows();
  int time_slice = std::clamp(int(kWorkBetweenChecks / size), 100, 300);
  int most = 1000 + 5 * size;  // Beyond this the simplex method is stalling.
  for (int done = 0; done < most; done += time_slice) {
    Status status = simplex.solve(primal, time_slice, x, pivots);
    work += std::exchange(simplex.work, 0);
    if (status != kInterrupted || exhausted()) {
      return status;
    }
  }
  return kFailed;
}

// Returns the solution's cost without the extra slopes. With no pricing, that bounds the dive.
double DiveLp::write_solution(double* out) const {
  double total = 0;
  for (int c = 0; c < lp.columns(); c++) {
    total += lp.cost[c] * x[c];
  }
  for (size_t c = 0; c < lp.position.size(); c++) {
    out[lp.position[c]] = std::clamp(x[c], wanted.lower[c], wanted.upper[c]);
  }
  for (const auto& binary : lp.binaries) {
    int p = binary.position;
    if (lp.column[p] < 0) {
      out[p] = is_open(binary) ? binary.idle : integer_lower[p];
      total += binary.cost * out[p];
    }
    if (is_open(binary)) {
      continue;
    }
    for (const auto& governed : binary.switches) {
      total -= governed.slope * x[governed.y];
    }
  }
  return total;
}

}  // namespace gd
