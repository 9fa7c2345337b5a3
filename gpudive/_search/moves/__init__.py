"""The moves of the search, one kind in each file. `base.Move` is their interface."""

from gpudive._search.moves.base import Move
from gpudive._search.moves.disagreement import Disagreement
from gpudive._search.moves.lead import FollowLead
from gpudive._search.moves.nearby import Clusters, Nearby, Wide
from gpudive._search.moves.opening import Opening
from gpudive._search.moves.paper import PaperDive
from gpudive._search.moves.polish import Polish, PolishUnion
from gpudive._search.moves.reduced_cost import ReducedCost
from gpudive._search.moves.repair import Repair
from gpudive._search.moves.root import Fallback, Restart, RootDive


def moves_of(strategy: str) -> list[Move]:
    """New moves for one search. Of two that are equally urgent, the earlier one runs."""
    if strategy == "paper":
        return [FollowLead(), PaperDive()]
    return [
        FollowLead(),
        Opening(),
        Restart(),
        Repair(),
        Nearby(size=15, spread=8),
        Nearby(size=35, spread=4),
        Nearby(size=100, spread=2),
        Wide(),
        Clusters(),
        Disagreement(),
        ReducedCost(),
        Polish(),
        PolishUnion(),
        RootDive(),
        Fallback(),
    ]
