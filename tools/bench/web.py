#!/usr/bin/python3
"""What HTTP clients cost ingest: the time to drain a backlog of readings, with and without them.

The line has ten example mills (240 parts). The broker holds the backlog while the daemon is paused,
so that no publisher competes for the processors.
"""
import argparse
import asyncio
import multiprocessing
import signal
import statistics
import time
from typing import Any

from live_line import live_line

MACHINES = 10
SIGNALS = 20
MESSAGES = 900  # below the broker's default queue
BATCH = 20  # times in a message
PATHS = ["metrics", "api/parts", "api/schedule", "schedule.ics", "api/status"]
LOADS = {"None": (0, 0), "500 that never finish a request": (0, 500),
         "50 that ask without pause": (50, 0)}


async def ask_forever(port: int, path: str) -> None:
    reader, writer = await asyncio.open_connection("127.0.0.1", port, limit=1 << 22)
    while True:
        writer.write(f"GET /{path} HTTP/1.1\r\nHost: bench\r\n\r\n".encode())
        head = await reader.readuntil(b"\r\n\r\n")
        await reader.readexactly(int(head.split(b"Content-Length: ")[1].split()[0]))


async def stall_forever(port: int) -> None:
    while True:
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        writer.write(b"GET / HTTP/1.1\r\n")
        await asyncio.gather(reader.read(), return_exceptions=True)
        writer.close()
        await asyncio.sleep(1)


async def clients(port: int, eager: int, stalled: int) -> None:
    await asyncio.gather(*(ask_forever(port, PATHS[n % len(PATHS)]) for n in range(eager)),
                         *(stall_forever(port) for _ in range(stalled)), asyncio.Event().wait())


def run_clients(port: int, eager: int, stalled: int) -> None:
    asyncio.run(clients(port, eager, stalled))


def drain_rate(line: Any) -> float:
    """Readings a second."""
    stored = line.wait_idle()["readings"]["stored"]
    line.process.send_signal(signal.SIGSTOP)
    for number in range(MESSAGES):
        first = 1_767_600_000_000 + stored + number * BATCH
        line.send(f"readings/mill{number % MACHINES + 1}",
                  [{"time": first + step, **{f"s{n}": n + step / 8 for n in range(SIGNALS)}}
                   for step in range(BATCH)], wait=False)
    line.sender.flush()
    began, count = time.perf_counter(), MESSAGES * BATCH * SIGNALS
    line.process.send_signal(signal.SIGCONT)
    while line.ask("status")["readings"]["stored"] < stored + count:
        time.sleep(0.01)
    return count / (time.perf_counter() - began)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds
    rates: dict[str, list[float]] = {name: [] for name in LOADS}
    with live_line(MACHINES) as line:
        line.stop()
        line.configure(http={"listen": "127.0.0.1:0"}).start()
        port = int(line.ask("status")["http"].split(":")[2].strip("/"))
        drain_rate(line)
        for name in list(LOADS) * rounds:
            load = multiprocessing.get_context("spawn").Process(
                target=run_clients, args=(port, *LOADS[name]))
            load.start()
            try:
                time.sleep(1)
                rates[name].append(drain_rate(line))
                if not load.is_alive():
                    raise SystemExit("the HTTP clients failed")
            finally:
                load.kill()
                load.join()
    print("| HTTP clients | Readings a second | Against none |\n|---|---:|---:|")
    for name, values in rates.items():
        rate = statistics.median(values)
        share = rate / statistics.median(rates["None"])
        print(f"| {name} | {round(rate, -3):,.0f} | {share:.2f} |")


if __name__ == "__main__":
    main()
