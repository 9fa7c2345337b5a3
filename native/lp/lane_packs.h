// The CPU's packs for the lane kernels: vectors of kSlice cells. See gpudive/_kernels/lane_view.h.
#pragma once
#include "base/kernels.h"
#include "lane_view.h"

namespace gd {

#ifdef __GNUC__
struct VectorPack {
  using Value = float __attribute__((vector_size(4 * kSlice)));
  using Unaligned = float __attribute__((vector_size(4 * kSlice), aligned(4)));

  static Value load(const float* cells) { return *reinterpret_cast<const Unaligned*>(cells); }
  static void store(float* cells, Value value) { *reinterpret_cast<Unaligned*>(cells) = value; }
  static Value spread(float v) { return Value{v, v, v, v, v, v, v, v}; }

  static Value root(Value value) {
    for (int k = 0; k < kSlice; k++) {
      value[k] = std::sqrt(value[k]);
    }
    return value;
  }
};

// One slice of lines in one lane.
struct SlicePack : VectorPack {
  static constexpr int kLines = kSlice;
  static constexpr int kLanes = 1;

  static int tile(const Lanes&) { return 1; }
  static Value by_line(const float* shared) { return load(shared); }

  static Value gather(const float* cells, const int* line, int) {
    return Value{cells[line[0]], cells[line[1]], cells[line[2]], cells[line[3]],
                 cells[line[4]], cells[line[5]], cells[line[6]], cells[line[7]]};
  }

  template <class Read>
  static Value by_lane(const LaneState* state, Read read) {
    return spread(read(*state));
  }
};

// One line in a tile of lanes. Each entry of the matrix is read once, and serves them all.
struct TilePack : VectorPack {
  static constexpr int kLines = 1;
  static constexpr int kLanes = kSlice;

  static int tile(const Lanes&) { return kSlice; }
  static Value by_line(const float* shared) { return spread(*shared); }
  static Value gather(const float* cells, const int* line, int) { return load(cells + 1LL * *line * kSlice); }

  template <class Read>
  static Value by_lane(const LaneState* state, Read read) {
    Value values{};
    for (int lane = 0; lane < kSlice; lane++) {
      values[lane] = read(state[lane]);
    }
    return values;
  }
};
#else
using SlicePack = OneCell;
using TilePack = OneCell;
#endif

}  // namespace gd
