// A revised simplex method for re-dives. Their LPs take a handful of pivots per solve, and a general
// solver spends most of its time setting up and verifying each one. This one keeps its factors, values
// and reduced costs from solve to solve. Nothing is proved with it: a wrong answer can only cost a dive.
#include "lp/dual_simplex.h"
#include "lp/primal_simplex.h"

namespace gd {
namespace {

using std::vector;
constexpr long long kMostEffort = 1e7;  // Of one solve, after which its caller gets to look at the clock.

class LeanSimplex : public Simplex {
 public:
  void load(const LinearProgram& given) override {
    vertex.load(given);
    new_costs.clear();
    primal.forget_bounds();
    dual.forget_edges();
    resuming = false;
  }

  void set_basis(const Basis& basis) override {
    resuming = false;
    vertex.stale = true;
    primal.restore_bounds();
    dual.forget_edges();
    vertex.set_basis(basis);
  }

  void set_bounds(const vector<int>& columns, const vector<double>& lower,
                  const vector<double>& upper) override {
    resuming = false;
    primal.restore_bounds();
    for (size_t c = 0; c < columns.size(); c++) {
      double unit = vertex.lp.unit[columns[c]];
      vertex.rebound(columns[c], lower[c] / unit, upper[c] / unit);
    }
    vertex.follow_bounds();
  }

  // New costs wait until the dual simplex has dealt with new bounds: the basis is optimal for the old ones.
  void set_costs(const vector<int>& columns, const vector<double>& costs) override {
    resuming = false;
    for (size_t c = 0; c < columns.size(); c++) {
      new_costs.push_back({columns[c], costs[c] * vertex.lp.unit[columns[c]]});
    }
  }

  Status solve(bool /*primal*/, int most_pivots, vector<double>& x, long long& pivots) override {
    pivoting.left = most_pivots;
    if (!resuming) {
      reset_pricing();
    }
    if (vertex.stale) {
      vertex.adopt_costs(new_costs);
      vertex.refactor();
    }
    Status status = optimise();
    if (status == kSolved && !vertex.accurate()) {
      vertex.factor.take_more_care();
      vertex.refactor();
      status = optimise();
    }
    resuming = status == kInterrupted;
    for (int j = 0; j < vertex.lp.n; j++) {
      x[j] = vertex.value[j] * vertex.lp.unit[j];
    }
    int pivots_done = most_pivots - pivoting.left;
    pivots += pivots_done;
    work += estimated_microseconds(std::exchange(vertex.factor.effort, 0), pivots_done);
    return status;
  }

 private:
  Vertex vertex;
  Pivoting pivoting;
  DualSimplex dual{vertex, pivoting};
  PrimalSimplex primal{vertex, pivoting};
  Line new_costs;
  bool resuming = false;  // The last solve ran out of pivots, and nothing has changed since.

  void reset_pricing() {
    pivoting.smallest = Pivoting::kSmallestPivot;
    dual.forget_shifts();
    primal.reset_pricing();
  }

  Status optimise() {
    while (true) {
      Ending ending = dual.run(new_costs.empty() ? cutoff : kInfinity);
      if (ending == kSolved) {
        vertex.adopt_costs(new_costs);
        ending = primal.run();
      }
      if (pivoting.hopeless()) {
        return kFailed;
      }
      if (!ending) {
        vertex.refactor();
        if (vertex.factor.effort > kMostEffort) {
          return kInterrupted;
        }
      } else if (ending == kInterrupted || !primal.restore_bounds()) {
        return *ending;
      }
    }
  }

  long long estimated_microseconds(long long entries_touched, int pivots) const {
    return 1 + (entries_touched + 8LL * vertex.lp.variables() + 100LL * pivots) / 170;
  }
};

}  // namespace

std::unique_ptr<Simplex> make_lean_simplex() {
  return std::make_unique<LeanSimplex>();
}

}  // namespace gd
