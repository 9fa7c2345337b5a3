// Tries both values of each binary by propagation, to tighten the bounds that every dive starts from.
#pragma once
#include <optional>

#include "base/stop.h"
#include "domain/domain.h"
#include "parameters.h"

namespace gd {

// A value that propagation refutes is in no solution, and an integer's bound that follows from both values
// holds in all.
class Probing {
 public:
  // Quick probing ends once it has long gained nothing. Full probing is more patient, lists dependences, and
  // needs a stop.
  enum class Depth { kQuick, kFull };

  // The values that a column has in every solution, for either value of a binary.
  struct Dependence {
    int column;
    int binary;
    double at_zero;
    double at_one;
  };
  std::vector<Dependence> dependences;

  explicit Probing(Domain& domain, Depth depth = Depth::kQuick)
      : domain(domain),
        depth(depth),
        seen_in(domain.model.n, -1),
        down(domain.model.n),
        is_dependent(domain.model.n) {}

  // Touches about `budget` entries. False if both values of a binary are refuted.
  bool run(long long budget, const Stop* stop = nullptr) {
    if (!domain.propagate(budget)) {
      return false;
    }
    long long end = domain.effort() + budget;
    long long gained_at = domain.effort();
    int idle = 0;
    for (int j = 0; j < domain.model.n && domain.effort() < end && idle < tuned::probing::kPatience; j++) {
      if (domain.model.integrality[j] == 0 || domain.upper[j] - domain.lower[j] != 1 || is_dependent[j]) {
        continue;
      }
      bool is_fruitless = domain.effort() - gained_at > budget / tuned::probing::kPatienceDivisor;
      if (depth == Depth::kFull && (is_fruitless || stop->due())) {
        break;
      }
      int mark = domain.mark();
      size_t known = dependences.size();
      if (!probe(j, mark)) {
        return false;
      }
      gained_at = domain.mark() > mark || dependences.size() > known ? domain.effort() : gained_at;
      idle = domain.mark() > mark || depth == Depth::kFull ? 0 : idle + 1;
    }
    return true;
  }

 private:
  struct Bounds {
    int column;
    Range range;
  };
  Domain& domain;
  Depth depth;
  std::vector<int> seen_in;  // By column: the binary whose lower value last changed it.
  std::vector<Range> down;   // By column: its bounds under that value.
  std::vector<char> is_dependent;

  bool assume(int j, double value) {
    domain.restrict(j, value, value);
    return domain.propagate();
  }

  bool probe(int j, int mark) {
    double low = domain.lower[j];
    bool low_holds = assume(j, low);
    for (const Change& change : domain.changes_since(mark)) {
      seen_in[change.column] = j;
      down[change.column] = {domain.lower[change.column], domain.upper[change.column]};
    }
    domain.undo(mark);
    bool high_holds = assume(j, low + 1);
    if (!low_holds) {
      return high_holds;
    }
    std::vector<Bounds> common = high_holds ? common_bounds(j, mark) : std::vector<Bounds>{{j, {low, low}}};
    if (high_holds && depth == Depth::kFull && low == 0) {
      note_dependences(j, mark);
    }
    domain.undo(mark);
    for (auto [column, range] : common) {
      domain.restrict(column, range.lower, range.upper);
    }
    return domain.propagate();
  }

  // The one value that is left to a column whose bounds were `before`. A continuous column's bounds carry
  // rounding errors, so it counts as fixed only at one of its earlier bounds.
  std::optional<double> value_within(int k, Range now, Range before) const {
    if (domain.model.integrality[k] > 0) {
      return now.lower == now.upper ? std::optional(now.lower) : std::nullopt;
    }
    double noise = tuned::probing::kNoise * smaller(1, before.upper - before.lower);
    if (now.upper <= before.lower + noise) {
      return before.lower;
    }
    return now.lower >= before.upper - noise ? std::optional(before.upper) : std::nullopt;
  }

  // While the binary is at one.
  void note_dependences(int j, int mark) {
    for (const Change& change : domain.changes_since(mark)) {
      int k = change.column;
      if (k == j || seen_in[k] != j || is_dependent[k] || change.previous >= mark) {
        continue;
      }
      Range before{change.lower, change.upper};
      std::optional<double> at_zero = value_within(k, down[k], before);
      std::optional<double> at_one = value_within(k, {domain.lower[k], domain.upper[k]}, before);
      if (at_zero && at_one && *at_zero != *at_one) {
        dependences.push_back({k, j, *at_zero, *at_one});
        is_dependent[k] = 1;
      }
    }
  }

  std::vector<Bounds> common_bounds(int j, int mark) const {
    std::vector<Bounds> common;
    for (const Change& change : domain.changes_since(mark)) {
      int k = change.column;
      if (seen_in[k] == j && domain.model.integrality[k] > 0) {
        common.push_back(
            {k, {smaller(down[k].lower, domain.lower[k]), larger(down[k].upper, domain.upper[k])}});
      }
    }
    return common;
  }
};

}  // namespace gd
