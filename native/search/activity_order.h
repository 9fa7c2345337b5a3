// The columns that wait for a decision, by how often they have lately taken part in conflicts.
#pragma once
#include <vector>

#include "parameters.h"

namespace gd {

class ActivityOrder {
 public:
  explicit ActivityOrder(int n) : activity(n), place(n, -1) {}

  bool is_empty() const { return heap.empty(); }
  int top() const { return heap.front(); }

  // In conflicts, of which earlier ones count less.
  double recent_conflicts(int j) const { return activity[j] / increment; }

  void insert(int j) {
    if (place[j] < 0) {
      heap.push_back(j);
      rise(j, int(heap.size()) - 1);
    }
  }

  void pop() {
    place[heap.front()] = -1;
    int last = heap.back();
    heap.pop_back();
    if (!heap.empty()) {
      sink(last, 0);
    }
  }

  // `share` is of what one conflict adds.
  void bump(int j, double share = 1) {
    activity[j] += share * increment;
    if (place[j] >= 0) {
      rise(j, place[j]);
    }
  }

  // Gives all columns the same activity, for which any order of the heap is right.
  void forget() {
    activity.assign(activity.size(), 0);
    increment = 1;
  }

  // After each conflict. Later bumps are larger, which makes earlier ones fade.
  void decay() {
    constexpr double kLargest = 1e100;
    increment /= tuned::conflicts::kActivityMemory;
    if (increment > kLargest) {
      increment /= kLargest;
      for (double& own : activity) {
        own /= kLargest;
      }
    }
  }

 private:
  std::vector<double> activity;
  std::vector<int> place;  // In the heap, or -1.
  std::vector<int> heap;
  double increment = 1;

  void put(int j, int at) {
    heap[at] = j;
    place[j] = at;
  }

  void rise(int j, int at) {
    for (; at > 0 && activity[heap[(at - 1) / 2]] < activity[j]; at = (at - 1) / 2) {
      put(heap[(at - 1) / 2], at);
    }
    put(j, at);
  }

  void sink(int j, int at) {
    int size = int(heap.size());
    for (int child = 2 * at + 1; child < size; child = 2 * at + 1) {
      child += child + 1 < size && activity[heap[child + 1]] > activity[heap[child]];
      if (activity[heap[child]] <= activity[j]) {
        break;
      }
      put(heap[child], at);
      at = child;
    }
    put(j, at);
  }
};

}  // namespace gd
