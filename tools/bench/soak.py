#!/usr/bin/python3
"""Years of the simulated example line through a real broker and daemon: do they grow?"""
import argparse
import json
import subprocess
import sys
import time
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from live_line import live_line, simulator

START = "2027-01-04T00:00:00Z"
YEAR = timedelta(days=365)


def process_figures(pid: int) -> tuple[float, int]:
    """Resident megabytes, and open files."""
    status = Path(f"/proc/{pid}/status").read_text()
    kilobytes = int(status.split("VmRSS:")[1].split()[0])
    return kilobytes / 1000, len(list(Path(f"/proc/{pid}/fd").iterdir()))


def print_row(line: Any, year: int, status: dict[str, Any], peak: float) -> None:
    memory, files = process_figures(line.process.pid)
    on_disk = sum(path.stat().st_size for path in line.database.parent.glob("wearplan.db*"))
    lives = sum(kind["failed"] + kind["suspended"] for kind in status["types"])
    print(f"| {year} | {status['readings']['stored']:,} | {lives:,} | "
          f"{status['schedule']['revision']:,} | {memory:.1f} | {max(peak, memory):.1f} | "
          f"{files} | {line.database.stat().st_size / 1e6:.1f} | {on_disk / 1e6:.1f} |", flush=True)


def watch(line: Any, sim: "subprocess.Popen[bytes]", years: int) -> None:
    year, peak = 1, 0.0
    while sim.poll() is None:
        time.sleep(0.1)
        status = line.ask("status")
        peak = max(peak, process_figures(line.process.pid)[0])
        year_end = datetime.fromisoformat(START) + year * YEAR
        if year < years and status["time"] and datetime.fromisoformat(status["time"]) >= year_end:
            print_row(line, year, status, peak)
            year, peak = year + 1, 0.0
    if sim.returncode == 0:
        print_row(line, years, line.wait_idle(), peak)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=10)
    parser.add_argument("--machines", type=int, default=1)
    args = parser.parse_args()
    print("| Year | Readings | Lives | Revisions | Memory, MB | Its peak | Open files | "
          "Database, MB | With its log |\n" + "| --- " * 9 + "|")
    began = time.monotonic()
    with live_line(args.machines) as line:
        command = simulator(line, "--start", START, "--for", f"{args.years * YEAR.days}d")
        with subprocess.Popen(command, stdout=subprocess.PIPE) as sim:
            try:
                watch(line, sim, args.years)
            finally:
                sim.kill()
            if sim.wait() != 0:
                sys.exit(f"the simulator failed; the daemon's log ends:\n{line.log[-2000:]}")
            sent = json.loads(sim.communicate()[0])["readings"]
        stored = line.wait_counted(sent)["readings"]["stored"]
    print(f"\n{stored:,} of {sent:,} readings stored, in {time.monotonic() - began:.0f} s.")


if __name__ == "__main__":
    main()
