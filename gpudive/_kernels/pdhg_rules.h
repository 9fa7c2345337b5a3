// How PDHG measures its errors, when it restarts, and what it learns then. Both devices follow these rules.
#pragma once
#include "pdhg_step.h"

namespace gd {

constexpr double kPdhgStep = 0.998;
constexpr double kSufficient = 0.2;    // Restart once the fixed-point error has fallen to this share,
constexpr double kNecessary = 0.5;     // or to this share and rises again,
constexpr double kArtificial = 0.15;   // or once the epoch is this share of all iterations.
constexpr double kProportional = 0.7;  // The controller of the primal weight.
constexpr double kIntegral = 0.01;
// Lower values take steps from resting lines sooner, and return them later.
constexpr double kRestingMovement = 0.05;
constexpr double kLeastReach = 1e-2;
constexpr double kMostReach = 1e3;

// Each of the first three is relative to one plus the size of its data.
struct PdhgErrors {
  double primal;
  double dual;
  double gap;
  double objective;
  double lagrangian;
};

GD_FN double squared(double value) {
  return value * value;
}

// The weight of the anchor.
GD_FN double pull_after(long long since_restart) {
  return 1.0 / double(since_restart + 2);
}

GD_FN void add_row_errors(ErrorSums& sums, const PdhgSide& rows, long long i, double activity) {
  double y = rows.stepped[i];
  sums.primal +=
      squared(larger(0, larger(rows.lower[i] - activity, activity - rows.upper[i])) * rows.unit[i]);
  if (y != 0) {
    double side = y > 0 ? rows.lower[i] : rows.upper[i];
    sums.dual_objective += y * side;
    sums.priced_violation += y * (side - activity);
  }
}

GD_FN void add_column_errors(ErrorSums& sums, const PdhgSide& columns, long long j, double priced) {
  double reduced = columns.cost[j] - priced;
  double bound = reduced > 0 ? columns.lower[j] : columns.upper[j];
  sums.objective += columns.cost[j] * columns.stepped[j];
  if (fabs(bound) == infinity()) {
    sums.dual += squared(reduced / columns.unit[j]);
  } else {
    sums.dual_objective += reduced * bound;
  }
}

GD_FN PdhgErrors errors_from(const ErrorSums& sums, const PdhgNorms& norms) {
  double objective = norms.cost_unit * sums.objective;
  double dual_objective = norms.cost_unit * sums.dual_objective;
  return {sqrt(sums.primal) / (1 + norms.side_norm),
          norms.cost_unit * sqrt(sums.dual) / (1 + norms.cost_norm),
          fabs(objective - dual_objective) / (1 + fabs(objective) + fabs(dual_objective)), objective,
          objective + norms.cost_unit * sums.priced_violation};
}

GD_FN void begin_epoch(PdhgControl& control, double movement) {
  control.first_movement = movement;
  control.last_movement = infinity();
}

// At each check.
GD_FN bool restart_is_due(PdhgControl& control, double movement, long long since_restart,
                          long long iterations) {
  bool stalls = movement <= kNecessary * control.first_movement && movement > control.last_movement;
  control.last_movement = movement;
  return stalls || movement <= kSufficient * control.first_movement ||
         since_restart >= kArtificial * iterations;
}

// Steers the primal weight towards the ratio of the distances that the two sides have gone. False if one of
// them has not moved, so that the epoch teaches nothing.
GD_FN bool steer_weight(PdhgControl& control, double primal_distance, double dual_distance) {
  if (!(primal_distance > 1e-14 && dual_distance > 1e-14)) {
    return false;
  }
  double error = log(dual_distance / primal_distance);
  control.weight_error_sum = 0.3 * control.weight_error_sum + error;
  double factor = exp(kProportional * error + kIntegral * control.weight_error_sum);
  control.primal_weight = clamped(control.primal_weight * factor, 1e-8, 1e8);
  return true;
}

// A line that has moved further than its reach suggests gets longer steps, at the expense of the others.
GD_FN void learn_reach(const PdhgSide& side, long long k, double usual_move) {
  double moved = fabs(side.stepped[k] - side.anchor[k]) / (usual_move * side.reach[k]);
  side.reach[k] = clamped(side.reach[k] * sqrt(moved + kRestingMovement), kLeastReach, kMostReach);
}

// Pock and Chambolle's step, weighted by the reaches. Whatever those are, the step is short enough.
GD_FN void set_step(const PdhgSide& side, const double* other_reach, long long k, double factor) {
  double pressure = 0;
  long long end = 1LL * kSlice * side.slice_start[k / kSlice + 1];
  for (long long e = 1LL * kSlice * side.slice_start[k / kSlice] + k % kSlice; e < end; e += kSlice) {
    pressure += fabs(double(side.value[e])) * other_reach[side.index[e]];
  }
  side.step[k] = float(factor * side.reach[k] / (pressure > 0 ? pressure : 1));
}

}  // namespace gd
