#!/usr/bin/python3
"""What following the schedule costs on the simulated line, and how calm the schedule is.

Every policy meets the same lives, seed by seed, so they are compared in pairs. Needs a build with
-DWEARPLAN_TESTS=ON.
"""
import argparse
import json
import math
import os
import statistics
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from scipy import stats

ROOT = Path(__file__).resolve().parents[2]
WEEKS_A_YEAR = 365.25 / 7
OURS = "wearplan (`risk`)"
NO_MOVE_COST = "wearplan, `move_cost = 0`"
PAPER = "wearplan, `objective = paper`"
FIXED = "Best fixed intervals"
OPPORTUNISTIC = "Best intervals, joining stops early"
ENGINE_FLAGS: dict[str, list[str]] = {
    OURS: [], NO_MOVE_COST: ["--move-cost", "0"], PAPER: ["--paper"]}
INTERVAL_FLAGS: dict[str, list[str]] = {
    FIXED: [], OPPORTUNISTIC: ["--opportunistic"], "Run to failure": ["--never"]}

Runs = list[dict[str, float]]


def bench(args: argparse.Namespace, *words: str) -> Any:
    command = [args.bin / "bench-closed-loop", "-c", args.config, "--years", str(args.years)]
    return json.loads(subprocess.run([*command, *words], check=True, stdout=subprocess.PIPE).stdout)


def column(runs: Runs, key: str) -> list[float]:
    return [run[key] for run in runs]


def margin(values: list[float]) -> float:
    """Half the width of the mean's 95% confidence interval."""
    quantile = float(stats.t.ppf(0.975, len(values) - 1))
    return quantile * statistics.stdev(values) / math.sqrt(len(values))


def change(runs: Runs, base: Runs, key: str) -> str:
    """The ratio of two paired means, less 1, with its 95% interval by the delta method."""
    ours, theirs = column(runs, key), column(base, key)
    ratio = sum(ours) / sum(theirs)
    half = margin([a - ratio * b for a, b in zip(ours, theirs)]) / statistics.mean(theirs)
    return f"{ratio - 1:+.1%} ({ratio - 1 - half:+.1%} to {ratio - 1 + half:+.1%})"


def print_table(header: list[str], rows: list[list[str]]) -> None:
    print()
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(row) + " |")


def print_savings(results: dict[str, Runs], years: float) -> None:
    rows = []
    for name, runs in results.items():
        if name == NO_MOVE_COST:
            continue
        costs = [cost / years for cost in column(runs, "cost")]
        used, unused = sum(column(runs, "used_hours")), sum(column(runs, "unused_hours"))
        rows.append([name, f"{statistics.mean(costs):,.0f} ± {margin(costs):,.0f}",
                     f"{statistics.mean(column(runs, 'breakdowns')) / years:.1f}",
                     f"{statistics.mean(column(runs, 'stops')) / years:.1f}",
                     f"{used / (used + unused):.0%}" if used else "",
                     "" if name == OURS else change(results[OURS], runs, "cost")])
    print_table(["Policy", "Cost a year", "Breakdowns a year", "Stops a year", "Life used",
                 "wearplan against it"], rows)


def print_calm(results: dict[str, Runs], years: float) -> None:
    calm, nervous = results[OURS], results[NO_MOVE_COST]
    weeks = years * WEEKS_A_YEAR
    measures = [("Tasks moved a week", "moves", weeks, ".2f"),
                ("Of them, within two weeks of their date", "near_moves", weeks, ".2f"),
                ("Cost a year", "cost", years, ",.0f")]
    rows = [[label, *(format(statistics.mean(column(runs, key)) / per, form)
                      for runs in (nervous, calm)), change(calm, nervous, key)]
            for label, key, per, form in measures]
    print_table(["", "`move_cost = 0`", "Default", "Change"], rows)


def print_intervals(name: str, found: dict[str, Any]) -> None:
    print(f"\n{name}, of {found['evaluations']} tried: a stop at most every {found['grid_days']} "
          f"days; parts join from {found['machine_share']:.0%} of their interval, or "
          f"{found['group_share']:.0%} in an open group. Hours (repairs between renewals):")
    print(", ".join(f"{part['part']} {part['hours']:.0f}" + f" ({part['repairs']})" *
                    (part["repairs"] > 0) for part in found["parts"]))


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["calm", "savings"], help="one of the two tables")
    parser.add_argument("-c", "--config", type=Path, default=ROOT / "conf/wearplan.conf")
    parser.add_argument("--years", type=float, default=3)
    parser.add_argument("--seeds", type=int, default=20, help="at least 2")
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--bin", type=Path, default=ROOT / "build/bin")
    args = parser.parse_args()
    if args.seeds < 2:
        parser.error("a confidence interval needs --seeds 2 or more")
    return args


def main() -> None:
    args = read_arguments()
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    skipped = {"calm": [PAPER, *INTERVAL_FLAGS], "savings": [NO_MOVE_COST]}.get(args.only, [])
    with ThreadPoolExecutor(args.jobs) as pool:
        searches = {name: pool.submit(bench, args, "intervals", "--seed", str(seeds[0]),
                                      "--seeds", str(len(seeds)), *flags)
                    for name, flags in INTERVAL_FLAGS.items() if name not in skipped}
        engines = {name: [pool.submit(bench, args, "engine", "--seed", str(seed), *flags)
                          for seed in seeds]
                   for name, flags in ENGINE_FLAGS.items() if name not in skipped}
    results = {name: [job.result() for job in jobs] for name, jobs in engines.items()}
    results |= {name: job.result()["runs"] for name, job in searches.items()}

    print(f"{args.years:g} years, seeds {seeds[0]} to {seeds[-1]}; 95% confidence intervals.")
    if args.only != "savings":
        print_calm(results, args.years)
    if args.only != "calm":
        print_savings(results, args.years)
        for name in FIXED, OPPORTUNISTIC:
            print_intervals(name, searches[name].result())


if __name__ == "__main__":
    main()
