// Rows that depend on a binary. They are split, signed and named as SCIP's readers do it, so that SCIP takes
// the solution files that gpudive writes for the same model file.
#pragma once
#include "formats/file_model.h"

namespace gd::files {

enum class Sense { kAtMost, kAtLeast, kEqual };

inline Sense mirrored(Sense sense) {
  if (sense == Sense::kEqual) {
    return sense;
  }
  return sense == Sense::kAtMost ? Sense::kAtLeast : Sense::kAtMost;
}

struct Condition {
  int binary;
  int value;
  int line;
};

struct Comparison {
  std::string name;
  Line terms;
  Sense sense;
  double side;
};

// Without a condition, the row always holds. One with an infinite side is dropped.
void add_comparison(FileModel& model, const Comparison& row, std::optional<Condition> condition);

// Where the condition fails, so does the row. It needs the variables' types.
void add_converse(FileModel& model, const Comparison& row, Condition condition);

// Makes row i, which has these terms, depend on the condition.
void make_conditional(FileModel& model, int i, const Line& terms, Condition condition);

}  // namespace gd::files
