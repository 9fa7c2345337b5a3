// A first-order LP solver: one lane of the kernels' PDHG, run on the CPU to a tolerance.
// Its points are rough, and nothing is proved with them but through `dual_bound`.
#pragma once
#include <span>

#include "base/stop.h"
#include "base/thread_pool.h"
#include "lp/lane_tables.h"

namespace gd {

class Pdhg {
 public:
  LaneTables tables;
  LaneState state{};
  std::vector<float> lines;  // As `Lanes::lines`. With the two above, it is all that a GPU needs to go on.

  // `column_reach` and `row_reach` are empty, or what another solver has learnt on a similar LP.
  Pdhg(const LinearProgram& lp, std::span<const double> column_reach, std::span<const double> row_reach);

  // By column and by row of the LP.
  void start_at(std::span<const double> x, std::span<const double> y);

  // Returns whether all three errors have reached `tolerance`. Called again, it goes on. On a large LP it
  // borrows threads from the pool, if there is one. The result does not depend on their number.
  bool run(long long most_iterations, double tolerance, const Stop& stop, ThreadPool* pool);

  // Drops the costs, and moves the point a short way to where it breaks no row by more than `kAccept / 2`.
  // That takes far fewer iterations than to solve the LP so exactly. Empty if it fails. Called again, it goes
  // on.
  std::vector<double> make_feasible(const LinearProgram& lp, long long most_iterations, const Stop& stop,
                                    ThreadPool* pool);

  long long iterations() const { return state.control.iterations; }
  size_t n_columns() const { return tables.column_line.size(); }
  size_t n_rows() const { return tables.row_line.size(); }
  std::vector<double> primal() const;
  std::vector<double> dual() const;
  std::vector<double> column_reach() const;
  std::vector<double> row_reach() const;

 private:
  std::vector<double> centre;  // By column. The scaled point is relative to it.
  std::vector<float> sums;

  size_t cell(LineArray array, int line) const { return lines.size() / kLineArrays * array + line; }
  void run_once(std::span<const LaneStep> steps, const Stop& stop, ThreadPool* pool);
  std::vector<double> reaches_of(const std::vector<int>& places, double factor) const;
};

}  // namespace gd
