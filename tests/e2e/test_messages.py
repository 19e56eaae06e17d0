"""Messages as plants send them: retained, with wrong clocks, on new topics, past the limits."""

import time

import pytest

from arrivals import caught_up, stored
from harness import at


def probe(topic):
    return {"topic": topic, "format": "number", "machine": "mill1", "signal": "topic:1"}


def values(line, signal):
    return [value for _, value in stored(line, "mill1", signal)]


def test_a_retained_value_is_stored_only_with_a_time(line):
    line.configure({"source probe": probe("oil")})
    gateway = line.broker.client()
    gateway.publish("oil", "40", retain=True)
    gateway.publish(line.root + "readings/mill1/load", "50", retain=True)
    gateway.publish(line.root + "readings/mill1", [{"a": 1}, {"a": 2, "time": at(0)}], retain=True)
    gateway.publish(line.root + "events/mill1", {"part": "belt", "event": "failed"}, retain=True)
    line.start()
    status = caught_up(line, gateway)
    assert (status["readings"]["stored"], status["readings"]["rejected"]) == (1, 0)
    assert (status["events"]["stored"], status["events"]["rejected"]) == (0, 1)

    gateway.publish("oil", "41", retain=True)  # its age is known when it comes live
    caught_up(line, gateway)
    line.stop()
    line.start()
    caught_up(line, gateway)
    assert (values(line, "oil"), values(line, "load"), values(line, "a")) == ([41], [], [2])


@pytest.mark.parametrize("clock", ["wall", "readings"])
def test_a_wrong_clock_moves_no_time_and_ages_no_part(line, clock):
    line.configure(line={"clock": clock}).start()
    gateway = line.broker.client()
    now = time.time()
    wrong = [0, 461, "1970-01-01T00:07:41Z", "2099-01-01T00:00:00Z", 4102444800000]
    for moment in [*wrong, now - 3600, *wrong, now]:
        gateway.publish(line.root + "readings/mill1", {"time": moment, "vibration": 2})
    for moment in wrong:
        gateway.publish(line.root + "events/mill1",
                        {"time": moment, "part": "belt", "event": "failed"})
    status = caught_up(line, gateway)
    assert (status["readings"]["stored"], status["readings"]["rejected"]) == (2, 10)
    assert (status["events"]["stored"], status["events"]["rejected"]) == (0, 5)
    assert status["time"] < time.strftime("%Y-%m-%dT%H:%M", time.gmtime(now + 3600))
    assert all(part["age_hours"] < 2 and not part["failed"] for part in line.ask("parts"))


@pytest.mark.parametrize("change", ["reload", "restart"])
def test_topics_are_added_and_removed_in_a_kept_session(line, change):
    line.broker.stop()
    line.broker.config += "log_type all\n"
    line.broker.start()
    line.configure({"source old": probe("old"), "source kept": probe("kept")}).start()
    gateway = line.broker.client()
    line.configure({"source old": None, "source new": probe("new")})
    if change == "restart":
        line.stop()
        gateway.publish("old", "1")
        gateway.publish("kept", "1")
        line.start()
    else:
        gateway.publish("kept", "1")
        line.ask("reload")
    line.broker.wait_for_log("Sending UNSUBACK")
    line.wait_status(lambda status: status["broker"] == "connected")

    logged = len(line.broker.log)
    for topic in ("old", "kept", "new"):
        gateway.publish(topic, "2")
    assert caught_up(line, gateway)["readings"]["rejected"] == 0
    assert [values(line, name) for name in ("old", "kept", "new")] == [[], [1, 2], [2]]
    sent = [entry for entry in line.broker.log[logged:].splitlines() if "Sending PUBLISH" in entry]
    assert [any(f"'{name}'" in entry for entry in sent) for name in ("old", "new")] == [False, True]


def test_overlapping_sources_store_a_message_once_each(line):
    line.configure({"source a": probe("oil/+"), "source b": dict(probe("+/temp"), signal="b")})
    line.start()
    gateway = line.broker.client()
    gateway.publish("oil/temp", "40")
    counts = caught_up(line, gateway)["readings"]
    assert (counts["stored"], counts["duplicate"]) == (2, 0)


def test_what_is_past_a_limit_is_counted_and_the_flow_goes_on(line):
    line.start()
    gateway = line.broker.client()
    topic = line.root + "readings/mill1"
    for count, payload in enumerate(['{"a":1}' + " " * 5_000_000, "[" * 500_000,
                                     "[" + "{}," * 300_000 + "{}]", {"x" * 129: 1}], 1):
        gateway.publish(topic, payload)
        gateway.publish(topic, {"time": at(count), "a": count})
        counts = caught_up(line, gateway)["readings"]
        assert (counts["stored"], counts["rejected"]) == (count, count)


def test_unknown_signals_and_machines_are_limited_but_crowd_out_no_known_one(line):
    line.start()
    gateway = line.broker.client()
    gateway.publish(line.root + "readings/mill1", {f"s{i}": i for i in range(2050)})
    for number in range(260):
        gateway.publish(line.root + f"readings/stray{number}", {"a": 1}, wait=False)
    status = caught_up(line, gateway)
    assert (status["readings"]["stored"], status["readings"]["rejected"]) == (2048 + 256, 2 + 4)

    for machine in ("mill1", "mill2"):
        gateway.publish(line.root + f"readings/{machine}", {"vibration": 2})
    assert caught_up(line, gateway)["readings"]["stored"] == 2048 + 256 + 2
