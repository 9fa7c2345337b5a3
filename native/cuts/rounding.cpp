#include "cuts/rounding.h"

#include <algorithm>
#include <numeric>

#include "parameters.h"

namespace gd::cuts {
namespace {

constexpr double kLeastRemainder =
    0.01;                            // Of the divisor. Closer to a multiple, rounding errors could decide.
constexpr double kLeastJump = 1e-4;  // The remainder in the row's units: well above its tolerance.
constexpr double kLargestQuotient = 1e6;

// For whole x >= 0 and s >= 0, `sum(c x) + s >= b` implies `sum(of(c) x) + s >= of(b)`, since the function is
// subadditive, never falls, and has slope one at zero.
struct RoundingFunction {
  double divisor;
  double remainder;  // Of b.

  RoundingFunction(double divisor, double side)
      : divisor(divisor), remainder(side - divisor * std::floor(side / divisor)) {}

  double of(double coefficient) const {
    double whole = std::floor(coefficient / divisor);
    return remainder * whole + std::clamp(coefficient - divisor * whole, 0.0, remainder);
  }
};

}  // namespace

// Its value is infinite if there is no such bound.
Rounder::Excess Rounder::measured(int v, double direction, bool gated) const {
  Excess excess{v, direction, direction > 0 ? point.lower[v] : point.upper[v]};
  double range = point.upper[v] - point.lower[v];
  if (gated && direction < 0 && point.gate(v) && range < kLargestLink) {
    excess = {v, direction, point.lower[v], range, point.gate(v)};
  }
  if (gated && direction > 0 && point.floor(v).literal) {
    excess = {v, direction, 0, point.floor(v).minimum, point.floor(v).literal};
  }
  double level = excess.literal ? point.level(excess.literal) : 0;
  excess.value = direction * (point.value[v] - excess.bound - excess.slope * level);
  return excess;
}

double Rounder::distance(int v) const {
  return smaller(measured(v, 1, true).value, measured(v, -1, true).value);
}

void Rounder::take_literal(Literal literal, double coefficient) {
  integer_sum.add(literal.column, literal.on ? coefficient : -coefficient);
  side -= literal.on ? 0 : coefficient;
}

// False for a variable without bounds.
bool Rounder::take_continuous(int v, double coefficient) {
  // A term with a negative coefficient can be left out, so that choice is preferred.
  Excess leaving = measured(v, coefficient > 0 ? -1 : 1, true);
  Excess staying = measured(v, coefficient > 0 ? 1 : -1, true);
  bool leaves = leaving.value <= staying.value + kAtBound;
  if (!leaves && coefficient > 0 && point.gate(v) && point.upper[v] - point.lower[v] >= kLargestLink) {
    staying = measured(v, 1, false);  // For `gate_unbounded_flows`.
  }
  Excess& chosen = leaves ? leaving : staying;
  if (std::isinf(chosen.value)) {
    return false;
  }
  side -= coefficient * chosen.bound;
  if (chosen.literal) {
    take_literal(chosen.literal, coefficient * chosen.slope);
  }
  if (!leaves) {
    chosen.coefficient = std::fabs(coefficient);
    continuous.push_back(chosen);
  }
  return true;
}

// A flow is zero while its gate is shut, and an open gate may stand for all that the row could lack.
void Rounder::gate_unbounded_flows() {
  integer_sum.copy_to(integer_terms);
  double missing = shortfall(point, integer_terms, side);
  if (!(missing > 0 && missing < kLargestLink)) {
    return;
  }
  std::erase_if(continuous, [&](const Excess& term) {
    Literal gate = point.gate(term.variable);
    bool is_flow = gate && term.direction > 0 && !term.literal;
    if (!is_flow || missing * point.level(gate) > term.coefficient * term.value + kAtBound) {
      return false;
    }
    take_literal(gate, missing);
    return true;
  });
}

bool Rounder::measure_integers() {
  integer_sum.copy_to(integer_terms);
  double missing = shortfall(point, integer_terms, side);
  if (!(missing > kLeastJump)) {
    return false;
  }
  cap_integers(point, missing, integer_terms, side);
  bool any_fractional = false;
  for (auto [v, coefficient] : integer_terms) {
    bool from_below = point.value[v] - point.lower[v] <= point.upper[v] - point.value[v];
    Excess term = measured(v, from_below ? 1 : -1, false);
    if (std::isinf(term.value)) {
      return false;
    }
    term.coefficient = term.direction * coefficient;
    side -= coefficient * term.bound;
    any_fractional |= point.is_fractional(v);
    integers.push_back(term);
  }
  auto resting = std::ranges::partition(integers, [](const Excess& term) { return term.value > kAtBound; });
  moving = integers.size() - resting.size();
  std::sort(integers.begin(), resting.begin(),
            [](const Excess& a, const Excess& b) { return a.value > b.value; });
  return any_fractional;
}

void Rounder::complement(Excess& term) {
  double coefficient = term.coefficient;
  side -= coefficient * (point.upper[term.variable] - point.lower[term.variable]);
  term = measured(term.variable, -term.direction, false);
  term.coefficient = -coefficient;
}

// About the depth of the cut for this divisor.
double Rounder::merit(double divisor) {
  RoundingFunction function(divisor, side);
  double share = function.remainder / divisor;
  if (share < kLeastRemainder || share > 1 - kLeastRemainder / 10 || function.remainder < kLeastJump ||
      std::fabs(side) > kLargestQuotient * divisor) {
    return 0;
  }
  double violation = function.of(side) - continuous_value;
  double squares = continuous_squares + function.remainder * function.remainder / 4;
  for (const Excess& term : std::span(integers).first(moving)) {
    double coefficient = function.of(term.coefficient);
    violation -= coefficient * term.value;
    squares += coefficient * coefficient;
  }
  effort += 5 + 3 * moving;
  return violation / std::sqrt(squares);
}

// Zero if none gives a cut. It complements the integers for which that helps.
double Rounder::best_divisor() {
  double best = 0;
  double best_merit = tuned::rounding::kLeastMerit;
  auto consider = [&](double divisor) {
    double own = merit(divisor);
    bool better = own > best_merit * (1 + 1e-9);
    if (better) {
      best = divisor;
      best_merit = own;
    }
    return better;
  };
  std::vector<double> tried;
  for (size_t t = 0; t < moving && tried.size() < tuned::rounding::kMostDivisors; t++) {
    double divisor = std::fabs(integers[t].coefficient);
    if (std::ranges::find(tried, divisor) == tried.end()) {
      tried.push_back(divisor);
      consider(divisor);
    }
  }
  consider(2 * std::ranges::max(tried));
  if (best == 0) {
    return 0;
  }
  for (double divisor : {best / 2, best / 4, best / 8}) {
    consider(divisor);
  }
  for (Excess& term : std::span(integers).first(std::min(moving, tuned::rounding::kMostComplements))) {
    if (point.upper[term.variable] - point.lower[term.variable] < kLargestQuotient) {
      double side_before = side;
      complement(term);
      if (!consider(best)) {
        complement(term);
        side = side_before;
      }
    }
  }
  return best;
}

void Rounder::add(const Excess& term, double coefficient, double& cut_side) {
  double factor = coefficient * term.direction;
  if (factor == 0) {
    return;
  }
  list.add(term.variable, factor);
  cut_side += factor * term.bound;
  if (term.literal) {
    list.add(term.literal, -factor * term.slope);
  }
}

bool Rounder::round() {
  double divisor = best_divisor();
  if (divisor == 0) {
    return false;
  }
  RoundingFunction function(divisor, side);
  double cut_side = function.of(side);
  for (const Excess& term : integers) {
    add(term, function.of(term.coefficient), cut_side);
  }
  for (const Excess& term : continuous) {
    add(term, term.coefficient, cut_side);
  }
  effort += 10 * (integers.size() + continuous.size());
  return list.close(cut_side);
}

// Binaries whose weights exceed the capacity cannot all be 1. Any other one that weighs as much as the h
// heaviest of them takes the place of h (Balas, 1975).
bool Rounder::cover() {
  auto is_binary = [&](const Excess& term) {
    return point.upper[term.variable] - point.lower[term.variable] == 1;
  };
  if (!continuous.empty() || !std::ranges::all_of(integers, is_binary)) {
    return false;
  }
  for (Excess& term : integers) {
    if (term.coefficient > 0) {
      complement(term);
    }
  }
  std::ranges::sort(integers, {},
                    [](const Excess& term) { return std::pair(-term.value, term.coefficient); });
  double capacity = -side + kLeastJump + kFeasible * std::fabs(side);
  std::vector<double> weights;
  double total = 0;
  while (total <= capacity && weights.size() < integers.size()) {
    weights.push_back(-integers[weights.size()].coefficient);
    total += weights.back();
  }
  if (total <= capacity) {
    return false;
  }
  std::ranges::sort(weights, std::greater());
  std::partial_sum(weights.begin(), weights.end(), weights.begin());
  double cut_side = 1 - double(weights.size());
  for (size_t t = 0; t < integers.size(); t++) {
    auto displaced = std::ranges::upper_bound(weights, -integers[t].coefficient) - weights.begin();
    add(integers[t], t < weights.size() ? -1 : -double(displaced), cut_side);
  }
  effort += 20 * integers.size();
  return list.close(cut_side);
}

bool Rounder::separate(const Line& row, double sign, double row_side) {
  integer_sum.clear();
  integers.clear();
  continuous.clear();
  side = row_side;
  effort += 20 + 12 * row.size();
  for (auto [v, value] : row) {
    if (point.is_fixed(v)) {
      side -= sign * value * point.lower[v];
    } else if (point.integer[v]) {
      integer_sum.add(v, sign * value);
    } else if (!take_continuous(v, sign * value)) {
      return false;
    }
  }
  gate_unbounded_flows();
  if (!measure_integers()) {
    return false;
  }
  continuous_value = 0;
  continuous_squares = 0;
  for (const Excess& term : continuous) {
    double value = term.coefficient * term.value;
    continuous_value += value;
    continuous_squares += value * value;
  }
  bool rounded = moving > 0 && round();
  return cover() || rounded;
}

}  // namespace gd::cuts
