// The one form that every model is brought to: minimise over linear rows, integers and switches.
#pragma once
#include <vector>

#include "base/kernels.h"
#include "base/sparse.h"

namespace gd {

// y >= minimum where z == on, and y == 0 elsewhere. No column is both a y and a z.
struct Switch {
  int y;
  int z;
  int on;
  double minimum;
};

// The class Formulation of gpudive/_model/formulation.py.
struct Formulation {
  std::vector<double> cost;
  double offset = 0;
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<int> integer;
  Lines rows;
  std::vector<double> row_lower;
  std::vector<double> row_upper;
  std::vector<Switch> switches;
};

inline Line objective_terms(const Formulation& model) {
  Line terms;
  for (size_t j = 0; j < model.cost.size(); j++) {
    if (model.cost[j] != 0) {
      terms.push_back({int(j), model.cost[j]});
    }
  }
  return terms;
}

}  // namespace gd
