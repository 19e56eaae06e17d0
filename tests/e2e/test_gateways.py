"""Every example in docs/gateways.md, through `wearplan decode` and through a real broker."""

import json
import os
import re
import shlex
from pathlib import Path

import pytest

from arrivals import caught_up, stored
from harness import BUILD, SOURCE, run

PAGE = (SOURCE / "docs" / "gateways.md").read_text()
COMMAND = re.compile(r"^\$ (.*\n(?:    .*\n)*)((?:(?!\$ |```).*\n)*)", re.M)
RECIPES = {part.partition("\n")[0]: part for part in re.split(r"^#+ ", PAGE, flags=re.M)
           if "```console" in part}


def add_sources(line, text):
    with line.config_path.open("a") as config:
        config.writelines(re.findall(r"```ini\n(.*?)```", text, re.S))


def shell(line, command):
    path = f"{BUILD / 'bin'}:{os.environ['PATH']}"
    return run(Path("/bin/sh"), "-c", command, cwd=line.folder, env={**os.environ, "PATH": path})


def messages(line, command):
    """The topics and payloads that a command of the page decodes, the earlier ones first."""
    words = shlex.split(command)
    sent = [words[i + 1].rsplit("=") for i, word in enumerate(words) if word == "--after"]
    sent = [(topic, (line.folder / file).read_text()) for topic, file in sent]
    return [(topic, bytes.fromhex(payload) if "--hex" in words else payload)
            for topic, payload in sent + [(words[-1], words[1])]]


@pytest.mark.parametrize("title", RECIPES)
def test_an_example_prints_what_the_page_shows(make_line, make_broker, title):
    line = make_line(make_broker())
    add_sources(line, RECIPES[title])
    examples = COMMAND.findall(RECIPES[title])
    assert any(shown for _, shown in examples)
    for command, shown in examples:
        assert shell(line, command).stdout == shown


@pytest.mark.parametrize("title", RECIPES)
def test_the_daemon_stores_what_an_example_shows(line, title):
    add_sources(line, RECIPES[title])
    line.start()
    gateway = line.broker.client()
    wanted = []
    for command, _ in COMMAND.findall(RECIPES[title]):
        if "wearplan decode" not in command:
            shell(line, command)
            continue
        shown = json.loads(shell(line, command.rstrip() + " --json").stdout)
        wanted += [row for row in shown if "signal" in row]
        for topic, payload in messages(line, command):
            gateway.publish(topic, payload)

    status = caught_up(line, gateway)
    assert status["readings"]["rejected"] == RECIPES[title].count("\nrejected: ")
    assert status["events"]["stored"] == RECIPES[title].count("/events/mill1")
    assert wanted
    for row in wanted:
        assert any(row["time"] in (None, time) and value == row["value"]
                   for time, value in stored(line, row["machine"], row["signal"])), row


def test_decode_tells_why_nothing_came(make_line, make_broker):
    line = make_line(make_broker())
    topic = line.root + "readings/mil1"
    for payload, flags, cause in [('{"a":1', (), "rejected: the payload is not JSON"),
                                  ('{"a":1}', ("--retained",), "its age is unknown"),
                                  ('{"a":1,"time":"2999-01-01"}', (), "more than a year ahead")]:
        done = line.cli("decode", topic, "--json", *flags, input=payload)
        assert json.loads(done.stdout) == [] and cause in done.stderr

    done = line.cli("decode", topic, "--json", input='{"a":1}')
    assert json.loads(done.stdout) == [{"machine": "mil1", "signal": "a", "time": None, "value": 1}]
    assert "mill1" in done.stderr
    assert "without + or #" in line.cli("decode", "a/#", input="1", status=2).stderr
    assert "hex digits" in line.cli("decode", topic, "--hex", input="1", status=2).stderr
