// Rows that allow at most one of some literals are cliques of a conflict graph. A clique that takes in every
// literal in conflict with all of its own keeps every solution, has a tighter LP, and makes smaller ones
// redundant.
#include <algorithm>

#include "parameters.h"
#include "presolve/reductions.h"

namespace gd::presolving {
namespace {

// A literal is 2 * column for a binary, and one more for its complement.
struct Clique {
  int row;
  std::vector<int> literals;
  bool removable;  // The row says nothing else.
};

std::vector<Clique> cliques_of(const Workspace& model) {
  std::vector<Clique> cliques;
  for (size_t i = 0; i < model.rows.size(); i++) {
    const Row& row = model.rows[i];
    auto is_unit = [&](Entry term) { return model.is_binary(term.index) && std::fabs(term.value) == 1; };
    if (!row.alive || row.terms.size() < 2 || !std::ranges::all_of(row.terms, is_unit)) {
      continue;
    }
    for (double sign : {1.0, -1.0}) {
      double room = sign > 0 ? row.upper : -row.lower;
      Clique clique{int(i), {}, std::isinf(sign > 0 ? row.lower : row.upper)};
      for (auto [j, value] : row.terms) {
        room += sign * value < 0;
        clique.literals.push_back(2 * j + (sign * value < 0));
      }
      if (room == 1) {
        cliques.push_back(std::move(clique));
      }
    }
  }
  return cliques;
}

class Merger {
 public:
  explicit Merger(Workspace& model)
      : model(model),
        cliques(cliques_of(model)),
        holding(2 * model.n),
        seen_at(2 * model.n),
        shared(cliques.size()) {
    for (size_t c = 0; c < cliques.size(); c++) {
      for (int literal : cliques[c].literals) {
        holding[literal].push_back(int(c));
      }
    }
  }

  void run() {
    for (const Clique& clique : cliques) {
      if (effort > tuned::presolve::kMergingBudget) {
        return;
      }
      if (clique.removable && model.rows[clique.row].alive &&
          clique.literals.size() <= tuned::presolve::kLongestExtended) {
        std::vector<int> literals = extended(clique.literals);
        if (literals.size() > clique.literals.size() && remove_parts(literals, clique.row)) {
          rewrite(clique.row, literals);
        }
      }
    }
  }

 private:
  Workspace& model;
  std::vector<Clique> cliques;            // As they were at first.
  std::vector<std::vector<int>> holding;  // The cliques of each literal.
  std::vector<int> seen_at;               // By literal: the last pass that met it.
  std::vector<size_t> shared;             // By clique. Zero between uses.
  int passes = 0;
  long long effort = 0;

  // Visits each literal of another column that is in conflict with this one.
  template <class Visit>
  void for_neighbours(int literal, Visit visit) {
    passes++;
    for (int c : holding[literal]) {
      for (int other : cliques[c].literals) {
        if (other / 2 != literal / 2 && std::exchange(seen_at[other], passes) != passes) {
          visit(other);
        }
      }
      effort += 4 + cliques[c].literals.size();
    }
  }

  std::vector<int> extended(std::vector<int> literals) {
    std::vector<int> candidates;
    for_neighbours(literals[0], [&](int other) { candidates.push_back(other); });
    for (size_t checked = 1; !candidates.empty(); checked++) {
      if (checked == literals.size()) {
        literals.push_back(candidates.front());
      }
      for_neighbours(literals[checked], [](int /*other*/) {});
      std::erase_if(candidates, [&](int other) { return seen_at[other] != passes; });
    }
    return literals;
  }

  // Removes the other rows that these literals make redundant. Returns whether there were any.
  bool remove_parts(const std::vector<int>& literals, int own_row) {
    bool any = false;
    for (int literal : literals) {
      for (int c : holding[literal]) {
        const Clique& part = cliques[c];
        Row& row = model.rows[part.row];
        bool is_as_it_was = row.alive && row.terms.size() == part.literals.size();
        if (++shared[c] == part.literals.size() && part.removable && is_as_it_was && part.row != own_row) {
          row.alive = false;
          any = true;
        }
      }
      effort += 2 * holding[literal].size();
    }
    for (int literal : literals) {
      for (int c : holding[literal]) {
        shared[c] = 0;
      }
    }
    return any;
  }

  void rewrite(int i, std::vector<int> literals) {
    std::ranges::sort(literals);
    Row& row = model.rows[i];
    row = {.terms = {}, .lower = -kInfinity, .upper = 1};
    for (int literal : literals) {
      row.terms.push_back({literal / 2, literal % 2 ? -1.0 : 1.0});
      row.upper -= literal % 2;
    }
  }
};

}  // namespace

void merge_cliques(Workspace& model) {
  Merger(model).run();
}

}  // namespace gd::presolving
