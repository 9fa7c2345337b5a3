"""While there is no solution: tries to prove that there is none, by the root LP and its cuts."""

from gpudive import _native
from gpudive._kernels import layout
from gpudive._lp import farkas
from gpudive._search.activity import Helper
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker

_TIME_SLICE = 3e5  # The microseconds of one task.
_MOST_WORK = 3e6  # It gives up after so many microseconds.
_MOST_ROUNDS = 12  # It also gives up after so many rounds of cuts, since later ones hardly move the LP.
_LARGEST_LP = 30_000  # With more rows and columns, the own simplex would not finish in that time.


class Refutation(Helper[None, bool]):
    """It uses the own simplex, which finds an LP infeasible far sooner than HiGHS does without presolve."""

    def __init__(self) -> None:
        self._lp: _native.TightLp | None = None
        self._has_ended = False
        self._rounds = 0

    def has_task(self, shared: SharedState) -> bool:
        return not self._has_ended and shared.root_data.relaxation.size <= _LARGEST_LP

    def expected_seconds(self, shared: SharedState, last_seconds: float) -> float:
        """If the root LP has a solution, only cuts can refute the model.

        That is rarer, so it waits for longer.
        """
        return last_seconds or (0.75 if shared.root_lp.simplex_root.status == "solved" else 0.12)

    def claim(self, shared: SharedState) -> None:
        return None

    def run(self, worker: Worker, claimed: None, patience: float) -> bool:
        """Returns whether the model is proved to be infeasible."""
        began = self._lp.work if self._lp else 0.0
        with worker.clock.timing("cuts"):
            self._lp = lp = self._lp or _native.TightLp(
                worker.root_data.with_integer_bounds(), worker.stop, worker.seed()
            )
            status = lp.solve(began + _TIME_SLICE)
            while status == layout.SOLVED and self._rounds < _MOST_ROUNDS and lp.add_cuts():
                self._rounds += 1
                status = lp.solve(began + _TIME_SLICE)
        worker.clock.work += lp.work - began
        self._has_ended = status != layout.INTERRUPTED or lp.work > _MOST_WORK
        if status != layout.INFEASIBLE or lp.refuted:
            return False
        program, ray = lp.copy_of_lp(), lp.ray()
        return farkas.is_proof(program, ray) or farkas.is_proof(program, -ray)

    def publish(self, shared: SharedState, news: bool) -> None:
        shared.bounds.infeasible |= news and shared.pool.best is None
