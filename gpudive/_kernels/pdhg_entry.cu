// The CUDA entry points of PDHG: a thread for each line. Errors, restarts and step sizes are all worked out
// here, so the host can replay one graph of kCheckEvery iterations as often as it likes without waiting.
#include "pdhg_rules.h"
#include "teamwork.h"

#define GD_EACH_LINE(k, side)                                                                     \
  for (long long k = 1LL * blockIdx.x * blockDim.x + threadIdx.x; k < gd::kSlice * (side).slices; \
       k += run->blocks * blockDim.x)

namespace gd {

GD_FN bool is_first_thread() {
  return blockIdx.x == 0 && leader();
}

// The first iteration of a graph may open an epoch, and the last may end one.
GD_FN bool is_checked(long long iteration) {
  return iteration % kCheckEvery == 0 || iteration % kCheckEvery == kCheckEvery - 1;
}

GD_FN void add_motion(MotionSums& sums, const PdhgSide& side, long long k, double change) {
  sums.step += squared(change) / side.step[k];
  sums.epoch += squared(side.stepped[k] - side.anchor[k]) / side.step[k];
  sums.reach += squared(side.reach[k]) / side.step[k];
}

GD_FN void add(MotionSums& sums, const MotionSums& more) {
  sums.step += more.step;
  sums.epoch += more.epoch;
  sums.reach += more.reach;
}

GD_FN void add(ErrorSums& sums, const ErrorSums& more) {
  sums.primal += more.primal;
  sums.dual += more.dual;
  sums.objective += more.objective;
  sums.dual_objective += more.dual_objective;
  sums.priced_violation += more.priced_violation;
}

GD_FN MotionSums over_team(const MotionSums& own) {
  return {team_total(own.step), team_total(own.epoch), team_total(own.reach)};
}

GD_FN CheckSums over_team(const CheckSums& own) {
  ErrorSums errors = {team_total(own.errors.primal), team_total(own.errors.dual),
                      team_total(own.errors.objective), team_total(own.errors.dual_objective),
                      team_total(own.errors.priced_violation)};
  return {errors, over_team(own.columns), over_team(own.rows)};
}

GD_FN void judge(PdhgState& state, const CheckSums& sums) {
  double movement = sqrt(larger(sums.columns.step + sums.rows.step, 0));
  long long since_restart = state.iterations - state.restarted_at;
  if (since_restart == 1) {
    begin_epoch(state.control, movement);
  }
  if (state.iterations % kCheckEvery != 0) {
    return;
  }
  PdhgErrors errors = errors_from(sums.errors, state.norms);
  state.error = larger(errors.primal, larger(errors.dual, errors.gap));
  state.restarting = restart_is_due(state.control, movement, since_restart, state.iterations);
  if (state.restarting) {
    bool learns = steer_weight(state.control, sqrt(sums.columns.epoch), sqrt(sums.rows.epoch));
    state.usual_column_move = learns ? sqrt(sums.columns.epoch / sums.columns.reach) : 0;
    state.usual_row_move = learns ? sqrt(sums.rows.epoch / sums.rows.reach) : 0;
    state.restarted_at = state.iterations;
  }
}

GD_FN void restart_line(const PdhgSide& side, const PdhgSide& other, long long k, double factor) {
  set_step(side, other.reach, k, factor);
  side.point[k] = side.stepped[k];
  side.anchor[k] = side.stepped[k];
}

}  // namespace gd

extern "C" __global__ void pdhg_columns(const gd::PdhgSide* columns, const gd::PdhgSide* rows,
                                        const gd::PdhgRun* run) {
  long long iteration = run->state->iterations;
  double pull = gd::pull_after(iteration - run->state->restarted_at);
  bool checked = gd::is_checked(iteration);
  GD_EACH_LINE(j, *columns) {
    double before = columns->point[j];
    gd::step_columns<gd::OneLane>(*columns, rows->point, j, pull, checked);
    if (checked) {
      run->column_change[j] = before - columns->stepped[j];
    }
  }
  if (gd::is_first_thread()) {
    run->state->under_way = iteration;
  }
}

extern "C" __global__ void pdhg_rows(const gd::PdhgSide* columns, const gd::PdhgSide* rows,
                                     const gd::PdhgRun* run) {
  long long iteration = run->state->under_way;
  double pull = gd::pull_after(iteration - run->state->restarted_at);
  bool checked = gd::is_checked(iteration);
  GD_EACH_LINE(i, *rows) {
    double before = rows->point[i];
    gd::step_rows<gd::OneLane>(*rows, columns->reflected, i, pull, checked);
    if (checked) {
      run->row_change[i] = before - rows->stepped[i];
    }
  }
  if (gd::is_first_thread()) {
    run->state->iterations = iteration + 1;
  }
}

extern "C" __global__ void pdhg_measure(const gd::PdhgSide* columns, const gd::PdhgSide* rows,
                                        const gd::PdhgRun* run) {
  gd::CheckSums sums{};
  GD_EACH_LINE(j, *columns) {
    gd::add_motion(sums.columns, *columns, j, run->column_change[j]);
    gd::add_column_errors(sums.errors, *columns, j,
                          gd::multiply_lines<gd::OneLane>(*columns, j, rows->stepped));
  }
  GD_EACH_LINE(i, *rows) {
    gd::add_motion(sums.rows, *rows, i, run->row_change[i]);
    // The cross term of the norm in which PDHG contracts.
    sums.rows.step += 2 * run->row_change[i] * gd::multiply_lines<gd::OneLane>(*rows, i, run->column_change);
    gd::add_row_errors(sums.errors, *rows, i, gd::multiply_lines<gd::OneLane>(*rows, i, columns->stepped));
  }
  sums = gd::over_team(sums);
  gd::alone([&] { run->sums[blockIdx.x] = sums; });
}

// One block.
extern "C" __global__ void pdhg_judge(const gd::PdhgSide*, const gd::PdhgSide*, const gd::PdhgRun* run) {
  gd::CheckSums sums{};
  GD_EACH(block, run->blocks) {
    gd::add(sums.errors, run->sums[block].errors);
    gd::add(sums.columns, run->sums[block].columns);
    gd::add(sums.rows, run->sums[block].rows);
  }
  sums = gd::over_team(sums);
  gd::alone([&] { gd::judge(*run->state, sums); });
}

extern "C" __global__ void pdhg_learn(const gd::PdhgSide* columns, const gd::PdhgSide* rows,
                                      const gd::PdhgRun* run) {
  const gd::PdhgState& state = *run->state;
  if (!state.restarting || state.usual_column_move == 0) {
    return;
  }
  GD_EACH_LINE(j, *columns) {
    gd::learn_reach(*columns, j, state.usual_column_move);
  }
  GD_EACH_LINE(i, *rows) {
    gd::learn_reach(*rows, i, state.usual_row_move);
  }
}

extern "C" __global__ void pdhg_restart(const gd::PdhgSide* columns, const gd::PdhgSide* rows,
                                        const gd::PdhgRun* run) {
  const gd::PdhgState& state = *run->state;
  if (!state.restarting) {
    return;
  }
  GD_EACH_LINE(j, *columns) {
    gd::restart_line(*columns, *rows, j, gd::kPdhgStep / state.control.primal_weight);
  }
  GD_EACH_LINE(i, *rows) {
    gd::restart_line(*rows, *columns, i, gd::kPdhgStep * state.control.primal_weight);
  }
}
