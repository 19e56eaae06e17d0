"""wearplan-sim as an MQTT client of a real broker and daemon."""

import json
import subprocess

import pytest

from harness import at, program, run, wait_until

SHORT_LIVES = """\
machine,part,group,price,failure_cost,expected_life
mill1,bearing,spindle,400,9000,300h
mill1,belt,spindle,60,3000,400h
"""
RUNS = "unit,time,wear\n" + "".join(
    f"{unit},{age},{age / life}\n" for unit, life in enumerate((30, 40, 35))
    for age in range(1, life + 1))


def simulate(line, *flags, **options):
    return run("wearplan-sim", "-c", line.config_path, *flags, **options)


def summary(line, *flags):
    return json.loads(simulate(line, "--json", *flags).stdout)


@pytest.fixture
def fast_line(make_line, broker):
    return make_line(broker, parts=SHORT_LIVES).configure(line={"clock": "readings"})


def test_the_crew_does_each_task_when_the_schedule_says(fast_line):
    watcher = fast_line.start().watch("schedule", "events/#")
    result = summary(fast_line, "--start", at(0), "--for", "8w", "--step", "2h")
    fast_line.wait_counted(result["readings"])
    tasks = sum(stretch["tasks"] for stretch in result["stretches"])
    assert tasks >= 6

    def done():
        events = watcher.all("events/#")
        return [event for number, event in enumerate(events) if event["event"] != "failed"
                and [e["event"] for e in events[:number] if e["part"] == event["part"]][-1:]
                != ["failed"]]
    wait_until(lambda: len(done()) == tasks, "the crew's events")
    for event in done():
        assert any(task["part"] == event["part"] and task["start"][:10] == event["time"][:10]
                   for schedule in watcher.all("schedule") for task in schedule["tasks"])
    assert fast_line.wait_counted(tasks, "events")["events"]["rejected"] == 0


def test_a_default_broker_loses_nothing_at_full_speed(make_broker, make_line):
    broker = make_broker()
    broker.config = broker.config.replace("max_queued_messages 0\n", "")
    line = make_line(broker.start()).configure(line={"clock": "readings"}).start()
    sent = summary(line, "--start", at(0), "--for", "3d", "--step", "1m")["readings"]
    assert sent == 3 * 1440 * 2 * 3
    assert line.wait_counted(sent)["readings"] == {
        "stored": sent, "duplicate": 0, "rejected": 0, "late": 0}


def test_a_second_run_goes_on_from_the_daemons_time(fast_line):
    fast_line.start()
    first = summary(fast_line, "--start", at(0), "--for", "3d")
    assert "already reached" in simulate(fast_line, "--start", at(0), status=2).stderr
    second = summary(fast_line, "--for", "1d")
    assert second["time"] == at(4 * 24 - 1)
    assert fast_line.wait_counted(first["readings"] + second["readings"])["readings"]["late"] == 0


def test_it_outlasts_a_restart_of_the_broker(fast_line, cleanup):
    fast_line.start()
    sim = cleanup.enter_context(subprocess.Popen(
        [program("wearplan-sim"), "-c", fast_line.config_path, "--json"], stdout=subprocess.PIPE))
    cleanup.callback(sim.kill)
    fast_line.wait_status(lambda status: status["readings"]["stored"] > 0)
    fast_line.broker.stop()
    revision = fast_line.wait_idle()["schedule"]["revision"]
    fast_line.broker.start()
    fast_line.wait_status(lambda status: status["schedule"]["revision"] > revision + 5)
    sim.terminate()
    sent = json.loads(sim.communicate()[0])["readings"]
    assert sim.returncode == 0
    fast_line.wait_counted(sent, outcomes=["stored"])


def test_by_the_wall_clock_it_runs_in_real_time(line):
    line.start()
    assert "clock = readings" in simulate(line, "--for", "1w", "--seconds", 1, status=2).stderr
    sent = summary(line, "--for", "1s", "--step", "250ms")["readings"]
    assert line.wait_counted(sent)["readings"]["stored"] == 4 * 2 * 3


def test_a_replay_becomes_readings_and_lives(fast_line, tmp_path):
    (tmp_path / "runs.csv").write_text(RUNS)
    fast_line.configure({"type belt": {"signals": "wear"}}).start()
    told = simulate(fast_line, "--replay", tmp_path / "runs.csv", "--part", "mill1/belt").stdout
    assert "mill1/belt failed at 40 h" in told
    status = fast_line.wait_counted(7, "events")
    assert status["readings"]["stored"] == 105
    assert {kind["name"]: (kind["failed"], kind["suspended"]) for kind in status["types"]} == {
        "bearing": (0, 0), "belt": (3, 0)}


def test_it_logs_in_and_tells_what_the_broker_refuses(make_broker, make_line, tmp_path):
    passwords, acl = tmp_path / "passwords", tmp_path / "acl"
    passwords.write_text("daemon:secret\nviewer:secret\n")
    subprocess.run(["mosquitto_passwd", "-U", passwords], check=True)
    acl.write_text("user daemon\ntopic readwrite #\nuser viewer\ntopic read #\n")
    broker = make_broker(settings=f"password_file {passwords}\nacl_file {acl}").start()
    line = make_line(broker).configure(line={"clock": "readings"},
                                       mqtt={"username": "daemon", "password_file": "password"})
    (line.folder / "password").write_text("secret\n")
    line.start()
    assert line.wait_counted(summary(line, "--for", "2h")["readings"])["readings"]["stored"] == 12
    line.configure(mqtt={"username": "viewer"})
    assert "must be allowed to publish" in simulate(line, "--for", "2h", status=1).stderr
    line.configure(mqtt={"username": "nobody"})
    assert "refused the connection" in simulate(line, "--for", "2h", status=1).stderr


def test_it_says_who_is_missing(line):
    assert "wearpland" in simulate(line, "--timeout", 0.5, status=3).stderr
    line.broker.stop()
    assert "cannot reach the broker" in simulate(line, status=3).stderr


def test_the_same_seed_prints_the_same_messages(line):
    def printed(seed):
        return simulate(line, "--print", "--start", at(0), "--for", "1d", "--seed", seed).stdout
    assert printed(5) == printed(5) != printed(6)
    topic, payload = printed(5).splitlines()[-1].split(" ", 1)
    assert topic == "wearplan/line1/readings/mill2"
    assert json.loads(payload).keys() == {"time", "temperature", "vibration", "energy"}


@pytest.mark.parametrize("flags, message", [
    (["--for", "3 weks"], "--for"),
    (["--step", "0"], "--step"),
    (["--seconds", "5"], "--for"),
    (["--part", "mill1/belt"], "--replay"),
    (["--replay", "missing.csv"], "missing.csv"),
    (["--print", "--for", "1d", "--start", "soon"], "--start"),
])
def test_bad_flags_are_refused(line, flags, message):
    assert message in simulate(line, *flags, status=2).stderr
