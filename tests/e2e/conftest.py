"""The fixtures; harness.py says how to use them."""

import os
from contextlib import ExitStack, closing

import pytest

pytest.register_assert_rewrite("faults", "harness")

from brokers import make_certificates  # noqa: E402
from faults import Dials, Relay  # noqa: E402
from harness import Broker, Line  # noqa: E402


@pytest.fixture(autouse=True)
def sanitizer_reports(tmp_path_factory, monkeypatch):
    """Sends every program's reports to files, so that none hides in an expected failure."""
    folder = tmp_path_factory.mktemp("sanitizer")
    for name in ("ASAN_OPTIONS", "UBSAN_OPTIONS", "TSAN_OPTIONS"):
        monkeypatch.setenv(name, f"{os.environ.get(name, '')}:log_path={folder}/report:exitcode=99")
    for name in ("WEARPLAN_CONFIG", "NOTIFY_SOCKET", "WATCHDOG_USEC", "CREDENTIALS_DIRECTORY"):
        monkeypatch.delenv(name, raising=False)
    yield
    reports = [path.read_text(errors="replace") for path in folder.iterdir()]
    if any("ERROR: " in text or "WARNING: Thread" in text or "runtime error" in text
           for text in reports):
        pytest.fail("\n".join(reports), pytrace=False)


@pytest.fixture
def cleanup(sanitizer_reports):
    """An ExitStack that unwinds after the test."""
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def make_broker(tmp_path, cleanup):
    """Makes brokers, not yet started."""
    def make(name="broker", **options):
        broker = Broker(tmp_path / name, **options)
        cleanup.callback(broker.close)
        return broker
    return make


@pytest.fixture
def broker(make_broker):
    return make_broker().start()


@pytest.fixture
def make_line(tmp_path, cleanup):
    """Makes lines, not yet started: make_line(broker, name="line2", parts=TEXT)."""
    def make(broker, name="line1", folder=None, **options):
        line = Line(folder or tmp_path / name, broker, name, **options)
        cleanup.callback(lambda: print(f"--- the log of {name}\n{line.log[-6000:]}"))
        cleanup.callback(line.stop)
        return line
    return make


@pytest.fixture
def line(make_line, broker):
    return make_line(broker)


@pytest.fixture
def replay_line(line):
    """A line on the readings' clock, so that a test says what time it is."""
    return line.configure(line={"clock": "readings"})


@pytest.fixture
def dials(tmp_path):
    return Dials.create(tmp_path)


@pytest.fixture
def make_relay(cleanup):
    def make(port):
        return cleanup.enter_context(closing(Relay(port)))
    return make


@pytest.fixture(scope="session")
def certificates(tmp_path_factory):
    return make_certificates(tmp_path_factory.mktemp("certificates"))
