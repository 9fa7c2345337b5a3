#include "presolve/postsolve.h"

namespace gd {
namespace {

double activity_at(const Line& terms, const std::vector<double>& x) {
  double sum = 0;
  for (Entry term : terms) {
    sum += term.value * x[term.index];
  }
  return sum;
}

}  // namespace

void Substitution::undo(std::vector<double>& x) const {
  x[column] = constant + activity_at(terms, x);
}

void AbsorbingColumn::undo(std::vector<double>& x) const {
  double value = start;
  for (const RemovedRow& row : rows) {
    double rest = activity_at(row.other_terms, x);
    Range left = range_left(row.sides, row.coefficient, {rest, rest});
    if (is_integer) {
      double tolerance = kZero / larger(1, std::fabs(row.coefficient));
      left = {std::ceil(left.lower - tolerance), std::floor(left.upper + tolerance)};
    }
    value = smaller(larger(value, left.lower), left.upper);
  }
  x[column] = value;
}

std::vector<double> Postsolve::restore(std::span<const double> x) const {
  std::vector<double> whole(columns);
  for (size_t c = 0; c < kept.size(); c++) {
    whole[kept[c]] = x[c];
  }
  for (auto last = steps.rbegin(); last != steps.rend(); ++last) {
    std::visit([&](const auto& step) { step.undo(whole); }, *last);
  }
  return whole;
}

}  // namespace gd
