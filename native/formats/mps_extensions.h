// The sections that solvers have added to MPS: sets, indicators, functions and quadratic objectives.
#pragma once
#include <map>

#include "formats/mps_core.h"

namespace gd::files {

class MpsExtensions {
 public:
  MpsExtensions(FileModel& model, const MpsCore& core) : model(model), remarks(model.remarks), core(core) {}

  void read_set_line(Record& record);
  void read_indicator(Record& record);
  void read_general(Record& record);
  void read_objective_point(Record& record);
  void read_curve_name(Record& record);
  void read_curve_point(Record& record);
  void read_quadratic(Record& record);
  void begin_quadratic_row(Text name);
  void read_row_products(Record& record);

  // After the core has finished.
  void finish();

 private:
  struct Link {
    Condition condition;
    int row;
    bool forward;  // The condition implies the row.
    bool backward;
  };

  FileModel& model;
  Remarks& remarks;
  const MpsCore& core;
  std::map<std::string, int, std::less<>> set_numbers;
  std::map<std::string, int, std::less<>> curve_numbers;  // Places in the model's functions.
  std::map<int, int> objective_curves;                    // The same, by column.
  int general = kUnknown;                                 // The same, for the one that is being read.
  std::vector<Link> links;
  std::map<int, Line> linked_terms;  // By row.
  std::string quadratic_section;
  int quadratic_row = kUnknown;  // That of the QCMATRIX section that is being read.

  Function& add_function(const std::string& kind, Text name);
  void add_point(Function& function, Text x, Text y) const;
  bool continues_general(const Record& record) const;
  void add_products(Record& record, Triplets& entries);
  void finish_general();
  void finish_link(const Link& link);
  void finish_quadratic();
};

}  // namespace gd::files
