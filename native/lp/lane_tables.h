// A relaxation in the form that batched dives work on.
#pragma once
#include <span>

#include "lane_types.h"
#include "lp/relaxation.h"

namespace gd {

// What the lanes of a dive go by from its start to its end. Each array is in the model's terms.
struct LaneRoot {
  const double* x;             // (n) The centre, before it is rounded.
  const double* prices;        // By `Relaxation::origin`, as is `row_reach`.
  const double* column_reach;  // (n)
  const double* row_reach;
  const double* rest;      // (n)
  const double* expected;  // (n) For each switch's variable, a guess at its value if it were on.
  const bool* linked;      // (n) The binaries that a row of the LP raises with their flow.
};

// It owns the arrays of the struct LaneLp, which describes each. The columns are the subproblem's free ones,
// so a binary that the relaxation does without is a column with no entries.
class LaneTables {
 public:
  int n_integers;
  int n_columns;
  int n_lines;
  int n_slopes = 1;
  std::vector<int> part_ends;  // Of the five kinds of lines.
  std::vector<int> part_start{0};
  std::vector<int> start{0};
  std::vector<int> index;
  std::vector<float> value;
  std::vector<float> centre;
  std::vector<float> origin;
  std::vector<float> step;
  std::vector<float> lower;
  std::vector<float> upper;
  std::vector<float> cost;
  std::vector<float> reduced_cost;
  std::vector<int> slope_place;
  std::vector<float> rest;
  std::vector<float> direction;
  std::vector<int> switch_start{0};
  std::vector<int> switch_of;
  std::vector<int> switch_binary;
  std::vector<int> switch_variable;
  std::vector<float> minimum;
  std::vector<float> setup;
  std::vector<float> expected;
  std::vector<float> trickle;
  std::vector<float> usual_flow;
  std::vector<float> highest_level;

  // A part has about `part_size` entries, and a line with more than that is cut into pieces.
  LaneTables(const Model& model, const Subproblem& subproblem, const Relaxation& lp, const LaneRoot& root,
             int part_size);

 private:
  void store_columns(const Model& model, const Subproblem& subproblem, const Relaxation& lp,
                     const LaneRoot& root);
  void store_rows(const Relaxation& lp, const LaneRoot& root, const Lines& lines);
  void store_steps(const Lines& lines, std::span<const double> reach);
  void store_switches(const Model& model, const Subproblem& subproblem, const LaneRoot& root);
  void store_entries(const Lines& lines, int part_size);
  void close_parts(int end, int part_size);
};

}  // namespace gd
