// How PDHG measures its errors after an epoch, when it restarts, and what it learns then.
#pragma once
#include "lane_view.h"

namespace gd {

constexpr double kPdhgStep = 0.998;
constexpr double kSufficient = 0.2;   // Restart once the fixed-point error has fallen to this share,
constexpr double kNecessary = 0.5;    // or to this share and rises again,
constexpr double kArtificial = 0.15;  // or once this share of all iterations has passed without a restart.
constexpr double kLargestWeight = 1e8;
constexpr double kDualBias = 1.3;  // A dive prefers points that keep to the rows over exact prices.
constexpr double kNoise = 2e-5;    // Relative to the point. Shorter moves say little in single precision.
constexpr float kMostReach = 1e3f;

// How a line's reach follows its moves. In a dive, a line that rests now may soon have to move far.
struct ReachRule {
  float rate;
  float resting;  // Lower values take steps from resting lines sooner, and return them later.
  float least;
};

GD_FN ReachRule reach_rule(const PdhgControl& control) {
  return control.is_diving ? ReachRule{0.66f, 0.14f, 0.11f} : ReachRule{1, 0.05f, 0.01f};
}

template <class Pack>
GD_FN void add_column_terms(const LaneView<Pack>& view, long long j, typename Pack::Value* sums) {
  const typename Pack::Value zero{};
  const LaneLp& lp = view.lp;
  auto cost = Pack::by_line(lp.cost + j);
  auto reduced = cost - view.get(kProduct, j);
  auto bound = reduced > 0 ? Pack::by_line(lp.lower + j) : Pack::by_line(lp.upper + j);
  auto is_missing = size_of(bound) == float(infinity());
  sums[kErrorSquares] += is_missing ? squared(reduced / Pack::by_line(lp.unit + j)) : zero;
  sums[kDualTerms] += is_missing ? zero : reduced * bound;
  sums[kPrimalTerms] += cost * view.get(kStepped, j);
  if (j < lp.steered_end) {
    sums[kPrimalTerms] += view.get(kCharge, j);
    sums[kFaults] += view.get(kIsMissed, j);
  }
}

template <class Pack>
GD_FN void add_row_terms(const LaneView<Pack>& view, long long i, typename Pack::Value* sums) {
  const typename Pack::Value zero{};
  const LaneLp& lp = view.lp;
  auto y = view.get(kStepped, i);
  auto activity = view.get(kProduct, i);
  auto lower = Pack::by_line(lp.lower + i);
  auto upper = Pack::by_line(lp.upper + i);
  auto violation = at_least(at_least(lower - activity, activity - upper), zero);
  auto side = y > 0 ? lower : y < 0 ? upper : zero;
  sums[kErrorSquares] += squared(violation / Pack::by_line(lp.unit + i));
  sums[kDualTerms] += y * side;
  sums[kPrimalTerms] += y * (side - activity);
  sums[kFaults] += size_of(y) * violation;
}

// An item is one slot of the slices of one part. The columns' parts come before those of the rows.
template <class Pack>
GD_FN void add_parts(const LaneView<Pack>& view, long long first, long long end) {
  const LaneLp& lp = view.lp;
  for (long long item = first; item < end; item += Pack::kLines) {
    bool is_row = item / kSlice >= lp.parts;
    long long part = item / kSlice % lp.parts;
    long long side_start = is_row ? lp.columns_end : 0;
    long long slices = ((is_row ? lp.rows_end : lp.columns_end) - side_start) / kSlice;
    typename Pack::Value sums[kSums] = {};
    for (long long slice = slices * part / lp.parts; slice < slices * (part + 1) / lp.parts; slice++) {
      long long line = side_start + slice * kSlice + item % kSlice;
      auto stepped = view.get(kStepped, line);
      auto per_step = 1 / view.get(kStep, line);
      sums[kStepSquares] += squared(stepped - view.get(kPoint, line)) * per_step;
      sums[kEpochSquares] += squared(stepped - view.get(kAnchor, line)) * per_step;
      sums[kPointSquares] += squared(stepped) * per_step;
      sums[kReachSquares] += squared(view.get(kReach, line)) * per_step;
      is_row ? add_row_terms(view, line, sums) : add_column_terms(view, line, sums);
    }
    for (int kind = 0; kind < kSums; kind++) {
      Pack::store(view.sum(kind + is_row * kSums, part, item % kSlice), sums[kind]);
    }
  }
}

// An item is one slot of one kind of sum.
GD_FN void add_total(const LaneView<OneCell>& view, long long item) {
  double total = 0;
  for (long long part = 0; part < view.lp.parts; part++) {
    total += *view.sum(item / kSlice, part, item % kSlice);
  }
  *view.sum(item / kSlice, view.lp.parts, item % kSlice) = float(total);
}

GD_FN PdhgErrors errors_from(const double* columns, const double* rows, const PdhgNorms& norms) {
  double objective = columns[kPrimalTerms];
  double dual_objective = columns[kDualTerms] + rows[kDualTerms];
  return {sqrt(rows[kErrorSquares]) / (1 + norms.side_norm),
          sqrt(columns[kErrorSquares]) / (1 + norms.cost_norm),
          fabs(objective - dual_objective) / (1 + fabs(objective) + fabs(dual_objective)),
          objective,
          objective + rows[kPrimalTerms],
          rows[kFaults],
          columns[kFaults]};
}

GD_FN bool restart_is_due(const PdhgControl& control, double movement) {
  bool stalls = movement <= kNecessary * control.first_movement && movement > control.last_movement;
  return control.is_diving || stalls || movement <= kSufficient * control.first_movement ||
         double(control.since_restart) >= kArtificial * double(control.iterations);
}

// Steers the primal weight towards the ratio of the distances that the two sides have gone. Its powers are
// made of square roots, which every device rounds alike.
GD_FN void learn_weight(PdhgControl& control, const double* columns, const double* rows) {
  // A side whose steps have become too short to change a float would otherwise get ever shorter ones.
  auto distance = [](const double* side) {
    return side[kEpochSquares] + squared(kNoise) * side[kPointSquares];
  };
  double ratio = sqrt(distance(rows) / distance(columns));
  if (!(ratio > 0 && ratio < infinity())) {
    return;
  }
  double factor = control.is_diving ? sqrt(sqrt(kDualBias * ratio)) : sqrt(ratio * sqrt(ratio));
  control.primal_weight = clamped(control.primal_weight * factor, control.least_weight, control.most_weight);
  control.usual_column_move = float(sqrt(columns[kEpochSquares] / columns[kReachSquares]));
  control.usual_row_move = float(sqrt(rows[kEpochSquares] / rows[kReachSquares]));
}

// It is not inlined, since a GPU would load all sums at once and run out of registers.
GD_BIG double total_of(const LaneView<OneCell>& view, int kind) {
  double total = 0;
  for (int slot = 0; slot < kSlice; slot++) {
    total += *view.sum(kind, view.lp.parts, slot);
  }
  return total;
}

// Ends an epoch of so many iterations.
GD_FN void judge(const LaneView<OneCell>& view, long long iterations) {
  double totals[2 * kSums] = {};
  for (int kind = 0; kind < 2 * kSums; kind++) {
    totals[kind] = total_of(view, kind);
  }
  const double* columns = totals;
  const double* rows = totals + kSums;
  double movement = sqrt(columns[kStepSquares] + rows[kStepSquares]);
  PdhgControl& control = view.state->control;
  view.state->errors = errors_from(columns, rows, *view.lp.norms);
  view.state->round++;
  control.iterations += iterations;
  control.since_restart += iterations;
  control.is_restarting = restart_is_due(control, movement);
  control.last_movement = movement;
  control.usual_column_move = 0;
  control.usual_row_move = 0;
  if (control.is_restarting) {
    learn_weight(control, columns, rows);
    control.since_restart = 0;
    control.first_movement = movement;
    control.last_movement = infinity();
  }
}

// A line that has moved further than its reach suggests gets longer steps, at the expense of the others.
template <class Pack>
GD_FN void learn_reaches(const LaneView<Pack>& view, long long first, long long end) {
  const typename Pack::Value zero{};
  auto column_move = view.by_lane([](const PdhgControl& own) { return own.usual_column_move; });
  auto row_move = view.by_lane([](const PdhgControl& own) { return own.usual_row_move; });
  auto rate = view.by_lane([](const PdhgControl& own) { return reach_rule(own).rate; });
  auto resting = view.by_lane([](const PdhgControl& own) { return reach_rule(own).resting; });
  auto least = view.by_lane([](const PdhgControl& own) { return reach_rule(own).least; });
  for (long long line = first; line < end; line += Pack::kLines) {
    auto usual = line < view.lp.columns_end ? column_move : row_move;
    auto reach = view.get(kReach, line);
    auto moved = size_of(view.get(kStepped, line) - view.get(kAnchor, line)) / (usual * reach);
    auto learnt = reach * (1 + rate * (Pack::root(moved + resting) - 1));
    view.set(kReach, line, usual > 0 ? clamped(learnt, least, zero + kMostReach) : reach);
  }
}

// Pock and Chambolle's step, weighted by the reaches. Whatever those are, the step is short enough.
template <class Pack>
GD_FN void set_steps(const LaneView<Pack>& view, long long first, long long end) {
  auto column_factor = view.by_lane([](const PdhgControl& own) { return kPdhgStep / own.primal_weight; });
  auto row_factor = view.by_lane([](const PdhgControl& own) { return kPdhgStep * own.primal_weight; });
  auto idle = typename Pack::Value{} + float(view.lp.norms->idle_pressure);
  for (long long line = first; line < end; line += Pack::kLines) {
    auto pressure = view.template multiply<true>(line, kReach);
    auto factor = line < view.lp.columns_end ? column_factor : row_factor;
    view.set(kStep, line, factor * view.get(kReach, line) / (pressure > 0 ? pressure : idle));
  }
}

}  // namespace gd
