#include "lp/lane_tables.h"

#include <algorithm>
#include <numeric>

#include "parameters.h"

namespace gd {
namespace {

using std::vector;

double finite_size(double lower, double upper) {
  return std::max(std::isinf(lower) ? 0 : std::fabs(lower), std::isinf(upper) ? 0 : std::fabs(upper));
}

struct Units {
  vector<double> columns;
  vector<double> rows;
};

// Divides each row and column by the square root of its size: its largest entry, or the sum of them.
void equilibrate(const LinearProgram& lp, bool by_sums, Units& units) {
  auto add = [&](double size, double value) { return by_sums ? size + value : std::max(size, value); };
  auto scaled = [&](int j, int e) {
    return std::fabs(lp.value[e]) * units.columns[j] * units.rows[lp.index[e]];
  };
  vector<double> row_size(lp.rows());
  for (int j = 0; j < lp.columns(); j++) {
    double size = 0;
    for (int e = lp.start[j]; e < lp.start[j + 1]; e++) {
      size = add(size, scaled(j, e));
      row_size[lp.index[e]] = add(row_size[lp.index[e]], scaled(j, e));
    }
    units.columns[j] /= size > 0 ? std::sqrt(size) : 1;
  }
  for (int i = 0; i < lp.rows(); i++) {
    units.rows[i] /= row_size[i] > 0 ? std::sqrt(row_size[i]) : 1;
  }
}

// Ruiz, then Pock and Chambolle. The norm of the sides then says how far the columns have to go, and that of
// the costs how far the prices have.
Units first_units(const LinearProgram& lp) {
  Units units{vector<double>(lp.columns(), 1), vector<double>(lp.rows(), 1)};
  for (int pass = 0; pass <= tuned::pdhg::kRuizPasses; pass++) {
    equilibrate(lp, pass == tuned::pdhg::kRuizPasses, units);
  }
  double sides = 0;
  double costs = 0;
  for (int i = 0; i < lp.rows(); i++) {
    sides += std::pow(finite_size(lp.row_lower[i], lp.row_upper[i]) * units.rows[i], 2);
  }
  for (int j = 0; j < lp.columns(); j++) {
    costs += std::pow(lp.cost[j] * units.columns[j], 2);
  }
  for (double& unit : units.columns) {
    unit *= 1 + std::sqrt(sides);
  }
  for (double& unit : units.rows) {
    unit *= costs > 0 ? std::sqrt(costs) : 1;
  }
  return units;
}

// The columns or the rows, followed by the pieces of the long ones.
struct Side {
  const Lines& lines;
  vector<int> first_piece{0};  // Of each line, and the end.
  vector<std::span<const Entry>> pieces;
  vector<int> place;  // The line of the LaneLp that each becomes.
  vector<int> piece_place;

  explicit Side(const Lines& lines) : lines(lines), place(lines.size()) {
    for (int k = 0; k < lines.size(); k++) {
      std::span<const Entry> entries = lines[k];
      size_t most = std::max(tuned::pdhg::kLongestLine / 2, size_t(std::sqrt(double(entries.size()))));
      for (size_t e = 0; entries.size() > tuned::pdhg::kLongestLine && e < entries.size(); e += most) {
        pieces.push_back(entries.subspan(e, std::min(most, entries.size() - e)));
      }
      first_piece.push_back(int(pieces.size()));
    }
    piece_place.resize(pieces.size());
  }

  int piece_count(int k) const { return first_piece[k + 1] - first_piece[k]; }
  int length(int k) const { return piece_count(k) ? piece_count(k) : int(lines[k].size()); }
};

// Appends whole slices for the chosen ones among `place`, and returns the new number of lines. It sorts by
// length only within windows, so that neighbours in the model stay close in memory.
template <class Length, class Choose>
int arrange(vector<int>& place, Length length, Choose is_chosen, vector<int>& slice_start) {
  constexpr size_t kWindow = 4096;
  vector<std::pair<int, int>> order;
  for (int k = 0; k < std::ssize(place); k++) {
    if (is_chosen(k)) {
      order.emplace_back(length(k), k);
    }
  }
  for (size_t first = 0; first < order.size(); first += kWindow) {
    std::stable_sort(order.begin() + first, order.begin() + std::min(first + kWindow, order.size()),
                     [](auto a, auto b) { return a.first > b.first; });
  }
  int first_line = kSlice * (int(slice_start.size()) - 1);
  for (int rank = 0; rank < std::ssize(order); rank++) {
    place[order[rank].second] = first_line + rank;
    if (rank % kSlice == 0) {
      slice_start.push_back(slice_start.back() + order[rank].first);
    }
  }
  return kSlice * (int(slice_start.size()) - 1);
}

// Padding points to a line of the other side, since no pass may read a line that it also writes.
void fill(const Side& side, const Side& other, LaneTables& tables) {
  auto write = [&](int line, int count, auto entry_at) {
    size_t at = size_t{kSlice} * tables.slice_start[line / kSlice] + line % kSlice;
    for (int e = 0; e < count; e++, at += kSlice) {
      Entry entry = entry_at(e);
      tables.index[at] = entry.index;
      tables.value[at] = float(entry.value);
    }
  };
  auto write_entries = [&](int line, std::span<const Entry> entries) {
    write(line, int(entries.size()),
          [&](int e) { return Entry{other.place[entries[e].index], entries[e].value}; });
  };
  for (const vector<int>* places : {&side.place, &side.piece_place}) {
    for (int line : *places) {
      auto first = tables.index.begin();
      if (line % kSlice == 0 && !other.place.empty()) {
        std::fill(first + 1LL * kSlice * tables.slice_start[line / kSlice],
                  first + 1LL * kSlice * tables.slice_start[line / kSlice + 1], other.place[0]);
      }
    }
  }
  for (int k = 0; k < side.lines.size(); k++) {
    if (side.piece_count(k)) {
      write(side.place[k], side.piece_count(k),
            [&](int e) { return Entry{side.piece_place[side.first_piece[k] + e], 1}; });
    } else {
      write_entries(side.place[k], side.lines[k]);
    }
  }
  for (size_t piece = 0; piece < side.pieces.size(); piece++) {
    write_entries(side.piece_place[piece], side.pieces[piece]);
  }
}

}  // namespace

LaneTables::LaneTables(const LinearProgram& lp, std::span<const double> column_reach,
                       std::span<const double> row_reach, std::span<const bool> is_steered) {
  Units units = column_reach.empty()
                    ? first_units(lp)
                    : Units{{column_reach.begin(), column_reach.end()}, {row_reach.begin(), row_reach.end()}};
  for (vector<double>* side : {&units.columns, &units.rows}) {
    for (double& each : *side) {
      each = float(std::clamp(each, 1e-18, 1e18));  // So the stored units undo the scaling exactly.
    }
  }
  Lines columns = lp.by_column();
  double total = 0;
  for (int j = 0; j < lp.columns(); j++) {
    for (int e = lp.start[j]; e < lp.start[j + 1]; e++) {
      columns.entries[e].value *= units.columns[j] * units.rows[lp.index[e]];
      total += std::fabs(columns.entries[e].value);
    }
  }
  Lines rows;
  columns.transpose_into(rows, lp.rows());
  store(columns, rows, is_steered);

  cost.assign(columns_end, 0);
  lower.assign(rows_end, 0);
  upper.assign(rows_end, 0);
  unit.assign(rows_end, 1);
  for (int j = 0; j < lp.columns(); j++) {
    unit[column_line[j]] = float(units.columns[j]);
    cost[column_line[j]] = float(lp.cost[j] * units.columns[j]);
    norms.cost_norm += lp.cost[j] * lp.cost[j];
  }
  for (int i = 0; i < lp.rows(); i++) {
    unit[row_line[i]] = float(units.rows[i]);
    norms.side_norm += std::pow(finite_size(lp.row_lower[i], lp.row_upper[i]), 2);
  }
  double usual_entry = total > 0 ? total / double(lp.value.size()) : 1;
  norms = {std::sqrt(norms.cost_norm), std::sqrt(norms.side_norm), tuned::pdhg::kIdlePressure * usual_entry};
  centre_at(lp, vector<double>(lp.columns()));
}

void LaneTables::store(const Lines& by_column, const Lines& by_row, std::span<const bool> is_steered) {
  Side columns(by_column);
  Side rows(by_row);
  auto steered = [&](int j) { return !is_steered.empty() && is_steered[j]; };
  auto every = [](int) { return true; };
  auto column_length = [&](int j) { return columns.length(j); };
  steered_end = arrange(columns.place, column_length, steered, slice_start);
  columns_end = arrange(columns.place, column_length, [&](int j) { return !steered(j); }, slice_start);
  rows_end = arrange(rows.place, [&](int i) { return rows.length(i); }, every, slice_start);
  auto arrange_pieces = [&](Side& side) {
    return arrange(
        side.piece_place, [&](int piece) { return int(side.pieces[piece].size()); }, every, slice_start);
  };
  column_pieces_end = arrange_pieces(columns);
  n_all = arrange_pieces(rows);
  index.assign(size_t{kSlice} * slice_start.back(), 0);
  value.assign(index.size(), 0);
  fill(columns, rows, *this);
  fill(rows, columns, *this);
  column_line = std::move(columns.place);
  row_line = std::move(rows.place);
}

LaneLp LaneTables::view() const {
  int parts = std::clamp(rows_end / tuned::pdhg::kLinesPerPart, 1, tuned::pdhg::kMostParts);
  return {steered_end,        columns_end,  rows_end,     column_pieces_end, n_all,        parts,
          slice_start.data(), index.data(), value.data(), cost.data(),       lower.data(), upper.data(),
          unit.data(),        &norms};
}

double LaneTables::centre_at(const LinearProgram& lp, std::span<const double> centre) {
  vector<double> activity(lp.rows());
  for (int j = 0; j < lp.columns(); j++) {
    int line = column_line[j];
    lower[line] = float((lp.lower[j] - centre[j]) / unit[line]);
    upper[line] = float((lp.upper[j] - centre[j]) / unit[line]);
    for (int e = lp.start[j]; centre[j] != 0 && e < lp.start[j + 1]; e++) {
      activity[lp.index[e]] += lp.value[e] * centre[j];
    }
  }
  double worst = 0;
  for (int i = 0; i < lp.rows(); i++) {
    int line = row_line[i];
    lower[line] = float((lp.row_lower[i] - activity[i]) * unit[line]);
    upper[line] = float((lp.row_upper[i] - activity[i]) * unit[line]);
    worst = larger(worst, larger(lp.row_lower[i] - activity[i], activity[i] - lp.row_upper[i]));
  }
  return worst;
}

double LaneTables::microseconds_per_iteration() const {
  return 0.5 + double(index.size()) / 1500 + double(n_all) / 500;
}

}  // namespace gd
