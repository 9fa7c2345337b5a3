// How a team shares the loops of a search that is otherwise serial: a fix-and-propagate dive, or a local
// search.
//
// Every thread keeps its own copy of the search's scalars, and may read its arrays at any time. Arrays are
// written only through `alone`, `together` and `each_passing`. No result depends on the size of the team, so
// a GPU takes the same steps as a CPU.
#pragma once
#include "engine_types.h"
#include "team.h"

#ifdef __CUDACC__
extern __shared__ long long team_memory[];  // kSharedPerThread bytes for each thread of a warp or more.
#endif

namespace gd {

constexpr int kAll = 0x7fffffff;

template <class Write>
GD_FN void alone(Write write) {
  sync();
  if (leader()) {
    write();
  }
  sync();
}

// write(0) ... write(count - 1), which must not touch the same places.
template <class Write>
GD_FN void together(long long count, Write write) {
  sync();
  GD_EACH(i, count) {
    write(i);
  }
  sync();
}

#ifdef __CUDACC__
// Every thread's value, by rank. It lasts until the next exchange.
template <class Value>
GD_FN const Value* exchange(const Value& own) {
  static_assert(sizeof(Value) <= kSharedPerThread);
  Value* all = reinterpret_cast<Value*>(team_memory);
  sync();
  all[rank()] = own;
  sync();
  return all;
}
#else
template <class Value>
GD_FN const Value* exchange(const Value& own) {
  return &own;
}
#endif

// Gives every thread the combination of their values.
template <class Value, class Combine>
GD_FN Value across_team(Value own, Combine combine) {
  const Value* all = exchange(own);
  Value combined = all[0];
  for (int other = 1; other < team_size(); other++) {
    combined = combine(combined, all[other]);
  }
  return combined;
}

template <class Number>
GD_FN Number team_total(Number own) {
  return across_team(own, [](Number a, Number b) { return a + b; });
}

// As `team_sum`, without an array of the caller's.
template <class Term>
GD_FN double lane_sum(long long count, Term term) {
#ifdef __CUDACC__
  sync();
  return team_sum(reinterpret_cast<double*>(team_memory), int(count), term);
#else
  double lanes[kLanes] = {};
  for (int i = 0; i < count; i++) {
    lanes[i % kLanes] += term(i);
  }
  double total = 0;
  for (double lane : lanes) {
    total += lane;
  }
  return total;
#endif
}

// The first number from `from` that passes the test, or `end`. Later numbers may be tested too.
template <class Test>
GD_FN int first_passing(int from, int end, Test test) {
  for (int first = from; first < end; first += team_size()) {
    int passes = first + rank() < end && test(first + rank());
    const int* all = exchange(passes);
    for (int other = 0; other < team_size() && first + other < end; other++) {
      if (all[other]) {
        return first + other;
      }
    }
  }
  return end;
}

// Calls act(i, place) for the first `most` numbers below `count` that pass the test, with places that count
// up from 0. Returns how many there were. The thread that tests a number also acts on it.
template <class Test, class Act>
GD_FN int each_passing(int count, int most, Test test, Act act) {
  int passed = 0;
  sync();
  for (int first = 0; first < count && passed < most; first += team_size()) {
    int passes = first + rank() < count && test(first + rank());
    const int* all = exchange(passes);
    int place = passed;
    for (int other = 0; other < team_size() && first + other < count; other++) {
      place += other < rank() ? all[other] : 0;
      passed += all[other];
    }
    if (passes && place < most) {
      act(first + rank(), place);
    }
  }
  sync();
  return passed < most ? passed : most;
}

}  // namespace gd
