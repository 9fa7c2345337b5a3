#include "steps/point.h"

#include <algorithm>

#include "base/scratch.h"

namespace gd {

LongRows::LongRows(const Model& model) : places(model.m, -1) {
  constexpr int kMostSlacks = 6;
  for (int i = 0; i < model.m; i++) {
    if (model.row_start[i + 1] - model.row_start[i] <= kLongRow) {
      continue;
    }
    places[i] = int(rows.size());
    rows.push_back(i);
    int count = 0;
    for (int e = model.row_start[i]; e < model.row_start[i + 1] && count < kMostSlacks; e++) {
      int j = model.row_column[e];
      if (model.column_start[j + 1] - model.column_start[j] == 1) {
        slacks.entries.push_back({j, model.row_value[e]});
        count++;
      }
    }
    slacks.close_line();
  }
}

double cost_of(const Model& model, const Step& step) {
  double cost = 0;
  for (auto [j, from, to] : step) {
    cost += model.cost[j] * (to - from);
  }
  return cost;
}

Point::Point(const Model& model, const LongRows& long_rows, std::span<const double> start)
    : x(start.begin(), start.end()), model(model), long_rows(long_rows) {
  measure();
}

void Point::measure() {
  cost = 0;
  for (int j = 0; j < model.n; j++) {
    cost += static_cast<long double>(model.cost[j]) * x[j];
  }
  long_activities.clear();
  for (int i : long_rows.rows) {
    long double activity = 0;
    for (int e = model.row_start[i]; e < model.row_start[i + 1]; e++) {
      activity += static_cast<long double>(model.row_value[e]) * x[model.row_column[e]];
    }
    long_activities.push_back(activity);
  }
}

void Point::set(int j, double value) {
  long double distance = static_cast<long double>(value) - x[j];
  x[j] = value;
  cost += model.cost[j] * distance;
  for (int e = model.column_start[j]; e < model.column_start[j + 1]; e++) {
    int i = model.column_constraint[e];
    if (i < model.m && long_rows.place_of(i) >= 0) {
      long_activities[long_rows.place_of(i)] += model.column_value[e] * distance;
    }
  }
}

bool Point::holds(int constraint) const {
  if (constraint >= model.m) {
    int s = int(constraint - model.m);
    double y = x[model.switch_variable[s]];
    return x[model.switch_binary[s]] == model.switch_on[s] ? y >= model.switch_minimum[s] - kAccept : y == 0;
  }
  double activity = 0;
  if (int place = long_rows.place_of(constraint); place >= 0) {
    activity = double(long_activities[place]);
  } else {
    for (int e = model.row_start[constraint]; e < model.row_start[constraint + 1]; e++) {
      activity += model.row_value[e] * x[model.row_column[e]];
    }
  }
  double excess = larger(model.row_lower[constraint] - activity, activity - model.row_upper[constraint]);
  return excess <= kAccept + 2 * kRoundoff * std::fabs(activity);
}

bool Point::holds_around(const Step& step) const {
  ScratchFlags is_checked(model.m + model.k);
  for (const Shift& change : step) {
    for (int e = model.column_start[change.column]; e < model.column_start[change.column + 1]; e++) {
      int constraint = model.column_constraint[e];
      if (!is_checked[constraint] && !holds(constraint)) {
        return false;
      }
      is_checked.set(constraint, 1);
    }
  }
  return true;
}

Step Point::take(const Step& step, ColumnBounds bounds) {
  Step made;
  for (auto [j, from, to] : step) {
    if (x[j] != from && model.integrality[j] > 0) {
      return {};
    }
    double value = x[j] == from ? to : std::clamp(x[j] + (to - from), bounds.lower[j], bounds.upper[j]);
    made.push_back({j, x[j], value});
  }
  if (cost_of(model, made) > larger(cost_of(model, step), 0)) {
    return {};
  }
  for (const Shift& change : made) {
    set(change.column, change.to);
  }
  if (holds_around(made)) {
    return made;
  }
  for (const Shift& change : made) {
    set(change.column, change.from);
  }
  return {};
}

}  // namespace gd
