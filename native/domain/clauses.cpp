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
  watches[clause[0].key].push_back({index, clause.size() == 2, clause[0].value, clause[1]});
  watches[clause[1].key].push_back({index, clause.size() == 2, clause[1].value, clause[0]});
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
  std::vector<BoundLiteral>& open = open_literals;
  open.clear();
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

// All other literals of the clause are false. Returns false if this one is, too.
bool Clauses::impose_last(BoundLiteral literal, int index) {
  if (is_false(literal)) {
    failed_clause = reason_of(index);
    return false;
  }
  impose(literal, reason_of(index));
  return true;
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
    if (watch.is_pair) {
      if (!impose_last(watch.blocker, watch.clause)) {
        return false;
      }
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
      watches[own[1].key].push_back({watch.clause, false, own[1].value, own[0]});
      watch = list.back();
      list.pop_back();
      continue;
    }
    if (!impose_last(own[0], watch.clause)) {
      return false;
    }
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

void Clauses::keep_for_good() {
  lasting_clauses = clauses.size();
  lasting_literals = literals.size();
}

void Clauses::forget_some() {
  using namespace tuned::conflicts;
  size_t most = kFirstClauses + size_t(kClauseGrowth * std::sqrt(double(learnt)));
  if (clauses.size() < lasting_clauses + most && literals.size() < lasting_literals + kMostLiterals) {
    return;
  }
  std::vector<Clause> old = std::exchange(clauses, {});
  std::vector<BoundLiteral> old_literals = std::exchange(literals, {});
  auto readopt = [&](const Clause& clause) {
    adopt(std::span(old_literals).subspan(clause.start, clause.length), clause.levels, clause.last_use);
  };
  auto worth = [](const Clause& clause) {
    return std::pair(clause.levels <= kLastingLevels, clause.last_use);
  };
  std::span<Clause> old_learnt = std::span(old).subspan(lasting_clauses);
  std::ranges::stable_sort(old_learnt, std::greater{}, worth);
  for (std::vector<Watch>& list : watches) {
    list.clear();
  }
  std::ranges::for_each(std::span(old).first(lasting_clauses), readopt);
  keep_for_good();
  for (size_t c = 0; c < old_learnt.size() / 2 && 2 * (literals.size() - lasting_literals) < kMostLiterals;
       c++) {
    readopt(old_learnt[c]);
  }
  effort += old_literals.size() + watches.size();
}

}  // namespace gd
