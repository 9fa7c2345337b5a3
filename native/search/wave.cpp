#include "search/wave.h"

#include <algorithm>

#include "parameters.h"

namespace gd {

namespace {

// Whether the dive would survive an infeasible LP, and may still refuse one.
bool can_back_off(const Progress& progress, const Style& style) {
  bool has_other_way = progress.fixed > 1 || (progress.fixed == 1 && !progress.flipped);
  return has_other_way && progress.backtracks < style.fixing.refusals;
}

}  // namespace

void Wave::add_group(std::unique_ptr<Stepper> stepper, const std::vector<Simplex*>& solvers) {
  Group& group = groups.emplace_back();
  group.stepper = std::move(stepper);
  for (Simplex* solver : solvers) {
    group.lps.emplace_back(lp, *solver, stop);
  }
}

void Wave::run(const Model& given_model, const Subproblem& given_subproblem, const Plan& given_plan) {
  model = &given_model;
  subproblem = &given_subproblem;
  plan = given_plan;
  current_objective = plan.cutoff;
  allowed_work = plan.budget;
  double began = stop.elapsed();
  for (Group& group : groups) {
    group.stepper->enter(*model, *subproblem, int(std::min(group.lps.size(), plan.styles.size())));
  }
  size_t done = 0;
  while (done < plan.styles.size() && (done == 0 || (work < allowed_work && !stop.due()))) {
    bool first = done == 0;
    // Annealing: the current solution may also move to one that is as good, or a little worse.
    double chance = Random(subproblem->seed, done, kHeatStream).uniform(0);
    acceptable =
        current_objective + 1e-9 * std::fabs(current_objective) - plan.temperature * std::log(1 - chance);
    for (Group& group : groups) {
      done += start(group, done);
    }
    fly();
    if (!plan.followed.empty()) {
      plan.basis = nullptr;  // A dive ends near the current solution, with its factorisation in place.
    }
    for (Group& group : groups) {
      for (int slot = 0; slot < group.running; slot++) {
        collect(group, slot);
      }
    }
    if (first && !plan.followed.empty()) {
      // The first dive also pays for reaching the current solution, which only later ones make worthwhile.
      plan.budget = larger(plan.budget,
                           smaller(tuned::waves::kPayback * work, tuned::waves::kLongestDive * plan.budget));
      allowed_work = plan.budget;
    }
  }
  kernel_seconds = stop.elapsed() - began - lp_seconds;
}

// Returns how many dives it has started.
int Wave::start(Group& group, size_t done) {
  group.running = int(std::min(group.lps.size(), plan.styles.size() - done));
  for (int slot = 0; slot < group.running; slot++) {
    Style style = plan.styles[done + slot];
    style.cutoff = acceptable;
    style.fixing.refusals = plan.penalties.empty() ? 0 : style.fixing.refusals;
    group.stepper->mail.styles[slot] = style;
    group.lps[slot].start(style, *subproblem, plan.expected, plan.basis,
                          tuned::waves::kLongestDive * plan.budget);
    group.lps[slot].set_penalties(plan.penalties);
    inbox(group, slot)[0] = kStart;
  }
  if (group.running) {
    group.stepper->start(group.running);
  }
  return group.running;
}

// Steps all running dives to their ends. A GPU steps one group while the LPs of another are solved.
void Wave::fly() {
  std::deque<Group*> queue;
  auto launch = [&](Group& group) {
    group.stepper->launch(*model, *subproblem);
    queue.push_back(&group);
  };
  for (Group& group : groups) {
    if (group.running) {
      launch(group);
    }
  }
  for (; !queue.empty(); queue.pop_front()) {
    Group& group = *queue.front();
    group.stepper->wait();
    double before = stop.elapsed();
    bool goes_on = solve_lps(group);
    lp_seconds += stop.elapsed() - before;
    double done = work;
    for (int slot = 0; slot < group.running; slot++) {
      done += group.lps[slot].work;
    }
    // Less one, since `work` is rounded otherwise.
    meter->show(done - 1);
    if (goes_on) {
      launch(group);
    }
  }
}

// Solves the LP of every dive that has not ended. False if all have.
bool Wave::solve_lps(Group& group) {
  const Stepper::Mail& mail = group.stepper->mail;
  for (int c = 0; c < *mail.n_changes; c++) {
    const double* change = mail.changes + 4LL * c;
    group.lps[size_t(change[0])].restrict(int(change[1]), change[2], change[3]);
  }
  bool any = false;
  for (int slot = 0; slot < group.running; slot++) {
    inbox(group, slot)[0] = kIdle;
    if (mail.progress[slot].outcome != kRunning) {
      continue;
    }
    group.lps[slot].solve(inbox(group, slot), can_back_off(mail.progress[slot], mail.styles[slot]));
    if (mail.reduced_costs && int(inbox(group, slot)[0]) == kSolved) {
      group.lps[slot].write_reduced_costs(*subproblem, mail.reduced_costs + slot * model->n);
    }
    any = true;
  }
  return any;
}

// Records a dive that has ended, and takes its solution where that is of use.
void Wave::collect(Group& group, int slot) {
  Progress ended = group.stepper->mail.progress[slot];
  const DiveLp& own = group.lps[slot];
  trials.insert(trials.end(), {double(ended.outcome), ended.objective, double(ended.depth),
                               double(own.solves), ended.penalty});
  work += own.work;
  if (ended.objective >= best_objective && ended.objective >= acceptable) {
    return;
  }
  std::vector<double> x = group.stepper->best(*model, *subproblem, slot);
  if (!plan.followed.empty() && ended.objective < acceptable) {
    std::copy(x.begin(), x.end(), plan.followed.begin());
    current_objective = ended.objective;
    acceptable = ended.objective;
  }
  if (ended.objective < smaller(best_objective, plan.cutoff) - 1e-6) {
    allowed_work = smaller(work + plan.budget, tuned::waves::kLongestWave * plan.budget);
  }
  if (ended.objective < best_objective) {
    best_objective = ended.objective;
    best = std::move(x);
  }
}

}  // namespace gd
