#include "bindings/arrays.h"
#include "model/subproblem.h"
#include "search/growth.h"
#include "search/wave.h"

namespace gd::bindings {
namespace {

// Forwards to a CudaBatch, or to a batch whose dives a user's rule steers.
class PythonStepper : public Stepper {
 public:
  explicit PythonStepper(nb::object batch) : batch(std::move(batch)) {}

  void enter(const Model& /*model*/, const Subproblem& /*subproblem*/, int slots) override {
    call("enter", slots);
  }
  void start(int count) override { call("start", count); }
  void launch(const Model& /*model*/, const Subproblem& /*subproblem*/) override { call("launch"); }
  void wait() override { call("wait"); }

  std::vector<double> best(const Model& /*model*/, const Subproblem& /*subproblem*/, int slot) override {
    nb::gil_scoped_acquire gil;
    return to_vector<double>(batch.attr("best")(slot));
  }

 private:
  nb::object batch;

  template <class... Args>
  void call(const char* method, Args... args) {
    nb::gil_scoped_acquire gil;
    batch.attr(method)(args...);
  }
};

// `batch` follows gpudive._kernels.device.Batch. One that has a `table` is on the CPU.
std::unique_ptr<Stepper> to_stepper(nb::handle batch) {
  if (nb::hasattr(batch, "table")) {
    return std::make_unique<CpuStepper>(unpack<Batch>(nb::cast<Table>(batch.attr("table"))));
  }
  auto stepper = std::make_unique<PythonStepper>(nb::borrow(batch));
  stepper->mail.styles = reinterpret_cast<Style*>(borrow<std::int64_t>(batch, "styles"));
  stepper->mail.inbox = borrow<double>(batch, "inbox");
  stepper->mail.progress = reinterpret_cast<Progress*>(borrow<std::int64_t>(batch, "progress"));
  stepper->mail.n_changes = borrow<int>(batch, "n_changes");
  stepper->mail.changes = borrow<double>(batch, "changes");
  if (nb::hasattr(batch, "reduced_costs")) {
    stepper->mail.reduced_costs = borrow<double>(batch, "reduced_costs");
  }
  return stepper;
}

Plan to_plan(nb::handle given) {
  Table styles = nb::cast<Table>(given.attr("styles"), false);
  return {
      .styles = {reinterpret_cast<const Style*>(styles.data()), styles.nbytes() / sizeof(Style)},
      .expected = borrow<const double>(given, "expected"),
      .basis = nb::cast<const Basis*>(given.attr("basis")),
      .cutoff = nb::cast<double>(given.attr("cutoff")),
      .budget = nb::cast<double>(given.attr("budget")),
      .temperature = 0,
      .followed = to_span(nb::cast<Array<double>>(given.attr("followed"), false)),
      .penalties = to_span(nb::cast<Array<const int>>(given.attr("penalties"), false)),
  };
}

void construct_wave(Wave* self, nb::list batches, nb::list solvers, const Relaxation& lp, const Stop& stop) {
  new (self) Wave(lp, stop);
  for (size_t g = 0; g < batches.size(); g++) {
    std::vector<Simplex*> own;
    for (nb::handle solver : solvers[g]) {
      own.push_back(nb::cast<Simplex*>(solver));
    }
    self->add_group(to_stepper(batches[g]), own);
  }
}

void run_wave(Wave& self, Table model, Table subproblem, nb::handle given) {
  Plan plan = to_plan(given);
  nb::gil_scoped_release released;
  self.run(unpack<Model>(model), unpack<Subproblem>(subproblem), plan);
}

void enter_subproblem(Table model, Table subproblem, Table batch, int slots) {
  CpuStepper(unpack<Batch>(batch)).enter(unpack<Model>(model), unpack<Subproblem>(subproblem), slots);
}

void advance_dives(Table model, Table subproblem, Table batch, int slots) {
  CpuStepper stepper(unpack<Batch>(batch));
  stepper.start(slots);
  stepper.launch(unpack<Model>(model), unpack<Subproblem>(subproblem));
}

void list_candidates(Table model, Table subproblem, Table batch, Table offer, int slots) {
  for (int slot = 0; slot < slots; slot++) {
    offer_candidates(unpack<Model>(model), unpack<Subproblem>(subproblem), unpack<Batch>(batch),
                     unpack<Offer>(offer), slot);
  }
}

void advance_ruled_dives(Table model, Table subproblem, Table batch, Table offer, int slots) {
  *unpack<Batch>(batch).n_changes = 0;
  for (int slot = 0; slot < slots; slot++) {
    advance(unpack<Model>(model), unpack<Subproblem>(subproblem), unpack<Batch>(batch), slot,
            ruling_for(unpack<Model>(model), unpack<Offer>(offer), slot));
  }
}

bool tighten_bounds(Table model, Table batch, int scope) {
  return tighten(unpack<Model>(model), unpack<Batch>(batch), scope, all_columns(unpack<Model>(model)));
}

nb::tuple list_open_lines(Table model, Floats lower, Floats upper) {
  const Model& whole = unpack<Model>(model);
  OpenLines open =
      without_gil([&] { return open_lines(whole, lower.data(), upper.data(), all_columns(whole)); });
  return nb::make_tuple(to_numpy(std::move(open.free)), open.n_integers, to_numpy(std::move(open.rows)));
}

nb::object grow(Table model, Floats x, Floats rest, Floats reluctance, Array<const int> seeds, int integers,
                double spread, long long seed) {
  return to_numpy(without_gil([&] {
    Growth::Ground ground{x.data(), rest.data(), reluctance.data(), [](int /*j*/) { return false; }};
    return Growth(unpack<Model>(model), ground, seed).grow(to_span(seeds), seeds.size(), integers, spread);
  }));
}

}  // namespace

void bind_search(nb::module_& module) {
  nb::class_<Wave>(module, "Wave")
      .def("__init__", construct_wave, nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>(), nb::keep_alive<1, 4>(),
           nb::keep_alive<1, 5>())
      .def("run", run_wave)
      .def_prop_ro("trials", [](const Wave& self) { return to_numpy(self.trials); })
      .def("take_best", [](Wave& self) { return to_numpy(std::move(self.best)); })
      .def_ro("work", &Wave::work)
      .def_prop_ro("work_so_far", [](const Wave& self) { return self.own_meter.work_so_far(); })
      .def_ro("lp_seconds", &Wave::lp_seconds)
      .def_ro("kernel_seconds", &Wave::kernel_seconds);
  module.def("enter_subproblem", enter_subproblem, ReleaseGil());
  module.def("advance_dives", advance_dives, ReleaseGil());
  module.def("list_candidates", list_candidates, ReleaseGil());
  module.def("advance_ruled_dives", advance_ruled_dives, ReleaseGil());
  module.def("tighten", tighten_bounds, ReleaseGil());
  module.def("open_lines", list_open_lines);
  module.def("grow", grow);
}

}  // namespace gd::bindings
