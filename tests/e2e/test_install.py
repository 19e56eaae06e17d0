"""`cmake --install` and the Debian package, used outside the checkout by an ordinary user."""

import fcntl
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from harness import BUILD, SOURCE, at, run

pytestmark = pytest.mark.once

PROGRAMS = {"wearplan": 1, "wearplan-study": 1, "wearplan-sim": 1, "wearpland": 8}
NOBODY = 65534
AS_USER = {"user": NOBODY, "group": NOBODY, "extra_groups": []} if os.geteuid() == 0 else {}


def output_of(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def from_build(*command):
    """Installing writes into the build folder, so one test at a time does it."""
    with open(BUILD / "install.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        output_of(*command, cwd=BUILD, umask=0o022)


@pytest.fixture
def outside(cleanup):
    """A folder that any user may enter, unlike pytest's own."""
    folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="wearplan ")))
    folder.chmod(0o755)
    return folder


def do_the_main_job(prefix, outside, make_line, broker):
    """On the installed example: a climb toward a limit brings the part's task forward."""
    line = make_line(broker, folder=outside / "line")
    line.programs = prefix / "bin"
    examples = prefix / "share/wearplan/examples"
    shutil.copy(examples / "parts.csv", line.parts_path)
    line.config_path.write_text(
        (examples / "wearplan.conf").read_text()
        .replace("[line]", "[line]\nclock = readings").replace("127.0.0.1:8480", "off")
        .replace("localhost", "127.0.0.1").replace("1883", str(broker.port)))
    if AS_USER:
        os.chown(line.folder, NOBODY, NOBODY)
    line.cli("check", cwd="/", **AS_USER)
    hmi = line.start(cwd="/", **AS_USER).watch()
    assert line.database.stat().st_uid != 0

    line.send("readings/mill1", [
        {"time": at(hour), "energy": 9, "coolant_vibration": 2 + max(0, hour - 300) * 0.045}
        for hour in range(401)])
    line.wait_counted(802)
    schedule = line.json("schedule", cwd="/", **AS_USER)
    hmi.wait_for("schedule", lambda published: published == schedule)
    assert any("pump" in task["part"] and "coolant" in task["groups"] and task["period"] <= 2
               for task in schedule["tasks"])
    line.stop()


def test_an_install(outside, make_line, broker):
    prefix = outside / "opt"
    from_build("cmake", "--install", ".", "--prefix", prefix)
    do_the_main_job(prefix, outside, make_line, broker)
    for unit in (prefix / "lib/systemd/system").iterdir():
        assert f'ExecStart="{prefix}/bin/wearpland"' in unit.read_text()

    for name, section in PROGRAMS.items():
        path = prefix / f"share/man/man{section}/{name}.{section}.gz"
        page = output_of("man", "--warnings", "-l", path, env={**os.environ, "MANWIDTH": "200"})
        usage = run(prefix / "bin" / name, "--help").stdout
        assert "warning:" not in page
        for flag_or_verb in re.findall(r"--[a-z-]+|(?<=\n  )\w+", usage):
            assert flag_or_verb in page
    assert "[plan]" in output_of("man", "-l", prefix / "share/man/man5/wearplan.conf.5.gz")

    # The library's headers stand alone, and its pkg-config file is enough to link it.
    library = shutil.copytree(prefix, broker.folder / "library")
    source = outside / "user.c"
    source.write_text("".join(f"#include <wearplan/{header.name}>\n"
                              for header in (library / "include/wearplan").iterdir())
                      + "int main(void) { return 0; }\n")
    flags = output_of("pkg-config", "--cflags", "--libs", next(library.rglob("wearplan.pc")))
    output_of("cc", source, "-o", outside / "user", "-Wl,-u,wp_planner_solve", *flags.split())


def test_the_debian_package(outside, make_line, broker, tmp_path):
    from_build("cpack", "-B", tmp_path)
    [package] = tmp_path.glob("wearplan_*.deb")
    depends = output_of("dpkg-deb", "--field", package, "Depends")
    for library in ("libmosquitto1", "libsqlite3-0", "libglpk40", "libuv1", "libgsl", "tzdata"):
        assert library in depends
    assert "-dev" not in depends and not re.search(r"\bmosquitto\b|python", depends)

    root = outside / "root"
    output_of("dpkg-deb", "--raw-extract", package, root)
    for path in ("lib/systemd/system/wearpland@.service", "share/man/man8/wearpland.8.gz",
                 "share/bash-completion/completions/wearplan", "share/doc/wearplan/copyright"):
        assert (root / "usr" / path).is_file()
    assert ((root / "usr/lib/systemd/system/wearpland.service").read_text()
            == (SOURCE / "systemd/wearpland.service").read_text())
    do_the_main_job(root / "usr", outside, make_line, broker)

    # The maintainer scripts, on this folder as their root.
    (root / "etc").mkdir()
    in_root = {"env": {**os.environ, "DPKG_ROOT": str(root)}}
    output_of(root / "DEBIAN/postinst", "configure", **in_root)
    assert (root / "etc/passwd").read_text().startswith("wearplan:")
    config = root / "etc/wearplan/wearplan.conf"
    assert "\nstate_dir = /var/lib/wearplan " in config.read_text()
    run(root / "usr/bin/wearplan", "-c", config, "check")
    config.write_text("edited")
    for script, action in (("postinst", "configure"), ("prerm", "remove"), ("postrm", "purge")):
        output_of(root / "DEBIAN" / script, action, **in_root)
    assert config.read_text() == "edited"
