#include "lp/factor.h"

namespace gd {

constexpr double kSingular = 1e-9;

long long Elimination::run(const Lines& columns, int m, std::vector<int>& basic, double threshold,
                           Triangles& factors) {
  out = &factors;
  out->lower.clear();
  out->upper.clear();
  out->diagonal.clear();
  out->position.assign(m, -1);
  out->row_at.clear();
  order.clear();
  spikes.clear();
  chosen.clear();
  for (int variable : basic) {
    chosen.append(columns[variable]);
  }
  chosen.transpose_into(chosen_rows, m);
  active.assign(basic.size(), 1);

  peel_columns();
  peel_rows(threshold);
  long long effort = eliminate_spikes();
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
  out->diagonal.push_back(pivot.value);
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

// Nor do rows with one entry left. Where there is none, the sparsest row is made one.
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
  for (int i = 0; i < m; i++) {
    file_row(i);
  }
  int bucket = 0;
  while (bucket < kBuckets) {
    if (buckets[bucket].empty()) {
      bucket++;
      continue;
    }
    int i = buckets[bucket].back();
    buckets[bucket].pop_back();
    bucket = 0;
    if (out->position[i] < 0 && count[i] > 0) {
      peel_row(i, threshold);
    }
  }
}

// The row's first stable entry becomes its pivot. Its other columns are set aside as spikes.
void Elimination::peel_row(int i, double threshold) {
  for (auto [c, value] : chosen_rows[i]) {
    if (!active[c]) {
      continue;
    }
    bool stable =
        out->position[i] < 0 &&
        std::fabs(value) > std::max(kSingular, threshold * std::fabs(largest_open(chosen[c]).value));
    if (stable) {
      place(c, chosen[c], {i, value});
    } else {
      active[c] = 0;
      spikes.push_back(c);
    }
    for (Entry entry : chosen[c]) {
      if (--count[entry.index] < kBuckets) {
        file_row(entry.index);
      }
    }
  }
}

void Elimination::file_row(int i) {
  if (out->position[i] < 0 && count[i] > 0) {
    buckets[std::min(count[i], kBuckets) - 1].push_back(i);
  }
}

// Left-looking elimination with partial pivoting. A spike that depends on earlier columns is left out.
long long Elimination::eliminate_spikes() {
  int m = chosen_rows.size();
  long long effort = 0;
  Bits reached;  // Positions whose column of L must still be applied.
  auto add = [&](std::span<const Entry> entries, double factor) {
    for (Entry entry : entries) {
      spike.add(entry.index, factor * entry.value);
      if (out->position[entry.index] >= 0) {
        reached.add(out->position[entry.index]);
      }
    }
    effort += 2 * entries.size();
  };
  if (!spikes.empty()) {
    spike.reset(m);
  }
  for (int c : spikes) {
    reached.reset(m);
    effort += m / 16;
    add(chosen[c], 1);
    reached.sweep<true>([&](int k) { add(out->lower[k], -spike.values[out->row_at[k]]); });
    spike.drain(spike_entries);
    Entry pivot = largest_open(spike_entries);
    if (std::fabs(pivot.value) > kSingular) {
      place(c, spike_entries, pivot);
    }
  }
  return effort;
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
    out->diagonal.push_back(-1);
    out->lower.close_line();
    out->upper.close_line();
    order.push_back(first_activity + i);
  }
  basic = order;
}

void Factor::build(const Lines& columns, int m, std::vector<int>& basic) {
  right_side.reset(m);
  etas.clear();
  eta_pivots.clear();
  effort += elimination.run(columns, m, basic, threshold, factors);
  factors.lower.transpose_into(lower_rows, m);
  factors.upper.transpose_into(upper_rows, m);
  build_effort = 12LL * (m + factors.lower.entries.size() + factors.upper.entries.size());
  effort += build_effort;
  wasted = 0;
}

// Solves with one triangular factor, in place.
template <bool ascending, bool divide>
void Factor::substitute(const Lines& lines) {
  right_side.pattern.sweep<ascending>([&](int k) {
    double& value = right_side.values[k];
    if (std::fabs(value) <= Scatter::kNoise) {
      return;
    }
    if (divide) {
      value /= factors.diagonal[k];
    }
    right_side.add(lines[k], -value);
    effort += 3 + lines[k].size();
  });
}

void Factor::solve(Line& out) {
  substitute<true, false>(factors.lower);
  substitute<false, true>(factors.upper);
  for (int t = 0; t < etas.size(); t++) {
    double& value = right_side.values[eta_pivots[t].index];
    if (value == 0) {
      continue;
    }
    value /= eta_pivots[t].value;
    right_side.add(etas[t], -value);
    waste(etas[t].size());
  }
  right_side.drain(out);
}

void Factor::solve_transposed(Line& out) {
  for (int t = etas.size() - 1; t >= 0; t--) {
    auto [k, pivot] = eta_pivots[t];
    double sum = right_side.values[k];
    for (Entry entry : etas[t]) {
      sum -= entry.value * right_side.values[entry.index];
    }
    right_side.values[k] = 0;
    if (sum != 0) {
      right_side.add(k, sum / pivot);
    }
  }
  waste(etas.entries.size() / 2 + 2 * etas.size());
  substitute<true, true>(upper_rows);
  substitute<false, false>(lower_rows);
  right_side.drain(out);
  for (Entry& entry : out) {
    entry.index = factors.row_at[entry.index];
  }
}

}  // namespace gd
