#include "lp/scaled_lp.h"

#include <algorithm>

namespace gd {
namespace {

constexpr double kPrimalTolerance = 2e-8;  // Several such errors can meet in a row, and must pass kAccept.

// The smallest and the largest size among some entries.
struct Spread {
  double least = kInfinity;
  double most = 0;

  void add(double value) {
    least = std::min(least, std::fabs(value));
    most = std::max(most, std::fabs(value));
  }

  // The power of two that is nearest to their geometric mean.
  double middle() const { return most > 0 ? std::ldexp(1, std::ilogb(std::sqrt(2 * least * most))) : 1; }
};

}  // namespace

void ScaledLp::load(const LinearProgram& lp) {
  n = lp.columns();
  m = lp.rows();
  scale(lp);
  lower.resize(variables());
  upper.resize(variables());
  tolerance.resize(variables());
  cost.assign(variables(), 0);
  for (int v = 0; v < variables(); v++) {
    lower[v] = (v < n ? lp.lower[v] : lp.row_lower[v - n]) / unit[v];
    upper[v] = (v < n ? lp.upper[v] : lp.row_upper[v - n]) / unit[v];
    double effect = unit[v];  // Of a unit of v, on itself or on one of its rows.
    for (Entry entry : columns[v]) {
      effect = std::max(effect, std::fabs(entry.value) * unit[n + entry.index]);
    }
    tolerance[v] = std::clamp(kPrimalTolerance / effect, 1e-11, kPrimalTolerance);
    if (v < n) {
      cost[v] = lp.cost[v] * unit[v];
    }
  }
}

// Brings each row's, then each column's, extreme entries equally close to one.
void ScaledLp::scale(const LinearProgram& lp) {
  std::vector<Spread> row_spreads(m);
  for (size_t e = 0; e < lp.index.size(); e++) {
    row_spreads[lp.index[e]].add(lp.value[e]);
  }
  unit.resize(variables());
  for (int i = 0; i < m; i++) {
    unit[n + i] = row_spreads[i].middle();
  }
  columns.clear();
  for (int j = 0; j < n; j++) {
    Spread spread;
    for (int e = lp.start[j]; e < lp.start[j + 1]; e++) {
      spread.add(lp.value[e] / unit[n + lp.index[e]]);
    }
    unit[j] = 1 / spread.middle();
    for (int e = lp.start[j]; e < lp.start[j + 1]; e++) {
      columns.entries.push_back({lp.index[e], lp.value[e] * unit[j] / unit[n + lp.index[e]]});
    }
    columns.close_line();
  }
  for (int i = 0; i < m; i++) {
    columns.entries.push_back({i, -1});
    columns.close_line();
  }
  columns.transpose_into(rows, m);
}

}  // namespace gd
