// Batched dives: their tables, and their steps on the CPU.
#include "bindings/arrays.h"
#include "lp/lane_program.h"
#include "lp/lane_tables.h"

namespace gd::bindings {
namespace {

void construct_lane_tables(LaneTables* self, Table model, Table subproblem, const Relaxation& lp,
                           nb::handle given, int part_size) {
  LaneRoot root{borrow<const double>(given, "x"),
                borrow<const double>(given, "prices"),
                borrow<const double>(given, "column_reach"),
                borrow<const double>(given, "row_reach"),
                borrow<const double>(given, "rest"),
                borrow<const double>(given, "expected"),
                borrow<const bool>(given, "linked")};
  nb::gil_scoped_release released;
  new (self) LaneTables(unpack<Model>(model), unpack<Subproblem>(subproblem), lp, root, part_size);
}

// The members of the struct LaneLp by name, except for `earlier`.
nb::dict list_lane_tables(nb::handle self) {
  const auto& tables = nb::cast<const LaneTables&>(self);
  nb::dict members;
  members["n_integers"] = tables.n_integers;
  members["n_columns"] = tables.n_columns;
  members["n_lines"] = tables.n_lines;
  members["n_all"] = tables.start.size() - 1;
  members["n_slopes"] = tables.n_slopes;
  members["integer_parts"] = tables.part_ends[0];
  members["column_parts"] = tables.part_ends[1];
  members["row_parts"] = tables.part_ends[2];
  members["column_piece_parts"] = tables.part_ends[3];
  members["row_piece_parts"] = tables.part_ends[4];
  members["part_start"] = view_of(tables.part_start, self);
  members["start"] = view_of(tables.start, self);
  members["index"] = view_of(tables.index, self);
  members["value"] = view_of(tables.value, self);
  members["centre"] = view_of(tables.centre, self);
  members["origin"] = view_of(tables.origin, self);
  members["step"] = view_of(tables.step, self);
  members["lower"] = view_of(tables.lower, self);
  members["upper"] = view_of(tables.upper, self);
  members["cost"] = view_of(tables.cost, self);
  members["reduced_cost"] = view_of(tables.reduced_cost, self);
  members["slope_place"] = view_of(tables.slope_place, self);
  members["rest"] = view_of(tables.rest, self);
  members["direction"] = view_of(tables.direction, self);
  members["switch_start"] = view_of(tables.switch_start, self);
  members["switch_of"] = view_of(tables.switch_of, self);
  members["switch_binary"] = view_of(tables.switch_binary, self);
  members["switch_variable"] = view_of(tables.switch_variable, self);
  members["minimum"] = view_of(tables.minimum, self);
  members["setup"] = view_of(tables.setup, self);
  members["expected"] = view_of(tables.expected, self);
  members["trickle"] = view_of(tables.trickle, self);
  members["usual_flow"] = view_of(tables.usual_flow, self);
  members["highest_level"] = view_of(tables.highest_level, self);
  return members;
}

double run_steps(Table lp, Table lanes, Table steps, const Stop& stop) {
  std::span<const LaneStep> all(reinterpret_cast<const LaneStep*>(steps.data()),
                                steps.nbytes() / sizeof(LaneStep));
  return run_lane_steps(unpack<LaneLp>(lp), unpack<Lanes>(lanes), all, stop);
}

void carry_over(Table lp, Table lanes, Table earlier) {
  carry_over_lanes(unpack<LaneLp>(lp), unpack<Lanes>(lanes), unpack<EarlierLanes>(earlier));
}

}  // namespace

void bind_lanes(nb::module_& module) {
  nb::class_<LaneTables>(module, "LaneTables")
      .def("__init__", construct_lane_tables)
      .def("members", list_lane_tables);
  module.def("run_lane_steps", run_steps, ReleaseGil());
  module.def("carry_over_lanes", carry_over, ReleaseGil());
}

}  // namespace gd::bindings
