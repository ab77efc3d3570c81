"""A million lines through `gnssd convert`, beside cs2cs on the same points. Whole processes.

cs2cs reads only bare, space-separated figures, so that is what it gets in every comparison.
"""

import os
import tempfile
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

from benchmarks.process import run
from tests.support import GNSSD

LINES = 1_000_000
RUNS = 5

# South-west and north-east corners of the points, and the digits they are written with.
DEGREES = (50.0, 19.5), (51.5, 23.0), 9
METRES = (5_400_000, 4_550_000), (5_550_000, 4_750_000), 3


class Case(NamedTuple):
    work: str
    systems: tuple[str, str]
    codes: tuple[str, str]  # the same for cs2cs
    area: tuple[tuple[float, float], tuple[float, float], int]
    row: str
    header: str = ""
    mark: str = "."
    encoding: str = "utf-8"


CASES = (
    Case("`B L h`, WGS-84 to 1992", ("wgs84", "1992"), ("4326", "2180"), DEGREES, "{1} {2} {3}\n"),
    Case(
        "`nr;B;L;H;opis` with decimal commas in cp1250, WGS-84 to 1965 (zone by position)",
        ("wgs84", "1965"),
        ("4326", "3120"),
        DEGREES,
        "P{0};{1};{2};{3};słup graniczny\r\n",
        header="nr;B;L;H;opis\r\n",
        mark=",",
        encoding="cp1250",
    ),
    Case(
        "`nr X Y H` in aligned columns, 1965 to 2000",
        ("1965/1", "2000/7"),
        ("3120", "2178"),
        METRES,
        "{0:>8} {1:>13} {2:>13} {3:>9}\n",
    ),
    Case(
        "CSV with quoted ids, 1965 to WGS-84",
        ("1965/1", "wgs84"),
        ("3120", "4326"),
        METRES,
        '"{0:07}",{1},{2},{3}\n',
        header='"id","northing","easting","h"\n',
    ),
)


# Degrees, minutes and seconds, as the template of an angle, the separator and the target.
ANGLES = {
    "marked, to 1992": ("{}°{:02}'{:08.5f}\"{}", ";", "1992"),
    "marked, to Krasowski": ("{}°{:02}'{:08.5f}\"{}", ";", "krasowski"),
    "in quoted CSV, to Krasowski": ('"{}°{:02}\'{:08.5f}""{}"', ",", "krasowski"),
    "between spaces, to Krasowski": ("{} {:02} {:08.5f}", " ", "krasowski"),
}


def write_lists(case: Case, ours: Path, theirs: Path, lines: int = LINES) -> None:
    low, high, digits = case.area
    points = np.random.default_rng(1).uniform((*low, 50), (*high, 900), (lines, 3))
    with ours.open("w", encoding=case.encoding, newline="") as file, theirs.open("w") as bare:
        file.write(case.header)
        for number, (a, b, h) in enumerate(points.tolist(), 1):
            figures = f"{a:.{digits}f} {b:.{digits}f} {h:.3f}"
            bare.write(figures + "\n")
            file.write(case.row.format(number, *figures.replace(".", case.mark).split()))


def commands(case: Case, ours: Path, theirs: Path) -> tuple[list[str | Path], list[str | Path]]:
    source, target = case.systems
    digits = "%.9f" if target == "wgs84" else "%.3f"
    return (
        [GNSSD, "convert", "--config", os.devnull, "--from", source, "--to", target, ours],
        ["cs2cs", "-f", digits, *(f"EPSG:{code}" for code in case.codes), theirs],
    )


def write_angles(file: Path, template: str | None, separator: str, lines: int = LINES) -> None:
    """The same points for every template; None writes decimal degrees."""

    def angle(degrees: float, hemisphere: str) -> str:
        if template is None:
            return f"{degrees:.9f}"
        minutes, seconds = divmod(round(degrees * 3600, 5), 60)
        return template.format(*divmod(int(minutes), 60), seconds, hemisphere)

    points = np.random.default_rng(1).uniform(*DEGREES[:2], (lines, 2))
    with file.open("w", encoding="utf-8") as text:
        for number, (lat, lon) in enumerate(points.tolist(), 1):
            text.write(separator.join((f"P{number}", angle(lat, "N"), angle(lon, "E"))) + "\n")


def measure_angles(folder: str) -> list[tuple[str, float, float, str]]:
    """Each spelling beside the same list in decimal degrees."""
    rows, files = [], (Path(folder, "angles.txt"), Path(folder, "plain.txt"))
    for work, (template, separator, target) in ANGLES.items():
        write_angles(files[0], template, separator)
        write_angles(files[1], None, separator)
        command = GNSSD, "convert", "--config", os.devnull, "--from", "wgs84", "--to", target
        ours, plain = (median(run(*command, file).seconds for _ in range(3)) for file in files)
        rows.append((f"10⁶ DMS lines, {work}; the same in decimal degrees", ours, plain, "s"))
    return rows


def measure() -> list[tuple[str, float, float, str]]:
    """Rows of the work, gnssd's median, cs2cs's median, and the unit."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "ours.txt"), Path(folder, "theirs.txt")
        for case in CASES:
            write_lists(case, *files)
            runs = [
                [run(*command).seconds for command in commands(case, *files)] for _ in range(RUNS)
            ]
            ours, theirs = map(median, zip(*runs, strict=True))
            rows.append((f"10⁶ lines through `convert`: {case.work}; cs2cs", ours, theirs, "s"))
        rows += measure_angles(folder)
    return rows
