#include "formats/lp_functions.h"

#include <utility>

namespace gd::files {

Function& FunctionStatements::begin(const std::string& name) {
  Function& function = model.functions.emplace_back();
  function.kind = "pwl";
  function.name = name;
  function.line = tokens.peek().line;
  return function;
}

void FunctionStatements::read_general(const std::string& name) {
  Function& function = begin(name);
  function.result = phrases.variable();
  tokens.expect("=");
  Text word = tokens.take().text;
  function.kind = function_kind(word.substr(0, word.find('(')), name, model.remarks);
  read_arguments(function);
  if (function.kind == "pwl") {
    tokens.expect(":");
    read_points(function);
  }
}

void FunctionStatements::read_arguments(Function& function) {
  tokens.expect("(");
  do {
    if (phrases.sees_value()) {
      function.constants.push_back(phrases.value("the constant", function.name));
    } else {
      function.arguments.push_back(phrases.variable());
    }
  } while (tokens.take_if(","));
  tokens.expect(")");
}

void FunctionStatements::read_points(Function& function) {
  while (tokens.take_if("(")) {
    function.xs.push_back(phrases.finite_value("a point", function.name));
    tokens.expect(",");
    function.ys.push_back(phrases.finite_value("a point", function.name));
    tokens.expect(")");
  }
}

void FunctionStatements::read_curve() {
  Function& function = begin(phrases.label());
  function.result = phrases.variable();
  tokens.expect("=");
  function.arguments.push_back(phrases.variable());
  function.outer_slopes.push_back(phrases.finite_value("a slope", function.name));
  read_points(function);
  function.outer_slopes.push_back(phrases.finite_value("a slope", function.name));
}

void FunctionStatements::read_objective_curve() {
  if (!phrases.sees_label()) {
    tokens.unexpected("a variable and a colon");
  }
  Function& function = begin(phrases.label());
  function.arguments.push_back(model.column(function.name));
  read_points(function);
}

void FunctionStatements::finish() {
  std::vector<char> has_curve(model.columns.size());
  for (const Function& function : model.functions) {
    if (function.result == kUnknown && std::exchange(has_curve[function.arguments[0]], true)) {
      throw FileError(function.line, "expected one piecewise-linear cost for " + quote(function.name));
    }
  }
  for (Phrases::Mark mark : phrases.curve_marks) {
    if (!has_curve[mark.column]) {
      throw FileError(mark.line,
                      "expected the points of " + quote(model.columns[mark.column]) + " in a PWLObj section");
    }
  }
}

}  // namespace gd::files
