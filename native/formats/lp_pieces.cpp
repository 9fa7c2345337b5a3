#include "formats/lp_pieces.h"

namespace gd::files {
namespace {

constexpr Text kUnicodeMinus = "\xE2\x88\x92";

size_t skip_digits(Text text, size_t at) {
  while (at < text.size() && is_digit(text[at])) {
    at++;
  }
  return at;
}

size_t number_length(Text text) {
  size_t end = skip_digits(text, 0);
  if (end < text.size() && text[end] == '.') {
    size_t fraction_end = skip_digits(text, end + 1);
    end = fraction_end > 1 ? fraction_end : 0;
  }
  if (end == 0 || end + 1 >= text.size() || (text[end] != 'e' && text[end] != 'E')) {
    return end;
  }
  size_t exponent = end + 1 + is_one_of(text[end + 1], "+-");
  size_t exponent_end = skip_digits(text, exponent);
  return exponent_end > exponent ? exponent_end : end;
}

bool ends_name(char c) {
  switch (c) {
    case '+':
    case '-':
    case '<':
    case '>':
    case '=':
    case ':':
    case '[':
    case ']':
    case '^':
    case '*':
      return true;
    default:
      return false;
  }
}

// The place after the subscript that opens at `at`, or `at` if none does.
size_t skip_subscript(Text text, size_t at) {
  size_t close = text[at] == '[' ? text.find_first_of("[]", at + 1) : Text::npos;
  return close != Text::npos && text[close] == ']' ? close + 1 : at;
}

size_t name_length(Text text, bool in_function) {
  size_t end = 0;
  int depth = 0;
  while (end < text.size()) {
    char c = text[end];
    if (in_function && depth == 0 && (c == ')' || c == ',')) {
      break;
    }
    depth += (c == '(') - (c == ')');
    size_t next = ends_name(c) ? skip_subscript(text, end) : end + 1;
    if (next == end) {
      break;
    }
    end = next;
  }
  return end;
}

Piece piece_of(Text text, bool in_function) {
  char c = text[0];
  if (size_t length = number_length(text)) {
    return {Kind::kNumber, length};
  }
  if (!ends_name(c) && c != '.' && c != ',' && !text.starts_with(kUnicodeMinus)) {
    return {Kind::kName, name_length(text, in_function)};
  }
  if (text.starts_with("<->")) {
    return {Kind::kArrow, 3};
  }
  if (text.starts_with("->") || text == "<-") {
    return {Kind::kArrow, 2};
  }
  if (is_one_of(c, "<>=")) {
    bool is_pair = text.size() > 1 && is_one_of(text[1], c == '=' ? "<>=" : "=");
    return {Kind::kSense, size_t(1 + is_pair)};
  }
  if (c == '+' || c == '-') {
    return {Kind::kSign, 1};
  }
  return {c == ':' ? Kind::kColon : Kind::kOther, text.starts_with(kUnicodeMinus) ? kUnicodeMinus.size() : 1};
}

}  // namespace

Piece first_piece(Text text) {
  return piece_of(text, false);
}

Piece first_piece_of_function(Text text) {
  if (is_one_of(text[0], "(),")) {
    return {Kind::kOther, 1};
  }
  size_t open = text.substr(0, 5).find('(');
  if (open != Text::npos && spells_any(text.substr(0, open), {"max", "min", "abs", "and", "or", "pwl"})) {
    return {Kind::kName, open};
  }
  return piece_of(text, true);
}

size_t label_length(Text text) {
  if (text.find(':') == Text::npos) {
    return 0;
  }
  size_t at = 0;
  while (at < text.size() && text[at] != ':') {
    at = std::max(skip_subscript(text, at), at + 1);
  }
  return at < text.size() ? at : 0;
}

bool is_ambiguous(Text word) {
  if (first_piece(word).length == word.size() || is_curve_mark(word)) {
    return false;
  }
  Text magnitude = word.substr(is_one_of(word[0], "+-"));
  bool is_value = number_length(magnitude) == magnitude.size() || is_infinity(magnitude);
  bool is_power_or_divisor = word[0] == '^' || word[0] == ']';
  return !is_value && !is_power_or_divisor;
}

}  // namespace gd::files
