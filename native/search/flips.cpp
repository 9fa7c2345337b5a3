#include "search/flips.h"

#include <algorithm>

#include "parameters.h"

namespace gd {

Flips::Flips(const Formulation& model, const Links& links, std::vector<double>& x,
             const std::vector<double>& reduced, long long seed)
    : model(model), links(links), x(x), reduced(reduced), random(seed, 0, 0), seed(seed) {
  for (size_t j = 0; j < x.size(); j++) {
    if (model.integer[j] && model.lower[j] < model.upper[j]) {
      integers.push_back(int(j));
    }
  }
}

bool Flips::is_changed(int j) const {
  return std::ranges::find(step, j, &Entry::index) != step.end();
}

int Flips::first_integer() {
  int picks = draw() < tuned::flips::kUsedShare ? tuned::flips::kMostPicks : 1;
  int j = 0;
  do {
    j = integers[size_t(draw() * double(integers.size()))];
  } while (--picks > 0 && !is_used(j));
  return j;
}

// The integer at the end of a random walk through the matrix, or -1.
int Flips::walk_from(int j) {
  int at =
      links.governed[j].empty() || draw() < tuned::flips::kLongRowShare ? j : any_of(links.governed[j]).index;
  int long_rows = 0;
  for (int length = 0; length < tuned::flips::kLongestWalk && !links.columns[at].empty(); length++) {
    std::span<const Entry> row = model.rows[any_of(links.columns[at]).index];
    effort += 10;
    if (row.size() > tuned::flips::kShortRow && draw() > tuned::flips::kLongRowShare * ++long_rows) {
      continue;
    }
    at = any_of(row).index;
    int found = model.integer[at] ? at : links.owner[at];
    if (found >= 0 && !is_changed(found) && draw() < tuned::flips::kArrivalShare) {
      return found;
    }
  }
  return -1;
}

// What a unit of its flows would save, over what it costs to open them.
double Flips::appeal(int j) const {
  double saving = 0;
  for (Entry other : links.governed[j]) {
    saving += larger(0, -reduced[other.index]);
  }
  return saving / (larger(reduced[j], 0) + kFeasible);
}

int Flips::neighbour_of(int j) {
  int best = walk_from(j);
  for (int rivals = 1; rivals < tuned::flips::kRivals && best >= 0 && !is_used(best); rivals++) {
    int rival = walk_from(j);
    if (rival >= 0 && !is_used(rival) && appeal(rival) > appeal(best)) {
      best = rival;
    }
  }
  return best;
}

// By one, if its bounds allow it. A direction of 0 leaves the choice.
bool Flips::change(int j, int direction) {
  if (direction == 0) {
    direction = !is_used(j) || (x[j] < model.upper[j] && draw() < 0.5) ? 1 : -1;
  }
  double value = x[j] + direction;
  if (value < model.lower[j] || value > model.upper[j] || is_changed(j)) {
    return false;
  }
  step.push_back({j, x[j]});
  x[j] = value;
  return true;
}

// Changes further integers until the row holds.
bool Flips::mend(int row) {
  std::span<const Entry> terms = model.rows[row];
  while (step.size() <= tuned::flips::kMostChanges) {
    double activity = 0;
    for (auto [j, value] : terms) {
      activity += value * x[j];
    }
    effort += 2 * terms.size();
    int need = (activity < model.row_lower[row] - kZero) - (activity > model.row_upper[row] + kZero);
    if (need == 0) {
      return true;
    }
    bool has_changed = false;
    for (size_t tries = 0; tries < 2 * terms.size() && !has_changed; tries++) {
      Entry term = any_of(terms);
      has_changed = change(term.index, term.value > 0 ? need : -need);
      effort += 3;
    }
    if (!has_changed) {
      return false;
    }
  }
  return false;
}

bool Flips::propose() {
  random = Random(seed, 0, ++proposals);
  draws = 0;
  effort += 100;
  step.clear();
  int first = first_integer();
  if (!change(first, 0)) {
    return false;
  }
  int opposite = is_used(first) && x[first] > step[0].value ? -1 : 1;
  for (int walks = 0; walks < tuned::flips::kMostWalks &&
                      draw() < (step.size() == 1 ? tuned::flips::kSecondShare : tuned::flips::kFurtherShare);
       walks++) {
    int other = neighbour_of(any_of(step).index);
    if (other >= 0) {
      change(other, step.size() % 2 == 1 && draw() < tuned::flips::kOpposedShare ? opposite : 0);
    }
  }
  for (size_t k = 0; k < step.size(); k++) {
    for (Entry entry : links.columns[step[k].index]) {
      if (links.continuous_terms[entry.index] == 0 && !mend(entry.index)) {
        return false;
      }
    }
  }
  return true;
}

void Flips::take_back() {
  for (auto [j, value] : step) {
    x[j] = value;
  }
}

}  // namespace gd
