#include "domain/analysis.h"

#include <algorithm>

#include "parameters.h"

namespace gd {
namespace {

// The key of a place in `needed` whose change does not follow from the clause.
constexpr int kIndependent = -2;

// Both are bounds on the same side of one column.
bool implies(BoundLiteral known, BoundLiteral wanted) {
  return wanted.is_upper() ? known.value <= wanted.value : known.value >= wanted.value;
}

}  // namespace

void ConflictAnalysis::note_root() {
  for (const Change& change : domain.changes_since(root_mark)) {
    root_lower[change.column] = domain.lower[change.column];
    root_upper[change.column] = domain.upper[change.column];
  }
  root_mark = domain.mark();
}

const Learnt& ConflictAnalysis::analyse_conflict() {
  begin();
  explain(clauses.conflict(), {domain.mark(), std::nullopt});
  return resolve();
}

const Learnt& ConflictAnalysis::analyse_proof(RowTerms terms, double side) {
  begin();
  if (!explain_side(terms, 1, side, {domain.mark(), std::nullopt})) {
    require_decisions();
  }
  return resolve();
}

void ConflictAnalysis::begin() {
  needed.resize(std::max<size_t>(needed.size(), domain.mark()), {-1, 0});
  learnt.clause.clear();
  learnt.involved.clear();
  learnt.jump_level = 0;
  learnt.levels = 0;
  in_clause.clear();
}

void ConflictAnalysis::make_premises_pending() {
  for (auto [place, literal] : premises) {
    if (needed[place].key < 0) {
      pending.push(place);
      needed[place] = literal;
    } else if (!implies(needed[place], literal)) {
      needed[place] = literal;
    }
  }
  premises.clear();
}

const Learnt& ConflictAnalysis::resolve() {
  ScratchFlags is_in_clause(2 * model.n);
  make_premises_pending();
  while (!pending.empty()) {
    int place = pending.top();
    pending.pop();
    BoundLiteral literal = std::exchange(needed[place], {-1, 0});
    const Change& change = domain.trail[place];
    bool is_integer = model.integrality[change.column] > 0;
    if (is_integer) {
      learnt.involved.push_back(change.column);
    }
    bool is_last_of_level = pending.empty() || domain.trail[pending.top()].level < change.level;
    if (!is_integer || (in_clause.empty() && !is_last_of_level)) {
      explain(change.reason, {place, literal});
      make_premises_pending();
      continue;
    }
    if (is_in_clause[literal.key]) {
      continue;  // A later and tighter bound of the same column implies this one.
    }
    is_in_clause.set(literal.key, 1);
    in_clause.push_back({place, literal});
  }
  minimise();
  int last_level = -1;
  for (auto [place, literal] : in_clause) {
    int level = domain.trail[place].level;
    learnt.jump_level = learnt.clause.size() == 1 ? level : learnt.jump_level;
    learnt.levels += std::exchange(last_level, level) != level;
    learnt.clause.push_back(literal.negated());
  }
  effort += 20 * learnt.involved.size();
  return learnt;
}

// Leaves out each bound that earlier bounds of the clause imply. The first bound always stays.
void ConflictAnalysis::minimise() {
  if (in_clause.size() <= 2) {
    return;
  }
  ScratchFlags has_level(domain.trail[in_clause.front().place].level + 1);
  for (auto [place, literal] : in_clause) {
    has_level.set(domain.trail[place].level, 1);
    needed[place] = literal;
    judged.push_back(place);
  }
  auto is_redundant = [&](Premise own) { return follows_from_clause(own, has_level, 0); };
  in_clause.erase(std::remove_if(in_clause.begin() + 1, in_clause.end(), is_redundant), in_clause.end());
  for (int place : judged) {
    needed[place].key = -1;
  }
  judged.clear();
}

// Whether every path back from the bound's reason ends at a bound of the clause. Meanwhile `needed` has the
// bounds that are known to hold wherever those of the clause do.
bool ConflictAnalysis::follows_from_clause(Premise premise, const ScratchFlags& has_level, int depth) {
  const Change& change = domain.trail[premise.place];
  if (change.reason == kNoReason || !has_level[change.level] ||
      depth > tuned::conflicts::kDeepestImplication) {
    return false;
  }
  bool is_row = change.reason >= 0 && (change.reason < model.m || change.reason >= model.m + model.k);
  if (is_row && domain.terms_of(change.reason).length > tuned::conflicts::kLongestMinimisingRow) {
    return false;
  }
  size_t first = premises.size();
  explain(change.reason, {premise.place, premise.literal});
  effort += 10;
  bool follows = true;
  for (size_t k = first; follows && k < premises.size(); k++) {
    Premise own = premises[k];
    if (needed[own.place].key == -1) {
      bool own_follows = follows_from_clause(own, has_level, depth + 1);
      needed[own.place] = own_follows ? own.literal : BoundLiteral{kIndependent, 0};
      judged.push_back(own.place);
    }
    follows = needed[own.place].key == own.literal.key && implies(needed[own.place], own.literal);
  }
  premises.resize(first);
  return follows;
}

double ConflictAnalysis::bound_at(int j, bool is_upper, int time) const {
  double bound = is_upper ? domain.upper[j] : domain.lower[j];
  for (int place = domain.latest[j]; place >= time; place = domain.trail[place].previous) {
    bound = is_upper ? domain.trail[place].upper : domain.trail[place].lower;
  }
  return bound;
}

// The bound holds before `time`. Its first change that says as much becomes part of the conflict.
void ConflictAnalysis::require(BoundLiteral literal, int time) {
  int place = domain.latest[literal.column()];
  for (; place >= root_mark; place = domain.trail[place].previous) {
    const Change& change = domain.trail[place];
    if (place < time && !implies({literal.key, literal.is_upper() ? change.upper : change.lower}, literal)) {
      break;
    }
  }
  if (place >= root_mark) {
    premises.push_back({place, literal});
  }
}

void ConflictAnalysis::require_as_it_was(int j, bool is_upper, int time) {
  require(BoundLiteral::of(j, is_upper, bound_at(j, is_upper, time)), time);
}

void ConflictAnalysis::require_decisions() {
  for (int place = root_mark; place < domain.mark(); place++) {
    const Change& change = domain.trail[place];
    if (change.reason == kNoReason) {
      bool is_upper = bound_at(change.column, true, place + 1) < change.upper;
      require_as_it_was(change.column, is_upper, place + 1);
    }
  }
  effort += domain.mark() - root_mark;
}

void ConflictAnalysis::explain(int reason, Target target) {
  if (Clauses::is_clause(reason)) {
    clauses.note_use(reason);
    for (BoundLiteral literal : clauses.literals_of(reason)) {
      if (!target.literal || literal.key != target.literal->key) {
        require(literal.negated(), target.time);
      }
    }
    effort += 3 * clauses.literals_of(reason).size();
  } else if (reason == kNoReason) {
    require_decisions();
  } else if (reason >= model.m && reason < model.m + model.k) {
    explain_switch(int(reason - model.m), target);
  } else {
    explain_row(reason, target);
  }
}

void ConflictAnalysis::explain_switch(int s, Target target) {
  int y = model.switch_variable[s];
  int z = model.switch_binary[s];
  bool on_is_upper = !model.switch_on[s];  // Which of the binary's bounds turns the switch on.
  int explained = target.literal ? target.literal->column() : -1;
  bool is_on = bound_at(z, on_is_upper, target.time) == model.switch_on[s];
  bool is_off = bound_at(z, !on_is_upper, target.time) != model.switch_on[s];
  if (explained == z) {
    return require_as_it_was(y, target.literal->is_upper() != on_is_upper, target.time);
  }
  if (is_on || is_off) {
    require_as_it_was(z, is_on == on_is_upper, target.time);
  }
  if (explained < 0 && !is_on) {
    require_as_it_was(y, false, target.time);
  }
  if (explained < 0 && !is_off) {
    require_as_it_was(y, true, target.time);
  }
}

void ConflictAnalysis::explain_row(int row, Target target) {
  RowTerms terms = domain.terms_of(row);
  auto [lower, upper] = domain.sides_of(row);
  if (explain_side(terms, 1, upper, target) || explain_side(terms, -1, -lower, target)) {
    return;
  }
  int choice = row < model.m ? model.row_choice[row] : -1;
  if (choice >= 0 &&
      (explain_by_choice(row, 1, upper, target) || explain_by_choice(row, -1, -lower, target))) {
    return;
  }
  // Rounding has blurred the argument, so it rests on every bound that propagation has seen.
  for (RowTerms seen : {terms, domain.terms_of(choice >= 0 ? choice : row)}) {
    for (int e = 0; e < seen.length; e++) {
      require_as_it_was(seen.column[e], false, target.time);
      require_as_it_was(seen.column[e], true, target.time);
    }
  }
}

// The least value of a term at the target's time, with the target's bound denied. Lists what that rests on.
double ConflictAnalysis::least_term(int j, double a, Target target) {
  if (target.literal && j == target.literal->column()) {
    if (target.literal->is_upper() != (a > 0)) {
      return -kInfinity;  // This side of the row has not given that bound.
    }
    return a * (model.integrality[j] > 0 ? target.literal->negated() : *target.literal).value;
  }
  double at_root = a > 0 ? root_lower[j] : root_upper[j];
  double bound = domain.latest[j] < root_mark ? at_root : bound_at(j, a < 0, target.time);
  if (bound != at_root) {
    contributions.push_back({a * (bound - at_root), a, j, bound});
  }
  return a * bound;
}

// Whether `sign * terms <= side` implies the target. If so, the bounds that it needs join the conflict.
bool ConflictAnalysis::explain_side(RowTerms terms, double sign, double side, Target target) {
  if (side == kInfinity) {
    return false;
  }
  contributions.clear();
  double least = 0;
  double size = 0;
  for (int e = 0; e < terms.length && least > -kInfinity; e++) {
    double term = least_term(terms.column[e], sign * terms.value[e], target);
    least += term;
    size += std::fabs(term);
    effort++;
  }
  // A continuous column's bound is where the row just holds. Any other target makes it fail.
  bool is_exact = target.literal && model.integrality[target.literal->column()] == 0;
  double error = 2 * kRoundoff * size;
  if (least == -kInfinity || !(least - side > (is_exact ? -error - kZero : 0))) {
    return false;
  }
  require_contributions(least - side - error - 2 * kFeasible, target.time);
  return true;
}

// Small contributions are left out, and the others weakened, while the row stays violated by `slack`.
void ConflictAnalysis::require_contributions(double slack, int time) {
  if (slack > 0 && contributions.size() > 1) {
    auto smaller_then_later = [&](const Contribution& own) {
      return std::tuple(own.gain, -domain.latest[own.column]);
    };
    std::ranges::sort(contributions, {}, smaller_then_later);
    effort += 8 * contributions.size();
  }
  for (auto [gain, a, j, bound] : contributions) {
    if (gain <= slack) {
      slack -= gain;
      continue;
    }
    double spare = larger(slack, 0) / std::fabs(a);
    spare = model.integrality[j] > 0 ? std::floor(spare) : spare;
    slack -= spare * std::fabs(a);
    require(BoundLiteral::of(j, a < 0, a > 0 ? bound - spare : bound + spare), time);
  }
}

// As `explain_side`, for a row in which exactly one option of a choice adds its coefficient.
bool ConflictAnalysis::explain_by_choice(int row, double sign, double side, Target target) {
  if (side == kInfinity) {
    return false;
  }
  int choice = model.row_choice[row];
  RowTerms terms = domain.terms_of(row);
  contributions.clear();
  double rest = 0;
  bool denies_option = false;
  Line options;
  ScratchFlags is_in_row(model.n);
  for (int e = 0; e < terms.length; e++) {
    int j = terms.column[e];
    double a = sign * terms.value[e];
    if (model.column_choice[j] != choice) {
      rest += least_term(j, a, target);
    } else if (target.literal && j == target.literal->column()) {
      denies_option = target.literal->is_upper();
      rest += denies_option ? a : -kInfinity;
    } else {
      options.push_back({j, a});
      is_in_row.set(j, 1);
    }
  }
  RowTerms all = domain.terms_of(choice);
  effort += 2 * (terms.length + all.length);
  for (int e = 0; e < all.length; e++) {
    if (!is_in_row[all.column[e]]) {
      options.push_back({all.column[e], 0});
    }
  }
  // The options that would let the row hold must all be closed.
  bool is_exact = target.literal && model.integrality[target.literal->column()] == 0;
  double room = side - rest - (is_exact ? kFeasible : 0);
  std::erase_if(options, [&](Entry option) { return denies_option || option.value > room; });
  auto is_open = [&](Entry option) { return bound_at(option.index, true, target.time) > 0; };
  if (rest == -kInfinity || (denies_option && room >= 0) || std::ranges::any_of(options, is_open)) {
    return false;
  }
  for (Entry option : options) {
    require(BoundLiteral::of(option.index, true, 0), target.time);
  }
  require_contributions(denies_option ? -room - 2 * kFeasible : 0, target.time);
  return true;
}

}  // namespace gd
