// The tokens of an LP file, with a few of them in view.
#pragma once
#include <array>
#include <optional>

#include "formats/lp_spelling.h"

namespace gd::files {

struct Token {
  Kind kind = Kind::kOther;
  std::string text;
  int line = 0;
  Section heading = Section::kNone;
};

class Tokens {
 public:
  Tokens(const Input& input, const NameTable& variables, Remarks& remarks)
      : input(input), words(input, variables), variables(variables), remarks(remarks) {}

  const Token& peek(int distance = 0) {
    while (waiting <= distance) {
      scan();
    }
    return ring[(front + distance) % ring.size()];
  }

  bool sees(Kind kind, int distance = 0) { return peek(distance).kind == kind; }

  // The token stays valid while the next few are looked at.
  const Token& take() {
    const Token& token = peek();
    front = (front + 1) % ring.size();
    waiting--;
    remarks.line = token.line;
    return token;
  }

  bool take_if(Text text);
  const Token& expect(Kind kind, const char* what);
  void expect(Text text);
  [[noreturn]] void unexpected(const std::string& what);

  bool has_goals() const { return words.has_goals(); }
  std::string goal_attributes(int line) const { return words.goal_attributes(line); }
  bool is_on_one_line() const { return words.is_on_one_line(); }

 private:
  const Input& input;
  Words words;
  const NameTable& variables;
  Remarks& remarks;
  std::optional<Spelling> spelling;  // Made when the first ambiguous word comes.
  std::array<Token, 16> ring;
  size_t front = 0;
  int waiting = 0;
  Word word;                  // Its text is what is left of it.
  bool may_be_whole = false;  // The text follows white space, a colon or a leading sign.
  bool in_call = false;       // Between `PWL` and the colon in front of its points.

  void scan();
  void emit(Piece piece);
  bool is_in_functions() const;
  size_t label_ahead() const;
  Piece next_piece();
  bool is_name(Text text);
};

}  // namespace gd::files
