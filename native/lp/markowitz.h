// Gaussian elimination of the part of a basis that no singleton reaches, with pivots that cause little fill.
#pragma once
#include "base/sparse.h"

namespace gd {

// Lists the members of a set by their counts.
class CountLists {
 public:
  void reset(int members, int largest_count);
  void insert(int member, int count);
  void remove(int member);
  int first(int count) const { return head[count]; }
  int after(int member) const { return next[member]; }

 private:
  std::vector<int> head;
  std::vector<int> next;
  std::vector<int> previous;  // For the first of a list, minus its count minus one.
};

class Markowitz {
 public:
  struct Pivot {
    int column = -1;
    Entry entry = {-1, 0};
  };
  long long effort = 0;  // Entries touched.

  // Takes the `active` columns. A row with a `position` has its pivot already.
  void start(const Lines& chosen, const std::vector<char>& active, const std::vector<int>& position);

  // Its column is -1 if only dependent columns are left.
  Pivot choose(double threshold);

  // Returns all entries of the pivot's column, valid until the next call.
  const Line& eliminate(Pivot pivot);

 private:
  int largest_count = 0;
  std::vector<Line> open;              // Each column's entries in rows without a pivot,
  std::vector<Line> closed;            // and those in the others.
  std::vector<double> largest;         // Among the open ones; negative if not known.
  std::vector<std::vector<int>> rows;  // The columns of each row's open entries.
  CountLists columns_by_count;
  CountLists rows_by_count;
  std::vector<double> multiplier;  // By row, during an elimination.
  std::vector<int> seen_in;        // By row: the number of the last update that met it.
  int updates = 0;

  bool is_stable(int c, double value, double threshold);
  void update(int c, Pivot pivot);
};

}  // namespace gd
