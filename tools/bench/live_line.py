"""The example line on a private broker, under the real daemon and the readings' clock."""
import configparser
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tests/e2e"))

from harness import Broker, Line  # noqa: E402


def example_parts(machines: list[str]) -> str:
    text = (ROOT / "conf/parts.csv").read_text()
    header, *rows = [row for row in text.splitlines() if not row.startswith("#")]
    return "\n".join([header, *(row.replace("mill1", name, 1)
                                for name in machines for row in rows)]) + "\n"


def example_sections(machines: list[str]) -> dict[str, dict[str, str]]:
    example = configparser.ConfigParser(inline_comment_prefixes=[";"], interpolation=None)
    example.read(ROOT / "conf/wearplan.conf")
    sections = {name: dict(example[name]) for name in example.sections()
                if name not in ("line", "mqtt", "http")}
    mill = sections.pop("machine mill1")
    return sections | {f"machine {name}": mill for name in machines}


@contextmanager
def live_line(machine_count: int) -> Iterator[Any]:
    """A started harness.Line of that many like mills. Its broker keeps the default queue limit."""
    machines = [f"mill{number + 1}" for number in range(machine_count)]
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="wearplan-bench.")))
        broker = Broker(folder / "broker")
        broker.config = broker.config.replace("max_queued_messages 0\n", "")
        stack.callback(broker.close)
        line = Line(folder / "line", broker.start(), parts=example_parts(machines))
        stack.callback(line.stop)
        yield line.configure(example_sections(machines), line={"clock": "readings"}).start()


def simulator(line: Any, *flags: str) -> list[str]:
    return [str(line.programs / "wearplan-sim"), "-c", str(line.config_path), "--json", *flags]
