// Tells Python how the compiler lays out the kernels' structs, and the values of their enums and constants.
// All goes by name, so a member or an enumerator may move, and one that is renamed does not compile.
#include <nanobind/stl/map.h>
#include <nanobind/stl/string.h>

#include <cstddef>
#include <map>
#include <typeindex>

#include "bindings/arrays.h"
#include "engine_types.h"
#include "lane_types.h"

namespace gd::bindings {
namespace {

struct Layouts {
  nb::dict structs;  // By name: the size, and each member's name, type, whether it is a pointer, and offset.
  // NumPy's code for each scalar, and the name of each struct so far.
  std::map<std::type_index, const char*> type_names = {{typeid(bool), "?"},
                                                       {typeid(int), "i4"},
                                                       {typeid(long long), "i8"},
                                                       {typeid(float), "f4"},
                                                       {typeid(double), "f8"}};

  template <class Member>
  nb::tuple member(const char* name, size_t offset) const {
    using Element = std::remove_pointer_t<Member>;
    using Stored = std::conditional_t<std::is_enum_v<Element>, int, Element>;
    static_assert(sizeof(Stored) == sizeof(Element));
    return nb::make_tuple(name, type_names.at(typeid(Stored)), std::is_pointer_v<Member>, offset);
  }

  template <class Struct, class... Members>
  void add_struct(const char* name, const Members&... members) {
    structs[name] = nb::make_tuple(sizeof(Struct), nb::make_tuple(members...));
    type_names[typeid(Struct)] = name;
  }
};

#define MEMBER(name) layouts.member<decltype(Struct::name)>(#name, offsetof(Struct, name))
#define STRUCT(type, ...)                           \
  {                                                 \
    using Struct = type;                            \
    layouts.add_struct<Struct>(#type, __VA_ARGS__); \
  }
#define NAMED(name) {#name, name}

void add_dive_structs(Layouts& layouts) {
  STRUCT(Model, MEMBER(n), MEMBER(m), MEMBER(k), MEMBER(row_start), MEMBER(row_column), MEMBER(row_value),
         MEMBER(row_lower), MEMBER(row_upper), MEMBER(row_scope), MEMBER(row_choice), MEMBER(column_choice),
         MEMBER(column_start), MEMBER(column_constraint), MEMBER(column_value), MEMBER(cost),
         MEMBER(integrality), MEMBER(locks), MEMBER(switch_variable), MEMBER(switch_binary),
         MEMBER(switch_on), MEMBER(switch_minimum), MEMBER(governed_start), MEMBER(governed));
  STRUCT(Subproblem, MEMBER(seed), MEMBER(n_free), MEMBER(n_integers), MEMBER(n_rows), MEMBER(scope),
         MEMBER(soft), MEMBER(free), MEMBER(rows), MEMBER(lower), MEMBER(upper), MEMBER(current),
         MEMBER(penalty));
  STRUCT(ChoiceStyle, MEMBER(threshold), MEMBER(noise), MEMBER(bulk), MEMBER(large_first), MEMBER(rule));
  STRUCT(FixingStyle, MEMBER(pin), MEMBER(scope), MEMBER(look_ahead), MEMBER(finish_early),
         MEMBER(backtracks), MEMBER(refusals));
  STRUCT(StartStyle, MEMBER(drop), MEMBER(add), MEMBER(hold_on), MEMBER(hold_off));
  STRUCT(SlopeStyle, MEMBER(pricing), MEMBER(optimism), MEMBER(settle));
  STRUCT(Style, MEMBER(number), MEMBER(choice), MEMBER(fixing), MEMBER(start), MEMBER(slopes),
         MEMBER(cutoff));
  STRUCT(Progress, MEMBER(outcome), MEMBER(steps), MEMBER(depth), MEMBER(backtracks), MEMBER(candidates),
         MEMBER(fixed), MEMBER(flipped), MEMBER(refused), MEMBER(finishing), MEMBER(scope), MEMBER(bulk),
         MEMBER(objective), MEMBER(penalty));
  STRUCT(Batch, MEMBER(lower), MEMBER(upper), MEMBER(x), MEMBER(point), MEMBER(best), MEMBER(node_lower),
         MEMBER(node_upper), MEMBER(sent_lower), MEMBER(sent_upper), MEMBER(proposed_lower),
         MEMBER(proposed_upper), MEMBER(trail_lower), MEMBER(trail_upper), MEMBER(score), MEMBER(candidate),
         MEMBER(trail), MEMBER(on_trail), MEMBER(moved), MEMBER(is_moved), MEMBER(dirty), MEMBER(is_dirty),
         MEMBER(long_rows), MEMBER(excess), MEMBER(counters), MEMBER(lanes), MEMBER(style), MEMBER(progress),
         MEMBER(inbox), MEMBER(n_changes), MEMBER(changes));
  STRUCT(Offer, MEMBER(count), MEMBER(place), MEMBER(lp_reduced_costs), MEMBER(column_locks), MEMBER(value),
         MEMBER(minimum), MEMBER(fraction), MEMBER(cost), MEMBER(reduced_cost), MEMBER(fixed_cost),
         MEMBER(down_locks), MEMBER(up_locks), MEMBER(is_switch), MEMBER(is_binary), MEMBER(lane),
         MEMBER(random), MEMBER(score), MEMBER(direction));
}

void add_engine_structs(Layouts& layouts) {
  STRUCT(FixPropStyle, MEMBER(number), MEMBER(order), MEMBER(lean), MEMBER(threshold), MEMBER(noise),
         MEMBER(steered), MEMBER(budget));
  STRUCT(RowRange, MEMBER(least), MEMBER(most), MEMBER(widest), MEMBER(size), MEMBER(open_below),
         MEMBER(open_above), MEMBER(queued), MEMBER(broken));
  STRUCT(Change, MEMBER(lower), MEMBER(upper), MEMBER(column), MEMBER(reason), MEMBER(previous),
         MEMBER(level));
  STRUCT(Decision, MEMBER(place), MEMBER(mark));
  STRUCT(FixPropResult, MEMBER(depth), MEMBER(floor_depth), MEMBER(fixings), MEMBER(repairs), MEMBER(broken),
         MEMBER(work));
  STRUCT(FixPropBatch, MEMBER(lower), MEMBER(upper), MEMBER(latest), MEMBER(order), MEMBER(bucket),
         MEMBER(bucket_start), MEMBER(decisions), MEMBER(trail), MEMBER(rows), MEMBER(queue), MEMBER(blame),
         MEMBER(style), MEMBER(result), MEMBER(stop));
  STRUCT(Tension, MEMBER(activity), MEMBER(weight), MEMBER(place));
  STRUCT(LocalSearchState, MEMBER(number), MEMBER(fresh), MEMBER(budget), MEMBER(longest_chain),
         MEMBER(steps), MEMBER(n_violated), MEMBER(n_promising), MEMBER(n_unsaved), MEMBER(solutions),
         MEMBER(work), MEMBER(objective), MEMBER(cutoff), MEMBER(objective_weight));
  STRUCT(LocalSearchBatch, MEMBER(x), MEMBER(best), MEMBER(flip_gain), MEMBER(moved_at), MEMBER(promising),
         MEMBER(is_promising), MEMBER(unsaved), MEMBER(is_unsaved), MEMBER(tensions), MEMBER(violated),
         MEMBER(state), MEMBER(n_priced), MEMBER(priced), MEMBER(largest_flip), MEMBER(stop));
}

void add_lane_structs(Layouts& layouts) {
  STRUCT(PdhgNorms, MEMBER(cost_norm), MEMBER(side_norm), MEMBER(idle_pressure));
  STRUCT(LaneLp, MEMBER(steered_end), MEMBER(columns_end), MEMBER(rows_end), MEMBER(column_pieces_end),
         MEMBER(n_all), MEMBER(parts), MEMBER(slice_start), MEMBER(index), MEMBER(value), MEMBER(cost),
         MEMBER(lower), MEMBER(upper), MEMBER(unit), MEMBER(norms));
  STRUCT(PdhgControl, MEMBER(iterations), MEMBER(since_restart), MEMBER(first_movement),
         MEMBER(last_movement), MEMBER(primal_weight), MEMBER(least_weight), MEMBER(most_weight),
         MEMBER(usual_column_move), MEMBER(usual_row_move), MEMBER(is_restarting), MEMBER(is_diving));
  STRUCT(PdhgErrors, MEMBER(primal), MEMBER(dual), MEMBER(gap), MEMBER(objective), MEMBER(lagrangian),
         MEMBER(priced_violation), MEMBER(missed));
  STRUCT(LaneState, MEMBER(control), MEMBER(errors), MEMBER(number), MEMBER(round), MEMBER(slope_factor));
  STRUCT(Lanes, MEMBER(width), MEMBER(tile), MEMBER(lines), MEMBER(steering), MEMBER(decisions), MEMBER(sums),
         MEMBER(state));
  STRUCT(DiveInteger, MEMBER(line), MEMBER(first_switch), MEMBER(end_switch), MEMBER(first_usage),
         MEMBER(end_usage), MEMBER(is_sloped), MEMBER(rest), MEMBER(direction), MEMBER(least_use),
         MEMBER(most_use), MEMBER(cost), MEMBER(most_setup), MEMBER(price));
  STRUCT(DiveSwitch, MEMBER(line), MEMBER(integer), MEMBER(on_use), MEMBER(is_sloped), MEMBER(minimum),
         MEMBER(safe_minimum), MEMBER(usual), MEMBER(share), MEMBER(price), MEMBER(maximum));
  STRUCT(SteeredColumn, MEMBER(integer), MEMBER(first_switch), MEMBER(end_switch), MEMBER(given_slope));
  STRUCT(RoundingRule, MEMBER(threshold), MEMBER(up_chance), MEMBER(down_chance), MEMBER(whole_chance));
  STRUCT(DiveRound, MEMBER(number), MEMBER(sloped), MEMBER(plain), MEMBER(tolerance), MEMBER(release_chance),
         MEMBER(margin), MEMBER(waste), MEMBER(price_factor), MEMBER(is_ending), MEMBER(fixes_all));
  STRUCT(DiveData, MEMBER(seed), MEMBER(n_integers), MEMBER(integers), MEMBER(switches), MEMBER(columns),
         MEMBER(column_switches), MEMBER(usage_line), MEMBER(usage_value), MEMBER(rounds));
  STRUCT(LaneStep, MEMBER(pass), MEMBER(first), MEMBER(end), MEMBER(iteration));
  STRUCT(LaneCopy, MEMBER(length), MEMBER(width), MEMBER(tile), MEMBER(source_tile), MEMBER(source_lane),
         MEMBER(source), MEMBER(target));
}

std::map<std::string, int> passes() {
  return {NAMED(kStepColumns), NAMED(kStepRows), NAMED(kMultiplyPieces), NAMED(kMultiplySteppedPieces),
          NAMED(kEndColumns),  NAMED(kEndRows),  NAMED(kMultiplyLines),  NAMED(kAddParts),
          NAMED(kAddTotals),   NAMED(kJudge),    NAMED(kLearnReaches),   NAMED(kWeighPieces),
          NAMED(kSetSteps),    NAMED(kResume),   NAMED(kDecide),         NAMED(kSteer)};
}

std::map<std::string, int> whole_constants() {
  return {NAMED(kSwitches),
          NAMED(kAllRows),
          NAMED(kFarkas),
          NAMED(kNearest),
          NAMED(kGuided),
          NAMED(kFewestLocks),
          NAMED(kIdle),
          NAMED(kStart),
          NAMED(kSolved),
          NAMED(kUnbounded),
          NAMED(kInfeasible),
          NAMED(kFailed),
          NAMED(kInterrupted),
          NAMED(kRunning),
          NAMED(kEndFeasible),
          NAMED(kEndInfeasible),
          NAMED(kEndCutOff),
          NAMED(kEndError),
          NAMED(kEndStopped),
          NAMED(kByColumn),
          NAMED(kAtRandom),
          NAMED(kMostUsed),
          NAMED(kSurest),
          NAMED(kCheapest),
          NAMED(kMostRows),
          NAMED(kToGuide),
          NAMED(kToFewestLocks),
          NAMED(kGoOn),
          NAMED(kAtOwnPoint),
          NAMED(kWithWeights),
          NAMED(kReach),
          NAMED(kStepped),
          NAMED(kLineArrays),
          NAMED(kUse),
          NAMED(kIsFixed),
          NAMED(kInsistence),
          NAMED(kDecisionArrays),
          NAMED(kSteeringArrays),
          NAMED(kSums),
          NAMED(kSlice),
          NAMED(kCellsPerBlock),
          NAMED(kTrailPerColumn),
          NAMED(kSharedPerThread),
          NAMED(kCheckEvery),
          NAMED(kCounters),
          NAMED(kLanes)};
}

#undef MEMBER
#undef STRUCT
#undef NAMED

}  // namespace

void bind_layouts(nb::module_& module) {
  Layouts layouts;
  add_dive_structs(layouts);
  add_engine_structs(layouts);
  add_lane_structs(layouts);
  module.attr("kernel_structs") = layouts.structs;
  module.attr("kernel_passes") = passes();
  module.attr("kernel_constants") = whole_constants();
  module.attr("settled_tolerance") = kSettled;
}

}  // namespace gd::bindings
