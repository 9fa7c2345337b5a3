// A cut, and the last steps that every cut goes through.
#pragma once
#include "cuts/point.h"

namespace gd::cuts {

// terms >= side, on the columns.
struct Cut {
  Line terms;
  double side = 0;
  double depth = 0;  // Its violation, over how far the columns that are free to move can change it.
};

// How far `terms >= side` is violated with every term at its least; infinite if a term has no least value.
double shortfall(const Point& point, const Line& terms, double side);

// One step of an integer need not do more than make up the shortfall, so larger coefficients are lowered.
void cap_integers(const Point& point, double shortfall, Line& terms, double& side);

double depth_of(const Point& point, const Cut& cut);

// Collects cuts, each of them term by term.
class CutList {
 public:
  std::vector<Cut> cuts;

  CutList(const Point& point, size_t longest) : point(point), longest(longest), sum(point.n) {}

  void add(int variable, double coefficient);
  void add(Literal literal, double coefficient);

  // Ends the cut `terms >= side`. Returns whether it was kept: violated, short and numerically safe.
  bool close(double side);

 private:
  const Point& point;
  size_t longest;
  Sum sum;
  double constant = 0;

  bool drop_small_terms(Cut& cut) const;
};

}  // namespace gd::cuts
