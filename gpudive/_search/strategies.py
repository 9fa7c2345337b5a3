"""The moves and helpers of each strategy, with their settings."""

import math

from gpudive._options import Options
from gpudive._search.assistants import Assistants
from gpudive._search.devices import Devices
from gpudive._search.helpers.block_bound import BoundBlocks
from gpudive._search.helpers.cuts import AddCuts
from gpudive._search.helpers.decomposition import FindBlocks
from gpudive._search.helpers.negotiate import Negotiate, Rounds
from gpudive._search.helpers.pdhg_root import PdhgRoot
from gpudive._search.helpers.refutation import Refutation
from gpudive._search.helpers.simplex_root import SolveRoot
from gpudive._search.moves.block_plan import FinishPlan
from gpudive._search.moves.blocks import ImproveBlocks
from gpudive._search.moves.conflict_tree import ConflictTree
from gpudive._search.moves.elastic import ElasticAnnealing
from gpudive._search.moves.fix_and_propagate import FixAndPropagate
from gpudive._search.moves.highs import WholeHighs
from gpudive._search.moves.hint import FollowHint
from gpudive._search.moves.kernel import Kernel
from gpudive._search.moves.lns import Lns
from gpudive._search.moves.local_search import LocalSearch
from gpudive._search.moves.opening import Opening
from gpudive._search.moves.paper import PaperDive
from gpudive._search.moves.pdhg_dive import DiveFromRoot, Rens
from gpudive._search.moves.refit import Refit
from gpudive._search.moves.repair import Repair
from gpudive._search.moves.root import Restart, RootDive
from gpudive._search.moves.tree import WholeTree
from gpudive._search.neighbourhoods.chains import Chains
from gpudive._search.neighbourhoods.core import Core
from gpudive._search.neighbourhoods.crossover import Crossover
from gpudive._search.neighbourhoods.everything import Everything
from gpudive._search.neighbourhoods.nearby import Nearby
from gpudive._search.neighbourhoods.penalty import Penalty
from gpudive._search.neighbourhoods.regret import Regret
from gpudive._search.neighbourhoods.release import Release
from gpudive._search.neighbourhoods.rins import Rins
from gpudive._search.neighbourhoods.rows import Rows
from gpudive._search.neighbourhoods.union import Union
from gpudive._search.scheduler import Activity
from gpudive._search.subsolvers.annealing import Annealing
from gpudive._search.subsolvers.highs import Highs
from gpudive._search.subsolvers.redive import Redive
from gpudive._search.subsolvers.sub_mip import ConflictSearch, SubMip


def activities_of(strategy: str, devices: Devices | None = None) -> list[Activity]:
    """New ones for one search. Of two that are equally urgent, the earlier one runs.

    Without `devices`, they run on the CPU.
    """
    if strategy == "paper":
        return [SolveRoot(gives_way=False), FollowHint(), PaperDive()]
    rounds, assistants, devices = Rounds(), Assistants(), devices or Devices(Options(device="cpu"), 0)
    return [
        LocalSearch(),
        FindBlocks(),
        FinishPlan(rounds),
        Negotiate(rounds),
        SolveRoot(),
        FollowHint(),
        FixAndPropagate(),
        Refutation(),
        BoundBlocks(),
        PdhgRoot(),
        DiveFromRoot(devices),
        Opening(),
        ConflictTree(uses_lp=False),
        Restart(),
        AddCuts(),
        Repair(),
        WholeTree(),
        Refit(),
        LocalSearch("walker-swaps", longest_chain=3),
        LocalSearch("walker-chains", longest_chain=8),
        ElasticAnnealing(),
        Rens(devices),
        ImproveBlocks(),
        Lns("nearby", Nearby(spread=6), Redive(size=25)),
        Lns("descend", Nearby(spread=8), Annealing(patience=2, sweeps=3, heat=0.02)),
        Lns("nearby", Nearby(spread=2), Redive(size=600, first_seconds=0.4)),
        Lns("regret", Regret(spread=8), Redive(size=30)),
        Lns("regret", Regret(spread=4), Redive(size=120)),
        Lns("penalty", Penalty(spread=8), Redive(size=40)),
        Lns("anneal-penalty", Penalty(spread=12), Annealing(patience=2, sweeps=6, heat=0.15)),
        Lns("polish-penalty", Penalty(spread=8), SubMip(patience=0.5)),
        Lns("wide", Nearby(spread=math.inf), Redive(size=50, first_seconds=0.02)),
        Lns("clusters", Nearby(spread=3), Redive(size=200, first_seconds=0.02, in_clusters=True)),
        Lns("polish", Nearby(spread=4), SubMip(patience=0.15)),
        Lns("polish-along", Chains(along=True), SubMip(patience=0.5)),
        Lns("polish-across", Chains(along=False), SubMip(patience=0.5)),
        Lns("polish-regret", Regret(spread=6), SubMip(patience=0.3)),
        Lns("polish-union", Union(), SubMip(patience=1)),
        Lns("anneal", Nearby(spread=8), Annealing(patience=8, sweeps=6, heat=0.06)),
        Lns("anneal-all", Everything(), Annealing(patience=4, sweeps=3, heat=0.01)),
        Lns("polish-rins", Rins(spread=10), SubMip(patience=1, size=100)),
        Lns(
            "polish-release",
            Release(is_scattered=False),
            ConflictSearch(0.5, uses_lp=True),
            for_long_runs=True,
        ),
        Lns("polish-rows", Rows(), ConflictSearch(0.5, uses_lp=True), for_long_runs=True),
        Lns("polish-core", Core(), SubMip(patience=1, size=200), for_long_runs=True),
        Lns("polish-crossover", Crossover(), SubMip(patience=0.5), for_long_runs=True),
        Lns("conflict-nearby", Nearby(spread=math.inf), ConflictSearch(0.2, size=100), for_long_runs=True),
        Lns("conflict-rins", Rins(spread=math.inf), ConflictSearch(0.2, size=100), for_long_runs=True),
        Lns("conflict-release", Release(is_scattered=False), ConflictSearch(0.2), for_long_runs=True),
        Lns("conflict-scatter", Release(is_scattered=True), ConflictSearch(0.2, size=10), for_long_runs=True),
        Lns("highs-nearby", Nearby(spread=math.inf), Highs(assistants), for_long_runs=True),
        Lns("highs-rins", Rins(spread=math.inf), Highs(assistants), for_long_runs=True),
        WholeHighs(assistants),
        ConflictTree(uses_lp=True),
        Kernel(),
        RootDive(),
    ]
