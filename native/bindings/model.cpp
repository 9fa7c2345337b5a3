// A model's tables.
#include "bindings/formulation.h"

namespace gd::bindings {
namespace {

void construct_tables(ModelTables* self, nb::handle given) {
  Formulation model = to_formulation(given);
  nb::gil_scoped_release released;
  new (self) ModelTables(model);
}

// The members of the struct Model of types.h, by name.
nb::dict list_tables(nb::handle self) {
  const auto& tables = nb::cast<const ModelTables&>(self);
  nb::dict members;
  members["n"] = tables.view.n;
  members["m"] = tables.view.m;
  members["k"] = tables.view.k;
  members["row_start"] = view_of(tables.row_start, self);
  members["row_column"] = view_of(tables.row_column, self);
  members["row_value"] = view_of(tables.row_value, self);
  members["row_lower"] = view_of(tables.row_lower, self);
  members["row_upper"] = view_of(tables.row_upper, self);
  members["row_scope"] = view_of(tables.row_scope, self);
  members["row_choice"] = view_of(tables.row_choice, self);
  members["column_choice"] = view_of(tables.column_choice, self);
  members["column_start"] = view_of(tables.column_start, self);
  members["column_constraint"] = view_of(tables.column_constraint, self);
  members["column_value"] = view_of(tables.column_value, self);
  members["cost"] = view_of(tables.cost, self);
  members["integrality"] = view_of(tables.integrality, self);
  members["locks"] = view_of(tables.locks, self);
  members["switch_variable"] = view_of(tables.switch_variable, self);
  members["switch_binary"] = view_of(tables.switch_binary, self);
  members["switch_on"] = view_of(tables.switch_on, self);
  members["switch_minimum"] = view_of(tables.switch_minimum, self);
  members["governed_start"] = view_of(tables.governed_start, self);
  members["governed"] = view_of(tables.governed, self);
  return members;
}

}  // namespace

void bind_model(nb::module_& module) {
  nb::class_<ModelTables>(module, "ModelTables")
      .def("__init__", construct_tables)
      .def("members", list_tables);
}

}  // namespace gd::bindings
