// (l,S) inequalities on echelon stock, for products that go into other products. They need no M.
//
// An item's echelon balance is its own balance plus those of the products that use it, in the multiples that
// cancel their production. Add up the echelon balances of some periods in a row. If a gate opens in period t,
// its literal times the demand from t on makes up for that demand, and what came before was met by other
// inflow:
//
//     sum over chosen flows of (the demand from its period on) * literal + other inflow >= demand.
//
// A variable counts as other inflow by its largest coefficient in the sum up to any period. So the inequality
// holds whichever rows are added up, and a misread structure only gives cuts that are not violated.
#pragma once
#include "cuts/cut.h"

namespace gd::cuts {

class Echelons {
 public:
  long long effort = 0;  // Entries touched.

  Echelons(const Point& point, CutList& list);

  // Over the periods that begin with this row, which is a balance if multiplied by `sign`.
  void separate(int row, double sign);

 private:
  struct Inflow {
    double coefficient = 0;
    double demand_before = 0;  // Of the periods before its first.
  };
  const Point& point;
  CutList& list;
  std::vector<char> is_plain;       // By row: it has no integer.
  std::vector<char> is_production;  // By column. The others are stock.
  double sign = 1;
  Sum net;
  std::vector<Inflow> inflows;
  std::vector<int> entering;  // The variables that have a coefficient there.
  double demand = 0;
  double demand_size = 0;
  int rows_added = 0;
  bool is_bounded = true;

  bool is_balance(int i) const;
  double direction(int v) const { return v < point.n ? 1 : sign; }
  double bound(int v) const { return direction(v) > 0 ? point.lower[v] : point.upper[v]; }
  Entry home_of(int j) const;
  int next_period(int row) const;
  void add_balance(int row, double multiplier, int depth);
  void add_period(int row);
  void clear();
  double weight(int v) const { return larger(0, demand - inflows[v].demand_before); }
  double as_flow(int v) const { return inflows[v].coefficient * direction(v) * (point.value[v] - bound(v)); }
  bool is_chosen(int v) const {
    return point.gate(v) && weight(v) * point.level(point.gate(v)) <= as_flow(v);
  }
  double violation();
  void add_cut();
};

}  // namespace gd::cuts
