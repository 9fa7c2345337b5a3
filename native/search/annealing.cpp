#include "search/annealing.h"

#include "parameters.h"
#include "search/flips.h"
#include "search/held_lp.h"

namespace gd {

SubsolverOutcome anneal(const Formulation& model, std::vector<double> start, const Cooling& cooling,
                        const Allowance& allowed, const Stop& stop, Meter& meter) {
  Links links(model);
  HeldLp lp(model, links, std::move(start));
  Flips flips(model, links, lp.x, lp.reduced, allowed.seed);
  auto work = [&] { return lp.work() + double(flips.effort) / 200; };
  if (!lp.solve(kInfinity, allowed.budget, stop)) {
    return {.work = work()};
  }
  if (flips.count() == 0) {
    return {.best = lp.x, .finished = true, .work = work()};
  }

  SubsolverOutcome outcome;
  Random random(allowed.seed, 1, 0);
  std::vector<double> best = lp.x;
  double least = lp.cost;
  double start_cost = lp.cost - kRoundoff * std::fabs(lp.cost);
  double temperature = tuned::annealing::kFirstTemperature * std::fabs(lp.cost) + kZero;
  double most_steps = smaller(cooling.sweeps * double(flips.count()), 1e9);
  bool is_cold = false;
  for (double progress = 0; progress < 1 && least > cooling.goal && !stop.due(); outcome.steps++) {
    double before = lp.cost;
    double rise = -temperature * std::log(1 - random.uniform(int(outcome.steps)));
    bool is_hopeful = flips.propose() && lp.follow(flips.step) && !(lp.least_rise(flips.step) > rise);
    if (!is_hopeful || !lp.solve(before + rise, allowed.budget, stop)) {
      flips.take_back();
    }
    if (lp.cost < least || (!is_cold && progress > 0.5 && least >= start_cost)) {
      least = lp.cost;
      best = lp.x;
    }
    is_cold = progress > 0.5;
    double wanted = cooling.heat * std::pow(tuned::annealing::kLastHeat, progress);
    bool went_up = lp.cost > before + 1e-3 * temperature;
    double response =
        tuned::annealing::kResponse +
        tuned::annealing::kFirstResponse / (1 + double(outcome.steps) / tuned::annealing::kFirstSteps);
    temperature *= std::exp(response * (wanted - went_up) / std::sqrt(wanted));
    temperature = smaller(temperature, std::fabs(start_cost) + 1);
    progress = larger(work() / allowed.budget, double(outcome.steps) / most_steps);
    meter.show(work());
  }
  outcome.best = std::move(best);
  outcome.work = work();
  return outcome;
}

}  // namespace gd
