"""Lines, messages and meters for the ingest benchmark."""
import json
import random
import socket
import struct
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tests/e2e"))

from harness import Broker, Line  # noqa: E402

THREE_SIGNALS = ("temperature", "vibration", "energy")
PARTS_A_MACHINE = 24


def parts_list(machines: int) -> str:
    """Each part reads the three default signals, so every message concerns 24 parts."""
    return "machine,part,group,price,change_cost,failure_cost,expected_life\n" + "".join(
        f"mill{machine},part{part},group{part % 5},{200 + 90 * part},100,9000,{900 + 110 * part}\n"
        for machine in range(machines) for part in range(PARTS_A_MACHINE))


@contextmanager
def private_line(machines: int, **settings: str) -> Iterator[Any]:
    """A harness.Line, not yet started, on a broker of its own that queues without limit."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="wearplan-bench.")))
        broker = Broker(folder / "broker")
        stack.callback(broker.close)
        line = Line(folder / "line", broker.start(), parts=parts_list(machines))
        line.configure({f"group group{group}": {"setup_cost": 800} for group in range(5)},
                       line=settings, mqtt={"keepalive": 600})
        stack.callback(line.stop)
        yield line


def packet(kind: int, body: bytes) -> bytes:
    head, size = bytearray([kind]), len(body)
    while size >= 128:
        head.append(size % 128 + 128)
        size //= 128
    return bytes(head) + bytes([size]) + body


def message(topic: str, moment: float, members: dict[str, Any]) -> bytes:
    """A PUBLISH packet at QoS 1. The broker answers each at once, so they may share an id."""
    stamp = datetime.fromtimestamp(moment, timezone.utc).isoformat(timespec="milliseconds")
    payload = json.dumps({"time": stamp, **members}, separators=(",", ":"))
    return packet(0x32, struct.pack(">H", len(topic)) + topic.encode() + b"\0\1" + payload.encode())


def readings(root: str, start: float, step: float, rounds: int, machines: int = 1,
             signals: Sequence[str] = THREE_SIGNALS) -> list[bytes]:
    """A message from each machine every `step` seconds, with steady, noisy values."""
    rng = random.Random(start)
    return [message(f"{root}readings/mill{machine}", start + step * number,
                    {name: round(rng.gauss(40, 1), 3) for name in signals})
            for number in range(rounds) for machine in range(machines)]


def publish(port: int, packets: list[bytes], rate: float | None = None) -> None:
    """Returns once the broker has all. It is a bare socket, to leave the cores to what is timed."""
    with socket.create_connection(("127.0.0.1", port)) as link, link.makefile("rb") as answers:
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        link.sendall(packet(0x10, b"\0\4MQTT\4\2\2\x58\0\5bench"))
        answers.read(4)
        began, size = time.monotonic(), 1 if rate else 500
        for first in range(0, len(packets), size):
            if rate:
                time.sleep(max(0.0, began + first / rate - time.monotonic()))
            chunk = packets[first:first + size]
            link.sendall(b"".join(chunk))
            if len(answers.read(4 * len(chunk))) != 4 * len(chunk):
                raise ConnectionError("the broker closed the connection")


def wait_stored(line: Any, count: int) -> None:
    """Asks seldom, since answering costs the daemon CPU too."""
    while True:
        status = line.ask("status")
        if status["readings"]["rejected"] or status["readings"]["duplicate"]:
            raise RuntimeError(f"not all readings were stored: {status}")
        if status["readings"]["stored"] >= count and not status["busy"]:
            return
        time.sleep(0.1)


def feed(line: Any, packets: list[bytes], signals: int, rate: float | None = None) -> None:
    before = line.ask("status")["readings"]["stored"]
    publish(line.broker.port, packets, rate)
    wait_stored(line, before + len(packets) * signals)


def cpu_seconds(pid: int) -> float:
    """User and system time of all threads, by the clock that clock_getcpuclockid names."""
    return time.clock_gettime(~pid << 3 | 2)


def process_figure(pid: int, file: str, name: str) -> int:
    rows = Path(f"/proc/{pid}/{file}").read_text().splitlines()
    return next(int(row.split()[1]) for row in rows if row.startswith(name + ":"))
