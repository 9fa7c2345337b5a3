#include "formats/mps_extensions.h"

#include <algorithm>

namespace gd::files {
namespace {

// How many entries off the diagonal there are, and how many of them also stand across it.
std::pair<size_t, size_t> count_mirrored(const Triplets& entries) {
  std::vector<std::pair<int, int>> above;
  std::vector<std::pair<int, int>> below;
  for (size_t e = 0; e < entries.row.size(); e++) {
    int i = entries.row[e];
    int j = entries.column[e];
    if (i != j) {
      (i < j ? above : below).emplace_back(std::min(i, j), std::max(i, j));
    }
  }
  size_t mirrored = 0;
  if (!above.empty() && !below.empty()) {
    std::sort(above.begin(), above.end());
    for (auto place : below) {
      mirrored += 2 * std::binary_search(above.begin(), above.end(), place);
    }
  }
  return {above.size() + below.size(), mirrored};
}

}  // namespace

void MpsExtensions::read_set_line(Record& record) {
  bool is_member = record.size() == 2 ? model.columns.has(record[0]) && parse_number(record[1])
                                      : set_numbers.contains(record[0]) && model.columns.has(record[1]);
  if (spells_any(record[0], {"s1", "s2"}) && !is_member) {
    Text name = spells(record[1], "sos") && record.size() > 2 ? record[2] : record[1];
    set_numbers[std::string(name)] = int(model.sets.size());
    model.sets.push_back({record[0][1] - '0', {}});
    return;
  }
  if (model.sets.empty() || record.size() > 5 || record.size() == 4) {
    remarks.fail("expected a set type (S1 or S2), or a variable and its weight");
  }
  auto named = set_numbers.find(record[0]);
  Text last = record[record.size() - 1];
  size_t colon = model.columns.has(last) ? Text::npos : last.rfind(':');
  bool lacks_weight = record.size() == 2 && named != set_numbers.end() && !parse_number(last);
  bool names_set = named != set_numbers.end() && (record.size() > 2 || lacks_weight);
  Line& members = (names_set ? model.sets[named->second] : model.sets.back()).members;
  auto add = [&](Text name, Text weight) {
    members.push_back({core.known_column(name), remarks.finite(weight, "the weight", name)});
  };
  if (colon != Text::npos) {
    add(last.substr(0, colon), last.substr(colon + 1));
  } else if (lacks_weight || record.size() == 1) {
    int j = core.known_column(last);
    members.push_back({j, core.reference_weight(j)});
  } else {
    for (int k = record.size() % 2; k < record.size(); k += 2) {
      add(record[k], record[k + 1]);
    }
  }
}

void MpsExtensions::read_indicator(Record& record) {
  core.fit(record, {4});
  int i = core.known_row(record[1]);
  double value = remarks.finite(record[3], "an indicator's value");
  if (!spells_any(record[0], {"if", "oi", "ff"}) || (value != 0 && value != 1) || i < 0) {
    remarks.fail("expected IF, OI or FF, a constraint, a binary variable and 0 or 1");
  }
  if (!linked_terms.try_emplace(i).second) {
    remarks.fail("row " + quote(record[1]) + " has two indicators; expected one");
  }
  Condition condition{core.known_column(record[2]), int(value), remarks.line};
  links.push_back({condition, i, !spells(record[0], "oi"), !spells(record[0], "if")});
}

Function& MpsExtensions::add_function(const std::string& kind, Text name) {
  Function& function = model.functions.emplace_back();
  function.kind = kind;
  function.name = name;
  function.line = remarks.line;
  return function;
}

void MpsExtensions::add_point(Function& function, Text x, Text y) const {
  function.xs.push_back(remarks.finite(x, "a point", function.name));
  function.ys.push_back(remarks.finite(y, "a point", function.name));
}

bool MpsExtensions::continues_general(const Record& record) const {
  if (general == kUnknown) {
    return false;
  }
  const Function& function = model.functions[general];
  if (function.kind == "pwl") {
    return record.size() == 2 && (function.result == kUnknown || parse_number(record[0]));
  }
  bool is_kind = spells_any(record[0], {"max", "min", "abs", "and", "or", "pwl"});
  return record.size() == 1 && (!is_kind || model.columns.has(record[0]));
}

void MpsExtensions::read_general(Record& record) {
  if (!continues_general(record)) {
    finish_general();
    Text name = record.size() > 1 ? record[record.size() - 1] : Text();
    general = int(model.functions.size());
    add_function(function_kind(record[0], name, remarks), name);
    return;
  }
  Function& function = model.functions[general];
  if (function.kind == "pwl" && function.result == kUnknown) {
    function.arguments.push_back(core.known_column(record[0]));
    function.result = core.known_column(record[1]);
  } else if (function.kind == "pwl") {
    add_point(function, record[0], record[1]);
  } else if (function.result == kUnknown) {
    function.result = core.known_column(record[0]);
  } else if (!model.columns.has(record[0]) && parse_number(record[0])) {
    function.constants.push_back(remarks.finite_or_infinite(record[0], "the constant", function.name));
  } else {
    function.arguments.push_back(core.known_column(record[0]));
  }
}

void MpsExtensions::finish_general() {
  if (general != kUnknown && model.functions[general].result == kUnknown) {
    const Function& function = model.functions[general];
    throw FileError(function.line,
                    "expected the variables of the general constraint " + quote(function.name));
  }
}

void MpsExtensions::read_objective_point(Record& record) {
  core.fit(record, {3});
  int j = core.known_column(record[0]);
  auto [curve, is_new] = objective_curves.try_emplace(j, int(model.functions.size()));
  if (is_new) {
    add_function("pwl", record[0]).arguments.push_back(j);
  }
  add_point(model.functions[curve->second], record[1], record[2]);
}

void MpsExtensions::read_curve_name(Record& record) {
  core.fit(record, {5});
  if (!curve_numbers.try_emplace(std::string(record[0]), int(model.functions.size())).second) {
    remarks.fail("two piecewise-linear constraints are named " + quote(record[0]) + "; expected a new name");
  }
  Function& function = add_function("pwl", record[0]);
  function.result = core.known_column(record[1]);
  function.arguments.push_back(core.known_column(record[2]));
  for (Text slope : {record[3], record[4]}) {
    function.outer_slopes.push_back(remarks.finite(slope, "a slope", record[0]));
  }
}

void MpsExtensions::read_curve_point(Record& record) {
  core.fit(record, {3});
  auto curve = curve_numbers.find(record[0]);
  if (curve == curve_numbers.end()) {
    remarks.fail("expected a name of the PWLNAM section, found " + quote(record[0]));
  }
  add_point(model.functions[curve->second], record[1], record[2]);
}

void MpsExtensions::read_quadratic(Record& record) {
  if (quadratic_section.empty()) {
    quadratic_section = core.section;
  }
  if (quadratic_section != core.section) {
    remarks.fail("expected one quadratic section, found " + quadratic_section + " and " + core.section);
  }
  add_products(record, model.quadratic);
}

void MpsExtensions::begin_quadratic_row(Text name) {
  quadratic_row = core.known_row(name);
  if (quadratic_row == MpsCore::kObjective) {
    remarks.fail("expected a constraint after QCMATRIX, found the objective " + quote(name));
  }
}

void MpsExtensions::read_row_products(Record& record) {
  Triplets unused;  // A free row is left out.
  add_products(record, quadratic_row >= 0 ? model.row_products[quadratic_row] : unused);
}

void MpsExtensions::add_products(Record& record, Triplets& entries) {
  core.fit(record, {3, 5}, !model.columns.has(record[0]) && model.columns.has(record.second_fixed_name()));
  int i = core.known_column(record[0]);
  for (int k = 1; k < record.size(); k += 2) {
    entries.add(i, core.known_column(record[k]), remarks.finite(record[k + 1], "a coefficient", record[0]));
  }
}

// QMATRIX lists both triangles, QUADOBJ one, and writers of QSECTION disagree.
void MpsExtensions::finish_quadratic() {
  Triplets& entries = model.quadratic;
  auto [off_diagonal, mirrored] = count_mirrored(entries);
  bool is_triangle = quadratic_section == "QUADOBJ" || (quadratic_section == "QSECTION" && mirrored == 0);
  if (is_triangle && mirrored > 0) {
    remarks.warn("twice", "QUADOBJ gives a product twice, once in each order; the values are added");
  } else if (!is_triangle && mirrored < off_diagonal) {
    remarks.warn("asymmetric",
                 quadratic_section + " is not symmetric; an entry that is left out is taken as 0");
  }
  for (size_t e = 0; is_triangle && e < entries.row.size(); e++) {
    entries.value[e] *= entries.row[e] == entries.column[e] ? 1 : 2;
  }
}

void MpsExtensions::finish_link(const Link& link) {
  const Line& terms = linked_terms[link.row];
  double least = model.row_lower[link.row];
  double most = model.row_upper[link.row];
  if (link.forward) {
    make_conditional(model, link.row, terms, link.condition);
  } else {
    model.row_lower[link.row] = -kEndless;
    model.row_upper[link.row] = kEndless;
  }
  if (!link.backward) {
    return;
  }
  Comparison row{std::string(model.row_names[link.row]), terms, Sense::kEqual, most};
  if (least <= -kFileInfinity) {
    row.sense = Sense::kAtMost;
  } else if (most >= kFileInfinity) {
    row.sense = Sense::kAtLeast;
    row.side = least;
  } else if (least != most) {
    throw FileError(link.condition.line,
                    "the two-way indicator " + quote(row.name) + " is on a range; expected one side");
  }
  add_converse(model, row, link.condition);
}

void MpsExtensions::finish() {
  finish_general();
  finish_quadratic();
  for (const auto& [i, products] : model.row_products) {
    auto [off_diagonal, mirrored] = count_mirrored(products);
    if (mirrored < off_diagonal) {
      remarks.warn("asymmetric", "QCMATRIX is not symmetric; an entry that is left out is taken as 0");
    }
  }
  std::vector<Line*> terms_of(links.empty() ? 0 : model.row_names.size());
  for (auto& [i, terms] : linked_terms) {
    terms_of[i] = &terms;
  }
  for (size_t e = 0; !links.empty() && e < model.matrix.row.size(); e++) {
    if (Line* terms = terms_of[model.matrix.row[e]]) {
      terms->push_back({model.matrix.column[e], model.matrix.value[e]});
    }
  }
  for (const Link& link : links) {
    finish_link(link);
  }
}

}  // namespace gd::files
