// Tries both values of each binary by propagation, to tighten the bounds that every dive starts from.
#pragma once
#include <vector>

#include "base/kernels.h"
#include "bounds.h"

namespace gd {

// A value that propagation refutes is in no solution, and an integer's bound that follows from both values
// holds in all. The bounds are left in `scratch`.
class Probing {
 public:
  Probing(const Model& model, const Region& region, const Sweeps& scratch)
      : model(model), region(region), own(scratch), bounds{model, own}, seen_in(model.n, -1), down(model.n) {}

  // False if both values of a binary are refuted.
  bool run(long long budget) {
    constexpr int kPatience = 300;  // Probes in a row without a gain.
    bounds.enter(region);
    long long end = bounds.work + budget;
    int idle = 0;
    for (int p = 0; p < region.n_integers && bounds.work < end && idle < kPatience; p++) {
      int j = region.free[p];
      if (own.upper[j] - own.lower[j] != 1) {
        continue;
      }
      if (!probe(j)) {
        return false;
      }
      idle = bounds.trail_length > 0 ? 0 : idle + 1;
      bounds.trail_length = 0;  // What is left holds for good.
    }
    return true;
  }

 private:
  struct Range {
    int column;
    double lower;
    double upper;
  };
  const Model& model;
  const Region& region;
  const Sweeps& own;
  Bounds bounds;
  std::vector<int> seen_in;  // The binary whose lower value last changed each column,
  std::vector<Range> down;   // and what it changed it to.

  bool assume(int j, double value) {
    bounds.narrow(j, value, value);
    return bounds.propagate();
  }

  bool probe(int j) {
    double low = own.lower[j];
    bool low_holds = assume(j, low);
    for (int t = 0; t < bounds.trail_length; t++) {
      int changed = own.trail[t].column;
      seen_in[changed] = j;
      down[changed] = {changed, own.lower[changed], own.upper[changed]};
    }
    bounds.undo(0);
    bool high_holds = assume(j, low + 1);
    if (!low_holds) {
      return high_holds;
    }
    std::vector<Range> common = high_holds ? common_ranges(j) : std::vector<Range>{{j, low, low}};
    bounds.undo(0);
    for (Range range : common) {
      bool tighter = range.lower > own.lower[range.column] || range.upper < own.upper[range.column];
      if (tighter) {
        bounds.narrow(range.column, range.lower, range.upper);
      }
    }
    return bounds.propagate();
  }

  std::vector<Range> common_ranges(int j) const {
    std::vector<Range> ranges;
    for (int t = 0; t < bounds.trail_length; t++) {
      int changed = own.trail[t].column;
      if (seen_in[changed] != j || model.integrality[changed] == 0) {
        continue;
      }
      ranges.push_back({changed, smaller(down[changed].lower, own.lower[changed]),
                        larger(down[changed].upper, own.upper[changed])});
    }
    return ranges;
  }
};

}  // namespace gd
