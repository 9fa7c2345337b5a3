"""Starts, whole or not."""

import numpy as np
import pytest

import gpudive


@pytest.fixture(scope="module")
def good(lots):
    return gpudive.solve(lots, 2000)


class TestStart:
    @pytest.mark.parametrize("form", ["mapping", "array", "result", "sol", "json"])
    def test_a_feasible_start_is_the_first_incumbent(self, lots, good, form, tmp_path):
        good.write(tmp_path / "x.sol")
        (tmp_path / "x.json").write_text(good.to_json())
        start = {"mapping": good.values, "array": good.x, "result": good}.get(form, tmp_path / f"x.{form}")
        assert gpudive.solve(lots, 1, start=start).trace[0][1] == good.objective

    def test_a_partial_or_noisy_start_is_completed(self, lots, good):
        binaries = {name: value for name, value in good.values.items() if name.endswith("_on")}
        for start in (binaries, good.x + 1e-3):
            assert gpudive.solve(lots, 1, start=start).objective <= good.objective + 1e-6

    def test_a_start_with_wrong_decisions_is_repaired(self, lots, good):
        start = dict(good.values) | dict.fromkeys(lots.names[:30], 0)
        assert gpudive.check(lots, start)
        first = []
        gpudive.solve(lots, 30, workers=1, start=start, on_incumbent=first.append)
        assert first[0].move == "repair" and np.mean(np.isclose(first[0].x, good.x)) > 0.7

    @pytest.mark.parametrize(
        ("start", "cause"), [({"nope": 1}, "'nope'"), ([1, 2], "shape"), ({"y0": "x"}, "not a number")]
    )
    def test_a_bad_start_is_named(self, lots, start, cause):
        with pytest.raises(gpudive.ModelError, match=cause):
            gpudive.solve(lots, start=start)
