"""Lines for the tests of what operators see: the CLI, the topics, HTTP and the page."""

import csv
import io
import urllib.error
import urllib.request

from harness import DEADLINE, at

# Markup, a formula, shell syntax, format strings, the calendar's and the metrics' own delimiters,
# and wide characters at length.
ODD_MACHINE = "=1*2 <b>mill"
ODD_PARTS = [
    "<img src=x onerror=document.title='run'>",
    "@SUM(A1) \"quoted\", back\\slash; semi",
    "$(touch run) `touch run` %s%n",
    "主軸受" * 14,
]


def odd_parts_list():
    text = io.StringIO()
    rows = csv.writer(text)
    rows.writerow(["machine", "part", "group", "price", "failure_cost", "expected_life"])
    rows.writerows([ODD_MACHINE, part, "-<i>set-up", 100, 9000, "1000h"] for part in ODD_PARTS)
    return text.getvalue()


def start_scene(line, machine="mill1"):
    """Starts a line whose clock stands at Monday 2026-01-05, 09:00 in Paris, with a schedule."""
    line.configure(line={"clock": "readings", "timezone": "Europe/Paris"},
                   plan={"horizon": 90, "closed": "sat, sun"}, http={"listen": "127.0.0.1:0"})
    line.start()
    line.send(f"readings/{machine}", {"time": at(8), "vibration": 2.25})
    line.wait_status(lambda status: status["schedule"] and not status["busy"], "a schedule")
    return line


def get(line, path):
    """The response, whatever its status."""
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        return direct.open(line.ask("status")["http"] + path, timeout=DEADLINE)
    except urllib.error.HTTPError as refusal:
        return refusal
