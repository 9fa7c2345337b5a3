// The data of the engine without simplex: propagation dives, walkers and PDHG. The rules of types.h hold here
// too.
#pragma once
#include "types.h"

namespace gd {

// Which columns a propagation dive fixes first, within binaries, then other integers, then continuous
// columns.
enum Order { kByColumn, kAtRandom, kMostUsed, kSurest, kCheapest, kMostRows, kAsListed };
// Where it puts them.
enum Lean { kToGuide, kToFewestLocks };

// How one propagation dive differs from the others.
struct SweepStyle {
  long long number;  // Its counter for random numbers.
  Order order;
  Lean lean;
  double threshold;  // A column is rounded into use from this fraction of the guide.
  double noise;      // From 0 to 1: how far the order and the threshold stray.
  int listed;        // With kAsListed: it fixes only so many integers, whose positions the caller has put in
                     // `order`.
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
  double lower;  // This and the next two are as they were before.
  double upper;
  int level;
  int column;
};

struct Decision {
  int place;  // In the order.
  int mark;   // The length of the trail before it.
};

struct SweepResult {
  long long fixings;
  long long repairs;
  long long broken;  // Rows and switches that it gave up.
  long long work;    // Entries touched.
};

// The state of B propagation dives. Every array has a leading axis of length B, except the last.
struct Sweeps {
  double* lower;            // (n)
  double* upper;            // (n)
  int* level;               // (n) The decision that last changed each column, or -1.
  int* order;               // (n)
  int* bucket;              // (n) For sorting.
  int* bucket_start;        // (n + 1)
  Decision* decisions;      // (n)
  Change* trail;            // (kTrailPerColumn * n)
  RowRange* rows;           // (m + k) Of a switch, only the last two members are used.
  int* queue;               // (m + k)
  double* blame;            // (n) Grows for columns that met a conflict. It lasts from dive to dive.
  const SweepStyle* style;  // ()
  SweepResult* result;      // ()
  const int* stop;          // One number for the batch: not 0 once the dives must end.
};

// What a walker knows of a row or a switch.
struct Tension {
  double activity;
  double weight;
  int place;  // In `violated`, or -1.
};

// A walker between two launches.
struct WalkerState {
  long long number;  // Its counter for random numbers.
  long long fresh;   // Not 0: `x` is new, and all else must be computed from it.
  long long budget;  // Entries that this launch may touch.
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

// The state of B walkers. Every array has a leading axis of length B, except the last four.
struct Walkers {
  double* x;            // (n)
  double* best;         // (n)
  double* flip_gain;    // (n) For each binary: the weighted violation that flipping it would remove.
  long long* moved_at;  // (2 n) The last step at which each column fell, and rose.
  int* promising;       // (n) Binaries whose `flip_gain` may be positive. With its flags, a set.
  int* is_promising;    // (n)
  int* unsaved;         // (n) Columns in which `x` may differ from `best`. With its flags, a set.
  int* is_unsaved;      // (n)
  Tension* tensions;    // (m + k)
  int* violated;        // (m + k)
  WalkerState* state;   // ()
  long long n_priced;
  const int* priced;         // (n_priced) The free columns that have a cost.
  const double* flip_reach;  // (m) The largest coefficient of a binary in each row.
  const int* stop;           // One number: not 0 once the walkers must end.
};

// One half of a PDHG iteration: for the columns, or for the rows. Lines of similar length are stored in
// slices of kSlice, side by side and padded with zeros, so that a slice is one vector operation or one
// coalesced read.
struct PdhgSide {
  long long slices;
  const int* slice_start;  // (slices + 1) In units of kSlice entries.
  const int* index;        // Into the other side's `reflected`.
  const float* value;
  const float* cost;  // (slices * kSlice), as are the rest. Rows have none.
  const float* lower;
  const float* upper;
  const float* step;
  const double* anchor;  // The point at the last restart.
  double* point;
  double* reflected;  // For columns: what the rows read. For rows: the same array as `point`.
  double* stepped;    // The point after the plain step, when it is asked for.
};

constexpr int kTrailPerColumn = 4;
constexpr double kSettled = 2e-3;  // A guide this close to an integer counts as being there.
constexpr int kSlice = 4;

}  // namespace gd
