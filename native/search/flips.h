// Proposes the steps of an annealing: changes by one, to a few integers that lie near each other in the
// matrix.
#pragma once
#include "search/links.h"

namespace gd {

class Flips {
 public:
  Line step;             // The integers that have been changed, and their former values.
  long long effort = 0;  // Entries touched.

  // Steps are made in `x`. The reduced costs are those of the LP in which all integers are held at `x`.
  Flips(const Formulation& model, const Links& links, std::vector<double>& x,
        const std::vector<double>& reduced, long long seed);

  size_t count() const { return integers.size(); }

  // Makes a step. False if it breaks a row of integers alone.
  bool propose();
  void take_back();

 private:
  const Formulation& model;
  const Links& links;
  std::vector<double>& x;
  const std::vector<double>& reduced;
  Random random;
  int draws = 0;
  long long seed;
  long long proposals = 0;
  std::vector<int> integers;

  double draw() { return random.uniform(draws++); }
  Entry any_of(std::span<const Entry> line) { return line[size_t(draw() * double(line.size()))]; }
  bool is_used(int j) const { return x[j] > model.lower[j]; }
  bool is_changed(int j) const;
  int first_integer();
  int walk_from(int j);
  double appeal(int j) const;
  int neighbour_of(int j);
  bool change(int j, int direction);
  bool mend(int row);
};

}  // namespace gd
