"""The tunables of the search, each with what it trades off. `native/parameters.h` has those of the core.

The moves and their neighbourhoods are listed in `strategies.py`, and the styles of dives in `styles.py`.
Estimates of work stand beside what they estimate.
"""

import math


class Tasks:
    """The length of tasks, and how their results are taken in."""

    # Seconds that a slow task may take at first. Longer ones find more, and hide it for longer.
    FIRST_PATIENCE = 0.05
    # It grows by this share of the elapsed time, since quick tasks then have less left to find.
    PATIENCE_GROWTH = 0.04
    # Beyond this, a task would mostly work on an incumbent that is out of date.
    MOST_PATIENCE = 2.0
    # A move that gains nothing may get more patience, up to this share of the elapsed time.
    LONGEST_SHARE = 0.2
    # The seconds that one of `n_dives` buys a cheap move, for each entry and column of the model.
    SPAN_PER_ENTRY = 2e-6
    # Longer spans make the default call better and slower.
    LONGEST_SPAN = 0.15
    # A small number of whole dives is spread over this many tasks, so that each can use the last.
    LEAST_TASKS = 24
    # Seconds for which a worker sleeps if no task is due or running. Shorter sleeps burn the GIL.
    PAUSE = 1e-3
    # Seconds for which it sleeps beside busy workers, which also wake it.
    LONG_PAUSE = 2e-2
    # Counted time leaps ahead by this share while no task is due. Larger leaps overshoot.
    IDLE_GROWTH = 0.05
    # After so many counted seconds without a task, none will ever be due.
    ENDLESS = 1e9
    # A step is merged this often while others keep moving the current solution, and then stands alone.
    MOST_MERGES = 3
    # A smaller relative gain does not show that the search is still under way.
    LARGE_GAIN = 5e-3


class Scheduling:
    """How the moves share the time."""

    # An adapted solution that is further from the best one was not worth going first.
    MEMORY_GAP = 0.75
    # A move starts with this share of its rewards and seconds on the last model of a series.
    INHERITED = 0.5
    # The share that goes by fixed weights. More notices a move whose hour comes later, and less exploits the
    # best.
    EVEN_SHARE = 0.3
    # Results fade by 1/e over this share of the time so far. A longer memory is steadier and slower.
    MEMORY = 0.3
    # They last at least so many seconds, so that the first tasks do not erase each other.
    LEAST_MEMORY = 0.2
    # A move's debt of time fades at this share of the pace of its results. More favours long tasks.
    FORGIVENESS = 0.2
    # A move waits until it has earned this share of a task. More keeps long tasks out of short runs.
    CAUTION = 0.1
    # At 1, one lucky gain would take all the time. At 0, many tiny ones would.
    GAIN_POWER = 0.85
    # The weight of the newest gain in the usual one. More follows shrinking gains sooner.
    GAIN_WEIGHT = 0.1
    # Added to each move's time, so that one gain in a tiny task does not look overwhelming.
    PRIOR_SECONDS = 0.02
    # A running task counts at least so many seconds, which keeps all workers from taking one move.
    LEAST_TASK = 0.01
    # In a long run, a task without a gain is charged at least so many seconds. Shorter tasks are mostly
    # Python, which holds up the other workers. More would starve the moves whose tasks are quick by nature.
    LEAST_CHARGE = 0.005
    # A neighbourhood grows by this factor after a sub-MIP has closed it.
    GROWTH = 1.25
    # It shrinks by this factor otherwise. The two together set how often sub-MIPs close.
    SHRINKING = 0.7
    # A move that repeats itself has lost half of its weight after so many seconds without an incumbent, plus
    # those that it had taken until its last one. Fewer seconds give up on a move whose gains are just rare.
    SHORT_ENDURANCE = 0.1
    # The seconds for a move whose neighbourhoods grow while it gains nothing.
    LONG_ENDURANCE = 3.0
    # The seconds for a dive from the root, whose few tasks each take long.
    DIVE_ENDURANCE = 0.5
    # When all rewards add up to so many recent gains, the moves that earned them get half their usual share.
    HALF_TRUST = 0.2
    # A tree's time grows by this factor whenever it ends unfinished without a gain.
    EFFORT_GROWTH = 1.1
    # A gain divides its time by this. The two together set how rare gains must be for the time to grow.
    EFFORT_RELIEF = 2.0
    # A larger factor on its time would take too many gains to undo.
    MOST_EFFORT = 100.0
    # A neighbourhood that was easy grows by this factor, so that few tasks bring it to a useful size.
    FAST_GROWTH = 1.6


class Dives:
    """What `n_dives` buys."""

    # A slow task may take this share of a span, so that it is worth about one dive.
    PATIENCE = 0.3
    # In fewer seconds, a sub-MIP or an annealing finds nothing.
    LEAST_PATIENCE = 0.01
    # However many workers there are, so many dives can each build on the one before.
    SEQUENTIAL_DIVES = 32
    # So many suffice in a model whose neighbourhoods seldom overlap.
    SEQUENTIAL_DIVES_APART = 16
    # A model has room for one such neighbourhood for every so many integers.
    INTEGERS_APART = 300


class Progress:
    """When the search counts as having made which progress."""

    # For so many seconds for each non-zero, the moves for long runs leave a solution to the quick ones.
    # Fewer slow the first descent, and more delay the trees on models where only they gain.
    YOUTH_PER_NONZERO = 1.5e-5
    # Under a time limit, cheap moves may use this share of the dives for an early solution.
    UNGUIDED_SHARE = 0.1
    # With no more dives, cuts would seldom pay before the run is over.
    FEW_DIVES = 256
    # The search has stalled once it has lasted this many times as long as its large gains did.
    STALL = 1.5
    # It must also have lasted so many seconds more, which keeps dear remedies out of short runs.
    LEAST_STALL = 10.0
    # Above this gap to the root LP, cuts and new dives have much to gain.
    WIDE_GAP = 0.05
    # Above this gap, a new solution is likelier to help than a step from the incumbent.
    FAR_GAP = 0.75
    # A good solution pays this share of its cost in penalties, where a set-up would cost more.
    FEW_PENALTIES = 0.01
    # Slow dives wait for this many times the seconds that the first plan of the blocks took.
    PLAN_LEAD = 10
    # They also wait until this many times the seconds of the last gain in a block.
    BLOCK_LEAD = 1.1


class Root:
    """What is derived at the root."""

    # Entries that probing may touch. It delays every first solution by about 20 ms.
    PROBING_BUDGET = 1_500_000
    # Penalties that could cost this many times the objective are avoided. Milder ones are often worth paying.
    HARSH = 25
    # If simplex solves the root in so many microseconds, its dives are no slower than PDHG's.
    QUICK_ROOT = 7e5
    # After this many times the iterations, PDHG's point is worth a new dive.
    BETTER_GUIDE = 3
    # The delay with which the cheapest unused switch joins a neighbourhood.
    LEAST_RELUCTANCE = 0.2
    # The dearest waits this much longer. More trusts the reduced costs, and less explores.
    RELUCTANCE_RANGE = 8.0


class PresolveAgain:
    """The presolve that runs beside the search."""

    # It waits for so many seconds of work, since a short run would not repay a new start.
    LEAST_DELAY = 1.0
    # It waits so many more for each non-zero, since a large model takes longer to start on.
    DELAY_PER_NONZERO = 1e-5
    # Entries that probing may touch for each non-zero. More reach further binaries.
    PROBING_PER_NONZERO = 4000
    # It touches no more than so many, which takes about a second.
    MOST_PROBING = 200_000_000
    # It runs again once the cutoff has fixed this share of the integers.
    FIXED_SHARE = 0.4
    # The search moves to a model with at most this share of the columns or non-zeros. It loses its cuts.
    LARGEST_SHARE = 0.75


class Pool:
    """The pool of solutions."""

    # More members give more to combine, and cost time in every turn.
    SIZE = 8
    # Solutions that differ in a smaller share of their non-zero integers compete for one place.
    LEAST_DISTANCE = 0.05


class Trajectory:
    """How the current solution leaves a local optimum."""

    # Tasks without a gain for each busy worker, and for at least two. Fewer give up on a valley too soon.
    STALL = 20
    # The first temperature, in recent gains. A hotter annealing leaves deeper valleys, and is longer away.
    HEAT = 0.5
    # An annealing lasts this share of the elapsed time.
    COOLING = 0.5
    # So many gains set the temperature. Older ones are far larger than what is left to find.
    RECENT_GAINS = 50
    # The share of the objective that stands in for a gain until there has been one.
    FIRST_GAIN = 1e-3


class SimplexRoot:
    """When simplex works on the root LP."""

    # It goes first under a time limit if it expects to need fewer microseconds than this.
    HEAD_START = 7e5
    # Without a time limit, an exact root is worth a longer wait.
    UNTIMED_HEAD_START = 1.5e6
    # The microseconds after which it first lets the only worker look for a solution. Later slices double.
    FIRST_TIME_SLICE = 4e4
    # Its share of that worker's time, until there is a solution.
    SHARE_OF_ONE_WORKER = 0.65
    # Otherwise it waits for this share of its expected time, while other moves find a solution.
    DELAY = 0.4
    # One of several workers gives it this share of the time limit, if it expects to finish in that.
    SECOND_TRY = 0.25
    # In any other case, it may have this share of the time so far.
    LATER_SHARE = 0.1
    # It does not start with less than this many times its expected time left.
    TIME_MARGIN = 4


class PdhgRoot:
    """How PDHG works on the root LP."""

    # The seconds of other work for which it waits for simplex. Its point is wasted if simplex finishes soon.
    LONGEST_WAIT = 0.2
    # More iterations give the first dives a truer guide, later.
    FIRST_ITERATIONS = 120
    # Each time slice adds this share of the iterations so far. Each costs a pass to publish.
    GROWTH = 0.5
    # From this relative error on, further iterations hardly change the dives.
    GOOD_ENOUGH = 1e-3
    # An LP that needs more iterations to get there is unlikely to repay them.
    EARLY_ITERATIONS = 2000
    # Its share of the time until then.
    EARLY_SHARE = 0.5
    # Its share afterwards, which mostly serves the bound.
    LATER_SHARE = 0.08


class Cuts:
    """When the root LP gets cuts."""

    # The share of the time for cuts that hardly close the gap.
    LEAST_SHARE = 0.05
    # The share for cuts that close it quickly. More improves guides and bounds, at the cost of moves.
    MOST_SHARE = 0.3
    # The last rounds must close this share of the gap to count as quick.
    FULL_CLOSING = 0.25
    # Without switches, cuts seldom make the LP a much better guide, so they get at most this share.
    SHARE_WITHOUT_SWITCHES = 0.07
    # Rounds that take more seconds than this are too few to change the dives.
    SLOW_TIME_SLICE = 1.0
    # Such rounds get at most this share of the time.
    SLOW_SHARE = 0.06
    # On a wide gap, cutting begins once its share pays so many seconds for each entry of the matrix.
    EAGER_COST = 4e-6
    # On a narrow gap it waits for this many, since other moves have more to gain at first.
    USUAL_COST = 5e-5
    # Cuts wait at least so many seconds for a first solution.
    PATIENCE = 3.0
    # They also wait so many seconds for each entry of the matrix.
    PATIENCE_PER_ENTRY = 2e-5
    # Reduced costs are applied again once the gap is down to this share. Each time costs a pass.
    NARROWER_GAP = 0.8


class Refutation:
    """Trying to prove that there is no solution."""

    # It waits for so many seconds of work, in which most models get a solution.
    DELAY = 0.25
    # If the root LP has a solution, only cuts can refute the model. That is rarer, so it waits for this long.
    DELAY_FOR_CUTS = 1.5
    # Its share of the time, unless it has a worker to itself. More delays a first solution.
    SHARE = 0.5
    # The microseconds of one task.
    TIME_SLICE = 3e5
    # It gives up after so many microseconds.
    MOST_WORK = 3e6
    # It also gives up after so many rounds of cuts, since later ones hardly move the LP.
    MOST_ROUNDS = 12
    # With more rows and columns, the own simplex would not finish in that time.
    LARGEST_LP = 30_000


class BlockBound:
    """The bound from the blocks' LPs."""

    # Its share of the time, which the moves lose.
    SHARE = 0.15
    # More blocks in a task save turns, and hold a worker for longer.
    BLOCKS_PER_TASK = 20
    # In a block's usual budgets. One LP that is not solved leaves the whole bound poor.
    EFFORT = 50


class Plans:
    """The time for building plans block by block. A round that wins doubles it, and any other halves it."""

    # Even rounds that keep losing get this share of the time, in case their hour comes.
    LEAST_SHARE = 0.01
    # Rounds that keep winning leave the rest to the moves that polish their plans.
    MOST_SHARE = 0.6
    # The first share where dives on the whole LP are at a loss.
    EAGER_SHARE = 0.5
    # The first share elsewhere, where the round is only a trial.
    TRIAL_SHARE = 0.08
    # The share shrinks by this factor once no penalty is paid, since `blocks` then gains more.
    SHARE_WITHOUT_PENALTY = 0.3
    # If simplex needs more microseconds for the root, a pass goes ahead of the first dive.
    SLOW_ROOT = 1e6
    # With so many blocks, a pass takes far less than one dive on the whole LP.
    MANY_BLOCKS = 32
    # With fewer, too many blocks would be solved without knowing of each other.
    BLOCKS_PER_WORKER = 8
    # Unused time is saved up to this share of the time so far. More would starve the moves in bursts.
    MOST_CREDIT = 0.2


class Negotiation:
    """How the blocks agree on the linking rows."""

    # At ordinary levels, a violated row's price rises by this share of its weight.
    ORDINARY_PRICE_STEP = 0.5
    # Above them it rises by this share. Larger steps make all blocks leave the row at once.
    PRICE_STEP = 0.3
    # A row that holds keeps this share of its price. Less lets the blocks crowd back.
    PRICE_MEMORY = 0.97
    # The first weight, in the row's usual price. A low one lets the blocks' own costs decide at first.
    FIRST_WEIGHT = 0.2
    # Up to this many times that, weights compete with those costs, and haste makes the plan dearer.
    ORDINARY_LEVEL = 16.0
    # The weights' growth in such a pass, in a round that starts from a solution.
    ORDINARY_GROWTH = 1.2
    # Their growth while the blocks respond. Slower gives cheaper plans in more passes.
    SLOW_GROWTH = 1.5
    # Their growth while the blocks do not respond, which saves idle passes.
    FAST_GROWTH = 30.0
    # A response is a pass that lowers the violation, or raises the cost, by this share.
    RESPONSE = 0.15
    # The next round starts at weights that are this many times lower, so that blocks can move again.
    RELIEF = 20.0
    # By then the weights are beyond any cost, and the round has failed.
    MOST_PASSES = 60
    # The passes in which a block may fail to find a first solution.
    MOST_TRIES = 3
    # Each of those searches for this many times as long as the one before.
    RETRY_EFFORT = 4.0
    # A block's effort, in usual budgets, while the plan is no solution and more passes matter most.
    QUICK_EFFORT = 0.6
    # Its effort otherwise, when the cost of each block matters most.
    CAREFUL_EFFORT = 2.5
    # A round from a solution has at least so many passes, for its prices to take effect.
    PRICED_PASSES = 3


class BlockSolving:
    """The search in one block."""

    # The microseconds of a usual budget for the smallest block.
    LEAST_BUDGET = 3e3
    # More for each row and column: enough for a dozen steps of annealing for each integer.
    BUDGET_PER_LINE = 5.0
    # A sub-MIP needs this many times as long to be of use, but often ends sooner.
    TREE_BUDGET = 2
    # A first solution gets this many times the effort, since the whole plan depends on it.
    FIRST_EFFORT = 4
    # The share of an annealing's first steps that go uphill. More leaves deeper valleys, and needs longer.
    HEAT = 0.06
    # An annealing ends after so many steps for each integer, however much time is left.
    SWEEPS = 100


class Blocks:
    """Improving a solution block by block."""

    # Microseconds for the blocks of one task. Longer tasks share their gains later.
    LEAST_WORK = 1.5e4
    # More for each column of the model, since sharing a solution takes time in proportion.
    WORK_PER_COLUMN = 1.0
    # In usual budgets. A few long annealings find more than many short ones.
    FIRST_EFFORT = 2.5
    # A block whose last search gained nothing gets this many times the effort.
    EFFORT_GROWTH = 1.5
    # Beyond this, one block would hold up a pass.
    MOST_EFFORT = 1000.0
    # Of the searches without a gain, every so many is a sub-MIP, which can close the block.
    TREE_EVERY = 4
    # The move's usual weight in the scheduler.
    WEIGHT = 2.0
    # Its weight while a plan of the blocks leads, when nearly all gains come from it.
    PLAN_WEIGHT = 80.0


class Opening:
    """The first dives from the root."""

    # Under a time limit, a dive gets so many microseconds. One that stalls keeps others from starting.
    LEAST_BUDGET = 6e4
    # It also gets as long as the root LP should take, up to this.
    MOST_BUDGET = 3e5
    # The budget of the third dive, which fixes few candidates for each LP.
    PATIENT_BUDGET = 1.6e5


class RootDives:
    """Later dives from the root."""

    # A slow dive waits until the run has lasted this many solves of the root.
    ROOTS_PER_DIVE = 20
    # A dive's microseconds for each second of patience. More lets slow ones finish.
    BUDGET = 2e5
    # The same budget while there is no solution, when finishing matters more.
    FIRST_BUDGET = 8e5


class Repair:
    """Driving the violations out of a point."""

    # Its share of the time while there is no solution.
    SHARE = 0.35
    # That share has halved once it has taken so many seconds. More leaves less to the other ways.
    ENDURANCE = 3.0
    # A point that resists so many waves is probably a bad one to repair.
    RESTART_AFTER = 60
    # Every so many waves, a sub-MIP tries instead, which is slower and more thorough.
    POLISH_EVERY = 20
    # Integers to free for each violated row. Small sizes come first, to keep more of a start.
    SIZES = (8, 20, 50, 100)
    # How many continuous columns go with those. Freeing all gives a larger and abler LP.
    SPREADS = (4, math.inf)
    # One wave works on so many violated rows. More make its LP larger.
    MOST_ROWS = 8
    # An LP with more rows and columns takes too long to solve again for the sake of its cost.
    LARGEST_COMPLETED = 10_000
    # Microseconds for the dive that gives the first point.
    ROOT_BUDGET = 4e4
    # It grows by this factor for each second of patience, in case the dive only needs longer.
    BUDGET_GROWTH = 20
    # A violation costs this many times the dearest column, so that it is the LP's last resort.
    PENALTY_FACTOR = 100
    # A row that stays violated grows dearer by this factor in each wave.
    PENALTY_GROWTH = 1.5
    # Beyond this factor in all, the LP would be badly scaled.
    MOST_GROWTH = 1e3


class ElasticAnnealing:
    """Annealing on the violations of a point."""

    # Its weight in the scheduler.
    WEIGHT = 5.0
    # The share of the first steps that go uphill. The prices already drive the point out of its valleys.
    HEAT = 0.03
    # The integers in the first neighbourhood.
    FIRST_SIZE = 1000
    # A neighbourhood has this many integers for each step of the last one. Fewer confine the search.
    SIZE_PER_STEP = 3
    # A row that stays violated grows dearer by this factor in each task.
    PENALTY_GROWTH = 2.5
    # A point that resists so many tasks is probably a bad one to start from.
    RESTART_AFTER = 60


class Refit:
    """Solving the incumbent's LP again."""

    # With fewer rows and columns in the root LP, every move solves its LPs exactly.
    SMALLEST = 4000
    # PDHG's iterations at first.
    LEAST_ITERATIONS = 300
    # More for each elapsed second, divided by the LP's size. They gain less and less.
    EFFORT = 2e7


class Tree:
    """Branch and cut on the whole of a small model."""

    # For the first tree. One that is cut short is followed by one with twice as long.
    FIRST_SECONDS = 0.05
    # With no more integers, a tree is likely to close, so it also runs once there is a solution.
    FEW_INTEGERS = 64
    # Its share of the time then.
    SHARE = 0.15
    # Its share while there is no solution, when backtracking is the best hope.
    SHARE_WITHOUT_SOLUTION = 0.3


class LocalSearch:
    """Local search on weighted violations."""

    # Each profile's weight in the scheduler, on a combinatorial model.
    WEIGHT = 2.5
    # Entries that one task may touch. Longer tasks learn of a new incumbent later.
    LEAST_BUDGET = 1.5e6
    # On a tiny model, it is at most so many passes over the matrix.
    MOST_PASSES = 5000
    # More for each non-zero, since a start takes a pass over the matrix.
    BUDGET_PER_NONZERO = 6
    # That figure for a first solution, where paying penalties is likely to give one.
    PENALTY_BUDGET_PER_NONZERO = 25
    # After so many tasks without a solution, it takes up a dive's near miss. That number then doubles.
    PATIENCE = 6
    # On a larger LP, completing each solution would take longer than finding it.
    LARGEST_COMPLETED = 30_000
    # With no more dives, the first one is too dear to spend on an early solution.
    FEWEST_DIVES = 10


class Fixing:
    """Fix-and-propagate dives."""

    # A dive repairs conflicts until it has touched so many entries. More finishes more, and slowly.
    LEAST_BUDGET = 2e6
    # More for each non-zero, since a dive without conflicts takes a few passes.
    BUDGET_PER_NONZERO = 4
    # The passes that may repair the conflicts in a whole guide. Each mends about half of those that are left.
    MOST_PASSES = 10
    # The LPs for one dive. After each that is infeasible, its proof steers another.
    TRIES = 6
    # The share of a column's blame that lasts to the next dive, which fixes blamed columns first.
    BLAME_MEMORY = 0.9
    # How far a dive's order strays. Without noise, dives from one guide would be alike.
    NOISES = (0, 0.02, 0.1)
    # From which fraction an LP's value is rounded into use. Lower ones fail less, and cost more.
    THRESHOLDS = (0.01, 0.05, 0.25, 0.5)
    # Of the dives without an LP, this share starts with everything on, which is dear and safe.
    ALL_ON_SHARE = 0.4
    # A dive from the current solution moves up to so many integers to their cheapest bounds.
    MOST_KICKS = 5


class Steering:
    """How an infeasible LP steers the next dive."""

    # The share of the attempts that only move integers into use.
    ONE_WAY_SHARE = 0.6
    # A column moves if it helps this share of what the best does. A lower one moves more at once.
    STEERED_SHARE = 0.1
    # Integers leave use until they make up so many times the proof's shortfall, and this many times more in
    # each later attempt. Fewer keep more of a plan's value, and need more attempts.
    FIRST_MARGIN = 2
    MARGIN_GROWTH = 2
    # The share of the earlier blame that lasts beside the new.
    BLAME_MEMORY = 0.5
    # How far the steered dive's order strays, so that it does not repeat a failure.
    NOISE = 0.05


class Completion:
    """Finding the continuous columns for given integers."""

    # PDHG's iterations on the cost, before simplex takes over from its point.
    USUAL_ITERATIONS = 80
    # Before an exact solve, PDHG gets this share of its work, and iterations within this range. Each saves
    # pivots, but ever fewer.
    PDHG_SHARE = 0.3
    EXACT_ITERATIONS = (400, 2000)
    # The own simplex gets so many microseconds, which suffice for an easy LP.
    SIMPLEX_WORK = 1e4
    # It gets so many more for each row and column.
    SIMPLEX_WORK_PER_LINE = 1.5
    # With more rows and columns, its first factorisation alone takes too long.
    LARGEST_FOR_SIMPLEX = 100_000
    # With more rows and columns, PDHG is the quicker way to a feasible point.
    LARGEST_FOR_HIGHS = 40_000
    # HiGHS gets so many pivots, and one for every other row.
    LEAST_HIGHS_PIVOTS = 1000
    # On a dense factorisation, even those pivots could take the whole run.
    MOST_HIGHS_SECONDS = 2.0
    # PDHG's iterations towards feasibility at a time: enough for its prices to point along a proof.
    TIME_SLICE = 280
    # More of them complete a few more points, and waste more on infeasible LPs.
    MOST_TIME_SLICES = 16
    # A time slice that leaves more of the violation suggests that there is no solution.
    LEAST_PROGRESS = 0.7
    # At this relative error, PDHG may have stalled on an LP that has a solution.
    NEARLY_FEASIBLE = 2e-3


class FinalLp:
    """The LP that ends a run."""

    # It is expected to take this factor times this power of the model's columns, in seconds.
    SECONDS_FACTOR = 1e-7
    SECONDS_POWER = 1.5
    # The workers need about this long to return, and a small model's LP to be built.
    LEAST_SECONDS = 0.04
    # At most this share of a time limit is kept back for it.
    MOST_SHARE = 0.08
    # None is kept back if it is expected to take more than this share.
    HOPELESS = 0.25
    # It gives up after this many times the expected work.
    PATIENCE = 20


class PdhgDives:
    """When PDHG dives run, how long they are, and how they are finished."""

    # With fewer rows and columns, the own simplex is quicker and exact, and its dives go first.
    SMALL_LP = 6000
    # With fewer lines and non-zeros, a first dive is too quick to wait for cheap moves or dives by simplex.
    QUICK_ENTRIES = 250_000
    # With fewer switches, local steps have reached them all before a dive of thousands of iterations ends.
    LEAST_SWITCHES = 100
    # The weight in the scheduler while there is no fair solution. More delays the other ways to one.
    WEIGHT_WHEN_NEEDED = 3.0
    # The iterations of the first descent. Fewer give an earlier solution, and a dearer one.
    FIRST_ITERATIONS = 1500
    # Where an iteration takes more microseconds, an even shorter dive goes before that.
    SLOW_ITERATION = 120
    # It is shorter still if it would take more than this share of the time left, down to the shortest pace.
    FIRST_SHARE = 0.25
    # A third dive follows a second whose lane was cheaper than the incumbent by this share, even if its
    # finish was not. A lower share spends more time on lanes whose points only seem cheap.
    FAR_AHEAD = 0.2
    # Each step up the ladder multiplies the descent by this.
    GROWTH = 4
    # After a dive that gave no incumbent, the next is longer only if it took under this share of the run.
    CHEAP_SHARE = 0.04
    # Longer descents gain little, so further time goes to more lanes.
    MOST_ITERATIONS = 24_000
    # More lanes gain next to nothing.
    MOST_LANES = 64
    # The iterations of the lanes that open a run of few dives without a time limit.
    BATCH_ITERATIONS = 3000
    # Where simplex is quick, a batch is worth its time only after one lane has gained this share of the cost.
    BATCH_GAIN = 0.2
    # All lanes of a dive in host memory may take so many bytes.
    MOST_HOST_BYTES = 2**30
    # On vector units, a lane beside seven others takes this share of the time of a lane alone.
    VECTOR_LANE_COST = 0.6
    # A dive plans for at most this share of the time that is left, so that it can be completed and improved.
    MOST_TIME_LEFT = 0.75
    # The last rounding leans to "on": a unit too many costs little, and one too few may be fatal.
    THRESHOLD = 0.1
    # PDHG's iterations on the cost once every integer is held.
    COMPLETING_ITERATIONS = 280
    # The completing LPs for one lane. Each further one succeeds less often than another lane.
    TRIES = 6
    # A solution within this share of its lane's cost is left as it is.
    SMALL_LOSS = 0.02
    # Any other gets an exact LP, for this share of the work of its dive.
    EXACT_SHARE = 0.25
    # After a dive of fewer rounds, that share would not even pay for setting the LP up.
    LEAST_ROUNDS_FOR_EXACT = 60
    # Smaller fractions are mostly PDHG's noise.
    LEAST_FRACTION = 0.01


class Descent:
    """The course of a PDHG dive. A pair gives a value at the start of the descent and at its end."""

    # For descents of these iterations: those of the first LP, which sets the scales; of a round; of a step of
    # the ending; and the most steps of the ending. Longer rounds see a truer LP, and leave time for fewer.
    PACES = (
        (93, 80, 15, 20, 4),
        (375, 160, 15, 40, 12),
        (1500, 640, 28, 67, 30),
        (6000, 640, 28, 67, 50),
        (24_000, 2000, 28, 67, 50),
    )
    # The chances below are for a descent of so many rounds. In a longer one they are lower.
    USUAL_ROUNDS = 150
    # A descent that time cuts short still has so many rounds. With fewer it would be one rounding.
    LEAST_ROUNDS = 20
    # The host looks at the clock and the lanes about so often. Each look waits for the device.
    STAGES = 50
    MOST_ROUNDS_AT_ONCE = 32
    # A fixing that is missed by a smaller share counts as kept. PDHG's point is no more exact than this.
    TOLERANCE = 0.03
    # The fraction from which an integer goes up. Early rounds take only the surest.
    SLOPED_THRESHOLD = (0.62, 0.29)
    PLAIN_THRESHOLD = (0.9, 0.15)
    # The chance to fix a sloped switch "on" is this factor times this power of the progress. Slopes must
    # have merged the small flows before much is fixed.
    UP_CHANCE = 1.5
    UP_POWER = 1.3
    # The chance to fix one "off" grows to this. It is lower, since a free flow can still step in for another.
    DOWN_CHANCE = 0.25
    # The chances to round a plain integer up, and to hold a whole one. None goes down before the ending.
    PLAIN_UP_CHANCE = 0.3
    PLAIN_WHOLE_CHANCE = 0.5
    # The first chance that an "off" is taken back without a miss.
    RELEASE_CHANCE = 0.005
    # A slope spreads the set-up cost over the flow plus this share of the usual one. Less freezes the lots.
    MARGIN = (1.35, 0.28)
    # Slopes are this much steeper than the set-up cost, since later fixings add set-ups and seldom save any.
    SLOPE_FACTOR = 1.1
    # The share of its price that a free flow finally pays for being below its minimum.
    WASTE = 0.05
    # The primal weight stays within these factors of the first LP's, since every round disturbs its estimate.
    WEIGHT_RANGE = (1e-5, 15)
    # The weight of the last stage in a lane's estimated cost. Less averages the noise out, and lags behind.
    SMOOTHING = 0.5
    # Between these shares of the descent, the worse half of the lanes is dropped again and again.
    DROPS = (0.05, 0.4)
    # So many lanes reach the ending: one vector of a CPU.
    LAST_WIDTH = 8


class Ending:
    """The steps after the descent, in which a PDHG dive fixes the rest and insists on what it has fixed."""

    # A dive keeps back the time for this many times the most steps of one end, since a second often follows.
    USUAL_LENGTH = 1.5
    # From this step on, every free integer is fixed at once.
    LAST_FREE_STEP = 6
    # Until then, a plain integer below its threshold goes down with this chance.
    PLAIN_DOWN_CHANCE = 0.2
    # The tolerance halves with each step, down to this.
    LAST_TOLERANCE = 1e-4
    # The prices of misses grow by this in each step, up to the next factor. Higher ones settle sooner, and
    # make the LP pay dearly for decisions that it had better reverse.
    PRICE_GROWTH = 1.13
    MOST_PRICE_FACTOR = 3
    # If misses are left, the prices grow again by up to this factor.
    MOST_INSISTING_FACTOR = 30
    # The limit on the primal weight grows by this in each step, so that the rows are met ever more exactly.
    WEIGHT_GROWTH = 1.1
    # A lane has settled after so many steps without a miss, if its rows' priced violations are within this
    # share of its cost.
    CALM_STEPS = 3
    SETTLED_VIOLATION = 0.01


class Scales:
    """The prices and sizes that a PDHG dive reads off its first LP."""

    # Missing a switch's decision costs these shares of its flow's turnover and of its set-up cost. Higher
    # prices keep bad decisions, and lower ones reverse good decisions too.
    TURNOVER_PRICE = 0.18
    SETUP_PRICE = 0.25
    # Missing an integer's own value costs this share of its turnover.
    INTEGER_PRICE = 1.0
    # A column that the first LP hardly involves still gets this share of the mean scale.
    LEAST_SCALE = 0.1
    # A switch without a minimum is worth a set-up from this share of the flow through its rows.
    USUAL_LOT = 0.6
    # In the ending, a flow aims this share above its minimum, which leaves the exact LP some room.
    SAFETY = 0.03
    # Row prices can raise a set-up cost to this many times its first value plus the mean.
    MOST_SETUP = 2.3
    # One thread prices all rows of a binary, so a binary with more rows goes without.
    MOST_PRICED_ROWS = 64


class Redives:
    """Re-dives on neighbourhoods."""

    # Microseconds for a wave without a gain. Longer ones repay their LP, and shorter ones see more places.
    WAVE_WORK = 16000.0
    # A wave gets at least this much for each column, which repays the task's passes over the model.
    WORK_PER_COLUMN = 0.25
    # A task goes on for this share of the patience. Longer tasks hold the GIL less, and merge later.
    PATIENCE = 0.2
    # With more microseconds in a task, too many of its steps would clash with other workers'.
    MOST_ADDED_WORK = 6e4
    # The dives in one task, which limits it on a tiny model.
    MOST_DIVES = 1024
    # A neighbourhood with more integers is only for a model that is far larger still.
    ALWAYS_FITS = 200
    # The integers that each dive frees, where many dives share one larger LP.
    CLUSTER_SIZES = (6, 20)


class Annealing:
    """Annealing on neighbourhoods."""

    # With fewer integers, a re-dive would do as well.
    LEAST_SIZE = 20
    # Its weight in the scheduler. Its few long tasks would otherwise hardly get a turn.
    WEIGHT = 4.0
    # The steps for each integer grow by this for each second and second of patience. Small models end sooner.
    MOST_SWEEPS = 1000
    # The integers times the steps per second that are assumed until they have been measured.
    FIRST_PACE = 1e6
    # With more rows and columns, an annealing on the whole model would hardly get past its first LP.
    LARGEST_WHOLE_LP = 100_000
    # An annealing takes at most this share of the time that is left, so that it can cool down.
    MOST_TIME_LEFT = 0.7


class SubModels:
    """Neighbourhoods as models of their own."""

    # A neighbourhood with a larger share of the integers would be as hard as the whole model.
    LARGEST_SHARE = 0.75
    # A larger sub-model would not even have its first LP solved.
    COLUMNS_PER_SECOND = 100_000
    # A switch's cap is drawn in these multiples of the largest flow. Tight ones help the LP, and hide
    # solutions.
    CAP_RANGE = (1.2, 3)
    # For another solver, a switch keeps a maximum up to this, and only a larger one is capped.
    LARGEST_MAXIMUM = 1e6
    # Where objectives are whole, this share of the trees also accepts an equal one. Such a tree takes longer
    # to close.
    PLATEAU_SHARE = 0.5
    # A tree that closes within this share of its time has had an easy neighbourhood.
    EASY_SHARE = 0.1


class ConflictTrees:
    """Trees that learn from conflicts, with an LP at every node or only at the leaves."""

    # With an LP at every node, a tree runs only if simplex has solved the root in so many microseconds.
    QUICK_ROOT = 3e5
    # Without that LP, a model suits them if at most so many continuous columns have a cost, for each integer.
    MOST_COSTLY_SHARE = 0.2
    # The trees on the whole model. Each holds a copy of the model, and they share their short clauses.
    MOST_TREES = 8
    # Together they hold at most so many rows and columns. Each of those takes about 800 bytes, and the
    # making of a copy cannot be interrupted.
    MOST_LINES = 1_000_000
    # On a model that suits them, the trees without an LP have this many times their weight in the scheduler.
    SUITED_FACTOR = 2.5
    # On such a model, one of them has this share of a timed run while there is no solution.
    SHARE_WITHOUT_SOLUTION = 0.25
    # That share begins after so many seconds of work, in which quicker moves solve most models.
    DELAY = 0.08
    # A task takes this share of the patience. Shorter ones hear of a new incumbent sooner.
    PATIENCE = 0.5
    # Their weight in the scheduler.
    WEIGHT = 2.0


class Highs:
    """HiGHS as a subsolver, in a run with a time limit that has stalled."""

    # With fewer seconds left, starting its process would take most of them.
    LEAST_SECONDS_LEFT = 1.5
    # The integers of its first neighbourhood. On a smaller one, the own tree is quicker.
    FIRST_SIZE = 400
    # Its few tasks change their size by this power of the usual factors.
    SIZE_STEP = 3.0
    # A neighbourhood gets this many times the patience, since its root alone takes HiGHS long.
    PATIENCE = 2.0
    # The weight of each kind of neighbourhood in the scheduler.
    WEIGHT = 3.0
    # The weight of the whole model.
    WHOLE_WEIGHT = 8.0
    # Each search of the whole model lasts this many times the elapsed time. The next begins from nothing.
    WHOLE_SHARE = 1.0
    # In fewer seconds, it would seldom get past its root, so it needs that many to be left.
    LEAST_WHOLE = 12.0
    # It waits for so many seconds. In a shorter run, the own moves make more of the core.
    WHOLE_DELAY = 12.0
    # On more rows and columns, it takes gigabytes, and minutes for its root alone.
    LARGEST_WHOLE = 1_000_000


class Seeding:
    """Where neighbourhoods start."""

    # A neighbourhood that runs out of neighbours starts again elsewhere, at most this often.
    SEEDS = 64
    # A core is tried where solutions use less than this share of the integers. Otherwise it would be most of
    # the model.
    CORE_SHARE = 0.2
    # The spread of the logarithm of the noise on a core's reduced costs. Without any, it would repeat itself.
    CORE_NOISE = 0.7
    # The ratio of the times to cross a balance and a coupling row. More keeps closer to chains or periods.
    CONTRAST = 300.0
    # Penalties below this share of the gap are left to the other neighbourhoods.
    LEAST_SHARE = 0.02
    # A shortage is mended along its own chain, or by the others that use the same capacity.
    COUPLING_DELAYS = (1.0, 0.1, 0.01)


class Gpu:
    """Work on a GPU. These rest on counts and estimates, and have not been timed on one."""

    # With fewer non-zeros, a CPU has done its best before CUDA has started.
    LARGE_ENOUGH = 20_000
    # Without a time limit the run waits for CUDA to start, which takes about as long as the CPU's lanes do on
    # a model with so many non-zeros.
    WORTH_THE_WAIT = 50_000
    # Batches for each worker: the device steps one while the worker solves the other's LPs.
    GROUPS = 2
    # Longer rounds waste less on launches, and a run ends up to one round late.
    ROUND_SECONDS = 0.05
    # An engine with nothing to do looks again after this time. Each look takes the GIL from the workers.
    IDLE_SECONDS = 0.02
    # The CPU gets PDHG's point whenever the iterations have grown by this factor. Each is a download.
    NEWS_GROWTH = 1.5
    # The root's PDHG takes at most this share of the device's time, once it has made the next so many
    # iterations. The dives wait for its first point, and gain little from later ones.
    ROOT_SHARE = 0.3
    EAGER_ITERATIONS = 5000
    # This share of the local searches moves to a new incumbent in a round, which costs a pass.
    FRESH_SHARE = 0.25
    # The local searches take turns at these limits on a compound move.
    LONGEST_CHAINS = (0, 3, 8)
    # Up to so many entries in all lanes together, a pass does not fill a card, so lanes are nearly free.
    LANE_ENTRIES = 2e7


class Portfolio:
    """The search on a portfolio."""

    # After so many stretches of swaps without a solution, the search on tangents takes over.
    TRIES_WITHOUT_SOLUTION = 4
    # The stretches of swaps before the first relaxation, whose cutoff they improve.
    OPENING = 4
    # The weight of swaps in the scheduler, against 1 for dives.
    SWAP_WEIGHT = 2.0
    # The weight of the tree. More proves sooner, and finds a little later.
    TREE_WEIGHT = 4.0
    # The nodes in the tree's first task. Each dive so far adds one.
    FIRST_NODES = 5
    # Longer tasks would work with an outdated cutoff.
    MOST_NODES = 60
    # Each step that raises the diagonal improves the bound, and costs a factorisation.
    DIAGONAL_STEPS = 24
    # The cube of the matrix's size, times those steps, stays below this.
    DIAGONAL_WORK = 4e10
    # This share of the weight goes to all columns alike, so that none is left without a diagonal.
    EVEN_WEIGHT = 0.1
    # A column keeps this share of its weight from step to step, which damps swings.
    WEIGHT_MEMORY = 0.8


class Tangents:
    """The search on tangents."""

    # With a budget of dives, a round has at least so many, or half of those so far.
    FIRST_DIVES = 16
    # Otherwise, a round may end once it has lasted this many times as long as its large gains did.
    STALL = 2
    # A round lasts at least this long, since the next must presolve and solve its root again.
    LEAST_SECONDS = 0.05
    # New tangents pay if the linear model's error is this share of the gap.
    WORTH_A_ROUND = 0.2
    # A wider relative gap counts as this, since most of it is no fault of the tangents.
    WIDEST_GAP = 0.01
    # Tangents are added until they miss a point by this share of the gap. Each makes the LP larger.
    SHORTFALL_OF_GAP = 0.01
    # They never miss it by a larger share of the objective.
    MOST_SHORTFALL = 1e-4
    # A round that closes a smaller share of the gap is idle.
    LEAST_CLOSING = 1e-3
    # After so many idle rounds, tolerances are taken to be what keeps the gap open.
    MOST_IDLE_ROUNDS = 20
    # So often, an unbounded linear model gets tangents ten times further out.
    MOST_WIDENINGS = 6


class QpRefit:
    """The QP of each solution's decisions."""

    # Its share of the elapsed time. PIQP holds the GIL, so the workers soon wait for it.
    SHARE = 0.06


class Cones:
    """The rounds of a model with quadratic constraints."""

    # The dives of the first round. Short rounds get new tangents sooner, and each must presolve again.
    FIRST_DIVES = 8
    # Each round has so many more than the last.
    DIVES_PER_ROUND = 4
    # The unused switches that a round may turn on. More make its LPs slower.
    FIRST_CANDIDATES = 40
    # Every so many rounds, all of them may. Only such a round gives a bound.
    WHOLE_EVERY = 8
    # The solutions of a round whose decisions get an interior point solve.
    REFITS = 3
    # The share of the time that such solves may take while a round goes on.
    REFIT_SHARE = 0.3
    # The entries of the tangents that are kept from earlier rounds.
    MOST_ENTRIES = 30_000
    # After so many rounds that were solved and changed nothing, tolerances are what keeps the gap open.
    MOST_IDLE_ROUNDS = 3
