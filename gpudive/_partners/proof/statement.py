"""The two forms in which a model is put to a prover."""

from collections.abc import Callable

from gpudive._model.formulation import Formulation
from gpudive._model.presolve import Presolved
from gpudive._model.scaling import Scaling
from gpudive._model.types import Floats
from gpudive._run.local import Run
from gpudive._run.supervisor import BaseRun

_WIDEST_COST_RATIO = 1e12


class Statement:
    """`model` is what the prover gets. Its numbers are moved near 1, as its tolerances assume."""

    def __init__(
        self, given: Formulation, form: Presolved, best: Callable[[], Floats | None], is_plain: bool
    ) -> None:
        """`form` is the way back to the user, and `best` gives the incumbent as a point of `given`."""
        self.form, self.is_plain = form, is_plain
        self._best = best
        self._scaling = Scaling(given, best())
        self.model = self._scaling.model

    def best(self) -> Floats | None:
        x = self._best()
        return None if x is None else self._scaling.forward(x)

    def user_objective(self, objective: float) -> float:
        return self.form.user_objective(objective / self._scaling.cost_factor)

    def user_point(self, x: Floats) -> Floats:
        """Of a prover's solution, which may have further columns."""
        return self.form.restore(self._scaling.back(self.model.switched_off(x[: len(self.model.cost)])))

    @property
    def is_beyond_tolerances(self) -> bool:
        """Whether no scale puts all costs where a prover can tell them from zero and from each other."""
        return self._scaling.cost_ratio > _WIDEST_COST_RATIO


def plain(run: BaseRun) -> Statement:
    """The model as it was read. Without reductions, every column of the user's survives.

    Raises OutOfTime if the run ends first.
    """
    form = Presolved(run.problem, reduce=False, stop=run.stop)

    def best() -> Floats | None:
        incumbent = run.incumbents.best
        return form.lift(incumbent.x) if incumbent else None

    return Statement(form.model, form, best, is_plain=True)


def tightened(run: BaseRun) -> Statement | None:
    """The presolved model with the bounds and cuts of the search. None while that has no finite bound.

    It keeps every solution that is at least as good as the incumbent.
    """
    if not isinstance(run, Run) or run.bound() is None:
        return None
    search, form = run.search_and_form()
    if search is None or not isinstance(form, Presolved):
        return None
    pool = search.shared.pool
    return Statement(
        search.shared.cuts.tightened(search.shared.root_data),
        form,
        lambda: pool.best.x if pool.best else None,
        False,
    )
