// The order of the reductions.
#include "parameters.h"
#include "presolve/reductions.h"

namespace gd {
namespace presolving {
namespace {

void reduce_fully(Workspace& model, const Stop& stop) {
  size_t m = model.rows.size();
  for (int pass = 0; pass < tuned::presolve::kMostPasses && !model.infeasible && !stop.due(); pass++) {
    model.progress = false;
    reduce_switches(model);
    // Alternating directions lets a chain of time periods collapse in two passes.
    for (size_t r = 0; r < m; r++) {
      Row& row = model.rows[pass % 2 ? m - 1 - r : r];
      if (row.changed) {
        reduce_row(model, row);
        tighten_row(model, row);
      }
    }
    fix_by_locks(model);
    merge_binaries(model);
    tighten_links(model);
    substitute_objectives(model);
    if (pass == 0 || stop.due()) {
      continue;
    }
    if (pass == 1) {
      merge_parallel_rows(model);
    }
    for (Row& row : model.rows) {
      substitute_forced_columns(model, row);
      substitute_in_equation(model, row);
    }
    remove_slacks(model);
    if (!model.progress && pass > 1) {
      merge_parallel_rows(model);  // Substitutions make further rows parallel.
    }
    if (!model.progress) {
      break;
    }
  }
}

// Leaves no fixed column in a switch or a row, and no row that is empty or free.
void clean_up(Workspace& model) {
  do {
    model.progress = false;
    reduce_switches(model);
  } while (model.progress && !model.infeasible);
  for (Row& row : model.rows) {
    if (!row.alive) {
      continue;
    }
    model.drop_fixed(row);
    round_sides(model, row);
    double tolerance = kFeasible + kSumError * row.absorbed;
    if (row.terms.empty()) {
      model.infeasible |= row.lower > tolerance || row.upper < -tolerance;
    }
    row.alive = !row.terms.empty() && (row.lower > -kInfinity || row.upper < kInfinity);
  }
}

// Alternates probing with the other reductions. Returns the entries that it has touched.
long long reduce_by_probing(Workspace& model, long long budget, const Stop& stop) {
  long long effort = 0;
  for (int round = 0; round < tuned::presolve::kMostProbingRounds; round++) {
    if (model.infeasible || effort >= budget || stop.due()) {
      break;
    }
    model.progress = false;
    effort += probe_binaries(model, budget - effort, stop);
    if (!model.progress) {
      break;
    }
    reduce_fully(model, stop);
    clean_up(model);
  }
  return effort;
}

// Returns the new place of each column.
std::vector<int> collect_columns(const Workspace& model, Presolved& out) {
  std::vector<int> position(model.n, -1);
  out.model.offset = model.offset;
  for (int j = 0; j < model.n; j++) {
    if (model.substituted[j]) {
      continue;
    }
    if (model.lower[j] == model.upper[j] && !model.in_switches[j]) {
      out.model.offset += model.cost[j] * model.lower[j];
      out.steps.emplace_back(FixedColumn{j, model.lower[j]});
      continue;
    }
    position[j] = int(out.kept.size());
    out.kept.push_back(j);
    out.model.cost.push_back(model.cost[j]);
    out.model.lower.push_back(model.lower[j]);
    out.model.upper.push_back(model.upper[j]);
    out.model.integer.push_back(model.integer[j]);
  }
  return position;
}

void collect_constraints(const Workspace& model, const std::vector<int>& position, Presolved& presolved) {
  Formulation& out = presolved.model;
  for (size_t i = 0; i < model.rows.size(); i++) {
    const Row& row = model.rows[i];
    if (!row.alive) {
      continue;
    }
    presolved.row_origins.push_back(int(i));
    for (Entry term : row.terms) {
      out.rows.entries.push_back({position[term.index], term.value});
    }
    out.rows.close_line();
    out.row_lower.push_back(row.lower);
    out.row_upper.push_back(row.upper);
  }
  for (const LiveSwitch& s : model.switches) {
    if (s.alive) {
      out.switches.push_back({position[s.y], position[s.z], s.on, s.minimum});
    }
  }
}

}  // namespace
}  // namespace presolving

Presolved presolve(Formulation whole, bool reduce, const Stop& stop, long long probing_budget) {
  using namespace presolving;
  Workspace model(whole);
  whole.rows = {};
  for (int j = 0; j < model.n; j++) {
    model.infeasible |= model.lower[j] > model.upper[j];
  }
  for (const Row& row : model.rows) {
    model.infeasible |= row.lower > row.upper + kFeasible;
  }
  if (reduce) {
    reduce_fully(model, stop);
  }
  clean_up(model);
  long long probing_effort = reduce_by_probing(model, probing_budget, stop);
  if (reduce && !model.infeasible && !stop.due()) {
    merge_cliques(model);
  }

  Presolved out;
  out.infeasible = model.infeasible;
  out.columns = model.n;
  out.probing_effort = probing_effort;
  out.steps = std::move(model.steps);
  std::vector<int> position = collect_columns(model, out);
  out.model.offset += whole.offset;
  if (!out.infeasible) {
    collect_constraints(model, position, out);
  }
  return out;
}

}  // namespace gd
