#include "steps/local_model.h"

#include <algorithm>

#include "model/tables.h"

namespace gd {
namespace {

template <class Visit>
void visit_switches(const Model& model, int j, Visit visit) {
  for (int e = model.column_start[j + 1] - 1; e >= model.column_start[j]; e--) {
    if (model.column_constraint[e] < model.m) {
      return;
    }
    visit(int(model.column_constraint[e] - model.m));
  }
}

}  // namespace

LocalModel::LocalModel(const WorkingCopy& copy, const Guidance& guidance, std::span<const int> members)
    : copy(copy), whole(copy.model), position_of(whole.n) {
  list_columns(members);
  hold_frozen_columns();
  for (int j : columns) {
    add_column(j, guidance);
  }
  std::vector<int> rows;
  Lines terms = list_rows(rows);
  for (int r = 0; r < terms.size(); r++) {
    add_row(rows[r], terms[r]);
  }
}

void LocalModel::list_columns(std::span<const int> members) {
  auto list = [&](int j) {
    if (position_of[j] < 0) {
      position_of.set(j, int(columns.size()));
      columns.push_back(j);
    }
  };
  std::ranges::for_each(members, list);
  for (int j : members) {
    for (int s : governed_by(whole, j)) {
      list(whole.switch_variable[s]);
    }
  }
}

// The terms of the listed columns, by the rows that they are in. Those rows are returned in `rows`.
Lines LocalModel::list_rows(std::vector<int>& rows) const {
  ScratchPlaces place_of_row(whole.m);
  Lines by_column;
  for (int j : columns) {
    for (int e = whole.column_start[j]; e < whole.column_start[j + 1]; e++) {
      int i = whole.column_constraint[e];
      if (i >= whole.m) {
        break;
      }
      if (place_of_row[i] < 0) {
        place_of_row.set(i, int(rows.size()));
        rows.push_back(i);
      }
      by_column.entries.push_back({place_of_row[i], whole.column_value[e]});
    }
    by_column.close_line();
  }
  Lines by_row;
  by_column.transpose_into(by_row, int(rows.size()));
  return by_row;
}

// An equation with one free column freezes that column, which may leave further equations with one.
void LocalModel::hold_frozen_columns() {
  std::vector<int> rows;
  Lines by_row = list_rows(rows);
  Lines by_column;
  by_row.transpose_into(by_column, int(columns.size()));
  std::vector<int> free_terms(rows.size());
  std::vector<int> due;
  for (int r = 0; r < by_row.size(); r++) {
    free_terms[r] = whole.row_lower[rows[r]] == whole.row_upper[rows[r]] ? int(by_row[r].size()) : 0;
    if (free_terms[r] == 1) {
      due.push_back(r);
    }
  }
  std::vector<bool> is_frozen(columns.size());
  for (size_t next = 0; next < due.size(); next++) {
    for (Entry term : by_row[due[next]]) {
      if (is_frozen[term.index]) {
        continue;
      }
      is_frozen[term.index] = true;
      for (Entry entry : by_column[term.index]) {
        if (--free_terms[entry.index] == 1) {
          due.push_back(entry.index);
        }
      }
    }
  }
  // A frozen variable stays while its binary is free, since it tells the binary what to be.
  std::vector<int> kept;
  for (size_t c = 0; c < columns.size(); c++) {
    bool stays = !is_frozen[c];
    visit_switches(whole, columns[c], [&](int s) {
      int binary = position_of[whole.switch_binary[s]];
      stays |= binary >= 0 && !is_frozen[binary];
    });
    if (stays) {
      kept.push_back(columns[c]);
    }
  }
  for (int j : columns) {
    position_of.set(j, -1);
  }
  columns = std::move(kept);
  for (size_t c = 0; c < columns.size(); c++) {
    position_of.set(columns[c], int(c));
  }
}

void LocalModel::add_column(int j, const Guidance& guidance) {
  const std::vector<double>& x = copy.point.x;
  bool is_integer = whole.integrality[j] > 0;
  // An integer's bounds may rest on the incumbent's cutoff, which the solution need not meet.
  Range range = is_integer ? Range{smaller(guidance.lower[j], x[j]), larger(guidance.upper[j], x[j])}
                           : Range{copy.bounds.lower[j], copy.bounds.upper[j]};
  visit_switches(whole, j, [&](int s) {
    int z = whole.switch_binary[s];
    if (z == j) {
      return;
    }
    if (position_of[z] >= 0) {
      model.switches.push_back({position_of[j], position_of[z], whole.switch_on[s], whole.switch_minimum[s]});
    } else {
      range = switched_range(range, x[z] == whole.switch_on[s], whole.switch_minimum[s]);
    }
  });
  model.cost.push_back(whole.cost[j]);
  model.lower.push_back(smaller(range.lower, range.upper));
  model.upper.push_back(range.upper);
  model.integer.push_back(is_integer);
}

// Leaves out a row that the columns' bounds keep true.
void LocalModel::add_row(int i, std::span<const Entry> terms) {
  const std::vector<double>& x = copy.point.x;
  long double held = 0;
  if (int place = copy.long_rows.place_of(i); place >= 0) {
    held = copy.point.long_activities[place];
    for (auto [c, value] : terms) {
      held -= static_cast<long double>(value) * x[columns[c]];
    }
  } else {
    for (int e = whole.row_start[i]; e < whole.row_start[i + 1]; e++) {
      held += position_of[whole.row_column[e]] < 0 ? whole.row_value[e] * x[whole.row_column[e]] : 0;
    }
  }
  double lower = whole.row_lower[i] - double(held);
  double upper = whole.row_upper[i] - double(held);
  Activity activity;
  for (auto [c, value] : terms) {
    activity.add(value, model.lower[c], model.upper[c]);
  }
  bool binds_below = activity.open_below ? lower > -kInfinity : activity.least < lower;
  bool binds_above = activity.open_above ? upper < kInfinity : activity.most > upper;
  if (binds_below || binds_above) {
    model.rows.append(terms);
    model.row_lower.push_back(lower);
    model.row_upper.push_back(upper);
  }
}

std::vector<double> LocalModel::selected(const double* values) const {
  std::vector<double> own;
  own.reserve(columns.size());
  for (int j : columns) {
    own.push_back(values[j]);
  }
  return own;
}

Step LocalModel::step_between(std::span<const double> from, std::span<const double> to) const {
  Step step;
  for (size_t c = 0; c < columns.size(); c++) {
    if (from[c] != to[c]) {
      step.push_back({columns[c], from[c], to[c]});
    }
  }
  return step;
}

}  // namespace gd
