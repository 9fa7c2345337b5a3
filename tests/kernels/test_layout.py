"""Python's view of the kernels' structs and enums."""

import pytest

from gpudive import _native
from gpudive._kernels import layout
from gpudive._result.dives import OUTCOMES


@pytest.mark.parametrize("left_out", [0, 2, -1])
def test_a_member_that_the_core_does_not_report_is_noticed(left_out, monkeypatch):
    size, members = _native.kernel_structs["PdhgErrors"]
    others = [member for member in members if member is not members[left_out]]
    monkeypatch.setitem(_native.kernel_structs, "Partial", (size, others))
    with pytest.raises(TypeError, match="does not describe all of the struct Partial"):
        layout.record("Partial")


def test_a_dives_outcome_has_the_name_of_its_code():
    codes = layout.RUNNING, layout.FEASIBLE, layout.DEAD_END, layout.PRUNED, layout.ERROR, layout.STOPPED
    names = "running", "feasible", "infeasible", "cutoff", "error", "stopped"
    assert tuple(OUTCOMES[code] for code in codes) == names
