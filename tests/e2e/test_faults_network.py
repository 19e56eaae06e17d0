"""Brokers that restart, connections that fail, and names that do not resolve."""

from datetime import timedelta

import pytest

from faults import NAME_HANGS, NAME_IS_LOOPBACK, Ledger
from harness import at


def connected(status):
    return status["broker"] == "connected"


def refuse_mqtt5(answer):
    return lambda connect: answer if b"MQTT\x05" in connect else None


def test_a_broker_restart_with_its_state(replay_line):
    line = replay_line.start()
    ledger = Ledger(line)
    ledger.send(2000)
    line.broker.stop()
    line.wait_status(lambda status: not connected(status))
    line.broker.start()
    ledger.send(100)
    ledger.settle()
    line.watch().wait_for("status", lambda status: status["state"] == "online")


def test_a_broker_restart_without_its_state(replay_line):
    line = replay_line.start()
    ledger = Ledger(line)
    ledger.settle()
    line.broker.kill()
    line.broker.forget()
    line.wait_status(lambda status: not connected(status))
    line.cli("record", "mill1/belt", "failed")

    line.broker.start()
    line.wait_status(connected)
    hmi = line.watch()
    assert hmi.wait_for("status")["state"] == "online"
    assert hmi.wait_for("schedule") == line.json("schedule")
    assert hmi.wait_for("rul/mill1/belt")["method"] == "failed"
    hmi.wait_for("rul/mill2/pump")
    hmi.wait_for("schedule/mill2")
    hmi.wait_for("flat/next_stop")
    ledger.settle()


def test_a_connection_that_goes_silent(replay_line, make_relay):
    relay = make_relay(replay_line.broker.port)
    line = replay_line.configure(mqtt={"port": relay.port, "keepalive": 5}).start()
    hmi = line.watch()
    ledger = Ledger(line)
    ledger.settle()
    relay.go_silent()
    ledger.send(100)
    line.cli("record", "mill1/belt", "failed")
    ledger.settle()
    assert relay.connections >= 2 and "lost the broker" in line.log
    hmi.wait_for("alerts", lambda alert: alert["kind"] == "failed")


@pytest.mark.once
def test_a_server_that_never_answers(line, make_relay):
    relay = make_relay(line.broker.port)
    relay.go_silent(for_good=True)
    line.configure(mqtt={"port": relay.port}).launch()
    line.wait_until(lambda: relay.connections, "an attempt")
    relay.go_silent()
    line.wait_status(connected)
    assert "no answer in 10 seconds" in line.log


def test_a_name_that_does_not_resolve(line, dials):
    line.configure(mqtt={"host": "broker.invalid"}).start(env=dials.env, connected=False)
    line.wait_status(lambda status: "does not resolve" in status["broker_detail"])
    line.wait_until(lambda: dials.lookups >= 3, "more attempts")
    assert line.log.count("does not resolve") == 1
    dials.name_server = NAME_IS_LOOPBACK
    line.wait_status(connected)


def test_a_name_server_that_hangs_holds_up_nothing(line, dials):
    dials.name_server = NAME_HANGS
    line.configure(mqtt={"host": "broker.invalid"}).start(env=dials.env, connected=False)
    line.wait_until(lambda: dials.lookups, "the lookup")
    line.cli("record", "mill1/belt", "failed")
    assert line.json("schedule")["tasks"][0]["period"] == 0
    line.stop()


@pytest.mark.parametrize("answer", [b"\x20\x02\x00\x01", b""], ids=["refuses", "hangs up"])
def test_a_broker_without_mqtt_5(replay_line, make_relay, answer):
    relay = make_relay(replay_line.broker.port)
    relay.greet = refuse_mqtt5(answer)
    line = replay_line.configure(mqtt={"port": relay.port}).start()
    assert line.ask("status")["broker_detail"] == "MQTT 3.1.1"
    ledger = Ledger(line)
    ledger.send(500)
    line.kill()
    ledger.send(500)
    line.start()
    ledger.settle()


@pytest.mark.parametrize("mqtt5", [True, False])
def test_a_retained_event_is_not_applied_again(replay_line, make_relay, mqtt5):
    relay = make_relay(replay_line.broker.port)
    relay.greet = refuse_mqtt5(None if mqtt5 else b"\x20\x02\x00\x01")
    line = replay_line.configure(mqtt={"port": relay.port}).start()
    ledger = Ledger(line, step=timedelta(hours=10))
    ledger.send(2)
    line.send("events/mill1", {"part": "belt", "event": "renewed"}, retain=True)
    for _ in range(2):
        ledger.settle()
        line.stop()
        line.start()
    ledger.settle()
    assert [row[0] for row in line.ask("export", what="events")["rows"]] == [at(10)]


def test_a_week_s_backlog_arriving_at_once(replay_line):
    line = replay_line.start()
    ledger = Ledger(line, step=timedelta(minutes=1))
    ledger.settle()
    before = line.wait_idle()["schedule"]["revision"]
    line.stop()
    ledger.send(4 * 24 * 60)
    line.send("events/mill1", {"id": "wo-1", "time": at(96), "part": "belt", "event": "renewed"})
    ledger.send(3 * 24 * 60 - 1)
    line.start()
    ledger.settle()
    status = line.wait_idle()
    assert status["time"] == at(7 * 24)
    assert [part["age_hours"] for part in line.json("parts", "mill1")] == pytest.approx(
        [7 * 24, 3 * 24], abs=0.1)
    assert 1 <= status["schedule"]["revision"] - before <= 10
