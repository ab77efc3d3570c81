"""Converting a list within the test's own process, and PROJ's answers to compare with."""

import json
import os
from functools import cache
from io import BytesIO
from typing import NamedTuple

import pyproj
from click.testing import CliRunner

from gnssd.cli import convert as cli
from gnssd.geodesy.catalog import find
from gnssd.messages import Level
from gnssd.points.conversion import Conversion, usual_heights
from gnssd.points.job import Job, Options
from gnssd.points.text.table import Table
from gnssd.systems import geoids

EPSG = {"wgs84": 4326, "1992": 2180, "2000/6": 2177, "utm/34": 32634, "utm/34s": 32734}


class Converted(NamedTuple):
    data: bytes
    messages: list[tuple[int | None, str]]  # faults and warnings
    notes: list[str]

    @property
    def text(self):
        return self.data.decode()

    @property
    def records(self):
        return [json.loads(line) for line in self.text.split("\n")[:-1]]


def convert(given, source="wgs84", target="1992", geoid=None, epoch=None, factors=False, **options):
    table = Table(BytesIO(given.encode() if isinstance(given, str) else given), "list")
    source, messages, notes = find(source), [], []
    heights = options.get("heights") or usual_heights(source)
    model = geoid and geoids.load(str(geoid))
    conversion = Conversion(source, find(target), heights, model, epoch, factors)

    def say(message):
        if message.level is Level.NOTE:
            notes.append(message.reason)
        else:
            messages.append((message.place.line or None, str(message.at(line=0))))

    job = Job(table, conversion, Options(**options), say)
    data = b"".join(job.output())
    if not options.get("json"):
        data = table.text.mark + table.text.restore(data)
    return Converted(data, messages, notes)


@cache
def _transformer(source, target):
    return pyproj.Transformer.from_crs(EPSG[source], EPSG[target], always_xy=True)


def proj(a, b, source="wgs84", target="1992"):
    """North, then east. These systems share a datum, so PROJ is exact between them."""
    return _transformer(source, target).transform(b, a)[::-1]


def printed(a, b, source="wgs84", target="1992", mark="."):
    digits = 9 if target == "wgs84" else 3
    return [f"{value:.{digits}f}".replace(".", mark) for value in proj(a, b, source, target)]


def command(*arguments, stdin=None):
    """`gnssd convert` within this process. A refusal is raised."""
    words = ["--config", os.devnull, *map(str, arguments)]
    return CliRunner().invoke(cli.command, words, stdin, catch_exceptions=False)
