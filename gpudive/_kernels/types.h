// The data that the kernels work on. native/bindings/layouts.cpp lists the members of each struct for
// Python. In a struct that holds arrays, every member is eight bytes wide.
// These headers include nothing: bare NVRTC has no standard library.
#pragma once

namespace gd {

constexpr double kFeasible = 1e-6;      // Propagation calls a row violated only beyond this.
constexpr double kAccept = 4e-7;        // A dive's solution must be this close, to pass the final check.
constexpr double kZero = 1e-7;          // An LP value up to here does not turn a switch on.
constexpr double kRoundoff = 1e-12;     // Error of an activity, relative to the size of its terms.
constexpr double kLeastGain = 0.05;     // Smaller continuous tightenings cost more rounds than they save.
constexpr double kLargestBound = 1e12;  // Larger derived bounds are too inexact to use.
constexpr int kMostRounds = 200;        // Ends chains such as x >= y + 1, y >= x + 1, which have no fixpoint.
constexpr int kMostSteps = 1000;        // With four per integer, ends dives that climb an unbounded integer.
constexpr int kLongRow = 128;           // Longer rows are shared among the threads of a dive.
constexpr int kLanes = 32;              // Shared sums have this many parts on every device, to round alike.

enum Counter { kTrail, kMoved, kDirty, kLong, kFound, kFlagged, kCounters };
enum Scope { kSwitches, kRowsWithIntegers, kAllRows };
enum Rule { kFarkas, kNearest, kGuided, kFewestLocks };
enum Status { kIdle, kStart, kSolved, kUnbounded, kInfeasible, kCutOff, kFailed, kInterrupted, kRefused };
enum Outcome { kRunning, kEndFeasible, kEndInfeasible, kEndCutOff, kEndError, kEndStopped };

// n columns, m rows, k switches. A constraint is a row (below m) or a switch (m and up).
struct Model {
  long long n;
  long long m;
  long long k;
  const int* row_start;      // (m + 1)
  const int* row_column;     // (non-zeros)
  const double* row_value;   // (non-zeros)
  const double* row_lower;   // (m)
  const double* row_upper;   // (m)
  const int* row_scope;      // (m + k) The least Scope that includes each constraint.
  const int* row_choice;     // (m) The choice that most of the row's columns belong to, or -1.
  const int* column_choice;  // (n) A choice is a row that makes exactly one of its binaries 1. -1 for none.
  const int* column_start;   // (n + 1)
  const int* column_constraint;  // The constraints of each column, rows first.
  const double* column_value;    // Their coefficients; 0 for a switch.
  const double* cost;            // (n)
  const double* integrality;     // (n) An integer column's tolerance; 0 for a continuous one.
  const int* locks;              // (n) Bit 0: a row can break if the column falls. Bit 1: if it rises.
  const int* switch_variable;    // (k) y
  const int* switch_binary;      // (k) z
  const int* switch_on;          // (k) The value of z at which y >= minimum. At the other, y = 0.
  const double* switch_minimum;  // (k)
  const int* governed_start;     // (n + 1)
  const int* governed;           // (k) The switches of each binary.
};

// What the dives of a wave share. Columns that are not free have lower == upper.
struct Subproblem {
  long long seed;
  long long n_free;
  long long n_integers;  // The free integer columns come first in `free`.
  long long n_rows;
  long long scope;        // The widest Scope that holds in this subproblem.
  long long soft;         // Rows may be violated, at `penalty` per unit.
  const int* free;        // (n_free)
  const int* rows;        // (n_rows) The rows that have a free column.
  const double* lower;    // (n)
  const double* upper;    // (n)
  const double* current;  // (n_free) The solution that re-dives start from.
  const double* penalty;  // (n_rows) if soft
};

// Which candidates a dive prefers, and which way it rounds them.
struct ChoiceStyle {
  double threshold;  // A switch goes on from this share of its minimum.
  double noise;      // From 0 to 1: how far scores and thresholds stray.
  double bulk;       // The share of the candidates fixed per LP solve; at least one is.
  bool large_first;  // Switches in their domain go first, largest first.
  Rule rule;         // For other integers.
};

// How a dive applies its choices.
struct FixingStyle {
  bool pin;           // A general integer is fixed, not just bounded.
  Scope scope;        // Of propagation.
  bool look_ahead;    // Probe both directions.
  bool finish_early;  // Fix everything as soon as rounding gives a solution.
  int backtracks;     // The most infeasible LPs that the dive survives.
  int refusals;       // As many LPs that pay more penalties than the last one count as infeasible too.
};

// How a re-dive leaves the current solution, before its first LP.
struct StartStyle {
  int drop;         // Columns forced down, or off.
  int add;          // Columns forced up, or on.
  double hold_on;   // The share of the other integers in use that start fixed at the current solution.
  double hold_off;  // The same for those not in use.
};

// How set-up costs are spread over the flow in a dive's LPs.
struct SlopeStyle {
  double pricing;   // The share of the set-up cost that the LP sees as a slope.
  double optimism;  // Scales the flow expected of a switch that has had none.
  int settle;       // The most LP solves spent on slopes before the first fixing.
};

// How one dive differs from the others.
struct Style {
  long long number;  // The dive's counter for random numbers.
  ChoiceStyle choice;
  FixingStyle fixing;
  StartStyle start;
  SlopeStyle slopes;
  double cutoff;  // On the cost of the free columns.
};

// A dive's progress. The host reads it after every step.
struct Progress {
  long long outcome;  // An Outcome.
  long long steps;
  long long depth;
  long long backtracks;
  long long candidates;
  long long fixed;      // Fixings since the last feasible LP.
  long long flipped;    // The only such fixing has no other direction left.
  long long refused;    // Its first direction was feasible, but paid more penalties.
  long long finishing;  // All integers are fixed.
  long long scope;
  double bulk;
  double objective;  // Of `best`: the cost of the free columns, plus penalties.
  double penalty;
};

// The state of B dives. Every array has a leading axis of length B, except the last two.
struct Batch {
  double* lower;           // (n)
  double* upper;           // (n)
  double* x;               // (n) The last feasible LP solution.
  double* point;           // (n) Its rounding.
  double* best;            // (n) By position in `free`, as are the next four.
  double* node_lower;      // (n) Bounds at the last feasible LP.
  double* node_upper;      // (n)
  double* sent_lower;      // (n) Bounds that the LP worker knows.
  double* sent_upper;      // (n)
  double* proposed_lower;  // (n) Infinite between rounds.
  double* proposed_upper;  // (n)
  double* trail_lower;     // (n) Bounds before the probe under way.
  double* trail_upper;     // (n)
  double* score;           // (n) Of each candidate.
  int* candidate;          // (n) 2 * column + (1 if up)
  int* trail;              // (n) `trail`, `moved` and `dirty` are sets: a list, and a flag for each member.
  int* on_trail;           // (n)
  int* moved;              // (n)
  int* is_moved;           // (n)
  int* dirty;              // (m + k)
  int* is_dirty;           // (m + k)
  int* long_rows;          // (m + k)
  double* excess;          // (m + k) The violation of each of the subproblem's rows.
  int* counters;           // (kCounters)
  double* lanes;           // (kLanes * 6)
  Style* style;            // ()
  Progress* progress;      // ()
  double* inbox;           // (1 + n_free) A Status, then the LP solution.
  int* n_changes;          // One number for the batch.
  double* changes;         // (B * n_integers, 4) Dive, position in `free`, lower, upper.
};

// The candidates of a batch as a user's rule sees them, and its answer. The members from `value` to `random`
// are explained at the class Candidates. They and the last two have an entry for each candidate.
struct Offer {
  int* count;  // (2) The candidates, and the NaNs that have been met in the answer.
  int* place;  // (B, n + k) The entry of each integer column and each switch that has one.
  const double* lp_reduced_costs;  // (B, n)
  const int* column_locks;         // (n, 2) Down, and up.
  double* value;
  double* minimum;
  double* fraction;
  double* cost;
  double* reduced_cost;
  double* fixed_cost;
  int* down_locks;
  int* up_locks;
  bool* is_switch;
  bool* is_binary;
  int* lane;
  double* random;
  const double* score;
  const double* direction;  // Above 0, a switch goes on and another integer goes up.
};

}  // namespace gd
