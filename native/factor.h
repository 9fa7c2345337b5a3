// The LU factors of a simplex basis, with product-form updates. Solves touch only non-zeros.
#pragma once
#include <algorithm>

#include "sparse.h"

class Factor {
 public:
  long long effort = 0;  // Entries touched.

  // Factorises as many of the `basic` columns as are independent, and completes them with row activities,
  // whose columns are the last m. On return basic[k] is the column at position k.
  void build(const Lines& columns, int rows, std::vector<int>& basic) {
    m = rows, work.reset(m), lower.clear(), upper.clear(), etas.clear(), eta_pivots.clear(), diagonal.clear();
    position.assign(m, -1), row_at.clear(), order.clear(), spikes.clear(), chosen.clear();
    for (int v : basic) chosen.entries.insert(chosen.entries.end(), columns[v].begin(), columns[v].end()), chosen.close_line();
    chosen.transpose_into(chosen_rows, m);
    active.assign(basic.size(), 1);
    peel_columns();
    peel_rows();
    eliminate_spikes();
    for (int& c : order) c = basic[c];
    for (int i = 0; i < m; i++) {
      if (position[i] >= 0) continue;
      position[i] = int(order.size()), row_at.push_back(i), order.push_back(columns.size() - m + i);
      diagonal.push_back(-1), lower.close_line(), upper.close_line();
    }
    basic = order;
    for (Entry& e : lower.entries) e.index = position[e.index];
    lower.transpose_into(lower_rows, m), upper.transpose_into(upper_rows, m);
    cost = 12LL * (m + lower.entries.size() + upper.entries.size()), effort += cost, wasted = 0;
  }

  // Later factorisations give up some sparsity for accuracy.
  void take_more_care() { threshold = std::min(4 * threshold, 0.99); }
  void forget_care() { threshold = kThreshold; }

  // Whether the updates have cost as much as a new factorisation would.
  bool worn() const { return wasted > cost || etas.size() >= 500; }

  void add_column(std::span<const Entry> column, double factor) {
    for (Entry e : column) work.add(position[e.index], factor * e.value);
  }
  void add_at(int k, double amount) { work.add(k, amount); }

  // B^-1 times the columns added, by position.
  void solve(Line& out) {
    substitute<true, false>(lower), substitute<false, true>(upper);
    for (int t = 0; t < etas.size(); t++) {
      double& value = work.values[eta_pivots[t].index];
      if (value != 0) work.add(etas[t], -(value /= eta_pivots[t].value)), waste(etas[t].size());
    }
    work.drain(out);
  }

  // The amounts added at positions times B^-1, by row.
  void solve_transposed(Line& out) {
    for (int t = etas.size() - 1; t >= 0; t--) {
      auto [k, pivot] = eta_pivots[t];
      double sum = work.values[k];
      for (Entry e : etas[t]) sum -= e.value * work.values[e.index];
      work.values[k] = 0;
      if (sum != 0) work.add(k, sum / pivot);
    }
    waste(etas.entries.size() / 2 + 2 * etas.size());
    substitute<true, true>(upper_rows), substitute<false, false>(lower_rows);
    work.drain(out);
    for (Entry& e : out) e.index = row_at[e.index];
  }

  // Replaces the column at position k by the one whose `solve` gave `column`.
  void update(int k, const Line& column) {
    for (Entry e : column) (e.index == k ? eta_pivots : etas.entries).push_back(e);
    etas.close_line();
  }

 private:
  static constexpr double kThreshold = 0.06;  // Of a pivot, relative to its column: sparsity against accuracy.
  static constexpr double kSingular = 1e-9;
  static constexpr int kBuckets = 8;
  int m = 0;
  double threshold = kThreshold;
  long long cost = 0, wasted = 0;
  Lines lower, upper, lower_rows, upper_rows, etas, chosen, chosen_rows;
  Line eta_pivots, line;
  Scatter work;
  std::vector<double> diagonal;
  std::vector<int> position, row_at, order, spikes, count, queue, buckets[kBuckets];
  std::vector<char> active;

  void waste(size_t amount) { wasted += amount, effort += amount; }

  template <bool ascending, bool divide>
  void substitute(const Lines& lines) {
    work.pattern.sweep<ascending>([&](int k) {
      double& value = work.values[k];
      if (std::fabs(value) <= Scatter::kNoise) return;
      if (divide) value /= diagonal[k];
      work.add(lines[k], -value), effort += 3 + lines[k].size();
    });
  }

  // Entries in rows that have a pivot go to U. The others go to L, where they keep their row for now.
  void place(int c, std::span<const Entry> column, Entry pivot) {
    for (Entry e : column) {
      if (position[e.index] >= 0) upper.entries.push_back({position[e.index], e.value});
      else if (e.index != pivot.index) lower.entries.push_back({e.index, e.value / pivot.value});
    }
    lower.close_line(), upper.close_line(), diagonal.push_back(pivot.value);
    position[pivot.index] = int(order.size()), row_at.push_back(pivot.index), order.push_back(c), active[c] = 0;
  }

  Entry largest_open(std::span<const Entry> column) const {
    Entry best{-1, 0};
    for (Entry e : column)
      if (position[e.index] < 0 && std::fabs(e.value) > std::fabs(best.value)) best = e;
    return best;
  }

  // Columns with one entry left need no elimination.
  void peel_columns() {
    count.resize(chosen.size()), queue.clear();
    for (int c = chosen.size() - 1; c >= 0; c--)
      if ((count[c] = int(chosen[c].size())) == 1) queue.push_back(c);
    for (size_t q = 0; q < queue.size(); q++) {
      Entry pivot = largest_open(chosen[queue[q]]);
      if (std::fabs(pivot.value) < kSingular) continue;
      place(queue[q], chosen[queue[q]], pivot);
      for (Entry e : chosen_rows[pivot.index])
        if (--count[e.index] == 1 && active[e.index]) queue.push_back(e.index);
    }
  }

  // Nor do rows with one entry left. Where there is none, the sparsest row is made one: its other
  // columns are set aside as spikes.
  void peel_rows() {
    count.assign(m, 0);
    auto file = [&](int i) {
      if (position[i] < 0 && count[i] > 0) buckets[std::min(count[i], kBuckets) - 1].push_back(i);
    };
    for (int c = 0; c < chosen.size(); c++)
      if (active[c])
        for (Entry e : chosen[c]) count[e.index]++;
    for (int i = 0; i < m; i++) file(i);
    for (int b = 0; b < kBuckets;) {
      if (buckets[b].empty()) {
        b++;
        continue;
      }
      int i = buckets[b].back();
      buckets[b].pop_back(), b = 0;
      if (position[i] >= 0 || count[i] == 0) continue;
      for (auto [c, value] : chosen_rows[i]) {
        if (!active[c]) continue;
        bool stable = position[i] < 0 && std::fabs(value) > std::max(kSingular, threshold * std::fabs(largest_open(chosen[c]).value));
        if (stable) place(c, chosen[c], {i, value});
        else active[c] = 0, spikes.push_back(c);
        for (Entry e : chosen[c])
          if (--count[e.index] < kBuckets) file(e.index);
      }
    }
  }

  // Left-looking elimination with partial pivoting. `work` is indexed by row here.
  void eliminate_spikes() {
    Bits reached;
    for (int c : spikes) {
      reached.reset(m);
      auto add = [&](std::span<const Entry> entries, double factor) {
        for (Entry e : entries) {
          work.add(e.index, factor * e.value);
          if (position[e.index] >= 0) reached.add(position[e.index]);
        }
        effort += 2 * entries.size();
      };
      add(chosen[c], 1);
      reached.sweep<true>([&](int k) { add(lower[k], -work.values[row_at[k]]); });
      work.drain(line);
      if (Entry pivot = largest_open(line); std::fabs(pivot.value) > kSingular) place(c, line, pivot);
    }
  }
};
