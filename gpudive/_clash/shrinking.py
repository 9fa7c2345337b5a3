"""Shrinks an infeasible set of members, until none can be left out."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gpudive import _native
from gpudive._clash import proofs
from gpudive._clash.members import Members
from gpudive._clash.proofs import Verdict
from gpudive._clash.reasons import Propagation
from gpudive._clash.witnesses import needed_members
from gpudive._model.problem import Problem
from gpudive._model.types import Ints

_SMALL = 30  # Members. A clash of this size is not worth a search for a smaller one elsewhere.
_QUICKLY_TESTED = 50_000  # Members. So few are propagated even once the time is over.
_CENTRES = 5  # The places at which that search looks.
_WORTHWHILE = 0.8  # Of its size: what a smaller clash must come below.
# Without a time limit, tests of single members end after so many members in all their problems together.
_MOST_EFFORT = 200_000
_LEAST_SECONDS = 2.0  # For a search on one part. It gets more if the first proof has taken long.

# Whether a problem is feasible, within so many seconds. The flag says that members have been left out of it.
Decide = Callable[[Problem, float, bool], bool | None]


class Shrinking:
    """`clash` is None until the problem is proved infeasible. After that it is always a proved one."""

    def __init__(self, members: Members, stop: _native.Stop, decide: Decide, is_timed: bool) -> None:
        self.clash: Ints | None = None
        self.is_feasible = False
        self.is_minimal = False
        self._members, self._stop, self._decide = members, stop, decide
        self._effort_left = np.inf if is_timed else _MOST_EFFORT
        self._search_seconds = np.inf

    def run(self) -> None:
        everything = self._members.all()
        verdict = self._test(everything, may_search=True)
        self.is_feasible = bool(verdict.is_feasible)
        if verdict.is_feasible is not False:
            return
        self._search_seconds = max(_LEAST_SECONDS, 2 * self._stop.elapsed())
        self._adopt(everything, verdict)
        if verdict.core is not None:
            self._look_nearby()
        self._delete(is_nearly_minimal=self.clash is not everything)

    def _test(self, members: Ints, may_search: bool = False) -> Verdict:
        if not len(members):
            return Verdict(True)
        if self._is_late(members):
            return Verdict(None)
        part = self._members.part(members)
        if self._is_late(members):
            return Verdict(None)
        propagation = Propagation(part.problem)
        verdict = proofs.by_propagation(part, propagation)
        if verdict.is_feasible is None and not self._stop.due():
            verdict = proofs.by_lp(part, propagation, self._stop)
        if verdict.is_feasible is None and may_search and not self._stop.due():
            seconds = min(self._search_seconds, self._stop.remaining())
            return Verdict(self._decide(part.problem, seconds, self.clash is not None))
        return verdict

    def _is_late(self, members: Ints) -> bool:
        return len(members) > _QUICKLY_TESTED and self._stop.due()

    def _adopt(self, members: Ints, verdict: Verdict) -> None:
        """Takes infeasible members, and then the core of their proof for as long as that is infeasible
        too."""
        while verdict.is_feasible is False:
            self.clash = members
            if verdict.core is None or len(verdict.core) >= len(members):
                return
            members, verdict = verdict.core, self._test(verdict.core)

    def _look_nearby(self) -> None:
        """A proof may sum over a whole horizon where its first days suffice. So this tries the members that
        lie nearest to each of a few that are far apart."""
        assert self.clash is not None
        first = self.clash
        if len(first) <= _SMALL:
            return
        graph = self._graph_of(first)
        apart = csgraph.shortest_path(graph, directed=False, unweighted=True, indices=0)[: len(first)]
        for attempt in range(_CENTRES):
            centre = int(np.argmax(apart))
            distances = csgraph.shortest_path(graph, directed=False, unweighted=True, indices=centre)
            apart = np.minimum(apart, distances[: len(first)]) if attempt else distances[: len(first)]
            self._bisect(first[np.argsort(distances[: len(first)], kind="stable")])

    def _graph_of(self, members: Ints) -> sparse.csr_array:
        """Its first nodes are the members, each joined to its variables."""
        incidence = self._members.incidence[members]
        incidence = incidence[:, np.unique(incidence.indices)]
        return sparse.block_array([[None, incidence], [incidence.T, None]], format="csr")

    def _bisect(self, in_order: Ints) -> None:
        """Finds a short beginning of the list that is infeasible, if there is a worthwhile one."""
        assert self.clash is not None
        too_few, count = 0, int(min(_WORTHWHILE * len(in_order), 3 * len(self.clash)))
        enough = None
        while count > too_few and not self._stop.due():
            members = np.sort(in_order[:count])
            verdict = self._test(members)
            if verdict.is_feasible is False:
                enough, before = count, self.clash
                self._adopt(members, verdict)
                self.clash = min(before, self.clash, key=len)
            else:
                too_few = count
            if enough is None or enough - too_few <= 0.05 * enough:
                return
            count = (too_few + enough) // 2

    def _plainly_needed(self, clash: Ints) -> Ints:
        return clash[:0] if self._stop.due() else needed_members(self._members.part(clash))

    def _delete(self, is_nearly_minimal: bool) -> None:
        """Leaves out runs of members, which grow where that succeeds and shrink to one where it does not."""
        assert self.clash is not None
        kept = self._plainly_needed(self.clash)  # And later, those that were tested alone.
        all_are_needed, length = True, 1 if is_nearly_minimal else len(self.clash) // 2
        while len(untested := np.setdiff1d(self.clash, kept)):
            if is_nearly_minimal and len(untested) * len(self.clash) > self._effort_left:
                return
            self._effort_left -= len(self.clash) if is_nearly_minimal else 0
            if self._stop.due():
                return
            left_out = untested[: max(length, 1)]
            rest = np.setdiff1d(self.clash, left_out)
            verdict = self._test(rest, may_search=True)
            if verdict.is_feasible is False:
                self._adopt(rest, verdict)
                kept = np.union1d(kept, self._plainly_needed(self.clash))
                length = min(2 * length, len(self.clash) // 2)
            elif len(left_out) > 1:
                length = len(left_out) // 2
            else:
                kept = np.append(kept, left_out)
                all_are_needed &= bool(verdict.is_feasible)
        self.is_minimal = all_are_needed
