// The threads that share one dive: a CUDA block, or a single CPU thread.
// All threads of a team take the same branches, except inside GD_EACH and `if (leader())`.
#pragma once
#include "types.h"

#ifdef __CUDACC__
#define GD_FN __device__ inline
#define GD_BIG __device__ __noinline__  // Inlining these at every call would take NVRTC a minute.
#else
#define GD_FN inline
#define GD_BIG inline
#endif
#define GD_EACH(i, count) for (int i = gd::rank(); i < (count); i += gd::team_size())

namespace gd {

#ifdef __CUDACC__
GD_FN int rank() { return threadIdx.x; }
GD_FN int team_size() { return blockDim.x; }
GD_FN void sync() { __syncthreads(); }
GD_FN double infinity() { return __longlong_as_double(0x7ff0000000000000LL); }
GD_FN int increment(int* counter) { return atomicAdd(counter, 1); }
GD_FN bool claim(int* flag) { return !atomicExch(flag, 1); }
// Raises (sign 1) or lowers (sign -1) a value that rests at -sign * infinity. atomicMax takes no doubles.
GD_FN void push(double* target, double value, double sign) {
  double seen = -sign * infinity();
  while (sign * value > sign * seen) {
    unsigned long long expected = __double_as_longlong(seen);
    unsigned long long found = atomicCAS((unsigned long long*)target, expected, __double_as_longlong(value));
    if (found == expected) break;
    seen = __longlong_as_double(found);
  }
}
#else
GD_FN int rank() { return 0; }
GD_FN int team_size() { return 1; }
GD_FN void sync() {}
GD_FN double infinity() { return HUGE_VAL; }
GD_FN int increment(int* counter) { return (*counter)++; }
GD_FN bool claim(int* flag) { return !*flag && (*flag = 1); }
GD_FN void push(double* target, double value, double sign) {
  if (sign * value > sign * *target) *target = value;
}
#endif

GD_FN bool leader() { return rank() == 0; }
GD_FN double larger(double a, double b) { return a > b ? a : b; }
GD_FN double smaller(double a, double b) { return a < b ? a : b; }
GD_FN double nearest(double value) { return floor(value + 0.5); }

// Gives every thread a counter's value, and resets it.
GD_FN int take(int* counter) {
  sync();
  int value = *counter;
  sync();
  if (leader()) *counter = 0;
  sync();
  return value;
}

// The sum of term(0) ... term(count - 1), in an order that does not depend on the team's size.
template <class Term>
GD_FN double team_sum(double* lanes, int count, Term term) {
  GD_EACH(lane, kLanes) {
    double sum = 0;
    for (int i = lane; i < count; i += kLanes) sum += term(i);
    lanes[lane] = sum;
  }
  sync();
  double total = 0;
  for (int lane = 0; lane < kLanes; lane++) total += lanes[lane];
  sync();
  return total;
}

// The finaliser of SplitMix64.
GD_FN unsigned long long mix(unsigned long long v) {
  v += 0x9e3779b97f4a7c15ULL;
  v = (v ^ (v >> 30)) * 0xbf58476d1ce4e5b9ULL;
  v = (v ^ (v >> 27)) * 0x94d049bb133111ebULL;
  return v ^ (v >> 31);
}

// Counter-based, so it does not matter which thread or device draws a number, or when.
struct Random {
  unsigned long long key;
  GD_FN Random(long long seed, long long dive, long long step) : key(mix(mix(mix(seed) + dive) + step)) {}
  // In [0, 1). A candidate has four independent draws.
  GD_FN double uniform(int candidate, int draw = 0) const {
    return double(mix(key + 4ULL * candidate + draw) >> 11) * (1.0 / 9007199254740992.0);
  }
};

// One dive's part of a batch.
GD_FN Batch slice(const Model& model, const Region& region, Batch b, long long d) {
  long long n = d * model.n, constraints = d * (model.m + model.k);
  b.lower += n, b.upper += n, b.x += n, b.point += n, b.best += n;
  b.node_lower += n, b.node_upper += n, b.sent_lower += n, b.sent_upper += n;
  b.proposed_lower += n, b.proposed_upper += n, b.trail_lower += n, b.trail_upper += n;
  b.score += n, b.candidate += n, b.trail += n, b.on_trail += n, b.moved += n, b.is_moved += n;
  b.dirty += constraints, b.is_dirty += constraints, b.long_rows += constraints, b.excess += constraints;
  b.counters += d * kCounters, b.lanes += d * kLanes * 6;
  b.style += d, b.progress += d, b.inbox += d * (1 + region.n_free);
  return b;
}

}  // namespace gd
