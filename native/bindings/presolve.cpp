#include "presolve/presolve.h"

#include "bindings/formulation.h"

namespace gd::bindings {
namespace {

// Leaves the model empty, to free its memory.
nb::dict take_model(Presolved& presolved) {
  return to_members(std::exchange(presolved.model, {}));
}

nb::object restore(const Presolved& presolved, Floats x) {
  if (x.size() != presolved.kept.size()) {
    throw nb::value_error("the point does not fit the presolved model");
  }
  return to_numpy(without_gil([&] { return presolved.restore(to_span(x)); }));
}

}  // namespace

void bind_presolve(nb::module_& module) {
  nb::class_<Presolved>(module, "Presolved")
      .def_ro("infeasible", &Presolved::infeasible)
      .def_ro("probing_effort", &Presolved::probing_effort)
      .def_prop_ro("kept", [](const Presolved& self) { return to_numpy(self.kept); })
      .def_prop_ro("row_origins", [](const Presolved& self) { return to_numpy(self.row_origins); })
      .def("take_model", take_model)
      .def("restore", restore);
  module.def("presolve", [](nb::handle given, bool reduce, const Stop& stop, long long probing_budget) {
    Formulation whole = to_formulation(given);
    nb::gil_scoped_release released;
    return presolve(std::move(whole), reduce, stop, probing_budget);
  });
}

}  // namespace gd::bindings
