#include "lp/lane_program.h"

#include <algorithm>
#include <barrier>

#include "lp/lane_packs.h"
#include "parameters.h"

// The kernels come after the mathematical functions that they use.
#include "base/subnormals.h"
#include "lane_passes.h"

// The clones round alike, since none fuses a multiplication with an addition. Every ARM64 processor has NEON,
// so there the one version uses it.
#if defined(__x86_64__) && defined(__linux__) && !defined(__clang__) && !defined(GPUDIVE_SANITIZED)
#define GD_WIDEST_VECTORS __attribute__((target_clones("avx2", "default"), flatten))
#else
#define GD_WIDEST_VECTORS
#endif

namespace gd {
namespace {

class Program {
 public:
  std::vector<LaneStep> steps;

  explicit Program(const LaneLp& lp) : lp(lp) {}

  void add(Pass pass, long long first, long long end, long long iteration = 0) {
    if (first < end) {
      steps.push_back({pass, first, end, iteration});
    }
  }

  void add_iteration(long long iteration, bool is_last) {
    add(kMultiplyPieces, lp.rows_end, lp.column_pieces_end);
    add(is_last ? kEndColumns : kStepColumns, 0, lp.columns_end, iteration);
    add(kMultiplyPieces, lp.column_pieces_end, lp.n_all);
    add(is_last ? kEndRows : kStepRows, lp.columns_end, lp.rows_end, iteration);
  }

  void add_restart() {
    add(kWeighPieces, lp.rows_end, lp.n_all);
    add(kSetSteps, 0, lp.rows_end);
    add(kResume, 0, lp.rows_end);
  }

 private:
  const LaneLp& lp;
};

struct Job {
  const LaneLp& lp;
  const Lanes& lanes;
  const DiveData* dive;
};

template <class Pack>
void run_packs(const Job& job, const LaneStep& step, int first_lane, long long first, long long end) {
  for (int lane = first_lane; lane < first_lane + job.lanes.tile; lane += Pack::kLanes) {
    const LaneView<Pack> view(job.lp, job.lanes, lane);
    is_iteration(step) ? iterate_items(view, step, first, end) : check_items(view, step, first, end);
  }
}

// `step` is a copy, so that no store to a lane can seem to change it.
GD_WIDEST_VECTORS void run_items(const Job& job, LaneStep step, int first_lane, long long first,
                                 long long end) {
  if (!is_by_cell(step)) {
    return job.lanes.tile == 1 ? run_packs<SlicePack>(job, step, first_lane, first, end)
                               : run_packs<TilePack>(job, step, first_lane, first, end);
  }
  for (int lane = first_lane; lane < first_lane + job.lanes.tile; lane++) {
    if (step.pass >= kDecide) {
      dive_items(DiveView(job.lp, job.lanes, *job.dive, lane), step, first, end);
    } else {
      conclude_items(LaneView<OneCell>(job.lp, job.lanes, lane), step, first, end);
    }
  }
}

// Where a member's share of a step begins. Passes over the matrix are divided by their entries.
long long share_start(const LaneLp& lp, const LaneStep& step, int member, int members) {
  if (member == 0 || member == members) {
    return member ? step.end : step.first;
  }
  if (!is_iteration(step)) {
    return step.first + (step.end - step.first) * member / members / kSlice * kSlice;
  }
  auto work_before = [&](long long slice) { return lp.slice_start[slice] + 2 * slice; };
  long long low = step.first / kSlice;
  long long high = step.end / kSlice;
  long long wanted = work_before(low) + (work_before(high) - work_before(low)) * member / members;
  while (low < high) {
    long long middle = (low + high) / 2;
    if (work_before(middle) < wanted) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low * kSlice;
}

// Without a restart, the reaches and the step sizes stay as they are.
bool is_needless(const Lanes& lanes, const LaneStep& step, int first_lane) {
  return step.pass >= kLearnReaches && step.pass <= kSetSteps &&
         std::none_of(lanes.state + first_lane, lanes.state + first_lane + lanes.tile,
                      [](const LaneState& state) { return state.control.is_restarting; });
}

// With enough tiles, each member takes whole ones and meets nobody. Otherwise they share every step.
void run_once(const Job& job, std::span<const LaneStep> steps, ThreadPool::Team& team) {
  int tiles = int(job.lanes.width / job.lanes.tile);
  int sharing = tiles >= team.size() ? 1 : team.size();
  std::barrier meeting(sharing);
  team.run([&](int member) {
    [[maybe_unused]] FlushDenormals flushing;
    for (int tile = member / sharing; tile < tiles; tile += team.size() / sharing) {
      int lane = tile * int(job.lanes.tile);
      for (const LaneStep& step : steps) {
        if (is_needless(job.lanes, step, lane)) {
          continue;
        }
        run_items(job, step, lane, share_start(job.lp, step, member % sharing, sharing),
                  share_start(job.lp, step, member % sharing + 1, sharing));
        if (sharing > 1) {
          meeting.arrive_and_wait();
        }
      }
    }
  });
}

}  // namespace

std::vector<LaneStep> start_program(const LaneLp& lp) {
  Program program(lp);
  program.add_restart();
  return program.steps;
}

std::vector<LaneStep> epoch_program(const LaneLp& lp, int iterations, int decided) {
  Program program(lp);
  program.add(kDecide, 0, decided);
  program.add(kSteer, 0, decided ? lp.steered_end : 0);
  for (int iteration = 0; iteration < iterations; iteration++) {
    program.add_iteration(iteration, iteration == iterations - 1);
  }
  program.add(kMultiplySteppedPieces, lp.rows_end, lp.n_all);
  program.add(kMultiplyLines, 0, lp.rows_end);
  program.add(kAddParts, 0, 2 * lp.parts * kSlice);
  program.add(kAddTotals, 0, 2 * kSums * kSlice);
  program.add(kJudge, 0, 1, iterations);
  program.add(kLearnReaches, 0, lp.rows_end);
  program.add_restart();
  return program.steps;
}

void run_lane_steps(const LaneLp& lp, const Lanes& lanes, const DiveData* dive,
                    std::span<const LaneStep> steps, int repeats, const Stop& stop, ThreadPool* pool) {
  long long entries = 1LL * kSlice * lp.slice_start[lp.n_all / kSlice];
  long long by_tiles = lanes.width / lanes.tile;
  long long by_entries = entries * (lanes.tile > 1 ? 2 : 1) / tuned::pdhg::kEntriesPerThread;
  ThreadPool::Team team(pool, int(std::max(by_tiles, by_entries)));
  for (int done = 0; done < repeats && !stop.due(); done++) {
    run_once({lp, lanes, dive}, steps, team);
  }
}

void copy_lanes(const LaneCopy& copy) {
  for (int first = 0; first < copy.width; first += int(copy.tile)) {
    for (long long place = 0; place < copy.length; place++) {
      for (int lane = first; lane < first + copy.tile; lane++) {
        copy_cell(copy, lane, place);
      }
    }
  }
}

}  // namespace gd
