// Turns an LP's point into a guide for dives that round it, in which each switch's binary says how much
// the flow wants it on. At a threshold of 0.25 this is the paper's rounding: on from half of the minimum.
// Large flows lead.
#pragma once
#include "teamwork.h"

namespace gd {

// What the flow of one switch is measured against.
template <class Number>
struct FlowScale {
  Number trickle;  // What PDHG leaves on a switch that is off.
  Number minimum;
  Number usual;

  // From 0 to 1: how much this flow wants the switch on.
  GD_FN Number level_of(Number flow) const {
    Number in_gap = Number(0.5) * flow / (minimum > Number(1e-9) ? minimum : Number(1e-9));
    Number in_domain = Number(0.5) + Number(0.49) * flow / (flow + usual);
    return flow <= trickle ? 0 : flow < minimum ? in_gap : in_domain;
  }
};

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
      level =
          larger(level, scale_of(model.governed[g]).level_of(x[model.switch_variable[model.governed[g]]]));
      is_on_at_one = model.switch_on[model.governed[g]];
    }
    if (model.governed_start[j] == model.governed_start[j + 1]) {
      return x[j];
    }
    level = smaller(level, highest_level(j));
    return is_on_at_one ? larger(x[j], level) : smaller(x[j], 1 - level);
  }

  GD_FN FlowScale<double> scale_of(int s) const {
    double trickle = kTrickle * smaller(usual_flow, upper[model.switch_variable[s]]);
    return {trickle, model.switch_minimum[s], usual_flow};
  }

  GD_FN double highest_level(int binary) const { return linked[binary] ? kLinkedLevel : 1; }

 private:
  static constexpr double kTrickle = 1e-3;      // Of the usual flow.
  static constexpr double kLinkedLevel = 0.02;  // A linked binary's own value says more than its flow.
  const Model& model;
  const double* x;
  const double* upper;
  const bool* linked;
  double usual_flow;
};

}  // namespace gd
