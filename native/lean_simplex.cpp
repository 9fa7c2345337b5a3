// A revised simplex method for re-dives. Their LPs take a handful of pivots per solve, and a general
// solver spends most of its time setting up and verifying each one. This one keeps its factors, values
// and reduced costs from solve to solve. Nothing is proved with it: a wrong answer can only cost a dive.
#include <numeric>

#include "factor.h"
#include "simplex.h"

namespace {

using std::vector;
constexpr double kSmallestPivot = 1e-7;
constexpr double kPrimalTolerance = 2e-8;  // Several such errors can meet in a row, and must pass gd::kAccept.
constexpr double kDualTolerance = 1e-7;
constexpr double kMisjudged = 4;  // A row whose edge proves this much longer than was thought is chosen afresh.
constexpr double kShortestEdge = 1e-2;
constexpr double kLargestDemand = 1e-2;  // On the size of a pivot. Where even that is inexact, the basis is hopeless.
constexpr int kPivotsPerLook = 8;  // At the cutoff, which takes a pass over all variables.
constexpr int kMostStalls = 20;  // Primal steps of length zero in a row, before bounds are perturbed.
constexpr int kRetry = -1;  // In place of a status: the factors were inexact and have been rebuilt.

// Variables are the n columns, then the m row activities r, with A x - r = 0. All are scaled.
class LeanSimplex : public Simplex {
 public:
  void load(const LinearProgram& lp) override {
    n = lp.columns(), m = lp.rows();
    scale(lp), factor.forget_care();
    lower.resize(n + m), upper.resize(n + m), tolerance.resize(n + m), cost.assign(n + m, 0), value.assign(n + m, 0);
    for (int v = 0; v < n + m; v++) {
      lower[v] = (v < n ? lp.lower[v] : lp.row_lower[v - n]) / unit[v];
      upper[v] = (v < n ? lp.upper[v] : lp.row_upper[v - n]) / unit[v];
      double effect = unit[v];  // Of a unit of v, on itself or on one of its rows.
      for (Entry e : columns[v]) effect = std::max(effect, std::fabs(e.value) * unit[n + e.index]);
      tolerance[v] = std::clamp(kPrimalTolerance / effect, 1e-11, kPrimalTolerance);
      if (v < n) cost[v] = lp.cost[v] * unit[v];
    }
    basic.clear(), new_costs.clear(), widened.clear(), products.reset(n + m), edge.assign(n + m, 1), stale = true, resuming = false;
  }

  void set_basis(const Basis& basis) override {
    stale = true, resuming = false, undo_widening(), basic.clear(), edge.assign(n + m, 1);
    for (int v = 0; v < n + m; v++) {
      int status = v < n ? basis.columns[v] : basis.rows[v - n];
      if (status == kBasic) basic.push_back(v);
      value[v] = status == kAtUpper ? upper[v] : lower[v];
      if (std::isinf(value[v])) value[v] = 0;
    }
  }

  void set_bounds(const vector<int>& changed, const vector<double>& lows, const vector<double>& highs) override {
    resuming = false, undo_widening();
    for (size_t c = 0; c < changed.size(); c++) rebound(changed[c], lows[c] / unit[changed[c]], highs[c] / unit[changed[c]]);
    if (!stale) factor.solve(column), move_basics(1);
  }

  // New costs wait until the dual simplex has dealt with new bounds, since the basis is optimal for the old ones.
  void set_costs(const vector<int>& changed, const vector<double>& costs) override {
    resuming = false;
    for (size_t c = 0; c < changed.size(); c++) new_costs.push_back({changed[c], costs[c] * unit[changed[c]]});
  }

  int solve(bool, int most_pivots, vector<double>& x, long long& pivots) override {
    budget = most_pivots;
    if (!resuming) smallest_pivot = kSmallestPivot, stalls = 0, shifted.clear(), weight.assign(n + m, 1);
    if (stale) adopt_costs(), refactor();
    int status = optimise();
    if (status == gd::kSolved && !accurate()) {
      factor.take_more_care(), refactor();
      status = optimise();
    }
    resuming = status == gd::kInterrupted;
    pivots += most_pivots - budget;
    for (int j = 0; j < n; j++) x[j] = value[j] * unit[j];
    work += 1 + (std::exchange(factor.effort, 0) + 8LL * (n + m) + 100LL * (most_pivots - budget)) / 170;
    return status;
  }

 private:
  int n = 0, m = 0, budget = 0, stalls = 0;
  double smallest_pivot = 0;  // Grows while pivots prove inexact.
  bool stale = true, resuming = false;  // stale: `basic` is not factorised yet.
  bool climbing = false;                // The dual simplex started from an optimal basis, so its cost is a bound.
  Lines columns, rows;
  Factor factor;
  Line column, row, multipliers;  // B^-1 a by position; a row of B^-1 A by non-basic variable; the row of B^-1.
  Line overlaps, new_costs;
  struct Bounds {
    int v;
    double lower, upper;
  };
  vector<Bounds> widened;
  Scatter products;
  Bits suspects, attractive;  // Positions that may be infeasible; variables that may improve the cost.
  vector<int> basic, place;   // The variable at each position; the position of each variable, or -1.
  vector<double> unit, lower, upper, tolerance, cost, value, reduced, weight, residual;  // True value: value * unit.
  vector<double> edge;         // For each basic variable, about the squared length of its row of B^-1.
  vector<double> shifted;      // The reduced costs of the dual simplex, while it runs.
  vector<char> rises, falls;  // Whether a non-basic variable can.

  // By powers of two that bring each row's, then each column's, extreme entries equally close to one.
  void scale(const LinearProgram& lp) {
    auto middle = [](double low, double high) { return high > 0 ? std::ldexp(1, std::ilogb(std::sqrt(2 * low * high))) : 1; };
    vector<double> low(m, HUGE_VAL), high(m, 0);
    for (size_t e = 0; e < lp.index.size(); e++) {
      int i = lp.index[e];
      low[i] = std::min(low[i], std::fabs(lp.value[e])), high[i] = std::max(high[i], std::fabs(lp.value[e]));
    }
    unit.resize(n + m), columns.clear();
    for (int i = 0; i < m; i++) unit[n + i] = middle(low[i], high[i]);
    for (int j = 0; j < n; j++) {
      double least = HUGE_VAL, most = 0;
      for (int e = lp.start[j]; e < lp.start[j + 1]; e++) {
        double size = std::fabs(lp.value[e] / unit[n + lp.index[e]]);
        least = std::min(least, size), most = std::max(most, size);
      }
      unit[j] = 1 / middle(least, most);
      for (int e = lp.start[j]; e < lp.start[j + 1]; e++)
        columns.entries.push_back({lp.index[e], lp.value[e] * unit[j] / unit[n + lp.index[e]]});
      columns.close_line();
    }
    for (int i = 0; i < m; i++) columns.entries.push_back({i, -1}), columns.close_line();
    columns.transpose_into(rows, m);
  }

  // Factorises, and computes values and reduced costs afresh.
  void refactor() {
    factor.build(columns, m, basic);
    place.assign(n + m, -1), rises.assign(n + m, 0), falls.assign(n + m, 0), suspects.reset(m), attractive.reset(n + m);
    for (int k = 0; k < m; k++) place[basic[k]] = k, value[basic[k]] = 0, suspects.add(k);
    for (int v = 0; v < n + m; v++) {
      if (place[v] >= 0) continue;
      if ((value[v] = resting(v)) != 0) factor.add_column(columns[v], value[v]);
      note_freedom(v);
    }
    factor.solve(column), move_basics(1);
    reduced = cost;
    for (int k = 0; k < m; k++)
      if (double c = std::exchange(reduced[basic[k]], 0); c != 0) factor.add_at(k, c);
    price_row();
    for (Entry e : row) reduced[e.index] -= e.value;
    stale = false, factor.effort += 4 * (n + m);
  }

  // The caller moves the basic variables by what this adds to the factor.
  void rebound(int v, double low, double high) {
    lower[v] = low, upper[v] = high;
    if (stale) return;
    if (place[v] >= 0) return suspects.add(place[v]);
    if (double rest = resting(v); rest != value[v]) factor.add_column(columns[v], rest - value[v]), value[v] = rest;
    note_freedom(v);
  }

  void adopt_costs() {
    for (auto [v, c] : new_costs) {
      double rise = c - std::exchange(cost[v], c);
      if (stale) continue;
      if (place[v] >= 0) factor.add_at(place[v], rise);
      else reduced[v] += rise, attractive.add(v);
    }
    if (!stale && !new_costs.empty()) price_row(), lower_reduced_costs(1);
    new_costs.clear();
  }

  // Gives the variables that block `column` at once a little room, each a different amount.
  void widen(double direction) {
    for (Entry e : column) {
      int v = basic[e.index];
      double side = direction * e.value < 0 ? 1 : -1, &bound = side > 0 ? upper[v] : lower[v];
      if (side * (bound - value[v]) > gd::kZero) continue;
      widened.push_back({v, lower[v], upper[v]});
      bound = value[v] + side * (64 + (gd::mix(widened.size()) & 63)) * 1e-7;
    }
  }

  void undo_widening() {
    if (widened.empty()) return;
    for (; !widened.empty(); widened.pop_back()) rebound(widened.back().v, widened.back().lower, widened.back().upper);
    if (!stale) factor.solve(column), move_basics(1);
  }

  double resting(int v) const {
    if (lower[v] == -HUGE_VAL && upper[v] == HUGE_VAL) return 0;
    return value[v] - lower[v] <= upper[v] - value[v] ? lower[v] : upper[v];
  }

  void note_freedom(int v) { rises[v] = value[v] < upper[v], falls[v] = value[v] > lower[v], attractive.add(v); }

  void move_basics(double step) {
    for (Entry e : column) value[basic[e.index]] -= step * e.value, suspects.add(e.index);
  }

  // Fills `row` from what has been added to the factor's positions.
  void price_row() {
    factor.solve_transposed(multipliers), multiply_rows();
  }

  void multiply_rows() {
    for (Entry e : multipliers) products.add(rows[e.index], e.value), factor.effort += rows[e.index].size();
    products.drain(row);
    std::erase_if(row, [&](Entry e) { return place[e.index] >= 0; });
    factor.effort += 3 * row.size();
  }

  void lower_reduced_costs(double step) {
    for (Entry e : row) reduced[e.index] -= step * e.value, attractive.add(e.index);
  }

  static double at(const Line& line, int index) {
    auto found = std::lower_bound(line.begin(), line.end(), index, [](Entry e, int i) { return e.index < i; });
    return found != line.end() && found->index == index ? found->value : 0;
  }

  // `in` takes position k, whose variable goes to the bound `target`. False if `row` and `column`
  // disagree about the pivot.
  bool pivot(int k, int in, double target) {
    budget--;
    int out = basic[k];
    double alpha = at(column, k);
    if (!(std::fabs(alpha - at(row, in)) < 1e-5 * std::fabs(alpha))) {
      smallest_pivot *= 4, factor.take_more_care();
      return false;
    }
    double step = (value[out] - target) / alpha, dual_step = reduced[in] / alpha;
    move_basics(step), value[in] += step, value[out] = target;
    lower_reduced_costs(dual_step), reduced[in] = 0, reduced[out] = -dual_step;
    if (!shifted.empty()) {
      dual_step = shifted[in] / alpha;
      for (Entry e : row) shifted[e.index] -= dual_step * e.value;
      shifted[in] = 0, shifted[out] = -dual_step;
    }
    basic[k] = in, place[in] = k, place[out] = -1, rises[in] = falls[in] = 0, note_freedom(out);
    factor.update(k, column);
    return !factor.worn();
  }

  bool accurate() {
    residual.assign(m, 0);
    for (int v = 0; v < n + m; v++)
      if (value[v] != 0)
        for (Entry e : columns[v]) residual[e.index] += e.value * value[v];
    for (int i = 0; i < m; i++)
      if (!(std::fabs(residual[i]) <= gd::kZero / unit[n + i] + 1e-10 * std::fabs(value[n + i]))) return false;
    return true;
  }

  int optimise() {
    while (true) {
      int status = dual();
      if (status == gd::kSolved) adopt_costs(), status = primal();
      if (smallest_pivot > kLargestDemand) return gd::kFailed;
      if (status == kRetry) refactor();
      else if (status == gd::kInterrupted || widened.empty()) return status;
      else undo_widening(), stalls = 0;
    }
  }

  // Reaches feasibility under costs that are shifted to make the basis optimal. Steepest-edge pricing.
  int dual() {
    while (true) {
      int k = -1;
      double merit = 0;
      suspects.filter([&](int p) {
        int v = basic[p];
        double excess = std::max(lower[v] - value[v], value[v] - upper[v]);
        if (excess <= tolerance[v]) return false;
        if (excess * excess > merit * edge[v]) k = p, merit = excess * excess / edge[v];
        return factor.effort++, true;
      });
      if (k < 0) {
        shifted.clear();
        return gd::kSolved;
      }
      if (budget <= 0) return gd::kInterrupted;
      if (shifted.empty()) shift_costs();
      if (climbing && budget % kPivotsPerLook == 0 && std::inner_product(cost.begin(), cost.end(), value.begin(), 0.0) > cutoff)
        return gd::kCutOff;
      int out = basic[k];
      double target = value[out] < lower[out] ? lower[out] : upper[out];
      factor.add_at(k, 1), factor.solve_transposed(multipliers);
      double norm = 0;
      for (Entry e : multipliers) norm += e.value * e.value;
      if (norm > kMisjudged * std::exchange(edge[out], norm)) continue;
      multiply_rows();
      auto [in, alpha] = entering(target > value[out] ? -1 : 1);
      double excess = std::fabs(target - value[out]);
      if (in < 0 && excess * unit[out] > gd::kAccept) return gd::kInfeasible;
      if (in < 0) {  // A held solution may miss a row by this little.
        tolerance[out] = 1.01 * excess;
        continue;
      }
      factor.add_column(columns[in], 1), factor.solve(column);
      update_edges(in, alpha, norm);
      if (!pivot(k, in, target)) return kRetry;
    }
  }

  // Forrest and Goldfarb's recurrence. `norm` is the squared length of `multipliers`.
  void update_edges(int in, double alpha, double norm) {
    factor.add_column(multipliers, 1), factor.solve(overlaps);
    auto overlap = overlaps.begin();
    for (Entry e : column) {
      while (overlap != overlaps.end() && overlap->index < e.index) ++overlap;
      double ratio = e.value / alpha, shared = overlap != overlaps.end() && overlap->index == e.index ? overlap->value : 0;
      double& length = edge[basic[e.index]];
      length = std::max(length + ratio * (ratio * norm - 2 * shared), kShortestEdge);
    }
    edge[in] = std::max(norm / (alpha * alpha), kShortestEdge);
  }

  // Also perturbs them, which keeps the dual simplex from stalling.
  void shift_costs() {
    shifted.resize(n + m), climbing = cutoff < HUGE_VAL && new_costs.empty();
    for (int v = 0; v < n + m; v++) {
      double side = rises[v] - falls[v];
      climbing &= side * reduced[v] > -100 * kDualTolerance;
      shifted[v] = side * (std::max(side * reduced[v], 0.0) + (64 + (v * 37 & 63)) * 1e-7);
    }
  }

  // Harris's ratio test on `row`. A variable helps by rising if its entry has the sign of `sign`.
  Entry entering(double sign) {
    options.clear();
    double limit = HUGE_VAL;
    for (Entry e : row) {
      bool up = sign * e.value > 0;
      if (!(up ? rises : falls)[e.index] || std::fabs(e.value) <= smallest_pivot) continue;
      consider(e, std::max(0.0, up ? shifted[e.index] : -shifted[e.index]), kDualTolerance, limit);
    }
    return steadiest(limit);
  }

  int primal() {
    while (true) {
      int in = -1;
      double merit = 0;
      attractive.filter([&](int v) {
        double gain = std::fabs(reduced[v]);
        if (gain <= kDualTolerance || !(reduced[v] < 0 ? rises : falls)[v]) return false;
        if (gain * gain > merit * weight[v]) in = v, merit = gain * gain / weight[v];
        return factor.effort++, true;
      });
      if (in < 0) return gd::kSolved;
      if (budget <= 0) return gd::kInterrupted;
      double direction = reduced[in] < 0 ? 1 : -1, range = upper[in] - lower[in];
      factor.add_column(columns[in], 1), factor.solve(column);
      if (stalls > kMostStalls) widen(direction);
      auto [k, alpha] = leaving(direction, range);
      if (k < 0 && range == HUGE_VAL) return gd::kUnbounded;
      if (k < 0) {
        move_basics(direction * range), value[in] = direction > 0 ? upper[in] : lower[in], note_freedom(in), budget--;
        continue;
      }
      int out = basic[k];
      double target = direction * alpha < 0 ? upper[out] : lower[out];
      stalls = std::fabs(target - value[out]) < gd::kZero ? stalls + 1 : widened.empty() ? 0 : stalls;
      factor.add_at(k, 1), price_row();
      double base = std::min(weight[in] / (alpha * alpha), 1e12);
      for (Entry e : row) weight[e.index] = std::max(weight[e.index], base * e.value * e.value);
      weight[out] = std::max(base, 1.0);
      if (!pivot(k, in, target)) return kRetry;
    }
  }

  // Harris's ratio test on `column`. No position, if the entering variable meets its own other bound first.
  Entry leaving(double direction, double range) {
    options.clear();
    double limit = HUGE_VAL;
    for (Entry e : column) {
      int v = basic[e.index];
      double room = direction * e.value < 0 ? upper[v] - value[v] : value[v] - lower[v];
      if (room < HUGE_VAL && std::fabs(e.value) > smallest_pivot) consider(e, std::max(0.0, room), 0.1 * tolerance[v], limit);
    }
    return limit < range ? steadiest(limit) : Entry{-1, 0};
  }

  struct Option {
    Entry entry;
    double room;
  };
  vector<Option> options;

  void consider(Entry e, double room, double allowance, double& limit) {
    if (room > limit * std::fabs(e.value)) return;
    limit = std::min(limit, (room + allowance) / std::fabs(e.value)), options.push_back({e, room});
  }

  // The largest pivot among the options that block within the limit.
  Entry steadiest(double limit) const {
    Entry best{-1, 0};
    for (auto [e, room] : options)
      if (std::fabs(e.value) > std::fabs(best.value) && room <= limit * std::fabs(e.value) * (1 + 1e-12)) best = e;
    return best;
  }
};

}  // namespace

void bind_lean_simplex(nb::module_& module) { nb::class_<LeanSimplex, Simplex>(module, "LeanSimplex").def(nb::init<>()); }
