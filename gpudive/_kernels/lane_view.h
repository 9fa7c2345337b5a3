// How a thread reads and writes lanes. It works on a pack of cells, where a cell is one line of one lane. On
// a GPU a pack is a single cell. A CPU has vectors of kSlice cells too: see native/lp/lane_packs.h.
#pragma once
#include "lane_types.h"
#include "team.h"

namespace gd {

struct OneCell {
  using Value = float;
  static constexpr int kLines = 1;
  static constexpr int kLanes = 1;

  GD_FN static int tile(const Lanes& lanes) { return int(lanes.tile); }
  GD_FN static Value load(const float* cells) { return *cells; }
  GD_FN static void store(float* cells, Value value) { *cells = value; }
  GD_FN static Value by_line(const float* shared) { return *shared; }
  GD_FN static Value gather(const float* cells, const int* line, int tile) {
    return cells[1LL * *line * tile];
  }
  GD_FN static Value root(Value value) { return sqrtf(value); }

  template <class Read>
  GD_FN static Value by_lane(const LaneState* state, Read read) {
    return read(*state);
  }
};

template <class Value>
GD_FN Value at_least(Value value, Value floor) {
  return value > floor ? value : floor;
}

template <class Value>
GD_FN Value at_most(Value value, Value ceiling) {
  return value < ceiling ? value : ceiling;
}

template <class Value>
GD_FN Value clamped(Value value, Value lower, Value upper) {
  return at_most(at_least(value, lower), upper);
}

template <class Value>
GD_FN Value size_of(Value value) {
  return at_least(value, -value);
}

template <class Value>
GD_FN Value squared(Value value) {
  return value * value;
}

// Where a lane's first cell lies, in an array with so many cells for each lane.
GD_FN long long lane_offset(int lane, int tile, long long length) {
  return lane / tile * length * tile + lane % tile;
}

// The packs whose first lane is `lane`.
template <class Pack>
class LaneView {
 public:
  using Value = typename Pack::Value;
  const LaneLp lp;
  LaneState* const state;

  GD_FN LaneView(const LaneLp& lp, const Lanes& lanes, int lane)
      : lp(lp),
        state(lanes.state + lane),
        lanes(lanes),
        lines(lanes.lines + lane_offset(lane, tile(), kLineArrays * lp.n_all)),
        steering(lanes.steering + lane_offset(lane, tile(), kSteeringArrays * lp.steered_end)),
        sums(lanes.sums + lane_offset(lane, tile(), 2 * kSums * (lp.parts + 1) * kSlice)) {}

  GD_FN Value get(LineArray array, long long line) const { return Pack::load(cells(array, line)); }
  GD_FN Value get(SteeringArray array, long long line) const { return Pack::load(cells(array, line)); }
  GD_FN void set(LineArray array, long long line, Value value) const {
    Pack::store(cells(array, line), value);
  }
  GD_FN void set(SteeringArray array, long long line, Value value) const {
    Pack::store(cells(array, line), value);
  }

  // `kind` is a Sum, plus kSums for the rows. `slot` is a line's place in its slice.
  GD_FN float* sum(long long kind, long long part, long long slot) const {
    return sums + ((kind * (lp.parts + 1) + part) * kSlice + slot) * tile();
  }

  template <class Read>
  GD_FN Value by_lane(Read read) const {
    return Pack::by_lane(state, [&](const LaneState& own) { return float(read(own.control)); });
  }

  // The line's entries, or their sizes, times the other lines' values in an array.
  template <bool kTakesSizes = false>
  GD_FN Value multiply(long long line, LineArray array) const {
    const float* vector = cells(array, 0);
    const int* start = lp.slice_start + line / kSlice;
    long long end = 1LL * kSlice * start[1];
    Value product{};
    for (long long e = 1LL * kSlice * start[0] + line % kSlice; e < end; e += kSlice) {
      Value coefficient = Pack::by_line(lp.value + e);
      product +=
          (kTakesSizes ? size_of(coefficient) : coefficient) * Pack::gather(vector, lp.index + e, tile());
    }
    return product;
  }

 private:
  const Lanes lanes;
  float* const lines;
  float* const steering;
  float* const sums;

  GD_FN int tile() const { return Pack::tile(lanes); }
  GD_FN float* cells(LineArray array, long long line) const {
    return lines + (array * lp.n_all + line) * tile();
  }
  GD_FN float* cells(SteeringArray array, long long line) const {
    return steering + (array * lp.steered_end + line) * tile();
  }
};

GD_FN void copy_cell(const LaneCopy& copy, int lane, long long place) {
  long long from = lane_offset(copy.source_lane[lane], int(copy.source_tile), copy.length);
  long long to = lane_offset(lane, int(copy.tile), copy.length);
  copy.target[to + place * copy.tile] = copy.source[from + place * copy.source_tile];
}

}  // namespace gd
