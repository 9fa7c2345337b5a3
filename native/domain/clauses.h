// Learnt constraints: disjunctions of bounds on integers. They need no big M, since a switch has its binary.
#pragma once
#include "domain/domain.h"

namespace gd {

// `column >= value`, or `column <= value` if it is an upper bound.
struct BoundLiteral {
  int key;  // Twice the column, plus one for an upper bound.
  double value;

  static BoundLiteral of(int column, bool is_upper, double value) { return {2 * column + is_upper, value}; }
  int column() const { return key >> 1; }
  bool is_upper() const { return key & 1; }

  // For an integer column.
  BoundLiteral negated() const { return {key ^ 1, is_upper() ? value + 1 : value - 1}; }
};

// Propagates its clauses on a domain, with two watched literals each.
class Clauses {
 public:
  long long effort = 0;  // Watches and literals visited.

  explicit Clauses(Domain& domain) : domain(domain), watches(2 * domain.model.n) {}

  // Reasons below kNoReason stand for clauses.
  static bool is_clause(int reason) { return reason < kNoReason; }
  std::span<const BoundLiteral> literals_of(int reason) const;

  bool is_true(BoundLiteral literal) const {
    int j = literal.column();
    return literal.is_upper() ? domain.upper[j] <= literal.value : domain.lower[j] >= literal.value;
  }

  bool is_false(BoundLiteral literal) const {
    int j = literal.column();
    return literal.is_upper() ? domain.lower[j] > literal.value : domain.upper[j] < literal.value;
  }

  void impose(BoundLiteral literal, int reason);

  // Adds a clause whose first literal is open and whose others are false, and imposes the first. The second
  // must be the last that became false. `levels` is the number of decision levels among them.
  void learn(std::span<const BoundLiteral> clause, int levels);

  // Adds a clause from elsewhere, while there is no decision. False if it cannot hold.
  bool adopt(std::span<const BoundLiteral> clause);

  // Propagates the domain and the clauses together. False on a conflict.
  bool propagate();

  // The constraint or the clause that the last `propagate` failed on.
  int conflict() const { return failed_clause == kNoReason ? domain.conflict() : failed_clause; }

  void undo(int mark);

  // Notes that the clause has taken part in a conflict, which keeps it for longer.
  void note_use(int reason) { clauses[index_of(reason)].last_use = learnt; }

  // The clauses so far are never forgotten.
  void keep_for_good();

  // While there is no decision: forgets the less useful half of the clauses, if there are too many.
  void forget_some();

 private:
  struct Clause {
    size_t start;
    int length;
    int levels;
    long long last_use;  // The number of clauses that had been learnt by then.
  };
  struct Watch {
    int clause;
    bool is_pair;          // If so, the blocker is the clause's only other literal.
    double value;          // Of the watched literal.
    BoundLiteral blocker;  // Another literal of the clause. While it is true, the clause need not be read.
  };
  Domain& domain;
  std::vector<BoundLiteral> literals;
  std::vector<Clause> clauses;
  std::vector<std::vector<Watch>> watches;  // By the key of the watched literal.
  int seen_changes = 0;                     // The length of the trail whose watches have been visited.
  int failed_clause = kNoReason;
  long long learnt = 0;
  size_t lasting_clauses = 0;  // The first so many are never forgotten.
  size_t lasting_literals = 0;
  std::vector<BoundLiteral> open_literals;  // Of the clause that is being adopted.

  static int index_of(int reason) { return kNoReason - 1 - reason; }
  static int reason_of(int index) { return kNoReason - 1 - index; }
  int store(std::span<const BoundLiteral> clause, int levels, long long last_use);
  bool adopt(std::span<const BoundLiteral> clause, int levels, long long last_use);
  bool impose_last(BoundLiteral literal, int index);
  bool visit_watches(int key);
};

}  // namespace gd
