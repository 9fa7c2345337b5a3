// Cut-set and path inequalities, of which the (l,S) inequalities of lot sizing are one kind. They need no M.
//
// Each variable is measured from a bound. A multiple of a row is then a node: its positive terms flow in, its
// negative terms flow out, and its constant is its demand. For a set of nodes,
//
//     sum over chosen gates of (the demand that its flows can reach) * literal + other inflow >= demand.
//
// To see why, take away the nodes that the open gates reach. Nothing flows from them to the rest, so the
// rest's demand is met by the other inflow. A link between nodes that the LP hardly uses is not followed.
// It counts as inflow instead, wherever it leaves what a gate reachable_sets.
#pragma once
#include <cstdint>

#include "cuts/rounding.h"

namespace gd::cuts {

class PathFinder {
 public:
  long long effort = 0;  // Entries touched.

  PathFinder(const Point& point, CutList& list, Rounder& rounder, long long seed);

  // Grows a set from this multiple of a model's row: along its outflow, and then against its inflow.
  void separate(int row, double sign);

 private:
  using Nodes = std::uint64_t;  // A bit for each.
  struct Node {
    int row;
    double multiplier;
    double demand;
    Nodes reachable;
  };
  struct Flow {  // A variable, as far as the set is concerned.
    Nodes into = 0;
    Nodes out_of = 0;
    double inflow = 0;  // The sum of its positive coefficients.
    bool followed = false;
    bool stuck = false;  // No row can take it further.
  };
  struct Entrance {  // The flows into the set that share a gate.
    Nodes into = 0;
    double amount = 0;
    double capacity = 0;
    double weight = 0;  // Of the literal in the cut; negative if the flows stand for themselves.
  };
  const Point& point;
  CutList& list;
  Rounder& rounder;
  Random random;
  int draws = 0;
  std::vector<double> direction;  // By variable: from which bound it is measured,
  std::vector<double> amount;     // and how far it is from there.
  std::vector<double>
      row_demand;  // By row, for a multiplier of one. NaN if it has a variable without bounds.
  std::vector<Node> nodes;
  double least_followed = 0;  // The flow from which a link is followed.
  double least_level = 0;     // The same for its gate.
  double demand = 0;
  double demand_error = 0;
  Sum net;
  std::vector<Flow> flows;
  std::vector<int> used;            // The variables of the set whose amount is not zero.
  std::vector<Entrance> entrances;  // By the literal's key.
  std::vector<int> entered;
  Line row_terms;

  double bound(int v) const { return direction[v] > 0 ? point.lower[v] : point.upper[v]; }
  double inflow(int v, bool by_reachability) const;
  Literal entrance_gate(int v, bool by_reachability) const;
  void clear();
  void add_node(int row, double multiplier);
  Nodes reachable_from(Nodes start) const;
  double demand_of(Nodes set) const;
  void group_by_gate(const std::vector<int>& variables, bool by_reachability);
  double violation(bool by_reachability);
  int next_variable() const;
  double outflow_of(int row, double multiplier);
  bool extend(int v);
  void add_cut(bool by_reachability);
  void round_set();
};

}  // namespace gd::cuts
