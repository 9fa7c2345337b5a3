// Presolve that knows about switches. It only ever removes columns and rows: a kept column keeps its
// meaning, so a solution of the whole model maps to the reduced one by selection.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernels.h"

namespace {

using gd::kFeasible;
constexpr double kInfinity = HUGE_VAL;
constexpr double kExact = 1e-9;    // Reductions that discard anything hold to this.
constexpr double kSumError = 1e-14;
constexpr double kPivot = 1e-2;    // A smaller pivot, relative to its row, would amplify the LP's errors.
constexpr size_t kLongestPivotRow = 12;
constexpr int kMostPivotTries = 3;  // In a longer row, where each costs a pass over it.
constexpr int kMostPasses = 30;    // Later passes find little for what they cost.

struct Term {
  int column;
  double value;
};
struct Row {
  std::vector<Term> terms;
  double lower, upper;
  bool alive = true, changed = true;
  double absorbed = 0;  // The size of the terms that have moved into the sides.
};
struct Switch {
  int y, z, on;
  double minimum;
  bool alive = true;
};
struct Substitution {  // x[column] = constant + the sum of the terms
  int column;
  double constant;
  std::vector<Term> terms;
};

class Presolve {
 public:
  bool infeasible = false;

  explicit Presolve(nb::handle model)
      : cost(to_vector<double>(model.attr("cost"))), lower(to_vector<double>(model.attr("lower"))),
        upper(to_vector<double>(model.attr("upper"))), integer(to_vector<int>(model.attr("integer"))),
        n(int(cost.size())), gone(n), in_switches(n), rows_of(n) {
    nb::object matrix = model.attr("matrix"), given = model.attr("switches");
    auto start = to_vector<int>(matrix.attr("indptr")), index = to_vector<int>(matrix.attr("indices"));
    auto value = to_vector<double>(matrix.attr("data"));
    auto row_lower = to_vector<double>(model.attr("row_lower")), row_upper = to_vector<double>(model.attr("row_upper"));
    for (size_t i = 0; i < row_lower.size(); i++) {
      rows.push_back({{}, row_lower[i], row_upper[i]});
      rows[i].terms.reserve(start[i + 1] - start[i]);
      for (int e = start[i]; e < start[i + 1]; e++) rows[i].terms.push_back({index[e], value[e]}), rows_of[index[e]].push_back(i);
    }
    auto y = to_vector<int>(given.attr("variable")), z = to_vector<int>(given.attr("binary")), on = to_vector<int>(given.attr("on"));
    auto minimum = to_vector<double>(given.attr("minimum"));
    for (size_t s = 0; s < y.size(); s++) switches.push_back({y[s], z[s], on[s], minimum[s]}), in_switches[y[s]]++, in_switches[z[s]]++;
  }

  // Without `reduce`, only does what later stages rely on: no fixed column is left in a switch, no row is empty.
  void run(bool reduce) {
    for (int j = 0; j < n; j++) infeasible |= lower[j] > upper[j];
    for (const Row& row : rows) infeasible |= row.lower > row.upper + kFeasible;
    if (reduce) reduce_fully();
    do {
      progress = false;
      for (Switch& s : switches) reduce_switch(s);
    } while (progress && !infeasible);
    for (Row& row : rows) {
      if (!row.alive) continue;
      drop_fixed(row);
      round_sides(row);
      double tolerance = kFeasible + kSumError * row.absorbed;
      if (row.terms.empty()) infeasible |= row.lower > tolerance || row.upper < -tolerance;
      row.alive = !row.terms.empty() && (row.lower > -kInfinity || row.upper < kInfinity);
    }
  }

  void reduce_fully() {
    for (int pass = 0; pass < kMostPasses && !infeasible; pass++) {
      progress = false;
      for (Switch& s : switches) reduce_switch(s);
      // Alternating directions lets a chain of time periods collapse in two passes.
      for (size_t r = 0; r < rows.size(); r++) reduce_row(pass % 2 ? rows.size() - 1 - r : r);
      fix_by_locks();
      merge_binaries();
      tighten_links();
      substitute_objectives();
      if (pass > 0)
        for (size_t i = 0; i < rows.size(); i++) substitute_in(i);
      if (!progress && pass > 0) break;
    }
  }

  nb::dict reduced() {
    if (infeasible) rows.clear(), switches.clear();
    std::vector<int> kept, start{0}, index, y, z, on;
    std::vector<double> value, row_lower, row_upper, minimum;
    std::vector<int> position(n, -1);
    for (int j = 0; j < n; j++) {
      if (gone[j]) continue;
      if (lower[j] == upper[j] && !in_switches[j]) offset += cost[j] * lower[j];
      else position[j] = int(kept.size()), kept.push_back(j);
    }
    for (Row& row : rows) {
      if (!row.alive) continue;
      for (Term t : row.terms) index.push_back(position[t.column]), value.push_back(t.value);
      start.push_back(int(index.size())), row_lower.push_back(row.lower), row_upper.push_back(row.upper);
    }
    for (Switch s : switches)
      if (s.alive) y.push_back(position[s.y]), z.push_back(position[s.z]), on.push_back(s.on), minimum.push_back(s.minimum);
    nb::dict out;
    out["kept"] = to_numpy(kept), out["offset"] = offset;
    out["cost"] = to_numpy(cost), out["lower"] = to_numpy(lower), out["upper"] = to_numpy(upper);
    out["matrix"] = nb::make_tuple(to_numpy(value), to_numpy(index), to_numpy(start));
    out["row_lower"] = to_numpy(row_lower), out["row_upper"] = to_numpy(row_upper);
    out["switches"] = nb::make_tuple(to_numpy(y), to_numpy(z), to_numpy(on), to_numpy(minimum));
    rows = {}, rows_of = {};
    return out;
  }

  // Completes x, whose kept columns hold a solution and whose fixed columns hold their values.
  void postsolve(Array<double> array) const {
    double* x = array.data();
    for (auto s = substitutions.rbegin(); s != substitutions.rend(); ++s) {
      double sum = s->constant;
      for (Term t : s->terms) sum += t.value * x[t.column];
      x[s->column] = sum;
    }
  }

 private:
  std::vector<double> cost, lower, upper;
  std::vector<int> integer;
  int n;
  std::vector<int> gone, in_switches;
  std::vector<std::vector<int>> rows_of;  // May list rows that the column has left.
  std::vector<Row> rows;
  std::vector<Switch> switches;
  std::vector<Substitution> substitutions;
  double offset = 0;
  bool progress = false;

  void restrict(int j, double low, double high) {
    if (integer[j]) low = std::ceil(low - kFeasible), high = std::floor(high + kFeasible);
    if (low <= lower[j] && high >= upper[j]) return;
    low = std::max(low, lower[j]), high = std::min(high, upper[j]);
    if (low > high) {
      infeasible |= integer[j] || low - high > kFeasible + gd::kRoundoff * std::fabs(low);
      low = high = std::max(lower[j], high);
    }
    lower[j] = low, upper[j] = high, progress = true;
    for (int i : rows_of[j]) rows[i].changed = true;
  }

  void reduce_switch(Switch& s) {
    if (!s.alive) return;
    if (lower[s.z] < upper[s.z]) {
      if (lower[s.y] > kFeasible) restrict(s.z, s.on, s.on);
      else if (upper[s.y] < s.minimum - kFeasible - gd::kRoundoff * s.minimum) restrict(s.z, 1 - s.on, 1 - s.on);
    }
    if (lower[s.z] < upper[s.z]) {
      if (upper[s.y] > 0 || s.minimum > 0) return;
    } else if (lower[s.z] == s.on) {
      restrict(s.y, s.minimum, kInfinity);
    } else {
      restrict(s.y, 0, 0);
    }
    s.alive = false, in_switches[s.y]--, in_switches[s.z]--, progress = true;
  }

  void drop_fixed(Row& row) {
    size_t kept = 0;
    for (Term t : row.terms) {
      if (lower[t.column] < upper[t.column]) row.terms[kept++] = t;
      else absorb(row, t.value * lower[t.column]);
    }
    row.terms.resize(kept);
  }

  static void absorb(Row& row, double constant) { row.lower -= constant, row.upper -= constant, row.absorbed += std::fabs(constant); }

  // The largest step, in whole thousandths, of which the activity of a row of integers is a multiple; or 0.
  double granularity(const Row& row) const {
    long long divisor = 0;
    for (Term t : row.terms) {
      double scaled = 1000 * std::fabs(t.value), whole = std::round(scaled);
      if (!integer[t.column] || scaled > 1e15 || std::fabs(scaled - whole) > 4e-16 * scaled) return 0;
      divisor = std::gcd(divisor, (long long)whole);
    }
    return divisor / 1000.0;
  }

  void round_sides(Row& row) {
    double step = granularity(row);
    if (step == 0) return;
    auto slack = [&](double side) { return kFeasible + 1e-15 * (std::fabs(side) + row.absorbed); };
    double low = step * std::ceil((row.lower - slack(row.lower)) / step), high = step * std::floor((row.upper + slack(row.upper)) / step);
    if (low > high) return void(infeasible = true);
    if (low > row.lower + slack(row.lower)) row.lower = std::min(low, row.upper);
    if (high < row.upper - slack(row.upper)) row.upper = std::max(high, row.lower);
  }

  gd::Activity activity(const Row& row, int without = -1) const {
    gd::Activity sum;
    for (Term t : row.terms)
      if (t.column != without) sum.add(t.value, lower[t.column], upper[t.column]);
    if (sum.open_below) sum.least = -kInfinity;
    if (sum.open_above) sum.most = kInfinity;
    return sum;
  }

  // The range that a row leaves to one of its columns, given the range of the rest.
  static std::pair<double, double> range(const Row& row, double a, double least, double most) {
    double low = (row.lower - most) / a, high = (row.upper - least) / a;
    return a > 0 ? std::pair(low, high) : std::pair(high, low);
  }

  void reduce_row(size_t i) {
    Row& row = rows[i];
    if (!row.alive || !row.changed) return;
    row.changed = false;
    drop_fixed(row);
    round_sides(row);
    gd::Activity a = activity(row);
    double tolerance = kFeasible + kSumError * (a.size + row.absorbed);
    if (a.least > row.upper + tolerance || a.most < row.lower - tolerance || row.lower > row.upper + tolerance) {
      infeasible = true;
    } else if (a.least >= row.upper || a.most <= row.lower) {  // Forcing, or empty.
      bool at_least = a.least >= row.upper;
      for (Term t : row.terms) {
        double at = (t.value > 0) == at_least ? lower[t.column] : upper[t.column];
        restrict(t.column, at, at);
      }
    } else if (row.terms.size() == 1 && (!integer[row.terms[0].column] || std::fabs(row.terms[0].value) <= 1e3)) {
      auto [low, high] = range(row, row.terms[0].value, 0, 0);
      restrict(row.terms[0].column, low, high);
    } else if (a.least < row.lower - kExact || a.most > row.upper + kExact) {
      if (row.lower < row.upper && a.least >= row.lower) row.lower = -kInfinity;
      if (row.lower < row.upper && a.most <= row.upper) row.upper = kInfinity;
      return;
    }
    row.alive = false, progress = true;
  }

  // A column that nothing stops from moving in its cheap direction goes to that bound.
  void fix_by_locks() {
    std::vector<char> falls(n, 1), rises(n, 1);
    for (const Row& row : rows) {
      if (!row.alive) continue;
      for (Term t : row.terms) {
        if (row.lower > -kInfinity) (t.value > 0 ? falls : rises)[t.column] = 0;
        if (row.upper < kInfinity) (t.value > 0 ? rises : falls)[t.column] = 0;
      }
    }
    for (Switch s : switches) {
      if (!s.alive) continue;
      rises[s.y] = 0, (s.on ? falls : rises)[s.z] = 0;
      if (s.minimum > 0) falls[s.y] = 0, (s.on ? rises : falls)[s.z] = 0;
    }
    for (int j = 0; j < n; j++) {
      if (gone[j] || lower[j] == upper[j]) continue;
      if (cost[j] >= 0 && falls[j] && lower[j] > -kInfinity) restrict(j, lower[j], lower[j]);
      else if (cost[j] <= 0 && rises[j] && upper[j] < kInfinity) restrict(j, upper[j], upper[j]);
    }
  }

  std::vector<int> count_up_locks() const {
    std::vector<int> up_locks(n);
    for (const Row& row : rows)
      if (row.alive)
        for (Term t : row.terms) up_locks[t.column] += t.value > 0 ? row.upper < kInfinity : row.lower > -kInfinity;
    return up_locks;
  }

  // A continuous column that costs nothing, and that only a row of two terms keeps from rising, may as
  // well rise until that row is an equation. `substitute_in` then removes it.
  void tighten_links() {
    std::vector<int> up_locks = count_up_locks();
    for (Row& row : rows) {
      if (!row.alive || row.terms.size() != 2 || std::isinf(row.lower) == std::isinf(row.upper)) continue;
      double side = std::isinf(row.lower) ? row.upper : row.lower;
      for (Term t : row.terms) {
        int j = t.column;
        bool locks = (t.value > 0) == std::isinf(row.lower);
        if (!locks || up_locks[j] != 1 || cost[j] > 0 || integer[j] || in_switches[j]) continue;
        gd::Activity rest = activity(row, j);
        if (range(row, t.value, rest.least, rest.most).second > upper[j]) continue;
        row.lower = row.upper = side, row.changed = progress = true;
        for (Term own : row.terms) up_locks[own.column]++;
        break;
      }
    }
  }

  // A binary that costs nothing, and that only `a <= b` keeps from rising, may as well equal b.
  void merge_binaries() {
    std::vector<int> up_locks = count_up_locks();
    std::vector<char> switched(n);
    for (Switch s : switches)
      if (s.alive) switched[s.y] = 1, up_locks[s.y]++, up_locks[s.z] += !s.on || s.minimum > 0;
    std::vector<int> merged_into(n, -1);
    auto binary = [&](int j) { return integer[j] && lower[j] == 0 && upper[j] == 1 && merged_into[j] < 0; };
    for (Row& row : rows) {
      if (!row.alive || row.terms.size() != 2 || row.terms[0].value != -row.terms[1].value) continue;
      bool at_most = row.upper == 0 && row.lower == -kInfinity;
      if (!at_most && !(row.lower == 0 && row.upper == kInfinity)) continue;
      int first = (row.terms[0].value > 0) != at_most;
      Term a = row.terms[first], b = row.terms[1 - first];
      if (!binary(a.column) || !binary(b.column) || up_locks[a.column] != 1 || cost[a.column] > 0) continue;
      if (switched[b.column] && in_switches[a.column]) continue;
      row.lower = row.upper = 0;
      eliminate(row, a);
      merged_into[a.column] = b.column, in_switches[b.column] += std::exchange(in_switches[a.column], 0);
    }
    for (Switch& s : switches)
      while (merged_into[s.z] >= 0) s.z = merged_into[s.z];
  }

  // Many models minimise a variable that one long row defines. That row would join all columns to each
  // other and hide their costs, so it becomes the objective.
  void substitute_objectives() {
    std::vector<int> height(n);
    for (const Row& row : rows)
      if (row.alive)
        for (Term t : row.terms) height[t.column]++;
    for (Row& row : rows) {
      if (!row.alive || row.terms.size() <= kLongestPivotRow) continue;
      int tries = 0;
      for (Term t : row.terms) {
        int j = t.column;
        if (height[j] > 1 || cost[j] == 0 || integer[j] || in_switches[j] || lower[j] == upper[j]) continue;
        if (tries++ == kMostPivotTries) break;
        double side = cost[j] * t.value > 0 ? row.lower : row.upper;  // The one that the cost pushes against.
        if (std::isinf(side)) continue;
        gd::Activity rest = activity(row, j);
        auto [low, high] = range({{}, side, side}, t.value, rest.least, rest.most);
        if (low < lower[j] || high > upper[j]) continue;
        row.lower = row.upper = side;
        eliminate(row, t);
        break;
      }
    }
  }

  // Uses an equation to eliminate a continuous column whose bounds it implies or can hand on.
  void substitute_in(size_t i) {
    Row& row = rows[i];
    if (!row.alive || row.lower != row.upper || row.terms.size() > kLongestPivotRow) return;
    drop_fixed(row);
    size_t length = row.terms.size();
    if (length < 2) return;
    double largest = 0;
    for (Term t : row.terms) largest = std::max(largest, std::fabs(t.value));
    for (Term t : row.terms) {
      int j = t.column;
      if (integer[j] || in_switches[j] || std::fabs(t.value) < kPivot * largest) continue;
      if (length == 2) {
        Term other = row.terms[row.terms[0].column == j];
        if (std::fabs(other.value) < kPivot * largest) continue;
        double a = t.value * lower[j], b = t.value * upper[j];
        auto [low, high] = range(row, other.value, std::min(a, b), std::max(a, b));
        restrict(other.column, low, high);
      } else {
        size_t height = 0;
        for (int r : rows_of[j]) height += rows[r].alive;
        if ((height - 1) * (length - 1) > height + length - 1) continue;  // The matrix would grow.
        gd::Activity rest = activity(row, j);
        auto [low, high] = range(row, t.value, rest.least, rest.most);
        if (low < lower[j] - kExact || high > upper[j] + kExact) continue;
      }
      return eliminate(row, t);
    }
  }

  void eliminate(Row& equation, Term pivot) {
    int j = pivot.column;
    Substitution s{j, equation.lower / pivot.value, {}};
    for (Term t : equation.terms)
      if (t.column != j) s.terms.push_back({t.column, -t.value / pivot.value});
    equation.alive = false, gone[j] = 1, progress = true;
    offset += cost[j] * s.constant;
    for (Term t : s.terms) cost[t.column] = cancel(cost[t.column], cost[j] * t.value);
    for (int i : rows_of[j]) {
      Row& row = rows[i];
      auto find = [&](int column) {
        return std::find_if(row.terms.begin(), row.terms.end(), [&](Term t) { return t.column == column; });
      };
      auto at = row.alive ? find(j) : row.terms.end();
      if (at == row.terms.end()) continue;
      double a = at->value;
      row.terms.erase(at);
      absorb(row, a * s.constant), row.changed = true;
      for (Term t : s.terms) {
        at = find(t.column);
        if (at == row.terms.end()) row.terms.push_back({t.column, a * t.value}), rows_of[t.column].push_back(i);
        else if ((at->value = cancel(at->value, a * t.value)) == 0) row.terms.erase(at);
      }
    }
    substitutions.push_back(std::move(s));
  }

  static double cancel(double a, double b) { return std::fabs(a + b) <= 1e-14 * std::fabs(a) ? 0 : a + b; }
};

}  // namespace

void bind_presolve(nb::module_& module) {
  nb::class_<Presolve>(module, "Presolve")
      .def(nb::init<nb::handle>())
      .def("run", &Presolve::run, ReleaseGil())
      .def("reduced", &Presolve::reduced)
      .def("postsolve", &Presolve::postsolve, nb::arg("x").noconvert())
      .def_ro("infeasible", &Presolve::infeasible);
}
