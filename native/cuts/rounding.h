// Cuts from one row: mixed-integer rounding (Marchand and Wolsey, 2001), and lifted covers.
//
// Continuous variables are first measured from their nearest bound, which may be a gate or a minimum. So
// flow covers and covers on the minimum are among the results.
#pragma once
#include "cuts/cut.h"

namespace gd::cuts {

class Rounder {
 public:
  long long effort = 0;  // Entries touched.

  Rounder(const Point& point, CutList& list) : point(point), list(list), integer_sum(point.variables()) {}

  // From `sign * row >= row_side`. Returns whether it found a cut.
  bool separate(const Line& row, double sign, double row_side = 0);

  // From the nearest bound, gate or minimum.
  double distance(int v) const;

 private:
  // The non-negative quantity `direction * (variable - bound - slope * literal)`.
  struct Excess {
    int variable;
    double direction;
    double bound;
    double slope = 0;
    Literal literal = {};
    double value = 0;
    double coefficient = 0;
  };
  const Point& point;
  CutList& list;
  Sum integer_sum;
  Line integer_terms;
  // The row is `integers + continuous >= side`. Continuous terms have positive coefficients.
  std::vector<Excess> integers;
  std::vector<Excess> continuous;
  double side = 0;
  double continuous_value = 0;
  double continuous_squares = 0;
  size_t moving = 0;  // The integers with a value above zero, which come first.

  Excess measured(int v, double direction, bool gated) const;
  bool take_continuous(int v, double coefficient);
  void take_literal(Literal literal, double coefficient);
  void gate_unbounded_flows();
  bool measure_integers();
  void complement(Excess& term);
  double merit(double divisor);
  double best_divisor();
  void add(const Excess& term, double coefficient, double& cut_side);
  bool round();
  bool cover();
};

}  // namespace gd::cuts
