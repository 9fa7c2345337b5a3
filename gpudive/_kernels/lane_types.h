// The data of batched dives. A lane is one dive, with its own LP on a matrix that all lanes share. The rules
// of types.h hold here too.
//
// Columns and rows are numbered together, as lines: first the integer columns, then the other columns, the
// rows, the pieces of long columns and the pieces of long rows. A long line has its pieces as its entries,
// each with the coefficient 1, so no thread ever sums a long line alone.
//
// Every value is a `float`, and an offset from the centre, which is a point of the LP with its prices. The
// costs and sides at the centre are worked out in `double`. Nothing is proved with these numbers.
#pragma once
#include "engine_types.h"

namespace gd {

constexpr int kTile = 16;      // So many lanes lie side by side: one cache line, and one AVX-512 register.
constexpr int kBuckets = 256;  // In the histogram of a lane's scores.
constexpr int kEntriesPerLine = 4;  // A line takes about as long as so many entries.

// The sums that a pass over the lines leaves for each of its parts.
enum PartSum { kSquaredMove, kValueTerms, kShortfall, kPartSums };

// The LP that all lanes share. A part is a run of lines of one kind, and the unit of parallel work.
struct LaneLp {
  long long n_integers;
  long long n_columns;
  long long n_lines;  // Columns and rows.
  long long n_all;    // Lines and pieces.
  long long n_slopes;
  long long integer_parts;  // Each of these five is the end of the parts of that kind.
  long long column_parts;
  long long row_parts;
  long long column_piece_parts;
  long long row_piece_parts;
  const int* part_start;  // (row_piece_parts + 2)
  const int* start;       // (n_all + 1)
  const int* index;       // Of the other line, for each entry.
  const float* value;
  const float* centre;         // (n_lines) A column's value or a row's price. That of an integer is whole.
  const float* origin;         // (n_lines) Where a new lane starts.
  const float* step;           // (n_lines) PDHG's, at a primal weight of one.
  const float* lower;          // (n_lines) A bound or a side.
  const float* upper;          // (n_lines)
  const int* earlier;          // (n_lines) The same line in the LP that this one has replaced, or -1.
  const float* cost;           // (n_columns)
  const float* reduced_cost;   // (n_columns) At the centre.
  const int* slope_place;      // (n_columns) In the lanes' `slope`. Place 0 is always zero.
  const float* rest;           // (n_integers) The value at which an integer is unused.
  const float* direction;      // (n_integers) 1 if it rises into use, and otherwise -1.
  const int* switch_start;     // (n_columns + 1)
  const int* switch_of;        // The open switches of each column, in which it is the binary or the variable.
  const int* switch_binary;    // (switches), as are the rest.
  const int* switch_variable;  // The other members are plain values, and no offsets.
  const float* minimum;
  const float* setup;     // The set-up cost that the LP does not see, and that becomes a slope.
  const float* expected;  // The flow over which it is spread while there is none.
  const float* trickle;   // A smaller flow is PDHG's noise.
  const float* usual_flow;
  const float* highest_level;  // How far a flow can raise the binary's use above its LP value.
};

// Which candidates a lane fixes first, and which way.
enum LaneRule { kLargestFraction, kSurestRounding, kPaperScore };

// One lane. The host writes the members up to `control` before a round, and reads all of them after it.
struct LaneState {
  long long number;  // Its counter for random numbers.
  int parent;        // The lane whose copy it becomes. A parent must be its own parent.
  int is_deciding;
  LaneRule rule;
  int is_contrary;    // It takes the other side of its best candidate.
  int holds_settled;  // It fixes the integers that are whole and in use.
  float noise;        // From 0 to 1: how far scores stray.
  float share;        // Of its fractionality: what a round is to round away.
  float retry_share;  // The same, for a second try after a conflict.
  int has_failed;     // Propagation has found a conflict, or its numbers are no longer finite.
  int has_retried;
  double fractionality;  // The sum of its open integers' distances from a whole number.
  PdhgControl control;
  double value;      // The Lagrangian at its point, less the cost of the centre.
  double violation;  // The norm of its rows' violations.
  double best_key;   // While scoring: its best candidate's score and column, in one number.
  int best_column;
  int last_bucket;   // Candidates in higher buckets are fixed,
  float last_share;  // and this share of those in that bucket.
};

// The state of all lanes. The shape of an array of floats is (width / kTile, the length given here, kTile).
struct Lanes {
  long long width;   // A multiple of kTile.
  float* anchor;     // (n_all) The point and the prices at the last restart.
  float* point;      // (n_all) What the other side reads: a row's price, or a column's reflected step.
  float* lower;      // (n_all) A column's bound. For a row, how far its activity can fall,
  float* upper;      // (n_all) and rise.
  float* slope;      // (n_slopes)
  float* use;        // (n_integers) An open integer's distance from rest. Before the start: a value to hold.
  float* sums;       // (row_parts * kPartSums)
  int* histogram;    // (width, kBuckets) By score: how far rounding the candidates would move them.
  LaneState* state;  // (width)
  int* gates;        // See LaneStep.
  int* differs;      // (n_integers) Becomes 1 unless all lanes have fixed the integer at one value.
  const int* exported_lane;
  float* exported;  // (3, n_lines) That lane's anchor, lower and upper bounds.
};

// The lanes of the LP that the present one replaces.
struct EarlierLanes {
  long long n_all;
  const float* anchor;
  const float* lower;
  const float* upper;
};

// The first three take nearly all of the time. On a GPU they have a kernel of their own.
enum Pass {
  kStepColumns,
  kStepRows,
  kMultiplyPieces,
  kBeginSolve,
  kEndColumns,
  kEndRows,
  kMeasurePieces,
  kMeasureRows,
  kMeasureUse,
  kJudge,
  kStartLanes,
  kCopyParents,
  kCompareLanes,
  kExportLane,
  kScore,
  kChoose,
  kFix,
  kRetry,
  kDecideBinaries,
  kApplySwitches,
  kSumPieces,
  kFindRoom,
  kShareRoom,
  kTighten
};

// One pass over some parts, for all lanes. A round is a list of these, and on a GPU one graph.
struct LaneStep {
  long long pass;
  long long first_part;
  long long end_part;
  long long iteration;  // Of PDHG, since the last restart.
  long long gate;       // The step is skipped while this gate is 0.
  long long opens;      // It sets this gate if it leaves more to do.
  long long blocks;     // Of its grid on a GPU.
};

}  // namespace gd
