"""Time and memory of the streaming commands at ten times the input."""

import os
import subprocess
from pathlib import Path

from benchmarks.peers import Row, scratch
from benchmarks.process import Cost, run
from tests.rig import epoch
from tests.support import GNSSD

EPOCHS, POINTS = 40_000, 300_000


def _costs(folder: Path, times: int) -> dict[str, Cost]:
    nmea, log, points = folder / "trip.nmea", folder / "trip.jsonl", folder / "points.txt"
    nmea.write_bytes(b"".join(epoch(n / 10, 52 + n * 1e-6, 19) for n in range(EPOCHS * times)))
    points.write_text("".join(f"{n} {52 + n * 1e-7:.7f} 20.5 100\n" for n in range(POINTS * times)))
    with log.open("wb") as output:
        subprocess.run(
            [str(GNSSD), "decode", nmea, "--config", os.devnull], stdout=output, check=True
        )
    commands = {
        "decode": ["decode", nmea],
        "export` to `gpx": ["export", log, "--format", "gpx"],
        "export` to `csv": ["export", log, "--format", "csv"],
        "convert": ["convert", "--from", "wgs84", "--to", "1965/1", points],
    }
    return {name: run(GNSSD, *words, "--config", os.devnull) for name, words in commands.items()}


def measure() -> list[Row]:
    with scratch() as folder:
        small, large = _costs(folder, 1), _costs(folder, 10)
    rows: list[Row] = []
    for name, cost in large.items():
        work = f"`{name}`, ten times the input; itself"
        rows.append((work, cost.seconds, small[name].seconds, "s"))
        rows.append((work, cost.megabytes, small[name].megabytes, "MB"))
    return rows
