#include "steps/shared_solution.h"

#include <algorithm>
#include <climits>

#include "base/scratch.h"

namespace gd {
namespace {

// The changes that lead from x to `other`, split into parts that share no switch, no equation, and no
// inequality of up to `longest_joining` terms.
std::vector<Step> parts_between(const Model& model, std::span<const double> x, std::span<const double> other,
                                int longest_joining) {
  std::vector<Step> parts;
  ScratchFlags is_listed(model.n);
  ScratchFlags is_crossed(model.m);
  auto list = [&](int j) {
    if (x[j] != other[j] && !is_listed[j]) {
      is_listed.set(j, 1);
      parts.back().push_back({j, x[j], other[j]});
    }
  };
  auto cross = [&](int i) {
    if (i >= model.m) {
      list(model.switch_variable[i - model.m]);
      return list(model.switch_binary[i - model.m]);
    }
    int length = model.row_start[i + 1] - model.row_start[i];
    if (is_crossed[i] || (model.row_lower[i] < model.row_upper[i] && length > longest_joining)) {
      return;
    }
    is_crossed.set(i, 1);
    std::for_each_n(model.row_column + model.row_start[i], length, list);
  };
  for (int first = 0; first < model.n; first++) {
    if (x[first] == other[first] || is_listed[first]) {
      continue;
    }
    parts.emplace_back();
    list(first);
    for (size_t next = 0; next < parts.back().size(); next++) {
      int j = parts.back()[next].column;
      std::for_each(model.column_constraint + model.column_start[j],
                    model.column_constraint + model.column_start[j + 1], cross);
    }
  }
  return parts;
}

}  // namespace

SharedSolution::SharedSolution(const Model& model, ColumnBounds bounds, std::span<const double> start)
    : model(model),
      bounds(bounds),
      long_rows(model),
      point(this->model, long_rows, start),
      record_x(point.x),
      least_cost(cost()) {}

template <class Visit>
void SharedSolution::visit_changed_since(size_t known, Visit visit) const {
  if (known >= log_start) {
    std::for_each(log.begin() + std::ptrdiff_t(known - log_start), log.end(), visit);
    return;
  }
  for (int j = 0; j < model.n; j++) {
    visit(j);
  }
}

// After each change that ends at a solution.
void SharedSolution::note_changes() {
  if (log.size() > 2 * point.x.size()) {  // A pass over all columns is now cheaper than one over the log.
    log_start = position();
    log.clear();
    point.measure();
  }
  if (cost() < least_cost) {
    visit_changed_since(record_position, [&](int j) { record_x[j] = point.x[j]; });
    record_position = position();
    least_cost = cost();
  }
}

bool SharedSolution::take(const Step& step) {
  Step made = point.take(step, bounds);
  for (const Shift& change : made) {
    log.push_back(change.column);
  }
  note_changes();
  return !made.empty();
}

void SharedSolution::commit(const WorkingCopy& copy) {
  bool has_clashed = false;
  for (const Step& step : copy.steps) {
    has_clashed |= !take(step);
  }
  if (has_clashed && copy.point.cost < point.cost) {
    recombine(copy.point.x);
  }
}

void SharedSolution::move_to(std::span<const double> x) {
  for (int j = 0; j < model.n; j++) {
    if (point.x[j] != x[j]) {
      point.x[j] = x[j];
      log.push_back(j);
    }
  }
  point.measure();
  note_changes();
}

void SharedSolution::reset_to(std::span<const double> x) {
  least_cost = kInfinity;
  move_to(x);
}

void SharedSolution::recombine(std::span<const double> other) {
  constexpr int kLongestLink = 8;  // A longer inequality, such as a capacity, often has room for both parts.
  std::vector<double> left;
  if (Point(model, long_rows, other).cost < point.cost) {
    left = point.x;
    move_to(other);
    other = left;
  }
  take_cheaper_parts(other, kLongestLink);
  take_cheaper_parts(other, INT_MAX);
}

void SharedSolution::take_cheaper_parts(std::span<const double> other, int longest_joining) {
  std::vector<Step> parts = parts_between(model, point.x, other, longest_joining);
  std::vector<std::pair<double, size_t>> by_cost;
  for (size_t part = 0; part < parts.size(); part++) {
    by_cost.emplace_back(cost_of(model, parts[part]), part);
  }
  std::ranges::sort(by_cost);
  for (auto [rise, part] : by_cost) {
    if (rise < -kFeasible) {
      take(parts[part]);
    }
  }
}

WorkingCopy::WorkingCopy(const SharedSolution& shared)
    : model(shared.model),
      bounds(shared.bounds),
      long_rows(shared.long_rows),
      point(shared.point),
      visits(model.n),
      shared(shared),
      position(shared.position()) {}

void WorkingCopy::catch_up() {
  auto follow = [&](int j) {
    if (point.x[j] != shared.point.x[j]) {
      point.x[j] = shared.point.x[j];
      changed.push_back(j);
    }
  };
  for (const Step& step : steps) {
    for (const Shift& change : step) {
      follow(change.column);
    }
  }
  steps.clear();
  shared.visit_changed_since(position, follow);
  position = shared.position();
  point.cost = shared.point.cost;
  point.long_activities = shared.point.long_activities;
}

bool WorkingCopy::take(const Step& step) {
  if (point.take(step, bounds).empty()) {
    return false;
  }
  for (const Shift& change : step) {
    changed.push_back(change.column);
  }
  steps.push_back(step);
  return true;
}

void WorkingCopy::count_visit(std::span<const int> columns) {
  for (int j : columns) {
    visits[j] += visits[j] < kMostVisits;
  }
}

void WorkingCopy::forget_visits() {
  constexpr int kLongestNear = 16;  // The columns of a longer row have little to do with each other.
  for (int j : changed) {
    visits[j] = 0;
    for (int e = model.column_start[j]; e < model.column_start[j + 1]; e++) {
      int i = model.column_constraint[e];
      if (i >= model.m) {
        visits[model.switch_binary[i - model.m]] = 0;
      } else if (int length = model.row_start[i + 1] - model.row_start[i]; length <= kLongestNear) {
        std::for_each_n(model.row_column + model.row_start[i], length, [&](int near) { visits[near] = 0; });
      }
    }
  }
  changed.clear();
}

}  // namespace gd
