#include "search/series.h"

#include <algorithm>
#include <numeric>

#include "model/subproblem.h"
#include "parameters.h"
#include "search/growth.h"

namespace gd {

constexpr int kTrialWidth = 5;
constexpr double kGrownPerMicrosecond = 40;  // Entries of a neighbourhood's rows, from growth to the LP.

void Series::run(const SeriesOrder& given) {
  order = given;
  double began = stop.elapsed();
  hold_all();
  double start_cost = current_cost;
  for (size_t wave = 0; dives < order.styles.size(); wave++) {
    long long seed = static_cast<long long>(mix(order.seed + wave) >> 2);
    if (open_neighbourhood(wave, seed)) {
      run_wave(seed);
    } else {
      record_dead_end();
    }
    for (int j : members) {
      hold(j);
    }
    work += 50 + double(members.size()) / 2;
    bool has_improved = best_cost < start_cost - kFeasible;
    // Against the clock, seconds count too, since long rows make the kernels slower than their estimate.
    double spent = stop.remaining() < kInfinity ? larger(work, 1e6 * (stop.elapsed() - began)) : work;
    if (spent >= (has_improved ? order.least_work : order.budget) || stop.due()) {
      break;
    }
  }
  kernel_seconds = stop.elapsed() - began - lp_seconds;
}

void Series::hold_all() {
  used = std::make_unique<bool[]>(model.n);
  held = std::make_unique<bool[]>(model.n);
  lower.resize(model.n);
  upper.resize(model.n);
  for (int j = 0; j < model.n; j++) {
    hold(j);
  }
  current_cost = std::inner_product(current.begin(), current.end(), model.cost, 0.0);
  work += model.n / 30.0;
}

// Between two waves, every array has each column at the current solution.
void Series::hold(int j) {
  used[j] = std::fabs(current[j] - order.rest[j]) > kFeasible;
  set_bounds(j, current[j], current[j]);
}

void Series::set_bounds(int j, double low, double high) {
  lower[j] = low;
  upper[j] = high;
  held[j] = low == high;
  batch.lower[j] = low;
  batch.upper[j] = high;
  batch.x[j] = low;
  batch.point[j] = low;
}

// Lists the members and gives them their bounds. False if propagation refutes those.
bool Series::open_neighbourhood(size_t wave, long long seed) {
  std::vector<int> seeds(order.seeds.begin(), order.seeds.end());
  std::rotate(seeds.begin(), seeds.begin() + wave % seeds.size(), seeds.end());
  Growth growth(model, used.get(), order.barred, order.reluctance, seed);
  members = growth.grow(seeds, 1, order.size, order.spread == kInfinity ? 0 : order.spread);
  if (order.spread == kInfinity) {
    members.clear();
    std::ranges::copy_if(all_columns(model), std::back_inserter(members),
                         [&](int j) { return model.integrality[j] == 0 || growth.has(j); });
  }
  std::ranges::sort(members);
  work += double(growth.effort) / kGrownPerMicrosecond;
  for (int j : members) {
    // The bounds may rest on the incumbent's cutoff, which the current solution need not meet.
    bool is_integer = model.integrality[j] > 0;
    batch.lower[j] = is_integer ? smaller(order.lower[j], current[j]) : order.lower[j];
    batch.upper[j] = is_integer ? larger(order.upper[j], current[j]) : order.upper[j];
  }
  if (!tighten(model, batch, order.scope, members)) {
    return false;
  }
  for (int j : members) {
    set_bounds(j, batch.lower[j], batch.upper[j]);
  }
  return true;
}

void Series::run_wave(long long seed) {
  OpenLines open = open_lines(model, lower.data(), upper.data(), members);
  if (open.n_integers == 0) {
    return record_dead_end();
  }
  std::vector<double> own_current;
  std::vector<double> expected;
  size_t in_use = 0;
  for (int j : open.free) {
    in_use += model.integrality[j] > 0 && used[j];
    own_current.push_back(current[j]);
    expected.push_back(order.expected[j]);
  }
  double cutoff = 0;  // On the cost of the free columns.
  for (int j : members) {
    cutoff += model.cost[j] * (held[j] ? current[j] - lower[j] : current[j]);
  }
  Subproblem subproblem = open.subproblem(lower.data(), upper.data(), own_current.data());
  subproblem.seed = seed;
  subproblem.scope = order.scope;
  Relaxation lp(model, subproblem, order.own_lower, order.own_upper, {});
  if (lp.columns() + lp.rows() > tuned::waves::kLargestLp) {
    work += lp.columns() + lp.rows();
    return record_dead_end();
  }
  Basis basis = lp.crash(own_current.data());
  size_t count = std::min(order.styles.size() - dives,
                          tuned::waves::kLeastDives + tuned::waves::kDivesPerSwitch * in_use);
  Plan plan{.styles = order.styles.subspan(dives, count),
            .expected = expected.data(),
            .basis = &basis,
            .cutoff = cutoff,
            .budget = order.wave_budget,
            .temperature = order.temperature,
            .followed = own_current,
            .is_entered = true,
            .used = used.get(),
            .held = held.get(),
            .reluctance = order.reluctance,
            .penalties = {}};
  Wave wave(lp, stop);
  wave.add_group(std::make_unique<CpuStepper>(batch), {&simplex});
  wave.report_to(work_so_far, work);
  wave.run(model, subproblem, plan);
  collect(wave, subproblem, current_cost - cutoff);
}

void Series::collect(const Wave& wave, const Subproblem& subproblem, double held_cost) {
  auto put = [&](std::vector<double>& x, const double* values) {
    for (int j : members) {
      x[j] = lower[j];
    }
    for (int p = 0; p < subproblem.n_free; p++) {
      x[subproblem.free[p]] = values[p];
    }
  };
  double least = kInfinity;
  for (size_t first = 0; first < wave.trials.size(); first += kTrialWidth) {
    double objective = wave.trials[first + 1] + held_cost;
    least = smaller(least, objective);
    trials.insert(trials.end(),
                  {wave.trials[first], objective, wave.trials[first + 2], wave.trials[first + 3]});
    dives++;
  }
  if (least < best_cost) {
    best_cost = least;
    best = current;
    put(best, wave.best.data());
  }
  bool moved = false;
  double free_cost = 0;
  for (int p = 0; p < subproblem.n_free; p++) {
    moved |= subproblem.current[p] != current[subproblem.free[p]];
    free_cost += model.cost[subproblem.free[p]] * subproblem.current[p];
  }
  if (moved) {
    put(current, subproblem.current);
    current_cost = held_cost + free_cost;
    has_moved = true;
  }
  work += wave.work;
  lp_seconds += wave.lp_seconds;
}

void Series::record_dead_end() {
  trials.insert(trials.end(), {kEndInfeasible, kInfinity, 0, 0});
  dives++;
}

}  // namespace gd
