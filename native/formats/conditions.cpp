#include "formats/conditions.h"

#include <cmath>

namespace gd::files {
namespace {

struct Restatement {
  std::string scip_name;
  std::string stated_name;
  double sign;
};

void note_indicator(FileModel& model, int i, Condition condition, const Restatement& restated) {
  Indicators& all = model.indicators;
  all.row.push_back(i);
  all.binary.push_back(condition.binary);
  all.value.push_back(condition.value);
  all.line.push_back(condition.line);
  all.slack_names.add("indslack_" + restated.scip_name);
  all.slack_coefficients.push_back(model.row_lower[i] > -kFileInfinity ? 1 : -1);
  all.stated_names.add(restated.stated_name.empty() ? model.row_names[i] : restated.stated_name);
  all.signs.push_back(restated.sign);
}

// `sign * terms <= sign * side`
void add_conditional_side(FileModel& model, const Line& terms, double side, Condition condition,
                          const Restatement& restated) {
  int i = model.add_row("indlin_" + restated.scip_name, -kEndless, restated.sign * side);
  model.add_terms(i, terms, restated.sign);
  note_indicator(model, i, condition, restated);
}

bool is_whole(const FileModel& model, const Line& terms) {
  auto is_whole_term = [&](Entry term) {
    return model.integer[term.index] && term.value == std::round(term.value);
  };
  return std::all_of(terms.begin(), terms.end(), is_whole_term);
}

// Adds a binary that makes the row hold, under a name that no variable has.
int add_chooser(FileModel& model, const Comparison& row, int line) {
  std::string name = row.name + "#" + std::to_string(model.columns.size());
  while (model.columns.has(name)) {
    name += "#";
  }
  int chooser = model.column(name);
  model.make_binary(chooser);
  add_comparison(model, row, Condition{chooser, 1, line});
  return chooser;
}

}  // namespace

void add_comparison(FileModel& model, const Comparison& row, std::optional<Condition> condition) {
  if (std::fabs(row.side) >= kFileInfinity) {
    if (row.sense != (row.side > 0 ? Sense::kAtMost : Sense::kAtLeast)) {
      model.remarks.fail("nothing satisfies the infinite side of constraint " + quote(row.name) +
                         "; expected a finite number");
    }
    return;
  }
  if (!condition) {
    double least = row.sense == Sense::kAtMost ? -kEndless : row.side;
    double most = row.sense == Sense::kAtLeast ? kEndless : row.side;
    model.add_terms(model.add_row(row.name, least, most), row.terms, 1);
    return;
  }
  double sign = row.sense == Sense::kAtLeast ? -1 : 1;
  add_conditional_side(model, row.terms, row.side, *condition, {row.name, row.name, sign});
  if (row.sense == Sense::kEqual) {
    add_conditional_side(model, row.terms, row.side, *condition, {row.name + "_eqneg", row.name, -1});
  }
}

void add_converse(FileModel& model, const Comparison& row, Condition condition) {
  model.remarks.line = condition.line;
  std::string owner = "the two-way indicator " + quote(row.name);
  double below = row.side;
  double above = row.side;
  if (is_whole(model, row.terms) && std::fabs(row.side) < kFileInfinity) {
    below = std::ceil(row.side) - 1;
    above = std::floor(row.side) + 1;
  } else {
    model.remarks.warn("iff", owner + " is not on integers, so its boundary counts as either side");
  }
  Condition opposite{condition.binary, 1 - condition.value, condition.line};
  if (row.sense != Sense::kEqual) {
    double side = row.sense == Sense::kAtLeast ? below : above;
    add_comparison(model, {row.name + "_converse", row.terms, mirrored(row.sense), side}, opposite);
    return;
  }
  model.remarks.warn("added", owner + " is an equation; binaries are added for its two sides");
  int is_below = add_chooser(model, {row.name + "_below", row.terms, Sense::kAtMost, below}, condition.line);
  int is_above = add_chooser(model, {row.name + "_above", row.terms, Sense::kAtLeast, above}, condition.line);
  add_comparison(model, {row.name + "_converse", {{is_below, 1}, {is_above, 1}}, Sense::kAtLeast, 1},
                 opposite);
}

void make_conditional(FileModel& model, int i, const Line& terms, Condition condition) {
  std::string name(model.row_names[i]);
  if (model.row_lower[i] <= -kFileInfinity || model.row_upper[i] >= kFileInfinity) {
    note_indicator(model, i, condition, {"ind_" + name, name, 1});
    return;
  }
  add_conditional_side(model, terms, model.row_lower[i], condition, {"indlhs_" + name, name, -1});
  model.row_lower[i] = -kEndless;
  note_indicator(model, i, condition, {"indrhs_" + name, name, 1});
}

}  // namespace gd::files
