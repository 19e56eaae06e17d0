"""RUL and alerts in a running daemon, as a subscriber sees them."""

import csv
import json
import math
import random
from datetime import datetime

import pytest

from harness import EPOCH, at, data_file, run, wait_until
from wear import TRAINING, readings, runs_csv

HEADER = "machine,part,price,failure_cost,expected_life,last_maintained\n"


def hours(time):
    return (datetime.fromisoformat(time.replace("Z", "+00:00")) - EPOCH).total_seconds() / 3600


class Mill:
    """One bearing, new at hour 0, on a machine that reports hourly."""

    def __init__(self, line, life="2000h", machines=("mill1",), **keys):
        self.line, self.hour, self.draw = line, 0, random.Random(1)
        line.parts_path.write_text(HEADER + "".join(
            f"{machine},bearing,400,4000,{life},{at(0)[:10]}\n" for machine in machines))
        line.configure({"type bearing": keys, "machine mill1": {"running": "energy > 1.5"}})
        self.hmi = line.start().watch()
        line.send("readings/mill1", {"time": at(0), "energy": 9})
        # Later schedules lean toward the first, so it must not race with the next readings.
        line.wait_status(lambda status: status["schedule"] and not status["busy"], "a schedule")

    def send(self, rows):
        rows = [{"time": at(self.hour + i), "energy": 9, **row} for i, row in enumerate(rows, 1)]
        self.hour += len(rows)
        self.line.send("readings/mill1", rows)
        self.line.wait_status(lambda status: status["machines"][0]["last_reading"] == at(self.hour)
                              and not status["busy"], "the readings")
        return self.line.json("parts")[0]

    def run(self, count, level=2.0, **others):
        return self.send([{"vibration": self.draw.gauss(level, 0.05), **others}
                          for _ in range(count)])

    def alerts(self, count):
        wait_until(lambda: len(self.hmi.all("alerts")) >= count, f"{count} alerts")
        return [(alert["kind"], alert["state"]) for alert in self.hmi.all("alerts")]

    def task(self):
        return self.line.json("schedule")["tasks"][0]["start"]


def test_a_climb_toward_the_limit_makes_a_young_part_due(replay_line):
    mill = Mill(replay_line, limit="vibration 7.1")
    assert mill.run(300)["rul_hours"] > 1500
    assert hours(mill.task()) > 400 + 5 * 24
    rul = mill.send([{"vibration": mill.draw.gauss(2 + 0.045 * i, 0.05)} for i in range(1, 101)])
    assert rul["method"] == "trend"
    assert rul["rul_low_hours"] < 0.6 / 0.045 < rul["rul_high_hours"] < 48
    mill.hmi.wait_for("schedule", lambda plan: plan["tasks"] and plan["time"] == at(400)
                      and hours(plan["tasks"][0]["start"]) <= 400 + 48)


def test_the_daemon_gives_what_predict_gives(replay_line):
    folder = replay_line.folder
    (folder / "train.csv").write_text(runs_csv(TRAINING))
    (folder / "life.csv").write_text(runs_csv([120]))
    run("wearplan-study", "train", folder / "train.csv", "-o", folder / "model")
    said = json.loads(run("wearplan-study", "predict", folder / "model", folder / "life.csv",
                          "--all", "--json").stdout)
    mill = Mill(replay_line, "100h", model="model", signals="vibration, temperature")
    for age in range(20, 120, 20):
        rul = mill.send(readings(120)[age - 20:age])
        expected = said[age - 1]
        assert (rul["age_hours"], rul["method"]) == (expected["time"], "mlp")
        for key in ("rul", "rul_low", "rul_high"):
            assert rul[f"{key}_hours"] == pytest.approx(expected[key], rel=0.005, abs=0.06)
    assert mill.hmi.wait_for("rul/mill1/bearing", lambda payload: payload["age_hours"] == 100)[
        "rul_hours"] == rul["rul_hours"]


def test_what_was_learned_survives_a_restart_and_serves_the_whole_type(replay_line):
    mill = Mill(replay_line, "100h", ("mill1", "mill2"), signals="vibration, temperature")
    for life in TRAINING[:8]:
        mill.send(readings(life))
        for event in ("failed", "renewed"):
            replay_line.cli("record", "mill1/bearing", event, "--time", at(mill.hour))
    before = mill.send(readings(120)[:90])
    assert before["method"] == "mlp"
    assert before["rul_hours"] == pytest.approx(30, abs=8)
    types = replay_line.ask("status")["types"]
    replay_line.stop()
    after = replay_line.start().json("parts")[0]
    assert after["method"] == "mlp"
    assert after["rul_hours"] == pytest.approx(before["rul_hours"], rel=0.02)
    assert replay_line.ask("status")["types"] == types
    replay_line.cli("record", "mill2/bearing", "renewed", "--time", at(mill.hour))
    replay_line.send("readings/mill2", [{"time": at(mill.hour + age), **row}
                                        for age, row in enumerate(readings(80)[:60], 1)])
    other = mill.hmi.wait_for("rul/mill2/bearing", lambda payload: payload["age_hours"] == 60)
    assert other["method"] == "mlp"
    assert other["rul_hours"] == pytest.approx(20, abs=10)


@pytest.mark.parametrize("kind, fault, stale", [
    ("silent", lambda mill: mill.send([{}] * 15), True),
    ("stuck", lambda mill: mill.send([{"vibration": 2.02}] * 30), True),
    ("jump", lambda mill: mill.run(10, 4), False),
])
def test_a_fault_raises_one_alert_that_clears_itself(replay_line, kind, fault, stale):
    mill = Mill(replay_line, signals="vibration")
    healthy = mill.run(60)
    rul = fault(mill)
    assert (healthy["stale"], rul["stale"]) == (False, stale)
    mill.hmi.wait_for("rul/mill1/bearing", lambda payload: payload["stale"] == stale)
    assert hours(rul["failure_date"]) == pytest.approx(hours(healthy["failure_date"]), abs=5)
    assert mill.alerts(1) == [(kind, "raised")]
    assert "mill1: vibration" in mill.hmi.latest("alerts")["text"]
    fault(mill)
    assert not mill.run(10)["stale"]
    assert mill.alerts(2) == [(kind, "raised"), (kind, "cleared")]


@pytest.mark.parametrize("rest", [{}, {"vibration": 0.0}], ids=["silent", "flat"])
def test_an_idle_machine_raises_nothing(replay_line, rest):
    mill = Mill(replay_line, signals="vibration")
    before = mill.run(60)
    for _ in range(3):
        idle = mill.send([{"energy": 0.2, **rest}] * 24)
    assert not idle["stale"]
    assert idle["age_hours"] == pytest.approx(before["age_hours"], abs=1)
    assert not mill.run(10)["stale"]
    # Alerts keep their order, so any that the rest raised would come before this one.
    replay_line.cli("record", "mill1/bearing", "failed")
    assert mill.alerts(1) == [("failed", "raised")]


@pytest.mark.parametrize("fault", [
    [{"vibration": 80}] + [{"vibration": 4.55 + 0.01 * (i % 3)} for i in range(3)],
    [{}] * 16,
], ids=["spike", "gap"])
def test_a_spike_or_a_gap_moves_no_task(replay_line, fault):
    mill = Mill(replay_line, "1000h", limit="vibration 7.1", signals="vibration")
    rul = mill.send([{"vibration": mill.draw.gauss(2 + 0.005 * age, 0.05)} for age in range(505)])
    assert rul["method"] == "trend"
    task, date = mill.task(), hours(rul["failure_date"])
    for row in fault:
        assert hours(mill.send([row])["failure_date"]) == pytest.approx(date, abs=12)
    replay_line.cli("replan")
    replay_line.wait_idle()
    assert mill.task() == task


def age_alone(age, earlier):
    longer = [life - age for life in earlier if life > age]
    return sum(longer) / len(longer) if longer else 0


@pytest.mark.once
def test_real_milling_is_learned_from_an_empty_database(replay_line):
    with data_file("nasa_mill.csv").open() as text:
        rows = [{key: float(cell) for key, cell in row.items()} for row in csv.DictReader(text)]
    tools = {}
    for row in rows:
        tools.setdefault(row.pop("unit"), []).append((row.pop("time"), row))
    line = replay_line
    line.parts_path.write_text(f"{HEADER}mill1,tool,50,500,30h,{at(0)[:10]}\n")
    line.configure({"type tool": {"signals": ", ".join(list(rows[0])[3:]),
                                  "regime": "doc, feed, material"}}, plan={"period": "2h"})
    hmi = line.start().watch()
    lives, misses = [], {"daemon": [], "age": []}
    for cuts in tools.values():
        start, life = sum(lives), cuts[-1][0]
        # A cut at age 0 would share its time with the last tool's failure.
        for age, values in [cut for cut in cuts if cut[0] > 0]:
            line.send("readings/mill1", {"time": at(start + age), **values})
            line.wait_status(lambda status: status["machines"][0]["last_reading"]
                             == at(start + age) and not status["busy"], "the reading")
            if len(lives) >= len(tools) - 5:
                rul = line.json("parts")[0]
                assert (rul["method"], rul["age_hours"]) == ("mlp", age)
                misses["daemon"].append(rul["rul_hours"] - (life - age))
                misses["age"].append(age_alone(age, lives) - (life - age))
        for event in ("failed", "renewed"):
            line.send("events/mill1", {"time": at(start + life), "part": "tool", "event": event})
        lives.append(life)
        status = line.wait_counted(2 * len(lives), "events")
    errors = {name: math.hypot(*values) / math.sqrt(len(values)) for name, values in misses.items()}
    print("RMSE on the last five tools:", errors)
    assert errors["daemon"] < 0.75 * errors["age"]
    assert status["types"][0]["trainings"] >= len(tools)
    schedules = hmi.all("schedule")
    assert len({plan["tasks"][0]["start"] for plan in schedules if plan["tasks"]}) > len(tools)
    assert any("failure expected" in plan["reason"] for plan in schedules)
