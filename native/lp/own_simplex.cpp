#include "lp/own_simplex.h"

namespace gd {

using std::vector;
constexpr long long kMostEffort = 1e7;  // Of one solve, after which its caller gets to look at the clock.

void OwnSimplex::load(const LinearProgram& given) {
  vertex.load(given);
  new_costs.clear();
  primal.forget_bounds();
  dual.forget_edges();
  resuming = false;
}

void OwnSimplex::set_basis(const Basis& basis) {
  resuming = false;
  vertex.stale = true;
  primal.restore_bounds();
  dual.forget_edges();
  vertex.set_basis(basis);
}

void OwnSimplex::set_bounds(const vector<int>& columns, const vector<double>& lower,
                            const vector<double>& upper) {
  resuming = false;
  primal.restore_bounds();
  for (size_t c = 0; c < columns.size(); c++) {
    double unit = vertex.lp.unit[columns[c]];
    vertex.rebound(columns[c], lower[c] / unit, upper[c] / unit);
  }
  vertex.follow_bounds();
}

// New costs wait until the dual simplex has dealt with new bounds: the basis is optimal for the old ones.
void OwnSimplex::set_costs(const vector<int>& columns, const vector<double>& costs) {
  resuming = false;
  for (size_t c = 0; c < columns.size(); c++) {
    new_costs.push_back({columns[c], costs[c] * vertex.lp.unit[columns[c]]});
  }
}

Status OwnSimplex::solve(bool /*primal*/, int most_pivots, vector<double>& x, long long& pivots) {
  pivoting.left = most_pivots;
  if (!resuming) {
    reset_pricing();
  }
  if (vertex.stale) {
    vertex.adopt_costs(new_costs);
    vertex.refactor();
  }
  Status status = optimise();
  if (status == kSolved && !vertex.accurate()) {
    vertex.factor.take_more_care();
    vertex.refactor();
    status = optimise();
  }
  resuming = status == kInterrupted;
  for (int j = 0; j < vertex.lp.n && status != kCutOff && status != kInfeasible; j++) {
    x[j] = vertex.value[j] * vertex.lp.unit[j];
  }
  int pivots_done = most_pivots - pivoting.left;
  pivots += pivots_done;
  work += estimated_microseconds(std::exchange(vertex.factor.effort, 0), pivots_done);
  return status;
}

void OwnSimplex::mark() {
  vertex.widen();
  vertex.refactor();
  vertex.narrow();
  marked.state = vertex;
  marked.factor = vertex.factor;
  marked.lower = vertex.lp.lower;
  marked.upper = vertex.lp.upper;
  marked.edges = dual.edges();
}

void OwnSimplex::return_to_mark() {
  resuming = false;
  primal.forget_bounds();
  static_cast<VertexState&>(vertex) = marked.state;
  vertex.forget_revived();
  vertex.factor.return_to(marked.factor);
  vertex.factor.effort += vertex.lp.variables();
  vertex.lp.lower = marked.lower;
  vertex.lp.upper = marked.upper;
  dual.edges() = marked.edges;
}

void OwnSimplex::reset_pricing() {
  pivoting.smallest = Pivoting::kSmallestPivot;
  dual.forget_shifts();
  primal.reset_pricing();
}

Status OwnSimplex::optimise() {
  while (true) {
    Ending ending = dual.run(new_costs.empty() ? cutoff : kInfinity);
    if (ending == kSolved) {
      vertex.adopt_costs(new_costs);
      ending = primal.run();
    }
    if (pivoting.hopeless()) {
      return kFailed;
    }
    if (!ending) {
      vertex.refactor();
      if (vertex.factor.effort > kMostEffort) {
        return kInterrupted;
      }
    } else if (ending == kInterrupted || !primal.restore_bounds()) {
      return *ending;
    }
  }
}

long long OwnSimplex::estimated_microseconds(long long entries_touched, int pivots) const {
  return 1 + (entries_touched + 8LL * vertex.lp.variables() + 100LL * pivots) / 170;
}

Basis OwnSimplex::basis() const {
  const ScaledLp& lp = vertex.lp;
  Basis basis;
  for (int v = 0; v < lp.variables(); v++) {
    bool at_upper = lp.lower[v] == lp.upper[v] ? vertex.reduced[v] < 0 : vertex.value[v] == lp.upper[v];
    (v < lp.n ? basis.columns : basis.rows)
        .push_back(vertex.place[v] >= 0 ? kBasic
                   : at_upper           ? kAtUpper
                                        : kAtLower);
  }
  return basis;
}

// A row's price is the reduced cost of its activity.
vector<double> OwnSimplex::prices() const {
  vector<double> prices(vertex.lp.m);
  for (int i = 0; i < vertex.lp.m; i++) {
    prices[i] = vertex.reduced[vertex.lp.n + i] / vertex.lp.unit[vertex.lp.n + i];
  }
  return prices;
}

vector<double> OwnSimplex::reduced_costs() const {
  vector<double> reduced(vertex.lp.n);
  for (int j = 0; j < vertex.lp.n; j++) {
    reduced[j] = vertex.reduced[j] / vertex.lp.unit[j];
  }
  return reduced;
}

vector<double> OwnSimplex::last_multipliers() const {
  vector<double> multipliers(vertex.lp.m);
  for (auto [i, value] : vertex.multipliers) {
    multipliers[i] = value / vertex.lp.unit[vertex.lp.n + i];
  }
  return multipliers;
}

Line OwnSimplex::tableau_multipliers(int column) {
  if (vertex.place[column] < 0) {
    return {};
  }
  vertex.solve_multipliers(vertex.place[column]);
  Line multipliers = vertex.multipliers;
  for (Entry& entry : multipliers) {
    entry.value *= vertex.lp.unit[column] / vertex.lp.unit[vertex.lp.n + entry.index];
  }
  return multipliers;
}

std::unique_ptr<Simplex> make_own_simplex() {
  return std::make_unique<OwnSimplex>();
}

}  // namespace gd
