"""Names that every reader of a format takes, and substitutes for the others."""

import re
from collections.abc import Callable

_LONGEST = 240  # Readers take 255 bytes, and a substitute may need a number.
_LP_KEYWORDS = re.compile(
    r"(min|max)(imi[sz]e|imum)?|s\.?t\.?|subject|such|bounds?|gen(erals?|cons)?|integers?|bin(ary|aries)?|semis?"
    r"|semi(continuous|integers?)|sos|s[12]|end|free|pwl(obj)?|lazy|user|partial|[sg]\.[ci]\.|and|or|abs|int",
    re.IGNORECASE,
)
# A reader may take the start of such a name for a number, or for the exponent of its coefficient.
_LP_OPENINGS = re.compile(r"[\d.(),;]|inf|nan|e([\d.e]|$)", re.IGNORECASE)
_MPS_KEYWORDS = re.compile(
    r"name|obj(sense?|name)|(max|min)(imize)?|rows|columns|rhs|ranges|bounds|sos|sets|s[12]|endata|quadobj"
    r"|[qc]section|qc?matrix|indicators|lazycons|usercuts|delayedrows|modelcuts|gencons|pwl(obj|nam|con)?|refrow"
    r"|scenarios|['\"]?marker['\"]?",
    re.IGNORECASE,
)
_LP_BRACKETS = str.maketrans("[]", "()")


def for_lp(name: str) -> str:
    spelled = re.sub(r"[\s\x00-\x1f\x7f\ud800-\udfff+\-*/^<>=:|\\]", "_", name.translate(_LP_BRACKETS))
    is_misread = not spelled or _LP_OPENINGS.match(spelled) or _LP_KEYWORDS.fullmatch(spelled)
    # Gurobi takes a variable of that name for the objective's constant, and removes it from its rows.
    return _shortened("_" + spelled if is_misread or spelled == "Constant" else spelled)


def for_mps(name: str) -> str:
    spelled = re.sub(r"[\s\x00-\x1f\x7f\ud800-\udfff]", "_", name)
    is_misread = not spelled or spelled[0] in "$*" or _MPS_KEYWORDS.fullmatch(spelled)
    return _shortened("_" + spelled if is_misread else spelled)


def _shortened(name: str) -> str:
    """CPLEX counts each byte beyond ASCII twice."""
    return name.encode()[: _LONGEST if name.isascii() else _LONGEST // 2].decode(errors="ignore")


class Spelling:
    """Gives distinct names, and notes each one that it has had to change."""

    def __init__(self, rule: Callable[[str], str]) -> None:
        self.substitutes: list[tuple[str, str]] = []
        self._rule = rule

    def of(self, names: list[str]) -> list[str]:
        spelled = [self._rule(name) for name in names]
        # A name that needs no change goes before a substitute that happens to be the same.
        taken = {own for own, name in zip(spelled, names, strict=True) if own == name}
        given: set[str] = set()
        numbers: dict[str, int] = {}
        for k, name in enumerate(names):
            own = stem = spelled[k]
            while own in given or (own != name and own in taken):
                numbers[stem] = numbers.get(stem, 1) + 1
                own = f"{stem}#{numbers[stem]}"
            given.add(own)
            spelled[k] = own
            if own != name:
                self.substitutes.append((name, own))
        return spelled


def untaken(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "_"
    return name
