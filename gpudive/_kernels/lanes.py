"""Lanes of PDHG on one LP, in the memory of either device. gpudive/_kernels/lane_types.h has the terms."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from typing import Any, NamedTuple

import numpy as np

from gpudive import _native
from gpudive._kernels import layout
from gpudive._kernels.device import LaneDevice
from gpudive._kernels.layout import Struct

_FLOAT = np.dtype(np.float32)
STATE = layout.record("LaneState")


class Lane(NamedTuple):
    """One lane in host memory."""

    state: np.ndarray  # (1,) LaneState
    lines: np.ndarray  # (LINE_ARRAYS, n_all)
    decisions: np.ndarray  # (DECISION_ARRAYS, n_integers)


def _lane_of(solver: _native.Pdhg) -> Lane:
    """On the solver's own memory, so that what is written to it becomes the solver's state."""
    lines, words = solver.lane()
    no_decisions = np.zeros((layout.DECISION_ARRAYS, 0), _FLOAT)
    return Lane(words.view(STATE), lines.reshape(layout.LINE_ARRAYS, -1), no_decisions)


def lengths_of(lp: Mapping[str, Any], n_integers: int) -> dict[str, int]:
    """The floats that each lane has in each array. The first three last from one epoch to the next."""
    return {
        "lines": layout.LINE_ARRAYS * lp["n_all"],
        "steering": layout.STEERING_ARRAYS * lp["steered_end"],
        "decisions": layout.DECISION_ARRAYS * n_integers,
        "sums": 2 * layout.SUMS * (lp["parts"] + 1) * layout.SLICE,
    }


class SharedTables:
    """What all lanes on one LP read, uploaded once."""

    def __init__(self, device: LaneDevice, tables: _native.LaneTables) -> None:
        self.device, self.tables = device, tables
        with device.active():
            self.lp = device.struct("LaneLp", tables.members())
        self.dive: Struct | None = None
        self.n_integers = 0

    def with_dive(self, members: Mapping[str, Any]) -> "SharedTables":
        """The same LP, with a DiveData of these members."""
        new = copy(self)
        with self.device.active():
            new.dive, new.n_integers = self.device.struct("DiveData", members), members["n_integers"]
        return new

    @property
    def lengths(self) -> dict[str, int]:
        return lengths_of(self.lp.members, self.n_integers)


class Lanes:
    """The struct Lanes. The caller may edit `states` between calls. Each call waits for the device once."""

    def __init__(self, shared: SharedTables, width: int) -> None:
        self.shared, self.width, self._device = shared, width, shared.device
        self._programs: dict[tuple[int, bool], Callable[[int], None]] = {}
        device = shared.device
        with device.active():
            members = {
                name: device.zeros(width * max(size, 1), _FLOAT) for name, size in shared.lengths.items()
            }
            members |= {"width": width, "tile": device.tile_for(width), "state": device.zeros(width, STATE)}
            self._struct = device.struct("Lanes", members)
            self.states = device.pinned(width, STATE)

    @classmethod
    def of_one(cls, shared: SharedTables, lane: Lane) -> "Lanes":
        """It has no costs or soft bounds of its own until its first decisions."""
        lanes = cls(shared, 1)
        lanes.states[:] = lane.state
        with shared.device.active():
            for name in ("lines", "decisions"):
                shared.device.upload(lanes._struct.members[name], getattr(lane, name))
            shared.device.wait()
        return lanes

    @classmethod
    def of_solver(cls, device: LaneDevice, solver: _native.Pdhg) -> "Lanes":
        """Takes a solve over from the host, until `hand_back`."""
        return cls.of_one(SharedTables(device, solver.tables), _lane_of(solver))

    def hand_back(self, solver: _native.Pdhg) -> None:
        lane, own = self.read(0), _lane_of(solver)
        own.state[:], own.lines[:] = lane.state, lane.lines

    def selected(self, chosen: Sequence[int] | np.ndarray) -> "Lanes":
        """New lanes that are copies of these. One may be chosen several times."""
        new, device, own = Lanes(self.shared, len(chosen)), self._device, self._struct.members
        new.states[:] = self.states[chosen]
        given = new._struct.members | {"source_tile": own["tile"], "source_lane": np.array(chosen, np.int32)}
        with device.active():
            copies = [
                device.struct(
                    "LaneCopy", given | {"length": length, "source": own[name], "target": given[name]}
                )
                for name, length in self.shared.lengths.items()
                if length and name != "sums"
            ]
            for each in copies:
                device.copy_lanes(each)
            device.wait()
        return new

    def read(self, lane: int) -> Lane:
        one, device = self if self.width == 1 else self.selected([lane]), self._device
        lines = np.empty((layout.LINE_ARRAYS, self.shared.lp.members["n_all"]), _FLOAT)
        decisions = np.empty((layout.DECISION_ARRAYS, self.shared.n_integers), _FLOAT)
        with device.active():
            device.download(one._struct.members["lines"], lines)
            device.download(one._struct.members["decisions"], decisions)
            device.wait()
        return Lane(one.states.copy(), lines, decisions)

    def restart(self) -> None:
        """From each lane's answer, with step sizes that follow from its reaches."""
        self.states["control"]["is_restarting"] = 1
        self._run(0, False, 1)

    def iterate(self, epochs: int, iterations: int = layout.CHECK_EVERY) -> None:
        self._run(iterations, False, epochs)

    def dive(self, rounds: np.ndarray, iterations: int) -> None:
        """Decides as each of these DiveRounds says, with an epoch of so many iterations after each."""
        assert self.shared.dive
        self.states["round"] = 0
        with self._device.active():
            self._device.upload(self.shared.dive.members["rounds"], rounds)
        self._run(iterations, True, len(rounds))

    def _run(self, iterations: int, decides: bool, repeats: int) -> None:
        device, shared, on_device = self._device, self.shared, self._struct.members["state"]
        with device.active():
            if (iterations, decides) not in self._programs:
                decided = shared.n_integers if decides else 0
                steps = (
                    shared.tables.epoch_program(iterations, decided)
                    if iterations
                    else shared.tables.start_program()
                )
                self._programs[iterations, decides] = device.program(
                    shared.lp, self._struct, shared.dive, steps
                )
            device.upload(on_device, self.states)
            self._programs[iterations, decides](repeats)
            device.download(on_device, self.states)
            device.wait()
