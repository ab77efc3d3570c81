"""A million points as numpy arrays, through gnssd.Transformer and through pyproj.

Both work on one core, so processor time is measured: other programs disturb it less.
"""

import time
from functools import partial
from statistics import median

import numpy as np
import pyproj

import gnssd

POINTS = 1_000_000
RUNS = 7

# gnssd's source and target, then PROJ's. PROJ has no zone for each point, so it is given zone 1.
WORK = (
    ("wgs84", "1965/1", 4326, 3120),
    ("1965/1", "wgs84", 3120, 4326),
    ("wgs84", "1965", 4326, 3120),
    ("wgs84", "1992", 4326, 2180),
)


def _nanoseconds_a_point(convert) -> float:
    start = time.process_time_ns()
    convert()
    return (time.process_time_ns() - start) / POINTS


def measure() -> list[tuple[str, float, float, str]]:
    """Rows of the work, gnssd's median, pyproj's median and their unit."""
    random = np.random.default_rng(1965)
    places = [random.uniform(*span, POINTS) for span in ((49, 54.8), (14.2, 24.1), (0, 1000))]
    rows = []
    for source, target, *codes in WORK:
        points = gnssd.Transformer("wgs84", source).transform(*places)
        ours = partial(gnssd.Transformer(source, target).transform, *points)
        peer = partial(pyproj.Transformer.from_crs(*codes).transform, *points)
        runs = [(_nanoseconds_a_point(ours), _nanoseconds_a_point(peer)) for _ in range(RUNS)]
        medians = (median(times) for times in zip(*runs, strict=True))
        rows.append((f"10⁶ points as arrays, {source} to {target}", *medians, "ns a point"))
    return rows
