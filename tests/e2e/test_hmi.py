"""What a display gets from the broker, and the manual's way to a display."""

import json
import re
import shlex
import subprocess
import sys
from datetime import datetime

import jsonschema
import pytest

from harness import PARTS, SOURCE, Process, at, wait_until
from scenes import ODD_MACHINE, ODD_PARTS, odd_parts_list, start_scene

MANUAL = SOURCE / "docs/hmi.md"
SCHEMAS = {"status": "status", "schedule": "schedule", "rul": "rul", "alerts": "alert",
           "spares": "spares"}


def closed(schema):
    """The schema, refusing members that it does not describe."""
    if not isinstance(schema, dict):
        return schema
    more = {"additionalProperties": False} if "properties" in schema else {}
    return {**{key: closed(value) for key, value in schema.items()}, **more}


def validator(name):
    schema = json.loads((SOURCE / f"docs/schemas/{name}.schema.json").read_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(closed(schema))


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", MANUAL.read_text(), re.M | re.S)


def retained(line):
    """What a display that starts now is given. The broker sends that before any live message."""
    hmi = line.watch("#")
    hmi.publish("end", "end")
    hmi.wait_for("end")
    return {topic: payload for topic, payload in hmi.received if topic != "end"}


def test_every_payload_meets_its_schema(make_line, broker):
    line = make_line(broker, parts="machine,part,price,repair_cost,expected_life,lead_time\n"
                                   "mill1,belt,60,20,500h,8w\nmill2,bed,9000,,90000h,\n")
    hmi = line.watch()
    start_scene(line)
    line.cli("pin", "mill1/belt", "2026-01-07")
    line.cli("record", "mill1/belt", "failed")
    hmi.wait_for("alerts", lambda alert: alert["state"] == "raised")
    line.cli("record", "mill1/belt", "renewed", "--time", at(8.01))
    hmi.wait_for("alerts", lambda alert: alert["state"] == "cleared")
    hmi.wait_for("spares", lambda spares: spares["orders"])
    hmi.wait_for("schedule", lambda schedule: schedule["moved"] and schedule["later"])
    line.stop()
    hmi.wait_for("status", lambda status: status["state"] == "offline")
    for level, name in SCHEMAS.items():
        check = validator(name)
        assert hmi.all(f"{level}/#")
        for payload in hmi.all(f"{level}/#"):
            check.validate(payload)
            assert not check.is_valid({**payload, "schema": 2})
    assert {topic.split("/")[0] for topic in retained(line)} == {*SCHEMAS, "flat"} - {"alerts"}


def test_the_manuals_payloads_meet_the_schemas():
    for name, text in zip(["schedule", "rul", "alert"], blocks("json"), strict=True):
        validator(name).validate(json.loads(text))


def test_flat_topics_follow_the_schedule(make_line, broker):
    line = start_scene(make_line(broker, parts=PARTS + "mill3,bed,,9000,0,9000,90000h\n"))
    line.cli("pin", "mill1/belt", "2026-01-07")
    line.cli("pin", "mill1/bearing", "2026-01-07")
    schedule = line.json("schedule")
    expected = {
        "flat/revision": schedule["revision"], "flat/next_stop": "2026-01-06T23:00:00Z",
        "flat/mill1/next_stop": "2026-01-06T23:00:00Z",
        "flat/mill1/next_tasks": "renew bearing, renew belt",
        "flat/mill1/belt/task": "2026-01-06T23:00:00Z",
        "flat/mill3/next_stop": "none", "flat/mill3/next_tasks": "none",
        "flat/mill3/bed/task": "none",
    }
    wait_until(lambda: expected.items() <= retained(line).items(), "the flat topics")
    topics = retained(line)
    for part in line.json("parts"):
        hours = topics[f"flat/{part['machine']}/{part['part']}/hours_left"]
        assert hours == pytest.approx(part["rul_hours"], abs=1)


@pytest.mark.parametrize("how", ["reload", "restart", "reload without the broker"])
def test_the_topics_of_a_removed_part_and_machine_are_cleared(line, broker, how):
    def leftovers():
        return [topic for topic in retained(line) if "belt" in topic or "mill2" in topic]

    start_scene(line)
    wait_until(lambda: len(leftovers()) == 9, "their topics")
    line.parts_path.write_text("".join(PARTS.splitlines(keepends=True)[:2]))
    if how == "reload":
        line.cli("reload")
    elif how == "restart":
        line.stop()
        line.start()
    else:
        broker.stop()
        line.cli("reload")
        line.kill()
        broker.start()
        line.start()
    wait_until(lambda: not leftovers(), "their clearing")
    assert {"rul/mill1/bearing", "flat/mill1/bearing/hours_left"} <= retained(line).keys()


def test_an_odd_name_is_one_level_of_a_topic(make_line, broker):
    hmi = start_scene(make_line(broker, parts=odd_parts_list()), ODD_MACHINE).watch()
    for part in ODD_PARTS:
        assert hmi.wait_for(f"rul/{ODD_MACHINE}/{part}")["part"] == part
        assert hmi.wait_for(f"flat/{ODD_MACHINE}/{part}/hours_left") > 0


@pytest.mark.once
def test_the_manual_leads_to_a_working_display(make_line, broker, cleanup, tmp_path):
    line = start_scene(make_line(broker, parts=PARTS.replace(",belt,", ",spindle-belt,")))
    look, report = (shlex.split(text.replace("\\\n", "").replace("1883", str(broker.port)))
                    for text in blocks("sh"))
    subscriber, display = Process(tmp_path / "sub.log"), Process(tmp_path / "display.log")
    cleanup.callback(subscriber.kill)
    cleanup.callback(display.kill)
    subscriber.spawn(look)
    stop = line.json("schedule")["stops"][0]
    subscriber.wait_for_log(f"wearplan/line1/flat/next_stop {stop['start']}")

    display.spawn([sys.executable, "-c", *blocks("python"), "localhost", str(broker.port), "line1"])
    start = datetime.fromisoformat(stop["start"].replace("Z", "+00:00")).astimezone()
    display.wait_for_log(f"{start:%a %d %b %H:%M}  {stop['machine']}: {stop['parts'][0]}")
    display.wait_for_log("line1 is live")
    subprocess.run(report, check=True)
    display.wait_for_log("spindle-belt: renewed")
    line.kill()
    display.wait_until(lambda: "OFFLINE" in display.log.split("\033[J")[-1], "the will")
