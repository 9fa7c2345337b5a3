#include "bindings/arrays.h"
#include "search/annealing.h"
#include "search/sub_mip.h"

namespace gd::bindings {
namespace {

// From the class Order of gpudive/_search/parts.py.
PartOrder to_part_order(nb::handle given) {
  return {
      .lower = borrow<const double>(given, "lower"),
      .upper = borrow<const double>(given, "upper"),
      .own_lower = borrow<const double>(given, "own_lower"),
      .own_upper = borrow<const double>(given, "own_upper"),
      .penalty = given.attr("penalty").is_none() ? nullptr : borrow<const double>(given, "penalty"),
      .budget = nb::cast<double>(given.attr("budget")),
      .seed = nb::cast<long long>(given.attr("seed")),
  };
}

PartOutcome run_sub_mip(Table model, nb::handle given, double cutoff, const Stop& stop, Meter& meter) {
  PartOrder order = to_part_order(given);
  nb::gil_scoped_release released;
  return solve_sub_mip(unpack<Model>(model), order, cutoff, stop, meter);
}

PartOutcome run_annealing(Table model, nb::handle given, Floats start, double heat, double sweeps,
                          const Stop& stop, Meter& meter) {
  PartOrder order = to_part_order(given);
  nb::gil_scoped_release released;
  return anneal(unpack<Model>(model), order, {start.data(), heat, sweeps}, stop, meter);
}

}  // namespace

void bind_parts(nb::module_& module) {
  nb::class_<Meter>(module, "Meter")
      .def(nb::init<>())
      .def("show", &Meter::show)
      .def_prop_ro("work_so_far", &Meter::work_so_far);
  nb::class_<PartOutcome>(module, "PartOutcome")
      .def_ro("finished", &PartOutcome::finished)
      .def_ro("steps", &PartOutcome::steps)
      .def_ro("work", &PartOutcome::work)
      .def_prop_ro("best", [](const PartOutcome& self) { return to_numpy(self.best); });
  module.def("solve_sub_mip", run_sub_mip);
  module.def("anneal", run_annealing);
}

}  // namespace gd::bindings
