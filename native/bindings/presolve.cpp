#include "presolve/presolve.h"

#include "bindings/arrays.h"

namespace gd::bindings {
namespace {

Formulation to_formulation(nb::handle given) {
  Formulation model;
  model.cost = to_vector<double>(given.attr("cost"));
  model.offset = nb::cast<double>(given.attr("offset"));
  model.lower = to_vector<double>(given.attr("lower"));
  model.upper = to_vector<double>(given.attr("upper"));
  model.integer = to_vector<int>(given.attr("integer"));
  model.row_lower = to_vector<double>(given.attr("row_lower"));
  model.row_upper = to_vector<double>(given.attr("row_upper"));

  nb::object matrix = given.attr("matrix");
  model.rows.start = to_vector<int>(matrix.attr("indptr"));
  auto index = to_vector<int>(matrix.attr("indices"));
  auto value = to_vector<double>(matrix.attr("data"));
  model.rows.entries.reserve(index.size());
  for (size_t e = 0; e < index.size(); e++) {
    model.rows.entries.push_back({index[e], value[e]});
  }

  nb::object switches = given.attr("switches");
  auto y = to_vector<int>(switches.attr("variable"));
  auto z = to_vector<int>(switches.attr("binary"));
  auto on = to_vector<int>(switches.attr("on"));
  auto minimum = to_vector<double>(switches.attr("minimum"));
  for (size_t s = 0; s < y.size(); s++) {
    model.switches.push_back({y[s], z[s], on[s], minimum[s]});
  }
  return model;
}

// One member of each struct.
template <class Struct, class Member>
nb::object gather(const std::vector<Struct>& structs, Member Struct::* member) {
  std::vector<Member> values;
  values.reserve(structs.size());
  for (const Struct& one : structs) {
    values.push_back(one.*member);
  }
  return to_numpy(std::move(values));
}

// Leaves the model empty, to free its memory.
nb::dict take_model(Presolved& presolved) {
  Formulation model = std::exchange(presolved.model, {});
  nb::dict out;
  out["cost"] = to_numpy(model.cost);
  out["offset"] = model.offset;
  out["lower"] = to_numpy(model.lower);
  out["upper"] = to_numpy(model.upper);
  out["integer"] = to_numpy(model.integer);
  out["matrix"] = nb::make_tuple(gather(model.rows.entries, &Entry::value),
                                 gather(model.rows.entries, &Entry::index), to_numpy(model.rows.start));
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
  return to_numpy(presolved.restore(to_span(x)));
}

}  // namespace

void bind_presolve(nb::module_& module) {
  nb::class_<Presolved>(module, "Presolved")
      .def_ro("infeasible", &Presolved::infeasible)
      .def_prop_ro("kept", [](const Presolved& self) { return to_numpy(self.kept); })
      .def("take_model", take_model)
      .def("restore", restore);
  module.def("presolve", [](nb::handle given, bool reduce) {
    Formulation whole = to_formulation(given);
    nb::gil_scoped_release released;
    return presolve(std::move(whole), reduce);
  });
}

}  // namespace gd::bindings
