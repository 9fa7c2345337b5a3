// The phrases that the statements of an LP file share: labels, values, senses and sums of terms.
#pragma once
#include "formats/conditions.h"
#include "formats/lp_tokens.h"

namespace gd::files {

class Phrases {
 public:
  struct Mark {
    int column;
    int line;
  };
  std::vector<Mark> curve_marks;  // The variables whose piecewise-linear cost the objective announces.
  Triplets row_products;          // Those of the last row whose terms were read.

  Phrases(Tokens& tokens, FileModel& model) : tokens(tokens), model(model) {}

  // Empty if there is none.
  std::string label();
  bool sees_label();
  bool sees_value();
  double value(const char* what, Text owner);
  double finite_value(const char* what, Text owner);
  Sense sense();
  int variable();

  // These return the constant.
  double row_terms(Line& terms, Text row_name);
  double objective_terms(Line& terms);

 private:
  Tokens& tokens;
  FileModel& model;

  std::optional<double> sign();
  double sum(Line& terms, std::optional<Text> row_name);
  void add_term(Line& terms, double coefficient, bool in_objective);
  void quadratic_terms(Triplets& entries, double factor);
  double divisor();
};

}  // namespace gd::files
