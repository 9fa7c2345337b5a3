"""PySCIPOpt models that several test files use."""

import pyscipopt

from bench.generators import generate


def quiet():
    model = pyscipopt.Model()
    model.hideOutput()
    return model


def varied(maximize=False):
    """Lot sizing, with indicators of each sense and polarity whose slacks are in use."""
    model = generate("lots", 0.1)
    x, z = model.addVar("x", ub=9, obj=-3), model.addVar("z", "B", obj=2)
    model.addConsIndicator(x <= 2, z, activeone=False, name="low")
    model.addConsIndicator(x >= 4, z, name="high")
    model.addObjoffset(100)
    if maximize:
        model.setObjective(-model.getObjective() - 100, "maximize")
    return model
