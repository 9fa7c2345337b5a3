"""The lanes of batched dives on one LP, in the memory of either device."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from gpudive._kernels import layout
from gpudive._kernels.device import LaneDevice
from gpudive._kernels.lane_programs import ALWAYS, GATES, Programs, Solve
from gpudive._model.types import Floats

_FLOAT, _INT = np.dtype(np.float32), np.dtype(np.int32)
# Four floats for each line. While the LP shrinks, the next one's lanes exist beside these.
BYTES_PER_LINE = 2 * 4 * _FLOAT.itemsize


class Lanes:
    """The struct Lanes of lane_types.h, on the LaneLp with the members `lp`.

    The caller edits `states` between calls. Each call waits for the device once.
    """

    def __init__(self, device: LaneDevice, lp: Mapping[str, Any], width: int) -> None:
        self.lp, self.width, self._device = lp, width, device
        self._programs = Programs(lp)
        self._recorded: dict[tuple[Any, ...], Callable[[], None]] = {}
        floats = dict.fromkeys(("anchor", "point", "lower", "upper"), lp["n_all"])
        floats |= {
            "slope": lp["n_slopes"],
            "use": lp["n_integers"],
            "sums": lp["row_parts"] * layout.PART_SUMS,
        }
        integers = {"histogram": width * layout.BUCKETS, "gates": GATES, "differs": lp["n_integers"]}
        with device.active():
            members = {name: device.zeros(width * max(size, 1), _FLOAT) for name, size in floats.items()}
            members |= {name: device.zeros(max(size, 1), _INT) for name, size in integers.items()}
            members["state"] = device.zeros(width, layout.record("LaneState"))
            members["exported_lane"] = device.zeros(1, _INT)
            members["exported"] = device.zeros(3 * lp["n_lines"], _FLOAT)
            self._lp = device.struct("LaneLp", lp)
            self._lanes = device.struct("Lanes", members | {"width": width})
            self.states = device.pinned(width, layout.record("LaneState"))
            # After a round: 0 for the integers that all lanes had fixed alike when it began.
            self.differs = device.pinned(lp["n_integers"], _INT)
            self._gates = device.pinned(GATES, _INT)
        self._gates[ALWAYS] = 1
        self.states["control"]["primal_weight"] = 1
        self.states["best_key"] = -np.inf

    def start(self, held: Floats, solve: Solve) -> None:
        """`held` (width, n_integers) has each lane's values of integers, and NaN where it leaves one open."""
        offsets = (held - self.lp["centre"][: held.shape[1]]).astype(_FLOAT)
        tiles = offsets.reshape(self.width // layout.TILE, layout.TILE, held.shape[1]).transpose(0, 2, 1)
        with self._device.active():
            self._device.upload(self._lanes.members["use"], np.ascontiguousarray(tiles))
            self._run(self._programs.start, solve)

    def carry_from(self, earlier: "Lanes") -> None:
        """Takes over the lanes of a larger LP, to which this one's `earlier` refers."""
        self.states[:] = earlier.states
        with self._device.active():
            given = earlier._lanes.members | {"n_all": earlier.lp["n_all"]}
            source = self._device.struct("EarlierLanes", given)
            self._device.carry_over(self._lp, self._lanes, source)
            self._run(self._programs.after_carrying)

    def round(self, solve: Solve) -> None:
        self.differs[:] = 0
        with self._device.active():
            self._device.upload(self._lanes.members["differs"], self.differs)
            self._run(self._programs.round, solve)

    def solve(self, solve: Solve) -> None:
        """Goes on with every lane's LP as it stands."""
        with self._device.active():
            self._run(self._programs.solve, solve)

    def export(self, lane: int) -> Floats:
        """(3, n_lines) The lane's point with its prices, and its lower and upper bounds."""
        device, members = self._device, self._lanes.members
        offsets = np.empty(3 * self.lp["n_lines"], _FLOAT)
        with device.active():
            device.upload(members["exported_lane"], np.array([lane], _INT))
            device.upload(members["gates"], self._gates)
            self._launch(self._programs.export)
            device.download(members["exported"], offsets)
            device.wait()
        return offsets.reshape(3, -1).astype(float) + self.lp["centre"]

    def _run(self, steps_of: Callable[..., np.ndarray], *arguments: Solve) -> None:
        device, members = self._device, self._lanes.members
        device.upload(members["state"], self.states)
        device.upload(members["gates"], self._gates)
        self._launch(steps_of, *arguments)
        device.download(members["state"], self.states)
        device.download(members["differs"], self.differs)
        device.wait()

    def _launch(self, steps_of: Callable[..., np.ndarray], *arguments: Solve) -> None:
        key = (steps_of, *arguments)
        if key not in self._recorded:
            self._recorded[key] = self._device.program(self._lp, self._lanes, steps_of(*arguments))
        self._recorded[key]()
