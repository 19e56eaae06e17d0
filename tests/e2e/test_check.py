"""`wearplan check` and `wearplan init`."""

import json

import pytest
from harness import SOURCE, run


@pytest.fixture
def idle(make_line, make_broker):
    """A line with neither broker nor daemon running."""
    return make_line(make_broker())


def test_the_example_is_valid():
    done = run("wearplan", "-c", SOURCE / "conf/wearplan.conf", "check", "--json")
    result = json.loads(done.stdout)
    assert (result["ok"], result["parts"], result["groups"]) == (True, 24, 5)
    assert result["warnings"] == []


def test_warnings_leave_it_valid(idle):
    idle.configure({"group spindel": {"setup_cost": 5}})
    idle.parts_path.write_text("machine,part,group,price,expected_life,last_maintained\n"
                               "mill1,belt,spindle,60,1500,2206-01-01\n")
    section, date = idle.json("check")["warnings"]
    assert 'did you mean "spindle"?' in section
    assert "mill1/belt, 2206-01-01, lies in the future" in date
    assert "valid, with 2 warnings" in idle.cli("check").stdout
    assert not idle.database.parent.exists()


@pytest.mark.parametrize("sections, message", [
    ({"plan": {"horizn": 5}}, 'wearplan.conf:13: unknown key "horizn" in [plan]; did you mean'),
    ({"source a": {"topic": "a", "vaule": "@.v"}}, 'wearplan.conf:14: unknown key "vaule"'),
    ({"type belt": {"model": "parts.csv"}}, "[type belt] model: "),
    ({"quality mill1": {"part": "belt", "model": "gone.conf"}}, "gone.conf: No such file"),
    ({"mqtt": {"ca_file": "parts.csv"}}, "holds no CERTIFICATE"),
    ({"mqtt": {"username": "u", "password_file": "gone"}}, "password_file: cannot read"),
])
def test_what_would_stop_the_daemon_is_found(idle, sections, message):
    idle.configure(sections)
    assert message in idle.cli("check", status=2).stderr
    result = idle.json("check", status=2)
    assert not result["ok"] and message in result["error"]


def test_a_model_must_find_its_signals(idle):
    runs = idle.folder / "runs.csv"
    runs.write_text("unit,time,wear\n" + "".join(
        f"{unit},{age},{age / (20 + unit)}\n" for unit in range(4) for age in range(1, 21 + unit)))
    run("wearplan-study", "train", runs, "-o", idle.folder / "belt.model")
    idle.configure({"type belt": {"model": "belt.model"}})
    assert "wear" in idle.cli("check", status=2).stderr
    idle.configure({"type belt": {"signals": "wear"}})
    assert idle.json("check")["ok"]


def test_init_never_overwrites(tmp_path):
    run("wearplan", "init", cwd=tmp_path)
    assert json.loads(run("wearplan", "check", "--json", cwd=tmp_path).stdout)["warnings"] == []
    config, parts = tmp_path / "wearplan.conf", tmp_path / "parts.csv"
    config.write_text("mine")
    parts.write_text("mine too")
    assert "exists already" in run("wearplan", "init", cwd=tmp_path, status=2).stderr
    assert config.read_text() == "mine"
    config.unlink()
    assert "kept your parts.csv" in run("wearplan", "init", cwd=tmp_path).stdout
    assert parts.read_text() == "mine too"


def test_what_init_writes_gives_a_schedule(line):
    folder = line.folder / "new" / ("deep" * 30)
    run("wearplan", "init", folder, "--name", "a/b", status=2)
    run("wearplan", "init", folder, "--name", "Hall 2 ; east", "--machine", "=Fräse, alt")
    line.config_path, line.socket_path = folder / "wearplan.conf", folder / "state/control.sock"
    text = line.config_path.read_text().replace("1883", str(line.broker.port))
    line.config_path.write_text(text.replace("localhost", "127.0.0.1") + "[http]\nlisten = off\n")
    assert line.json("check")["warnings"] == []
    schedule = line.start().json("schedule")
    assert schedule["line"] == "Hall 2 ; east"
    assert schedule["tasks"]
    assert {entry["machine"] for entry in schedule["tasks"] + schedule["later"]} == {"=Fräse, alt"}
