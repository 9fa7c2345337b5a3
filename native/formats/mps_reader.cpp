// Walks through the sections of an MPS file, and hands each line to the part that understands it.
#include <algorithm>

#include "formats/mps_extensions.h"

namespace gd::files {
namespace {

class MpsReader {
 public:
  explicit MpsReader(const Input& input) : lines(input) {}

  FileModel read() {
    for (Text line; lines.next(line);) {
      remarks.line = lines.number();
      Record record(line);
      if (is_comment(record)) {
        continue;
      }
      if (record.size() == 1 && spells(record[0], "endata")) {
        return finish();
      }
      drop_remark(record);
      if (!begins_section(record)) {
        is_from_pulp_4 |= comment_says_max && record.size() > 2 && has_bare_exponent(record[2]);
        handle(record);
      }
    }
    remarks.fail("expected ENDATA before the end of the file, which may be truncated");
  }

 private:
  using Handler = std::function<void(Record&)>;

  LineReader lines;
  FileModel model;
  Remarks& remarks = model.remarks;
  MpsCore core{model};
  MpsExtensions extensions{model, core};
  const std::map<std::string, Handler> handlers = all_handlers();  // By section.
  Handler handle = handlers.at("NAME");
  bool has_sense = false;
  bool comment_says_max = false;
  bool is_from_pulp_4 = false;

  std::map<std::string, Handler> all_handlers() {
    auto call = [](auto& part, auto method) { return std::bind_front(method, &part); };
    return {
        {"NAME", call(*this, &MpsReader::refuse_line)},
        {"OBJSENSE", call(*this, &MpsReader::read_sense)},
        {"OBJSENS", call(*this, &MpsReader::read_sense)},
        {"OBJNAME", [this](Record& record) { core.objective_name = trimmed(record.text); }},
        {"REFROW", [this](Record& record) { core.reference_row = trimmed(record.text); }},
        {"ROWS", call(core, &MpsCore::read_row)},
        {"LAZYCONS", call(core, &MpsCore::read_row)},
        {"USERCUTS", call(core, &MpsCore::read_row)},
        {"COLUMNS", call(core, &MpsCore::read_entries)},
        {"RHS", call(core, &MpsCore::read_right_sides)},
        {"RANGES", call(core, &MpsCore::read_ranges)},
        {"BOUNDS", call(core, &MpsCore::read_bound)},
        {"SOS", call(extensions, &MpsExtensions::read_set_line)},
        {"SETS", call(extensions, &MpsExtensions::read_set_line)},
        {"INDICATORS", call(extensions, &MpsExtensions::read_indicator)},
        {"GENCONS", call(extensions, &MpsExtensions::read_general)},
        {"PWLOBJ", call(extensions, &MpsExtensions::read_objective_point)},
        {"PWLNAM", call(extensions, &MpsExtensions::read_curve_name)},
        {"PWLCON", call(extensions, &MpsExtensions::read_curve_point)},
        {"QUADOBJ", call(extensions, &MpsExtensions::read_quadratic)},
        {"QMATRIX", call(extensions, &MpsExtensions::read_quadratic)},
        {"QCMATRIX", call(extensions, &MpsExtensions::read_row_products)},
        {"QSECTION", call(extensions, &MpsExtensions::read_quadratic)},
    };
  }

  bool is_comment(const Record& record) {
    if (record.size() == 0) {
      return true;
    }
    if (record.text[0] == '*') {
      comment_says_max |= says_maximize(skip_spaces(record.text.substr(1)));
      return true;
    }
    bool is_mark = record[0] == "*" || (record[0] == "$" && !core.has_row(record[1]));
    return is_mark && !model.columns.has(record[0]);
  }

  static bool says_maximize(Text comment) {
    return spells(comment.substr(0, 6), "sense:") &&
           spells(skip_spaces(comment.substr(6)).substr(0, 3), "max");
  }

  // Under the same comment, PuLP 4 negates the costs and PuLP 3 does not. Only their numbers tell them apart:
  // both write twelve decimals, but PuLP 4 ends them in "e0" or "e-1" where PuLP 3 has "e+00" or "e-01".
  static bool has_bare_exponent(Text number) {
    size_t point = number.find('.');
    if (point == Text::npos || number.find('e') != point + 13 || !parse_number(number)) {
      return false;
    }
    Text exponent = number.substr(point + 14);
    return exponent[0] != '+' && (exponent[0] != '-' || exponent.size() == 2);
  }

  // A dollar sign starts a comment, except where it starts a name.
  void drop_remark(Record& record) const {
    for (int k = 1; k < record.size(); k++) {
      if (record[k][0] == '$' && !is_name(record, k)) {
        record.cut_at(k);
      }
    }
  }

  bool is_name(const Record& record, int k) const {
    if (core.has_row(record[k]) || model.columns.has(record[k])) {
      return true;
    }
    if (core.section == "BOUNDS" && k == 2) {
      return !model.columns.has(record[1]);
    }
    return k == 1 && (record[k].size() > 1 || record[0].size() == 1);
  }

  bool may_be_heading(const Record& record) const {
    if (record.size() > 2 && core.section != "NAME") {
      return false;
    }
    if (record.size() == 1) {
      return !(core.section == "GENCONS" && record.is_indented() && model.columns.has(record[0]));
    }
    Text word = record[0];
    if (!core.has_rows() && spells_any(word, {"name", "objsense", "objsens", "objname", "refrow"})) {
      return true;
    }
    return spells_any(word, {"lazycons", "usercuts"}) ? bool(parse_number(record[1]))
                                                      : is_about_row(word) && !model.columns.has(word);
  }

  static bool is_about_row(Text word) { return spells_any(word, {"qsection", "qcmatrix", "csection"}); }

  bool begins_section(const Record& record) {
    bool is_title = !core.has_rows() && spells(record[0], "name");
    bool is_cone = spells(record[0], "csection") && !model.columns.has(record[0]) && !record.is_indented();
    if (!is_title && !is_cone && !may_be_heading(record)) {
      return false;
    }
    std::string word(record[0]);
    std::transform(word.begin(), word.end(), word.begin(),
                   [](char c) { return c >= 'a' && c <= 'z' ? c - 32 : c; });
    if (word == "QCMATRIX") {
      extensions.begin_quadratic_row(record[1]);
    } else if (is_about_row(word) &&
               (word != "QSECTION" || (record.size() > 1 && core.objective_name != record[1]))) {
      remarks.fail("gpudive cannot solve the nonlinear constraint " + quote(record[1]) + " (" + word +
                   "); expected QCMATRIX for a quadratic one");
    }
    auto next = handlers.find(word);
    if (next == handlers.end()) {
      return false;
    }
    if (model.columns.size() > 0 && spells_any(word, {"rows", "lazycons", "usercuts", "columns"})) {
      remarks.fail("expected " + word + " before the entries of the COLUMNS section");
    }
    core.section = word;
    handle = next->second;
    if (record.size() > 1 && spells_any(word, {"objsense", "objsens", "objname", "refrow"})) {
      Record value(record.text.substr(record[1].data() - record.text.data()));
      handle(value);
    }
    return true;
  }

  void refuse_line(Record& record) const {
    remarks.fail("expected an MPS section such as ROWS, found " + quote(record[0]));
  }

  void read_sense(Record& record) {
    model.maximize = spells_any(record[0], {"max", "maximize", "maximise"});
    if (record.size() > 1 || !(model.maximize || spells_any(record[0], {"min", "minimize", "minimise"}))) {
      remarks.fail("the objective sense is " + quote(trimmed(record.text)) + "; expected MIN or MAX");
    }
    has_sense = true;
  }

  FileModel finish() {
    remarks.line = 0;
    bool follows_comment = comment_says_max && !has_sense;
    model.maximize |= follows_comment;
    core.finish();
    if (follows_comment && is_from_pulp_4) {
      for (double& cost : model.cost) {
        cost = 0 - cost;
      }
    } else if (follows_comment) {
      remarks.warn("sense", "maximising, as PuLP's '*SENSE:Maximize' comment says; other solvers ignore it");
    }
    extensions.finish();
    model.finish();
    return std::move(model);
  }
};

}  // namespace

FileModel read_mps(const Input& input) {
  return MpsReader(input).read();
}

}  // namespace gd::files
