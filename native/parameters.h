// The tunables of the native search, each with what it trades off. Tolerances head types.h, and the constants
// that guard a method's numerics stand beside it. gpudive/_search/parameters.py has the rest.
#pragma once
#include <cstddef>

namespace gd::tuned {

namespace probing {
// Probing ends after so many binaries in a row without a gain. More find rare fixings, and delay the search.
constexpr int kPatience = 300;
// Full probing ends once its budget, divided by this, has gone by without a gain.
constexpr int kPatienceDivisor = 8;
// A continuous column within this distance of its bound is at it. Propagation leaves about that much error.
constexpr double kNoise = 1e-10;
// A column that a binary moves by more is not replaced by it, since that would make a big M of every entry.
constexpr double kWidestDependence = 1e4;
}  // namespace probing

namespace presolve {
// More passes find a few more reductions, and delay the first solution.
constexpr int kMostPasses = 30;
// Each further round of probing finds less, and costs as much.
constexpr int kMostProbingRounds = 3;
// Substituting by a longer equation removes more columns, and fills the matrix.
constexpr size_t kLongestPivotRow = 12;
// A smaller pivot, relative to its row, allows more substitutions and amplifies the LP's errors.
constexpr double kPivot = 1e-2;
// Each further candidate for the objective's column costs a pass over a long row.
constexpr int kMostPivotTries = 3;
// Entries that the merging of cliques may touch. It takes about 15 ms, before any solution.
constexpr long long kMergingBudget = 4'000'000;
// A clique with more literals seldom grows, and is dear to try.
constexpr size_t kLongestExtended = 30;
// A coefficient is lowered only if it is larger than needed by this share. Less would not tighten the LP.
constexpr double kLeastStrengthening = 1e-3;
// A row that can be broken by less keeps its coefficients, since lowered ones would come near the tolerance.
constexpr double kLeastExcess = 1e-2;
// In a row with larger terms, the rounding errors of lowering a coefficient would come near the tolerance.
constexpr double kLargestStrengthened = 1e8;
}  // namespace presolve

namespace pdhg {
// More passes improve the scaling a little, and delay the first point.
constexpr int kRuizPasses = 2;
// The least relative step that a line hands on to the next LP, in which it may have to move.
constexpr double kLeastHandedOn = 0.1;
// With fewer entries of the matrix for each, threads mostly wait for each other.
constexpr long long kEntriesPerThread = 100'000;
// A longer line is summed in pieces. That costs a further pass, and spares a GPU thread a long loop.
constexpr size_t kLongestLine = 64;
// Smaller parts of a sum give a GPU more threads, and leave more partial sums to add up.
constexpr int kLinesPerPart = 128;
constexpr int kMostParts = 256;
// Of the usual entry. A lower pressure moves a column without entries to its bound sooner.
constexpr double kIdlePressure = 1e-3;
}  // namespace pdhg

namespace cutting {
// Effort to find gates, for each entry of the matrix. More finds deeper ones, later.
constexpr long long kProbesPerEntry = 40;
// The least effort for each kind of cut in a round, for each entry of the matrix.
constexpr long long kSeparationPerEntry = 150;
// The most such effort, which a slow LP justifies.
constexpr long long kMostSeparationPerEntry = 2000;
// Between those limits, separation may take this share of the last solve's work.
constexpr double kSeparationShare = 0.6;
// A cut leaves the LP after so many slack rounds. Keeping it longer slows every pivot.
constexpr int kMostIdleRounds = 2;
// So many retired cuts are tested again in each round, which is cheaper than finding them anew.
constexpr size_t kMostRetired = 5000;
// A row of the tableau that sums more rows gives a dense cut.
constexpr size_t kMostTableauSummands = 60;
}  // namespace cutting

namespace separation {
// The rows in one aggregation. More give deeper and denser cuts.
constexpr size_t kMostSummands = 6;
// An aggregation with more terms takes longer to round than its cut is worth.
constexpr size_t kLongestSum = 1500;
// Of two cuts with a larger cosine, only one is taken, since the other would add little.
constexpr double kMostParallel = 0.9;
// Cuts with more terms must be deeper, to pay for their cost in the LP.
constexpr double kUsualLength = 30;
// A retired cut that is violated by less would soon be slack again.
constexpr double kLeastRevivedDepth = 0.01;
}  // namespace separation

namespace cut {
// Shallower cuts would enlarge the LP and hardly move it.
constexpr double kLeastDepth = 2e-3;
// In a cut's depth, an integer that is whole counts this share of one that is fractional.
constexpr double kRestingWeight = 0.25;
}  // namespace cut

namespace echelons {
// The periods that one echelon cut may span. Longer cuts are deeper and denser.
constexpr int kMostPeriods = 12;
// The levels of a product over which stock is summed. Each makes the search longer.
constexpr int kMostLevels = 8;
// More balance rows in a period suggest that the structure is no bill of materials.
constexpr int kMostRowsPerPeriod = 60;
// A row with more terms is not taken for a balance.
constexpr size_t kLongestBalance = 40;
// The share of the demand by which an echelon cut must be violated to be worth its row.
constexpr double kLeastShortfall = 0.01;
}  // namespace echelons

namespace paths {
// A set of nodes with more variables would give too dense a cut.
constexpr size_t kMostVariables = 3000;
// The rows that are tried to follow one variable. More find rarer paths, slowly.
constexpr size_t kMostRowsTried = 12;
// A set stops growing after so many nodes without a better cut.
constexpr size_t kPatience = 16;
// The share of the demand by which a path cut must be violated to be worth its row.
constexpr double kLeastViolation = 0.01;
// A larger set must be violated by this factor more, to pay for its length.
constexpr double kDeeper = 1.1;
// A set stops growing against the flow after so many steps without a better cut.
constexpr int kMostStepsUpstream = 4;
// So many sets without outflow are also rounded for each start, which is dear.
constexpr int kRoundings = 3;
}  // namespace paths

namespace rounding {
// Each further divisor costs a pass over the row, and seldom gives a deeper cut.
constexpr size_t kMostDivisors = 8;
// Each further integer that is tried from its upper bound costs a pass over the row.
constexpr size_t kMostComplements = 12;
// A rounding that is violated by less is not worth completing.
constexpr double kLeastMerit = 5e-3;
}  // namespace rounding

namespace sub_mip {
// The share of a sub-MIP's budget that cuts may take from its tree.
constexpr double kCuttingShare = 0.5;
// Two rounds of cuts in a row that close less of the gap end the cutting.
constexpr double kLeastClosing = 0.02;
// More rounds raise the bound a little, and make every node's LP larger.
constexpr int kMostCuttingRounds = 25;
// A switch's cap is drawn between these multiples of the largest flow. Tight caps help the LP, and hide
// solutions.
constexpr double kLeastCap = 1.2;
constexpr double kMostCap = 3;
}  // namespace sub_mip

namespace tree {
// A tree with an LP rounds up from this fraction. A lower one fails less often, and ends dearer.
constexpr double kUpFrom = 0.3;
// Pseudo-costs count a branching as at least this long, so that tiny fractions do not inflate them.
constexpr double kLeastPart = 0.05;
}  // namespace tree

namespace conflicts {
// The share of its activity that a column keeps at each conflict. Less keeps to the part that failed last.
constexpr double kActivityMemory = 0.95;
// A new guide adds this share of a conflict's activity to the columns that it uses. More forgets the
// conflicts.
constexpr double kGuideActivity = 0.05;
// Added to a guide's value before it is rounded down. More leans to use, which fails less and costs more.
constexpr double kUpRounding = 0.7;
// The conflicts between two restarts, times Luby's sequence. Each restart repeats many decisions.
constexpr int kRestartUnit = 50;
// After every so many restarts, one run follows the last phases and not the incumbent, to get away from it.
constexpr int kRestartsPerFreeRun = 4;
// Without a solution, the k-th way to begin lasts k times so many conflicts. Fewer try more ways, and finish
// fewer.
constexpr int kRephasingUnit = 100;
// After every so many restarts, the rows' ranges are computed afresh, which costs a pass over the matrix.
constexpr int kRestartsPerMeasure = 16;
// The least relative gain that a tree asks of its next solution. Smaller ones would each cost a whole
// descent.
constexpr double kLeastGain = 1e-5;
// With an LP at every node, a descent ends at the best solution of its leaf, so any real gain will do.
constexpr double kLeastGainWithLp = 1e-7;
// After a solution that took fewer conflicts, the next descent aims at a large gain, and fails more often.
constexpr int kEasyConflicts = 20;
// With an LP, each recent conflict of a column adds this share to its score from pseudo-costs.
constexpr double kActivityWeight = 1;
// With an LP, cuts are added again once the restarts have grown by this factor. More cuts slow every node.
constexpr int kCuttingInterval = 8;
// So many clauses are kept at first. More prune more, and slow propagation.
constexpr size_t kFirstClauses = 3000;
// That number grows by this many times the square root of the conflicts so far.
constexpr double kClauseGrowth = 30;
// The clauses together have at most about so many literals, which bounds memory and the time of a visit.
constexpr size_t kMostLiterals = 1'000'000;
// A clause on no more decision levels is kept ahead of any other, since it is likely to propagate again.
constexpr int kLastingLevels = 3;
// A clause's bounds are traced back through at most so many reasons to find them redundant. Deeper searches
// seldom shorten it further.
constexpr int kDeepestImplication = 8;
// That search does not pass a row with more terms, which would cost more than a shorter clause saves.
constexpr int kLongestMinimisingRow = 60;
// A row on at most so many binaries becomes clauses. A longer one could take too many of them.
constexpr size_t kLongestEnumerated = 4;
// Trees share clauses of up to so many literals. Longer ones seldom prune another tree.
constexpr size_t kLongestShared = 4;
}  // namespace conflicts

namespace waves {
// A wave may work for this many times its first dive, which also pays for loading the LP.
constexpr double kPayback = 5;
// In wave budgets. Longer dives finish more often, and hold up their worker.
constexpr double kLongestDive = 8;
// In wave budgets. A wave that keeps improving ends here, so that others see its result.
constexpr double kLongestWave = 3;
// The share by which an LP's penalties may rise before a dive backs off. Each fixing moves them a little.
constexpr double kToleratedRise = 0.02;
// The re-dives on any neighbourhood. More repay its LP, and fewer see more neighbourhoods.
constexpr size_t kLeastDives = 8;
// Re-dives differ most in the switch that they force off, so a few for each that is on suffice.
constexpr size_t kDivesPerSwitch = 3;
}  // namespace waves

namespace steps {
// A neighbourhood that runs out of neighbours starts again elsewhere, at most this often.
constexpr int kSeeds = 64;
// Seeds are sought among so many columns for each microsecond of a task. More find the dearest places of a
// huge model sooner, and take a larger share of the task.
constexpr double kSampledPerMicrosecond = 5;
// A neighbourhood looks at a long row until it has seen so many columns in use. More scatter it more widely.
constexpr int kStretchInUse = 32;
// An integer that is closer to the reference point agrees with it. A smaller distance is PDHG's noise.
constexpr double kAgreement = 0.01;
// A tree with more columns for each microsecond of its budget would not even solve its first LP.
constexpr double kColumnsPerMicrosecond = 0.1;
// The factors on a neighbourhood's size after its tree has closed at once, has closed, and has not. Together
// they set how often trees close.
constexpr double kFastGrowth = 1.6;
constexpr double kGrowth = 1.25;
constexpr double kShrinking = 0.7;
}  // namespace steps

namespace annealing {
// The last share of uphill steps, over the first. A lower one ends nearer a local optimum.
constexpr double kLastHeat = 0.05;
// The first guess at a temperature, as a share of the subproblem's cost.
constexpr double kFirstTemperature = 1e-4;
// How fast the temperature follows the share of uphill steps. A faster one is noisier.
constexpr double kResponse = 0.01;
// It follows this much faster at first, to find the model's scale.
constexpr double kFirstResponse = 0.25;
// That faster response has halved after so many steps.
constexpr double kFirstSteps = 30;
}  // namespace annealing

namespace flips {
// A longer row says little about which columns belong together.
constexpr size_t kShortRow = 8;
// A random walk crosses a long row this often. More often spreads a step more widely.
constexpr double kLongRowShare = 0.15;
// Longer walks find more partners for a step, but less related ones.
constexpr int kLongestWalk = 12;
// A walk ends at this share of the integers that it meets. A lower one goes further.
constexpr double kArrivalShare = 0.7;
// Of so many unused neighbours, the one with the best prices is taken. More make steps greedier.
constexpr int kRivals = 6;
// The share of the steps that begin at an integer in use, where gains are likelier.
constexpr double kUsedShare = 0.6;
// The draws to find such an integer, in a solution that uses few.
constexpr int kMostPicks = 40;
// The share of the steps that change a second integer. Swaps gain more often than flips.
constexpr double kSecondShare = 0.85;
// The chance of each further change. Long steps leave deep valleys, and mostly fail.
constexpr double kFurtherShare = 0.35;
// The share of the second changes that must go the other way, and so make a swap.
constexpr double kOpposedShare = 0.7;
// The walks for one step, each of which costs time before any LP is solved.
constexpr int kMostWalks = 6;
// A step that needs more changes to mend its rows is given up.
constexpr size_t kMostChanges = 8;
// A row with one integer and at most so many terms ties the others to it.
constexpr size_t kLongestLink = 3;
}  // namespace flips

}  // namespace gd::tuned
