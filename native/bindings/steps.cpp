// The shared solution, and local steps on it.
#include "bindings/arrays.h"
#include "steps/local_steps.h"

namespace gd::bindings {
namespace {

template <class T>
T member(nb::handle owner, const char* name) {
  return nb::cast<T>(owner.attr(name));
}

Guidance to_guidance(nb::handle given) {
  return {
      .lower = borrow<const double>(given, "lower"),
      .upper = borrow<const double>(given, "upper"),
      .rest = borrow<const double>(given, "rest"),
      .reluctance = borrow<const double>(given, "reluctance"),
      .expected = borrow<const double>(given, "expected"),
      .lp_x = borrow<const double>(given, "lp_x"),
      .stakes = borrow<const double>(given, "stakes"),
      .reference = borrow<const double>(given, "reference"),
  };
}

StepOrder to_order(nb::handle given) {
  Table styles = nb::cast<Table>(given.attr("styles"), false);
  return {
      .guidance = to_guidance(given.attr("guidance")),
      .neighbourhood = {.shape = member<Shape>(given, "shape"),
                        .spread = member<double>(given, "spread"),
                        .coupling_delay = member<double>(given, "coupling_delay"),
                        .given = to_span(nb::cast<Array<const int>>(given.attr("given"), false))},
      .subsolver = member<Subsolver>(given, "subsolver"),
      .styles = {reinterpret_cast<const Style*>(styles.data()), styles.nbytes() / sizeof(Style)},
      .most_trials = member<size_t>(given, "most_trials"),
      .size = member<double>(given, "size"),
      .step_budget = member<double>(given, "step_budget"),
      .task_budget = member<double>(given, "task_budget"),
      .temperature = member<double>(given, "temperature"),
      .cooling = {.heat = member<double>(given, "heat"), .sweeps = member<double>(given, "sweeps")},
      .plateau = member<double>(given, "plateau"),
      .seed = member<long long>(given, "seed"),
  };
}

StepsOutcome run_steps_on(WorkingCopy& copy, nb::handle given, Table batch, Simplex& simplex,
                          const Stop& stop, Meter& meter) {
  StepOrder order = to_order(given);
  nb::gil_scoped_release released;
  return run_steps(copy, order, unpack<Batch>(batch), simplex, stop, meter);
}

void construct_solution(SharedSolution* self, Table model, Floats lower, Floats upper, Floats start) {
  new (self) SharedSolution(unpack<Model>(model), {lower.data(), upper.data()}, to_span(start));
}

}  // namespace

void bind_steps(nb::module_& module) {
  nb::enum_<Shape>(module, "Shape")
      .value("NEARBY", Shape::kNearby)
      .value("REGRET", Shape::kRegret)
      .value("DISAGREEMENT", Shape::kDisagreement)
      .value("RELEASE", Shape::kRelease)
      .value("EVERYTHING", Shape::kEverything)
      .value("GIVEN", Shape::kGiven);
  nb::enum_<Subsolver>(module, "Subsolver")
      .value("REDIVE", Subsolver::kRedive)
      .value("ANNEALING", Subsolver::kAnnealing)
      .value("SUB_MIP", Subsolver::kSubMip)
      .value("CONFLICT_TREE", Subsolver::kConflictTree);
  nb::class_<SharedSolution>(module, "SharedSolution")
      .def("__init__", construct_solution, nb::arg("model"), nb::arg("lower").noconvert(),
           nb::arg("upper").noconvert(), nb::arg("start"), nb::keep_alive<1, 3>(), nb::keep_alive<1, 4>())
      .def_prop_ro("cost", &SharedSolution::cost)
      .def_prop_ro("record_cost", &SharedSolution::record_cost)
      .def("current", [](const SharedSolution& self) { return to_numpy(self.current()); })
      .def("record", [](const SharedSolution& self) { return to_numpy(self.record()); })
      .def("commit", &SharedSolution::commit)
      .def("recombine", [](SharedSolution& self, Floats x) { self.recombine(to_span(x)); })
      .def("move_to", [](SharedSolution& self, Floats x) { self.move_to(to_span(x)); })
      .def("reset_to", [](SharedSolution& self, Floats x) { self.reset_to(to_span(x)); });
  nb::class_<WorkingCopy>(module, "WorkingCopy")
      .def(nb::init<const SharedSolution&>(), nb::keep_alive<1, 2>())
      .def("catch_up", &WorkingCopy::catch_up)
      .def("run_steps", run_steps_on);
  nb::class_<StepsOutcome>(module, "StepsOutcome")
      .def_prop_ro("trials", [](const StepsOutcome& self) { return to_numpy(self.trials); })
      .def("take_runner_up", [](StepsOutcome& self) { return to_numpy(std::move(self.runner_up)); })
      .def_ro("steps", &StepsOutcome::steps)
      .def_ro("gain", &StepsOutcome::gain)
      .def_ro("size", &StepsOutcome::size)
      .def_ro("is_closed", &StepsOutcome::is_closed)
      .def_ro("pace", &StepsOutcome::pace);
}

}  // namespace gd::bindings
