// What the dual and the primal simplex method share: the ratio test, and the budget of pivots.
#pragma once
#include <optional>

#include "lp/vertex.h"

namespace gd {

constexpr double kDualTolerance = 1e-7;

// How a method ended. No status means that the factors must be rebuilt before it can go on.
using Ending = std::optional<Status>;

// Harris's ratio test: of the entries that block within a small allowance, it takes the largest.
class RatioTest {
 public:
  double limit = kInfinity;  // The longest step that the allowances permit.

  void reset() {
    options.clear();
    limit = kInfinity;
  }

  void consider(Entry entry, double room, double allowance) {
    if (room > limit * std::fabs(entry.value)) {
      return;
    }
    limit = std::min(limit, (room + allowance) / std::fabs(entry.value));
    options.push_back({entry, room});
  }

  // Its index is -1 if nothing blocks.
  Entry steadiest() const {
    Entry best{-1, 0};
    for (auto [entry, room] : options) {
      double size = std::fabs(entry.value);
      if (size > std::fabs(best.value) && room <= limit * size * (1 + 1e-12)) {
        best = entry;
      }
    }
    return best;
  }

 private:
  struct Option {
    Entry entry;
    double room;
  };
  std::vector<Option> options;
};

struct Pivoting {
  static constexpr double kSmallestPivot = 1e-7;
  static constexpr double kLargestDemand =
      1e-2;                          // Where even such a pivot is inexact, the basis is hopeless.
  int left = 0;                      // Pivots that this solve may still take.
  double smallest = kSmallestPivot;  // Grows while pivots prove inexact.
  RatioTest ratio_test;

  bool hopeless() const { return smallest > kLargestDemand; }

  // Spends a pivot, and returns its entry, or 0 if it is inexact and must not be taken.
  double spend(Vertex& vertex, int k, int in) {
    left--;
    double pivot = vertex.pivot_entry(k, in);
    if (pivot == 0) {
      smallest *= 4;
      vertex.factor.take_more_care();
    }
    return pivot;
  }
};

}  // namespace gd
