#include "steps/local_steps.h"

#include <algorithm>
#include <numeric>

#include "lp/completion.h"
#include "parameters.h"
#include "search/sub_mip.h"
#include "search/trim.h"
#include "search/wave.h"

namespace gd {
namespace {

constexpr size_t kTrialWidth = 4;
constexpr double kGrownPerMicrosecond = 40;  // Entries that a neighbourhood's growth looks at.

// One step: the search of one neighbourhood.
class LocalStep {
 public:
  double least_cost = kInfinity;  // Of the whole points that it has moved to.

  LocalStep(WorkingCopy& copy, const StepOrder& order, std::span<const int> members, long long seed,
            StepsOutcome& outcome)
      : copy(copy),
        order(order),
        outcome(outcome),
        seed(seed),
        local(copy, order.guidance, members),
        tables(local.model),
        model(tables.view),
        x(local.selected(copy.point.x.data())),
        held_cost(double(copy.point.cost) - cost_at(x)) {
    outcome.work += 30 + 0.15 * double(members.size() + local.model.rows.entries.size());
  }

  // Finds the bounds that the held columns imply. False if they leave no integer free.
  bool propagate(const Batch& batch) {
    for (int c = 0; c < model.n; c++) {
      bool is_integer = local.model.integer[c];
      int j = local.columns[c];
      batch.lower[c] = larger(local.model.lower[c], is_integer ? -kInfinity : order.guidance.lower[j]);
      batch.upper[c] = smaller(local.model.upper[c], is_integer ? kInfinity : order.guidance.upper[j]);
      batch.lower[c] = smaller(batch.lower[c], batch.upper[c]);
    }
    if (!tighten(model, batch, kAllRows, all_columns(model))) {
      return false;
    }
    lower.assign(batch.lower, batch.lower + model.n);
    upper.assign(batch.upper, batch.upper + model.n);
    open = open_lines(model, lower.data(), upper.data(), all_columns(model));
    return open.n_integers > 0;
  }

  void redive(const Batch& batch, Simplex& simplex, const Stop& stop, Meter& meter) {
    std::vector<double> rest = local.selected(order.guidance.rest);
    std::vector<double> flows = expected_flows();
    std::vector<double> current;
    std::vector<double> expected;
    size_t in_use = 0;
    for (int c : open.free) {
      in_use += local.model.integer[c] && x[c] != rest[c];
      current.push_back(x[c]);
      expected.push_back(flows[c]);
    }
    Subproblem subproblem = open.subproblem(lower.data(), upper.data(), current.data());
    subproblem.seed = seed;
    Relaxation lp(model, subproblem, local.model.lower.data(), local.model.upper.data(), {});
    Basis basis = lp.crash(current.data());
    size_t done = outcome.trials.size() / kTrialWidth;
    size_t count = tuned::waves::kLeastDives + tuned::waves::kDivesPerSwitch * in_use;
    double fixed_cost = cost_at(with_free(std::vector<double>(current.size())));
    Wave wave(lp, stop);
    wave.add_group(std::make_unique<CpuStepper>(batch), {&simplex});
    wave.report_to(meter);
    wave.run(model, subproblem,
             {.styles = order.styles.subspan(done, std::min(count, order.most_trials - done)),
              .expected = expected.data(),
              .basis = &basis,
              .cutoff = cost_at(x) - fixed_cost,
              .budget = order.step_budget,
              .temperature = order.temperature,
              .followed = current,
              .penalties = {}});
    outcome.work += wave.work;
    for (auto trial = wave.trials.begin(); trial != wave.trials.end(); trial += Wave::kTrialWidth) {
      outcome.trials.insert(outcome.trials.end(),
                            {trial[0], trial[1] + fixed_cost + held_cost, trial[2], trial[3]});
    }
    if (!wave.best.empty() && cost_at(with_free(wave.best)) < cost_at(x)) {
      move_to(with_free(wave.best));
    }
    if (!wave.best.empty()) {
      move_to(with_free(current));  // With a temperature, the dives may have ended uphill.
    }
  }

  // Returns the work of a tree that has closed, and otherwise infinity.
  double search(const Stop& stop, Meter& meter) {
    Random random(seed, 1, 0);
    std::vector<double> largest = expected_flows();
    for (int c = 0; c < model.n; c++) {
      largest[c] = larger(largest[c], larger(x[c], order.guidance.lp_x[local.columns[c]]));
    }
    SubModelBounds bounds{lower.data(), upper.data(), local.model.lower.data(), local.model.upper.data(),
                          nullptr};
    std::vector<double> caps = capped_upper(model, bounds, largest.data(), random.uniform(0));
    bounds.own_upper = caps.data();
    SubModel sub_model(model, bounds);
    // A solution of equal cost lets the search cross a plateau. Its tree takes longer to close.
    double cutoff = cost_at(x) + (random.uniform(1) < 0.5 ? order.plateau : 0);
    SubsolverOutcome found = solve(sub_model, cutoff, stop, meter);
    outcome.work += found.work + sub_model.work;
    outcome.pace = 1e6 * double(found.steps) * double(open.n_integers) / (found.work + 1);
    std::vector<double> end =
        found.best.empty() ? found.best : finished(sub_model.completed(found.best), caps, stop);
    double cost = end.empty() ? kInfinity : cost_at(end);
    outcome.trials.insert(outcome.trials.end(),
                          {double(end.empty() ? kEndCutOff : kEndFeasible), cost + held_cost, 0, 0});
    if (!end.empty() && cost <= cost_at(x) + kRoundoff * std::fabs(cost)) {
      move_to(end);
    } else if (!end.empty() && 4 * model.n > copy.model.n) {
      outcome.runner_up = copy.point.x;
      for (const Shift& change : local.step_between(x, end)) {
        outcome.runner_up[change.column] = change.to;
      }
    }
    return found.finished ? found.work : kInfinity;
  }

 private:
  WorkingCopy& copy;
  const StepOrder& order;
  StepsOutcome& outcome;
  long long seed;
  LocalModel local;
  ModelTables tables;
  const Model& model;
  std::vector<double> x;  // The copy's values.
  double held_cost;       // Of the columns outside the neighbourhood.
  std::vector<double> lower;
  std::vector<double> upper;
  OpenLines open;

  double cost_at(std::span<const double> point) const {
    return std::inner_product(point.begin(), point.end(), local.model.cost.begin(), 0.0);
  }

  // The point with these values on the open columns.
  std::vector<double> with_free(std::span<const double> values) const {
    std::vector<double> point = lower;
    for (size_t p = 0; p < values.size(); p++) {
      point[open.free[p]] = values[p];
    }
    return point;
  }

  // For each switch's variable, a guess at its value if it were on: the mean of the neighbours that are.
  std::vector<double> expected_flows() const {
    double total = 0;
    int count = 0;
    for (const Switch& each : local.model.switches) {
      total += x[each.y];
      count += x[each.y] > kFeasible;
    }
    std::vector<double> expected = local.selected(order.guidance.expected);
    for (const Switch& each : count ? local.model.switches : std::span<const Switch>{}) {
      expected[each.y] = larger(each.minimum, smaller(total / count, upper[each.y]));
    }
    return expected;
  }

  SubsolverOutcome solve(SubModel& sub_model, double cutoff, const Stop& stop, Meter& meter) const {
    Allowance allowed{order.step_budget, seed};
    std::vector<double> start = sub_model.selected(x.data());
    if (order.subsolver == Subsolver::kAnnealing) {
      return anneal(sub_model.model, start, order.cooling, allowed, stop, meter);
    }
    if (order.subsolver == Subsolver::kConflictTree) {
      return solve_sub_mip(std::move(sub_model.model), LpUse::kAtLeaves, start, cutoff, allowed, stop, meter);
    }
    if (double(open.free.size()) > tuned::steps::kColumnsPerMicrosecond * order.step_budget) {
      return {};
    }
    return solve_sub_mip(std::move(sub_model.model), LpUse::kAtEveryNode, start, cutoff, allowed, stop,
                         meter);
  }

  void clean(std::vector<double>& point) const {
    for (int c = 0; c < model.n; c++) {
      double value = local.model.integer[c] || std::fabs(point[c]) < 1e-11 ? nearest(point[c]) : point[c];
      point[c] = std::clamp(value, local.model.lower[c], local.model.upper[c]);
    }
    for (auto [y, z, on, minimum] : local.model.switches) {
      point[y] = point[z] == on ? point[y] : 0;
    }
  }

  // A subsolver's point as a solution, or nothing. An LP lets capped flows grow, and removes what tolerances
  // have left.
  std::vector<double> finished(std::vector<double> point, std::span<const double> caps, const Stop& stop) {
    ColumnBounds own{local.model.lower.data(), local.model.upper.data()};
    bool is_capped = false;
    for (int c = 0; c < model.n; c++) {
      is_capped |= caps[c] < own.upper[c] && point[c] > caps[c] - kFeasible;
    }
    clean(point);
    if (!is_capped && trim(model, own.lower, own.upper, point.data())) {
      return point;
    }
    outcome.work += complete(model, own, point, stop, order.step_budget);
    clean(point);
    return trim(model, own.lower, own.upper, point.data()) ? point : std::vector<double>{};
  }

  void move_to(const std::vector<double>& end) {
    if (copy.take(local.step_between(x, end))) {
      x = end;
      least_cost = smaller(least_cost, double(copy.point.cost));
    }
  }
};

// A neighbourhood grows when its tree closes, and the faster the sooner it does.
double size_factor(double work, double budget) {
  if (work == kInfinity) {
    return tuned::steps::kShrinking;
  }
  return work < 0.1 * budget ? tuned::steps::kFastGrowth : tuned::steps::kGrowth;
}

}  // namespace

StepsOutcome run_steps(WorkingCopy& copy, const StepOrder& order, const Batch& batch, Simplex& simplex,
                       const Stop& stop, Meter& meter) {
  StepsOutcome outcome{.size = order.size};
  double began = stop.elapsed();
  auto start_cost = double(copy.point.cost);
  copy.forget_visits();
  int sample_size =
      int(smaller(tuned::steps::kSampledPerMicrosecond * larger(order.task_budget, order.step_budget), 1e9));
  Chooser chooser(copy, order.guidance, order.neighbourhood, sample_size, order.seed);
  bool is_tree = order.subsolver == Subsolver::kSubMip || order.subsolver == Subsolver::kConflictTree;
  for (double spent = 0;
       spent <= order.task_budget && outcome.trials.size() < kTrialWidth * order.most_trials;) {
    std::vector<int> members = chooser.draw(int(outcome.size));
    outcome.work += double(std::exchange(chooser.effort, 0)) / kGrownPerMicrosecond;
    LocalStep step(copy, order, members, static_cast<long long>(mix(order.seed + outcome.steps++) >> 2),
                   outcome);
    meter.start_at(outcome.work);
    double closing_work = 0;
    if (!step.propagate(batch)) {
      outcome.trials.insert(outcome.trials.end(), {kEndCutOff, kInfinity, 0, 0});
    } else if (order.subsolver == Subsolver::kRedive) {
      step.redive(batch, simplex, stop, meter);
    } else {
      closing_work = step.search(stop, meter);
    }
    outcome.is_closed = closing_work < kInfinity;
    if (is_tree) {
      double size = outcome.size * size_factor(closing_work, order.step_budget);
      outcome.size = std::clamp(size, 1.0, double(copy.model.n));
    }
    outcome.gain = larger(outcome.gain, start_cost - step.least_cost);
    copy.count_visit(members);
    copy.forget_visits();
    // Against the clock, seconds count too, since a dense LP is slower than its estimate. A task that has
    // gained ends sooner, so that the other workers can build on that.
    spent =
        stop.remaining() < kInfinity ? larger(outcome.work, 1e6 * (stop.elapsed() - began)) : outcome.work;
    spent *= outcome.gain > kFeasible ? 2 : 1;
    if (stop.due()) {
      break;
    }
  }
  meter.start_at(outcome.work);
  return outcome;
}

}  // namespace gd
