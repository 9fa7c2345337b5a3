// What the host does to set up a region.
#pragma once
#include <vector>

#include "base/kernels.h"

namespace gd {

// Propagates the first slot's bounds from every open column. They stay as they were on a conflict.
inline bool tighten(const Model& model, const Batch& batch, int reach) {
  Domain domain{model, batch, reach};
  for (int j = 0; j < model.n; j++) {
    if (batch.lower[j] < batch.upper[j]) {
      domain.touch(j);
    }
  }
  bool feasible = domain.propagate();
  domain.settle(feasible);
  return feasible;
}

struct OpenPart {
  std::vector<int> free;  // The open columns, integers first.
  size_t n_integers = 0;
  std::vector<int> rows;  // Those with an open column.
};

inline OpenPart open_part(const Model& model, const double* lower, const double* upper) {
  OpenPart part;
  std::vector<int> continuous;
  std::vector<char> reached(model.m + model.k);
  for (int j = 0; j < model.n; j++) {
    if (lower[j] == upper[j]) {
      continue;
    }
    (model.integrality[j] > 0 ? part.free : continuous).push_back(j);
    for (int e = model.column_start[j]; e < model.column_start[j + 1]; e++) {
      reached[model.column_constraint[e]] = 1;
    }
  }
  for (int i = 0; i < model.m; i++) {
    if (reached[i]) {
      part.rows.push_back(i);
    }
  }
  part.n_integers = part.free.size();
  part.free.insert(part.free.end(), continuous.begin(), continuous.end());
  return part;
}

}  // namespace gd
