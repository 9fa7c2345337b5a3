#include "steps/neighbourhood.h"

#include <algorithm>

#include "parameters.h"
#include "search/growth.h"

namespace gd {

Chooser::Chooser(const WorkingCopy& copy, const Guidance& guidance, const Neighbourhood& neighbourhood,
                 int sample_size, long long seed)
    : copy(copy),
      model(copy.model),
      x(copy.point.x),
      guidance(guidance),
      neighbourhood(neighbourhood),
      random(seed, 0, 0),
      frees_all_continuous(neighbourhood.spread == kInfinity) {
  if (neighbourhood.shape == Shape::kEverything || neighbourhood.shape == Shape::kGiven) {
    return;
  }
  // Where no column has the wanted quality, any integer in use will do, or else any integer at all.
  for (Shape shape : {neighbourhood.shape, Shape::kNearby, Shape::kEverything}) {
    if (candidates.empty()) {
      sample_candidates(sample_size, shape);
      has_seen_all = sample_size >= model.n && shape == neighbourhood.shape;
    }
  }
}

// The bounds may rest on the incumbent's cutoff, which the solution need not meet.
bool Chooser::is_open_integer(int j) const {
  return model.integrality[j] > 0 && (guidance.lower[j] < guidance.upper[j] || x[j] != guidance.lower[j]);
}

bool Chooser::disagrees(int j) const {
  return std::fabs(x[j] - guidance.reference[j]) > tuned::steps::kAgreement;
}

// An integer that must stay, or a variable that such a binary holds off.
bool Chooser::is_barred(int j, bool must_disagree) const {
  if (model.integrality[j] == 0) {
    if (!is_in_switch(model, j) || x[j] != 0) {
      return false;
    }
    j = model.switch_binary[model.column_constraint[model.column_start[j + 1] - 1] - model.m];
    if (is_used(j)) {
      return false;
    }
  }
  return !is_open_integer(j) || (must_disagree && !disagrees(j));
}

// A solution's distance from the LP's value is mostly a sum over the columns: each one's cost or reduced
// cost, times how far it is from where the LP has it. That term is the column's regret.
double Chooser::weight_of(int j, Shape shape) const {
  if (shape == Shape::kRegret) {
    return std::fabs(x[j] - guidance.lp_x[j]) * guidance.stakes[j];
  }
  if (!is_open_integer(j)) {
    return 0;
  }
  return shape == Shape::kDisagreement ? disagrees(j) : shape == Shape::kEverything || is_used(j);
}

// Each fruitless visit halves a column's weight, until something near it changes.
void Chooser::sample_candidates(int sample_size, Shape shape) {
  constexpr int kRun = 256;  // Consecutive columns are quick to read.
  int runs = int((model.n + kRun - 1) / kRun);
  bool takes_all = sample_size >= model.n;
  for (int run = 0; run < (takes_all ? runs : sample_size / kRun + 1); run++) {
    int first = kRun * (takes_all ? run : int(random.uniform(draws++) * runs));
    for (int j = first; j < first + kRun && j < model.n; j++) {
      if (double weight = weight_of(j, shape); weight > 0) {
        candidates.push_back(j);
        totals.push_back((totals.empty() ? 0 : totals.back()) + weight / (1 << copy.visits[j]));
      }
    }
    effort += kRun / 8;
  }
}

std::vector<int> Chooser::seeds(int count) {
  std::vector<int> drawn;
  while (std::ssize(drawn) < count && !candidates.empty()) {
    auto place = std::ranges::lower_bound(totals, random.uniform(draws++) * totals.back());
    drawn.push_back(candidates[std::min<size_t>(place - totals.begin(), candidates.size() - 1)]);
  }
  return drawn;
}

std::vector<int> Chooser::grown(std::span<const int> from, size_t at_once, int size, bool must_disagree) {
  auto barred = [&](int j) { return is_barred(j, must_disagree); };
  Growth growth(model, {x.data(), guidance.rest, guidance.reluctance, barred, &copy.long_rows},
                static_cast<long long>(random.key) + draws++);
  growth.set_coupling_delay(neighbourhood.coupling_delay);
  std::vector<int> members =
      growth.grow(from, at_once, size, frees_all_continuous ? 0 : neighbourhood.spread);
  effort += growth.effort;
  return members;
}

std::vector<int> Chooser::with_slacks(std::span<const int> columns) {
  std::vector<int> members(columns.begin(), columns.end());
  ScratchFlags is_seen(model.m);
  for (int j : columns) {
    for (int e = model.column_start[j]; e < model.column_start[j + 1]; e++) {
      int i = model.column_constraint[e];
      if (i >= model.m || is_seen[i]) {
        continue;
      }
      is_seen.set(i, 1);
      if (copy.long_rows.place_of(i) >= 0) {
        std::ranges::transform(copy.long_rows.slacks_of(i), std::back_inserter(members), &Entry::index);
        continue;
      }
      std::copy_if(model.row_column + model.row_start[i], model.row_column + model.row_start[i + 1],
                   std::back_inserter(members),
                   [&](int other) { return model.column_start[other + 1] - model.column_start[other] == 1; });
    }
  }
  return members;
}

template <class Test>
void Chooser::add_columns(std::vector<int>& members, Test test) {
  for (int j = 0; j < model.n; j++) {
    if (test(j)) {
      members.push_back(j);
    }
  }
  effort += model.n / 8;
}

std::vector<int> Chooser::draw(int size) {
  std::vector<int> members;
  Shape shape = neighbourhood.shape;
  if (shape == Shape::kEverything) {
    add_columns(members, [](int /*j*/) { return true; });
  } else if (shape == Shape::kGiven) {
    members = with_slacks(neighbourhood.given);
  } else if (shape == Shape::kDisagreement && has_seen_all && std::ssize(candidates) <= size) {
    members = grown(candidates, candidates.size(), size, false);  // Their neighbours make up the size.
  } else {
    members = grown(seeds(std::min(size, tuned::steps::kSeeds)), 1, size, shape == Shape::kDisagreement);
  }
  if (shape == Shape::kRelease) {
    add_columns(members, [&](int j) { return is_open_integer(j) && !is_used(j); });
  }
  if (frees_all_continuous) {
    // The variable of a switch that is off comes with its binary, or not at all.
    add_columns(members,
                [&](int j) { return model.integrality[j] == 0 && (x[j] != 0 || !is_in_switch(model, j)); });
  }
  std::ranges::sort(members);
  members.erase(std::ranges::unique(members).begin(), members.end());
  return members;
}

}  // namespace gd
