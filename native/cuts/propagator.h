// The bounds that a formulation's rows and switches imply, with a trail to take them back.
#pragma once
#include "presolve/presolve.h"

namespace gd {

class Propagator {
 public:
  static constexpr long long kEndless = 1LL << 60;
  struct Change {
    int column;
    double lower;  // As they were before.
    double upper;
  };

  std::vector<double> lower;
  std::vector<double> upper;
  Lines columns;         // Of the model's matrix.
  Lines switches_of;     // For each column, the switches that it takes part in.
  long long effort = 0;  // Entries touched.

  // Every row waits for the first `propagate`.
  explicit Propagator(const Formulation& model);

  bool is_fixed(int j) const { return lower[j] == upper[j]; }

  // Narrows a column's bounds. A conflict shows in the next `propagate`.
  void restrict(int j, double low, double high);

  // Narrows the columns of a row that need not be the model's.
  void apply_row(std::span<const Entry> row, double row_lower, double row_upper);

  // False on a conflict, after which only `undo` may follow. It gives up once it has touched `most_effort`
  // entries.
  bool propagate(long long most_effort = kEndless);

  size_t mark() const { return trail.size(); }
  std::span<const Change> changes_since(size_t mark) const { return std::span(trail).subspan(mark); }
  void undo(size_t mark);

 private:
  const Formulation& model;
  std::vector<Change> trail;
  std::vector<int> queue;  // Rows, and switches from the number of rows on.
  std::vector<char> queued;
  bool conflict = false;

  void enqueue(int constraint);
  void apply_switch(const Switch& governed);
  void propose(int j, double low, double high, double allowance);
};

}  // namespace gd
