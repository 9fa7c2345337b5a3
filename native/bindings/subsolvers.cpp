#include "bindings/formulation.h"
#include "search/annealing.h"
#include "search/conflict_tree.h"
#include "search/sub_mip.h"

namespace gd::bindings {
namespace {

// From the class SubModelBounds of gpudive/_search/sub_models.py.
SubModelBounds to_sub_model_bounds(nb::handle given) {
  return {
      .lower = borrow<const double>(given, "lower"),
      .upper = borrow<const double>(given, "upper"),
      .own_lower = borrow<const double>(given, "own_lower"),
      .own_upper = borrow<const double>(given, "own_upper"),
      .penalty = given.attr("penalty").is_none() ? nullptr : borrow<const double>(given, "penalty"),
  };
}

// Turns the outcome of a search on a sub_model into one on the whole model.
SubsolverOutcome on_whole_model(const SubModel& sub_model, SubsolverOutcome outcome) {
  outcome.work += sub_model.work;
  if (!outcome.best.empty()) {
    outcome.best = sub_model.completed(outcome.best);
  }
  return outcome;
}

SubsolverOutcome sub_mip_on_subproblem(Table model, nb::handle given, double cutoff, double budget,
                                       long long seed, const Stop& stop, Meter& meter) {
  SubModelBounds bounds = to_sub_model_bounds(given);
  nb::gil_scoped_release released;
  SubModel sub_model(unpack<Model>(model), bounds);
  SubsolverOutcome outcome = solve_sub_mip(std::move(sub_model.model), LpUse::kAtEveryNode, {}, cutoff,
                                           {budget - sub_model.work, seed}, stop, meter);
  return on_whole_model(sub_model, std::move(outcome));
}

nb::object cap_switches(Table model, nb::handle given, Floats flows, double draw) {
  return to_numpy(capped_upper(unpack<Model>(model), to_sub_model_bounds(given), flows.data(), draw));
}

SubsolverOutcome anneal_violations(Table model, nb::handle given, Floats start, double heat, double budget,
                                   long long seed, const Stop& stop, Meter& meter) {
  SubModelBounds bounds = to_sub_model_bounds(given);
  nb::gil_scoped_release released;
  SubModel sub_model(unpack<Model>(model), bounds);
  sub_model.cost_only_violations();
  Cooling cooling{.heat = heat, .sweeps = kInfinity, .goal = kZero};
  Allowance allowed{budget - sub_model.work, seed};
  return on_whole_model(
      sub_model, anneal(sub_model.model, sub_model.selected(start.data()), cooling, allowed, stop, meter));
}

SubsolverOutcome sub_mip_on_model(nb::handle given, double cutoff, bool first_only, double budget,
                                  long long seed, const Stop& stop, Meter& meter) {
  Formulation model = to_formulation(given);
  nb::gil_scoped_release released;
  return solve_sub_mip(std::move(model), first_only ? LpUse::kWithoutCuts : LpUse::kAtEveryNode, {}, cutoff,
                       {budget, seed}, stop, meter);
}

SubsolverOutcome anneal_model(nb::handle given, Floats start, double heat, double sweeps, double budget,
                              long long seed, const Stop& stop, Meter& meter) {
  Formulation model = to_formulation(given);
  nb::gil_scoped_release released;
  return anneal(model, {start.data(), start.data() + start.size()}, {heat, sweeps}, {budget, seed}, stop,
                meter);
}

void construct_tree(ConflictTree* self, nb::handle given, bool uses_lp, const Stop& stop, long long seed) {
  Formulation model = to_formulation(given);
  nb::gil_scoped_release released;
  new (self) ConflictTree(std::move(model), uses_lp ? LpUse::kAtEveryNode : LpUse::kAtLeaves, stop, seed);
}

// Clauses travel as the values, the keys and the starts of their literals.
void adopt_clauses(ConflictTree& self, Floats values, Array<const int> keys, Array<const int> starts) {
  Lines clauses{{starts.data(), starts.data() + starts.size()}, {}};
  for (size_t e = 0; e < keys.size(); e++) {
    clauses.entries.push_back({keys.data()[e], values.data()[e]});
  }
  self.adopt(clauses);
}

void bind_conflict_tree(nb::module_& module) {
  nb::class_<ConflictTree>(module, "ConflictTree")
      .def("__init__", construct_tree, nb::keep_alive<1, 4>())
      .def(
          "follow",
          [](ConflictTree& self, Floats x, bool is_solution) { self.follow(to_span(x), is_solution); },
          ReleaseGil())
      .def("beat", &ConflictTree::beat, ReleaseGil())
      .def("adopt", adopt_clauses, ReleaseGil())
      .def("search", &ConflictTree::search, ReleaseGil())
      .def("take_best", [](ConflictTree& self) { return to_numpy(std::exchange(self.best, {})); })
      .def("take_short_clauses",
           [](ConflictTree& self) { return to_csr(std::exchange(self.short_clauses, {})); })
      .def_ro("has_solution", &ConflictTree::has_solution)
      .def_prop_ro("least_gain", &ConflictTree::least_gain)
      .def_ro("conflicts", &ConflictTree::conflicts)
      .def_prop_ro("work", &ConflictTree::work);
}

}  // namespace

void bind_subsolvers(nb::module_& module) {
  nb::class_<Meter>(module, "Meter")
      .def(nb::init<>())
      .def("show", &Meter::show)
      .def_prop_ro("work_so_far", &Meter::work_so_far);
  nb::class_<SubsolverOutcome>(module, "SubsolverOutcome")
      .def_ro("finished", &SubsolverOutcome::finished)
      .def_ro("steps", &SubsolverOutcome::steps)
      .def_ro("work", &SubsolverOutcome::work)
      .def("take_best", [](SubsolverOutcome& self) { return to_numpy(std::move(self.best)); });
  module.def("sub_mip_on_subproblem", sub_mip_on_subproblem);
  module.def("sub_mip_on_model", sub_mip_on_model);
  module.def("anneal_violations", anneal_violations);
  module.def("cap_switches", cap_switches);
  bind_conflict_tree(module);
  module.def("anneal_model", anneal_model);
}

}  // namespace gd::bindings
