// An LP file as words between white space, without comments, and with its sections found.
#pragma once
#include <map>

#include "formats/names.h"

namespace gd::files {

enum class Section {
  kNone,
  kMinimize,
  kMaximize,
  kRows,
  kFunctions,  // General constraints.
  kCurves,     // CPLEX's piecewise-linear constraints.
  kObjectiveCurves,
  kBounds,
  kIntegers,
  kBinaries,
  kSemiContinuous,
  kSemiIntegers,
  kSets,
  kPartialIntegers,
  kEnd,
};

// Its texts are valid until the next word is read.
struct Word {
  Text text;
  Text rest;  // Of its line, from the next word on.
  int line = 0;
  Section heading = Section::kNone;  // The section that this word begins.
};

class Words {
 public:
  // A variable may be called like a section, so `variables` must hold those that have been seen.
  Words(const Input& input, const NameTable& variables) : input(input), lines(input), variables(variables) {}

  // After End, that comes again and again.
  Word next();
  void poll_now_and_then();

  Section section() const { return current; }
  bool is_on_one_line() const { return line_holds_file || ignores_lines; }
  bool has_goals() const { return is_multi_objective; }

  // The words such as `Priority=2` that have stood at the end of this line, and are not given as words.
  std::string goal_attributes(int line) const { return attributes.contains(line) ? attributes.at(line) : ""; }

  bool is_by_gurobi() const { return has_gurobi_comment; }

 private:
  const Input& input;
  LineReader lines;
  const NameTable& variables;
  Text rest;
  Section current = Section::kNone;
  char previous_end = 0;  // The last character of the previous word.
  int calls = 0;
  bool is_indented = false;
  bool is_first = false;  // No word of the line has been given yet.
  bool line_has_heading = false;
  bool line_holds_file = false;
  bool ignores_lines = false;  // The rows' heading stood in the objective's line, so line ends mean nothing.
  bool follows_number = false;

  bool may_end_objective() const;
  bool has_gurobi_comment = false;
  bool is_multi_objective = false;
  std::map<int, std::string> attributes;  // By line.

  void next_line();
  void set_attributes_aside();
  Text take_word();
  Section take_heading(Text word);
  bool is_heading(Section section, Text word, Text after) const;
};

}  // namespace gd::files
