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
