#include "formats/mps_core.h"

#include <algorithm>
#include <cmath>

namespace gd::files {
namespace {

bool is_quoted(Text field, Text keyword) {
  return field.size() > 2 && is_one_of(field[0], "'\"") && spells(field.substr(1, field.size() - 2), keyword);
}

bool needs_value(Text bound_kind) {
  return spells_any(bound_kind, {"up", "lo", "fx", "li", "ui"});
}

}  // namespace

int MpsCore::declared_row(Text name) const {
  int place = rows.find(name);
  if (place == kUnknown) {
    remarks.fail("expected a row of the ROWS section, found " + quote(name));
  }
  return place;
}

int MpsCore::known_column(Text name) const {
  int j = model.columns.find(name);
  if (j == kUnknown) {
    remarks.fail("expected a variable of the COLUMNS section, found " + quote(name));
  }
  return j;
}

void MpsCore::fit(Record& record, std::initializer_list<int> counts, bool has_spaces) const {
  auto fits = [&] { return std::find(counts.begin(), counts.end(), record.size()) != counts.end(); };
  if ((!has_spaces && fits()) || (record.refit() && fits())) {
    return;
  }
  std::string wanted;
  for (int count : counts) {
    wanted += wanted.empty() ? "" : " or ";
    wanted += std::to_string(count);
  }
  remarks.fail("expected a line of the " + section + " section, with " + wanted + " fields, found " +
               quote(trimmed(record.text)));
}

bool MpsCore::has_spaced_name(const Record& record) const {
  Text name = record.second_fixed_name();
  return name.find(' ') != Text::npos && (rows.has(name) || model.columns.has(name));
}

// A row of one of several objectives has four numbers after its name. The record is left without them.
bool MpsCore::read_goal(Record& record) {
  if (!(record.size() == 6 && spells(record[0], "n") && parse_number(record[2]))) {
    return false;
  }
  auto number = [&](int k, const char* what) { return remarks.finite(record[k], what, record[1]); };
  model.goals.push_back({std::string(record[1]), number(2, "the priority"), number(3, "the weight"),
                         number(4, "the absolute tolerance"), number(5, "the relative tolerance")});
  record.cut_at(2);
  return true;
}

void MpsCore::read_row(Record& record) {
  bool is_goal = read_goal(record);
  fit(record, {2});
  Text kind = record[0];
  Text name = record[1];
  if (!spells_any(kind, {"n", "l", "g", "e"})) {
    remarks.fail("row " + quote(name) + " has the type " + quote(kind) + "; expected N, L, G or E");
  }
  if (rows.find_or_add(name) < int(row_numbers.size())) {
    remarks.fail("two rows are named " + quote(name) + "; expected a new name");
  }
  last_column.push_back(kUnknown);
  goal_numbers.push_back(is_goal ? int(model.goals.size()) - 1 : kUnknown);
  if (is_goal) {
    row_numbers.push_back(kFreeRow);
    return;
  }
  if (spells(kind, "n") && !objective_name) {
    objective_name = name;
  }
  if (objective_name == name || spells(kind, "n")) {
    row_numbers.push_back(objective_name == name ? kObjective : kFreeRow);
    return;
  }
  row_numbers.push_back(model.add_row(name, 0, 0));
  Sense inequality = spells(kind, "l") ? Sense::kAtMost : Sense::kAtLeast;
  sides.push_back({spells(kind, "e") ? Sense::kEqual : inequality});
}

bool MpsCore::read_marker(const Record& record) {
  int at = is_quoted(record[1], "marker") ? 1 : 2;
  if (!is_quoted(record[at], "marker")) {
    return false;
  }
  auto says = [&](Text keyword) {
    return is_quoted(record[at + 1], keyword) || spells(record[at + 1], keyword);
  };
  if (says("intorg") || says("intend")) {
    in_integers = says("intorg");
  } else if (says("sosorg")) {
    if (at == 2 && !spells_any(record[0], {"s1", "s2"})) {
      remarks.fail("expected the set type S1 or S2, found " + quote(record[0]));
    }
    in_set = true;
    model.sets.push_back({spells(record[0], "s2") ? 2 : 1, {}});
  } else if (says("sosend")) {
    in_set = false;
  } else {
    remarks.fail("expected the marker INTORG, INTEND, SOSORG or SOSEND, found " + quote(record[at + 1]));
  }
  return true;
}

void MpsCore::read_entries(Record& record) {
  if (read_marker(record)) {
    return;
  }
  int place = record.size() == 3 || record.size() == 5 ? rows.find(record[1]) : kUnknown;
  if (place == kUnknown) {
    fit(record, {3, 5}, rows.has(record.second_fixed_name()));
    place = declared_row(record[1]);
  }
  if (current == kUnknown || model.columns[current] != record[0]) {
    begin_column(record[0]);
  }
  add_entry(place, record[2]);
  if (record.size() == 5) {
    add_entry(declared_row(record[3]), record[4]);
  }
}

void MpsCore::begin_column(Text name) {
  if (current == kUnknown && reference_row) {
    reference = declared_row(*reference_row);
  }
  int known = model.columns.size();
  current = model.column(name);
  if (current < known) {
    remarks.fail("the entries of variable " + quote(name) +
                 " are not next to each other; expected one block");
  }
  model.integer[current] = in_integers;
  if (in_set) {
    model.sets.back().members.push_back({current, 0});
  }
}

void MpsCore::add_entry(int place, Text number) {
  double value = remarks.finite(number, "a coefficient", model.columns[current]);
  int i = row_numbers[place];
  if (last_column[place] == current && i != kFreeRow) {
    remarks.warn("twice", "the coefficient of " + quote(model.columns[current]) + " in " +
                              quote(rows[place]) +
                              " is given twice; the values are added, where some solvers keep one");
  }
  last_column[place] = current;
  if (i == kObjective) {
    model.cost[current] += value;
  } else if (goal_numbers[place] != kUnknown) {
    model.goals[goal_numbers[place]].terms.push_back({current, value});
  } else if (i != kFreeRow && value != 0) {
    model.matrix.add(i, current, value);
  }
  if (place == reference) {
    weights.resize(current + 1);
    weights[current] += value;
    if (in_set && !model.sets.back().members.empty()) {
      model.sets.back().members.back().value = weights[current];
    }
  }
}

bool MpsCore::is_first_vector(std::optional<std::string>& first, Text name) {
  if (!first) {
    first = name;
  }
  if (*first != name) {
    remarks.warn(section.c_str(), "only the first " + section + " vector is used, not " + quote(name));
  }
  return *first == name;
}

template <class Store>
void MpsCore::read_row_values(Record& record, std::optional<std::string>& first, Store store) {
  fit(record, {2, 3, 4, 5}, has_spaced_name(record));
  int begin = record.size() % 2;  // The vector's name may be missing.
  if (is_first_vector(first, record[begin - 1])) {
    for (int k = begin; k < record.size(); k += 2) {
      store(known_row(record[k]), record[k], record[k + 1]);
    }
  }
}

void MpsCore::read_right_sides(Record& record) {
  read_row_values(record, first_sides, [&](int i, Text name, Text number) {
    double value = remarks.finite_or_infinite(number, "the RHS value", name);
    if (i == kObjective) {
      model.offset = -remarks.finite(number, "the RHS value", name);
    } else if (int goal = i == kFreeRow ? goal_numbers[declared_row(name)] : kUnknown; goal != kUnknown) {
      model.goals[goal].offset = -remarks.finite(number, "the RHS value", name);
    } else if (i != kFreeRow) {
      sides[i].value = value;
      sides[i].line = remarks.line;
    }
  });
}

void MpsCore::read_ranges(Record& record) {
  read_row_values(record, first_ranges, [&](int i, Text name, Text number) {
    double value = remarks.finite_or_infinite(number, "the RANGES value", name);
    if (i >= 0) {
      sides[i].range = value;
    }
  });
}

void MpsCore::read_bound(Record& record) {
  fit(record, {2, 3, 4}, has_spaced_name(record));
  Text kind = record[0];
  if (!needs_value(kind) && !spells_any(kind, {"bv", "fr", "mi", "pl", "sc", "si"})) {
    remarks.fail("expected a bound type such as UP, LO or SC, found " + quote(kind));
  }
  // The vector's name may be missing, and so may the value of some types.
  bool has_vector = record.size() == 4;
  if (record.size() == 3) {
    has_vector = !parse_number(record[2]) || (!needs_value(kind) && model.columns.has(record[2]));
  }
  if (!is_first_vector(first_bounds, has_vector ? record[1] : Text())) {
    return;
  }
  Text name = record[1 + has_vector];
  Text number = record[2 + has_vector];
  if (needs_value(kind) && number.empty()) {
    remarks.fail("expected a value for the " + std::string(kind) + " bound of " + quote(name));
  }
  int known = model.columns.size();
  int j = model.column(name);
  if (j == known) {
    remarks.warn("unused",
                 quote(name) + " has a bound but is not in the COLUMNS section; it is added, unused");
  }
  set_bound(kind, j, number);
}

void MpsCore::set_bound(Text kind, int j, Text number) {
  Text name = model.columns[j];
  double value = number.empty() ? kEndless : remarks.finite_or_infinite(number, "the bound", name);
  given.resize(model.columns.size());
  given[j].any_bound = true;
  given[j].lower |= spells_any(kind, {"lo", "li", "fx", "fr", "mi", "bv"});
  model.integer[j] |= spells_any(kind, {"li", "ui", "bv", "si"});
  if (spells(kind, "bv")) {
    model.lower[j] = 0;
    model.upper[j] = 1;
  }
  if (spells_any(kind, {"lo", "li", "fx"})) {
    model.set_lower(j, value);
  } else if (spells_any(kind, {"fr", "mi"})) {
    model.lower[j] = -kEndless;
  }
  if (spells_any(kind, {"up", "ui", "fx", "sc", "si"})) {
    model.set_upper(j, value);
  } else if (spells_any(kind, {"fr", "pl"})) {
    model.upper[j] = kEndless;
  }
  if (spells_any(kind, {"sc", "si"})) {
    model.semicontinuous[j] = true;
    std::string owner = "the " + std::string(kind) + " bound of " + quote(name);
    if (number.empty()) {
      remarks.warn("no value", owner + " has no value; taken as no upper bound");
    } else if (value == 0) {
      remarks.warn("zero", owner + " is 0; taken as written, not as infinity");
    }
  }
}

void MpsCore::finish_row(int i) {
  const Side& side = sides[i];
  double least = side.sense == Sense::kAtMost ? -kEndless : side.value;
  double most = side.sense == Sense::kAtLeast ? kEndless : side.value;
  if (side.range && std::fabs(side.value) < kFileInfinity) {
    double width = std::fabs(*side.range) < kFileInfinity ? std::fabs(*side.range) : kEndless;
    bool reaches_up = side.sense == Sense::kEqual ? *side.range >= 0 : side.sense == Sense::kAtLeast;
    least = reaches_up ? side.value : side.value - width;
    most = reaches_up ? side.value + width : side.value;
  }
  if (least >= kFileInfinity || most <= -kFileInfinity) {
    remarks.line = side.line;
    remarks.fail("nothing satisfies the infinite side of row " + quote(model.row_names[i]) +
                 "; expected a finite number");
  }
  model.row_lower[i] = least;
  model.row_upper[i] = most;
}

void MpsCore::finish_column(int j) {
  if (model.integer[j] && !given[j].any_bound) {
    model.upper[j] = 1;
  }
  if (model.semicontinuous[j] && !given[j].lower) {
    model.lower[j] = 1;
    remarks.warn("minimum",
                 "semi-continuous " + quote(model.columns[j]) +
                     " has no lower bound; its minimum is taken as 1, as in SCIP, CPLEX and Xpress "
                     "(Gurobi and HiGHS take 0)");
  } else if (model.upper[j] < 0 && !given[j].lower) {
    model.lower[j] = -kEndless;
    remarks.warn("negative", quote(model.columns[j]) +
                                 " has a negative upper bound and no lower one; taken as -infinity");
  }
}

void MpsCore::finish() {
  if (objective_name) {
    declared_row(*objective_name);
  }
  for (int i = 0; i < int(sides.size()); i++) {
    finish_row(i);
  }
  given.resize(model.columns.size());
  for (int j = 0; j < model.columns.size(); j++) {
    finish_column(j);
  }
}

}  // namespace gd::files
