// The CUDA entry points of PDHG and its dives: a thread for each item and lane. Neighbouring threads have the
// lanes of one tile, and then the lines of one slice, so both the lanes and the matrix are read in runs.
#include "lane_passes.h"

namespace gd {

// Calls work(lane, item) for this block's share of `count` items in each of `width` lanes.
template <class Work>
GD_FN void for_own_cells(long long count, long long tile, long long width, Work work) {
  // A 32-bit division is several times as quick, and the host keeps a tile's cells within that range.
  unsigned cells = unsigned(count * tile);
  unsigned blocks = (cells + kCellsPerBlock - 1) / kCellsPerBlock;
  unsigned first_lane = unsigned(blockIdx.x) / blocks * unsigned(tile);
  GD_EACH(offset, kCellsPerBlock) {
    unsigned cell = unsigned(blockIdx.x) % blocks * kCellsPerBlock + offset;
    if (cell < cells && first_lane < width) {
      work(int(first_lane + cell % unsigned(tile)), cell / unsigned(tile));
    }
  }
}

template <class Work>
GD_FN void for_own_items(const Lanes& lanes, const LaneStep& step, Work work) {
  for_own_cells(step.end - step.first, lanes.tile, lanes.width,
                [&](int lane, long long item) { work(lane, step.first + item); });
}

}  // namespace gd

extern "C" __global__ void iterate_lanes(const gd::LaneLp* lp, const gd::Lanes* lanes,
                                         const gd::LaneStep* step) {
  gd::for_own_items(*lanes, *step, [&](int lane, long long item) {
    iterate_items(gd::LaneView<gd::OneCell>(*lp, *lanes, lane), *step, item, item + 1);
  });
}

extern "C" __global__ void check_lanes(const gd::LaneLp* lp, const gd::Lanes* lanes,
                                       const gd::LaneStep* step) {
  gd::for_own_items(*lanes, *step, [&](int lane, long long item) {
    gd::LaneView<gd::OneCell> view(*lp, *lanes, lane);
    is_by_cell(*step) ? conclude_items(view, *step, item, item + 1)
                      : check_items(view, *step, item, item + 1);
  });
}

extern "C" __global__ void dive_lanes(const gd::LaneLp* lp, const gd::Lanes* lanes, const gd::LaneStep* step,
                                      const gd::DiveData* dive) {
  gd::for_own_items(*lanes, *step, [&](int lane, long long item) {
    dive_items(gd::DiveView(*lp, *lanes, *dive, lane), *step, item, item + 1);
  });
}

extern "C" __global__ void copy_lanes(const gd::LaneCopy* copy) {
  gd::for_own_cells(copy->length, copy->tile, copy->width,
                    [&](int lane, long long place) { gd::copy_cell(*copy, lane, place); });
}
