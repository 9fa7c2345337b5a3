// libFuzzer's entry point for the LP and MPS readers. tests/fuzz builds and runs it.
#include <cstdint>
#include <cstdlib>

#include "formats/file_model.h"

namespace {

using namespace gd::files;

void require(bool holds) {
  if (!holds) {
    std::abort();
  }
}

void require_within(const std::vector<int>& places, int count) {
  for (int place : places) {
    require(place >= 0 && place < count);
  }
}

// What Python relies on.
void check(const FileModel& model) {
  int n = model.columns.size();
  require(int(model.cost.size()) == n && int(model.row_lower.size()) == model.row_names.size());
  require_within(model.matrix.row, model.row_names.size());
  require_within(model.indicators.row, model.row_names.size());
  for (const auto* columns :
       {&model.matrix.column, &model.quadratic.row, &model.quadratic.column, &model.indicators.binary}) {
    require_within(*columns, n);
  }
  for (const Function& function : model.functions) {
    require_within(function.arguments, n);
    require(function.result < n && function.xs.size() == function.ys.size());
    require(function.result != kUnknown || function.kind == "pwl");
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, size_t size) {
  Input input;
  input.poll = [] {};
  // Short chunks, each in new memory, expose a view that outlives its text.
  input.open = [=] {
    return [rest = Text(reinterpret_cast<const char*>(data), size), chunk = std::vector<char>()]() mutable {
      Text part = rest.substr(0, 61);
      rest.remove_prefix(part.size());
      chunk = std::vector<char>(part.begin(), part.end());
      return Text(chunk.data(), chunk.size());
    };
  };
  for (auto read : {read_lp, read_mps}) {
    try {
      check(read(input));
    } catch (const FileError&) {
      continue;
    }
  }
  return 0;
}
