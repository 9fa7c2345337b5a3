#include "search/links.h"

#include <algorithm>

#include "parameters.h"

namespace gd {

Links::Links(const Formulation& model) : owner(model.cost.size(), -1) {
  int n = int(model.cost.size());
  model.rows.transpose_into(columns, n);
  for (int i = 0; i < model.rows.size(); i++) {
    auto is_continuous = [&](Entry term) { return !model.integer[term.index]; };
    continuous_terms.push_back(int(std::ranges::count_if(model.rows[i], is_continuous)));
  }
  Lines members;
  for (auto [y, z, on, minimum] : model.switches) {
    members.append(Line{{y, 1}, {z, 1}});
  }
  members.transpose_into(switches_of, n);
  for (int j = 0; j < n; j++) {
    for (Entry entry : model.integer[j] ? columns[j] : std::span<const Entry>{}) {
      follow_row(model, j, entry);
    }
    for (Entry entry : switches_of[j]) {
      int y = model.switches[entry.index].y;
      if (y != j) {
        governed.entries.push_back({y, 1});
        owner[y] = j;
      }
    }
    governed.close_line();
  }
}

void Links::follow_row(const Formulation& model, int j, Entry entry) {
  std::span<const Entry> row = model.rows[entry.index];
  size_t continuous = continuous_terms[entry.index];
  if (continuous != 1 && (row.size() > tuned::flips::kLongestLink || continuous + 1 != row.size())) {
    return;
  }
  for (Entry term : row) {
    if (!model.integer[term.index]) {
      governed.entries.push_back({term.index, 1});
      owner[term.index] = term.value * entry.value < 0 ? j : owner[term.index];
    }
  }
}

}  // namespace gd
