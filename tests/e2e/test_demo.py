"""tools/demo, cut short: it tells a true story, and leaves nothing behind."""

import json
import os
import re
import signal
import subprocess
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest

from harness import BUILD, DEADLINE, SOURCE, run, wait_until
from test_sim import RUNS

pytestmark = pytest.mark.once

DEMO = SOURCE / "tools" / "demo"


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """Where the demo makes its folder. Nothing may be left there, or be running from there."""
    folder = tmp_path / "scratch space"
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setenv("WEARPLAN_BIN", str(BUILD / "bin"))
    yield folder
    assert processes_in(folder) == []
    assert list(folder.iterdir()) == []


def processes_in(folder):
    found = []
    for path in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            found += [path] * (os.fsencode(folder) in path.read_bytes())
        except OSError:
            continue
    return found


def get(address):
    return build_opener(ProxyHandler({})).open(address, timeout=DEADLINE).read()


def page_in(text):
    return re.search(r"http://127\.0\.0\.1:\d+/", text)[0]


def test_it_shows_learning_and_reasons_and_ends(scratch):
    told = run(DEMO, "--for", "26w", "--seconds", 0).stdout
    assert re.search(r"schedule +revision \d+: mill\d/\w+: failure expected .* (sooner|later)",
                     told)
    assert re.search(r"RUL now .* the hidden truth is", told)
    assert re.search(r"crew +mill\d: re(newed|paired)", told)
    assert re.search(r"learning +\w+: after \d+ li", told)
    assert "$ wearplan explain mill1/bearing" in told


def test_it_replays_a_file(scratch, tmp_path):
    (tmp_path / "my runs.csv").write_text(RUNS)
    told = run(DEMO, "--replay", "my runs.csv", "--seconds=0", cwd=tmp_path).stdout
    assert re.findall(r"rig/unit failed at (\d+) h", told) == ["30", "40", "35"]


def test_ctrl_c_cleans_up(scratch):
    # Run in the background, the tests inherit SIGINT as ignored, and a shell cannot trap it then.
    with subprocess.Popen(["env", "--default-signal", DEMO, "--seconds", "600"], text=True,
                          stdout=subprocess.PIPE, start_new_session=True) as demo:
        try:
            page = page_in(next(line for line in demo.stdout if "http://" in line))
            assert b"<html" in get(page).lower()
            wait_until(lambda: len(processes_in(scratch)) == 3, "broker, daemon and simulator")
        finally:
            os.killpg(demo.pid, signal.SIGINT)
        assert demo.wait(DEADLINE) == 130


def test_keep_leaves_it_running_until_stopped(scratch):
    told = run(DEMO, "--keep", "--for", "1w", "--seconds", 0).stdout
    try:
        assert len(processes_in(scratch)) == 3
        assert json.loads(get(page_in(told) + "api/schedule"))["revision"] >= 7
        offered = [line for line in told.splitlines() if re.match("  (export|wearplan) ", line)]
        assert len(offered) > 3
        run(Path("/bin/bash"), "-ec", "\n".join(offered))
    finally:
        run(Path("/bin/bash"), "-c", told.splitlines()[-1])


@pytest.mark.parametrize("flags, message", [
    (["--kep"], "unknown option --kep"),
    (["--replay"], "needs a value"),
    (["--replay", "missing.csv"], "missing.csv"),
    (["--replay", SOURCE / "conf" / "parts.csv"], "parts.csv"),
    (["--for", "long"], "--for"),
])
def test_bad_input_is_refused(scratch, flags, message):
    assert message in run(DEMO, *flags, status=2).stderr
