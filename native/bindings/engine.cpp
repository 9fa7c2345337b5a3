// The engine without simplex: fix-and-propagate dives, local searches and PDHG.
#include "bindings/arrays.h"
#include "fix_and_propagate.h"
#include "guide.h"
#include "local_search.h"
#include "lp/completion.h"
#include "lp/dual_bound.h"
#include "lp/pdhg.h"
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

void require_sizes(bool fit) {
  if (!fit) {
    throw nb::value_error("an array does not fit the LP");
  }
}

bool fits(const Relaxation& lp, const Floats& by_column, const Floats& by_row) {
  return by_column.size() == lp.cost.size() && by_row.size() == lp.row_lower.size();
}

void construct_pdhg(Pdhg* self, const Relaxation& lp, Floats column_reach, Floats row_reach) {
  require_sizes(column_reach.size() == 0 || fits(lp, column_reach, row_reach));
  new (self) Pdhg(lp, to_span(column_reach), to_span(row_reach));
}

Basis basis_near(const Relaxation& lp, Floats x, Floats y) {
  require_sizes(fits(lp, x, y));
  return guess_basis(lp, to_span(x), to_span(y));
}

void start_at(Pdhg& self, Floats x, Floats y) {
  require_sizes(x.size() == self.n_columns() && y.size() == self.n_rows());
  self.start_at(to_span(x), to_span(y));
}

void set_costs(Pdhg& self, Floats costs) {
  require_sizes(costs.size() == self.n_columns());
  self.set_costs(to_span(costs));
}

nb::object make_feasible(Pdhg& self, const Relaxation& lp, long long most_iterations, const Stop& stop,
                         ThreadPool& pool) {
  require_sizes(lp.cost.size() == self.n_columns() && lp.row_lower.size() == self.n_rows());
  std::vector<double> x;
  {
    nb::gil_scoped_release released;
    x = self.make_feasible(lp, most_iterations, stop, &pool);
  }
  return x.size() == lp.cost.size() ? to_numpy(std::move(x)) : nb::none();
}

double bound_from_prices(const Relaxation& lp, Floats y, Floats lower, Floats upper) {
  require_sizes(y.size() == lp.row_lower.size() && lower.size() == lp.cost.size() &&
                upper.size() == lp.cost.size());
  return dual_bound(lp, to_span(y), to_span(lower), to_span(upper)).value + lp.offset;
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

// The members of the struct PdhgSide, and `place`. The arrays are the solver's own, and keep it alive.
nb::dict side_members(nb::handle solver, SlicedSide& side) {
  nb::dict members;
  auto share = [&]<class T>(const char* name, const T* data, size_t size) {
    members[name] = nb::cast(nb::ndarray<nb::numpy, T>(const_cast<T*>(data), {size}, solver));
  };
  PdhgSide view = side.view();
  members["slices"] = view.slices;
  share("place", side.place.data(), side.place.size());
  share("slice_start", view.slice_start, view.slices + 1);
  share("index", view.index, side.entries());
  share("value", view.value, side.entries());
  share("cost", view.cost, side.size());
  share("lower", view.lower, side.size());
  share("upper", view.upper, side.size());
  share("unit", view.unit, side.size());
  share("step", view.step, side.size());
  share("reach", view.reach, side.size());
  share("anchor", view.anchor, side.size());
  share("point", view.point, side.size());
  share("reflected", view.reflected, side.size());
  share("stepped", view.stepped, side.size());
  return members;
}

nb::tuple sides(nb::handle solver) {
  Pdhg& self = nb::cast<Pdhg&>(solver);
  return nb::make_tuple(side_members(solver, self.columns), side_members(solver, self.rows));
}

nb::tuple norms(const Pdhg& self) {
  return nb::make_tuple(self.norms.cost_unit, self.norms.cost_norm, self.norms.side_norm);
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
  nb::class_<Pdhg>(module, "Pdhg")
      .def("__init__", construct_pdhg, ReleaseGil())
      .def("start_at", start_at, ReleaseGil())
      .def("set_costs", set_costs, ReleaseGil())
      .def("run", &Pdhg::run, ReleaseGil())
      .def("make_feasible", make_feasible)
      .def("primal", [](const Pdhg& self) { return to_numpy(without_gil([&] { return self.primal(); })); })
      .def("dual", [](const Pdhg& self) { return to_numpy(without_gil([&] { return self.dual(); })); })
      .def_prop_ro("microseconds_per_iteration", &Pdhg::microseconds_per_iteration)
      .def("sides", sides)
      .def_prop_ro("norms", norms)
      .def_prop_rw(
          "primal_weight", [](const Pdhg& self) { return self.control.primal_weight; },
          [](Pdhg& self, double weight) { self.control.primal_weight = weight; })
      .def_ro("iterations", &Pdhg::iterations)
      .def_ro("primal_error", &Pdhg::primal_error)
      .def_ro("dual_error", &Pdhg::dual_error)
      .def_ro("gap", &Pdhg::gap)
      .def_ro("objective", &Pdhg::objective)
      .def_ro("lagrangian", &Pdhg::lagrangian)
      .def("column_reach", [](const Pdhg& self) { return to_numpy(self.column_reach()); })
      .def("row_reach", [](const Pdhg& self) { return to_numpy(self.row_reach()); });
  nb::class_<Completion>(module, "Completion")
      .def(nb::init<const Relaxation&, const Basis&, const Stop&, double>(), ReleaseGil())
      .def_prop_ro("status", [](const Completion& self) { return int(self.status); })
      .def_prop_ro("x", [](const Completion& self) { return to_numpy(self.x); })
      .def_ro("pivots", &Completion::pivots)
      .def_ro("work", &Completion::work);
}

}  // namespace gd::bindings
