// The LP of a formulation, made tighter by cuts and by the bounds that a cutoff implies.
//
// Its cuts and bounds hold for every solution whose cost is at most the lowest cutoff so far. Costs leave out
// the formulation's offset.
#pragma once
#include "base/meter.h"
#include "base/stop.h"
#include "cuts/separation.h"
#include "lp/dual_bound.h"
#include "lp/own_simplex.h"

namespace gd {

class TightLp {
 public:
  // The row `values * x <= side`.
  struct Proof {
    std::vector<int> columns;
    std::vector<double> values;
    double side;
  };

  const Formulation model;
  const ModelTables tables;
  Domain domain;  // The LP follows its bounds. Cuts may be added only while those hold globally.
  std::vector<double> x;
  double objective = -kInfinity;
  Meter* meter = nullptr;  // Shows `work()` during a solve.

  TightLp(Formulation given, const Stop& stop, long long seed);
  TightLp(const TightLp&) = delete;

  // Whether propagation has shown that there is no solution within the cutoff.
  bool is_refuted() const { return refuted; }

  // From a basis of the root relaxation: by column, and by Relaxation::origin. -1 where it has none.
  void start_at(std::span<const int> columns, std::span<const int> rows);

  // Gives PDHG a point and its prices to start from. The prices go by Relaxation::origin.
  void start_near(std::span<const double> point, std::span<const double> prices);

  // kInterrupted once `work()` has passed `work_limit`. The next call then goes on.
  Status solve(double work_limit, double cutoff = kInfinity);

  // By PDHG, from its last point. On a large LP with many cuts, that is many times quicker. The simplex must
  // not be used after it.
  void solve_by_pdhg(int most_iterations, double tolerance);

  // Solves the LP, and adds cuts while they close the gap. Returns its last status.
  Status cut_root(double cutoff, double work_limit);

  // After a solve that has ended as kInfeasible or kCutOff: a row that holds for every solution within the
  // cutoff, and that the domain's bounds should violate.
  Proof proof(Status status, double cutoff);

  // After a solve that has ended as kInfeasible: a copy of the LP, and the multiples of its rows that should
  // prove that. Their common sign is open.
  LinearProgram copy_of_lp() const { return program; }
  std::vector<double> ray() const { return simplex.last_multipliers(); }

  // The next five need a solved LP.

  // Adds a round of cuts and retires idle ones. Returns the number of new ones.
  int add_cuts();
  void retire_slack_cuts();

  // What the LP's prices prove, however inexact its solution is. It may be minus infinity.
  double proved_bound() const;

  // Narrows the columns whose reduced costs leave them little room below the cutoff. The variant for a tree's
  // node narrows only integers, and trusts the simplex's reduced costs without proving them.
  void apply_cutoff(double cutoff);
  void apply_cutoff_at_node(double cutoff);

  // Which branch a plunge should take first, on an integer that is `part` above `below`. A plunge that is
  // `cautious` turns on a switch with any flow.
  bool prefers_up(int j, double below, double part, bool cautious = false) const;

  std::vector<double> reduced_costs() const { return program.reduced_costs(row_prices.data()); }

  // By Relaxation::origin.
  std::vector<double> prices() const;
  std::vector<cuts::Cut> cuts() const;
  int size() const { return program.columns() + program.rows(); }

  // Estimated microseconds so far.
  double work() const;

 private:
  static constexpr int kNoLink = -1;
  const Stop& stop;
  Random random;
  int rounds = 0;
  double last_round_ended = 0;
  bool refuted = false;
  Lines rows;                 // The model's, the links, and then the cuts.
  int lasting_rows = 0;       // Those before the cuts.
  std::vector<int> link_row;  // Of each switch, if its maximum gives it one.
  std::vector<int> idle;      // For each cut, the rounds in a row in which it was slack.
  std::vector<cuts::Cut> retired;
  Lines model_columns;  // Empty until the first round of cuts, as is the next.
  Lines gates;
  LinearProgram program;  // With the bounds that the simplex has.
  std::vector<double> own_lower;
  std::vector<double> own_upper;
  OwnSimplex simplex;
  bool uses_pdhg = false;
  std::vector<double> row_prices;
  double pdhg_work = 0;
  long long effort = 0;  // Entries touched outside the simplex and the domain.

  int n() const { return int(model.cost.size()); }
  DualBound proof_of_bound() const;
  void apply_reduced_costs(const DualBound& known, double cutoff, bool globally);
  Proof sum_of_rows(const std::vector<double>& multipliers, double cutoff) const;
  void add_row(std::span<const Entry> terms, double lower, double upper);
  void load(const Basis& basis);
  void give_to_simplex(const Basis& basis);
  void follow_domain();
  cuts::Point point() const;
  void add_tableau_cuts(const cuts::Point& point, cuts::Separation& separation, long long budget);
  int adopt_violated_bounds();
  Basis retire_cuts(int most_idle);
};

}  // namespace gd
