// A bounded sub-MIP over a region: presolve, cuts, and then a tree.
#pragma once
#include "search/tree.h"

namespace gd {

struct SubMipOrder {
  const double* lower;  // (n) As are the next three. A column whose bounds meet is held.
  const double* upper;
  const double* own_lower;  // The model's, which presolve makes more of than of implied ones.
  const double* own_upper;
  const double* penalty;  // (m) Per unit by which a row is violated. Null if the rows must hold.
  double cutoff;
  double budget;  // Estimated microseconds.
  long long seed;
};

class SubMip {
 public:
  std::vector<double> best;  // (n) To the tree's tolerances. Empty if there is none below the cutoff.
  bool finished = false;     // Nothing better is left in the region.
  long long nodes = 0;
  double work = 0;

  SubMip(const Model& model, const SubMipOrder& order, const Stop& stop);
};

}  // namespace gd
