// A solution that changes in place, at a cost that depends on the change and not on the model.
#pragma once
#include <span>
#include <vector>

#include "base/kernels.h"
#include "base/sparse.h"
#include "lp/relaxation.h"

namespace gd {

// The rows that are too long to be summed or searched in every step.
class LongRows {
 public:
  std::vector<int> rows;

  explicit LongRows(const Model& model);

  // The row's place in `rows`, or -1 if it is short.
  int place_of(int row) const { return places[row]; }

  // The first few columns of a long row that are in no other constraint, such as overtime in a capacity.
  std::span<const Entry> slacks_of(int row) const { return slacks[places[row]]; }

 private:
  std::vector<int> places;
  Lines slacks;
};

struct Shift {
  int column;
  double from;
  double to;
};
using Step = std::vector<Shift>;

double cost_of(const Model& model, const Step& step);

class Point {
 public:
  std::vector<double> x;
  // The cost and the activities are updated term by term. The wider type keeps their drift negligible.
  long double cost = 0;
  std::vector<long double> long_activities;

  Point(const Model& model, const LongRows& long_rows, std::span<const double> start);

  // Computes the cost and the activities afresh.
  void measure();

  void set(int j, double value);

  // Takes a step that may have begun at another point: each column moves by the step's amount, within its
  // bounds. Returns the changes that were made. It makes none if an integer has moved meanwhile, if a
  // constraint would break, or if the step would lose its gain.
  Step take(const Step& step, ColumnBounds bounds);

 private:
  const Model& model;
  const LongRows& long_rows;

  bool holds(int constraint) const;
  bool holds_around(const Step& step) const;
};

}  // namespace gd
