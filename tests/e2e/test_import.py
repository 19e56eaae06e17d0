"""`wearplan import`, from the file to what the daemon stores and learns."""

import csv
import random
import subprocess

import pytest
from harness import Control, at, data_file, program, wait_until

EVENTS = "time,machine,part,event\n"
LONG = "time,machine,signal,value\n"


def save(line, text, name="history.csv", encoding="utf-8"):
    (line.folder / name).write_text(text, encoding=encoding, newline="")
    return line.folder / name


def exported(line, what="readings"):
    return [tuple(row) for row in csv.reader(line.cli("export", what).stdout.splitlines()[1:])]


def hourly(count):
    return LONG + "".join(f"{at(i / 60)},mill1,vibration,{i % 97 / 8}\n" for i in range(count))


def test_a_spreadsheets_export_is_stored_as_meant(line):
    line.configure(line={"timezone": "Europe/Berlin"}).start()
    path = save(line, "Halle 2\r\n\r\nDate\tTime\tTemperature (°C)\tSchwingung\tNote\tOn\r\n"
                      "05.01.2026\t09:00\t1.041,5\t2,125\tcold start\tTRUE\r\n"
                      "05.01.2026\t09:30\tn/a\tBad\t\t7%\r\n", encoding="utf-16")
    flags = ("--machine", "mill1", "--rename", "schwingung=vibration")
    assert 'give --ignore "Bad"' in line.cli("import", "readings", path, *flags, status=2).stderr
    result = line.json("import", "readings", path, *flags, "--ignore", "bad")
    assert (result["stored"], result["empty"], result["skipped"]) == (4, 1, 1)
    assert '"Note" holds text' in result["warnings"][0]
    assert sorted(exported(line)) == [("2026-01-05T08:00:00Z", "mill1", "on", "1"),
                                      ("2026-01-05T08:00:00Z", "mill1", "temperature", "1041.5"),
                                      ("2026-01-05T08:00:00Z", "mill1", "vibration", "2.125"),
                                      ("2026-01-05T08:30:00Z", "mill1", "on", "7")]


def test_the_hour_that_is_repeated_in_autumn_loses_nothing(line):
    line.start()
    clocks = ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"]
    for machine, step in (("mill1", 1), ("mill2", -1)):
        rows = [f"2025-10-26 {clock},{i}\n" for i, clock in enumerate(clocks)][::step]
        line.cli("import", "readings", "-", "--machine", machine, "--timezone", "Europe/Paris",
                 input="time,energy\n" + "".join(rows))
        assert [(row[0][11:16], row[3]) for row in exported(line) if row[1] == machine] == [
            ("23:30", "0"), ("00:00", "1"), ("00:30", "2"), ("01:00", "3"), ("01:30", "4"),
            ("02:00", "5")]


@pytest.mark.parametrize("what, text, message, flags", [
    ("readings", LONG + "03/04/2026,mill1,a,1", "--day-first or --month-first", ["--day-first"]),
    ("readings", "time;machine;a\n2026-01-05;mill1;1.234", "--decimal", ["--decimal", "comma"]),
    ("readings", "time,a\n2026-01-05,1", "--machine NAME", ["--machine", "mill1"]),
    ("readings", "Zeit,machine,a\n2026-01-05,mill1,1", "--column time=", ["--column", "time=zeit"]),
    ("readings", "time,machine,Name,value\n2026-01-05,mill1,a,1", "--column signal=",
     ["--column", "signal=name"]),
    ("readings", "time,machine,tag,Wert\n2026-01-05,mill1,a,1", "--column value=",
     ["--column", "value=wert"]),
    ("readings", LONG + "2026-01-05,mil1,a,1", '--rename "mil1=mill1"', ["--unknown", "keep"]),
    ("events", EVENTS + "2026-01-05,MILL1,blet,Replaced", '--rename "blet=belt"',
     ["--rename", "part:blet=belt"]),
    ("events", EVENTS + "2026-01-05,mill1,belt,PM", '--rename "PM=renewed"',
     ["--rename", "PM=renewed"]),
    ("events", "time,machine,part\n2026-01-05,mill1,belt", "--event", ["--event", "failed"]),
    ("events", "id," + EVENTS + "7,2026-01-05,mill1,belt,failed\n7,2026-01-06,mill1,belt,failed",
     '--ignore "id"', ["--ignore", "id"]),
])
def test_a_refusal_names_the_flag_that_settles_it(make_line, make_broker, what, text, message,
                                                  flags):
    line = make_line(make_broker())
    command = ("import", what, save(line, text))
    refusal = line.cli(*command, status=2).stderr
    assert "history.csv:" in refusal and message in refusal
    assert line.json(*command, *flags, "--dry-run")["rows"] >= 1
    line.cli(*command, *flags, status=3)


def test_it_is_all_or_nothing_and_can_be_repeated(line):
    line.start()
    for last in (f"{at(999)},mill1,vibration,2..5", "1970-01-01,mill1,a,1", "2999-01-01,mill1,a,1"):
        path = save(line, hourly(6000) + last)
        assert "history.csv:6002: " in line.cli("import", "readings", path, status=2).stderr
    with Control(line.socket_path) as control:
        control.ask("import_begin", what="readings")
        control.ask("import_rows", rows=[[1767571200000000, "mill1", "cut off", 1.0]])
    line.wait_idle()
    assert exported(line) == []
    assert line.json("import", "readings", save(line, hourly(4000)))["stored"] == 4000
    again = line.json("import", "readings", save(line, hourly(6000)))
    assert (again["stored"], again["duplicate"]) == (2000, 4000)
    assert len(exported(line)) == 6000


def test_live_readings_are_stored_meanwhile(line):
    line.start()
    command = [program("wearplan"), "-c", line.config_path, "import", "readings",
               save(line, hourly(60000))]
    sent = 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as importer:
        while importer.poll() is None:
            line.send("readings/mill2", {"time": at(sent / 3600), "energy": sent})
            sent += 1
            wait_until(lambda: line.ask("status")["readings"]["stored"] >= sent, "a live reading")
    assert importer.returncode == 0
    with Control(line.socket_path) as control:  # an import that stays open holds nothing up
        control.ask("import_begin", what="readings")
        control.ask("import_rows", rows=[[1767571200000000, "mill1", "held", 1.0]])
        line.send("readings/mill2", {"time": at(1000), "energy": -1})
        wait_until(lambda: line.ask("export", what="readings", **{"from": at(1000)})["rows"],
                   "the last live reading")
    machines = [row[1] for row in exported(line)]
    assert (machines.count("mill1"), machines.count("mill2")) == (60000, sent + 1)


def test_an_export_imports_to_the_same(line, make_line):
    line.start()
    line.send("readings/mill1", [{"time": at(0.0000001), "=a,\"b\"": -0.1, "Größe; x": 1.234},
                                 {"time": at(1), "energy": 1e-7, "Energy": 1 / 3}])
    line.send("events/mill1", [
        {"time": at(2), "part": "belt", "event": "failed", "id": "-1"},
        {"time": at(2), "part": "belt", "event": "renewed", "condition": "worn"}])
    line.wait_counted(4)
    line.wait_counted(2, "events")
    copy = make_line(line.broker, "line2").start()
    for what, count in (("readings", 4), ("events", 2)):
        text = line.cli("export", what).stdout
        assert copy.json("import", what, "-", input=text)["stored"] == count
        assert line.json("import", what, "-", input=text)["duplicate"] == count
        assert sorted(exported(copy, what)) == sorted(exported(line, what))


@pytest.mark.parametrize("order", [("readings", "events"), ("events", "readings")])
def test_imported_history_trains_the_model(make_line, broker, order):
    line = make_line(broker, parts="machine,part,price,expected_life\nmill1,tool,100,100\n")
    line.configure(line={"clock": "readings"}).start()
    draw, hour = random.Random(1), 0
    files = {"readings": LONG, "events": EVENTS + f"{at(0)},mill1,tool,renewed\n"}
    for life, seen in [(life, life) for life in draw.choices(range(50, 200), k=16)] + [(60, 50)]:
        for age in range(seen):
            level = 2 + max(0, age - life + 40) / 8 + draw.gauss(0, 0.05)
            files["readings"] += f"{at(hour + age)},mill1,vibration,{level:.4f}\n"
        hour += seen
        if seen == life:
            files["events"] += f"{at(hour)},mill1,tool,failed\n{at(hour)},mill1,tool,renewed\n"
    for what in order:
        line.cli("import", what, save(line, files[what]))
    kind, = line.ask("status")["types"]
    assert kind["failed"] == 16 and kind["trainings"] >= 1
    tool, = line.json("parts")
    assert tool["method"] == "mlp"
    assert tool["age_hours"] == pytest.approx(49, abs=1.5)
    assert tool["rul_hours"] == pytest.approx(11, abs=6)  # by age alone, some 70


def test_public_exports_are_read(make_line, broker):
    folder = data_file("exports")
    line = make_line(broker, parts="machine,part,price,expected_life\n" + "".join(
        f"{machine},comp{part},100,1500\n" for machine in range(1, 101) for part in range(1, 5)))
    line.configure(line={"clock": "readings"}).start()
    result = line.json("import", "readings", folder / "paderborn_temp_B01.csv", "--machine", "1",
                       "--rename", "Mean Abs. Temp. T1=temperature")
    assert (result["stored"], result["from"]) == (1131, "2021-10-19T08:46:54Z")
    assert ("2021-10-19T08:46:54Z", "1", "temperature", "21.4377943343186") in exported(line)
    failures = line.json("import", "events", folder / "azure_failures.csv",
                         "--column", "part=failure", "--event", "failed")
    renewals = line.json("import", "events", folder / "azure_maint_log.csv", "--event", "renewed")
    assert (failures["stored"], renewals["stored"]) == (761, 3286)
    assert (renewals["from"], renewals["to"]) == ("2014-06-01T06:00:00Z", "2016-01-01T06:00:00Z")
    assert sum(kind["failed"] for kind in line.ask("status")["types"]) > 740
