#include "formats/lp_tokens.h"

#include <utility>

namespace gd::files {

bool Tokens::take_if(Text text) {
  bool is_there = !sees(Kind::kHeading) && peek().text == text;
  if (is_there) {
    take();
  }
  return is_there;
}

const Token& Tokens::expect(Kind kind, const char* what) {
  if (!sees(kind)) {
    unexpected(what);
  }
  return take();
}

void Tokens::expect(Text text) {
  if (!take_if(text)) {
    unexpected(quote(text));
  }
}

void Tokens::unexpected(const std::string& what) {
  const Token& token = peek();
  std::string found = token.kind == Kind::kHeading ? "a new section" : quote(token.text);
  throw FileError(token.line, "expected " + what + ", found " + found);
}

void Tokens::scan() {
  if (word.text.empty()) {
    word = words.next();
    may_be_whole = true;
    if (word.heading != Section::kNone) {
      return emit({Kind::kHeading, word.text.size()});
    }
    if (is_signed_decimal(word.text) && !word.rest.starts_with(':')) {  // Half of the words of many files.
      emit({Kind::kSign, 1});
      return emit({Kind::kNumber, word.text.size()});
    }
  } else {
    words.poll_now_and_then();
  }
  emit(next_piece());
}

void Tokens::emit(Piece piece) {
  Token& token = ring[(front + waiting++) % ring.size()];
  token.kind = piece.kind;
  token.text.clear();
  token.text.append(word.text.data(), piece.length);
  token.line = word.line;
  token.heading = word.heading;
  word.text.remove_prefix(piece.length);
}

bool Tokens::is_in_functions() const {
  Section section = words.section();
  return section == Section::kFunctions || section == Section::kCurves ||
         section == Section::kObjectiveCurves;
}

// A label may hold anything. But a colon also follows the argument of `PWL(x)`.
size_t Tokens::label_ahead() const {
  size_t length = label_length(word.text);
  if (length == 0 && word.rest.starts_with(':')) {
    length = word.text.size();
  }
  bool ends_call =
      words.section() == Section::kFunctions && length > 0 && word.text[length - 1] == ')' && in_call;
  return ends_call ? 0 : length;
}

Piece Tokens::next_piece() {
  Text text = word.text;
  Piece piece = is_in_functions() ? first_piece_of_function(text) : first_piece(text);
  bool was_whole = std::exchange(may_be_whole, piece.kind == Kind::kColon);
  in_call = spells(text.substr(0, piece.length), "pwl") || (in_call && piece.kind != Kind::kColon);
  if (!was_whole || piece.kind == Kind::kColon) {
    return piece;
  }
  if (piece.length == text.size() && piece.kind == Kind::kName) {
    return piece;
  }
  if (size_t label = label_ahead()) {
    return {Kind::kName, label};
  }
  if (piece.length == text.size()) {
    return piece;
  }
  if (is_curve_mark(text) || is_name(text)) {
    return {Kind::kName, text.size()};
  }
  // A sign may stand in front of a name such as `north-east`.
  may_be_whole = piece.kind == Kind::kSign && spelling && spelling->has_seen(text.substr(1)) &&
                 !is_one_of(text[1], "+-");
  return piece;
}

bool Tokens::is_name(Text text) {
  if (!is_ambiguous(text)) {
    return is_in_functions() && variables.has(text);
  }
  if (is_in_functions() && !variables.has(text) && text.find_first_of("(),") != Text::npos) {
    return false;
  }
  if (!spelling) {
    spelling.emplace(input);
  }
  int line = std::exchange(remarks.line, word.line);
  bool is_whole = spelling->is_name(text, remarks);
  remarks.line = line;
  return is_whole;
}

}  // namespace gd::files
