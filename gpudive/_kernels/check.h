// Rounding of an LP solution, and the feasibility check of the rounded point.
#pragma once
#include "score.h"

namespace gd {

struct Checker {
  const Model& model;
  const Subproblem& subproblem;
  const Batch& dive;

  GD_FN void reject() const { increment(dive.counters + kFlagged); }

  // A binary follows its switches; another integer goes the way that can break no row.
  GD_FN double rounded(int j) const {
    double x = dive.x[j];
    if (model.integrality[j] == 0) {
      return fabs(x) < 1e-11 ? 0 : x;
    }
    int first = model.governed_start[j];
    int last = model.governed_start[j + 1];
    bool fixed = dive.lower[j] == dive.upper[j];
    for (int e = first; e < last; e++) {
      int s = model.governed[e];
      if (dive.x[model.switch_variable[s]] > kZero) {
        return fixed ? dive.lower[j] : model.switch_on[s];
      }
    }
    // With no flow, it may as well take its cheaper value, if no row minds.
    bool idle_and_dear = first < last && model.cost[j] > 0 && model.switch_on[model.governed[first]];
    if (idle_and_dear && !(model.locks[j] & 1)) {
      x = 0;
    } else if (fixed) {
      return dive.lower[j];
    }
    if (fabs(x - nearest(x)) <= model.integrality[j] || is_switch_binary(model, j)) {
      return nearest(x);
    }
    if (model.locks[j] == 3) {
      reject();
    }
    return model.locks[j] & 1 ? ceil(x) : floor(x);
  }

  // Checks the switches that column j takes part in, and makes j exactly zero if it is off.
  GD_FN double switched(int j) const {
    bool off = false;
    for (int e = model.column_start[j + 1] - 1; e >= model.column_start[j]; e--) {
      int s = model.column_constraint[e] - model.m;
      if (s < 0) {
        break;
      }
      double y = dive.point[model.switch_variable[s]];
      bool on = dive.point[model.switch_binary[s]] == model.switch_on[s];
      if (on ? y < model.switch_minimum[s] - kAccept : y > kAccept) {
        reject();
      }
      off |= !on && model.switch_variable[s] == j;
    }
    return off ? 0 : dive.point[j];
  }

  GD_FN double violation(int i, double activity) const {
    double excess = larger(model.row_lower[i] - activity, activity - model.row_upper[i]);
    return excess > kAccept + 2 * kRoundoff * fabs(activity) ? excess : 0;
  }

  GD_FN double term(int e) const { return model.row_value[e] * dive.point[model.row_column[e]]; }

  // The rows' violations, weighted by the penalties of a soft subproblem.
  GD_FN double penalty() const {
    GD_EACH(r, subproblem.n_rows) {
      int i = subproblem.rows[r];
      if (model.row_start[i + 1] - model.row_start[i] > kLongRow) {
        dive.long_rows[increment(dive.counters + kLong)] = r;
        continue;
      }
      double activity = 0;
      for (int e = model.row_start[i]; e < model.row_start[i + 1]; e++) {
        activity += term(e);
      }
      dive.excess[r] = violation(i, activity);
    }
    int long_rows = take(dive.counters + kLong);
    for (int listed = 0; listed < long_rows; listed++) {
      int r = dive.long_rows[listed];
      int i = subproblem.rows[r];
      int first = model.row_start[i];
      double activity =
          team_sum(dive.lanes, model.row_start[i + 1] - first, [&](int e) { return term(first + e); });
      if (leader()) {
        dive.excess[r] = violation(i, activity);
      }
    }
    sync();
    return team_sum(dive.lanes, subproblem.n_rows,
                    [&](int r) { return dive.excess[r] * (subproblem.soft ? subproblem.penalty[r] : 1); });
  }

  // Rounds the LP solution and keeps it if it is the dive's best. False if the rounding is no solution.
  GD_FN bool round_and_keep(Progress& progress) const {
    GD_EACH(p, subproblem.n_free) {
      dive.point[subproblem.free[p]] = rounded(subproblem.free[p]);
    }
    if (take(dive.counters + kFlagged)) {
      return false;
    }
    GD_EACH(p, subproblem.n_free) {
      dive.trail_lower[p] = switched(subproblem.free[p]);  // The trail is empty here.
    }
    if (take(dive.counters + kFlagged)) {
      return false;
    }
    GD_EACH(p, subproblem.n_free) {
      dive.point[subproblem.free[p]] = dive.trail_lower[p];
    }
    sync();
    double objective = team_sum(dive.lanes, subproblem.n_free, [&](int p) {
      return model.cost[subproblem.free[p]] * dive.point[subproblem.free[p]];
    });
    if (objective > dive.style->cutoff) {
      return true;  // Of no use, whatever its rows say.
    }
    double penalised = penalty();
    if (penalised > 0 && !subproblem.soft) {
      return false;
    }
    objective += penalised;
    if (objective < progress.objective) {
      progress.objective = objective;
      progress.penalty = penalised;
      GD_EACH(p, subproblem.n_free) {
        dive.best[p] = dive.point[subproblem.free[p]];
      }
      sync();
    }
    return true;
  }
};

}  // namespace gd
