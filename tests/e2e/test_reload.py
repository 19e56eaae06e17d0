"""SIGHUP."""

import signal

import pytest

from harness import PARTS, at, wait_until

WITHOUT_BELT = "".join(row for row in PARTS.splitlines(True) if ",belt," not in row)


def hang_up(line):
    line.process.send_signal(signal.SIGHUP)


def planned(schedule):
    return {entry["part"] for entry in schedule["tasks"] + schedule["later"]}


def test_a_new_part_and_new_settings_are_taken_up(line):
    hmi = line.start().watch()
    line.parts_path.write_text(PARTS + "mill2,filter,coolant,20,10,500,300h\n")
    line.configure(plan={"horizon": 30})
    hang_up(line)
    hmi.wait_for("schedule", lambda new: "filter" in planned(new) and new["horizon"] == 30)
    hmi.wait_for("rul/mill2/filter")


def test_a_bad_file_is_reported_and_the_old_stays(replay_line):
    line = replay_line.start()
    line.parts_path.write_text(WITHOUT_BELT.replace("2000h", "3 weks"))
    hang_up(line)
    line.wait_for_log("parts.csv:2")
    assert "parts.csv:2" in line.cli("reload", status=2).stderr

    line.parts_path.write_text(WITHOUT_BELT)
    line.configure(mqtt={"username": "wearplan", "password_file": "missing"})
    hang_up(line)
    line.wait_for_log("password_file")

    line.send("readings/mill1", {"time": at(0), "vibration": 1})
    assert line.wait_counted(1)["parts"] == 3
    assert "belt" in planned(line.json("schedule"))


def test_a_part_taken_off_the_list_keeps_its_history(replay_line):
    line = replay_line.start()
    hmi = line.watch()
    line.send("readings/mill1", {"time": at(0), "vibration": 1})
    line.send("events/mill1", {"time": at(100), "part": "belt", "event": "renewed"})
    line.send("readings/mill1", {"time": at(130), "vibration": 1})
    line.wait_counted(2)
    history = [line.cli("export", what).stdout for what in ("events", "lives")]
    assert all("belt" in text for text in history)

    line.parts_path.write_text(WITHOUT_BELT)
    hang_up(line)
    hmi.wait_for("schedule", lambda schedule: "belt" not in planned(schedule))
    wait_until(lambda: hmi.latest("rul/mill1/belt") == "", "its retained RUL to be cleared")
    line.stop()
    line.start()
    assert [line.cli("export", what).stdout for what in ("events", "lives")] == history

    line.parts_path.write_text(PARTS)
    line.cli("reload")
    line.wait_idle()
    assert line.json("parts", "mill1")[1]["age_hours"] == pytest.approx(30)


def test_sources_come_and_go(line):
    line.start()
    gateway = line.broker.client()
    source = {"topic": "plc/a", "format": "number", "machine": "mill1", "signal": "vibration"}
    line.configure({"source plc": source}).cli("reload")
    line.wait_until(lambda: gateway.publish("plc/a", 1) or line.ask("status")["readings"]["stored"],
                    "a reading from the new source")

    line.stop()
    line.configure({"source plc": None}).start()
    line.send("events/mill1", {"part": "belt", "event": "renewed"})
    before = line.wait_counted(1, "events")["readings"]
    gateway.publish("plc/a", 2)
    line.send("events/mill2", {"part": "pump", "event": "renewed"})
    assert line.wait_counted(2, "events")["readings"] == before


def test_it_moves_to_another_broker(line, make_broker):
    old = line.start().watch("status")
    other = make_broker("other").start()
    new = other.client(line.root).subscribe("#")
    line.configure(mqtt={"port": other.port})
    hang_up(line)
    old.wait_for("status", lambda status: status["state"] == "offline")
    new.wait_for("status", lambda status: status["state"] == "online")
    assert planned(new.wait_for("schedule")) == {"bearing", "belt", "pump"}
