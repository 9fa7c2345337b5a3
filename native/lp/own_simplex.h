// A revised simplex method for re-dives and trees. Their LPs take a handful of pivots per solve, and a
// general solver spends most of its time setting up and verifying each one. This one keeps its factors,
// values and reduced costs from solve to solve. Its word proves nothing: a bound goes through `dual_bound`.
#pragma once
#include "lp/dual_simplex.h"
#include "lp/primal_simplex.h"

namespace gd {

class OwnSimplex : public Simplex {
 public:
  void load(const LinearProgram& given) override;
  void set_basis(const Basis& basis) override;
  void set_bounds(const std::vector<int>& columns, const std::vector<double>& lower,
                  const std::vector<double>& upper) override;
  void set_costs(const std::vector<int>& columns, const std::vector<double>& costs) override;
  Status solve(bool primal, int most_pivots, std::vector<double>& x, long long& pivots) override;

  // From now on, a column whose bounds widen rests where its reduced cost wants it, not where it was.
  void stay_dual_feasible() { vertex.follows_costs = true; }

  // Keeps a solved state, with its bounds, and returns to it. Solves from there neglect the fixed columns,
  // so prices and reduced costs hold only right after `mark`.
  void mark();
  void return_to_mark();

  // The rest describe the last solve, in the LP's own units.
  Basis basis() const;
  std::vector<double> prices() const;
  std::vector<double> reduced_costs() const override;

  // The multiples of the rows on which the dual simplex has ended. They prove an infeasible LP to be so.
  std::vector<double> last_multipliers() const;

  // The multiples of the rows whose sum has this column as its only basic one. None if it is not basic.
  Line tableau_multipliers(int column);

 private:
  struct Mark {
    VertexState state;
    Factor factor;
    std::vector<double> lower;
    std::vector<double> upper;
    std::vector<double> edges;
  };
  Vertex vertex;
  Pivoting pivoting;
  DualSimplex dual{vertex, pivoting};
  PrimalSimplex primal{vertex, pivoting};
  Line new_costs;
  Mark marked;
  bool resuming = false;  // The last solve ran out of pivots, and nothing has changed since.

  void reset_pricing();
  Status optimise();
  long long estimated_microseconds(long long entries_touched, int pivots) const;
};

}  // namespace gd
