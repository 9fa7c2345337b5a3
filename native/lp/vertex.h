// A basic solution of a scaled LP, and the operations that both simplex methods share.
//
// Invariants, unless the vertex is `stale`:
// - `factor` holds the columns of `basic`, and `place` is the inverse of `basic`.
// - `value` solves A x - r = 0, with each non-basic variable at a bound, or at zero if it has none.
// - `reduced` holds the reduced costs, and is zero for basic variables.
// - Every position whose variable is out of bounds is in `suspects`. Every variable that would lower the cost
//   is in `attractive`. Both sets may hold others, too.
#pragma once
#include "lp/factor.h"
#include "lp/scaled_lp.h"

namespace gd {

// What a pivot changes, but for the factors.
struct VertexState {
  std::vector<int> basic;  // The variable at each position.
  std::vector<int> place;  // The position of each variable, or -1.
  std::vector<double> value;
  std::vector<double> reduced;
  std::vector<char> rises;  // Whether a non-basic variable can.
  std::vector<char> falls;
  Bits suspects;
  Bits attractive;
};

struct Vertex : VertexState {
  ScaledLp lp;
  Factor factor;
  bool stale = true;           // `basic` is not factorised yet, and may have any size.
  bool follows_costs = false;  // New bounds move a non-basic variable to the one that costs less.
  Line column;                 // B^-1 a, by position.
  Line multipliers;            // A row of B^-1, by row.
  Line row;                    // That row of B^-1 A, by non-basic variable.

  void load(const LinearProgram& given);
  void set_basis(const Basis& basis);

  // Factorises, and computes values and reduced costs afresh.
  void refactor();

  // Change a variable's bounds, or the bound at which it rests. Call `follow_bounds` after the last change.
  void rebound(int v, double lower, double upper);
  void change_sides(int v);
  void follow_bounds();

  // Takes the new costs, and leaves the list empty.
  void adopt_costs(Line& new_costs);

  // Leaves the fixed variables out of `row`, until they get new bounds or `widen` is called. Their reduced
  // costs then go out of date, and only `refactor` after `widen` restores them.
  void narrow();
  void widen() { is_narrow = false; }
  void forget_revived() { revived.clear(); }

  // Each fills the member that it is named after.
  void solve_column(int v);
  void solve_multipliers(int k);
  void multiply_row();

  // The entry of `column` at position k, or 0 if `row` disagrees about it.
  double pivot_entry(int k, int in) const;

  // `in` takes position k, whose variable goes to the bound `target`.
  void exchange(int k, int in, double pivot, double target);

  // A non-basic variable, whose `column` is at hand, goes to its other bound.
  void flip(int v, double direction);

  // Whether the rows still hold, after all the rounding errors of the updates.
  bool accurate();

 private:
  Scatter products;
  std::vector<double> residual;
  bool is_narrow = false;
  Lines live_rows;
  std::vector<char> is_live;
  std::vector<int> revived;

  void add_revived();

  double resting(int v) const;
  void note_freedom(int v);
  void move_basics(double step);
  void lower_reduced_costs(double step);
};

}  // namespace gd
