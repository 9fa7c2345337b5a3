// Launches the kernels on the CPU.
#include "kernels.h"

using namespace gd;

namespace {

void enter_region(Table model, Table region, Table batch, int slots) {
  for (int slot = 0; slot < slots; slot++) enter(unpack<Model>(model), unpack<Region>(region), unpack<Batch>(batch), slot);
}

void advance_dives(Table model, Table region, Table batch, int slots) {
  *unpack<Batch>(batch).n_changes = 0;
  for (int slot = 0; slot < slots; slot++) advance(unpack<Model>(model), unpack<Region>(region), unpack<Batch>(batch), slot);
}

// Propagates the first slot's bounds from every open column. They stay as they were on a conflict.
bool tighten(const Model& model, const Batch& d, int reach) {
  Domain domain{model, d, reach};
  for (int j = 0; j < model.n; j++)
    if (d.lower[j] < d.upper[j]) domain.touch(j);
  bool feasible = domain.propagate();
  domain.settle(feasible);
  return feasible;
}

// The open columns (integers first), the number of those integers, and the rows with an open column.
nb::tuple open_part(Table table, Array<const double> lower, Array<const double> upper) {
  const Model& model = unpack<Model>(table);
  std::vector<int> free, continuous, rows;
  std::vector<char> reached(model.m + model.k);
  for (int j = 0; j < model.n; j++) {
    if (lower.data()[j] == upper.data()[j]) continue;
    (model.integrality[j] > 0 ? free : continuous).push_back(j);
    for (int e = model.column_start[j]; e < model.column_start[j + 1]; e++) reached[model.column_constraint[e]] = 1;
  }
  for (int i = 0; i < model.m; i++)
    if (reached[i]) rows.push_back(i);
  size_t integers = free.size();
  free.insert(free.end(), continuous.begin(), continuous.end());
  return nb::make_tuple(to_numpy(std::move(free)), integers, to_numpy(std::move(rows)));
}

}  // namespace

void bind_kernels(nb::module_& module) {
  module.def("enter_region", enter_region, ReleaseGil());
  module.def("advance_dives", advance_dives, ReleaseGil());
  module.def("tighten", [](Table model, Table batch, int reach) {
    return tighten(unpack<Model>(model), unpack<Batch>(batch), reach);
  }, ReleaseGil());
  module.def("open_part", open_part);
}
