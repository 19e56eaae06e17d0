"""The operator's CLI against a running daemon."""

import csv
import fcntl
import io
import json
import os
import pty
import select
import shlex
import sqlite3
import struct
import subprocess
import termios
import unicodedata
from contextlib import closing
from pathlib import Path

import pytest

from harness import DEADLINE, SOURCE, Process, at, program, run, wait_until
from scenes import ODD_MACHINE, ODD_PARTS, odd_parts_list, start_scene


def width(text):
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def task_of(line, part):
    return next(task for task in line.json("schedule")["tasks"] if task["part"] == part)


class Terminal:
    """`wearplan` on a pseudo-terminal."""

    def __init__(self, line, *arguments, size=(24, 80), **env):
        self.screen, device = pty.openpty()
        fcntl.ioctl(device, termios.TIOCSWINSZ, struct.pack("HHHH", *size, 0, 0))
        self.process = subprocess.Popen(
            [program("wearplan"), "-c", line.config_path, *arguments], stdout=device,
            env={**os.environ, "TERM": "xterm", "NO_COLOR": "", **env})
        os.close(device)
        self.seen = b""

    def read(self, until=None):
        while until is None or until.encode() not in self.seen:
            assert select.select([self.screen], [], [], DEADLINE)[0], self.seen
            try:
                self.seen += os.read(self.screen, 65536)
            except OSError:  # how a pseudo-terminal ends
                assert until is None, self.seen
                break
        return self.seen.decode(errors="replace")

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self.screen)


def test_status_says_on_one_screen_whether_all_is_well_and_what_is_next(line, broker):
    start_scene(line)
    line.cli("record", "mill2/pump", "failed")
    screen = line.cli("status").stdout.splitlines()
    assert screen[0] == "line1 is healthy, with 1 alert"
    assert screen[2:4] == ["Next stop   mill2 on Mon 2026-01-05, due now", "            pump"]
    assert "Readings    1 stored, 0 duplicate, 0 rejected" in screen
    assert len(screen) <= 24
    broker.stop()
    line.wait_status(lambda status: status["broker"] != "connected")
    assert line.cli("status").stdout.startswith("line1 is NOT healthy: no broker\n")


def test_each_form_of_the_schedule_tells_the_same(line):
    hmi = start_scene(line).watch()
    line.cli("pin", "mill1/belt", "2026-01-14")
    schedule = line.json("schedule")
    assert hmi.wait_for("schedule", lambda s: s["revision"] == schedule["revision"]) == schedule
    assert line.json("schedule", "mill2") == hmi.wait_for(
        "schedule/mill2", lambda s: s["revision"] == schedule["revision"])
    assert [(row["part"], row["start"]) for row in rows(line.cli("schedule", "--csv").stdout)] == [
        (task["part"], task["start"]) for task in schedule["tasks"]]
    assert task_of(line, "belt")["start"] == "2026-01-13T23:00:00Z"
    table = line.cli("schedule", env={**os.environ, "TZ": "America/Denver"}).stdout
    assert "Wed 2026-01-14 mill1 belt renew spindle pinned" in " ".join(table.split())
    assert "-> Wed 2026-01-14" in line.cli("history", "-n", 1).stdout
    assert line.cli("explain", "mill1/belt").stdout.startswith(
        "mill1/belt: renew on Wed 2026-01-14 (pinned)\n")

    line.cli("unpin", "mill1/belt")
    assert not task_of(line, "belt")["pinned"]
    revision = line.json("replan")["revision"]
    assert [each["revision"] for each in line.json("history", "-n", 2)] == [revision, revision - 1]


def test_odd_names_stay_text_and_tables_keep_to_80_columns(make_line, broker):
    line = start_scene(make_line(broker, parts=odd_parts_list()), ODD_MACHINE)
    line.send("readings/\u202enobody", {"time": at(8), "vibration": 1})
    line.send(f"readings/{ODD_MACHINE}", {"time": at(9), "vibration": 2.5})
    line.wait_counted(3)
    verbs = [["record", f"{ODD_MACHINE}/{part}", "failed"] for part in ODD_PARTS]
    verbs += [["explain", f"{ODD_MACHINE}/{part}"] for part in ODD_PARTS]
    for verb in verbs + [["status"], ["schedule"], ["parts"], ["history"], ["report"], ["fleet"]]:
        for text in line.cli(*verb).stdout.splitlines():
            assert width(text) <= 80 and text.isprintable(), (verb, text)
        assert line.json(*verb)
    assert "%s%n" in line.cli("parts").stdout
    for verb in (["schedule", "--csv"], ["export", "events"], ["export", "lives"]):
        table = rows(line.cli(*verb).stdout)
        assert {row["part"].removeprefix("'") for row in table} == set(ODD_PARTS)
        assert not {cell[:1] for row in table for cell in row.values()} & set("=+-@")


def test_colour_is_only_for_a_terminal_that_wants_it(line):
    start_scene(line)
    plain = line.cli("parts").stdout
    with closing(Terminal(line, "parts")) as terminal:
        assert "\033[1m" in terminal.read()
    for env in ({"NO_COLOR": "1"}, {"TERM": "dumb"}):
        with closing(Terminal(line, "parts", **env)) as terminal:
            assert terminal.read().replace("\r", "") == plain
    with closing(Terminal(line, "schedule", size=(24, 44), NO_COLOR="1")) as terminal:
        assert max(map(len, terminal.read().splitlines())) <= 44


def test_mistakes_are_answered_with_the_mend(line):
    stopped = line.cli("status", status=3).stderr
    assert "not running" in stopped and f"wearpland -c {line.config_path}" in stopped
    start_scene(line)
    for arguments, mend in [
        (["shedule"], '"schedule"'), (["explain", "mill1/baering"], "bearing"),
        (["parts", "mil1"], "mill1"), (["record", "mill1/belt", "renewd"], '"renewed"'),
        (["record", "mill1/belt", "changed"], "renewed, repaired or failed"),
        (["export", "reading"], '"readings"'), (["schedule", "--csv", "--ics"], "only one"),
        (["schedule", "--watch", "mil1"], "mill1"), (["pin", "mill1/belt", "soon"], "soon"),
    ]:
        refused = line.cli(*arguments, status=2)
        assert mend in refused.stderr and refused.stdout == ""


def test_a_deep_folder_and_a_broken_parts_list_do_not_hide_the_daemon(make_line, broker, tmp_path):
    line = start_scene(make_line(broker, folder=tmp_path / ("deep" * 40)))
    good = line.parts_path.read_text()
    line.parts_path.write_text(good + "mill1,fan,,10,1,1,3 weks\n")
    assert "parts.csv:5" in line.cli("reload", status=2).stderr
    assert len(line.json("parts")) == 3
    line.parts_path.write_text(good + "mill1,fan,,10,1,1,3w\n")
    assert line.cli("reload").stdout.startswith("Reloaded")
    assert len(line.json("parts")) == 4


def test_watch_shows_each_revision_and_outlasts_a_restart(line, cleanup, tmp_path):
    start_scene(line)
    stream = Process(tmp_path / "watch.log")
    cleanup.callback(stream.kill)
    stream.spawn([program("wearplan"), "-c", line.config_path, "schedule", "--watch", "--json"],
                 stderr=subprocess.DEVNULL)
    terminal = cleanup.enter_context(closing(Terminal(line, "schedule", "--watch")))
    terminal.read(until="revision")
    stream.wait_for_log("revision")
    line.stop()
    terminal.read(until="OUT OF DATE")
    line.start()
    revision = line.json("replan")["revision"]
    assert "OUT OF DATE" not in terminal.read(until=f"revision {revision} ").split("\033[J")[-1]
    stream.wait_for_log(f'"revision":{revision},')
    seen = [json.loads(text)["revision"] for text in stream.log.splitlines()]
    assert seen == sorted(set(seen))


def test_export_and_backup_hold_every_reading_exactly(line, tmp_path):
    start_scene(line)
    values = [number / 7 - 3 for number in range(12000)]
    for first in range(0, len(values), 1000):
        line.send("readings/mill2", [{"time": at(9 + number / 3600), "flow": values[number]}
                                     for number in range(first, first + 1000)])
    line.wait_counted(len(values) + 1)
    table = rows(line.cli("export", "readings", "--machine", "mill2").stdout)
    assert [float(row["value"]) for row in table] == values
    assert [row["value"] for row in line.json("export", "readings", "--from", at(9))] == values
    assert line.json("export", "events") == []

    copy = tmp_path / "copy.db"
    assert line.json("backup", copy)["bytes"] == copy.stat().st_size
    assert "--force" in line.cli("backup", copy, status=2).stderr
    assert "in use" in line.cli("backup", "--force", line.database, status=2).stderr
    line.cli("backup", "--force", copy)
    with closing(sqlite3.connect(copy)) as database:
        assert database.execute("PRAGMA integrity_check").fetchone() == ("ok",)
    line.stop()
    for path in line.database.parent.glob("wearplan.db*"):
        path.unlink()
    copy.rename(line.database)
    assert rows(line.start().cli("export", "readings", "--machine", "mill2").stdout) == table


def test_fleet_lists_every_line_without_a_daemon(make_line, broker):
    north, south = (start_scene(make_line(broker, name)) for name in ("north", "south"))
    stop = north.json("schedule")["stops"][0]
    south.kill()
    south.watch().wait_for("status", lambda status: status["state"] == "offline")
    lines = south.json("fleet")
    assert [(each["line"], each["state"]) for each in lines] == [
        ("north", "online"), ("south", "offline")]
    assert lines[0]["next_stop"] == stop
    bare = ["wearplan", "fleet", "--host", "127.0.0.1", "--port", broker.port]
    assert "2 lines, 1 online" in run(*bare).stdout
    assert "No line has published" in run(*bare, "--prefix", "other").stdout
    broker.stop()
    assert f"127.0.0.1:{broker.port}" in run(*bare, status=1).stderr


def test_fleet_logs_in_as_the_line_does(make_broker, make_line, tmp_path):
    users = tmp_path / "users"
    subprocess.run(["mosquitto_passwd", "-c", "-b", users, "planner", "secret"], check=True)
    broker = make_broker(settings=f"password_file {users}").start()
    publisher = broker.client(prepare=lambda paho: paho.username_pw_set("planner", "secret"))
    publisher.publish("wearplan/far/status", {"schema": 1, "state": "online"}, retain=True)
    line = make_line(broker)
    assert "password" in line.cli("fleet", status=1).stderr
    password = line.folder / "password"
    password.write_text("secret\n")
    password.chmod(0o600)
    line.configure(mqtt={"username": "planner", "password_file": "password"})
    assert [each["line"] for each in line.json("fleet")] == ["far"]


@pytest.mark.once
def test_completion_offers_verbs_flags_and_names_and_runs_none_of_them(make_line, broker, tmp_path):
    line = start_scene(make_line(broker, parts=odd_parts_list()), ODD_MACHINE)

    def complete(*words):
        script = ('source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _wearplan;'
                  'printf "%s\\n" "${COMPREPLY[@]}"')
        return shlex.split(run(
            Path("/bin/bash"), "-c", script, "bash", SOURCE / "tools/completion/wearplan.bash",
            program("wearplan"), "-c", line.config_path, *words,
            cwd=tmp_path, env={**os.environ, "LC_ALL": "C.UTF-8"}).stdout)

    assert complete("rep") == ["replan", "report"]
    assert complete("schedule", "--w") == ["--watch"]
    assert complete("record", "--time", "noon", "a/b", "re") == ["renewed", "repaired"]
    assert wait_until(lambda: complete("parts", ""), "machines") == [ODD_MACHINE]
    assert wait_until(lambda: complete("explain", ""), "parts") == [
        f"{ODD_MACHINE}/{part}" for part in ODD_PARTS]
    assert not (tmp_path / "run").exists()
