"""The addresses beside the page."""

import json
import re
import shutil
import socket
import sqlite3
import subprocess
from contextlib import closing
from datetime import datetime, timezone
from urllib.parse import quote, urlsplit

import icalendar
import pytest

from harness import DEADLINE, SOURCE, at, wait_until
from scenes import ODD_MACHINE, ODD_PARTS, get, odd_parts_list, start_scene


def events_by_summary(line):
    response = get(line, "schedule.ics")
    assert response.headers["Content-Type"] == "text/calendar; charset=utf-8"
    text = response.read()
    assert text.endswith(b"\r\n") and not re.search(rb"[^\r]\n|[^\r\n]{76}", text)
    events = icalendar.Calendar.from_ical(text).walk("VEVENT")
    assert len({event["UID"] for event in events}) == len(events)
    return {str(event["SUMMARY"]): event for event in events}


def test_the_api_gives_what_the_cli_gives(line):
    start_scene(line)
    assert json.load(get(line, "api/schedule")) == line.json("schedule")
    assert json.load(get(line, "api/parts")) == line.json("parts")
    assert json.load(get(line, "api/parts?machine=mill2")) == line.json("parts", "mill2")
    assert get(line, "schedule.ics").read() == line.cli("schedule", "--ics", text=False).stdout
    unknown = get(line, "api/explain?part=mill1/baering")
    assert unknown.status == 404 and b"bearing" in unknown.read()


def test_health_fails_while_the_broker_is_lost(line, broker):
    start_scene(line)
    assert get(line, "healthz").status == 200
    broker.stop()
    wait_until(lambda: get(line, "healthz").status == 503, "ill health")
    assert b"broker" in get(line, "healthz").read()
    broker.start()
    wait_until(lambda: get(line, "healthz").status == 200, "health")


def test_health_fails_while_the_store_is_lost(line):
    start_scene(line)
    with closing(sqlite3.connect(line.database, timeout=DEADLINE)) as other:
        other.execute("BEGIN IMMEDIATE")
        line.send("readings/mill1", {"time": at(9), "vibration": 2})
        wait_until(lambda: get(line, "healthz").status == 503, "ill health")
        assert b"locked" in get(line, "healthz").read()
    wait_until(lambda: get(line, "healthz").status == 200, "health")


def test_a_moved_task_moves_in_the_calendar_and_the_next_is_new(line):
    def belt_after(*verb):
        revision = line.json(*verb)["revision"]
        events = wait_until(lambda: [event for event in events_by_summary(line).values()
                                     if event["SEQUENCE"] >= revision], "the calendar")
        [belt] = [event for event in events if event["SUMMARY"] == "Renew mill1/belt"]
        return belt

    first = events_by_summary(start_scene(line))["Renew mill1/belt"]
    line.stop()
    line.start()
    moved = belt_after("pin", "mill1/belt", "2026-01-14")
    assert moved["UID"] == first["UID"] and moved["SEQUENCE"] > first["SEQUENCE"]
    assert moved["DTSTART"].dt == datetime(2026, 1, 13, 23, tzinfo=timezone.utc)
    assert moved["DTEND"].dt == datetime(2026, 1, 14, 23, tzinfo=timezone.utc)
    assert belt_after("record", "mill1/belt", "renewed")["UID"] != first["UID"]


def test_odd_names_stay_text_in_the_calendar_and_the_metrics(make_line, broker):
    line = start_scene(make_line(broker, parts=odd_parts_list()), ODD_MACHINE)
    assert events_by_summary(line).keys() == {f"Renew {ODD_MACHINE}/{p}" for p in ODD_PARTS}
    metrics = get(line, "metrics").read().decode()
    for part in ODD_PARTS:
        label = json.dumps(part, ensure_ascii=False)
        assert f'\nwearplan_part_age_seconds{{machine="{ODD_MACHINE}",part={label}}} ' in metrics
        explained = json.load(get(line, "api/explain?part=" + quote(f"{ODD_MACHINE}/{part}")))
        assert explained["part"] == part
    manual = (SOURCE / "docs/web.md").read_text()
    assert [name for name in re.findall(r"# TYPE wearplan_(\w+)", metrics)
            if f"`{name}`" not in manual] == []


@pytest.mark.skipif(not shutil.which("promtool"), reason="promtool is not installed")
def test_promtool_accepts_the_metrics(make_line, broker):
    line = start_scene(make_line(broker, parts=odd_parts_list()), ODD_MACHINE)
    metrics = get(line, "metrics").read()
    assert b'\nwearplan_readings_total{outcome="stored"} 1\n' in metrics
    subprocess.run(["promtool", "check", "metrics"], input=metrics, check=True)


def test_readings_flow_past_clients_that_stall(line, cleanup):
    address = urlsplit(start_scene(line).ask("status")["http"])
    for number in range(300):
        client = cleanup.enter_context(socket.create_connection((address.hostname, address.port)))
        # Some never finish their request, and the others never read their replies.
        client.sendall(b"GET /metrics HTTP/1.1\r\nHost: x\r\n" if number % 2 else
                       b"GET /metrics HTTP/1.1\r\nHost: x\r\n\r\n" * 100)
    for number in range(500):
        line.send("readings/mill1", {"time": at(9 + number / 60), "vibration": 2}, wait=False)
    assert line.wait_counted(501)["readings"]["stored"] == 501
    assert get(line, "healthz").status == 200
