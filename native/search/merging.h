// Joins the improvements that two workers have made from one solution.
#pragma once
#include <span>

#include "base/scratch.h"
#include "lp/relaxation.h"

namespace gd {

// Whether a row or a switch holds at x, with most of the check's tolerance to spare.
inline bool holds_at(const Model& model, int constraint, const std::vector<double>& x) {
  constexpr double kSlack = kFeasible / 4;
  if (constraint >= model.m) {
    int s = int(constraint - model.m);
    double y = x[model.switch_variable[s]];
    return x[model.switch_binary[s]] == model.switch_on[s] ? y >= model.switch_minimum[s] - kSlack : y == 0;
  }
  double activity = 0;
  for (int e = model.row_start[constraint]; e < model.row_start[constraint + 1]; e++) {
    activity += model.row_value[e] * x[model.row_column[e]];
  }
  return activity >= model.row_lower[constraint] - kSlack && activity <= model.row_upper[constraint] + kSlack;
}

// The step from `origin` to `end`, taken from `current`. It is empty if that breaks a bound or a constraint.
inline std::vector<double> merged(const Model& model, ColumnBounds bounds, std::span<const double> origin,
                                  std::span<const double> end, std::span<const double> current) {
  std::vector<double> x(current.begin(), current.end());
  std::vector<int> moved;
  for (int j = 0; j < model.n; j++) {
    if (end[j] == origin[j]) {
      continue;
    }
    x[j] = current[j] == origin[j] ? end[j] : current[j] + (end[j] - origin[j]);
    if (x[j] < bounds.lower[j] || x[j] > bounds.upper[j]) {
      return {};
    }
    moved.push_back(j);
  }
  ScratchFlags is_checked(model.m + model.k);
  for (int j : moved) {
    for (int e = model.column_start[j]; e < model.column_start[j + 1]; e++) {
      int constraint = model.column_constraint[e];
      if (!is_checked[constraint] && !holds_at(model, constraint, x)) {
        return {};
      }
      is_checked.set(constraint, 1);
    }
  }
  return x;
}

}  // namespace gd
