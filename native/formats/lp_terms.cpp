#include "formats/lp_terms.h"

#include <cmath>

namespace gd::files {
namespace {

bool is_number_word(Text text) {
  return is_infinity(text) || spells(text, "nan");
}

}  // namespace

bool Phrases::sees_label() {
  return tokens.sees(Kind::kName) && tokens.sees(Kind::kColon, 1) &&
         tokens.peek(1).line == tokens.peek().line;
}

std::string Phrases::label() {
  if (!sees_label()) {
    return "";
  }
  std::string name = tokens.take().text;
  tokens.take();
  return name;
}

std::optional<double> Phrases::sign() {
  std::optional<double> product;
  while (tokens.sees(Kind::kSign)) {
    product = product.value_or(1) * (tokens.take().text[0] == '-' ? -1 : 1);
  }
  return product;
}

bool Phrases::sees_value() {
  return tokens.sees(Kind::kName) ? is_number_word(tokens.peek().text)
                                  : tokens.sees(Kind::kNumber) || tokens.sees(Kind::kSign);
}

double Phrases::value(const char* what, Text owner) {
  double factor = sign().value_or(1);
  if (!sees_value()) {
    tokens.unexpected(std::string("a number for ") + what + (owner.empty() ? "" : " of " + quote(owner)));
  }
  return factor * model.remarks.finite_or_infinite(tokens.take().text, what, owner);
}

double Phrases::finite_value(const char* what, Text owner) {
  double number = value(what, owner);
  if (std::fabs(number) >= kFileInfinity) {
    model.remarks.fail(what + (" of " + quote(owner)) + " is infinite; expected a finite number");
  }
  return number;
}

Sense Phrases::sense() {
  const std::string& text = tokens.expect(Kind::kSense, "+, -, <=, >= or =").text;
  if (text.find('<') != Text::npos) {
    return Sense::kAtMost;
  }
  return text.find('>') != Text::npos ? Sense::kAtLeast : Sense::kEqual;
}

int Phrases::variable() {
  return model.column(tokens.expect(Kind::kName, "a variable").text);
}

double Phrases::row_terms(Line& terms, Text row_name) {
  row_products = {};
  return sum(terms, row_name);
}

double Phrases::objective_terms(Line& terms) {
  return sum(terms, std::nullopt);
}

double Phrases::sum(Line& terms, std::optional<Text> row_name) {
  auto sees_bracket = [&] { return tokens.sees(Kind::kOther) && tokens.peek().text == "["; };
  double constant = 0;
  terms.clear();
  std::optional<double> factor = sign();
  if (!factor && (tokens.sees(Kind::kName) || tokens.sees(Kind::kNumber) || sees_bracket())) {
    factor = 1;
  }
  for (; factor; factor = sign()) {
    bool has_number = tokens.sees(Kind::kNumber);
    double coefficient =
        *factor * (has_number ? model.remarks.finite(tokens.take().text, "a coefficient") : 1);
    if (tokens.sees(Kind::kName) && !(!row_name && tokens.has_goals() && sees_label())) {
      add_term(terms, coefficient, !row_name);
    } else if (sees_bracket()) {
      quadratic_terms(row_name ? row_products : model.quadratic, row_name ? coefficient : 2 * coefficient);
    } else if (has_number) {
      constant += coefficient;
    } else {
      tokens.unexpected("a number or a variable");
    }
  }
  if (tokens.sees(Kind::kOther) && is_one_of(tokens.peek().text[0], "[^*")) {
    std::string owner = row_name ? "constraint " + quote(*row_name) : "objective";
    throw FileError(tokens.peek().line,
                    "gpudive cannot solve the nonlinear " + owner + "; expected quadratic terms within [ ]");
  }
  return constant;
}

void Phrases::add_term(Line& terms, double coefficient, bool in_objective) {
  Text name = tokens.take().text;
  if (is_number_word(name)) {
    model.remarks.finite(name, "a coefficient");
  }
  if (!in_objective || !is_curve_mark(name)) {
    terms.push_back({model.column(name), coefficient});
    return;
  }
  if (coefficient != 1) {
    model.remarks.fail("expected no coefficient in front of " + quote(name));
  }
  curve_marks.push_back({model.column(name.substr(6, name.size() - 7)), model.remarks.line});
}

void Phrases::quadratic_terms(Triplets& entries, double factor) {
  size_t first = entries.value.size();
  tokens.expect("[");
  while (!tokens.take_if("]")) {
    std::optional<double> own_sign = sign();
    if (!own_sign && entries.value.size() > first) {
      tokens.unexpected("+, - or ]");
    }
    double size = tokens.sees(Kind::kNumber) ? model.remarks.finite(tokens.take().text, "a coefficient") : 1;
    int i = variable();
    int j = i;
    if (tokens.take_if("*")) {
      j = variable();
    } else if (!tokens.take_if("^")) {
      tokens.unexpected("^ 2, or * and a variable");
    } else if (value("the power", model.columns[i]) != 2) {
      model.remarks.fail("gpudive cannot solve a nonlinear term; expected the power 2");
    }
    entries.add(i, j, own_sign.value_or(1) * size);
  }
  double scale = factor / divisor();
  for (size_t e = first; e < entries.value.size(); e++) {
    entries.value[e] *= scale;
  }
}

double Phrases::divisor() {
  if (!tokens.sees(Kind::kName) || tokens.peek().text[0] != '/') {
    return 1;
  }
  std::string attached = tokens.take().text.substr(1);
  double number = attached.empty() ? value("the divisor", {}) : model.remarks.finite(attached, "the divisor");
  if (number != 2) {
    model.remarks.fail("expected / 2 after the quadratic terms");
  }
  return number;
}

}  // namespace gd::files
