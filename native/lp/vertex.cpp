#include "lp/vertex.h"

#include <utility>

namespace gd {
namespace {

double entry_at(const Line& line, int index) {
  auto found =
      std::lower_bound(line.begin(), line.end(), index, [](Entry entry, int i) { return entry.index < i; });
  return found != line.end() && found->index == index ? found->value : 0;
}

}  // namespace

void Vertex::load(const LinearProgram& given) {
  lp.load(given);
  widen();
  factor.forget_care();
  value.assign(lp.variables(), 0);
  products.reset(lp.variables());
  basic.clear();
  stale = true;
}

void Vertex::set_basis(const Basis& basis) {
  stale = true;
  basic.clear();
  for (int v = 0; v < lp.variables(); v++) {
    int status = v < lp.n ? basis.columns[v] : basis.rows[v - lp.n];
    if (status == kBasic) {
      basic.push_back(v);
    }
    value[v] = status == kAtUpper ? lp.upper[v] : lp.lower[v];
    if (std::isinf(value[v])) {
      value[v] = 0;
    }
  }
}

void Vertex::refactor() {
  factor.build(lp.columns, lp.m, basic);
  place.assign(lp.variables(), -1);
  rises.assign(lp.variables(), 0);
  falls.assign(lp.variables(), 0);
  suspects.reset(lp.m);
  attractive.reset(lp.variables());
  for (int k = 0; k < lp.m; k++) {
    place[basic[k]] = k;
    value[basic[k]] = 0;
    suspects.add(k);
  }
  for (int v = 0; v < lp.variables(); v++) {
    if (place[v] >= 0) {
      continue;
    }
    value[v] = resting(v);
    if (value[v] != 0) {
      factor.add_column(lp.columns[v], value[v]);
    }
    note_freedom(v);
  }
  stale = false;
  follow_bounds();

  reduced = lp.cost;
  for (int k = 0; k < lp.m; k++) {
    double cost = std::exchange(reduced[basic[k]], 0);
    if (cost != 0) {
      factor.add_at(k, cost);
    }
  }
  factor.solve_transposed(multipliers);
  multiply_row();
  for (Entry entry : row) {
    reduced[entry.index] -= entry.value;
  }
  factor.effort += 4 * lp.variables();
}

void Vertex::rebound(int v, double lower, double upper) {
  lp.lower[v] = lower;
  lp.upper[v] = upper;
  if (is_narrow && !is_live[v] && lower < upper && std::ranges::find(revived, v) == revived.end()) {
    revived.push_back(v);
  }
  if (stale) {
    return;
  }
  if (place[v] >= 0) {
    return suspects.add(place[v]);
  }
  double rest = resting(v);
  double cheaper = reduced[v] < 0 ? upper : lower;
  if (follows_costs && std::fabs(reduced[v]) > kZero && std::isfinite(cheaper)) {
    rest = cheaper;
  }
  if (rest != value[v]) {
    factor.add_column(lp.columns[v], rest - value[v]);
    value[v] = rest;
  }
  note_freedom(v);
}

void Vertex::change_sides(int v) {
  double other = rises[v] ? lp.upper[v] : lp.lower[v];
  factor.add_column(lp.columns[v], other - value[v]);
  value[v] = other;
  note_freedom(v);
}

void Vertex::follow_bounds() {
  if (stale) {
    return;
  }
  factor.solve(column);
  move_basics(1);
}

void Vertex::adopt_costs(Line& new_costs) {
  for (auto [v, cost] : new_costs) {
    double rise = cost - std::exchange(lp.cost[v], cost);
    if (stale) {
      continue;
    }
    if (place[v] >= 0) {
      factor.add_at(place[v], rise);
    } else {
      reduced[v] += rise;
      attractive.add(v);
    }
  }
  if (!stale && !new_costs.empty()) {
    factor.solve_transposed(multipliers);
    multiply_row();
    lower_reduced_costs(1);
  }
  new_costs.clear();
}

void Vertex::solve_column(int v) {
  factor.add_column(lp.columns[v], 1);
  factor.solve(column);
}

void Vertex::solve_multipliers(int k) {
  factor.add_at(k, 1);
  factor.solve_transposed(multipliers);
}

void Vertex::narrow() {
  is_narrow = true;
  revived.clear();
  is_live.resize(lp.variables());
  for (int v = 0; v < lp.variables(); v++) {
    is_live[v] = lp.lower[v] < lp.upper[v];
  }
  live_rows.clear();
  for (int i = 0; i < lp.m; i++) {
    for (Entry entry : lp.rows[i]) {
      if (is_live[entry.index]) {
        live_rows.entries.push_back(entry);
      }
    }
    live_rows.close_line();
  }
  factor.effort += lp.rows.entries.size();
}

void Vertex::add_revived() {
  residual.assign(lp.m, 0);
  for (auto [i, multiplier] : multipliers) {
    residual[i] = multiplier;
  }
  for (int v : revived) {
    double product = 0;
    for (auto [i, entry] : lp.columns[v]) {
      product += entry * residual[i];
    }
    products.add(v, product);
    factor.effort += lp.columns[v].size();
  }
  factor.effort += multipliers.size() + lp.m / 16;
}

void Vertex::multiply_row() {
  bool dense = 20 * multipliers.size() > size_t(lp.variables());
  const Lines& rows = is_narrow ? live_rows : lp.rows;
  for (auto [i, multiplier] : multipliers) {
    dense ? products.add<true>(rows[i], multiplier) : products.add<false>(rows[i], multiplier);
    factor.effort += rows[i].size() / (1 + dense);
  }
  if (is_narrow && !revived.empty()) {
    add_revived();
  }
  if (dense) {
    for (int v : basic) {
      products.values[v] = 0;
    }
    products.drain<true>(row);
  } else {
    products.drain(row);
    std::erase_if(row, [&](Entry entry) { return place[entry.index] >= 0; });
  }
  factor.effort += 3 * row.size();
}

double Vertex::pivot_entry(int k, int in) const {
  double pivot = entry_at(column, k);
  return std::fabs(pivot - entry_at(row, in)) < 1e-5 * std::fabs(pivot) ? pivot : 0;
}

void Vertex::exchange(int k, int in, double pivot, double target) {
  int out = basic[k];
  double step = (value[out] - target) / pivot;
  move_basics(step);
  value[in] += step;
  value[out] = target;

  double dual_step = reduced[in] / pivot;
  lower_reduced_costs(dual_step);
  reduced[in] = 0;
  reduced[out] = -dual_step;

  basic[k] = in;
  place[in] = k;
  place[out] = -1;
  rises[in] = 0;
  falls[in] = 0;
  note_freedom(out);
  factor.update(k, column);
}

void Vertex::flip(int v, double direction) {
  move_basics(direction * (lp.upper[v] - lp.lower[v]));
  value[v] = direction > 0 ? lp.upper[v] : lp.lower[v];
  note_freedom(v);
}

bool Vertex::accurate() {
  residual.assign(lp.m, 0);
  for (int v = 0; v < lp.variables(); v++) {
    if (value[v] == 0) {
      continue;
    }
    for (Entry entry : lp.columns[v]) {
      residual[entry.index] += entry.value * value[v];
    }
  }
  for (int i = 0; i < lp.m; i++) {
    double allowed = kZero / lp.unit[lp.n + i] + 1e-10 * std::fabs(value[lp.n + i]);
    if (!(std::fabs(residual[i]) <= allowed)) {
      return false;
    }
  }
  return true;
}

// The bound at which a non-basic variable rests: the nearer one.
double Vertex::resting(int v) const {
  if (lp.lower[v] == -kInfinity && lp.upper[v] == kInfinity) {
    return 0;
  }
  return value[v] - lp.lower[v] <= lp.upper[v] - value[v] ? lp.lower[v] : lp.upper[v];
}

void Vertex::note_freedom(int v) {
  rises[v] = value[v] < lp.upper[v];
  falls[v] = value[v] > lp.lower[v];
  attractive.add(v);
}

void Vertex::move_basics(double step) {
  for (Entry entry : column) {
    value[basic[entry.index]] -= step * entry.value;
    suspects.add(entry.index);
  }
}

void Vertex::lower_reduced_costs(double step) {
  for (Entry entry : row) {
    reduced[entry.index] -= step * entry.value;
    attractive.add(entry.index);
  }
}

}  // namespace gd
