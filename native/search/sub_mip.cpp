#include "search/sub_mip.h"

#include "search/regions.h"
#include "base/knob.h"

namespace gd {
namespace {

constexpr double kCuttingShare = 0.5;  // Of the budget, at most.
constexpr double kLeastClosing = 0.02;  // Of the gap. Two rounds in a row that close less end the cutting.
constexpr int kMostCuttingRounds = 25;

// To the row that is being added: a penalised column for each finite side.
void add_slacks(const Model& model, int i, double penalty, Formulation& part, std::vector<int>& columns) {
  for (double sign : {1.0, -1.0}) {
    if (std::isfinite(sign > 0 ? model.row_lower[i] : model.row_upper[i])) {
      part.rows.entries.push_back({int(columns.size()), sign});
      columns.push_back(-1);
      part.cost.push_back(penalty);
      part.lower.push_back(0);
      part.upper.push_back(kInfinity);
      part.integer.push_back(0);
    }
  }
}

// The region's part of the model. `columns` gets the place of each of its columns in the model, or -1.
Formulation part_of(const Model& model, const SubMipOrder& order, std::vector<int>& columns) {
  OpenPart open = open_part(model, order.lower, order.upper);
  Formulation part;
  std::vector<int> position(model.n, -1);
  auto include = [&](int j) {
    if (position[j] < 0) {
      bool keeps_own = model.integrality[j] == 0 && order.lower[j] < order.upper[j];
      position[j] = int(columns.size());
      columns.push_back(j);
      part.cost.push_back(model.cost[j]);
      part.lower.push_back(keeps_own ? order.own_lower[j] : order.lower[j]);
      part.upper.push_back(keeps_own ? order.own_upper[j] : order.upper[j]);
      part.integer.push_back(model.integrality[j] > 0);
    }
    return position[j];
  };
  for (int j : open.free) {
    include(j);
  }
  for (int i : open.rows) {
    double held = 0;
    for (int e = model.row_start[i]; e < model.row_start[i + 1]; e++) {
      int j = model.row_column[e];
      if (position[j] < 0) {
        held += model.row_value[e] * order.lower[j];
      } else {
        part.rows.entries.push_back({position[j], model.row_value[e]});
      }
    }
    if (order.penalty) {
      add_slacks(model, i, order.penalty[i], part, columns);
    }
    part.rows.close_line();
    part.row_lower.push_back(model.row_lower[i] - held);
    part.row_upper.push_back(model.row_upper[i] - held);
  }
  for (int s = 0; s < model.k; s++) {
    int y = model.switch_variable[s];
    int z = model.switch_binary[s];
    if (order.lower[y] < order.upper[y] || order.lower[z] < order.upper[z]) {
      part.switches.push_back({include(y), include(z), model.switch_on[s], model.switch_minimum[s]});
    }
  }
  for (int j = 0; j < model.n; j++) {
    part.offset += position[j] < 0 ? model.cost[j] * order.lower[j] : 0;
  }
  return part;
}

// Adds cuts while they close the gap. Returns the LP's last status.
Status cut_root(TightLp& lp, double cutoff, double budget) {
  Status status = lp.solve(budget, cutoff);
  double first = lp.objective;
  int weak_rounds = 0;
  for (int round = 0; round < kMostCuttingRounds && status == kSolved && weak_rounds < 2; round++) {
    double before = lp.objective;
    lp.apply_cutoff(cutoff);
    if (lp.is_refuted()) {
      return kCutOff;
    }
    if (lp.work() > KNOB(CS,0.5) * budget || lp.add_cuts() == 0) {
      break;
    }
    status = lp.solve(budget, cutoff);
    double gap = cutoff < kInfinity ? cutoff - before : lp.objective - first;
    weak_rounds = lp.objective - before <= KNOB(LC,0.02) * gap ? weak_rounds + 1 : 0;
  }
  if (status == kSolved) {
    lp.retire_slack_cuts();
  }
  return status;
}

}  // namespace

SubMip::SubMip(const Model& model, const SubMipOrder& order, const Stop& stop) {
  std::vector<int> columns;
  Formulation part = part_of(model, order, columns);
  work = 100 + double(model.n + model.k) / 100 + 0.6 * double(part.rows.entries.size() + columns.size());
  Presolved presolved = presolve(std::move(part), true);
  finished = presolved.infeasible;
  if (finished) {
    return;
  }
  double cutoff = order.cutoff - presolved.model.offset;
  TightLp lp(std::move(presolved.model), stop, order.seed);
  int size0=lp.size(); lp.solve(order.budget); double w0=lp.work(), o0=lp.objective;
  Status status = cut_root(lp, cutoff, order.budget - work);
 double w1=lp.work(), o1=lp.objective;
  finished = status == kCutOff || status == kInfeasible;
  if (status == kSolved) {
    Tree tree(lp, cutoff, order.seed);
    finished = tree.search(order.budget - work);
    nodes = tree.nodes;
    if (tree.has_solution()) {
      std::vector<double> values = presolved.restore(tree.best);
      best.assign(order.lower, order.lower + model.n);
      for (size_t c = 0; c < columns.size(); c++) {
        if (columns[c] >= 0) {
 best[columns[c]] = values[c];
}
      }
    }
  }
  if (KNOB(SM,0)) fprintf(stderr,"cols %zu size %d->%d pre %.0f lp %.0f cut %.0f tree %.0f / %.0f gap %.4g -> %.4g nodes %lld fin %d found %d\n",columns.size(),size0,lp.size(),work/1e3,w0/1e3,(w1-w0)/1e3,(lp.work()-w1)/1e3,order.budget/1e3,cutoff-o0,cutoff-o1,nodes,finished,!best.empty());
  work += lp.work();
}

}  // namespace gd
