// SoPlex, through SCIP's LP interface or, where that is out of reach, through a Python object.
#include "simplex.h"

#include <algorithm>
#include <stdexcept>

namespace {

using Ptr = void*;
using std::vector;
constexpr int kOkay = 1;  // SCIP_OKAY
constexpr int kDevex = 6;  // SCIP_PRICING_DEVEX: steepest edge costs more than it saves on short re-solves.
enum Parameter { kScaling = 2, kPresolving = 3, kPricing = 4, kFeasibility = 6, kIterationLimit = 10, kTiming = 16 };

long long soplex_work(int size, int pivots) { return 60 + size / 3 + pivots * (10LL + size / 80); }

class SoPlex : public Simplex {
 public:
  explicit SoPlex(nb::handle resolve) {
    auto bind = [&](auto*& function, const char* name) {
      function = symbol<std::remove_reference_t<decltype(*function)>>(resolve, name);
    };
    bind(create_, "SCIPlpiCreate"), bind(free_, "SCIPlpiFree"), bind(load_, "SCIPlpiLoadColLP");
    bind(infinity_, "SCIPlpiInfinity"), bind(set_int_, "SCIPlpiSetIntpar"), bind(set_real_, "SCIPlpiSetRealpar");
    bind(set_basis_, "SCIPlpiSetBase"), bind(set_bounds_, "SCIPlpiChgBounds"), bind(set_costs_, "SCIPlpiChgObj");
    bind(primal_, "SCIPlpiSolvePrimal"), bind(dual_, "SCIPlpiSolveDual"), bind(solution_, "SCIPlpiGetSol");
    bind(pivots_, "SCIPlpiGetIterations"), bind(optimal_, "SCIPlpiIsOptimal"), bind(at_limit_, "SCIPlpiIsIterlimExc");
    bind(infeasible_, "SCIPlpiIsPrimalInfeasible"), bind(unbounded_, "SCIPlpiIsDualInfeasible");
    if (create_(&lp, nullptr, "gpudive", 1) != kOkay) throw std::runtime_error("SoPlex could not be started");
    infinity = infinity_(lp);
    check(set_int_(lp, kPresolving, 0)), check(set_int_(lp, kTiming, 0));
    check(set_int_(lp, kScaling, 1)), check(set_int_(lp, kPricing, kDevex));
    check(set_real_(lp, kFeasibility, 1e-9));
  }
  ~SoPlex() override { free_(&lp); }

  void load(const LinearProgram& p) override {
    healthy = true, size = p.columns() + p.rows();
    check(load_(lp, 1, p.columns(), p.cost.data(), finite(p.lower).data(), finite(p.upper).data(), nullptr, p.rows(),
                finite(p.row_lower).data(), finite(p.row_upper).data(), nullptr, int(p.index.size()), p.start.data(),
                p.index.data(), p.value.data()));
  }
  void set_basis(const Basis& basis) override { check(set_basis_(lp, basis.columns.data(), basis.rows.data())); }
  void set_bounds(const vector<int>& columns, const vector<double>& lower, const vector<double>& upper) override {
    check(set_bounds_(lp, int(columns.size()), columns.data(), finite(lower).data(), finite(upper).data()));
  }
  void set_costs(const vector<int>& columns, const vector<double>& costs) override {
    check(set_costs_(lp, int(columns.size()), columns.data(), costs.data()));
  }

  int solve(bool primal, int most_pivots, vector<double>& x, long long& pivots) override {
    int count = 0;
    check(set_int_(lp, kIterationLimit, most_pivots));
    if (!healthy || (primal ? primal_ : dual_)(lp) != kOkay || pivots_(lp, &count) != kOkay) return gd::kFailed;
    pivots += count, work += soplex_work(size, count);
    if (optimal_(lp)) return solution_(lp, nullptr, x.data(), nullptr, nullptr, nullptr) == kOkay ? gd::kSolved : gd::kFailed;
    if (infeasible_(lp)) return gd::kInfeasible;
    if (at_limit_(lp)) return gd::kInterrupted;
    return unbounded_(lp) ? gd::kUnbounded : gd::kFailed;
  }

 private:
  Ptr lp = nullptr;
  double infinity;
  int size = 0;
  bool healthy = true;
  int (*create_)(Ptr*, Ptr, const char*, int), (*free_)(Ptr*), (*primal_)(Ptr), (*dual_)(Ptr);
  int (*load_)(Ptr, int, int, const double*, const double*, const double*, char**, int, const double*, const double*,
               char**, int, const int*, const int*, const double*);
  int (*set_int_)(Ptr, int, int), (*set_real_)(Ptr, int, double), (*set_basis_)(Ptr, const int*, const int*);
  int (*set_bounds_)(Ptr, int, const int*, const double*, const double*), (*set_costs_)(Ptr, int, const int*, const double*);
  int (*solution_)(Ptr, double*, double*, double*, double*, double*), (*pivots_)(Ptr, int*);
  unsigned (*optimal_)(Ptr), (*at_limit_)(Ptr), (*infeasible_)(Ptr), (*unbounded_)(Ptr);
  double (*infinity_)(Ptr);

  void check(int code) { healthy &= code == kOkay; }
  vector<double> finite(vector<double> values) const {
    for (double& v : values) v = std::clamp(v, -infinity, infinity);
    return values;
  }
};

// Forwards to gpudive._lp.portable.PortableLp.
class Forwarder : public Simplex {
 public:
  explicit Forwarder(nb::object target) : target(std::move(target)) {}

  void load(const LinearProgram& p) override {
    size = p.columns() + p.rows();
    call("load", p.start, p.index, p.value, p.cost, p.lower, p.upper, p.row_lower, p.row_upper);
  }
  void set_basis(const Basis& basis) override { call("set_basis", basis.columns, basis.rows); }
  void set_bounds(const vector<int>& columns, const vector<double>& lower, const vector<double>& upper) override {
    call("set_bounds", columns, lower, upper);
  }
  void set_costs(const vector<int>& columns, const vector<double>& costs) override { call("set_costs", columns, costs); }

  int solve(bool primal, int most_pivots, vector<double>& x, long long& pivots) override {
    nb::gil_scoped_acquire gil;
    nb::object answer = target.attr("solve")(primal, most_pivots);
    int status = nb::cast<int>(answer[0]);
    int count = nb::cast<int>(answer[1]);
    pivots += count, work += soplex_work(size, count);
    if (status == gd::kSolved) x = to_vector<double>(answer[2]);
    return status;
  }

 private:
  nb::object target;
  int size = 0;

  template <class... Vectors>
  void call(const char* method, const Vectors&... vectors) {
    nb::gil_scoped_acquire gil;
    target.attr(method)(to_numpy(vectors)...);
  }
};

}  // namespace

void bind_simplex(nb::module_& module) {
  nb::class_<Simplex>(module, "Simplex");
  nb::class_<SoPlex, Simplex>(module, "SoPlex").def(nb::init<nb::handle>());
  nb::class_<Forwarder, Simplex>(module, "Forwarder").def(nb::init<nb::object>());
  nb::class_<Stop>(module, "Stop")
      .def(nb::init<double>())
      .def("extend", &Stop::extend)
      .def("request", &Stop::request)
      .def("elapsed", &Stop::elapsed)
      .def("remaining", &Stop::remaining)
      .def("due", &Stop::due);
}
