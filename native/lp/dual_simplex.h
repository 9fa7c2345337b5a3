// The dual simplex method with steepest-edge pricing. It reaches feasibility from any basis.
//
// Invariant: while it runs, the basis is optimal for `shifted`, a copy of the reduced costs in which each
// wrong sign was set right. The primal method deals with the difference afterwards.
#pragma once
#include <numeric>
#include <utility>

#include "lp/pivoting.h"

namespace gd {

class DualSimplex {
 public:
  DualSimplex(Vertex& vertex, Pivoting& pivoting) : vertex(vertex), lp(vertex.lp), pivoting(pivoting) {}

  void forget_edges() { edge.assign(lp.variables(), 1); }
  std::vector<double>& edges() { return edge; }
  void forget_shifts() { shifted.clear(); }

  // `cutoff` is infinite where the LP's cost is no bound.
  Ending run(double cutoff) {
    while (true) {
      int k = leaving();
      if (k < 0) {
        bool is_dear = !shifted.empty() && climbing && headroom < 0 && cost() > cutoff;
        shifted.clear();
        return is_dear ? kCutOff : kSolved;
      }
      if (pivoting.left <= 0) {
        return kInterrupted;
      }
      if (shifted.empty()) {
        shift_costs(cutoff);
      }
      if (climbing && (headroom < 0 || pivoting.left % kPivotsPerLook == 0)) {
        headroom = cutoff - cost();
        if (headroom < 0) {
          return kCutOff;
        }
      }

      int out = vertex.basic[k];
      vertex.solve_multipliers(k);
      double length = squared_length(vertex.multipliers);
      if (length > kMisjudged * std::exchange(edge[out], length)) {
        continue;
      }
      vertex.multiply_row();
      double target = vertex.value[out] < lp.lower[out] ? lp.lower[out] : lp.upper[out];
      double sign = target > vertex.value[out] ? -1 : 1;
      Entry in = entering(sign);
      if (in.index < 0) {
        double excess = std::fabs(target - vertex.value[out]);
        if (excess * lp.unit[out] > kAccept) {
          return kInfeasible;
        }
        lp.tolerance[out] = 1.01 * excess;  // A held solution may miss a row by this little.
        continue;
      }
      in = pass_breakpoints(in, sign, std::fabs(target - vertex.value[out]));
      vertex.solve_column(in.index);
      update_edges(in, length);
      if (!pivot(k, in.index, target)) {
        return std::nullopt;
      }
    }
  }

 private:
  static constexpr double kMisjudged = 4;  // A row whose edge proves this much longer is chosen afresh.
  static constexpr double kShortestEdge = 1e-2;
  static constexpr int kPivotsPerLook = 8;  // At the cutoff, which takes a pass over all variables.
  static constexpr size_t kMostFlips = 64;
  static constexpr double kSteadyShare = 0.1;  // Of the first pivot's size, which a later one must have.
  struct Breakpoint {
    double step;
    Entry entry;
  };
  Vertex& vertex;
  ScaledLp& lp;
  Pivoting& pivoting;
  std::vector<double> edge;     // For each basic variable, about the squared length of its row of B^-1.
  std::vector<double> shifted;  // Empty between runs.
  bool climbing = false;        // The run began at an optimal basis, so its cost is a bound.
  double headroom = 0;          // About how far that cost is below the cutoff.
  Line overlaps;
  std::vector<Breakpoint> breakpoints;

  double cost() const {
    return std::transform_reduce(lp.cost.begin(), lp.cost.end(), vertex.value.begin(), 0.0);
  }

  static double squared_length(const Line& line) {
    double sum = 0;
    for (Entry entry : line) {
      sum += entry.value * entry.value;
    }
    return sum;
  }

  // The position that is furthest out of bounds for its edge, or -1.
  int leaving() {
    int best = -1;
    double merit = 0;
    vertex.suspects.filter([&](int k) {
      int v = vertex.basic[k];
      double excess = std::max(lp.lower[v] - vertex.value[v], vertex.value[v] - lp.upper[v]);
      if (excess <= lp.tolerance[v]) {
        return false;
      }
      if (excess * excess > merit * edge[v]) {
        best = k;
        merit = excess * excess / edge[v];
      }
      vertex.factor.effort++;
      return true;
    });
    return best;
  }

  // A variable helps by rising if its entry in the row has the sign of `sign`.
  bool helps(Entry entry, double sign) const {
    bool up = sign * entry.value > 0;
    return (up ? vertex.rises : vertex.falls)[entry.index] && std::fabs(entry.value) > pivoting.smallest;
  }

  double room(Entry entry, double sign) const {
    return std::max(0.0, sign * entry.value > 0 ? shifted[entry.index] : -shifted[entry.index]);
  }

  // The most by which the variable can move the one that leaves.
  double help(Entry entry) const {
    return std::fabs(entry.value) * (lp.upper[entry.index] - lp.lower[entry.index]);
  }

  Entry entering(double sign) {
    RatioTest& test = pivoting.ratio_test;
    test.reset();
    for (Entry entry : vertex.row) {
      if (helps(entry, sign)) {
        test.consider(entry, room(entry, sign), kDualTolerance);
      }
    }
    return test.steadiest();
  }

  // The long-step rule: variables that cannot remove the excess alone go to their other bounds, without a
  // pivot.
  Entry pass_breakpoints(Entry first, double sign, double excess) {
    if (help(first) >= excess) {
      return first;
    }
    breakpoints.clear();
    for (Entry entry : vertex.row) {
      if (helps(entry, sign)) {
        breakpoints.push_back({room(entry, sign) / std::fabs(entry.value), entry});
      }
    }
    auto earlier = [](const Breakpoint& a, const Breakpoint& b) { return a.step < b.step; };
    auto sorted_end = breakpoints.begin() + std::min(breakpoints.size(), kMostFlips);
    std::partial_sort(breakpoints.begin(), sorted_end, breakpoints.end(), earlier);
    vertex.factor.effort += 3 * vertex.row.size();
    auto last = breakpoints.begin();
    for (; last + 1 != sorted_end && help(last->entry) < excess; ++last) {
      excess -= help(last->entry);
    }
    while (last != breakpoints.begin() &&
           std::fabs(last->entry.value) < kSteadyShare * std::fabs(first.value)) {
      --last;
    }
    if (last == breakpoints.begin()) {
      return first;
    }
    for (auto passed = breakpoints.begin(); passed != last; ++passed) {
      vertex.change_sides(passed->entry.index);
    }
    vertex.follow_bounds();
    return last->entry;
  }

  // Also perturbs the costs, which keeps the method from stalling.
  void shift_costs(double cutoff) {
    shifted.resize(lp.variables());
    headroom = -1;
    // Plain pointers let the compiler vectorise the loop, which is a large part of a short solve.
    const char* rises = vertex.rises.data();
    const char* falls = vertex.falls.data();
    const double* reduced = vertex.reduced.data();
    double* __restrict out = shifted.data();
    double wrong = 0;
    for (int v = 0, count = lp.variables(); v < count; v++) {
      double side = rises[v] - falls[v];
      double room = side * reduced[v];
      double perturbation = (64 + ((v & 63) * 37 & 63)) * 1e-7;
      // A free variable can lower the cost unless its reduced cost is zero.
      wrong += room - (rises[v] & falls[v]) * std::fabs(reduced[v]) <= -100 * kDualTolerance;
      out[v] = side * ((room > 0 ? room : 0.0) + perturbation);
    }
    climbing = cutoff < kInfinity && wrong == 0;
  }

  // Forrest and Goldfarb's recurrence. `length` is the squared length of the multipliers.
  void update_edges(Entry in, double length) {
    vertex.factor.add_column(vertex.multipliers, 1);
    vertex.factor.solve(overlaps);
    auto overlap = overlaps.begin();
    for (Entry entry : vertex.column) {
      while (overlap != overlaps.end() && overlap->index < entry.index) {
        ++overlap;
      }
      double shared = overlap != overlaps.end() && overlap->index == entry.index ? overlap->value : 0;
      double ratio = entry.value / in.value;
      double& own = edge[vertex.basic[entry.index]];
      own = std::max(own + ratio * (ratio * length - 2 * shared), kShortestEdge);
    }
    edge[in.index] = std::max(length / (in.value * in.value), kShortestEdge);
  }

  // False if the factors must be rebuilt.
  bool pivot(int k, int in, double target) {
    double entry = pivoting.spend(vertex, k, in);
    if (entry == 0) {
      return false;
    }
    double step = shifted[in] / entry;
    headroom -= std::fabs(step * (vertex.value[vertex.basic[k]] - target));
    for (Entry other : vertex.row) {
      shifted[other.index] -= step * other.value;
    }
    shifted[in] = 0;
    shifted[vertex.basic[k]] = -step;
    vertex.exchange(k, in, entry, target);
    return !vertex.factor.worn();
  }
};

}  // namespace gd
