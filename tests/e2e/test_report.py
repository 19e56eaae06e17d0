"""The daemon's life fits, its score of its own predictions, and its spares."""

import csv
import json
import random
from datetime import datetime, timedelta

import pytest

from harness import EPOCH, at, run

HEADER = "machine,part,type,price,failure_cost,expected_life,lead_time\n"


def start(make_line, broker, rows):
    line = make_line(broker, parts=HEADER + rows).configure(line={"clock": "readings"}).start()
    advance(line, 0)
    return line


def advance(line, hour):
    stored = line.wait_idle()["readings"]["stored"]
    line.send("readings/mill1", {"time": at(hour), "pulse": 1})
    line.wait_counted(stored + 1)


def hours_of(time):
    return (datetime.fromisoformat(time) - EPOCH) / timedelta(hours=1)


def report(line):
    [kind] = line.json("report")["types"]
    return kind


def test_with_no_lives_it_says_that_it_cannot_tell(make_line, broker):
    line = start(make_line, broker, "mill1,belt,belt,60,3000,1500h,\n")
    kind = report(line)
    assert kind["fit"]["weak"] and kind["fit"]["mean"] == pytest.approx(1500, rel=0.02)
    assert kind["score"]["hit_rate"] is None and kind["payback"] is None
    assert line.cli("report").stdout.count("Too few") == 2


def test_the_fit_follows_the_plants_own_lives_and_becomes_the_prior(make_line, broker, tmp_path):
    line = start(make_line, broker, "mill1,belt,belt,60,3000,375h,\n")
    draw, hour, events = random.Random(1), 0, []
    for _ in range(60):
        hour += round(draw.weibullvariate(100, 3))
        events += [{"time": at(hour), "part": "belt", "event": event}
                   for event in ("failed", "renewed")]
    advance(line, hour)
    line.send("events/mill1", events)
    line.wait_counted(len(events), "events")
    kind = report(line)
    assert kind["lives"] == {"failed": 60, "suspended": 0, "running": 1}

    lives = tmp_path / "lives.csv"
    lives.write_text(line.cli("export", "lives").stdout)
    study = json.loads(run("wearplan-study", "weibull", lives, "--json").stdout)
    assert not kind["fit"]["weak"]
    assert kind["fit"]["scale"] == pytest.approx(study["scale"], rel=0.03)
    assert kind["fit"]["shape"] == pytest.approx(study["shape"], rel=0.1)
    assert kind["fit"]["scale_low"] < 100 < kind["fit"]["scale_high"]
    [belt] = line.json("parts")
    assert belt["method"] == "fit" and belt["rul_hours"] == pytest.approx(88.5, rel=0.25)


def test_lives_that_still_run_count_in_the_fit(make_line, broker):
    rows = "".join(f"mill1,belt{n},belt,60,3000,1500h,\n" for n in range(8))
    line = start(make_line, broker, rows)
    advance(line, 3000)
    kind = report(line)
    assert kind["lives"]["running"] == 8 and kind["fit"]["mean"] > 3000


def test_it_scores_its_own_predictions(make_line, broker):
    line = start(make_line, broker, "mill1,belt,belt,60,3000,1500h,\n")
    endings = [("prevented", 1, ["renewed"]), ("false alarm", 1, ["renewed", "--condition=good"]),
               ("warned", 30, ["failed"]), ("missed", -30, ["failed"]),
               ("", -60, ["renewed"]), ("prevented", 1, ["renewed", "--condition=worn"]),
               ("prevented", 1, ["renewed"])]
    for _, delay, words in endings:
        line.cli("pin", "mill1/belt", (datetime.fromisoformat(line.json("status")["time"])
                                       + timedelta(days=20)).date())
        advance(line, hours_of(line.json("schedule")["tasks"][0]["start"]) + delay)
        line.cli("record", "mill1/belt", *words)
        if words == ["failed"]:
            line.cli("record", "mill1/belt", "renewed")
    lives = list(csv.DictReader(line.cli("export", "lives").stdout.splitlines()))
    assert [life["outcome"] for life in lives] == [outcome for outcome, _, _ in endings]

    kind = report(line)
    score, payback = kind["score"], kind["payback"]
    assert [score[key] for key in ("prevented", "false_alarms", "warned", "missed")] == [3, 1, 1, 1]
    assert score["hit_rate"] == 0.8
    days = sum(float(life["hours"]) for life in lives if life["outcome"]) / 24
    assert score["false_alarm_rate"] == pytest.approx(1 / days, rel=1e-3)
    unused = [float(life["unused_hours"]) for life in lives if life["state"] == "suspended"]
    assert score["unused_hours"] == pytest.approx(sum(unused) / 5, abs=0.1)
    assert payback["predictive"] == pytest.approx(
        60 * score["false_alarm_rate"] / 24 + (3060 * 0.2 + 60 * 0.8) / kind["fit"]["mean"],
        rel=1e-3)

    line.kill()
    assert report(line.start()) == kind


def test_spares_are_published_once_their_lead_time_calls_for_an_order(make_line, broker):
    line = start(make_line, broker, "mill1,pump,pump,250,4000,9000h,10d\n")
    line.cli("pin", "mill1/pump", "2026-02-04")
    hmi = line.watch()
    assert hmi.wait_for("spares")["orders"] == []
    assert report(line)["spares"]["order_by"] == at(20 * 24)

    advance(line, 14 * 24)
    [order] = hmi.wait_for("spares", lambda spares: spares["orders"])["orders"]
    assert (order["type"], order["order_by"]) == ("pump", at(20 * 24)) and order["count"] >= 1
    assert line.watch().wait_for("spares")["orders"] == [order]
