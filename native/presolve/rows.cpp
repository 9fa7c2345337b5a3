// Reductions that restate rows. Each keeps every solution.
#include <algorithm>
#include <bit>

#include "parameters.h"
#include "presolve/reductions.h"

namespace gd::presolving {
namespace {

// An integer cannot take a value at which the row fails whatever the other columns do.
void tighten_integers(Workspace& model, const Row& row, double sign, RowSide side) {
  for (Entry term : row.terms) {
    int j = term.index;
    double a = sign * term.value;
    double bound = model.integer[j] ? side.bound_on(a, {model.lower[j], model.upper[j]}, true) : kInfinity;
    if (bound < kInfinity) {
      model.restrict(j, a > 0 ? -kInfinity : bound, a > 0 ? bound : kInfinity);
    }
  }
}

// `excess` is by how much the row's one side can be broken. One step of an integer, away from the bound at
// which it harms most, makes the row hold if its coefficient is at least that. So no larger one is needed.
void strengthen_coefficients(Workspace& model, Row& row, double sign, double excess) {
  for (Entry& term : row.terms) {
    int j = term.index;
    if (!model.integer[j] || std::fabs(term.value) <= excess * (1 + tuned::presolve::kLeastStrengthening)) {
      continue;
    }
    double harmful = sign * term.value > 0 ? model.upper[j] : model.lower[j];
    double smaller_value = std::copysign(excess, term.value);
    row.absorb((term.value - smaller_value) * harmful);
    term.value = smaller_value;
    model.progress = true;
  }
}

// Every exact multiple of a row has the same hash.
unsigned long long hash_of(const Row& row) {
  Entry first = std::ranges::min(row.terms, {}, &Entry::index);
  unsigned long long hash = 0;
  for (Entry term : row.terms) {
    hash += mix(std::bit_cast<unsigned long long>(term.value / first.value) + term.index);
  }
  return hash;
}

// The factor that turns `other` into `row`, or 0. It sorts the terms of both.
double ratio_of(Row& row, Row& other) {
  std::ranges::sort(row.terms, {}, &Entry::index);
  std::ranges::sort(other.terms, {}, &Entry::index);
  double ratio = row.terms[0].value / other.terms[0].value;
  auto agree = [&](Entry a, Entry b) { return a.index == b.index && a.value == ratio * b.value; };
  return std::ranges::equal(row.terms, other.terms, agree) ? ratio : 0;
}

}  // namespace

void tighten_row(Workspace& model, Row& row) {
  if (!row.alive || model.infeasible) {
    return;
  }
  Activity sum;
  bool has_integer = false;
  for (Entry term : row.terms) {
    sum.add(term.value, model.lower[term.index], model.upper[term.index]);
    has_integer |= model.integer[term.index] != 0;
  }
  if (!has_integer) {
    return;
  }
  double size = sum.size + row.absorbed;
  for (double sign : {1.0, -1.0}) {
    RowSide side = sign > 0 ? RowSide(row.upper, sum.least, sum.open_below, size)
                            : RowSide(-row.lower, -sum.most, sum.open_above, size);
    if (side.may_narrow(sum.widest)) {
      tighten_integers(model, row, sign, side);
    }
  }
  // New bounds have made the activity stale, and with huge terms the excess would be mostly rounding error.
  if (row.changed || std::isinf(row.lower) == std::isinf(row.upper) ||
      size > tuned::presolve::kLargestStrengthened) {
    return;
  }
  double sign = std::isinf(row.lower) ? 1 : -1;
  double excess = sign > 0 ? sum.most - row.upper : row.lower - sum.least;
  if ((sign > 0 ? sum.open_above : sum.open_below) == 0 && excess >= tuned::presolve::kLeastExcess) {
    strengthen_coefficients(model, row, sign, excess);
  }
}

// Of two rows that are multiples of each other, the larger one can take the sides of both. Its tolerance is
// the stricter one.
void merge_parallel_rows(Workspace& model) {
  std::vector<std::pair<unsigned long long, int>> hashed;
  for (size_t i = 0; i < model.rows.size(); i++) {
    if (model.rows[i].alive && model.rows[i].terms.size() > 1) {
      hashed.emplace_back(hash_of(model.rows[i]), int(i));
    }
  }
  std::ranges::sort(hashed);
  for (size_t k = 1; k < hashed.size(); k++) {
    Row& last = model.rows[hashed[k - 1].second];
    Row& next = model.rows[hashed[k].second];
    double ratio = hashed[k].first == hashed[k - 1].first ? ratio_of(next, last) : 0;
    if (ratio == 0) {
      continue;
    }
    bool keeps_last = std::fabs(ratio) <= 1;
    Row& kept = keeps_last ? last : next;
    Row& dropped = keeps_last ? next : last;
    Range sides = range_left({dropped.lower, dropped.upper}, keeps_last ? ratio : 1 / ratio, {0, 0});
    Range both{larger(kept.lower, sides.lower), smaller(kept.upper, sides.upper)};
    if (both.lower > both.upper) {
      continue;  // The two may still both hold within their tolerances.
    }
    kept.lower = both.lower;
    kept.upper = both.upper;
    kept.absorbed += dropped.absorbed * larger(std::fabs(ratio), 1 / std::fabs(ratio));
    kept.changed = true;
    dropped.alive = false;
    hashed[k].second = keeps_last ? hashed[k - 1].second : hashed[k].second;
    model.progress = true;
  }
}

}  // namespace gd::presolving
