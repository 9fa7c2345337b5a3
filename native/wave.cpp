// Runs a wave of dives: kernels and LPs in turn until every dive has ended, without the GIL.
#include <cstring>
#include <deque>

#include "dive_lp.h"

using namespace gd;
using std::vector;

namespace {

// Dives in flight on one device, with an LP solver each. `batch` follows gpudive._kernels.device.Batch.
// One that has a `table` is on the CPU, and is stepped from here.
class Group {
 public:
  vector<DiveLp> lps;
  int running = 0;
  double* inbox;
  const Progress* progress;

  Group(nb::object batch, nb::list solvers, const Relaxation& lp, const Stop& stop) : batch(batch), solvers(solvers) {
    for (nb::handle solver : solvers) lps.emplace_back(lp, nb::cast<Simplex&>(solver), stop);
    inbox = borrow<double>(batch, "inbox"), changes = borrow<double>(batch, "changes");
    n_changes = borrow<int>(batch, "n_changes");
    progress = reinterpret_cast<Progress*>(borrow<std::int64_t>(batch, "progress"));
    styles = reinterpret_cast<Style*>(borrow<double>(batch, "styles"));
    if (nb::hasattr(batch, "table")) cpu = &unpack<Batch>(nb::cast<Table>(batch.attr("table")));
  }

  void enter(const Model& model, const Region& region, int slots) {
    if (!cpu) return call("enter", slots);
    for (int slot = 0; slot < slots; slot++) gd::enter(model, region, *cpu, slot);
  }

  void set_style(int slot, const Style& style) { styles[slot] = style; }
  void start() { call("start", running); }
  void wait() { call("wait"); }

  void launch(const Model& model, const Region& region) {
    if (!cpu) return call("launch");
    *n_changes = 0;
    for (int slot = 0; slot < running; slot++) advance(model, region, *cpu, slot);
  }

  // Solves the LP of every dive that has not ended. False if all have.
  bool solve(const Region& region) {
    for (const double *c = changes, *end = c + 4LL * *n_changes; c < end; c += 4) lps[size_t(c[0])].restrict(int(c[1]), c[2], c[3]);
    bool any = false;
    for (int slot = 0; slot < running; slot++) {
      double* own = inbox + slot * (1 + region.n_free);
      own[0] = kIdle;
      if (progress[slot].outcome == kRunning) lps[slot].solve(own), any = true;
    }
    return any;
  }

  vector<double> best(const Model& model, const Region& region, int slot) {
    if (cpu) return {cpu->best + slot * model.n, cpu->best + slot * model.n + region.n_free};
    nb::gil_scoped_acquire gil;
    return to_vector<double>(batch.attr("best")(slot));
  }

 private:
  nb::object batch, solvers;
  const Batch* cpu = nullptr;
  Style* styles;
  int* n_changes;
  const double* changes;

  template <class... Args>
  void call(const char* method, Args... args) {
    if (cpu) return;
    nb::gil_scoped_acquire gil;
    batch.attr(method)(args...);
  }
};

struct Plan {
  const Style* styles;
  size_t count;
  const double* expected;
  const Basis* basis;
  double cutoff, budget, temperature;
  double* centre;  // If set, it follows the dives.
};

class Wave {
 public:
  vector<double> trials;  // Outcome, objective, penalty, depth and LP solves of each dive.
  vector<double> best;    // The best dive's free columns.
  double objective, work, lp_seconds, kernel_seconds;

  Wave(nb::list batches, nb::list solvers, const Relaxation& lp, const Stop& stop) : stop(stop) {
    for (size_t g = 0; g < batches.size(); g++) groups.emplace_back(batches[g], nb::cast<nb::list>(solvers[g]), lp, stop);
  }

  void run(const Model& model, const Region& region, Plan plan) {
    trials.clear(), best.clear(), objective = HUGE_VAL, work = lp_seconds = kernel_seconds = 0;
    double began = stop.elapsed(), current = plan.cutoff, allowed = plan.budget;
    for (Group& group : groups) group.enter(model, region, int(std::min(group.lps.size(), plan.count)));
    for (size_t done = 0; done < plan.count && (done == 0 || (work < allowed && !stop.due()));) {
      // Annealing: the centre may also move to a solution that is a little worse.
      double limit = current - plan.temperature * std::log(1 - Random(region.seed, done, -3).uniform(0));
      for (Group& group : groups) done += start(group, region, plan, done, limit);
      fly(model, region);
      if (plan.centre) plan.basis = nullptr;  // A dive ends near the centre, with its factorisation in place.
      for (Group& group : groups) {
        for (int slot = 0; slot < group.running; slot++) {
          Progress p = group.progress[slot];
          trials.insert(trials.end(), {double(p.outcome), p.objective, p.penalty, double(p.depth), double(group.lps[slot].solves)});
          if (p.objective >= objective && p.objective >= limit) continue;
          vector<double> x = group.best(model, region, slot);
          if (plan.centre && p.objective < limit) std::copy(x.begin(), x.end(), plan.centre), limit = current = p.objective;
          if (p.objective < smaller(objective, plan.cutoff) - 1e-6) allowed = smaller(work + plan.budget, 4 * plan.budget);
          if (p.objective < objective) objective = p.objective, best = std::move(x);
        }
      }
    }
    kernel_seconds = stop.elapsed() - began - lp_seconds;
  }

 private:
  const Stop& stop;
  std::deque<Group> groups;

  int start(Group& group, const Region& region, const Plan& plan, size_t done, double cutoff) {
    group.running = int(std::min(group.lps.size(), plan.count - done));
    for (int slot = 0; slot < group.running; slot++) {
      Style style = plan.styles[done + slot];
      style.cutoff = cutoff;
      group.set_style(slot, style);
      group.lps[slot].start(style, region, plan.expected, plan.basis);
      group.inbox[slot * (1 + region.n_free)] = kStart;
    }
    if (group.running) group.start();
    return group.running;
  }

  // A GPU steps one group while the LPs of another are solved.
  void fly(const Model& model, const Region& region) {
    std::deque<Group*> queue;
    for (Group& group : groups)
      if (group.running) group.launch(model, region), queue.push_back(&group);
    for (; !queue.empty(); queue.pop_front()) {
      Group& group = *queue.front();
      group.wait();
      double before = stop.elapsed();
      bool goes_on = group.solve(region);
      lp_seconds += stop.elapsed() - before;
      for (DiveLp& lp : group.lps) work += lp.take_work();
      work += group.running * (5 + region.n_free / 20.0);
      if (goes_on) group.launch(model, region), queue.push_back(&group);
    }
  }
};

}  // namespace

void bind_wave(nb::module_& module) {
  using namespace nb::literals;
  using Floats = Array<const double>;
  nb::class_<Wave>(module, "Wave")
      .def(nb::init<nb::list, nb::list, const Relaxation&, const Stop&>(), nb::keep_alive<1, 4>(), nb::keep_alive<1, 5>())
      .def("run", [](Wave& self, Table model, Table region, Floats styles, Floats expected, const Basis* basis, double cutoff,
                     double budget, double temperature, bool follow) {
        const Region& r = unpack<Region>(region);
        self.run(unpack<Model>(model), r, {reinterpret_cast<const Style*>(styles.data()), styles.size() * 8 / sizeof(Style),
                 expected.data(), basis, cutoff, budget, temperature, follow ? const_cast<double*>(r.centre) : nullptr});
      }, "model"_a, "region"_a, "styles"_a, "expected"_a, "basis"_a.none(), "cutoff"_a, "budget"_a, "temperature"_a, "follow"_a, ReleaseGil())
      .def_prop_ro("trials", [](const Wave& self) { return to_numpy(self.trials); })
      .def_prop_ro("best", [](const Wave& self) { return to_numpy(self.best); })
      .def_ro("work", &Wave::work)
      .def_ro("lp_seconds", &Wave::lp_seconds)
      .def_ro("kernel_seconds", &Wave::kernel_seconds);
}
