#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include "bindings/arrays.h"
#include "formats/file_model.h"
#include "formats/scip_reader.h"

namespace gd::bindings {
namespace {

constexpr int kNamesPerPoll = 1 << 16;

nb::object to_text(std::string_view text, const char* errors) {
  return nb::steal(PyUnicode_DecodeUTF8(text.data(), Py_ssize_t(text.size()), errors));
}

template <class Names>
nb::list to_strings(const Names& names, nb::handle poll) {
  nb::list strings;
  for (int k = 0; k < int(names.size()); k++) {
    strings.append(to_text(names[k], "surrogateescape"));
    if (k % kNamesPerPoll == kNamesPerPoll - 1) {
      poll();
    }
  }
  return strings;
}

nb::dict scip_arrays(nb::capsule scip, nb::handle resolve, nb::handle poll) {
  ScipArrays read = read_scip(scip.data(), to_resolver(resolve), [poll] { poll(); });
  nb::dict out;
  out["cost"] = to_numpy(std::move(read.cost));
  out["lower"] = to_numpy(std::move(read.lower));
  out["upper"] = to_numpy(std::move(read.upper));
  out["integer"] = to_numpy(std::move(read.integer));
  out["age"] = to_numpy(std::move(read.age));
  out["names"] = to_strings(read.names, poll);
  out["kind"] = to_numpy(std::move(read.kind));
  out["binds"] = to_numpy(std::move(read.binds));
  out["kind_names"] = to_strings(read.kind_names, poll);
  out["row_names"] = to_strings(read.row_names, poll);
  out["lhs"] = to_numpy(std::move(read.lhs));
  out["rhs"] = to_numpy(std::move(read.rhs));
  out["start"] = to_numpy(std::move(read.start));
  out["index"] = to_numpy(std::move(read.index));
  out["value"] = to_numpy(std::move(read.value));
  return out;
}

// In the form that SciPy's sparse arrays take.
nb::tuple triplet_arrays(files::Triplets& entries) {
  nb::tuple places = nb::make_tuple(to_numpy(std::move(entries.row)), to_numpy(std::move(entries.column)));
  return nb::make_tuple(to_numpy(std::move(entries.value)), places);
}

nb::dict indicator_arrays(files::Indicators& indicators, nb::handle poll) {
  nb::dict out;
  out["row"] = to_numpy(std::move(indicators.row));
  out["binary"] = to_numpy(std::move(indicators.binary));
  out["value"] = to_numpy(std::move(indicators.value));
  out["slack_names"] = to_strings(indicators.slack_names, poll);
  out["slack_coefficients"] = to_numpy(std::move(indicators.slack_coefficients));
  out["stated_names"] = to_strings(indicators.stated_names, poll);
  out["signs"] = to_numpy(std::move(indicators.signs));
  return out;
}

void add_lists(const files::FileModel& model, nb::dict& out) {
  nb::list sets;
  for (const files::OrderedSet& set : model.sets) {
    nb::list columns;
    for (Entry member : set.members) {
      columns.append(member.index);
    }
    sets.append(nb::make_tuple(set.level, columns));
  }
  nb::list functions;
  for (const files::Function& f : model.functions) {
    functions.append(nb::make_tuple(f.kind, to_text(f.name, "replace"), f.result, f.arguments, f.constants,
                                    f.xs, f.ys, f.outer_slopes));
  }
  nb::list goals;
  for (const files::Goal& goal : model.goals) {
    std::vector<double> cost(model.columns.size());
    for (Entry term : goal.terms) {
      cost[term.index] += term.value;
    }
    goals.append(nb::make_tuple(to_text(goal.name, "replace"), to_numpy(std::move(cost)), goal.offset,
                                goal.priority, goal.weight, goal.absolute_tolerance,
                                goal.relative_tolerance));
  }
  nb::list warnings;
  for (const files::Remarks::Warning& warning : model.remarks.warnings) {
    warnings.append(nb::make_tuple(warning.line, to_text(warning.message, "replace")));
  }
  out["sets"] = sets;
  out["goals"] = goals;
  out["functions"] = functions;
  out["warnings"] = warnings;
}

nb::dict model_arrays(files::FileModel model, nb::handle poll) {
  nb::dict out;
  out["names"] = to_strings(model.columns, poll);
  out["row_names"] = to_strings(model.row_names, poll);
  out["cost"] = to_numpy(std::move(model.cost));
  out["lower"] = to_numpy(std::move(model.lower));
  out["upper"] = to_numpy(std::move(model.upper));
  out["integer"] = to_numpy(std::vector<std::uint8_t>(model.integer.begin(), model.integer.end()));
  out["semicontinuous"] =
      to_numpy(std::vector<std::uint8_t>(model.semicontinuous.begin(), model.semicontinuous.end()));
  out["row_lower"] = to_numpy(std::move(model.row_lower));
  out["row_upper"] = to_numpy(std::move(model.row_upper));
  out["matrix"] = triplet_arrays(model.matrix);
  out["quadratic"] = triplet_arrays(model.quadratic);
  nb::dict row_products;
  for (auto& [i, products] : model.row_products) {
    row_products[nb::int_(i)] = triplet_arrays(products);
  }
  out["row_products"] = row_products;
  out["indicators"] = indicator_arrays(model.indicators, poll);
  out["offset"] = model.offset;
  out["maximize"] = model.maximize;
  add_lists(model, out);
  return out;
}

// `open` gives an iterator of bytes. The GIL is held throughout, but Python runs between any two chunks.
nb::dict read_model(bool is_mps, nb::handle open, nb::handle poll) {
  files::Input input;
  input.poll = [poll] { poll(); };
  input.open = [open] {
    return [chunks = open(), chunk = nb::bytes("")]() mutable {
      chunk = nb::cast<nb::bytes>(nb::module_::import_("builtins").attr("next")(chunks, nb::bytes("")));
      return files::Text(chunk.c_str(), chunk.size());
    };
  };
  try {
    return model_arrays(is_mps ? files::read_mps(input) : files::read_lp(input), poll);
  } catch (const files::FileError& error) {
    nb::dict out;
    out["error"] = nb::make_tuple(error.line, to_text(error.what(), "replace"));
    return out;
  }
}

}  // namespace

void bind_formats(nb::module_& module) {
  module.def("read_scip", scip_arrays);
  module.def("read_model", read_model);
}

}  // namespace gd::bindings
