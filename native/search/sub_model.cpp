#include "search/sub_model.h"

#include "model/subproblem.h"
#include "parameters.h"

namespace gd {

std::vector<double> capped_upper(const Model& whole, const SubModelBounds& bounds, const double* flows,
                                 double draw) {
  std::span<const int> variables(whole.switch_variable, whole.k);
  double largest = 0;
  for (int y : variables) {
    largest = bounds.lower[y] < bounds.upper[y] ? larger(largest, flows[y]) : largest;
  }
  double cap = largest * std::lerp(tuned::sub_mip::kLeastCap, tuned::sub_mip::kMostCap, draw);
  std::vector<double> upper(bounds.own_upper, bounds.own_upper + whole.n);
  for (int y : variables) {
    upper[y] = bounds.lower[y] < bounds.upper[y] ? smaller(upper[y], cap) : upper[y];
  }
  return upper;
}

// To the row that is being added: a penalised column for each finite side.
void SubModel::add_slacks(const Model& whole, int i, double penalty) {
  for (double sign : {1.0, -1.0}) {
    if (std::isfinite(sign > 0 ? whole.row_lower[i] : whole.row_upper[i])) {
      model.rows.entries.push_back({int(columns.size()), sign});
      columns.push_back(-1);
      model.cost.push_back(penalty);
      model.lower.push_back(0);
      model.upper.push_back(kInfinity);
      model.integer.push_back(0);
    }
  }
}

SubModel::SubModel(const Model& whole, const SubModelBounds& bounds) : held(bounds.lower, whole.n) {
  OpenLines open = open_lines(whole, bounds.lower, bounds.upper, all_columns(whole));
  std::vector<int> position(whole.n, -1);
  auto include = [&](int j) {
    if (position[j] < 0) {
      bool keeps_own = whole.integrality[j] == 0 && bounds.lower[j] < bounds.upper[j];
      position[j] = int(columns.size());
      columns.push_back(j);
      model.cost.push_back(whole.cost[j]);
      model.lower.push_back(keeps_own ? bounds.own_lower[j] : bounds.lower[j]);
      model.upper.push_back(keeps_own ? bounds.own_upper[j] : bounds.upper[j]);
      model.integer.push_back(whole.integrality[j] > 0);
    }
    return position[j];
  };
  for (int j : open.free) {
    include(j);
  }
  for (int i : open.rows) {
    double activity = 0;
    for (int e = whole.row_start[i]; e < whole.row_start[i + 1]; e++) {
      int j = whole.row_column[e];
      if (position[j] < 0) {
        activity += whole.row_value[e] * bounds.lower[j];
      } else {
        model.rows.entries.push_back({position[j], whole.row_value[e]});
      }
    }
    if (bounds.penalty && bounds.penalty[i] < kInfinity) {
      add_slacks(whole, i, bounds.penalty[i]);
    }
    model.rows.close_line();
    model.row_lower.push_back(whole.row_lower[i] - activity);
    model.row_upper.push_back(whole.row_upper[i] - activity);
  }
  for (int s = 0; s < whole.k; s++) {
    int y = whole.switch_variable[s];
    int z = whole.switch_binary[s];
    if (bounds.lower[y] < bounds.upper[y] || bounds.lower[z] < bounds.upper[z]) {
      model.switches.push_back({include(y), include(z), whole.switch_on[s], whole.switch_minimum[s]});
    }
  }
  for (int j = 0; j < whole.n; j++) {
    model.offset += position[j] < 0 ? whole.cost[j] * bounds.lower[j] : 0;
  }
  work = 100 + double(whole.n + whole.k) / 100 + 0.1 * double(model.rows.entries.size());
}

void SubModel::cost_only_violations() {
  for (size_t c = 0; c < columns.size(); c++) {
    model.cost[c] = columns[c] < 0 ? model.cost[c] : 0;
  }
  model.offset = 0;
}

std::vector<double> SubModel::selected(const double* x) const {
  std::vector<double> values;
  for (int j : columns) {
    values.push_back(j >= 0 ? x[j] : 0);
  }
  return values;
}

std::vector<double> SubModel::completed(std::span<const double> values) const {
  std::vector<double> x(held.begin(), held.end());
  for (size_t c = 0; c < columns.size(); c++) {
    if (columns[c] >= 0) {
      x[columns[c]] = values[c];
    }
  }
  return x;
}

}  // namespace gd
