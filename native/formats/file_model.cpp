#include "formats/file_model.h"

#include <algorithm>
#include <utility>

namespace gd::files {
namespace {

void check_points(const Function& function, const Remarks& remarks) {
  std::string owner = "the piecewise-linear function " + quote(function.name);
  size_t fewest = function.outer_slopes.empty() ? 2 : 1;
  if (function.xs.size() < fewest) {
    remarks.fail(owner + " has too few points; expected at least " + std::to_string(fewest));
  }
  if (!std::is_sorted(function.xs.begin(), function.xs.end())) {
    remarks.fail(owner + " runs backwards; expected its points in the order of their first coordinate");
  }
}

void check_function(const Function& function, FileModel& model) {
  std::string owner = "the general constraint " + quote(function.name);
  bool is_logical = function.kind == "and" || function.kind == "or";
  bool takes_one = function.kind == "abs" || function.kind == "pwl";
  if (takes_one ? function.arguments.size() != 1 : function.arguments.empty() && function.constants.empty()) {
    model.remarks.fail(owner +
                       (takes_one ? " is expected to have one argument" : " is expected to have arguments"));
  }
  if ((takes_one || is_logical) && !function.constants.empty()) {
    model.remarks.fail(owner + " has a number as an argument; expected a variable");
  }
  if (function.kind == "pwl") {
    check_points(function, model.remarks);
  }
  if (!is_logical) {
    return;
  }
  std::vector<int> members = function.arguments;
  members.push_back(function.result);
  for (int j : members) {
    if (!model.is_binary(j)) {
      model.remarks.warn("logic", quote(model.columns[j]) + " is made binary, since it is in " + owner);
      model.make_binary(j);
    }
  }
}

}  // namespace

int FileModel::column(Text name) {
  int j = columns.find_or_add(name);
  if (j == int(cost.size())) {
    cost.push_back(0);
    lower.push_back(0);
    upper.push_back(kEndless);
    integer.push_back(false);
    semicontinuous.push_back(false);
  }
  return j;
}

void FileModel::set_lower(int j, double value) {
  if (value >= kFileInfinity) {
    remarks.fail("the lower bound of " + quote(columns[j]) + " is inf; expected a number or -inf");
  }
  lower[j] = value;
}

void FileModel::set_upper(int j, double value) {
  if (value <= -kFileInfinity) {
    remarks.fail("the upper bound of " + quote(columns[j]) + " is -inf; expected a number or inf");
  }
  upper[j] = value;
}

void FileModel::make_binary(int j) {
  integer[j] = true;
  lower[j] = std::max(lower[j], 0.0);
  upper[j] = std::min(upper[j], 1.0);
}

int FileModel::add_row(Text name, double least, double most) {
  int i = row_names.size();
  if (name.empty()) {
    row_names.add(std::string("#").append(std::to_string(i + 1)));
  } else {
    row_names.add(name);
  }
  row_lower.push_back(least);
  row_upper.push_back(most);
  return i;
}

void FileModel::add_terms(int i, const Line& terms, double factor) {
  for (Entry term : terms) {
    matrix.add(i, term.index, factor * term.value);
  }
}

void FileModel::finish() {
  for (OrderedSet& set : sets) {
    std::stable_sort(set.members.begin(), set.members.end(),
                     [](Entry a, Entry b) { return a.value < b.value; });
  }
  for (const Function& function : functions) {
    remarks.line = function.line;
    check_function(function, *this);
    if (function.result == kUnknown && std::exchange(cost[function.arguments[0]], 0) != 0) {
      remarks.warn("replaced", "the piecewise-linear cost of " + quote(function.name) +
                                   " replaces its linear one, as in Gurobi");
    }
  }
  for (size_t k = 0; k < indicators.row.size(); k++) {
    remarks.line = indicators.line[k];
    if (row_products.contains(indicators.row[k])) {
      remarks.fail("gpudive cannot solve the nonlinear constraint " + quote(indicators.stated_names[int(k)]) +
                   " under an indicator; expected linear terms");
    }
    if (!is_binary(indicators.binary[k])) {
      remarks.fail("indicator variable " + quote(columns[indicators.binary[k]]) +
                   " is not binary; expected an integer from 0 to 1");
    }
  }
  remarks.line = 0;
}

std::string function_kind(Text word, Text name, const Remarks& remarks) {
  for (const char* kind : {"max", "min", "abs", "and", "or", "pwl"}) {
    if (spells(word, kind)) {
      return kind;
    }
  }
  remarks.fail("gpudive cannot solve the nonlinear general constraint " + quote(name) + " of the kind " +
               quote(word) + "; expected MAX, MIN, ABS, AND, OR or PWL");
}

}  // namespace gd::files
