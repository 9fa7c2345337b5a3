// Runs one step of a program on some of its items, for the packs whose first lane is `lane`.
#pragma once
#include "lane_checks.h"
#include "lane_dive.h"
#include "lane_pdhg.h"

namespace gd {

GD_FN bool is_iteration(const LaneStep& step) {
  return step.pass <= kMultiplySteppedPieces;
}

// Such a pass branches by lane, so it works on single cells on every device.
GD_FN bool is_by_cell(const LaneStep& step) {
  return step.pass == kAddTotals || step.pass == kJudge || step.pass >= kDecide;
}

template <class Pack>
GD_FN void iterate_items(const LaneView<Pack>& view, const LaneStep& step, long long first, long long end) {
  if (step.pass == kStepColumns) {
    step_columns<false>(view, first, end, step.iteration);
  } else if (step.pass == kStepRows) {
    step_rows<false>(view, first, end, step.iteration);
  } else {
    LineArray array = step.pass == kMultiplyPieces ? kPoint : kStepped;
    multiply_into(view, first, end, array, array);
  }
}

template <class Pack>
GD_FN void check_items(const LaneView<Pack>& view, const LaneStep& step, long long first, long long end) {
  switch (step.pass) {
    case kEndColumns:
      return step_columns<true>(view, first, end, step.iteration);
    case kEndRows:
      return step_rows<true>(view, first, end, step.iteration);
    case kMultiplyLines:
      return multiply_into(view, first, end, kStepped, kProduct);
    case kAddParts:
      return add_parts(view, first, end);
    case kLearnReaches:
      return learn_reaches(view, first, end);
    case kWeighPieces:
      return multiply_into<true>(view, first, end, kReach, kReach);
    case kSetSteps:
      return set_steps(view, first, end);
    default:
      return resume(view, first, end);
  }
}

GD_FN void conclude_items(const LaneView<OneCell>& view, const LaneStep& step, long long first,
                          long long end) {
  for (long long item = first; item < end; item++) {
    step.pass == kJudge ? judge(view, step.iteration) : add_total(view, item);
  }
}

GD_FN void dive_items(const DiveView& view, const LaneStep& step, long long first, long long end) {
  for (int item = int(first); item < end; item++) {
    step.pass == kDecide ? view.decide(item) : view.steer(item);
  }
}

}  // namespace gd
