// The data of PDHG and of the dives that run on it. The rules of types.h hold here too.
//
// A lane is one solve, or one dive, on a matrix that all lanes share. Lanes never mix in arithmetic, and
// every sum has a fixed order, so a lane's numbers are the same on every device and beside any other lanes.
//
// Columns and rows are numbered together, as lines: the columns that a dive steers, the other columns, the
// rows, the pieces of long columns and the pieces of long rows. A long line has its pieces as its entries,
// each with the coefficient 1, so no thread ever sums a long line alone. Each kind is padded to whole slices.
//
// Every value is a `float`. Nothing is proved with these numbers.
#pragma once
#include "types.h"

namespace gd {

constexpr int kSlice = 8;            // So many lines of similar length have their entries side by side.
constexpr int kCheckEvery = 40;      // The iterations in an epoch of a plain solve. A check costs about four.
constexpr int kCellsPerBlock = 256;  // Of a launch on a GPU.

// Of the LP before scaling, but for the last.
struct PdhgNorms {
  double cost_norm;
  double side_norm;
  double idle_pressure;  // It gives a line without entries its step.
};

// The scaled LP. A column's true value, or a row's true price, is the scaled one times its unit.
struct LaneLp {
  long long steered_end;  // Each of these five is the end of the lines of that kind.
  long long columns_end;
  long long rows_end;
  long long column_pieces_end;
  long long n_all;
  long long parts;         // Sums over the columns, or the rows, are taken in so many runs of slices.
  const int* slice_start;  // (n_all / kSlice + 1) In units of kSlice entries.
  const int* index;        // Of the other line, for each entry. Padding has the value 0.
  const float* value;
  const float* cost;   // (columns_end)
  const float* lower;  // (rows_end) A bound or a side.
  const float* upper;  // (rows_end)
  const float* unit;   // (rows_end)
  const PdhgNorms* norms;
};

// What a lane keeps for each line.
enum LineArray {
  kAnchor,   // The point and the prices at the last restart.
  kPoint,    // What the other side reads: a row's price, or a column's reflected step.
  kStep,     // The step size.
  kReach,    // How far the line is expected to move, relative to the others.
  kStepped,  // The point and the prices after the plain step that ends an epoch. This is the lane's answer.
  kProduct,  // The matrix times kStepped.
  kLineArrays
};

// What a dive adds to the LP, for each column that it steers. All are scaled.
enum SteeringArray {
  kExtraCost,
  kSoftLower,  // The column may pass these two bounds,
  kSoftUpper,
  kSoftPrice,  // at this price for each unit.
  kCharge,     // What the lane's decisions cost here beyond the LP's own cost.
  kIsMissed,   // 1 if the column belongs to a decision that the LP has not kept to.
  kSteeringArrays
};

// What a dive keeps for each integer.
enum DecisionArray {
  kUse,         // The distance from rest at which it is fixed, if it is.
  kIsFixed,     // 0 or 1.
  kMisses,      // The rounds in a row in which the LP has not kept to the fixing.
  kInsistence,  // The factor on the price of missing it. It grows whenever the decision is reversed.
  kDecisionArrays
};

// The sums of a check, taken over the columns and over the rows.
enum Sum {
  kStepSquares,   // The squared length of the last step, in the norm of the step sizes.
  kEpochSquares,  // The same for the way from the anchor,
  kPointSquares,  // for the point itself,
  kReachSquares,  // and for the reaches.
  kErrorSquares,  // Of reduced costs that point to a missing bound, or of the rows' violations.
  kPrimalTerms,   // The cost, or the violations at their prices.
  kDualTerms,
  kFaults,  // The columns that miss a decision, or the violations at the sizes of their prices.
  kSums
};

// What decides on restarts and step sizes.
struct PdhgControl {
  long long iterations;
  long long since_restart;
  double first_movement;  // The fixed-point error at the last restart,
  double last_movement;   // and at the last check.
  double primal_weight;   // It lengthens the dual steps, and shortens the primal ones.
  double least_weight;
  double most_weight;
  float usual_column_move;  // In reaches, since the restart before. 0 if that has taught nothing.
  float usual_row_move;
  int is_restarting;
  int is_diving;  // The LP keeps changing, so the lane restarts after every epoch and learns more slowly.
};

// What the last check has found. Each of the first three is relative to one plus the size of its data.
struct PdhgErrors {
  double primal;
  double dual;
  double gap;
  double objective;
  double lagrangian;        // The objective plus the rows' violations at their prices: nearer to the optimum.
  double priced_violation;  // The same violations without cancellation.
  double missed;            // The steered columns that belong to a missed decision.
};

struct LaneState {
  PdhgControl control;
  PdhgErrors errors;
  long long number;  // Its counter for random numbers.
  long long round;   // Its place in `DiveData::rounds`. Each epoch moves it on.
  double slope_factor;
};

// The state of all lanes. The shape of an array of floats is (width / tile, the lengths given here, tile).
struct Lanes {
  long long width;
  long long tile;    // So many lanes lie side by side. It divides the width.
  float* lines;      // (kLineArrays, n_all)
  float* steering;   // (kSteeringArrays, steered_end)
  float* decisions;  // (kDecisionArrays, n_integers)
  float* sums;       // (2 sides, kSums, parts + 1, kSlice) The last part is the total of the others.
  LaneState* state;  // (width)
};

// An integer of a dive. Its use is its distance from the value at which it rests. All are true values.
struct DiveInteger {
  long long line;  // -1 for a binary that the LP does without.
  int first_switch;
  int end_switch;
  int first_usage;  // Its entries in the model's own rows, which price what a set-up takes.
  int end_usage;
  int is_sloped;  // One of its switches is. Any other integer is called plain.
  float rest;
  float direction;  // 1 if it rises into use, and otherwise -1.
  float least_use;
  float most_use;
  float cost;        // Of a unit of use.
  float most_setup;  // Row prices cannot raise the set-up cost above this.
  float price;       // For each unit by which its fixing is missed.
};

struct DiveSwitch {
  int line;  // Of its variable, the flow.
  int integer;
  int on_use;     // The use, 0 or 1, at which it is on.
  int is_sloped;  // The LP does not see the set-up cost by itself, so the flow pays it as a slope.
  float minimum;
  float safe_minimum;  // A little more, so that a lane's inexact point leaves the exact LP some room.
  float usual;         // A flow that is worth a set-up.
  float share;         // Of its binary's set-up cost.
  float price;         // For each unit of flow by which a decision is missed.
  float maximum;
};

struct SteeredColumn {
  int integer;       // The column itself as a DiveInteger, or -1.
  int first_switch;  // In `column_switches`: those of which it is the flow.
  int end_switch;
  float given_slope;  // The share of a set-up cost that the LP's cost of this column includes.
};

// How the free integers of one kind are fixed in a round.
struct RoundingRule {
  float threshold;     // A fractional one goes up from this fraction, and down below it.
  float up_chance;     // The probability that one which would go up is fixed in this round.
  float down_chance;   // The same for one that would go down,
  float whole_chance;  // and for one that is whole and in use.
};

// How one round decides.
struct DiveRound {
  long long number;
  RoundingRule sloped;
  RoundingRule plain;
  float tolerance;       // A decision that is missed by a smaller share counts as kept.
  float release_chance;  // The probability that an integer which is fixed at rest becomes free again.
  float margin;          // A slope spreads the set-up cost over the flow plus this share of the usual one.
  float waste;           // The share of its price that a free flow pays for being below its minimum.
  float price_factor;    // On the slopes, and on the prices of missing a decision.
  int is_ending;         // A fixing that is kept stays, and flows aim for their safe minimums.
  int fixes_all;
};

struct DiveData {
  long long seed;
  long long n_integers;
  const DiveInteger* integers;
  const DiveSwitch* switches;  // By binary.
  const SteeredColumn* columns;
  const int* column_switches;
  const int* usage_line;
  const float* usage_value;  // Times a row's scaled price, this is what a unit of use costs there.
  const DiveRound* rounds;
};

// The first four take nearly all of the time. On a GPU they have a kernel of their own.
enum Pass {
  kStepColumns,
  kStepRows,
  kMultiplyPieces,
  kMultiplySteppedPieces,
  kEndColumns,
  kEndRows,
  kMultiplyLines,
  kAddParts,
  kAddTotals,
  kJudge,
  kLearnReaches,
  kWeighPieces,
  kSetSteps,
  kResume,
  kDecide,
  kSteer
};

// One pass for all lanes. No item reads what another writes in it. A program is a list of these.
struct LaneStep {
  long long pass;
  long long first;  // The items: lines, or whatever the pass counts.
  long long end;
  long long iteration;  // Within the epoch.
};

// Makes each lane of one array a copy of some lane of another.
struct LaneCopy {
  long long length;  // For each lane.
  long long width;   // Of the target.
  long long tile;
  long long source_tile;
  const int* source_lane;  // (width)
  const float* source;
  float* target;
};

}  // namespace gd
