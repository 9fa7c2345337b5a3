// An LP in the form of the struct LaneLp: scaled, with long lines in pieces, and stored in slices.
#pragma once
#include <span>
#include <vector>

#include "lane_types.h"
#include "lp/simplex.h"

namespace gd {

class LaneTables {
 public:
  std::vector<int> column_line;  // The line of each of the LP's columns,
  std::vector<int> row_line;     // and of each of its rows.
  std::vector<int> slice_start{0};
  std::vector<int> index;
  std::vector<float> value;
  std::vector<float> cost;
  std::vector<float> lower;
  std::vector<float> upper;
  std::vector<float> unit;
  PdhgNorms norms{};

  // The reaches are empty, or what another solve has learnt on a similar LP. `is_steered` is empty, or says
  // of each column whether a dive gives it costs and soft bounds.
  LaneTables(const LinearProgram& lp, std::span<const double> column_reach, std::span<const double> row_reach,
             std::span<const bool> is_steered);

  LaneLp view() const;

  // Takes the LP's bounds and sides relative to `centre`. Returns the largest violation of a row there.
  double centre_at(const LinearProgram& lp, std::span<const double> centre);

  // An estimate for one lane on one core.
  double microseconds_per_iteration() const;

 private:
  int steered_end = 0;
  int columns_end = 0;
  int rows_end = 0;
  int column_pieces_end = 0;
  int n_all = 0;

  void store(const Lines& columns, const Lines& rows, std::span<const bool> is_steered);
};

}  // namespace gd
