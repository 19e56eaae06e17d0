"""wearplan-study train, predict and backtest."""

import csv
import json
import lzma
import math
from pathlib import Path

import pytest

from harness import data_file, run
from wear import RUNNING, TRAINING, runs_csv

STORED = Path(__file__).parent.parent / "models"


def study(*arguments, **options):
    return run("wearplan-study", *arguments, **options)


def report(*arguments):
    return json.loads(study(*arguments, "--json").stdout)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    (folder / "train.csv").write_text(runs_csv(TRAINING))
    (folder / "running.csv").write_text(runs_csv(RUNNING, share=0.7))
    study("train", folder / "train.csv", "-o", folder / "model")
    return folder


def test_predict_gives_each_units_last_row_or_all(folder):
    text = study("predict", folder / "model", folder / "running.csv").stdout
    assert text.startswith("unit,time,rul,rul_low,rul_high\n")
    rows = list(csv.DictReader(text.splitlines()))
    assert len(rows) == len(RUNNING)
    for row, life in zip(rows, RUNNING):
        left = life - float(row["time"])
        assert float(row["rul"]) == pytest.approx(left, abs=7)
        assert float(row["rul_low"]) < left < float(row["rul_high"])
    everything = study("predict", folder / "model", folder / "running.csv", "--all").stdout
    assert everything.count("\n") == (folder / "running.csv").read_text().count("\n")
    assert set(text.splitlines()) < set(everything.splitlines())


def test_the_model_depends_on_the_seed_but_not_on_the_order_of_rows(folder, tmp_path):
    header, *rows = runs_csv(TRAINING).splitlines()
    rows.sort(key=lambda row: (int(row.split(",")[0]), -int(row.split(",")[1])))
    (tmp_path / "train.csv").write_text("\n".join([header, *rows]))
    for seed in (1, 2):
        study("train", tmp_path / "train.csv", "-o", tmp_path / "model", "--seed", seed)
        assert ((tmp_path / "model").read_bytes() == (folder / "model").read_bytes()) == (seed == 1)


def test_a_state_column_marks_suspended_lives(tmp_path):
    (tmp_path / "runs.csv").write_text("unit,time,state\na,50,failed\nb,70,\nc,20,suspended\n")
    told = report("train", tmp_path / "runs.csv", "-o", tmp_path / "model")
    assert (told["failed"], told["suspended"], told["steps"]) == (2, 1, 0)
    assert {row["method"] for row in report("predict", tmp_path / "model", tmp_path / "runs.csv")
            } <= {"prior", "fit"}


@pytest.mark.parametrize("path", sorted(STORED.glob("*.model.xz")), ids=lambda path: path.name)
def test_a_stored_model_still_predicts(folder, tmp_path, path):
    (tmp_path / "model").write_bytes(lzma.decompress(path.read_bytes()))
    rows = report("predict", tmp_path / "model", folder / "running.csv")
    assert [row["method"] for row in rows] == ["mlp"] * len(RUNNING)
    assert [row["rul"] for row in rows] == pytest.approx(
        json.loads((STORED / "expected.json").read_text())[path.name], rel=0.03)


def test_this_format_has_a_stored_model(folder):
    """If not, add one: see tests/models/README.md."""
    start = len("wearplan model\n") + 4
    assert (folder / "model").read_bytes()[:start] in [
        lzma.decompress(path.read_bytes())[:start] for path in STORED.glob("*.model.xz")]


def test_the_backtest_prices_five_policies(folder):
    policies = report("backtest", folder / "train.csv", "--failure-ratio", 10, "--period", 4,
                      "--folds", 2)["policies"]
    assert list(policies) == ["run_to_failure", "age", "point", "risk", "perfect"]
    lives = len(TRAINING)
    assert policies["run_to_failure"]["failures"] == lives
    assert policies["run_to_failure"]["cost_rate"] == pytest.approx(10 * lives / sum(TRAINING))
    assert policies["perfect"] == {"failures": 0, "excess": 0, "cost_rate": pytest.approx(
        lives / sum((life - 1) // 4 * 4 for life in TRAINING))}
    assert policies["risk"]["failures"] == 0
    assert 0 < policies["risk"]["excess"] < policies["age"]["excess"] / 2


TRAIN = ["train", "bad.csv", "-o", "out"]
BACKTEST = ["backtest", "train.csv", "--failure-ratio", "10", "--period"]


@pytest.mark.parametrize("arguments, text, message", [
    (TRAIN, "", "bad.csv"),
    (TRAIN, "unit,time,x\n", "no rows below the header"),
    (TRAIN, "unit,x\n1,2\n", "time"),
    (TRAIN, "unit,time,x\n1,1,2\n1,2,loud\n", "bad.csv:3"),
    (TRAIN, "unit,time,x\n1,-5,2\n", "give the unit's age"),
    (TRAIN, "unit,time,x\n,1,2\n", "name the unit"),
    (TRAIN, "unit,time,state\n1,1,broke\n", "write failed or suspended"),
    (TRAIN, "unit,time,x\n1,0,2\n", "past time 0"),
    (TRAIN + ["--regime", "feed"], "unit,time,x\n1,1,2\n", "its signals are: x"),
    (TRAIN + ["--limit", "x"], "unit,time,x\n1,1,2\n", "vibration=7.1"),
    (TRAIN + ["--rul-cap", "-1"], "unit,time,x\n1,1,2\n", "--rul-cap"),
    (["train", "train.csv"], "", "--output"),
    (["train", "bad.csv", "-o", "bad.csv"], "unit,time,x\n1,1,2\n", "would overwrite"),
    (["predict", "train.csv", "train.csv"], "", "not a wearplan model"),
    (["predict", "nothing", "train.csv"], "", "nothing"),
    (["predict", "cut", "train.csv"], "", "cut: the model is damaged"),
    (["predict", "model", "bad.csv"], "unit,time,vibration\n1,1,2\n", "not here: temperature"),
    (BACKTEST[:-1], "", "--period"),
    (BACKTEST + ["1000"], "", "too long"),
    (BACKTEST + ["1e-6"], "", "too short"),
    (["backtest", "bad.csv", *BACKTEST[2:], "1"], "unit,time\n1,9\n", "at least 2 lives"),
])
def test_bad_input_is_refused(folder, arguments, text, message):
    (folder / "bad.csv").write_text(text)
    (folder / "cut").write_bytes((folder / "model").read_bytes()[:-100])
    done = study(*arguments, status=2, cwd=folder)
    assert message in done.stderr
    assert not done.stdout and not (folder / "out").exists()


@pytest.mark.once
def test_engines_are_predicted_as_well_as_the_manual_says(tmp_path):
    data = data_file("cmapss_fd002")
    told = report("train", data / "train.csv", "-o", tmp_path / "model", "--rul-cap", 125,
                  "--regime", "op1,op2,op3")
    assert told["regimes"] == 6
    rows = report("predict", tmp_path / "model", data / "test.csv")
    truth = [int(line.split(",")[1]) for line in (data / "truth.csv").read_text().split()[1:]]
    assert math.dist([row["rul"] for row in rows],
                     [min(left, 125) for left in truth]) / math.sqrt(len(truth)) < 10.3
    inside = [row["rul_low"] <= left <= row["rul_high"]
              for row, left in zip(rows, truth) if left < 125]
    assert 0.85 < sum(inside) / len(inside) < 0.96
