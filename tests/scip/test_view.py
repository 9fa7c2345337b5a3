"""PySCIPOpt models as problems."""

import pytest

import gpudive
from gpudive._scip import library
from gpudive._scip.view import view
from tests.scip.models import quiet, varied


def mixed():
    model = quiet()
    x = [model.addVar(f"x{k}", lb=-2 * (k == 0), ub=4, obj=(-1) ** (k > 0) * (k + 1)) for k in range(5)]
    b = [model.addVar(f"b{k}", "B", obj=cost) for k, cost in enumerate((1, 2, -4, 3))]
    model.addConsSOS1(x[3:], [1, 2])
    model.addConsSOS2(x[:3], [1, 3, 2])
    model.addConsCardinality(x, 2)
    model.addConsAnd(b[:2], b[2])
    model.addConsOr(b[:2], b[3])
    model.addConsIndicator(x[4] + x[2] <= 5, b[0], activeone=False)
    model.addConsKnapsack(b, [1, 1, 1, 1], 4)
    return model


def test_sets_and_logic_have_scips_optimum():
    model = mixed()
    result = gpudive.solve(model, prove=True)
    model.optimize()
    assert (result.status, result.objective) == ("optimal", pytest.approx(model.getObjVal()))
    assert gpudive.solve(model, 200).objective == pytest.approx(
        result.objective
    )  # A solved model reads the same.


@pytest.mark.parametrize("make", [varied, lambda: varied(True), mixed])
def test_the_portable_reader_agrees_with_the_native_one(make, monkeypatch):
    model = make()
    native = view(model).problem
    monkeypatch.setattr(library, "available", lambda: False)
    portable = view(model).problem
    assert portable.names == native.names and abs(portable.A - native.A).max() < 1e-12
    for part in ("c", "lower", "upper", "row_lower", "row_upper", "indicators", "integer"):
        assert getattr(portable, part) == pytest.approx(getattr(native, part))
    assert repr((portable.sos2, portable.cardinality)) == repr((native.sos2, native.cardinality))


def test_other_constraint_kinds_are_named():
    model = quiet()
    x, b = model.addVar("x"), [model.addVar(vtype="B") for _ in range(3)]
    model.addCons(x * x * x <= 4, name="circle")
    model.addConsXor(b, True, name="parity")
    with pytest.raises(gpudive.ModelError, match="nonlinear constraint 'circle'"):
        gpudive.solve(model)


def test_variables_that_share_a_name_keep_their_values():
    model = quiet()
    for bound in (1, 2):
        model.addVar("x", lb=bound, obj=1)
    with pytest.warns(gpudive.GpudiveWarning, match="several variables"):
        assert gpudive.solve(model).values == {"x": 1, "x#2": 2}
