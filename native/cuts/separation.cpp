#include "cuts/separation.h"

#include <algorithm>
#include <numeric>

#include "parameters.h"

namespace gd::cuts {
namespace {

constexpr double kWidestRatio = 1e4;  // Of the multipliers in a sum.

size_t longest_cut(const Point& point) {
  return 100 + point.n / 10;
}

// The coefficients, times how far each column tends to move, as a unit vector.
Line direction_of(const Point& point, const Cut& cut) {
  Line direction;
  double squares = 0;
  for (auto [j, value] : cut.terms) {
    double mobility = point.integer[j] ? 1 : std::fabs(point.value[j]);
    if (point.room(j) > kAtBound) {
      direction.push_back({j, value * mobility});
      squares += value * value * mobility * mobility;
    }
  }
  for (Entry& entry : direction) {
    entry.value /= std::sqrt(squares) + 1e-300;
  }
  return direction;
}

}  // namespace

Separation::Separation(const Point& point, long long seed, long long budget)
    : point(point),
      random(seed, 1, 0),
      budget(budget),
      own_effort(10LL * point.variables() + 4 * point.rows.entries.size()),
      list(point, longest_cut(point)),
      rounder(point, list),
      paths(point, list, rounder, seed),
      echelons(point, list),
      sum(point.variables()) {}

// Only rows with a fractional integer or a flow through a gate that is not fully open can start a cut.
std::vector<int> Separation::shuffled_rows(int stream) const {
  auto is_loose = [&](Entry term) {
    int j = term.index;
    return point.is_fractional(j) || (!point.integer[j] && point.value[j] - point.lower[j] > kAtBound);
  };
  std::vector<std::pair<double, int>> keyed;
  for (int i = 0; i < point.model_rows; i++) {
    if (std::ranges::any_of(point.rows[i], is_loose)) {
      keyed.push_back({random.uniform(i, stream), i});
    }
  }
  std::ranges::sort(keyed);
  std::vector<int> rows;
  for (auto [key, i] : keyed) {
    rows.push_back(i);
  }
  return rows;
}

void Separation::add_links() {
  for (int j = 0; j < point.n; j++) {
    double range = point.upper[j] - point.lower[j];
    Literal gate = point.gates[j];
    if (gate && range < kLargestLink &&
        point.value[j] - point.lower[j] > range * point.level(gate) + kAtBound) {
      list.add(gate, range);
      list.add(j, -1);
      list.close(-point.lower[j]);
    }
    auto [literal, minimum] = point.floors[j];
    if (literal && point.value[j] < minimum * point.level(literal) - kAtBound) {
      list.add(literal, -minimum);
      list.add(j, 1);
      list.close(0);
    }
  }
}

void Separation::add_paths() {
  auto is_gated = [](Literal gate) { return bool(gate); };
  if (std::ranges::none_of(point.gates, is_gated)) {
    return;
  }
  long long end = effort() + budget;
  for (int i = 0; i < point.model_rows && effort() < end; i++) {
    echelons.separate(i, 1);
    echelons.separate(i, -1);
  }
  end = effort() + budget;
  for (int i : shuffled_rows(0)) {
    if (effort() > end) {
      return;
    }
    paths.separate(i, 1);
    paths.separate(i, -1);
  }
}

void Separation::add_row(int i, double multiplier) {
  point.for_terms(i, [&](int v, double value) { sum.add(v, multiplier * value); });
  own_effort += 2 * point.rows[i].size();
}

bool Separation::round_sum() {
  sum.copy_to(terms);
  if (terms.size() > tuned::separation::kLongestSum) {
    return false;
  }
  bool found = rounder.separate(terms, 1);
  return rounder.separate(terms, -1) || found;
}

// Takes the variable that is furthest from its bounds, and the tightest and shortest of its other rows.
bool Separation::cancel_a_variable(std::vector<int>& rows) {
  Entry best{-1, 0};  // A row, and its multiplier.
  double best_distance = kAtBound;
  for (auto [j, coefficient] : terms) {
    if (j >= point.n || point.integer[j]) {
      continue;
    }
    double distance = std::fabs(coefficient) * smaller(rounder.distance(j), kLargestBound);
    if (distance <= best_distance) {
      continue;
    }
    double least_doubt = kInfinity;
    for (auto [i, value] : point.columns[j]) {
      double multiplier = -coefficient / value;
      double slack = std::fabs(multiplier) * point.room(point.n + i);
      double doubt =
          slack / distance + 0.1 * squash(point.rows[i].size() / 20.0) + 0.1 * random.uniform(i, j + 2);
      bool is_tame = std::fabs(multiplier) < kWidestRatio && std::fabs(multiplier) > 1 / kWidestRatio;
      if (slack < distance && doubt < least_doubt && is_tame && std::ranges::find(rows, i) == rows.end()) {
        least_doubt = doubt;
        best = {i, multiplier};
        best_distance = distance;
      }
    }
    own_effort += 8 * point.columns[j].size();
  }
  if (best.index >= 0) {
    rows.push_back(best.index);
    add_row(best.index, best.value);
  }
  return best.index >= 0;
}

void Separation::add_roundings() {
  long long end = effort() + budget;
  for (int i : shuffled_rows(1)) {
    if (effort() > end) {
      return;
    }
    std::vector<int> rows{i};
    sum.clear();
    add_row(i, 1);
    size_t most = point.room(point.n + i) > kAtBound ? 1 : tuned::separation::kMostSummands;
    while (!round_sum() && rows.size() < most && cancel_a_variable(rows)) {
    }
  }
}

void Separation::add_rounding_of(const Line& multipliers) {
  sum.clear();
  for (auto [i, multiplier] : multipliers) {
    add_row(i, multiplier);
  }
  round_sum();
}

void Separation::revive(std::vector<Cut>& retired) {
  std::erase_if(retired, [&](Cut& cut) {
    own_effort += 2 * cut.terms.size();
    cut.depth = depth_of(point, cut);
    if (cut.depth > tuned::separation::kLeastRevivedDepth) {
      list.cuts.push_back(cut);
    }
    return cut.depth > tuned::separation::kLeastRevivedDepth;
  });
}

std::vector<Cut> Separation::choose(size_t entries) {
  std::ranges::stable_sort(list.cuts, {}, [](const Cut& cut) {
    return -cut.depth / std::sqrt(1 + double(cut.terms.size()) / tuned::separation::kUsualLength);
  });
  std::vector<Cut> chosen;
  std::vector<Line> chosen_in(point.n);  // For each column, its entries in the directions of the chosen cuts.
  Sum cosines(int(list.cuts.size()));
  size_t taken = 0;
  for (Cut& cut : list.cuts) {
    if (taken > entries) {
      break;
    }
    Line direction = direction_of(point, cut);
    cosines.clear();
    for (auto [j, value] : direction) {
      for (Entry other : chosen_in[j]) {
        cosines.add(other.index, value * other.value);
      }
      own_effort += 5 + 2 * chosen_in[j].size();
    }
    if (std::ranges::any_of(cosines.indices(),
                            [&](int c) { return cosines[c] > tuned::separation::kMostParallel; })) {
      continue;
    }
    for (auto [j, value] : direction) {
      chosen_in[j].push_back({int(chosen.size()), value});
    }
    taken += cut.terms.size();
    chosen.push_back(std::move(cut));
  }
  return chosen;
}

}  // namespace gd::cuts
