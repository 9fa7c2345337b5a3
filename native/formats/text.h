// The lines of a file, its numbers, and errors and warnings that point at a line.
#pragma once
#include <algorithm>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace gd::files {

using Text = std::string_view;

// Gives a file's UTF-8 text piece by piece, with '\n' between lines, and then nothing. A piece is valid until
// the next call.
using Chunks = std::function<Text()>;

// Both may throw, which is how a read is cut short.
struct Input {
  std::function<Chunks()> open;
  std::function<void()> poll;  // Called now and then inside a long line.
};

struct FileError : std::runtime_error {
  int line;  // 0 for the file as a whole.
  FileError(int line, const std::string& message) : std::runtime_error(message), line(line) {}
};

class LineReader {
 public:
  explicit LineReader(const Input& input) : chunks(input.open()) {}

  // The line is valid until the next call. False at the end of the file.
  bool next(Text& line);
  int number() const { return count; }

 private:
  Chunks chunks;
  Text rest;
  std::string carried;  // A line that began in an earlier chunk.
  bool has_ended = false;
  int count = 0;
};

// Where a reader is, and what it has to say.
class Remarks {
 public:
  struct Warning {
    int line;
    std::string kind;
    std::string message;
  };
  int line = 0;
  std::vector<Warning> warnings;

  [[noreturn]] void fail(const std::string& message) const { throw FileError(line, message); }

  // Once for each kind.
  void warn(const char* kind, const std::string& message);

  // `what` and `owner` describe the number, should it be malformed.
  double finite(Text text, const char* what, Text owner = {}) const;
  double finite_or_infinite(Text text, const char* what, Text owner = {}) const;
};

constexpr double kFileInfinity = 1e20;  // Bounds and sides from here on are infinite.

inline bool is_space(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r') || c == '\x1a';
}

inline bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

inline bool is_one_of(char c, Text characters) {
  return std::any_of(characters.begin(), characters.end(), [c](char other) { return c == other; });
}

inline char lower_case(char c) {
  return c >= 'A' && c <= 'Z' ? char(c + ('a' - 'A')) : c;
}

inline Text skip_spaces(Text text) {
  while (!text.empty() && is_space(text[0])) {
    text.remove_prefix(1);
  }
  return text;
}

Text trimmed(Text text);
Text first_word(Text text);

// Whether `text` is `keyword`, which is in lower case, in any case.
inline bool spells(Text text, Text keyword) {
  auto is_same = [](char given, char wanted) { return lower_case(given) == wanted; };
  return text.size() == keyword.size() && std::equal(text.begin(), text.end(), keyword.begin(), is_same);
}

bool spells_any(Text text, std::initializer_list<Text> keywords);

// In single quotes, and cut to a length that suits a message.
std::string quote(Text text);

// Also with a leading plus, Fortran's exponent, or as inf or nan.
std::optional<double> parse_number(Text text);

}  // namespace gd::files
