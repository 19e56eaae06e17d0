"""The databases of past schemas open whole. Those in tests/stored are never edited.

After adding a migration or changing a saved format, store one more:
    /usr/bin/python3 tests/e2e/test_stored.py NAME
"""

import json
import lzma
import random
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

from harness import SOURCE, Broker, Line, at

STORED = SOURCE / "tests/stored"
PARTS = """\
machine,part,price,repair_cost,failure_cost,expected_life
mill1,tool,100,,3000,100h
mill1,spindle,2000,800,9000,4000h
mill2,pump,250,,4000,3000h
"""
TABLES = ("readings", "events", "lives", "inspections", "rollups")


def describe(folder, broker):
    return Line(folder, broker, parts=PARTS).configure(
        {"quality mill1": {"part": "spindle"}, "machine mill1": {"running": "energy > 1"},
         "type spindle": {"signals": "energy"}}, line={"clock": "readings"})


def contents(line):
    """What users put in, and what was learned from it. Estimates may change between releases."""
    status, quality = line.wait_idle(), line.json("explain", "mill1/spindle")["quality"]
    return {"exports": {table: line.cli("export", table).stdout for table in TABLES},
            "history": [[each["revision"], each["reason"]] for each in line.json("history")],
            "tasks": [[task["part"], task["start"], task["pinned"]]
                      for task in line.json("schedule")["tasks"]],
            "parts": [[part["part"], part["age_hours"], part["life_start"], part["failed"]]
                      for part in line.json("parts")],
            "types": [[kind["name"], kind["failed"], kind["suspended"], kind["trainings"]]
                      for kind in status["types"]],
            "alerts": [[alert["kind"], alert["part"]] for alert in status["alerts"]],
            "quality": [quality["sub_cycle"], quality["produced"], quality["rejected"]]}


def unpack(name, suffix):
    return lzma.decompress((STORED / f"{name}.{suffix}.xz").read_bytes())


def names():
    return sorted(path.name.removesuffix(".db.xz") for path in STORED.glob("*.db.xz"))


@pytest.mark.parametrize("name", names())
def test_a_stored_database_opens_whole_and_goes_on(broker, tmp_path, cleanup, name):
    line = describe(tmp_path / "line", broker)
    cleanup.callback(line.stop)
    line.database.parent.mkdir()
    line.database.write_bytes(unpack(name, "db"))
    expected = json.loads(unpack(name, "json"))
    assert contents(line.start()) == expected
    assert line.json("parts")[0]["method"] == "mlp"
    line.cli("record", "mill2/pump", "renewed")
    assert line.json("schedule")["revision"] == expected["history"][0][0] + 1


def test_each_schema_has_a_stored_database(tmp_path):
    versions = set()
    for name in names():
        (tmp_path / name).write_bytes(unpack(name, "db"))
        with closing(sqlite3.connect(tmp_path / name)) as database:
            versions.add(database.execute("PRAGMA user_version").fetchone()[0])
    assert versions == {int(path.name[:3]) for path in (SOURCE / "migrations").glob("*.sql")}


def live_a_little(line):
    draw, hour = random.Random(1), 0
    for life in [*draw.choices(range(50, 200), k=16), None]:
        seen, end = life or 50, life or 60
        line.send("readings/mill1", [
            {"time": at(hour + age), "energy": round(draw.gauss(9, 0.2), 2),
             "vibration": round(draw.gauss(2 + max(0, age - end + 40) / 8, 0.05), 2)}
            for age in range(seen)])
        hour += seen
        if life:
            line.send("events/mill1", [{"time": at(hour), "part": "tool", "event": event,
                                        "id": f"wo-{hour}"} for event in ("failed", "renewed")])
    line.wait_counted(2 * hour)
    line.cli("record", "mill1/spindle", "repaired", "--condition", "worn")
    line.send("inspections/mill1", {"time": at(hour), "produced": 500, "rejected": 21})
    line.wait_counted(1, "inspections")
    line.cli("record", "mill2/pump", "failed")
    line.cli("pin", "mill1/spindle", at(hour + 240)[:10])
    line.wait_until(lambda: at(hour - 1) in line.cli("export", "rollups").stdout, "the rollups")


def store(name):
    with tempfile.TemporaryDirectory() as folder, closing(Broker(Path(folder))) as broker:
        line = describe(Path(folder) / "line", broker.start()).start()
        try:
            live_a_little(line)
            expected = json.dumps(contents(line), indent=1).encode()
        finally:
            line.stop()
        STORED.mkdir(exist_ok=True)
        for suffix, data in (("db", line.database.read_bytes()), ("json", expected)):
            with open(STORED / f"{name}.{suffix}.xz", "xb") as file:
                file.write(lzma.compress(data))


if __name__ == "__main__":
    store(sys.argv[1])
