// SoPlex, through SCIP's LP interface.
#include <algorithm>
#include <stdexcept>

#include "lp/simplex.h"

namespace gd {
namespace {

using std::vector;
constexpr int kOkay = 1;      // SCIP_OKAY
constexpr int kMinimise = 1;  // SCIP_OBJSEN_MINIMIZE
constexpr int kDevex = 6;  // SCIP_PRICING_DEVEX: steepest edge costs more than it saves on short re-solves.
enum Parameter {
  kScaling = 2,
  kPresolving = 3,
  kPricing = 4,
  kFeasibility = 6,
  kIterationLimit = 10,
  kTiming = 16
};

// Converts to a pointer to whichever function it initialises.
struct Address {
  std::uintptr_t address;

  template <class Function>
  operator Function*() const {
    return reinterpret_cast<Function*>(address);
  }
};

// The functions of SCIP's lpi.h that are needed.
struct Interface {
  Resolver resolve;
  Address find(const char* name) const { return {resolve(name)}; }

  int (*create)(Handle*, Handle, const char*, int) = find("SCIPlpiCreate");
  int (*destroy)(Handle*) = find("SCIPlpiFree");
  int (*load)(Handle, int, int, const double*, const double*, const double*, char**, int, const double*,
              const double*, char**, int, const int*, const int*, const double*) = find("SCIPlpiLoadColLP");
  double (*infinity)(Handle) = find("SCIPlpiInfinity");
  int (*set_int)(Handle, int, int) = find("SCIPlpiSetIntpar");
  int (*set_real)(Handle, int, double) = find("SCIPlpiSetRealpar");
  int (*set_basis)(Handle, const int*, const int*) = find("SCIPlpiSetBase");
  int (*set_bounds)(Handle, int, const int*, const double*, const double*) = find("SCIPlpiChgBounds");
  int (*set_costs)(Handle, int, const int*, const double*) = find("SCIPlpiChgObj");
  int (*solve_primal)(Handle) = find("SCIPlpiSolvePrimal");
  int (*solve_dual)(Handle) = find("SCIPlpiSolveDual");
  int (*get_solution)(Handle, double*, double*, double*, double*, double*) = find("SCIPlpiGetSol");
  int (*get_pivots)(Handle, int*) = find("SCIPlpiGetIterations");
  unsigned (*is_optimal)(Handle) = find("SCIPlpiIsOptimal");
  unsigned (*is_at_limit)(Handle) = find("SCIPlpiIsIterlimExc");
  unsigned (*is_infeasible)(Handle) = find("SCIPlpiIsPrimalInfeasible");
  unsigned (*is_unbounded)(Handle) = find("SCIPlpiIsDualInfeasible");
};

class SoPlex : public Simplex {
 public:
  explicit SoPlex(const Resolver& resolve) : scip{resolve} {
    scip.resolve = nullptr;  // It may refer to the caller's objects.
    if (scip.create(&lp, nullptr, "gpudive", kMinimise) != kOkay) {
      throw std::runtime_error("SoPlex could not be started");
    }
    check(scip.set_int(lp, kPresolving, 0));
    check(scip.set_int(lp, kTiming, 0));
    check(scip.set_int(lp, kScaling, 1));
    check(scip.set_int(lp, kPricing, kDevex));
    check(scip.set_real(lp, kFeasibility, 1e-9));
  }

  ~SoPlex() override { scip.destroy(&lp); }

  void load(const LinearProgram& given) override {
    healthy = true;
    n_columns = given.columns();
    size = given.columns() + given.rows();
    check(scip.load(lp, kMinimise, given.columns(), given.cost.data(), finite(given.lower).data(),
                    finite(given.upper).data(), nullptr, given.rows(), finite(given.row_lower).data(),
                    finite(given.row_upper).data(), nullptr, int(given.index.size()), given.start.data(),
                    given.index.data(), given.value.data()));
  }

  void set_basis(const Basis& basis) override {
    check(scip.set_basis(lp, basis.columns.data(), basis.rows.data()));
  }

  void set_bounds(const vector<int>& columns, const vector<double>& lower,
                  const vector<double>& upper) override {
    check(
        scip.set_bounds(lp, int(columns.size()), columns.data(), finite(lower).data(), finite(upper).data()));
  }

  void set_costs(const vector<int>& columns, const vector<double>& costs) override {
    check(scip.set_costs(lp, int(columns.size()), columns.data(), costs.data()));
  }

  Status solve(bool primal, int most_pivots, vector<double>& x, long long& pivots) override {
    int count = 0;
    check(scip.set_int(lp, kIterationLimit, most_pivots));
    auto* method = primal ? scip.solve_primal : scip.solve_dual;
    if (!healthy || method(lp) != kOkay || scip.get_pivots(lp, &count) != kOkay) {
      return kFailed;
    }
    pivots += count;
    work += soplex_work(size, count);
    if (scip.is_optimal(lp)) {
      return scip.get_solution(lp, nullptr, x.data(), nullptr, nullptr, nullptr) == kOkay ? kSolved : kFailed;
    }
    if (scip.is_infeasible(lp)) {
      return kInfeasible;
    }
    if (scip.is_at_limit(lp)) {
      return kInterrupted;
    }
    return scip.is_unbounded(lp) ? kUnbounded : kFailed;
  }

  vector<double> reduced_costs() const override {
    vector<double> reduced(n_columns);
    bool has_them = scip.get_solution(lp, nullptr, nullptr, nullptr, nullptr, reduced.data()) == kOkay;
    return has_them ? reduced : vector<double>(n_columns);
  }

 private:
  Interface scip;
  Handle lp = nullptr;
  int n_columns = 0;
  int size = 0;
  bool healthy = true;  // No call has failed since the last load.

  void check(int code) { healthy &= code == kOkay; }

  vector<double> finite(vector<double> values) const {
    double infinity = scip.infinity(lp);
    for (double& value : values) {
      value = std::clamp(value, -infinity, infinity);
    }
    return values;
  }
};

}  // namespace

std::unique_ptr<Simplex> make_soplex(const Resolver& resolve) {
  return std::make_unique<SoPlex>(resolve);
}

}  // namespace gd
