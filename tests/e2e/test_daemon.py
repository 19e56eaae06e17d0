"""Starting, stopping, and the native topics."""

import signal
import stat

import pytest

from faults import Ledger
from harness import at, run, wait_until


def state_of(client):
    return (client.latest("status") or {}).get("state")


def test_it_works_without_a_broker_and_joins_one_that_comes(make_broker, make_line):
    broker = make_broker()
    line = make_line(broker).start(connected=False)
    status = line.wait_status(lambda status: "refused" in status["broker_detail"])
    assert status["broker"] == "disconnected" and not status["healthy"]
    schedule = line.json("schedule")
    assert len(schedule["tasks"]) + len(schedule["later"]) >= 3

    broker.start()
    hmi = line.watch()
    assert hmi.wait_for("status") == {"schema": 1, "state": "online"}
    hmi.wait_for("schedule", lambda published: published == line.json("schedule"))
    assert line.log.count("connection refused") == 1


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGINT, signal.SIGKILL])
def test_the_status_goes_offline_however_it_ends(line, ending):
    hmi = line.start().watch("status")
    wait_until(lambda: state_of(hmi) == "online", "online")
    line.process.send_signal(ending)
    clean = ending != signal.SIGKILL
    assert line.wait() == (0 if clean else -signal.SIGKILL)
    wait_until(lambda: state_of(hmi) == "offline", "offline")
    assert line.watch("status").wait_for("status") == {"schema": 1, "state": "offline"}
    assert line.socket_path.exists() != clean
    line.cli("status", status=3)


def test_a_second_daemon_on_the_same_state_is_refused(replay_line):
    line = replay_line.start()
    hmi = line.watch("status")
    hmi.wait_for("status")
    assert "already running" in run("wearpland", "-c", line.config_path, status=1).stderr
    Ledger(line).settle()
    assert [status["state"] for status in hmi.all("status")] == ["online"]


def test_a_bad_configuration_is_refused_with_its_place(line):
    line.configure(plan={"horizn": 5})
    refusal = run("wearpland", "-c", line.config_path, status=2).stderr
    assert "wearplan.conf:" in refusal and "horizon" in refusal
    assert not line.database.exists()


def test_the_socket_is_for_owner_and_group_at_any_path(make_line, broker, tmp_path):
    line = make_line(broker, folder=tmp_path / ("deep" * 40)).start(umask=0)
    assert stat.S_IMODE(line.socket_path.stat().st_mode) == 0o660
    assert line.json("status")["line"] == "line1"


def test_duplicates_are_stored_once_and_late_readings_in_place(replay_line):
    line = replay_line.start()
    for hour in (0, 10, 10, 5):
        line.send("readings/mill1", {"time": at(hour), "vibration": hour})
    status = line.wait_counted(4)
    assert status["readings"] == {"stored": 3, "duplicate": 1, "rejected": 0, "late": 1}
    assert status["time"] == at(10)
    assert line.json("parts", "mill1")[0]["age_hours"] == pytest.approx(10)
    rows = line.cli("export", "readings").stdout.splitlines()[1:]
    assert rows == [f"{at(hour)},mill1,vibration,{hour}" for hour in (0, 5, 10)]


def test_bad_messages_are_counted_and_logged_sparingly(replay_line):
    line = replay_line.start()
    bad = [("readings/mill1", payload) for payload in (
        b"", b"{", b"\xff\x00", b'"hot"', b'{"time":"soon","vibration":1}', b"[" * 5000,
        b'{"vibration":1e999}')]
    bad += [("readings/mill1/vibration", b"NaN"),
            ("events/mill1", b'{"part":"baering\\n<0>","event":"failed"}'),
            ("events/mill1", b'{"part":"bearing","event":"painted"}')]
    ledger = Ledger(line)
    for _ in range(30):
        for topic, payload in bad:
            line.send(topic, payload, wait=False)
        ledger.send(1)
    line.send("readings/mill1", b" " * (20 << 20))
    ledger.settle()
    status = line.ask("status")
    assert status["readings"]["rejected"] >= 30 * 8 + 1
    assert status["events"] == {"stored": 0, "duplicate": 0, "rejected": 30 * 2}
    assert status["last_rejection"]["cause"]
    complaints = [text for text in line.log.splitlines() if "wearplan/line1/" in text]
    assert 1 <= len(complaints) <= 40 and all(" warning: " in text for text in complaints)


def test_an_event_with_an_id_applies_once_across_restarts(replay_line):
    line = replay_line.start()
    line.send("readings/mill1", {"time": at(0), "vibration": 1})
    line.send("events/mill1", {"id": "wo-17", "time": at(10), "part": "belt", "event": "renewed"})
    line.wait_counted(1, "events")
    line.kill()
    line.start()
    line.send("events/mill1", {"id": "wo-17", "time": at(20), "part": "belt", "event": "renewed"})
    line.send("readings/mill1", {"time": at(30), "vibration": 1})
    line.wait_status(lambda status: status["time"] == at(30) and not status["busy"])
    assert len(line.ask("export", what="events")["rows"]) == 1
    assert line.json("parts", "mill1")[1]["age_hours"] == pytest.approx(20)


def test_messages_wait_at_the_broker_while_it_is_stopped(replay_line):
    line = replay_line.start()
    ledger = Ledger(line)
    ledger.settle()
    line.stop()
    ledger.send(50)
    line.start()
    ledger.settle()
    assert line.ask("status")["readings"]["duplicate"] == 0
