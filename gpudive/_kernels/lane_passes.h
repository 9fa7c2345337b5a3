// Runs one step of a round for one group on one part. No step reads what another part or lane writes in it.
#pragma once
#include "lane_choices.h"
#include "lane_copies.h"
#include "lane_domain.h"
#include "lane_pdhg.h"

namespace gd {

GD_FN bool is_iteration(const LaneStep& step) {
  return step.pass <= kMultiplyPieces;
}

GD_FN void iterate_group(const LaneGroup& group, const LaneStep& step) {
  if (step.pass == kStepColumns) {
    step_lane_columns<false>(group, step.iteration);
  } else if (step.pass == kStepRows) {
    step_lane_rows<false>(group, step.iteration);
  } else {
    multiply_pieces(group, group.point);
  }
}

GD_FN void open_gate_if(bool is_needed, const LaneGroup& group, const LaneStep& step) {
  if (is_needed) {
    claim(group.lanes.gates + step.opens);
  }
}

GD_FN void steer_group(const LaneGroup& group, const LaneStep& step) {
  switch (step.pass) {
    case kBeginSolve:
      return begin_solve(group);
    case kEndColumns:
      return step_lane_columns<true>(group, step.iteration);
    case kEndRows:
      return step_lane_rows<true>(group, step.iteration);
    case kMeasurePieces:
      return multiply_pieces(group, group.anchor);
    case kMeasureRows:
      return measure_rows(group);
    case kMeasureUse:
      return measure_use(group);
    case kJudge:
      return judge_lanes(group);
    case kStartLanes:
      return start_lanes(group);
    case kCopyParents:
      return copy_parents(group);
    case kCompareLanes:
      return compare_lanes(group);
    case kExportLane:
      return export_lane(group);
    case kScore:
      return score_candidates(group);
    case kChoose:
      return choose_thresholds(group);
    case kFix:
      return fix_candidates(group);
    case kRetry:
      return open_gate_if(prepare_retries(group), group, step);
    case kDecideBinaries:
      return decide_binaries(group);
    case kApplySwitches:
      return apply_switches(group);
    case kSumPieces:
      return sum_pieces(group);
    case kFindRoom:
      return find_room(group);
    case kShareRoom:
      return share_room(group);
    default:
      return open_gate_if(tighten_columns(group), group, step);
  }
}

}  // namespace gd
