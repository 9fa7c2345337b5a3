"""The order of the passes of batched dives. Both devices run these lists of LaneSteps."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from gpudive._kernels import layout

PROPAGATION_ROUNDS = 4  # What these leave undone, the LP sees, and the next round's propagation finishes.
ALWAYS, _RETRY = 0, 1  # Gates. Each round of the two propagations has one more.
GATES = 2 + 2 * PROPAGATION_ROUNDS

_Step = tuple[int, ...]


class Solve(NamedTuple):
    """How long PDHG works on the lanes' LPs."""

    epochs: int
    iterations: int = layout.CHECK_EVERY  # In each epoch.


class Programs:
    """For the LaneLp with these members."""

    def __init__(self, lp: Mapping[str, Any]) -> None:
        self._parts = {
            "integers": (0, lp["integer_parts"]),
            "columns": (0, lp["column_parts"]),
            "rows": (lp["column_parts"], lp["row_parts"]),
            "lines": (0, lp["row_parts"]),
            "column pieces": (lp["row_parts"], lp["column_piece_parts"]),
            "row pieces": (lp["column_piece_parts"], lp["row_piece_parts"]),
            "lanes": (0, 1),
        }

    def start(self, solve: Solve) -> np.ndarray:
        return _packed(self._step("kStartLanes", "lines"), self._propagate(ALWAYS, 2), self._solve(solve))

    def round(self, solve: Solve) -> np.ndarray:
        """Refills lanes from their parents, fixes, tries again after a conflict, and solves."""
        return _packed(
            self._step("kCopyParents", "lines"),
            self._step("kCompareLanes", "integers"),
            self._decide(ALWAYS),
            self._propagate(ALWAYS, 2),
            self._step("kRetry", "lanes", opens=_RETRY),
            self._step("kCopyParents", "lines", gate=_RETRY),
            self._decide(_RETRY),
            self._propagate(_RETRY, 2 + PROPAGATION_ROUNDS),
            self._solve(solve),
        )

    def solve(self, solve: Solve) -> np.ndarray:
        return _packed(self._solve(solve))

    def after_carrying(self) -> np.ndarray:
        return _packed(self._step("kMeasureUse", "integers"))

    def export(self) -> np.ndarray:
        return _packed(self._step("kExportLane", "lines"))

    def _step(
        self, name: str, over: str, iteration: int = 0, gate: int = ALWAYS, opens: int = ALWAYS
    ) -> list[_Step]:
        first, end = self._parts[over]
        return [(layout.PASSES[name], first, end, iteration, gate, opens, 0)] if first < end else []

    def _decide(self, gate: int) -> list[_Step]:
        return [
            *self._step("kScore", "integers", gate=gate),
            *self._step("kChoose", "lanes", gate=gate),
            *self._step("kFix", "integers", gate=gate),
        ]

    def _propagate(self, gate: int, first_own_gate: int) -> list[_Step]:
        """Each round runs only if the one before it has moved a bound."""
        steps = []
        for next_gate in range(first_own_gate, first_own_gate + PROPAGATION_ROUNDS):
            steps += self._step("kDecideBinaries", "integers", gate=gate)
            steps += self._step("kApplySwitches", "columns", gate=gate)
            steps += self._step("kSumPieces", "row pieces", gate=gate)
            steps += self._step("kFindRoom", "rows", gate=gate)
            steps += self._step("kShareRoom", "column pieces", gate=gate)
            steps += self._step("kTighten", "columns", gate=gate, opens=next_gate)
            gate = next_gate
        return steps

    def _solve(self, solve: Solve) -> list[_Step]:
        steps = self._step("kBeginSolve", "columns")
        for epoch in range(solve.epochs):
            for iteration in range(solve.iterations):
                is_last = iteration == solve.iterations - 1
                steps += self._step("kMultiplyPieces", "column pieces")
                steps += self._step("kEndColumns" if is_last else "kStepColumns", "columns", iteration)
                steps += self._step("kMultiplyPieces", "row pieces")
                steps += self._step("kEndRows" if is_last else "kStepRows", "rows", iteration)
            if epoch == solve.epochs - 1:
                steps += self._step("kMeasurePieces", "row pieces")
                steps += self._step("kMeasureRows", "rows")
                steps += self._step("kMeasureUse", "integers")
            steps += self._step("kJudge", "lanes")
        return steps


def _packed(*lists: list[_Step]) -> np.ndarray:
    return np.array([step for steps in lists for step in steps], layout.record("LaneStep"))
