"""Real brokers, daemons and clients for the end-to-end tests, all on loopback.

    def test_a_failure_is_due_at_once(line):        # fixtures: line, make_line, broker, make_broker
        line.configure(plan={"horizon": 20})        # merged into the configuration; None removes
        line.start()                                # returns once it is connected and idle
        hmi = line.watch()                          # an independent subscriber
        line.send("events/mill1", {"part": "bearing", "event": "failed"})
        hmi.wait_for("schedule", lambda schedule: schedule["tasks"][0]["period"] == 0)
        assert line.json("parts")[0]["method"] == "failed"

Run with `/usr/bin/python3 -m pytest tests/e2e`. WEARPLAN_BUILD names the build folder (default:
build). Whatever a fixture started is stopped after the test. A sanitizer's report from any program,
or a daemon that does not exit with 0 on SIGTERM, fails the test. Wait on conditions, with
wait_until; never sleep.
"""

import json
import os
import shutil
import signal
import socket
import subprocess
import threading
import time
from datetime import datetime, timedelta, timezone
from pathlib import Path

import paho.mqtt.client as mqtt
import pytest

SOURCE = Path(__file__).resolve().parents[2]
BUILD = (SOURCE / os.environ.get("WEARPLAN_BUILD", "build")).resolve()
DEADLINE = int(os.environ.get("WEARPLAN_DEADLINE", 120))  # seconds that a failing test waits
EPOCH = datetime(2026, 1, 5, tzinfo=timezone.utc)  # a Monday

PARTS = """\
machine,part,group,price,change_cost,failure_cost,expected_life
mill1,bearing,spindle,400,100,9000,2000h
mill1,belt,spindle,60,40,3000,1500h
mill2,pump,coolant,250,80,4000,1000h
"""


def program(name):
    return BUILD / "bin" / name


def data_file(name):
    """A path in the public data; skips the test where that is not at hand."""
    folder = os.environ.get("WEARPLAN_DATA")
    if not folder:
        pytest.skip("WEARPLAN_DATA is not set")
    return (SOURCE / folder / name).resolve()


def at(hours):
    """RFC 3339 for so many hours after EPOCH."""
    return (EPOCH + timedelta(hours=hours)).isoformat().replace("+00:00", "Z")


def wait_until(condition, what, deadline=DEADLINE):
    """Gives the first true result of `condition`."""
    give_up = time.monotonic() + deadline
    pause = 0.005
    while not (result := condition()):
        assert time.monotonic() < give_up, f"gave up waiting for {what}"
        time.sleep(pause)
        pause = min(pause * 1.5, 0.1)
    return result


def run(*command, status=0, **options):
    """Runs one of our programs, or a path, and checks its exit status unless that is None."""
    first = command[0] if isinstance(command[0], Path) else program(command[0])
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    options = {"text": True, "timeout": 5 * DEADLINE, **options}
    done = subprocess.run([first, *map(str, command[1:])], capture_output=True, **options)
    assert status in (None, done.returncode), f"{command} gave {done.returncode}: {done.stderr}"
    return done


def reserve_port():
    """A bound socket that does not listen: servers can take its port, but no other test gets it."""
    holder = socket.socket()
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind(("127.0.0.1", 0))
    return holder


class Process:
    """A program in the background, whose output gathers in one file across restarts."""

    def __init__(self, log_path):
        self.log_path = log_path
        self.process = None

    def spawn(self, command, **options):
        assert not self.running
        with open(self.log_path, "ab") as log:
            self.process = subprocess.Popen(
                command, **{"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log, **options})

    @property
    def running(self):
        return self.process is not None and self.process.poll() is None

    @property
    def log(self):
        return self.log_path.read_text(errors="replace") if self.log_path.exists() else ""

    def wait_until(self, condition, what, deadline=DEADLINE):
        """As wait_until, but fails at once if the program dies."""
        def check():
            assert self.running, f"it exited with {self.process.returncode}:\n{self.log[-3000:]}"
            return condition()
        return wait_until(check, what, deadline)

    def wait_for_log(self, text, count=1):
        self.wait_until(lambda: self.log.count(text) >= count, f"{text!r} in the log")

    def wait(self):
        """Waits for it to end by itself, and gives its exit status."""
        status = self.process.wait(DEADLINE)
        self.process = None
        return status

    def kill(self):
        if self.process:
            self.process.kill()
            self.wait()

    def stop(self):
        if not self.process:
            return
        try:
            self.process.terminate()
            self.process.send_signal(signal.SIGCONT)
            assert self.wait() == 0, f"it did not stop cleanly:\n{self.log[-3000:]}"
        finally:
            self.kill()


class Client:
    """A paho client. Its topics are below `root`; payloads are JSON where they can be."""

    def __init__(self, port, root="", prepare=None, host="127.0.0.1"):
        self.root = root
        self.received = []  # (topic, payload), oldest first
        self._sent = 0
        self._answers = []
        self._subscriptions = []
        self._ready = threading.Event()
        versions = getattr(mqtt, "CallbackAPIVersion", None)
        self.paho = mqtt.Client(versions.VERSION1) if versions else mqtt.Client()
        self.paho.on_connect = self._on_connect
        self.paho.on_subscribe = lambda *_: self._ready.set()
        self.paho.on_publish = lambda _client, _data, mid: self._answers.append(mid)
        self.paho.on_message = self._on_message
        self.paho.reconnect_delay_set(1, 1)
        if prepare:
            prepare(self.paho)
        self.paho.connect(host, port)
        self.paho.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.paho.loop_start()
        assert self._ready.wait(DEADLINE), "the broker did not accept the test's client"

    def _on_connect(self, client, _data, _flags, code):
        for topic in self._subscriptions:
            client.subscribe(topic, 1)
        if code == 0:
            self._ready.set()

    def _on_message(self, _client, _data, message):
        try:
            payload = json.loads(message.payload)
        except ValueError:
            payload = message.payload.decode(errors="replace")
        self.received.append((message.topic.removeprefix(self.root), payload))

    def subscribe(self, topic):
        self._subscriptions.append(self.root + topic)
        self._ready.clear()
        self.paho.subscribe(self.root + topic, 1)
        assert self._ready.wait(DEADLINE), f"no answer to subscribing to {topic}"
        return self

    def publish(self, topic, payload, retain=False, wait=True):
        """At QoS 1. With wait=False, call flush after the last."""
        if not isinstance(payload, (str, bytes)):
            payload = json.dumps(payload)
        self._sent += 1
        self.paho.publish(self.root + topic, payload, 1, retain)
        if wait or self._sent - len(self._answers) >= 1000:
            self.flush()

    def flush(self):
        wait_until(lambda: len(self._answers) >= self._sent, "the broker's acknowledgements")

    def all(self, topic):
        """Every payload so far on the topics that match."""
        return [payload for name, payload in list(self.received)
                if name == topic or mqtt.topic_matches_sub(topic, name)]

    def latest(self, topic):
        return next(reversed(self.all(topic)), None)

    def wait_for(self, topic, condition=lambda payload: True):
        """The newest payload that meets the condition, whether it came already or is to come."""
        return wait_until(lambda: [p for p in self.all(topic) if condition(p)], topic)[-1]

    def close(self):
        self.paho.disconnect()
        self.paho.loop_stop()


class Broker(Process):
    """A private mosquitto. `settings` follow its listener, and replace `allow_anonymous true`."""

    def __init__(self, folder, settings="allow_anonymous true"):
        folder.mkdir(parents=True, exist_ok=True)
        super().__init__(folder / "mosquitto.log")
        self.folder = folder
        self._holders = []
        self.port = self.another_port()
        self._clients = []
        self.config = (f"persistence true\npersistence_location {folder}/\nmax_queued_messages 0\n"
                       f"set_tcp_nodelay true\nlistener {self.port} 127.0.0.1\n{settings}\n")

    def another_port(self):
        self._holders.append(reserve_port())
        return self._holders[-1].getsockname()[1]

    def start(self):
        path = self.folder / "mosquitto.conf"
        # Started by root, it would become a user who cannot enter the test's folder.
        path.write_text("user root\n" + self.config)
        starts = self.log.count(" running")
        search = os.environ["PATH"] + ":/usr/sbin"
        self.spawn([shutil.which("mosquitto", path=search), "-c", path])
        self.wait_for_log(" running", starts + 1)
        return self

    def forget(self):
        """Deletes a stopped broker's sessions and retained messages."""
        (self.folder / "mosquitto.db").unlink(missing_ok=True)

    def client(self, root="", **options):
        self._clients.append(Client(self.port, root, **options))
        return self._clients[-1]

    def close(self):
        for client in self._clients:
            client.close()
        self.kill()
        for holder in self._holders:
            holder.close()


class Control:
    """A connection to a daemon's control socket."""

    def __init__(self, path):
        folder = os.open(path.parent, os.O_PATH)  # the whole path may not fit an address
        self.socket = socket.socket(socket.AF_UNIX)
        try:
            self.socket.connect(f"/proc/self/fd/{folder}/{path.name}")
        except OSError:
            self.socket.close()
            raise
        finally:
            os.close(folder)
        self.socket.settimeout(DEADLINE)
        self.replies = self.socket.makefile("rb")

    def exchange(self, request):
        """The whole reply, be it a refusal."""
        self.socket.sendall(json.dumps(request).encode() + b"\n")
        reply = self.replies.readline()
        if not reply:
            raise ConnectionResetError("the daemon closed the connection")
        return json.loads(reply)

    def ask(self, verb, **fields):
        reply = self.exchange({"verb": verb, **fields})
        assert reply["ok"], reply
        return reply["result"]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.replies.close()
        self.socket.close()


class Line(Process):
    """A line's folder and its daemon, on the readings' clock only if configured so."""

    def __init__(self, folder, broker, name="line1", parts=PARTS):
        folder.mkdir(parents=True, exist_ok=True)
        super().__init__(folder / "wearpland.log")
        self.folder, self.broker, self.name = folder, broker, name
        self.root = f"wearplan/{name}/"
        self.config_path = folder / "wearplan.conf"
        self.parts_path = folder / "parts.csv"
        self.database = folder / "state" / "wearplan.db"
        self.socket_path = folder / "state" / "control.sock"
        self.programs = BUILD / "bin"
        self.sections = {}
        self._sender = None
        self.parts_path.write_text(parts)
        self.configure(line={"name": name, "parts": "parts.csv", "state_dir": "state",
                             "control_socket": "state/control.sock", "timezone": "UTC"},
                       mqtt={"host": "127.0.0.1", "port": broker.port}, http={"listen": "off"})

    def configure(self, sections=None, **more):
        """configure(line={"clock": "readings"}), or configure({"type belt": {"limit": "x 7"}})."""
        for name, keys in {**(sections or {}), **more}.items():
            if keys is None:
                self.sections.pop(name)
            else:
                self.sections.setdefault(name, {}).update(keys)
        self.config_path.write_text("".join(
            f"[{name}]\n" + "".join(f"{k} = {v}\n" for k, v in keys.items() if v is not None)
            for name, keys in self.sections.items()))
        return self

    def launch(self, *flags, env=None, wrapper=(), **options):
        """Starts the daemon without waiting for anything. `env` is added to the test's."""
        self.spawn([*wrapper, self.programs / "wearpland", "-c", self.config_path, *flags],
                   env={**os.environ, **(env or {})}, **options)

    def start(self, *flags, connected=True, **options):
        self.launch(*flags, **options)
        self.wait_status(lambda status: not status["busy"]
                         and (status["broker"] == "connected" or not connected), "the start")
        return self

    def ask(self, verb, **fields):
        """One request on the control socket; gives its result."""
        with Control(self.socket_path) as control:
            return control.ask(verb, **fields)

    def wait_status(self, condition, what="a status", deadline=DEADLINE):
        def check():
            try:
                status = self.ask("status")
            except (FileNotFoundError, ConnectionError):
                return None
            return condition(status) and status
        return self.wait_until(check, what, deadline)

    def wait_idle(self):
        return self.wait_status(lambda status: not status["busy"], "the daemon to be idle")

    def wait_counted(self, count, kind="readings", outcomes=("stored", "duplicate", "rejected")):
        """Until so many have been dealt with since the start, and all that follows is done."""
        return self.wait_status(lambda status: sum(status[kind][o] for o in outcomes) >= count
                                and not status["busy"], f"{count} {kind}")

    def cli(self, *arguments, **options):
        """Runs `wearplan`, as `run` does."""
        return run(self.programs / "wearplan", "-c", self.config_path, *arguments, **options)

    def json(self, *arguments, **options):
        return json.loads(self.cli(*arguments, "--json", **options).stdout)

    @property
    def sender(self):
        """A client below the line's root."""
        self._sender = self._sender or self.broker.client(self.root)
        return self._sender

    def send(self, topic, payload, **options):
        self.sender.publish(topic, payload, **options)

    def watch(self, *topics):
        """A new subscriber below the line's root; by default, to all that the daemon publishes."""
        client = self.broker.client(self.root)
        for topic in topics or ("status", "schedule/#", "rul/#", "alerts", "flat/#", "spares"):
            client.subscribe(topic)
        return client
