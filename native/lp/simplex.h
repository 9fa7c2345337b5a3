// An LP, and what the dives ask of a warm-started solver.
#pragma once
#include <memory>
#include <vector>

#include "base/kernels.h"
#include "base/sparse.h"
#include "base/symbols.h"

namespace gd {

// Stored by column.
struct LinearProgram {
  std::vector<int> start{0};
  std::vector<int> index;
  std::vector<double> value;
  std::vector<double> cost;
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<double> row_lower;
  std::vector<double> row_upper;

  int columns() const { return int(cost.size()); }
  int rows() const { return int(row_lower.size()); }

  Lines by_column() const {
    Lines lines{start, Line(index.size())};
    for (size_t e = 0; e < index.size(); e++) {
      lines.entries[e] = {index[e], value[e]};
    }
    return lines;
  }

  std::vector<double> reduced_costs(const double* prices) const {
    std::vector<double> reduced = cost;
    for (int j = 0; j < columns(); j++) {
      for (int e = start[j]; e < start[j + 1]; e++) {
        reduced[j] -= value[e] * prices[index[e]];
      }
    }
    return reduced;
  }
};

enum BasisStatus { kAtLower, kBasic, kAtUpper, kAtZero };  // SCIP_BASESTAT

struct Basis {
  std::vector<int> columns;
  std::vector<int> rows;
};

// A failure of any call shows as kFailed from the next solve.
class Simplex {
 public:
  long long work = 0;         // Estimated microseconds: a reproducible stand-in for time.
  double cutoff = kInfinity;  // A solve may end with kCutOff once it is sure to cost more.

  virtual ~Simplex() = default;
  virtual void load(const LinearProgram& lp) = 0;
  virtual void set_basis(const Basis& basis) = 0;
  virtual void set_bounds(const std::vector<int>& columns, const std::vector<double>& lower,
                          const std::vector<double>& upper) = 0;
  virtual void set_costs(const std::vector<int>& columns, const std::vector<double>& costs) = 0;
  // kInterrupted after `most_pivots`. Fills x if solved, and adds to `pivots`.
  virtual Status solve(bool primal, int most_pivots, std::vector<double>& x, long long& pivots) = 0;
  // After a solve that has ended with kSolved.
  virtual std::vector<double> reduced_costs() const = 0;
};

std::unique_ptr<Simplex> make_own_simplex();
std::unique_ptr<Simplex> make_soplex(const Resolver& resolve);

// The estimated microseconds of one SoPlex solve on an LP with `size` rows and columns.
inline long long soplex_work(int size, int pivots) {
  return 60 + size / 3 + pivots * (10LL + size / 80);
}

}  // namespace gd
