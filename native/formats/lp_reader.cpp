// Reads an LP file statement by statement.
#include <algorithm>

#include "formats/lp_functions.h"

namespace gd::files {
namespace {

class LpReader {
 public:
  explicit LpReader(const Input& input) : tokens(input, model.columns, model.remarks) {}

  FileModel read() {
    if (!tokens.sees(Kind::kHeading)) {
      tokens.unexpected("Minimize, Maximize or Subject To");
    }
    while (true) {
      Section section = tokens.expect(Kind::kHeading, "+, - or a section such as Subject To").heading;
      if (section == Section::kEnd) {
        return finish();
      }
      if (section == Section::kMinimize || section == Section::kMaximize) {
        model.maximize = section == Section::kMaximize;
        read_objective();
        continue;
      }
      while (!tokens.sees(Kind::kHeading)) {
        read_statement(section);
      }
    }
  }

 private:
  struct Link {
    std::optional<Condition> condition;
    bool forward = true;  // The condition implies the row.
    bool backward = false;
  };

  FileModel model;
  Remarks& remarks = model.remarks;
  Tokens tokens;
  Phrases phrases{tokens, model};
  FunctionStatements functions{tokens, phrases, model};
  Comparison row;  // The one that is being read.
  std::vector<std::pair<Comparison, Condition>> converses;
  std::vector<int> binaries;

  void read_statement(Section section) {
    switch (section) {
      case Section::kRows:
      case Section::kFunctions:
        return read_constraint();
      case Section::kCurves:
        return functions.read_curve();
      case Section::kObjectiveCurves:
        return functions.read_objective_curve();
      case Section::kBounds:
        return read_bound();
      case Section::kSets:
        return read_set();
      case Section::kPartialIntegers:
        remarks.fail("gpudive cannot solve partial integers; expected integer or semi-continuous variables");
      default:
        return read_declaration(section);
    }
  }

  void read_goal() {
    if (!phrases.sees_label()) {
      tokens.unexpected("the name of an objective, with a colon");
    }
    int line = tokens.peek().line;
    Goal goal{phrases.label()};
    read_attributes(goal, tokens.goal_attributes(line));
    if (!phrases.sees_label()) {
      goal.offset = phrases.objective_terms(goal.terms);
    }
    model.goals.push_back(std::move(goal));
  }

  // Such as `Priority=2 Weight=1`, with or without spaces around the signs.
  void read_attributes(Goal& goal, std::string text) {
    std::replace(text.begin(), text.end(), '=', ' ');
    const std::pair<const char*, double*> places[] = {{"priority", &goal.priority},
                                                      {"weight", &goal.weight},
                                                      {"abstol", &goal.absolute_tolerance},
                                                      {"reltol", &goal.relative_tolerance}};
    for (Text rest = skip_spaces(text); !rest.empty();) {
      Text key = first_word(rest);
      rest = skip_spaces(rest.substr(key.size()));
      auto is_named = [&](const auto& place) { return spells(key, place.first); };
      const auto* place = std::find_if(std::begin(places), std::end(places), is_named);
      if (place == std::end(places)) {
        remarks.fail("expected Priority, Weight, AbsTol or RelTol, found " + quote(key));
      }
      Text number = first_word(rest);
      *place->second = remarks.finite(number, "an attribute", goal.name);
      rest = skip_spaces(rest.substr(number.size()));
    }
  }

  void read_objective() {
    if (tokens.has_goals()) {
      while (!tokens.sees(Kind::kHeading)) {
        read_goal();
      }
      return;
    }
    phrases.label();
    model.offset = phrases.objective_terms(row.terms);
    for (Entry term : row.terms) {
      model.cost[term.index] += term.value;
    }
  }

  bool sees_function() {
    if (!tokens.sees(Kind::kName) || tokens.peek(1).text != "=" || !tokens.sees(Kind::kName, 2)) {
      return false;
    }
    bool opens = tokens.peek(2).text.find('(') != Text::npos || is_one_of(tokens.peek(3).text[0], "(:");
    return opens && !model.columns.has(tokens.peek(2).text);
  }

  Link read_link() {
    if (!tokens.sees(Kind::kSense, 1) || tokens.peek(1).text != "=" || !tokens.sees(Kind::kArrow, 3)) {
      return {};
    }
    int binary = phrases.variable();
    phrases.sense();
    double value = phrases.value("the indicator", row.name);
    if (value != 0 && value != 1) {
      remarks.fail("expected 0 or 1 for the indicator of constraint " + quote(row.name));
    }
    const std::string& arrow = tokens.expect(Kind::kArrow, "->").text;
    return {Condition{binary, int(value), remarks.line}, arrow != "<-", arrow != "->"};
  }

  void read_constraint() {
    row.name = phrases.label();
    if (sees_function()) {
      return functions.read_general(row.name);
    }
    Link link = read_link();
    double constant = phrases.row_terms(row.terms, row.name);
    Sense sense = phrases.sense();
    if (sense == Sense::kEqual && !link.condition && spells_any(tokens.peek().text, {"s1", "s2"})) {
      model.sets.push_back({tokens.take().text[1] - '0', row.terms});  // As Xpress writes a set.
    } else if (!row.terms.empty() || !phrases.row_products.value.empty() || value_ends_statement()) {
      add_row(sense, phrases.value("the side", row.name) - constant, link);
    } else {
      read_reversed(mirrored(sense), constant, link);
    }
    if (tokens.peek().line == remarks.line && !tokens.sees(Kind::kHeading) && !phrases.sees_label() &&
        !tokens.is_on_one_line()) {
      tokens.unexpected("the end of the line after constraint " + quote(row.name));
    }
  }

  // A range, or a row that is written from right to left. Its first side has been read.
  void read_reversed(Sense sense, double side, const Link& link) {
    double constant = phrases.row_terms(row.terms, row.name);
    add_row(sense, side - constant, link);
    if (!tokens.sees(Kind::kSense)) {
      return;
    }
    if (link.backward) {
      remarks.fail("the two-way indicator " + quote(row.name) + " is on a range; expected one side");
    }
    sense = phrases.sense();
    add_row(sense, phrases.value("the side", row.name) - constant, link);
  }

  bool value_ends_statement() {
    int at = tokens.sees(Kind::kSign);
    return tokens.sees(Kind::kNumber, at) &&
           (tokens.peek(at + 1).line != tokens.peek(at).line || tokens.sees(Kind::kHeading, at + 1) ||
            tokens.sees(Kind::kColon, at + 2));
  }

  void add_row(Sense sense, double side, const Link& link) {
    row.sense = sense;
    row.side = side;
    bool is_quadratic = !phrases.row_products.value.empty();
    if (is_quadratic && link.condition) {
      remarks.fail("gpudive cannot solve the nonlinear constraint " + quote(row.name) +
                   " under an indicator; expected linear terms");
    }
    int next_row = model.row_names.size();
    if (link.forward) {
      add_comparison(model, row, link.condition);
    }
    if (is_quadratic && next_row < model.row_names.size()) {
      model.row_products[next_row] = phrases.row_products;
    }
    if (link.backward) {
      converses.emplace_back(row, *link.condition);
    }
  }

  void set_bound(int j, Sense sense, double value) {
    if (sense != Sense::kAtMost) {
      model.set_lower(j, value);
    }
    if (sense != Sense::kAtLeast) {
      model.set_upper(j, value);
    }
  }

  void read_bound() {
    bool begins_with_value = phrases.sees_value();
    double value = begins_with_value ? phrases.value("a bound", {}) : 0;
    Sense sense = begins_with_value ? mirrored(phrases.sense()) : Sense::kEqual;
    int j = phrases.variable();
    if (begins_with_value) {
      set_bound(j, sense, value);
    } else if (tokens.sees(Kind::kName) && spells(tokens.peek().text, "free")) {
      tokens.take();
      model.lower[j] = -kEndless;
      model.upper[j] = kEndless;
      return;
    }
    if (!begins_with_value || tokens.sees(Kind::kSense)) {
      sense = phrases.sense();
      set_bound(j, sense, phrases.value("the bound", model.columns[j]));
    }
  }

  void read_declaration(Section section) {
    int known = model.columns.size();
    int j = phrases.variable();
    if (j == known) {
      remarks.warn("unused",
                   quote(model.columns[j]) + " is given a type but appears in no row, bound or objective");
    }
    model.integer[j] |= section != Section::kSemiContinuous;
    if (section == Section::kBinaries) {
      binaries.push_back(j);
    }
    if (section != Section::kSemiContinuous && section != Section::kSemiIntegers) {
      return;
    }
    model.semicontinuous[j] = true;
    if (tokens.sees(Kind::kSense)) {  // Xpress states the minimum here.
      if (phrases.sense() != Sense::kAtLeast || model.lower[j] != 0) {
        remarks.fail("expected one minimum for semi-continuous " + quote(model.columns[j]) + ", after >=");
      }
      model.set_lower(j, phrases.value("the minimum", model.columns[j]));
    }
  }

  void read_set() {
    if (!tokens.sees(Kind::kColon, 2)) {
      phrases.label();
    }
    if (!spells_any(tokens.peek().text, {"s1", "s2"})) {
      tokens.unexpected("S1:: or S2::");
    }
    OrderedSet set{tokens.take().text[1] - '0', {}};
    tokens.expect(":");
    tokens.expect(":");
    while (phrases.sees_label() && (tokens.sees(Kind::kNumber, 2) || tokens.sees(Kind::kSign, 2))) {
      std::string name = phrases.label();
      set.members.push_back({model.column(name), phrases.value("the weight", name)});
    }
    model.sets.push_back(std::move(set));
  }

  FileModel finish() {
    for (int j : binaries) {
      model.make_binary(j);
    }
    for (const auto& [comparison, condition] : converses) {
      add_converse(model, comparison, condition);
    }
    functions.finish();
    model.finish();
    return std::move(model);
  }
};

}  // namespace

FileModel read_lp(const Input& input) {
  return LpReader(input).read();
}

}  // namespace gd::files
