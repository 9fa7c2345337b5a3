"""States what solvers do not read alike by further variables and rows, which all of them do."""

import numpy as np
from scipy import sparse

from gpudive._model.data import ModelData
from gpudive._model.decisions import has_gap
from gpudive._model.extended import with_binaries_for_switches, with_columns, with_linear_charges, with_rows
from gpudive._model.helpers import Helpers


def restated(problem: ModelData, ending: str) -> ModelData:
    """The same solutions and objective, with the problem's variables and rows first."""
    problem = with_linear_charges(problem)
    if problem._on_costs is not None:
        problem = with_binaries_for_switches(problem, np.flatnonzero(problem._on_costs))
    return _with_plain_switches(_without_wide_sets(_without_functions(problem)), ending)


def _without_functions(problem: ModelData) -> ModelData:
    """Only Gurobi reads general constraints, and CPLEX's piecewise-linear ones are others."""
    if not problem._functions:
        return problem
    plain, n, m = Helpers(problem).problem, len(problem.c), problem.A.shape[0]
    names = [f"function_part{k}" for k in range(1, len(plain.c) - n + 1)]
    wider = with_columns(problem, names, plain.c[n:], plain.upper[n:], plain.integer[n:])
    row_names = [f"function_row{k}" for k in range(1, plain.A.shape[0] - m + 1)]
    stated = with_rows(wider, row_names, plain.A[m:], plain.row_lower[m:], plain.row_upper[m:])
    stated.indicators, stated.sos2, stated._functions = plain.indicators, plain.sos2, []
    return stated


def _without_wide_sets(problem: ModelData) -> ModelData:
    """Neither format has a cardinality other than one, so each member of such a set gets a binary."""
    wide = [(columns, most) for columns, most in problem.cardinality if most != 1]
    if not wide:
        return problem
    members = np.concatenate([columns for columns, _ in wide])
    owners = np.repeat(np.arange(len(wide)), [len(columns) for columns, _ in wide])
    labels = [f"{problem.names[j]}_in_set{k + 1}" for j, k in zip(members, owners, strict=True)]
    first, m, places = len(problem.c), problem.A.shape[0], np.arange(len(members))
    problem = with_columns(problem, labels, upper=1.0, integer=True)
    ones, width = np.ones(len(members)), len(problem.c)
    zeros = sparse.csr_array((ones, (places, members)), shape=(len(members), width))
    totals = sparse.csr_array((ones, (owners, first + places)), shape=(len(wide), width))
    problem = with_rows(problem, [f"{label}_off" for label in labels], zeros, 0, 0)
    problem = with_rows(
        problem, [f"set{k + 1}" for k in range(len(wide))], totals, -np.inf, [k for _, k in wide]
    )
    problem.indicators = np.vstack([problem.indicators, np.c_[m + places, first + places, 0 * places]])
    problem.cardinality = [(columns, most) for columns, most in problem.cardinality if most == 1]
    return problem


def _with_plain_switches(problem: ModelData, ending: str) -> ModelData:
    """All readers agree on a continuous variable that is zero or in a positive interval. So a negative one,
    and in MPS a semi-integer one, is tied to a copy of that kind."""
    is_empty = problem.semicontinuous & (problem.lower > problem.upper)
    is_switch = has_gap(problem) & ~is_empty
    copied = np.flatnonzero(is_switch & ((problem.upper < 0) | (problem.integer & (ending == ".mps"))))
    n, count, signs = len(problem.c), len(copied), np.sign(problem.upper[copied])
    near, far = np.sort(np.abs([problem.lower[copied], problem.upper[copied]]), axis=0)
    names = [f"{problem.names[j]}_size" for j in copied]
    wider = with_columns(problem, names, upper=far)
    # A flagged variable whose interval holds zero is a plain one, and some readers refuse the flag on it.
    plain = np.append(copied, np.flatnonzero(problem.semicontinuous & ~is_switch))
    wider.lower[plain], wider.upper[plain] = wider.lower[plain].clip(max=0), wider.upper[plain].clip(min=0)
    wider.lower[:n][is_empty] = wider.upper[:n][is_empty] = 0
    wider.semicontinuous[plain] = False
    wider.lower[n:], wider.semicontinuous[n:] = near, True
    places = np.tile(np.arange(count), 2), np.append(copied, n + np.arange(count))
    ties = sparse.csr_array((np.append(np.ones(count), -signs), places), shape=(count, n + count))
    return with_rows(wider, names, ties, 0, 0)
