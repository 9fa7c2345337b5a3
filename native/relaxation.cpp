#include "relaxation.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>

using namespace gd;
using std::vector;

namespace {

constexpr double kLargestM = 1e7;  // A row with a larger M tightens nothing and upsets the LP solver.

struct Cell {
  int row, position;
  double value;
};

// Works on positions in the region's `free`, since LP columns are known only at the end.
struct Builder {
  const Model& model;
  const Region& region;
  Relaxation& lp;
  vector<int> position_of;
  vector<double> lower, upper, cost, penalty;
  vector<char> in_rows, held_on;  // held_on: bit v is set if a row can break as the column leaves v.
  vector<Cell> entries;

  Builder(const Model& model, const Region& region, Relaxation& lp, const double* own_lower, const double* own_upper)
      : model(model), region(region), lp(lp), position_of(model.n, -1), in_rows(region.n_free), held_on(region.n_free) {
    for (int p = 0; p < region.n_free; p++) {
      int j = region.free[p];
      position_of[j] = p, cost.push_back(model.cost[j]);
      lower.push_back(p < region.n_integers ? region.lower[j] : own_lower[j]);
      upper.push_back(p < region.n_integers ? region.upper[j] : own_upper[j]);
      for (int e = model.column_start[j + 1] - 1; e >= model.column_start[j] && model.column_constraint[e] >= model.m; e--) {
        int s = model.column_constraint[e] - model.m, z = model.switch_binary[s];
        if (region.lower[z] == region.upper[z]) lower[p] = larger(lower[p], model.switch_minimum[s]);  // Held on.
      }
    }
  }

  void close_row(double low, double high, double weight) {
    lp.row_lower.push_back(low), lp.row_upper.push_back(high), penalty.push_back(weight);
  }

  void add_row(int r) {
    int i = region.rows[r];
    size_t first = entries.size();
    double held = 0;
    Activity a;
    for (int e = model.row_start[i]; e < model.row_start[i + 1]; e++) {
      int j = model.row_column[e], p = position_of[j];
      if (p < 0) held += model.row_value[e] * region.lower[j];
      else entries.push_back({lp.rows(), p, model.row_value[e]}), a.add(model.row_value[e], lower[p], upper[p]);
    }
    double low = model.row_lower[i] - held, high = model.row_upper[i] - held;
    bool binds_low = a.open_below ? low > -HUGE_VAL : a.least < low, binds_high = a.open_above ? high < HUGE_VAL : a.most > high;
    Cell only = entries.back();
    if (entries.size() == first + 1 && only.position >= region.n_integers && !region.soft) {
      lower[only.position] = larger(lower[only.position], (only.value > 0 ? low : high) / only.value);
      upper[only.position] = smaller(upper[only.position], (only.value > 0 ? high : low) / only.value);
      binds_low = binds_high = false;
    }
    if (!binds_low && !binds_high) return entries.resize(first);
    for (size_t e = first; e < entries.size(); e++) {
      bool positive = entries[e].value > 0;
      in_rows[entries[e].position] = 1;
      held_on[entries[e].position] |= (binds_low ? 1 << positive : 0) | (binds_high ? 1 << !positive : 0);
    }
    close_row(low, high, region.soft ? region.penalty[r] : 0);
  }

  // y <= factor * (z is on), or >= for a minimum.
  void add_link(int y, int z, int on, double factor, bool is_minimum) {
    entries.push_back({lp.rows(), y, 1}), entries.push_back({lp.rows(), z, on ? -factor : factor});
    double side = on ? 0 : factor;
    close_row(is_minimum ? side : -HUGE_VAL, is_minimum ? HUGE_VAL : side, 0);
  }

  // Returns whether the LP needs a column for this binary.
  bool add_binary(int p, const double* own_upper, const double* big_m) {
    int z = region.free[p], first = model.governed_start[z], count = model.governed_start[z + 1] - first;
    Relaxation::Binary binary{p, cost[p] == 0 ? 1 - model.switch_on[model.governed[first]] : cost[p] < 0, cost[p], {}};
    bool needed = in_rows[p] || big_m;
    for (int e = first; e < first + count; e++) {
      int s = model.governed[e], j = model.switch_variable[s], y = position_of[j], on = model.switch_on[s];
      if (y < 0) continue;
      if (is_switch_binary(model, j)) throw std::logic_error("a switch's variable governs another switch");
      double minimum = model.switch_minimum[s], maximum = region.upper[j], setup = on ? cost[p] : -cost[p];
      if (big_m) maximum = smaller(maximum, larger(big_m[j], minimum));
      bool alone = count == 1 && !in_rows[p] && setup >= 0;
      bool upper_row = big_m || (!alone && own_upper[j] < HUGE_VAL && maximum <= kLargestM);
      bool lower_row = minimum > 0 && (big_m || setup < 0 || held_on[p] >> on & 1 || (count > 1 && upper_row));
      if (upper_row) add_link(y, p, on, maximum, false);
      if (lower_row) add_link(y, p, on, minimum, true);
      needed |= upper_row || lower_row;
      // Without rows, z costs nothing in the LP, although it must be at least y / maximum.
      bool unseen = count == 1 && !upper_row && !lower_row && !(held_on[p] >> on & 1) && setup > 0;
      binary.switches.push_back({y, on, minimum, maximum, unseen && maximum > kFeasible ? setup / maximum : 0});
      cost[y] += binary.switches.back().slope;
    }
    if (!needed) lp.offset += binary.cost * binary.off;
    lp.binaries.push_back(std::move(binary));
    return needed;
  }

  void add_column(double c, double low, double high) {
    if (low > high) lp.infeasible |= low - high > kFeasible * larger(1, fabs(low)), high = low;
    lp.cost.push_back(c), lp.lower.push_back(low), lp.upper.push_back(high);
  }

  void finish() {
    for (Cell& e : entries) e.position = lp.column[e.position];
    for (int i = 0; i < lp.rows(); i++) {
      for (double sign : {1.0, -1.0}) {
        if (penalty[i] == 0 || fabs(sign > 0 ? lp.row_lower[i] : lp.row_upper[i]) == HUGE_VAL) continue;
        entries.push_back({i, lp.columns(), sign});
        add_column(penalty[i], 0, HUGE_VAL);
      }
    }
    lp.start.assign(lp.columns() + 1, 0);
    for (Cell e : entries) lp.start[e.position + 1]++;
    std::partial_sum(lp.start.begin(), lp.start.end(), lp.start.begin());
    vector<int> next = lp.start;
    lp.index.resize(entries.size()), lp.value.resize(entries.size());
    for (Cell e : entries) lp.index[next[e.position]] = e.row, lp.value[next[e.position]++] = e.value;
    for (auto& binary : lp.binaries)
      for (auto& s : binary.switches) s.y = lp.column[s.y];
  }
};

int status_at(double x, double lower, double upper) {
  return fabs(x - lower) <= kFeasible ? kAtLower : fabs(x - upper) <= kFeasible ? kAtUpper : kBasic;
}

}  // namespace

Relaxation::Relaxation(const Model& model, const Region& region, const double* own_lower, const double* own_upper,
                       const double* big_m)
    : n_free(int(region.n_free)), n_integers(int(region.n_integers)), column(region.n_free, -1) {
  Builder builder(model, region, *this, own_lower, own_upper);
  for (int r = 0; r < region.n_rows; r++) builder.add_row(r);
  for (int p = 0; p < n_free; p++) {
    if (is_switch_binary(model, region.free[p]) && !builder.add_binary(p, own_upper, big_m)) continue;
    column[p] = int(position.size()), position.push_back(p);
  }
  for (int p : position) builder.add_column(builder.cost[p], builder.lower[p], builder.upper[p]);
  builder.finish();
}

Basis Relaxation::crash(const double* x) const {
  Basis basis{vector<int>(columns(), kAtLower), vector<int>(rows())};
  vector<double> activity(rows());
  for (size_t c = 0; c < position.size(); c++) {
    basis.columns[c] = status_at(x[position[c]], lower[c], upper[c]);
    for (int e = start[c]; e < start[c + 1]; e++) activity[index[e]] += value[e] * x[position[c]];
  }
  for (int i = 0; i < rows(); i++) basis.rows[i] = status_at(activity[i], row_lower[i], row_upper[i]);
  return basis;
}

void bind_relaxation(nb::module_& module) {
  using Floats = Array<const double>;
  nb::class_<Basis>(module, "Basis").def("__init__", [](Basis* self, nb::handle columns, nb::handle rows) {
    new (self) Basis{to_vector<int>(columns), to_vector<int>(rows)};
  });
  auto type = nb::class_<Relaxation>(module, "Relaxation");
  type.def("__init__", [](Relaxation* self, Table model, Table region, Floats lower, Floats upper, Floats big_m) {
    new (self) Relaxation(unpack<Model>(model), unpack<Region>(region), lower.data(), upper.data(), big_m.size() ? big_m.data() : nullptr);
  }, ReleaseGil());
  type.def("crash", [](const Relaxation& self, Floats x) { return self.crash(x.data()); }, ReleaseGil());
  type.def_ro("infeasible", &Relaxation::infeasible);
  type.def_ro("offset", &Relaxation::offset);
  type.def_prop_ro("size", [](const Relaxation& self) { return self.columns() + self.rows(); });
  auto expose = [&](const char* name, auto member) {
    type.def_prop_ro(name, [member](const Relaxation& self) { return to_numpy(self.*member); });
  };
  expose("start", &Relaxation::start), expose("index", &Relaxation::index), expose("value", &Relaxation::value);
  expose("cost", &Relaxation::cost), expose("lower", &Relaxation::lower), expose("upper", &Relaxation::upper);
  expose("row_lower", &Relaxation::row_lower), expose("row_upper", &Relaxation::row_upper);
  expose("position", &Relaxation::position);
}
