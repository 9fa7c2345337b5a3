// Conflict analysis: from a dead end, back along the reasons on the trail, to a clause that forbids it.
#pragma once
#include <optional>
#include <queue>

#include "base/scratch.h"
#include "domain/clauses.h"

namespace gd {

struct Learnt {
  // Its first literal is the only one of the conflict's level, and its second is from the level to jump back
  // to. It is empty if the conflict needs no decision.
  std::vector<BoundLiteral> clause;
  int jump_level = 0;
  int levels = 0;             // The number of decision levels among its literals.
  std::vector<int> involved;  // The integers that the analysis has met.
};

// It stops at the first unique implication point. A continuous column's bound is always replaced by its
// reason, so that clauses are on integers alone. Each decision must be one bound on an integer.
class ConflictAnalysis {
 public:
  long long effort = 0;  // Entries touched.

  ConflictAnalysis(Domain& domain, Clauses& clauses)
      : domain(domain),
        model(domain.model),
        clauses(clauses),
        root_lower(domain.lower),
        root_upper(domain.upper) {}

  // The bounds so far hold without any decision, and will never be undone.
  void note_root();

  // For the conflict that the last propagation has ended with.
  const Learnt& analyse_conflict();

  // For a valid row `terms <= side` that the bounds violate, such as the proof of an infeasible LP. If they
  // do not violate it, the clause forbids just the present decisions.
  const Learnt& analyse_proof(RowTerms terms, double side);

 private:
  // A bound that must be explained, and the place on the trail before which its reasons lie. A conflict has
  // none.
  struct Target {
    int time;
    std::optional<BoundLiteral> literal;
  };
  // A bound that an explanation rests on, and the place on the trail of the change that gives it.
  struct Premise {
    int place;
    BoundLiteral literal;
  };
  struct Contribution {
    double gain;  // By which a column's bound has raised a row's least activity since the root.
    double coefficient;
    int column;
    double bound;
  };
  Domain& domain;
  const Model& model;
  Clauses& clauses;
  std::vector<double> root_lower;
  std::vector<double> root_upper;
  int root_mark = 0;
  std::priority_queue<int> pending;  // Places on the trail.
  std::vector<BoundLiteral>
      needed;  // By place: the weakest bound that would do. Its key is -1 unless pending.
  std::vector<Contribution> contributions;
  std::vector<Premise> premises;   // Of the explanations under way.
  std::vector<Premise> in_clause;  // The bounds that the clause denies, the latest first.
  std::vector<int> judged;         // The places that minimisation has entered in `needed`.
  Learnt learnt;

  void begin();
  void make_premises_pending();
  const Learnt& resolve();
  void minimise();
  bool follows_from_clause(Premise premise, const ScratchFlags& has_level, int depth);
  double bound_at(int j, bool is_upper, int time) const;
  void require(BoundLiteral literal, int time);
  void require_as_it_was(int j, bool is_upper, int time);
  void require_decisions();
  void explain(int reason, Target target);
  void explain_switch(int s, Target target);
  void explain_row(int row, Target target);
  bool explain_side(RowTerms terms, double sign, double side, Target target);
  bool explain_by_choice(int row, double sign, double side, Target target);
  double least_term(int j, double a, Target target);
  void require_contributions(double slack, int time);
};

}  // namespace gd
