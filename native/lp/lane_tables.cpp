#include "lp/lane_tables.h"

#include <algorithm>

#include "guide.h"
#include "pdhg_rules.h"

namespace gd {
namespace {

// The columns and then the rows, each with the numbers of the other kind as lines.
Lines lines_of(const Relaxation& lp) {
  Lines columns;
  columns.clear();
  for (int c : lp.column) {
    for (int e = c < 0 ? 0 : lp.start[c]; c >= 0 && e < lp.start[c + 1]; e++) {
      columns.entries.push_back({lp.index[e], lp.value[e]});
    }
    columns.close_line();
  }
  Lines rows;
  columns.transpose_into(rows, lp.rows());
  for (Entry& entry : columns.entries) {
    entry.index += lp.n_free;
  }
  for (int i = 0; i < lp.rows(); i++) {
    columns.entries.insert(columns.entries.end(), rows[i].begin(), rows[i].end());
    columns.close_line();
  }
  return columns;
}

}  // namespace

LaneTables::LaneTables(const Model& model, const Subproblem& subproblem, const Relaxation& lp,
                       const LaneRoot& root, int part_size)
    : n_integers(lp.n_integers), n_columns(lp.n_free), n_lines(lp.n_free + lp.rows()) {
  Lines lines = lines_of(lp);
  store_columns(model, subproblem, lp, root);
  store_rows(lp, root, lines);
  std::vector<double> reach;
  for (int p = 0; p < n_columns; p++) {
    reach.push_back(root.column_reach[subproblem.free[p]]);
  }
  for (int row : lp.origin) {
    reach.push_back(root.row_reach[row]);
  }
  store_steps(lines, reach);
  store_switches(model, subproblem, root);
  store_entries(lines, part_size);
}

void LaneTables::store_columns(const Model& model, const Subproblem& subproblem, const Relaxation& lp,
                               const LaneRoot& root) {
  for (int p = 0; p < n_columns; p++) {
    int j = subproblem.free[p];
    int c = lp.column[p];
    double middle = float(p < n_integers ? std::floor(root.x[j]) : root.x[j]);
    double most = c < 0 ? subproblem.upper[j] : smaller(subproblem.upper[j], lp.upper[c]);
    double least = c < 0 ? subproblem.lower[j] : larger(subproblem.lower[j], lp.lower[c]);
    centre.push_back(float(middle));
    origin.push_back(float(root.x[j] - middle));
    lower.push_back(float(smaller(least, most) - middle));
    upper.push_back(float(most - middle));
    cost.push_back(float(model.cost[j]));
    double reduced = model.cost[j];
    for (int e = c < 0 ? 0 : lp.start[c]; c >= 0 && e < lp.start[c + 1]; e++) {
      reduced -= lp.value[e] * float(root.prices[lp.origin[lp.index[e]]]);
    }
    reduced_cost.push_back(float(reduced));
    if (p < n_integers) {
      rest.push_back(float(root.rest[j] - middle));
      direction.push_back(rises_into_use(model, j) ? 1 : -1);
    }
  }
}

void LaneTables::store_rows(const Relaxation& lp, const LaneRoot& root, const Lines& lines) {
  for (int i = 0; i < lp.rows(); i++) {
    double activity = 0;
    for (Entry entry : lines[n_columns + i]) {
      activity += entry.value * centre[entry.index];
    }
    centre.push_back(float(root.prices[lp.origin[i]]));
    origin.push_back(0);
    lower.push_back(float(lp.row_lower[i] - activity));
    upper.push_back(float(lp.row_upper[i] - activity));
  }
}

// As `set_step` of pdhg_rules.h has them. Such steps make scaling needless. A column without entries goes a
// whole unit towards its cheaper bound.
void LaneTables::store_steps(const Lines& lines, std::span<const double> reach) {
  constexpr double kStepRange = 1e25;  // Leaves room in a float for any primal weight.
  for (int line = 0; line < n_lines; line++) {
    double pressure = 0;
    for (Entry entry : lines[line]) {
      pressure += std::fabs(entry.value) * reach[entry.index];
    }
    bool has_cost = line < n_columns && cost[line] != 0;
    double lone_step = has_cost ? 1 / std::fabs(cost[line]) : 1;
    double length = pressure > 0 ? kPdhgStep * reach[line] / pressure : lone_step;
    step.push_back(float(std::clamp(length, 1 / kStepRange, kStepRange)));
  }
}

// A switch that has its binary or its variable fixed is already in the subproblem's bounds.
void LaneTables::store_switches(const Model& model, const Subproblem& subproblem, const LaneRoot& root) {
  std::vector<int> position(model.n, -1);
  for (int p = 0; p < n_columns; p++) {
    position[subproblem.free[p]] = p;
  }
  Guide guide(model, root.x, subproblem.upper, root.linked);
  Lines members;
  members.clear();
  slope_place.assign(n_columns, 0);
  for (int s = 0; s < model.k; s++) {
    int y = model.switch_variable[s];
    int z = model.switch_binary[s];
    if (position[y] < 0 || position[z] < 0) {
      continue;
    }
    double unseen = root.linked[z] ? 0 : larger(model.switch_on[s] ? model.cost[z] : -model.cost[z], 0);
    if (unseen > 0 && !slope_place[position[y]]) {
      slope_place[position[y]] = n_slopes++;
    }
    FlowScale<double> scale = guide.scale_of(s);
    switch_binary.push_back(position[z]);
    switch_variable.push_back(position[y]);
    minimum.push_back(float(position[y] < n_integers ? std::ceil(scale.minimum - kFeasible) : scale.minimum));
    setup.push_back(float(unseen));
    expected.push_back(float(root.expected[y]));
    trickle.push_back(float(scale.trickle));
    usual_flow.push_back(float(scale.usual));
    highest_level.push_back(float(guide.highest_level(z)));
    members.entries.push_back({position[z], 1});
    members.entries.push_back({position[y], 1});
    members.close_line();
  }
  Lines by_column;
  members.transpose_into(by_column, n_columns);
  switch_start = by_column.start;
  for (Entry entry : by_column.entries) {
    switch_of.push_back(entry.index);
  }
}

void LaneTables::store_entries(const Lines& lines, int part_size) {
  std::vector<std::span<const Entry>> pieces;
  auto store = [&](std::span<const Entry> entries) {
    for (Entry entry : entries) {
      index.push_back(entry.index);
      value.push_back(float(entry.value));
    }
  };
  int column_pieces = 0;
  index.reserve(lines.entries.size());
  value.reserve(lines.entries.size());
  for (int line = 0; line < n_lines; line++) {
    std::span<const Entry> entries = lines[line];
    size_t length = entries.size();
    if (length <= size_t(part_size)) {
      store(entries);
    }
    // Pieces of this length leave the line no more entries than each of them has.
    size_t piece_length = std::max(size_t(part_size), size_t(std::sqrt(double(length))));
    for (size_t first = 0; length > size_t(part_size) && first < length; first += piece_length) {
      index.push_back(n_lines + int(pieces.size()));
      value.push_back(1);
      pieces.push_back(entries.subspan(first, std::min(piece_length, length - first)));
      column_pieces += line < n_columns;
    }
    start.push_back(int(index.size()));
  }
  for (std::span<const Entry> piece : pieces) {
    store(piece);
    start.push_back(int(index.size()));
  }
  for (int end : {n_integers, n_columns, n_lines, n_lines + column_pieces, n_lines + int(pieces.size())}) {
    close_parts(end, part_size);
  }
  // A step for whole lanes runs on part 0, which must exist even if there are no lines.
  part_start.push_back(part_start.back());
}

// Divides the lines from the last part's end up to `end`.
void LaneTables::close_parts(int end, int part_size) {
  int size = 0;
  for (int line = part_start.back(); line < end; line++) {
    size += kEntriesPerLine + start[line + 1] - start[line];
    if (size >= part_size || line == end - 1) {
      part_start.push_back(line + 1);
      size = 0;
    }
  }
  part_ends.push_back(int(part_start.size()) - 1);
}

}  // namespace gd
