// Flushes subnormal numbers to zero on this thread, as the kernels do on a GPU.
#pragma once
#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

namespace gd {

// Prices that fade towards zero would become denormal, and slow each operation on them a hundredfold. The
// GPU's kernels are compiled to flush them too.
class FlushDenormals {
#if defined(__SSE2__)
 public:
  FlushDenormals() { _mm_setcsr(before | kFlushAndReadAsZero); }
  ~FlushDenormals() { _mm_setcsr(before); }

 private:
  static constexpr unsigned kFlushAndReadAsZero = 0x8040;
  unsigned before = _mm_getcsr();
#endif
};

}  // namespace gd
