#!/usr/bin/python3
"""Measures RUL on public data, for the tables in docs/rul.md."""

import argparse
import os
import subprocess
import tempfile
import time
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Callable, Iterator, Sequence

import numpy as np
from sklearn.neural_network import MLPRegressor
from threadpoolctl import threadpool_info, threadpool_limits

from rul_runs import Life, Runs, Study, read_runs

CAP = 125
ENGINES = ("cmapss_fd001", "cmapss_fd002")
REAL_SETS: dict[str, list[str]] = {  # and their columns that are settings
    "nasa_mill": ["doc", "feed", "material"], "phm2010": [], "femto": [],
    "paderborn": ["load_dyn", "load_stat", "speed"]}
NETS, BATCH = 5, 128

Row = Sequence[object]


@dataclass
class Bench:
    study: Study
    data: Path
    seeds: range
    validate: bool

    def engines(self, name: str, part: str = "train") -> Runs:
        return read_runs(self.data / name / f"{part}.csv", ["op1", "op2", "op3"], CAP)

    def splits(self, name: str) -> Iterator[tuple[Runs, Runs]]:
        """Lives to train on, and unfinished ones whose RUL is known."""
        train = self.engines(name)
        if not self.validate:
            truth = np.loadtxt(self.data / name / "truth.csv", delimiter=",", skiprows=1)[:, 1]
            test = self.engines(name, "test")
            yield train, test.of(replace(life, left=left) for life, left in zip(test.lives, truth))
            return
        for fold in range(4):
            yield (train.of(life for i, life in enumerate(train.lives) if i % 4 != fold),
                   train.of(replace(life.until(life.end - left), unit=f"{life.unit}-{left}")
                            for life in train.lives[fold::4] for left in range(5, 150, 15)
                            if life.end - left >= 20))


def rmse(answers: Any, cap: float = np.inf) -> float:
    return float(np.sqrt(np.mean((answers[:, 0] - np.minimum(answers[:, 3], cap)) ** 2)))


def coverage(answers: Any, cap: float = np.inf) -> float:
    _, low, high, truth = answers[answers[:, 3] < cap].T
    return float(np.mean((low <= truth) & (truth <= high)))


def spread(values: Any, form: str = ".2f") -> str:
    """The mean over the seeds, and their range."""
    mean, low, high = (format(x, form) for x in (np.mean(values), min(values), max(values)))
    return mean if low == high else f"{mean} ({low} to {high})"


def suspend(runs: Runs, seed: int, earliest: float, latest: float) -> Runs:
    """Four lives in five end early, at a share of their length drawn from that range."""
    random = np.random.default_rng(seed)
    order = random.permutation(len(runs.lives))
    return runs.of(life.until(life.end * random.uniform(earliest, latest)) if rank % 5 else life
                   for rank, life in zip(order, runs.lives))


def accuracy(bench: Bench) -> Iterator[Row]:
    yield "Set", "Age alone", "RMSE", "90% interval covers", "Last 30 cycles only"
    study = bench.study
    for name in ENGINES:
        age = []
        whole: list[list[Any]] = [[] for _ in bench.seeds]
        late: list[list[Any]] = [[] for _ in bench.seeds]
        for train, test in bench.splits(name):
            study.train(train.without_signals())
            age.append(study.predict(test.without_signals()))
            for i, seed in enumerate(bench.seeds):
                study.train(train, seed)
                whole[i].append(study.predict(test))
                late[i].append(study.predict(test.of(life.last(30) for life in test.lives)))
        yield (name, f"{rmse(np.vstack(age), CAP):.1f}",
               spread([rmse(np.vstack(answers), CAP) for answers in whole]),
               spread([coverage(np.vstack(answers), CAP) for answers in whole], ".0%"),
               spread([rmse(np.vstack(answers), CAP) for answers in late], ".1f"))


def censoring(bench: Bench) -> Iterator[Row]:
    yield "Set", "Suspended at", "RMSE", "Over the uncensored run", "Failed lives alone"
    for name in ENGINES:
        splits = list(bench.splits(name))

        def error(alter: Callable[[Runs], Runs], seed: int) -> float:
            answers = []
            for train, test in splits:
                bench.study.train(alter(train), seed)
                answers.append(bench.study.predict(test))
            return rmse(np.vstack(answers), CAP)

        full = np.array([error(lambda runs: runs, seed) for seed in bench.seeds])
        alone = [error(lambda runs: runs.of(life for life in suspend(runs, seed, 0, 1).lives
                                            if not life.suspended), seed) for seed in bench.seeds]
        for span in ((0.5, 0.99), (0.1, 0.99)):
            cut = [error(lambda runs: suspend(runs, seed, *span), seed) for seed in bench.seeds]
            yield (name, f"{span[0]:.0%} to {span[1]:.0%} of life", spread(cut, ".1f"),
                   spread(cut / full - 1, "+.0%"), spread(alone, ".1f"))


def leave_one_out(study: Study, runs: Runs, seed: int) -> Any:
    answers = []
    for life in runs.lives:
        study.train(runs.of(other for other in runs.lives if other is not life), seed)
        answers.append(study.predict(runs.of([life]), every_row=True))
    return np.vstack(answers)


def mean_residual_error(lives: list[Life]) -> float:
    """Age alone without any model: the mean time left of the other lives that got this old."""
    misses = []
    for life in lives:
        ages = life.rows[:, 0]
        left = np.array([other.end for other in lives if other is not life])[:, None] - ages
        guess = np.maximum(left, 0).sum(0) / np.maximum((left > 0).sum(0), 1)
        misses.append(guess - (life.end - ages))
    return float(np.sqrt(np.mean(np.concatenate(misses) ** 2)))


def real(bench: Bench) -> Iterator[Row]:
    yield ("Set", "Lives", "Age: mean of survivors", "Age: Weibull", "RMSE", "Over the better age",
           "90% interval covers")
    for name, settings in REAL_SETS.items():
        runs = read_runs(bench.data / f"{name}.csv", settings)
        plain = mean_residual_error(runs.lives)
        fitted = rmse(leave_one_out(bench.study, runs.without_signals(), 1))
        answers = [leave_one_out(bench.study, runs, seed) for seed in bench.seeds]
        errors = np.array([rmse(one) for one in answers])
        form = ".1f" if plain < 100 else ",.0f"
        yield (name, len(runs.lives), format(plain, form), format(fitted, form),
               spread(errors, form), spread(errors / min(plain, fitted) - 1, "+.0%"),
               spread([coverage(one) for one in answers], ".0%"))


def backtest(bench: Bench) -> Iterator[Row]:
    policies = ("run_to_failure", "age", "point", "risk")
    yield "Set", "Period", *(f"`{policy}`" for policy in policies), "Failures under `risk`"
    cases = [(name, bench.engines(name), 10.0) for name in ENGINES]
    for name, settings in REAL_SETS.items():
        runs = read_runs(bench.data / f"{name}.csv", settings)
        cases.append((name, runs, float(f"{np.mean([life.end for life in runs.lives]) / 20:.1g}")))
    for name, runs, period in cases:
        results = [bench.study.backtest(runs, 10, period, seed) for seed in bench.seeds]
        yield (name, f"{period:g}",
               *(spread([result[policy]["excess"] for result in results],
                        ".1%" if policy == "risk" and name in ENGINES else ".0%")
                 for policy in policies),
               ", ".join(str(result["risk"]["failures"]) for result in results))


def sampling(bench: Bench) -> Iterator[Row]:
    yield ("Set", "Sampled ten times as often", "Mean change of RUL", "Units within 5%",
           "Within 5% or a cycle", "RMSE before, after")
    for name in ENGINES:
        train, test = next(bench.splits(name))
        dense = test.denser(10)
        bench.study.train(train)
        usual, running = bench.study.predict(test), bench.study.predict(dense)
        bench.study.train(train.denser(10))
        both = bench.study.predict(dense)
        for what, said in (("running lives", running), ("training lives too", both)):
            cycles = abs(said - usual)[:, 0]
            share = cycles / usual[:, 0]
            yield (name, what, f"{share.mean():.1%}", f"{np.mean(share <= 0.05):.0%}",
                   f"{np.mean((share <= 0.05) | (cycles <= 1)):.0%}",
                   f"{rmse(usual, CAP):.2f}, {rmse(said, CAP):.2f}")


def peer_seconds(features: Any, labels: Any, steps: int) -> float:
    """CPU seconds for as many nets of the same shape and steps, on features that are ready."""
    epochs = round(steps / NETS * BATCH / len(labels))
    rows = np.resize(np.arange(len(labels)), steps // NETS // epochs * BATCH)
    features, labels = features[rows], labels[rows]
    before = time.process_time()
    for seed in range(NETS):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # that it has not converged
            MLPRegressor((64, 32), batch_size=BATCH, learning_rate_init=0.003, max_iter=epochs,
                         n_iter_no_change=epochs, random_state=seed).fit(features, labels)
    return time.process_time() - before


def speed(bench: Bench) -> Iterator[Row]:
    yield "Set", "Features", "Steps", "wearplan", "scikit-learn", "Its BLAS", "Ratio"
    study = bench.study
    blas = [pool["internal_api"] for pool in threadpool_info() if pool["user_api"] == "blas"]
    for name in ENGINES:
        runs = bench.engines(name)
        report = min((study.train(runs) for _ in range(3)), key=lambda one: float(one["seconds"]))
        cells = subprocess.run([study.build / "bench/rul-probe", study.model,
                                runs.write(study.folder / "probe.csv")],
                               check=True, stdout=subprocess.PIPE).stdout
        table = np.frombuffer(cells, np.float32).reshape(-1, report["features"] + 1)
        with threadpool_limits(1):
            peer = min(peer_seconds(table[:, 1:], table[:, 0], report["steps"]) for _ in range(3))
        yield (name, report["features"], f"{report['steps']:,}", f"{report['seconds']:.2f} s",
               f"{peer:.2f} s", blas[0] if blas else "reference", f"{peer / report['seconds']:.1f}")


def main() -> None:
    tables = {table.__name__: table
              for table in (accuracy, censoring, real, backtest, sampling, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE",
                        help=f"{', '.join(tables)} (default: all)")
    parser.add_argument("--build", type=Path, default=Path(__file__).parents[2] / "build")
    parser.add_argument("--data", type=Path, default=os.environ.get("WEARPLAN_DATA"),
                        help="the folder of public data (default: $WEARPLAN_DATA)")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--validate", action="store_true",
                        help="score on held-out training engines: use this to choose settings")
    options = parser.parse_args()
    if not options.data:
        parser.error("give --data, or set WEARPLAN_DATA")
    for name in set(options.tables) - set(tables):
        parser.error(f"there is no table {name}; choose from {', '.join(tables)}")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Study(options.build, Path(folder)), options.data,
                      range(1, options.seeds + 1), options.validate)
        for name in options.tables or tables:
            for number, row in enumerate(tables[name](bench)):
                print("|", " | ".join(map(str, row)), "|", flush=True)
                if number == 0:
                    print("|---" * len(row) + "|")
            print()


if __name__ == "__main__":
    main()
