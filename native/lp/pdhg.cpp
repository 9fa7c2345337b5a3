#include "lp/pdhg.h"

#include "lane_checks.h"
#include "lp/lane_program.h"
#include "parameters.h"

namespace gd {

using std::vector;

Pdhg::Pdhg(const LinearProgram& lp, std::span<const double> column_reach, std::span<const double> row_reach)
    : tables(lp, column_reach, row_reach, {}), centre(lp.columns()) {
  LaneLp view = tables.view();
  lines.assign(kLineArrays * view.n_all, 0);
  sums.assign(2 * kSums * (view.parts + 1) * kSlice, 0);
  std::fill_n(lines.begin() + cell(kReach, 0), view.n_all, 1);
  state.control.primal_weight = 1;
  state.control.least_weight = 1 / kLargestWeight;
  state.control.most_weight = kLargestWeight;
  start_at(vector<double>(lp.columns()), vector<double>(lp.rows()));
}

void Pdhg::run_once(std::span<const LaneStep> steps, const Stop& stop, ThreadPool* pool) {
  Lanes lanes{1, 1, lines.data(), nullptr, nullptr, sums.data(), &state};
  run_lane_steps(tables.view(), lanes, nullptr, steps, 1, stop, pool);
}

void Pdhg::start_at(std::span<const double> x, std::span<const double> y) {
  for (size_t j = 0; j < x.size(); j++) {
    int line = tables.column_line[j];
    lines[cell(kStepped, line)] =
        clamped(float(x[j] / tables.unit[line]), tables.lower[line], tables.upper[line]);
  }
  for (size_t i = 0; i < y.size(); i++) {
    int line = tables.row_line[i];
    lines[cell(kStepped, line)] = float(y[i] / tables.unit[line]);
  }
  state.control.iterations = 0;
  state.control.since_restart = 0;
  state.control.is_restarting = true;
  state.errors = {kInfinity, kInfinity, kInfinity, 0, 0, 0, 0};
  run_once(start_program(tables.view()), Stop(kInfinity), nullptr);
}

bool Pdhg::run(long long most_iterations, double tolerance, const Stop& stop, ThreadPool* pool) {
  vector<LaneStep> epoch = epoch_program(tables.view(), kCheckEvery, 0);
  const PdhgErrors& errors = state.errors;
  for (long long done = 0; done < most_iterations && !stop.due(); done += kCheckEvery) {
    run_once(epoch, stop, pool);
    if (errors.primal <= tolerance && errors.dual <= tolerance && errors.gap <= tolerance) {
      return true;
    }
  }
  return false;
}

// Iterative refinement: each round solves for a correction, so single precision limits only its gain.
vector<double> Pdhg::make_feasible(const LinearProgram& lp, long long most_iterations, const Stop& stop,
                                   ThreadPool* pool) {
  constexpr double kGainPerRound = 1e-3;
  std::fill(tables.cost.begin(), tables.cost.end(), 0);
  long long spent = 0;
  while (true) {
    vector<double> x = primal();
    for (int j = 0; j < lp.columns(); j++) {
      centre[j] = smaller(larger(x[j], lp.lower[j]), lp.upper[j]);
    }
    double worst = tables.centre_at(lp, centre);
    start_at(vector<double>(lp.columns()), vector<double>(lp.rows()));
    double enough = larger(kGainPerRound * worst, kAccept / 4) / (1 + tables.norms.side_norm);
    while (worst > kAccept / 2 && state.errors.primal > enough && spent + iterations() < most_iterations &&
           !stop.due()) {
      run(kCheckEvery, -1, stop, pool);
    }
    spent += iterations();
    state.control.iterations = spent;
    if (worst <= kAccept / 2) {
      return centre;
    }
    if (!(state.errors.primal <= enough)) {
      return {};
    }
  }
}

vector<double> Pdhg::primal() const {
  vector<double> x = centre;
  for (size_t j = 0; j < x.size(); j++) {
    x[j] += double(lines[cell(kStepped, tables.column_line[j])]) * tables.unit[tables.column_line[j]];
  }
  return x;
}

vector<double> Pdhg::dual() const {
  vector<double> y;
  for (int line : tables.row_line) {
    y.push_back(double(lines[cell(kStepped, line)]) * tables.unit[line]);
  }
  return y;
}

vector<double> Pdhg::reaches_of(const vector<int>& places, double factor) const {
  vector<double> reach;
  for (int line : places) {
    reach.push_back(factor * larger(lines[cell(kReach, line)], tuned::pdhg::kLeastHandedOn) *
                    tables.unit[line]);
  }
  return reach;
}

vector<double> Pdhg::column_reach() const {
  return reaches_of(tables.column_line, 1);
}

vector<double> Pdhg::row_reach() const {
  return reaches_of(tables.row_line, state.control.primal_weight);
}

}  // namespace gd
