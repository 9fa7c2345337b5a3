// Simulated annealing over the integers of a region. One warm LP finds the continuous columns for each step,
// and the dual simplex gives a step up as soon as it costs more than the temperature allows.
#pragma once
#include "base/meter.h"
#include "base/stop.h"
#include "search/part.h"

namespace gd {

struct Cooling {
  const double* start;  // (n) A solution of the region.
  double heat;          // The share of the steps that go uphill at first.
  double sweeps;        // The most steps for each integer.
};

// Gives the best solution on the way or, if none beats the start, the best of the colder half.
PartOutcome anneal(const Model& model, const PartOrder& order, const Cooling& cooling, const Stop& stop,
                   Meter& meter);

}  // namespace gd
