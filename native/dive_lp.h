// The LP side of one dive in flight: a simplex solver that follows the dive's bounds and slopes.
#pragma once
#include <algorithm>

#include "relaxation.h"

namespace gd {

using std::vector;

// Pivots times LP size between two looks at the clock: some tens of milliseconds.
constexpr double kWorkBetweenChecks = 1e7;

class DiveLp {
 public:
  long long solves = 0, pivots = 0;
  double work = 0;  // Estimated microseconds, as in Simplex.

  DiveLp(const Relaxation& lp, Simplex& simplex, const Stop& stop) : lp(lp), simplex(simplex), stop(stop) {}

  // `expected` (n_free) is the flow on which the slope of a switch that has had none is based.
  void start(const Style& new_style, const Region& region, const double* expected, const Basis* basis, double new_limit) {
    if (!loaded) {
      if (lp.columns()) simplex.load(lp);
      sent_lower = lp.lower, sent_upper = lp.upper, sent_cost = lp.cost, x.assign(lp.columns(), 0), loaded = true;
    }
    if (basis && lp.columns() && lp.rows()) pending = basis;
    style = new_style, solves = pivots = 0, work = 0, limit = new_limit;
    integer_lower.resize(lp.n_integers), integer_upper.resize(lp.n_integers);
    for (int p = 0; p < lp.n_integers; p++) restrict(p, region.lower[region.free[p]], region.upper[region.free[p]]);
    Random random(region.seed, style.number, -2);
    weight.clear(), flow.clear();
    for (const auto& binary : lp.binaries) {
      double had = 0, hoped = 0;
      for (const auto& s : binary.switches) had += region.centre[lp.position[s.y]], hoped += expected[lp.position[s.y]];
      double stray = 1 + style.noise * (2 * random.uniform(binary.position) - 1);
      weight.push_back(style.pricing * stray * stray);
      flow.push_back(had > kZero ? had : hoped * style.optimism);
    }
  }

  void restrict(int position, double lower, double upper) { integer_lower[position] = lower, integer_upper[position] = upper; }

  // Fills one dive's inbox.
  void solve(double* inbox) {
    int rounds = solves == 0 && style.pricing > 0 ? int(style.settle) : 0, status;
    do {
      long long before = pivots;
      status = solve_once();
      if (status != kSolved) break;
      learn_flows();
      if (solves > 1 && pivots == before) break;
    } while (rounds-- > 0);
    if (status == kSolved || status == kUnbounded) {
      double cost = write_solution(inbox + 1);
      if (status == kSolved && cost > style.cutoff) status = kCutOff;
    }
    if (status == kFailed) loaded = false;
    inbox[0] = status;
  }

 private:
  const Relaxation& lp;
  Simplex& simplex;
  const Stop& stop;
  Style style{};
  double limit = 0;
  bool loaded = false;
  const Basis* pending = nullptr;
  vector<double> integer_lower, integer_upper, weight, flow, x, sent_lower, sent_upper, sent_cost, lower, upper, cost;
  vector<int> columns;  // This and the next three hold changes on their way to the solver.
  vector<double> lows, highs, costs;

  bool exhausted() const { return work > limit || stop.due(); }
  bool open(const Relaxation::Binary& b) const { return integer_lower[b.position] < integer_upper[b.position]; }

  // Slope scaling: an open switch pays its set-up cost per unit of the flow that it last had.
  void learn_flows() {
    for (size_t b = 0; b < lp.binaries.size(); b++) {
      double total = 0;
      for (const auto& s : lp.binaries[b].switches) total += x[s.y];
      if (total > kZero) flow[b] = total;
    }
  }

  double extra_slope(size_t b, const Relaxation::Switch& s) const {
    const auto& binary = lp.binaries[b];
    double setup = s.on ? binary.cost : -binary.cost, capacity = s.maximum * binary.switches.size();
    if (setup <= 0 || weight[b] == 0) return 0;
    return weight[b] * setup * larger(0, 1 / larger(larger(flow[b], s.minimum), 1e-3) - 1 / larger(capacity, 1e-3));
  }

  // The bounds and costs that the dive's fixings mean for the LP.
  void translate() {
    lower = lp.lower, upper = lp.upper, cost = lp.cost, simplex.cutoff = style.cutoff + kFeasible * std::fabs(style.cutoff);
    for (int p = 0; p < lp.n_integers; p++)
      if (int c = lp.column[p]; c >= 0) lower[c] = integer_lower[p], upper[c] = integer_upper[p];
    for (size_t b = 0; b < lp.binaries.size(); b++) {
      const auto& binary = lp.binaries[b];
      if (lp.column[binary.position] < 0) simplex.cutoff -= binary.cost * (open(binary) ? binary.off : integer_lower[binary.position]);
      for (const auto& s : binary.switches) {
        double extra = open(binary) ? extra_slope(b, s) : 0;
        if (extra > 0) simplex.cutoff = HUGE_VAL;  // The LP's cost is then no bound.
        if (open(binary)) cost[s.y] += extra;
        else if (integer_lower[binary.position] == s.on) lower[s.y] = larger(lower[s.y], s.minimum), cost[s.y] -= s.slope;
        else upper[s.y] = 0, cost[s.y] = sent_cost[s.y];
      }
    }
  }

  void send_bounds() {
    columns.clear(), lows.clear(), highs.clear();
    for (int c = 0; c < lp.columns(); c++) {
      if (lower[c] == sent_lower[c] && upper[c] == sent_upper[c]) continue;
      columns.push_back(c), lows.push_back(sent_lower[c] = lower[c]), highs.push_back(sent_upper[c] = upper[c]);
    }
    if (!columns.empty()) simplex.set_bounds(columns, lows, highs);
  }

  void send_costs() {
    columns.clear(), costs.clear();
    for (int c = 0; c < lp.columns(); c++)
      if (cost[c] != sent_cost[c]) columns.push_back(c), costs.push_back(sent_cost[c] = cost[c]);
    if (!columns.empty()) simplex.set_costs(columns, costs);
  }

  int solve_once() {
    solves++, work += 5 + lp.n_free / 12.0;
    if (exhausted()) return kInterrupted;
    translate();
    bool primal = solves > 1;  // The primal simplex suits a point that the new bounds still allow.
    for (int c = 0; c < lp.columns(); c++) {
      if (lower[c] > upper[c] + kFeasible) return kInfeasible;
      if (lower[c] > upper[c]) lower[c] = upper[c];
      primal &= x[c] >= lower[c] - kZero && x[c] <= upper[c] + kZero;
    }
    if (lp.infeasible || !lp.columns()) return lp.infeasible ? kInfeasible : kSolved;
    send_bounds(), send_costs();
    if (pending) simplex.set_basis(fitted(*pending)), pending = nullptr;
    int status = iterate(primal);
    if (status != kUnbounded) return status;
    // A dive still needs a point to go on from, and the LP may yet be infeasible.
    cost.assign(cost.size(), 0), send_costs(), simplex.cutoff = HUGE_VAL;
    status = iterate(false);
    return status == kSolved ? kUnbounded : status == kUnbounded ? kFailed : status;
  }

  Basis fitted(Basis basis) const {
    for (int c = 0; c < lp.columns(); c++)
      if (basis.columns[c] == kAtZero && (lower[c] > -HUGE_VAL || upper[c] < HUGE_VAL))
        basis.columns[c] = lower[c] > -HUGE_VAL ? kAtLower : kAtUpper;
    return basis;
  }

  int iterate(bool primal) {
    int size = lp.columns() + lp.rows(), stint = std::clamp(int(kWorkBetweenChecks / size), 100, 300);
    int most = 1000 + 5 * size;  // Beyond this the simplex method is stalling.
    for (int done = 0; done < most; done += stint) {
      int status = simplex.solve(primal, std::min(stint, most), x, pivots);
      work += std::exchange(simplex.work, 0);
      if (status != kInterrupted || exhausted()) return status;
    }
    return kFailed;
  }

  // Returns the solution's cost without the extra slopes. With no pricing, that bounds the dive.
  double write_solution(double* out) const {
    double total = 0;
    for (int c = 0; c < lp.columns(); c++) total += lp.cost[c] * x[c];
    for (size_t c = 0; c < lp.position.size(); c++) out[lp.position[c]] = std::clamp(x[c], lower[c], upper[c]);
    for (const auto& binary : lp.binaries) {
      int p = binary.position;
      if (lp.column[p] < 0) out[p] = open(binary) ? binary.off : integer_lower[p], total += binary.cost * out[p];
      if (!open(binary))
        for (const auto& s : binary.switches) total -= s.slope * x[s.y];
    }
    return total;
  }
};

}  // namespace gd
