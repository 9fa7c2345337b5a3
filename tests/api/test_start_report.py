"""What a result says of its start."""

import pytest

import gpudive


@pytest.fixture
def depots():
    """Twelve units from two depots, each of which must be open to ship."""
    return gpudive.Problem(
        [1, 2, 5, 5],
        [[1, 1, 0, 0], [1, 0, -8, 0], [0, 1, 0, -20]],
        [12, -1e20, -1e20],
        [1e20, 0, 0],
        upper=[20, 20, 1, 1],
        integer=[False, False, True, True],
        names=["ship_a", "ship_b", "open_a", "open_b"],
        row_names=["demand", "room_a", "room_b"],
    )


@pytest.mark.parametrize(
    ("start", "status", "broken"),
    [
        ({"ship_b": 12, "open_b": 1}, "kept", None),
        ({"open_a": 1, "open_b": 1}, "completed", None),
        ({"ship_a": 8, "ship_b": 3, "open_a": 1, "open_b": 1}, "repaired", "demand"),
    ],
)
def test_the_status_and_what_was_broken(depots, start, status, broken):
    report = gpudive.solve(depots, start=start, workers=1).start
    assert report.status == status and report.unknown == []
    assert broken in report.violations[0] if broken else report.violations == []


def test_a_start_of_an_infeasible_model_is_dropped(depots):
    result = gpudive.solve(depots.fix({"open_b": 0}), start={"open_a": 1}, workers=1)
    assert (result.status, result.start.status) == ("infeasible", "dropped")


def test_expired_names_give_one_warning(depots):
    with pytest.warns(gpudive.GpudiveWarning, match="'old_1' and 1 more") as warnings:
        result = gpudive.solve(depots, start={"ship_b": 12, "open_b": 1, "old_1": 1, "old_2": 0})
    assert len(warnings) == 1 and result.start.unknown == ["old_1", "old_2"] and result.start.status == "kept"


def test_a_start_without_any_known_name_is_refused(depots):
    with pytest.raises(ValueError, match="old_1"):
        gpudive.solve(depots, start={"old_1": 1})
    assert gpudive.solve(depots).start is None
