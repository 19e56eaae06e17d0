"""The units in systemd/, and what the daemon owes to systemd."""

import os
import re
import signal
import socket
import subprocess
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from faults import Ledger
from harness import BUILD, DEADLINE, SOURCE, at

UNIT = SOURCE / "systemd" / "wearpland.service"
TEMPLATE = SOURCE / "systemd" / "wearpland@.service"


def analyze(*arguments):
    done = subprocess.run(["systemd-analyze", *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def settings(unit, key):
    return re.findall(f"^{key}=(.*)", unit.read_text(), re.MULTILINE)


def system_calls(names):
    calls = set()
    for name in names:
        if name.startswith("@"):
            listing = analyze("syscall-filter", name).splitlines()[1:]
            calls |= system_calls(row.strip() for row in listing if row.strip()[:1] not in "#")
        else:
            calls.add(name)
    return calls


@pytest.mark.once
@pytest.mark.parametrize("unit", [UNIT, TEMPLATE], ids=["plain", "template"])
def test_the_unit_verifies_and_scores_well(unit, tmp_path):
    copy = tmp_path / unit.name.replace("@", "@line2")
    copy.write_text(unit.read_text().replace("/usr/bin/", f"{BUILD}/bin/"))
    assert analyze("verify", "--man=no", "--recursive-errors=no", copy) == ""
    assert "Overall exposure level" in analyze("security", "--offline=true", "--threshold=15", copy)


@pytest.mark.once
def test_the_template_differs_only_in_its_paths():
    plain = TEMPLATE.read_text().replace(" for %i", "").replace("/%i", "").replace("/NAME", "")
    assert plain == UNIT.read_text()


def test_readiness_and_the_watchdog(make_line, make_broker, cleanup):
    line = make_line(make_broker())
    manager = cleanup.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
    manager.bind("")
    manager.settimeout(DEADLINE)

    def expect(word):
        while word not in manager.recv(4096).decode().split("\n"):
            pass

    line.launch(env={"NOTIFY_SOCKET": "@" + manager.getsockname()[1:].decode(),
                     "WATCHDOG_USEC": "200000"})
    expect("READY=1")
    assert line.json("status")["broker"] == "disconnected"
    for _ in range(3):
        expect("WATCHDOG=1")
    for parts in (line.parts_path.read_text(), "bad"):
        line.parts_path.write_text(parts)
        line.process.send_signal(signal.SIGHUP)
        expect("RELOADING=1")
        expect("READY=1")
    line.process.terminate()
    expect("STOPPING=1")
    assert line.wait() == 0


def test_the_journal_gets_levels(make_line, make_broker):
    line = make_line(make_broker())
    line.log_path.touch()
    stream = line.log_path.stat()
    line.start(env={"JOURNAL_STREAM": f"{stream.st_dev}:{stream.st_ino}"}, connected=False)
    line.wait_for_log("<4>cannot connect to the broker")
    line.stop()
    assert {text[:3] for text in line.log.splitlines()} == {"<4>", "<6>"}


@pytest.mark.once
def test_its_system_calls_pass_the_unit_s_filter(replay_line):
    line, trace = replay_line, replay_line.folder / "trace"
    if subprocess.run(["strace", "-o", trace, "true"], capture_output=True).returncode != 0:
        pytest.skip("this system allows no tracing")
    line.configure(mqtt={"host": "localhost"}, http={"listen": "127.0.0.1:0"})
    line.start(wrapper=["strace", "-D", "-f", "-qq", "-o", trace],
               env={"NOTIFY_SOCKET": str(line.folder / "absent"), "WATCHDOG_USEC": "200000"})
    for life in range(4):
        line.send("readings/mill1", [{"time": at(50 * life + age), "vibration": 1 + age / 10}
                                     for age in range(1, 51)])
        for event in ("failed", "renewed"):
            line.send("events/mill1", {"part": "bearing", "event": event})
    status = line.wait_counted(8, "events")
    assert status["types"][0]["trainings"] > 0
    web = HTTPConnection(urlsplit(status["http"]).netloc, timeout=DEADLINE)
    web.request("GET", "/metrics")
    assert web.getresponse().status == 200
    web.close()
    for verb in (["report"], ["reload"], ["backup", line.folder / "copy.db"]):
        line.cli(*verb)
    Ledger(line).settle()
    line.stop()

    text = trace.read_text(errors="replace")
    used = set(re.findall(r"^\d+ +(\w+)\(", text, re.MULTILINE))
    allow, deny = settings(UNIT, "SystemCallFilter")
    allowed = system_calls(allow.split()) - system_calls(deny[1:].split())
    # SQLite gives its files away only when it runs as root, which the unit's daemon never does.
    assert used - allowed <= ({"fchown"} if os.geteuid() == 0 else set())
    assert {"execve", "connect", "accept4", "pwrite64"} <= used
    assert "PROT_WRITE|PROT_EXEC" not in text
    # The C library asks the kernel for its addresses by netlink, and does without if refused.
    families = set(re.findall(r" socket\((\w+)", text)) - {"AF_NETLINK"}
    assert families <= set(settings(UNIT, "RestrictAddressFamilies")[0].split())
