// A depth-first search that learns a clause from each dead end, jumps back, and restarts. An LP that is
// infeasible, or above the cutoff, is a dead end too, and its proof is the conflict.
// It is a heuristic: nothing that it finds out enters a bound or a status.
#pragma once
#include <memory>

#include "cuts/tight_lp.h"
#include "domain/analysis.h"
#include "search/phases.h"
#include "search/pseudo_costs.h"

namespace gd {

enum class LpUse {
  kAtLeaves,
  kAtEveryNode,  // It has cuts too, and branches on what the LP leaves fractional.
  kWithoutCuts,  // At every node, for a quick first solution: each switch that has any flow is turned on.
};

class ConflictTree {
 public:
  std::vector<double> best;  // Its last solution. The caller may take it.
  bool has_solution = false;
  long long conflicts = 0;
  Lines short_clauses;  // Those learnt since the caller last cleared them. An entry is a BoundLiteral.

  ConflictTree(Formulation given, LpUse lp_use, const Stop& stop, long long seed);

  // Decisions follow this point from now on. They keep to a solution, and may leave any other point.
  void follow(std::span<const double> x, bool is_solution);

  // From now on, it looks only for solutions that cost less. Costs leave out the formulation's offset.
  void beat(double cost);

  // Takes clauses that hold for every solution that it is looking for.
  void adopt(const Lines& given);

  // Goes on until `work()` has reached the limit or, if `ends_at_solution`, until it has found a solution.
  // Returns whether nothing better is left.
  bool search(double work_limit, bool ends_at_solution, Meter& meter);

  // A solution may rest on a cut, whose margin for rounding then shows in its values. This solves its LP
  // again without cuts, and returns the work of that.
  double complete_best(double budget);

  // For a tree that lasts for one task only: its LP shows its work there, which can be long between two
  // nodes.
  void show_lp_work(Meter& meter) {
    if (lp) {
      lp->meter = &meter;
    }
  }

  // The least by which one solution can beat another.
  double least_gain() const { return step; }

  // Estimated microseconds so far.
  double work() const;

 private:
  struct Branching {
    int column = -1;
    bool up = false;
    double distance = 0;   // By which it moves the column from the LP's solution.
    double objective = 0;  // Of that solution.
  };
  // What is taken from the model before its domain is made.
  struct Parts {
    std::vector<int> lock_balance;
    Lines clauses;  // They stand for the rows that the model has lost.
    Formulation model;

    Parts(Formulation given, LpUse lp_use);
  };
  LpUse lp_use;
  std::unique_ptr<TightLp> lp;  // If there is one, it holds the model and the domain.
  std::unique_ptr<ModelTables> own_tables;
  std::unique_ptr<Domain> own_domain;
  double step;
  Domain& domain;
  const Model& model;
  const Stop& stop;
  Clauses clauses{domain};
  ConflictAnalysis analysis{domain, clauses};
  ActivityOrder order;
  Phases phases;
  bool is_greedy = false;  // Whether decisions on costly columns try for a gain, and do not keep their value.
  std::vector<int> marks;  // The length of the trail before each decision.
  double limit = kInfinity;  // On the cost.
  bool is_closed = false;
  long long restarts = 0;
  long long next_restart = 0;  // In conflicts.
  long long rephasings = 0;
  long long next_rephasing = 0;  // In conflicts.
  long long conflicts_at_solution = 0;
  long long next_cutting = 0;  // In restarts.
  PseudoCosts pseudo_costs;
  Branching last_branching;  // Until the LP after it has been solved.
  long long effort = 0;

  ConflictTree(Parts parts, LpUse lp_use, const Stop& stop, long long seed);
  Domain& set_up(Formulation given, const Stop& own_stop, long long own_seed);
  void jump_back(int level);
  void restart();
  void learn(const Learnt& learnt);
  void branch(BoundLiteral decision);
  bool decide();
  Status solve_lp(double work_limit);
  int choose_fractional(std::vector<double>& x);
  bool visit_with_lp(double work_limit);
  void give_up_leaf();
  bool complete_leaf(double work_limit);
  void keep_solution(std::vector<double> x);
};

}  // namespace gd
