// PDHG and its dives: their tables, their programs, and their steps on the CPU.
#include "bindings/arrays.h"
#include "lp/lane_program.h"
#include "lp/pdhg.h"
#include "lp/relaxation.h"

namespace gd::bindings {
namespace {

void construct_lane_tables(LaneTables* self, const Relaxation& lp, Array<const bool> is_steered) {
  require_sizes(is_steered.size() == lp.cost.size());
  new (self) LaneTables(lp, {}, {}, to_span(is_steered));
}

// A struct without arrays, or a list of them, as the words that gpudive/_kernels/layout.py passes around.
template <class Struct>
nb::object to_words(std::span<const Struct> structs) {
  std::vector<std::int64_t> words(structs.size_bytes() / 8);
  std::copy_n(reinterpret_cast<const char*>(structs.data()), structs.size_bytes(),
              reinterpret_cast<char*>(words.data()));
  return to_numpy(std::move(words));
}

// The members of the struct LaneLp by name, with `column_line` and `row_line`.
nb::dict list_lane_tables(nb::handle self) {
  const auto& tables = nb::cast<const LaneTables&>(self);
  LaneLp view = tables.view();
  nb::dict members;
  members["steered_end"] = view.steered_end;
  members["columns_end"] = view.columns_end;
  members["rows_end"] = view.rows_end;
  members["column_pieces_end"] = view.column_pieces_end;
  members["n_all"] = view.n_all;
  members["parts"] = view.parts;
  members["slice_start"] = view_of(tables.slice_start, self);
  members["index"] = view_of(tables.index, self);
  members["value"] = view_of(tables.value, self);
  members["cost"] = view_of(tables.cost, self);
  members["lower"] = view_of(tables.lower, self);
  members["upper"] = view_of(tables.upper, self);
  members["unit"] = view_of(tables.unit, self);
  members["norms"] = to_words<PdhgNorms>({view.norms, 1});
  members["column_line"] = view_of(tables.column_line, self);
  members["row_line"] = view_of(tables.row_line, self);
  return members;
}

void run_steps(Table lp, Table lanes, Table dive, Table steps, int repeats, const Stop& stop,
               ThreadPool& pool) {
  std::span<const LaneStep> all(reinterpret_cast<const LaneStep*>(steps.data()),
                                steps.nbytes() / sizeof(LaneStep));
  run_lane_steps(unpack<LaneLp>(lp), unpack<Lanes>(lanes), dive.size() ? &unpack<DiveData>(dive) : nullptr,
                 all, repeats, stop, &pool);
}

void construct_pdhg(Pdhg* self, const Relaxation& lp, Floats column_reach, Floats row_reach) {
  require_sizes(column_reach.size() == 0 ||
                (column_reach.size() == lp.cost.size() && row_reach.size() == lp.row_lower.size()));
  new (self) Pdhg(lp, to_span(column_reach), to_span(row_reach));
}

void start_at(Pdhg& self, Floats x, Floats y) {
  require_sizes(x.size() == self.n_columns() && y.size() == self.n_rows());
  self.start_at(to_span(x), to_span(y));
}

nb::object make_feasible(Pdhg& self, const Relaxation& lp, long long most_iterations, const Stop& stop,
                         ThreadPool& pool) {
  require_sizes(lp.cost.size() == self.n_columns() && lp.row_lower.size() == self.n_rows());
  std::vector<double> x = without_gil([&] { return self.make_feasible(lp, most_iterations, stop, &pool); });
  return x.size() == lp.cost.size() ? to_numpy(std::move(x)) : nb::none();
}

// The solver's own memory, as arrays that keep it alive: its lines, and the words of its LaneState.
nb::tuple lane_of(nb::handle solver) {
  Pdhg& self = nb::cast<Pdhg&>(solver);
  self.lines.reserve(1);  // NumPy wants an address even for no elements.
  return nb::make_tuple(nb::ndarray<nb::numpy, float>(self.lines.data(), {self.lines.size()}, solver),
                        nb::ndarray<nb::numpy, std::int64_t>(&self.state, {sizeof(LaneState) / 8}, solver));
}

void bind_pdhg(nb::module_& module) {
  nb::class_<Pdhg>(module, "Pdhg")
      .def("__init__", construct_pdhg, ReleaseGil())
      .def("start_at", start_at, ReleaseGil())
      .def("run", &Pdhg::run, ReleaseGil())
      .def("make_feasible", make_feasible)
      .def("primal", [](const Pdhg& self) { return to_numpy(without_gil([&] { return self.primal(); })); })
      .def("dual", [](const Pdhg& self) { return to_numpy(without_gil([&] { return self.dual(); })); })
      .def("column_reach", [](const Pdhg& self) { return to_numpy(self.column_reach()); })
      .def("row_reach", [](const Pdhg& self) { return to_numpy(self.row_reach()); })
      .def("lane", lane_of)
      .def_ro("tables", &Pdhg::tables)
      .def_prop_ro("iterations", &Pdhg::iterations)
      .def_prop_ro("primal_error", [](const Pdhg& self) { return self.state.errors.primal; })
      .def_prop_ro("dual_error", [](const Pdhg& self) { return self.state.errors.dual; })
      .def_prop_ro("gap", [](const Pdhg& self) { return self.state.errors.gap; })
      .def_prop_ro("objective", [](const Pdhg& self) { return self.state.errors.objective; });
}

}  // namespace

void bind_lanes(nb::module_& module) {
  nb::class_<LaneTables>(module, "LaneTables")
      .def("__init__", construct_lane_tables, ReleaseGil())
      .def("members", list_lane_tables)
      .def("start_program",
           [](const LaneTables& self) { return to_words<LaneStep>(start_program(self.view())); })
      .def("epoch_program",
           [](const LaneTables& self, int iterations, int decided) {
             return to_words<LaneStep>(epoch_program(self.view(), iterations, decided));
           })
      .def_prop_ro("microseconds_per_iteration", &LaneTables::microseconds_per_iteration);
  module.def("run_lane_steps", run_steps, ReleaseGil());
  module.def("copy_lanes", [](Table copy) { copy_lanes(unpack<LaneCopy>(copy)); }, ReleaseGil());
  bind_pdhg(module);
}

}  // namespace gd::bindings
