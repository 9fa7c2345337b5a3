// How a formulation's integers bear on its continuous columns.
#pragma once
#include "model/formulation.h"

namespace gd {

struct Links {
  Lines columns;
  Lines switches_of;
  std::vector<int> continuous_terms;  // By row.
  std::vector<int> owner;             // By column: an integer that opens it, or -1.
  Lines governed;                     // By integer: the columns that a switch or a short row ties to it.

  explicit Links(const Formulation& model);

 private:
  void follow_row(const Formulation& model, int j, Entry entry);
};

}  // namespace gd
