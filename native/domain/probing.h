// Tries both values of each binary by propagation, to tighten the bounds that every dive starts from.
#pragma once
#include "domain/domain.h"
#include "parameters.h"

namespace gd {

// A value that propagation refutes is in no solution, and an integer's bound that follows from both values
// holds in all.
class Probing {
 public:
  explicit Probing(Domain& domain) : domain(domain), seen_in(domain.model.n, -1), down(domain.model.n) {}

  // Touches about `budget` entries. False if both values of a binary are refuted.
  bool run(long long budget) {
    if (!domain.propagate(budget)) {
      return false;
    }
    long long end = domain.effort() + budget;
    int idle = 0;
    for (int j = 0; j < domain.model.n && domain.effort() < end && idle < tuned::probing::kPatience; j++) {
      if (domain.model.integrality[j] == 0 || domain.upper[j] - domain.lower[j] != 1) {
        continue;
      }
      int mark = domain.mark();
      if (!probe(j, mark)) {
        return false;
      }
      idle = domain.mark() > mark ? 0 : idle + 1;
    }
    return true;
  }

 private:
  struct Bounds {
    int column;
    Range range;
  };
  Domain& domain;
  std::vector<int> seen_in;  // By column: the binary whose lower value last changed it.
  std::vector<Range> down;   // By column: its bounds under that value.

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
    domain.undo(mark);
    for (auto [column, range] : common) {
      domain.restrict(column, range.lower, range.upper);
    }
    return domain.propagate();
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
