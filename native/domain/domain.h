// The serial domain on the host. It owns its arrays, and takes rows beyond the model's.
#pragma once
#include <span>

#include "model/tables.h"
#include "serial_domain.h"

namespace gd {

// Only a domain changes these. The struct FixPropBatch of engine_types.h describes each.
struct DomainArrays {
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<int> latest;
  std::vector<Change> trail;  // Longer than the part that is in use.
  std::vector<RowRange> rows;
  std::vector<int> queue;
};

// A reason is the number of a constraint: the model's rows, then its switches, and then the added rows.
class Domain : public DomainArrays {
 public:
  static constexpr long long kEndless = 1LL << 60;
  const Model& model;

  // Every constraint waits for the first `propagate`.
  Domain(const Model& model, std::span<const double> start_lower, std::span<const double> start_upper);
  Domain(const Domain&) = delete;

  bool is_fixed(int j) const { return lower[j] == upper[j]; }

  // Entries touched so far.
  long long effort() const { return core.work; }

  // Narrows a column's bounds, with one entry of the trail for each bound that moves. If nothing is left of
  // the column, the next `propagate` fails.
  void restrict(int j, double low, double high, int reason = kNoReason);

  // Adds the row `terms <= side`, which stays through every `undo`. Returns its number.
  int add_row(std::span<const Entry> terms, double side);

  // From now on, the cost is at most this. The objective is one more added row.
  void limit_cost(double limit);

  // False on a conflict, after which only `undo` may follow. It gives up on the rows once it has touched
  // `most_effort` entries.
  bool propagate(long long most_effort = kEndless);

  // The constraint that the last `propagate` failed on, or kNoReason if it was a call of `restrict`.
  int conflict() const { return failed_reason; }

  int mark() const { return core.trail_length; }
  std::span<const Change> changes_since(int mark) const {
    return std::span(trail).subspan(mark, core.trail_length - mark);
  }
  void undo(int mark);

  // The changes from now on belong to this level of decisions.
  void set_level(int level) { core.level = level; }

  // The terms and the sides of a row, be it the model's or an added one.
  RowTerms terms_of(int row) const;
  Range sides_of(int row) const;

  // Computes every row's range afresh. That removes the rounding errors of many updates.
  void measure_rows();

 private:
  struct AddedRow {
    std::vector<int> columns;
    std::vector<double> values;
    double side;
    RowRange range;
  };
  SerialDomain<DomainArrays> core;
  bool has_failed = false;
  int failed_reason = kNoReason;
  std::vector<AddedRow> added;
  int cost_row = kNoReason;
  std::vector<Line> added_entries;  // By column. It is empty until a row has been added.
  std::vector<Range> counted;       // By column: the bounds that the ranges of the added rows stand for.
  int counted_changes = 0;          // The length of the trail that those bounds take in.
  std::vector<int> due_rows;        // Added rows that may narrow a column.

  int first_added() const { return int(model.m + model.k); }
  void make_room();
  void recount(int j, bool narrowing);
  void count_new_changes();
  void wake(int added_index);
  bool propagate_added_row();
};

}  // namespace gd
