"""Runs benchmarks, prints their tables, and writes CSV files and plots."""

import argparse
from pathlib import Path

from bench import (
    certify,
    clashes,
    contention,
    first_order,
    inside_scip,
    large,
    moves,
    overruns,
    parameters,
    pdhg_dives,
    portfolios,
    race,
    reading,
    registers,
    scaling,
    scoreboard,
    series,
    throughput,
)
from bench.setting import Setting

EXPERIMENTS = {
    "scoreboard": scoreboard.run,
    "race": race.run,
    "long-race": race.run_long,
    "all-peers": race.run_against_all,
    "quadratic": race.run_against_scip,
    "heuristics": race.run_heuristics,
    "series": series.run,
    "changes": series.run_changes,
    "goals": series.run_goals,
    "alternatives": series.run_alternatives,
    "tiny": series.run_tiny,
    "clashes": clashes.run,
    "portfolios": portfolios.run,
    "certify": certify.run,
    "pdhg": first_order.run,
    "scip": inside_scip.run,
    "families": moves.run_families,
    "without-each-family": moves.run_without_each_family,
    "moves": moves.run,
    "parameters": parameters.run,
    "dive-parameters": parameters.run_on_dives,
    "pdhg-dives": pdhg_dives.run,
    "without-pdhg-dives": race.run_without_pdhg_dives,
    "large": large.run,
    "scaling": scaling.run,
    "throughput": throughput.run,
    "contention": contention.run,
    "islands": throughput.run_islands,
    "registers": registers.run,
    "reading": reading.run,
    "overruns": overruns.run,
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m bench", description=__doc__, allow_abbrev=False)
    add = parser.add_argument
    add(
        "experiments", nargs="*", metavar="EXPERIMENT", help=f"any of {', '.join(EXPERIMENTS)} (default: all)"
    )
    add(
        "--models",
        nargs="+",
        type=Path,
        default=[],
        metavar="FOLDER",
        help="default: the project's own generators",
    )
    add(
        "--best-known",
        type=Path,
        metavar="CSV",
        help="columns model and objective (default: the best of the runs)",
    )
    add(
        "--only",
        nargs="+",
        default=[],
        metavar="TEXT",
        help="keep the models whose file names contain one of these",
    )
    add("--seeds", type=int, default=3, metavar="N", help="default: 3")
    add("--seconds", type=float, default=20, metavar="S", help="for each run (default: 20)")
    add("--scale", type=float, default=1, metavar="X", help="the size of generated models (default: 1)")
    add("--out", type=Path, default=Path("bench/out"), metavar="FOLDER", help="default: bench/out")
    add("--resume", action="store_true", help="reuse the runs that --out holds")
    add(
        "--stop-at-best",
        action="store_true",
        help="end gpudive, SCIP and HiGHS at the best known value, which saves time and changes only bounds",
    )
    add(
        "--release",
        default=scoreboard.LAST_RELEASE,
        metavar="COMMIT",
        help=f"for the scoreboard to compare with, or 'none' (default: {scoreboard.LAST_RELEASE})",
    )
    given = parser.parse_args()
    for name in set(given.experiments) - EXPERIMENTS.keys():
        parser.error(f"there is no experiment '{name}'; choose from {', '.join(EXPERIMENTS)}")
    if not (given.seeds > 0 and given.seconds > 0 and given.scale > 0):
        parser.error("--seeds, --seconds and --scale must be positive")
    setting = Setting(
        given.models,
        given.best_known,
        given.only,
        given.seeds,
        given.seconds,
        given.scale,
        given.out,
        given.resume,
        given.release,
        given.stop_at_best,
    )
    try:
        setting.out.mkdir(parents=True, exist_ok=True)
        models, known = len(setting.models), len(setting.best_known)
    except (OSError, ValueError) as error:
        parser.error(str(error))
    print(f"{models} models, {known} best known values, output in {setting.out}")
    for name in given.experiments or EXPERIMENTS:
        EXPERIMENTS[name](setting)


if __name__ == "__main__":
    main()
