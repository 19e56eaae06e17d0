#!/usr/bin/python3
"""What one line costs and sends up its bridge, and what 1,000 of them cost the plant's broker."""
import argparse
import json
import struct
import time
from typing import Any

from ingest_load import (THREE_SIGNALS, cpu_seconds, feed, packet, private_line, process_figure,
                         publish, readings)

BRIDGED = ("status", "schedule/#", "rul/#", "flat/#", "spares", "alerts")
Message = tuple[str, bytes]


def as_sent(received: list[tuple[str, Any]]) -> list[Message]:
    return [(topic, json.dumps(payload, separators=(",", ":")).encode())
            for topic, payload in received]


def for_lines(messages: list[Message], count: int) -> list[bytes]:
    """Retained PUBLISH packets at QoS 1, as that many lines would send them."""
    topics = ((f"wearplan/copy{line}/{topic}".encode(), payload)
              for topic, payload in messages for line in range(count))
    return [packet(0x33, struct.pack(">H", len(topic)) + topic + b"\0\1" + payload)
            for topic, payload in topics]


def size(messages: list[Message]) -> int:
    return sum(map(len, for_lines(messages, 1)))


def resident_megabytes(pid: int) -> float:
    return process_figure(pid, "status", "VmRSS") * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=1000)
    parser.add_argument("--seconds", type=int, default=130)
    args = parser.parse_args()
    with private_line(1) as line:
        bridge = line.start().watch(*BRIDGED)
        bridge.wait_for("spares")
        retained = as_sent(list(dict(bridge.received).items()))
        bridge.received.clear()
        before = cpu_seconds(line.process.pid)
        feed(line, readings(line.root, time.time(), 1, args.seconds), len(THREE_SIGNALS), 1)
        flow = as_sent(list(bridge.received))
        print(f"A line: {(cpu_seconds(line.process.pid) - before) / args.seconds:.2%} of a core, "
              f"{resident_megabytes(line.process.pid):.1f} MB; {len(retained)} retained topics of "
              f"{size(retained) / 1e3:.1f} kB; {len(flow) / args.seconds:.2f} messages and "
              f"{size(flow) / args.seconds:.0f} bytes a second.")

        line.stop()
        broker = line.broker.process.pid
        publish(line.broker.port, for_lines(retained, args.lines))
        before = cpu_seconds(broker)
        publish(line.broker.port, for_lines(flow, args.lines))
        share = (cpu_seconds(broker) - before) / args.seconds
        began = time.monotonic()
        listed = len(line.json("fleet"))
        print(f"The broker of {args.lines:,}: {share:.1%} of a core, "
              f"{resident_megabytes(broker):.0f} MB; fleet lists {listed:,} lines in "
              f"{time.monotonic() - began:.2f} s.")


if __name__ == "__main__":
    main()
