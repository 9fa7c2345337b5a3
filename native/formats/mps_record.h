// One line of an MPS file, in its free or its fixed format.
#pragma once
#include <array>

#include "formats/text.h"

namespace gd::files {

class Record {
 public:
  Text text;

  explicit Record(Text line = {}) : text(line) {
    for (Text word = first_word(line); !word.empty() && count < kMostFields; word = first_word(line)) {
      fields[count++] = word;
      line.remove_prefix(word.data() + word.size() - line.data());
    }
  }

  int size() const { return count; }
  Text operator[](int k) const { return k >= 0 && k < count ? fields[k] : Text(); }
  bool is_indented() const { return is_space(text[0]); }

  // Drops this field and all that follows.
  void cut_at(int k) {
    text = text.substr(0, fields[k].data() - text.data());
    count = k;
  }

  // Where the fixed format has a line's second name, which may contain spaces.
  Text second_fixed_name() const { return trimmed(between(14, 22)); }

  // Takes the fields from their places in the fixed format. False if there is text outside of those.
  bool refit() {
    constexpr std::pair<int, int> kPlaces[] = {{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}};
    size_t taken = 0;
    count = 0;
    for (auto [begin, end] : kPlaces) {
      Text field = trimmed(between(begin, end));
      if (!field.empty()) {
        fields[count++] = field;
        taken += visible(field);
      }
    }
    return taken == visible(text);
  }

 private:
  static constexpr int kMostFields = 8;  // More than any line has.
  std::array<Text, kMostFields> fields;
  int count = 0;

  static size_t visible(Text part) {
    size_t letters = 0;
    for (char c : part) {
      letters += !is_space(c);
    }
    return letters;
  }

  // Places count characters, of which UTF-8 may spend several bytes on one.
  size_t byte_at(int place) const {
    size_t at = 0;
    for (; place > 0 && at < text.size(); place--) {
      at++;
      while (at < text.size() && (text[at] & 0xC0) == 0x80) {
        at++;
      }
    }
    return at;
  }

  Text between(int begin, int end) const {
    size_t first = byte_at(begin);
    return text.substr(first, byte_at(end) - first);
  }
};

}  // namespace gd::files
