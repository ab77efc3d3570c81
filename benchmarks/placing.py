"""Placing bare scans: one of 10000 × 10000 pixels, and a hundred drawn sheets of every series.

The sheets are those of the tests: seeded, turned, blurred and stained. One counts as placed when
it has the right name and every corner is within 3 pixels. To try 50 others, from seed 7000:
`python -m benchmarks.placing 7000 50`.
"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from PIL import Image

from benchmarks import process
from benchmarks.peers import Row
from gnssd.maps.placing import placer
from gnssd.maps.placing.picture import Picture
from tests.maps.placing.drawn import draw_sheet
from tests.support import GNSSD

SIDE = 10_000
SHEETS = 100
_WITHIN_PIXELS = 3


def outcome(seed: int) -> str:
    image, sheet, corners = draw_sheet(seed)
    picture = Picture.of([np.moveaxis(np.asarray(image.convert("RGBA")), 2, 0)], image.size)
    try:
        placed = placer.place_picture(picture, placer.readings_of(f"{sheet.name}.jpg", "", {}))
    except placer.Declined:
        return "declined"
    miss = np.hypot(*(placed.corners - corners).T).max()
    return "placed" if placed.sheet == sheet and miss <= _WITHIN_PIXELS else "placed wrongly"


def _large_scan(folder: Path) -> Path:
    """A drawn Messtischblatt, enlarged, on a black bed."""
    image, sheet, _ = draw_sheet(3, side=2400, has_grid=True)
    bed = Image.new("RGB", (max(image.size),) * 2)
    bed.paste(image)
    path = folder / f"{sheet.name}.jpg"
    bed.resize((SIDE, SIDE), Image.Resampling.BILINEAR).save(path, quality=90)
    return path


def measure() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        cost = process.run(GNSSD, "maps", "place", _large_scan(Path(folder)))
    with ProcessPoolExecutor(2) as pool:
        outcomes = list(pool.map(outcome, range(SHEETS)))
    return [
        (f"Place a {SIDE} × {SIDE} JPEG", cost.seconds, None, "s"),
        ("The same, peak memory", cost.megabytes, None, "MB"),
        *(
            (f"Of {SHEETS} drawn sheets, {kind}", outcomes.count(kind), None, "sheets")
            for kind in ("placed", "placed wrongly")
        ),
    ]


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    for seed in range(first, first + count):
        print(seed, outcome(seed), flush=True)
