// The value that a tree's decision gives to each integer, and the order in which it first takes them.
#pragma once
#include <span>
#include <vector>

#include "domain/domain.h"
#include "search/activity_order.h"

namespace gd {

// For each column, the rows that can break as it rises, less those that can break as it falls.
std::vector<int> lock_balance_of(const Formulation& model);

class Phases {
 public:
  long long effort = 0;  // Entries touched.

  Phases(const Domain& domain, std::vector<int> lock_balance, ActivityOrder& order, long long seed);

  // Decisions keep to a point that is a solution. They start at any other point, and may leave it.
  void follow(std::span<const double> x, bool is_solution);

  // The tree's own solution. It leaves the order as it is.
  void keep_to(std::vector<double> solution);

  bool has_solution() const { return guide_is_solution; }
  double guide_of(int j) const { return guide[j]; }

  // While there is no solution: forgets all phases and activities, and takes the next of several ways to
  // begin. The time to a first solution has a heavy tail, and no one way is quick on every model.
  void rephase();

  // Notes the value that an integer has, before the tree takes it back.
  void save(int j) { saved[j] = std::clamp(saved[j], domain.lower[j], domain.upper[j]); }

  // Notes that the trail was free of conflicts up to this length. The longest such trail is the target.
  void note_progress(int length);

  // Within the integer's bounds. A free run follows the saved phases even if there is a solution.
  double value_of(int j, bool is_free_run) const;

 private:
  enum class Profile { kCheapest, kHighestInOrder, kFewestLocks, kGuide };
  const Domain& domain;
  const Model& model;
  std::vector<int> lock_balance;
  ActivityOrder& order;
  long long seed;
  long long draws = 0;
  int rephasings = 0;
  std::vector<double> guide;
  bool guide_is_solution = false;
  std::vector<double> saved;
  std::vector<double> target;  // NaN where it leaves an integer open. Empty while no target is kept.
  int target_length = 0;

  void start_at_guide();
  void start_at_bounds(Profile profile);
};

}  // namespace gd
