#include "presolve/presolve.h"

#include "bindings/formulation.h"

namespace gd::bindings {
namespace {

// Leaves the model empty, to free its memory.
nb::dict take_model(Presolved& presolved) {
  Formulation model = std::exchange(presolved.model, {});
  nb::dict out;
  out["cost"] = to_numpy(model.cost);
  out["offset"] = model.offset;
  out["lower"] = to_numpy(model.lower);
  out["upper"] = to_numpy(model.upper);
  out["integer"] = to_numpy(model.integer);
  out["matrix"] = to_csr(model.rows);
  out["row_lower"] = to_numpy(model.row_lower);
  out["row_upper"] = to_numpy(model.row_upper);
  out["switches"] =
      nb::make_tuple(gather(model.switches, &Switch::y), gather(model.switches, &Switch::z),
                     gather(model.switches, &Switch::on), gather(model.switches, &Switch::minimum));
  return out;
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
      .def_prop_ro("kept", [](const Presolved& self) { return to_numpy(self.kept); })
      .def_prop_ro("row_origins", [](const Presolved& self) { return to_numpy(self.row_origins); })
      .def("take_model", take_model)
      .def("restore", restore);
  module.def("presolve", [](nb::handle given, bool reduce, const Stop& stop) {
    Formulation whole = to_formulation(given);
    nb::gil_scoped_release released;
    return presolve(std::move(whole), reduce, stop);
  });
}

}  // namespace gd::bindings
