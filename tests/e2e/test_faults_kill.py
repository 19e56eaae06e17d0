"""kill -9, at random and at chosen moments."""

import itertools
import json
import random
import signal

import pytest

from faults import KILL, Ledger, assert_intact
from harness import Control, at


def test_20000_readings_with_ten_kills(replay_line):
    line = replay_line.start()
    ledger = Ledger(line)
    ledger.settle()
    revision = line.wait_idle()["schedule"]["revision"]
    chance = random.Random(1)
    for _ in range(10):
        # The daemon is killed with some of these committed, some read, and some at the broker.
        before_kill = chance.randrange(200, 1800)
        ledger.send(before_kill)
        line.kill()
        ledger.send(2000 - before_kill)
        line.launch()
        line.wait_status(lambda status: True)
        schedule = line.json("schedule")
        assert schedule["revision"] >= revision and schedule["tasks"]
        revision = schedule["revision"]
    ledger.settle()
    assert ledger.count == 20002
    line.watch().wait_for("schedule", lambda schedule: schedule == line.json("schedule"))


def test_a_kill_at_each_write_of_a_commit(replay_line, dials):
    line = replay_line.start(env=dials.env)
    ledger = Ledger(line)
    ledger.settle()
    for nth in range(1, 13):
        dials.fail_writes(KILL, nth, 1)
        while line.running:
            ledger.send(20)
        assert line.wait() == -signal.SIGKILL
        line.start(env=dials.env)
    ledger.settle()


@pytest.mark.once
def test_a_kill_at_each_write_of_the_migrations(make_line, make_broker, dials):
    line = make_line(make_broker())
    for nth in itertools.count(1):
        dials.fail_writes(KILL, nth, 1)
        line.launch(env=dials.env)
        with pytest.raises(AssertionError, match="exited with -9"):
            line.wait_until(lambda: False, "the kill")
        migrated = line.socket_path.exists()
        line.wait()
        line.start(connected=False)
        assert line.ask("schedule")["tasks"]
        line.stop()
        assert_intact(line.database)
        if migrated:
            break
        for file in line.database.parent.iterdir():
            file.unlink()
    assert nth > 20


def test_a_kill_during_training(replay_line):
    line = replay_line.start()
    chance = random.Random(2)
    hour, caught = 0, 0
    for life in range(1, 9):
        length = chance.randrange(80, 160)
        line.send("readings/mill1", [
            {"time": at(hour + age), "vibration": 2 + 5 * (age / length)**3 + chance.gauss(0, 0.1)}
            for age in range(1, length + 1)])
        hour += length
        trainings = line.wait_status(lambda status: status["time"] == at(hour)
                                     and not status["busy"])["types"][0]["trainings"]
        for event in ("failed", "renewed"):
            line.send("events/mill1", {"time": at(hour), "part": "bearing", "event": event})
        status = line.wait_status(lambda status: status["types"][0]["failed"] == life)
        line.kill()
        caught += status["busy"] and status["types"][0]["trainings"] == trainings
        line.start()
    assert caught > 0
    line.send("readings/mill1", [{"time": at(hour + age), "vibration": 2} for age in range(1, 30)])
    status = line.wait_status(lambda status: status["time"] == at(hour + 29) and not status["busy"])
    assert status["types"][0]["failed"] == 8
    assert line.ask("explain", part="mill1/bearing")["weights"]["mlp"] > 0
    assert len(line.ask("export", what="lives")["rows"]) >= 8
    assert_intact(line.database)


def test_a_kill_during_a_solve(make_line, broker):
    chance = random.Random(3)
    line = make_line(broker, parts="machine,part,group,price,expected_life,work_hours\n" + "".join(
        f"mill{machine},p{part},g{part % 3},{chance.randrange(50, 900)},"
        f"{chance.randrange(600, 3000)},{chance.randrange(1, 4)}\n"
        for machine in range(6) for part in range(10)))
    line.configure({f"group g{group}": {"setup_cost": 700} for group in range(3)},
                   plan={"crew_hours": 9, "time_limit": "1s"}).start()
    # A solve is short, so it may take several to be caught in one.
    for count in range(1, 61):
        machine, part = f"mill{count % 6}", f"p{count // 6 % 10}"
        with Control(line.socket_path) as control:
            request = {"verb": "record", "part": f"{machine}/{part}", "event": "failed"}
            control.socket.sendall(json.dumps(request).encode() + b"\n")
            status = line.wait_status(lambda status: status["events"]["stored"] == 2 * count - 1)
        if status["busy"]:
            break
        line.cli("record", f"{machine}/{part}", "renewed")
    line.kill()
    assert status["busy"]
    schedule = line.start().json("schedule")
    assert schedule["revision"] > status["schedule"]["revision"]
    assert [task["period"] for task in schedule["tasks"]
            if (task["machine"], task["part"]) == (machine, part)][0] == 0
    assert_intact(line.database)
