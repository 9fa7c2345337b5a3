// The reflected Halpern iteration of PDHG, for min c x with l <= x <= u and row_l <= A x <= row_u. All of the
// columns step before any of the rows. An epoch ends with a plain step, which lane_checks.h then judges.
//
// Each function works on the items from `first` to `end`, a pack at a time.
#pragma once
#include "lane_view.h"

namespace gd {

// The weight of the anchor in the iterate that follows this iteration of the epoch.
template <class Pack>
GD_FN typename Pack::Value pull_after(const LaneView<Pack>& view, long long iteration) {
  return view.by_lane([&](const PdhgControl& own) { return 1 / float(own.since_restart + iteration + 2); });
}

// x+ = clamp(x - step (c - A'y)). A column's iterate is not stored. It follows from the last reflection and
// the anchor, which saves a pass over memory.
template <bool kEndsEpoch, class Pack>
GD_FN void step_columns(const LaneView<Pack>& view, long long first, long long end, long long iteration) {
  const LaneLp& lp = view.lp;
  auto pull = pull_after(view, iteration - 1);
  for (long long j = first; j < end; j += Pack::kLines) {
    auto x = (1 - pull) * view.get(kPoint, j) + pull * view.get(kAnchor, j);
    auto step = view.get(kStep, j);
    auto stepped = x - step * (Pack::by_line(lp.cost + j) - view.multiply(j, kPoint));
    if (j < lp.steered_end) {
      // The proximal step of a price on the distance to the soft bounds: it pulls by at most step * price.
      stepped -= step * view.get(kExtraCost, j);
      auto most_pull = step * view.get(kSoftPrice, j);
      auto within = clamped(stepped, view.get(kSoftLower, j), view.get(kSoftUpper, j));
      stepped = clamped(within, stepped - most_pull, stepped + most_pull);
    }
    stepped = clamped(stepped, Pack::by_line(lp.lower + j), Pack::by_line(lp.upper + j));
    view.set(kPoint, j, 2 * stepped - x);
    if constexpr (kEndsEpoch) {
      view.set(kStepped, j, stepped);
    }
  }
}

// y+ = y + step (side - A (2 x+ - x)), for the side that the sign of y+ belongs to, or else 0. At the end of
// an epoch y stays as it is, until `resume` knows whether the lane restarts.
template <bool kEndsEpoch, class Pack>
GD_FN void step_rows(const LaneView<Pack>& view, long long first, long long end, long long iteration) {
  const LaneLp& lp = view.lp;
  auto pull = pull_after(view, iteration);
  for (long long i = first; i < end; i += Pack::kLines) {
    auto y = view.get(kPoint, i);
    auto step = view.get(kStep, i);
    auto activity = view.multiply(i, kPoint);
    auto from_lower = y + step * (Pack::by_line(lp.lower + i) - activity);
    auto from_upper = y + step * (Pack::by_line(lp.upper + i) - activity);
    auto stepped = clamped(typename Pack::Value{}, from_lower, from_upper);
    if constexpr (kEndsEpoch) {
      view.set(kStepped, i, stepped);
    } else {
      view.set(kPoint, i, (1 - pull) * (2 * stepped - y) + pull * view.get(kAnchor, i));
    }
  }
}

template <bool kTakesSizes = false, class Pack>
GD_FN void multiply_into(const LaneView<Pack>& view, long long first, long long end, LineArray factors,
                         LineArray products) {
  for (long long line = first; line < end; line += Pack::kLines) {
    view.set(products, line, view.template multiply<kTakesSizes>(line, factors));
  }
}

// After a check: a lane that restarts takes its plain step as the anchor, and the others finish that step.
template <class Pack>
GD_FN void resume(const LaneView<Pack>& view, long long first, long long end) {
  auto restarts = view.by_lane([](const PdhgControl& own) { return own.is_restarting; }) > 0;
  auto pull = pull_after(view, -1);
  for (long long line = first; line < end; line += Pack::kLines) {
    auto stepped = view.get(kStepped, line);
    auto anchor = view.get(kAnchor, line);
    auto point = view.get(kPoint, line);
    if (line >= view.lp.columns_end) {
      point = (1 - pull) * (2 * stepped - point) + pull * anchor;
    }
    view.set(kPoint, line, restarts ? stepped : point);
    view.set(kAnchor, line, restarts ? stepped : anchor);
  }
}

}  // namespace gd
