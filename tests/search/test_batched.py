"""Batched dives on the CPU: their LPs, their propagation, their choices and their beam."""

from dataclasses import replace

import numpy as np
import pytest

import gpudive
from gpudive._cli.doctor import comparison, samples
from gpudive._clock import WorkClock
from gpudive._kernels import layout
from gpudive._kernels.cpu_lanes import CpuLanes
from gpudive._kernels.lane_programs import Solve
from gpudive._model.deadline import NO_LIMIT
from gpudive._model.presolve import Presolved
from gpudive._search import parameters as tuned
from gpudive._search.batched import running, starts
from gpudive._search.batched.block import Block
from gpudive._search.records import Task
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.root_data import RootData
from gpudive._search.worker import Worker
from tests.conftest import problem_of
from tests.soundness.judge import in_batches

TASK = Task(first=0, count=1, current=None, pool=[], size=0, patience=0.1, temperature=0, claimed=None)
DEVICES = pytest.mark.parametrize("device", [CpuLanes, comparison.CpuInParts], ids=["whole", "in pieces"])


def worker_on(root_lp, seed=0):
    return Worker(root_lp, np.random.default_rng(seed), WorkClock(NO_LIMIT))


def finished(root_lp, end, root):
    return running.finish_lane(worker_on(root_lp), TASK, end, root, 0).solution


def block_holding(root_lp, held, solve, device=CpuLanes):
    """`held` has the integers of the first lanes. The others hold nothing."""
    worker, root = worker_on(root_lp), root_lp.root_data.subproblem
    block = Block(worker, device(worker.clock), root, root_lp.lp_point, layout.TILE)
    values = np.full((layout.TILE, root.n_integers), np.nan)
    values[: len(held)] = held
    block.lanes.start(values, solve)
    return block


def exact_value(root_lp, held):
    """Of the LP with these integers held, by simplex. None if there is none."""
    root_data = root_lp.root_data
    lower, upper, columns = (
        root_data.lower.copy(),
        root_data.upper.copy(),
        root_data.integers[~np.isnan(held)],
    )
    lower[columns] = upper[columns] = held[~np.isnan(held)]
    fixed = RootData(replace(root_data.model, lower=lower, upper=upper), seed=0)
    return None if fixed.infeasible else RootLp.solved(fixed).value


@DEVICES
def test_each_lane_solves_its_own_lp(device):
    root_lp = RootLp.solved(samples.root_data_of(samples.assignment(10)))
    held = np.full((4, len(root_lp.root_data.integers)), np.nan)
    for lane in range(1, 4):
        held[lane, 8 * np.arange(0, 70 * lane, 70) + lane] = 1
    block = block_holding(root_lp, held, Solve(20, 200), device)
    expected = [exact_value(root_lp, row) for row in held]
    assert len({round(value) for value in expected}) == 4
    assert [block.end_of(lane).value for lane in range(4)] == pytest.approx(expected, rel=1e-4)
    assert (block.lanes.states["violation"][:4] < 0.05).all()


def test_offsets_keep_the_digits_of_large_values():
    """In plain `float`, a flow near 1e9 could only change in steps of 64."""
    problem = gpudive.Problem(
        [1, 2, 0.5], [[1, 1, 0], [1, -1, -1], [0, 1, 2]], [2e9, -np.inf, 0], [np.inf, 0.5, 3e9],
        upper=[np.inf, np.inf, 9], integer=[0, 0, 1],
    )  # fmt: skip
    root_lp = RootLp.solved(RootData(Presolved(problem, reduce=False).model, seed=0))
    block = block_holding(root_lp, [[7.0]], Solve(20, 100))
    assert block.end_of(0).value == pytest.approx(exact_value(root_lp, np.array([7.0])), abs=0.05)


@DEVICES
@pytest.mark.parametrize("problem", [samples.assignment(3), problem_of("transport", 0.1), samples.covering()])
def test_propagation_is_never_tighter_than_in_double(problem, device):
    root_lp = RootLp.solved(samples.root_data_of(problem))
    root_data, rng, worker = root_lp.root_data, np.random.default_rng(0), worker_on(root_lp)
    integers, (y, z, on, minimum) = root_data.integers, root_data.model.switches
    is_held = rng.random((layout.TILE, len(integers))) < np.geomspace(0.01, 0.9, layout.TILE)[:, None]
    values = np.clip(rng.random(is_held.shape) < 0.15, root_data.lower[integers], root_data.upper[integers])
    held = np.where(is_held, values, np.nan)
    block, implied = block_holding(root_lp, held, Solve(1, 1), device), 0
    for lane in range(layout.TILE):
        lower, upper, columns = root_data.lower.copy(), root_data.upper.copy(), integers[is_held[lane]]
        lower[columns] = upper[columns] = held[lane, is_held[lane]]
        # Propagation in double starts from the open columns, so it misses a switch that is held at both ends.
        is_held_apart = (lower[z] == upper[z]) & np.where(lower[z] == on, upper[y] < minimum, lower[y] > 0)
        if not is_held_apart.any() and worker.host.tighten(lower, upper):
            _, own_lower, own_upper = block.lanes.export(lane)[:, : len(integers)]
            assert not block.lanes.states["has_failed"][lane]
            assert (own_lower <= lower[integers]).all() and (own_upper >= upper[integers]).all()
            free = root_data.subproblem.free
            implied += (np.subtract(*block.lanes.export(lane)[1:, : len(free)]) == 0).sum() - len(columns)
    assert implied > 0


def test_a_conflict_fails_its_lane_alone():
    root_lp = RootLp.solved(samples.root_data_of(samples.assignment()))
    held = np.full((2, len(root_lp.root_data.integers)), np.nan)
    held[1, :2] = 1  # One job on two machines.
    assert np.flatnonzero(block_holding(root_lp, held, Solve(1)).lanes.states["has_failed"]).tolist() == [1]


def test_a_lane_can_take_the_other_side_of_the_same_decision():
    root_lp = RootLp.solved(samples.root_data_of(samples.assignment(3)))
    lanes = block_holding(root_lp, [np.nan], Solve(1)).lanes
    states = lanes.states
    states["parent"], states["is_deciding"][1:3], states["is_contrary"][2] = np.arange(layout.TILE), 1, 1
    lanes.round(Solve(1))
    column = states["best_column"][1]
    assert column == states["best_column"][2] >= 0
    assert [lanes.export(lane)[1:, column].tolist() for lane in range(3)] == [[0, 1], [1, 1], [0, 0]]


@pytest.mark.parametrize(
    "problem", [problem_of("transport", 0.2), problem_of("lots", 0.2), samples.covering(4)]
)
def test_a_batch_shrinks_ends_in_a_solution_and_is_reproducible(problem, monkeypatch):
    monkeypatch.setattr(tuned.PdhgDives, "SMALL_LP", 100)
    root_lp, found = RootLp.solved(samples.root_data_of(problem)), []
    for _ in range(2):
        worker = worker_on(root_lp)
        dives = starts.from_root(worker, CpuLanes(worker.clock), 2 * layout.TILE, None)
        first_size = dives.block.size
        running.run_rounds(worker, dives, 0.2)
        found.append(running.finish_best(worker, TASK, dives).solution)
        assert dives.rounds > 1 and dives.block.size <= first_size
    assert root_lp.root_data.model.excess(found[0].x).max() <= 1e-6
    assert np.array_equal(found[0].x, found[1].x)


def test_the_soundness_generators_path_does_run_batches(lots):
    with in_batches():
        moves = gpudive.solve(lots, 12, workers=1).moves
    assert {"batch-dive", "batch-nearby", "batch-rins"} <= moves.keys()
