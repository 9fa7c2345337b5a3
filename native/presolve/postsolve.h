// The way back from a presolved model: a stack of steps, each of which gives a removed column its value.
#pragma once
#include <span>
#include <variant>

#include "model/formulation.h"

namespace gd {

struct FixedColumn {
  int column;
  double value;

  void undo(std::vector<double>& x) const { x[column] = value; }
};

// x[column] = constant + the sum of the terms
struct Substitution {
  int column;
  double constant;
  Line terms;

  void undo(std::vector<double>& x) const;
};

// A column without a cost that could always mend its rows, which were removed with it. It takes the value
// nearest to its start at which they hold.
struct AbsorbingColumn {
  struct RemovedRow {
    double coefficient;  // Of the column.
    Line other_terms;
    Range sides;
  };
  int column;
  bool is_integer;
  double start;
  std::vector<RemovedRow> rows;

  void undo(std::vector<double>& x) const;
};

using PostsolveStep = std::variant<FixedColumn, Substitution, AbsorbingColumn>;

struct Postsolve {
  int columns = 0;                   // Of the whole model.
  std::vector<int> kept;             // For each column of the presolved model, its place in the whole one.
  std::vector<int> row_origins;      // For each row of the presolved model, the row that it has come from.
  std::vector<PostsolveStep> steps;  // In the order of the reductions.

  // The point of the whole model that a point of the presolved one stands for.
  std::vector<double> restore(std::span<const double> x) const;
};

}  // namespace gd
