// A small branch-and-cut search that branches on switches without a big M. It is a heuristic: it trusts the
// own simplex, and so proves nothing.
#pragma once
#include "cuts/tight_lp.h"
#include "search/pseudo_costs.h"

namespace gd {

// A tree that wants only a first solution ends with it, and turns on every switch that has any flow.
enum class Goal { kBest, kFirst };

class Tree {
 public:
  std::vector<double> best;
  long long nodes = 0;

  // Looks for solutions that cost less than `cutoff`. The LP's domain is as before once the tree is gone.
  Tree(TightLp& lp, double cutoff, Goal goal, long long seed);
  ~Tree() { lp.domain.undo(root_mark); }

  bool has_solution() const { return found; }

  // Returns whether no node is left. `work_limit` is on the LP's clock.
  bool search(double work_limit);

 private:
  struct Node {
    int parent;
    int column;  // Its own decision: the column is at least `value` if up, and at most otherwise.
    bool up;
    double value;
    double distance;  // By which that moves the column from the parent's solution.
    double bound;     // The parent's objective.
    double estimate;  // Of its best solution.
  };
  struct Candidate {
    int column;
    double floor;
    double part;  // Between 0 and 1. For a switch that is violated but whole, a guess.
  };
  struct Sibling {
    int node;
    int mark;  // Of the domain at its parent.
  };
  TightLp& lp;
  const Formulation& model;
  Goal goal;
  Random random;
  int root_mark;
  bool found = false;
  double cutoff;
  double step;                    // The least by which one solution can beat another.
  const std::vector<int>& locks;  // Bit 0: a row can break if the column falls. Bit 1: if it rises.
  std::vector<Node> all;
  std::vector<int> open;        // A heap, by estimate.
  std::vector<Sibling> plunge;  // Those that the plunge under way has passed.
  int backtracks = 0;
  int due = -1;  // The next node, if the domain is at its parent.
  PseudoCosts pseudo_costs;
  std::vector<Candidate> candidates;

  double limit() const {
    return cutoff < kInfinity ? cutoff - larger(step, 1e-7 * std::fabs(cutoff)) : cutoff;
  }
  void learn(const Node& node, double objective);
  void decide(const Node& node);
  int next_node();
  void push(int node);
  int pop();
  bool round_switch(int z, double& value) const;
  bool find_candidates(std::vector<double>& rounded);
  void try_solution(std::vector<double> x);
  int branch(int node);
};

}  // namespace gd
