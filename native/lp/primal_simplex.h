// The primal simplex method with Devex pricing. It takes a feasible basis to an optimal one.
//
// Invariant: the basis stays feasible for the LP's bounds, of which some may have been widened against
// stalling. An answer holds for the true LP only once `restore_bounds` has nothing left to do.
#pragma once
#include "lp/pivoting.h"

namespace gd {

class PrimalSimplex {
 public:
  PrimalSimplex(Vertex& vertex, Pivoting& pivoting) : vertex(vertex), lp(vertex.lp), pivoting(pivoting) {}

  void reset_pricing() {
    stalls = 0;
    weight.clear();
  }

  void forget_bounds() { widened.clear(); }

  // Returns whether any were widened.
  bool restore_bounds() {
    if (widened.empty()) {
      return false;
    }
    for (; !widened.empty(); widened.pop_back()) {
      vertex.rebound(widened.back().v, widened.back().lower, widened.back().upper);
    }
    vertex.follow_bounds();
    stalls = 0;
    return true;
  }

  Ending run() {
    weight.resize(lp.variables(), 1);
    while (true) {
      int in = entering();
      if (in < 0) {
        return kSolved;
      }
      if (pivoting.left <= 0) {
        return kInterrupted;
      }
      double direction = vertex.reduced[in] < 0 ? 1 : -1;
      double range = lp.upper[in] - lp.lower[in];
      vertex.solve_column(in);
      if (stalls > kMostStalls) {
        widen(direction);
      }
      Entry blocking = leaving(direction, range);
      if (blocking.index < 0 && range == kInfinity) {
        return kUnbounded;
      }
      if (blocking.index < 0) {
        vertex.flip(in, direction);
        pivoting.left--;
      } else if (!pivot(in, direction, blocking)) {
        return std::nullopt;
      }
    }
  }

 private:
  static constexpr int kMostStalls = 20;  // Steps of length zero in a row, before bounds are widened.
  struct Bounds {
    int v;
    double lower;
    double upper;
  };
  Vertex& vertex;
  ScaledLp& lp;
  Pivoting& pivoting;
  int stalls = 0;
  std::vector<double> weight;
  std::vector<Bounds> widened;  // As they were before.

  // The variable that gains most for its weight, or -1.
  int entering() {
    int best = -1;
    double merit = 0;
    vertex.attractive.filter([&](int v) {
      double gain = std::fabs(vertex.reduced[v]);
      if (gain <= kDualTolerance || !(vertex.reduced[v] < 0 ? vertex.rises : vertex.falls)[v]) {
        return false;
      }
      if (gain * gain > merit * weight[v]) {
        best = v;
        merit = gain * gain / weight[v];
      }
      vertex.factor.effort++;
      return true;
    });
    return best;
  }

  // No position, if the entering variable meets its own other bound first.
  Entry leaving(double direction, double range) {
    RatioTest& test = pivoting.ratio_test;
    test.reset();
    for (Entry entry : vertex.column) {
      int v = vertex.basic[entry.index];
      double room =
          direction * entry.value < 0 ? lp.upper[v] - vertex.value[v] : vertex.value[v] - lp.lower[v];
      if (room < kInfinity && std::fabs(entry.value) > pivoting.smallest) {
        test.consider(entry, std::max(0.0, room), 0.1 * lp.tolerance[v]);
      }
    }
    return test.limit < range ? test.steadiest() : Entry{-1, 0};
  }

  // Gives the variables that block the column at once a little room, each a different amount.
  void widen(double direction) {
    for (Entry entry : vertex.column) {
      int v = vertex.basic[entry.index];
      double side = direction * entry.value < 0 ? 1 : -1;
      double& bound = side > 0 ? lp.upper[v] : lp.lower[v];
      if (side * (bound - vertex.value[v]) > kZero) {
        continue;
      }
      widened.push_back({v, lp.lower[v], lp.upper[v]});
      bound = vertex.value[v] + side * (64 + (mix(widened.size()) & 63)) * 1e-7;
    }
  }

  // False if the factors must be rebuilt.
  bool pivot(int in, double direction, Entry blocking) {
    int k = blocking.index;
    int out = vertex.basic[k];
    double target = direction * blocking.value < 0 ? lp.upper[out] : lp.lower[out];
    if (std::fabs(target - vertex.value[out]) < kZero) {
      stalls++;
    } else if (widened.empty()) {
      stalls = 0;
    }
    vertex.solve_multipliers(k);
    vertex.multiply_row();
    update_weights(in, out, blocking.value);
    double entry = pivoting.spend(vertex, k, in);
    if (entry == 0) {
      return false;
    }
    vertex.exchange(k, in, entry, target);
    return !vertex.factor.worn();
  }

  void update_weights(int in, int out, double pivot) {
    double base = std::min(weight[in] / (pivot * pivot), 1e12);
    for (Entry entry : vertex.row) {
      weight[entry.index] = std::max(weight[entry.index], base * entry.value * entry.value);
    }
    weight[out] = std::max(base, 1.0);
  }
};

}  // namespace gd
