// An LP's solution, with all that the separators need to know about the LP.
//
// Its variables are the n columns and then the activities of the rows, so that every row is an equation,
// `terms - activity = 0`, and may be added to others with either sign.
#pragma once
#include <utility>

#include "cuts/gates.h"

namespace gd::cuts {

constexpr double kAtBound = 1e-6;     // A variable that is closer to a bound than this rests on it.
constexpr double kLargestLink = 1e7;  // A row with a larger M tightens nothing and upsets the LP solver.

// y >= minimum * literal
struct Floor {
  Literal literal;
  double minimum = 0;
};

struct Point {
  int n;
  int model_rows;  // They come first. Links and cuts follow.
  const Lines& rows;
  const Lines& columns;       // Of the model's rows.
  std::vector<double> value;  // By variable, as are the next three.
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<char> integer;
  std::vector<Literal> gates;  // By column: of its gates, the one that is least open here.
  std::vector<Floor> floors;   // By column: of its switches, the one that asks for most here.

  int variables() const { return int(value.size()); }
  bool is_fixed(int v) const { return lower[v] == upper[v]; }
  bool is_equation(int i) const { return is_fixed(n + i); }
  double level(Literal literal) const {
    return literal.on ? value[literal.column] : 1 - value[literal.column];
  }
  Literal gate(int v) const { return v < n ? gates[v] : Literal{}; }
  Floor floor(int v) const { return v < n ? floors[v] : Floor{}; }
  double room(int v) const { return smaller(value[v] - lower[v], upper[v] - value[v]); }

  bool is_fractional(int v) const {
    return integer[v] && std::fabs(value[v] - std::round(value[v])) > kAtBound;
  }

  // Visits the terms of a row's equation.
  template <class Visit>
  void for_terms(int i, Visit visit) const {
    for (Entry term : rows[i]) {
      visit(term.index, term.value);
    }
    visit(n + i, -1.0);
  }
};

// A sparse sum. Unlike Scatter, it costs nothing for the entries that it has not touched.
class Sum {
 public:
  explicit Sum(int size) : values(size), listed(size) {}

  const std::vector<int>& indices() const { return list; }
  double operator[](int i) const { return values[i]; }

  void add(int i, double amount) {
    if (!listed[i]) {
      listed[i] = 1;
      list.push_back(i);
    }
    double total = values[i] + amount;
    values[i] = std::fabs(total) <= kCancelled * std::fabs(amount) ? 0 : total;
  }

  void clear() {
    for (int i : list) {
      values[i] = 0;
      listed[i] = 0;
    }
    list.clear();
  }

  void copy_to(Line& out) const {
    out.clear();
    for (int i : list) {
      if (values[i] != 0) {
        out.push_back({i, values[i]});
      }
    }
  }

 private:
  static constexpr double kCancelled = 1e-12;  // What rounding leaves of two terms that cancel.
  std::vector<double> values;
  std::vector<char> listed;
  std::vector<int> list;
};

}  // namespace gd::cuts
