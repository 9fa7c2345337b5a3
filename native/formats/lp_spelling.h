// Decides from an LP file as a whole whether `north-east` and `2x` are names, as Gurobi writes them, or a
// difference and a product. docs/formats.md states the rules.
#pragma once
#include "formats/lp_pieces.h"
#include "formats/lp_words.h"

namespace gd::files {

class Spelling {
 public:
  // Reads the whole file once.
  explicit Spelling(const Input& input);

  // For a word that is ambiguous. It fails if the file does not tell.
  bool is_name(Text word, Remarks& remarks) const;
  bool has_seen(Text word) const { return words.has(word); }

 private:
  enum class Reading { kName, kLikelyName, kPieces, kUnclear };

  // What the file does with one word.
  struct Uses {
    int in_rows = 0;            // Or in the objective, at a place where a name could stand.
    bool stands_alone = false;  // As a name that is not ambiguous.
    bool is_bounded = false;
    bool is_declared = false;  // By a type, or by a coefficient in front of its digits.
    bool must_split = false;   // Somewhere, a name could not stand in its place.
  };

  // What the file does at all.
  struct Habits {
    bool is_by_gurobi = false;
    bool spaces_signs = false;
    bool spaces_coefficients = false;
    bool has_odd_labels = false;
    bool has_odd_names = false;
    bool repeats_odd_words = false;
    bool glues_operators = false;
    bool glues_known_names = false;
    bool glues_plus = false;
    bool has_lone_product = false;
  };

  // What came just before a word.
  enum class After { kOperator, kSense, kCoefficient, kOperand };

  NameTable words;
  std::vector<Uses> uses;
  Habits habits;
  After after = After::kOperator;
  bool line_has_sense = false;

  Uses& uses_of(Text word);
  void note(Word word, Section section);
  void note_plain(Text word);
  void note_ambiguous(const Word& word, Section section);
  bool fits_as_name(const Word& word) const;
  void sum_up();

  struct Parts {
    int names = 0;
    int known = 0;  // The names among them that also stand alone.
    bool is_product = false;
    Text last;
  };
  Parts parts_of(Text word) const;
  bool is_proven(Text word, const Uses& own) const;
  Reading reading_of(Text word) const;
  Reading guess(const Parts& parts, const Uses& own) const;
};

}  // namespace gd::files
