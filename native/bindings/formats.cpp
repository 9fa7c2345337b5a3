#include <cstring>

#include "bindings/arrays.h"
#include "formats/scip_reader.h"

namespace gd::bindings {
namespace {

nb::list to_strings(const std::vector<const char*>& names) {
  nb::list strings;
  for (const char* name : names) {
    strings.append(nb::steal(PyUnicode_DecodeUTF8(name, std::strlen(name), "surrogateescape")));
  }
  return strings;
}

nb::dict scip_arrays(nb::capsule scip, nb::handle resolve) {
  ScipArrays read = read_scip(scip.data(), to_resolver(resolve));
  nb::dict out;
  out["cost"] = to_numpy(std::move(read.cost));
  out["lower"] = to_numpy(std::move(read.lower));
  out["upper"] = to_numpy(std::move(read.upper));
  out["integer"] = to_numpy(std::move(read.integer));
  out["age"] = to_numpy(std::move(read.age));
  out["names"] = to_strings(read.names);
  out["kind"] = to_numpy(std::move(read.kind));
  out["kind_names"] = to_strings(read.kind_names);
  out["row_names"] = to_strings(read.row_names);
  out["lhs"] = to_numpy(std::move(read.lhs));
  out["rhs"] = to_numpy(std::move(read.rhs));
  out["start"] = to_numpy(std::move(read.start));
  out["index"] = to_numpy(std::move(read.index));
  out["value"] = to_numpy(std::move(read.value));
  return out;
}

}  // namespace

void bind_formats(nb::module_& module) {
  module.def("read_scip", scip_arrays);
}

}  // namespace gd::bindings
