"""Reproducible runs on several workers."""

import threading

import pytest

import gpudive
from gpudive._search.moves import paper


@pytest.mark.parametrize(("strategy", "dives"), [("adaptive", 1500), ("paper", 6)])
@pytest.mark.parametrize("workers", [1, 3])
def test_the_same_seed_gives_the_same_run(lots, strategy, dives, workers):
    first, second = (gpudive.solve(lots, dives, 5, workers=workers, strategy=strategy) for _ in range(2))
    assert (first.x == second.x).all() and [d[:5] for d in first.dives] == [d[:5] for d in second.dives]


def test_workers_overlap_without_a_time_limit(lots, monkeypatch):
    # Neither of the first two dives can end until the other has begun.
    both, dive = threading.Barrier(2, timeout=30), paper.dive_from_root

    def meeting(worker, *arguments):
        report = dive(worker, *arguments)
        both.wait()
        return report

    monkeypatch.setattr(paper, "dive_from_root", meeting)
    assert len(gpudive.solve(lots, 2, workers=2, strategy="paper").dives) == 2
