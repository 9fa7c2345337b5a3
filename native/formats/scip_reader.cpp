#include "formats/scip_reader.h"

#include <stdexcept>
#include <string_view>
#include <unordered_map>

namespace gd {
namespace {

class Reader {
 public:
  static constexpr int kCallsPerPoll = 1 << 17;

  Reader(Handle scip, const Resolver& resolve, const std::function<void()>& poll)
      : scip(scip), resolve(resolve), poll(poll) {}

  ScipArrays read() {
    read_variables();
    read_constraints();
    return std::move(out);
  }

 private:
  Handle scip;
  const Resolver& resolve;
  const std::function<void()>& poll;
  int calls = 0;
  std::unordered_map<const char*, std::uintptr_t> addresses;  // Keyed by the literal's address.
  std::unordered_map<Handle, int> constraint_position;
  ScipArrays out;

  template <class Result, class... Args>
  Result call(const char* name, Args... args) {
    if (++calls == kCallsPerPoll) {
      calls = 0;
      poll();
    }
    auto [known, added] = addresses.try_emplace(name);
    if (added) {
      known->second = resolve(name);
    }
    return reinterpret_cast<Result (*)(Args...)>(known->second)(args...);
  }

  void read_variables() {
    Handle* variables = call<Handle*>("SCIPgetOrigVars", scip);
    int count = call<int>("SCIPgetNOrigVars", scip);
    for (int j = 0; j < count; j++) {
      Handle variable = variables[j];
      out.cost.push_back(call<double>("SCIPvarGetObj", variable));
      out.lower.push_back(call<double>("SCIPvarGetLbOriginal", variable));
      out.upper.push_back(call<double>("SCIPvarGetUbOriginal", variable));
      out.integer.push_back(call<int>("SCIPvarGetType", variable) <= 1);  // BINARY or INTEGER
      out.age.push_back(call<int>("SCIPvarGetIndex", variable));
      out.names.push_back(call<const char*>("SCIPvarGetName", variable));
    }
  }

  void read_constraints() {
    Handle* constraints = call<Handle*>("SCIPgetOrigConss", scip);
    int count = call<int>("SCIPgetNOrigConss", scip);
    constraint_position.reserve(count);
    for (int i = 0; i < count; i++) {
      constraint_position[constraints[i]] = i;
    }
    std::unordered_map<Handle, int> kind_of;
    for (int i = 0; i < count; i++) {
      Handle handler = call<Handle>("SCIPconsGetHdlr", constraints[i]);
      auto [known, added] = kind_of.try_emplace(handler, int(kind_of.size()));
      if (added) {
        out.kind_names.push_back(call<const char*>("SCIPconshdlrGetName", handler));
      }
      out.kind.push_back(known->second);
      out.row_names.push_back(call<const char*>("SCIPconsGetName", constraints[i]));
      out.binds.push_back(call<unsigned>("SCIPconsIsChecked", constraints[i]) ||
                          call<unsigned>("SCIPconsIsEnforced", constraints[i]));
      out.lhs.push_back(0);
      out.rhs.push_back(0);
      read_constraint(constraints[i], out.kind_names[known->second]);
      out.start.push_back(int(out.index.size()));
    }
  }

  void read_constraint(Handle constraint, std::string_view kind) {
    if (kind == "linear" || kind == "setppc" || kind == "logicor" || kind == "knapsack" ||
        kind == "varbound") {
      add_row(constraint);
    } else if (kind == "indicator") {
      add_indicator(constraint);
    } else if (kind == "bounddisjunction") {
      add_disjunction(constraint);
    } else if (kind == "SOS1") {
      add_terms(constraint, "SCIPgetNVarsSOS1", "SCIPgetVarsSOS1");
    } else if (kind == "SOS2") {
      add_terms(constraint, "SCIPgetNVarsSOS2", "SCIPgetVarsSOS2");
    } else if (kind == "cardinality") {
      add_terms(constraint, "SCIPgetNVarsCardinality", "SCIPgetVarsCardinality");
      out.rhs.back() = call<int>("SCIPgetCardvalCardinality", scip, constraint);
    } else if (kind == "and") {  // Terms: the resultant, then the operands.
      add_term(call<Handle>("SCIPgetResultantAnd", scip, constraint), 1);
      add_terms(constraint, "SCIPgetNVarsAnd", "SCIPgetVarsAnd");
    } else if (kind == "or") {
      add_term(call<Handle>("SCIPgetResultantOr", scip, constraint), 1);
      add_terms(constraint, "SCIPgetNVarsOr", "SCIPgetVarsOr");
    }
  }

  void add_term(Handle variable, double coefficient) {
    bool negated = call<unsigned>("SCIPvarIsNegated", variable);
    Handle plain = negated ? call<Handle>("SCIPvarGetNegationVar", variable) : variable;
    int position = call<int>("SCIPvarGetProbindex", plain);
    if (position < 0) {
      throw std::invalid_argument("a constraint uses a variable that is not in the model");
    }
    out.index.push_back(negated ? ~position : position);
    out.value.push_back(coefficient);
  }

  // The last three arguments name SCIP's getters.
  void add_terms(Handle constraint, const char* get_count, const char* get_variables,
                 const char* get_values = nullptr) {
    Handle* variables = call<Handle*>(get_variables, scip, constraint);
    double* values = get_values ? call<double*>(get_values, scip, constraint) : nullptr;
    int count = call<int>(get_count, scip, constraint);
    for (int k = 0; k < count; k++) {
      add_term(variables[k], values ? values[k] : 1.0);
    }
  }

  void add_row(Handle constraint) {
    int count = 0;
    unsigned ok = 0;
    call<int>("SCIPgetConsNVars", scip, constraint, &count, &ok);
    std::vector<Handle> variables(count + 1);
    std::vector<double> values(count + 1);
    call<int>("SCIPgetConsVars", scip, constraint, variables.data(), count, &ok);
    call<int>("SCIPgetConsVals", scip, constraint, values.data(), count, &ok);
    if (!ok) {
      throw std::invalid_argument("SCIP did not give the coefficients of a linear constraint");
    }
    for (int k = 0; k < count; k++) {
      add_term(variables[k], values[k]);
    }
    out.lhs.back() = call<double>("SCIPconsGetLhs", scip, constraint, &ok);
    out.rhs.back() = call<double>("SCIPconsGetRhs", scip, constraint, &ok);
  }

  // Terms: the binary, then the slack. Left side: the position of its row, or -1.
  void add_indicator(Handle constraint) {
    add_term(call<Handle>("SCIPgetBinaryVarIndicator", constraint), 1);
    add_term(call<Handle>("SCIPgetSlackVarIndicator", constraint), 1);
    auto row = constraint_position.find(call<Handle>("SCIPgetLinearConsIndicator", constraint));
    out.lhs.back() = row == constraint_position.end() ? -1 : row->second;
  }

  // Terms are the literals; bit k of the left side is set where literal k is an upper bound.
  void add_disjunction(Handle constraint) {
    add_terms(constraint, "SCIPgetNVarsBounddisjunction", "SCIPgetVarsBounddisjunction",
              "SCIPgetBoundsBounddisjunction");
    int* is_upper = call<int*>("SCIPgetBoundtypesBounddisjunction", scip, constraint);
    if (int(out.index.size()) - out.start.back() == 2) {
      out.lhs.back() = is_upper[0] + 2 * is_upper[1];
    }
  }
};

}  // namespace

ScipArrays read_scip(Handle scip, const Resolver& resolve, const std::function<void()>& poll) {
  return Reader(scip, resolve, poll).read();
}

}  // namespace gd
