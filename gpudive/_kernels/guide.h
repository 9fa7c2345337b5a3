// Turns an LP's point into a guide for fix-and-propagate dives, in which each switch's binary says how much
// the flow wants it on. At a threshold of 0.25 this is the paper's rounding: on from half of the minimum.
// Large flows lead.
#pragma once
#include "teamwork.h"

namespace gd {

class Guide {
 public:
  // By the whole team. `linked` marks the binaries that a row of the LP raises with their flow.
  GD_FN Guide(const Model& model, const double* x, const double* upper, const bool* linked)
      : model(model), x(x), upper(upper), linked(linked) {
    auto flow = [&](int s) { return x[model.switch_variable[s]]; };
    double total = lane_sum(model.k, flow);
    double squares = lane_sum(model.k, [&](int s) { return flow(s) * flow(s); });
    usual_flow = total > 0 ? squares / total : 1;
  }

  GD_FN double at(int j) const {
    double level = 0;
    bool is_on_at_one = true;
    for (int g = model.governed_start[j]; g < model.governed_start[j + 1]; g++) {
      level = larger(level, wanted(model.governed[g]));
      is_on_at_one = model.switch_on[model.governed[g]];
    }
    if (model.governed_start[j] == model.governed_start[j + 1]) {
      return x[j];
    }
    if (linked[j]) {
      level = smaller(level, kLinkedLevel);
    }
    return is_on_at_one ? larger(x[j], level) : smaller(x[j], 1 - level);
  }

 private:
  static constexpr double kTrickle = 1e-3;  // Of the usual flow: what PDHG leaves on a switch that is off.
  static constexpr double kLinkedLevel = 0.02;  // A linked binary's own value says more than its flow.
  const Model& model;
  const double* x;
  const double* upper;
  const bool* linked;
  double usual_flow;

  GD_FN double wanted(int s) const {
    double flow = x[model.switch_variable[s]];
    double minimum = model.switch_minimum[s];
    if (flow <= kTrickle * smaller(usual_flow, upper[model.switch_variable[s]])) {
      return 0;
    }
    return flow < minimum ? 0.5 * flow / larger(minimum, 1e-9) : 0.5 + 0.49 * flow / (flow + usual_flow);
  }
};

// By one team.
GD_FN void take_snapshot(const Model& model, const Subproblem& subproblem, const Snapshot& snapshot) {
  together(snapshot.n_columns, [&](int c) {
    int j = snapshot.column[c];
    double value = snapshot.stepped[snapshot.place[c]] * snapshot.unit[snapshot.place[c]];
    if (fabs(value) < kLargestBound) {
      snapshot.relaxed[j] = smaller(larger(value, subproblem.lower[j]), subproblem.upper[j]);
    }
  });
  Guide guide(model, snapshot.relaxed, subproblem.upper, snapshot.linked);
  together(subproblem.n_free,
           [&](int position) { snapshot.guide[position] = guide.at(subproblem.free[position]); });
}

}  // namespace gd
