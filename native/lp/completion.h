// Completes a point: solves the LP that is left once the integers are held, from a basis that is guessed.
#pragma once
#include <span>
#include <utility>

#include "base/stop.h"
#include "lp/relaxation.h"
#include "model/subproblem.h"

namespace gd {

// A column is basic if it lies between its bounds, and a row if it has no price or is slack.
inline Basis guess_basis(const LinearProgram& lp, std::span<const double> x, std::span<const double> y) {
  auto resting = [](double value, double lower, double upper) {
    return value - lower <= upper - value ? kAtLower : kAtUpper;
  };
  Basis basis;
  for (int j = 0; j < lp.columns(); j++) {
    bool inside = smaller(x[j] - lp.lower[j], lp.upper[j] - x[j]) > kFeasible * (1 + std::fabs(x[j]));
    basis.columns.push_back(inside ? kBasic : resting(x[j], lp.lower[j], lp.upper[j]));
  }
  for (int i = 0; i < lp.rows(); i++) {
    BasisStatus priced = y[i] > 0 ? kAtLower : kAtUpper;
    basis.rows.push_back(y[i] == 0 ? kBasic : priced);
  }
  return basis;
}

struct Completion {
  Status status = kFailed;
  std::vector<double> x;  // The last vertex, which may be feasible even if the solve was interrupted.
  long long work = 0;     // Estimated microseconds.
  long long pivots = 0;

  Completion(const LinearProgram& lp, const Basis& basis, const Stop& stop, double most_work)
      : x(lp.columns()) {
    constexpr int kTimeSlice = 30;  // Pivots between two looks at the clock.
    std::unique_ptr<Simplex> simplex = make_own_simplex();
    simplex->load(lp);
    simplex->set_basis(basis);
    do {
      status = simplex->solve(false, kTimeSlice, x, pivots);
      work = simplex->work;
    } while (status == kInterrupted && work < most_work && !stop.due());
  }
};

// Gives the continuous columns of `x` their best values for its integers, unless that fails or takes more
// than `most_work`. Returns the estimated microseconds.
inline double complete(const Model& model, ColumnBounds own, std::vector<double>& x, const Stop& stop,
                       double most_work) {
  std::vector<double> lower(own.lower, own.lower + model.n);
  std::vector<double> upper(own.upper, own.upper + model.n);
  for (int j = 0; j < model.n; j++) {
    if (model.integrality[j] > 0) {
      lower[j] = nearest(x[j]);
      upper[j] = lower[j];
    }
  }
  for (int s = 0; s < model.k; s++) {
    int y = model.switch_variable[s];
    bool is_on = lower[model.switch_binary[s]] == model.switch_on[s];
    Range left = switched_range({lower[y], upper[y]}, is_on, model.switch_minimum[s]);
    lower[y] = smaller(left.lower, left.upper);
    upper[y] = left.upper;
  }
  OpenLines open = open_lines(model, lower.data(), upper.data(), all_columns(model));
  std::vector<double> start;
  for (int j : open.free) {
    start.push_back(x[j]);
  }
  Relaxation lp(model, open.subproblem(lower.data(), upper.data(), start.data()), lower.data(), upper.data(),
                {});
  if (lp.infeasible || lp.columns() == 0) {
    return 0;
  }
  Completion solved(lp, lp.crash(start.data()), stop, most_work);
  if (solved.status == kSolved) {
    x = std::move(lower);
    for (int c = 0; c < lp.columns(); c++) {
      x[open.free[lp.position[c]]] = solved.x[c];
    }
  }
  return double(solved.work) + 0.2 * double(lp.index.size());
}

}  // namespace gd
