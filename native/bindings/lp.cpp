#include <nanobind/stl/unique_ptr.h>

#include "bindings/formulation.h"
#include "lp/fill.h"
#include "lp/relaxation.h"

namespace gd::bindings {
namespace {

using std::vector;

// Forwards to gpudive._lp.soplex.PortableLp, where SCIP's C interface is out of reach.
class Forwarder : public Simplex {
 public:
  explicit Forwarder(nb::object target) : target(std::move(target)) {}

  void load(const LinearProgram& lp) override {
    size = lp.columns() + lp.rows();
    call("load", lp.start, lp.index, lp.value, lp.cost, lp.lower, lp.upper, lp.row_lower, lp.row_upper);
  }

  void set_basis(const Basis& basis) override { call("set_basis", basis.columns, basis.rows); }

  void set_bounds(const vector<int>& columns, const vector<double>& lower,
                  const vector<double>& upper) override {
    call("set_bounds", columns, lower, upper);
  }

  void set_costs(const vector<int>& columns, const vector<double>& costs) override {
    call("set_costs", columns, costs);
  }

  Status solve(bool primal, int most_pivots, vector<double>& x, long long& pivots) override {
    nb::gil_scoped_acquire gil;
    nb::object answer = target.attr("solve")(primal, most_pivots);
    auto status = Status(nb::cast<int>(answer[0]));
    int count = nb::cast<int>(answer[1]);
    pivots += count;
    work += soplex_work(size, count);
    if (status == kSolved) {
      x = to_vector<double>(answer[2]);
    }
    return status;
  }

  vector<double> reduced_costs() const override {
    nb::gil_scoped_acquire gil;
    return to_vector<double>(target.attr("reduced_costs")());
  }

 private:
  nb::object target;
  int size = 0;

  template <class... Vectors>
  void call(const char* method, const Vectors&... vectors) {
    nb::gil_scoped_acquire gil;
    target.attr(method)(to_numpy(vectors)...);
  }
};

// As a view of the member, which keeps its owner alive.
template <class Type, class Owner, class Member>
void expose(Type& type, const char* name, Member Owner::* member) {
  type.def_prop_ro(name,
                   [member](nb::handle self) { return view_of(nb::cast<const Owner&>(self).*member, self); });
}

void bind_linear_program(nb::module_& module) {
  auto type = nb::class_<LinearProgram>(module, "LinearProgram");
  type.def_prop_ro("size", [](const LinearProgram& self) { return self.columns() + self.rows(); });
  type.def_prop_ro("rows", [](const LinearProgram& self) { return self.rows(); });
  type.def("reduced_costs", [](const LinearProgram& self, Floats prices) {
    return to_numpy(without_gil([&] { return self.reduced_costs(prices.data()); }));
  });
  expose(type, "start", &LinearProgram::start);
  expose(type, "index", &LinearProgram::index);
  expose(type, "value", &LinearProgram::value);
  expose(type, "cost", &LinearProgram::cost);
  expose(type, "lower", &LinearProgram::lower);
  expose(type, "upper", &LinearProgram::upper);
  expose(type, "row_lower", &LinearProgram::row_lower);
  expose(type, "row_upper", &LinearProgram::row_upper);
}

void bind_relaxation(nb::module_& module) {
  auto construct = [](Relaxation* self, Table model, Table subproblem, Floats lower, Floats upper,
                      nb::handle given) {
    CutRows cuts = to_cut_rows(given);
    nb::gil_scoped_release released;
    new (self)
        Relaxation(unpack<Model>(model), unpack<Subproblem>(subproblem), lower.data(), upper.data(), cuts);
  };
  auto type = nb::class_<Relaxation, LinearProgram>(module, "Relaxation");
  type.def("__init__", construct, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none());
  type.def("crash", [](const Relaxation& self, Floats x) { return self.crash(x.data()); }, ReleaseGil());
  type.def_ro("infeasible", &Relaxation::infeasible);
  type.def_ro("offset", &Relaxation::offset);
  expose(type, "origin", &Relaxation::origin);
  expose(type, "position", &Relaxation::position);
}

}  // namespace

void bind_lp(nb::module_& module) {
  nb::class_<Simplex>(module, "Simplex");
  nb::class_<Forwarder, Simplex>(module, "Forwarder").def(nb::init<nb::object>());
  module.def("own_simplex", make_own_simplex);
  module.def("soplex", [](nb::handle resolve) { return make_soplex(to_resolver(resolve)); });
  auto construct = [](Basis* self, nb::handle columns, nb::handle rows) {
    new (self) Basis{to_vector<int>(columns), to_vector<int>(rows)};
  };
  nb::class_<Basis>(module, "Basis")
      .def("__init__", construct)
      .def_prop_ro("columns", [](const Basis& self) { return to_numpy(self.columns); })
      .def_prop_ro("rows", [](const Basis& self) { return to_numpy(self.rows); });
  bind_linear_program(module);
  bind_relaxation(module);
  module.def("lp_for_others", [](nb::handle given) {
    Formulation model = to_formulation(given);
    nb::gil_scoped_release released;
    ColumnBounds own{model.lower.data(), model.upper.data()};
    return Relaxation(ModelTables(model).view, own, own, LpForm::kForOthers);
  });
  auto count_operations = [](Array<const int> start, Array<const int> index, double most, const Stop& stop) {
    return cholesky_operations(to_span(start), to_span(index), most, stop);
  };
  module.def("cholesky_operations", count_operations, ReleaseGil());
}

}  // namespace gd::bindings
