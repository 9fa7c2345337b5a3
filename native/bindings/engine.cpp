// The engine without simplex: fix-and-propagate dives, local searches, and what completes their points.
#include "bindings/arrays.h"
#include "fix_and_propagate.h"
#include "guide.h"
#include "local_search.h"
#include "lp/completion.h"
#include "lp/dual_bound.h"
#include "lp/relaxation.h"
#include "search/trim.h"

namespace gd::bindings {
namespace {

// The kernels share their loops through many small lambdas, which the compiler would not all inline.
[[gnu::flatten]] void run_fix_prop(Table model, Table subproblem, Table batch, int slots) {
  for (int slot = 0; slot < slots; slot++) {
    fix_and_propagate(unpack<Model>(model), unpack<Subproblem>(subproblem), unpack<FixPropBatch>(batch),
                      slot);
  }
}

[[gnu::flatten]] void run_local_searches(Table model, Table subproblem, Table batch, int slots) {
  for (int slot = 0; slot < slots; slot++) {
    search_locally(unpack<Model>(model), unpack<Subproblem>(subproblem), unpack<LocalSearchBatch>(batch),
                   slot);
  }
}

bool fits(const Relaxation& lp, const Floats& by_column, const Floats& by_row) {
  return by_column.size() == lp.cost.size() && by_row.size() == lp.row_lower.size();
}

Basis basis_near(const Relaxation& lp, Floats x, Floats y) {
  require_sizes(fits(lp, x, y));
  return guess_basis(lp, to_span(x), to_span(y));
}

double bound_from_prices(const Relaxation& lp, Floats y, Floats lower, Floats upper) {
  require_sizes(y.size() == lp.row_lower.size() && lower.size() == lp.cost.size() &&
                upper.size() == lp.cost.size());
  return dual_bound(lp, to_span(y), {lower.data(), upper.data()}, {lp.lower.data(), lp.upper.data()}).value +
         lp.offset;
}

bool trim_point(Table model, Floats lower, Floats upper, Array<double> x) {
  return trim(unpack<Model>(model), lower.data(), upper.data(), x.data());
}

nb::object guide_from(Table table, Floats x, Floats upper, Array<const bool> linked) {
  const Model& model = unpack<Model>(table);
  require_sizes(std::cmp_equal(x.size(), model.n) && upper.size() == x.size() && linked.size() == x.size());
  return to_numpy(without_gil([&] {
    Guide guide(model, x.data(), upper.data(), linked.data());
    std::vector<double> values(model.n);
    for (int j = 0; j < model.n; j++) {
      values[j] = guide.at(j);
    }
    return values;
  }));
}

}  // namespace

void bind_engine(nb::module_& module) {
  module.def("run_fix_prop", run_fix_prop, ReleaseGil());
  module.def("guess_basis", basis_near, ReleaseGil());
  module.def("run_local_searches", run_local_searches, ReleaseGil());
  module.def("trim", trim_point, nb::arg("model"), nb::arg("lower"), nb::arg("upper"),
             nb::arg("x").noconvert(), ReleaseGil());
  module.def("dual_bound", bound_from_prices, ReleaseGil());
  module.def("guide_from", guide_from);
  nb::class_<Completion>(module, "Completion")
      .def(nb::init<const Relaxation&, const Basis&, const Stop&, double>(), ReleaseGil())
      .def_prop_ro("status", [](const Completion& self) { return int(self.status); })
      .def_prop_ro("x", [](const Completion& self) { return to_numpy(self.x); })
      .def_ro("pivots", &Completion::pivots)
      .def_ro("work", &Completion::work);
}

}  // namespace gd::bindings
