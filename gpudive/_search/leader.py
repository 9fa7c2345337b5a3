"""Lets the kind of dive that has built the best plan for an earlier model open the search on the next.

A search that knows nothing opens with simplex and its dives. That is wasted where other dives do better,
unless the model is so small that it takes no time.
"""

from dataclasses import replace

from gpudive._kernels import layout
from gpudive._search.entries import Entry, Gate
from gpudive._search.ledger import Ledger
from gpudive._search.records import OBJECTIVE, OUTCOME
from gpudive._search.shared.state import SharedState

_PREPARED_BY = {"block-dive": ("find-blocks",), "pdhg-dive": ("floor", "root-pdhg"), "memory": ()}


def leader_of(ledger: Ledger) -> str | None:
    """The move that has built the best plan without an incumbent's help, or None if none has built any."""
    best: dict[str, float] = {}
    for move, _, trials in ledger.waves:
        found = trials[trials[:, OUTCOME] == layout.FEASIBLE, OBJECTIVE]
        if move in (*_PREPARED_BY, "lp-dive") and len(found):
            best[move] = min(found.min(), best.get(move, found[0]))
    return min(best, key=best.__getitem__, default=None)


def led_by(leader: str | None, table: list[Entry]) -> list[Entry]:
    """Puts the leader, and the rows that prepare it, ahead of all others that have work at the start."""
    if leader not in _PREPARED_BY:
        return table
    rows = {entry.name: entry for entry in table}
    if leader == "pdhg-dive":
        rows["root-pdhg"] = _first_also_if(rows["root-pdhg"], lambda shared: not shared.root_lp.guided)
        rows[leader] = _first_also_if(rows[leader], lambda shared: not shared.has_dived)
    for name in ("root-simplex", "lp-dive", *(("pdhg-dive", "rens") if leader == "memory" else ())):
        rows[name] = _first_only_if(rows[name], _needs_new_plan)
    rows["local-search"] = _first_only_if(rows["local-search"], lambda shared: shared.pool.best is None)
    ahead = [
        rows.pop(name)
        for name in dict.fromkeys(("memory", "check", "hint", "local-search", *_PREPARED_BY[leader], leader))
    ]
    return ahead + list(rows.values())


def _needs_new_plan(shared: SharedState) -> bool:
    return shared.needs_construction or shared.trajectory.wants_restart


def _first_also_if(entry: Entry, gate: Gate) -> Entry:
    usual = entry.first_if
    return replace(entry, first_if=lambda shared: gate(shared) or bool(usual and usual(shared)))


def _first_only_if(entry: Entry, gate: Gate) -> Entry:
    usual = entry.first_if
    return replace(entry, first_if=lambda shared: gate(shared) and bool(usual and usual(shared)))
