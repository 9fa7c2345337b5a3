"""The questions that the table asks about the model and the search. None of them changes anything."""

from gpudive._lp.root import QUICK_ROOT, expected_work
from gpudive._search.shared.state import SharedState

# The model.


def has_integers(shared: SharedState) -> bool:
    return len(shared.root_data.integers) > 0


def has_switches(shared: SharedState) -> bool:
    return len(shared.root_data.model.switches.on) > 0


def is_mixed(shared: SharedState) -> bool:
    return shared.root_data.has_continuous and has_integers(shared)


def is_combinatorial(shared: SharedState) -> bool:
    """Whether few continuous columns have a cost, so that a search without an LP sees enough of the model."""
    return shared.root_data.is_combinatorial


def needs_an_lp(shared: SharedState) -> bool:
    return not shared.root_data.is_combinatorial


def is_small(shared: SharedState) -> bool:
    """Whether the own simplex solves its LPs sooner than PDHG does."""
    return shared.root_data.relaxation.size <= shared.tuned.small_lp


def is_not_huge(shared: SharedState) -> bool:
    """Whether a task can afford to copy the whole model."""
    return shared.root_data.relaxation.size <= shared.tuned.huge_lp


def has_slow_root(shared: SharedState) -> bool:
    return expected_work(shared.root_data.relaxation) > QUICK_ROOT


def has_blocks(shared: SharedState) -> bool:
    return shared.decomposition.blocks is not None


# The root LP.


def has_lp_point(shared: SharedState) -> bool:
    return shared.root_lp.guided and has_integers(shared) and not shared.root_data.relaxation.infeasible


def lp_is_rough(shared: SharedState) -> bool:
    return not shared.lp_points.is_settled


def needs_simplex(shared: SharedState) -> bool:
    """Whether PDHG has failed on an LP that the search needs as a guide, and that simplex may finish."""
    return shared.lp_points.pdhg_has_failed and needs_an_lp(shared) and is_not_huge(shared)


def simplex_replaces_pdhg(shared: SharedState) -> bool:
    return needs_simplex(shared) and shared.root_lp.simplex_ended


def has_large_root(shared: SharedState) -> bool:
    """Whether the root LP has been too slow for simplex, so that its cuts will be slow too."""
    return not shared.root_lp.simplex_is_quick or not is_not_huge(shared)


def has_quick_basis(shared: SharedState) -> bool:
    """Whether dives by simplex are affordable. Without a time limit they are, once the root has a basis."""
    return shared.root_lp.simplex_is_quick if shared.has_deadline else shared.root_lp.simplex_ended


def simplex_beats_pdhg(shared: SharedState) -> bool:
    return shared.root_lp.simplex_is_quick or (shared.root_lp.simplex_ended and is_small(shared))


def suits_pdhg_dives(shared: SharedState) -> bool:
    """Quick dives by simplex are beaten only where they leave a wide gap on many switches."""
    if shared.wants_lanes or not simplex_beats_pdhg(shared):
        return True
    if len(shared.root_data.model.switches.on) < 100 or not shared.has_wide_gap:
        return False
    if shared.has_deadline:
        return shared.has_dived or not is_small(shared)
    return (
        shared.has_dived
        and shared.pool.best is not None
        and (shared.is_far_above_bound or not is_small(shared))
    )


def suits_rens(shared: SharedState) -> bool:
    """Where simplex is quick, only an LP with cuts can give a better rounding than its dives have."""
    return shared.root_lp.tight_point is not None or not simplex_beats_pdhg(shared)


def suits_lp_tree(shared: SharedState) -> bool:
    """Whether simplex has solved the root so quickly that a tree can afford an LP at every node."""
    root = shared.root_lp.simplex_root
    return root.status == "solved" and root.work < 3e5 and shared.has_dived


def is_bounded(shared: SharedState) -> bool:
    """Where the LP is unbounded, a search from a solution would only run off along its ray."""
    return shared.pool.best is None or shared.root_lp.simplex_root.status != "unbounded"


def cuts_pay(shared: SharedState) -> bool:
    """Without switches, cuts seldom make the LP a much better guide. Few dives are over before they do.

    They always pay where a tree rounds the LP in PDHG's place, since they leave it fewer fractions.
    """
    is_lost = shared.is_far_above_bound and not shared.pays_penalties
    has_time = shared.wants_bound or is_lost or not shared.has_few_dives
    is_better_guide = shared.cuts.is_closing_gap and (has_switches(shared) or shared.wants_bound)
    return has_time and (is_better_guide or simplex_replaces_pdhg(shared))


def wants_bound(shared: SharedState) -> bool:
    return shared.wants_bound


# The solutions.


def has_solution(shared: SharedState) -> bool:
    return shared.improvable


def has_two_solutions(shared: SharedState) -> bool:
    return shared.improvable and len(shared.pool.members) > 1


def has_dived(shared: SharedState) -> bool:
    return shared.has_dived


def pays_penalties(shared: SharedState) -> bool:
    return shared.pays_penalties


def is_easy_for_a_tree(shared: SharedState) -> bool:
    """A tree with an LP soon finds a first solution of a small model, and closes one with few integers.

    Where equations tie the decisions together, as those of SOS2 curves do, nothing else may find any.
    """
    return is_small(shared) and (shared.pool.best is None or len(shared.root_data.integers) <= 64)


def has_time_for_trees(shared: SharedState) -> bool:
    """Where an LP matters, re-dives make more of a few dives than trees do."""
    return not shared.has_few_dives or shared.pool.best is None or is_combinatorial(shared)


def suits_whole_tree(shared: SharedState) -> bool:
    """On a huge model that needs an LP, a tree takes much memory, and can only hope for a first solution."""
    is_of_use = (
        is_not_huge(shared) or is_combinatorial(shared) or (shared.pool.best is None and shared.has_dived)
    )
    has_time = has_time_for_trees(shared) or is_easy_for_a_tree(shared)
    return is_of_use and has_time and has_integers(shared) and is_bounded(shared)


def has_many_dives(shared: SharedState) -> bool:
    return not shared.has_few_dives


def blocks_lead(shared: SharedState) -> bool:
    """Whether a plan of the blocks is being built, or has just given the incumbent."""
    return shared.decomposition.is_building or shared.spent < 10 * shared.decomposition.planned_at


def no_blocks_lead(shared: SharedState) -> bool:
    """Slow work on the whole LP waits while the blocks lead, unless the user has asked for a gap."""
    return not blocks_lead(shared) or (shared.wants_bound and not shared.decomposition.is_building)
