// Simulated annealing over the integers of a formulation. One warm LP finds the continuous columns for each
// step, and the dual simplex gives a step up as soon as it costs more than the temperature allows.
#pragma once
#include "base/meter.h"
#include "base/stop.h"
#include "search/sub_model.h"

namespace gd {

struct Cooling {
  double heat;               // The share of the steps that go uphill at first.
  double sweeps;             // The most steps for each integer.
  double goal = -kInfinity;  // It ends as soon as the cost is no higher.
};

// Gives the best solution on the way or, if none beats the start, the best of the colder half.
// Only the integers of `start` count.
SubsolverOutcome anneal(const Formulation& model, std::vector<double> start, const Cooling& cooling,
                        const Allowance& allowed, const Stop& stop, Meter& meter);

}  // namespace gd
