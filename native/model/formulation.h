// The one form that every model is brought to: minimise over linear rows, integers and switches.
#pragma once
#include <numeric>
#include <vector>

#include "base/kernels.h"
#include "base/sparse.h"

namespace gd {

// y >= minimum where z == on, and y == 0 elsewhere. No column is both a y and a z.
struct Switch {
  int y;
  int z;
  int on;
  double minimum;
};

// The class Formulation of gpudive/_model/formulation.py.
struct Formulation {
  std::vector<double> cost;
  double offset = 0;
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<int> integer;
  Lines rows;
  std::vector<double> row_lower;
  std::vector<double> row_upper;
  std::vector<Switch> switches;
};

// The least by which one solution can beat another. It is nearly the common divisor of the costs, if they are
// whole numbers on integer columns.
inline double least_improvement(const Formulation& model) {
  constexpr double kLargestExact = 1e15;
  long long divisor = 0;
  for (size_t j = 0; j < model.cost.size(); j++) {
    double cost = std::fabs(model.cost[j]);
    if (cost != 0 && (!model.integer[j] || cost != std::round(cost) || cost > kLargestExact)) {
      return 10 * kFeasible;
    }
    divisor = std::gcd(divisor, static_cast<long long>(cost));
  }
  return larger(1, double(divisor)) - 0.01;
}

}  // namespace gd
