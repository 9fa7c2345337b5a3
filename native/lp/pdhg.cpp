#include "lp/pdhg.h"

#include <barrier>

#include "parameters.h"

namespace gd {
namespace {

using std::vector;

double finite_size(double lower, double upper) {
  return std::max(std::isinf(lower) ? 0 : std::fabs(lower), std::isinf(upper) ? 0 : std::fabs(upper));
}

// Divides each row and column by the square root of its size: its largest entry, or the sum of them.
void equilibrate(Lines& columns, bool by_sums, vector<double>& column_unit, vector<double>& row_unit) {
  auto add = [&](double size, double value) {
    return by_sums ? size + std::fabs(value) : std::max(size, std::fabs(value));
  };
  vector<double> row_factor(row_unit.size());
  for (Entry entry : columns.entries) {
    row_factor[entry.index] = add(row_factor[entry.index], entry.value);
  }
  for (size_t i = 0; i < row_unit.size(); i++) {
    row_factor[i] = row_factor[i] > 0 ? 1 / std::sqrt(row_factor[i]) : 1;
    row_unit[i] /= row_factor[i];
  }
  for (int j = 0; j < columns.size(); j++) {
    double size = 0;
    for (Entry entry : columns[j]) {
      size = add(size, entry.value);
    }
    double factor = size > 0 ? 1 / std::sqrt(size) : 1;
    column_unit[j] *= factor;
    for (int e = columns.start[j]; e < columns.start[j + 1]; e++) {
      columns.entries[e].value *= factor * row_factor[columns.entries[e].index];
    }
  }
}

void learn_reaches(SlicedSide& side, double distance) {
  double expected = 0;
  for (int k = 0; k < side.size(); k++) {
    expected += squared(side.reach[k]) / side.step[k];
  }
  double usual = distance / std::sqrt(expected);
  PdhgSide view = side.view();
  for (int k = 0; k < side.size(); k++) {
    learn_reach(view, k, usual);
  }
}

vector<double> by_place(const vector<double>& values, const SlicedSide& side) {
  vector<double> placed(side.size(), 1);
  for (size_t k = 0; k < values.size(); k++) {
    placed[side.place[k]] = values[k];
  }
  return placed;
}

}  // namespace

Pdhg::Pdhg(const LinearProgram& lp, std::span<const double> column_reach, std::span<const double> row_reach) {
  Lines by_column = lp.by_column();
  if (column_reach.empty()) {
    scale(lp, by_column);
  } else {
    adopt_scale(lp, column_reach, row_reach, by_column);
  }
  Lines by_row;
  by_column.transpose_into(by_row, lp.rows());
  columns.arrange(by_column);
  rows.arrange(by_row);
  columns.fill(by_column, rows);
  rows.fill(by_row, columns);
  columns.unit = by_place(columns.unit, columns);
  rows.unit = by_place(rows.unit, rows);
  centre.assign(lp.columns(), 0);
  adopt_centre(lp);
  for (int i = 0; i < lp.rows(); i++) {
    norms.side_norm += squared(finite_size(lp.row_lower[i], lp.row_upper[i]));
  }
  norms.side_norm = std::sqrt(norms.side_norm);
  set_costs(lp.cost);
  start_at(vector<double>(lp.columns()), vector<double>(lp.rows()));
}

// Ruiz, then Pock and Chambolle, which leaves the matrix a norm of at most one. The sides get a norm near
// one.
void Pdhg::scale(const LinearProgram& lp, Lines& by_column) {
  columns.unit.assign(lp.columns(), 1);
  rows.unit.assign(lp.rows(), 1);
  for (int pass = 0; pass <= tuned::pdhg::kRuizPasses; pass++) {
    equilibrate(by_column, pass == tuned::pdhg::kRuizPasses, columns.unit, rows.unit);
  }
  double sum = 0;
  for (int i = 0; i < lp.rows(); i++) {
    sum += squared(finite_size(lp.row_lower[i], lp.row_upper[i]) / rows.unit[i]);
  }
  for (auto* units : {&columns.unit, &rows.unit}) {
    for (double& unit : *units) {
      unit *= 1 + std::sqrt(sum);
    }
  }
}

// Measures each column and price in its reach, so that the other solver's steps are the first ones here.
void Pdhg::adopt_scale(const LinearProgram& lp, std::span<const double> column_reach,
                       std::span<const double> row_reach, Lines& by_column) {
  columns.unit.assign(column_reach.begin(), column_reach.end());
  double sum = 0;
  for (int j = 0; j < lp.columns(); j++) {
    sum += squared(lp.cost[j] * columns.unit[j]);
  }
  double cost_size = sum > 0 ? std::sqrt(sum) : 1;
  for (double reach : row_reach) {
    rows.unit.push_back(cost_size / reach);
  }
  for (int j = 0; j < lp.columns(); j++) {
    for (int e = lp.start[j]; e < lp.start[j + 1]; e++) {
      by_column.entries[e].value *= columns.unit[j] / rows.unit[lp.index[e]];
    }
  }
}

// Takes the LP's bounds and sides relative to the centre. Returns the largest violation of a row there.
double Pdhg::adopt_centre(const LinearProgram& lp) {
  const vector<double>& x = centre;
  vector<double> activity(lp.rows());
  for (int j = 0; j < lp.columns(); j++) {
    int at = columns.place[j];
    columns.lower[at] = float((lp.lower[j] - x[j]) / columns.unit[at]);
    columns.upper[at] = float((lp.upper[j] - x[j]) / columns.unit[at]);
    if (x[j] == 0) {
      continue;
    }
    for (int e = lp.start[j]; e < lp.start[j + 1]; e++) {
      activity[lp.index[e]] += lp.value[e] * x[j];
    }
  }
  double worst = 0;
  for (int i = 0; i < lp.rows(); i++) {
    int at = rows.place[i];
    rows.lower[at] = float((lp.row_lower[i] - activity[i]) / rows.unit[at]);
    rows.upper[at] = float((lp.row_upper[i] - activity[i]) / rows.unit[at]);
    worst = larger(worst, larger(lp.row_lower[i] - activity[i], activity[i] - lp.row_upper[i]));
  }
  return worst;
}

// Iterative refinement: each round solves for a correction, so the single-precision data limit only its gain.
vector<double> Pdhg::make_feasible(const LinearProgram& lp, long long most_iterations, const Stop& stop,
                                   ThreadPool* pool) {
  constexpr double kGainPerRound = 1e-3;
  std::fill(columns.cost.begin(), columns.cost.end(), 0);
  long long spent = 0;
  while (true) {
    vector<double> x = primal();
    for (int j = 0; j < lp.columns(); j++) {
      centre[j] = smaller(larger(x[j], lp.lower[j]), lp.upper[j]);
    }
    double worst = adopt_centre(lp);
    start_at(vector<double>(lp.columns()), vector<double>(lp.rows()));
    double enough = larger(kGainPerRound * worst, kAccept / 4) / (1 + norms.side_norm);
    primal_error = kInfinity;
    while (worst > kAccept / 2 && primal_error > enough && spent + iterations < most_iterations &&
           !stop.due()) {
      run(kCheckEvery, -1, stop, pool);
    }
    iterations += spent;
    spent = iterations;
    if (worst <= kAccept / 2) {
      return centre;
    }
    if (primal_error > enough) {
      return {};
    }
  }
}

void Pdhg::set_costs(std::span<const double> costs) {
  double sum = 0;
  norms.cost_norm = 0;
  for (size_t j = 0; j < costs.size(); j++) {
    sum += squared(costs[j] * columns.unit[columns.place[j]]);
    norms.cost_norm += squared(costs[j]);
  }
  norms.cost_norm = std::sqrt(norms.cost_norm);
  norms.cost_unit = sum > 0 ? std::sqrt(sum) : 1;
  for (size_t j = 0; j < costs.size(); j++) {
    columns.cost[columns.place[j]] = float(costs[j] * columns.unit[columns.place[j]] / norms.cost_unit);
  }
}

void Pdhg::start_at(std::span<const double> x, std::span<const double> y) {
  for (size_t j = 0; j < x.size(); j++) {
    int at = columns.place[j];
    columns.stepped[at] = smaller(larger(x[j] / columns.unit[at], columns.lower[at]), columns.upper[at]);
  }
  for (size_t i = 0; i < y.size(); i++) {
    rows.stepped[rows.place[i]] = y[i] * rows.unit[rows.place[i]] / norms.cost_unit;
  }
  for (SlicedSide* side : {&columns, &rows}) {
    side->point = side->stepped;
    side->anchor = side->stepped;
  }
  iterations = 0;
  since_restart = 0;
  control.weight_error_sum = 0;
  set_steps();
}

void Pdhg::set_steps() {
  columns.set_steps(rows, kPdhgStep / control.primal_weight);
  rows.set_steps(columns, kPdhgStep * control.primal_weight);
}

bool Pdhg::run(long long most_iterations, double tolerance, const Stop& stop, ThreadPool* pool) {
  ThreadPool::Team team(pool, int(columns.entries() / tuned::pdhg::kEntriesPerThread));
  long long end = iterations + most_iterations;
  while (iterations < end && !stop.due()) {
    if (since_restart == 0) {
      begin_epoch(control, checked_iteration());
    }
    iterate(int(kCheckEvery - 1 - iterations % kCheckEvery), team);
    double movement = checked_iteration();
    measure_errors();
    if (restart_is_due(control, movement, since_restart, iterations)) {
      restart();
    }
    if (std::max({primal_error, dual_error, gap}) <= tolerance) {
      return true;
    }
  }
  return false;
}

void Pdhg::iterate(int count, ThreadPool::Team& team) {
  PdhgSide column_side = columns.view();
  PdhgSide row_side = rows.view();
  vector<int> column_parts = columns.split(team.size());
  vector<int> row_parts = rows.split(team.size());
  std::barrier meeting(team.size());
  team.run([&](int part) {
    for (int done = 0; done < count; done++) {
      double pull = pull_after(since_restart + done);
      step_column_slices(column_side, row_side.point, column_parts[part], column_parts[part + 1], pull,
                         false);
      meeting.arrive_and_wait();
      step_row_slices(row_side, column_side.reflected, row_parts[part], row_parts[part + 1], pull, false);
      meeting.arrive_and_wait();
    }
  });
  iterations += count;
  since_restart += count;
}

// One iteration that keeps its plain step. Returns that step's length in the norm in which PDHG contracts.
double Pdhg::checked_iteration() {
  before_x = columns.point;
  before_y = rows.point;
  double pull = pull_after(since_restart);
  step_column_slices(columns.view(), rows.point.data(), 0, columns.slices(), pull, true);
  step_row_slices(rows.view(), columns.reflected.data(), 0, rows.slices(), pull, true);
  iterations++;
  since_restart++;
  double length = columns.squared_distance(before_x) + rows.squared_distance(before_y);
  for (int j = 0; j < columns.size(); j++) {
    before_x[j] -= columns.stepped[j];
  }
  multiply(rows, before_x);
  for (int i = 0; i < rows.size(); i++) {
    length += 2 * products[i] * (before_y[i] - rows.stepped[i]);
  }
  return std::sqrt(std::max(length, 0.0));
}

void Pdhg::multiply(SlicedSide& side, const vector<double>& vector) {
  products.resize(side.size());
  multiply_slices(side.view(), vector.data(), products.data());
}

void Pdhg::measure_errors() {
  ErrorSums sums{};
  PdhgSide row_side = rows.view();
  PdhgSide column_side = columns.view();
  multiply(rows, columns.stepped);
  for (int i = 0; i < rows.size(); i++) {
    add_row_errors(sums, row_side, i, products[i]);
  }
  multiply(columns, rows.stepped);
  for (int j = 0; j < columns.size(); j++) {
    add_column_errors(sums, column_side, j, products[j]);
  }
  PdhgErrors errors = errors_from(sums, norms);
  primal_error = errors.primal;
  dual_error = errors.dual;
  gap = errors.gap;
  objective = errors.objective;
  lagrangian = errors.lagrangian;
}

void Pdhg::restart() {
  double primal_distance = std::sqrt(columns.squared_distance(columns.anchor));
  double dual_distance = std::sqrt(rows.squared_distance(rows.anchor));
  if (steer_weight(control, primal_distance, dual_distance)) {
    learn_reaches(columns, primal_distance);
    learn_reaches(rows, dual_distance);
    set_steps();
  }
  for (SlicedSide* side : {&columns, &rows}) {
    side->point = side->stepped;
    side->anchor = side->stepped;
  }
  since_restart = 0;
}

vector<double> Pdhg::primal() const {
  vector<double> x;
  for (int at : columns.place) {
    x.push_back(centre[x.size()] + columns.stepped[at] * columns.unit[at]);
  }
  return x;
}

vector<double> Pdhg::dual() const {
  vector<double> y;
  for (int at : rows.place) {
    y.push_back(rows.stepped[at] * norms.cost_unit / rows.unit[at]);
  }
  return y;
}

vector<double> Pdhg::column_reach() const {
  vector<double> reach;
  for (int at : columns.place) {
    reach.push_back(std::max(columns.reach[at], tuned::pdhg::kLeastHandedOn) * columns.unit[at]);
  }
  return reach;
}

vector<double> Pdhg::row_reach() const {
  vector<double> reach;
  for (int at : rows.place) {
    reach.push_back(control.primal_weight * std::max(rows.reach[at], tuned::pdhg::kLeastHandedOn) *
                    norms.cost_unit / rows.unit[at]);
  }
  return reach;
}

double Pdhg::microseconds_per_iteration() const {
  return 0.5 + double(columns.entries() + rows.entries()) / 600 + double(columns.size() + rows.size()) / 150;
}

}  // namespace gd
