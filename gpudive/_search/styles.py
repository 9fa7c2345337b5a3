"""How dives differ. The members of a style are explained at the struct Style and its parts in types.h."""

from functools import cache

import numpy as np

from gpudive._kernels import layout

_COLUMNS = 60  # A multiple of the length of every list below.

# fmt: off
PAPER = {"threshold": 0.5, "rule": layout.FARKAS, "scope": layout.ALL_ROWS, "backtracks": 2**31 - 1}

# The first two dives: one that is quick and seldom fails, and the one that most often does well.
_FIRST = {"threshold": 0.5, "large_first": 1, "pin": 1, "scope": 1, "backtracks": 50}
QUICK = _FIRST | {"bulk": 0.55, "rule": layout.FEWEST_LOCKS}
CAREFUL = _FIRST | {"bulk": 0.2, "rule": layout.NEAREST, "pricing": 1, "optimism": 1, "settle": 2}
# A third, where dives are scarcer than seconds: in the paper's order, and a few at a time.
PATIENT = CAREFUL | {"bulk": 0.05, "large_first": 0}
# One more, if those have paid large penalties. It takes several times as many LPs.
WARY = CAREFUL | {"refusals": 500}

# Each dive draws every member from its list.
FROM_ROOT = {
    "threshold": (0.2, 0.35, 0.5, 0.5, 0.65, 0.8),
    "noise": (0.05, 0.1, 0.3),
    "bulk": (0.05, 0.1, 0.2, 0.35),
    "large_first": (0, 1),
    "rule": (layout.FARKAS, layout.NEAREST, layout.NEAREST, layout.FEWEST_LOCKS),
    "look_ahead": (0, 1),
    "pin": (1,),
    "scope": (1, 2),
    "backtracks": (50,),
    "refusals": (0, 500),
    "pricing": (0, 0.5, 1, 1, 1),
    "optimism": (0.5, 1, 2, 4),
    "settle": (2, 4, 8),
}
FROM_CURRENT = FROM_ROOT | {
    "noise": (0.03, 0.1, 0.3, 0.6),
    "bulk": (0.15, 0.3, 0.6, 1),
    "large_first": (0, 1, 1),
    "rule": (layout.NEAREST, layout.GUIDED, layout.FEWEST_LOCKS),
    "scope": (0, 1, 2),
    "finish_early": (0, 1),
    "backtracks": (0, 1, 3),
    "refusals": (0,),
    "drop": (0, 1),
    "add": (0, 0, 0, 1),
    "hold_on": (0, 0.7, 1),
    "hold_off": (0, 0.7, 1),
    "pricing": (0, 0.5, 1, 1, 1.5),
    "optimism": (0.25, 0.5, 1, 2, 4),
    "settle": (0, 1, 2),
}
# Slopes could outbid the penalties, so a repair often does without them.
SOFT_FROM_ROOT = FROM_ROOT | {"bulk": (0.2, 0.3), "large_first": (1,), "pricing": (0,), "refusals": (0,)}
SOFT_FROM_CURRENT = FROM_CURRENT | {"hold_on": (0, 0.7), "hold_off": (0,), "pricing": (0, 1), "scope": (1, 2)}
# fmt: on


def _members(styles: np.ndarray) -> dict[str, np.ndarray]:
    """A view of each member, whichever group it is in."""
    members: dict[str, np.ndarray] = {}
    for name in styles.dtype.names or ():
        members |= _members(styles[name]) or {name: styles[name]}
    return members


def fixed(values: dict[str, float], count: int) -> np.ndarray:
    styles = np.zeros(count, layout.STYLE)
    members = _members(styles)
    for name, value in values.items():
        members[name][:] = value
    return styles


def drawn(choices: dict[str, tuple[float, ...]], count: int, rng: np.random.Generator) -> np.ndarray:
    styles = np.zeros(count, layout.STYLE)
    members = _members(styles)
    draws = rng.integers(_COLUMNS, size=(count, len(members)))
    for (name, member), own_draws in zip(members.items(), draws.T, strict=True):
        if name in choices:
            member[:] = _repeated(choices[name])[own_draws]
    return styles


@cache
def _repeated(values: tuple[float, ...]) -> np.ndarray:
    return np.resize(values, _COLUMNS)
