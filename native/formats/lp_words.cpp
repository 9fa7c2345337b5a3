#include "formats/lp_words.h"

namespace gd::files {
namespace {

constexpr int kCallsPerPoll = 1 << 16;
constexpr size_t kLongestSubscript = 256;

struct Heading {
  Text first;
  Text second;
  Section section;
};

// Those of two words come first.
constexpr Heading kHeadings[] = {
    {"subject", "to", Section::kRows},
    {"such", "that", Section::kRows},
    {"lazy", "constraints", Section::kRows},
    {"user", "cuts", Section::kRows},
    {"general", "constraints", Section::kFunctions},
    {"general", "constraint", Section::kFunctions},
    {"semi", "continuous", Section::kSemiContinuous},
    {"semi", "integer", Section::kSemiIntegers},
    {"semi", "integers", Section::kSemiIntegers},
    {"partial", "integer", Section::kPartialIntegers},
    {"partial", "integers", Section::kPartialIntegers},
    {"minimize", "", Section::kMinimize},
    {"minimise", "", Section::kMinimize},
    {"minimum", "", Section::kMinimize},
    {"min", "", Section::kMinimize},
    {"maximize", "", Section::kMaximize},
    {"maximise", "", Section::kMaximize},
    {"maximum", "", Section::kMaximize},
    {"max", "", Section::kMaximize},
    {"s.t.", "", Section::kRows},
    {"st.", "", Section::kRows},
    {"st", "", Section::kRows},
    {"gencons", "", Section::kFunctions},
    {"g.c.", "", Section::kFunctions},
    {"pwl", "", Section::kCurves},
    {"pwlobj", "", Section::kObjectiveCurves},
    {"bounds", "", Section::kBounds},
    {"bound", "", Section::kBounds},
    {"generals", "", Section::kIntegers},
    {"general", "", Section::kIntegers},
    {"gen", "", Section::kIntegers},
    {"integers", "", Section::kIntegers},
    {"integer", "", Section::kIntegers},
    {"binaries", "", Section::kBinaries},
    {"binary", "", Section::kBinaries},
    {"bin", "", Section::kBinaries},
    {"semi-integers", "", Section::kSemiIntegers},
    {"semi-integer", "", Section::kSemiIntegers},
    {"semiintegers", "", Section::kSemiIntegers},
    {"semiinteger", "", Section::kSemiIntegers},
    {"s.i.", "", Section::kSemiIntegers},
    {"semi-continuous", "", Section::kSemiContinuous},
    {"semicontinuous", "", Section::kSemiContinuous},
    {"semis", "", Section::kSemiContinuous},
    {"semi", "", Section::kSemiContinuous},
    {"s.c.", "", Section::kSemiContinuous},
    {"sos", "", Section::kSets},
    {"end", "", Section::kEnd},
};

// Most lines begin with a label, a sign or a numbered name.
bool may_be_heading(Text word) {
  return word[0] >= 'A' && (word.back() >= 'A' || word.back() == '.');
}

Text after_first_word(Text text) {
  return skip_spaces(text.substr(first_word(text).size()));
}

bool ends_with_end(Text line, const NameTable& variables) {
  line = trimmed(line);
  if (line.size() <= 4 || !is_space(line[line.size() - 4])) {
    return false;
  }
  Text last = line.substr(line.size() - 3);
  return spells(last, "end") && !variables.has(last);
}

// Gurobi writes how lazy they are after the heading of lazy constraints.
Text without_level(Text rest) {
  Text level = first_word(rest);
  Text after = after_first_word(rest);
  bool is_level = level.find_first_not_of("-0123456789") == Text::npos;
  return is_level && (after.empty() || first_word(after).ends_with(':')) ? after : rest;
}

}  // namespace

void Words::poll_now_and_then() {
  if (++calls == kCallsPerPoll) {
    calls = 0;
    input.poll();
  }
}

void Words::next_line() {
  Text line;
  if (!lines.next(line)) {
    throw FileError(lines.number(), "expected End before the end of the file, which may be truncated");
  }
  size_t comment = line.find('\\');
  if (comment != Text::npos && current == Section::kNone) {
    has_gurobi_comment |=
        spells(skip_spaces(line.substr(comment + 1)).substr(0, 30), "lp format - for model browsing");
  }
  line = line.substr(0, comment);
  rest = skip_spaces(line);
  is_indented = rest.size() < line.size();
  is_first = true;
  line_has_heading = false;
  line_holds_file = false;
  if (is_multi_objective && (current == Section::kMinimize || current == Section::kMaximize)) {
    set_attributes_aside();
  }
}

void Words::set_attributes_aside() {
  for (Text left = rest; !left.empty(); left = after_first_word(left)) {
    Text key = first_word(left).substr(0, left.find('='));
    if (left.find('=') != Text::npos && spells_any(key, {"priority", "weight", "abstol", "reltol"}) &&
        trimmed(rest.substr(0, rest.size() - left.size())).ends_with(':')) {
      attributes[lines.number()] = left;
      rest = trimmed(rest.substr(0, rest.size() - left.size()));
      return;
    }
  }
}

// A subscript, as in `x[1, 2]`, may have a space after a comma.
Text Words::take_word() {
  size_t end = 0;
  bool in_subscript = false;
  for (; end < rest.size(); end++) {
    char c = rest[end];
    if (c == '[' || c == ']') {
      in_subscript = c == '[' && end > 0;
    } else if (is_space(c)) {
      bool continues = in_subscript && c == ' ' && rest[end - 1] == ',';
      if (!continues || rest.substr(end, kLongestSubscript).find(']') == Text::npos) {
        break;
      }
    }
  }
  Text word = rest.substr(0, end);
  rest = skip_spaces(rest.substr(end));
  return word;
}

// A variable or a row may be called 'max', 'gen' or 'end'.
bool Words::is_heading(Section section, Text word, Text after) const {
  if (section == Section::kMinimize || section == Section::kMaximize) {
    return current == Section::kNone;
  }
  if (line_holds_file && section == Section::kEnd) {
    return after.empty() && current != Section::kMinimize && current != Section::kMaximize;
  }
  if (!is_first && is_one_of(previous_end, "+-*=<>")) {
    return false;
  }
  if (variables.has(word) && (is_indented || !is_first || !after.empty())) {
    return false;
  }
  if (after.empty() || section == Section::kRows) {
    return after.empty() || !is_one_of(after[0], ":<>=");
  }
  bool opens_bound = section == Section::kBounds && parse_number(first_word(after));
  return opens_bound || !is_one_of(after[0], ":<>=+-^*(");
}

// After a whole term of the objective, a word without a sign cannot begin another.
bool Words::may_end_objective() const {
  return (current == Section::kMinimize || current == Section::kMaximize) && !follows_number &&
         previous_end != ':';
}

Section Words::take_heading(Text word) {
  for (const Heading& heading : kHeadings) {
    if (!spells(word, heading.first)) {
      continue;
    }
    bool is_pair = !heading.second.empty();
    bool ends_objective = heading.section == Section::kRows && may_end_objective() && !line_has_heading;
    bool stands_right = is_first || line_holds_file || ends_objective;
    if (is_pair ? !spells(first_word(rest), heading.second) || !(stands_right || line_has_heading)
                : !stands_right) {
      continue;
    }
    Text after = is_pair ? after_first_word(rest) : rest;
    if (!is_heading(heading.section, is_pair ? Text() : word, after)) {
      return Section::kNone;
    }
    rest = heading.first == "lazy" || heading.first == "user" ? without_level(after) : after;
    return heading.section;
  }
  return Section::kNone;
}

Word Words::next() {
  if (current == Section::kEnd) {
    return {"end", {}, lines.number(), Section::kEnd};
  }
  poll_now_and_then();
  while (rest.empty()) {
    next_line();
  }
  Word word{take_word(), {}, lines.number()};
  if ((is_first || line_has_heading || may_end_objective()) && may_be_heading(word.text)) {
    word.heading = take_heading(word.text);
  }
  if (word.heading != Section::kNone) {
    if (current == Section::kNone && spells_any(first_word(rest), {"multi-objectives", "multi-objective"})) {
      is_multi_objective = true;
      rest = after_first_word(rest);
    }
    line_holds_file = line_holds_file || (is_first && ends_with_end(rest, variables));
    ignores_lines = ignores_lines || !(is_first || line_has_heading);
    line_has_heading = true;
    current = word.heading;
  }
  word.rest = rest;
  is_first = false;
  previous_end = word.text.back();
  bool is_in_objective = current == Section::kMinimize || current == Section::kMaximize;
  follows_number =
      is_in_objective && (is_digit(previous_end) || previous_end == '.') && parse_number(word.text);
  return word;
}

}  // namespace gd::files
