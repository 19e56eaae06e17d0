#!/usr/bin/python3
"""From an event, or a reading that passes the threshold, to the schedule at a subscriber.

Ten example mills (240 parts, `risk`) run in closed loop on a real broker, beside a stream of other
readings. One subscriber stamps the arrival of each cause, and of the revision that names it.
"""
import argparse
import json
import multiprocessing
import random
import statistics
import subprocess
import time
from multiprocessing.synchronize import Event
from typing import Any

import paho.mqtt.client as mqtt

from live_line import live_line, simulator

MACHINES = 10
STEP_HOURS = 2
# A revision is matched to a reading by its time, which is sound while it comes within a step.
SECONDS_A_STEP = 0.25
SECONDS_BETWEEN_EVENTS = 0.73

Arrival = tuple[float, str, bytes]


def send_other_readings(port: int, root: str, rate: float, done: Event) -> None:
    client = mqtt.Client()
    client.connect("127.0.0.1", port)
    client.loop_start()
    began, count = time.monotonic(), 0
    while not done.wait(max(0.0, began + count / rate - time.monotonic())):
        # Bare numbers take the line's time, so within a step each needs a signal of its own.
        client.publish(f"{root}readings/mill{count % MACHINES + 1}/other{count % 397}", count, 1)
        count += 1
    client.loop_stop()


def record(line: Any, seconds: float) -> list[Arrival]:
    arrivals: list[Arrival] = []
    subscriber = line.watch("readings/+", "events/+", "schedule")
    subscriber.paho.on_message = lambda _client, _data, message: arrivals.append(
        (time.perf_counter(), message.topic.removeprefix(line.root), message.payload))
    parts, chance = line.ask("parts"), random.Random(1)
    hours = round(seconds / SECONDS_A_STEP) * STEP_HOURS
    command = simulator(line, "--step", f"{STEP_HOURS}h", "--for", f"{hours}h",
                        "--seconds", str(seconds))
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as sim:
        while sim.poll() is None:
            time.sleep(SECONDS_BETWEEN_EVENTS)
            part = chance.choice(parts)
            line.send(f"events/{part['machine']}", {"part": part["part"], "event": "renewed"})
    if sim.returncode != 0:
        raise SystemExit("the simulator failed")
    return arrivals


def delays(arrivals: list[Arrival]) -> dict[str, list[float]]:
    """Milliseconds, by the kind of cause."""
    found: dict[str, list[float]] = {"An event": [], "A reading that passes the threshold": []}
    events: dict[str, float] = {}
    readings: dict[tuple[str, str], float] = {}
    for arrived, topic, payload in arrivals:
        kind, _, machine = topic.partition("/")
        message = json.loads(payload)
        if kind == "events":
            events[f"{machine}/{message['part']}"] = arrived
        elif kind == "readings":
            readings[machine, message["time"]] = arrived
        else:
            part, _, what = message["reason"].partition(": ")
            reading = part.partition("/")[0], message["time"]
            if what.startswith("failure expected") and reading in readings:
                found["A reading that passes the threshold"].append(arrived - readings[reading])
            elif what.startswith(("renewed", "repaired", "failed")) and part in events:
                found["An event"].append(arrived - events.pop(part))
    return {cause: [1000 * delay for delay in values] for cause, values in found.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="of measuring")
    parser.add_argument("--rate", type=float, default=500, help="other readings a second")
    parser.add_argument("--warm-up", default="30w", help="of the line's time, at full speed")
    args = parser.parse_args()
    with live_line(MACHINES) as line:
        subprocess.run(simulator(line, "--step", f"{STEP_HOURS}h", "--for", args.warm_up),
                       check=True, stdout=subprocess.DEVNULL)
        before = line.wait_status(lambda status: not status["busy"], deadline=600)
        spawner = multiprocessing.get_context("spawn")
        done = spawner.Event()
        other = spawner.Process(target=send_other_readings,
                                args=(line.broker.port, line.root, args.rate, done))
        other.start()
        try:
            arrivals = record(line, args.seconds)
        finally:
            done.set()
            other.join()
        after = line.ask("status")

    print("| Cause | Revisions | Median, ms | 90th percentile | Longest |\n" + "| --- " * 5 + "|")
    for cause, values in delays(arrivals).items():
        print(f"| {cause} | {len(values)} | {statistics.median(values):.1f} | "
              f"{statistics.quantiles(values, n=10, method='inclusive')[-1]:.1f} | "
              f"{max(values):.1f} |")
    rate = (after["readings"]["stored"] - before["readings"]["stored"]) / args.seconds
    print(f"\n{after['parts']} parts, {after['schedule']['tasks']} of them with a task; "
          f"{rate:,.0f} readings stored a second meanwhile.")


if __name__ == "__main__":
    main()
