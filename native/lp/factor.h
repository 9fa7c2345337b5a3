// The LU factors of a simplex basis B, with product-form updates. Solves touch only non-zeros.
//
// Invariants:
// - Each row and each basic column has a position from 0 to m - 1. In that order, B = L U E_1 ... E_t, where
//   L has a unit diagonal, and each E is the identity but for one column. No diagonal entry
//   is stored in `lower`, `upper` or `etas`.
// - `right_side` is zero between solves. The caller adds a right side to it, and a solve drains it.
#pragma once
#include <algorithm>

#include "lp/markowitz.h"

namespace gd {

// Triangular factors by column, in the order of their pivots.
struct Triangles {
  Lines lower;
  Lines upper;
  std::vector<double> inverse_diagonal;  // Of U.
  int singletons = 0;                    // The positions before the first that L changes.
  std::vector<int> position;             // Of each row; -1 while it has no pivot.
  std::vector<int> row_at;               // The inverse.
};

// Finds the pivots. It is kept from one factorisation to the next, for its memory.
class Elimination {
 public:
  // Factorises as many of the `basic` columns as are independent, and completes them with row activities,
  // whose columns are the last m. On return basic[k] is the column at position k. Returns the entries
  // touched.
  long long run(const Lines& columns, int m, std::vector<int>& basic, double threshold, Triangles& factors);

 private:
  Triangles* out = nullptr;
  Lines chosen;              // The basic columns.
  Lines chosen_rows;         // The same by row.
  std::vector<char> active;  // Whether a column still waits for its pivot.
  std::vector<int> order;    // The columns that have one.
  std::vector<int> count;    // Entries left in each column, or later in each row.
  std::vector<int> queue;
  Markowitz nucleus;

  void place(int c, std::span<const Entry> column, Entry pivot);
  Entry largest_open(std::span<const Entry> column) const;
  void peel_columns();
  void peel_rows(double threshold);
  void peel_row(int i, double threshold);
  long long eliminate_nucleus(double threshold);
  void complete_with_activities(int first_activity, std::vector<int>& basic);
};

class Factor {
 public:
  long long effort = 0;  // Entries touched.

  // See Elimination::run.
  void build(const Lines& columns, int m, std::vector<int>& basic);

  // Later factorisations give up some sparsity for accuracy.
  void take_more_care() { threshold = std::min(4 * threshold, 0.99); }
  void forget_care() { threshold = kThreshold; }

  // Whether the updates have cost as much as a new factorisation would.
  bool worn() const { return wasted > build_effort || etas.size() >= kMostUpdates; }

  // Adds to the right side of `solve`. The column is by row.
  void add_column(std::span<const Entry> column, double factor) {
    for (Entry entry : column) {
      right_side.add(factors.position[entry.index], factor * entry.value);
    }
  }

  // Adds to the right side of `solve_transposed`, at position k.
  void add_at(int k, double amount) { right_side.add(k, amount); }

  // B^-1 times the right side, by position.
  void solve(Line& out);

  // The right side times B^-1, by row.
  void solve_transposed(Line& out);

  // Replaces the column at position k by the one whose `solve` gave `column`.
  void update(int k, const Line& column) {
    for (Entry entry : column) {
      (entry.index == k ? eta_pivots : etas.entries).push_back(entry);
    }
    etas.close_line();
  }

  // Returns to a copy that was taken right after a build. That is cheap unless another build has followed.
  void return_to(const Factor& built) {
    long long spent = effort;
    if (builds != built.builds) {
      *this = built;
      spent += build_effort / 12;
    }
    etas.clear();
    eta_pivots.clear();
    wasted = 0;
    effort = spent;
  }

 private:
  static constexpr double kThreshold =
      0.06;  // Of a pivot, relative to its column: sparsity against accuracy.
  static constexpr int kMostUpdates = 500;
  double threshold = kThreshold;
  long long builds = 0;
  long long build_effort = 0;
  long long wasted = 0;  // The effort that has gone into etas since the last build.
  Elimination elimination;
  Triangles factors;
  Lines lower_rows;
  Lines upper_rows;
  Lines etas;
  Line eta_pivots;
  Scatter right_side;
  Density column_density;
  Density row_density;

  void waste(size_t amount) {
    wasted += amount;
    effort += amount;
  }

  template <bool ascending, bool divide, bool dense>
  void substitute(const Lines& lines);
  template <bool dense>
  void solve_as(Line& out);
  template <bool dense>
  void solve_transposed_as(Line& out);
};

}  // namespace gd
