// What the host does to set up a subproblem.
#pragma once
#include <algorithm>
#include <ranges>
#include <vector>

#include "base/kernels.h"
#include "base/scratch.h"

namespace gd {

inline auto all_columns(const Model& model) {
  return std::views::iota(0, int(model.n));
}

// Propagates the first slot's bounds from the open ones among the columns. A conflict leaves them as they
// were.
template <class Columns>
bool tighten(const Model& model, const Batch& batch, int scope, const Columns& columns) {
  BatchedDomain domain{model, batch, scope};
  for (int j : columns) {
    if (batch.lower[j] < batch.upper[j]) {
      domain.touch(j);
    }
  }
  bool feasible = domain.propagate();
  domain.settle(feasible);
  return feasible;
}

struct OpenLines {
  std::vector<int> free;  // The open columns, integers first.
  size_t n_integers = 0;
  std::vector<int> rows;  // Those with an open column.

  // The subproblem of these lines, in which every row must hold.
  Subproblem subproblem(const double* lower, const double* upper, const double* current) const {
    return {.seed = 0,
            .n_free = std::ssize(free),
            .n_integers = static_cast<long long>(n_integers),
            .n_rows = std::ssize(rows),
            .scope = kAllRows,
            .soft = 0,
            .free = free.data(),
            .rows = rows.data(),
            .lower = lower,
            .upper = upper,
            .current = current,
            .penalty = nullptr};
  }
};

// `columns` are in ascending order, and include every open one.
template <class Columns>
OpenLines open_lines(const Model& model, const double* lower, const double* upper, const Columns& columns) {
  constexpr int kSortingCost = 16;  // Times that of a pass. Sorting pays for a small share of the rows.
  OpenLines open;
  std::vector<int> continuous;
  ScratchFlags is_listed(model.m);
  for (int j : columns) {
    if (lower[j] == upper[j]) {
      continue;
    }
    (model.integrality[j] > 0 ? open.free : continuous).push_back(j);
    for (int e = model.column_start[j]; e < model.column_start[j + 1]; e++) {
      int i = model.column_constraint[e];
      if (i < model.m && !is_listed[i]) {
        is_listed.set(i, 1);
        open.rows.push_back(i);
      }
    }
  }
  if (kSortingCost * std::ssize(open.rows) < model.m) {
    std::ranges::sort(open.rows);
  } else {
    std::ranges::copy_if(std::views::iota(0, int(model.m)), open.rows.begin(),
                         [&](int i) { return is_listed[i]; });
  }
  open.n_integers = open.free.size();
  open.free.insert(open.free.end(), continuous.begin(), continuous.end());
  return open;
}

}  // namespace gd
