#include "lp/dual_bound.h"

#include <cmath>
#include <deque>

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

struct Rate {
  double value;
  double terms;  // The sum of the sizes of its terms.
};

Rate rate_of(const LinearProgram& lp, std::span<const double> prices, int j) {
  Rate rate{lp.cost[j], std::fabs(lp.cost[j])};
  for (int e = lp.start[j]; e < lp.start[j + 1]; e++) {
    rate.value -= lp.value[e] * prices[lp.index[e]];
    rate.terms += std::fabs(lp.value[e] * prices[lp.index[e]]);
  }
  return rate;
}

DualBound bound_of(const LinearProgram& lp, std::span<const double> prices, ColumnBounds bounds) {
  double total = 0;
  double size = 0;  // Of the terms, for the rounding errors.
  for (int i = 0; i < lp.rows(); i++) {
    double term = prices[i] == 0 ? 0 : prices[i] * (prices[i] > 0 ? lp.row_lower[i] : lp.row_upper[i]);
    total += term;
    size += std::fabs(term);
  }
  std::vector<double> rates(lp.columns());
  double least_terms = smallest_cost(lp);
  for (int j = 0; j < lp.columns(); j++) {
    auto [rate, terms] = rate_of(lp, prices, j);
    double bound = rate > 0 ? bounds.lower[j] : bounds.upper[j];
    if (rate == 0 || (std::isinf(bound) && std::fabs(rate) <= kPriceError * (terms + least_terms))) {
      continue;
    }
    rates[j] = rate;
    total += rate * bound;
    size += terms * std::fabs(bound) / 100;  // A column's few terms err less than the long sum does.
    size += std::fabs(rate * bound);
  }
  return {std::isfinite(total) ? total - kRoundoff * size : -kInfinity, std::move(rates)};
}

// Shrinks prices towards zero until no reduced cost points to a missing bound. On a network, this is the
// label-correcting method for shortest paths: a node's price falls to what its cheapest supply costs.
class Mender {
 public:
  Mender(const LinearProgram& lp, std::vector<double>& prices, ColumnBounds own)
      : lp(lp), prices(prices), own(own), least_terms(smallest_cost(lp)), is_due(lp.columns()) {}

  // Returns whether any price has changed.
  bool run() {
    constexpr long long kMostPasses = 30;
    for (int j = 0; j < lp.columns(); j++) {
      enqueue(j);
    }
    for (; !due.empty() && effort < kMostPasses * std::ssize(lp.index); due.pop_front()) {
      mend(due.front());
      is_due[due.front()] = false;
    }
    return rows.size() > 0;
  }

 private:
  const LinearProgram& lp;
  std::vector<double>& prices;
  ColumnBounds own;
  double least_terms;
  Lines rows;  // Empty until a price changes.
  std::deque<int> due;
  std::vector<bool> is_due;
  long long effort = 0;

  void enqueue(int j) {
    if (!is_due[j] && (std::isinf(own.lower[j]) || std::isinf(own.upper[j]))) {
      is_due[j] = true;
      due.push_back(j);
    }
  }

  // The prices that pull the column's reduced cost the wrong way all shrink by the same factor.
  void mend(int j) {
    auto [rate, terms] = rate_of(lp, prices, j);
    effort += lp.start[j + 1] - lp.start[j];
    if (!std::isinf(rate > 0 ? own.lower[j] : own.upper[j]) ||
        std::fabs(rate) <= kPriceError / 2 * (terms + least_terms)) {
      return;
    }
    auto pull_of = [&](int e) { return larger(0, (rate > 0 ? -1 : 1) * lp.value[e] * prices[lp.index[e]]); };
    double pull = 0;
    for (int e = lp.start[j]; e < lp.start[j + 1]; e++) {
      pull += pull_of(e);
    }
    if (pull < (1 - kPriceError) * std::fabs(rate)) {
      return;  // Its own cost points the wrong way. Only an implied bound can help.
    }
    if (rows.size() == 0) {
      lp.by_column().transpose_into(rows, lp.rows());
    }
    for (int e = lp.start[j]; e < lp.start[j + 1]; e++) {
      if (pull_of(e) > 0) {
        prices[lp.index[e]] *= larger(0, 1 - std::fabs(rate) / pull);
        for (Entry term : rows[lp.index[e]]) {
          enqueue(term.index);
        }
        effort += std::ssize(rows[lp.index[e]]) / 4;
      }
    }
  }
};

}  // namespace

DualBound dual_bound(const LinearProgram& lp, std::span<const double> given, ColumnBounds implied,
                     ColumnBounds own) {
  std::vector<double> prices(given.begin(), given.end());
  for (int i = 0; i < lp.rows(); i++) {
    prices[i] = std::isinf(prices[i] > 0 ? lp.row_lower[i] : lp.row_upper[i]) ? 0 : prices[i];
  }
  DualBound plain = bound_of(lp, prices, implied);
  if (!Mender(lp, prices, own).run()) {
    return plain;
  }
  DualBound mended = bound_of(lp, prices, implied);
  return mended.value > plain.value ? mended : plain;
}

}  // namespace gd
