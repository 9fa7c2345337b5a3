// A first-order LP solver: restarted PDHG with reflected Halpern iterations, on a scaled copy of the LP.
// Its points are rough, and nothing is proved with them but through `dual_bound`.
#pragma once
#include <span>

#include "base/stop.h"
#include "base/thread_pool.h"
#include "lp/simplex.h"
#include "lp/sliced.h"

namespace gd {

class Pdhg {
 public:
  long long iterations = 0;
  // These describe the point at the last check. Each is relative to one plus the size of its data.
  double primal_error = kInfinity;
  double dual_error = kInfinity;
  double gap = kInfinity;
  double objective = 0;
  // The objective plus the rows' violations at their prices: nearer to the LP's value.
  double lagrangian = 0;
  // These four are all that a GPU needs to take the solve over, and to hand its point back.
  SlicedSide columns;
  SlicedSide rows;
  PdhgNorms norms = {1, 0, 0};
  PdhgControl control = {0, 0, 1, 0};

  // `column_reach` and `row_reach` are empty, or what another solver has learnt on a similar LP.
  Pdhg(const LinearProgram& lp, std::span<const double> column_reach, std::span<const double> row_reach);

  // By column and by row of the LP.
  void start_at(std::span<const double> x, std::span<const double> y);
  void set_costs(std::span<const double> costs);

  // Returns whether all three errors have reached `tolerance`. Called again, it goes on. On a large LP it
  // borrows threads from the pool, if there is one. The result does not depend on their number.
  bool run(long long most_iterations, double tolerance, const Stop& stop, ThreadPool* pool);

  // Drops the costs, and moves the point a short way to where it breaks no row by more than `kAccept / 2`.
  // That takes far fewer iterations than to solve the LP so exactly. Empty if it fails. Called again, it goes
  // on.
  std::vector<double> make_feasible(const LinearProgram& lp, long long most_iterations, const Stop& stop,
                                    ThreadPool* pool);

  size_t n_columns() const { return columns.place.size(); }
  size_t n_rows() const { return rows.place.size(); }
  std::vector<double> primal() const;
  std::vector<double> dual() const;
  std::vector<double> column_reach() const;
  std::vector<double> row_reach() const;
  double microseconds_per_iteration() const;

 private:
  std::vector<double> centre;  // By column. The scaled point is relative to it.
  long long since_restart = 0;
  std::vector<double> before_x;  // The point before a checked iteration.
  std::vector<double> before_y;
  std::vector<double> products;

  void scale(const LinearProgram& lp, Lines& by_column);
  void adopt_scale(const LinearProgram& lp, std::span<const double> column_reach,
                   std::span<const double> row_reach, Lines& by_column);
  double adopt_centre(const LinearProgram& lp);
  void iterate(int count, ThreadPool::Team& team);
  double checked_iteration();
  void multiply(SlicedSide& side, const std::vector<double>& vector);
  void measure_errors();
  void restart();
  void set_steps();
};

}  // namespace gd
