"""Runs on a root LP that PDHG cannot solve, and that simplex solves only after a while."""

import pytest

import gpudive
from gpudive._search import gates
from gpudive._search.helpers import pdhg_root, simplex_root
from gpudive._search.helpers.cuts import AddCuts
from gpudive._search.moves.pdhg_dive import Rens
from tests.features import only, solve_with

FEATURES = only("root-pdhg", "root-simplex", "fix-and-propagate", "redive", "cuts", "rens", small_lp=0)


@pytest.fixture
def tasks(monkeypatch):
    """The row of each task of the cuts and of RENS, whether it rests on simplex, and whether PDHG dived."""
    noted, claim_cuts, account_rens = [], AddCuts.claim, Rens.account

    def claim(self, shared):
        noted.append(("cuts", shared.root_lp.simplex_ended, False))
        return claim_cuts(self, shared)

    def account(self, shared, task, report, seconds):
        noted.append(("rens", task.claimed.avoids_pdhg, task.claimed.dive is not None))
        account_rens(self, shared, task, report, seconds)

    monkeypatch.setattr(AddCuts, "claim", claim)
    monkeypatch.setattr(Rens, "account", account)
    monkeypatch.setattr(simplex_root.SolveRoot, "is_quick", lambda self, shared: False)
    monkeypatch.setattr(simplex_root, "expected_work", lambda lp: 5e4)
    monkeypatch.setattr(pdhg_root, "_EARLY_ITERATIONS", 100)
    monkeypatch.setattr(gates, "suits_rens", lambda shared: True)
    return noted


def solve_until(model, tasks, wanted):
    return solve_with(FEATURES, model, 50_000, workers=1, stop=lambda progress: wanted <= set(tasks))


def test_cuts_wait_for_simplex_and_a_tree_rounds_their_lp(lots, tasks, monkeypatch):
    monkeypatch.setattr(pdhg_root, "_GOOD_ENOUGH", 0)
    result = solve_until(lots, tasks, {("cuts", True, False), ("rens", True, False)})
    assert ("cuts", True, False) in tasks and ("cuts", False, False) not in tasks
    assert ("rens", True, False) in tasks and ("rens", True, True) not in tasks
    assert result.bound < result.objective and not gpudive.check(lots, result)


def test_an_lp_that_pdhg_solves_keeps_its_early_cuts_and_its_dives(lots, tasks, monkeypatch):
    monkeypatch.setattr(pdhg_root, "_GOOD_ENOUGH", 10)
    solve_until(lots, tasks, {("cuts", False, False), ("rens", False, True)})
    assert ("cuts", False, False) in tasks
    assert {task for task in tasks if task[0] == "rens"} == {("rens", False, True)}
