"""What a plant might write for itself: paho and sqlite3, committing in batches, predicting nothing.

Usage: consumer.py PORT TOPIC COUNT DATABASE. Prints "ready", and "done" after each COUNT messages.
"""
import json
import sqlite3
import sys
from datetime import datetime
from typing import Any

import paho.mqtt.client as mqtt
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

BATCH = 1000  # messages a commit


def main(port: str, topic: str, count: str, path: str) -> None:
    database = sqlite3.connect(path)
    database.executescript("""
        PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
        CREATE TABLE reading (time INTEGER, channel INTEGER, value REAL,
                              PRIMARY KEY (time, channel)) WITHOUT ROWID""")
    channels: dict[tuple[str, str], int] = {}
    rows: list[tuple[int, int, float]] = []
    received, total = 0, int(count)

    def on_message(_client: Any, _data: Any, message: Any) -> None:
        nonlocal received
        sample, name = json.loads(message.payload), message.topic
        time = int(datetime.fromisoformat(sample.pop("time")).timestamp() * 1e6)
        for signal, value in sample.items():
            rows.append((time, channels.setdefault((name, signal), len(channels)), value))
        received += 1
        if received % BATCH == 0 or received % total == 0:
            with database:
                database.executemany("INSERT OR IGNORE INTO reading VALUES (?, ?, ?)", rows)
            rows.clear()
        if received % total == 0:
            print("done", flush=True)

    versions = getattr(mqtt, "CallbackAPIVersion", None)
    client = mqtt.Client(*([versions.VERSION1] if versions else []), protocol=mqtt.MQTTv5)
    client.on_connect = lambda *_: client.subscribe(topic, 1)
    client.on_subscribe = lambda *_: print("ready", flush=True)
    client.on_message = on_message
    window = Properties(PacketTypes.CONNECT)
    window.ReceiveMaximum = BATCH
    client.connect("127.0.0.1", int(port), keepalive=600, properties=window)
    client.loop_forever()


if __name__ == "__main__":
    main(*sys.argv[1:])
