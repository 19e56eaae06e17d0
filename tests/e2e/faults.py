"""Ways to make things go wrong, and to check that nothing was lost."""

import csv
import ctypes
import mmap
import os
import select
import socket
import sqlite3
import threading
from contextlib import closing, suppress
from datetime import timedelta

from harness import BUILD, EPOCH

NAME_UNKNOWN, NAME_HANGS, NAME_IS_LOOPBACK = range(3)
KILL = 0  # in place of an errno
FOREVER = 2**62


class Dials(ctypes.Structure):
    """Shared with tools/faults/faults.c in a daemon started with `env=dials.env`."""

    _fields_ = [(name, ctypes.c_int64) for name in (
        "writes", "first_bad", "last_bad", "failure", "clock_step", "name_server", "lookups")]

    @classmethod
    def create(cls, folder):
        path = folder / "dials"
        path.write_bytes(bytes(ctypes.sizeof(cls)))
        with open(path, "r+b") as file:
            dials = cls.from_buffer(mmap.mmap(file.fileno(), 0))
        dials.env = {"LD_PRELOAD": str(BUILD / "tests" / "libwearplan_faults.so"),
                     "WEARPLAN_FAULTS": str(path),
                     "ASAN_OPTIONS": os.environ["ASAN_OPTIONS"] + ":verify_asan_link_order=0"}
        return dials

    def fail_writes(self, failure, nth=1, count=FOREVER):
        """From the nth write to come."""
        self.last_bad = 0
        self.failure = failure
        self.first_bad = self.writes + nth
        self.last_bad = self.first_bad + count - 1

    def mend_writes(self):
        self.last_bad = 0


class Relay:
    """Stands between clients and a broker on loopback, as a network that can fail."""

    def __init__(self, broker_port):
        self.broker_port = broker_port
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.port = self.listener.getsockname()[1]
        self.greet = lambda first_packet: None  # bytes: answer so, and hang up
        self.cut = False  # hang up on everyone
        self.connections = 0
        self._silent_below = 0
        self._open = True
        self._threads = [threading.Thread(target=self._accept)]
        self._threads[0].start()

    def go_silent(self, for_good=False):
        """Present connections stay open but carry nothing; later ones too, if `for_good`."""
        self._silent_below = FOREVER if for_good else self.connections

    def _accept(self):
        while self._open:
            if select.select([self.listener], [], [], 0.05)[0]:
                client, _ = self.listener.accept()
                self._threads.append(threading.Thread(target=self._serve,
                                                      args=(client, self.connections)))
                self.connections += 1
                self._threads[-1].start()

    def _serve(self, client, number):
        with client, suppress(OSError):
            client.settimeout(60)
            answer = self.greet(client.recv(4096, socket.MSG_PEEK))
            if answer is not None:
                client.recv(4096)
                client.sendall(answer)
                return
            with socket.create_connection(("127.0.0.1", self.broker_port)) as server:
                self._carry({client: server, server: client}, number)

    def _carry(self, other_end, number):
        for end in other_end:
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        while self._open and not self.cut:
            for end in select.select(list(other_end), [], [], 0.05)[0]:
                data = end.recv(65536)
                if not data:
                    return
                if number >= self._silent_below:
                    other_end[end].sendall(data)

    def close(self):
        self._open = False
        for thread in self._threads:
            thread.join()
        self.listener.close()


class Ledger:
    """Sends readings that are all different, to tell at the end whether each was stored once."""

    def __init__(self, line, start=EPOCH, step=timedelta(seconds=1), sender=None):
        self.line, self.start, self.step, self.sender = line, start, step, sender
        self.count = 0

    def send(self, count):
        sender = self.sender or self.line.sender
        for number in range(self.count, self.count + count):
            time = (self.start + number * self.step).isoformat()
            sender.publish("readings/mill1", {"time": time, "serial": number}, wait=False)
        sender.flush()
        self.count += count

    def stored(self):
        rows = csv.DictReader(self.line.cli("export", "readings").stdout.splitlines())
        return [int(float(row["value"])) for row in rows if row["signal"] == "serial"]

    def settle(self):
        """Messages keep their order, so once a new one is stored, all that will come has come."""
        self.send(1)
        self.line.wait_until(lambda: self.line.wait_status(lambda status: status["store"] == "ok")
                             and self.count - 1 in self.stored(), "the last reading")
        assert self.stored() == list(range(self.count))
        assert_intact(self.line.database)


def assert_intact(database):
    with closing(sqlite3.connect(f"{database.as_uri()}?mode=ro", uri=True, timeout=60)) as reader:
        assert reader.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
