// One reflected Halpern iteration of PDHG, for min c x with l <= x <= u and row_l <= A x <= row_u.
// All of the columns come before any of the rows. `pull` is the weight of the anchor.
//
// Each function works on `Pack::kWidth` neighbouring lines from `first` on.
#pragma once
#include "engine_types.h"
#include "team.h"

namespace gd {

struct OneLane {
  static constexpr int kWidth = 1;
  using Value = double;

  GD_FN static Value load(const double* from) { return *from; }
  GD_FN static Value load(const float* from) { return *from; }
  GD_FN static Value gather(const double* from, const int* index) { return from[*index]; }
  GD_FN static void store(double* to, Value value) { *to = value; }
};

template <class Value>
GD_FN Value clamped(Value value, Value lower, Value upper) {
  Value raised = value > lower ? value : lower;
  return raised < upper ? raised : upper;
}

template <class Pack>
GD_FN typename Pack::Value multiply_lines(const PdhgSide& side, long long first, const double* vector) {
  typename Pack::Value sum{};
  long long slice = first / kSlice;
  long long end = 1LL * kSlice * side.slice_start[slice + 1];
  for (long long e = 1LL * kSlice * side.slice_start[slice] + first % kSlice; e < end; e += kSlice) {
    sum += Pack::load(side.value + e) * Pack::gather(vector, side.index + e);
  }
  return sum;
}

// x+ = clamp(x - step (c - A'y))
template <class Pack>
GD_FN void step_columns(const PdhgSide& columns, const double* y, long long first, double pull, bool keep) {
  auto x = Pack::load(columns.point + first);
  auto reduced_cost = Pack::load(columns.cost + first) - multiply_lines<Pack>(columns, first, y);
  auto stepped = clamped(x - Pack::load(columns.step + first) * reduced_cost,
                         Pack::load(columns.lower + first), Pack::load(columns.upper + first));
  auto reflected = 2 * stepped - x;
  Pack::store(columns.reflected + first, reflected);
  Pack::store(columns.point + first, (1 - pull) * reflected + pull * Pack::load(columns.anchor + first));
  if (keep) {
    Pack::store(columns.stepped + first, stepped);
  }
}

// y+ = y + step (side - A (2 x+ - x)), for the side that the sign of y+ belongs to, or else 0.
template <class Pack>
GD_FN void step_rows(const PdhgSide& rows, const double* reflected_x, long long first, double pull,
                     bool keep) {
  auto y = Pack::load(rows.point + first);
  auto step = Pack::load(rows.step + first);
  auto activity = multiply_lines<Pack>(rows, first, reflected_x);
  auto from_lower = y + step * (Pack::load(rows.lower + first) - activity);
  auto from_upper = y + step * (Pack::load(rows.upper + first) - activity);
  auto stepped = clamped(typename Pack::Value{}, from_lower, from_upper);
  Pack::store(rows.point + first, (1 - pull) * (2 * stepped - y) + pull * Pack::load(rows.anchor + first));
  if (keep) {
    Pack::store(rows.stepped + first, stepped);
  }
}

}  // namespace gd
