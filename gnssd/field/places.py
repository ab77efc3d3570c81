"""Poland's towns and villages, from GUGiK's register of geographical names (PRNG, 2021)."""

import gzip
import math
import re
import sys
from array import array
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gnssd.geodesy.arrays import Floats, Integers
from gnssd.text.names import folded

KINDS = "city", "town", "village"  # the largest first, as in the file

_FILE = Path(__file__).with_name("places.tsv.gz")
_FOLDED_AT_ONCE = 1000  # names; all together they would leave the process larger
_BETWEEN_WORDS = re.compile(r"[^\w\n]+")


class Place(NamedTuple):
    name: str
    county: str
    kind: str
    lat: float
    lon: float


class Gazetteer:
    def __init__(self) -> None:
        self._names: list[str] = []
        self._counties: list[str] = []
        figures = array("d")
        with gzip.open(_FILE, "rt", encoding="utf-8") as rows:
            for row in rows:
                kind, county, name, lat, lon = row.split("\t")
                self._names.append(name)
                self._counties.append(sys.intern(county))
                figures.extend((KINDS.index(kind), float(lat), float(lon)))
        self._kind, self._lat, self._lon = np.reshape(figures, (-1, 3)).T
        # One text with a name on each line takes a tenth of the memory of a list.
        starts = range(0, len(self._names), _FOLDED_AT_ONCE)
        pieces = ("\n".join(self._names[start : start + _FOLDED_AT_ONCE]) for start in starts)
        self._keys = "\n".join(["", *map(_key, pieces), ""])
        self._line_starts = np.fromiter((at.start() for at in re.finditer("\n", self._keys)), int)

    def named(self, name: str) -> list[Place]:
        """Whatever the case, accents and hyphens; but a name spelt exactly leaves out the rest."""
        found = self._places(self._lines_with(f"\n{_key(name)}(?=\n)"))
        has_accents = not name.isascii()
        exact = [place for place in found if place.name.casefold() == name.strip().casefold()]
        return exact if exact and has_accents else found

    def search(self, text: str, lat: float, lon: float, most: int) -> list[Place]:
        """Those with a word that begins so. Whole names lead, then cities; then the nearest."""
        key = _key(text)
        found = self._lines_with(f"[\n ]{key}")
        is_partial = ~np.isin(found, self._lines_with(f"\n{key}(?=\n)"))
        order = np.lexsort((self._away(found, lat, lon), self._kind[found] > 0, is_partial))
        return self._places(found[order[:most]])

    def within(
        self, south: float, west: float, north: float, east: float, least_kind: str
    ) -> list[Place]:
        """The largest first."""
        lat, lon = self._lat, self._lon
        is_inside = (south <= lat) & (lat <= north) & (west <= lon) & (lon <= east)
        return self._places(np.flatnonzero(is_inside & (self._kind <= KINDS.index(least_kind))))

    def _lines_with(self, pattern: str) -> Integers:
        starts = [found.start() for found in re.finditer(pattern, self._keys)]
        lines = np.unique(np.searchsorted(self._line_starts, starts, side="right") - 1)
        return lines[lines < len(self._names)]

    def _away(self, chosen: Integers, lat: float, lon: float) -> Floats:
        east = (self._lon[chosen] - lon) * math.cos(math.radians(lat))
        return np.asarray(np.hypot(self._lat[chosen] - lat, east))

    def _places(self, chosen: Integers) -> list[Place]:
        return [
            Place(
                self._names[index],
                self._counties[index],
                KINDS[int(self._kind[index])],
                float(self._lat[index]),
                float(self._lon[index]),
            )
            for index in chosen.tolist()
        ]


gazetteer = cache(Gazetteer)


def _key(text: str) -> str:
    """Only letters, digits, single spaces and line ends, so it is safe within a pattern."""
    return _BETWEEN_WORDS.sub(" ", folded(text)).strip()
