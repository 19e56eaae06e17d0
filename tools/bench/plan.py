#!/usr/bin/python3
"""The planner beside HiGHS, on plans made from fresh seeds. Prints a Markdown table.

HiGHS (SciPy's) gets the whole strong model, which is built here from the plan and not by wearplan.
Only the solvers' own times count. Exits with 1 if the two contradict each other.
"""

import argparse
import json
import math
import random
import secrets
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_matrix

Json = dict[str, Any]
NOW, HORIZON = 200, 100
REPEATS = 5


def make_part(rng: random.Random, machine: int, index: int) -> Json:
    life = rng.randrange(50, 150)
    age = rng.randrange(1, int(0.9 * life))
    part: Json = {
        "name": f"m{machine}-p{index}", "groups": [f"m{machine}-g{index % 5}", f"m{machine}-stop"],
        "price": rng.randrange(100, 4000, 10), "change_cost": rng.randrange(20, 200, 10),
        "expected_life": life, "last_maintained": NOW - age,
        # Never before the second open period of its window, so that no rule has to give way.
        "rul": round(max(min((life - age) * rng.uniform(0.7, 1.2), 95), life / 2 - age + 4), 2),
        "work_hours": rng.choice([0.5, 1, 2, 3])}
    if rng.random() < 0.35:
        first = part["price"] * rng.uniform(0.5, 1)
        part["repair_cost"] = [round(first * (1 + 0.005 * t), 2) for t in range(HORIZON)]
    return part


def make_plan(seed: int, machines: int, crew_hours: int | None = None) -> Json:
    """Machines of 24 parts in 5 groups and a stop. A crew limit comes with weekends."""
    rng = random.Random(seed)
    plan: Json = {"now": NOW, "horizon": HORIZON, "objective": "cash", "downtime_cost": 5000,
                  "groups": [], "parts": []}
    for machine in range(machines):
        plan["groups"] += [{"name": f"m{machine}-g{g}", "setup_cost": rng.randrange(400, 1600, 50)}
                           for g in range(5)] + [{"name": f"m{machine}-stop", "setup_cost": 2000}]
        plan["parts"] += [make_part(rng, machine, index) for index in range(24)]
    if crew_hours:
        plan.update(crew_hours=crew_hours, closed=[NOW + t for t in range(HORIZON) if t % 7 >= 5])
    return plan


def task_costs(plan: Json, part: Json) -> dict[int, float]:
    """By period from now, for those that the rules allow."""
    costs = {}
    for t in range(HORIZON):
        age, life = NOW + t - part["last_maintained"], part["expected_life"]
        if life / 2 <= age <= 2 * life and NOW + t not in plan.get("closed", ()):
            repair = part["repair_cost"][t] if "repair_cost" in part else math.inf
            costs[t] = (min(part["price"] + part["change_cost"], repair)
                        + part["price"] / life * max(part["rul"] - t, 0)
                        + plan["downtime_cost"] * max(t - part["rul"], 0))
    return costs


class Model:
    """The strong formulation, as a sparse matrix."""

    def __init__(self, plan: Json) -> None:
        self.costs = [group["setup_cost"] for group in plan["groups"] for _ in range(HORIZON)]
        self.entries: list[tuple[int, int, float]] = []
        self.limits: list[tuple[float, float]] = []
        setups = {group["name"]: g * HORIZON for g, group in enumerate(plan["groups"])}
        work: list[dict[int, float]] = [{} for _ in range(HORIZON)]
        for part in plan["parts"]:
            first = len(self.costs)
            for t, cost in task_costs(plan, part).items():
                for group in part["groups"]:
                    self.add_row({len(self.costs): 1, setups[group] + t: -1}, -math.inf, 0)
                work[t][len(self.costs)] = part["work_hours"]
                self.costs.append(cost)
            self.add_row(dict.fromkeys(range(first, len(self.costs)), 1), 1, 1)
        for terms in work if "crew_hours" in plan else ():
            self.add_row(terms, -math.inf, plan["crew_hours"])

    def add_row(self, terms: dict[int, float], low: float, high: float) -> None:
        self.entries += [(len(self.limits), column, value) for column, value in terms.items()]
        self.limits.append((low, high))


class Outcome(NamedTuple):
    objective: float
    bound: float
    seconds: float


def run_highs(plan: Json, seconds: float) -> Outcome:
    model = Model(plan)
    rows, columns, values = zip(*model.entries)
    matrix = coo_matrix((values, (rows, columns)), (len(model.limits), len(model.costs))).tocsc()
    constraints = LinearConstraint(matrix, *zip(*model.limits))
    started = time.perf_counter()
    result = milp(model.costs, constraints=constraints, integrality=numpy.ones(len(model.costs)),
                  bounds=Bounds(0, 1), options={"time_limit": seconds, "mip_rel_gap": 1e-9})
    taken = time.perf_counter() - started
    if result.x is None:
        return Outcome(math.inf, -math.inf, taken)
    return Outcome(result.fun, result.mip_dual_bound, taken)


class Wearplan:
    def __init__(self, build: Path, folder: Path) -> None:
        self.build = build
        self.plan = folder / "plan.json"
        self.peak = folder / "peak"

    def solve(self, plan: Json, repeats: int, *flags: str) -> Outcome:
        """With the median time, each in a new process."""
        self.plan.write_text(json.dumps(plan))
        command = ["/usr/bin/time", "-f%M", f"-o{self.peak}",
                   str(self.build / "bin/wearplan-study"), "solve", str(self.plan), "--json",
                   *flags]
        runs = [json.loads(subprocess.check_output(command)) for _ in range(repeats)]
        return Outcome(runs[0]["objective"], runs[0]["bound"],
                       statistics.median(run["solve_seconds"] for run in runs))

    def peak_megabytes(self) -> float:
        return int(self.peak.read_text()) * 1024 / 1e6

    def probe(self) -> Json:
        """On the plan solved last."""
        figures: Json = json.loads(
            subprocess.check_output([self.build / "bench/plan_probe", self.plan]))
        return figures


def require_agreement(ours: Outcome, highs: Outcome) -> None:
    if max(ours.bound, highs.bound) > min(ours.objective, highs.objective) * (1 + 1e-8):
        sys.exit(f"a bound lies above a schedule: wearplan {ours}, HiGHS {highs}")


def measure_exact(wearplan: Wearplan, seed: int) -> dict[str, float]:
    plan = make_plan(seed, 10)
    ours, highs = wearplan.solve(plan, REPEATS), run_highs(plan, 600)
    require_agreement(ours, highs)
    if ours.bound != ours.objective:
        sys.exit(f"seed {seed}: wearplan did not prove its optimum")
    changed = wearplan.probe()
    large = wearplan.solve(make_plan(seed, 100), REPEATS)
    return {"ours": ours.seconds, "highs": highs.seconds, "large": large.seconds,
            "peak": wearplan.peak_megabytes(), "changed": changed["cash"]["seconds"],
            "risk": changed["risk"]["seconds"],
            "blocks": max(each["most_blocks"] for each in changed.values())}


def print_exact(wearplan: Wearplan, seeds: range) -> None:
    runs = [measure_exact(wearplan, seed) for seed in seeds]

    def milliseconds(key: str) -> str:
        return f"{1000 * statistics.median(run[key] for run in runs):,.2f} ms"

    def ratio(above: str, below: str, digits: int = 0) -> str:
        ratios = [run[above] / run[below] for run in runs]
        return (f"{statistics.median(ratios):,.{digits}f} times "
                f"({min(ratios):,.{digits}f} to {max(ratios):,.{digits}f})")

    blocks, peak = (max(run[key] for run in runs) for key in ("blocks", "peak"))
    print(f"| 240 parts, the same optimum | {milliseconds('ours')} | {milliseconds('highs')} "
          f"| {ratio('highs', 'ours')} sooner |")
    print(f"| One RUL changed; blocks solved: {blocks} | {milliseconds('changed')} | as above "
          f"| {ratio('highs', 'changed')} sooner |")
    print(f"| The same under `risk`, with move costs | {milliseconds('risk')} | | |")
    print(f"| 2,400 parts | {milliseconds('large')}, {peak:.0f} MB | "
          f"| {ratio('large', 'ours', 1)} the time of 240 |", flush=True)


def print_crew(wearplan: Wearplan, seed: int, highs_seconds: float) -> None:
    plan = make_plan(seed, 10, crew_hours=16)
    ours = wearplan.solve(plan, 1, "--time-limit", "2")
    live = wearplan.probe()["risk"]["seconds"]
    highs = run_highs(plan, highs_seconds)
    require_agreement(ours, highs)
    cells = [f"{each.objective:,.0f} in {each.seconds:.1f} s, "
             f"gap {1 - each.bound / each.objective:.2%}" if math.isfinite(each.objective)
             else "no schedule" for each in (ours, highs)]
    print(f"| 240 parts, a crew of 16 h | {cells[0]} | {cells[1]} "
          f"| cost {ours.objective / highs.objective - 1:+.2%} |")
    print(f"| One RUL changed there, as the daemon solves it | {1000 * live:.0f} ms | | |",
          flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path(__file__).parents[2] / "build",
                        help="a build folder made with -DWEARPLAN_TESTS=ON")
    parser.add_argument("--seed", type=int, default=secrets.randbelow(10**6))
    parser.add_argument("--plans", type=int, default=7, help="without a crew limit")
    parser.add_argument("--crew-plans", type=int, default=2)
    parser.add_argument("--highs-seconds", type=float, default=40, help="under a crew limit")
    options = parser.parse_args()
    print(f"From seed {options.seed}; medians of {options.plans} plans, with their range.\n")
    print("| Problem | wearplan | HiGHS | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        wearplan = Wearplan(options.build, Path(folder))
        if options.plans > 0:
            print_exact(wearplan, range(options.seed, options.seed + options.plans))
        for seed in range(options.seed, options.seed + options.crew_plans):
            print_crew(wearplan, seed, options.highs_seconds)


if __name__ == "__main__":
    main()
