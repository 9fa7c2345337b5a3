#include "lp/dual_bound.h"

#include <cmath>

namespace gd {
namespace {

constexpr double kPriceError = 1e-9;  // Of the terms of a reduced cost, and of the smallest cost.

double smallest_cost(const LinearProgram& lp) {
  double smallest = 1;
  for (double cost : lp.cost) {
    smallest = cost == 0 ? smallest : smaller(smallest, std::fabs(cost));
  }
  return smallest;
}

}  // namespace

DualBound dual_bound(const LinearProgram& lp, std::span<const double> given, std::span<const double> lower,
                     std::span<const double> upper) {
  std::vector<double> prices(given.begin(), given.end());
  double total = 0;
  double size = 0;  // Of the terms, for the rounding errors.
  for (int i = 0; i < lp.rows(); i++) {
    double side = prices[i] > 0 ? lp.row_lower[i] : lp.row_upper[i];
    if (std::isinf(side)) {
      prices[i] = 0;
    } else {
      total += prices[i] * side;
      size += std::fabs(prices[i] * side);
    }
  }
  std::vector<double> rates = lp.cost;
  double least_terms = smallest_cost(lp);
  for (int j = 0; j < lp.columns(); j++) {
    double terms = std::fabs(rates[j]);
    for (int e = lp.start[j]; e < lp.start[j + 1]; e++) {
      rates[j] -= lp.value[e] * prices[lp.index[e]];
      terms += std::fabs(lp.value[e] * prices[lp.index[e]]);
    }
    double bound = rates[j] > 0 ? lower[j] : upper[j];
    if (std::isinf(bound) && std::fabs(rates[j]) <= kPriceError * (terms + least_terms)) {
      rates[j] = 0;
    }
    if (rates[j] != 0) {
      total += rates[j] * bound;
      size += terms * std::fabs(bound) / 100;  // A column's few terms err less than the long sum does.
      size += std::fabs(rates[j] * bound);
    }
  }
  return {std::isfinite(total) ? total - kRoundoff * size : -kInfinity, std::move(rates)};
}

}  // namespace gd
