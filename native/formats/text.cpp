#include "formats/text.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>

namespace gd::files {
namespace {

constexpr size_t kLongestQuote = 60;
constexpr long long kLargestExponent = 1LL << 60;

// The same number with a whole mantissa and an `e`, since the locale decides what `strtod` takes for a point.
// What is no number stays none.
std::string without_point(Text text) {
  std::string copy(text);
  std::replace_if(copy.begin(), copy.end(), [](char c) { return lower_case(c) == 'd' || c == 'E'; }, 'e');
  size_t point = copy.find('.');
  size_t mark = std::min(copy.find('e'), copy.size());
  if (point >= mark) {
    return copy;
  }
  const std::string kNoNumber = "e";
  std::string mantissa = copy.substr(0, mark).erase(point, 1);
  if (mantissa.find_first_of(".+-", point) != std::string::npos) {
    return kNoNumber;
  }
  long long exponent = 0;
  if (mark < copy.size()) {
    char* end = nullptr;
    const char* digits = copy.c_str() + mark + 1;
    exponent = std::clamp(std::strtoll(digits, &end, 10), -kLargestExponent, kLargestExponent);
    if (*end || end == digits) {
      return kNoNumber;
    }
  }
  return mantissa + "e" + std::to_string(exponent - static_cast<long long>(mark - point - 1));
}

// For what `from_chars` leaves: overflow, underflow, Fortran's exponent, and libraries that lack it.
std::optional<double> parse_slowly(Text text) {
  if (spells_any(text.substr(text[0] == '-'), {"inf", "infinity", "nan"})) {
    return std::strtod(std::string(text).c_str(), nullptr);
  }
  if (text.find_first_not_of("0123456789+-.eEdD") != Text::npos) {
    return std::nullopt;
  }
  std::string copy = without_point(text);
  char* end = nullptr;
  double value = std::strtod(copy.c_str(), &end);
  return *end ? std::nullopt : std::optional(value);
}

std::string described(const char* what, Text owner) {
  return owner.empty() ? what : what + (" of " + quote(owner));
}

}  // namespace

bool LineReader::next(Text& line) {
  carried.clear();
  size_t end = rest.find('\n');
  while (end == Text::npos && !has_ended) {
    carried.append(rest);
    rest = chunks();
    has_ended = rest.empty();
    end = rest.find('\n');
  }
  if (has_ended && carried.empty()) {
    return false;
  }
  line = rest.substr(0, end);
  rest.remove_prefix(has_ended ? 0 : end + 1);
  if (!carried.empty()) {
    line = carried.append(line);
  }
  count++;
  return true;
}

void Remarks::warn(const char* kind, const std::string& message) {
  if (std::none_of(warnings.begin(), warnings.end(), [&](const Warning& old) { return old.kind == kind; })) {
    warnings.push_back({line, kind, message});
  }
}

double Remarks::finite(Text text, const char* what, Text owner) const {
  double value = finite_or_infinite(text, what, owner);
  if (std::fabs(value) >= kFileInfinity) {
    fail(described(what, owner) + " is " + quote(text) + "; expected a finite number");
  }
  return value;
}

double Remarks::finite_or_infinite(Text text, const char* what, Text owner) const {
  std::optional<double> value = parse_number(text);
  if (!value || std::isnan(*value)) {
    fail(described(what, owner) + " is " + quote(text) + "; expected a number");
  }
  return *value;
}

Text trimmed(Text text) {
  text = skip_spaces(text);
  while (!text.empty() && is_space(text.back())) {
    text.remove_suffix(1);
  }
  return text;
}

Text first_word(Text text) {
  text = skip_spaces(text);
  size_t end = 0;
  while (end < text.size() && !is_space(text[end])) {
    end++;
  }
  return text.substr(0, end);
}

bool spells_any(Text text, std::initializer_list<Text> keywords) {
  return std::any_of(keywords.begin(), keywords.end(), [&](Text keyword) { return spells(text, keyword); });
}

std::string quote(Text text) {
  std::string quoted = "'";
  quoted.append(text.substr(0, kLongestQuote));
  return quoted + (text.size() > kLongestQuote ? "...'" : "'");
}

std::optional<double> parse_number(Text text) {
  if (text.size() > 1 && text[0] == '+' && !is_one_of(text[1], "+-")) {
    text.remove_prefix(1);
  }
  if (text.empty()) {
    return std::nullopt;
  }
  if (text.size() == 1 && is_digit(text[0])) {
    return text[0] - '0';
  }
#ifdef __cpp_lib_to_chars
  double value = 0;
  auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc() && end == text.data() + text.size()) {
    return value;
  }
#endif
  return parse_slowly(text);
}

}  // namespace gd::files
