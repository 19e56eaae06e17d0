"""Disks that fail, databases that are locked or damaged, and getting back from a backup."""

import errno
import itertools
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from faults import Ledger, assert_intact
from harness import at, run


def failing(status):
    return status["store"] == "failing"


@pytest.fixture
def ledger(replay_line, dials):
    """Of a running line that has readings, a life and a schedule."""
    ledger = Ledger(replay_line.start(env=dials.env))
    ledger.send(500)
    replay_line.send("events/mill1", {"time": at(0.1), "part": "belt", "event": "renewed"})
    ledger.settle()
    replay_line.wait_idle()
    return ledger


def test_a_full_disk_then_freed(ledger, dials):
    line = ledger.line
    hmi = line.watch()
    revision = hmi.wait_for("schedule")["revision"]
    dials.fail_writes(errno.ENOSPC)
    ledger.send(300)
    line.send("events/mill1", {"id": "wo-2", "part": "bearing", "event": "failed"})
    status = line.wait_status(failing)
    assert "full" in status["store_detail"] and not status["healthy"]
    line.cli("record", "mill2/pump", "failed", status=1)
    assert line.json("schedule")["revision"] == revision
    assert hmi.latest("schedule")["revision"] == revision

    dials.mend_writes()
    ledger.settle()
    hmi.wait_for("rul/mill1/bearing", lambda rul: rul["method"] == "failed")
    assert line.json("parts", "mill2")[0]["method"] != "failed"
    assert len(line.ask("export", what="events")["rows"]) == 2


@pytest.mark.once
def test_a_real_file_system_filling_up(replay_line):
    if subprocess.run(["unshare", "-Urm", "true"], capture_output=True).returncode != 0:
        pytest.skip("this system allows no private mounts")
    line = replay_line.configure(line={"state_dir": "disk"})
    disk = line.folder / "disk"
    disk.mkdir()
    line.socket_path.parent.mkdir()
    line.start(wrapper=["unshare", "-Urm", "sh", "-c",
                        'mount -t tmpfs -o size=32m tmpfs "$0" && exec "$@"', disk])
    line.database = line.folder / "copy.db"
    line.cli("backup", line.database)
    filler = Path(f"/proc/{line.process.pid}/root{disk}/filler")
    with pytest.raises(OSError, match="No space"):
        filler.write_bytes(bytes(33 << 20))
    ledger = Ledger(line)
    line.wait_until(lambda: ledger.send(200) or failing(line.ask("status")), "the disk to be full")
    filler.unlink()
    ledger.settle()
    line.cli("backup", line.database, "--force")
    assert_intact(line.database)


def test_each_write_failing_in_turn(ledger, dials):
    line = ledger.line
    for nth in itertools.count(1):
        # A new session each time spares the test the growing pause before it connects again.
        line.stop()
        ledger.send(5)
        line.send("events/mill2", {"id": f"wo-{nth}", "part": "pump", "event": "repaired"})
        line.start(env=dials.env)
        dials.fail_writes(errno.EIO, nth, 1)
        line.send("events/mill1", {"id": f"wo-{nth}", "part": "bearing", "event": "renewed"})
        ledger.settle()
        line.wait_idle()
        reached = dials.writes >= dials.first_bad
        dials.mend_writes()
        if not reached:
            break
    assert nth > 10
    events = line.cli("export", "events").stdout
    assert events.count("bearing,renewed") == nth


def test_a_locked_database(ledger):
    line = ledger.line
    with closing(sqlite3.connect(line.database, timeout=60, isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        ledger.send(100)
        assert "locked" in line.wait_status(failing)["store_detail"]
        assert line.json("schedule")["tasks"]
    ledger.settle()


def overwrite(offset, size):
    def damage(path):
        with open(path, "r+b") as file:
            file.seek(offset if offset >= 0 else path.stat().st_size + offset)
            file.write(b"\xa5" * size)
    return damage


def cut_to(share):
    return lambda path: path.write_bytes(path.read_bytes()[:int(path.stat().st_size * share)])


def from_a_newer_release(path):
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA user_version = 9999")


def test_a_damaged_or_newer_database_is_refused_and_left_untouched(ledger):
    line = ledger.line
    line.stop()
    sound = line.database.read_bytes()
    for damage, complaint in [(overwrite(0, 100), "damaged"), (overwrite(4096, 8192), "damaged"),
                              (overwrite(-4096, 4096), "damaged"), (cut_to(0.5), "damaged"),
                              (cut_to(0), "damaged"), (from_a_newer_release, "newer release")]:
        line.database.write_bytes(sound)
        damage(line.database)
        damaged = line.database.read_bytes()
        refusal = run("wearpland", "-c", line.config_path, status=1).stderr
        assert complaint in refusal and "backup" in refusal and str(line.database) in refusal
        assert line.database.read_bytes() == damaged


def test_a_backup_taken_under_load_can_be_restored(ledger):
    line, copy = ledger.line, ledger.line.folder / "copy.db"
    known = ledger.count
    events = line.cli("export", "events").stdout
    with subprocess.Popen([line.programs / "wearplan", "-c", line.config_path, "backup", copy],
                          stdout=subprocess.DEVNULL) as backup:
        while backup.poll() is None:
            ledger.send(50)
    assert backup.returncode == 0
    assert_intact(copy)
    ledger.settle()
    line.stop()

    # As docs/deploying.md says.
    aside = line.folder / "aside"
    aside.mkdir()
    for file in line.database.parent.glob("wearplan.db*"):
        shutil.move(file, aside)
    shutil.copy(copy, line.database)
    line.start()
    stored = ledger.stored()
    assert len(stored) >= known and stored == list(range(len(stored)))
    assert line.cli("export", "events").stdout == events
    assert line.json("schedule")["tasks"]
    ledger.count = len(stored)
    ledger.settle()
