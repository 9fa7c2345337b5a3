#include "bindings/formulation.h"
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
  };
}

// Turns the outcome of a search on a part into one on the whole model.
PartOutcome on_whole_model(const Part& part, PartOutcome outcome) {
  outcome.work += part.work;
  if (!outcome.best.empty()) {
    outcome.best = part.completed(outcome.best);
  }
  return outcome;
}

PartOutcome sub_mip_on_region(Table model, nb::handle given, double cutoff, double budget, long long seed,
                              const Stop& stop, Meter& meter) {
  PartOrder order = to_part_order(given);
  nb::gil_scoped_release released;
  Part part(unpack<Model>(model), order);
  PartOutcome outcome =
      solve_sub_mip(std::move(part.model), cutoff, Goal::kBest, {budget - part.work, seed}, stop, meter);
  return on_whole_model(part, std::move(outcome));
}

PartOutcome anneal_region(Table model, nb::handle given, Floats start, double heat, double sweeps,
                          double budget, long long seed, const Stop& stop, Meter& meter) {
  PartOrder order = to_part_order(given);
  nb::gil_scoped_release released;
  Part part(unpack<Model>(model), order);
  Allowance allowed{budget - part.work, seed};
  return on_whole_model(
      part, anneal(part.model, part.selected(start.data()), {heat, sweeps}, allowed, stop, meter));
}

PartOutcome sub_mip_on_model(nb::handle given, double cutoff, bool first_only, double budget, long long seed,
                             const Stop& stop, Meter& meter) {
  Formulation model = to_formulation(given);
  nb::gil_scoped_release released;
  return solve_sub_mip(std::move(model), cutoff, first_only ? Goal::kFirst : Goal::kBest, {budget, seed},
                       stop, meter);
}

PartOutcome anneal_model(nb::handle given, Floats start, double heat, double sweeps, double budget,
                         long long seed, const Stop& stop, Meter& meter) {
  Formulation model = to_formulation(given);
  nb::gil_scoped_release released;
  return anneal(model, {start.data(), start.data() + start.size()}, {heat, sweeps}, {budget, seed}, stop,
                meter);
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
  module.def("sub_mip_on_region", sub_mip_on_region);
  module.def("sub_mip_on_model", sub_mip_on_model);
  module.def("anneal_region", anneal_region);
  module.def("anneal_model", anneal_model);
}

}  // namespace gd::bindings
