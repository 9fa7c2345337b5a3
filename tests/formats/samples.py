"""One small model as an LP file and as an MPS file. Its optimum is 43. And ways to write and save files."""

import bz2
import gzip
import lzma

LP = """\\ café is zero or at least 4; pump is a switch behind an indicator.
Maximize
 profit: 3 café + 2 pump - 6 open + 1.5 crates + 10
Subject To
 hours: café + pump + 2 crates <= 14
 idle: open = 0 -> pump <= 0
 lot: pump - 5 open >= 0
 mix: café - crates >= -1
Bounds
 4 <= café <= 10
 crates <= 3
Generals
 crates
Binaries
 open
Semi-Continuous
 café
End
"""

MPS = """* The same model.
NAME sample
OBJSENSE
    MAX
ROWS
 N  profit
 L  hours
 L  idle
 G  lot
 G  mix
COLUMNS
    café profit 3 hours 1
    café mix 1
    pump profit 2 hours 1
    pump idle 1 lot 1
    M1 'MARKER' 'INTORG'
    open profit -6 lot -5
    crates profit 1.5 hours 2
    crates mix -1
    M2 'MARKER' 'INTEND'
RHS
    rhs profit -10 hours 14
    rhs mix -1
BOUNDS
 LO bnd café 4
 SC bnd café 10
 UP bnd crates 3
INDICATORS
 IF idle open 0
ENDATA
"""

OPTIMUM = 43

SAVED = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16_unmarked": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace("  ", "\t").encode(),
    "unindented": lambda text: "\n".join(line.strip() for line in text.splitlines()).encode(),
    "gz": lambda text: gzip.compress(text.encode()),
    "bz2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode("utf-16")),
}


def lp(objective, rows, rest=""):
    return f"{objective}\nSubject To\n{rows}\n{rest}\nEnd\n"


def _two_columns(rows="", rest=""):
    """Maximise 2 a + 3 b, with a + b <= 10 and both at most 6. That is 26."""
    columns = "COLUMNS\n a gain 2 room 1\n b gain 3 room 1\n"
    limits = "RHS\n r room 10\nBOUNDS\n UP u a 6\n UP u b 6\n"
    return f"NAME m\nOBJSENSE MAX\nROWS\n N gain\n L room\n{rows}{columns}{limits}{rest}ENDATA\n"


def _linked(kind):
    """Maximise n - 9 p + 5 q, where p and q go with n >= 4 and n <= 1."""
    columns = " M 'MARKER' 'INTORG'\n n o 1 big 1\n n small 1\n p o -9\n q o 5\n M 'MARKER' 'INTEND'\n"
    links = f"INDICATORS\n {kind} big p 1\n {kind} small q 1\n"
    limits = "RHS\n r big 4 small 1\nBOUNDS\n UP u n 8\n"
    return f"OBJSENSE MAX\nROWS\n N o\n G big\n L small\nCOLUMNS\n{columns}{limits}{links}ENDATA\n"


def _marked(reference):
    """Shares of the points (1, 1), (3, 9) and (2, 8), with a mean of 2."""
    columns = " a o 1 one 1\n a at 1\n c o 9 one 1\n c at 3\n b o 8 one 1\n b at 2\n"
    marked = f" S2 s 'MARKER' 'SOSORG'\n{columns} s 'MARKER' 'SOSEND'\n"
    return f"NAME m\n{reference}ROWS\n N o\n E one\n E at\nCOLUMNS\n{marked}RHS\n r one 1 at 2\nENDATA\n"


_BOX = "Bounds\n a <= 6\n b <= 6\n y free\n"
_CURVE = "(0, 0) (2, 10) (4, 11)"

# Files with what solvers have added to the two formats, and their optima.
EXTENDED = {
    "lazy level": (lp("Max\n a + b", " a <= 3\nLazy Constraints 3\n b <= 4\nUser Cuts\n a + b <= 9"), 7),
    "lazy coefficient": (lp("Max\n a + b", " a <= 3\nLazy Constraints\n 2 b <= 4"), 5),
    "lazy level in MPS": (_two_columns(rows="LAZYCONS 1\n L c\nLAZYCONS 3\n L d\n"), 26),
    "max": (lp("Max\n y - a - 2 b", " b >= 1", f"{_BOX}General Constraints\n y = MAX ( a , b , 2.5 )"), 0.5),
    "min": (lp("Min\n y - a - b", " a <= 5", f"{_BOX}General Constraints\n m: y = min(a,b)"), -6),
    "abs": (lp("Max\n y + a", " d - a + b = 0", f"{_BOX} d free\nGeneral Constraints\n y = ABS ( d )"), 12),
    "unbounded abs": (
        lp("Min\n y - 0.5 d", " d <= -2", "Bounds\n d free\nGeneral Constraints\n y = ABS ( d )"),
        3,
    ),
    "and, or": (
        lp(
            "Max\n 5 p - 2 q - a - b",
            "",
            "Binaries\n p q a b\nGeneral Constraints\n p = AND ( a , b )\n q = OR ( a , b )",
        ),
        1,
    ),
    "curve": (lp("Min\n y", " a >= 1", f"{_BOX}General Constraints\n c: y = PWL ( a ) : {_CURVE}"), 5),
    "beyond a curve": (lp("Max\n y", "", f"{_BOX}General Constraints\n y = PWL(a): {_CURVE}"), 12),
    "before a curve": (
        lp("Min\n y", "", f"{_BOX} a >= -1\nGeneral Constraints\n y = PWL ( a ) : {_CURVE}"),
        -5,
    ),
    "jump": (lp("Min\n y", " y >= 2\n a <= 1", "Gencons\n y = PWL ( a ) : (0, 0) (1, 1) (1, 3) (2, 4)"), 3),
    "curve with slopes": (lp("Max\n y", "", f"{_BOX}Pwl\n c: y = a 0 {_CURVE} 3"), 17),
    "objective curve": (lp("Min\n 4 b + __pwl(a)", " a + b >= 3", f"PWLObj\n a: {_CURVE}"), 10.5),
    "objective jump": (
        lp("Min\n __pwl(a) - 2 b", " a <= 4\n b - a = 0", "PWLObj\n a: (0, 0) (3, 3) (3, 9) (4, 10)"),
        -3,
    ),
    "functions in MPS": (_two_columns(rest="GENCONS\n MIN m\n    a\n    b\n    1.5\n"), 21),
    "curve in MPS": (_two_columns(rest="GENCONS\n PWL c\n    a b\n    0 6\n    6 0\n"), 18),
    "curve with slopes in MPS": (_two_columns(rest="PWLNAM\n c b a 0 -1\nPWLCON\n c 1 4\n"), 14),
    "objective curve in MPS": (
        _two_columns(rest="PWLOBJ\n a 0 0\n a 1 9\n a 6 -41\n").replace("a gain 2", "a gain 0"),
        27,
    ),
    "if": (_linked("IF"), 8),
    "only if": (_linked("OI"), 8),
    "if and only if": (_linked("FF"), 6),
    "marked set": (_marked(""), 5),
    "reference row": (_marked("REFROW\n at\n"), 8),
    "sets section": (_two_columns(rest="SETS\n S1 s\n S1 t\n s a 1 b 2\n t a 1\n"), 18),
    "set as a row": (lp("Max\n a + 2 b", " s: a + 2 b = S1", _BOX), 12),
    "one line": ("max 2 gen + b st gen + b <= 4.5 c: b >= 1 bounds -1 <= b <= 9 general gen end", 7.5),
    "a variable called end": (
        lp("Min gen + 2 end", " gen + end >= 1.5\n gen <= 0", "General gen end\nBounds\n end >= 2.5"),
        6,
    ),
    "no objective": ("Subject To\n a + b = 2\nEnd\n", 0),
    "no variables": (lp("Max\n 2.5", ""), 2.5),
    "no columns": ("NAME\nROWS\n N o\nCOLUMNS\nRHS\n r o -4\nENDATA\n", 4),
    "dollar remarks": (
        _two_columns(rows=" G $c $ spare\n").replace(
            "b gain 3 room 1", "b gain 3 $ best\n b room 1 $c 1 $ x"
        ),
        26,
    ),
    "quadratic": (lp("Min\n - 3 a + [ 2 a^2 + 2 a*b + 2 b ^ 2 ]/2", "", "Bounds\n b free"), -3),
    "quadratic in MPS": (_two_columns(rest="QSECTION gain\n a a -1\n b b -1\n"), 6.5),
}
