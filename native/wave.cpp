// Runs a wave of dives: kernels and LPs in turn until every dive has ended, without the GIL.
#include <atomic>
#include <cstring>
#include <deque>

#include "dive_lp.h"
#include "growth.h"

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

constexpr double kPayback = 5;      // A wave may work for this many times its first dive.
constexpr double kLongestDive = 8;  // In wave budgets.

// The class Plan of gpudive/_search/worker.py, which explains it.
struct Plan {
  const Style* styles;
  size_t count;
  const double *expected, *reluctance;
  const bool *used, *held;
  const Basis* basis;
  double cutoff, budget, temperature;
  bool follow;

  explicit Plan(nb::handle plan)
      : styles(reinterpret_cast<const Style*>(borrow<const double>(plan, "styles"))), count(nb::len(nb::object(plan.attr("styles")))),
        expected(borrow<const double>(plan, "expected")), reluctance(borrow<const double>(plan, "reluctance")),
        used(borrow<const bool>(plan, "used")), held(borrow<const bool>(plan, "held")),
        basis(nb::cast<const Basis*>(plan.attr("basis"))), cutoff(nb::cast<double>(plan.attr("cutoff"))),
        budget(nb::cast<double>(plan.attr("budget"))), temperature(nb::cast<double>(plan.attr("temperature"))),
        follow(nb::cast<bool>(plan.attr("follow"))) {}
};

class Wave {
 public:
  vector<double> trials;  // Outcome, objective, depth, LP solves and penalty of each dive.
  vector<double> best;    // The best dive's free columns.
  double objective, work = 0, lp_seconds, kernel_seconds;
  std::atomic<double> work_so_far = 0;  // For other threads, during a run. Never more than `work` will be.

  Wave(nb::list batches, nb::list solvers, const Relaxation& lp, const Stop& stop) : stop(stop) {
    for (size_t g = 0; g < batches.size(); g++) groups.emplace_back(batches[g], nb::cast<nb::list>(solvers[g]), lp, stop);
  }

  void run(const Model& model, const Region& region, Plan plan) {
    trials.clear(), best.clear(), objective = HUGE_VAL, work = lp_seconds = kernel_seconds = 0;
    double began = stop.elapsed(), current = plan.cutoff, allowed = plan.budget;
    for (Group& group : groups) group.enter(model, region, int(std::min(group.lps.size(), plan.count)));
    for (size_t done = 0; done < plan.count && (done == 0 || (work < allowed && !stop.due()));) {
      bool first = done == 0;
      // Annealing: the centre may also move to a solution that is as good, or a little worse.
      double limit = current + 1e-9 * std::fabs(current) - plan.temperature * std::log(1 - Random(region.seed, done, -3).uniform(0));
      for (Group& group : groups) done += start(group, model, region, plan, done, limit);
      fly(model, region);
      if (plan.follow) plan.basis = nullptr;  // A dive ends near the centre, with its factorisation in place.
      for (Group& group : groups) {
        for (int slot = 0; slot < group.running; slot++) {
          Progress p = group.progress[slot];
          const DiveLp& lp = group.lps[slot];
          trials.insert(trials.end(), {double(p.outcome), p.objective, double(p.depth), double(lp.solves), p.penalty});
          work += lp.work;
          if (p.objective >= objective && p.objective >= limit) continue;
          vector<double> x = group.best(model, region, slot);
          if (plan.follow && p.objective < limit) std::copy(x.begin(), x.end(), const_cast<double*>(region.centre)), limit = current = p.objective;
          if (p.objective < smaller(objective, plan.cutoff) - 1e-6) allowed = smaller(work + plan.budget, 3 * plan.budget);
          if (p.objective < objective) objective = p.objective, best = std::move(x);
        }
      }
      // The first dive also pays for reaching the centre, which only later ones make worthwhile.
      if (first && plan.follow) allowed = plan.budget = larger(plan.budget, kPayback * work);
    }
    kernel_seconds = stop.elapsed() - began - lp_seconds;
  }

 private:
  const Stop& stop;
  std::deque<Group> groups;

  int start(Group& group, const Model& model, const Region& region, const Plan& plan, size_t done, double cutoff) {
    group.running = int(std::min(group.lps.size(), plan.count - done));
    for (int slot = 0; slot < group.running; slot++) {
      Style style = plan.styles[done + slot];
      style.cutoff = cutoff;
      group.set_style(slot, style);
      group.lps[slot].start(style, region, plan.expected, plan.basis, kLongestDive * plan.budget);
      double* inbox = group.inbox + slot * (1 + region.n_free);
      inbox[0] = kStart;
      if (style.cluster > 0) mark_outside_cluster(model, region, plan, style, inbox + 1);
    }
    if (group.running) group.start();
    return group.running;
  }

  void mark_outside_cluster(const Model& model, const Region& region, const Plan& plan, const Style& style, double* outside) {
    Random random(region.seed, style.number, -5);
    int seed = 0;
    for (int tries = 0; tries == 0 || (tries < 30 && !plan.used[seed]); tries++) seed = region.free[int(random.uniform(tries) * region.n_integers)];
    Growth growth(model, plan.used, plan.held, plan.reluctance, random.key);
    work += growth.grow(&seed, 1, 1, int(style.cluster), 0).size();
    for (int p = 0; p < region.n_integers; p++) outside[p] = !growth.has(region.free[p]);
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
      double done = work;
      for (int slot = 0; slot < group.running; slot++) done += group.lps[slot].work;
      work_so_far.store(done - 1, std::memory_order_relaxed);  // Less one, since `work` is rounded otherwise.
      if (goes_on) group.launch(model, region), queue.push_back(&group);
    }
  }
};

}  // namespace

void bind_wave(nb::module_& module) {
  nb::class_<Wave>(module, "Wave")
      .def(nb::init<nb::list, nb::list, const Relaxation&, const Stop&>(), nb::keep_alive<1, 4>(), nb::keep_alive<1, 5>())
      .def("run", [](Wave& self, Table model, Table region, nb::handle given) {
        Plan plan(given);
        nb::gil_scoped_release released;
        self.run(unpack<Model>(model), unpack<Region>(region), plan);
      })
      .def_prop_ro("trials", [](const Wave& self) { return to_numpy(self.trials); })
      .def_prop_ro("best", [](const Wave& self) { return to_numpy(self.best); })
      .def_ro("work", &Wave::work)
      .def_prop_ro("work_so_far", [](const Wave& self) { return self.work_so_far.load(std::memory_order_relaxed); })
      .def_ro("lp_seconds", &Wave::lp_seconds)
      .def_ro("kernel_seconds", &Wave::kernel_seconds);
}
