#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bindings/formulation.h"
#include "domain/probing.h"

namespace gd::bindings {
namespace {

void construct_domain(Domain* self, Table model, Floats lower, Floats upper) {
  new (self) Domain(unpack<Model>(model), to_span(lower), to_span(upper));
}

int add_row(Domain& self, const std::vector<int>& columns, const std::vector<double>& values, double side) {
  Line terms;
  for (size_t e = 0; e < columns.size(); e++) {
    terms.push_back({columns[e], values.at(e)});
  }
  return self.add_row(terms, side);
}

// The column and the reason of each change.
std::vector<std::tuple<int, int>> list_trail(const Domain& self) {
  std::vector<std::tuple<int, int>> changes;
  for (const Change& change : self.changes_since(0)) {
    changes.emplace_back(change.column, change.reason);
  }
  return changes;
}

// For each change, the column's lower and upper bound before it.
nb::object list_earlier_bounds(const Domain& self) {
  std::vector<double> bounds;
  for (const Change& change : self.changes_since(0)) {
    bounds.push_back(change.lower);
    bounds.push_back(change.upper);
  }
  return to_numpy(std::move(bounds));
}

// None if propagation finds no solution.
nb::object implied_bounds(nb::handle given) {
  Formulation model = to_formulation(given);
  ModelTables tables(model);
  Domain domain(tables.view, model.lower, model.upper);
  if (!without_gil([&] { return domain.propagate(); })) {
    return nb::none();
  }
  return nb::make_tuple(to_numpy(domain.lower), to_numpy(domain.upper));
}

}  // namespace

void bind_domain(nb::module_& module) {
  module.def("implied_bounds", implied_bounds);
  nb::class_<Domain>(module, "Domain")
      .def("__init__", construct_domain, nb::keep_alive<1, 2>(), ReleaseGil())
      .def("restrict", [](Domain& self, int j, double low, double high) { self.restrict(j, low, high); })
      .def("add_row", add_row)
      .def(
          "propagate", [](Domain& self) { return self.propagate(); }, ReleaseGil())
      .def(
          "probe", [](Domain& self, long long budget) { return Probing(self).run(budget); }, ReleaseGil())
      .def("undo", &Domain::undo)
      .def("trail", list_trail)
      .def("earlier_bounds", list_earlier_bounds)
      .def("conflict", &Domain::conflict)
      .def("lower", [](const Domain& self) { return to_numpy(self.lower); })
      .def("upper", [](const Domain& self) { return to_numpy(self.upper); });
}

}  // namespace gd::bindings
