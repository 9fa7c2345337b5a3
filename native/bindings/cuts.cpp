#include "bindings/arrays.h"
#include "bindings/formulation.h"
#include "cuts/tight_lp.h"

namespace gd::bindings {
namespace {

// (values, columns, starts) of a sparse matrix, and the sides.
nb::tuple list_cuts(const TightLp& lp) {
  Lines rows;
  std::vector<double> sides;
  for (const cuts::Cut& cut : lp.cuts()) {
    rows.append(cut.terms);
    sides.push_back(cut.side);
  }
  return nb::make_tuple(to_csr(rows), to_numpy(std::move(sides)));
}

}  // namespace

void bind_cuts(nb::module_& module) {
  auto construct = [](TightLp* self, nb::handle given, const Stop& stop, long long seed) {
    Formulation model = to_formulation(given);
    nb::gil_scoped_release released;
    new (self) TightLp(std::move(model), stop, seed);
  };
  auto start_at = [](TightLp& self, Array<const int> columns, Array<const int> rows) {
    self.start_at(to_span(columns), to_span(rows));
  };
  nb::class_<TightLp>(module, "TightLp")
      .def("__init__", construct, nb::keep_alive<1, 3>())
      .def("start_at", start_at)
      .def("start_near",
           [](TightLp& self, Floats x, Floats prices) { self.start_near(to_span(x), to_span(prices)); })
      .def(
          "solve", [](TightLp& self, double work_limit) { return int(self.solve(work_limit)); }, ReleaseGil())
      .def(
          "cut_root",
          [](TightLp& self, double work_limit) { return int(self.cut_root(kInfinity, work_limit)); },
          ReleaseGil())
      .def("solve_by_pdhg", &TightLp::solve_by_pdhg, ReleaseGil())
      .def("add_cuts", &TightLp::add_cuts, ReleaseGil())
      .def("proved_bound", &TightLp::proved_bound, ReleaseGil())
      .def("apply_cutoff", &TightLp::apply_cutoff, ReleaseGil())
      .def("cuts", list_cuts)
      .def("copy_of_lp", &TightLp::copy_of_lp)
      .def("ray", [](const TightLp& self) { return to_numpy(self.ray()); })
      .def_ro("objective", &TightLp::objective)
      .def_prop_ro("refuted", &TightLp::is_refuted)
      .def_prop_ro("size", &TightLp::size)
      .def_prop_ro("work", &TightLp::work)
      .def_prop_ro("x", [](const TightLp& self) { return to_numpy(self.x); })
      .def_prop_ro("reduced_costs", [](const TightLp& self) { return to_numpy(self.reduced_costs()); })
      .def_prop_ro("prices", [](const TightLp& self) { return to_numpy(self.prices()); })
      .def_prop_ro("lower", [](const TightLp& self) { return to_numpy(self.domain.lower); })
      .def_prop_ro("upper", [](const TightLp& self) { return to_numpy(self.domain.upper); });
}

}  // namespace gd::bindings
