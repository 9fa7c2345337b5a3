// The sections that every MPS file has: rows, columns, sides and bounds.
#pragma once
#include "formats/conditions.h"
#include "formats/mps_record.h"

namespace gd::files {

class MpsCore {
 public:
  static constexpr int kObjective = -1;
  static constexpr int kFreeRow = -2;

  std::string section = "NAME";
  std::optional<std::string> objective_name;
  std::optional<std::string> reference_row;  // Its entries are the weights of marked sets.

  explicit MpsCore(FileModel& model) : model(model), remarks(model.remarks) {}

  bool has_rows() const { return rows.size() > 0; }
  bool has_row(Text name) const { return rows.has(name); }

  // The model's row, kObjective or kFreeRow.
  int known_row(Text name) const { return row_numbers[declared_row(name)]; }
  int known_column(Text name) const;
  double reference_weight(int j) const { return j < int(weights.size()) ? weights[j] : 0; }

  // Leaves the record with one of these numbers of fields, in the fixed format if it must.
  void fit(Record& record, std::initializer_list<int> counts, bool has_spaces = false) const;

  void read_row(Record& record);
  void read_entries(Record& record);
  void read_right_sides(Record& record);
  void read_ranges(Record& record);
  void read_bound(Record& record);

  // Applies the ranges, and the conventions for missing bounds.
  void finish();

 private:
  struct Given {
    bool any_bound = false;
    bool lower = false;
  };
  struct Side {
    Sense sense;
    double value = 0;
    std::optional<double> range = std::nullopt;
    int line = 0;
  };

  FileModel& model;
  Remarks& remarks;
  NameTable rows;                 // With the objective and the free rows.
  std::vector<int> row_numbers;   // By place in `rows`.
  std::vector<int> last_column;   // The same: the last one with an entry there.
  std::vector<int> goal_numbers;  // The same: its goal, or kUnknown.
  std::vector<Side> sides;        // By row of the model.
  std::vector<Given> given;       // By column.
  std::vector<double> weights;    // By column.
  int current = kUnknown;         // The column whose entries are being read.
  int reference = kUnknown;       // The place of `reference_row`.
  bool in_integers = false;
  bool in_set = false;
  std::optional<std::string> first_sides;
  std::optional<std::string> first_ranges;
  std::optional<std::string> first_bounds;

  int declared_row(Text name) const;
  bool has_spaced_name(const Record& record) const;
  bool is_first_vector(std::optional<std::string>& first, Text name);
  bool read_goal(Record& record);
  bool read_marker(const Record& record);
  void begin_column(Text name);
  void add_entry(int place, Text number);
  template <class Store>
  void read_row_values(Record& record, std::optional<std::string>& first, Store store);
  void set_bound(Text kind, int j, Text number);
  void finish_row(int i);
  void finish_column(int j);
};

}  // namespace gd::files
