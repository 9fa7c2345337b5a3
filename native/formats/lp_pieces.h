// Splits a word of an LP file by the classic rules, under which `2x+y<=3` has six pieces.
#pragma once
#include "formats/text.h"

namespace gd::files {

enum class Kind { kNumber, kName, kSign, kSense, kArrow, kColon, kOther, kHeading };

struct Piece {
  Kind kind;
  size_t length;
};

// `text` must not be empty.
Piece first_piece(Text text);

// The same where parentheses and commas are punctuation, as in `MAX(x,y)`.
Piece first_piece_of_function(Text text);

// The length of a label at the start of `text`, without its colon. 0 for none.
size_t label_length(Text text);

// Like `+3` and `-2.5`.
inline bool is_signed_decimal(Text word) {
  if (word.size() < 2 || !is_one_of(word[0], "+-") || !is_digit(word[1])) {
    return false;
  }
  int points = 0;
  return std::all_of(word.begin() + 2, word.end(),
                     [&](char c) { return is_digit(c) || (c == '.' && ++points == 1); });
}

inline bool is_infinity(Text text) {
  return spells_any(text, {"inf", "infinity"});
}

// Gurobi's stand-in, in the objective, for a variable's piecewise-linear cost.
inline bool is_curve_mark(Text text) {
  return text.size() > 7 && spells(text.substr(0, 6), "__pwl(") && text.back() == ')';
}

// Whether the word has several pieces, and could yet be one name as Gurobi writes them.
bool is_ambiguous(Text word);

}  // namespace gd::files
