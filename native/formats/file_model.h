// What an LP or MPS file says. gpudive/_formats/reader.py makes a Problem of it.
#pragma once
#include <limits>
#include <map>
#include <optional>
#include <vector>

#include "base/sparse.h"
#include "formats/names.h"

namespace gd::files {

constexpr double kEndless = std::numeric_limits<double>::infinity();

// A sparse matrix. Entries in the same place add up.
struct Triplets {
  std::vector<int> row;
  std::vector<int> column;
  std::vector<double> value;

  void add(int i, int j, double entry) {
    row.push_back(i);
    column.push_back(j);
    value.push_back(entry);
  }
};

struct OrderedSet {
  int level;     // 1 or 2.
  Line members;  // With their weights.
};

// `result = kind(arguments)`, or a piecewise-linear term of the objective.
struct Function {
  std::string kind;  // "max", "min", "abs", "and", "or" or "pwl".
  std::string name;
  int line = 0;
  int result = kUnknown;  // Stays so in the objective.
  std::vector<int> arguments;
  std::vector<double> constants;
  std::vector<double> xs;
  std::vector<double> ys;
  std::vector<double> outer_slopes;  // Before the first point and after the last, if the file gives them.
};

// One of several objectives, as Gurobi and CPLEX write them.
struct Goal {
  std::string name;
  double priority = 0;
  double weight = 1;
  double absolute_tolerance = 0;
  double relative_tolerance = 0;
  double offset = 0;
  Line terms = {};
};

// The rows that hold only where a binary has a value.
struct Indicators {
  std::vector<int> row;
  std::vector<int> binary;
  std::vector<int> value;
  std::vector<int> line;
  // SCIP's readers give each a slack variable, which a solution file must state.
  NameList slack_names;
  std::vector<double> slack_coefficients;
  // The file's own name for the row, and -1 if the row was negated.
  NameList stated_names;
  std::vector<double> signs;
};

struct FileModel {
  NameTable columns;
  std::vector<double> cost;
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<char> integer;
  std::vector<char> semicontinuous;

  NameList row_names;
  std::vector<double> row_lower;
  std::vector<double> row_upper;
  Triplets matrix;

  Indicators indicators;
  std::vector<OrderedSet> sets;
  std::vector<Function> functions;
  Triplets quadratic;                    // The objective has half of `x @ quadratic @ x`.
  std::map<int, Triplets> row_products;  // By row: it has `x @ products @ x` beside its linear terms.
  std::vector<Goal> goals;
  double offset = 0;
  bool maximize = false;
  Remarks remarks;

  // Adds the variable if it is new.
  int column(Text name);
  void set_lower(int j, double value);
  void set_upper(int j, double value);
  void make_binary(int j);
  bool is_binary(int j) const { return integer[j] && lower[j] >= 0 && upper[j] <= 1; }

  int add_row(Text name, double least, double most);
  void add_terms(int i, const Line& terms, double factor);

  // Once the whole file has been read: orders the sets, and checks what needed the variables' types.
  void finish();
};

// "max" and so on for the word, or else a refusal.
std::string function_kind(Text word, Text name, const Remarks& remarks);

FileModel read_mps(const Input& input);
FileModel read_lp(const Input& input);

}  // namespace gd::files
