#include "lp/markowitz.h"

#include <algorithm>
#include <utility>

namespace gd {

constexpr double kSmallestFactorPivot = 1e-9;
constexpr int kLinesSearched = 4;  // Once there is a candidate. A longer search saves little fill.

void CountLists::reset(int members, int largest_count) {
  head.assign(largest_count + 1, -1);
  next.resize(members);
  previous.resize(members);
}

void CountLists::insert(int member, int count) {
  next[member] = head[count];
  previous[member] = -count - 1;
  if (head[count] >= 0) {
    previous[head[count]] = member;
  }
  head[count] = member;
}

void CountLists::remove(int member) {
  int before = previous[member];
  (before >= 0 ? next[before] : head[-before - 1]) = next[member];
  if (next[member] >= 0) {
    previous[next[member]] = before;
  }
}

void Markowitz::start(const Lines& chosen, const std::vector<char>& active,
                      const std::vector<int>& position) {
  int m = int(position.size());
  int n = chosen.size();
  open.resize(std::max<size_t>(open.size(), n));
  closed.resize(open.size());
  rows.resize(std::max<size_t>(rows.size(), m));
  largest.assign(n, -1);
  multiplier.assign(m, 0);
  seen_in.assign(m, 0);
  updates = 0;
  largest_count = int(std::max(std::ranges::count(active, 1), std::ranges::count(position, -1)));
  columns_by_count.reset(n, largest_count);
  rows_by_count.reset(m, largest_count);
  for (int i = 0; i < m; i++) {
    rows[i].clear();
  }
  for (int c = 0; c < n; c++) {
    if (!active[c]) {
      continue;
    }
    open[c].clear();
    closed[c].clear();
    for (Entry entry : chosen[c]) {
      (position[entry.index] < 0 ? open : closed)[c].push_back(entry);
    }
    for (Entry entry : open[c]) {
      rows[entry.index].push_back(c);
    }
    columns_by_count.insert(c, int(open[c].size()));
    effort += 4 * chosen[c].size();
  }
  for (int i = 0; i < m; i++) {
    if (position[i] < 0) {
      rows_by_count.insert(i, int(rows[i].size()));
    }
  }
}

bool Markowitz::is_stable(int c, double value, double threshold) {
  if (largest[c] < 0) {
    for (Entry entry : open[c]) {
      largest[c] = std::max(largest[c], std::fabs(entry.value));
    }
  }
  return std::fabs(value) > kSmallestFactorPivot && std::fabs(value) >= threshold * largest[c];
}

Markowitz::Pivot Markowitz::choose(double threshold) {
  Pivot best;
  size_t least_fill = SIZE_MAX;
  int searched = 0;
  auto consider = [&](int c, Entry entry) {
    size_t fill = (open[c].size() - 1) * (rows[entry.index].size() - 1);
    if (fill < least_fill && is_stable(c, entry.value, threshold)) {
      least_fill = fill;
      best = {c, entry};
    }
  };
  // A line without a stable entry is set aside until an elimination changes it. Otherwise every search would
  // pass it again.
  auto ends_search = [&](CountLists& lists, int line, int count) {
    if (best.column < 0) {
      lists.remove(line);
      lists.insert(line, 0);
    }
    return best.column >= 0 &&
           (++searched >= kLinesSearched || least_fill <= size_t(count - 1) * (count - 1));
  };
  for (int count = 1; count <= largest_count; count++) {
    for (int next = columns_by_count.first(count); next >= 0;) {
      int c = std::exchange(next, columns_by_count.after(next));
      for (Entry entry : open[c]) {
        consider(c, entry);
      }
      effort += 2 * count;
      if (ends_search(columns_by_count, c, count)) {
        return best;
      }
    }
    for (int next = rows_by_count.first(count); next >= 0;) {
      int i = std::exchange(next, rows_by_count.after(next));
      for (int c : rows[i]) {
        consider(c, *std::ranges::find(open[c], i, &Entry::index));
        effort += open[c].size();
      }
      if (ends_search(rows_by_count, i, count)) {
        return best;
      }
    }
  }
  return best;
}

// Subtracts the multiple of the pivot's column that clears this one in the pivot's row.
void Markowitz::update(int c, Pivot pivot) {
  Line& column = open[c];
  auto in_row = std::ranges::find(column, pivot.entry.index, &Entry::index);
  double value = in_row->value;
  closed[c].push_back(*in_row);
  *in_row = column.back();
  column.pop_back();
  updates++;
  for (Entry& entry : column) {
    entry.value -= value * multiplier[entry.index];
    seen_in[entry.index] = updates;
  }
  for (Entry entry : open[pivot.column]) {
    if (entry.index != pivot.entry.index && seen_in[entry.index] != updates) {
      column.push_back({entry.index, -value * multiplier[entry.index]});
      rows[entry.index].push_back(c);
    }
  }
  largest[c] = -1;
  columns_by_count.remove(c);
  columns_by_count.insert(c, int(column.size()));
  effort += 8 + 2 * column.size();
}

const Line& Markowitz::eliminate(Pivot pivot) {
  const Line& column = open[pivot.column];
  columns_by_count.remove(pivot.column);
  for (auto [i, value] : column) {
    std::vector<int>& row = rows[i];
    *std::ranges::find(row, pivot.column) = row.back();
    row.pop_back();
    rows_by_count.remove(i);
    multiplier[i] = value / pivot.entry.value;
    effort += 4 + row.size() / 2;
  }
  for (int c : rows[pivot.entry.index]) {
    update(c, pivot);
  }
  for (Entry entry : column) {
    multiplier[entry.index] = 0;
    if (entry.index != pivot.entry.index) {
      rows_by_count.insert(entry.index, int(rows[entry.index].size()));
    }
  }
  Line& all = closed[pivot.column];
  all.insert(all.end(), column.begin(), column.end());
  return all;
}

}  // namespace gd
