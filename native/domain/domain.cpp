#include "domain/domain.h"

#include <algorithm>

namespace gd {

Domain::Domain(const Model& model, std::span<const double> start_lower, std::span<const double> start_upper)
    : model(model), core{model, *this, 0} {
  lower.assign(start_lower.begin(), start_lower.end());
  upper.assign(start_upper.begin(), start_upper.end());
  latest.assign(model.n, -1);
  rows.resize(first_added());
  queue.resize(first_added());
  measure_rows();
  for (int i = 0; i < first_added(); i++) {
    core.enqueue(i, core.queue_length++);
  }
}

void Domain::measure_rows() {
  auto measure = [&](RowRange& range, RowTerms terms) {
    int queued = range.queued;
    range = core.range_of(terms);
    range.queued = queued;
    core.work += terms.length;
  };
  count_new_changes();
  for (int i = 0; i < model.m; i++) {
    measure(rows[i], core.terms_of(i));
  }
  for (size_t r = 0; r < added.size(); r++) {
    measure(added[r].range, terms_of(first_added() + int(r)));
  }
}

// The room also limits one propagation, and so ends chains such as x >= y + 1, y >= x + 1.
void Domain::make_room() {
  constexpr int kLeastRoom = 1000;
  core.trail_capacity = core.trail_length + kLeastRoom + int(kTrailPerColumn * model.n);
  if (core.trail_capacity > std::ssize(trail)) {
    trail.resize(core.trail_capacity + core.trail_length);
  }
}

void Domain::restrict(int j, double low, double high, int reason) {
  if (larger(low, lower[j]) > smaller(high, upper[j]) + kFeasible) {
    has_failed = true;
    return;
  }
  make_room();
  core.reason = reason;
  if (low > lower[j] && lower[j] < upper[j]) {
    core.narrow(j, smaller(low, upper[j]), upper[j]);
  }
  if (high < upper[j] && lower[j] < upper[j]) {
    core.narrow(j, lower[j], larger(high, lower[j]));
  }
  core.reason = kNoReason;
}

int Domain::add_row(std::span<const Entry> terms, double side) {
  if (added.empty()) {
    added_entries.resize(model.n);
    for (int j = 0; j < model.n; j++) {
      counted.push_back({lower[j], upper[j]});
    }
    counted_changes = mark();
  }
  count_new_changes();
  int index = int(added.size());
  AddedRow& row = added.emplace_back();
  for (auto [j, value] : terms) {
    row.columns.push_back(j);
    row.values.push_back(value);
    added_entries[j].push_back({index, value});
  }
  row.side = side;
  row.range = core.range_of(terms_of(first_added() + index));
  wake(index);
  return first_added() + index;
}

void Domain::limit_cost(double limit) {
  if (limit == kInfinity) {
    return;
  }
  if (cost_row == kNoReason) {
    Line terms;
    for (int j = 0; j < model.n; j++) {
      if (model.cost[j] != 0) {
        terms.push_back({j, model.cost[j]});
      }
    }
    cost_row = add_row(terms, limit);
  }
  int index = cost_row - first_added();
  added[index].side = smaller(added[index].side, limit);
  wake(index);
}

RowTerms Domain::terms_of(int row) const {
  if (row < model.m) {
    return core.terms_of(row);
  }
  const AddedRow& own = added[row - first_added()];
  return {own.columns.data(), own.values.data(), int(own.columns.size())};
}

Range Domain::sides_of(int row) const {
  return row < model.m ? Range{model.row_lower[row], model.row_upper[row]}
                       : Range{-kInfinity, added[row - first_added()].side};
}

void Domain::wake(int added_index) {
  if (!added[added_index].range.queued) {
    added[added_index].range.queued = 1;
    due_rows.push_back(added_index);
  }
}

// Brings the added rows of a column up to date with its bounds.
void Domain::recount(int j, bool narrowing) {
  Range now{lower[j], upper[j]};
  for (auto [index, value] : added_entries[j]) {
    AddedRow& row = added[index];
    if (core.update_range(row.range, {-kInfinity, row.side}, value, counted[j], now, narrowing) &&
        narrowing) {
      wake(index);
    }
  }
  counted[j] = now;
}

void Domain::count_new_changes() {
  for (; !added.empty() && counted_changes < mark(); counted_changes++) {
    recount(trail[counted_changes].column, true);
  }
}

// Propagates one of the due rows. False on a conflict.
bool Domain::propagate_added_row() {
  int number = first_added() + due_rows.back();
  AddedRow& row = added[due_rows.back()];
  due_rows.pop_back();
  row.range.queued = 0;
  core.reason = number;
  RowSide side(row.side, row.range.least, row.range.open_below, row.range.size);
  bool holds = core.propagate_side(terms_of(number), row.range, 1, side);
  core.reason = kNoReason;
  failed_reason = holds ? kNoReason : number;
  return holds;
}

bool Domain::propagate(long long most_effort) {
  long long work_limit = core.work + most_effort;
  make_room();
  while (!has_failed) {
    if (!core.propagate(work_limit)) {
      has_failed = true;
      failed_reason = core.conflict;
      break;
    }
    count_new_changes();
    if (due_rows.empty()) {
      return true;
    }
    has_failed = !propagate_added_row();
  }
  return false;
}

void Domain::undo(int mark) {
  while (core.queue_length > 0) {
    core.take_from_queue();
  }
  int undone_end = core.trail_length;
  core.undo(mark);
  for (int place = mark; !added.empty() && place < undone_end; place++) {
    recount(trail[place].column, false);
  }
  counted_changes = std::min(counted_changes, mark);
  has_failed = false;
  failed_reason = kNoReason;
}

}  // namespace gd
