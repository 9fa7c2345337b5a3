// The LP side of one dive in flight: a simplex solver that follows the dive's bounds and slopes.
#pragma once
#include <span>

#include "base/stop.h"
#include "lp/relaxation.h"

namespace gd {

class DiveLp {
 public:
  long long solves = 0;  // This and the next two count from the dive's start.
  long long pivots = 0;
  double work = 0;  // Estimated microseconds, as in Simplex.

  DiveLp(const Relaxation& lp, Simplex& simplex, const Stop& stop) : lp(lp), simplex(simplex), stop(stop) {}

  // `expected` (n_free) is the flow on which the slope of a switch that has had none is based.
  void start(const Style& new_style, const Subproblem& subproblem, const double* expected, const Basis* basis,
             double most_work);

  // Notes new bounds of the integer at a position of the subproblem.
  void restrict(int position, double lower, double upper) {
    integer_lower[position] = lower;
    integer_upper[position] = upper;
  }

  // From now on, these LP columns are penalties.
  void set_penalties(std::span<const int> columns) { penalties = columns; }

  // Fills one dive's inbox. If it `forbids_penalties`, an LP that pays more of them than the last one did
  // is kRefused.
  void solve(double* inbox, bool forbids_penalties);

  // Those of the last solve, by the model's columns. It leaves out the columns that the LP lacks.
  void write_reduced_costs(const Subproblem& subproblem, double* out) const;

 private:
  struct Columns {
    std::vector<double> lower;
    std::vector<double> upper;
    std::vector<double> cost;
  };
  const Relaxation& lp;
  Simplex& simplex;
  const Stop& stop;
  Style style{};
  double work_limit = 0;
  double left_at_start = 0;  // Seconds; infinite without a time limit.
  bool loaded = false;
  const Basis* pending = nullptr;     // The basis of the next solve, if it is not the last one's.
  std::vector<double> integer_lower;  // By position in the subproblem.
  std::vector<double> integer_upper;
  std::vector<double> weight;  // By binary: the share of its set-up cost that becomes a slope,
  std::vector<double> flow;    // and the flow over which that is spread.
  std::vector<double> x;
  std::span<const int> penalties;
  double paid = 0;           // For penalties, by the last LP that the dive went on from.
  Columns wanted;            // What the dive's fixings mean for the LP.
  Columns sent;              // What the solver has.
  std::vector<int> changed;  // The columns in which the two differ,
  Columns changes;           // and their new values.

  // Against the clock, seconds count too: on a dense basis, SoPlex takes many times its estimate.
  bool exhausted() const {
    double left = stop.remaining();
    return work > work_limit || left <= 0 || (left < kInfinity && 1e6 * (left_at_start - left) > work_limit);
  }
  bool is_open(const Relaxation::Binary& binary) const {
    return integer_lower[binary.position] < integer_upper[binary.position];
  }

  void draw_slopes(const Subproblem& subproblem, const double* expected);
  void learn_flows();
  double penalties_paid() const;
  double extra_slope(size_t b, const Relaxation::Switch& governed) const;
  void translate();
  void translate_binary(size_t b);
  void send_bounds();
  void send_costs();
  Status solve_once();
  Basis fitted(Basis basis) const;
  Status iterate(bool primal);
  double write_solution(double* out) const;
};

}  // namespace gd
