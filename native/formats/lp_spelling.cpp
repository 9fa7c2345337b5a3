#include "formats/lp_spelling.h"

namespace gd::files {
namespace {

bool is_sense_word(Text word) {
  return !word.empty() && word.size() <= 2 && word.find_first_not_of("<>=") == Text::npos;
}

bool has_sense(Text word) {
  return word.find_first_of("<>=") != Text::npos;
}

bool is_type_section(Section section) {
  return section == Section::kIntegers || section == Section::kBinaries ||
         section == Section::kSemiContinuous || section == Section::kSemiIntegers;
}

bool holds_terms(Section section) {
  return section == Section::kMinimize || section == Section::kMaximize || section == Section::kRows;
}

// Like `x` and `y12`, which no one takes for the end of a name.
bool is_short(Text name) {
  return name[0] != '_' && name.find_first_not_of("0123456789_,()[]", 1) == Text::npos;
}

}  // namespace

Spelling::Spelling(const Input& input) {
  Words source(input, words);
  int line = 0;
  for (Word word = source.next(); word.heading != Section::kEnd; word = source.next()) {
    if (word.line != line || word.heading != Section::kNone) {
      line = word.line;
      line_has_sense = false;
      after = After::kOperator;
    }
    Section section = source.section();
    bool matters = holds_terms(section) || section == Section::kBounds || is_type_section(section);
    if (word.heading == Section::kNone && matters) {
      note(word, section);
    }
  }
  habits.is_by_gurobi = source.is_by_gurobi();
  sum_up();
}

Spelling::Uses& Spelling::uses_of(Text word) {
  int k = words.find_or_add(word);
  uses.resize(words.size());
  return uses[k];
}

void Spelling::note(Word word, Section section) {
  size_t label = word.rest.starts_with(':') ? word.text.size() : label_length(word.text);
  if (label > 0) {
    Text name = word.text.substr(0, label);
    habits.has_odd_labels |= name.find_first_of("+-<>=") != Text::npos && is_ambiguous(name);
    word.text.remove_prefix(std::min(label + 1, word.text.size()));
    after = After::kOperator;
  }
  if (word.text.empty()) {
    return;
  }
  if (is_ambiguous(word.text)) {
    note_ambiguous(word, section);
  } else {
    note_plain(word.text);
  }
}

void Spelling::note_plain(Text word) {
  Kind kind = first_piece(word).kind;
  bool is_lone_sign = kind == Kind::kSign && word.size() == 1;
  if (kind == Kind::kName) {
    habits.spaces_coefficients |= after == After::kCoefficient;
    uses_of(word).stands_alone = true;
    after = After::kOperand;
  } else if (is_lone_sign) {
    habits.spaces_signs = true;
    after = after == After::kSense ? After::kSense : After::kOperator;
  } else if (kind == Kind::kNumber || kind == Kind::kSign) {
    after = after == After::kSense ? After::kOperator : After::kCoefficient;
  } else {
    line_has_sense |= kind == Kind::kSense;
    after = kind == Kind::kSense ? After::kSense : After::kOperator;
  }
}

// In a file with spaces around every operator, names and operators take turns.
bool Spelling::fits_as_name(const Word& word) const {
  if (after == After::kOperand || (after == After::kSense && !is_sense_word(first_word(word.rest)))) {
    return false;
  }
  Text next = first_word(word.rest);
  if (next.empty()) {
    bool ends_statement =
        has_sense(word.text) && is_one_of(word.text.back(), "0123456789.fF") && !line_has_sense;
    return !ends_statement;
  }
  bool is_operator = next.size() == 1 ? is_one_of(next[0], "+-*^]") : next == "^2";
  return is_operator || is_sense_word(next) || spells(next, "free");
}

void Spelling::note_ambiguous(const Word& word, Section section) {
  Uses& own = uses_of(word.text);
  if (is_type_section(section)) {
    (has_sense(word.text) ? own.is_bounded : own.is_declared) = true;
  } else if (section == Section::kBounds) {
    bool ends_bound = after == After::kSense && word.rest.empty();
    bool is_variable = ends_bound || (!word.rest.empty() && fits_as_name(word));
    (is_variable ? own.is_bounded : own.must_split) = true;
  } else if (after == After::kCoefficient && is_digit(word.text[0]) && fits_as_name(word)) {
    own.is_declared = true;
  } else if (fits_as_name(word) ||
             (after == After::kCoefficient && word.rest.empty() && !is_one_of(word.text[0], "+-<>="))) {
    own.in_rows++;
  } else {
    own.must_split = true;
  }
  after = After::kOperand;
}

Spelling::Parts Spelling::parts_of(Text word) const {
  Parts parts;
  Piece first = first_piece(word);
  int count = 0;
  for (; !word.empty(); count++) {
    Piece piece = first_piece(word);
    if (piece.kind == Kind::kName) {
      parts.last = word.substr(0, piece.length);
      int k = words.find(parts.last);
      parts.names++;
      parts.known += k != kUnknown && uses[k].stands_alone;
    }
    word.remove_prefix(piece.length);
  }
  parts.is_product = count == 2 && first.kind == Kind::kNumber && parts.names == 1;
  return parts;
}

bool Spelling::is_proven(Text word, const Uses& own) const {
  bool is_bare_value = parts_of(word).names == 0 && !habits.is_by_gurobi && own.in_rows == 0;
  return !is_bare_value && (own.is_declared || (own.is_bounded && (own.in_rows > 0 || habits.is_by_gurobi)));
}

void Spelling::sum_up() {
  for (int k = 0; k < words.size(); k++) {
    const Uses& own = uses[k];
    Text word = words[k];
    if (own.stands_alone) {
      continue;
    }
    if (is_proven(word, own)) {
      habits.has_odd_names = true;
      continue;
    }
    Parts parts = parts_of(word);
    habits.glues_operators |= own.must_split;
    if (is_one_of(word[0], "+-")) {
      continue;  // A sign in front of the first term says little.
    }
    habits.glues_known_names |= parts.names > 0 && parts.known == parts.names;
    habits.glues_plus |= word.find('+') != Text::npos;
    habits.repeats_odd_words |= own.in_rows > 1 && parts.known == 0 && !parts.is_product;
    habits.has_lone_product |= own.in_rows == 1 && parts.is_product;
  }
}

Spelling::Reading Spelling::reading_of(Text word) const {
  int k = words.find(word);
  Uses own = k == kUnknown ? Uses() : uses[k];
  Parts parts = parts_of(word);
  bool has_only_known_names = parts.known == parts.names;
  if (is_proven(word, own)) {
    return Reading::kName;
  }
  if (own.must_split) {
    return Reading::kPieces;
  }
  if (habits.is_by_gurobi && !habits.glues_operators) {
    return has_only_known_names && parts.names > 0 ? Reading::kLikelyName : Reading::kName;
  }
  bool is_quadratic = word[0] == '[' || word.find_first_of("^*") != Text::npos;
  if (is_one_of(word[0], "+-") || is_quadratic || parts.names == 0) {
    return Reading::kPieces;
  }
  bool glues = habits.glues_operators || habits.glues_known_names;
  if (habits.is_by_gurobi || habits.has_odd_names) {
    if (has_only_known_names) {
      return habits.glues_operators ? Reading::kPieces : Reading::kUnclear;
    }
    return !glues || parts.known == 0 ? Reading::kLikelyName : Reading::kUnclear;
  }
  return glues ? Reading::kPieces : guess(parts, own);
}

// The file has no word that must be a name, and none that must be split.
Spelling::Reading Spelling::guess(const Parts& parts, const Uses& own) const {
  if (parts.is_product) {
    if (parts.last[0] == '_') {
      return Reading::kLikelyName;
    }
    bool is_habit = !habits.spaces_coefficients && habits.has_lone_product;
    return is_short(parts.last) || is_habit ? Reading::kPieces : Reading::kUnclear;
  }
  if (!habits.spaces_signs && habits.glues_plus) {
    return Reading::kPieces;
  }
  bool is_repeated = habits.spaces_signs && habits.repeats_odd_words && (parts.known == 0 || own.in_rows > 1);
  return habits.has_odd_labels || is_repeated ? Reading::kLikelyName : Reading::kUnclear;
}

bool Spelling::is_name(Text word, Remarks& remarks) const {
  Reading reading = reading_of(word);
  if (reading == Reading::kUnclear) {
    remarks.fail(quote(word) +
                 " may be one name or several terms; expected spaces between its terms, or the " +
                 "name in the Bounds section");
  }
  if (reading == Reading::kLikelyName) {
    remarks.warn("spelling", quote(word) + " is read as one name, going by the spacing of the file");
  }
  return reading != Reading::kPieces;
}

}  // namespace gd::files
