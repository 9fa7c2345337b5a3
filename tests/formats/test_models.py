"""Model files, as tools write them and as users save them."""

import gzip
import warnings

import numpy as np
import pyscipopt
import pytest

import gpudive
from tests.formats.samples import LP, MPS, OPTIMUM, SAVED, lp


def optimum(path):
    result = gpudive.solve(path, workers=1, prove=True)
    assert result.status == "optimal"
    return pytest.approx(result.objective)


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize(
    ("name", "text"), [("modèle.LP", LP), ("m.Mps.GZ", MPS), ("no_extension", MPS)], ids=["lp", "mps", "bare"]
)
def test_every_way_of_saving_gives_the_same_model(write, name, text, saved):
    problem = gpudive.read(write(name, SAVED[saved](text)))
    assert problem.names == ["café", "pump", "open", "crates"] and optimum(problem) == OPTIMUM


@pytest.mark.parametrize("case", [str.upper, str.lower])
def test_keywords_may_have_any_case(write, case):
    assert optimum(write("m.lp", case(LP))) == optimum(write("m.mps", case(MPS))).expected == OPTIMUM


def test_a_legacy_code_page_is_named_unless_declared(write):
    with pytest.warns(gpudive.GpudiveWarning, match="line 3.*Windows-1252"):
        assert "café" in gpudive.read(write("m.lp", LP.encode("cp1252"))).names
    assert "café" in gpudive.read(write("m.lp", ("\\ENCODING=ISO-8859-1\n" + LP).encode("latin-1"))).names


def mps(bounds, head="NAME m\n", cost=1, rest=""):
    columns = f"COLUMNS\n x cost {cost} need 1\n y cost 50 need 1\n"
    return f"{head}ROWS\n N cost\n G need\n{columns}RHS\n rhs need 0.5\n{rest}BOUNDS\n{bounds}\nENDATA\n"


FIXED_FORMAT = """NAME          spaces
ROWS
 N  cost
 G  my row
COLUMNS
    x 1       cost                 2   my row               1
    x 2       my row               1
    x 2       cost                 3
RHS
    rhs       my row               4
BOUNDS
 UP bnd       x 1                  1
ENDATA
"""


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        (
            lp(
                "Min\n q[0,a] + 3 q[-1,b]",
                " c[0]: q[0,a] + q[-1,b] >= 2",
                "Bounds\n 7 <= q[0,a]\nSemis\n q[0,a]",
            ),
            6,
            None,
        ),
        (lp("Max\n n - 5 b", " c: b = 1 <-> n >= 4.5", "Bounds\n n <= 8\nBin\n b\nGen\n n"), 4, None),
        (lp("Max\n n - 5 b", " c: b = 1 <- n >= 3", "Bounds\n n <= 6\nBin\n b\nGen\n n"), 2, None),
        (lp("Max\n x - 9 b", " c: b = 1 <-> x >= 3", "Bounds\n x <= 6\nBin\n b"), 3, "boundary"),
        (
            lp("Max\n n - 5 b", " c: b = 1 <-> n = 6", "Bounds\n n <= 6\nBin\n b\nGen\n n"),
            5,
            "binaries are added",
        ),
        (
            lp(
                "Minimize\n o: 7 + u + k",
                " a: u >= 1\n k >= 1",
                "Semi Continuous\n u > 2.5\nSemi Integers\n k > 2.5",
            ),
            12.5,
            None,
        ),
        (lp("Max\n x", " c: x <= -1", "Bounds\n -9 <= x <= -4\nSemi-continuous\n x"), -4, None),
        (lp("Min\n x", " c: x <= 5", "Bounds\n -2 <= x <= 4\nSemi-continuous\n x"), -2, None),
        (lp("Min\n x - y", " c: 2 <= x + 1 <= 8\n 5 >= y"), -4, None),
        (
            lp("Min\n gen + end + 2e1 e1", " max: gen + end >= 1.5\n e1 >= 1", "Generals\n gen\n end"),
            22,
            None,
        ),
        (
            lp(
                "Max\n a + 2 b + 3 c",
                " a + b + c <= 9",
                "Bounds\n a <= 2\n b <= 2\n c <= 2\nSOS\n s: S2:: a:1 c:3 b:2\n t: S1:: b:1 c:2",
            ),
            6,
            None,
        ),
        (lp("Min\n 1e12 x", " c: 1e-12 y + x >= 1", "Bounds\n y = 5e11"), 5e11, None),
        (mps(" LO b x 3\n SC b x"), 3, "no upper bound"),
        (mps(" SC b x 9"), 1, "minimum is taken as 1"),
        (mps(" LO b x 4\n SC b x 2"), 25, None),
        (mps(" LO b x 2.5\n SI b x 1e30"), 3, None),
        (mps(" UP b x -1"), 74, "negative upper bound"),
        (mps(" UP x 2D0", cost=-1), -2, None),
        (mps(" UP b x 2\n FX b y 0", "*SENSE:Maximize\nNAME m\n"), 2, "SENSE"),
        # PuLP 4, which its numbers give away, negates the costs under that comment. PuLP 3 does not.
        (mps(" UP b x 2\n FX b y 0", "*SENSE:Maximize\nNAME m\n", cost="-3.000000000000e0"), 6, None),
        (mps(" UP b x 2\n FX b y 0", "*SENSE:Maximize\nNAME m\n", cost="-5.000000000000e-1"), 1, None),
        (mps(" UP b x 2\n FX b y 0", "*SENSE:Maximize\nNAME m\n", cost="5.000000000000e-01"), 1, "SENSE"),
        (mps(" UP b x 2\n FX b y 0", "OBJSENSE\n MAX\nNAME m\n"), 2, None),
        (mps(" FR b x", cost=-1, rest="RANGES\n r need 3\n"), -3.5, None),
        (mps(" UP b x 0.25\nSOS\n S1 SOS s 1\n x 1\n y 2"), 25, None),
        (FIXED_FORMAT, 11, None),
    ],
)
def test_dialects(write, text, expected, warning):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert optimum(write("model", text)) == expected
    assert any(warning in str(w.message) for w in caught) if warning else not caught


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("m.lp", "", "empty"),
        ("m.lp", LP[:150], "truncated"),
        ("m.mps", MPS[: MPS.index("BOUNDS")], "truncated"),
        ("m.cip", "STATISTICS\n", "truncated"),
        ("m.cip", "STATISTICS\nVARIABLES\n  [what] <x\nEND\n", "SCIP's reader"),
        ("m.mps.gz", gzip.compress(MPS.encode())[:60], "damaged or truncated"),
        ("m.mps", bytes(range(256)), "binary"),
        ("m.txt", "Dear planner,", "not an MPS, LP or CIP file"),
        ("m.lp", LP.replace("2 crates", "nan crates"), "line 5.*nan"),
        ("m.lp", LP.replace("2 crates", "1e999 crates"), "line 5.*finite"),
        ("m.lp", LP.replace("1.5", "1,5"), "line 3.*','"),
        ("m.lp", LP.replace("<= 14", "<= 14 pump"), "line 5.*end of the line"),
        ("m.lp", LP.replace("café - crates", "café - [ crates ^ 3 ]"), "nonlinear term"),
        ("m.lp", LP.replace("Binaries\n open\n", ""), "'open' is not binary"),
        ("m.mps", MPS.replace("hours 2", "hours inf"), "line 18.*finite"),
        ("m.mps", MPS.replace("crates mix", "crates mox"), "line 19.*'mox'"),
        ("m.mps", MPS.replace("idle open", "idle boxes"), "line 29.*'boxes'"),
        (
            "m.mps",
            MPS.replace("INDICATORS", "QCMATRIX max\n pump pump 1\nINDICATORS"),
            "'max'",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_bad_file_gets_one_line_that_names_the_cause(write, capfd, name, content, cause):
    with pytest.raises(gpudive.ModelError, match=cause) as caught:
        gpudive.read(write(name, content))
    assert name in str(caught.value) and "\n" not in str(caught.value) and capfd.readouterr() == ("", "")


def test_the_size_limit_is_adjustable(write):
    path = write("m.lp.gz", gzip.compress(LP.encode()))
    with pytest.raises(gpudive.ModelError, match="limit of 100 bytes"):
        gpudive.read(path, max_bytes=100)
    assert len(gpudive.read(path, max_bytes=1000).c) == 4


def mutated(text, rng):
    lines = [line.split(" ") for line in text.splitlines()]
    words = [word for line in lines for word in line] + [
        "nan",
        "-inf",
        "1e30",
        "1e-320",
        "[",
        "::",
        "<->",
        "0",
        "x" * 2000,
        "\0",
        "é",
    ]
    for _ in range(rng.integers(1, 3)):
        at = rng.integers(len(lines))
        line, kind = lines[at], rng.integers(5)
        if kind == 0:
            lines.insert(rng.integers(len(lines)), lines.pop(at))
        elif kind == 1:
            lines.insert(at, line[:])
        else:
            k = rng.integers(len(line) + 1)
            line[k : k + (kind > 2)] = [] if kind == 3 else [words[rng.integers(len(words))]]
    return "\n".join(" ".join(line) for line in lines) + "\n"


@pytest.mark.parametrize(("kind", "count"), [("lp", 400), ("mps", 400), ("cip", 12)])
def test_mutated_files_are_solved_or_refused_and_never_crash(write, capfd, kind, count):
    warnings.simplefilter("ignore", gpudive.GpudiveWarning)
    text = {"lp": LP, "mps": MPS}.get(kind)
    if text is None:
        model = pyscipopt.Model()
        model.hideOutput()
        model.readProblem(str(write("m.lp", LP.replace("é", "e"))))
        model.writeProblem(str(path := write("m.cip", "")), verbose=False)
        assert optimum(path) == OPTIMUM
        text = path.read_text()
    rng, outcomes = np.random.default_rng(0), set()
    for _ in range(count):
        try:
            problem = gpudive.read(write(f"m.{kind}", mutated(text, rng)))
        except gpudive.ModelError as error:
            outcomes.add("refused" if "\n" not in str(error) else str(error))
        else:
            result = gpudive.solve(problem, 4, workers=1)
            outcomes.add("solved" if result.x is None or not gpudive.check(problem, result) else "wrong")
    assert outcomes == {"solved", "refused"} and capfd.readouterr() == ("", "")


@pytest.mark.parametrize("heading", ["st", "s.t.", "subject to"])
def test_the_heading_of_the_rows_may_end_the_objectives_line(write, heading):
    model = write("m.lp", f"min\n 2 oats + 7 rye {heading}\n oats + 3 rye >= 12 oats <= 6\nend\n")
    assert gpudive.solve(model).values == {"oats": 6, "rye": 2}


def test_a_variable_of_that_name_may_end_it_too(write):
    model = write("m.lp", "min\n 2 oats + 7 st\nsubject to\n need: oats + 4 st >= 12\nend\n")
    assert gpudive.solve(model).values == {"oats": 0, "st": 3}
