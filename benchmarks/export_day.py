"""Exporting the last day of a log, beside few old days and many."""

import gzip
import os
from datetime import timedelta
from pathlib import Path

from benchmarks.peers import Row, scratch
from benchmarks.process import run
from tests.field.trips import START, fixes
from tests.support import GNSSD

FIXES_A_DAY = 3600


def _seconds(folder: Path, old_days: int) -> tuple[float, float]:
    """Of the first export, which looks through every day, and the best of the next."""
    (log := folder / f"log-{old_days}").mkdir()
    day, today = fixes(FIXES_A_DAY), START.date()
    (log / f"{today}.jsonl").write_bytes(day)
    for ago in range(1, old_days + 1):
        date = today - timedelta(ago)
        content = day.replace(str(today).encode(), str(date).encode())
        (log / f"{date}.jsonl.gz").write_bytes(gzip.compress(content, 1))
    (config := folder / "gnssd.toml").write_text(f"map_cache = '{folder / 'cache'}'")
    command = GNSSD, "export", log, "--since", today, "-o", os.devnull, "--format", "gpx"
    first, *later = (run(*command, "--config", config).seconds for _ in range(6))
    return first, min(later)


def measure() -> list[Row]:
    with scratch() as folder:
        few, many = _seconds(folder, 10), _seconds(folder, 1000)
    work = "`export` of a day beside 1000 old ones"
    return [
        (f"{work}, the first time; beside 10", many[0], few[0], "s"),
        (f"{work}; beside 10", many[1], few[1], "s"),
    ]
