#include "model/tables.h"

#include <algorithm>
#include <numeric>

namespace gd {
namespace {

constexpr size_t kFewestOptions = 3;          // In a choice of two, plain propagation sees as much.
constexpr double kFinestIntegrality = 1e-13;  // A finer tolerance would be below the LP's rounding errors.

// The choice that more than half of the row's columns belong to, or -1.
int weighed_choice(std::span<const Entry> row, const std::vector<int>& column_choice) {
  int leader = -1;
  int lead = 0;
  for (Entry term : row) {  // Boyer and Moore's majority vote.
    leader = lead == 0 ? column_choice[term.index] : leader;
    lead += column_choice[term.index] == leader ? 1 : -1;
  }
  size_t count = std::ranges::count_if(row, [&](Entry term) { return column_choice[term.index] == leader; });
  return count >= kFewestOptions && 2 * count > row.size() ? leader : -1;
}

}  // namespace

ModelTables::ModelTables(const Formulation& model)
    : row_start(model.rows.start), row_lower(model.row_lower), row_upper(model.row_upper), cost(model.cost) {
  store_rows(model);
  store_switches(model);
  store_columns(model);
  find_choices(model);
  view = {.n = std::ssize(cost),
          .m = std::ssize(row_lower),
          .k = std::ssize(switch_on),
          .row_start = row_start.data(),
          .row_column = row_column.data(),
          .row_value = row_value.data(),
          .row_lower = row_lower.data(),
          .row_upper = row_upper.data(),
          .row_scope = row_scope.data(),
          .row_choice = row_choice.data(),
          .column_choice = column_choice.data(),
          .column_start = column_start.data(),
          .column_constraint = column_constraint.data(),
          .column_value = column_value.data(),
          .cost = cost.data(),
          .integrality = integrality.data(),
          .locks = locks.data(),
          .switch_variable = switch_variable.data(),
          .switch_binary = switch_binary.data(),
          .switch_on = switch_on.data(),
          .switch_minimum = switch_minimum.data(),
          .governed_start = governed_start.data(),
          .governed = governed.data()};
}

void ModelTables::store_rows(const Formulation& model) {
  std::vector<double> largest(cost.size(), 1);
  locks.resize(cost.size());
  row_column.reserve(model.rows.entries.size());
  row_value.reserve(model.rows.entries.size());
  for (int i = 0; i < model.rows.size(); i++) {
    bool has_integer = false;
    for (auto [j, value] : model.rows[i]) {
      row_column.push_back(j);
      row_value.push_back(value);
      largest[j] = larger(largest[j], std::fabs(value));
      locks[j] |= int(std::isfinite(row_lower[i])) << (value < 0);
      locks[j] |= int(std::isfinite(row_upper[i])) << (value > 0);
      has_integer |= model.integer[j] != 0;
    }
    row_scope.push_back(has_integer ? kRowsWithIntegers : kAllRows);
  }
  // Rounding must not move a row by more than the tolerance, whatever big M it holds.
  for (size_t j = 0; j < cost.size(); j++) {
    integrality.push_back(model.integer[j] ? larger(0.1 * kFeasible / largest[j], kFinestIntegrality) : 0);
  }
}

void ModelTables::store_switches(const Formulation& model) {
  governed_start.assign(cost.size() + 1, 0);
  for (auto [y, z, on, minimum] : model.switches) {
    switch_variable.push_back(y);
    switch_binary.push_back(z);
    switch_on.push_back(on);
    switch_minimum.push_back(minimum);
    row_scope.push_back(kSwitches);
    governed_start[z + 1]++;
  }
  std::partial_sum(governed_start.begin(), governed_start.end(), governed_start.begin());
  std::vector<int> next = governed_start;
  governed.resize(switch_binary.size());
  for (size_t s = 0; s < switch_binary.size(); s++) {
    governed[next[switch_binary[s]]++] = int(s);
  }
}

void ModelTables::store_columns(const Formulation& model) {
  auto for_each_entry = [&](auto visit) {
    for (int i = 0; i < model.rows.size(); i++) {
      for (auto [j, value] : model.rows[i]) {
        visit(i, j, value);
      }
    }
    for (size_t s = 0; s < switch_binary.size(); s++) {
      visit(model.rows.size() + int(s), switch_variable[s], 0.0);
      visit(model.rows.size() + int(s), switch_binary[s], 0.0);
    }
  };
  column_start.assign(cost.size() + 1, 0);
  for_each_entry([&](int /*constraint*/, int j, double /*value*/) { column_start[j + 1]++; });
  std::partial_sum(column_start.begin(), column_start.end(), column_start.begin());
  column_constraint.resize(column_start.back());
  column_value.resize(column_start.back());
  std::vector<int> next = column_start;
  for_each_entry([&](int constraint, int j, double value) {
    column_constraint[next[j]] = constraint;
    column_value[next[j]++] = value;
  });
}

// A choice is a set partitioning row, and goes by that row's number. Each column belongs to at most one.
void ModelTables::find_choices(const Formulation& model) {
  column_choice.assign(cost.size(), -1);
  auto is_option = [&](Entry term) {
    int j = term.index;
    return term.value == 1 && model.integer[j] && model.lower[j] == 0 && model.upper[j] == 1 &&
           column_choice[j] < 0;
  };
  for (int i = 0; i < model.rows.size(); i++) {
    std::span<const Entry> row = model.rows[i];
    if (row_lower[i] != 1 || row_upper[i] != 1 || row.size() < kFewestOptions ||
        !std::ranges::all_of(row, is_option)) {
      continue;
    }
    for (Entry term : row) {
      column_choice[term.index] = i;
    }
  }
  for (int i = 0; i < model.rows.size(); i++) {
    int choice = weighed_choice(model.rows[i], column_choice);
    row_choice.push_back(choice == i ? -1 : choice);
  }
}

}  // namespace gd
