"""Recorded lives for rul.py: reading, altering, and running wearplan-study on them."""

import csv
import json
import resource
import subprocess
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Iterable, Sequence

import numpy as np


@dataclass(frozen=True)
class Life:
    unit: str
    rows: Any  # time, then the signals; NaN where absent
    left: float = 0  # the true RUL at the last row
    suspended: bool = False

    @property
    def end(self) -> float:
        return float(self.rows[-1, 0])

    def until(self, age: float) -> "Life":
        rows = self.rows[:max(1, int(np.searchsorted(self.rows[:, 0], age, "right")))]
        return replace(self, rows=rows, left=self.left + self.end - rows[-1, 0], suspended=True)

    def last(self, count: int) -> "Life":
        return replace(self, rows=self.rows[-count:])


@dataclass
class Runs:
    signals: list[str]
    lives: list[Life]
    settings: list[str] = field(default_factory=list)
    cap: float = np.inf

    def of(self, lives: Iterable[Life]) -> "Runs":
        return replace(self, lives=list(lives))

    def without_signals(self) -> "Runs":
        return Runs([], [replace(life, rows=life.rows[:, :1]) for life in self.lives], [], self.cap)

    def denser(self, times: int) -> "Runs":
        """Symptoms are interpolated between rows. Where the settings change, each row is held."""
        columns = [1 + self.signals.index(name) for name in self.settings]
        spans = np.ptp(np.vstack([life.rows for life in self.lives])[:, columns], axis=0)
        return self.of(replace(life, rows=denser(life.rows, times, columns, spans))
                       for life in self.lives)

    def flags(self) -> list[str]:
        return (["--regime", ",".join(self.settings)] if self.settings else []) + (
            ["--rul-cap", str(self.cap)] if np.isfinite(self.cap) else [])

    def write(self, path: Path) -> Path:
        with path.open("w") as out:
            print("unit,state,time", *self.signals, sep=",", file=out)
            for life in self.lives:
                start = f"{life.unit},{'suspended' if life.suspended else ''},"
                for row in life.rows.tolist():
                    print(start + ",".join(map(repr, row)).replace("nan", ""), file=out)
        return path


def denser(rows: Any, times: int, columns: list[int], spans: Any) -> Any:
    share = np.tile(np.arange(1, times + 1) / times, len(rows) - 1)[:, None]
    before, after = np.repeat(rows[:-1], times, 0), np.repeat(rows[1:], times, 0)
    between = after + (before - after) * (1 - share)
    changed = (abs(after - before)[:, columns] > 0.1 * spans).any(axis=1)
    between[changed, 1:] = after[changed, 1:]
    return np.vstack([rows[:1], between])


def read_runs(path: Path, settings: Sequence[str] = (), cap: float = np.inf) -> Runs:
    units: dict[str, list[list[float]]] = {}
    with path.open() as text:
        header, *rows = csv.reader(text)
    for unit, *cells in rows:
        units.setdefault(unit, []).append([float(cell or "nan") for cell in cells])
    return Runs(header[2:], [Life(unit, np.array(rows)) for unit, rows in units.items()],
                list(settings), cap)


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


@dataclass
class Study:
    """wearplan-study, with one model at a time in a scratch folder."""
    build: Path
    folder: Path

    @property
    def model(self) -> Path:
        return self.folder / "runs.model"

    def run(self, *arguments: object) -> str:
        command = [str(self.build / "bin/wearplan-study"), *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode:
            raise SystemExit(done.stderr)
        return done.stdout

    def train(self, runs: Runs, seed: int = 1) -> Any:
        """Its report, with the CPU seconds of the whole process."""
        path = runs.write(self.folder / "train.csv")
        before = children_seconds()
        text = self.run("train", path, "-o", self.model, "--json", "--seed", seed, *runs.flags())
        return {**json.loads(text), "seconds": children_seconds() - before}

    def predict(self, runs: Runs, every_row: bool = False) -> Any:
        """Rows of the median, the interval's two ends, and the truth without a cap."""
        text = self.run("predict", self.model, runs.write(self.folder / "predict.csv"),
                        *["--all"] * every_row)
        said = np.loadtxt(text.splitlines()[1:], delimiter=",", usecols=(2, 3, 4), ndmin=2)
        truth = [life.end + life.left - life.rows[0 if every_row else -1:, 0]
                 for life in runs.lives]
        return np.column_stack([said, np.concatenate(truth)])

    def backtest(self, runs: Runs, ratio: float, period: float, seed: int) -> Any:
        return json.loads(self.run(
            "backtest", runs.write(self.folder / "train.csv"), "--failure-ratio", ratio,
            "--period", period, "--seed", seed, "--json", *runs.flags()))["policies"]
