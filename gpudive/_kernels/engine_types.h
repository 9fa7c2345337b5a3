// The data of the engine without simplex: fix-and-propagate dives and local searches. The rules of types.h
// hold here too.
#pragma once
#include "types.h"

namespace gd {

// Which columns a fix-and-propagate dive fixes first, within binaries, then other integers, then continuous
// columns.
enum Order { kByColumn, kAtRandom, kMostUsed, kSurest, kCheapest, kMostRows };
// Where it puts them.
enum Lean { kToGuide, kToFewestLocks };

// How one fix-and-propagate dive differs from the others.
struct FixPropStyle {
  long long number;  // Its counter for random numbers.
  Order order;
  Lean lean;
  double threshold;  // A column is rounded into use from this fraction of the guide.
  double noise;      // From 0 to 1: how far the order and the threshold stray.
  bool steered;      // Columns that were blamed for earlier failures go first.
  long long budget;  // Entries touched, after which it no longer repairs conflicts.
};

// The range of a row's left side under a dive's bounds, kept up to date as they change.
struct RowRange {
  double least;
  double most;
  double widest;  // No term has a larger range.
  double size;    // The largest that the terms have been: the scale of the sums' errors.
  int open_below;
  int open_above;
  int queued;
  int broken;  // The dive has given this row up.
};

// One entry of a dive's trail.
struct Change {
  double lower;  // The column's bounds before the change.
  double upper;
  int column;
  int reason;    // The constraint that implied the change, or kNoReason.
  int previous;  // The place on the trail of the column's change before this one, or -1.
  int level;     // Of the decision that led to it.
};

struct Decision {
  int place;  // In the order.
  int mark;   // The length of the trail before it.
};

// What a dive has done.
struct FixPropResult {
  int depth;
  int floor_depth;  // Decisions above this one can no longer be undone.
  long long fixings;
  long long repairs;
  long long broken;  // Rows and switches that it gave up.
  long long work;    // Entries touched.
};

// The state of B fix-and-propagate dives. Every array has a leading axis of length B, except the last.
struct FixPropBatch {
  double* lower;              // (n)
  double* upper;              // (n)
  int* latest;                // (n) The place on the trail of each column's last change, or -1.
  int* order;                 // (n)
  int* bucket;                // (n) For sorting.
  int* bucket_start;          // (n + 1)
  Decision* decisions;        // (n)
  Change* trail;              // (kTrailPerColumn * n)
  RowRange* rows;             // (m + k) Of a switch, only the last two members are used.
  int* queue;                 // (m + k)
  double* blame;              // (n) Grows for columns that met a conflict. It lasts from dive to dive.
  const FixPropStyle* style;  // ()
  FixPropResult* result;      // ()
  const int* stop;            // One number for the batch: not 0 once the dives must end.
};

// What a local search knows of a row or a switch.
struct Tension {
  double activity;
  double weight;
  int place;  // In `violated`, or -1.
};

// Where a local search starts its next launch. From any new point, all else must be computed again.
// The last is a start at its own point too, which keeps the weights of the constraints.
enum Start { kGoOn, kAtOwnPoint, kWithWeights };

// A local search between two launches.
struct LocalSearchState {
  long long number;         // Its counter for random numbers.
  long long fresh;          // A Start.
  long long budget;         // Entries that this launch may touch.
  long long longest_chain;  // The moves in a compound move, or 0 if it makes none.
  long long steps;
  long long n_violated;
  long long n_promising;
  long long n_unsaved;
  long long solutions;  // Found in this launch. The last one is in `best`.
  long long work;       // Entries touched in this launch.
  double objective;     // Of `x`.
  double cutoff;        // The objective is one more row, with this as its side.
  double objective_weight;
};

// The state of B local searches. Every array has a leading axis of length B, except the last four.
struct LocalSearchBatch {
  double* x;                // (n)
  double* best;             // (n)
  double* flip_gain;        // (n) For each binary: the weighted violation that flipping it would remove.
  long long* moved_at;      // (2 n) The last step at which each column fell, and rose.
  int* promising;           // (n) Binaries whose `flip_gain` may be positive. With its flags, a set.
  int* is_promising;        // (n)
  int* unsaved;             // (n) Columns in which `x` may differ from `best`. With its flags, a set.
  int* is_unsaved;          // (n)
  Tension* tensions;        // (m + k)
  int* violated;            // (m + k)
  LocalSearchState* state;  // ()
  long long n_priced;
  const int* priced;           // (n_priced) The free columns that have a cost.
  const double* largest_flip;  // (m) The largest coefficient of a binary in each row.
  const int* stop;             // One number: not 0 once the local searches must end.
};

constexpr int kSharedPerThread = 32;  // Bytes.
constexpr int kTrailPerColumn = 4;
constexpr double kSettled = 2e-3;  // A guide this close to an integer counts as being there.

}  // namespace gd
