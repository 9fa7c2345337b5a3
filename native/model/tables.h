// A formulation by rows and by columns, with what follows from its matrix. Kernels, domains and the LP
// builder all read a model in this form.
#pragma once
#include <span>

#include "model/formulation.h"

namespace gd {

// It owns the arrays of the struct Model of types.h, which describes each.
class ModelTables {
 public:
  std::vector<int> row_start;
  std::vector<int> row_column;
  std::vector<double> row_value;
  std::vector<double> row_lower;
  std::vector<double> row_upper;
  std::vector<int> row_scope;
  std::vector<int> row_choice;
  std::vector<int> column_choice;
  std::vector<int> column_start;
  std::vector<int> column_constraint;
  std::vector<double> column_value;
  std::vector<double> cost;
  std::vector<double> integrality;
  std::vector<int> locks;
  std::vector<int> switch_variable;
  std::vector<int> switch_binary;
  std::vector<int> switch_on;
  std::vector<double> switch_minimum;
  std::vector<int> governed_start;
  std::vector<int> governed;
  Model view{};

  explicit ModelTables(const Formulation& model);
  ModelTables(const ModelTables&) = delete;

 private:
  void store_rows(const Formulation& model);
  void store_switches(const Formulation& model);
  void store_columns(const Formulation& model);
  void find_choices(const Formulation& model);
};

// The switches whose binary is this column.
inline std::span<const int> governed_by(const Model& model, int j) {
  return {model.governed + model.governed_start[j], model.governed + model.governed_start[j + 1]};
}

}  // namespace gd
