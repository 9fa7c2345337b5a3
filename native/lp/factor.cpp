#include "lp/factor.h"

#include <utility>

namespace gd {

constexpr double kSingular = 1e-9;

// In two parts, so that each addition need not wait for the last.
static double dot(std::span<const Entry> line, const std::vector<double>& values) {
  double even = 0;
  double odd = 0;
  size_t e = 0;
  for (; e + 1 < line.size(); e += 2) {
    even += line[e].value * values[line[e].index];
    odd += line[e + 1].value * values[line[e + 1].index];
  }
  return even + odd + (e < line.size() ? line[e].value * values[line[e].index] : 0);
}

long long Elimination::run(const Lines& columns, int m, std::vector<int>& basic, double threshold,
                           Triangles& factors) {
  out = &factors;
  out->lower.clear();
  out->upper.clear();
  out->inverse_diagonal.clear();
  out->position.assign(m, -1);
  out->row_at.clear();
  order.clear();
  chosen.clear();
  for (int variable : basic) {
    chosen.append(columns[variable]);
  }
  chosen.transpose_into(chosen_rows, m);
  active.assign(basic.size(), 1);

  peel_columns();
  out->singletons = int(order.size());
  peel_rows(threshold);
  long long effort = eliminate_nucleus(threshold);
  complete_with_activities(columns.size() - m, basic);
  for (Entry& entry : out->lower.entries) {
    entry.index = out->position[entry.index];
  }
  return effort;
}

// Entries in rows that have a pivot go to U. The others go to L, where they keep their row for now.
void Elimination::place(int c, std::span<const Entry> column, Entry pivot) {
  for (Entry entry : column) {
    if (out->position[entry.index] >= 0) {
      out->upper.entries.push_back({out->position[entry.index], entry.value});
    } else if (entry.index != pivot.index) {
      out->lower.entries.push_back({entry.index, entry.value / pivot.value});
    }
  }
  out->lower.close_line();
  out->upper.close_line();
  out->inverse_diagonal.push_back(1 / pivot.value);
  out->position[pivot.index] = int(order.size());
  out->row_at.push_back(pivot.index);
  order.push_back(c);
  active[c] = 0;
}

// The largest entry in a row that has no pivot.
Entry Elimination::largest_open(std::span<const Entry> column) const {
  Entry best{-1, 0};
  for (Entry entry : column) {
    if (out->position[entry.index] < 0 && std::fabs(entry.value) > std::fabs(best.value)) {
      best = entry;
    }
  }
  return best;
}

// Columns with one entry left need no elimination.
void Elimination::peel_columns() {
  count.resize(chosen.size());
  queue.clear();
  for (int c = chosen.size() - 1; c >= 0; c--) {
    count[c] = int(chosen[c].size());
    if (count[c] == 1) {
      queue.push_back(c);
    }
  }
  for (size_t next = 0; next < queue.size(); next++) {
    int c = queue[next];
    Entry pivot = largest_open(chosen[c]);
    if (std::fabs(pivot.value) < kSingular) {
      continue;
    }
    place(c, chosen[c], pivot);
    for (Entry entry : chosen_rows[pivot.index]) {
      if (--count[entry.index] == 1 && active[entry.index]) {
        queue.push_back(entry.index);
      }
    }
  }
}

// Nor do rows with one entry left, if that entry is stable.
void Elimination::peel_rows(double threshold) {
  int m = chosen_rows.size();
  count.assign(m, 0);
  for (int c = 0; c < chosen.size(); c++) {
    if (!active[c]) {
      continue;
    }
    for (Entry entry : chosen[c]) {
      count[entry.index]++;
    }
  }
  queue.clear();
  for (int i = 0; i < m; i++) {
    if (count[i] == 1 && out->position[i] < 0) {
      queue.push_back(i);
    }
  }
  for (size_t next = 0; next < queue.size(); next++) {
    peel_row(queue[next], threshold);
  }
}

void Elimination::peel_row(int i, double threshold) {
  for (auto [c, value] : chosen_rows[i]) {
    if (!active[c] ||
        std::fabs(value) <= std::max(kSingular, threshold * std::fabs(largest_open(chosen[c]).value))) {
      continue;
    }
    place(c, chosen[c], {i, value});
    for (Entry entry : chosen[c]) {
      if (--count[entry.index] == 1 && out->position[entry.index] < 0) {
        queue.push_back(entry.index);
      }
    }
  }
}

// A column that depends on others is left out.
long long Elimination::eliminate_nucleus(double threshold) {
  if (order.size() == active.size() || order.size() == out->position.size()) {
    return 0;
  }
  nucleus.start(chosen, active, out->position);
  for (auto pivot = nucleus.choose(threshold); pivot.column >= 0; pivot = nucleus.choose(threshold)) {
    place(pivot.column, nucleus.eliminate(pivot), pivot.entry);
  }
  return std::exchange(nucleus.effort, 0);
}

void Elimination::complete_with_activities(int first_activity, std::vector<int>& basic) {
  for (int& c : order) {
    c = basic[c];
  }
  for (int i = 0; i < chosen_rows.size(); i++) {
    if (out->position[i] >= 0) {
      continue;
    }
    out->position[i] = int(order.size());
    out->row_at.push_back(i);
    out->inverse_diagonal.push_back(-1);
    out->lower.close_line();
    out->upper.close_line();
    order.push_back(first_activity + i);
  }
  basic = order;
}

void Factor::build(const Lines& columns, int m, std::vector<int>& basic) {
  builds++;
  right_side.reset(m);
  etas.clear();
  eta_pivots.clear();
  build_effort = elimination.run(columns, m, basic, threshold, factors);
  factors.lower.transpose_into(lower_rows, m);
  factors.upper.transpose_into(upper_rows, m);
  build_effort += 12LL * (m + factors.lower.entries.size() + factors.upper.entries.size());
  effort += build_effort;
  wasted = 0;
}

// Solves with one triangular factor, in place. Its diagonal is one, unless it is to `divide`.
template <bool ascending, bool divide, bool dense>
void Factor::substitute(const Lines& lines) {
  long long touched = 0;
  auto eliminate = [&](int k) {
    double& value = right_side.values[k];
    if (std::fabs(value) <= Scatter::kNoise) {
      return;
    }
    if (divide) {
      value *= factors.inverse_diagonal[k];
    }
    right_side.add<dense>(lines[k], -value);
    touched += 3 + lines[k].size();
  };
  if (dense) {
    // The first positions are those of singleton columns, which have no entries in L.
    int first = divide ? 0 : factors.singletons;
    for (int step = first; step < lines.size(); step++) {
      eliminate(ascending ? step : lines.size() - 1 - step + first);
    }
  } else {
    right_side.pattern.visit<ascending>(eliminate);
  }
  effort += dense ? (touched + lines.size()) / 2 : touched;
}

template <bool dense>
void Factor::solve_as(Line& out) {
  substitute<true, false, dense>(factors.lower);
  substitute<false, true, dense>(factors.upper);
  for (int t = 0; t < etas.size(); t++) {
    double& value = right_side.values[eta_pivots[t].index];
    if (value == 0) {
      continue;
    }
    value /= eta_pivots[t].value;
    right_side.add<dense>(etas[t], -value);
    waste(etas[t].size() / (1 + dense));
  }
  right_side.drain<dense>(out);
}

void Factor::solve(Line& out) {
  column_density.is_high() ? solve_as<true>(out) : solve_as<false>(out);
  column_density.note(out.size(), right_side.values.size());
}

template <bool dense>
void Factor::solve_transposed_as(Line& out) {
  for (int t = etas.size() - 1; t >= 0; t--) {
    auto [k, pivot] = eta_pivots[t];
    double sum = right_side.values[k] - dot(etas[t], right_side.values);
    right_side.values[k] = 0;
    if (sum != 0) {
      right_side.add(k, sum / pivot);
    }
  }
  waste(etas.entries.size() / 3 + 2 * etas.size());
  substitute<true, true, dense>(upper_rows);
  substitute<false, false, dense>(lower_rows);
  right_side.drain<dense>(out);
}

void Factor::solve_transposed(Line& out) {
  row_density.is_high() ? solve_transposed_as<true>(out) : solve_transposed_as<false>(out);
  row_density.note(out.size(), right_side.values.size());
  for (Entry& entry : out) {
    entry.index = factors.row_at[entry.index];
  }
}

}  // namespace gd
