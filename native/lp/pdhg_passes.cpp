// The passes of PDHG over a sliced matrix, on the CPU's vector units.
#include <cstring>

#include "lp/sliced.h"
#include "pdhg_step.h"

// The clones round alike, since none fuses a multiplication with an addition.
#if defined(__x86_64__) && defined(__linux__) && !defined(__clang__) && !defined(GPUDIVE_SANITIZED)
#define GD_VECTORISED __attribute__((target_clones("avx2", "default"), flatten))
#else
#define GD_VECTORISED
#endif

namespace gd {
namespace {

#ifdef __GNUC__
struct Pack {
  static constexpr int kWidth = 4;
  using Value = double __attribute__((vector_size(32)));

  static Value load(const double* from) {
    Value value;
    std::memcpy(&value, from, sizeof value);
    return value;
  }
  static Value load(const float* from) { return Value{from[0], from[1], from[2], from[3]}; }
  static Value gather(const double* from, const int* index) {
    return Value{from[index[0]], from[index[1]], from[index[2]], from[index[3]]};
  }
  static void store(double* to, Value value) { std::memcpy(to, &value, sizeof value); }
};
#else
using Pack = OneLane;
#endif

}  // namespace

GD_VECTORISED void step_column_slices(PdhgSide side, const double* y, int first, int end, double pull,
                                      bool keep) {
  for (size_t j = size_t{kSlice} * first; j < size_t{kSlice} * end; j += Pack::kWidth) {
    step_columns<Pack>(side, y, j, pull, keep);
  }
}

GD_VECTORISED void step_row_slices(PdhgSide side, const double* x, int first, int end, double pull,
                                   bool keep) {
  for (size_t i = size_t{kSlice} * first; i < size_t{kSlice} * end; i += Pack::kWidth) {
    step_rows<Pack>(side, x, i, pull, keep);
  }
}

GD_VECTORISED void multiply_slices(PdhgSide side, const double* vector, double* products) {
  for (size_t k = 0; k < size_t{kSlice} * side.slices; k += Pack::kWidth) {
    Pack::store(products + k, multiply_lines<Pack>(side, k, vector));
  }
}

}  // namespace gd
