"""OziExplorer's tracks (.plt): six lines of heading, then `lat,lon,starts_anew,feet,...`."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gnssd.errors import GnssdError, Reason
from gnssd.geodesy import catalog
from gnssd.systems.planes import Plane, datum_called
from gnssd.text.encodings import decode_text, guess_code_page, lines_of
from gnssd.vectors import wkb
from gnssd.vectors.features import Batch, Layer, Say, texts
from gnssd.vectors.staging import MOST_MB

_HEADING_LINES = 6
_DATUM_LINE, _TITLE_LINE, _TITLE_FIELD = 1, 4, 3


def track_batches(path: Path, name: str, say: Say) -> Iterator[Batch]:
    """In WGS-84."""
    if path.stat().st_size > MOST_MB * 1e6:
        raise GnssdError(
            Reason("vector-too-large", "a {0} file may have at most {1} MB", "PLT", MOST_MB)
        )
    data = path.read_bytes()
    lines = lines_of(decode_text(data, guess_code_page(data)).strip())
    if len(lines) < _HEADING_LINES or "track point file" not in lines[0].lower():
        raise GnssdError(
            Reason("vector-other-format", "it is not in the {0} format", "OziExplorer .plt")
        )
    datum_name = lines[_DATUM_LINE].partition(",")[0].strip()
    if not (datum := datum_called(datum_name)):
        raise GnssdError(Reason("vector-unknown-datum", "its datum, {0}, is not known", datum_name))
    points, bad = [], 0
    for line in filter(str.strip, lines[_HEADING_LINES:]):
        try:
            lat, lon, starts, *_ = *line.split(","), ""
            point = float(lat), float(lon), starts.strip() == "1"
        except ValueError:
            point = None
        # With decimal commas, the fields would be 52, 1, 19, 4.
        if point and abs(point[0]) <= 90 and abs(point[1]) <= 180 and starts.strip() in "01":
            points.append(point)
        else:
            bad += 1
    if bad:
        say(Reason("overlay-bad-lines", "lines that are no points were left out: {0}", bad))
    if not points:
        return
    north, east, starts_anew = np.array(points).T
    plane = Plane.degrees(datum)
    plane = plane if catalog.POLAND.has(north[0], east[0]) else plane.abroad()
    places = np.column_stack(plane.to_wgs84(north, east)[::-1])
    segments = np.split(places, np.flatnonzero(starts_anew[1:]) + 1)
    title = [*lines[_TITLE_LINE].split(","), *[""] * _TITLE_FIELD][_TITLE_FIELD].strip()
    shapes = wkb.Shapes([wkb.lines(segments)])
    yield Batch(Layer(name, declared="EPSG:4326"), shapes, {"name": texts([title or name])})
