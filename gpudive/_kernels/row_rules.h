// What one row, or one switch, says about the bounds of its columns. Every propagator, and presolve, derives
// its bounds by these rules, so all of them have the same tolerances.
#pragma once
#include "team.h"

namespace gd {

struct Range {
  double lower;
  double upper;
};

// The range of a row's left side. Infinite terms are counted apart from the finite sums.
struct Activity {
  double least = 0;
  double most = 0;
  double open_below = 0;  // Terms that `least` leaves out.
  double open_above = 0;  // Terms that `most` leaves out.
  double widest = 0;      // The largest range of one term.
  double size = 0;        // Of the finite terms: the scale of the sums' errors.

  GD_FN void add(double coefficient, double lower, double upper) {
    double low = coefficient * (coefficient > 0 ? lower : upper);
    double high = coefficient * (coefficient > 0 ? upper : lower);
    if (low == -infinity()) {
      open_below += 1;
    } else {
      least += low;
      size += fabs(low);
    }
    if (high == infinity()) {
      open_above += 1;
    } else {
      most += high;
      size += fabs(high);
    }
    widest = larger(widest, high - low);
  }

  GD_FN void add(const Activity& part) {
    least += part.least;
    most += part.most;
    open_below += part.open_below;
    open_above += part.open_above;
    widest = larger(widest, part.widest);
    size += part.size;
  }
};

// One side of a row, written as `a x <= side`. A lower side has its signs turned.
struct RowSide {
  double room;  // The side minus the least value of the finite terms, plus the rounding error of that sum.
  int open;     // The number of terms that have no least value.

  GD_FN RowSide(double side, double least, double open_terms, double size)
      : room(side - least + kRoundoff * size), open(int(open_terms)) {}

  GD_FN bool is_violated() const { return open == 0 && room < -kFeasible; }

  // Whether it can narrow any column, if no term has a larger range than `widest`.
  GD_FN bool may_narrow(double widest) const {
    return open == 0 ? room < widest : open == 1 && room < infinity();
  }

  // The bound that it puts on a column with the coefficient `a`: an upper bound if `a` is positive, and
  // otherwise a lower one. Infinity stands for no bound, or for one that gains too little to be worth taking.
  GD_FN double bound_on(double a, Range own, bool is_integer) const {
    double start = a > 0 ? own.lower : own.upper;
    bool is_open = fabs(start) == infinity();
    if (open > int(is_open) || (open == 0 && fabs(a) * (own.upper - own.lower) <= room)) {
      return infinity();
    }
    double bound = is_open ? room / a : start + larger(room, 0) / a;
    if (!(fabs(bound) < kLargestBound)) {
      return infinity();
    }
    double inwards = a > 0 ? -1 : 1;
    double old = a > 0 ? own.upper : own.lower;
    double least_gain = 0;
    if (is_integer) {
      // The tolerance is in the row's units, so that a large row is not exceeded by a whole unit.
      bound = inwards * ceil(inwards * bound - kFeasible / larger(1, fabs(a)));
    } else if (fabs(old) < infinity()) {
      // A gain that the row's tolerance explains is none. It could otherwise turn a switch on.
      least_gain =
          larger(kFeasible / smaller(1, fabs(a)), kLeastGain * smaller(own.upper - own.lower, fabs(old)));
    }
    return inwards * bound > inwards * old + least_gain ? bound + 0.0 : infinity();
  }
};

// The exact values of x with `sides.lower <= coefficient * x + rest <= sides.upper` for some value of the
// rest.
GD_FN Range range_left(Range sides, double coefficient, Range rest) {
  double low = (sides.lower - rest.upper) / coefficient;
  double high = (sides.upper - rest.lower) / coefficient;
  return coefficient > 0 ? Range{low, high} : Range{high, low};
}

// Whether a switch's variable with this lower bound can be zero.
GD_FN bool can_be_off(double lower) {
  return lower <= kFeasible;
}

// Whether a switch's variable with this upper bound can reach the switch's minimum.
GD_FN bool can_be_on(double upper, double minimum) {
  return upper >= minimum - kFeasible - kRoundoff * minimum;
}

// What is left of its variable's range once a switch is decided. The result may be empty.
GD_FN Range switched_range(Range own, bool is_on, double minimum) {
  return is_on ? Range{larger(own.lower, minimum), own.upper} : Range{own.lower, smaller(own.upper, 0)};
}

}  // namespace gd
