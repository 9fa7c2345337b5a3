#include "cuts/tight_lp.h"

#include <algorithm>
#include <numeric>

#include "lp/pdhg.h"
#include "lp/relaxation.h"
#include "parameters.h"

namespace gd {
namespace {

constexpr double kEntriesPerMicrosecond = 250;
constexpr int kPivotsPerTimeSlice = 200;
constexpr double kWidestTableauRatio = 1e6;

bool has_whole_activity(std::span<const Entry> row, const std::vector<int>& integer) {
  return std::ranges::all_of(
      row, [&](Entry term) { return integer[term.index] && term.value == std::round(term.value); });
}

}  // namespace

TightLp::TightLp(Formulation given, const Stop& stop, long long seed)
    : model(std::move(given)),
      tables(model),
      domain(tables.view, model.lower, model.upper),
      x(n()),
      stop(stop),
      random(seed, 0, 0),
      link_row(model.switches.size(), kNoLink),
      own_lower(model.lower),
      own_upper(model.upper) {
  refuted = !domain.propagate();
  domain.measure_rows();
  Relaxation lp(tables.view, {domain.lower.data(), domain.upper.data()}, {own_lower.data(), own_upper.data()},
                LpForm::kForCuts);
  for (int i = model.rows.size(); i < lp.rows(); i++) {
    link_row[(lp.origin[i] - model.rows.size()) / 2] = i;
  }
  program = std::move(lp);
  program.by_column().transpose_into(rows, program.rows());
  lasting_rows = rows.size();
  row_prices.resize(rows.size());
  simplex.stay_dual_feasible();
  give_to_simplex({std::vector<int>(n(), kAtLower), std::vector<int>(rows.size(), kBasic)});
}

double TightLp::work() const {
  return double(simplex.work) + pdhg_work + double(effort + domain.effort()) / kEntriesPerMicrosecond;
}

void TightLp::add_row(std::span<const Entry> terms, double lower, double upper) {
  rows.append(terms);
  program.row_lower.push_back(lower);
  program.row_upper.push_back(upper);
}

void TightLp::load(const Basis& basis) {
  row_prices.resize(rows.size());
  Lines columns;
  rows.transpose_into(columns, n());
  program.start = std::move(columns.start);
  program.index.clear();
  program.value.clear();
  for (Entry entry : columns.entries) {
    program.index.push_back(entry.index);
    program.value.push_back(entry.value);
  }
  give_to_simplex(basis);
}

void TightLp::give_to_simplex(const Basis& basis) {
  if (!uses_pdhg) {
    simplex.load(program);
    simplex.set_basis(basis);
  }
  effort += 15 * (rows.entries.size() + size());
}

void TightLp::start_at(std::span<const int> columns, std::span<const int> origins) {
  int m = model.rows.size();
  Basis basis{{columns.begin(), columns.end()}, std::vector<int>(rows.size(), kBasic)};
  for (int i = 0; i < m; i++) {
    basis.rows[i] = origins[i] < 0 ? kBasic : origins[i];
  }
  for (size_t s = 0; s < link_row.size(); s++) {
    const Switch& governed = model.switches[s];
    int known = origins[m + 2 * s];
    // The root relaxation states the link of a lone switch as a slope. That amounts to a tight row.
    bool has_slope = columns[governed.z] < 0 && link_row[s] != kNoLink && model.cost[governed.z] != 0;
    if (has_slope && basis.columns[governed.z] < 0) {
      basis.columns[governed.z] = kBasic;
      known = kAtUpper;
    }
    if (link_row[s] != kNoLink && known >= 0) {
      basis.rows[link_row[s]] = known;
    }
  }
  for (int j = 0; j < n(); j++) {
    if (basis.columns[j] < 0) {
      basis.columns[j] = model.cost[j] < 0 ? kAtUpper : kAtLower;
    }
  }
  simplex.set_basis(basis);
}

void TightLp::start_near(std::span<const double> point, std::span<const double> prices) {
  int m = model.rows.size();
  x.assign(point.begin(), point.end());
  std::copy_n(prices.begin(), m, row_prices.begin());
  for (size_t s = 0; s < link_row.size(); s++) {
    if (link_row[s] != kNoLink) {
      row_prices[link_row[s]] = prices[m + 2 * s];
    }
  }
}

// Continuous columns keep their own bounds, since implied ones would only make the LP degenerate.
void TightLp::follow_domain() {
  std::vector<double> lower = own_lower;
  std::vector<double> upper = own_upper;
  for (int j = 0; j < n(); j++) {
    if (model.integer[j]) {
      lower[j] = domain.lower[j];
      upper[j] = domain.upper[j];
    }
  }
  for (size_t s = 0; s < link_row.size(); s++) {
    auto [y, z, on, minimum] = model.switches[s];
    bool is_on = domain.lower[z] == on;
    // A link holds the variable of a switch that is off at zero, and a bound would make that degenerate.
    if (domain.is_fixed(z) && (is_on || link_row[s] == kNoLink)) {
      Range left = switched_range({lower[y], upper[y]}, is_on, minimum);
      lower[y] = left.lower;
      upper[y] = left.upper;
    }
  }
  std::vector<int> changed;
  std::vector<double> new_lower;
  std::vector<double> new_upper;
  for (int j = 0; j < n(); j++) {
    lower[j] = smaller(lower[j], upper[j]);
    if (lower[j] != program.lower[j] || upper[j] != program.upper[j]) {
      changed.push_back(j);
      new_lower.push_back(lower[j]);
      new_upper.push_back(upper[j]);
    }
  }
  program.lower = std::move(lower);
  program.upper = std::move(upper);
  if (!changed.empty()) {
    simplex.set_bounds(changed, new_lower, new_upper);
  }
  effort += 3 * n();
}

Status TightLp::solve(double work_limit, double cutoff) {
  if (refuted) {
    return kInfeasible;
  }
  follow_domain();
  simplex.cutoff = cutoff;
  long long pivots = 0;
  Status status = kInterrupted;
  while (status == kInterrupted && work() < work_limit && !stop.due()) {
    status = simplex.solve(false, kPivotsPerTimeSlice, x, pivots);
    if (meter) {
      meter->show(work());
    }
    if (status == kInterrupted && pivots > 1000 + 10LL * size()) {
      status = kFailed;  // It is stalling.
    }
  }
  if (status == kSolved) {
    row_prices = simplex.prices();
    objective = std::inner_product(x.begin(), x.end(), model.cost.begin(), 0.0);
  }
  return status == kSolved && objective > cutoff ? kCutOff : status;
}

void TightLp::solve_by_pdhg(int most_iterations, double tolerance) {
  uses_pdhg = true;
  program.lower = domain.lower;
  program.upper = domain.upper;
  Pdhg solver(program, {}, {});
  solver.start_at(x, row_prices);
  solver.run(most_iterations, tolerance, stop, nullptr);
  pdhg_work += double(solver.iterations() + 30) * solver.tables.microseconds_per_iteration();
  x = solver.primal();
  for (int j = 0; j < n(); j++) {
    double near = 1e-7 * std::fabs(x[j]);  // PDHG keeps its bounds in single precision.
    if (x[j] - near <= domain.lower[j] || x[j] + near >= domain.upper[j]) {
      x[j] = x[j] - near <= domain.lower[j] ? domain.lower[j] : domain.upper[j];
    }
  }
  objective = solver.state.errors.lagrangian;
  row_prices = solver.dual();
}

cuts::Point TightLp::point() const {
  cuts::Point point{n(),
                    model.rows.size(),
                    rows,
                    model_columns,
                    x,
                    domain.lower,
                    domain.upper,
                    {model.integer.begin(), model.integer.end()},
                    std::vector<cuts::Literal>(n()),
                    std::vector<cuts::Floor>(n())};
  for (int i = 0; i < rows.size(); i++) {
    double activity = 0;
    for (Entry term : rows[i]) {
      activity += term.value * x[term.index];
    }
    if (uses_pdhg && row_prices[i] != 0) {
      activity = row_prices[i] > 0 ? program.row_lower[i] : program.row_upper[i];
    }
    activity = std::clamp(activity, program.row_lower[i], larger(program.row_lower[i], program.row_upper[i]));
    bool whole = i < model.rows.size() && has_whole_activity(rows[i], model.integer);
    point.value.push_back(activity);
    point.lower.push_back(whole ? std::ceil(program.row_lower[i] - kFeasible) : program.row_lower[i]);
    point.upper.push_back(whole ? std::floor(program.row_upper[i] + kFeasible) : program.row_upper[i]);
    point.integer.push_back(whole);
  }
  for (int j = 0; j < n(); j++) {
    for (Entry entry : gates[j]) {
      auto gate = cuts::Literal::of_key(entry.index);
      if (!domain.is_fixed(gate.column) &&
          (!point.gates[j] || point.level(gate) < point.level(point.gates[j]))) {
        point.gates[j] = gate;
      }
    }
  }
  for (auto [y, z, on, minimum] : model.switches) {
    cuts::Floor& floor = point.floors[y];
    cuts::Literal literal{z, on};
    bool asks_more =
        !floor.literal || minimum * point.level(literal) > floor.minimum * point.level(floor.literal);
    if (minimum > 0 && !domain.is_fixed(z) && asks_more) {
      floor = {literal, minimum};
    }
  }
  return point;
}

void TightLp::add_tableau_cuts(const cuts::Point& point, cuts::Separation& separation, long long budget) {
  std::vector<std::pair<double, int>> candidates;  // The most fractional first, roughly.
  for (int j = 0; j < n(); j++) {
    double part = std::fabs(x[j] - std::round(x[j]));
    if (model.integer[j] && part > 0.02) {
      candidates.push_back({-part * (0.5 + random.uniform(j, rounds)), j});
    }
  }
  std::ranges::sort(candidates);
  long long end = separation.effort() + effort + budget;
  for (auto [rank, j] : candidates) {
    if (separation.effort() + effort > end) {
      return;
    }
    Line multipliers = simplex.tableau_multipliers(j);
    effort += 50 + 20 * multipliers.size() + point.variables() / 16;
    if (multipliers.empty() || multipliers.size() > tuned::cutting::kMostTableauSummands) {
      continue;
    }
    auto size_of = [](Entry entry) { return std::fabs(entry.value); };
    if (size_of(std::ranges::max(multipliers, {}, size_of)) < kWidestTableauRatio) {
      separation.add_rounding_of(multipliers);
    }
  }
}

// Returns their number.
int TightLp::adopt_violated_bounds() {
  int count = 0;
  for (int j = 0; j < n(); j++) {
    double tolerance = 1e-4 * (1 + std::fabs(x[j]));
    if (x[j] > domain.upper[j] + tolerance || x[j] < domain.lower[j] - tolerance) {
      (x[j] > domain.upper[j] ? own_upper : own_lower)[j] =
          std::clamp(x[j], domain.lower[j], domain.upper[j]);
      count++;
    }
  }
  return count;
}

// Returns the basis of the rows that stay.
Basis TightLp::retire_cuts(int most_idle) {
  Basis basis = uses_pdhg ? Basis{} : simplex.basis();
  for (int i = 0; uses_pdhg && i < rows.size(); i++) {
    basis.rows.push_back(row_prices[i] == 0 ? kBasic : kAtLower);
  }
  std::vector<cuts::Cut> all = cuts();
  std::vector<int> statuses(basis.rows.begin() + lasting_rows, basis.rows.end());
  std::vector<int> was_idle = std::exchange(idle, {});
  rows.start.resize(lasting_rows + 1);
  rows.entries.resize(rows.start.back());
  program.row_lower.resize(lasting_rows);
  program.row_upper.resize(lasting_rows);
  basis.rows.resize(lasting_rows);
  for (size_t c = 0; c < all.size(); c++) {
    int rounds_idle = statuses[c] == kBasic ? was_idle[c] + 1 : 0;
    if (rounds_idle > most_idle) {
      retired.push_back(std::move(all[c]));
      continue;
    }
    row_prices[rows.size()] = row_prices[lasting_rows + c];
    add_row(all[c].terms, all[c].side, kInfinity);
    basis.rows.push_back(statuses[c]);
    idle.push_back(rounds_idle);
  }
  row_prices.resize(rows.size());
  if (retired.size() > tuned::cutting::kMostRetired) {
    retired.erase(retired.begin(), retired.end() - tuned::cutting::kMostRetired);
  }
  return basis;
}

void TightLp::retire_slack_cuts() {
  load(retire_cuts(0));
}

int TightLp::add_cuts() {
  long long entries = 1000 + model.rows.entries.size() + 2 * model.switches.size();
  if (rounds++ == 0) {
    model.rows.transpose_into(model_columns, n());
    gates = cuts::find_gates(model, domain, tuned::cutting::kProbesPerEntry * entries);
  }
  cuts::Point here = point();
  auto as_long_as_the_lp = static_cast<long long>(tuned::cutting::kSeparationShare *
                                                  (work() - last_round_ended) * kEntriesPerMicrosecond);
  long long budget = std::clamp(as_long_as_the_lp, tuned::cutting::kSeparationPerEntry * entries,
                                tuned::cutting::kMostSeparationPerEntry * entries);
  cuts::Separation separation(here, static_cast<long long>(random.uniform(rounds) * 1e15), budget);
  separation.revive(retired);
  separation.add_links();
  separation.add_paths();
  separation.add_roundings();
  if (!uses_pdhg) {
    add_tableau_cuts(here, separation, budget / 4);
  }
  std::vector<cuts::Cut> chosen = separation.choose(entries);
  effort += separation.effort();

  Basis basis = retire_cuts(tuned::cutting::kMostIdleRounds);
  for (const cuts::Cut& cut : chosen) {
    add_row(cut.terms, cut.side, kInfinity);
    basis.rows.push_back(kBasic);
    idle.push_back(0);
  }
  load(basis);
  last_round_ended = work();
  return int(chosen.size()) + adopt_violated_bounds();
}

Status TightLp::cut_root(double cutoff, double work_limit) {
  double last_round_at = work() + tuned::sub_mip::kCuttingShare * (work_limit - work());
  Status status = solve(work_limit, cutoff);
  double first = objective;
  int weak_rounds = 0;
  for (int round = 0; round < tuned::sub_mip::kMostCuttingRounds && status == kSolved && weak_rounds < 2;
       round++) {
    double before = objective;
    apply_cutoff(cutoff);
    if (is_refuted()) {
      return kCutOff;
    }
    if (work() > last_round_at || add_cuts() == 0) {
      break;
    }
    status = solve(work_limit, cutoff);
    double gap = cutoff < kInfinity ? cutoff - before : objective - first;
    weak_rounds = objective - before <= tuned::sub_mip::kLeastClosing * gap ? weak_rounds + 1 : 0;
  }
  if (status == kSolved) {
    retire_slack_cuts();
  }
  return status;
}

std::vector<cuts::Cut> TightLp::cuts() const {
  std::vector<cuts::Cut> all;
  for (int i = lasting_rows; i < rows.size(); i++) {
    all.push_back({{rows[i].begin(), rows[i].end()}, program.row_lower[i]});
  }
  return all;
}

std::vector<double> TightLp::prices() const {
  std::vector<double> prices(row_prices.begin(), row_prices.begin() + model.rows.size());
  for (int row : link_row) {
    prices.insert(prices.end(), {row == kNoLink ? 0 : row_prices[row], 0});
  }
  prices.insert(prices.end(), row_prices.begin() + lasting_rows, row_prices.end());
  return prices;
}

TightLp::Proof TightLp::proof(Status status, double cutoff) {
  effort += rows.entries.size() + size();
  if (status == kCutOff) {
    return sum_of_rows(simplex.prices(), cutoff);
  }
  // The dual simplex has stopped at a row that no column can mend, and does not say at which of its sides.
  std::vector<double> ray = simplex.last_multipliers();
  Proof first = sum_of_rows(ray, kInfinity);
  Activity activity;
  for (size_t e = 0; e < first.columns.size(); e++) {
    activity.add(first.values[e], domain.lower[first.columns[e]], domain.upper[first.columns[e]]);
  }
  if (!activity.open_below && activity.least > first.side) {
    return first;
  }
  std::ranges::transform(ray, ray.begin(), std::negate{});
  return sum_of_rows(ray, kInfinity);
}

// The row `cost <= cutoff` if that is finite, less these multiples of the LP's rows. A positive multiplier
// takes a row's lower side.
TightLp::Proof TightLp::sum_of_rows(const std::vector<double>& multipliers, double cutoff) const {
  constexpr double kCancelled = 1e-9;  // Of a coefficient's terms: what rounding leaves on a basic column.
  bool has_cutoff = cutoff < kInfinity;
  std::vector<double> sum = has_cutoff ? model.cost : std::vector<double>(n());
  std::vector<double> sizes(n());
  Proof proof{.columns = {}, .values = {}, .side = has_cutoff ? cutoff : 0};
  for (int i = 0; i < rows.size(); i++) {
    double side = multipliers[i] > 0 ? program.row_lower[i] : program.row_upper[i];
    if (multipliers[i] == 0 || std::isinf(side)) {
      continue;
    }
    proof.side -= multipliers[i] * side;
    for (auto [j, value] : rows[i]) {
      sum[j] -= multipliers[i] * value;
      sizes[j] += std::fabs(multipliers[i] * value);
    }
  }
  for (int j = 0; j < n(); j++) {
    if (std::fabs(sum[j]) > kCancelled * sizes[j]) {
      proof.columns.push_back(j);
      proof.values.push_back(sum[j]);
    }
  }
  return proof;
}

// Towards use: a switch too many costs little, and one too few may leave no solution.
bool TightLp::prefers_up(int j, double below, double part, bool cautious) const {
  std::span<const int> switches = governed_by(tables.view, j);
  if (!switches.empty()) {
    const Switch& governed = model.switches[switches.front()];
    double least_flow = cautious ? kZero : tuned::tree::kUpFrom * governed.minimum;
    return (x[governed.y] >= least_flow) == governed.on;
  }
  return below == 0 || part >= tuned::tree::kUpFrom;
}

// The simplex's prices suit the bounds that it has. PDHG has the implied ones, which may be far.
DualBound TightLp::proof_of_bound() const {
  ColumnBounds own{(uses_pdhg ? own_lower : program.lower).data(),
                   (uses_pdhg ? own_upper : program.upper).data()};
  return dual_bound(program, row_prices, {domain.lower.data(), domain.upper.data()}, own);
}

double TightLp::proved_bound() const {
  return proof_of_bound().value;
}

// A column that leaves the bound that its reduced cost prefers raises the cost by at least that rate.
void TightLp::apply_reduced_costs(const DualBound& known, double cutoff, bool globally) {
  const auto& [bound, rates] = known;
  double room = cutoff - bound + kRoundoff * std::fabs(cutoff);
  if (!(room >= 0 && room < kInfinity)) {
    return;
  }
  effort += globally ? 6 * rows.entries.size() : 2 * n();
  for (int j = 0; j < n(); j++) {
    double range = domain.upper[j] - domain.lower[j];
    if (std::fabs(rates[j]) < kFeasible || !(globally || model.integer[j])) {
      continue;
    }
    double step = room / std::fabs(rates[j]);
    step = model.integer[j] ? std::floor(step + kFeasible) : step + kFeasible;
    double from = rates[j] > 0 ? domain.lower[j] : domain.upper[j];
    if (step < (model.integer[j] ? range : (1 - kLeastGain) * range) && step < kLargestBound &&
        std::isfinite(from)) {
      domain.restrict(j, rates[j] > 0 ? from : from - step, rates[j] > 0 ? from + step : from);
    }
  }
}

void TightLp::apply_cutoff_at_node(double cutoff) {
  apply_reduced_costs({objective, simplex.reduced_costs()}, cutoff, false);
}

void TightLp::apply_cutoff(double cutoff) {
  domain.limit_cost(cutoff);
  if (domain.propagate()) {
    apply_reduced_costs(proof_of_bound(), cutoff, true);
  }
  refuted |= !domain.propagate();
}

}  // namespace gd
