// Checks a point of the presolved model, and takes from it what costs and is not needed.
#pragma once
#include <vector>

#include "base/kernels.h"

namespace gd {

class Trimmer {
 public:
  Trimmer(const Model& model, double* x) : model(model), x(x), activity(model.m) {
    for (int i = 0; i < model.m; i++) {
      for (int e = model.row_start[i]; e < model.row_start[i + 1]; e++) {
        activity[i] += model.row_value[e] * x[model.row_column[e]];
      }
    }
  }

  bool feasible() const {
    for (int i = 0; i < model.m; i++) {
      double excess = larger(model.row_lower[i] - activity[i], activity[i] - model.row_upper[i]);
      if (!(excess <= kAccept + 2 * kRoundoff * std::fabs(activity[i]))) {
        return false;
      }
    }
    for (int s = 0; s < model.k; s++) {
      if (!holds(s, x[model.switch_binary[s]])) {
        return false;
      }
    }
    return true;
  }

  // Moves an integer in its cheap direction, as far as its bound, rows and switches allow.
  void trim(int j, double lower, double upper) {
    double direction = model.cost[j] > 0 ? -1 : 1;
    double length = direction > 0 ? upper - x[j] : x[j] - lower;
    for (int e = model.column_start[j]; e < model.column_start[j + 1] && length >= 1; e++) {
      int i = model.column_constraint[e];
      if (i < model.m) {
        double slope = direction * model.column_value[e];
        double room = slope > 0 ? model.row_upper[i] - activity[i] : activity[i] - model.row_lower[i];
        length = smaller(length, std::floor((room + kZero) / std::fabs(slope)));
      } else if (model.switch_binary[i - model.m] != j || !holds(int(i - model.m), 1 - x[j])) {
        length = 0;
      }
    }
    if (length < 1 || length == kInfinity) {
      return;
    }
    x[j] += direction * length;
    for (int e = model.column_start[j]; e < model.column_start[j + 1]; e++) {
      if (model.column_constraint[e] < model.m) {
        activity[model.column_constraint[e]] += model.column_value[e] * direction * length;
      }
    }
  }

 private:
  const Model& model;
  double* x;
  std::vector<double> activity;

  bool holds(int s, double z) const {
    double y = x[model.switch_variable[s]];
    return z == model.switch_on[s] ? y >= model.switch_minimum[s] - kAccept : y == 0;
  }
};

// False, with x unchanged, if x breaks a row or a switch.
inline bool trim(const Model& model, const double* lower, const double* upper, double* x) {
  Trimmer trimmer(model, x);
  if (!trimmer.feasible()) {
    return false;
  }
  for (int j = 0; j < model.n; j++) {
    if (model.integrality[j] > 0 && model.cost[j] != 0) {
      trimmer.trim(j, lower[j], upper[j]);
    }
  }
  return true;
}

}  // namespace gd
