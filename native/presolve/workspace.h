// A model while it is presolved, and the edits that the reductions are made of.
#pragma once
#include <utility>

#include "presolve/presolve.h"

namespace gd::presolving {

constexpr double kExact = 1e-9;      // Reductions that discard anything hold to this.
constexpr double kSumError = 1e-14;  // Of a sum, relative to the size of its terms.

struct Row {
  Line terms;
  double lower;
  double upper;
  bool alive = true;
  bool changed = true;  // Since `reduce_row` last saw it.
  double absorbed = 0;  // The size of the terms that have moved into the sides.

  bool is_equation() const { return lower == upper; }
  bool locks_up(Entry term) const { return term.value > 0 ? upper < kInfinity : lower > -kInfinity; }
  bool locks_down(Entry term) const { return term.value > 0 ? lower > -kInfinity : upper < kInfinity; }

  void absorb(double constant) {
    lower -= constant;
    upper -= constant;
    absorbed += std::fabs(constant);
  }
};

struct LiveSwitch : Switch {
  bool alive = true;
};

struct Workspace {
  int n;
  std::vector<double> cost;
  double offset = 0;
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<int> integer;
  std::vector<char> substituted;          // Whether a step of the postsolve gives the column its value.
  std::vector<int> in_switches;           // How many live switches each column takes part in.
  std::vector<std::vector<int>> rows_of;  // May list rows that the column has left.
  std::vector<Row> rows;
  std::vector<LiveSwitch> switches;
  std::vector<PostsolveStep> steps;
  bool infeasible = false;
  bool progress = false;  // Set by every edit.

  explicit Workspace(const Formulation& whole);

  bool is_fixed(int j) const { return !(lower[j] < upper[j]); }
  bool is_binary(int j) const { return integer[j] && lower[j] == 0 && upper[j] == 1; }
  // Whether the column may take any value between its bounds, whatever the others do.
  bool is_plain(int j) const { return !integer[j] && !in_switches[j]; }

  // Its `least` and `most` are infinite where a term is.
  Activity activity(const Row& row, int without = -1) const;

  // The values that the given sides leave to one of the row's terms.
  Range implied_range(const Row& row, Range sides, Entry term) const;

  // For each column, the live rows that can break as it rises.
  std::vector<int> count_up_locks() const;

  // For each column, its live rows.
  std::vector<int> count_heights() const;

  // Whether the equation makes this term's column whole wherever its other columns are.
  bool keeps_whole(const Row& equation, Entry term) const;

  void restrict(int j, double low, double high);
  void fix(int j, double value) { restrict(j, value, value); }

  // Moves the terms of fixed columns into the sides.
  void drop_fixed(Row& row) const;

  // Solves the equation for `pivot`, and substitutes that everywhere. The pivot's bounds are forgotten.
  void eliminate(Row& equation, Entry pivot);

  // Removes a column together with its rows. Moving it from `start` must be able to mend any of them.
  void absorb_rows(int j, double start);

 private:
  void substitute_into(int i, const Substitution& substitution);
};

}  // namespace gd::presolving
