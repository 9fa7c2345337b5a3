#include "domain/row_clauses.h"

#include <algorithm>
#include <utility>

#include "domain/clauses.h"
#include "parameters.h"

namespace gd {
namespace {

// An inequality on binaries, as `sum of weight * harmful literal <= capacity` with positive weights. A set of
// literals that exceeds the capacity is a cover, and at least one literal of each cover must be false.
class Knapsack {
 public:
  Knapsack(std::span<const Entry> terms, double sign, double side)
      : terms(terms), sign(sign), capacity(sign * side + kFeasible) {
    for (Entry term : terms) {
      capacity -= smaller(sign * term.value, 0);
      total += std::fabs(term.value);
      lightest = smaller(lightest, std::fabs(term.value));
    }
  }

  // Adds a clause for each minimal cover, unless there may be many. Returns whether it has.
  bool add_clauses(Lines& clauses) const {
    if (total > capacity && total - lightest <= capacity) {
      add_clause(clauses, [](size_t /*place*/) { return true; });
      return true;
    }
    if (terms.size() > tuned::conflicts::kLongestEnumerated || capacity < 0) {
      return false;
    }
    for (unsigned subset = 1; subset < 1U << terms.size(); subset++) {
      if (is_minimal_cover(subset)) {
        add_clause(clauses, [&](size_t place) { return subset >> place & 1; });
      }
    }
    return true;
  }

 private:
  std::span<const Entry> terms;
  double sign;
  double capacity;
  double total = 0;
  double lightest = kInfinity;

  bool is_minimal_cover(unsigned subset) const {
    double sum = 0;
    double least = kInfinity;
    for (size_t place = 0; place < terms.size(); place++) {
      if (subset >> place & 1) {
        sum += std::fabs(terms[place].value);
        least = smaller(least, std::fabs(terms[place].value));
      }
    }
    return sum > capacity && sum - least <= capacity;
  }

  template <class IsInCover>
  void add_clause(Lines& clauses, IsInCover is_in_cover) const {
    for (size_t place = 0; place < terms.size(); place++) {
      if (is_in_cover(place)) {
        bool harms_at_one = sign * terms[place].value > 0;
        auto [key, value] = BoundLiteral::of(terms[place].index, harms_at_one, harms_at_one ? 0 : 1);
        clauses.entries.push_back({key, value});
      }
    }
    clauses.close_line();
  }
};

}  // namespace

Lines take_clauses(Formulation& model) {
  auto is_binary = [&](Entry term) {
    return model.integer[term.index] && model.lower[term.index] >= 0 && model.upper[term.index] <= 1;
  };
  Lines clauses;
  Lines rows = std::exchange(model.rows, {});
  std::vector<double> lower = std::exchange(model.row_lower, {});
  std::vector<double> upper = std::exchange(model.row_upper, {});
  for (int i = 0; i < rows.size(); i++) {
    bool has_upper = upper[i] < kInfinity;
    bool suits = has_upper == (lower[i] == -kInfinity) && std::ranges::all_of(rows[i], is_binary);
    if (suits &&
        Knapsack(rows[i], has_upper ? 1 : -1, has_upper ? upper[i] : lower[i]).add_clauses(clauses)) {
      continue;
    }
    model.rows.append(rows[i]);
    model.row_lower.push_back(lower[i]);
    model.row_upper.push_back(upper[i]);
  }
  return clauses;
}

}  // namespace gd
