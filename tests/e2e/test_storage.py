"""What expires, what stays, and what a restart or a late event makes of it."""

import csv
import random
import sqlite3
from contextlib import closing

import pytest

from harness import at


def exported(line, *what):
    return list(csv.DictReader(line.cli("export", *what).stdout.splitlines()))


def send_hours(line, hours, level):
    stored = line.wait_idle()["readings"]["stored"]
    line.send("readings/mill1", [{"time": at(hour), "vibration": level(hour)} for hour in hours])
    line.wait_counted(stored + len(hours))


def test_raw_readings_expire_and_rollups_and_lives_stay(replay_line):
    line = replay_line.configure(line={"keep_readings": "2d"}).start()
    send_hours(line, [quarter / 4 for quarter in range(4 * 24 * 5)], lambda hour: hour)
    line.cli("record", "mill1/belt", "failed")
    send_hours(line, range(120, 241), lambda hour: hour)
    line.wait_until(lambda: exported(line, "readings")[0]["time"] >= at(191), "expiry")
    assert [row["time"] for row in exported(line, "readings")][-48:] == [*map(at, range(193, 241))]

    first = {row["hours"]: row for row in reversed(exported(line, "rollups"))}
    assert [[float(first[span][key]) for key in ("count", "mean", "min", "max")]
            for span in ("1", "24")] == [[4, 0.375, 0, 0.75], [96, pytest.approx(11.875), 0, 23.75]]
    [life] = exported(line, "lives")
    assert (life["part"], float(life["hours"])) == ("belt", 119.75)
    with closing(sqlite3.connect(f"{line.database.as_uri()}?mode=ro", uri=True)) as reader:
        assert reader.execute("SELECT count(*) FROM traces").fetchone() == (1,)


def test_a_late_reading_reaches_the_rollups_once(replay_line):
    line = replay_line.start()
    send_hours(line, range(10), lambda hour: 1)
    line.wait_until(lambda: len(exported(line, "rollups")) == 9 + 2, "the rollups")
    for _ in range(2):
        line.send("readings/mill1", {"time": at(2.5), "vibration": 3})
    line.wait_counted(12)
    [hour] = exported(line, "rollups", "--from", at(2), "--to", at(3))
    assert [hour[key] for key in ("count", "mean", "max")] == ["2", "2", "3"]


@pytest.mark.parametrize("ending", ["stop", "kill"])
def test_a_restart_changes_no_estimate(replay_line, ending):
    line = replay_line.configure({"type bearing": {"limit": "vibration 7.1"}}).start()
    draw = random.Random(1)
    send_hours(line, range(400), lambda hour: draw.gauss(2 + max(0, hour - 200) / 80, 0.05))
    before = line.json("parts"), line.json("schedule")
    assert before[0][0]["method"] == "trend"
    getattr(line, ending)()
    line.start()
    assert (line.json("parts"), line.json("schedule")) == before


def test_an_event_that_is_reported_late_splits_the_life_that_it_fell_in(replay_line):
    line = replay_line.start()
    send_hours(line, range(500), lambda hour: 2 + hour % 7 / 100)
    line.cli("record", "mill1/belt", "renewed", "--time", at(400))
    for event in ("failed", "renewed"):
        line.cli("record", "mill1/belt", event, "--time", at(150))
    line.wait_idle()
    assert [(float(life["hours"]), life["state"]) for life in exported(line, "lives")] == [
        (150, "failed"), (250, "suspended")]
    assert [part["age_hours"] for part in line.json("parts", "mill1")] == [499, 99]


def test_a_long_export_has_each_row_once_and_keeps_to_its_range(replay_line):
    line = replay_line.start()
    for machine in ("mill1", "mill2"):
        line.send(f"readings/{machine}", [{"time": at(step / 10), "a": step, "b": 0, "c": 0}
                                          for step in range(1500)])
    line.wait_counted(9000)
    rows = exported(line, "readings", "--machine", "mill2", "--from", at(10), "--to", at(140))
    assert [int(row["value"]) for row in rows if row["signal"] == "a"] == list(range(100, 1400))
    assert len(rows) == 3900 and {row["machine"] for row in rows} == {"mill2"}
