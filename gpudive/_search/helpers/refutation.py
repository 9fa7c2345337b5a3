"""While there is no solution: tries to prove that there is none, by the root LP and its cuts."""

from gpudive import _native
from gpudive._kernels import layout
from gpudive._lp import farkas
from gpudive._search import parameters as tuned
from gpudive._search.helpers.base import Helper
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


class Refutation(Helper[None, bool]):
    """It uses the own simplex, which finds an LP infeasible far sooner than HiGHS does without presolve."""

    name = "refutation"

    def __init__(self) -> None:
        self._lp: _native.TightLp | None = None
        self._running = False
        self._has_ended = False
        self._rounds = 0
        self._seconds = 0.0

    def is_due(self, shared: SharedState, worker: Worker) -> bool:
        if shared.pool.best is not None and not self._running:
            self._lp, self._has_ended = None, True
        root_data = shared.root_data
        if self._running or self._has_ended or not (root_data.has_continuous and len(root_data.integers)):
            return False
        is_solved = shared.root_lp.simplex_root.status == "solved"
        delay = tuned.Refutation.DELAY_FOR_CUTS if is_solved else tuned.Refutation.DELAY
        has_own_worker = shared.workers > 1 and not is_solved
        is_affordable = has_own_worker or self._seconds <= tuned.Refutation.SHARE * shared.spent
        return (
            shared.spent > delay
            and is_affordable
            and root_data.relaxation.size <= tuned.Refutation.LARGEST_LP
        )

    def claim(self, shared: SharedState) -> None:
        self._running = True

    def run(self, worker: Worker, claimed: None, patience: float) -> bool:
        """Returns whether the model is proved to be infeasible."""
        began = self._lp.work if self._lp else 0.0
        with worker.clock.timing("cuts"):
            self._lp = lp = self._lp or _native.TightLp(
                worker.root_data.with_integer_bounds(), worker.stop, worker.seed()
            )
            status = lp.solve(began + tuned.Refutation.TIME_SLICE)
            while status == layout.SOLVED and self._rounds < tuned.Refutation.MOST_ROUNDS and lp.add_cuts():
                self._rounds += 1
                status = lp.solve(began + tuned.Refutation.TIME_SLICE)
        worker.clock.work += lp.work - began
        self._has_ended = status != layout.INTERRUPTED or lp.work > tuned.Refutation.MOST_WORK
        if status != layout.INFEASIBLE or lp.refuted:
            return False
        program, ray = lp.copy_of_lp(), lp.ray()
        return farkas.is_proof(program, ray) or farkas.is_proof(program, -ray)

    def publish(self, shared: SharedState, news: bool, seconds: float) -> None:
        self._running = False
        self._seconds += seconds
        shared.bounds.infeasible |= news and shared.pool.best is None
