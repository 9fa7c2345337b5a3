// One side of a PDHG problem, the columns or the rows, in the sliced form of the struct PdhgSide.
#pragma once
#include <algorithm>
#include <numeric>

#include "base/kernels.h"
#include "base/sparse.h"
#include "pdhg_rules.h"

namespace gd {

// pdhg_step.h, on the slices from `first` to `end`.
void step_column_slices(PdhgSide side, const double* y, int first, int end, double pull, bool keep);
void step_row_slices(PdhgSide side, const double* x, int first, int end, double pull, bool keep);
void multiply_slices(PdhgSide side, const double* vector, double* products);

class SlicedSide {
 public:
  std::vector<int> place;  // Of each line among the slices' lanes. The other arrays go by that place.
  std::vector<float> cost;
  std::vector<float> lower;
  std::vector<float> upper;
  std::vector<double> unit;
  std::vector<float> step;
  std::vector<double> reach;
  std::vector<double> anchor;
  std::vector<double> point;
  std::vector<double> reflected;
  std::vector<double> stepped;

  int slices() const { return int(slice_start.size()) - 1; }
  int size() const { return kSlice * slices(); }
  size_t entries() const { return index.size(); }

  // Sorts by length only within windows, so that neighbours in the model stay close in memory.
  void arrange(const Lines& lines) {
    constexpr int kWindow = 4096;
    std::vector<int> order(lines.size());
    std::iota(order.begin(), order.end(), 0);
    for (int first = 0; first < lines.size(); first += kWindow) {
      std::stable_sort(order.begin() + first, order.begin() + std::min(first + kWindow, lines.size()),
                       [&](int a, int b) { return lines[a].size() > lines[b].size(); });
    }
    place.resize(lines.size());
    for (int lane = 0; lane < lines.size(); lane++) {
      place[order[lane]] = lane;
      if (lane % kSlice == 0) {
        slice_start.push_back(slice_start.back() + int(lines[order[lane]].size()));
      }
    }
    for (auto* values : {&cost, &lower, &upper, &step}) {
      values->assign(size(), 0);
    }
    reach.assign(size(), 1);
    for (auto* values : {&anchor, &point, &reflected, &stepped}) {
      values->assign(size(), 0);
    }
  }

  // Once both sides are arranged.
  void fill(const Lines& lines, const SlicedSide& other) {
    index.assign(size_t{kSlice} * slice_start.back(), 0);
    value.assign(index.size(), 0);
    for (int k = 0; k < lines.size(); k++) {
      size_t at = size_t{kSlice} * slice_start[place[k] / kSlice] + place[k] % kSlice;
      for (Entry entry : lines[k]) {
        index[at] = other.place[entry.index];
        value[at] = float(entry.value);
        at += kSlice;
      }
    }
  }

  PdhgSide view() {
    return {slices(),      slice_start.data(), index.data(),     value.data(),  cost.data(),
            lower.data(),  upper.data(),       unit.data(),      step.data(),   reach.data(),
            anchor.data(), point.data(),       reflected.data(), stepped.data()};
  }

  void set_steps(const SlicedSide& other, double factor) {
    PdhgSide own = view();
    for (int k = 0; k < size(); k++) {
      set_step(own, other.reach.data(), k, factor);
    }
  }

  // The squared length of `stepped - from`, in the norm of the steps.
  double squared_distance(const std::vector<double>& from) const {
    double sum = 0;
    for (int k = 0; k < size(); k++) {
      sum += (stepped[k] - from[k]) * (stepped[k] - from[k]) / step[k];
    }
    return sum;
  }

  // The first slice of each of `parts` ranges that take about as long as each other, and the end.
  std::vector<int> split(int parts) const {
    std::vector<int> firsts{0};
    auto work_before = [&](int slice) { return double(slice_start[slice]) + 4.0 * slice; };
    for (int slice = 0; slice < slices(); slice++) {
      if (work_before(slice) * parts >= work_before(slices()) * firsts.size()) {
        firsts.push_back(slice);
      }
    }
    firsts.resize(parts + 1, slices());
    return firsts;
  }

 private:
  std::vector<int> slice_start{0};
  std::vector<int> index;
  std::vector<float> value;
};

}  // namespace gd
