// Runs a wave of dives: kernels and LPs in turn until every dive has ended.
#pragma once
#include <deque>
#include <span>

#include "base/meter.h"
#include "search/dive_lp.h"
#include "search/stepper.h"

namespace gd {

// The class Plan of gpudive/_search/lp_diving.py, which explains it.
struct Plan {
  std::span<const Style> styles;
  const double* expected;
  const Basis* basis;
  double cutoff;
  double budget;
  double temperature;              // How far uphill the current solution may move.
  std::span<double> followed;      // The subproblem's current solution if it is to move, and otherwise empty.
  std::span<const int> penalties;  // Empty for re-dives, whose cutoff keeps them from paying these.
};

class Wave {
 public:
  static constexpr int kTrialWidth = 5;
  std::vector<double> trials;  // Outcome, objective, depth, LP solves and penalty of each dive.
  std::vector<double> best;    // The best dive's free columns.
  double work = 0;
  Meter own_meter;  // For other threads, during a run. It never shows more than `work` will be.
  double lp_seconds = 0;
  double kernel_seconds = 0;

  Wave(const Relaxation& lp, const Stop& stop) : lp(lp), stop(stop) {}

  // Adds dives in flight on one device, with a solver each.
  void add_group(std::unique_ptr<Stepper> stepper, const std::vector<Simplex*>& solvers);

  void report_to(Meter& other) { meter = &other; }

  void run(const Model& given_model, const Subproblem& given_subproblem, const Plan& given_plan);

 private:
  struct Group {
    std::unique_ptr<Stepper> stepper;
    std::vector<DiveLp> lps;
    int running = 0;
  };
  const Relaxation& lp;
  const Stop& stop;
  std::deque<Group> groups;
  const Model* model = nullptr;
  const Subproblem* subproblem = nullptr;
  Meter* meter = &own_meter;
  Plan plan{};
  double best_objective = kInfinity;
  double current_objective = kInfinity;
  double acceptable = kInfinity;  // The current solution moves to any solution below this.
  double allowed_work = 0;

  double* inbox(const Group& group, int slot) const {
    return group.stepper->mail.inbox + slot * (1 + subproblem->n_free);
  }
  int start(Group& group, size_t done);
  void fly();
  bool solve_lps(Group& group);
  void collect(Group& group, int slot);
};

}  // namespace gd
