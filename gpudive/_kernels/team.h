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
GD_FN int rank() {
  return threadIdx.x;
}
GD_FN int team_size() {
  return blockDim.x;
}
GD_FN void sync() {
  __syncthreads();
}
GD_FN double infinity() {
  return __longlong_as_double(0x7ff0000000000000LL);
}
GD_FN int add_to(int* counter, int amount) {
  return atomicAdd(counter, amount);
}
GD_FN bool claim(int* flag) {
  return !atomicExch(flag, 1);
}
// Raises (sign 1) or lowers (sign -1) a value that rests at -sign * infinity. atomicMax takes no doubles.
GD_FN void push(double* target, double value, double sign) {
  double seen = -sign * infinity();
  while (sign * value > sign * seen) {
    unsigned long long expected = __double_as_longlong(seen);
    unsigned long long found = atomicCAS((unsigned long long*)target, expected, __double_as_longlong(value));
    if (found == expected) {
      break;
    }
    seen = __longlong_as_double(found);
  }
}
#else
GD_FN int rank() {
  return 0;
}
GD_FN int team_size() {
  return 1;
}
GD_FN void sync() {}
GD_FN double infinity() {
  return HUGE_VAL;
}
GD_FN int add_to(int* counter, int amount) {
  int before = *counter;
  *counter += amount;
  return before;
}
GD_FN bool claim(int* flag) {
  if (*flag) {
    return false;
  }
  *flag = 1;
  return true;
}
GD_FN void push(double* target, double value, double sign) {
  if (sign * value > sign * *target) {
    *target = value;
  }
}
#endif

GD_FN bool stopped(const int* flag) {
#if defined(__GNUC__) && !defined(__CUDACC__)
  return __atomic_load_n(flag, __ATOMIC_RELAXED) != 0;
#else
  return *static_cast<const volatile int*>(flag) != 0;
#endif
}
GD_FN int increment(int* counter) {
  return add_to(counter, 1);
}
GD_FN bool leader() {
  return rank() == 0;
}
GD_FN double larger(double a, double b) {
  return a > b ? a : b;
}
GD_FN double smaller(double a, double b) {
  return a < b ? a : b;
}
GD_FN double nearest(double value) {
  return floor(value + 0.5);
}

// Gives every thread a counter's value, and resets it.
GD_FN int take(int* counter) {
  sync();
  int value = *counter;
  sync();
  if (leader()) {
    *counter = 0;
  }
  sync();
  return value;
}

// The sum of term(0) ... term(count - 1), in an order that does not depend on the team's size.
template <class Term>
GD_FN double team_sum(double* lanes, int count, Term term) {
  GD_EACH(lane, kLanes) {
    double sum = 0;
    for (int i = lane; i < count; i += kLanes) {
      sum += term(i);
    }
    lanes[lane] = sum;
  }
  sync();
  double total = 0;
  for (int lane = 0; lane < kLanes; lane++) {
    total += lanes[lane];
  }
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

// What a dive draws numbers for apart from its steps, which count up from zero.
enum Stream { kKickStream = -1, kSlopeStream = -2, kHeatStream = -3, kHoldStream = -4 };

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
GD_FN Batch slice(const Model& model, const Subproblem& subproblem, Batch batch, long long dive) {
  long long columns = dive * model.n;
  batch.lower += columns;
  batch.upper += columns;
  batch.x += columns;
  batch.point += columns;
  batch.best += columns;
  batch.node_lower += columns;
  batch.node_upper += columns;
  batch.sent_lower += columns;
  batch.sent_upper += columns;
  batch.proposed_lower += columns;
  batch.proposed_upper += columns;
  batch.trail_lower += columns;
  batch.trail_upper += columns;
  batch.score += columns;
  batch.candidate += columns;
  batch.trail += columns;
  batch.on_trail += columns;
  batch.moved += columns;
  batch.is_moved += columns;

  long long constraints = dive * (model.m + model.k);
  batch.dirty += constraints;
  batch.is_dirty += constraints;
  batch.long_rows += constraints;
  batch.excess += constraints;

  batch.counters += dive * kCounters;
  batch.lanes += dive * kLanes * 6;
  batch.style += dive;
  batch.progress += dive;
  batch.inbox += dive * (1 + subproblem.n_free);
  return batch;
}

}  // namespace gd
