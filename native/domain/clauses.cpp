#include "domain/clauses.h"

#include <algorithm>
#include <utility>

#include "parameters.h"

namespace gd {

std::span<const BoundLiteral> Clauses::literals_of(int reason) const {
  const Clause& clause = clauses[index_of(reason)];
  return std::span(literals).subspan(clause.start, clause.length);
}

void Clauses::impose(BoundLiteral literal, int reason) {
  domain.restrict(literal.column(), literal.is_upper() ? -kInfinity : literal.value,
                  literal.is_upper() ? literal.value : kInfinity, reason);
}

// Returns the reason that stands for it.
int Clauses::store(std::span<const BoundLiteral> clause, int levels, long long last_use) {
  int index = int(clauses.size());
  clauses.push_back({literals.size(), int(clause.size()), levels, last_use});
  literals.insert(literals.end(), clause.begin(), clause.end());
  watches[clause[0].key].push_back({index, clause[0].value, clause[1]});
  watches[clause[1].key].push_back({index, clause[1].value, clause[0]});
  return reason_of(index);
}

void Clauses::learn(std::span<const BoundLiteral> clause, int levels) {
  learnt++;
  impose(clause[0], clause.size() > 1 ? store(clause, levels, learnt) : kNoReason);
}

bool Clauses::adopt(std::span<const BoundLiteral> clause) {
  return adopt(clause, int(clause.size()), learnt);
}

bool Clauses::adopt(std::span<const BoundLiteral> clause, int levels, long long last_use) {
  std::vector<BoundLiteral> open;
  for (BoundLiteral literal : clause) {
    if (is_true(literal)) {
      return true;
    }
    if (!is_false(literal)) {
      open.push_back(literal);
    }
  }
  if (open.size() == 1) {
    impose(open[0], kNoReason);
  } else if (open.size() > 1) {
    store(open, levels, last_use);
  }
  return !open.empty();
}

// Gives each clause whose watched literal has become false another one, or imposes its last open literal.
bool Clauses::visit_watches(int key) {
  std::vector<Watch>& list = watches[key];
  effort += list.size();
  for (size_t w = 0; w < list.size();) {
    Watch& watch = list[w];
    if (is_true(watch.blocker) || !is_false({key, watch.value})) {
      w++;
      continue;
    }
    BoundLiteral* own = literals.data() + clauses[watch.clause].start;
    BoundLiteral* end = own + clauses[watch.clause].length;
    if (own[0].key == key) {  // No two literals of a clause have the same key.
      std::swap(own[0], own[1]);
    }
    watch.blocker = own[0];
    if (is_true(own[0])) {
      w++;
      continue;
    }
    BoundLiteral* open = std::find_if(own + 2, end, [&](BoundLiteral literal) { return !is_false(literal); });
    effort += 4 + (open - own) / 2;
    if (open != end) {
      std::swap(own[1], *open);
      watches[own[1].key].push_back({watch.clause, own[1].value, own[0]});
      watch = list.back();
      list.pop_back();
      continue;
    }
    if (is_false(own[0])) {
      failed_clause = reason_of(watch.clause);
      return false;
    }
    impose(own[0], reason_of(watch.clause));
    w++;
  }
  return true;
}

bool Clauses::propagate() {
  while (domain.propagate()) {
    int mark = domain.mark();
    for (; seen_changes < domain.mark(); seen_changes++) {
      Change change = domain.trail[seen_changes];
      int j = change.column;
      // A falling upper bound makes lower bounds false, and a rising lower bound makes upper bounds false.
      if ((domain.upper[j] < change.upper && !visit_watches(2 * j)) ||
          (domain.lower[j] > change.lower && !visit_watches(2 * j + 1))) {
        return false;
      }
    }
    if (domain.mark() == mark) {
      return true;
    }
  }
  return false;
}

void Clauses::undo(int mark) {
  domain.undo(mark);
  seen_changes = std::min(seen_changes, mark);
  failed_clause = kNoReason;
}

void Clauses::forget_some() {
  using namespace tuned::conflicts;
  size_t most = kFirstClauses + size_t(kClauseGrowth * std::sqrt(double(learnt)));
  if (clauses.size() < most && literals.size() < kMostLiterals) {
    return;
  }
  std::vector<Clause> old = std::exchange(clauses, {});
  std::vector<BoundLiteral> old_literals = std::exchange(literals, {});
  auto worth = [](const Clause& clause) {
    return std::pair(clause.levels <= kLastingLevels, clause.last_use);
  };
  std::ranges::stable_sort(old, std::greater{}, worth);
  for (std::vector<Watch>& list : watches) {
    list.clear();
  }
  for (size_t c = 0; c < old.size() / 2 && 2 * literals.size() < kMostLiterals; c++) {
    adopt(std::span(old_literals).subspan(old[c].start, old[c].length), old[c].levels, old[c].last_use);
  }
  effort += old_literals.size() + watches.size();
}

}  // namespace gd
