#include "cuts/cut.h"

#include <algorithm>

#include "parameters.h"

namespace gd::cuts {
namespace {

constexpr double kSmallestShare = 1e-6;  // Of the largest coefficient. A wider range makes the LP inexact.
constexpr double kSafety = 1e-11;        // Of the terms' sizes, for the rounding errors of the derivation.

double largest_of(const Line& terms) {
  double largest = 0;
  for (Entry term : terms) {
    largest = larger(largest, std::fabs(term.value));
  }
  return largest;
}

}  // namespace

double shortfall(const Point& point, const Line& terms, double side) {
  for (auto [v, value] : terms) {
    side -= value * (value > 0 ? point.lower[v] : point.upper[v]);
  }
  return side;
}

void cap_integers(const Point& point, double shortfall, Line& terms, double& side) {
  for (auto& [v, value] : terms) {
    if (point.integer[v] && std::fabs(value) > shortfall) {
      double capped = std::copysign(shortfall, value);
      side -= (value - capped) * (value > 0 ? point.lower[v] : point.upper[v]);
      value = capped;
    }
  }
}

double depth_of(const Point& point, const Cut& cut) {
  double violation = cut.side;
  double squares = 0;
  for (auto [j, value] : cut.terms) {
    violation -= value * point.value[j];
    double mobility = point.integer[j] ? (point.is_fractional(j) ? 1 : tuned::cut::kRestingWeight)
                                       : smaller(point.room(j), std::fabs(point.value[j]));
    squares += value * value * mobility * mobility;
  }
  return violation > 10 * kAtBound ? violation / std::sqrt(squares + violation * violation) : 0;
}

void CutList::add(int variable, double coefficient) {
  if (variable < point.n) {
    return sum.add(variable, coefficient);
  }
  for (Entry term : point.rows[variable - point.n]) {
    sum.add(term.index, coefficient * term.value);
  }
}

void CutList::add(Literal literal, double coefficient) {
  sum.add(literal.column, literal.on ? coefficient : -coefficient);
  constant += literal.on ? 0 : coefficient;
}

// A small term gives way to its largest value or, if it has none, grows. False if neither is possible.
bool CutList::drop_small_terms(Cut& cut) const {
  double smallest = kSmallestShare * largest_of(cut.terms);
  for (auto& [j, value] : cut.terms) {
    if (std::fabs(value) >= smallest) {
      continue;
    }
    double best = value > 0 ? point.upper[j] : point.lower[j];
    double worst = value > 0 ? point.lower[j] : point.upper[j];
    if (std::fabs(best) < kLargestLink) {
      cut.side -= value * best;
      value = 0;
    } else if (std::isfinite(worst)) {
      cut.side += (std::copysign(smallest, value) - value) * worst;
      value = std::copysign(smallest, value);
    } else {
      return false;
    }
  }
  std::erase_if(cut.terms, [](Entry term) { return term.value == 0; });
  return !cut.terms.empty();
}

bool CutList::close(double side) {
  Cut cut{.terms = {}, .side = side - std::exchange(constant, 0)};
  double size = std::fabs(side) + std::fabs(cut.side);
  for (int j : sum.indices()) {
    if (point.is_fixed(j)) {
      cut.side -= sum[j] * point.lower[j];
      size += std::fabs(sum[j] * point.lower[j]);
    } else if (sum[j] != 0) {
      cut.terms.push_back({j, sum[j]});
    }
  }
  sum.clear();
  cut.side -= kSafety * size;
  double missing = shortfall(point, cut.terms, cut.side);
  if (cut.terms.size() > longest || !(missing > 10 * kFeasible)) {
    return false;
  }
  cap_integers(point, missing, cut.terms, cut.side);
  if (!drop_small_terms(cut)) {
    return false;
  }
  double scale = std::ldexp(1, -std::ilogb(largest_of(cut.terms)));
  for (Entry& term : cut.terms) {
    term.value *= scale;
  }
  cut.side *= scale;
  cut.depth = depth_of(point, cut);
  if (!(cut.depth > tuned::cut::kLeastDepth)) {
    return false;
  }
  std::ranges::sort(cut.terms, {}, &Entry::index);
  cuts.push_back(std::move(cut));
  return true;
}

}  // namespace gd::cuts
