// A neighbourhood as a small model of its own. It is built from its columns, and never reads a long row.
#pragma once
#include "base/scratch.h"
#include "model/formulation.h"
#include "steps/neighbourhood.h"

namespace gd {

class LocalModel {
 public:
  Formulation model;         // With the model's own bounds, and no offset.
  std::vector<int> columns;  // The place of each in the whole model.

  // Holds every column but the members at the copy's values. Also holds those that equations then leave no
  // freedom, and frees the variables of the members' switches.
  LocalModel(const WorkingCopy& copy, const Guidance& guidance, std::span<const int> members);

  // An array of the whole model's columns, on this model's.
  std::vector<double> selected(const double* values) const;

  Step step_between(std::span<const double> from, std::span<const double> to) const;

 private:
  const WorkingCopy& copy;
  const Model& whole;
  ScratchPlaces position_of;

  void list_columns(std::span<const int> members);
  void hold_frozen_columns();
  Lines list_rows(std::vector<int>& rows) const;
  void add_column(int j, const Guidance& guidance);
  void add_row(int i, std::span<const Entry> terms);
};

}  // namespace gd
