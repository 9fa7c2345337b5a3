// The one solution that all workers improve, and each worker's copy of it.
//
// A worker makes local steps in its copy, and then commits them one by one. Steps in different places never
// clash, so none of them is lost. A log of the changed columns lets a copy catch up at the cost of the
// changes.
#pragma once
#include <memory>

#include "steps/point.h"

namespace gd {

class WorkingCopy;

// Only one thread may use it at a time. Its costs leave out the model's offset.
class SharedSolution {
 public:
  const Model model;
  const ColumnBounds bounds;  // The model's own.
  const LongRows long_rows;

  SharedSolution(const Model& model, ColumnBounds bounds, std::span<const double> start);

  const std::vector<double>& current() const { return point.x; }
  double cost() const { return double(point.cost); }

  // The cheapest point that it has been at.
  const std::vector<double>& record() const { return record_x; }
  double record_cost() const { return least_cost; }

  // Takes the steps that the worker has made since its copy last caught up.
  void commit(const WorkingCopy& copy);

  // Moves to the cheaper of itself and the other solution. Where the two differ in separate parts of the
  // model, it then takes each part from the one that is cheaper there: a partition crossover.
  void recombine(std::span<const double> other);

  // Moves to the solution, whatever it costs.
  void move_to(std::span<const double> x);

  // The same, and the solution becomes the record too.
  void reset_to(std::span<const double> x);

 private:
  friend class WorkingCopy;
  Point point;
  std::vector<int> log;        // The columns that have changed, in order.
  size_t log_start = 0;        // The number of earlier entries, which have been dropped.
  size_t record_position = 0;  // In the log.
  std::vector<double> record_x;
  double least_cost;

  size_t position() const { return log_start + log.size(); }
  template <class Visit>
  void visit_changed_since(size_t known, Visit visit) const;
  bool take(const Step& step);
  void note_changes();
  void take_cheaper_parts(std::span<const double> other, int longest_joining);
};

class WorkingCopy {
 public:
  static constexpr int kMostVisits = 7;
  const Model& model;
  const ColumnBounds bounds;
  const LongRows& long_rows;
  Point point;
  // For each column, the fruitless searches of it since anything near it has changed.
  std::vector<unsigned char> visits;

  // Neither this nor `catch_up` may run while another thread uses the shared solution.
  explicit WorkingCopy(const SharedSolution& shared);
  void catch_up();

  // Makes the step if it keeps every constraint. Returns whether it does.
  bool take(const Step& step);

  void count_visit(std::span<const int> columns);

  // Forgets the visits near the columns that have changed since the last call.
  void forget_visits();

 private:
  friend class SharedSolution;
  const SharedSolution& shared;
  size_t position;           // In the shared solution's log.
  std::vector<Step> steps;   // Since it last caught up.
  std::vector<int> changed;  // Since the last `forget_visits`.
};

}  // namespace gd
