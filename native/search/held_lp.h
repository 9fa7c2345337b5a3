// The warm LP of an annealing, in which all integers are held. A row with one continuous column is only a
// bound on it.
#pragma once
#include <numeric>

#include "base/stop.h"
#include "lp/own_simplex.h"
#include "lp/relaxation.h"
#include "model/tables.h"
#include "search/links.h"

namespace gd {

class HeldLp {
 public:
  std::vector<double> x;  // The current solution, but for the integers of a step under way.
  std::vector<double> reduced;
  double cost = 0;

  HeldLp(const Formulation& model, const Links& links, std::vector<double> start)
      : x(std::move(start)),
        model(model),
        links(links),
        lower(model.lower),
        upper(model.upper),
        trial(x.size()) {
    for (size_t j = 0; j < x.size(); j++) {
      rebound(int(j));
    }
    load();
  }

  double work() const { return double(simplex.work) + double(effort) / 200; }

  // Takes the bounds that the step's integers imply. False if they contradict each other.
  bool follow(const Line& step) {
    changed.clear();
    bool fits = true;
    for (Entry entry : step) {
      fits &= rebound(entry.index);
      for (Entry other : links.governed[entry.index]) {
        fits &= rebound(other.index);
      }
    }
    return fits;
  }

  // What the current solution's prices say about the step.
  double least_rise(const Line& step) const {
    double rise = 0;
    for (auto [j, before] : step) {
      rise += reduced[j] * (x[j] - before);
      for (Entry other : links.governed[j]) {
        int k = other.index;
        if (std::fabs(reduced[k]) > kZero && !model.integer[k]) {
          rise += reduced[k] * ((reduced[k] > 0 ? lower[k] : upper[k]) - x[k]);
        }
      }
    }
    return rise;
  }

  // If the integers allow a solution within the cutoff, it becomes the current one.
  bool solve(double cutoff, double budget, const Stop& stop) {
    send_bounds();
    simplex.cutoff = cutoff;
    long long pivots = 0;
    Status status = kInterrupted;
    while (status == kInterrupted && work() < budget && !stop.due()) {
      status = simplex.solve(false, kPivotsPerLook, trial, pivots);
    }
    double value =
        status == kSolved ? std::transform_reduce(trial.begin(), trial.end(), model.cost.begin(), 0.0) : 0;
    if (status != kSolved || value > cutoff) {
      if (cutoff < kInfinity) {
        simplex.return_to_mark();
      }
      return false;
    }
    for (size_t j = 0; j < x.size(); j++) {
      x[j] = model.integer[j] ? x[j] : trial[j];
    }
    cost = value;
    simplex.mark();
    reduced = simplex.reduced_costs();
    effort += 8 * x.size();
    return true;
  }

 private:
  static constexpr int kPivotsPerLook = 200;  // At the clock.
  const Formulation& model;
  const Links& links;
  OwnSimplex simplex;
  std::vector<double> lower;  // Up to date for the columns in `changed`.
  std::vector<double> upper;
  std::vector<int> changed;
  std::vector<double> trial;
  long long effort = 0;

  // Gives the column the bounds that the integers leave it. False if they leave it none.
  bool rebound(int j) {
    double low = model.integer[j] ? x[j] : model.lower[j];
    double high = model.integer[j] ? x[j] : model.upper[j];
    for (auto [i, value] : model.integer[j] ? std::span<const Entry>{} : links.columns[j]) {
      if (links.continuous_terms[i] != 1) {
        continue;
      }
      double rest = 0;
      for (Entry term : model.rows[i]) {
        rest += term.index == j ? 0 : term.value * x[term.index];
      }
      Range left = range_left({model.row_lower[i], model.row_upper[i]}, value, {rest, rest});
      low = larger(low, left.lower);
      high = smaller(high, left.upper);
      effort += 2 * model.rows[i].size();
    }
    for (Entry entry : links.switches_of[j]) {
      auto [y, z, on, minimum] = model.switches[entry.index];
      if (y == j) {
        Range left = switched_range({low, high}, x[z] == on, minimum);
        low = left.lower;
        high = left.upper;
      }
    }
    effort += 10 + links.columns[j].size();
    lower[j] = smaller(low, high);
    upper[j] = high;
    changed.push_back(j);
    return low <= high + kZero;
  }

  void send_bounds() {
    std::vector<double> low;
    std::vector<double> high;
    for (int j : changed) {
      low.push_back(lower[j]);
      high.push_back(upper[j]);
    }
    simplex.set_bounds(changed, low, high);
  }

  void load() {
    ColumnBounds held{lower.data(), upper.data()};
    Relaxation program(ModelTables(model).view, held, held, LpForm::kIntegersHeld);
    simplex.stay_dual_feasible();
    simplex.load(program);
    simplex.set_basis({std::vector<int>(x.size(), kAtLower), std::vector<int>(program.rows(), kBasic)});
    changed.clear();
    effort += 40 * (model.rows.entries.size() + x.size());
  }
};

}  // namespace gd
