// One round of separation: every kind of cut, and the choice among what they find.
#pragma once
#include "cuts/echelons.h"
#include "cuts/paths.h"

namespace gd::cuts {

class Separation {
 public:
  // Each kind of cut stops after touching about `budget` entries.
  Separation(const Point& point, long long seed, long long budget);

  // `x <= range * gate` and `x >= minimum * literal`, where the LP does not know them yet.
  void add_links();
  void add_paths();

  // Rounds the model's rows, and their sums in which the continuous variables between bounds cancel.
  void add_roundings();

  // Rounds a sum of the LP's rows, such as a row of its tableau.
  void add_rounding_of(const Line& multipliers);

  // Takes those of the earlier cuts that are violated again.
  void revive(std::vector<Cut>& retired);

  // The deepest for their length that differ from each other, with about `entries` terms in all.
  std::vector<Cut> choose(size_t entries);

  long long effort() const { return own_effort + rounder.effort + paths.effort + echelons.effort; }

 private:
  const Point& point;
  Random random;
  long long budget;
  long long own_effort = 0;
  CutList list;
  Rounder rounder;
  PathFinder paths;
  Echelons echelons;
  Sum sum;
  Line terms;

  std::vector<int> shuffled_rows(int stream) const;
  void add_row(int i, double multiplier);
  bool round_sum();
  bool cancel_a_variable(std::vector<int>& rows);
};

}  // namespace gd::cuts
