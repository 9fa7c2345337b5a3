#include "lp/relaxation.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "base/scratch.h"

namespace gd {
namespace {

using std::vector;

// Works on positions in the subproblem's `free`, since LP columns are known only at the end.
class Builder {
 public:
  Builder(const Model& model, const Subproblem& subproblem, Relaxation& lp, const double* own_lower,
          const double* own_upper)
      : model(model), subproblem(subproblem), lp(lp), own_upper(own_upper), position_of(model.n) {
    columns.reserve(subproblem.n_free);
    for (int p = 0; p < subproblem.n_free; p++) {
      int j = subproblem.free[p];
      position_of.set(j, p);
      double lower = p < subproblem.n_integers ? subproblem.lower[j] : own_lower[j];
      double upper = p < subproblem.n_integers ? subproblem.upper[j] : own_upper[j];
      columns.push_back({model.cost[j], lower, upper});
    }
  }

  void build_compact(const CutRows& cuts) {
    for (int p = 0; p < subproblem.n_free; p++) {
      columns[p].lower = larger(columns[p].lower, held_minimum(subproblem.free[p]));
    }
    for (int r = 0; r < subproblem.n_rows; r++) {
      int i = subproblem.rows[r];
      Terms terms{model.row_column, model.row_value, model.row_start[i], model.row_start[i + 1]};
      add_row(i, terms, model.row_lower[i], model.row_upper[i], subproblem.soft ? subproblem.penalty[r] : 0);
    }
    for (int c = 0; c < cuts.count; c++) {
      Terms terms{cuts.column, cuts.value, cuts.start[c], cuts.start[c + 1]};
      if (std::any_of(cuts.column + terms.first, cuts.column + terms.last,
                      [&](int j) { return position_of[j] >= 0; })) {
        add_row(int(model.m + 2 * model.k) + c, terms, cuts.side[c], kInfinity, 0);
      }
    }
    for (int p = 0; p < subproblem.n_free; p++) {
      if (is_switch_binary(model, subproblem.free[p]) && !add_binary(p)) {
        continue;
      }
      lp.column[p] = int(lp.position.size());
      lp.position.push_back(p);
    }
    for (int p : lp.position) {
      add_column(columns[p].cost, columns[p].lower, columns[p].upper);
    }
    for (Cell& cell : cells) {
      cell.column = lp.column[cell.column];
    }
    for (auto& binary : lp.binaries) {
      for (auto& governed : binary.switches) {
        governed.y = lp.column[governed.y];
      }
    }
    add_slacks();
    store_by_column();
  }

  // The subproblem must list every column, in order.
  void build_whole(LpForm form) {
    auto is_continuous = [&](int j) { return model.integrality[j] == 0; };
    for (int i = 0; i < model.m; i++) {
      const int* first = model.row_column + model.row_start[i];
      const int* last = model.row_column + model.row_start[i + 1];
      if (form == LpForm::kIntegersHeld && std::count_if(first, last, is_continuous) < 2) {
        continue;
      }
      for (int e = model.row_start[i]; e < model.row_start[i + 1]; e++) {
        cells.push_back({lp.rows(), model.row_column[e], model.row_value[e]});
      }
      close_row(i, model.row_lower[i], model.row_upper[i], 0);
    }
    for (int s = 0; s < model.k && form != LpForm::kIntegersHeld; s++) {
      add_links(s, form);
    }
    for (const Column& column : columns) {
      add_column(column.cost, column.lower, column.upper);
    }
    store_by_column();
  }

 private:
  struct Column {
    double cost;
    double lower;
    double upper;
    bool in_rows = false;
    bool held_at[2] = {false, false};  // Whether a row can break as the column leaves 0, or 1.
  };
  struct Terms {
    const int* column;
    const double* value;
    int first;
    int last;
  };
  struct Cell {
    int row;
    int column;
    double value;
  };
  const Model& model;
  const Subproblem& subproblem;
  Relaxation& lp;
  const double* own_upper;
  ScratchPlaces position_of;
  vector<Column> columns;
  vector<Cell> cells;
  vector<double> penalty;  // Of each LP row.

  // The largest minimum among the held switches of a free column. They are on, or it would not be free.
  double held_minimum(int j) const {
    double minimum = -kInfinity;
    for (int e = model.column_start[j + 1] - 1; e >= model.column_start[j]; e--) {
      int s = int(model.column_constraint[e] - model.m);
      if (s < 0) {
        break;
      }
      int z = model.switch_binary[s];
      if (subproblem.lower[z] == subproblem.upper[z]) {
        minimum = larger(minimum, model.switch_minimum[s]);
      }
    }
    return minimum;
  }

  void close_row(int origin, double lower, double upper, double weight) {
    lp.row_lower.push_back(lower);
    lp.row_upper.push_back(upper);
    lp.origin.push_back(origin);
    penalty.push_back(weight);
  }

  // Leaves out a row that cannot bind, and makes a row with one continuous column a bound.
  void add_row(int origin, Terms terms, double row_lower, double row_upper, double weight) {
    size_t first = cells.size();
    double held = 0;
    Activity activity;
    for (int e = terms.first; e < terms.last; e++) {
      int j = terms.column[e];
      int p = position_of[j];
      if (p < 0) {
        held += terms.value[e] * subproblem.lower[j];
      } else {
        cells.push_back({lp.rows(), p, terms.value[e]});
        activity.add(terms.value[e], columns[p].lower, columns[p].upper);
      }
    }
    double lower = row_lower - held;
    double upper = row_upper - held;
    if (cells.size() == first + 1 && cells.back().column >= subproblem.n_integers && !subproblem.soft) {
      bound_column(cells.back(), lower, upper);
      return cells.pop_back();
    }
    bool binds_below = activity.open_below ? lower > -kInfinity : activity.least < lower;
    bool binds_above = activity.open_above ? upper < kInfinity : activity.most > upper;
    if (!binds_below && !binds_above) {
      return cells.resize(first);
    }
    for (size_t e = first; e < cells.size(); e++) {
      Column& column = columns[cells[e].column];
      bool positive = cells[e].value > 0;
      column.in_rows = true;
      column.held_at[positive] |= binds_below;
      column.held_at[!positive] |= binds_above;
    }
    close_row(origin, lower, upper, weight);
  }

  void bound_column(Cell only, double lower, double upper) {
    Column& column = columns[only.column];
    column.lower = larger(column.lower, (only.value > 0 ? lower : upper) / only.value);
    column.upper = smaller(column.upper, (only.value > 0 ? upper : lower) / only.value);
  }

  // y <= factor * (z is on), or >= for a minimum.
  void add_link(int s, int z, double factor, bool is_minimum) {
    int y = position_of[model.switch_variable[s]];
    int on = model.switch_on[s];
    cells.push_back({lp.rows(), y, 1});
    cells.push_back({lp.rows(), z, on ? -factor : factor});
    double side = on ? 0 : factor;
    close_row(Relaxation::link_origin(model, s) + is_minimum, is_minimum ? side : -kInfinity,
              is_minimum ? kInfinity : side, 0);
  }

  void add_links(int s, LpForm form) {
    int z = model.switch_binary[s];
    double maximum = subproblem.upper[model.switch_variable[s]];
    bool tightens =
        maximum < Relaxation::kLargestM && maximum > kFeasible && subproblem.lower[z] < subproblem.upper[z];
    if (form == LpForm::kForOthers ? maximum < kInfinity : tightens) {
      add_link(s, z, maximum, false);
    }
    if (form == LpForm::kForOthers && model.switch_minimum[s] > 0) {
      add_link(s, z, model.switch_minimum[s], true);
    }
  }

  // Returns whether the LP needs a column for this binary.
  bool add_binary(int p) {
    int z = subproblem.free[p];
    int first = model.governed_start[z];
    int count = model.governed_start[z + 1] - first;
    double cost = columns[p].cost;
    int idle = cost == 0 ? 1 - model.switch_on[model.governed[first]] : cost < 0;
    Relaxation::Binary binary{p, idle, cost, {}};
    bool needed = columns[p].in_rows;
    for (int e = first; e < first + count; e++) {
      needed |= add_switch(binary, model.governed[e], count == 1);
    }
    if (!needed) {
      lp.offset += cost * idle;
    }
    lp.binaries.push_back(std::move(binary));
    return needed;
  }

  // Returns whether the switch has rows. It has only those that can move its binary in the LP.
  bool add_switch(Relaxation::Binary& binary, int s, bool only_switch) {
    int j = model.switch_variable[s];
    int y = position_of[j];
    if (y < 0) {
      return false;
    }
    if (is_switch_binary(model, j)) {
      throw std::logic_error("a switch's variable governs another switch");
    }
    const Column& z = columns[binary.position];
    int on = model.switch_on[s];
    double setup = on ? z.cost : -z.cost;
    double minimum = model.switch_minimum[s];
    double maximum = subproblem.upper[j];
    bool alone = only_switch && !z.in_rows && setup >= 0;
    bool upper_row = !alone && own_upper[j] < kInfinity && maximum <= Relaxation::kLargestM;
    bool lower_row = minimum > 0 && (setup < 0 || z.held_at[on] || (!only_switch && upper_row));
    if (upper_row) {
      add_link(s, binary.position, maximum, false);
    }
    if (lower_row) {
      add_link(s, binary.position, minimum, true);
    }
    // Where nothing holds z on, the LP never pays for it. A solution pays at least y / maximum of that cost.
    bool unpaid = only_switch && !upper_row && !lower_row && !z.held_at[on] && setup > 0;
    double slope = unpaid && maximum > kFeasible ? setup / maximum : 0;
    binary.switches.push_back({y, on, minimum, maximum, slope});
    columns[y].cost += slope;
    return upper_row || lower_row;
  }

  void add_column(double cost, double lower, double upper) {
    if (lower > upper) {
      lp.infeasible |= lower - upper > kFeasible * larger(1, std::fabs(lower));
      upper = lower;
    }
    lp.cost.push_back(cost);
    lp.lower.push_back(lower);
    lp.upper.push_back(upper);
  }

  // In a soft subproblem, each finite side of a row gets a penalised column.
  void add_slacks() {
    for (int i = 0; i < lp.rows(); i++) {
      for (double sign : {1.0, -1.0}) {
        if (penalty[i] == 0 || std::isinf(sign > 0 ? lp.row_lower[i] : lp.row_upper[i])) {
          continue;
        }
        cells.push_back({i, lp.columns(), sign});
        add_column(penalty[i], 0, kInfinity);
      }
    }
  }

  void store_by_column() {
    lp.start.assign(lp.columns() + 1, 0);
    for (Cell cell : cells) {
      lp.start[cell.column + 1]++;
    }
    std::partial_sum(lp.start.begin(), lp.start.end(), lp.start.begin());
    vector<int> next = lp.start;
    lp.index.resize(cells.size());
    lp.value.resize(cells.size());
    for (Cell cell : cells) {
      int e = next[cell.column]++;
      lp.index[e] = cell.row;
      lp.value[e] = cell.value;
    }
  }
};

BasisStatus status_at(double x, double lower, double upper) {
  if (std::fabs(x - lower) <= kFeasible) {
    return kAtLower;
  }
  return std::fabs(x - upper) <= kFeasible ? kAtUpper : kBasic;
}

}  // namespace

Relaxation::Relaxation(const Model& model, const Subproblem& subproblem, const double* own_lower,
                       const double* own_upper, const CutRows& cuts)
    : n_free(int(subproblem.n_free)), n_integers(int(subproblem.n_integers)), column(subproblem.n_free, -1) {
  Builder(model, subproblem, *this, own_lower, own_upper).build_compact(cuts);
}

Relaxation::Relaxation(const Model& model, ColumnBounds implied, ColumnBounds own, LpForm form)
    : n_free(int(model.n)), n_integers(0), position(model.n) {
  std::iota(position.begin(), position.end(), 0);
  column = position;
  Subproblem whole{};
  whole.n_free = model.n;
  whole.free = position.data();
  whole.lower = implied.lower;
  whole.upper = implied.upper;
  Builder(model, whole, *this, own.lower, own.upper).build_whole(form);
}

Basis Relaxation::crash(const double* x) const {
  Basis basis{vector<int>(columns(), kAtLower), vector<int>(rows())};
  vector<double> activity(rows());
  for (size_t c = 0; c < position.size(); c++) {
    basis.columns[c] = status_at(x[position[c]], lower[c], upper[c]);
    for (int e = start[c]; e < start[c + 1]; e++) {
      activity[index[e]] += value[e] * x[position[c]];
    }
  }
  for (int i = 0; i < rows(); i++) {
    basis.rows[i] = status_at(activity[i], row_lower[i], row_upper[i]);
  }
  return basis;
}

}  // namespace gd
