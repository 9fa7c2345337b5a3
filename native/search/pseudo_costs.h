// By how much the LP's objective has risen, for each unit by which a branching has moved a column.
#pragma once
#include <vector>

#include "base/kernels.h"

namespace gd {

class PseudoCosts {
 public:
  explicit PseudoCosts(size_t n) : rates(2 * n) {}

  // A column that has not been branched on yet gets the mean of all.
  double rate(int column, bool up) const {
    const Rate& own = rates[2 * column + up];
    double mean = usual[up].count ? usual[up].total / usual[up].count : 1;
    return own.count ? own.total / own.count : mean;
  }

  // The product of the two branches' expected rises, for a column that is `part` above a whole number.
  double score(int column, double part) const {
    constexpr double kLeastRise = 1e-9;
    return larger(rate(column, false) * part, kLeastRise) *
           larger(rate(column, true) * (1 - part), kLeastRise);
  }

  void learn(int column, bool up, double rise, double distance) {
    for (Rate* kept : {&rates[2 * column + up], &usual[up]}) {
      kept->total += larger(0, rise) / distance;
      kept->count++;
    }
  }

 private:
  struct Rate {
    double total = 0;
    double count = 0;
  };
  std::vector<Rate> rates;  // At 2 * column + up.
  Rate usual[2];
};

}  // namespace gd
