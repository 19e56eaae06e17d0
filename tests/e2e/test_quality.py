"""Inspections on a live line."""

import csv
import random

import pytest

from harness import SOURCE, at

PARTS = """\
machine,part,group,price,repair_cost,failure_cost,expected_life
mill1,spindle,head,2000,800,9000,2000h
mill1,wiper,head,20,,500,600h
"""
PIECES_AN_HOUR = 60


@pytest.fixture
def mill(make_line, broker):
    return make_line(broker, parts=PARTS).configure(
        {"quality mill1": {"part": "spindle"}, "group head": {"setup_cost": 1500}},
        line={"clock": "readings"})


def produce(line, hours, reject_rate):
    """Hourly inspections and steady sensors; gives the count of rejects."""
    draw = random.Random(hours.start)
    before = line.wait_idle()["inspections"]["stored"]
    rejects = [sum(draw.random() < reject_rate(hour) for _ in range(PIECES_AN_HOUR))
               for hour in hours]
    for hour, rejected in zip(hours, rejects):
        line.send("readings/mill1", {"time": at(hour), "vibration": draw.gauss(2, 0.05)},
                  wait=False)
        line.send("inspections/mill1",
                  {"time": at(hour), "produced": PIECES_AN_HOUR, "rejected": rejected}, wait=False)
    line.sender.flush()
    line.wait_counted(before + len(hours), "inspections")
    return sum(rejects)


def explain(line):
    return line.json("explain", "mill1/spindle")


def test_a_rising_reject_rate_pulls_a_task_forward_and_a_restart_keeps_it(mill):
    hmi = mill.start().watch()
    rejected = produce(mill, range(0, 300), lambda hour: 0.05)
    steady = explain(mill)
    assert not steady["quality"]["drives"] and steady["task"]["period"] > 10

    rejected += produce(mill, range(300, 400), lambda hour: 0.05 + (hour - 300) * 0.0025)
    worn = explain(mill)
    assert worn["rul"]["method"] == "quality" and worn["task"]["period"] <= 2
    assert worn["task"]["start"] < steady["task"]["start"]
    assert (worn["quality"]["produced"], worn["quality"]["rejected"]) == (24000, rejected)
    assert "Quality drove this date" in mill.cli("explain", "mill1/spindle").stdout
    assert [share["part"] for share in worn["shares"]] == ["wiper"]
    hmi.wait_for("schedule", lambda schedule: "quality calls for maintenance" in schedule["reason"])

    mill.kill()
    mill.start()
    again = explain(mill)
    assert (again["quality"], again["task"]) == (worn["quality"], worn["task"])


def test_a_steady_reject_rate_triggers_nothing(mill):
    mill.start()
    for day in range(10):
        produce(mill, range(24 * day, 24 * day + 24), lambda hour: 0.05)
    assert {revision["reason"] for revision in mill.json("history")} == {
        "first schedule", "a new period began"}


@pytest.mark.once
def test_events_start_the_next_sub_cycle_or_cycle_under_a_model_of_the_plants_own(mill):
    mill.configure({"quality mill1": {"model": SOURCE / "conf/quality-variable.conf"}}).start()
    produce(mill, range(0, 150), lambda hour: 0.015 + hour * 0.0012)
    worn = explain(mill)["quality"]
    assert worn["drives"] and worn["sub_cycle"] == 0

    mill.cli("record", "mill1/spindle", "repaired")
    repaired = explain(mill)["quality"]
    assert (repaired["sub_cycle"], repaired["produced"], repaired["rejected"]) == (1, 0, 0)
    assert repaired["pieces"] > worn["pieces"] + 1000

    # A count that was on its way meanwhile belongs to the sub-cycle before.
    mill.send("inspections/mill1", {"time": at(148.5), "produced": 30, "rejected": 9})
    produce(mill, range(150, 152), lambda hour: 0)
    assert explain(mill)["quality"]["produced"] == 2 * PIECES_AN_HOUR

    mill.cli("record", "mill1/spindle", "renewed")
    renewed = explain(mill)["quality"]
    assert (renewed["sub_cycle"], renewed["produced"]) == (0, 0)


def test_counts_are_stored_once_and_bad_ones_are_refused_with_the_cause(mill):
    mill.start()
    for _ in range(2):
        mill.send("inspections/mill1", {"time": at(1), "produced": 20, "rejected": 1})
    for count, (produced, rejected, cause) in enumerate(
            [(-5, 0, "produced is -5"), (20, -1, "rejected is -1"), (20, 21, "21 rejected of 20")],
            start=3):
        mill.send("inspections/mill1", {"time": at(2), "produced": produced, "rejected": rejected})
        assert cause in mill.wait_counted(count, "inspections")["last_rejection"]["cause"]
    assert mill.json("status")["inspections"] == {"stored": 1, "duplicate": 1, "rejected": 3}
    assert explain(mill)["quality"]["produced"] == 20
    rows = list(csv.reader(mill.cli("export", "inspections").stdout.splitlines()))
    assert rows[1:] == [[at(1), "mill1", "20", "1", ""]]
