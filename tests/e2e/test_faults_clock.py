"""The computer's clock stepping while the daemon runs."""

from datetime import datetime, timedelta, timezone

import pytest

from faults import Ledger


def moment(text):
    return datetime.fromisoformat(text.replace("Z", "+00:00"))


@pytest.mark.parametrize("days", [400, 3, -3, -400])
def test_a_step_ages_no_part_and_loses_no_reading(line, dials, days):
    line.start(env=dials.env)
    ledger = Ledger(line, datetime.now(timezone.utc), timedelta(milliseconds=1))
    ledger.send(10)
    ledger.settle()
    revision = line.wait_idle()["schedule"]["revision"]

    for step in (timedelta(days=days), timedelta(0)):
        dials.clock_step = int(step.total_seconds())
        now = datetime.now(timezone.utc) + step
        line.wait_status(lambda status: abs(moment(status["time"]) - now) < timedelta(hours=1)
                         and status["schedule"]["revision"] > revision and not status["busy"],
                         "a schedule for the new time")
        schedule = line.json("schedule")
        revision = schedule["revision"]
        assert all(moment(task["start"]) > now for task in schedule["tasks"])
        assert all(0 <= part["age_hours"] < 1 for part in line.json("parts"))
        line.send("readings/mill2/vibration", 2)
    assert line.wait_counted(13)["readings"]["rejected"] == 0
    ledger.settle()
