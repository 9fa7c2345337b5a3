// Large neighbourhood search on a worker's copy of the shared solution. Each step chooses a neighbourhood,
// copies it into a model of its own, searches that, and takes the result.
#pragma once
#include "search/annealing.h"
#include "steps/local_model.h"

namespace gd {

enum class Subsolver { kRedive, kAnnealing, kSubMip, kConflictTree };

// The class Order of gpudive/_search/moves/lns.py, which explains it.
struct StepOrder {
  Guidance guidance;
  Neighbourhood neighbourhood;
  Subsolver subsolver;
  std::span<const Style> styles;
  size_t most_trials;
  double size;
  double step_budget;
  double task_budget;
  double temperature;
  Cooling cooling;
  double plateau;
  long long seed;
};

struct StepsOutcome {
  std::vector<double> trials;  // The outcome, cost, depth and LP solves of each re-dive or other search.
  long long steps = 0;
  double gain = 0;         // From the start to the cheapest point on the way.
  double size = 0;         // For the next neighbourhood.
  bool is_closed = false;  // Whether a tree has searched all of the last neighbourhood.
  double pace = 0;         // An annealing's integers times its flips per second.
  // A solution that was too dear to move to, from a neighbourhood that was a large part of the model.
  std::vector<double> runner_up;
  double work = 0;
};

// `batch` and `simplex` are scratch space. They must suit the whole model.
StepsOutcome run_steps(WorkingCopy& copy, const StepOrder& order, const Batch& batch, Simplex& simplex,
                       const Stop& stop, Meter& meter);

}  // namespace gd
