// Chooses the columns that a local step may change.
#pragma once
#include "steps/shared_solution.h"

namespace gd {

// The class Guidance of gpudive/_search/moves/lns.py, which explains it. Each array has one entry a column.
struct Guidance {
  const double* lower;
  const double* upper;
  const double* rest;
  const double* reluctance;
  const double* expected;
  const double* lp_x;
  const double* stakes;
  const double* reference;
};

enum class Shape {
  kNearby,        // A connected part of the matrix, around an integer in use.
  kRegret,        // The same, around a column on which the solution pays much more than the root LP does.
  kDisagreement,  // The integers that differ from the reference: RINS for an LP's point, or else a crossover.
  kRelease,       // Every unused integer, and a connected part of those in use.
  kEverything,
  kGiven,  // The caller's columns, such as a block, with the slacks of their rows.
};

struct Neighbourhood {
  Shape shape;
  // Continuous columns for each column that has been taken for the integers' sake. If this is infinite, all
  // of them are free.
  double spread;
  double coupling_delay;  // See Growth.
  std::span<const int> given;
};

// Draws neighbourhoods of one kind for one task. A release, everything and an infinite spread take
// time for the whole model. The others take time for their own columns only.
class Chooser {
 public:
  long long effort = 0;  // Entries that it has looked at.

  // It looks for seeds among `sample_size` columns.
  Chooser(const WorkingCopy& copy, const Guidance& guidance, const Neighbourhood& neighbourhood,
          int sample_size, long long seed);

  // The columns of a neighbourhood with about `size` integers, in ascending order.
  std::vector<int> draw(int size);

 private:
  const WorkingCopy& copy;
  const Model& model;
  const std::vector<double>& x;
  const Guidance& guidance;
  Neighbourhood neighbourhood;
  Random random;
  int draws = 0;
  std::vector<int> candidates;  // For seeds.
  std::vector<double> totals;   // The running sum of their weights.
  bool has_seen_all = false;    // Whether the sample was the whole model.
  bool frees_all_continuous = false;

  bool is_open_integer(int j) const;
  bool is_used(int j) const { return std::fabs(x[j] - guidance.rest[j]) > kFeasible; }
  bool disagrees(int j) const;
  bool is_barred(int j, bool must_disagree) const;
  double weight_of(int j, Shape shape) const;
  void sample_candidates(int sample_size, Shape shape);
  std::vector<int> seeds(int count);
  std::vector<int> grown(std::span<const int> from, size_t at_once, int size, bool must_disagree);
  std::vector<int> with_slacks(std::span<const int> columns);
  template <class Test>
  void add_columns(std::vector<int>& members, Test test);
};

}  // namespace gd
