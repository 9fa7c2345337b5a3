"""The search, as one table for each strategy.

A worker takes the first row that is urgent, or else the first that is owed its fixed share. Otherwise the
rows with weights share the time. The four numbers of a share belong to the phases of `shared.state.Phase`: no
solution, a poor one, improving, and stalled.
"""

# A row of the table reads best on one line.
# ruff: noqa: E501

import math

from gpudive._native import Shape, Subsolver
from gpudive._search import gates as g
from gpudive._search.devices import Devices
from gpudive._search.entries import FIRST, Entry, Percent, Weights
from gpudive._search.helpers.block_bound import BoundBlocks
from gpudive._search.helpers.check import CheckRecord
from gpudive._search.helpers.cuts import AddCuts
from gpudive._search.helpers.decomposition import FindBlocks
from gpudive._search.helpers.floor import Floor
from gpudive._search.helpers.negotiate import Negotiate, Rounds
from gpudive._search.helpers.pdhg_root import PdhgRoot
from gpudive._search.helpers.refutation import Refutation
from gpudive._search.helpers.simplex_root import SolveRoot
from gpudive._search.moves.block_plan import FinishPlan
from gpudive._search.moves.blocks import ImproveBlocks
from gpudive._search.moves.conflict_tree import ConflictTree
from gpudive._search.moves.elastic import ElasticAnnealing
from gpudive._search.moves.fix_and_propagate import FixAndPropagate
from gpudive._search.moves.hint import FollowHint
from gpudive._search.moves.lns import Annealing, Neighbourhood, Redive, TreeSearch
from gpudive._search.moves.local_search import LocalSearch
from gpudive._search.moves.lp_dive import LpDive
from gpudive._search.moves.paper import PaperDive
from gpudive._search.moves.pdhg_dive import DiveFromRoot, Rens
from gpudive._search.moves.repair import Repair


def paper_table() -> list[Entry]:
    return [
        Entry("root-simplex", FIRST, [SolveRoot()], is_essential=True),
        Entry("hint", FIRST, [FollowHint()], is_essential=True),
        Entry("paper", FIRST, [PaperDive()]),
    ]


def adaptive_table(devices: Devices) -> list[Entry]:
    """Each search needs a new one, since its activities keep their state."""
    check, rounds, simplex, pdhg = CheckRecord(), Rounds(), SolveRoot(), PdhgRoot()
    local_searches = [LocalSearch(longest_chain) for longest_chain in (0, 3, 8)]
    fixing, lp_dive, repair = FixAndPropagate(), LpDive(), Repair()
    pdhg_dive, rens = DiveFromRoot(devices), Rens(devices)
    conflict_tree, lp_tree = ConflictTree(uses_lp=False), ConflictTree(uses_lp=True)
    # fmt: off
    return [
        Entry("check",             Percent(2, 2, 2, 2),     [check], first_if=check.is_urgent, is_essential=True),
        Entry("floor",             FIRST,                   [Floor()], [g.has_switches]),
        Entry("fix-and-propagate", Weights(3, 2, 0, 0),     [fixing], [g.no_blocks_lead],
              first_if=fixing.can_beat_the_lp),
        Entry("local-search",      Weights(8, 4, 4, 4),     local_searches, [g.is_bounded],
              first_if=local_searches[0].can_beat_the_lp, favoured_if=[g.is_combinatorial]),
        Entry("find-blocks",       FIRST,                   [FindBlocks()]),
        Entry("block-dive",        Percent(8, 8, 6, 3),     [FinishPlan(rounds), Negotiate(rounds)], [g.has_blocks],
              first_if=rounds.are_urgent, favoured_if=[rounds.are_promising]),
        Entry("root-simplex",      Percent(20, 20, 15, 15), [simplex], [g.no_blocks_lead],
              first_if=simplex.has_head_start, favoured_if=[simplex.is_quick, g.needs_simplex]),
        Entry("hint",              FIRST,                   [FollowHint()], is_essential=True),
        Entry("root-pdhg",         Percent(15, 15, 8, 8),   [pdhg], first_if=pdhg.is_awaited,
              favoured_if=[g.lp_is_rough]),
        Entry("pdhg-dive",         Weights(2, 2, 1, 1),     [pdhg_dive], [g.has_lp_point, g.suits_pdhg_dives, g.no_blocks_lead],
              first_if=pdhg_dive.is_promising, favoured_if=[g.needs_an_lp]),
        Entry("lp-dive",           Weights(2, 2, 0, 0),     [lp_dive], [g.has_quick_basis, g.no_blocks_lead],
              first_if=lp_dive.opens_or_restarts),
        Entry("rens",              Weights(2, 2, 1, 1),     [rens], [g.has_lp_point, g.suits_rens, g.no_blocks_lead],
              first_if=rens.is_promising, favoured_if=[g.needs_an_lp]),
        Entry("lp-tree",           Weights(4, 0, 2, 4),     [lp_tree], [g.suits_whole_tree, g.suits_lp_tree],
              first_if=lp_tree.may_close_at_once, favoured_if=[g.is_easy_for_a_tree]),
        Entry("repair",            Percent(30, 0, 0, 0),    [repair], first_if=repair.has_a_start),
        Entry("elastic",           Weights(10, 0, 0, 0),    [ElasticAnnealing()], [g.is_mixed, g.has_dived],
              favoured_if=[g.is_combinatorial]),
        Entry("refutation",        Percent(25, 0, 0, 0),    [Refutation()], [g.is_mixed]),
        Entry("cuts",              Percent(3, 8, 8, 6),     [AddCuts()], [g.has_lp_point, g.no_blocks_lead],
              favoured_if=[g.cuts_pay, g.wants_bound]),
        Entry("block-bound",       Percent(0, 0, 15, 15),   [BoundBlocks()], [g.has_blocks, g.has_large_root],
              favoured_if=[g.wants_bound]),
        Entry("conflict-tree",     Weights(6, 2, 2, 3),     [conflict_tree], [g.suits_whole_tree, g.no_blocks_lead],
              first_if=conflict_tree.is_the_best_hope, favoured_if=[g.is_combinatorial]),
        # Large neighbourhood search on the shared solution.
        Entry("redive",            Weights(0, 8, 8, 3),     _redives(), [g.has_solution]),
        Entry("annealing",         Weights(0, 12, 16, 10),  _annealings(), [g.has_solution], favoured_if=[g.pays_penalties]),
        Entry("blocks",            Weights(0, 4, 4, 4),     [ImproveBlocks()], [g.has_solution, g.has_blocks],
              favoured_if=[g.blocks_lead]),
        Entry("fix-and-optimise",  Weights(0, 3, 5, 5),     _fix_and_optimise(), [g.has_solution]),
        Entry("rins",              Weights(0, 2, 2, 4),     [TreeSearch(_RINS, size=100)], [g.has_solution, g.has_lp_point]),
        Entry("crossover",         Weights(0, 0, 2, 4),     [TreeSearch(_CROSSOVER, patience=0.5)], [g.has_two_solutions]),
        Entry("conflict-lns",      Weights(0, 1, 3, 5),     _conflict_searches(),
              [g.has_solution, g.has_time_for_trees], favoured_if=[g.is_combinatorial]),
    ]
    # fmt: on


_RINS = Neighbourhood(Shape.DISAGREEMENT, spread=10)
_CROSSOVER = Neighbourhood(Shape.DISAGREEMENT, with_pool=True)


def _redives() -> list[Redive]:
    return [
        Redive(Neighbourhood(Shape.NEARBY, spread=6), size=25),
        Redive(Neighbourhood(Shape.REGRET, spread=8), size=30),
        Redive(Neighbourhood(Shape.REGRET, spread=4), size=120),
    ]


def _annealings() -> list[Annealing]:
    """A quick descent, a longer and hotter search, and one that holds no column."""
    return [
        Annealing(Neighbourhood(Shape.NEARBY, spread=8), patience=2, sweeps=3, heat=0.02),
        Annealing(Neighbourhood(Shape.NEARBY, spread=8), patience=8, sweeps=6, heat=0.06),
        Annealing(Neighbourhood(Shape.EVERYTHING), patience=4, sweeps=3, heat=0.01),
    ]


def _fix_and_optimise() -> list[TreeSearch]:
    """Sub-MIPs on whole chains, such as items; across them, as on a few periods; and where the regret is."""
    return [
        TreeSearch(Neighbourhood(Shape.NEARBY, spread=12, coupling_delay=300), patience=0.5),
        TreeSearch(Neighbourhood(Shape.NEARBY, spread=12, coupling_delay=1 / 300), patience=0.5),
        TreeSearch(Neighbourhood(Shape.REGRET, spread=6), patience=0.3),
    ]


def _conflict_searches() -> list[TreeSearch]:
    return [
        TreeSearch(Neighbourhood(shape, spread=math.inf), Subsolver.CONFLICT_TREE, patience=0.2, size=size)
        for shape, size in ((Shape.NEARBY, 100), (Shape.DISAGREEMENT, 100), (Shape.RELEASE, 30))
    ]
