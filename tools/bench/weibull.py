#!/usr/bin/python3
"""Times `wearplan-study weibull` beside SciPy, on ten thousand to a million lives.

Usage: tools/bench/weibull.py [BUILD_DIR]
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from scipy import optimize, stats

SCALE, SHAPE = 2000.0, 2.5
RUNS = 3


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def fit_with_wearplan(program: Path, lives: Path) -> tuple[float, float]:
    """CPU seconds of the whole process, reading the file included, and the shape."""
    before = children_seconds()
    done = subprocess.run([program, "weibull", lives, "--json"], check=True, capture_output=True)
    return children_seconds() - before, json.loads(done.stdout)["shape"]


def censored_shape(times: Any, failed: Any) -> float:
    """SciPy 1.10 cannot fit suspensions, so this minimises the likelihood with its gradient."""
    logs = np.log(times)

    def loss(parameters: Any) -> tuple[float, Any]:
        shape = np.exp(parameters[1])
        z = shape * (logs - parameters[0])
        hazard = np.exp(z)
        return (float(np.mean(hazard - failed * (parameters[1] + z))),
                np.array([shape * np.mean(failed - hazard),
                          np.mean(z * hazard - failed * (1 + z))]))

    return float(np.exp(optimize.minimize(loss, [logs.max(), 0], jac=True, tol=1e-9).x[1]))


def fit_with_scipy(lives: Path) -> tuple[float, float]:
    """CPU seconds of reading and fitting, without Python's start, and the shape."""
    before = time.thread_time()
    times, failed = np.loadtxt(lives, delimiter=",", skiprows=1, unpack=True)
    shape = (stats.weibull_min.fit(times, floc=0)[0] if failed.all()
             else censored_shape(times, failed))
    return time.thread_time() - before, shape


def write_lives(path: Path, count: int, suspended: float) -> None:
    times = SCALE * np.random.default_rng(1).weibull(SHAPE, count)
    end = SCALE * (-np.log(suspended)) ** (1 / SHAPE) if suspended else np.inf
    np.savetxt(path, np.column_stack([np.minimum(times, end), times < end]), fmt=["%.4f", "%d"],
               delimiter=",", header="time,failed", comments="")


def main() -> None:
    build = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[2] / "build"
    print("| Lives | Suspended | wearplan | µs a life | SciPy | SciPy ÷ wearplan | Shapes differ |")
    print("|---:|---:|---:|---:|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:
        lives = Path(folder) / "lives.csv"
        for suspended in (0, 0.9):
            for count in (10_000, 100_000, 1_000_000):
                write_lives(lives, count, suspended)
                ours, shape = min(fit_with_wearplan(build / "bin/wearplan-study", lives)
                                  for _ in range(RUNS))
                theirs, their_shape = min(fit_with_scipy(lives) for _ in range(RUNS))
                print(f"| {count:,} | {suspended:.0%} | {ours:.3f} s | {1e6 * ours / count:.2f} "
                      f"| {theirs:.3f} s | {theirs / ours:.1f} "
                      f"| {abs(shape / their_shape - 1):.0e} |", flush=True)


if __name__ == "__main__":
    main()
