// Passing a formulation and its parts between Python and C++.
#pragma once
#include "bindings/arrays.h"
#include "lp/relaxation.h"
#include "model/tables.h"

namespace gd::bindings {

inline Formulation to_formulation(nb::handle given) {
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

// From the class Cuts of gpudive/_lp/tight.py, or None.
inline CutRows to_cut_rows(nb::handle given) {
  if (given.is_none()) {
    return {};
  }
  return {int(nb::cast<Floats>(given.attr("sides")).size()), borrow<const int>(given, "starts"),
          borrow<const int>(given, "columns"), borrow<const double>(given, "values"),
          borrow<const double>(given, "sides")};
}

// What SciPy makes a sparse matrix of.
inline nb::tuple to_csr(const Lines& rows) {
  return nb::make_tuple(gather(rows.entries, &Entry::value), gather(rows.entries, &Entry::index),
                        to_numpy(rows.start));
}

// What `Formulation.of_members` takes.
inline nb::dict to_members(const Formulation& model) {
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

}  // namespace gd::bindings
