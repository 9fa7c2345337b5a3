// The general constraints and piecewise-linear functions of an LP file.
#pragma once
#include "formats/lp_terms.h"

namespace gd::files {

class FunctionStatements {
 public:
  FunctionStatements(Tokens& tokens, Phrases& phrases, FileModel& model)
      : tokens(tokens), phrases(phrases), model(model) {}

  // After its label: `y = MAX ( x , 2 )` or `y = PWL ( x ) : (0, 0) (1, 2)`.
  void read_general(const std::string& name);

  // CPLEX's `name: y = x 0.5 (0, 0) (1, 2) 2`, with the outer slopes around the points.
  void read_curve();

  // Gurobi's `x: (0, 0) (1, 2)`.
  void read_objective_curve();

  void finish();

 private:
  Tokens& tokens;
  Phrases& phrases;
  FileModel& model;

  Function& begin(const std::string& name);
  void read_arguments(Function& function);
  void read_points(Function& function);
};

}  // namespace gd::files
