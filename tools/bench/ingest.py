"""Ingest: CPU beside two peers, memory, disk, growth, and the effect of history.

Usage: /usr/bin/python3 tools/bench/ingest.py [cpu|memory|disk|growth|history ...]
Needs a build with -DWEARPLAN_TESTS=ON. Each part prints its table of docs/performance.md.
"""
import os
import random
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

from ingest_load import (PARTS_A_MACHINE, THREE_SIGNALS, cpu_seconds, feed, message, private_line,
                         process_figure, publish, readings, wait_stored)

HOUR, DAY, MB = 3600, 86400, 1e6
LONG_AGO = 1_700_000_000.0
HUNDRED_SIGNALS = THREE_SIGNALS + tuple(f"signal{number}" for number in range(97))


def table(header: list[str], rows: list[list[str]]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(row) + " |")
    print(flush=True)


def microseconds_a_message(process: Any, port: int, packets: list[bytes], rate: float | None,
                           wait: Callable[[], object]) -> float:
    """Without a rate, the consumer is held still while a backlog forms, and then drains it."""
    if not rate:
        process.send_signal(signal.SIGSTOP)
    before = cpu_seconds(process.pid)
    try:
        publish(port, packets, rate)
    finally:
        process.send_signal(signal.SIGCONT)
    wait()
    return (cpu_seconds(process.pid) - before) * 1e6 / len(packets)


def daemon_cpu(line: Any, packets: list[bytes], rate: float | None = None) -> float:
    count = line.ask("status")["readings"]["stored"] + len(THREE_SIGNALS) * len(packets)
    return microseconds_a_message(line.process, line.broker.port, packets, rate,
                                  lambda: wait_stored(line, count))


def consumer_cpu(consumer: str, clock: str, count: int, rate: float | None) -> float:
    with private_line(1, clock=clock) as line:
        step = 0.001 if clock == "wall" else 10
        packets = readings(line.root, time.time() - step * count, step, count)
        if consumer == "wearpland":
            return daemon_cpu(line.start(), packets, rate)
        place = [str(line.broker.port), line.root + "readings/#", str(count)]
        script = Path(__file__).parent / "ingest_peers/consumer.py"
        command = ([sys.executable, script, *place, line.folder / "peer.db"]
                   if consumer == "python" else [line.programs / "bench-idle-subscriber", *place])
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as peer:
            def expect(word: str) -> None:
                if not peer.stdout or peer.stdout.readline().strip() != word:
                    raise RuntimeError(f"the {consumer} consumer did not get {word}")
            try:
                expect("ready")
                return microseconds_a_message(peer, line.broker.port, packets, rate,
                                              lambda: expect("done"))
            finally:
                peer.kill()


def cpu() -> None:
    rows = []
    for load, clock, count, rate in [("A backlog of 40,000", "wall", 40000, None),
                                     ("A replay of 40,000, 10 s apart", "readings", 40000, None),
                                     ("1,000 a second, live", "wall", 3000, 1000)]:
        rounds = [[consumer_cpu(consumer, clock, count, rate)
                   for consumer in ("wearpland", "python", "idle")] for _ in range(3)]
        ours, python, idle = (float(median(column)) for column in zip(*rounds))
        rows.append([load, f"{ours:.1f}", f"{python:.1f}", f"{idle:.1f}", f"{ours / python:.2f}",
                     f"{ours / idle:.2f}"])
    table(["Messages", "wearpland, µs", "Python, µs", "Idle, µs", "÷ Python", "÷ idle"], rows)


def wear_out(line: Any, machines: int, days: int) -> None:
    """Hourly readings, with parts that fail and are renewed, so that it trains and solves."""
    rng = random.Random(1)
    for day in range(0, days, 10):
        start = LONG_AGO + day * DAY
        feed(line, readings(line.root, start, HOUR, 240, machines), len(THREE_SIGNALS))
        publish(line.broker.port, [
            message(f"{line.root}events/mill{machine}", start + 239 * HOUR + delay,
                    {"part": f"part{part}", "event": event})
            for machine in range(machines) for part in rng.sample(range(PARTS_A_MACHINE), 3)
            for delay, event in enumerate(["failed", "renewed"])])
    line.wait_counted(days // 10 * machines * 6, "events")


def memory() -> None:
    with private_line(10, clock="wall") as line:
        line.start()
        feed(line, readings(line.root, time.time() - 2000, 1, 2000, 10), len(THREE_SIGNALS))
        rows = [["After 20,000 messages", *resident(line)]]
        line.send("readings/mill0", "[" + "{}," * 49000 + "{}]")
        line.wait_counted(1, outcomes=("rejected",))
        rows.append(["Then a message of 49,000 empty objects", *resident(line)])
    with private_line(10, clock="readings") as line:
        wear_out(line.start(), 10, 100)
        status = line.ask("status")
        trainings = sum(kind["trainings"] for kind in status["types"])
        rows.append([f"After 100 days: 300 failures, {trainings} trainings, "
                     f"{status['solver']['solves']} solves", *resident(line)])
    table(["240 parts", "Resident, MB", "Peak, MB"], rows)


def resident(line: Any) -> list[str]:
    return [f"{process_figure(line.process.pid, 'status', name) * 1024 / MB:.1f}"
            for name in ("VmRSS", "VmHWM")]


def file_sizes(line: Any) -> tuple[int, int]:
    log = Path(f"{line.database}-wal")
    return line.database.stat().st_size, log.stat().st_size if log.exists() else 0


def disk() -> None:
    rows = []
    for load, rounds, rate in [("Each signal once a second, for 30 s", 30, 10),
                               ("A backlog of a million readings", 1000, None)]:
        with private_line(10) as line:
            line.start().stop()
            empty = sum(file_sizes(line))
            line.start()
            pid, count = line.process.pid, rounds * 1000
            written = -process_figure(pid, "io", "write_bytes")
            feed(line, readings(line.root, time.time() - (0 if rate else rounds), 1, rounds, 10,
                                HUNDRED_SIGNALS), 100, rate)
            line.process.terminate()  # its last checkpoint counts too, so it is read as a zombie
            os.waitid(os.P_PID, pid, os.WEXITED | os.WNOWAIT)
            written += process_figure(pid, "io", "write_bytes")
            line.stop()
            rows.append([load, f"{(sum(file_sizes(line)) - empty) / count:.1f}",
                         f"{written / count:.0f}"])
    table(["1,000 signals", "Bytes on disk a reading", "Bytes written a reading"], rows)


def growth() -> None:
    rows = []
    with private_line(1, clock="readings", keep_readings="7d") as line:
        line.start()
        for day in range(0, 200, 2):
            feed(line, readings(line.root, LONG_AGO + day * DAY, 600, 288, 1, HUNDRED_SIGNALS), 100)
            if day + 2 in (10, 20, 50, 100, 150, 200):
                rows.append([str(day + 2), f"{(day + 2) * 14400:,}",
                             *(f"{size / MB:.1f}" for size in file_sizes(line))])
    table(["Day", "Readings so far", "Database, MB", "WAL, MB"], rows)


def start_up(line: Any) -> tuple[float, float]:
    """Milliseconds of wall time and of CPU until the daemon is connected and idle."""
    line.stop()
    began = time.monotonic()
    line.launch()
    while not line.socket_path.exists():
        time.sleep(0.001)
    line.wait_status(lambda status: status["broker"] == "connected" and not status["busy"])
    return (time.monotonic() - began) * 1e3, cpu_seconds(line.process.pid) * 1e3


def history() -> None:
    sizes, count = (300_000, 3_000_000), 20000
    with private_line(1, keep_readings="forever") as small, \
            private_line(1, keep_readings="forever") as large:
        now = time.time()
        for line, size in zip((small, large), sizes):
            rounds = size // 100
            feed(line.start(), readings(line.root, now - HOUR - 60 * rounds, 60, rounds, 1,
                                        HUNDRED_SIGNALS), 100)
        runs = [[(*start_up(line),
                  daemon_cpu(line, readings(line.root, now - HOUR + 100 * run, 0.001, count)))
                 for line in (small, large)] for run in range(7)]
    less, more = ([median(column) for column in zip(*side)] for side in zip(*runs))
    names = ["Start-up, ms", "Start-up, ms of CPU", "Ingest, µs of CPU a message"]
    table(["Stored readings", *(f"{size:,}" for size in sizes), "Ratio"],
          [[name, f"{a:.1f}", f"{b:.1f}", f"{b / a:.2f}"] for name, a, b in zip(names, less, more)])


if __name__ == "__main__":
    parts = {part.__name__: part for part in (cpu, memory, disk, growth, history)}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    for name in sys.argv[1:] or parts:
        parts[name]()
