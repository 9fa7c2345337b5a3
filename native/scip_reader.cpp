// Copies SCIP's original problem into flat arrays. gpudive/_readers/scip.py gives them meaning.
#include <cstring>
#include <stdexcept>
#include <string>
#include <unordered_map>

#include "arrays.h"

namespace {

using Ptr = void*;

nb::object text(const char* bytes) {
  return nb::steal(PyUnicode_DecodeUTF8(bytes, std::strlen(bytes), "surrogateescape"));
}

class Reader {
 public:
  Reader(Ptr scip, nb::handle resolve) : scip(scip), resolve(resolve) {}

  nb::dict read() {
    nb::dict out;
    read_variables(out);
    read_constraints(out);
    return out;
  }

 private:
  Ptr scip;
  nb::handle resolve;
  std::unordered_map<const char*, std::uintptr_t> addresses;  // Keyed by the literal's address.
  std::vector<int> start{0}, index;
  std::vector<double> value, lhs, rhs;

  template <class Result, class... Args>
  Result call(const char* name, Args... args) {
    auto [at, added] = addresses.try_emplace(name);
    if (added) at->second = nb::cast<std::uintptr_t>(resolve(name));
    return reinterpret_cast<Result (*)(Args...)>(at->second)(args...);
  }

  void read_variables(nb::dict& out) {
    Ptr* variables = call<Ptr*>("SCIPgetOrigVars", scip);
    std::vector<double> cost, lower, upper;
    std::vector<int> integer, age;
    nb::list names;
    for (int j = 0, n = call<int>("SCIPgetNOrigVars", scip); j < n; j++) {
      Ptr v = variables[j];
      cost.push_back(call<double>("SCIPvarGetObj", v));
      lower.push_back(call<double>("SCIPvarGetLbOriginal", v));
      upper.push_back(call<double>("SCIPvarGetUbOriginal", v));
      integer.push_back(call<int>("SCIPvarGetType", v) <= 1);  // BINARY or INTEGER
      age.push_back(call<int>("SCIPvarGetIndex", v));
      names.append(text(call<const char*>("SCIPvarGetName", v)));
    }
    out["cost"] = to_numpy(cost), out["lower"] = to_numpy(lower), out["upper"] = to_numpy(upper);
    out["integer"] = to_numpy(integer), out["age"] = to_numpy(age), out["names"] = names;
  }

  // A negated binary is stored as the bitwise complement of its variable's position.
  void add_term(Ptr v, double coefficient) {
    bool negated = call<unsigned>("SCIPvarIsNegated", v);
    int position = call<int>("SCIPvarGetProbindex", negated ? call<Ptr>("SCIPvarGetNegationVar", v) : v);
    if (position < 0) throw std::invalid_argument("a constraint uses a variable that is not in the model");
    index.push_back(negated ? ~position : position);
    value.push_back(coefficient);
  }

  void add_terms(Ptr cons, const char* count, const char* variables, const char* values = nullptr) {
    Ptr* v = call<Ptr*>(variables, scip, cons);
    double* a = values ? call<double*>(values, scip, cons) : nullptr;
    for (int k = 0, n = call<int>(count, scip, cons); k < n; k++) add_term(v[k], a ? a[k] : 1.0);
  }

  void add_row(Ptr cons) {
    int n = 0;
    unsigned ok = 0;
    call<int>("SCIPgetConsNVars", scip, cons, &n, &ok);
    std::vector<Ptr> v(n + 1);
    std::vector<double> a(n + 1);
    call<int>("SCIPgetConsVars", scip, cons, v.data(), n, &ok);
    call<int>("SCIPgetConsVals", scip, cons, a.data(), n, &ok);
    if (!ok) throw std::invalid_argument("SCIP did not give the coefficients of a linear constraint");
    for (int k = 0; k < n; k++) add_term(v[k], a[k]);
    lhs.back() = call<double>("SCIPconsGetLhs", scip, cons, &ok);
    rhs.back() = call<double>("SCIPconsGetRhs", scip, cons, &ok);
  }

  // Terms are the literals; bit k of the left side is set where literal k is an upper bound.
  void add_disjunction(Ptr cons) {
    add_terms(cons, "SCIPgetNVarsBounddisjunction", "SCIPgetVarsBounddisjunction",
              "SCIPgetBoundsBounddisjunction");
    int* is_upper = call<int*>("SCIPgetBoundtypesBounddisjunction", scip, cons);
    if (int(index.size()) - start.back() == 2) lhs.back() = is_upper[0] + 2 * is_upper[1];
  }

  void read_constraints(nb::dict& out) {
    Ptr* all = call<Ptr*>("SCIPgetOrigConss", scip);
    int m = call<int>("SCIPgetNOrigConss", scip);
    std::unordered_map<Ptr, int> position, kind_of;
    for (int i = 0; i < m; i++) position[all[i]] = i;
    std::vector<int> kinds;
    nb::list names, kind_names;
    for (int i = 0; i < m; i++) {
      Ptr cons = all[i], handler = call<Ptr>("SCIPconsGetHdlr", cons);
      std::string kind = call<const char*>("SCIPconshdlrGetName", handler);
      auto [at, added] = kind_of.try_emplace(handler, int(kind_of.size()));
      if (added) kind_names.append(text(kind.c_str()));
      kinds.push_back(at->second);
      names.append(text(call<const char*>("SCIPconsGetName", cons)));
      lhs.push_back(0), rhs.push_back(0);
      if (kind == "linear" || kind == "setppc" || kind == "logicor" || kind == "knapsack" || kind == "varbound") {
        add_row(cons);
      } else if (kind == "indicator") {  // Terms: the binary, the slack. Left side: its row, or -1.
        add_term(call<Ptr>("SCIPgetBinaryVarIndicator", cons), 1);
        add_term(call<Ptr>("SCIPgetSlackVarIndicator", cons), 1);
        auto row = position.find(call<Ptr>("SCIPgetLinearConsIndicator", cons));
        lhs.back() = row == position.end() ? -1 : row->second;
      } else if (kind == "bounddisjunction") {
        add_disjunction(cons);
      } else if (kind == "SOS1") {
        add_terms(cons, "SCIPgetNVarsSOS1", "SCIPgetVarsSOS1");
      } else if (kind == "SOS2") {
        add_terms(cons, "SCIPgetNVarsSOS2", "SCIPgetVarsSOS2");
      } else if (kind == "cardinality") {
        add_terms(cons, "SCIPgetNVarsCardinality", "SCIPgetVarsCardinality");
        rhs.back() = call<int>("SCIPgetCardvalCardinality", scip, cons);
      } else if (kind == "and") {  // Terms: the resultant, then the operands.
        add_term(call<Ptr>("SCIPgetResultantAnd", scip, cons), 1);
        add_terms(cons, "SCIPgetNVarsAnd", "SCIPgetVarsAnd");
      } else if (kind == "or") {
        add_term(call<Ptr>("SCIPgetResultantOr", scip, cons), 1);
        add_terms(cons, "SCIPgetNVarsOr", "SCIPgetVarsOr");
      }
      start.push_back(int(index.size()));
    }
    out["kind"] = to_numpy(kinds), out["kind_names"] = kind_names, out["row_names"] = names;
    out["start"] = to_numpy(start), out["index"] = to_numpy(index), out["value"] = to_numpy(value);
    out["lhs"] = to_numpy(lhs), out["rhs"] = to_numpy(rhs);
  }
};

}  // namespace

void bind_scip_reader(nb::module_& module) {
  module.def("read_scip", [](nb::capsule scip, nb::handle resolve) { return Reader(scip.data(), resolve).read(); });
}
