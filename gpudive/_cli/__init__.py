"""The command line: arguments, exit codes, and errors as one line each."""

import argparse
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import NoReturn

from gpudive import _about
from gpudive._cli import benchmark, commands, infeasible, solving
from gpudive._cli.doctor.command import doctor
from gpudive._cli.output import Exit, complain, flush
from gpudive._formats.solutions import FORMATS
from gpudive._kernels.device import DeviceFault
from gpudive._model.errors import DeviceError, ModelError
from gpudive._options import STRATEGIES

_EXIT_CODES = """exit codes:
  0  a solution was found, or the check passed    5  the model is unbounded
  1  no solution was found, or the check failed   6  a device, extra or memory is missing
  2  wrong options                                7  the solution misses --gap or --target
  3  a file cannot be read or written             130  interrupted before any solution
  4  the model is infeasible"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        complain("error", f"{message} (see {self.prog} --help)")
        sys.exit(Exit.USAGE)


def _add_search_flags(add: Callable[..., object]) -> None:
    """Those that `solve` and `bench` share."""
    add("--workers", type=int, metavar="W", help="threads (default: the usable cores)")
    add("--device", default="auto", metavar="D", help="auto, cpu, cuda, or a GPU such as cuda:1")
    add("--strategy", choices=STRATEGIES, default="adaptive")


def _parser() -> argparse.ArgumentParser:
    layout = {"epilog": _EXIT_CODES, "formatter_class": argparse.RawDescriptionHelpFormatter}
    parser = _Parser("gpudive", description=_about.SUMMARY, **layout)  # type: ignore[arg-type]
    parser.add_argument("--version", action="version", version=f"gpudive {_about.VERSION}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: object, summary: str, reads: bool = True) -> argparse.ArgumentParser:
        # No abbreviations: a later flag would make them ambiguous.
        own = subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False, **layout)  # type: ignore[arg-type]
        own.set_defaults(run=run)
        own.add_argument("--json", action="store_true", help="print JSON instead of text")
        if reads:
            own.add_argument(
                "file", metavar="FILE", help="an MPS, LP or CIP model, plain, compressed or zipped"
            )
            own.add_argument(
                "--max-bytes", type=int, metavar="N", help="the limit on the model's uncompressed size"
            )
        return own

    add = command("solve", solving.solve, "find a good solution").add_argument
    add(
        "--dives",
        type=int,
        metavar="N",
        help="stop after N dives (default: 64; no limit with --time-limit, --target or --stall)",
    )
    add("--time-limit", type=float, metavar="S", help="stop after S seconds")
    add(
        "--target",
        type=float,
        metavar="V",
        help="stop at a solution whose objective is at least as good as V",
    )
    add("--stall", type=float, metavar="S", help="stop after S seconds without a better solution")
    add("--seed", type=int, default=0, metavar="K")
    _add_search_flags(add)
    add("--start", metavar="FILE", help="a solution to improve")
    add(
        "--resume", metavar="FILE", help="start from this file if it exists, and keep the best solution in it"
    )
    add("--prove", action="store_true", help="let HiGHS or SCIP work on a proof of optimality")
    add("--gap", type=float, metavar="G", help="the same, but stop at a certified gap of G, such as 0.01")
    add("--cuopt", metavar="URL", help="a cuOpt server to work beside the dives")
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler, for an island on each of its workers")
    add("--output", metavar="FILE", help="keep the best solution in this file")
    add("--format", choices=FORMATS, help="that of --output and --resume (default: by its ending, or scip)")
    add(
        "--prices", metavar="FILE", help="write the best solution's prices and reduced costs to this CSV file"
    )
    add("--plot", metavar="FILE", help="save a picture of the run")
    add("--verbose", action="store_true", help="list every move in the summary, not only the few that won")
    add("--quiet", action="store_true", help="print neither progress nor the summary")
    add = command("explain", infeasible.explain, "name constraints that cannot hold together").add_argument
    add("--time-limit", type=float, metavar="S", help="stop after S seconds")
    add("--output", metavar="FILE", help="write the clash as a model, to this .lp or .mps file")
    add = command("relax", infeasible.relax, "find the least change that gives a solution").add_argument
    patterns = {"nargs": "*", "action": "extend", "metavar": "PATTERN[=WEIGHT]"}
    add("--rows", help="the rows that may give, such as 'demand*' (default: all)", **patterns)  # type: ignore[arg-type]
    add("--bounds", help="the variables whose bounds may give (default: none)", **patterns)  # type: ignore[arg-type]
    add("--relative", action="store_true", help="count each move as a share of its side")
    add("--dives", type=int, metavar="N", help="for each of the two steps")
    add("--time-limit", type=float, metavar="S", help="for both steps together")
    add("--seed", type=int, default=0, metavar="K")
    add("--workers", type=int, metavar="W", help="threads (default: the usable cores)")
    add("--prove", action="store_true", help="let HiGHS or SCIP work on a proof of each step")
    add("--output", metavar="FILE", help="write the solution to this file")
    add("--write", metavar="FILE", help="write the changed model to this .lp or .mps file")
    add = command(
        "bench", benchmark.bench, "measure several seeds, alone or against peers", reads=False
    ).add_argument
    add("models", nargs="+", metavar="MODEL", help="MPS, LP or CIP files")
    add("--seeds", type=int, default=5, metavar="N", help="run the seeds from 0 to N - 1 (default: 5)")
    add("--dives", type=int, metavar="N", help="for each run (default: 64; no limit with --time-limit)")
    add(
        "--time-limit",
        type=float,
        metavar="S",
        help="for each run (default for peers: gpudive's longest run)",
    )
    _add_search_flags(add)
    add(
        "--against",
        nargs="+",
        action="extend",
        default=[],
        choices=benchmark.PEERS,
        help="the peers to run too",
    )
    add(
        "--out",
        default="gpudive-bench",
        metavar="FOLDER",
        help="for the CSV files and the plot (default: gpudive-bench)",
    )
    add("--max-bytes", type=int, metavar="N", help="the limit on a model's uncompressed size")
    add("--quiet", action="store_true", help="print no progress")
    command("check", commands.check, "check a solution").add_argument(
        "solution", metavar="SOLUTION", help="a solution file of gpudive or of another solver"
    )
    command("info", commands.info, "show a model's sizes, switches and ranges")
    command("doctor", doctor, "report versions and devices, and test the kernels", reads=False).add_argument(
        "--benchmark", action="store_true", help="also time the CPU against the GPU, on generated models"
    )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    code = _run(_parser().parse_args(arguments))
    if not flush(sys.stdout):
        code = Exit.FILE
    flush(sys.stderr)
    return code


def _run(parsed: argparse.Namespace) -> int:
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: complain("warning", str(message))
        try:
            return parsed.run(parsed)
        except BrokenPipeError:  # The reader has seen enough.
            return Exit.FILE
        except KeyboardInterrupt:
            code, message = Exit.INTERRUPTED, "interrupted"
        except ModelError as error:
            code, message = Exit.FILE, str(error)
        except OSError as error:
            code, message = Exit.FILE, f"{error.filename}: {error.strerror}" if error.filename else str(error)
        except (DeviceError, DeviceFault, ImportError, MemoryError) as error:
            code, message = Exit.MISSING, "out of memory" if isinstance(error, MemoryError) else str(error)
        except ValueError as error:
            code, message = Exit.USAGE, str(error)
    complain("error", message)
    return code
